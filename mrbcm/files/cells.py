"""A CSV, TSV or xlsx file as rows of cells, before anything is known about their meaning."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import chardet

MOST_BYTES = 5_000_000
MOST_UNPACKED_BYTES = 50_000_000
MOST_ROWS = 10_000
MOST_COLUMNS = 200  # of a workbook

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
# UTF-32 comes first, since one of its marks begins like UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = [f"cp{n}" for n in (*range(1250, 1258), 874, 932, 949)] + ["gb18030", "big5"]

Cell = str | float  # a workbook's numbers stay numbers


class Grid(NamedTuple):
    """One way to see the file as a table: a sheet, or the text cut at one separator."""

    rows: dict[int, list[Cell]]  # by line number; empty rows are left out
    form: str  # how it was read, in words
    sheet: str | None = None
    separator: str | None = None
    guessed: str | None = None  # the encoding, if the file does not show which it is


def grids(path: Path, encoding: str | None, sheet: str | None) -> list[Grid]:
    """Every way to see the file as a table. The caller picks the one that has its headings."""
    with path.open("rb") as file:
        content = file.read(MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise ValueError(
            f"{path} is over {MOST_BYTES / 1e6:g} MB, far more than a class table needs. "
            "Save a file with one row per class"
        )
    if content.startswith(b"PK\x03\x04"):
        return _sheets(path, content, sheet)
    if content.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise ValueError(f"{path} is neither text nor a plain xlsx file. Save it as CSV or xlsx")
    if sheet is not None:
        raise ValueError(f"{path} is not a workbook, so it has no sheet {sheet!r}")
    text, encoding, guessed = _decode(path, content, encoding)
    return [
        Grid(
            _split(path, text, separator),
            f"{encoding} text, separated by {name}",
            separator=separator,
            guessed=encoding if guessed else None,
        )
        for separator, name in SEPARATORS.items()
    ]


def _decode(path: Path, content: bytes, encoding: str | None) -> tuple[str, str, bool]:
    """The text, its encoding, and whether that had to be guessed."""
    encoding = encoding or next((MARKS[mark] for mark in MARKS if content.startswith(mark)), None)
    guessed = False
    if encoding is None and content.count(0) > len(content) / 8:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    elif encoding is None:
        # UTF-8 with a stray byte or two is damaged UTF-8, and not another encoding.
        text = content.decode(errors="replace")
        guessed = 3 * text.count("\ufffd") > len(re.findall(r"[^\x00-\x7f]", text))
        encoding = _code_page(content) if guessed else "utf-8"
    try:
        return content.decode(encoding), encoding, guessed
    except LookupError:
        raise ValueError(f"unknown encoding {encoding!r}; try utf-8 or cp1252") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise ValueError(
            f"{path}, line {line}: this is not {encoding} text. "
            "Save the file as CSV UTF-8, or set the encoding option"
        ) from None


def _code_page(content: bytes) -> str:
    """The likeliest Windows code page, judged by the words that are not plain ASCII."""
    words = [word for word in re.split(rb"[\s,;\"\d.()]+", content[:100_000]) if not word.isascii()]
    # A currency sign alone says nothing about the language.
    sample = b" ".join(word for word in words if len(word) > 1)
    found = chardet.detect_all(sample, ignore_threshold=True, include_encodings=CODE_PAGES)
    odds = {codecs.lookup(f["encoding"] or "cp1252").name: f["confidence"] for f in found}
    # A few names are thin evidence, so the commonest page gets the benefit of the doubt, unless
    # it would give them odd letters.
    if not re.search("[£¥³¹¾¿ºðýþÐÝÞ]", sample.decode("cp1252", "ignore")):
        odds["cp1252"] = 2 * odds.get("cp1252", 0)
    return max(odds, key=odds.__getitem__) if sample else "cp1252"


def _split(path: Path, text: str, separator: str) -> dict[int, list[Cell]]:
    lines = io.StringIO(text.replace("\ufeff", "").rstrip("\x1a\0"), newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: dict[int, list[Cell]] = {}
    line = 1
    try:
        for row in reader:
            if any(cells := [_tidy(cell) for cell in row]):
                rows[line] = list(cells)
            _check_length(path, len(rows))
            line = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"{path}, line {line}: a cell has no end. Close its quotes") from None
    return rows


def _sheets(path: Path, content: bytes, wanted: str | None) -> list[Grid]:
    import openpyxl  # slow to load, and needed only here

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things unread
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist)
            if unpacked > MOST_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to over {MOST_UNPACKED_BYTES / 1e6:g} MB")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {
                sheet.title: _sheet_rows(sheet)
                for sheet in book.worksheets
                if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible")
            }
    except Exception as error:  # a damaged workbook can raise almost anything
        raise ValueError(
            f"{path} cannot be read as an xlsx workbook ({error}). Save the table as CSV"
        ) from None
    if not sheets:
        raise ValueError(f"{path} has no sheet {wanted!r}; choose from {book.sheetnames}")
    return [Grid(rows, f"xlsx, sheet {name!r}", sheet=name) for name, rows in sheets.items()]


def _sheet_rows(sheet: Any) -> dict[int, list[Cell]]:
    sheet.reset_dimensions()  # some programs record a size that is too small
    rows = {}
    for line, row in enumerate(islice(sheet.iter_rows(), 2**20), start=1):
        cells = [_value(cell) for cell in row[:MOST_COLUMNS]]
        if any(cell != "" for cell in cells):
            rows[line] = cells
        _check_length(f"sheet {sheet.title!r}", len(rows))
    return rows


def _value(cell: Any) -> Cell:
    if type(cell.value) not in (int, float):
        return "" if cell.value is None else _tidy(str(cell.value))
    if re.fullmatch("00+", cell.number_format) and cell.value % 1 == 0:
        return f"{cell.value:0{len(cell.number_format)}.0f}"  # a code, such as 007
    return f"{cell.value:.1%}" if cell.number_format.endswith("%") else float(cell.value)


def _tidy(text: str) -> str:
    """One line, with single spaces, and nothing that a terminal would obey."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", unicodedata.normalize("NFC", text))
    return " ".join(re.sub("[\u200b\u200e\u200f\u202a-\u202e\u2060]", "", text).split())


def _check_length(what: Path | str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise ValueError(f"{what} has over {MOST_ROWS:,} rows, and should have one per class")
