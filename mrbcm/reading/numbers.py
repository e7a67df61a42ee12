"""Numbers as people type them: 1,250.00, 1.250,00 €, CHF 1'250, 89,–."""

import math
import re
import unicodedata
from typing import NamedTuple

from mrbcm.reading.cells import Cell, Stored

MARKS = {".": "point", ",": "comma"}

# ¤ stands for any currency sign. No single letter is here that could mean thousands.
CURRENCY = (
    r"[A-Z]{0,2}¤|(?!MIO|MLN|MRD|MIL|TSD|PAX)[A-Z]{3}|R|RM|円|元|원"
    r"|(?i:eur|euros?|usd|gbp|kr|zł|kč|ft|s?fr|rs|rp|lei|руб|грн)\.?"
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # as typed in East Asia
_AMOUNT = re.compile(rf"(?P<before>{CURRENCY})? ?(?P<digits>.*?) ?(?P<after>%|{CURRENCY})?")


class Number(NamedTuple):
    """What a cell could mean."""

    values: dict[str, float]  # by decimal mark; a mark that makes no sense of it is left out
    unit: str = ""  # a currency, or %

    @property
    def ambiguous(self) -> bool:
        """Whether the value depends on the decimal mark, as 1,250 does."""
        return len(set(self.values.values())) > 1


def number(cell: Cell) -> Number:
    """Read a cell under both decimal marks.

    >>> number("1,250").values, number("1.250,00 €")
    ({'.': 1250.0, ',': 1.25}, Number(values={',': 1250.0}, unit='€'))
    """
    if isinstance(cell, Stored):
        return Number(dict.fromkeys(MARKS, float(cell)) if math.isfinite(cell) else {}, cell.unit)
    if len(cell) > 50:
        return Number({})
    cell = cell.translate(_FULL_WIDTH)
    text = re.sub(r"[.,][-–]+(?=\D*$)", "", cell.removeprefix("'"))
    text, negative = re.subn(r"^\((.*)\)$|(?<![eE])[-−–]", r"\1", text)
    # A dash between digits is a range or a date, not a sign.
    if negative and re.search(r"\d ?[-−–] ?\d", cell):
        return Number({})
    masked = "".join("¤" if unicodedata.category(c) == "Sc" else c for c in text)
    parts = _AMOUNT.fullmatch(masked)
    assert parts is not None
    unit = (text[: parts.start("digits")] + text[parts.end("digits") :]).strip()
    values = {mark: _value(parts["digits"].removeprefix("+"), mark) for mark in MARKS}
    scale = (-1 if negative else 1) * (100 if unit == "%" else 1)
    return Number({m: v / scale + 0.0 for m, v in values.items() if math.isfinite(v)}, unit)


def is_number(cell: Cell) -> bool:
    """Whether a cell could be a revenue or a demand, which a percentage could not."""
    found = number(cell)
    return bool(found.values) and "%" not in found.unit


def roughly(cell: Cell) -> float:
    """A cell's value for a guess about its column: the lesser of two, and NaN for none."""
    return min(number(cell).values.values(), default=math.nan)


def _value(digits: str, mark: str) -> float:
    gap = "[ '’" + ("," if mark == "." else ".") + "]"
    # Groups of three, or of two and then three as in India.
    grouped = rf"(?!0)\d{{1,3}}(?:{gap}\d{{3}})+|(?!0)\d\d?(?:,\d\d)+,\d{{3}}(?!,)"
    found = re.fullmatch(rf"({grouped}|\d*)(?:[{mark}](\d*))?([eE][-+]?\d+)?", digits)
    if not found or not (found[1] or found[2]) or mark in found[1]:
        return math.nan
    return float(re.sub(gap, "", found[1]) + "." + (found[2] or "") + (found[3] or ""))
