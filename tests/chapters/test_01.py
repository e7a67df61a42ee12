"""What chapter 1 says, against plain sums."""

from mrbcm import SCENARIOS, Scenario
from mrbcm.rule import Order, poisson_orders, run_horizon
from tests.chapters.claims import says
from tests.chapters.settings import stays_true
from tests.chapters.stored import shows

INN, CLASSES = Scenario(8, (60, 100, 180), (7, 3, 2)), [1, 1, 3, 1, 3, 1, 1, 2, 1, 2, 1, 2]


def night(levels, absent=None):
    return run_horizon(INN, levels, [Order(0, c - 1) for c in CLASSES if c != absent])


def test_refusing_wins_one_night_and_loses_another():
    says(1, f"classes = {CLASSES}", "Refusing wins on some nights and loses on others")
    busy, quiet = ([night(x, c).revenue for x in ((8, 8, 8), (4, 3, 1))] for c in (None, 2))
    says(1, f"FCFS earns {quiet[0]:.0f}, and the allocations {quiet[1]:.0f}")
    assert busy[0] < busy[1] and quiet[0] > quiet[1]


def test_the_rule_by_hand_is_the_packages_and_earns_what_hindsight_does():
    best = sum(sorted(INN.revenues[c - 1] for c in CLASSES)[-8:])
    says(1, "three rooms to class 1, three to class 2 and two to class 3")
    says(1, f"the inn earns {best:.0f}, as much as hindsight would")
    assert night((4, 3, 1)).revenue == best
    assert shows(1, "cell-10") == str(night((4, 3, 1)).sold) == "(3, 3, 2)"


def test_the_words_follow_another_setting():
    text = stays_true(1, scenarios="D4 A1", seed=2)
    d4 = SCENARIOS["D4"]
    plain, careful = (
        run_horizon(d4, x, poisson_orders(d4, 2)) for x in ([300] * 3, (34, 155, 111))
    )
    assert "so it takes the first, D4" in text and "allocates 34, 155 and 111 units" in text
    assert f"changes the revenue by {careful.revenue - plain.revenue:+,.0f}." in text
