"""The booking game: accept or refuse some thirty orders, then see how the policies did on them."""

import numpy as np
import pandas as pd

from mrbcm import Scenario, bid_prices, replay
from mrbcm.rule import Order, poisson_orders

INN = Scenario(15, revenues=(60, 100, 180), means=(19, 7, 4), labels=("Saver", "Standard", "Flex"))
RIVALS = ("FCFS", "MRBCMa", "MRBCMb", "MRBCMc", "DynamicDP", "Hindsight")
TYPICAL = 17  # of the seeds 1 to 100, the inn's most average night, by the rule in docs/game.md


class Game:
    """One horizon, an order at a time. Everyone who uses the same seed gets the same orders.

    >>> game = Game(seed=1)
    >>> while game.order:
    ...     game.decide(accept=True)
    >>> revenue = game.scores()["Revenue"]
    >>> bool(revenue["You"] == revenue["FCFS"])
    True
    """

    def __init__(self, seed: int = TYPICAL, scenario: Scenario = INN) -> None:
        self.scenario = scenario
        self.orders = poisson_orders(scenario, seed)
        self.decisions: list[bool] = []

    @property
    def left(self) -> int:
        """Units still unsold."""
        return self.scenario.capacity - sum(self.decisions)

    @property
    def sold(self) -> list[int]:
        """Units sold so far, by class."""
        taken = [i for (_, i), yes in zip(self.orders, self.decisions, strict=False) if yes]
        return [taken.count(i) for i in range(self.scenario.classes)]

    @property
    def order(self) -> Order | None:
        """The order that waits for an answer, or None once time or the units have run out."""
        waiting = self.left > 0 and len(self.decisions) < len(self.orders)
        return self.orders[len(self.decisions)] if waiting else None

    def decide(self, accept: bool) -> None:
        """Accept or refuse the waiting order."""
        if not isinstance(accept, bool | np.bool_):
            raise ValueError(f"accept must be True or False; got {accept!r}")
        if self.order is None:
            raise ValueError("the game is over; see scores()")
        self.decisions.append(bool(accept))

    def scores(self) -> pd.DataFrame:
        """Revenue and units sold, for the player and for each rival on the same orders."""
        self._check_over()
        s = self.scenario
        sold = np.array([self.sold] + [[0] * s.classes] * len(RIVALS))
        if self.orders:
            rows = [(1, time, s.names[i]) for time, i in self.orders]
            log = pd.DataFrame(rows, columns=["horizon", "time", "class"])
            sold[1:] = replay(s, log, RIVALS).sold.to_numpy().reshape(len(RIVALS), -1)
        table = pd.DataFrame(sold, ["You", *RIVALS], s.names).add_suffix(" sold")
        table.insert(0, "Revenue", sold @ s.revenues)
        return table.assign(Unsold=s.capacity - sold.sum(axis=1)).rename_axis("Player")

    def mistakes(self) -> pd.DataFrame:
        """The decisions that went against the bid price, with what each cost, largest first.

        The cost is in expected revenue, on what could be known at the time. So a good
        decision that turned out badly is not here, and a lucky one may be.
        """
        self._check_over()
        prices, left, rows = bid_prices(self.scenario), self.scenario.capacity, {}
        for number, ((time, i), yes) in enumerate(zip(self.orders, self.decisions, strict=False)):
            bid = np.interp(time, prices.index, prices[left]) if left in prices else 0.0
            offer = self.scenario.revenues[i]
            if (cost := bid - offer if yes else offer - bid) > 0:
                rows[number + 1] = (time, left, offer, bid, "accepted" if yes else "refused", cost)
            left -= yes
        columns = ["Time", "Units left", "Offer", "Bid price", "You", "Cost"]
        table = pd.DataFrame(rows.values(), pd.Index(rows, name="Order"), columns)
        return table.sort_values("Cost", ascending=False)

    def _check_over(self) -> None:
        if self.order is not None:
            raise ValueError("the game is not over; decide on the remaining orders first")
