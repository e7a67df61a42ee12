"""Run one notebook with papermill, so that the same inputs give the same bytes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill

CELL_TIMEOUT = 3600  # seconds; papermill's default is to wait for ever


def parameter_names(path: Path) -> set[str]:
    """The names in a notebook's parameters cell."""
    return set(papermill.inspect_notebook(str(path)))


def execute(path: Path, parameters: Mapping[str, Any], folder: Path) -> nbformat.NotebookNode:
    """Run a notebook, with its tables and figures going to `folder`."""
    # papermill only warns about a name that it does not know.
    if unknown := set(parameters) - (known := parameter_names(path)):
        raise ValueError(
            f"{path} has no parameter {min(unknown)}; it has {', '.join(sorted(known))}"
        )
    try:
        notebook = papermill.execute_notebook(
            str(path),
            None,
            parameters={**parameters, "output_dir": str(folder.resolve())},
            cwd=str(path.parent),  # as in JupyterLab and under nbval
            execution_timeout=CELL_TIMEOUT,
            progress_bar={"desc": path.stem, "ncols": 79, "mininterval": 1},
            extra_arguments=["--log-level=CRITICAL"],
        )
    except papermill.PapermillExecutionError as error:
        cause = f"{error.ename}: {error.evalue}"
        raise ValueError(f"{path} failed in cell {error.exec_count}. {cause}") from None
    return _tidy(notebook, parameters)


def _tidy(notebook: nbformat.NotebookNode, parameters: Mapping[str, Any]) -> nbformat.NotebookNode:
    """Drop timings, random ids, scratch paths and the Python version; number the cells from 1."""
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    cells, count = [], 0
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.tags:
            if not parameters:
                continue
            cell.id = "injected-parameters"
            cell.source = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
        cell.metadata = {k: v for k, v in cell.metadata.items() if k in ("tags", "jupyter") and v}
        if cell.get("execution_count"):
            count += 1
            for part in (cell, *cell.outputs):
                if "execution_count" in part:
                    part.execution_count = count
        cells.append(cell)
    notebook.cells = cells
    return notebook
