"""What chapter 7 says, against its tables and plain sums."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import geom

import mrbcm
from tests.chapters import settings
from tests.chapters.claims import HEURISTICS, every, says, table

FIXED = ["MRBCMb", "EMSRb"]


def test_protection_pays_at_the_papers_capacity():
    mixed, low_first = (table("situations").loc[k] for k in ("As in the paper", "Low fares first"))
    says(7, f"pays in all {len(mixed)} scenarios, and it pays more if low fares book first")
    assert every(mixed[HEURISTICS] > 0) and every(low_first[HEURISTICS] > mixed[HEURISTICS])


def test_with_capacity_equal_to_demand_the_order_of_arrivals_decides():
    gain = table("situations")["MRBCMb"]
    low_first = gain["Capacity equals demand, low fares first"]
    says(
        7,
        "MRBCMb is never ahead of FCFS, and mostly a little behind",
        f"MRBCMb then gains up to {np.ceil(10 * low_first.max()) / 10}%",
    )
    assert every(gain["Capacity equals demand"].between(-1, 0))


@pytest.mark.parametrize("situation", ["Forecast 30% high", "SD × 5, unknown"])
def test_forecast_errors(situation):
    gains = table("situations").loc[situation]
    says(7, "can also lose through a forecast that is too high, or through very variable demand")
    says(7, "MRBCMb loses only in {}, {} and {},".format(*gains.query("MRBCMb < 0").index))
    assert every(gains.query("MRBCMb < 0").index.str.endswith("1"))
    says(7, f"D1 has those fares too, and keeps a gain of only about {gains.MRBCMb['D1']:.0f}%")
    says(7, "Fares further apart give more gain to spare")
    assert every(gains.MRBCMb.groupby(gains.index.str[0]).diff().dropna() > 0)  # at each demand
    assert every(gains["DynamicDP"] > gains[HEURISTICS].max(axis=1))


def test_how_much_gain_survives_too_high_a_forecast():
    right = table("ladder")["gain_percent"].unstack()
    high = table("situations").loc["Forecast 30% high"]
    low, _, top = mrbcm.SCENARIOS["B4"].revenues
    says(
        7,
        f"In B4, whose fares run from {low:,.0f} to {top:,.0f}",
        f"cuts its gain from {right.MRBCMb['B4']:.0f}% to {high.MRBCMb['B4']:.0f}%",
        f"In all {len(high)} scenarios it keeps almost all of its gain",
        "MRBCMb keeps about half on average",
    )
    kept = high / right
    assert every(kept["DynamicDP"] > 0.97) and 0.45 < kept["MRBCMb"].mean() < 0.55


def test_the_dynamic_optimum_waits():
    """Halfway, it holds far more units than the high fares want. At the end it holds none."""
    b1 = mrbcm.SCENARIOS["B1"]
    held = (mrbcm.bid_prices(b1) > b1.revenues[0] + 0.001).sum(axis=1)
    says(7, "it holds back plenty of units", "it sells the spare units to late low fares")
    assert held.loc[0.5] > 1.4 * sum(b1.means[1:]) / 2 and held.iloc[-1] == 0


def test_the_dynamic_optimum_serves_high_fares_that_it_did_not_expect():
    b1 = mrbcm.SCENARIOS["B1"]
    low = replace(b1, means=np.multiply(b1.means, [1, 0.7, 0.7]))
    says(7, "If more come than it expected, it can usually serve them")
    sold = mrbcm.simulate(b1, ["DynamicDP"], 500, forecast=low).sold.mean()["DynamicDP"]
    assert sold.iloc[1:].sum() > 0.97 * sum(b1.means[1:])


def test_capacity_and_lateness_in_b1():
    sweeps = table("assumptions")
    says(
        7, "stop paying as capacity nears demand", "reaches 95% of demand, both fixed policies lose"
    )
    says(7, f"MRBCMb gains about {sweeps.MRBCMb['capacity_percent', 10]:.0f}% when there are")
    assert every(sweeps.loc["capacity_percent"].loc[95:, HEURISTICS] <= 0)
    says(7, "the later the high fares book, the more fixed allocations gain")
    mixed, late = (sweeps.loc[("lateness_percent", percent)] for percent in (0, 100))
    says(7, f"from about {mixed.MRBCMb:.0f}% to about {late.MRBCMb:.0f}%", "lines almost meet")
    assert np.ptp(late[[*FIXED, "DynamicDP"]].to_numpy()) < 0.25
    assert every(sweeps.loc["lateness_percent", [*HEURISTICS, "BestLevels"]].diff()[1:] > 0)


def test_a_wrong_forecast_in_b1():
    sweeps = table("assumptions")
    mixed, low_first = (sweeps.loc[f"forecast_error_percent{k}"] for k in ("", "_low_first"))
    says(7, "The dynamic optimum's line is flat", "it suffers like the others")
    swing = mixed.agg(np.ptp)
    assert swing.pop("DynamicDP") < 0.1 and every(swing > 4) and every(low_first.agg(np.ptp) > 4)
    says(7, "It can even fall below MRBCMb")
    assert low_first.loc[30, "DynamicDP"] < low_first.loc[30, "MRBCMb"]
    says(7, "suffer most when the forecast is far too high", "30% too low shrinks the gain")
    assert every(mixed[FIXED].idxmin() == 30) and every(low_first[FIXED].idxmin() == 30)
    assert every(mixed.loc[-30, FIXED].between(0, mixed.loc[0, FIXED]))
    says(7, "30% too high turns it into a loss", "MRBCMc keeps a gain under a forecast 30% too")
    assert mixed.loc[30, ["MRBCMb", "EMSRb"]].max() < 0 < mixed.loc[30, "MRBCMc"]
    assert mixed.loc[30, HEURISTICS].idxmax() == "MRWCM"


def test_what_caution_is_worth_under_too_high_a_forecast():
    earned = 100 + table("situations").loc["Forecast 30% high"]
    merit = 100 * (earned["MRBCMc"] / earned[FIXED].max(axis=1) - 1)
    says(
        7,
        f"both rivals in {sum(merit >= 0.1)} scenarios, with a near-tie in {sum(abs(merit) < 0.1)}",
        f"MRWCM beats MRBCMc in {sum(earned['MRWCM'] / earned['MRBCMc'] >= 1.001)} of the 16",
        "It protects fewer units than they do",
    )
    for s in mrbcm.SCENARIOS.values():
        high = replace(s, means=np.multiply(s.means, [1, 1.3, 1.3]))
        low_fare = {p: mrbcm.protection_levels(high, p)[0] for p in HEURISTICS}
        assert low_fare["MRBCMc"] >= max(low_fare[p] for p in FIXED)


def test_variable_demand_and_more_classes_in_b1():
    sweeps = table("assumptions").drop(columns="DynamicDP")
    unaware, aware = sweeps.loc["sd_multiple_unaware"], sweeps.loc["sd_multiple_aware"]
    says(7, "variable demand wears away the gain of fixed allocations")
    assert every(unaware.diff()[1:] < 0) and every(aware.diff()[1:] < 0)
    says(
        7, "are behind FCFS at five times", "EMSR-b gets back a small gain, and MRBCMb still loses"
    )
    assert every(unaware.loc[5, HEURISTICS] < 0)
    assert [policy for policy in HEURISTICS if aware.loc[5, policy] > 0] == ["EMSRb"]
    says(7, "while MeanDemand falls behind")
    assert every(unaware.idxmax(axis=1) == "BestLevels")
    assert every(sweeps.loc["classes"].eval("MeanDemand - EMSRb").loc[6:] < -1)
    says(7, "MRBCMb stays within half a point of EMSR-b")
    assert every(sweeps.loc["classes"].eval("abs(MRBCMb - EMSRb) < 0.5"))


def test_large_orders():
    lumpy, single = table("lumpy"), table("ladder")["gain_percent"].unstack()["MRBCMa"]
    says(7, f"MRBCMa gains {single['A1']:.0f}% in A1 and {single['D4']:.0f}% in D4")
    says(7, "orders of 16 units on average make the SD between five and six times Poisson's")
    size = geom(1 / 16)  # a Poisson number of orders has variance (their rate) × E[size²]
    assert 5 < np.sqrt(size.moment(2) / size.mean()) < 6
    says(7, "large orders turn the first gain into a loss, and shrink the second")
    assert lumpy["MRBCMa"]["A1", 16] < 0 < lumpy["MRBCMa"]["D4", 16] < single["D4"]
    says(7, "helps EMSR-b in every row. It helps MRBCMa in A1, but harms it in D4")
    helps = {p: lumpy[f"{p}, true SD"] > lumpy[p] for p in ("EMSRb", "MRBCMa")}
    assert every(helps["EMSRb"]) and every(helps["MRBCMa"]["A1"]) and every(~helps["MRBCMa"]["D4"])


def test_a_shared_run_gives_the_advice_that_a_run_of_its_own_does():
    """The chapter runs scenarios that differ only in fares together, on the engine itself."""
    c3 = mrbcm.SCENARIOS["C3"]
    low = replace(c3, means=np.multiply(c3.means, [1, 0.7, 0.7]))
    earned = mrbcm.simulate(c3, ["FCFS", *HEURISTICS], forecast=low).revenue.mean()
    saved = table("advice", 3).loc[("Forecast 30% low", "any formula", "FCFS"), "C3"]
    assert saved == pytest.approx(100 * (earned[HEURISTICS].min() / earned["FCFS"] - 1), abs=0.005)


def test_the_words_stay_true_at_a_small_inn():
    inn = {"capacity": 8, "revenues": [60, 100, 180], "means": [7, 3, 2]}
    text = settings.stays_true(7, scenarios={"Inn": inn}, checked_on={"Inn": inn}, replications=50)
    gain = mrbcm.compare(mrbcm.Scenario(**inn), ["MRBCMb"])["gain_percent"].item()
    assert f"MRBCMb gains {gain:.1f}% in Inn" in text and "B1" not in text
