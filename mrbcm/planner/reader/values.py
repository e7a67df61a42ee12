"""The classes' cells as names and numbers. A cell that is neither gets an error with its cure."""

import math
import re

from mrbcm.planner.reader.headings import WORDS, has
from mrbcm.planner.reader.table import Table
from mrbcm.reading.cells import Cell, Uncalculated, is_broken
from mrbcm.reading.numbers import MARKS, Number, number

WHAT = {
    "revenue": "revenue per unit",
    "mean": "mean demand",
    "sd": "standard deviation",
    "variance": "variance",
    "cv": "coefficient of variation",
}


def names(table: Table) -> list[str]:
    """The name of each class."""
    seen: dict[str, int] = {}
    for line in table.classes:
        if not (name := str(_cell(table, line, "name"))):
            raise table.error(line, "name", "the cell is empty. Name the class")
        if (first := seen.setdefault(name.casefold(), line)) != line:
            problem = f"{name!r} is on {table.row(first)} as well. Rename one, or merge the two"
            raise table.error(line, "name", problem)
    return list(map(str, table.column("name")))


def numbers(table: Table, decimal: str | None, capacity: int) -> dict[str, list[float]]:
    """The values of each role but the name."""
    roles = [role for role in table.roles if role != "name"]
    cells = {(k, role): _number(table, k, role, capacity) for k in table.classes for role in roles}
    priced = [(line, n.unit) for (line, role), n in cells.items() if n.unit and role == "revenue"]
    for line, currency in priced:
        if currency.casefold() != priced[0][1].casefold():
            problem = f"this is in {currency}, and {table.row(priced[0][0])} is in {priced[0][1]}"
            raise table.error(line, "revenue", f"{problem}. Use one currency")

    # One cell that makes sense under only one decimal mark, such as 45,5, settles the file.
    witness = next((at for at, n in cells.items() if len(n.values) == 1), None)
    mark = decimal or (next(iter(cells[witness].values)) if witness else None)
    for at, n in cells.items():
        if mark is None and n.ambiguous and not _plainly_a_point(table, *at):
            problem = (
                f"could be {max(n.values.values()):g} or {min(n.values.values()):g}. Set the "
                "decimal option to '.' or ',', or write it with no thousands separator"
            )
            raise table.error(*at, f"{table.cell(*at)!r} {problem}")
        if mark and mark not in n.values:
            why = "the decimal option" if decimal or not witness else table.row(witness[0])
            problem = f"does not fit the decimal {MARKS[mark]} of {why}. Use one mark throughout"
            raise table.error(*at, f"{table.cell(*at)!r} {problem}")
    values = {role: [cells[k, role].values[mark or "."] for k in table.classes] for role in roles}
    return values | {r: _from_percent(table, r, values[r]) for r in roles if _is_share(table, r)}


def sds(values: dict[str, list[float]]) -> list[float] | None:
    """The standard deviations, from whichever of sd, variance and cv was read."""
    if "variance" in values:
        return list(map(math.sqrt, values["variance"]))
    if "cv" in values:
        return [cv * mean for cv, mean in zip(values["cv"], values["mean"], strict=True)]
    return values.get("sd")


def _is_share(table: Table, role: str) -> bool:
    return role == "cv" or (role == "mean" and has(table.heading(role), WORDS["chance"]))


def _from_percent(table: Table, role: str, values: list[float]) -> list[float]:
    """A cv or a chance is in % if its heading says so, or if it is far too large otherwise."""
    heading = table.heading(role)
    bare = [k for k, cell in enumerate(table.column(role)) if values[k] and not number(cell).unit]
    large = any(values[k] > 3 for k in bare)
    if bare and large != has(heading, "%"):
        table.doubts.append(
            f"{heading!r} was read in %, so {values[bare[0]]:g} is {values[bare[0]] / 100:g}. "
            "To be sure, write each value with a % sign."
        )
    in_percent = bare if large or has(heading, "%") else []
    return [value / 100 if k in in_percent else value for k, value in enumerate(values)]


def _plainly_a_point(table: Table, line: int, role: str) -> bool:
    """Commas between cells go with decimal points, unless it is like 1.250 among 89 and 149."""
    text = str(table.cell(line, role))
    padded = re.search(r"\.\d\d0", text) and any("." not in str(c) for c in table.column(role))
    return table.grid.separator == "," and "." in text and not padded


def _cell(table: Table, line: int, role: str) -> Cell:
    cell = table.cell(line, role)
    if isinstance(cell, Uncalculated):
        cure = "Open the workbook in a spreadsheet, recalculate and save it"
        raise table.error(line, role, f"the formula in {cell} was never calculated. {cure}")
    if is_broken(cell) and role != "name":
        raise table.error(line, role, f"{cell} is a formula's error. Enter the {WHAT[role]}")
    return cell


def _number(table: Table, line: int, role: str, capacity: int) -> Number:
    cell = _cell(table, line, role)
    found, text = number(cell), str(cell)[:60]
    fits = _is_share(table, role) if "%" in found.unit else role == "revenue"
    if found.values and (fits or not found.unit):
        if min(found.values.values()) >= 0:
            return found
        raise table.error(line, role, f"{text!r} is negative. Enter a {WHAT[role]} of 0 or more")
    problem = f"{text!r} is not a plain number" if text else "the cell is empty"
    if found.values:
        problem += f": it is typed or formatted in {found.unit}"
    cure = f"Enter the {WHAT[role]}"
    if role == "sd" and found.unit == "%":
        cure += f", or if it is a share of the mean, use {table.option('cv', role)}"
    elif role == "mean" and re.search(r"(?i)[(\[~±]|\d ?(-|–|to) ?\d|normal|poisson|uniform", text):
        cure += " alone, and put the sd of any distribution but Poisson in a column headed sd"
    elif re.search(r"\d", text) and not re.match(r"[>≥]|.*\+$", text):
        cure += " alone, such as 45, and put any unit in the heading"
    elif role == "mean":
        ample = 2 * capacity + 100
        cure += f". If demand is ample, enter a mean well above the capacity, such as {ample}"
        cure += ", and 0 for its sd" if len(table.roles.keys() - {"name"}) > 2 else ""
    elif role != "revenue":
        poisson = table.option(role, None)
        cure += f". If demand is ample or certain, enter 0. For Poisson, use {poisson}"
    raise table.error(line, role, f"{problem}. {cure}")
