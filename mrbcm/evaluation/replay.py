"""What policies would have earned on orders that really came.

The simulator counts sales by class. Here each order has a price and a size of its own, so we
go through them one by one. Classes are ranks, lowest fare first, as they are in the engine.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, count, islice

import numpy as np
import pandas as pd

from mrbcm import paper
from mrbcm.engine.nesting import attempts
from mrbcm.engine.simulator import Adaptive, Fixed, Hindsight, first_come_first_served
from mrbcm.evaluation.columns import MOST_UNITS
from mrbcm.evaluation.log import Log, checked_log
from mrbcm.evaluation.policies import Policies, prepare
from mrbcm.evaluation.run import Run, as_run
from mrbcm.scenario import Levels, Scenario, by_rank, ranked_revenues
from mrbcm.yardsticks.budget import BudgetRatio
from mrbcm.yardsticks.dynamic import DynamicOptimum


def replay(
    scenario: Scenario,
    orders: pd.DataFrame,
    policies: Policies = paper.METHODS,
    *,
    nesting: str = "paper",
) -> Run:
    """Offer logged orders to each policy. The result has a row per horizon, and counts units.

    A policy sees an order's class and time, never its price or the future. An order of several
    units is accepted if each of them in turn would be, and is otherwise refused whole.
    A cancelled order holds its units until it is cancelled, pays nothing, and counts neither as
    demand nor as sold. Hindsight is a bound: it takes the best-paid units that were kept, even
    if that splits an order.

    Args:
        scenario: The capacity and the classes, and the forecast that policies are planned on.
        orders: A row per order, with the columns `horizon` (any label), `time` (0 to 1; equal
            times keep the order of the rows) and `class` (one of the scenario's names). It may
            have `revenue` (per unit; by default the class's), `units` (by default 1) and
            `cancelled` (a time, or NaN if the order was kept).
        policies: Names, allocations or functions, as in `simulate`.
        nesting: "paper", "standard" or "theft"; it applies to policies with fixed allocations.

    >>> hotel = Scenario(1, revenues=(60, 100), means=(3, 1), labels=("Saver", "Flex"))
    >>> orders = pd.DataFrame({"horizon": "Mon", "time": [0.2, 0.9], "class": ["Saver", "Flex"]})
    >>> replay(hotel, orders, ["FCFS", (0, 1)]).revenue.loc["Mon"].tolist()
    [60.0, 100.0]
    """
    if not isinstance(scenario, Scenario):
        raise ValueError(f"replay takes a Scenario first; got a {type(scenario).__name__}")
    return replayed(scenario, checked_log(orders, ranked_names(scenario)), policies, nesting)


def ranked_names(scenario: Scenario) -> list[str]:
    """The classes' names, lowest fare first, which is how `replayed` wants a log's."""
    return by_rank(scenario, np.array(scenario.names, object)).tolist()


def replayed(scenario: Scenario, log: Log, policies: Policies, nesting: str) -> Run:
    """As `replay`, for a log that is checked already. Its early orders are served if they fit."""
    ready = prepare(scenario, policies, nesting)
    revenues, capacity = ranked_revenues(scenario), min(scenario.capacity, MOST_UNITS)
    price = revenues[log.order_class] if log.price is None else log.price

    @cache  # FCFS is the baseline, and is mostly among the policies too
    def accepts(allocations: Levels, rule: str) -> np.ndarray:
        if rule == "paper":
            return _from_allocations(log, allocations, revenues)
        return _within_limits(log, allocations, rule)

    sold, revenue = [], []
    for seller in [*(r.seller for r in ready.values()), first_come_first_served(scenario)]:
        if isinstance(seller, Hindsight):
            units = _best_paid(log, price, capacity)
        elif isinstance(seller, Fixed):
            units = log.kept * accepts(tuple(seller.reserves.tolist()), seller.nesting)
        else:
            units = log.kept * _ask(log, seller, capacity)
        sold.append(log.total(units))
        revenue.append(np.bincount(log.horizon, units * price, len(log.horizons)))
    demand = log.total(log.kept)
    return as_run(scenario, list(ready), demand, np.stack(sold, 1), np.array(revenue), log.horizons)


def _horizons(log: Log) -> Iterator[Iterator[tuple[int, int, int, bool]]]:
    """Each horizon's entries, for a plain loop, which is as quick for one horizon as for many."""
    entries = zip(count(), log.order_class.tolist(), log.units.tolist(), log.early.tolist())
    return (islice(entries, length) for length in np.bincount(log.horizon).tolist())


def _from_allocations(log: Log, allocations: Levels, revenues: np.ndarray) -> np.ndarray:
    """Which orders the paper's rule accepts. Cancelled units go back to where they came from."""
    rule, ranks = attempts("paper", revenues), range(len(revenues))
    by_rule = [[k for k, first, last in rule if first <= rank <= last] for rank in ranks]
    anywhere = [[rank, *ranks[:rank], *ranks[rank + 1 :]] for rank in ranks]
    accepted = bytearray(len(log.units))
    for entries in _horizons(log):
        # Until units come back, a class that is refused an order is refused any as large.
        left, refused = list(allocations), [math.inf] * len(ranks)
        drawn: dict[int, dict[int, int]] = {}  # by order, where its own allocation fell short
        for entry, rank, units, early in entries:
            if units < 0:
                if accepted[order := log.order[entry]]:
                    for k, taken in drawn.pop(order, {rank: -units}).items():
                        left[k] += taken
                    refused = [math.inf] * len(ranks)
            elif units <= left[rank]:
                left[rank] -= units
                accepted[entry] = True
            elif units < refused[rank]:
                drawing, wanted = {}, units
                for k in anywhere[rank] if early else by_rule[rank]:
                    drawing[k] = taken = wanted if wanted < left[k] else left[k]
                    wanted -= taken
                if wanted:
                    refused[rank] = units
                    continue
                accepted[entry], drawn[entry] = True, drawing
                for k in drawing:
                    left[k] -= drawing[k]
    return np.frombuffer(accepted, bool)


def _within_limits(log: Log, allocations: Levels, nesting: str) -> np.ndarray:
    """Which orders standard or theft nesting accepts: the booking limits apply to net sales."""
    ranks = range(len(allocations))
    counted_in = [ranks if nesting == "theft" else ranks[rank:] for rank in ranks]
    accepted = bytearray(len(log.units))
    for entries in _horizons(log):
        room = list(accumulate(allocations))  # the units left under each limit
        for entry, rank, units, early in entries:
            if units < 0:
                accepted[entry] = accepted[log.order[entry]]
            elif units <= room[-1]:
                accepted[entry] = early or units <= min(room[rank:])
            if accepted[entry]:
                for k in counted_in[rank]:
                    room[k] -= units
    return np.frombuffer(accepted, bool)


def _ask(log: Log, decide: Adaptive, capacity: int) -> np.ndarray:
    """Which orders an adaptive policy accepts, asked about all the horizons side by side."""
    sold = np.zeros((len(log.names), len(log.horizons)), np.int64)
    left = np.full(len(log.horizons), capacity)
    # Units agreed to so far. A threshold takes every unit of an order if it would take the last.
    granted = (log.units - 1) * isinstance(decide, DynamicOptimum | BudgetRatio)
    accepted = np.zeros(len(log.units), bool)
    may_reopen = np.bincount(log.horizon, log.units < 0, len(log.horizons)) > 0
    last = np.diff(log.horizon, append=-1) != 0
    entries = np.flatnonzero(np.diff(log.horizon, prepend=-1))  # the first of each horizon
    while len(entries):
        units, horizon = log.units[entries], log.horizon[entries]
        fitting = entries[(units > 0) & (units <= left[horizon])]
        asked = fitting[~log.early[fitting]]
        while len(asked):
            ranks, so_far = log.order_class[asked], sold[:, log.horizon[asked]]
            so_far[ranks, np.arange(len(asked))] += granted[asked]
            if isinstance(decide, BudgetRatio) and log.returning is not None:
                so_far = so_far * (1 - log.returning[asked])
            asked = asked[decide(ranks, log.time[asked], so_far)]
            granted[asked] += 1
            asked = asked[granted[asked] < log.units[asked]]
        accepted[fitting] = log.early[fitting] | (granted[fitting] == log.units[fitting])
        change = units * accepted[log.order[entries]]
        sold[log.order_class[entries], horizon] += change
        left[horizon] -= change
        entries = entries[~last[entries] & ((left[horizon] > 0) | may_reopen[horizon])] + 1
    return accepted


def _best_paid(log: Log, price: np.ndarray, capacity: int) -> np.ndarray:
    """The units of each order that Hindsight sells. At equal prices the higher class goes first."""
    queue = np.lexsort((-log.order_class, -price, log.horizon))
    units = log.kept[queue]
    ahead = units.cumsum() - units
    ahead -= ahead[np.searchsorted(log.horizon, log.horizon)]  # count from the horizon's start
    sold = np.empty_like(units)
    sold[queue] = (capacity - ahead).clip(0, units)
    return sold
