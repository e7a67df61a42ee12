"""Policies as callers give them (a name, levels or a function), made ready for the engine."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from mrbcm import checks, models
from mrbcm.engine.nesting import NESTINGS
from mrbcm.engine.simulator import Adaptive, Fixed, Hindsight, Seller, first_come_first_served
from mrbcm.scenario import Levels, Scenario, as_given, by_rank, checked_levels
from mrbcm.yardsticks import textbook
from mrbcm.yardsticks.best import best_levels
from mrbcm.yardsticks.budget import BudgetRatio
from mrbcm.yardsticks.dynamic import dynamic_optimum

OwnPolicy = Callable[[int, float, tuple[int, ...]], bool]
Policy = str | Sequence[int] | OwnPolicy
Policies = Iterable[Policy] | Mapping[str, Policy]


class Entry(NamedTuple):
    """How to plan a named policy."""

    plan: Callable[..., Any]  # scenario -> reserves, cheapest first; or a Seller, if not `fixed`
    takes: str | None = None  # "reading" or "nesting", if `plan` needs it after the scenario
    fixed: bool = True


def _model(score: models.Score) -> Entry:
    return Entry(lambda scenario, reading: models.allocate(scenario, score, reading), "reading")


# The registry: a line here makes a policy known to every call and to the planner.
POLICIES = {
    "FCFS": Entry(lambda scenario: [scenario.capacity] * scenario.classes),
    "MWCM": Entry(models.mean_weighted),
    "MRWCM": Entry(models.revenue_weighted),
    "MeanDemand": Entry(textbook.mean_demand),
    **{name: _model(score) for name, score in models.SCORES.items()},
    "EMSRa": Entry(textbook.emsr_a),
    "EMSRb": Entry(textbook.emsr_b),
    "StaticDP": Entry(textbook.static_optimum),
    "BestLevels": Entry(best_levels, "nesting"),
    "BudgetRatio": Entry(BudgetRatio, fixed=False),
    "DynamicDP": Entry(dynamic_optimum, fixed=False),
    "Hindsight": Entry(lambda scenario: Hindsight(), fixed=False),
}
# What the planner and chapter 6 compare: fixed levels, and the two bounds on them.
NAMES = tuple(name for name in POLICIES if name != "BudgetRatio")
WITH_LEVELS = tuple(name for name in NAMES if POLICIES[name].fixed)

# What `compare` takes by default. It is released, so a new policy does not join it.
DEFAULT = (
    *("FCFS", "MWCM", "MRWCM", "MRBCMa", "MRBCMb", "MRBCMc", "MRBCMc-simple"),
    *("EMSRa", "EMSRb", "StaticDP", "BestLevels", "DynamicDP", "Hindsight"),
)


class Ready(NamedTuple):
    """A policy after planning: what the engine runs, and its levels in the order given."""

    seller: Seller
    levels: Levels | None = None


def protection_levels(
    scenario: Scenario, method: str, reading: str = "table", *, nesting: str = "paper"
) -> Levels:
    """The paper's allocation to each class, in the order the classes were given.

    A textbook would not call these protection levels: those are their running sum from the
    highest fare down, and booking limits their running sum from the lowest up. The allocations
    sum to the capacity, except that FCFS has the whole capacity for every class.

    Args:
        scenario: The problem.
        method: A policy's name, other than BudgetRatio, DynamicDP and Hindsight.
        reading: For the MRBCM models, "table" (gives the paper's Table 2) or "printed"
            (follows its equations to the letter).
        nesting: The rule that BestLevels is to be best under; the other policies ignore it.

    >>> from mrbcm import SCENARIOS
    >>> protection_levels(SCENARIOS["A1"], "MRBCMc")
    (215, 65, 20)
    """
    entry = POLICIES[checks.one_of(method, "policy", POLICIES)]
    options = {
        "reading": checks.one_of(reading, "reading", models.READINGS),
        "nesting": checks.one_of(nesting, "nesting rule", NESTINGS),
    }
    if not entry.fixed:
        raise ValueError(f"{method} has no fixed levels; choose from {', '.join(WITH_LEVELS)}")
    return _levels(entry, scenario, *([options[entry.takes]] if entry.takes else []))


@lru_cache(maxsize=1024)
def _levels(entry: Entry, scenario: Scenario, *option: str) -> Levels:
    return tuple(as_given(scenario, entry.plan(scenario, *option)).tolist())


def planning_scenario(scenario: Scenario, forecast: Scenario | None) -> Scenario:
    """The scenario that policies are planned on. A forecast may differ in demand alone."""
    if forecast is None:
        return scenario
    if (forecast.capacity, forecast.revenues) != (scenario.capacity, scenario.revenues):
        raise ValueError(
            f"the forecast must keep the scenario's capacity {scenario.capacity} and revenues "
            f"{scenario.revenues}; got {forecast.capacity} and {forecast.revenues}"
        )
    return replace(forecast, labels=scenario.labels)


def prepare(
    scenario: Scenario, policies: Policies, nesting: str, forecast: Scenario | None = None
) -> dict[str, Ready]:
    """Plan each policy, under the name of its column. Nothing after this step sees a name."""
    checks.one_of(nesting, "nesting rule", NESTINGS)
    planned_on = planning_scenario(scenario, forecast)

    def ready(policy: Policy) -> Ready:
        if callable(policy):
            return Ready(_adapt(scenario, policy))
        if isinstance(policy, str):
            entry = POLICIES[checks.one_of(policy, "policy", POLICIES)]
            if not entry.fixed:
                return Ready(entry.plan(planned_on))
            policy = protection_levels(planned_on, policy, nesting=nesting)
        levels = checked_levels(scenario, policy)
        if sum(levels) > scenario.capacity:
            return Ready(first_come_first_served(scenario), levels)
        return Ready(Fixed(by_rank(scenario, levels), nesting), levels)

    return {name: ready(policy) for name, policy in by_label(policies).items()}


def by_label(policies: Policies) -> dict[str, Policy]:
    """Policies under the names of their columns."""
    if isinstance(policies, Mapping):
        named = dict(policies)
    else:
        alone = isinstance(policies, str) or callable(policies)
        named = {}
        for policy in checks.sequence([policies] if alone else policies, "policies"):
            if label(policy) in named:
                raise ValueError(f"two policies are called {label(policy)}; name them in a dict")
            named[label(policy)] = policy
    if not named:
        raise ValueError("policies is empty; give at least one, such as ['FCFS']")
    return named


def is_named(policy: Policy, name: str) -> bool:
    """Whether a policy was given by this name. Levels in an array cannot be compared with it."""
    return isinstance(policy, str) and policy == name


def label(policy: Policy) -> str:
    """What a policy is called in a table: MRBCMa, 205/70/25, or a function's name."""
    if callable(policy):
        return getattr(policy, "__name__", "own policy")
    if isinstance(policy, str):
        return policy
    return "/".join(map(str, checks.sequence(policy, "a policy that is no name or function")))


def _adapt(scenario: Scenario, policy: OwnPolicy) -> Adaptive:
    """Ask a user's function about one order at a time, with the classes in the user's order."""
    positions = by_rank(scenario, range(scenario.classes))

    def decide(ranks: np.ndarray, times: np.ndarray, sold: np.ndarray) -> np.ndarray:
        so_far = zip(*as_given(scenario, sold).tolist(), strict=True)
        answers = list(map(policy, positions[ranks].tolist(), times.tolist(), so_far))
        if others := set(map(type, answers)) - {bool, np.bool_}:
            answer = next(answer for answer in answers if type(answer) in others)
            raise ValueError(f"{label(policy)} must return True or False; got {answer!r}")
        return np.array(answers, dtype=bool)

    return decide
