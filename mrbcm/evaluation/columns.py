"""The columns of a user's DataFrame, as arrays. An error names the column and the first bad row."""

import difflib
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mrbcm import checks

MOST_UNITS = 2**53  # in all; floats count exactly up to here
FILL_IN = "Fill it in or drop the row"


def check_frame(frame: Any, what: str, required: Sequence[str], optional: Sequence[str]) -> None:
    """A pandas DataFrame with some rows, each required column, and no known column twice."""
    if not isinstance(frame, pd.DataFrame):
        kind, cure = type(frame).__name__, ""
        if hasattr(frame, "to_pandas"):
            kind = f"{type(frame).__module__.partition('.')[0]} {kind}"
            cure = f". Pass {what}.to_pandas()"
        raise ValueError(f"{what} must be a pandas DataFrame; got a {kind}{cure}")
    if not len(frame):
        raise ValueError(f"{what} has no rows; it needs a row for each {what[:-1]}")
    headings = frame.columns.tolist()
    for name in (*required, *optional):
        if (count := headings.count(name)) > 1 or (name in required and not count):
            raise ValueError(f"{what} must have one column {name!r}; its columns are {headings}")
    for heading in headings:
        spelt = str(heading).strip().casefold()
        missing = [name for name in optional if name not in headings and name[0] == spelt[:1]]
        for name in difflib.get_close_matches(spelt, missing, cutoff=0.8):
            doubt = f"column {heading!r} is not used. Rename it {name!r} if it is that, or drop it"
            warnings.warn(doubt, stacklevel=4)


def require(column: pd.Series, good: np.ndarray, what: str, cure: str = "") -> None:
    """Raise an error unless every row is good."""
    if not good.all():
        raise ValueError(fault(column, ~good, f"must be {what}", cure))


def fault(column: pd.Series, bad: np.ndarray, what: str, cure: str) -> str:
    """Name the first bad row by its index, and by its position too if the index repeats."""
    rows = np.flatnonzero(bad)
    ((row, value),) = column.iloc[rows[:1]].items()
    position = "" if column.index.is_unique else f" (position {rows[0]})"
    others = f" (the first of {len(rows):,} such rows)" if len(rows) > 1 else ""
    place = f"column {column.name!r}, {column.index.name or 'row'} {row!r}{position}"
    return f"{place}: {what}; got {value!r}{others}{cure and '. '}{cure}"


def labels(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """Each row's position among the distinct labels, and those labels, sorted."""
    if str(column.dtype).startswith("dictionary"):  # Arrow's categories, which pandas cannot sort
        column = column.astype(object)
    if column.dtype == object:
        require(column, column.map(pd.api.types.is_hashable).to_numpy(bool), "a single label")
    code, found = column.factorize()
    require(column, code >= 0, "a label")
    try:
        order = found.argsort()
    except TypeError:  # labels of several kinds, such as dates and text
        order = np.argsort([repr(label) for label in found])
    meaning, _ = pd.Series([plain(label) for label in found[order]], dtype=object).factorize()
    first = np.unique(meaning, return_index=True)[1]
    return meaning[np.argsort(order)][code], found[order[first]]


def plain(label: Any) -> Any:
    """A label less what exports add by accident: spaces around it, and the .0 of 1.0."""
    if not isinstance(label, str | int | float):
        return label
    return re.sub(r"^(-?\d+)\.0+$", r"\1", str(label).strip())


def classes(column: pd.Series, names: Sequence[str] | None) -> tuple[np.ndarray, Sequence[str]]:
    """Each row's position in `names` (−1 if it has none), or else among the names that occur."""
    code, found = labels(column)
    spelt = [str(label) for label in found]
    require(column, np.array([bool(name.strip()) for name in spelt], bool)[code], "a name")
    if not names:
        names = sorted(set(spelt))
        if len({name.casefold() for name in names}) < len(names):
            warnings.warn(f"some classes differ only in their capitals: {names}", stacklevel=4)
    position = {key(name): i for key in (plain, str) for i, name in enumerate(names)}
    return np.array([position.get(n, position.get(plain(n), -1)) for n in spelt], int)[code], names


def numbers(column: pd.Series) -> np.ndarray:
    """A column as floats, with NaN for text, booleans, dates and whatever else is no number."""
    if column.dtype.kind in "iuf":
        return column.to_numpy(float, na_value=np.nan)
    return np.array([checks.as_float(value) for value in column], float)


def prices(column: pd.Series, frame: str) -> np.ndarray:
    """Finite numbers, 0 or more. The cure for text is code, in which the frame has this name."""
    price, what, cure = numbers(column), "a finite number, 0 or more", FILL_IN
    if texts := [cell for cell in column[np.isnan(price)] if isinstance(cell, str)]:
        mark = "," if any(re.search(r",\d\d?\D*$", text) for text in texts) else "."
        digits = rf"{frame}['revenue'].replace(r'^[^-(\d]+|\D+$|[^-(\d{mark}]', '', regex=True)"
        code = f"pd.to_numeric({digits}.replace(',', '.', regex=True))"
        cure = f"If {mark!r} is the decimal mark, convert the text with {code}"
        # One word among the prices makes text of them all, and it is the one to name.
        require(column, pd.to_numeric(column.astype(str), "coerce").notna().to_numpy(), what, cure)
    require(column, np.isfinite(price), what, cure)
    require(column, price >= 0, what, "Take a refund off its booking's price, and drop its row")
    return price


def counts(frame: pd.DataFrame, name: str) -> np.ndarray:
    """Whole numbers from 1 up, and all 1 if the frame has no such column."""
    if name not in frame:
        return np.ones(len(frame), np.int64)
    count = numbers(frame[name])
    whole = np.isfinite(count) & (count == np.floor(count))
    cure = f"Correct it, or drop the row if it has no {name}"
    require(frame[name], whole & (count >= 1), "a whole number, 1 or more", cure)
    countable = count.clip(max=MOST_UNITS).cumsum() < MOST_UNITS
    require(frame[name], countable, f"small enough to sum to less than {MOST_UNITS:.0e}")
    return count.astype(np.int64)
