"""Plan on some nights of real bookings and replay later ones, with no look-ahead."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mrbcm import paper
from mrbcm.evaluation import columns
from mrbcm.evaluation.account import account, doubts
from mrbcm.evaluation.bookings import by_night, checked_bookings, checked_window, date, day
from mrbcm.evaluation.estimation import estimated, price_bands, returning
from mrbcm.evaluation.log import Log
from mrbcm.evaluation.policies import Policies, by_label
from mrbcm.evaluation.replay import ranked_names, replay, replayed
from mrbcm.evaluation.run import Run

__all__ = ["backtest", "replay"]  # `replay` was released under this path


def backtest(
    bookings: pd.DataFrame,
    capacity: int,
    plan: Sequence[Any],
    test: Sequence[Any],
    policies: Policies = paper.METHODS,
    *,
    nesting: str = "paper",
    stages: int = 1,
    classes: int | None = None,
) -> Run:
    """Plan on the nights of `plan`, and offer each policy the bookings for the nights of `test`.

    The plan exists from the day after its last night, and nothing later shapes it. Every policy
    takes the bookings made before then first come, first served. A stay is an order on each of
    its nights, and each night is sold alone. The result has a row for every night of `test`, and
    what was planned as its `scenario`. Print it, and check its account of what was read.

    Args:
        bookings: A row per booking, with the columns `arrival` and `booked` (dates), `class` and
            `revenue` (per unit and night). It may have `nights` and `units` (by default 1), and
            `cancelled` (a date, or NaT if it was kept).
        capacity: Units for sale on each night.
        plan, test: The first night and the last, as dates or as text such as "2024-07-31".
        policies, nesting: As in `replay`. BudgetRatio also counts on the units that will come
            back, at the rate seen on the nights of `plan` at the same lead time.
        stages: As in `estimate`. Each stage holds about an equal share of the plan's bookings.
        classes: In place of the column `class`, cut the plan's prices into this many bands.

    >>> nights = pd.to_datetime(["2024-06-01", "2024-06-01", "2025-06-01", "2025-06-01"])
    >>> bookings = pd.DataFrame({"arrival": nights, "class": ["Saver", "Flex"] * 2})
    >>> bookings["booked"] = nights - pd.to_timedelta([90, 0, 90, 0], unit="D")
    >>> bookings["revenue"] = [60, 150, 65, 160]
    >>> plan, test = ("2024-06-01", "2024-06-01"), ("2025-06-01", "2025-06-01")
    >>> run = backtest(bookings, 1, plan, test, ["FCFS", "EMSRb"])
    >>> run.scenario.revenues, run.revenue.loc["2025-06-01"].tolist()
    ((60.0, 150.0), [65.0, 160.0])
    """
    windows = {"plan": checked_window(plan, "plan"), "test": checked_window(test, "test")}
    planning_day = day(windows["plan"][-1]) + 1
    if day(windows["test"][0]) < planning_day:
        raise ValueError(f"test must start after plan's last night, {date(planning_day - 1)}")
    export = checked_bookings(bookings, windows)
    if (classes is None) != ("class" in bookings):
        raise ValueError("give either one column 'class', or classes=3 to cut the prices in three")
    past, future = (by_night(export.stays, window) for window in windows.values())
    # A cancellation that comes after the plan is made is not known to it.
    past["cancelled"] = past["cancelled"].where(past["cancelled"] < planning_day)
    kept = past[past["cancelled"].isna()].sort_values("ahead")
    for what, orders in {"plan": kept, "test": future}.items():
        if not len(orders):
            span = " to ".join(map(date, export.days["arrival"].agg(["min", "max"])))
            which = "booking that was kept" if what == "plan" else "booking"
            raise ValueError(f"no {which} has a night in {what}; column 'arrival' runs {span}")
    if classes is not None:
        past["class"] = future["class"] = price_bands(export.stays["price"], kept, classes)
    names = sorted(past["class"].unique())
    if classes is None:
        known = export.stays["class"].isin(names).to_numpy()
        seen = f"a class that was booked for the nights of plan, {names}"
        columns.require(export.rows["class"], known, seen, "Merge it into one, or widen plan")

    def log(orders: pd.DataFrame, window: pd.DatetimeIndex, names: list[str]) -> Log:
        rank = orders["class"].cat.set_categories(names).cat.codes.to_numpy(int)
        given = {name: values.to_numpy() for name, values in orders.items() if name != "class"}
        time, early = _clock(kept, orders["ahead"]), given["booked"] < planning_day
        return Log(window, names, order_class=rank, time=time, early=early, **given)

    scenario = estimated(log(past, windows["plan"], names), capacity, stages)
    policies = by_label(policies)
    named = [policy for policy in policies.values() if isinstance(policy, str)]
    if "BudgetRatio" in named:
        future["returning"] = returning(past, future["ahead"].to_numpy())
    offered = log(future, windows["test"], ranked_names(scenario))
    run = replayed(scenario, offered, policies, nesting)
    for doubt in doubts(bookings, export, past, named, run):
        warnings.warn(doubt, stacklevel=2)
    return replace(run, account=account(export, past, future, run))


def _clock(kept: pd.DataFrame, ahead: pd.Series) -> np.ndarray:
    """Lead times as times from 0 to 1: the share of the plan's units that had come by then.

    `kept` is sorted by lead time. Units with the very same lead time count half.
    """
    later = np.append(0, kept["units"].cumsum()) / kept["units"].sum()
    before, after = (later[kept["ahead"].searchsorted(ahead, side)] for side in ("left", "right"))
    return 1 - (before + after) / 2
