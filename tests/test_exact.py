from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from mrbcm import SCENARIOS, Scenario, expected_revenue, paper, simulate
from mrbcm.engine import exact, simulator
from mrbcm.engine.exact import all_levels_revenue
from mrbcm.engine.nesting import NESTINGS
from tests import oracles
from tests.test_models import ORDINARY


@pytest.mark.parametrize("name", SCENARIOS)
def test_the_reference_to_the_cent(name):
    for policy in paper.METHODS:
        expected = oracles.REFERENCE.loc[name, policy]
        assert expected_revenue(SCENARIOS[name], policy) == pytest.approx(expected, abs=0.0051)


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("revenues", [(2, 5, 9), (2, 2, 9), (2, 9, 9), (4, 4, 4)])
def test_every_allocation_against_enumeration(revenues, nesting):
    means = (0.2, 0.12, 0.08)  # more than 7 orders have a chance of 1e-8
    s = Scenario(3, revenues, means)
    levels, revenue = all_levels_revenue(s, nesting)
    assert sorted(map(tuple, levels.tolist())) == oracles.allocations(3, 3)
    for x, from_one_pass in zip(levels, revenue, strict=True):
        brute = oracles.revenue_by_enumeration(revenues, means, x, nesting, longest=7)
        assert from_one_pass == pytest.approx(brute, abs=1e-6)
        assert expected_revenue(s, x, nesting=nesting) == pytest.approx(brute, abs=1e-6)


@pytest.mark.parametrize("nesting", NESTINGS)
def test_one_pass_over_five_classes_prices_each_allocation_as_its_own_pass_does(nesting):
    # The one pass leaves out states above the capacity, and so stores its moves another way.
    s = Scenario(6, (2, 3, 5, 8, 9), (4, 2, 3, 1, 2))
    levels, revenue = all_levels_revenue(s, nesting)
    assert sorted(map(tuple, levels.tolist())) == oracles.allocations(6, 5)
    alone = [expected_revenue(s, x, nesting=nesting) for x in levels[::3]]
    assert revenue[::3] == pytest.approx(alone, rel=1e-12)


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("sds", [None, (1.2, 1.5, 0.7)])
@pytest.mark.parametrize("revenues", [(2, 5, 9), (2, 2, 9), (2, 9, 9), (4, 4, 4)])
def test_low_first_against_enumeration(revenues, sds, nesting):
    s = Scenario(5, revenues, (2, 1.5, 1), sds=sds, arrivals="low-first")
    demands, chances = zip(*oracles.demand_outcomes(s, 14), strict=True)
    # No class can buy more than the five units, so most of the sequences are the same.
    sequences = [tuple(i for i, n in enumerate(d) for _ in range(min(n, 5))) for d in demands]
    by_definition = cache(oracles.sold_by_definition)
    for levels in [(3, 1, 1), (0, 2, 3), (4, 0, 1), (5, 0, 0)]:
        each = [by_definition(revenues, levels, some, nesting) for some in sequences]
        sold = np.dot(chances, each)
        assert expected_revenue(s, levels, nesting=nesting) == pytest.approx(sold @ revenues, 1e-6)


@pytest.mark.parametrize("sds", [None, (1.2, 1.5, 0.7)])
def test_fcfs_and_hindsight_against_enumeration(sds):
    s = Scenario(4, (9, 5, 2), (1, 1.5, 2), sds=sds)
    fcfs = hindsight = 0
    for demand, p in oracles.demand_outcomes(s, 16):
        fares = np.repeat(s.revenues, demand)
        fcfs += p * fares.mean() * min(4, len(fares)) if len(fares) else 0
        hindsight += p * fares[:4].sum()
    assert expected_revenue(s, "FCFS") == pytest.approx(fcfs)
    assert expected_revenue(s, "Hindsight") == pytest.approx(hindsight)


def test_the_diagonals_are_indexed_with_the_platforms_own_integers(monkeypatch):
    monkeypatch.setattr(np, "intp", np.int32)  # as in a browser, where `take` refuses an int64
    _, slots = exact._moves(np.array([[0, 0], [0, 1], [1, 0], [1, 1]]))
    assert slots.dtype == np.int32


def agrees_with_the_simulator(s, policies, **options):
    for (_, row), policy in zip(
        simulate(s, dict(enumerate(policies)), 4000, **options).summary().iterrows(),
        policies,
        strict=True,
    ):
        # The floor covers outcomes too rare to turn up in 4,000 horizons.
        error = max(row.stderr, max(s.revenues) / 1000)
        assert abs(expected_revenue(s, policy, **options) - row.revenue) <= 4.5 * error


@pytest.mark.parametrize("seed", range(36))
def test_random_scenarios_against_the_simulator(seed):
    low_first = seed % 2
    s = oracles.random_scenario(seed, 1 + seed % (9 if low_first else 5), ties=seed % 5 < 2)
    s = replace(s, arrivals="low-first") if low_first else s
    policies = ["FCFS", oracles.random_levels(s, seed), "DynamicDP", "Hindsight"]
    agrees_with_the_simulator(s, policies, nesting=NESTINGS[seed % 3])


def test_periods_against_the_simulator():
    s = Scenario(30, (9, 5), (14, 40), arrivals=[(0.1, 0, 0.9), (0.6, 0, 0.4)])
    agrees_with_the_simulator(s, ["FCFS", "DynamicDP"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scenario", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_scenarios(scenario):
    agrees_with_the_simulator(replace(scenario, sds=None), paper.METHODS)


@pytest.mark.parametrize(
    ("scenario", "policy"),
    [
        (Scenario(30_000, (1, 2, 3), (45_000, 7500, 2500)), "MWCM"),
        (Scenario(300, range(1, 27), [20] * 26), "EMSRb"),
        (Scenario(300, range(1, 27), [20] * 26), "BestLevels"),
        (Scenario(30, (1, 2), (40, 9), sds=(5, 3)), "EMSRb"),
        (Scenario(300_000, (1, 2), (400_000, 9)), "DynamicDP"),
        (SCENARIOS["A1"], lambda i, time, sold: True),
    ],
)
def test_what_has_no_exact_value_is_refused_without_simulating(scenario, policy, monkeypatch):
    monkeypatch.delattr(simulator, "sell")
    with pytest.raises(ValueError, match="use simulate"):
        expected_revenue(scenario, policy)


@pytest.mark.parametrize(("classes", "capacity"), [(8, 22), (26, 6), (40, 5)])
def test_many_classes_with_few_units_are_refused_before_they_fill_the_memory(classes, capacity):
    scenario = Scenario(capacity, range(1, classes + 1), [1] * classes)
    with pytest.raises(ValueError, match="use simulate"):
        expected_revenue(scenario, "BestLevels")
