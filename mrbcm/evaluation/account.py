"""What a backtest tells the bookings' owner: what it took them to mean, and any doubt of that."""

import re
import reprlib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrbcm.evaluation.bookings import SWAPPED, Export, date, day
from mrbcm.evaluation.columns import fault
from mrbcm.evaluation.run import Run

# Outside these lie the years 1900, 1970, 2099 and 9999, and a stay of 999 nights.
REAL = {"arrival": (365, 36_500), "booked": (365, 36_500), "nights": (1, 730)}
GONE = re.compile(r"cancel(?!l?able|l?ation(?!.?date))|^cancell?ation$|cxl|no.?show|annul|storn")
NO = re.compile(r"n\w{0,3}|fals\w+|-|0|0\.0|")  # no, nein, false, or nothing
MANY_LOST = 0.1  # of the planning nights' units


def account(export: Export, past: pd.DataFrame, future: pd.DataFrame, run: Run) -> str:
    """The nights that the data covers, a column for each window, and what was not used."""
    first, last = map(date, export.days["arrival"].agg(["min", "max"]))
    plan = _window(export.windows["plan"], past, run)
    table = pd.DataFrame({"plan": plan, "test": _window(export.windows["test"], future, run)})
    unused = []
    for column in export.unused:
        few = column.dropna().unique() if column.nunique() <= 10 else []
        values = ", ".join(reprlib.repr(str(value)) for value in few)
        unused.append(f"{column.name!r} ({values})" if values else repr(column.name))
    read = f"Read {len(export.days):,} bookings, arriving from {first} to {last}"
    return f"{read}\n{table.to_string()}\nColumns not used: {', '.join(unused) or 'none'}"


def _window(nights: pd.DatetimeIndex, orders: pd.DataFrame, run: Run) -> dict[str, str]:
    units, price = orders["units"].to_numpy(), orders["price"].to_numpy()
    kept = units * orders["cancelled"].isna().to_numpy()
    nightly = np.bincount(orders["horizon"], kept)
    lines = {
        "Nights": f"{nights[0].date()} to {nights[-1].date()}",
        "Nights with guests": f"{np.count_nonzero(nightly):,} of {len(nights):,}",
        "Bookings": f"{orders.index.nunique():,}",
        "Room-nights": f"{units.sum():,}, {1 - kept.sum() / units.sum():.0%} cancelled",
        "Fullest night": f"{nightly.max():,.0f} rooms, capacity {run.scenario.capacity:,}",
    }
    for name in run.scenario.names:
        its = (orders["class"] == name).to_numpy() & (kept > 0)
        band = f" at {price[its].min():,.2f} to {price[its].max():,.2f}" if its.any() else ""
        lines[f"Class {name!r}"] = f"{kept[its].sum() / len(nights):,.1f} a night{band}"
    return lines


def doubts(
    bookings: pd.DataFrame, export: Export, past: pd.DataFrame, named: list[str], run: Run
) -> Iterator[str]:
    """What looks wrong in the `named` policies, dates, rows and classes, with cause and cure."""
    lost = np.average(past["cancelled"].notna(), weights=past["units"])
    if "DynamicDP" in named and lost >= MANY_LOST:
        yield (
            f"DynamicDP takes every booked unit for gone, but {lost:.0%} of the units for the "
            "nights of plan were cancelled, so it may refuse too many. Try BudgetRatio"
        )
    yield from _dates(bookings, export)
    yield from _rows(export)
    if run.scenario.classes == 1:
        yield "there is only one class to sell. Give each booking's own price, and use classes=3"
    for name in run.demand.columns[(np.array(run.scenario.means) > 0) & ~run.demand.any()]:
        cure = "If prices or names have changed, bring the plan's up to date; or use fewer classes"
        yield f"class {name!r} is planned for, but has no demand in test. {cure}"


def _dates(bookings: pd.DataFrame, export: Export) -> Iterator[str]:
    """These look at every row, since a wrong date may be what puts it outside the windows."""
    days, windows = export.days, export.windows
    for name, (least, most) in REAL.items():
        if (unreal := (days[name] < least) | (days[name] > most)).any():
            yield fault(bookings[name], unreal, "looks like a placeholder", "Mend or drop the row")
    if export.swapped:
        yield f"outside the windows, some rows have their dates out of turn. {SWAPPED}"
    first, last, latest = days["arrival"].min(), days["arrival"].max(), days["booked"].max()
    for what, nights in windows.items():
        outside = max(first - day(nights[0]), 0) + max(day(nights[-1]) - last, 0)
        if (share := min(outside / len(nights), 1)) > 1 / 4:
            cure = f"Check its years, and keep it within {date(first)} to {date(last)}"
            yield f"{share:.0%} of {what} lies outside the data, so demand is too low. {cure}"
    if day(windows["test"][-1]) > latest:
        cause = f"the test nights after {date(latest)}, the last date in 'booked', were still on"
        yield f"{cause} sale, so their demand is incomplete. End test by that date"


def _rows(export: Export) -> Iterator[str]:
    stays = export.stays
    long = stays[stays["nights"] > 1].groupby(["booked", "nights"]).size()
    alike = pd.util.hash_pandas_object(stays, index=False).value_counts()
    if _repeated(long, long.index.get_level_values("nights")):
        cure = "Put the row's own night in 'arrival' and drop 'nights', or keep one row per booking"
        yield f"there seems to be a row for each night, but each counts as a whole stay. {cure}"
    elif _repeated(alike, 2) or _repeated(alike, 3):
        cure = "Use drop_duplicates on the booking's number, and give a group's rooms as 'units'"
        yield f"most rows are there twice or more, and each counts as a booking. {cure}"
    if (late := stays["cancelled"] >= stays["arrival"] + stays["nights"]).any():
        cure = "If it is a placeholder or a check-out date, leave it empty"
        yield fault(export.rows["cancelled"], late, "is after the stay, so it pays nothing", cure)
    undated = stays["cancelled"].isna().to_numpy()
    cure = "Put their dates in 'cancelled'; a no-show's is its day of arrival"
    if undated.all():
        cure += ". With no dates, try both ends: dropping those rows assumes that they never held "
        cure += "a room, and dating them at arrival assumes that each held one until then"
    for column in export.unused:
        if (missed := _says_cancelled(column) & undated).any():
            yield fault(column, missed, "says cancelled, but with no date it counts as kept", cure)


def _repeated(sizes: pd.Series, times: pd.Index | int) -> bool:
    """Whether sets of like rows mostly come in multiples of `times`. Half may do so by chance."""
    return len(sizes) > 1 and (sizes == times).any() and (sizes % times == 0).mean() > 3 / 4


def _says_cancelled(column: pd.Series) -> np.ndarray:
    """The rows whose status says so. Under a heading that does, those with a yes or a date."""
    code, values = column.factorize()
    is_count = column.dtype.kind in "iuf" and (column > 1).any()
    is_flag = GONE.search(str(column.name).lower()) and not is_count
    # A status has few values, so there is no need to read every guest's name.
    texts = [str(value).strip().lower() for value in (values if is_flag else values[:50])]
    yes = [not NO.fullmatch(text) if is_flag else bool(GONE.match(text)) for text in texts]
    says = np.isin(code, np.flatnonzero(yes))
    return says & ~says.all()  # what every row says is no status
