"""CSV, TSV and Markdown as grids: one for each separator that the text might use."""

import csv
import io
import re
from pathlib import Path

import chardet

from mrbcm.reading.cells import MOST_ROWS, TOO_LONG, Cell, Grid, tidy
from mrbcm.reading.numbers import is_number

SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
BOM = "\ufeff"
# UTF-32 comes first, since one of its byte-order marks begins like UTF-16's.
UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8")
# The Windows code pages, by chardet's names. Older versions name a page's nearest standard.
CODE_PAGES = {f"windows-{n}": f"cp{n}" for n in range(1250, 1258)}
CODE_PAGES |= {page: page for page in ("cp874", "cp932", "cp949", "gb18030", "big5")}
CODE_PAGES |= {"iso-8859-1": "cp1252", "shift_jis": "cp932", "gb2312": "gb18030"}

_DRAWING = re.compile(r"(```|~~~).*|[|:+ ]*[-=][-=|:+ ]*")  # a fence, or a rule between rows
_OPEN_QUOTE = (
    'a quote (") opens here and swallows the lines after it. '
    "Close the quote or delete it, and write out what any ditto mark stands for"
)


def grids(path: Path, content: bytes, encoding: str | None) -> list[Grid]:
    """The text cut at each separator. The caller picks the grid that has its headings."""
    text, encoding, guessed = _decode(path, content, encoding)
    lines = io.StringIO(text.replace(BOM, "").rstrip("\x1a\0"), newline=None).readlines()
    whole = Grid({}, path, "", guessed=encoding if guessed else None, is_spaced=_is_spaced(lines))
    found = []
    for separator, name in SEPARATORS.items():
        rows, fault = _split(lines, separator)
        form = f"{encoding} text, separated by {name}"
        found.append(whole._replace(rows=rows, form=form, fault=fault, separator=separator))
    return found


def _is_spaced(lines: list[str]) -> bool:
    """Whether half of the first lines have several numbers, and no separator that is read."""
    rows = [[] if re.search(r"[;\t|]|, ", x) else x.split() for x in lines[:50] if x.strip()]
    return 2 * sum(sum(map(is_number, row)) > 1 for row in rows) >= len(rows) > 0


def _decode(path: Path, content: bytes, encoding: str | None) -> tuple[str, str, bool]:
    """The text, its encoding, and whether that had to be guessed."""
    encoding = encoding or next((e for e in UNICODE if content.startswith(BOM.encode(e))), None)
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
    guesses = chardet.detect_all(sample, ignore_threshold=True)[::-1]  # the likeliest last
    named = {CODE_PAGES.get(str(g["encoding"]).lower(), ""): g["confidence"] for g in guesses}
    odds = {"cp1252": 0.0} | {page: named[page] for page in reversed(named) if page}
    # A few names are thin evidence, so the commonest page gets the benefit of the doubt, unless
    # it would give them odd letters.
    if not re.search("[£¥³¹¾¿ºðýþÐÝÞ]", sample.decode("cp1252", "ignore")):
        odds["cp1252"] *= 2
    return max(odds, key=odds.__getitem__) if sample else "cp1252"


def _split(lines: list[str], separator: str) -> tuple[dict[int, list[Cell]], str]:
    """The rows, as far as the first fault, and that fault."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: dict[int, list[Cell]] = {}
    done = 0
    try:
        for row in reader:
            if separator == "|":
                row = [re.sub(r"\*\*(.+)\*\*", r"\1", cell) for cell in row]  # Markdown's bold
            if any(cells := list(map(tidy, row))) and not _DRAWING.fullmatch(lines[done].strip()):
                rows[done + 1] = list(cells)
            if len(rows) > MOST_ROWS:
                return rows, f": {TOO_LONG}"
            if len(taken := lines[done : reader.line_num]) > 1 and _swallows(taken, row, separator):
                raise csv.Error
            done = reader.line_num
    except csv.Error:
        return rows, f", line {done + 1}: {_OPEN_QUOTE}"
    return rows, ""


def _swallows(lines: list[str], row: list[str], separator: str) -> bool:
    """Whether a row that a quote carries over several lines is really several rows."""

    def numbers(text: str) -> int:
        return sum(is_number(piece.strip()) for piece in text.split(separator))

    dittos = all('"' in map(str.strip, line.split(separator)) for line in (lines[0], lines[-1]))
    if dittos or "".join(lines).count('"') % 2:
        return any(map(numbers, lines[1:]))
    return any(numbers(part) > 1 for cell in row if "\n" in cell for part in cell.split("\n"))
