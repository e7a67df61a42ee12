"""Worked solutions that state their answers, which `make baseline` computes from their code."""

import io
import re
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from nbformat import NotebookNode

from mrbcm import checks
from mrbcm.report.writing import write
from mrbcm.teaching.exercises import Exercises
from tools import lessons
from tools.command import tagged
from tools.execute import as_bytes

CODE = re.compile(r"```python\n(.*?)```", re.S)
LEAD = "For the book's numbers, this gives"
STATED = re.compile(rf"\n\n{LEAD}(?: \*\*.*?\*\*\.|:\n\n```text\n.*?```)", re.S)


def in_words(answer: Any) -> str:
    """An answer of one number or several, to two decimals at most."""
    return ", ".join(f"{value:.10g}" for value in np.atleast_1d(answer).astype(float).round(2))


class Stating(Exercises):
    """Prints an answer where a student would be told that it is right."""

    def check(self, question: str, answer: Any) -> None:
        if (verdict := self.feedback(question, answer)) != "Right.":
            raise ValueError(f"the solution of exercise {question} fails its check: {verdict}")
        print(in_words(answer))


def without_answer(solution: str) -> str:
    """A solution's words and code alone, which hold for any group's numbers."""
    return STATED.sub("", solution)


def for_any_group(solution: str) -> str:
    """A solution that states an answer only if its code does not use a group's numbers."""
    code = "".join(CODE.findall(solution))
    return without_answer(solution) if re.search(r"\b(exercises|case)\b", code) else solution


def with_answer(solution: str, exercises: Exercises) -> str:
    """A solution in which each block of code is followed by what it prints."""
    names = {"exercises": exercises, "case": exercises.case}

    def stated(block: re.Match[str]) -> str:
        with redirect_stdout(io.StringIO()) as printed:
            exec(block[1], names)
        if not (text := printed.getvalue().rstrip()):
            return block[0]
        if re.fullmatch(r"[-\d., ]+", text):
            return f"{block[0]}\n\n{LEAD} **{text}**."
        return f"{block[0]}\n\n{LEAD}:\n\n```text\n{text}\n```"

    return CODE.sub(stated, without_answer(solution))


def with_answers(notebook: NotebookNode) -> NotebookNode:
    """Bring the stated answers of a chapter up to date."""
    numbers = lessons.numbers_cell(notebook)
    seed = lessons.NUMBERS.findall(numbers.source)[0] if numbers else "0"
    exercises = Stating(
        checks.typed_whole(seed, f'the exercises\' seed in "{lessons.title(notebook)}"')
    )
    for cell in notebook.cells:
        if tagged(cell, "solution"):
            cell.source = with_answer(cell.source, exercises)
    return notebook


def refresh(path: Path) -> None:
    """Do so in a chapter's file, which is left alone if they are up to date."""
    notebook = nbformat.read(path, 4)
    before = as_bytes(notebook)
    try:
        after = as_bytes(with_answers(notebook))
    except Exception as error:  # a solution's code can fail in any way
        raise ValueError(f"{path} has a solution that fails: {error!r}") from error
    if after != before:
        write(path, after)
