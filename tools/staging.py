"""Delivering many files at once: all of them, or none."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from mrbcm.report.writing import LOCKED, move, scratch_path


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only if the block ends without an error."""
    (scratch := scratch_path(folder)).mkdir()
    try:
        yield scratch
        _move_all(scratch, folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _move_all(scratch: Path, folder: Path) -> None:
    """Move every file, and if one cannot be moved, put back what the others replaced."""
    files = sorted(path for path in scratch.rglob("*") if path.is_file())
    with ExitStack() as undo:
        for file in files:
            target, old = folder / file.relative_to(scratch), scratch / secrets.token_hex(8)
            try:
                if target.is_file():
                    shutil.copy2(target, old)
            except PermissionError:
                raise ValueError(f"{target} {LOCKED}") from None
            move(file, target)
            undo.callback(partial(old.replace, target) if old.exists() else target.unlink)
        undo.pop_all()
