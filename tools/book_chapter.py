"""A chapter as the site shows it: with its downloads and alt text, and without its widgets."""

import html
import re
from base64 import b64decode
from pathlib import Path

from nbformat import NotebookNode, v4

from tools.command import OUTPUTS, tagged

TABLE = re.compile(r"\*Table file\* `(.+?)`")  # what `Output` leaves for each table that it saves


def outputs(notebook: NotebookNode) -> list[NotebookNode]:
    """All that the cells display."""
    return [o for cell in notebook.cells for o in cell.get("outputs", []) if "data" in o]


def downloads(path: Path, notebook: NotebookNode) -> NotebookNode:
    """A cell that offers the notebook and its tables."""
    texts = "\n".join(output.data.get("text/plain", "") for output in outputs(notebook))
    tables = [f"[{name}](../outputs/tables/{name})" for name in dict.fromkeys(TABLE.findall(texts))]
    offer = f'Download <a href="{path.name}" download>this notebook</a>'
    offer += " and [run it](../downloads.md#run-a-chapter)."
    if tables:
        offer += f" Its {'tables' if tables[1:] else 'table'}: {', '.join(tables)}."
    return v4.new_markdown_cell(f"```{{container}} downloads\n{offer}\n```")


def take_figures(notebook: NotebookNode) -> dict[Path, bytes]:
    """Take out each figure as a file, and leave a picture that a tap enlarges.

    MyST would drop the caption that the notebook holds as the figure's alt text.
    """
    files = {}
    for output in outputs(notebook):
        if "alt" in (about := output.metadata.get("image/png", {})):
            name = output.data["text/plain"].removeprefix("Figure ")
            file = OUTPUTS / "figures" / f"{name}.png"
            files[file] = b64decode(output.data.pop("image/png"))
            address, alt = f"../{file.as_posix()}", html.escape(about["alt"])
            picture = f'<img src="{address}" alt="{alt}" width="{about["width"]}">'
            output.data["text/html"] = f'<a href="{address}">{picture}</a>'
    return files


def for_the_site(path: Path, notebook: NotebookNode) -> dict[Path, bytes]:
    """Change a chapter into its page, and give the figures that the page needs."""
    opening, *rest = (cell for cell in notebook.cells if not tagged(cell, "skip-execution"))
    notebook.cells = [opening, downloads(path, notebook), *rest]
    return take_figures(notebook)
