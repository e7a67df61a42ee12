"""Chapter 12: the rule that watches the clock."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import pdtrc

import mrbcm
from mrbcm.rule import Order, poisson_orders, run_horizon
from mrbcm.yardsticks.budget import BudgetRatio
from tests.chapters import settings
from tests.chapters.claims import every, says, table
from tests.oracles import REFERENCE, ROOT

A1 = mrbcm.SCENARIOS["A1"]


def test_the_night_at_the_inn():
    inn = mrbcm.Scenario(8, (60, 100, 180), (7, 3, 2))
    classes = [1, 1, 3, 1, 3, 1, 1, 2, 1, 2, 1, 2]
    says(1, f"classes = {classes}", "capacity=8, revenues=(60, 100, 180), means=(7, 3, 2)")
    night = pd.DataFrame({"horizon": "all", "time": np.arange(1, 13) / 13, "class": classes})
    quiet = night[night["class"] != 2].assign(horizon="quiet")
    log = pd.concat([night, quiet]).assign(**{"class": lambda o: "Class " + o["class"].astype(str)})
    revenue = mrbcm.replay(inn, log, ["BudgetRatio", "Hindsight"]).revenue
    fixed = run_horizon(inn, (4, 3, 1), [Order(0, c - 1) for c in quiet["class"]])
    assert revenue.loc["all"].nunique() == 1 and fixed.sold == (3, 0, 2)
    full, thin = revenue["BudgetRatio"]
    says(12, f"classes = {classes}", f"earns {full:.0f}, which is as much as hindsight")
    says(12, f"three rooms empty for them, and earn {fixed.revenue:.0f}", f"It earns {thin:.0f}.")
    assert thin - fixed.revenue == 2 * 60


def test_every_share_of_the_rule_against_the_reference():
    revenue = pd.read_csv(ROOT / "tests/data/budget_ratio.csv", index_col="case")
    shares = table("clock_shares")["BudgetRatio"]
    attainable = REFERENCE["dynamic"] - REFERENCE["FCFS"]
    for column, kind in zip(revenue, ["True", "30% too high", "30% too low"], strict=True):
        ours = REFERENCE["FCFS"] + shares[kind] / 100 * attainable
        np.testing.assert_allclose(ours, revenue[column], rtol=2e-5)


def test_the_shares():
    shares = table("clock_shares")
    mean, true = shares.groupby("forecast").mean(), shares.loc["True"]
    says(12, f"captures {true['BudgetRatio'].mean():.1f}% of the attainable gain")
    says(12, f"models captures {true['MRBCMb'].mean():.0f}%", f"in all {len(true)} scenarios")
    models = table("ladder")["share"].groupby("policy").mean()[list(mrbcm.paper.MODELS)]
    assert models.idxmax() == "MRBCMb" and round(100 - true["BudgetRatio"].min()) == 1
    wrong, fixed = mean.drop("True"), ["MRBCMb", "EMSRb"]
    assert every(wrong[fixed] <= mean.loc["True", fixed] / 2)
    says(12, f"The rule keeps {np.floor(wrong['BudgetRatio'].min()):.0f}% of the attainable")


def test_the_safe_band_at_the_desk():
    to_come = [180, 100, 60, 60, 60, 60]
    worth = {left: 60 + sum(to_come[: left - 1]) - sum(to_come[:left]) for left in range(1, 9)}
    assert list(np.sign(list(worth.values()))) == [-1, -1, 0, 0, 0, 0, 1, 1]
    says(12, "two orders at higher fares, and four more of class 1", "With two rooms left, or")
    says(12, "With three to six, it makes no difference", "With seven or more, we should accept")


def test_the_paths_leave_the_band_late():
    small = mrbcm.Scenario(30, A1.revenues, np.multiply(A1.means, 0.1))
    low, middle, high = small.means
    outside = []
    for seed in range(1, 5):
        left = small.capacity
        for time, i in poisson_orders(small, seed):
            before = left
            left -= left > (1 - time) * (low / 2 + middle + high, middle / 2 + high, 0)[i]
            if left < (1 - time) * (middle + high) or before > (1 - time) * sum(small.means):
                outside.append(time)
    assert min(outside) > 0.75
    says(12, "leave the band only in the last quarter")


def test_a_wrong_forecast_leaves_the_threshold_in_the_band():
    for scenario in mrbcm.SCENARIOS.values():
        low, higher = scenario.means[0], sum(scenario.means[1:])
        assert all(higher < e * higher + low / 2 < higher + low for e in (0.7, 1.3))
    says(12, "an error of 30% leaves its threshold inside")


def test_the_rule_protects_the_mean_if_low_fares_book_first():
    rule = BudgetRatio(replace(A1, arrivals="low-first"))
    assert rule.thresholds[0, 1] == sum(A1.means[1:])  # as class 1's period ends
    says(12, "just protects the higher fares' mean demand")


def test_the_edges_of_the_band_are_costly():
    loss = table("clock_fractions", 1)["Loss"]
    assert loss["25%"] < loss["50%"] < min(loss["0%"], loss["100%"]) / 5
    low, middle, _ = A1.revenues
    says(12, f"An unsold unit loses {low:.0f}", f"loses only {middle - low:.0f}")


def test_the_losses_by_size():
    loss = table("clock_sizes", 1)
    growth = (loss / loss.shift()).dropna()
    assert every(growth[["EMSR-b", "EMSR-b, solved again"]].round() == 2)
    assert every(loss["EMSR-b, solved again"] < loss["EMSR-b"])
    (rule,) = loss["BudgetRatio"].round().unique()
    says(12, f"loses {rule:.0f} at every size")
    assert rule < A1.revenues[0] / 2


def test_emsr_b_solved_again_against_a_simulation():
    s = mrbcm.Scenario(75, A1.revenues, np.divide(A1.means, 4))
    higher = [(sum(s.means[i:]), np.average(s.revenues[i:], weights=s.means[i:])) for i in (1, 2)]

    def again(i, time, sold):
        if i == 2:
            return True
        mean, fare = higher[i]
        return bool(s.revenues[i] >= fare * pdtrc(74 - sum(sold), mean * (1 - time)))

    revenue = mrbcm.simulate(s, ["Hindsight", again], 1000).revenue
    loss, exact = revenue["Hindsight"] - revenue["again"], table("clock_sizes", 1).loc[75]
    assert loss.mean() == pytest.approx(exact["EMSR-b, solved again"], abs=3 * loss.sem())


def test_where_it_fails():
    limits, hotel = table("clock_limits", 1), table("clock_hotel", 1)
    assert every(limits.loc["EMSRb"] > limits.loc["BudgetRatio"])
    short, full = hotel.iloc[:, :-1], hotel["183 rooms"]
    assert every(short.loc["BudgetRatio"] > short.loc["MRBCMa"])
    assert every((hotel.loc["BudgetRatio"] - hotel.loc["DynamicDP"]).abs() < 1)
    assert every(full[["BudgetRatio", "DynamicDP"]] < full["MRBCMa"]) and full["MRBCMa"] < 0
    assert full["Hindsight"] == 0  # every guest fits
    (ahead,) = hotel.columns[hotel.loc["BudgetRatio"] > hotel.loc["DynamicDP"]]
    says(12, f"With {ahead} it is even ahead")


def test_the_open_exercise():
    low, *higher = mrbcm.SCENARIOS["D4"].means
    says(12, f"which in D4 is {1 + low / 2 / sum(higher):.1f}")


def test_at_another_setting():
    idle = {"Idle": {"capacity": 60, "revenues": [10, 20, 40], "means": [6, 3, 0]}}
    text = settings.stays_true(12, scenarios=idle)
    assert "The loss against hindsight at three sizes" in text and "scenario Idle" in text
