"""BudgetRatio: Arlotto and Gurvich's budget-ratio policy, put into continuous time.

With Λᵢ(t) the forecast demand of class i still to come at time t, accept its order while

    units left > Λᵢ(t) / 2 + the sum of Λₖ(t) over the classes with a higher fare.

The highest fare is accepted while a unit is left, and classes with equal fares count as one.
"""

from collections.abc import Callable

import numpy as np

from mrbcm.engine.exact import MOST_WORK, NoExactMethod
from mrbcm.scenario import Scenario, ranked_means, ranked_revenues
from mrbcm.yardsticks.dynamic import Gain, NoDynamicOptimum, integrate, time_steps


class BudgetRatio:
    """The rule for one forecast. Calling it decides on orders, as the simulator expects."""

    def __init__(self, forecast: Scenario) -> None:
        means, fares = ranked_means(forecast), ranked_revenues(forecast)
        to_come = np.pad(means, [(0, 0), (0, 1)])[:, ::-1].cumsum(axis=1)[:, ::-1]
        weights = (fares > fares[:, None]) + (fares == fares[:, None]) / 2
        weights[fares == fares[-1]] = 0
        self.capacity, self.periods = float(forecast.capacity), means.shape[1]
        # By rank, at each edge of a period. Rounding keeps a threshold of 7 from being 6.999….
        self.thresholds = (weights @ to_come).round(9)
        self.slopes = np.diff(self.thresholds, append=0)

    def __call__(self, ranks: np.ndarray, times: np.ndarray, sold: np.ndarray) -> np.ndarray:
        period = np.floor(times * self.periods)
        cell = (period + ranks * float(self.periods + 1)).astype(np.intp)
        since = self.slopes.take(cell) * (times * self.periods - period)
        left = self.capacity - sold.sum(axis=0, dtype=sold.dtype)
        return left > self.thresholds.take(cell) + since

    def opens(self, left: np.ndarray) -> np.ndarray:
        """By rank and units left: the time after which an order is accepted."""
        edges = np.linspace(0, 1, self.periods + 1)
        return np.array([np.interp(-left, -row, edges) for row in self.thresholds])


def rule_revenue(
    scenario: Scenario, opens: Callable[[np.ndarray], np.ndarray], most_work: int = MOST_WORK
) -> float:
    """The expected revenue of a rule with such opening times, by DynamicDP's integration."""
    try:
        periods, units = time_steps(scenario)
    except NoDynamicOptimum:
        raise NoExactMethod("the rule needs Poisson demand that is not too large") from None
    opening = opens(float(scenario.capacity) - np.arange(units)[::-1])
    changes, revenues = np.unique(opening), ranked_revenues(scenario)
    if len(changes) * opening.size > most_work:
        raise NoExactMethod(f"{len(changes):,} changes of the rule are too many")

    def gain(time: float, orders: np.ndarray) -> Gain:
        sales, income = np.array([orders, orders * revenues]) @ (time > opening)
        return lambda bids: income - sales * bids

    # A step ends at each change, so that no decision changes within one.
    periods = [np.union1d(times, changes.clip(times[0], times[-1])) for times in periods]
    return next(float(v[-1]) for time, v in integrate(scenario, periods, units, gain) if time == 0)
