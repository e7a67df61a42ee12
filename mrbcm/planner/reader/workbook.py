"""An xlsx workbook as grids: one for each sheet, with every cell as a spreadsheet shows it."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import iterparse

from mrbcm.reading import cells
from mrbcm.reading.cells import Cell, Grid, Stored, Uncalculated, tidy
from mrbcm.reading.numbers import number

MOST_UNPACKED_BYTES = 50_000_000


def grids(path: Path, content: bytes, wanted: str | None) -> list[Grid]:
    """The sheet that is wanted, or else every visible one."""
    import openpyxl  # slow to load, and needed only here

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
            archive = zipfile.ZipFile(file := io.BytesIO(content))
            if sum(part.file_size for part in archive.filelist) > MOST_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to over {MOST_UNPACKED_BYTES / 1e6:g} MB")
            index = b"".join(archive.read(n) for n in archive.namelist() if "workbook.xml" in n)
            if b"purl.oclc.org/ooxml" in index:
                raise ValueError("it is in the Strict Open XML format")
            # Programs that cannot calculate store no result, or store 0 and leave this request.
            unset = (None, 0) if re.search(b'fullCalcOnLoad="(1|true)', index) else (None,)
            book = openpyxl.load_workbook(file, read_only=True)
            results = openpyxl.load_workbook(file, read_only=True, data_only=True)  # no formulas
            found = [
                _grid(path, sheet, results[sheet.title], unset)
                for sheet in book.worksheets
                if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible")
            ]
    except Exception as error:  # a damaged workbook can raise almost anything
        raise ValueError(
            f"{path} cannot be read as an xlsx workbook ({error}). "
            "Save the table as CSV, or as an ordinary Excel Workbook (.xlsx)"
        ) from None
    if not found:
        raise ValueError(f"{path} has no sheet {wanted!r}; choose from {book.sheetnames}")
    return found


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs record a size that is too small
    return islice(sheet.iter_rows(), 2**20)


def _grid(path: Path, sheet: Any, stored: Any, unset: tuple[int | None, ...]) -> Grid:
    grid = Grid({}, path, f"xlsx, sheet {sheet.title!r}", sheet=sheet.title)
    for line, (typed, results) in enumerate(zip(_rows(sheet), _rows(stored), strict=True), 1):
        row = [_value(*at, unset) for at in zip(results[: cells.MOST_COLUMNS], typed, strict=False)]
        if any(cell != "" for cell in row):
            grid.rows[line] = row
        if len(grid.rows) > cells.MOST_ROWS:
            return grid._replace(fault=f": {cells.TOO_LONG}")
    if not (hidden := _hidden(sheet, grid)):
        return grid
    listed = ", ".join(hidden[:10]) + f" and {len(hidden) - 10} more" * (len(hidden) > 10)
    cure = "Unhide what should count, and delete the rest"
    return grid._replace(hidden=f"Hidden in the sheet, but read all the same: {listed}. {cure}.")


def _hidden(sheet: Any, grid: Grid) -> list[str]:
    """The rows and columns that hold something, and are hidden, filtered out or of no size."""
    from openpyxl.utils import get_column_letter

    filled = sorted({k + 1 for row in grid.rows.values() for k, c in enumerate(row) if c != ""})
    found, line = [], 0
    with sheet._get_source() as source:  # a sheet that is opened read-only does not tell
        for _, part in iterparse(source):
            size = part.get("ht") or part.get("width") or ""
            is_hidden = part.get("hidden") in ("1", "true") or re.fullmatch(r"0(\.0*)?", size)
            if part.tag.endswith("}row"):
                line = int(part.get("r", line + 1))
                found += [f"row {line}"] if is_hidden and line in grid.rows else []
                part.clear()
            elif part.tag.endswith("}col") and is_hidden:
                span = range(int(part.attrib["min"]), int(part.attrib["max"]) + 1)
                found += [f"column {get_column_letter(k)}" for k in filled if k in span]
    return found


def _value(cell: Any, typed: Any, unset: tuple[int | None, ...]) -> Cell:
    if typed.data_type == "f" and cell.data_type == "n" and cell.value in unset:
        return Uncalculated(cell.coordinate)
    if type(cell.value) not in (int, float):
        return "" if cell.value is None else tidy(str(cell.value))
    if re.fullmatch("00+", cell.number_format) and cell.value % 1 == 0:
        return f"{cell.value:0{len(cell.number_format)}.0f}"  # a code, such as 007
    unit, divisor = _shown(cell.number_format)
    stored = Stored(cell.value / divisor)
    stored.unit = unit
    return stored


@lru_cache
def _shown(form: str) -> tuple[str, int]:
    """The currency or % in a number format, and 100 if that % is mere text after the number."""
    form = re.sub(r"[_*].|\[\$([^]-]*)[^]]*]|\[.*?]", r"\1", form.split(";")[0])  # padding, locales
    beside = re.sub(r'["\\#0?,. ()+-]', "", form)
    unit = "%" if "%" in beside else number("1" + beside).unit
    return unit, 100 if re.search(r'\\%|" ?%"', form) else 1
