"""What a policy earns: `simulate` by sampling, `expected_revenue` without."""

from collections.abc import Mapping

import numpy as np

from mrbcm import checks, paper
from mrbcm.engine import exact
from mrbcm.engine.nesting import NESTINGS
from mrbcm.engine.orders import OrderSource, draw_orders
from mrbcm.engine.simulator import Fixed, Hindsight, Seller, first_come_first_served, play
from mrbcm.evaluation.policies import Policies, Policy, Ready, is_named, planning_scenario, prepare
from mrbcm.evaluation.run import Run, as_run
from mrbcm.scenario import Scenario, ranked_revenues
from mrbcm.yardsticks.best import proven_best
from mrbcm.yardsticks.budget import BudgetRatio, rule_revenue
from mrbcm.yardsticks.dynamic import DynamicOptimum


def simulate(
    scenario: Scenario,
    policies: Policies = paper.METHODS,
    replications: int = paper.REPLICATIONS,
    seed: int = 1,
    *,
    nesting: str = "paper",
    forecast: Scenario | None = None,
    orders: OrderSource = draw_orders,
) -> Run:
    """Offer the same random orders to each policy, over many independent horizons.

    The seed and the number of replications fix the orders, so adding a policy changes no
    other's result. That holds for one version of NumPy: 2.5 draws other orders than 2.4 for a
    scenario whose classes do not all arrive evenly.

    Args:
        scenario: The problem.
        policies: A list, or a dict from column names to policies. A policy is a name,
            allocations such as `(205, 70, 25)`, or a function `accept(i, time, sold)`. That gets
            the position of the order's class in the scenario (from 0), the time (0 to 1) and
            the units sold so far by class. It returns True or False, and is asked only while
            a unit is left.
        replications: The number of horizons.
        seed: A whole number that fixes the orders.
        nesting: "paper", "standard" or "theft"; it applies to policies with fixed allocations.
        forecast: Plan the named policies on this scenario, and run them on the other.
        orders: The source of orders. The audit swaps in another; its form is not public.

    >>> from mrbcm import SCENARIOS
    >>> simulate(SCENARIOS["A1"], ["FCFS", (205, 70, 25)], replications=100).revenue.shape
    (100, 2)
    """
    replications = checks.whole(replications, "replications", least=1)
    seed = checks.whole(seed, "seed")
    ready = prepare(scenario, policies, nesting, forecast)
    return sampled(scenario, ready, replications, seed, orders)


def sampled(
    scenario: Scenario,
    ready: Mapping[str, Ready],
    replications: int,
    seed: int,
    orders: OrderSource = draw_orders,
) -> Run:
    """As `simulate`, for policies that are planned already."""
    sellers = [*(policy.seller for policy in ready.values()), first_come_first_served(scenario)]
    demand, sold = play(scenario, sellers, replications, np.random.default_rng(seed), orders)
    revenue = np.einsum("c,cpr->pr", ranked_revenues(scenario), sold)
    return as_run(scenario, list(ready), demand, sold, revenue)


def expected_revenue(
    scenario: Scenario, policy: Policy, *, nesting: str = "paper", forecast: Scenario | None = None
) -> float:
    """The exact expected revenue of a policy, given by name or as allocations. It never samples.

    Allocations need Poisson demand with mixed arrivals (three classes, or more with little
    capacity), or low-first arrivals (any classes and demand). BudgetRatio and DynamicDP need
    Poisson demand. Where there is no exact value, or it would take more than a few seconds, a
    `ValueError` says so at once. `nesting` and `forecast` are as in `simulate`.

    >>> from mrbcm import SCENARIOS
    >>> round(expected_revenue(SCENARIOS["A1"], "FCFS"), 2)
    193636.36
    """
    checks.one_of(nesting, "nesting rule", NESTINGS)
    planned_on = planning_scenario(scenario, forecast)
    if is_named(policy, "BestLevels") and proven_best(planned_on, nesting) is None:
        raise exact.NoExactMethod("BestLevels has to be searched for here, on random orders")
    (ready,) = prepare(scenario, {"": policy}, nesting, forecast).values()
    return exact_value(scenario, ready.seller, exact.MOST_WORK)


def exact_value(scenario: Scenario, seller: Seller, most_work: int) -> float:
    """As `expected_revenue`, for a planned policy and with a limit on the work."""
    match seller:
        case Fixed(reserves, nesting):
            return exact.levels_revenue(scenario, reserves, nesting, most_work)
        case Hindsight():
            return exact.hindsight_revenue(scenario)
        case BudgetRatio():
            return rule_revenue(scenario, seller.opens, most_work)
        case DynamicOptimum() if seller.scenario == scenario:
            return seller.revenue
    raise exact.NoExactMethod("the policy has no fixed levels and no known value here")
