"""`make`: run notebooks and move their results into place.

With a notebook as its argument, it makes that notebook's part of the paper's results. With
none, it runs the study at the parameters given to make, in a folder of its own.
"""

import sys
from pathlib import Path
from typing import Any

import nbformat

from mrbcm import SCENARIOS
from mrbcm.files.writing import staged
from mrbcm.report.notebook import chosen_scenarios
from tools import command
from tools.command import NOTEBOOKS, OUTPUTS
from tools.execute import execute, parameter_names


def reproduce(path: Path) -> None:
    """Run a notebook as it stands, and tell make which files came from it."""
    executed = Path("notebooks", path.name)
    with staged(OUTPUTS) as scratch:
        notebook = execute(path, {}, scratch)
        files = " ".join(str(OUTPUTS / f.relative_to(scratch)) for f in sorted(scratch.glob("*/*")))
        (scratch / "notebooks").mkdir()
        # With this rule, a result that is edited or deleted gets made again.
        rule = f"{OUTPUTS / executed}: {files}\n{files}:\n" if files else ""
        (scratch / executed).with_suffix(".d").write_text(rule, encoding="utf-8")
        nbformat.write(notebook, scratch / executed)


def vary() -> None:
    """Run the notebooks that the given parameters apply to."""
    parameters: dict[str, Any] = command.numeric_variables(capacity=0, replications=2, seed=0)
    if cases := command.variable("SCENARIOS"):
        chosen = chosen_scenarios(cases, 0)
        parameters["scenarios"] = "all" if list(chosen) == list(SCENARIOS) else " ".join(chosen)
    name = "_".join(f"{key}-{value}".replace(" ", "-") for key, value in parameters.items())
    folder = command.output_folder(OUTPUTS / "runs" / (name or "defaults"))

    study = {path.name[:2]: path for path in sorted(NOTEBOOKS.glob("0[1-7]_*.ipynb"))}
    asked = command.variable("NOTEBOOKS").replace(",", " ").split()
    if unknown := [number for number in asked if number.zfill(2) not in study]:
        raise ValueError(f"NOTEBOOKS has {unknown[0]!r}; choose from {' '.join(study)}")
    # The audit is all about the printed table, which has its own scenarios and capacity.
    off_the_print = (
        parameters.get("capacity", 300) != 300 or parameters.get("scenarios", "all") != "all"
    )

    runs = {}
    for path in [study[number.zfill(2)] for number in asked] or study.values():
        if off_the_print and path == study["05"]:
            print(f"Leaving out {path.name}: the printed tables do not apply.")
        else:
            runs[path] = {k: v for k, v in parameters.items() if k in parameter_names(path)}
    if unused := [key for key in parameters if not any(key in some for some in runs.values())]:
        raise ValueError(f"{unused[0].upper()} applies to none of the notebooks chosen")
    with staged(folder) as scratch:
        (scratch / "notebooks").mkdir()
        for path, some in runs.items():
            nbformat.write(execute(path, some, scratch), scratch / "notebooks" / path.name)
    print(f"Results are in {folder}")


if __name__ == "__main__":
    command.run(lambda: reproduce(Path(sys.argv[1])) if sys.argv[1:] else vary())
