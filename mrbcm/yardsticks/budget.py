"""BudgetRatio: Arlotto and Gurvich's budget-ratio policy, put into continuous time.

With Λᵢ(t) the forecast demand of class i still to come at time t, accept its order while

    units left > Λᵢ(t) / 2 + the sum of Λₖ(t) over the classes with a higher fare.

The highest fare is accepted while a unit is left, and classes with equal fares count as one.
"""

from collections import deque

import numpy as np

from mrbcm.engine.exact import NoExactMethod
from mrbcm.scenario import Scenario, ranked_revenues
from mrbcm.yardsticks import dynamic


class BudgetRatio:
    """The rule for one forecast. Calling it decides on orders, as the simulator expects."""

    def __init__(self, forecast: Scenario) -> None:
        means, fares = dynamic.ranked_means(forecast), ranked_revenues(forecast)
        to_come = np.pad(means, [(0, 0), (0, 1)])[:, ::-1].cumsum(axis=1)[:, ::-1]
        weights = (fares > fares[:, None]) + (fares == fares[:, None]) / 2
        weights[fares == fares[-1]] = 0
        self.capacity = float(forecast.capacity)
        # By rank, at each edge of a period. Rounding keeps a threshold of 7 from being 6.999….
        self.thresholds = (weights @ to_come).round(9)
        self.falls = -np.diff(self.thresholds, append=0)

    def threshold(self, ranks: np.ndarray, times: np.ndarray | float) -> np.ndarray:
        """The right-hand side of the rule, which is linear within a period."""
        periods = self.thresholds.shape[1] - 1
        if periods == 1:  # the usual case, and twice as quick
            return self.thresholds[:, 0].take(ranks) * (1 - times)
        period = np.multiply(times, periods).astype(np.intp)
        cell = ranks * np.intp(periods + 1) + period
        return self.thresholds.take(cell) - self.falls.take(cell) * (times * periods - period)

    def __call__(self, ranks: np.ndarray, times: np.ndarray, sold: np.ndarray) -> np.ndarray:
        return self.capacity - sold.sum(axis=0, dtype=sold.dtype) > self.threshold(ranks, times)

    def revenue(self, scenario: Scenario, most_work: int) -> float:
        """The expected revenue where demand is the scenario's, by DynamicDP's integration."""
        units, revenues = dynamic.units_in_play(scenario), ranked_revenues(scenario)
        try:
            periods = dynamic.time_steps(scenario)
        except dynamic.NoDynamicOptimum:
            periods = []
        if not periods or scenario.classes * units * max(units, 1000) > most_work:
            raise NoExactMethod("BudgetRatio needs Poisson demand, and no very large scenario")

        # End a step wherever a threshold passes a whole unit, so that no decision changes in one.
        left, edges = self.capacity - np.arange(units)[::-1], np.linspace(0, 1, len(self.falls.T))
        changes = np.unique([np.interp(-left, -row, edges) for row in self.thresholds])
        periods = [np.union1d(times, changes.clip(times[0], times[-1])) for times in periods]

        def gain(time: float, orders: np.ndarray) -> dynamic.Gain:
            accepted = left > self.threshold(np.arange(len(orders)), time)[:, None]
            sales, income = np.array([orders, orders * revenues]) @ accepted
            return lambda bids: income - sales * bids

        ((_, value),) = deque(dynamic.integrate(scenario, periods, gain), maxlen=1)
        return float(value[-1])
