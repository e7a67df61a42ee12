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
from mrbcm.reading.design_file import design_rows
from mrbcm.scenario import Scenario

Scenarios = str | Path | Sequence[str] | Mapping[Any, Any]
ARGUMENTS = [field.name for field in fields(Scenario)]


def read_design(scenarios: Scenarios, capacity: int) -> dict[str, Scenario]:
    """Scenarios by name. `capacity` serves the paper's rows, and rows that give none.

    `scenarios` is "all" or some names of Table 1, a mapping from names to the arguments of
    `Scenario`, or a CSV file that is laid out like table1.csv.
    """
    capacity = checks.whole(capacity, "capacity")
    if not (design := dict(_scenarios(scenarios, capacity))):
        raise ValueError("there are no scenarios; give at least one")
    return design


def _scenarios(scenarios: Scenarios, capacity: int) -> Iterator[tuple[str, Scenario]]:
    if isinstance(scenarios, Path) or (isinstance(scenarios, str) and is_path(scenarios)):
        scenarios = design_rows(Path(scenarios).expanduser())
    if isinstance(scenarios, Mapping):
        return ((str(name), _own(name, row, capacity)) for name, row in scenarios.items())
    names = SCENARIOS if scenarios == "all" else _names(scenarios, "scenario", SCENARIOS)
    return ((name, replace(SCENARIOS[name], capacity=capacity)) for name in names)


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
