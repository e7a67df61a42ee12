"""What chapter 8 says of its hotel, against the tables that it shows."""

import re

import numpy as np
import pytest

import mrbcm
from mrbcm.planner.limits import NEAR_TIE
from tests import oracles
from tests.chapters.claims import says, table
from tests.chapters.settings import MARK, chapter, stays_true
from tools.command import tagged

CELLS = {cell.id: cell for cell in chapter(8).cells}


def shown(cell, start):
    """The numbers that follow `start` on a line of a cell's stored output."""
    text = "\n".join(output["data"]["text/plain"] for output in CELLS[cell].outputs)
    rest = re.search(rf"(?m)^ *{re.escape(start)}(.*)", text)[1].replace(",", "")
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?", rest)]


def test_the_rule_in_the_chapter_is_standard_nesting():
    exec(CELLS["accepts"].source, names := {})
    for orders in np.random.default_rng(0).integers(3, size=(50, 12)):
        sold = [0, 0, 0]
        for i in orders:
            sold[i] += names["accepts"](i, sold, [4, 7, 8])
        assert sold == oracles.sold_by_definition([60, 100, 180], [4, 3, 1], orders, "standard")


def test_class_3_borrows_from_class_2_where_chapter_1_had_it_borrow_from_class_1():
    says(8, "from class 1, leaving it three. Under the limits, class 1 may still buy four.")
    orders = [2, 2, 0, 0, 0, 0, 1, 1, 1]
    for nesting, sold in {"paper": [3, 3, 2], "standard": [4, 2, 2]}.items():
        assert oracles.sold_by_definition([60, 100, 180], [4, 3, 1], orders, nesting) == sold


def test_below_means_the_same_in_the_first_table_as_in_the_plan():
    lines = CELLS["read"].outputs[0]["data"]["text/plain"].splitlines()[1:]
    assert [line.rsplit(maxsplit=2)[0].strip() for line in lines] == [
        *table("plan_levels", 1).index
    ]


def test_the_rows_that_are_read_aloud():
    _, _, own, limit, protected, _ = shown("levels", "Standard")
    lowest, worth, low, high = shown("leeway", "Advance saver")
    start, later, *_ = shown("schedule", "Advance saver")
    says(
        8,
        f"Advance saver may buy {lowest:.0f} rooms",
        f"Advance saver and Standard together may buy {limit:.0f}.",
        f"its allocation is {own:.0f} rooms",
        f"the {limit - own:.0f} rooms below it gives its booking limit, {limit:.0f}.",
        f"the {protected - own:.0f} rooms above it gives its protection level, {protected:.0f}.",
        f"Those {120 - lowest:.0f} rooms are held back from Advance saver.",
        f"before we lose {NEAR_TIE:.1%} of the revenue",
        f"the next limit, {limit:.0f} rooms. We would lose {worth:.0f},",
        f"from {low:.0f} to {high:.0f} does about as well as {lowest:.0f},",
        f"has sold {start:.0f} rooms in all",
        f"it is open until the hotel has sold {later:.0f}.",
    )


def test_only_the_limit_on_the_lowest_fare_matters():
    fcfs, _ = shown("order", "FCFS")
    _, gain, *_ = shown("cell-18", "BestLevels")
    limit, worth, low, high = shown("leeway", "Advance saver")
    says(8, "It adds nearly 8% to revenue", "to within a room or two")
    assert 7.5 < 100 * worth / fcfs < 8 and worth > 0.95 * gain
    assert max(limit - low, high - limit) == 2 and shown("leeway", "Standard")[1] == 0
    assert table("plan_levels", 1)["reserve"].tolist()[0] == 0


def test_the_risks_are_as_the_chapter_says():
    fcfs, textbook, own = (shown("order", p) for p in ("FCFS", "EMSRb", "BestLevels (this plan)"))
    assert own[0] > textbook[0] and 1.25 * fcfs[1] < own[1] < textbook[1] < 1.02 * own[1]

    _, worse, _ = shown("cell-06", "In")
    says(8, "about one night in fifteen")
    assert round(100 / worse) == 15
    hotel = mrbcm.read_classes(oracles.ROOT / "examples/hotel.csv", 120)
    levels = {"plan": table("plan_levels", 1)["reserve"].tolist()[::-1]}
    run = mrbcm.simulate(hotel, levels, 1000, nesting="standard")
    assert (run.unsold["plan"][run.gain["plan"] < 0] > 0).mean() > 0.9

    (fifth, _, cost), (tenth, _, _) = shown("cell-15", "-20%"), shown("cell-15", "-10%")
    assert fifth < 0 < tenth < (own[0] - fcfs[0]) / 2
    says(8, f"falls from about {round(own[0] - fcfs[0], -2):,.0f} to {tenth:.0f}.")
    assert own[1] < shown("order", "StaticDP")[1] < 1.02 * own[1]
    assert cost > textbook[1] - own[1] > own[0] - textbook[0]


def test_nothing_about_the_hotel_reaches_a_users_report():
    prose = [cell for cell in CELLS.values() if cell.cell_type == "markdown"]
    report = " ".join(cell.source for cell in prose if not tagged(cell, "not-in-report"))
    assert not re.search(f"(?i){MARK}|hotel|chapter", report)


@pytest.mark.parametrize(("capacity", "verdict"), [(30, "less than"), (400, "about as much as")])
def test_the_words_stay_true_where_the_levels_gain_nothing(tmp_path, capacity, verdict):
    (file := tmp_path / "classes.csv").write_text("class,fare,mean\nA,9,30\nB,10,8\nC,11,0\n")
    settings = {"policy": "MeanDemand", "nesting": "theft", "replications": 200}
    text = stays_true(8, file=str(file), capacity=capacity, **settings)
    assert f"the levels earn {verdict} FCFS" in text
