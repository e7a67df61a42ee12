"""DynamicDP: the optimal accept-or-refuse policy for Poisson demand in continuous time.

V(t, x) is the revenue still to come at time t with x units left, and the bid price
V(t, x) − V(t, x − 1) is what selling a unit gives up. An order is accepted if it pays the bid
price. With λᵢ(t) the arrival rate of class i,

    −dV/dt = Σ λᵢ(t)·max(0, Rᵢ − bid price),    V(1, x) = V(t, 0) = 0.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from mrbcm.demand import Demand
from mrbcm.models import TIE
from mrbcm.scenario import Scenario, by_rank, ranked_revenues, ranked_shares

MOST_WORK = 3 * 10**8  # time steps times units: about ten seconds


class NoDynamicOptimum(ValueError):
    """The scenario has no dynamic programme that can be solved here."""


@dataclass(frozen=True, eq=False)
class DynamicOptimum:
    """The solution. Calling it decides on orders, as the simulator expects."""

    scenario: Scenario  # what it was planned on
    revenue: float
    times: np.ndarray
    protected: np.ndarray  # by time and rank: refuse an order if no more than this is left
    bid_prices: pd.DataFrame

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


@lru_cache(maxsize=4)
def dynamic_optimum(scenario: Scenario) -> DynamicOptimum:
    """Integrate back from the end of the horizon with the classical Runge–Kutta method.

    The steps are fixed, and not left to SciPy, so that each can be reduced to one threshold
    per class as it is taken; keeping V at every step would need gigabytes.
    """
    if scenario.sds is not None:
        raise NoDynamicOptimum("DynamicDP needs Poisson demand, and this scenario gives sds")
    revenues = ranked_revenues(scenario)
    demand = by_rank(scenario, scenario.means)[:, None] * ranked_shares(scenario)
    periods = demand.shape[1]
    steps = [max(200, math.ceil(2 * orders)) for orders in demand.sum(axis=0)]
    units = min(scenario.capacity, Demand(demand.sum()).ceiling())
    if sum(steps) * max(units, 1000) > MOST_WORK:
        raise NoDynamicOptimum(
            f"DynamicDP is too large at {units:,} units and {sum(steps):,} time steps; "
            "use simulate with fixed levels"
        )

    value = np.zeros(units + 1)
    times, protected, kept = [1.0], [np.zeros(len(revenues), int)], {1.0: np.diff(value)}
    # The right-hand side is linear in the bid price between one revenue and the next.
    corners, thresholds = np.append(0, revenues), -revenues - TIE * 100 * revenues[-1]
    for period in reversed(range(periods)):
        surplus = np.maximum(revenues - corners[:, None], 0) @ (demand[:, period] / steps[period])
        for step in reversed(range(steps[period])):
            value = _step_back(value, corners, surplus)
            bids = value[1:] - value[:-1]
            times.append((period + step / steps[period]) / periods)
            # Bid prices fall as units are added, so a class is refused up to a threshold.
            protected.append((-bids).searchsorted(thresholds))
            if step % math.ceil(steps[period] * periods / 100) == 0:
                kept[times[-1]] = bids
    table = pd.DataFrame(np.array([*kept.values()]), [*kept], range(1, units + 1)).iloc[::-1]
    return DynamicOptimum(
        scenario,
        float(value[-1]),
        np.array(times[::-1]),
        np.array(protected[::-1]),
        table.rename_axis(index="time", columns="units left"),
    )


def _step_back(value: np.ndarray, corners: np.ndarray, surplus: np.ndarray) -> np.ndarray:
    """V one step earlier. At each corner's bid price, the step's orders add that `surplus`."""

    def slope(v: np.ndarray) -> np.ndarray:
        change = np.zeros(len(v))
        change[1:] = np.interp(v[1:] - v[:-1], corners, surplus)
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
