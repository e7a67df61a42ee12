"""How a plan's levels are chosen: by the highest gain, by the least regret, or by name."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from mrbcm import checks
from mrbcm.engine.nesting import NESTINGS
from mrbcm.engine.simulator import first_come_first_served
from mrbcm.evaluation.comparison import compare, why_not_dynamic
from mrbcm.evaluation.policies import DEFAULT, NAMES, POLICIES, WITH_LEVELS, protection_levels
from mrbcm.planner.options import Caller
from mrbcm.planner.plan import Plan, checked_size
from mrbcm.planner.regret import least_regret
from mrbcm.scenario import ARRIVALS, Levels, Scenario, as_given, by_rank
from mrbcm.yardsticks.best import proven_best, search_size

NEGLIGIBLE = 1e-4  # a gain below this share of FCFS's revenue is not worth a booking limit

ORDERS = (*ARRIVALS, "unknown")
# The paper's models, with its equations taken at their word: a name here -> the model.
PRINTED = {f"{name}-printed": name for name in NAMES if POLICIES[name].takes == "reading"}


def make_plan(
    scenario: Scenario,
    nesting: str = "standard",
    replications: int | None = None,
    seed: int = 1,
    *,
    policy: str | None = None,
    arrivals: str | None = None,
    caller: Caller = "python",
) -> Plan:
    """Compare the policies that are quick enough at this size, and pick the best fixed levels.

    `policy` names the levels to take in their place. `arrivals` replaces the scenario's; with
    "unknown", the best levels are those with the least regret.
    """
    checks.one_of(nesting, "nesting rule", NESTINGS)
    if arrivals is not None:
        known = checks.one_of(arrivals, "arrival order", ORDERS) != "unknown"
        scenario = replace(scenario, arrivals=arrivals if known else "mixed")
    replications = checked_size(scenario, replications)
    policy, left_out = checked_policy(policy), {}
    if not _can_search(scenario, nesting):
        left_out["BestLevels"] = "BestLevels would take too long to search for at this size"
    if policy in left_out:
        raise ValueError(f"{left_out[policy]}; choose another policy, or none")
    if reason := why_not_dynamic(scenario):
        left_out["DynamicDP"] = reason

    policies: dict[str, str | Levels] = {}
    for name in (name for name in NAMES if name not in left_out):
        policies[name] = name
        if (twin := f"{name}-printed") in PRINTED:
            printed = protection_levels(scenario, name, "printed")
            if printed != protection_levels(scenario, name) or policy == twin:
                policies[twin] = printed
    table = compare(scenario, policies, replications, seed, nesting=nesting)

    # From the last, so that BestLevels wins a tie.
    gains = table["gain"].reindex([n for n in DEFAULT[::-1] if n in WITH_LEVELS]).dropna().round(6)
    best = str(gains.idxmax())
    if gains.max() <= max(NEGLIGIBLE * table["revenue"]["FCFS"], 2 * table["gain_stderr"][best]):
        best = "FCFS"
    plan = Plan(scenario, nesting, replications, int(seed), best, (), table, left_out, bool(policy))
    if arrivals == "unknown":
        plan = _for_either_order(plan, table["levels"][gains.idxmax()])
        best = str((plan.regret / (table["revenue"].max() or 1)).round(12).idxmin())

    policy = policy or best
    fcfs = tuple(as_given(scenario, first_come_first_served(scenario).reserves).tolist())
    levels = fcfs if policy == "FCFS" else plan.comparison["levels"][policy]
    return replace(plan, policy=policy, levels=levels, caller=caller)


def _can_search(scenario: Scenario, nesting: str) -> bool:
    slow = search_size(scenario) > 1e6 or sum(scenario.means) > 10_000
    return not slow or proven_best(scenario, nesting) is not None


def _for_either_order(plan: Plan, best_if_mixed: Levels) -> Plan:
    """Add the best levels for low-first arrivals, and those with the least regret."""
    s, nesting, table = plan.scenario, plan.nesting, plan.comparison
    low_first = replace(s, arrivals="low-first")
    best = "BestLevels" if _can_search(low_first, nesting) else "StaticDP"
    added = {"BestLowFirst": protection_levels(low_first, best, nesting=nesting)}
    ends = np.array([by_rank(s, x).cumsum() for x in (best_if_mixed, added["BestLowFirst"])])
    limits = least_regret(s, nesting, ends.clip(max=s.capacity), plan.seed)
    added["LeastRegret"] = tuple(as_given(s, np.diff(limits, prepend=0)).tolist())
    if added["BestLowFirst"] == table["levels"]["StaticDP"]:
        del added["BestLowFirst"]
    more = compare(s, added, plan.replications, plan.seed, nesting=nesting)
    return replace(plan, comparison=pd.concat([table, more]), unknown=True)


def checked_policy(name: str | None) -> str | None:
    """The name of a policy with fixed levels, however it was spelt: EMSRb, emsr-b or EMSR_B."""
    if name is None:
        return None
    plain = {re.sub(r"[\W_]", "", known).lower(): known for known in (*NAMES, *PRINTED)}
    name = plain.get(re.sub(r"[\W_]", "", str(name)).lower(), name)
    if name in NAMES and name not in WITH_LEVELS:
        raise ValueError(f"{name} has no fixed levels; choose from {', '.join(WITH_LEVELS)}")
    return checks.one_of(name, "policy", (*WITH_LEVELS, *PRINTED))
