"""Bookings as a hotel or a carrier keeps them, checked, and cut into an order for each night.

Moments are counted in days since 1970, so a whole number is a midnight.
"""

import datetime
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mrbcm import checks
from mrbcm.evaluation import columns

REQUIRED, OPTIONAL = ("arrival", "booked", "revenue"), ("class", "nights", "units", "cancelled")
DATES, MOST_NIGHTS = ("arrival", "booked", "cancelled"), 10_000
SWAPPED = "Day and month may be swapped: read the dates with pd.to_datetime(..., format=...)"
ZONE = ".dt.tz_convert('Europe/Lisbon'), with your own time zone"


class Export(NamedTuple):
    """The caller's bookings as they were understood. Only rows in the windows are checked."""

    days: pd.DataFrame  # every row's dates in days, and its nights
    windows: dict[str, pd.DatetimeIndex]
    rows: pd.DataFrame  # those with a night in a window, as they were given
    stays: pd.DataFrame  # the same by position, in days, with their classes as plain names
    unused: list[pd.Series]  # their other columns, with objects as text
    swapped: bool  # whether day and month look swapped, judged on every row


def checked_bookings(bookings: pd.DataFrame, windows: dict[str, pd.DatetimeIndex]) -> Export:
    """Find the bookings that have a night in a window, and check them."""
    columns.check_frame(bookings, "bookings", REQUIRED, OPTIONAL)
    dates = {name: _dates(bookings.get(name, pd.Series(pd.NaT, bookings.index))) for name in DATES}
    columns.require(bookings["arrival"], dates["arrival"].notna(), "a date", columns.FILL_IN)
    zone = next((column.tz for column in dates.values() if column.tz), None)
    days = pd.DataFrame({name: _days(column, zone) for name, column in dates.items()})
    days["arrival"] = np.floor(days["arrival"])
    days["nights"] = np.fmax(columns.numbers(bookings["nights"]), 1) if "nights" in bookings else 1
    inside = np.any([_overlap(days, window)[1] for window in windows.values()], axis=0)

    if not bookings.index.is_unique:  # a message could not name one of the rows by its index
        bookings = bookings.reset_index(drop=True).rename_axis("position")
    rows, stays = bookings[inside], days[inside].reset_index(drop=True)
    arrival, booked, cancelled = (stays[name].to_numpy() for name in DATES)
    columns.require(rows["booked"], ~np.isnan(booked), "a date", columns.FILL_IN)
    swapped = SWAPPED if _swapping_helps(days) else ""
    cure = swapped or f"If it was keyed in late, set it to 'arrival'. If it is in UTC, use {ZONE}"
    columns.require(rows["booked"], booked < arrival + 1, "no later than 'arrival'", cure)
    if "cancelled" in rows:
        # A bare date says nothing of the hour, and in autumn the clocks go back by one.
        in_turn = ~(cancelled < booked - 1 / 24) | (cancelled == np.floor(booked))
        cure = swapped or "Leave it empty if it is a placeholder, or else set it to 'booked'"
        columns.require(rows["cancelled"], in_turn, "no earlier than 'booked'", cure)
        stays["cancelled"] = np.maximum(booked, cancelled)
    stays["nights"], stays["units"] = columns.counts(rows, "nights"), columns.counts(rows, "units")
    stays["price"] = columns.prices(rows["revenue"], "bookings")
    if "class" in rows:
        code, names = columns.classes(rows["class"], None)
        stays["class"] = pd.Categorical([columns.plain(name) for name in names])[code]
    rest = [column for name, column in rows.items() if name not in REQUIRED + OPTIONAL]
    unused = [column.map(str, "ignore") if column.dtype.kind == "O" else column for column in rest]
    return Export(days, windows, rows, stays, unused, bool(swapped))


def _swapping_helps(days: pd.DataFrame) -> bool:
    """Whether swapping day and month, in some columns, mends most rows that are far out of turn."""

    def faults(arrival: pd.Series, booked: pd.Series, cancelled: pd.Series) -> int:
        return ((booked > arrival + 7) | (cancelled < booked - 7)).sum()

    if not (as_read := faults(days["arrival"], days["booked"], days["cancelled"])):
        return False
    readings = []
    for name in DATES:
        dates = pd.DatetimeIndex(days[name].to_numpy().astype("datetime64[D]"))
        months = np.where(dates.day <= 12, dates.day - dates.month, 0)
        readings.append((days[name], days[name] + months * 29.4))  # right to within three days
    return any(faults(*reading) < as_read / 2 for reading in product(*readings))


def _dates(column: pd.Series) -> pd.DatetimeIndex:
    """A column of dates. Text is refused, since 03/04 cannot be guessed."""
    if column.dtype.kind == "M" and not isinstance(column.dtype, pd.ArrowDtype):
        return pd.DatetimeIndex(column)
    cells = column.astype(object).where(column.notna(), None)
    real = [isinstance(cell, datetime.date | np.datetime64 | None) for cell in cells]
    cure = f"Convert it with pd.to_datetime(bookings[{column.name!r}], format=...)"
    if column.name == "cancelled":
        cure += "; in place of a flag, give the date of each cancellation, and NaT elsewhere"
    columns.require(column, np.array(real), "a date, not text or a number", cure)
    zones = cells.map(lambda cell: str(getattr(cell, "tzinfo", None)), na_action="ignore")
    cure = f"Use pd.to_datetime(bookings[{column.name!r}], utc=True){ZONE}"
    columns.require(column, zones.factorize()[0] <= 0, "in the time zone of the rows above", cure)
    unit = "datetime64[us]" if (zones == "None").any() else None  # nanoseconds end before 9999
    return pd.DatetimeIndex(cells, dtype=unit)


def _days(dates: pd.DatetimeIndex, zone: datetime.tzinfo | None) -> np.ndarray:
    """Dates as days, by the clock on the wall in one time zone."""
    local = dates.tz_convert(zone).tz_localize(None) if dates.tz else dates
    return (local.to_numpy() - np.datetime64(0, "D")) / np.timedelta64(1, "D")


def checked_window(window: Any, what: str) -> pd.DatetimeIndex:
    """Every night from a first date to a last."""
    try:
        ends = checks.sequence(window, what)
        dates = [datetime.datetime.fromisoformat(str(end)).date() for end in ends]
    except ValueError:
        dates = []
    if len(dates) != 2 or dates[0] > dates[1]:
        form = "its first night and its last, such as ('2024-07-01', '2024-08-31')"
        raise ValueError(f"{what} must be {form}; got {window!r}")
    if (dates[1] - dates[0]).days >= MOST_NIGHTS:
        raise ValueError(f"{what} may have {MOST_NIGHTS:,} nights at most; got {window!r}")
    return pd.date_range(*dates, name="horizon")


def day(night: pd.Timestamp) -> int:
    """A night as it is counted here."""
    return (night.date() - datetime.date(1970, 1, 1)).days


def date(days: float) -> str:
    """A moment as it is written in a message."""
    return str(np.datetime64(int(np.floor(days)), "D"))


def _overlap(stays: pd.DataFrame, window: pd.DatetimeIndex) -> tuple[np.ndarray, np.ndarray]:
    """Each stay's first night in the window, and how many it has there."""
    arrival, span = stays["arrival"].to_numpy(), (day(window[0]), day(window[-1]) + 1)
    first, end = arrival.clip(*span), (arrival + stays["nights"].to_numpy()).clip(*span)
    return first, (end - first).astype(int)


def by_night(stays: pd.DataFrame, window: pd.DatetimeIndex) -> pd.DataFrame:
    """An order for each night of a stay that lies in the window, under its booking's position."""
    first, nights = _overlap(stays, window)
    orders = stays.loc[stays.index.repeat(nights)]
    night = first[orders.index] + orders.groupby(level=0).cumcount().to_numpy()
    horizon = night.astype(int) - day(window[0])
    return orders.assign(horizon=horizon, ahead=night - orders["booked"].to_numpy())
