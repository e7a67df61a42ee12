"""`make`: run notebooks and move their results into place.

With no parameters, it makes those of the paper's results that are out of date. With some, it
runs the study at those parameters, in a folder of its own.
"""

import json
import sys
from pathlib import Path

from mrbcm.report.writing import write
from tools.chapters import CHAPTERS, SAMPLED_BASELINE
from tools.command import OUTPUTS, deliver, delivered, variable
from tools.edits import digest
from tools.execute import as_bytes, execute, side_by_side
from tools.isolation import CACHE
from tools.launcher import TARGETS
from tools.vary import vary
from tools.verdict import verdict

SOURCES = ("mrbcm/**/*.py", "mrbcm/**/*.csv", "examples/*.csv", "tools/*.py", "requirements.lock")


def record(path: Path) -> Path:
    """The file that has the digests of what a notebook's last run read, and of what it wrote."""
    return CACHE / f"{path.stem}.json"


def inputs(path: Path) -> dict[str, str]:
    """What a notebook's results depend on. Content counts, since a file's time can be anything."""
    files = [path, *(file for pattern in SOURCES for file in Path().glob(pattern))]
    return {"python": sys.version} | {str(file): digest(file) for file in files}


def is_current(path: Path) -> bool:
    """Whether a notebook's inputs and results are still those of its last run."""
    if not record(path).exists():
        return False
    read, written = json.loads(record(path).read_bytes())
    return read == inputs(path) and all(digest(OUTPUTS / name) == written[name] for name in written)


def reproduce(path: Path) -> None:
    """Run a notebook as it stands, and record the run."""
    read = inputs(path)  # beforehand, so that an edit during the run makes it due again
    with delivered(OUTPUTS) as scratch:
        write(scratch / path, as_bytes(execute(path, {}, scratch)))
        names = [file.relative_to(scratch) for file in scratch.glob("*/*")]
    written = {str(name): digest(OUTPUTS / name) for name in names}  # a figure may have been kept
    write(record(path), json.dumps([read, written]).encode())


def accept(path: Path) -> None:
    """Put an executed notebook in place of the committed one, if that is the one that was run."""
    if not is_current(path):
        raise ValueError(f"{path} or its inputs changed during the run; type `make baseline` again")
    if digest(path) != digest(OUTPUTS / path):
        write(path, (OUTPUTS / path).read_bytes())
        read, written = json.loads(record(path).read_bytes())
        write(record(path), json.dumps([read | {str(path): digest(path)}, written]).encode())


def main(goal: str, jobs: str, force: str, *files: str) -> None:
    """Make the files that are named, or all of them. The goal is "all" or "baseline"."""
    if not files and any(map(variable, TARGETS["all"].takes.split())):
        return vary(int(jobs))
    if unknown := set(map(Path, files)) - {OUTPUTS / path for path in CHAPTERS}:
        raise ValueError(f"{min(unknown)} is not made from one of the chapters")

    paths = [path for path in CHAPTERS if OUTPUTS / path in map(Path, files)] or CHAPTERS
    if goal == "baseline":
        from tools import solutions  # it loads the exercises, which a plain `make` does without

        for path in paths:
            solutions.refresh(path)
    due = [path for path in paths if force == "True" or not is_current(path)]
    side_by_side(reproduce, due, int(jobs))
    for name in [] if due else files or ["Everything"]:
        print(f"{name} is up to date.")
    if goal == "baseline":
        for path in paths:
            accept(path)
        deliver(SAMPLED_BASELINE, (OUTPUTS / "tables" / SAMPLED_BASELINE.name).read_bytes())
    elif not files:
        print("", *verdict(OUTPUTS), sep="\n")
        print(f"\nThe tables and figures are in {OUTPUTS}, beside the executed notebooks.")
        print("Read the chapters with `make lab`, or as a site with `make book`.")
