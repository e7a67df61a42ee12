"""What chapter 1 says, against its tables and plain sums."""

from mrbcm import Scenario
from mrbcm.rule import Order, run_horizon
from tests.chapters.claims import says


def test_refusing_wins_one_night_and_loses_another():
    inn, classes = Scenario(8, (60, 100, 180), (7, 3, 2)), [1, 1, 3, 1, 3, 1, 1, 2, 1, 2, 1, 2]
    says(1, f"classes = {classes}", "Refusing wins on some nights and loses on others")
    busy, quiet = (
        [run_horizon(inn, levels, orders).revenue for levels in ((8, 8, 8), (4, 3, 1))]
        for orders in ([Order(0, c - 1) for c in classes if c != absent] for absent in (None, 2))
    )
    says(1, f"FCFS earns {quiet[0]:.0f}, and the allocations {quiet[1]:.0f}")
    assert busy[0] < busy[1] and quiet[0] > quiet[1]
