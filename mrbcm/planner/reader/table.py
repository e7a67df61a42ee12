"""The rows under a file's headings, the roles of their columns, and the account of both."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from mrbcm.planner.options import Caller, column_option
from mrbcm.planner.reader.headings import is_running, meaning
from mrbcm.reading.cells import Cell, Grid
from mrbcm.reading.numbers import is_number


@dataclass
class Table:
    """With the classes across a file, what is called a line here is one of the file's columns."""

    grid: Grid
    told: dict[str, str]  # the headings that the user gave for roles
    line: int  # the last line of the headings
    header: list[str]
    caller: Caller = "python"
    roles: dict[str, int] = field(default_factory=dict)  # the position of each
    classes: list[int] = field(default_factory=list)  # their lines, once the rows are sorted
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @cached_property
    def body(self) -> dict[int, list[Cell]]:
        """The rows below the headings, by line."""
        return {line: cells for line, cells in self.grid.rows.items() if line > self.line}

    @property
    def unused(self) -> list[int]:
        """The columns that have no role, with or without a heading."""
        width = max([len(self.header), *(len(self.body[line]) for line in self.classes)])
        return [k for k in range(width) if k not in self.roles.values()]

    def heading(self, column: str | int) -> str:
        """A heading as typed, by role or position; "" if there is none."""
        return str(self._pick(self.header, column))

    def cell(self, line: int, column: str | int) -> Cell:
        """One cell; "" if the row is too short or there is no such column."""
        return self._pick(self.grid.rows[line], column)

    def _pick(self, row: Sequence[Cell], column: str | int) -> Cell:
        k = self.roles.get(column, len(row)) if isinstance(column, str) else column
        return row[k] if k < len(row) else ""

    def column(self, column: str | int) -> list[Cell]:
        """The cell of each class, or of each row while the classes are not yet known."""
        return [self.cell(line, column) for line in self.classes or self.body]

    def counts_rows(self, column: str | int) -> bool:
        """Whether a column only numbers the rows, from 0 or from 1."""
        cells = list(map(str, self.column(column)))
        return any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))

    def named(self, text: str) -> list[int]:
        """The columns that the user may mean: by heading, without its units, or by number."""
        for key in (str, str.casefold, lambda heading: heading.split(" (")[0].casefold()):
            if found := [k for k, h in enumerate(self.header) if text and key(h) == key(text)]:
                return found
        return [k for k, h in enumerate(self.header) if text == str(k + 1) and not is_number(h)]

    def claims(self, role: str) -> list[int]:
        """The columns that could have this role."""
        if role in self.told:
            return self.named(self.told[role])
        taken = [k for text in self.told.values() for k in self.named(text)]
        found = [k for k, h in enumerate(self.header) if meaning(h) == role and k not in taken]
        return [k for k in found if not is_running(self.header[k])] or found

    def row(self, line: int) -> str:
        """A row's place in the file, in words."""
        return f"{'column' if self.grid.across else 'line'} {line}"

    def skip(self, line: int, what: str, sure: bool) -> None:
        """Report a row that is left out; as a doubt, if it might have been a class."""
        account = self.notes if sure else self.doubts
        account.append(f"{self.row(line).capitalize()} was skipped as {what}.")

    def error(self, line: int, role: str | None, problem: str) -> ValueError:
        """An error that names a row, or a cell of it."""
        place = f"{self.grid.source}, {self.row(line)}"
        if role:
            k, across = self.roles[role], self.grid.across
            place += f", line {across[k]}" if across else f", column {k + 1}"
            place += f" ({self.header[k]!r})"
        return ValueError(". ".join(filter(None, [f"{place}: {problem}", self.grid.hidden])))

    def refusal(self, problem: str, role: str | None = None) -> ValueError:
        """An error about the columns, with what there is to choose from."""
        found = [heading[:60] for heading in self.header[:30] if heading]
        any_column = column_option(self.caller, "ROLE", "HEADING", {})
        choice = f"The headings are {found}; to choose among them, use {any_column}"
        return self.error(self.line, role, f"{problem}. {choice}")

    def option(self, role: str, column: str | int | None) -> str:
        """The option that gives a column this role, or with None leaves the role out."""
        if column is None:
            return column_option(self.caller, role, "", self.told)
        k = self.roles[column] if isinstance(column, str) else column
        heading = self.heading(k)
        will_do = self.named(heading) == [k] and ";" not in heading  # make splits COLUMN at a ;
        return column_option(self.caller, role, heading if will_do else str(k + 1), self.told)
