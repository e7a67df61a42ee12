"""What chapter 9 says, against exact values and plain sums."""

from dataclasses import replace

import numpy as np
import pytest

from mrbcm import SCENARIOS, expected_revenue, protection_levels, simulate
from mrbcm.rule import poisson_orders
from mrbcm.teaching import Game
from mrbcm.teaching.game import INN
from tests.chapters.claims import says, table
from tests.chapters.settings import chapter, stays_true
from tests.chapters.stored import shows

A1 = SCENARIOS["A1"]


@pytest.fixture(scope="module")
def code():
    """The names that the chapter's two policies and its `play` define."""
    names = {"Game": Game}
    for cell in chapter(9).cells:
        if cell.cell_type == "code" and cell.source.startswith("def "):
            exec(cell.source.split("\n\n\n")[0], names)
    return names


def pooled(scenario):
    """MeanDemand's allocations, with the two higher classes sharing theirs."""
    low, middle, top = protection_levels(scenario, "MeanDemand")
    return low, middle + top, 0


def test_the_night_at_the_inn(code):
    classes = zip(INN.names, INN.revenues, INN.means, strict=True)
    says(9, *(f"| {name} | {fare:g} | {mean:g} |" for name, fare, mean in classes))
    says(9, f"{sum(INN.means):g} orders for {INN.capacity} rooms")
    night = code["play"](code["keep_the_mean"], Game())
    you, fcfs, best = (night.scores().loc[name] for name in ("You", "FCFS", "DynamicDP"))
    says(9, f"Our policy earns {you.Revenue:,.0f}", f"and earns {best.Revenue:,.0f}")
    says(9, "barely more than", "leaves five rooms empty", "fills those rooms with Saver guests")
    assert 0 < you.Revenue - fcfs.Revenue < 60
    assert you.Unsold == 5 == best["Saver sold"] - you["Saver sold"]
    says(9, "MRBCMa happens to make the same sales as we do")
    assert night.scores().loc["MRBCMa"].equals(you)

    says(9, "More than 90% of the time had gone, and at least five rooms stood empty")
    says(9, "a mistake to accept early and a mistake to refuse late")
    mistakes = night.mistakes()
    large = mistakes[mistakes["Cost"] > 10]
    assert len(large) == 3 and set(large["You"]) == {"refused"} and set(mistakes["Offer"]) == {60}
    assert large["Time"].min() > 0.9 and large["Units left"].min() >= 5
    assert mistakes[mistakes["You"] == "accepted"]["Time"].max() < 0.2


@pytest.mark.parametrize(
    ("policy", "nesting"), [("keep_the_mean", "theft"), ("limit_class_1", "standard")]
)
def test_the_two_policies_are_one_protection_level_under_two_nesting_rules(code, policy, nesting):
    for s in (A1, SCENARIOS["D4"]):
        both = {"own": lambda *order, s=s: code[policy](s, *order), "fixed": pooled(s)}
        revenue = simulate(s, both, 20, nesting=nesting).revenue
        assert revenue["own"].equals(revenue["fixed"])

    exact = table("ladder")["revenue"].unstack()
    earned = [
        expected_revenue(SCENARIOS[k], pooled(SCENARIOS[k]), nesting=nesting) for k in exact.index
    ]
    shares = exact.assign(own=earned).sub(exact["FCFS"], axis=0)
    share = shares.div(shares["DynamicDP"], axis=0).mean()
    says(9, f"`{policy}` captures {share['own']:.1%}", f"MeanDemand's {share['MeanDemand']:.1%}")
    says(9, f"it scored {share['MeanDemand']:.0%}", "about one point ahead", "a seventh of")
    assert share[["MRBCMa", "MRBCMb", "MRBCMc"]].idxmax() == "MRBCMb"
    if nesting == "standard":
        assert round(100 * (share["own"] - share["MRBCMb"])) == 1
        assert round(1 / (1 - share["own"])) == 7
        says(9, "a little ahead of MeanDemand's")
        assert 0 < share["own"] - share["MeanDemand"] < 0.02
    else:
        unpooled = [
            expected_revenue(SCENARIOS[k], "MeanDemand", nesting=nesting) for k in exact.index
        ]
        assert np.all(np.less(unpooled, earned))
        theft = ((unpooled - exact["FCFS"]) / shares["DynamicDP"]).mean()
        says(9, f"captured only {theft:.0%} of", f"`keep_the_mean` get {share['own']:.0%}?")


def test_the_fault_in_numbers():
    higher, orders = sum(A1.means[1:]), sum(A1.means)
    served = (A1.capacity - higher) * higher / orders
    says(9, f"send {higher:g} of every {orders:g} orders, so about {served:.0f} of those")
    says(9, f"Only about {higher - served:.0f} of their orders are still to come")


def test_the_worked_solution_meets_the_challenge():
    (solution,) = (cell.source for cell in chapter(9).cells if "def solve_again" in cell.source)
    low, high = solution.split("95% interval ")[1].split("%)")[0].split("% to ")
    says(9, "aim for more than 90%", "You beat the paper", "still falls short")
    assert 90 < float(low) < float(high) < 100


def test_the_explorers_answers():
    start, larger, doubled = (
        np.array(protection_levels(s, "MRBCMa"))
        for s in (A1, replace(A1, capacity=400), replace(A1, revenues=(600, 800, 2000)))
    )
    says(9, "MRBCMa allocates {}, {} and {} units".format(*start))
    says(9, "Only class 1's allocation grows", "Doubling the fare adds only a few units")
    assert (larger - start).tolist() == [100, 0, 0] and (doubled - start)[2] == 3
    says(9, "Table 2 gives classes 2 and 3 one unit more than the equations do")
    assert (start - protection_levels(A1, "MRBCMa", reading="printed"))[1:].tolist() == [1, 1]
    says(9, "The best allocations give class 3 nothing")
    assert table("ladder")["levels"]["A1", "BestLevels"].endswith("/0")


def test_the_words_follow_another_seed():
    def early_low_fares(seed):
        return sum(order.order_class == 0 for order in poisson_orders(A1, seed)[:200])

    assert f"after only {early_low_fares(1)} sales" in shows(9, "mended-said")
    classes = [order.order_class for order in poisson_orders(A1, 1)]
    higher = sum(i > 0 for i in classes)  # limit_class_1 has 100 units for them
    assert f"misses {higher - 100} of the higher-fare orders" in shows(9, "mended-said")
    assert f"after only {early_low_fares(2)} sales" in stays_true(9, seed=2)
