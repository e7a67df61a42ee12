"""`make game`: the booking game as one page, for the inn or for a lecturer's own classes."""

import math
import re
from dataclasses import replace
from pathlib import Path

from mrbcm import Scenario, checks
from mrbcm.planner.reader.classes import read
from mrbcm.report.notebook import checksum
from mrbcm.report.writing import check_target
from mrbcm.teaching.game import INN
from tools.command import OUTPUTS, deliver, output_folder, variable
from tools.game.page import game_page

# Five nights of this many orders take about a quarter of an hour, and the units fit on a phone.
MOST_ORDERS = MOST_UNITS = 80
MOST_CLASSES = 12


def playable(scenario: Scenario) -> Scenario:
    """The scenario, if a student could play it by hand."""
    orders = sum(scenario.means)
    if scenario.sds is not None:
        raise ValueError(
            "the game draws Poisson orders, and the file gives standard deviations; "
            "delete that column in a copy of the file"
        )
    if scenario.classes > MOST_CLASSES:
        raise ValueError(f"the game takes up to {MOST_CLASSES} classes; got {scenario.classes}")
    if orders < 1 or not any(scenario.revenues):
        raise ValueError("the game needs a fare above 0, and at least one expected order a night")
    if (excess := max(orders / MOST_ORDERS, scenario.capacity / MOST_UNITS)) > 1:
        raise ValueError(
            f"{orders:,.0f} orders a night for {scenario.capacity:,} units are too many to play by "
            f"hand; the most are {MOST_ORDERS} orders and {MOST_UNITS} units. "
            f"Divide the mean demands and the capacity by {math.ceil(excess)}"
        )
    return scenario


def asked_for(file: Path | None, typed: str | None) -> Scenario:
    """The inn, or the classes in a file. How the file was read is printed, with any doubts."""
    if file and not typed:
        raise ValueError("give a capacity with the file: make game FILE=classes.csv CAPACITY=40")
    capacity = checks.typed_whole(typed, "CAPACITY", 1) if typed else INN.capacity
    if not file:
        return replace(INN, capacity=capacity)
    try:
        reading = read(file, capacity, caller="make")
    except ValueError as error:
        raise ValueError(for_the_game(str(error))) from None
    print(*reading.notes, *(f"Warning: {for_the_game(d)}" for d in reading.doubts), sep="\n")
    return reading.scenario


def for_the_game(message: str) -> str:
    """A message of the reader's, whose cure may be a variable that only `make plan` takes."""
    if re.search(r"\b(COLUMN|DECIMAL|ENCODING|PERIODS|SHEET)\b", message):
        plain = "save a UTF-8 CSV file with only the columns name, fare and mean, in plain digits"
        return f"{message} (That is for `make plan`. For the game, {plain}.)"
    return message


def main() -> None:
    """Write the page. Only the inn's goes to outputs/game.html, so no other game replaces it."""
    named = variable("FILE")
    file = Path(named).expanduser() if named else None
    scenario = playable(asked_for(file, variable("CAPACITY")))
    folder = OUTPUTS
    if scenario != INN or variable("OUT"):
        mark = checksum(repr(scenario).encode())[:6]
        folder = output_folder(OUTPUTS / "games" / f"{scenario.capacity}-units-{mark}")
    target = folder / "game.html"
    if file:
        check_target(target, source=file)
    content = game_page(scenario)
    deliver(target, content)
    print(f"Open {target} ({len(content) / 1000:.0f} kB)")
