"""What was read but could be a misreading, or was left out but could change the answer."""

import math
import re
from collections.abc import Iterator
from statistics import NormalDist

from mrbcm.planner.options import option
from mrbcm.planner.reader import headings
from mrbcm.planner.reader.headings import SPREADS, has, meaning, plainly, strange, words
from mrbcm.planner.reader.table import Table
from mrbcm.planner.reader.values import WHAT
from mrbcm.reading.cells import is_broken
from mrbcm.reading.numbers import is_number, number
from mrbcm.scenario import Scenario

# In a title or a remark, or alone above a heading.
_QUALIFIER = re.compile(
    r"(?i)demand\b[^,;.]{0,20} (per|a|each) (day|week|month|period)|in thousands"
    r"|(daily|weekly|monthly|cumulative)( mean| average)?( demand|$)"
)
_DISTRIBUTION = re.compile(r"(?i)log.?normal|uniform|gamma|.*binomial|exponential|triangular")


def of(table: Table, scenario: Scenario, periods: float | None) -> list[str]:
    """Every doubt, as a sentence or two that say what to do."""
    found = [*_headings(table), *_unused(table), *_totals(table, scenario, periods)]
    found += _horizon(table, scenario) if periods is None else []
    return [*found, *_classes(table, scenario), *table.doubts]


def _headings(table: Table) -> Iterator[str]:
    """Words that could change what a column means."""
    units = {word.rstrip("s") for word in words(table.heading("mean"))}  # "per crate", "(crates)"
    units &= set(re.findall(r"per (\w+)", " ".join(words(table.heading("revenue")))))
    for role in [role for role in table.roles if role != "name"]:
        heading = table.heading(role)
        unknown = " ".join(w for w in strange(heading, role) if w.rstrip("s") not in units)
        if how := headings.distortion(heading):
            yield f"{heading!r} was read as it stands, but {how}."
        elif unknown and role not in table.told:
            yield (
                f"{heading!r} was read as the {WHAT[role]}, but {unknown!r} in it was not "
                f"understood. If the reading is right, say so with {table.option(role, role)}; "
                "if not, give another role or column, or correct the numbers."
            )


def _horizon(table: Table, scenario: Scenario) -> Iterator[str]:
    """Signs that the demand is not the whole horizon's: in a heading, a title or its size."""
    heading, total = table.heading("mean"), sum(scenario.means)
    others = [str(c) for k, row in table.grid.rows.items() if k not in table.classes for c in row]
    signs = [h for r in ("mean", *SPREADS) if headings.is_timed(h := table.heading(r))]
    signs += [h for h in others if _QUALIFIER.search(h) and h not in " ".join(table.header)]
    if 0 < total < (scenario.capacity if has(heading, "rate lambda λ") else 1.001):
        signs.append(f"{heading}: {total:g} in all")
    if signs:
        yield (
            f"The file says {signs[0][:80]!r}, but its numbers were taken as they stand, for the "
            "whole horizon. If demand is per period, give the number of periods in the horizon "
            f"with {option(table.caller, 'periods')}, even if it is 1."
        )


def _unused(table: Table) -> Iterator[str]:
    """Columns that have no role, but could have had one."""
    for k in table.unused:
        if _could_matter(table, k):
            title = repr(table.heading(k)) if table.heading(k) else f"Column {k + 1}"
            yield (
                f"{title} was not used. If it is the revenue, "
                f"mean, sd, variance or cv, use {table.option('ROLE', k)}; if it is another class, "
                "give that a row. The plan has one capacity, one currency and Poisson or normal "
                "demand: work costs, no-shows and the like into the revenues and demands."
            )


def _could_matter(table: Table, k: int) -> bool:
    heading, cells = table.heading(k), [str(cell) for cell in table.column(k) if cell != ""]
    role, count = meaning(heading), len(table.classes)
    if has(heading, "currency capacity") or headings.names_a_problem(heading):
        return len(set(cells)) > 1
    if role in table.told and count > 1:  # the user passed it over
        return False
    if role in SPREADS and cells:
        return not table.roles.keys() & SPREADS or bool(strange(heading, role))
    is_index = k < 2 and table.counts_rows(k)
    adds_nothing = (
        plainly(heading, "name" if role == "name" else "aside")
        or (is_index and role is None and not headings.is_timed(heading))
        or (role in table.roles and headings.is_running(heading))
        or (has(heading, "total expected") and has(heading, "revenue"))
    )
    numbers = sum(bool(number(str(c).lstrip("±")).values) or is_broken(c) for c in table.column(k))
    is_numeric = 2 * numbers >= len(cells) > 0
    return (is_numeric and not adds_nothing) or any(map(_DISTRIBUTION.fullmatch, cells))


def _totals(table: Table, scenario: Scenario, periods: float | None) -> Iterator[str]:
    """A bare "Revenue" may be a total if it gives whole prices, or is large and fits demand."""
    heading, pairs = table.heading("revenue"), zip(scenario.revenues, scenario.means, strict=True)
    sold = [(revenue, mean / (periods or 1)) for revenue, mean in pairs if revenue or mean]
    is_settled = "revenue" in table.told or "booking_limit" in table.header  # or we wrote the file
    if is_settled or has(heading, "price fare rate tariff adr r per unit"):
        return
    if len(sold) < 2 or not all(0 < 5 * mean <= revenue for revenue, mean in sold):
        return
    prices = [revenue / mean for revenue, mean in sold]
    whole, cents = (all(math.isclose(p, round(p, digits)) for p in prices) for digits in (0, 2))
    least, rises = min(sold)[0], max(sold)[1] > min(sold)[1]
    if whole or (least >= 3000 and (cents or rises)):
        yield (
            f"{heading!r} was read as the revenue per unit, but looks like each class's total. The "
            f"prices may be {', '.join(f'{p:.6g}' for p in prices[:-1])} and {prices[-1]:.6g}: "
            f"enter those, or if it is per unit, say so with {table.option('revenue', 'revenue')}."
        )


def _classes(table: Table, scenario: Scenario) -> Iterator[str]:
    """Classes that may be missing, or be no class, or not act as they were given."""
    if table.grid.hidden:
        yield table.grid.hidden
    for line in table.grid.rows:
        if line < table.line and all(is_number(table.cell(line, r)) for r in ("revenue", "mean")):
            yield f"Above the headings, {table.row(line)} looks like a class, but was skipped."
    columns = (scenario.revenues, scenario.means)
    if scenario.classes > 2 and all(math.isclose(sum(c), 2 * c[-1]) for c in columns):
        place = table.row(table.classes[-1]).capitalize()
        yield f"{place} is the sum of the other classes, but was read as a class."
    for name, mean, sd in zip(scenario.names, scenario.means, scenario.sds or (), strict=False):
        acts = mean * NormalDist().cdf(mean / sd) + sd * NormalDist().pdf(mean / sd) if sd else mean
        if acts >= max(1.25 * mean, mean + 1):
            yield (
                f"Normal demand is cut off at zero, so the mean of {name!r}, {mean:g}, acts as "
                f"{acts:.2f}. Check its sd, {sd:g}, or leave out the sds for Poisson demand."
            )
    if table.grid.guessed and not "".join(scenario.names).isascii():
        yield (
            f"The encoding, {table.grid.guessed}, is a guess. If a name looks wrong, "
            "set the encoding option or save the file as CSV UTF-8."
        )
