"""`make` with variables: the study at other parameters, in a folder of its own."""

import hashlib
import re
from pathlib import Path
from typing import Any

from mrbcm import SCENARIOS, Scenario, checks
from mrbcm.reading.design import chosen_policies, is_path, read_design, unlike_the_paper
from mrbcm.report.writing import write
from tools.chapters import CHAPTERS, numbered
from tools.command import OUTPUTS, delivered, output_folder, variable
from tools.execute import as_bytes, execute, parameter_names, side_by_side
from tools.verdict import verdict

LEAST = {"capacity": 0, "replications": 2, "seed": 0}  # the variables that are whole numbers
PAPERS_CAPACITY = SCENARIOS["A1"].capacity
ANY_DESIGN = ("03", "04")
Design = dict[str, Scenario]


def typed_parameters() -> tuple[dict[str, Any], Design]:
    """The variables as the notebooks' parameters, and the design that they stand for."""
    parameters: dict[str, Any] = {
        name: checks.typed_whole(text, name.upper(), least)
        for name, least in LEAST.items()
        if (text := variable(name))
    }
    scenarios, capacity = variable("SCENARIOS"), parameters.get("capacity", PAPERS_CAPACITY)
    design = read_design(scenarios or "all", capacity)
    if scenarios and is_path(scenarios):  # a kernel starts in notebooks/
        parameters["scenarios"] = str(Path(scenarios).expanduser().absolute())
        if "capacity" in parameters and design == read_design(scenarios, capacity + 1):
            raise ValueError(f"CAPACITY would not be used: each row of {scenarios} has its own")
    elif scenarios:
        parameters["scenarios"] = "all" if list(design) == list(SCENARIOS) else " ".join(design)
    if policies := variable("POLICIES"):
        parameters["policies"] = " ".join(chosen_policies(policies))
    return parameters, design


def folder_name(parameters: dict[str, Any], design: Design) -> str:
    """A design's file counts by its numbers too, so that an edited one gets a new folder."""
    named = dict(parameters)
    if is_path(file := named.get("scenarios", "")):
        stem = re.sub(r"\W", "-", Path(file).stem)[:40]
        named["scenarios"] = f"{stem}-{hashlib.sha256(repr(design).encode()).hexdigest()[:6]}"
    return "_".join(f"{k}-{v}".replace(" ", "-") for k, v in named.items()) or "defaults"


def why_not(path: Path, takes: set[str], parameters: dict[str, Any], design: Design) -> str | None:
    """The reason to leave out a chapter that takes these parameters, if there is one."""
    if path.name[:2] == "05" and design != SCENARIOS:
        return "the printed tables do not apply"
    if path.name[:2] not in ANY_DESIGN and "scenarios" in takes and unlike_the_paper(design):
        return f"it {unlike_the_paper(design)}"
    if "policies" in parameters and "policies" not in takes:
        return "it has its own policies"
    return None


def vary(jobs: int) -> None:
    """Run the notebooks that the given parameters apply to."""
    parameters, design = typed_parameters()
    folder = output_folder(OUTPUTS / "runs" / folder_name(parameters, design))

    study = [path for path in CHAPTERS if path.name[:2] not in ("08", "09")]
    asked = (variable("NOTEBOOKS") or "").replace(",", " ").split()

    runs = {}
    for path in numbered(asked or list("1234567"), study):
        takes = parameter_names(path)
        if reason := why_not(path, takes, parameters, design):
            print(f"Leaving out {path.name}: {reason}.")
        else:
            runs[path] = {k: v for k, v in parameters.items() if k in takes}
    if unused := [key for key in parameters if not any(key in some for some in runs.values())]:
        raise ValueError(f"{unused[0].upper()} applies to none of the notebooks chosen")
    with delivered(folder) as scratch:

        def run(path: Path) -> None:
            write(scratch / path, as_bytes(execute(path, runs[path], scratch)))

        side_by_side(run, runs, jobs)
        found = verdict(scratch)
    print(*found, f"Results are in {folder}", sep="\n")
