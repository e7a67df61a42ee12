"""`make handouts`: the notebooks without their solutions for each group, and a key for each."""

import re
from pathlib import Path

import nbformat
import numpy as np
from nbformat import NotebookNode, v4

from mrbcm import checks
from mrbcm.files.writing import staged
from mrbcm.teaching.exercises import ANSWERS, Exercises
from tools import command
from tools.command import NOTEBOOKS, OUTPUTS


def tagged(cell: NotebookNode, tag: str) -> bool:
    """Whether a cell has a tag."""
    return tag in cell.metadata.get("tags", [])


def lessons() -> dict[str, NotebookNode]:
    """The notebooks that have exercises, by file name."""
    books = {path.name: nbformat.read(path, 4) for path in sorted(NOTEBOOKS.glob("0*.ipynb"))}
    return {name: nb for name, nb in books.items() if any(tagged(c, "exercise") for c in nb.cells)}


def question(cell: NotebookNode) -> str | None:
    """The number of an exercise that has a self-check."""
    found = re.match(r"\*\*(\d\.\d) ", cell.source)
    return found[1] if found and found[1] in ANSWERS else None


def handout(notebook: NotebookNode, seed: int, others: list[str]) -> NotebookNode:
    """A student's copy: the group's numbers, room to answer, and no solution."""

    def link(found: re.Match[str]) -> str:
        return found[0] if found[2] in others else found[1]

    cells = []
    for original in notebook.cells:
        if tagged(original, "solution"):
            continue
        cells.append(cell := nbformat.from_dict(original))
        if cell.cell_type == "markdown":  # a link to a page that the students lack becomes text
            cell.source = re.sub(r"\[([^\]]+)\]\(([^)]+\.(?:md|ipynb))\)", link, cell.source)
        if tagged(cell, "exercise-numbers"):
            cell.source = cell.source.replace("seed=0", f"seed={seed}")
            cell.outputs = [v4.new_output("display_data", {"text/plain": repr(Exercises(seed))})]
        if tagged(cell, "exercise"):
            number = question(cell)
            check = f'answer = ...\nexercises.check("{number}", answer)'
            cells.append(v4.new_code_cell(check if number else "# Your work"))
            cells[-1].id = f"{cell.id}-answer"
    return v4.new_notebook(cells=cells, metadata=notebook.metadata)


def key(notebooks: dict[str, NotebookNode], seed: int) -> str:
    """The group's numbers, and each exercise with its answer and its solution."""
    exercises = Exercises(seed)
    parts = [f"# Key for group {seed}", f"```text\n{exercises}\n```"]
    for notebook in notebooks.values():
        parts.append("#" + notebook.cells[0].source.splitlines()[0])
        for cell in notebook.cells:
            if tagged(cell, "exercise"):
                parts.append(cell.source)
                if number := question(cell):
                    right = np.atleast_1d(ANSWERS[number](exercises).right).round(2)
                    parts.append(f"**Answer: {', '.join(f'{value:g}' for value in right)}**")
            elif tagged(cell, "solution"):
                parts.append(re.sub(r"</?details>|<summary>.*</summary>", "", cell.source).strip())
    return "\n\n".join(parts) + "\n"


def main() -> None:
    """Write a folder for each seed, and the keys apart from them."""
    typed = command.variable("SEED").replace(",", " ").split() or ["1"]
    folder, notebooks = command.output_folder(OUTPUTS / "handouts"), lessons()
    files = {}
    for seed in [checks.typed_whole(text, "SEED") for text in typed]:
        files[Path("keys", f"group-{seed}.md")] = key(notebooks, seed)
        for name, notebook in notebooks.items():
            copy = handout(notebook, seed, list(notebooks))
            files[Path(f"group-{seed}", name)] = nbformat.writes(copy) + "\n"
    with staged(folder) as scratch:
        for path, text in files.items():
            if (folder / path).exists() and (folder / path).read_bytes() != text.encode():
                raise ValueError(
                    f"{folder / path} differs from a fresh copy, and may hold someone's work; "
                    "move it away, or set OUT to another folder"
                )
            (scratch / path).parent.mkdir(exist_ok=True)
            (scratch / path).write_bytes(text.encode())
    print(f"Each group has a folder in {folder}. Keep {folder / 'keys'} for yourself.")


if __name__ == "__main__":
    command.run(main)
