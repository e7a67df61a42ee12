"""DynamicDP: the optimal accept-or-refuse policy for Poisson demand in continuous time.

V(t, x) is the revenue still to come at time t with x units left, and the bid price
V(t, x) − V(t, x − 1) is what selling a unit gives up. An order is accepted if it pays the bid
price. With λᵢ(t) the arrival rate of class i,

    −dV/dt = Σ λᵢ(t)·max(0, Rᵢ − bid price),    V(1, x) = V(t, 0) = 0.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import pandas as pd

from mrbcm.demand import Demand
from mrbcm.models import TIE
from mrbcm.scenario import Scenario, ranked_means, ranked_revenues

MOST_WORK = 3 * 10**8  # time steps times units: about ten seconds

Gain = Callable[[np.ndarray], np.ndarray]  # bid prices -> what one step's orders add to V


class NoDynamicOptimum(ValueError):
    """The scenario has no dynamic programme that can be solved here."""


class DynamicOptimum:
    """The solution. Calling it decides on orders, as the simulator expects."""

    def __init__(self, scenario: Scenario) -> None:
        """Solve the equation above, and keep of each step only one threshold per class."""
        (periods, units), revenues = time_steps(scenario), ranked_revenues(scenario)
        # The right-hand side is linear in the bid price between one revenue and the next.
        corners, thresholds = np.append(0, revenues), -revenues - TIE * 100 * revenues[-1]
        surplus = np.maximum(revenues - corners[:, None], 0)

        def gain(time: float, orders: np.ndarray) -> Gain:
            at_corners = surplus @ orders
            return lambda bids: np.interp(bids, corners, at_corners)

        shown = {t for p in periods for t in p[: -1 : math.ceil((len(p) - 1) * len(periods) / 100)]}
        times, protected, kept = [], [], {}
        for time, value in integrate(scenario, periods, units, gain):
            bids = value[1:] - value[:-1]
            times.append(time)
            # Bid prices fall as units are added, so a class is refused up to a threshold.
            protected.append((-bids).searchsorted(thresholds))
            if time in shown or time == 1:
                kept[time] = bids
        table = pd.DataFrame(np.array([*kept.values()]), [*kept], range(1, units + 1)).iloc[::-1]

        self.scenario = scenario  # what it was planned on
        self.revenue = float(value[-1])
        self.times = np.array(times[::-1])
        # By time and rank: refuse an order if no more than this is left.
        self.protected = np.array(protected[::-1])
        self.bid_prices = table.rename_axis(index="time", columns="units left")

    @cached_property
    def opens(self) -> np.ndarray:
        """By rank and units left: the time after which an order is accepted.

        Bid prices fall as time passes, so a class that opens stays open until a unit sells.
        """
        left = np.arange(self.protected.max() + 2)
        steps_shut = [np.searchsorted(-column, -left, "right") for column in self.protected.T]
        return np.append(-1, self.times)[steps_shut]

    def __call__(self, ranks: np.ndarray, times: np.ndarray, sold: np.ndarray) -> np.ndarray:
        width = self.opens.shape[1]
        left = self.scenario.capacity - sold.sum(axis=0, dtype=np.int64)
        column = np.minimum(left, width - 1).astype(np.intp, copy=False)
        return times > self.opens.take(ranks * np.intp(width) + column)


dynamic_optimum = lru_cache(maxsize=4)(DynamicOptimum)


def time_steps(scenario: Scenario) -> tuple[list[np.ndarray], int]:
    """Times through each period, at most half an order apart, and the units that could sell."""
    if scenario.sds is not None:
        raise NoDynamicOptimum("DynamicDP needs Poisson demand, and this scenario gives sds")
    steps = [max(200, math.ceil(2 * orders)) for orders in ranked_means(scenario).sum(axis=0)]
    units = min(scenario.capacity, Demand(sum(scenario.means)).ceiling())
    if sum(steps) * max(units, 1000) > MOST_WORK:
        raise NoDynamicOptimum(
            f"DynamicDP is too large at {units:,} units and {sum(steps):,} time steps; "
            "use simulate with fixed levels"
        )
    return [(period + np.arange(n + 1) / n) / len(steps) for period, n in enumerate(steps)], units


def integrate(
    scenario: Scenario, periods: list[np.ndarray], units: int, gain: Callable[..., Gain]
) -> Iterator[tuple[float, np.ndarray]]:
    """A policy's V at each of the periods' times, from the last to the first.

    `gain` is given the middle of a step and its mean orders by rank. The steps are fixed, and
    not left to SciPy, since keeping V at every step would need gigabytes.
    """
    value, rates = np.zeros(units + 1), ranked_means(scenario) * len(periods)
    yield 1.0, value
    for times, rate in zip(periods[::-1], rates.T[::-1], strict=True):
        for end, start in pairwise(times[::-1].tolist()):
            value = _step_back(value, gain((start + end) / 2, rate * (end - start)))
            yield start, value


def _step_back(value: np.ndarray, gain: Gain) -> np.ndarray:
    """V one step earlier, by the classical Runge–Kutta method."""

    def slope(v: np.ndarray) -> np.ndarray:
        change = np.zeros(len(v))
        change[1:] = gain(v[1:] - v[:-1])
        return change

    k1 = slope(value)
    k2 = slope(value + k1 / 2)
    k3 = slope(value + k2 / 2)
    return value + (k1 + 2 * k2 + 2 * k3 + slope(value + k3)) / 6


def bid_prices(scenario: Scenario) -> pd.DataFrame:
    """The least revenue that the optimal dynamic policy accepts, by time and units left.

    There are about a hundred rows, for times from 0 to 1. The columns stop at the capacity,
    or sooner where more units could never sell and the bid price is 0.
    """
    return dynamic_optimum(scenario).bid_prices.copy()
