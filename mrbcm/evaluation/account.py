"""What a backtest took the bookings to mean, for their owner to check at a glance."""

import reprlib

import numpy as np
import pandas as pd

from mrbcm.evaluation.bookings import Export, date
from mrbcm.evaluation.run import Run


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
