"""All that the game's page looks up: the orders, their bid prices and what the rivals earn."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mrbcm import Scenario, bid_prices, replay, simulate
from mrbcm.rule import poisson_orders
from mrbcm.teaching.challenge import CHAMPION

RIVALS = {
    "FCFS": "First come, first served",
    CHAMPION: "The paper's model",
    "DynamicDP": "The optimum",
    "Hindsight": "Hindsight",
}
NIGHTS = 5  # in one game, so that luck evens out


def seeds(code: int) -> range:
    """The seeds of `Game` that a class code plays: 71 to 75 for code 7."""
    return range(10 * code + 1, 10 * code + 1 + NIGHTS)


def revenues(scenario: Scenario, nights: Sequence[int]) -> pd.DataFrame:
    """What each rival earns, with a row for each seed."""
    orders = [(n, t, scenario.names[i]) for n in nights for t, i in poisson_orders(scenario, n)]
    earned = replay(scenario, pd.DataFrame(orders, columns=["horizon", "time", "class"]), [*RIVALS])
    return earned.revenue.reindex(nights, fill_value=0.0)  # a night may have no order


def most_typical(scenario: Scenario, earned: pd.DataFrame) -> int:
    """The label of the row of revenues per night that is most like an average night.

    FCFS's revenue says how busy a night is, and the others' gains over FCFS say what it teaches.
    Each counts by its squared distance from the average, in standard deviations.
    """

    def measures(revenue: pd.DataFrame) -> pd.DataFrame:
        return revenue.sub(revenue["FCFS"], axis=0).assign(FCFS=revenue["FCFS"])

    usual = measures(simulate(scenario, [*RIVALS], replications=1000).revenue)
    distances = (measures(earned) - usual.mean()) / usual.std().replace(0, np.inf)
    return int((distances**2).sum(axis=1).idxmin())


def offers(scenario: Scenario, seed: int) -> list[list[Any]]:
    """A night's orders as [time, class, bid prices]. The bid prices go by the units sold so far."""
    orders, table = poisson_orders(scenario, seed), bid_prices(scenario)
    times = [order.time for order in orders]
    prices = table.reindex(columns=range(scenario.capacity, 0, -1), fill_value=0.0).to_numpy()
    by_sold = np.array([np.interp(times, table.index, column) for column in prices.T])
    decimals = 4 - math.floor(math.log10(max(scenario.revenues)))  # five digits of the top fare
    return [
        [round(time, 3), i, by_sold[: k + 1, k].round(decimals).tolist()]
        for k, (time, i) in enumerate(orders)
    ]


def game_data(scenario: Scenario, codes: int) -> dict[str, Any]:
    """The scenario, and the nights of the class codes from 1 to `codes`."""
    games = {code: seeds(code) for code in range(1, codes + 1)}
    earned = revenues(scenario, [seed for nights in games.values() for seed in nights])
    per_night = pd.DataFrame({code: earned.loc[nights].mean() for code, nights in games.items()}).T
    classes = zip(scenario.names, scenario.revenues, scenario.means, strict=True)

    def night(seed: int) -> dict[str, Any]:
        return {"orders": offers(scenario, seed), "rivals": earned.loc[seed].round(6).tolist()}

    return {
        "capacity": scenario.capacity,
        "classes": [{"name": name, "fare": fare, "mean": mean} for name, fare, mean in classes],
        "rivals": [*RIVALS.values()],
        "typical": most_typical(scenario, per_night),
        "games": {code: [*map(night, nights)] for code, nights in games.items()},
    }
