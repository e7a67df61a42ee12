"""The game, the explorer and the challenge."""

import sys

import numpy as np
import pytest

from mrbcm import SCENARIOS, Scenario, expected_revenue, protection_levels
from mrbcm.rule import run_horizon
from mrbcm.teaching import Game, score
from mrbcm.teaching.game import INN, TYPICAL
from mrbcm.teaching.widgets import OWN, BookingGame, Explorer
from tests.test_teaching import LESSONS
from tools.game.nights import most_typical, revenues


def played(seed, accept, scenario=INN):
    game = Game(seed, scenario)
    while game.order:
        game.decide(accept(game))
    return game


@pytest.mark.parametrize("scenario", [INN, Scenario(6, (90, 20, 50), (2, 9, 4))])
@pytest.mark.parametrize("seed", range(10))
def test_rivals_play_the_same_orders_by_the_plain_rule(scenario, seed):
    game = played(seed, lambda game: True, scenario)
    revenue = game.scores()["Revenue"]
    for model in ("FCFS", "MRBCMa", "MRBCMb", "MRBCMc"):
        levels = protection_levels(scenario, model)
        assert revenue[model] == run_horizon(scenario, levels, game.orders).revenue
    offers = sorted(scenario.revenues[i] for _, i in game.orders)
    assert revenue["Hindsight"] == sum(offers[-scenario.capacity :]) == revenue.max()
    assert revenue["You"] == revenue["FCFS"]


def test_the_costs_of_mistakes_add_up_to_what_a_policy_loses():
    costs = [played(seed, lambda game: True).mistakes()["Cost"].sum() for seed in range(400)]
    lost = expected_revenue(INN, "DynamicDP") - expected_revenue(INN, "FCFS")
    assert np.mean(costs) == pytest.approx(lost, abs=4 * np.std(costs) / 20)


def test_a_game_keeps_to_its_rules():
    assert Game(3).orders == Game(3).orders != Game(4).orders
    with pytest.raises(ValueError, match="not over"):
        Game(3).scores()
    with pytest.raises(ValueError, match="True or False"):
        Game(3).decide("no")
    with pytest.raises(ValueError, match="is over"):
        played(3, lambda game: False).decide(True)
    assert played(3, lambda game: False).scores().loc["You", "Unsold"] == 15
    assert not played(3, lambda game: True, Scenario(2, (5,), (0,))).scores()["Revenue"].any()


def test_the_buttons_play_the_game():
    widget = BookingGame(1)
    widget.refuse.click()
    for _ in range(40):
        widget.accept.click()
    assert widget.game.decisions == [False] + [True] * 15 and widget.accept.disabled
    assert "Hindsight" in widget.result.value and "cost most" in widget.result.value
    widget.again.click()
    assert widget.game.orders == Game(2).orders and widget.game.decisions == []
    assert not widget.accept.disabled and widget.result.value == ""


def test_the_buttons_take_a_scenario_whose_names_stay_text():
    scenario = Scenario(2, (5, 9), (6, 6), ("<i>Low</i>", "<i>High</i>"))
    widget = BookingGame(4, scenario)
    widget.again.click()
    assert widget.game.orders == Game(5, scenario).orders
    shown = [widget.children[0].value, widget.status.value]
    for _ in range(2):
        widget.accept.click()
    assert all("&lt;i&gt;" in text and "<i>" not in text for text in [*shown, widget.result.value])


def test_the_default_night_is_the_most_typical():
    assert most_typical(INN, revenues(INN, range(1, 101))) == TYPICAL
    assert BookingGame().game.orders == Game().orders == Game(TYPICAL).orders


def test_the_explorer_follows_its_sliders():
    explorer = Explorer()
    assert "205/70/25" in explorer.table.value and "201,315" in explorer.table.value
    before = explorer.picture.value
    explorer.method.value = "MeanDemand"
    assert "200/75/25" in explorer.table.value and "201,099" in explorer.table.value
    explorer.method.value = "MRBCMa"
    explorer.reserves[1].value = 0
    assert explorer.method.value == OWN and explorer.picture.value != before
    assert f"{expected_revenue(SCENARIOS['A1'], (230, 70, 0)):,.0f}" in explorer.table.value
    explorer.capacity.value = 40
    assert "0/40/0" in explorer.table.value
    explorer.method.value, explorer.revenues[0].value = "MRBCMb", 800
    for slider in (*explorer.means, explorer.capacity):
        slider.value = 0
    assert "0/0/0" in explorer.table.value


@pytest.mark.parametrize(
    ("name", "missing"),
    [("02_emr_conditions.ipynb", "sympy"), ("09_classroom.ipynb", "ipywidgets")],
)
def test_a_lone_chapter_says_how_to_get_the_package_that_it_lacks(name, missing, monkeypatch):
    monkeypatch.setitem(sys.modules, missing, None)
    monkeypatch.delitem(sys.modules, "mrbcm.teaching.widgets")
    code = [c.source for c in LESSONS[name].cells if c.cell_type == "code"]
    with pytest.raises(ModuleNotFoundError, match=f"%pip install {missing}$"):
        exec("\n".join(code), {})


def test_the_challenge_places_known_policies():
    assert score(lambda *order: True, replications=5).share == 0

    def reserves_of_mrbcmb(scenario, i, time, sold):
        low, middle, _ = protection_levels(scenario, "MRBCMb")
        return i == 2 or (sold[0] + sold[1] < low + middle and (i == 1 or sold[0] < low))

    result = score(reserves_of_mrbcmb, replications=60)
    paper = result.by_scenario["MRBCMb"].mean()
    assert paper == pytest.approx(0.851, abs=0.001)
    assert abs(result.share - paper) < result.high - result.low < 0.05
    assert score("MRBCMb", replications=60).share == pytest.approx(result.share, abs=0.03)
    assert score("FCFS", replications=2).share == 0


def fails_late(scenario, i, time, sold):
    return sum(sold) < 7 or 1 / 0


@pytest.mark.parametrize(
    ("policy", "said"),
    [
        (fails_late, r"fails_late raised ZeroDivisionError.* i=\d, time=0\.\d+, sold=\(.*\) in A1"),
        (lambda i, time, sold: True, "<lambda> raised TypeError.*takes 3 positional arguments"),
        (lambda *order: None, "<lambda> returned None on the order"),
        (lambda *order: np.eye(2), r"returned array\(\[\[1., 0.\], \[0., 1.\]\]\) on the order"),
        ((205, 70, 25), r"\(205, 70, 25\) raised TypeError.*not callable"),
    ],
)
def test_a_faulty_policy_gets_one_line(policy, said):
    form = r"a function of \(scenario, i, time, sold\) that returns True or False$"
    with pytest.raises(ValueError, match=f"{said}.*{form}") as caught:
        score(policy, replications=2)
    assert "\n" not in str(caught.value) and caught.value.__context__ is None
