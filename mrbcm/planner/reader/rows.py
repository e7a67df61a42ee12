"""Accounting for every row under the headings: it is a class, a total or a remark."""

import re

from mrbcm.planner.reader.table import Table
from mrbcm.reading.cells import is_broken
from mrbcm.reading.numbers import is_number, number

_TOTAL = re.compile(
    r"(?i)((grand|sub)[ -]?)?(totals?|sum|all|overall|average|σ"
    r"|totale|totaal|gesamt|summe|итого|合计|合計)"
    r"( (demand|classes|général|\(.*\)))?:?"
)
_REMARK = re.compile(r"(?i)(?P<plain>[#*] |(source|note|comment|remark)s?\b)|[#*]")


def sort_rows(table: Table) -> list[int]:
    """Find the classes, and report the remarks. Returns the lines that seem to hold totals."""
    totals = []
    pairs = {line: (table.cell(line, "revenue"), table.cell(line, "mean")) for line in table.body}
    valued = {line for line in pairs if any(is_number(c) or is_broken(c) for c in pairs[line])}
    end = max(valued or pairs, default=0)
    gap = next(line for line in range(end + 1, end + len(pairs) + 2) if line not in pairs)
    for line, cells in table.body.items():
        first = str(next(cell for cell in cells if cell != ""))
        # A remark is marked as one, or stands below the table with an empty line between.
        mark, is_blank = _REMARK.match(first), pairs[line] == ("", "")
        is_prose = (len(first.split()) > 2 or ":" in first) and "" in pairs[line]
        if line not in valued and (mark or (line > gap and (is_prose or is_blank))):
            is_plain = (mark and mark["plain"]) or (is_prose and is_blank)
            table.skip(line, f"a remark: {first[:40]!r}", sure=bool(is_plain))
        elif table.classes and _may_be_totals(table, line, first, last=line >= end):
            totals.append(line)
        else:
            if "(" not in str(pairs[line][1]):  # N(50,10) has an error of its own
                _check_width(table, line)
            table.classes.append(line)
    if not table.classes:
        raise table.error(table.line, None, "no classes follow these headings")
    return totals


def _may_be_totals(table: Table, line: int, first: str, last: bool) -> bool:
    """Between "Low" and "High", "Average" is a class. At the foot, even a blank may be a total."""
    label = str(table.cell(line, "name")) or first
    if _TOTAL.fullmatch(label):
        return last or "total" in label.casefold() or table.cell(line, "revenue") == ""
    return last and "name" in table.roles and table.cell(line, "name") == ""


def _check_width(table: Table, line: int) -> None:
    """An unquoted 1,250 would shift every cell after it, and so would R's names of rows."""
    cells, width, separator = table.body[line], len(table.header), table.grid.separator
    last = max((k + 1 for k, heading in enumerate(table.header) if heading), default=width)
    last = max(last, *(k + 1 for k in table.roles.values()))
    overflows = any(cells[width:]) or any(map(is_number, cells[last:]))
    ragged = len(cells) > width and len(cells) > min(map(len, table.body.values()))
    shifted = separator == "," and ragged and is_number(cells[last - 1])
    slipped = overflows or (shifted and len(table.roles) < width - table.header.count(""))
    # A workbook's cells do not slip, unless R's row numbers came with them and stand as values.
    starts_with_values = any(k == 0 for role, k in table.roles.items() if role != "name")
    if slipped and (separator or (starts_with_values and table.counts_rows(0))):
        raise ValueError(
            f"{table.grid.source}, line {line}, column {last + 1}: the row has more cells than "
            "there are headings. If each row starts with a number or a name that has no heading, "
            "as from R's write.table, move every heading one column to the right (or use R's "
            "write.csv). If not, see that each heading stands over its own column"
            + f", and put quotes round any cell with {separator!r} in it"
            * bool(separator)
        )


def check_totals(table: Table, line: int, means: list[float]) -> None:
    """A totals row has to add up, or else be named as one and have no revenue."""
    means = means[: sum(k < line for k in table.classes)]
    stated = number(table.cell(line, "mean")).values.values()
    tails = [sum(means[start:]) for start in range(max(1, len(means) - 1))]  # subtotals too
    adds_up = any(abs(total - tail) <= 0.5 for total in stated for tail in tails)
    named = any(_TOTAL.fullmatch(str(cell)) for cell in table.body[line])
    priced = is_number(table.cell(line, "revenue"))
    if not (adds_up and (len(means) > 1 or not priced)) and not (named and not priced):
        problem = f"this is neither a named class nor a total of the demand above, {sum(means):g}"
        cure = "Give the class a name of its own, or delete the row"
        raise table.error(line, "name" if "name" in table.roles else "mean", f"{problem}. {cure}")
    table.skip(line, "a totals row", sure=named and adds_up)
