"""A log of real orders and their cancellations, in the sequence in which they came."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from mrbcm.evaluation import columns

REQUIRED, OPTIONAL = ("horizon", "time", "class"), ("revenue", "units", "cancelled")
MOST_UNITS = columns.MOST_UNITS


class Log(NamedTuple):
    """Each array has an entry per order. After `in_sequence`, a cancellation has one too."""

    horizons: pd.Index  # the labels
    names: Sequence[str]  # of the classes
    horizon: np.ndarray  # a position in `horizons`
    order_class: np.ndarray  # a position in `names`
    time: np.ndarray
    units: np.ndarray  # below 0 for a cancellation
    price: np.ndarray | None
    early: np.ndarray = np.zeros(0, bool)  # whether it came before there was a plan
    kept: np.ndarray = np.zeros(0, int)  # its units if it is never cancelled, or else 0
    order: np.ndarray = np.zeros(0, int)  # its own position, or that of the order that it cancels

    def total(self, units: np.ndarray) -> np.ndarray:
        """Add up some units of each order, by class and horizon."""
        totals = np.zeros((len(self.names), len(self.horizons)), np.int64)
        np.add.at(totals, (self.order_class, self.horizon), units)
        return totals

    def in_sequence(self, placed: np.ndarray, cancelled: np.ndarray) -> "Log":
        """Add the cancellations (NaN for none), and sort everything by horizon and moment."""
        gone = np.flatnonzero(~np.isnan(cancelled))
        rows = np.append(np.arange(len(placed)), gone)
        # The sort is stable, so at equal moments orders go by row, and before cancellations.
        turn = np.lexsort((np.append(placed, cancelled[gone]), self.horizon[rows]))
        rows, position = rows[turn], np.empty_like(turn)
        position[turn] = np.arange(len(turn))
        return self._replace(
            horizon=self.horizon[rows],
            order_class=self.order_class[rows],
            time=self.time[rows],
            units=np.append(self.units, -self.units[gone])[turn],
            price=None if self.price is None else self.price[rows],
            early=self.early[rows],
            kept=(self.units * np.isnan(cancelled))[rows],
            order=position[rows],
        )


def checked_log(orders: pd.DataFrame, names: Sequence[str] | None = None) -> Log:
    """The caller's orders as a Log, with the classes in `names`, or else those that occur."""
    columns.check_frame(orders, "orders", REQUIRED, OPTIONAL)
    horizon, horizons = columns.labels(orders["horizon"])
    order_class, names = columns.classes(orders["class"], names)
    columns.require(orders["class"], order_class >= 0, f"one of the scenario's classes, {names}")
    time = columns.numbers(orders["time"])
    columns.require(orders["time"], (time >= 0) & (time <= 1), "a number from 0 to 1")
    units = columns.counts(orders, "units")
    price = columns.prices(orders["revenue"], "orders") if "revenue" in orders else None

    cancelled = np.full(len(orders), np.nan)
    if "cancelled" in orders:
        cancelled = columns.numbers(orders["cancelled"])
        good = orders["cancelled"].isna().to_numpy() | (
            np.isfinite(cancelled) & (cancelled >= time)
        )
        when = "a time no earlier than the order's own, or NaN if it was kept"
        columns.require(orders["cancelled"], good, when)
        if (late := cancelled >= 2).any():
            doubt = "looks like a placeholder, but counts as cancelled", "Put NaN if it was kept"
            warnings.warn(columns.fault(orders["cancelled"], late, *doubt), stacklevel=3)
    early = np.zeros(len(orders), bool)
    log = Log(horizons.rename("horizon"), names, horizon, order_class, time, units, price, early)
    return log.in_sequence(time, cancelled)
