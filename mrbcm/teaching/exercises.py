"""The exercises' numbers, and self-checks that say what is wrong with an answer."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from mrbcm import Scenario, checks, expected_revenue, overbooking_limit, protection_levels, replay
from mrbcm.demand import Demand
from mrbcm.evaluation.policies import Policy
from mrbcm.yardsticks.textbook import littlewood


@dataclass(frozen=True)
class Answer:
    """The right answer to a question, and the slips that lead to other ones."""

    right: Any
    slips: dict[str, Any] = field(default_factory=dict)  # what to tell the student -> its value
    within: float = 0.01


class Exercises:
    """One group's numbers. The same seed gives the same numbers in every chapter.

    Attributes:
        case: A small scenario with three classes, lowest fare first.
        levels: An allocation for each class.
        orders: A sequence of orders, as class numbers 1 to 3.
    """

    def __init__(self, seed: int) -> None:
        self.seed = checks.whole(seed, "seed")
        self._added: dict[str, Answer] = {}
        rng = np.random.default_rng(self.seed)
        self.case = Scenario(
            capacity=int(rng.integers(13, 17)),
            revenues=(10 * rng.integers([4, 9, 16], [8, 14, 26])).tolist(),
            means=rng.integers([13, 4, 2], [19, 7, 4]).tolist(),
        )
        middle, top = rng.integers([3, 1], [5, 3]).tolist()
        self.levels = (self.case.capacity - middle - top, middle, top)
        # Class 3 outgrows its allocation early, so that the borrowing order of Step 3 matters.
        early = [1] * (self.levels[0] - 2) + [2] + [3] * (top + 1)
        late = [1] * 4 + [2] * int(rng.integers(1, 3))
        self.orders = (*rng.permutation(early).tolist(), *rng.permutation(late).tolist(), 1, 1, 3)

    def __repr__(self) -> str:
        def listed(values: Any) -> str:
            return ", ".join(f"{value:g}" for value in values)

        return (
            f"Your case (seed {self.seed})\n"
            f"  capacity  {self.case.capacity}\n"
            f"  revenues  {listed(self.case.revenues)}\n"
            f"  means     {listed(self.case.means)}\n"
            f"  levels    {listed(self.levels)}\n"
            f"  orders    {' '.join(map(str, self.orders))}"
        )

    def add(self, question: str, answer: Answer) -> None:
        """Take a notebook's own key to a question, in place of any that the package has."""
        self._added[question] = answer

    def answer(self, question: str) -> Answer:
        """The key to a question, for this group's numbers."""
        checks.one_of(question, "question", [*ANSWERS, *self._added])
        return self._added.get(question) or ANSWERS[question](self)

    def check(self, question: str, answer: Any) -> None:
        """Print whether an answer is right and, if not, what seems to have gone wrong."""
        print(self.feedback(question, answer))

    def feedback(self, question: str, answer: Any) -> str:
        """What `check` prints."""
        key = self.answer(question)
        if answer is None or answer is ...:
            return "No answer yet: put yours in place of the dots."
        wants_levels = np.ndim(key.right) > 0
        try:
            given = np.asarray(answer, dtype=float)
        except (TypeError, ValueError):
            given = np.array(np.nan)
        if given.shape != np.shape(key.right) or not np.isfinite(given).all():
            form = "three allocations, lowest fare first" if wants_levels else "one number"
            return f"The answer should be {form}."
        # A slip may lie within the tolerance of the right answer, so the nearest value counts.
        known = [("Right.", key.right), ("Right.", np.round(key.right, 2)), *key.slips.items()]
        message, value = min(known, key=lambda pair: np.abs(given - pair[1]).max().round(6))
        if np.abs(given - key.right).max() <= key.within:
            return message if message == "Right." else f"Close, but check your method. {message}"
        if message != "Right." and np.abs(given - value).max() <= key.within:
            return f"Not yet. {message}"
        if not wants_levels:
            return f"Not yet. That is too {'high' if given > key.right else 'low'}."
        if given.sum() != self.case.capacity:
            return f"Not yet. Allocations sum to the capacity, and yours to {given.sum():g}."
        return f"Not yet. Class {np.argmax(given - key.right) + 1} has too much."


def _replayed(e: Exercises, policy: Policy, nesting: str = "paper", units: Any = 1) -> float:
    """What a policy earns on the group's orders."""
    names = [e.case.names[number - 1] for number in e.orders]
    log = pd.DataFrame({"horizon": 1, "time": np.linspace(0, 1, len(names)), "class": names})
    return replay(e.case, log.assign(units=units), [policy], nesting=nesting).revenue.iloc[0].item()


def _pooled(e: Exercises) -> Answer:
    by_a, by_b = (sum(protection_levels(e.case, name)[1:]) for name in ("EMSRa", "EMSRb"))
    slips = {"Room y sells if X ≥ y, not X > y.": by_b - 1, "That is EMSR-a. Pool first.": by_a}
    return Answer(by_b, slips)


def _two_periods(e: Exercises) -> Answer:
    low, _, high = e.case.revenues
    wait = 0.5 * low + 0.2 * high
    slips = {"That is V(1, 1). Go back one more period.": wait}
    return Answer(0.5 * max(low, wait) + 0.2 * high + 0.3 * wait, slips, within=0.1)


def _traced_revenue(e: Exercises) -> Answer:
    unshared = np.minimum(np.bincount(e.orders, minlength=4)[1:], e.levels) @ e.case.revenues
    fcfs, nearest_first = _replayed(e, "FCFS"), _replayed(e, e.levels, "standard")
    slips = {
        "Step 3 borrows from the lowest class, not from the next one down.": nearest_first,
        "A high-fare order may borrow a lower class's unit.": unshared,
        "That is FCFS. Class 1 stops when its own allocation is used up.": fcfs,
    }
    return Answer(_replayed(e, e.levels), slips)


def _hindsight(e: Exercises) -> Answer:
    offered = sum(e.case.revenues[number - 1] for number in e.orders)
    slips = {
        "That serves every order, and there are not enough units.": offered,
        "That takes the first orders. Hindsight takes the highest fares.": _replayed(e, "FCFS"),
    }
    return Answer(_replayed(e, "Hindsight"), slips)


def _first_unit(e: Exercises) -> Answer:
    revenue, unsold = e.case.revenues[2], math.exp(-e.case.means[2])
    slips = {
        "That uses P(X ≥ 0) = 1. The unit sells only if X > 0.": revenue,
        "That uses the chance that the unit does not sell.": revenue * unsold,
        "That is the probability. Multiply it by the revenue.": 1 - unsold,
    }
    return Answer(revenue * (1 - unsold), slips, within=0.5)


def _printed_levels(policy: str, other: str, hint: str, e: Exercises) -> Answer:
    levels = partial(protection_levels, e.case)
    slips = {
        "That is the table reading. Score with G(x) = P(X > x) at the current x.": levels(policy),
        f"That is {other}. {hint}": levels(other, "printed"),
    }
    return Answer(levels(policy, "printed"), slips)


def _buy_up(e: Exercises) -> Answer:
    (low, high, _), chance = e.case.revenues, 0.3
    refusals = partial(littlewood, Demand(e.case.means[1]), capacity=e.case.capacity)
    slips = {
        "That leaves out the customers who buy up.": refusals(high, low),
        "A customer who buys up takes the unit too.": refusals(high, low - chance * high),
    }
    return Answer(refusals((1 - chance) * high, low - chance * high), slips)


def _mrwcm(e: Exercises) -> Answer:
    weights = np.multiply(e.case.revenues, e.case.means)
    nearest = np.round(e.case.capacity * weights / weights.sum())
    slips = {
        "That is MWCM. Weight each mean by its revenue.": protection_levels(e.case, "MWCM"),
        "Round classes 1 and 2 down, and give class 3 the rest.": nearest,
    }
    return Answer(protection_levels(e.case, "MRWCM"), slips)


def _replications(e: Exercises) -> Answer:
    ratio = e.case.revenues[1] / 5
    slips = {
        "That makes the standard error 5. The interval is 1.96 times as wide.": ratio**2,
        "The error falls as 1/√n, so that number has to be squared.": 1.96 * ratio,
        "That rounds 1.96 to 2. Keep 1.96.": (2 * ratio) ** 2,
    }
    return Answer(math.ceil((1.96 * ratio) ** 2), slips, within=1)


def _gain_percent(e: Exercises) -> Answer:
    fcfs, model = (expected_revenue(e.case, name) for name in ("FCFS", "MRBCMb"))
    slips = {
        "That is a fraction. Give a percentage.": model / fcfs - 1,
        "Divide the gain by the revenue of FCFS, not of MRBCMb.": 100 * (1 - fcfs / model),
        "That is the gain in money. Give it as a percentage of FCFS.": model - fcfs,
    }
    return Answer(100 * (model / fcfs - 1), slips, within=0.3)


def _fcfs_bound(e: Exercises) -> Answer:
    s = e.case
    slips = {
        "Weight the revenues by mean demand.": s.capacity * np.mean(s.revenues),
        "That serves all the demand. Only N units can be sold.": np.dot(s.revenues, s.means),
    }
    return Answer(s.capacity * np.average(s.revenues, weights=s.means), slips, within=1)


def _fcfs_revenue(e: Exercises) -> Answer:
    slips = {"That is E[X] capped at N. Cap X first, then take the mean.": _fcfs_bound(e).right}
    return Answer(expected_revenue(e.case, "FCFS"), slips, within=0.05)


def _littlewood(e: Exercises) -> Answer:
    (low, middle, high), demand = e.case.revenues, Demand(e.case.means[2])
    right, from_low = (littlewood(demand, high, rival, e.case.capacity) for rival in (middle, low))
    too_many = max(right + 1, from_low)
    slips = {
        "One too few: the yth unit sells if X ≥ y, not X > y.": right - 1,
        "That protects against class 1, or keeps the first unit that fails the test.": too_many,
    }
    return Answer(right, slips)


def _share(e: Exercises) -> Answer:
    names = ("FCFS", "MRBCMc", "DynamicDP", "Hindsight")
    fcfs, model, dynamic, hindsight = (expected_revenue(e.case, name) for name in names)
    right, of_hindsight = (100 * (model - fcfs) / (top - fcfs) for top in (dynamic, hindsight))
    slips = {
        "No policy can attain hindsight. Measure against the dynamic optimum.": of_hindsight,
        "Subtract the revenue of FCFS from both before dividing.": 100 * model / dynamic,
        "That is a fraction. Give a percentage.": right / 100,
    }
    return Answer(right, slips, within=0.5)


def _idle_units(e: Exercises) -> Answer:
    idle, (low, _, high) = e.case.means[2], e.case.revenues
    slips = {
        "Class 3 is fully served. The idle units would have gone to class 1.": idle * high,
        "The idle units earn nothing, so all of class 1's fare is lost.": idle * (high - low),
        "That is the number of idle units. What would they have earned?": idle,
    }
    return Answer(idle * low, slips)


def _wrong_forecast(e: Exercises) -> Answer:
    s = e.case
    doubled = replace(s, means=np.multiply(s.means, (1, 2, 2)).tolist())

    def gain(truth: Scenario, plan: Scenario) -> float:
        return expected_revenue(truth, "MRBCMa", forecast=plan) - expected_revenue(truth, "FCFS")

    slips = {
        "That plans on the true demand. Plan on the forecast.": gain(s, s),
        "That runs on the forecast as well. Run on the true demand.": gain(doubled, doubled),
        "The two are swapped: plan on the forecast, run on the truth.": gain(doubled, s),
    }
    return Answer(gain(s, doubled), slips, within=0.5)


def _group_orders(e: Exercises) -> Answer:
    split = copy(e)
    split.orders = tuple(np.repeat(e.orders, e.orders))
    slips = {
        "Refuse an order whole if it does not fit.": _replayed(split, e.levels),
        "The higher fares' orders ask for several units.": _replayed(e, e.levels),
    }
    return Answer(_replayed(e, e.levels, units=e.orders), slips)


def _unconstrained(e: Exercises) -> Answer:
    limit, poisson = e.levels[0], scipy.stats.poisson
    means = np.arange(1, 2 * limit + 5, 0.01)
    stayed_open = poisson.pmf(limit - 3, means) * poisson.pmf(limit - 1, means)
    likelihood = stayed_open * poisson.sf(limit - 1, means) ** 3
    slips = {
        "That is the mean of the sales. A night that closed may have had more.": limit - 0.8,
        "The nights that closed are evidence too.": limit - 2,
    }
    return Answer(means[likelihood.argmax()], slips, within=0.06)


def _denied(e: Exercises, show: float = 0.9) -> Answer:
    rooms = e.case.capacity
    over, full = 100 * scipy.stats.binom.sf([rooms, rooms - 1], rooms + 1, show)
    slips = {"Give a percentage.": over / 100, "An exactly full hotel denies nobody.": full}
    return Answer(over, slips, within=0.5)


def _overbooked(e: Exercises) -> Answer:
    (low, _, high), limit = e.case.revenues, partial(overbooking_limit, e.case.capacity, 0.7)
    slips = {
        "If the test holds, take one more.": limit(low, high) - 1,
        "Fare and penalty are swapped.": limit(high, low),
    }
    return Answer(limit(low, high), slips)


def _threshold(e: Exercises) -> Answer:
    low, middle, high = e.case.means
    slips = {
        "That is the threshold at the start. Half of the demand is gone.": low / 2 + middle + high,
        "Only half of class 1's own demand to come counts.": (low + middle + high) / 2,
        "Add half of class 1's own demand to come.": (middle + high) / 2,
    }
    return Answer((low / 2 + middle + high) / 2, slips)


def _regret(e: Exercises) -> Answer:
    hindsight, rule, dynamic = (
        expected_revenue(e.case, name) for name in ("Hindsight", "BudgetRatio", "DynamicDP")
    )
    slips = {
        "That measures against the dynamic optimum. Use hindsight.": dynamic - rule,
        "That is the dynamic optimum's shortfall, not the rule's.": hindsight - dynamic,
        "Subtract the rule's revenue from hindsight's.": rule - hindsight,
    }
    return Answer(hindsight - rule, slips, within=0.5)


ANSWERS: dict[str, Callable[..., Answer]] = {
    "0.1": _pooled,
    "0.2": _two_periods,
    "1.1": _traced_revenue,
    "1.2": _hindsight,
    "2.1": _first_unit,
    "2.2": partial(_printed_levels, "MRBCMa", "MRBCMc", "(4.1) has no opportunity cost."),
    "2.4": _buy_up,
    "3.1": _mrwcm,
    "3.2": partial(_printed_levels, "MRBCMc-simple", "MRBCMa", "Subtract F·G₁·R₁."),
    "4.1": _replications,
    "4.2": _gain_percent,
    "5.1": _fcfs_bound,
    "5.2": _fcfs_revenue,
    "6.1": _littlewood,
    "6.2": _share,
    "7.1": _idle_units,
    "7.2": _wrong_forecast,
    "10.1": _group_orders,
    "10.2": _unconstrained,
    "11.1": _denied,
    "11.2": _overbooked,
    "12.1": _threshold,
    "12.2": _regret,
}
