"""How the notebooks show and save their results, in a form that nbval can check."""

import hashlib
import html
from base64 import b64encode
from collections.abc import Iterable
from pathlib import Path
from textwrap import dedent
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from mrbcm.paper import SCENARIOS
from mrbcm.reading.design import Scenarios, read_design, unlike_the_paper
from mrbcm.report.style import png
from mrbcm.report.text import Spec, as_text, formatted
from mrbcm.report.writing import csv_text, write
from mrbcm.scenario import Scenario

# Keeps MathJax away from a class that is called "$5 to $10".
_NO_MATHS = "tex2jax_ignore mathjax_ignore"


def chosen_design(scenarios: Scenarios, capacity: int) -> dict[str, Scenario]:
    """As `read_design`, with a line to say so if `capacity` was set in vain."""
    design = read_design(scenarios, capacity)
    if capacity != SCENARIOS["A1"].capacity and design == read_design(scenarios, capacity + 1):
        say_plainly(f"Every scenario has its own capacity, so capacity = {capacity} is not used.")
    return design


def chosen_scenarios(cases: Scenarios, capacity: int) -> dict[str, Scenario]:
    """As `chosen_design`, for a chapter that is written for three classes like the paper's."""
    design = chosen_design(cases, capacity)
    if reason := unlike_the_paper(design):
        raise ValueError(f"This chapter {reason}. Chapters 3 and 4 take any design.")
    return design


def first_scenario(scenarios: Scenarios, capacity: int) -> tuple[str, Scenario]:
    """As `chosen_scenarios`, for a chapter that works through one: its name, and the scenario."""
    first, *others = chosen_scenarios(scenarios, capacity).items()
    if others:
        say_plainly(f"This chapter works through one scenario, so it takes the first, {first[0]}.")
    return first


def say(markdown: str) -> None:
    """Show prose whose numbers were computed. For text with a user's words, use `say_plainly`."""
    text = dedent(markdown).strip()
    display({"text/markdown": text, "text/plain": text}, raw=True)


def say_plainly(text: str, element: str = "p") -> None:
    """Show text exactly as it is."""
    page = f'<{element} class="{_NO_MATHS}">{html.escape(text)}</{element}>'
    display({"text/html": page, "text/plain": text}, raw=True)


def as_html(table: pd.DataFrame, spec: Spec = ",.0f") -> str:
    """Every row of a table, with its text escaped. Words go to the left, numbers to the right."""
    cells = formatted(table, spec).astype(str)
    sides = ["left" if cells[c].str.contains(r"[^\W\d]").any() else "right" for c in cells]

    def row(tag: str, texts: Iterable[Any]) -> str:
        pairs = zip(sides, map(html.escape, map(str, texts)), strict=True)
        return "".join(f'<{tag} style="text-align: {side}">{text}</{tag}>' for side, text in pairs)

    body = "".join(f"<tr>{row('td', texts)}</tr>\n" for texts in cells.to_numpy())
    head = f"<thead><tr>{row('th', cells.columns)}</tr></thead>"
    page = f'<table class="dataframe">\n{head}\n<tbody>\n{body}</tbody></table>'
    return f'<div class="{_NO_MATHS}" style="overflow-x: auto">{page}</div>'


def show(table: pd.DataFrame, spec: Spec = ",.0f") -> None:
    """Show a table. `spec` formats its floats, all alike or by column."""
    display({"text/html": as_html(table, spec), "text/plain": as_text(table, spec)}, raw=True)


def checksum(content: bytes) -> str:
    """Ties a saved table to the notebook output that nbval checks."""
    return hashlib.sha256(content).hexdigest()[:10]


class Output:
    """Shows a notebook's exhibits, and saves them too if it is given a folder."""

    def __init__(self, folder: str | None) -> None:
        self.folder = folder

    def table(self, name: str, table: pd.DataFrame, decimals: int = 2) -> None:
        """Save a table as tables/NAME.csv."""
        table = table.map(lambda c: round(c, decimals) + 0.0 if isinstance(c, float) else c)
        self.csv(name, csv_text(table).encode())

    def csv(self, name: str, content: bytes) -> None:
        """Save a table that is already CSV, and leave its checksum where only nbval looks."""
        self._save(f"tables/{name}.csv", content)
        rows = len(content.splitlines()) - 1
        text = f"*Table file* `{name}.csv`: {rows} rows, checksum `{checksum(content)}`"
        display({"text/html": "<span hidden></span>", "text/plain": text}, raw=True)

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        """Show a figure with its caption, and save it as figures/NAME.png."""
        picture = png(figure)
        self._save(f"figures/{name}.png", picture)
        caption = " ".join(caption.split())
        display(
            {"image/png": b64encode(picture).decode(), "text/plain": f"Figure {name}"},
            metadata={"image/png": {"alt": caption, "width": round(figure.get_figwidth() * 92)}},
            raw=True,
        )
        say_plainly(caption, "small")

    def _save(self, name: str, content: bytes) -> None:
        """Write a file under the folder, if there is one."""
        if self.folder:
            write(Path(self.folder, name), content)
