"""Several makes in one checkout. SQLite's locks work on every system, and end with their holder."""

import math
import sqlite3
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, suppress
from pathlib import Path

from tools.isolation import CACHE, can_write_in, writable

ALONE, SHARED = "BEGIN EXCLUSIVE", "BEGIN; SELECT * FROM sqlite_master"


def _take(name: str, how: str, patience: float) -> sqlite3.Connection:
    """A lock, which is held until it is closed. Wait some seconds for whoever is in the way."""
    file, start = writable(CACHE) / name, time.monotonic()
    while True:  # in short waits, since SQLite does not hear Ctrl-C
        try:
            with ExitStack() as on_failure:
                lock = on_failure.enter_context(closing(sqlite3.connect(file, timeout=0.2)))
                lock.executescript(how)
                on_failure.pop_all()
                return lock
        except sqlite3.Error as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise ValueError(f"{file} cannot be locked: {error}") from None
        if time.monotonic() - start >= patience:
            raise ValueError("another make is running here; wait for it to end, or stop it")


def installing() -> AbstractContextManager[object]:
    """One install at a time."""
    return closing(_take("installing", ALONE, patience=math.inf))


def cleaning() -> AbstractContextManager[object]:
    """Not during a run, which would lose the chapters that it has finished."""
    return closing(_take("working", ALONE, patience=0))


@contextmanager
def working() -> Iterator[None]:
    """Any number of runs at once. A checkout that is read-only, or has no locks, does without."""
    with ExitStack() as held:
        if can_write_in(Path()):
            writable(CACHE)  # say so now, and not after the work
            with suppress(ValueError):
                held.enter_context(closing(_take("working", SHARED, patience=10)))
        yield
