"""What chapter 6 says, against its tables and plain sums."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import poisson

import mrbcm
from mrbcm.engine.exact import all_levels_revenue
from tests.chapters import settings
from tests.chapters.claims import MODELS, every, says, table
from tests.chapters.stored import shows


def test_a_sentence_with_another_number_is_caught():
    with pytest.raises(AssertionError, match="chapter 6 does not say"):
        says(6, "The models capture 83% to 85%")


def test_the_share_of_the_attainable_gain():
    shares = 100 * table("ladder")["share"].unstack()
    mean = shares.mean()
    says(
        6,
        f"The models capture {mean[MODELS].min():.0f}% to {mean[MODELS].max():.0f}% of what",
        f"mean demand captures {mean['MeanDemand']:.0f}% too",
        f"over the {len(shares)} scenarios it climbs to {mean['MeanDemand']:.0f}%",
        f"EMSR-b is slightly ahead of them at {mean['EMSRb']:.0f}%",
        f"captures only {mean['BestLevels']:.0f}% on average",
        f"Hindsight adds only about {mean['Hindsight'] - 100:.0f}% to the attainable gain",
    )


def test_the_worked_example():
    a1 = table("ladder").loc["A1"]
    gain, share = a1["gain"].round(-2), a1["share"]
    says(
        6,
        f"it is about {gain['DynamicDP']:,.0f}. MRBCMb earns about {gain['MRBCMb']:,.0f} more",
        f"she captures {share['MeanDemand']:.0%}, against MRBCMb's {share['MRBCMb']:.0%}",
        f"MeanDemand keeps all {300 - int(a1['levels']['MeanDemand'].split('/')[0])},",
        f"MWCM keeps {300 - int(a1['levels']['MWCM'].split('/')[0])} units for the two higher",
    )
    assert f"In A1, MRBCMb earns {a1['revenue']['MRBCMb']:,.0f}" in shows(6, "floor-and-ceiling")
    assert shows(6, "worked-share") == f"{share['MRBCMb']:.0%}"
    assert shows(6, "mean-demand") == f"Allocations (200, 75, 25), share {share['MeanDemand']:.0%}"
    says(6, "With a high fare of 200, the rule protects exactly the mean")
    assert "200: protect 25 units" in shows(6, "three-fares")
    says(6, "demand reaches its mean about half the time")
    assert poisson.sf(25, 25) < 0.5 < poisson.sf(24, 25) < 0.55


def test_the_valley():
    lead, fares = table("lead", 3), table("table1", 1)
    ratios = np.sqrt(fares["revenue3"] / fares["revenue1"])
    listed = "{revenue1:,.0f}, {revenue2:,.0f} and {revenue3:,.0f}".format_map
    says(
        6,
        f"A1's fares are {listed(fares.loc['A1'])}, so each is about {ratios['A1']:.1f} times",
        f"A4's are {listed(fares.loc['A4'])}, a ratio of about {ratios['A4']:.1f}",
        "The grey band runs between these two extremes",
    )
    assert (ratios["A1"], ratios["A4"]) == (ratios.min(), ratios.max())
    for policy in [*MODELS, "EMSRb"]:
        assert every(lead[policy].unstack().idxmin(axis=1).between(ratios.min(), ratios.max()))

    says(6, "ahead of that simple rule when the fares are far apart", "model wins at both ends")
    assert every(lead.query("price_step >= 4 or price_step <= 1.2")[MODELS] > 0)

    says(6, "The model wins at both ends, and at a ratio of 2 it even loses a little")
    assert -0.5 < lead.loc[(1, 1, 2), "MRBCMb"] < 0

    says(6, "ratio is 4 or more. It wins by most when capacity is small and demand uncertain")
    for _, far in lead.query("price_step >= 4")[MODELS].stack().groupby(level=[2, 3]):
        by_size = far.droplevel([2, 3]).unstack().to_numpy()
        assert every(np.diff(by_size, axis=0) < 0) and every(np.diff(by_size, axis=1) > 0)


def test_where_fcfs_beats_the_models():
    lead = table("lead", 3)
    boxed = lead.query("FCFS > MRBCMb")
    example = boxed.loc[0.25, 3, 1.05]
    emsr_b = 100 * ((100 + boxed["EMSRb"]) / (100 + boxed["FCFS"]) - 1)
    says(
        6,
        f"MRBCMb earns {example['MRBCMb']:.1f}% more than MeanDemand",
        f"But FCFS earns {example['FCFS']:.1f}% more than MeanDemand, so the cell has a box",
        f"All {len(boxed)} boxed cells have close fares and uncertain demand",
        "most have a small capacity",
        "FCFS does at least as well as all three of the paper's models",
        f"EMSR-b earns at most {np.ceil(10 * emsr_b.max()) / 10}% more than FCFS",
    )
    assert every(boxed[MODELS].max(axis=1) <= boxed["FCFS"])
    assert len(boxed.query("sd_multiple > 1 and price_step < 2")) == len(boxed)
    assert len(boxed.query("size < 1")) > len(boxed) / 2
    assert every(lead.query("price_step < 2").nlargest(9, "MRBCMb").index.isin(boxed.index))


def test_foresight_with_its_control():
    neither, small, low_first, both = table("foresight")["added_to_gain"]
    for alone in (small, low_first):
        says(6, f"Either change alone raises Hindsight's {neither:.1f}% to about {alone:.0f}%")
    says(6, f"The two together raise it to {both:.0f}%")


def test_the_allocations():
    ladder = table("ladder")
    units = ladder["levels"].str.split("/", expand=True).astype(float)
    middle, top, revenue = units[1].unstack(), units[2].unstack(), ladder["revenue"].unstack()
    says(6, "allocate more to class 3 than it does, and MRBCMc allocates less to class 2")
    assert every(top[["MRBCMa", "MRBCMb"]].min(axis=1) > top["StaticDP"])
    assert every(middle["MRBCMc"] < middle["StaticDP"])

    says(6, f"in all {(top['BestLevels'] == 0).sum()} scenarios, the best allocations give class 3")
    says(6, "BestLevels gives class 3 no units at all, and that is no misprint")
    says(6, "BestLevels beats StaticDP by less than 0.3%")
    assert every((revenue["BestLevels"] / revenue["StaticDP"]).between(1, 1.003))

    says(6, "it loses over ten times as much in each scenario")
    for name, s in mrbcm.SCENARIOS.items():
        low_first, best = replace(s, arrivals="low-first"), units.loc[name, "BestLevels"]
        shared, guarded = (mrbcm.expected_revenue(low_first, p) for p in (best, "StaticDP"))
        worth = revenue["BestLevels"][name] / revenue["StaticDP"][name] - 1
        assert 1 - shared / guarded > 10 * worth


def test_the_map_and_the_bid_prices_of_a1():
    a1 = mrbcm.SCENARIOS["A1"]
    peak = all_levels_revenue(a1, useful_only=True)[1].max()
    assert peak == pytest.approx(table("ladder")["revenue"]["A1", "BestLevels"])
    says(6, "A unit is worth less as time runs out", "with a full stock starts at the lowest fare")
    prices = mrbcm.bid_prices(a1)
    assert every(prices.diff().iloc[1:] < 1e-6) and prices[300].iloc[0] == pytest.approx(
        600, abs=0.5
    )
    says(6, "sees that it is late, and sells them at the low fare")
    assert every(prices.loc[0.99:, 10] < a1.revenues[0])


def test_nesting():
    model, best = (table("nesting", 1).loc[policy] for policy in ("MRBCMb", "BestLevels"))
    says(
        6,
        f"MRBCMb's mean share falls from {model['paper']:.0f}% to {model['theft']:.0f}%",
        f"planned for it, it reaches {best['theft']:.0f}%, the best of the three rules",
    )
    assert best.idxmax() == "theft" and "near-tie with the paper's in 16 of 16" in shows(
        6, "cell-17"
    )


def test_the_words_stay_true_at_a_small_inn():
    inn = {"capacity": 8, "revenues": [60, 100, 180], "means": [7, 3, 2]}
    text = settings.stays_true(6, scenarios={"Inn": inn}, replications=100)
    share = mrbcm.compare(mrbcm.Scenario(**inn), ["MeanDemand"])["share"].item()
    assert f"Allocations (3, 3, 2), share {share:.0%}" in text
    says(6, "At a small inn MeanDemand captures less")
    assert share < table("ladder")["share"].unstack()["MeanDemand"].min()
    assert "in scenario Inn" in text and "lie in the valley" not in text
