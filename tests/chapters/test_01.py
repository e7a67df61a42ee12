"""What chapter 1 says, against plain sums."""

from mrbcm import SCENARIOS, Scenario, protection_levels
from mrbcm.rule import Order, poisson_orders, run_horizon
from tests.chapters.claims import says
from tests.chapters.settings import stays_true
from tests.chapters.stored import shows

INN, CLASSES = Scenario(8, (60, 100, 180), (7, 3, 2)), [1, 1, 3, 1, 3, 1, 1, 2, 1, 2, 1, 2]


def night(levels, absent=None):
    return run_horizon(INN, levels, [Order(0, c - 1) for c in CLASSES if c != absent])


def test_refusing_wins_one_night_and_loses_another():
    says(1, f"classes = {CLASSES}", "Refusing wins on some nights and loses on others")
    busy, quiet = ([night(x, c).revenue for x in ((8, 0, 0), (4, 3, 1))] for c in (None, 2))
    says(1, f"FCFS earns {quiet[0]:.0f}, and the allocations {quiet[1]:.0f}")
    assert busy[0] < busy[1] and quiet[0] > quiet[1]


def test_the_rule_by_hand_is_the_packages_and_earns_what_hindsight_does():
    best = sum(sorted(INN.revenues[c - 1] for c in CLASSES)[-8:])
    says(1, "three rooms to class 1, three to class 2 and two to class 3")
    says(1, f"the inn earns {best:.0f}, as much as hindsight would")
    assert night((4, 3, 1)).revenue == best
    assert shows(1, "cell-10") == str(night((4, 3, 1)).sold) == "(3, 3, 2)"


def test_giving_class_1_every_room_is_fcfs():
    says(1, "The same rule can play FCFS, if we give all eight rooms to class 1")
    says(1, "write FCFS differently, as 8/8/8")
    assert tuple(protection_levels(INN, "FCFS")) == (8, 8, 8)
    for absent in (None, 2):
        first_eight = [c for c in CLASSES if c != absent][:8]
        assert night((8, 0, 0), absent).sold == tuple(first_eight.count(c) for c in (1, 2, 3))
        assert night((8, 8, 8), absent).sold == night((8, 0, 0), absent).sold


def test_the_two_nights_show_spill_and_spoilage():
    says(1, "turned away two class 2 guests", "the allocations left three rooms empty")
    assert CLASSES[8:].count(2) == 2
    assert INN.capacity - sum(night((4, 3, 1), absent=2).sold) == 3


def test_class_3_borrows_from_class_2_once_class_1_is_empty():
    classes = [order.order_class + 1 for order in poisson_orders(SCENARIOS["A1"], 1)]
    first_extra = [k for k, c in enumerate(classes) if c == 3][25]
    before = classes[:first_extra]
    assert before.count(1) >= 205 and before.count(2) < 70
    assert "borrows from class 2, since class 1 has nothing left" in shows(1, "gains")


def test_the_words_follow_another_setting():
    text = stays_true(1, scenarios="D4 A1", seed=2)
    d4 = SCENARIOS["D4"]
    plain, careful = (
        run_horizon(d4, x, poisson_orders(d4, 2)) for x in ([300] * 3, (34, 155, 111))
    )
    assert "so it takes the first, D4" in text
    rows = [line.replace(",", "").split() for line in text.splitlines()]
    for i, allocation in enumerate((34, 155, 111)):
        more = careful.sold[i] - plain.sold[i]
        row = (i + 1, allocation, careful.sold[i], plain.sold[i], more, more * d4.revenues[i])
        assert ["Class", *(f"{number:.0f}" for number in row)] in rows
        borrows = any(d.order_class == i and d.reserve in range(i) for d in careful.trace)
        assert (f"Class {i + 1} runs out of its allocation" in text) == borrows
    assert f"changes the revenue by {careful.revenue - plain.revenue:+,.0f}." in text
