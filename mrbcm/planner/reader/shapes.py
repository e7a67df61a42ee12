"""Tables that are not a list of classes. Each is refused, with what it seems to be."""

import re
from collections import defaultdict

from mrbcm.planner.options import option
from mrbcm.planner.reader.headings import WORDS, distortion, has, meaning, names_a_problem, plainly
from mrbcm.planner.reader.table import Table
from mrbcm.reading.cells import FOR_A_LOG, Cell
from mrbcm.reading.numbers import is_number, roughly

_OUTCOMES = (
    "outcomes with probabilities, not classes. Give each class one row, with its revenue and the "
    "mean and sd of its demand"
)
_DATE = re.compile(r"\d{1,4}([-/. ])(\d\d?|[A-Za-z]{3})\1\d\d|[A-Za-z]+ \d\d?, \d{4}")
MANY_ROWS = 40  # more than the planner takes


def check_not_a_log(table: Table) -> None:
    """Refuse a log, by two of three signs: dates that vary, many rows, and no column of demand."""
    demands = [k for k in table.claims("mean") if any(map(is_number, table.column(k)))]
    if "mean" in table.told or any(has(table.header[k], "mean demand forecast") for k in demands):
        return
    columns = map(table.column, range(len(table.header)))
    is_dated = any(len({c for c in cells if _DATE.match(str(c))}) > 1 for cells in columns)
    if is_dated + (len(table.body) > MANY_ROWS) + (not demands) >= 2:
        raise table.refusal(f"the rows seem to be bookings, not classes. {FOR_A_LOG}")


def check_columns(table: Table) -> None:
    """Refuse a table that lacks a revenue or a mean, or whose numbers are not the plain values."""
    if missing := [role for role in ("revenue", "mean") if role not in table.roles]:
        problem = f"there is no column for the {' or the '.join(missing)}"
        if chances := [k for k in table.unused if _holds_chances(table, k)]:
            either = f"{_per_period(table, chances[0])}. Or they are " if "mean" in missing else ""
            problem += f". Under {table.header[chances[0]]!r} there seem to be {either}{_OUTCOMES}"
        elif missing == ["mean"] and len(table.unused) > 2:
            problem += ". If there is a column for each flight or night, plan each alone"
        raise table.refusal(problem)
    for role in table.roles:
        if role not in ("name", *table.told) and (how := distortion(table.heading(role))):
            raise table.refusal(how, role)


def check_rows(table: Table, periods: float | None) -> None:
    """Refuse rows that are outcomes, chances, pairs of classes or several problems."""
    for line in table.classes:
        if str(table.cell(line, "revenue")) == table.heading("revenue") != "":
            raise table.error(line, None, "a second table starts here. Plan each alone")
    for k in table.unused:
        if _weighs_outcomes(table, k):
            raise table.refusal(f"with {table.heading(k)!r}, the rows seem to be {_OUTCOMES}")
        is_fare = meaning(re.sub("(?i)discount", "", table.heading(k))) == "revenue"
        is_second = is_fare and "revenue" not in table.told and roughly(table.column(k)[0]) > 1
        if is_second and len(table.classes) == 1:
            raise table.refusal(
                f"there are two fares, {table.heading('revenue')!r} and {table.heading(k)!r}, and "
                "each class needs a row. For ample demand, enter a mean well above the capacity"
            )
    heading, means = table.heading("mean"), list(map(roughly, table.column("mean")))
    split = _splitting_column(table)
    fractions = 0 < max(means) < 1 and (sum(means) < 1.001 or split is not None)
    is_rate = fractions and has(heading, "rate arrival lambda λ period")
    if periods is None and (is_rate or has(heading, WORDS["chance"])):
        raise table.refusal(f"these seem to be {_per_period(table, 'mean')}", "mean")
    if split is not None:
        parts = len(set(table.column(split)) - {""})
        raise table.refusal(
            f"{table.heading(split)!r} splits the table into {parts} problems. "
            "Plan each alone, in a file of its own. If they all share one capacity, "
            "give each class its own name, in a column headed class, and delete this one"
        )


def _per_period(table: Table, column: str | int) -> str:
    return (
        "chances of an arrival per period, not demands. Give each class one row, with the sum of "
        "its chances as its mean demand, or for one steady chance a class use "
        f"{table.option('mean', column)} and give the number of periods with "
        f"{option(table.caller, 'periods')}"
    )


def _holds_chances(table: Table, k: int) -> bool:
    values = [value for value in map(roughly, table.column(k)) if value > 0]
    return _headed_as_chances(table.heading(k)) or (0 < max(values, default=0) < 1)


def _headed_as_chances(heading: str) -> bool:
    return plainly(re.sub(r"(?i)freq[a-z]*", "chance", heading), "chance")


def _weighs_outcomes(table: Table, k: int) -> bool:
    """Whether a column is headed as probabilities, or adds up to 1 over the rows of each price."""
    sums: dict[Cell, float] = defaultdict(float)
    for price, cell in zip(table.column("revenue"), table.column(k), strict=True):
        sums[price] += roughly(cell)
    headed = _headed_as_chances(table.heading(k))
    if len(sums.keys() - {""}) == len(table.classes):
        return headed and abs(sum(sums.values()) - 1) < 0.02
    add_up = any(all(abs(s / whole - 1) < 0.02 for s in sums.values()) for whole in (1, 100))
    return headed or (add_up and not (_named_apart(table) and table.claims("name")))


def _named_apart(table: Table) -> bool:
    return "name" in table.roles and len(set(table.column("name"))) == len(table.classes)


def _splitting_column(table: Table) -> int | None:
    """A column that is headed as flights or the like, or that sorts the rows into groups."""
    names, count = table.column("name"), len(table.classes)
    unheaded = [] if table.claims("name") or "name" not in table.roles else [table.roles["name"]]
    for k in unheaded + table.unused:
        groups = len(set(table.column(k)) - {""})
        one_each = groups == count and table.claims("name") and _named_apart(table)
        if groups > 1 and names_a_problem(table.heading(k)) and not one_each:
            return k
    for k in table.unused if any(names) and not _named_apart(table) else []:
        cells = table.column(k)
        if len(set(zip(cells, names, strict=True))) == count > len(set(cells)) and "" not in cells:
            return min([k, *unheaded])
    # Labels that are not headed as names, and that each cover several rows.
    return next((k for k in unheaded if 1 < len(set(names)) <= count / 2 and "" not in names), None)
