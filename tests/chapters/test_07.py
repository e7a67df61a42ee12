"""What chapter 7 says, against its tables and plain sums."""

import numpy as np
import pytest

from tests.chapters.claims import HEURISTICS, every, says, table


def test_protection_pays_at_the_papers_capacity():
    mixed, low_first = (table("situations").loc[k] for k in ("As in the paper", "Low fares first"))
    says(7, f"it pays in all {len(mixed)} scenarios, and pays more if low fares book first")
    assert every(mixed[HEURISTICS] > 0) and every(low_first[HEURISTICS] > mixed[HEURISTICS])


def test_with_capacity_equal_to_demand_the_order_of_arrivals_decides():
    gain = table("situations")["MRBCMb"]
    low_first = gain["Capacity equals demand, low fares first"]
    says(
        7,
        "MRBCMb loses a little to FCFS under mixed arrivals, "
        f"yet gains up to {low_first.max():.1f}% if low fares book first",
        f"MRBCMb gains over 1% in {(low_first > 1).sum()} scenarios",
    )
    assert every(gain["Capacity equals demand"].between(-1, 0))


@pytest.mark.parametrize("situation", ["Forecast 30% high", "SD × 5, unknown"])
def test_forecast_errors(situation):
    gains = table("situations").loc[situation]
    says(7, "protection can also lose through too high a forecast, very variable demand")
    says(7, "MRBCMb loses to FCFS only at the closest of the four sets of fares")
    assert every(gains.query("MRBCMb < 0").index.str.endswith("1"))
    ahead = gains["DynamicDP"] > gains[HEURISTICS].max(axis=1)
    says(7, f"DynamicDP beats every heuristic in all {ahead.sum()} scenarios")


def test_capacity_and_lateness_in_b1():
    sweeps = table("assumptions")
    says(7, "the heuristics' gain ends as capacity nears demand", "The lowest grey line is MRWCM")
    assert every(sweeps.loc["capacity_percent"].loc[95:, HEURISTICS] <= 0)
    assert every(sweeps.loc["capacity_percent"].idxmin(axis=1) == "MRWCM")
    says(7, "the later the high fares book, the more protection is worth")
    assert every(sweeps.loc["lateness_percent", [*HEURISTICS, "BestLevels"]].diff()[1:] > 0)


def test_a_wrong_forecast_in_b1():
    sweeps = table("assumptions")
    mixed, low_first = (sweeps.loc[f"forecast_error_percent{k}"] for k in ("", "_low_first"))
    says(7, "only DynamicDP with mixed arrivals shrugs off a wrong forecast")
    swing = mixed.agg(np.ptp)
    assert swing.pop("DynamicDP") < 0.1 and every(swing > 4) and every(low_first.agg(np.ptp) > 4)
    says(7, "30% too high puts MRBCMb and EMSR-b behind FCFS. MRBCMc escapes")
    assert mixed.loc[30, ["MRBCMb", "EMSRb"]].max() < 0 < mixed.loc[30, "MRBCMc"]
    says(7, "MRWCM, the rising grey line, protects less still and does better still")
    assert every(mixed["MRWCM"].diff()[1:] > 0) and mixed.loc[30, HEURISTICS].idxmax() == "MRWCM"


def test_variable_demand_and_more_classes_in_b1():
    sweeps = table("assumptions").drop(columns="DynamicDP")
    unaware, aware = sweeps.loc["sd_multiple_unaware"], sweeps.loc["sd_multiple_aware"]
    says(7, "variable demand wears away the gain of fixed allocations")
    assert every(unaware.diff()[1:] < 0) and every(aware.diff()[1:] < 0)
    says(7, "every heuristic is behind FCFS. Told the true SD, EMSR-b alone of them gets back")
    assert every(unaware.loc[5, HEURISTICS] < 0)
    assert [policy for policy in HEURISTICS if aware.loc[5, policy] > 0] == ["EMSRb"]
    says(7, "The top grey line is BestLevels", "while MeanDemand falls behind")
    assert every(unaware.idxmax(axis=1) == "BestLevels")
    assert every(sweeps.loc["classes"].eval("MeanDemand - EMSRb").loc[6:] < -1)
    says(7, "MRBCMb stays within half a point of EMSR-b")
    assert every(sweeps.loc["classes"].eval("abs(MRBCMb - EMSRb) < 0.5"))


def test_large_orders():
    lumpy, single = table("lumpy"), table("ladder")["gain_percent"].unstack()["MRBCMa"]
    says(7, f"MRBCMa gains {single['A1']:.0f}% in A1 and {single['D4']:.0f}% in D4")
    says(7, "Large orders turn the first into a loss, and shrink the second")
    assert lumpy["MRBCMa"]["A1", 16] < 0 < lumpy["MRBCMa"]["D4", 16] < single["D4"]
    says(7, "helps EMSR-b in every row. It helps MRBCMa in A1, but harms it in D4")
    helps = {p: lumpy[f"{p}, true SD"] > lumpy[p] for p in ("EMSRb", "MRBCMa")}
    assert every(helps["EMSRb"]) and every(helps["MRBCMa"]["A1"]) and every(~helps["MRBCMa"]["D4"])
