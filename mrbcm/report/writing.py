"""Writing results whole or not at all, with users' text kept as text."""

import secrets
from pathlib import Path
from typing import Any

import pandas as pd

LOCKED = "cannot be replaced; it is read-only, or open in another program"


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if is_formula else cell

    cells = table.reset_index().map(inert).rename(columns=inert)
    return cells.to_csv(index=False, lineterminator="\n")


def write(path: Path, content: bytes) -> None:
    """Write one file, whole or not at all."""
    scratch = scratch_path(path.parent)
    try:
        scratch.write_bytes(content)
        move(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def scratch_path(folder: Path) -> Path:
    """An unused name on the same disk as `folder`, so that a move into it is a single step."""
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is a file, so results cannot go in it; choose a folder")
    # Not tempfile: on Windows, its files stay private to their owner wherever they are moved.
    return nearest / f".unfinished-{secrets.token_hex(4)}"


def move(file: Path, target: Path) -> None:
    """Put a file in its place. Windows refuses to replace one that is open, say in Excel."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        file.replace(target)
    except PermissionError:
        raise ValueError(f"{target} {LOCKED}") from None


def check_target(path: Path, source: Path) -> None:
    """Refuse, before any work is done, to write over the input or anything but a plain file."""
    if path.exists() and path.samefile(source):
        raise ValueError(f"{path} is the input file, and is never overwritten; choose another name")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a plain file; give the name of a file to write")
