"""Tables as text, for the terminal and the notebooks alike."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

Spec = str | Mapping[Any, str]


def formatted(table: pd.DataFrame, spec: Spec = ",.0f") -> pd.DataFrame:
    """A table with text in every cell. `spec` formats its floats, all alike or by column."""

    def text(cell: Any, column: Any) -> str:
        if isinstance(cell, tuple):
            return "/".join(text(part, column) for part in cell)
        if cell is None or pd.isna(cell):
            return "–"
        if isinstance(cell, float):
            style = spec if isinstance(spec, str) else spec.get(column, ",.0f")
            return format(cell, "+z" + style[1:] if style[0] == "+" else "z" + style)
        return f"{cell:,}" if type(cell) is int else str(cell)

    cells = table.astype(object)
    for column in table:
        cells[column] = [text(cell, column) for cell in cells[column]]
    # With the index as ordinary columns, and any two headings joined, the header takes one row.
    cells.columns = [" ".join(c[::-1]) if isinstance(c, tuple) else c for c in table.columns]
    return cells.reset_index(names=[name or "" for name in table.index.names])


def as_text(table: pd.DataFrame, spec: Spec = ",.0f") -> str:
    """Every row and column of a table, aligned."""
    with pd.option_context("display.max_colwidth", None, "display.unicode.east_asian_width", True):
        return formatted(table, spec).to_string(index=False)
