"""What the targets share: their variables, and how they deliver results."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tools import edits, pictures
from tools.isolation import writable
from tools.staging import staged

NOTEBOOKS = Path("notebooks")
OUTPUTS = Path("outputs")


def variable(name: str) -> str | None:
    """A make variable. It comes through the environment, so no shell ever reads its text."""
    return os.environ.get(f"MRBCM_{name.upper()}") or None


def tagged(cell: Mapping[str, Any], tag: str) -> bool:
    """Whether a notebook's cell has a tag."""
    return tag in cell["metadata"].get("tags", [])


def output_folder(default: Path) -> Path:
    """OUT if it was given. It may not be where the paper's results or the sources are."""
    folder = Path(variable("OUT") or default).expanduser()
    kept = [Path(), NOTEBOOKS, OUTPUTS, *(OUTPUTS / d for d in ("tables", "figures", "notebooks"))]
    if folder.resolve() in [path.resolve() for path in kept]:
        raise ValueError(f"OUT={folder} holds the paper's own files; choose another folder")
    return folder


@contextmanager
def delivered(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files all move to `folder` at the end, with no edit lost."""
    if folder.is_relative_to(OUTPUTS):
        writable(OUTPUTS)
    with staged(folder) as scratch:
        yield scratch
        pictures.keep_files(scratch, folder)
        edits.make_way(scratch, folder)


def deliver(path: Path, content: bytes) -> None:
    """Write one file in that way."""
    with delivered(path.parent) as scratch:
        (scratch / path.name).write_bytes(content)
