"""What handouts, keys and quizzes read from the chapters. They go by the cells' tags."""

import re

import nbformat
from nbformat import NotebookNode

from mrbcm.teaching.exercises import ANSWERS
from tools.chapters import CHAPTERS, numbered
from tools.command import tagged, variable

NUMBERS = re.compile(r"\bExercises\((?:seed\s*=)?([^()]*)\)")  # the call, and its seed


def chosen() -> dict[str, NotebookNode]:
    """The chapters that NOTEBOOKS names, or else all, by file name and in the book's order."""
    asked = CHAPTERS
    if typed := variable("NOTEBOOKS"):
        asked = sorted(set(numbered(typed.replace(",", " ").split() or [typed], CHAPTERS)))
    return {path.name: nbformat.read(path, 4) for path in asked}


def number(cell: NotebookNode) -> str | None:
    """The number in bold that starts an exercise, such as "2.1"."""
    found = re.match(r"\s*\*\*(\d+\.\d+)\b", cell.source)
    return found[1] if found and tagged(cell, "exercise") else None


def checked(cell: NotebookNode) -> str | None:
    """The number of an exercise, if the package has its key."""
    return number(cell) if number(cell) in ANSWERS else None


def numbers_cell(notebook: NotebookNode) -> NotebookNode | None:
    """The one cell that draws the exercises' numbers. Any other could disagree with a key."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    calls = [cell for cell in code for _ in re.findall(r"\bExercises\(", cell.source)]
    if not calls and not any(map(checked, notebook.cells)):
        return None
    if len(calls) == 1 and tagged(calls[0], "exercise-numbers") and NUMBERS.search(calls[0].source):
        return calls[0]
    raise ValueError(
        f'chapter "{title(notebook)}" must have `exercises = Exercises(seed=0)` once, '
        "with any seed, in a cell tagged exercise-numbers"
    )


def title(notebook: NotebookNode) -> str:
    """A chapter's number and title."""
    return notebook.cells[0].source.splitlines()[0].lstrip("# ")
