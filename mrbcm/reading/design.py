"""A design: the scenarios and the policies that Tables 2 and 3 are made for."""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from mrbcm import checks
from mrbcm.evaluation.policies import POLICIES
from mrbcm.paper import SCENARIOS
from mrbcm.reading.numbers import MARKS, number
from mrbcm.reading.text import grids
from mrbcm.scenario import Scenario

Scenarios = str | Path | Sequence[str] | Mapping[Any, Any]
ARGUMENTS = [field.name for field in fields(Scenario)]
HEADING = re.compile(r"case|capacity|(mean|revenue|sd)[1-9]\d?")
LAYOUT = "the headings are case, capacity, mean1…meanN, revenue1…revenueN and optionally sd1…sdN"


def read_design(scenarios: Scenarios, capacity: int) -> dict[str, Scenario]:
    """Scenarios by name. `capacity` serves the paper's rows, and rows that give none.

    `scenarios` is "all" or some names of Table 1, a mapping from names to the arguments of
    `Scenario`, or a CSV file that is laid out like table1.csv.
    """
    capacity = checks.whole(capacity, "capacity")
    if isinstance(scenarios, Path) or (isinstance(scenarios, str) and is_path(scenarios)):
        scenarios = _file_rows(Path(scenarios).expanduser())
    if isinstance(scenarios, Mapping):
        design = {str(name): _own(name, row, capacity) for name, row in scenarios.items()}
    else:
        names = SCENARIOS if scenarios == "all" else _names(scenarios, "scenario", SCENARIOS)
        design = {name: replace(SCENARIOS[name], capacity=capacity) for name in names}
    if not design:
        raise ValueError("there are no scenarios; give at least one")
    return design


def is_path(text: str) -> bool:
    """Whether text is meant as a file's name. No name in Table 1 has a dot or a slash."""
    return bool(re.search(r"[./\\]", text))


def _own(name: Any, row: Any, capacity: int) -> Scenario:
    if isinstance(row, Scenario):
        return row
    try:
        if not isinstance(row, Mapping) or not {"revenues", "means"} <= set(row):
            raise ValueError(f"it needs revenues and means, each a list; got {row!r}")
        for key in row:
            checks.one_of(key, "entry", ARGUMENTS)
        return Scenario(**{"capacity": capacity, **row})
    except ValueError as error:
        raise ValueError(f"scenario {name!r}: {error}") from None


def _file_rows(path: Path) -> dict[str, dict[str, Any]]:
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


def chosen_policies(policies: str | Sequence[str]) -> list[str]:
    """Policies' names, from a list or from text such as "MRBCMb EMSRb"."""
    if not (names := _names(policies, "policy", POLICIES)):
        raise ValueError("there are no policies; name at least one, such as MRBCMb")
    return names


def _names(given: Any, what: str, choices: Mapping[str, Any]) -> list[str]:
    names = given.replace(",", " ").split() if isinstance(given, str) else given
    names = checks.sequence(names, f"the choice of {what}")
    return list(dict.fromkeys(checks.one_of(name, what, choices) for name in names))


def unlike_the_paper(design: Mapping[str, Scenario]) -> str | None:
    """Why a design does not suit the chapters that are written for three classes, if it doesn't."""
    for name, s in design.items():
        if s.classes != 3:
            return f"needs three classes, and {name!r} has {s.classes}"
        if s.sds or s.arrivals != "mixed":
            return f"needs Poisson classes that book together, which {name!r} does not have"
        if not 0 < s.revenues[0] < s.revenues[1] < s.revenues[2]:
            return f"needs fares that rise from class 1 to class 3, which {name!r} does not have"
    return None


def with_progress(design: Mapping[str, Scenario], job: str) -> Iterator[tuple[str, Scenario]]:
    """A design's names and scenarios, with a line after every ten if there are over 20."""
    for done, item in enumerate(design.items()):
        if len(design) > 20 and done % 10 == 0:  # a kernel's own stderr reaches the terminal too
            print(f"{job}: {done} of {len(design)} scenarios done", file=sys.__stderr__, flush=True)
        yield item
