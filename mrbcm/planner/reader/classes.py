"""A user's table of classes, read into a Scenario. Nothing unclear is guessed in silence.

The steps: see the file as grids of cells (text, workbook), find the table and the roles of its
columns (layout, headings), refuse what is not a list of classes (shapes), account for every row
(rows), read the cells (values, numbers), and say what is still in doubt (doubts).
"""

import logging
import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mrbcm import checks
from mrbcm.planner.options import Caller
from mrbcm.planner.reader import doubts, layout, rows, shapes, values, workbook
from mrbcm.planner.reader.headings import ROLES, SPREADS
from mrbcm.reading import text
from mrbcm.reading.cells import FOR_A_LOG, Grid, tidy
from mrbcm.reading.numbers import MARKS
from mrbcm.scenario import Scenario

MOST_BYTES = 5_000_000


class Reading(NamedTuple):
    """A scenario, and how it was read, so that a misread can be seen."""

    scenario: Scenario
    notes: list[str]
    doubts: list[str]


def read_classes(
    path: str | os.PathLike[str],
    capacity: int,
    *,
    arrivals: str | Sequence[Sequence[float]] = "mixed",
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    periods: float | None = None,
) -> Scenario:
    """Read a CSV, TSV or xlsx table with a row per class.

    It needs a column of revenues per unit and one of mean demands, and may have names and a
    standard deviation. A `ValueError` names the line and column of anything wrong or ambiguous.
    What could be a misreading, or was left out but could change the answer, is logged as a
    warning on the `mrbcm` logger.

    Args:
        path: The file. It is only read.
        capacity: Units for sale.
        arrivals: As in `Scenario`.
        encoding: Such as "cp1250", for a file whose names come out wrong.
        decimal: "." or ",", for a file in which nothing else shows what 1,250 means.
        sheet: The name of the sheet, for a workbook with several class tables.
        columns: The heading of the column for a role, such as {"mean": "Nachfrage"}. The roles
            are name, revenue, mean, sd, variance and cv; "" leaves a role out.
        periods: The number of periods in the horizon, for a file that gives demand per period.
    """
    reading = read(Path(path), capacity, arrivals, encoding, decimal, sheet, columns, periods)
    for doubt in reading.doubts:
        logging.getLogger("mrbcm").warning("%s: %s", path, doubt)
    return reading.scenario


def read(
    path: Path,
    capacity: int,
    arrivals: str | Sequence[Sequence[float]] = "mixed",
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    periods: float | None = None,
    caller: Caller = "python",
) -> Reading:
    """As `read_classes`, with the account of what was read. Cures are worded for the `caller`."""
    if decimal is not None and decimal not in MARKS:
        raise ValueError(f"decimal must be '.' or ','; got {decimal!r}")
    if periods is not None and not (periods := checks.amount(periods, "periods")):
        raise ValueError("periods must be above 0: the number of periods in the horizon")
    capacity = checks.whole(capacity, "capacity")
    told = _checked_columns({} if columns is None else columns)
    table = layout.find_table(_grids(path, encoding, sheet), told, caller)
    shapes.check_columns(table)
    totals = rows.sort_rows(table)
    shapes.check_rows(table, periods)
    for role in table.roles.keys() & SPREADS:
        if set(table.column(role)) == {""}:
            del table.roles[role]

    found = values.numbers(table, decimal, capacity)
    for line in totals:
        rows.check_totals(table, line, found["mean"])
    names = values.names(table) if "name" in table.roles else None
    means, sds = found["mean"], values.sds(found)
    if periods is not None:
        table.notes.append(f"Demand was scaled to {periods:g} independent periods.")
        means = [mean * periods for mean in means]
        sds = sds and [sd * math.sqrt(periods) for sd in sds]
    scenario = Scenario(capacity, found["revenue"], means, names, sds, arrivals)

    used = [f"{role} from {table.heading(role)!r}" for role in ROLES if role in table.roles]
    notes = [f"Read {path.name} as {table.grid.form}: {', '.join(used)}."]
    if unused := [repr(heading) for heading in map(table.heading, table.unused) if heading]:
        notes.append(f"Columns not used: {', '.join(unused)}.")
    return Reading(scenario, notes + table.notes, doubts.of(table, scenario, periods))


def _checked_columns(columns: Mapping[str, str]) -> dict[str, str]:
    if not isinstance(columns, Mapping) or not all(isinstance(h, str) for h in columns.values()):
        raise ValueError(f"columns must map roles to headings, as {{'mean': 'D'}}; got {columns!r}")
    told = {checks.one_of(role, "role", ROLES): tidy(heading) for role, heading in columns.items()}
    if sum(bool(told.get(role)) for role in SPREADS) > 1:
        raise ValueError("give a column for only one of sd, variance and cv")
    return told


def _grids(path: Path, encoding: str | None, sheet: str | None) -> list[Grid]:
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise ValueError(
            f"{path} is over {MOST_BYTES / 1e6:g} MB, far more than a class table needs. "
            f"Save a file with one row per class. {FOR_A_LOG}"
        )
    if content.startswith(b"PK\x03\x04"):
        return workbook.grids(path, content, sheet)
    if content.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise ValueError(f"{path} is neither text nor a plain xlsx file. Save it as CSV or xlsx")
    if sheet is not None:
        raise ValueError(f"{path} is not a workbook, so it has no sheet {sheet!r}")
    return text.grids(path, content, encoding)
