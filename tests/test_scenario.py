from dataclasses import FrozenInstanceError, replace
from math import inf, nan

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mrbcm import SCENARIOS, Scenario
from mrbcm.demand import Demand

GOOD = {"capacity": 10, "revenues": (5, 9), "means": (8, 4)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"capacity": -1}, "capacity.*-1"),
        ({"capacity": 2.5}, "capacity must be a whole number"),
        ({"capacity": "10"}, "capacity"),
        ({"capacity": True}, "capacity"),
        ({"capacity": inf}, "capacity"),
        ({"means": (8, nan)}, "mean of 'Class 2'.*nan"),
        ({"means": (-8, 4), "labels": ("Saver", "Flex")}, "mean of 'Saver'.*-8"),
        ({"means": (8,)}, "means must have one entry per class, 2 in all; got 1"),
        ({"means": None}, "means must be a list"),
        ({"means": {1: 8, 2: 4}}, "means must be a list"),
        ({"revenues": (inf, 9)}, "revenue of 'Class 1'"),
        ({"revenues": (), "means": ()}, "at least one class"),
        ({"revenues": "59"}, "revenues must be a list"),
        ({"sds": (1, None)}, "sd of 'Class 2'"),
        ({"labels": ("a", "a")}, "'a' is repeated"),
        ({"labels": ("a", " ")}, "not blank"),
        ({"arrivals": "late"}, "'late'; choose from mixed, low-first"),
        ({"arrivals": [(1, 0), (0.5, 0.4)]}, "'Class 2' must sum to 1"),
        ({"arrivals": [(1, 0), (1,)]}, "must cover 2 periods"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        Scenario(**GOOD | change)


def test_any_kind_of_sequence_gives_the_same_immutable_scenario():
    scenario = Scenario(np.int64(10), np.array([5, 9]), pd.Series([8, 4], index=[7, 3]))
    assert {scenario} == {Scenario(**GOOD)}
    with pytest.raises(FrozenInstanceError):
        scenario.capacity = 11
    assert replace(scenario, revenues=[1], means=[2]).names == ("Class 1",)


def test_table_1_is_a_four_by_four_design():
    assert len(SCENARIOS) == 16
    assert SCENARIOS["C3"] == Scenario(300, (400, 800, 1600), (350, 125, 75))
    assert {sum(s.means) for s in SCENARIOS.values()} == {550}


@pytest.mark.parametrize("mean", [0, 0.01, 1, 7.5, 450, 1e5])
def test_poisson_demand_matches_scipy_and_its_ceiling_is_safe(mean):
    p = Demand(mean).probabilities(10**9)
    assert p == pytest.approx(stats.poisson.pmf(np.arange(len(p)), mean), abs=1e-11)
    assert stats.poisson.sf(Demand(mean).ceiling(), mean) < 1e-17


@pytest.mark.parametrize("demand", [Demand(3.2, 4), Demand(6.5, 0), Demand(0, 0), Demand(2.5)])
def test_samples_follow_the_distribution(demand):
    p = demand.probabilities(100)
    seen = np.bincount(demand.sample(np.random.default_rng(0), 100_000), minlength=len(p))
    assert seen / 100_000 == pytest.approx(p, abs=0.006)
