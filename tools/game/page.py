"""The game's sources and its data, put together as one file."""

import json
import re
from pathlib import Path
from string import Template
from typing import Any

from mrbcm import Scenario
from mrbcm.report.notebook import checksum
from mrbcm.teaching.game import INN
from tools.game.nights import game_data

SOURCES = Path(__file__).parent
STYLES = "base play results"
SCRIPTS = "data dom store rules codes pictures chart start play debrief finish board main"
MOST_BYTES = 500_000
MOST_CODES, FEWEST_CODES = 30, 2  # with fewer, nobody could play again


def script() -> str:
    """The modules as one, each after those that it imports: a page on a disk cannot load them."""
    modules = [(SOURCES / f"js/{name}.js").read_text("utf-8") for name in SCRIPTS.split()]
    return re.sub(r"^import .*;\n|^export ", "", "\n".join(modules), flags=re.M)


def filled(data: dict[str, Any]) -> bytes:
    """The page for some data."""
    sheets = [(SOURCES / f"css/{name}.css").read_text("utf-8") for name in STYLES.split()]
    # With no "<" in it, the name of a class cannot end the element that holds the data.
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    page = Template((SOURCES / "page.html").read_text("utf-8"))
    parts = {"style": "\n".join(sheets), "script": script(), "data": text}
    return page.substitute(parts | data["words"]).encode()


def game_page(scenario: Scenario) -> bytes:
    """The game, with as many class codes as fit."""
    is_inn = scenario.labels == INN.labels
    words = {"unit": "room", "round": "night"} if is_inn else {"unit": "unit", "round": "round"}
    codes = MOST_CODES
    while codes >= FEWEST_CODES:
        data = game_data(scenario, codes)
        # Result codes carry this mark, so that the board knows those of another page.
        mark = checksum(json.dumps([data["capacity"], data["classes"], data["games"][1]]).encode())
        content = filled(data | {"words": words, "mark": mark})
        if len(content) < MOST_BYTES:
            return content
        codes = min(codes - 1, codes * MOST_BYTES // len(content))
    raise ValueError(
        f"the page would be over {MOST_BYTES // 1000} kB; use shorter names, or fewer orders"
    )
