"""A design in a file: a row for each scenario, with the columns of table1.csv."""

import re
from pathlib import Path
from typing import Any

from mrbcm import checks
from mrbcm.reading.numbers import MARKS, number
from mrbcm.reading.text import grids

HEADING = re.compile(r"case|capacity|(mean|revenue|sd)[1-9]\d?")
LAYOUT = "the headings are case, capacity, mean1…meanN, revenue1…revenueN and optionally sd1…sdN"


def design_rows(path: Path) -> dict[str, dict[str, Any]]:
    """The arguments of `Scenario` in each row, by the row's name."""
    rows, marks = _cells(path)
    design: dict[str, dict[str, Any]] = {}
    for line, row in rows.items():
        where = f"{path}, row {line}, column"
        if not (name := row.pop("case", "")) or name in design:
            raise ValueError(f"{where} case: each row needs a name of its own; got {name!r}")
        values = {key: _amount(cell, marks, f"{where} {key}") for key, cell in row.items()}
        design[name] = {}
        if "capacity" in values:
            design[name]["capacity"] = checks.whole(values.pop("capacity"), f"{where} capacity")
        classes = max((int(re.sub(r"\D", "", key)) for key in values), default=1)
        has_sds = any(key.startswith("sd") for key in values)
        for kind in ("mean", "revenue", "sd") if has_sds else ("mean", "revenue"):
            keys = [f"{kind}{i + 1}" for i in range(classes)]
            if empty := [key for key in keys if key not in values]:
                raise ValueError(f"{where} {empty[0]} is empty; the row needs up to {keys[-1]}")
            design[name][f"{kind}s"] = [values[key] for key in keys]
    return design


def _cells(path: Path) -> tuple[dict[int, dict[str, str]], list[str]]:
    """Each row's filled cells by heading, and the decimal marks that the file may be using."""
    for grid in grids(path, path.read_bytes(), None):
        rows = {n: [*map(str, r)] for n, r in grid.rows.items() if str(r[0])[:4] != "sep="}
        first = min(rows, default=0)
        if "case" in (headings := [cell.lower().replace(" ", "") for cell in rows.pop(first, [])]):
            break
    else:
        raise ValueError(f"{path} is not a CSV file with `case` in its first row; {LAYOUT}")
    if grid.fault:
        raise ValueError(f"{path}{grid.fault}")
    for heading in filter(None, headings):
        if not HEADING.fullmatch(heading) or headings.count(heading) > 1:
            raise ValueError(f"{path}, row {first}: {heading!r} is unknown or repeated; {LAYOUT}")
    for line, row in rows.items():
        if stray := [k for k, cell in enumerate(row) if cell and not any(headings[k : k + 1])]:
            raise ValueError(f"{path}, row {line}, column {stray[0] + 1} has no heading")
    named = {n: {h: c for h, c in zip(headings, r, strict=False) if c} for n, r in rows.items()}
    readings = [number(c).values for r in named.values() for h, c in r.items() if h != "case"]
    # A cell such as 2,5 shows the mark. Failing that, commas between cells imply a point.
    shown = [mark for values in readings if len(values) == 1 for mark in values]
    return named, shown[:1] or (["."] if grid.separator == "," else list(MARKS))


def _amount(cell: str, marks: list[str], where: str) -> float:
    found = number(cell)
    values = {found.values[mark] for mark in marks if mark in found.values}
    if found.values and not values:
        raise ValueError(f"{where} has {cell!r}, but other cells have a decimal {MARKS[marks[0]]}")
    if len(values) > 1:
        raise ValueError(f"{where}: is {cell} in thousands? Drop the mark if so, or else add a 0")
    return checks.amount(values.pop() if values and found.unit != "%" else cell, where)
