"""A log of real orders and their cancellations, in the sequence in which they came."""

import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from mrbcm.evaluation import columns

REQUIRED, OPTIONAL = ("horizon", "time", "class"), ("revenue", "units", "cancelled")


class Log:
    """Each array has an entry per order and per cancellation, sorted by horizon and moment.

    It is made from columns with an entry per order: one for each array that is not worked out
    here, and the moments `booked` and `cancelled` (NaN for none).
    """

    def __init__(self, horizons: pd.Index, names: Sequence[str], **column: np.ndarray) -> None:
        units, cancelled = column["units"], column["cancelled"]
        gone = np.flatnonzero(~np.isnan(cancelled))
        rows = np.append(np.arange(len(units)), gone)
        # The sort is stable, so at equal moments orders go by row, and before cancellations.
        turn = np.lexsort((np.append(column["booked"], cancelled[gone]), column["horizon"][rows]))
        rows, position = rows[turn], np.empty_like(turn)
        position[turn] = np.arange(len(turn))

        self.horizons, self.names = horizons, names  # the horizons' labels, and the classes'
        self.horizon = column["horizon"][rows]  # a position in `horizons`
        self.order_class = column["order_class"][rows]  # a position in `names`
        self.time = column["time"][rows]
        self.price = column["price"][rows] if "price" in column else None
        self.early = column["early"][rows]  # whether it came before there was a plan
        # The share of the units held that is expected back, if a backtest has worked it out.
        self.returning = column["returning"][rows] if "returning" in column else None
        self.units = np.append(units, -units[gone])[turn]  # below 0 for a cancellation
        self.kept = (units * np.isnan(cancelled))[rows]  # 0 if it is ever cancelled
        self.order = position[rows]  # its own position, or that of the order that it cancels

    def total(self, units: np.ndarray) -> np.ndarray:
        """Add up some units of each order, by class and horizon."""
        totals = np.zeros((len(self.names), len(self.horizons)), np.int64)
        np.add.at(totals, (self.order_class, self.horizon), units)
        return totals


def checked_log(orders: pd.DataFrame, names: Sequence[str] | None = None) -> Log:
    """The caller's orders as a Log, with the classes in `names`, or else those that occur."""
    columns.check_frame(orders, "orders", REQUIRED, OPTIONAL)
    horizon, horizons = columns.labels(orders["horizon"])
    order_class, names = columns.classes(orders["class"], names)
    columns.require(orders["class"], order_class >= 0, f"one of the scenario's classes, {names}")
    time = columns.numbers(orders["time"])
    columns.require(orders["time"], (time >= 0) & (time <= 1), "a number from 0 to 1")
    given = {"horizon": horizon, "order_class": order_class, "time": time, "booked": time}
    given["units"], given["early"] = columns.counts(orders, "units"), np.zeros(len(orders), bool)
    if "revenue" in orders:
        given["price"] = columns.prices(orders["revenue"], "orders")

    cancelled = np.full(len(orders), np.nan)
    if "cancelled" in orders:
        cancelled = columns.numbers(orders["cancelled"])
        in_turn = np.isfinite(cancelled) & (cancelled >= time)
        when = "a time no earlier than the order's own, or NaN if it was kept"
        columns.require(orders["cancelled"], in_turn | orders["cancelled"].isna().to_numpy(), when)
        if (late := cancelled >= 2).any():
            doubt = "looks like a placeholder, but counts as cancelled", "Put NaN if it was kept"
            warnings.warn(columns.fault(orders["cancelled"], late, *doubt), stacklevel=3)
    return Log(horizons.rename("horizon"), names, cancelled=cancelled, **given)
