"""`make plan`: run chapter 8 on a user's file, and leave a report and the levels."""

import html
import re
import tempfile
from pathlib import Path
from string import Template
from typing import Any

import nbformat
from nbconvert import HTMLExporter

from mrbcm import checks
from mrbcm.engine.nesting import NESTINGS
from mrbcm.planner.choice import ORDERS, checked_policy
from mrbcm.planner.command import parsed, read_given
from mrbcm.planner.plan import checked_size
from mrbcm.report.notebook import checksum
from mrbcm.report.writing import check_target
from tools.command import NOTEBOOKS, OUTPUTS, delivered, output_folder, tagged, variable
from tools.execute import execute
from tools.launcher import TARGETS

PAGE = Template(Path(__file__).with_name("report.html").read_text("utf-8"))


def report(notebook: nbformat.NotebookNode, title: str) -> str:
    """A page with the notebook's prose and results, and nothing to fetch."""
    notebook.cells = [cell for cell in notebook.cells if not tagged(cell, "not-in-report")]
    exporter = HTMLExporter(template_name="basic", exclude_input=True, exclude_output_prompt=True)
    return PAGE.substitute(title=html.escape(title), body=exporter.from_notebook_node(notebook)[0])


def check(file: Path, given: dict[str, Any]) -> None:
    """Refuse at once whatever the notebook would refuse later."""
    checks.one_of(given.get("nesting", "standard"), "nesting rule", NESTINGS)
    checks.one_of(given.get("arrivals", "mixed"), "arrival order", ORDERS)
    checked_policy(given.get("policy"))
    checked_size(read_given(file, given).scenario, given.get("replications"))


def main() -> None:
    """Check the input here, where an error is one line, and only then start the notebook."""
    typed = {name.lower(): variable(name) for name in TARGETS["plan"].takes.split()}
    named, _ = typed.pop("file"), typed.pop("out")
    if not named or not typed["capacity"]:
        raise ValueError("give a file and a capacity: make plan FILE=classes.csv CAPACITY=120")
    file, given = Path(named).expanduser(), parsed(typed, "make")
    check(file, given)

    # Other numbers or options get another folder, so that no earlier plan is lost.
    stem = re.sub(r"\W+", "-", file.stem)[:40].strip("-") or "plan"
    mark = checksum(file.read_bytes() + repr(given).encode())[:6]
    folder = output_folder(OUTPUTS / "plans" / f"{stem}-{given['capacity']}-{mark}")
    for name in ("report.html", "levels.csv"):
        check_target(folder / name, source=file)

    print("Working out the plan and its report ...", flush=True)
    with delivered(folder) as scratch, tempfile.TemporaryDirectory() as exhibits:
        parameters = given | {"file": str(file.absolute())}
        notebook = execute(NOTEBOOKS / "08_plan.ipynb", parameters, Path(exhibits))
        page = report(notebook, f"Booking limits for {file.name}")
        (scratch / "report.html").write_bytes(page.encode("utf-8", "replace"))
        (scratch / "levels.csv").write_bytes(Path(exhibits, "tables/plan_levels.csv").read_bytes())
    print(f"The report is {folder / 'report.html'}, and the levels are in levels.csv beside it.")
