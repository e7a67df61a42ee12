"""Finding the class table among a file's grids, and giving its columns their roles."""

import re
from collections.abc import Iterator

from mrbcm.planner.options import Caller
from mrbcm.planner.reader import headings
from mrbcm.planner.reader.headings import ROLES, SPREADS, WORDS, has, meaning, strange, words
from mrbcm.planner.reader.shapes import check_not_a_log
from mrbcm.planner.reader.table import Table
from mrbcm.reading.cells import Grid, is_broken
from mrbcm.reading.numbers import is_number, number

TITLE_ROWS = 50  # how far down the headings may be


def find_table(grids: list[Grid], told: dict[str, str], caller: Caller) -> Table:
    """The likeliest table, with the roles that its columns can fill."""
    tried: list[Table] = []
    for layout in _layouts(grids, told):
        # A title may mention price and demand too, but has no numbers straight under it.
        if found := [table for table in layout if _promise(table) == (2, True)]:
            break
        tried += layout
    if len(sheets := list(dict.fromkeys(table.grid.sheet for table in found))) > 1:
        raise ValueError(
            f"{grids[0].path} has a class table on each of {sheets}. Set the sheet option"
        )
    if not found and grids[0].is_spaced:
        raise ValueError(
            f"{grids[0].path}: only spaces separate its columns, and a name may have spaces too. "
            "Put a tab or a semicolon between the cells of every row; in R, use write.csv"
        )
    if not found and not tried:
        empty = " is empty. It needs a row of headings, and a row for each class"
        raise ValueError(grids[0].source + (grids[0].fault or empty))
    table = found[0] if found else max(tried, key=_likeness)
    table.caller = caller
    if table.grid.fault:
        raise ValueError(table.grid.source + table.grid.fault)
    check_not_a_log(table)
    _assign(table)
    return table


def _layouts(grids: list[Grid], told: dict[str, str]) -> Iterator[list[Table]]:
    """The classes in rows and then in columns, each under one row of headings and then two."""
    for views in (grids, (grid.turned() for grid in grids if len(grid.rows) <= TITLE_ROWS)):
        tops = [(grid, line) for grid in views for line in list(grid.rows)[:TITLE_ROWS]]
        tables = [Table(grid, told, line, list(map(str, grid.rows[line]))) for grid, line in tops]
        yield tables
        yield [joined for table in tables if (joined := _with_units(table))]


def _with_units(table: Table) -> Table | None:
    """The table with its next row joined to the headings, if that row cannot be a class."""
    valued = table.claims("revenue") + table.claims("mean")
    if not valued or not table.body:
        return None
    line, header = min(table.body), []
    for k in range(max(len(table.header), len(table.body[line]))):
        above, text = table.heading(k), str(table.cell(line, k))
        of_names = k not in valued and (k == 0 or meaning(above) == "name")
        is_name = of_names and not re.fullmatch(r"(?i)\W*|units?:?|name|text|[ij]|[(\[].*", text)
        has_digits = any(map(str.isdigit, words(text))) and not headings.distortion(text)
        if is_name or has_digits or is_number(text) or is_broken(table.cell(line, k)):
            return None
        header.append(f"{above} ({text.strip('()[]')})" if above and words(text) else above or text)
    return Table(table.grid, table.told, line, header)


def _promise(table: Table) -> tuple[int, bool]:
    """How many of revenue and mean have a column, and whether a number stands under either."""
    revenue, mean = table.claims("revenue"), table.claims("mean")
    first = next((row for line, row in table.grid.rows.items() if line > table.line), [])
    numbers = any(is_number(c) or is_broken(c) for k in revenue + mean for c in first[k : k + 1])
    return bool(revenue) + bool(mean), numbers


def _likeness(table: Table) -> tuple[int, ...]:
    """How much a row looks like the headings, when none has all that is needed."""
    texts = [heading for heading in table.header if heading and not is_number(heading)]
    plain = sum(any(meaning(t) == role and not strange(t, role) for t in texts) for role in ROLES)
    filled = len(table.header) - table.header.count("")
    mostly_text = 2 * len(texts) > filled > 1
    return _promise(table)[0] == 2, mostly_text, plain, not table.grid.across, filled


def _assign(table: Table) -> None:
    for role, text in table.told.items():
        if text and not table.claims(role):
            raise table.refusal(f"no column is headed {text!r}, which was given as the {role}")
    # One of sd, variance and cv is enough: the user's, or else the first that the file has.
    spreads = [role for role in SPREADS if table.told.get(role)] or SPREADS
    for role in ("revenue", "mean", *spreads, "name"):
        found = _name_columns(table) if role == "name" else _candidates(table, role)
        if role in SPREADS and table.roles.keys() & SPREADS:
            continue
        if len(found) > 1:
            both = " and ".join(f"{k + 1} ({table.header[k]!r})" for k in found)
            raise table.refusal(
                f"{'rows' if table.grid.across else 'columns'} {both} could each be the {role}. "
                "Each class needs a row of its own, and each flight or night a file of its own"
            )
        if found and found[0] in table.roles.values():
            raise table.refusal("one column was given two roles")
        if found:
            table.roles[role] = found[0]


def _candidates(table: Table, role: str) -> list[int]:
    """The claims that hold numbers. A lone one need not, so that its cells get their errors."""
    claims = table.claims(role)
    if role in SPREADS and role not in table.told:  # these are not needed, so ask more of them
        claims = [k for k in claims if role == "sd" or not strange(table.header[k], role)]
        claims = [k for k in claims if re.search(r"[\d#]", "".join(map(str, table.column(k))))]
    return [k for k in claims if any(map(is_number, table.column(k)))] or claims[:1]


def _name_columns(table: Table) -> list[int]:
    """The column that is best headed as names, or else the first spare one that is full of text."""
    claims = [k for k in table.claims("name") if set(table.column(k)) - {""}]
    if "name" in table.told:
        return claims
    if claims:
        return [k for w in WORDS["name"].split() for k in claims if has(table.header[k], w)][:1]
    classes = sum(cell != "" for cell in table.column("revenue"))
    for k in table.unused:
        is_value = is_number if k == 0 else lambda cell: number(cell).values  # "10%" may be a name
        texts = {c for c in table.column(k) if c and not is_value(c) and not is_broken(c)}
        if len(texts) >= (1 if k == 0 else max(classes, 1)):
            return [k]
    return []
