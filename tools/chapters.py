"""The notebooks that make up the study."""

from collections.abc import Sequence
from pathlib import Path

# Named one by one, so that a reader's altered copy of a notebook cannot overwrite the results.
NAMES = "00_primer 01_problem 02_emr_conditions 03_table2 04_table3 05_audit 06_optimum"
NAMES += " 07_assumptions 08_plan 09_classroom 10_bookings 11_overbooking 12_clock"
CHAPTERS = [Path("notebooks", f"{name}.ipynb") for name in NAMES.split()]

# The path through the book, by chapter number.
PARTS = {
    "Learn": (0, 1),
    "Replicate": (2, 3, 4, 5),
    "Judge": (6, 7),
    "Use": (8, 9, 10),
    "Go beyond": (11, 12),
}

# These start first, so that no core is left with a long one at the end.
SLOWEST = ("07", "05", "10", "06", "12", "04", "11", "09", "08", "03", "02")

# `make baseline` keeps this copy of a result table for tests/notebooks.py, which says why.
SAMPLED_BASELINE = Path("tests/data/assumptions.csv")


def numbered(words: Sequence[str], among: Sequence[Path]) -> list[Path]:
    """The chapters that the words of NOTEBOOKS name, as 3 or as 03."""
    paths = {path.name[:2]: path for path in among}
    if unknown := [word for word in words if word.zfill(2) not in paths]:
        numbers = " ".join(str(int(number)) for number in paths)
        raise ValueError(f"NOTEBOOKS has {unknown[0]!r}; choose from {numbers}")
    return [paths[word.zfill(2)] for word in words]


def turn(path: Path) -> int:
    """A key that sorts the slowest chapters to the front."""
    return SLOWEST.index(path.name[:2]) if path.name[:2] in SLOWEST else len(SLOWEST)
