"""Writing results whole or not at all, with users' text kept as text."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if is_formula else cell

    cells = table.reset_index().map(inert).rename(columns=inert)
    return cells.to_csv(index=False, lineterminator="\n")


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only if the block ends without an error."""
    nearest = next(path for path in (folder, *folder.resolve().parents) if path.exists())
    if not nearest.is_dir():
        raise ValueError(f"{nearest} is a file, so results cannot go in it; choose a folder")
    # On the same disk as the destination, so that each move is a single step.
    scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=nearest))
    try:
        yield scratch
        for file in sorted(path for path in scratch.rglob("*") if path.is_file()):
            target = folder / file.relative_to(scratch)
            target.parent.mkdir(parents=True, exist_ok=True)
            file.replace(target)
    finally:
        shutil.rmtree(scratch)


def write(path: Path, content: bytes) -> None:
    """Write one file, whole or not at all."""
    with staged(path.parent) as scratch:
        (scratch / path.name).write_bytes(content)


def check_target(path: Path, source: Path) -> None:
    """Refuse, before any work is done, to write over the input or anything but a plain file."""
    if path.exists() and path.samefile(source):
        raise ValueError(f"{path} is the input file, and is never overwritten; choose another name")
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not a plain file; give the name of a file to write")
