"""What chapter 2 says, against its tables, brute force and the package."""

import io
from contextlib import redirect_stdout
from functools import cache

import numpy as np
import pytest
from scipy.stats import poisson

import mrbcm
from mrbcm import SCENARIOS, Scenario, expected_revenue, models, protection_levels
from tests.chapters.claims import MODELS, every, says, table
from tests.chapters.settings import chapter, stays_true
from tests.chapters.stored import shows
from tools.command import tagged

INN = Scenario(8, (60, 100, 180), (7, 3, 2))


@cache
def method():
    """The names that the chapter's own code defines."""
    names = {"np": np, "poisson": poisson, "mrbcm": mrbcm}
    with redirect_stdout(io.StringIO()):
        for cell in chapter(2).cells:
            if tagged(cell, "method"):
                exec(cell.source, names)
    return names


def keep(mean, ratio):
    """How many y have P(X ≥ y) > ratio."""
    return int(np.sum(poisson.sf(range(1000), mean) > ratio))


def test_the_first_rooms():
    first, second = poisson.sf([0, 1], 2)
    says(2, f"probability {first:.3f}", f"about {180 * first:.0f}.", f"about {180 * second:.0f}.")
    rooms = protection_levels(INN, "MRBCMa", "printed")
    says(2, "The classes get {}, {} and {} rooms".format(*rooms))
    assert shows(2, "cell-12") == f"The best of 45 allocations is {rooms}."


@pytest.mark.parametrize("model", ["MRBCMa", "MRBCMb", "MRBCMc"])
def test_the_chapters_formulas_are_the_packages(model):
    emr = method()[f"emr_{model[-1]}"]
    for s, x in [(INN, [3, 2, 2]), (INN, [6, 0, 1]), (SCENARIOS["A1"], [207, 69, 24])]:
        assert emr(s, x) == pytest.approx(models.SCORES[model](models.Margin(s, x), "printed"))
    assert tuple(method()["allocate"](INN, emr)) == protection_levels(INN, model, "printed")


def test_at_the_papers_size_no_allocation_earns_more():
    s = SCENARIOS["A1"]
    units, j = np.arange(301), np.arange(1000)
    sales = poisson.pmf(j, np.c_[list(s.means)]) @ np.minimum.outer(j, units)
    value = np.c_[list(s.revenues)] * sales  # (4.3)
    emrs = method()["emr_a"](s, np.c_[units[:-1]])
    assert np.allclose(np.diff(value), emrs.T, atol=1e-6)
    best = max((value[0, n::-1] + value[1, : n + 1]).max() + value[2, 300 - n] for n in units)
    for x in method()["allocate"](s, method()["emr_a"]), protection_levels(s, "MRBCMa", "printed"):
        assert value[[0, 1, 2], x].sum() == pytest.approx(best, rel=1e-10)


def test_the_eighth_room():
    a, b, c = (method()[f"emr_{model}"](INN, [3, 2, 2]) for model in "abc")
    says(
        2,
        f"Class 2's EMR has risen from {a[1]:.1f} to {b[1]:.1f}. Class 3's stays at {b[2]:.1f}",
        f"it rises to {b[0]:.1f}. So MRBCMb would give the eighth room to class {b.argmax() + 1}",
        f"MRBCMc would give the eighth room to class {c.argmax() + 1}",
        f"It became class {a.argmax() + 1}'s third room, and two nights in three it stays empty",
        f"had to beat class 1's {a[0]:.1f} and class 2's {a[1]:.1f}. Those two numbers *are*",
    )
    b3 = a[1] + poisson.cdf(2, 3) * a[0]  # (4.10), from the two rivals' EMRs
    assert c[2] == pytest.approx(a[2] - poisson.cdf(2, 2) * b3)
    seven = Scenario(7, INN.revenues, INN.means)
    assert protection_levels(seven, "MRBCMa", "printed") == (3, 2, 2)
    assert poisson.cdf(2, 2) == pytest.approx(2 / 3, abs=0.02)


def test_why_mrbcma_loses_to_fcfs_at_the_inn():
    says(2, "MRBCMa earns less than FCFS", "that guest could often borrow a room")
    says(2, "Each repair takes the third room away from class 3, and that is enough to beat FCFS")
    plans = [protection_levels(INN, f"MRBCM{model}", "printed") for model in "abc"]
    assert plans == [(3, 2, 3), (3, 3, 2), (4, 2, 2)]
    a, b, c = (expected_revenue(INN, plan) for plan in plans)
    assert a < expected_revenue(INN, "FCFS") < min(b, c)
    # With only two rooms of its own, class 3 still sells a third on many nights that bring one.
    run = mrbcm.simulate(INN, [plans[1]])
    third_came = run.demand["Class 3"] >= 3
    assert (run.sold.iloc[:, 2][third_came] >= 3).mean() > 0.5


def test_the_calculus():
    says(2, "is the fare times the chance of overflowing", "the optimiser makes the three EMRs")
    assert shows(2, "cell-04") == "First: R*Integral(f(t), (t, x, oo)) Second: -R*f(x)"
    assert shows(2, "cell-06").split()[5::4] == ["600.0"] * 3


@pytest.mark.parametrize("high", [61, 80, 120, 600])
def test_with_two_classes_mrbcma_is_littlewoods_rule(high):
    says(2, "With two classes and plentiful low-fare demand, MRBCMa is therefore Littlewood's")
    _, protected = protection_levels(Scenario(99, (60, high), (500, 25)), "MRBCMa", "printed")
    assert protected == poisson.ppf(1 - 60 / high, 25)


def test_with_three_it_closes_the_low_fare_where_emsr_a_does():
    says(2, "as many units from class 1 as EMSR-a does", "protects too much for the top class")
    for s in SCENARIOS.values():
        (r1, r2, r3), (_, m2, m3) = s.revenues, s.means
        both = keep(m2, r1 / r2) + keep(m3, r1 / r3)
        for policy, rival in {"MRBCMa": r1, "EMSRa": r2}.items():
            _, middle, top = protection_levels(s, policy, "printed")
            assert (middle + top, top) == (both, keep(m3, rival / r3))
    model = table("table2_printed_reading").xs("MRBCMa", level=1)
    ladder = table("ladder")["levels"].dropna().str.split("/", expand=True).astype(int)
    assert every(model["PL3"] > ladder.xs("StaticDP", level=1)[2])


def test_the_double_count_raises_the_bar():
    says(2, f"a chance of {600 / 800:.2f}, where MRBCMc asks for {2 * 600 / (600 + 800):.2f}")
    says(2, r"G_2 > \frac{2 R_1}{R_1 + R_2}", "the gap is two units larger")
    for s in SCENARIOS.values():
        (r1, r2, _), m2 = s.revenues, s.means[1]
        bar = 2 * r1 / (r1 + r2)
        assert bar * r2 - (1 - bar) * r1 == pytest.approx(r1) and bar > r1 / r2
        a, c = keep(m2, r1 / r2), keep(m2, bar)
        for model, units in {"MRBCMa": [a + 1, a], "MRBCMc": [c - 1, c]}.items():
            assert [protection_levels(s, model, r)[1] for r in ("table", "printed")] == units


def test_the_premise_of_4_12_fails_at_table_2():
    says(2, "class 2 overflows more often than not, and class 3 overflows more than a third")
    printed = table("table2").xs("MRBCMc", level=1).filter(like="paper_")
    g1, g2, g3 = poisson.sf(printed, [SCENARIOS[name].means for name in printed.index]).T
    assert every(g1 > 0.999) and every(g2 > 1 / 2) and every(g3 > 1 / 3)
    assert f"G₂ {g2.min():.2f} {g2.max():.2f} G₃ {g3.min():.2f}" in shows(2, "premise-table")


def test_the_words_follow_another_setting():
    text = " ".join(stays_true(2, capacity=60).split())
    x = protection_levels(Scenario(60, (600, 800, 1000), (450, 75, 25)), "MRBCMa", "printed")
    assert x[0] == 0 and "Class 1 600 450 0 600" in text and f"Class 3: {x[2]} units" in text


def test_mrbcmc_earns_least_in_the_papers_scenarios():
    says(2, "in those scenarios, MRBCMc earns the least of the three models")
    assert every(table("table3")["exact"].unstack()[MODELS].idxmin(axis=1) == "MRBCMc")
