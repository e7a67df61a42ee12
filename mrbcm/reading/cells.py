"""What a file is before anything is known about its meaning: rows of cells."""

import re
import unicodedata
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

MOST_ROWS = 10_000
MOST_COLUMNS = 200  # of a workbook
FOR_A_LOG = "For a log with a row per booking, use mrbcm.backtest, as docs/bookings.md shows"
TOO_LONG = f"it has over {MOST_ROWS:,} rows, and should have one per class. {FOR_A_LOG}"


class Stored(float):
    """A workbook's number, with the currency or % that its format shows."""

    unit = ""

    def __str__(self) -> str:
        return f"{self:.1%}" if self.unit == "%" else f"{self:.15g}"


class Uncalculated(str):
    """The address of a workbook's cell whose formula has no stored result."""


Cell = str | Stored


class Grid(NamedTuple):
    """One way to see the file as a table: a sheet, or the text cut at one separator."""

    rows: dict[int, list[Cell]]  # by line number; empty rows are left out
    path: Path
    form: str  # how it was read, in words
    fault: str = ""  # an error, which matters only if the table is in this grid
    sheet: str | None = None
    separator: str | None = None
    guessed: str | None = None  # the encoding, if the file does not show which it is
    across: tuple[int, ...] = ()  # in a turned grid, the line that each column came from
    hidden: str = ""  # a warning that names the rows and columns that the user cannot see
    is_spaced: bool = False  # whether the text has rows of numbers with only spaces between

    @property
    def source(self) -> str:
        """The file and any sheet, for a message."""
        return f"{self.path}, sheet {self.sheet!r}" if self.sheet else str(self.path)

    def turned(self) -> "Grid":
        """The columns as rows. A line with a single cell is a title or a remark, and left out."""
        rows = {line: row for line, row in self.rows.items() if len(row) - row.count("") > 1}
        if max(map(len, rows.values()), default=0) >= MOST_COLUMNS:
            rows = {}
        columns = enumerate(map(list, zip_longest(*rows.values(), fillvalue="")), start=1)
        filled = {k: cells for k, cells in columns if set(cells) != {""}}
        form = f"{self.form}, with a class in each column"
        return self._replace(rows=filled, form=form, across=tuple(rows))


def is_broken(cell: Cell) -> bool:
    """Whether a spreadsheet failed to give the cell a value, as with #REF! or #DIV/0!."""
    is_error = re.fullmatch(r"#\S+[!?]|#N/[AV]|#{3,}", str(cell))
    return bool(is_error) or isinstance(cell, Uncalculated)


def tidy(text: str) -> str:
    """One line, with single spaces, and nothing that a terminal would obey."""
    text = re.sub(r"\x1b\[[\d;]*m", "", text)  # colours, in text that was saved from a terminal
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", unicodedata.normalize("NFC", text))
    return " ".join(re.sub("[\u200b\u200e\u200f\u202a-\u202e\u2060]", "", text).split())
