"""What chapter 6 says, against its tables and plain sums."""

import numpy as np
import pytest

from tests.chapters.claims import MODELS, every, says, table


def test_a_sentence_with_another_number_is_caught():
    with pytest.raises(AssertionError, match="chapter 6 does not say"):
        says(6, "the models capture 66% to 94%")


def test_the_share_of_the_attainable_gain():
    shares = 100 * table("ladder")["share"].unstack()
    models, mean = shares[MODELS], shares.mean()
    says(
        6,
        f"the models capture {models.min().min():.0f}% to {models.max().max():.0f}% of the "
        f"attainable gain, and {mean[MODELS].min():.0f}% to {mean[MODELS].max():.0f}% on average",
        f"mean demand averages {mean['MeanDemand']:.0f}% too, and EMSR-b {mean['EMSRb']:.0f}%",
        f"Hindsight adds only about {mean['Hindsight'] - 100:.0f}% to the attainable gain",
    )


def test_the_worked_example():
    a1 = table("ladder").loc["A1"]
    revenue, gain = a1["revenue"], a1["gain"].round(-2)
    says(
        6,
        f"FCFS can expect to earn {revenue['FCFS']:,.0f}",
        f"earns {revenue['DynamicDP']:,.0f}. The difference of about {gain['DynamicDP']:,.0f}",
        f"MRBCMb earns {revenue['MRBCMb']:,.0f}, which is about {gain['MRBCMb']:,.0f} more",
        f"it captures {a1['share']['MRBCMb']:.0%}",
    )


def test_the_valley():
    lead, fares = table("lead", 3), table("table1", 1)
    ratios = np.sqrt(fares["revenue3"] / fares["revenue1"])
    says(6, f"ratios run from {ratios.min():.1f} to {ratios.max():.1f}, across the floor")
    for policy in [*MODELS, "EMSRb"]:
        assert every(lead[policy].unstack().idxmin(axis=1).between(ratios.min(), ratios.max()))

    says(6, "ahead of the mean when fares are much further apart, and when fares are very close")
    assert every(lead.query("price_step >= 4 or price_step <= 1.2")[MODELS] > 0)

    says(6, "At ratios of 4 or more, every model beats the mean, and by more when capacity is")
    for _, far in lead.query("price_step >= 4")[MODELS].stack().groupby(level=[2, 3]):
        by_size = far.droplevel([2, 3]).unstack().to_numpy()
        assert every(np.diff(by_size, axis=0) < 0) and every(np.diff(by_size, axis=1) > 0)


def test_where_fcfs_beats_the_models():
    lead = table("lead", 3)
    boxed = lead.query("FCFS > MRBCMb")
    emsr_b = 100 * ((100 + boxed["EMSRb"]) / (100 + boxed["FCFS"]) - 1)
    says(
        6,
        f"In the {len(boxed)} boxed cells",
        f"None of them beats it there, and EMSR-b never by more than {emsr_b.max():.1f}%",
        "MRBCMb's largest advantages at close fares come where FCFS beats it",
    )
    assert every(boxed[MODELS].max(axis=1) <= boxed["FCFS"])
    assert every(lead.query("price_step < 2").nlargest(9, "MRBCMb").index.isin(boxed.index))


def test_foresight_with_its_control():
    neither, small, low_first, both = table("foresight")["added_to_gain"]
    for alone in (small, low_first):
        says(6, f"either change alone raises {neither:.1f}% to about {alone:.0f}%")
    says(6, f"the two together raise it to {both:.0f}%")


def test_the_allocations():
    ladder = table("ladder")
    units = ladder["levels"].str.split("/", expand=True).astype(float)
    middle, top, revenue = units[1].unstack(), units[2].unstack(), ladder["revenue"].unstack()
    says(6, "MRBCMa and MRBCMb allocate too much to class 3, and MRBCMc too little to class 2")
    assert every(top[["MRBCMa", "MRBCMb"]].min(axis=1) > top["StaticDP"])
    assert every(middle["MRBCMc"] < middle["StaticDP"])

    says(6, f"give class 3 nothing in all {(top['BestLevels'] == 0).sum()} scenarios")
    says(6, "That beats StaticDP by less than 0.3%")
    assert every((revenue["BestLevels"] / revenue["StaticDP"]).between(1, 1.003))


def test_nesting():
    model, best = (table("nesting", 1).loc[policy] for policy in ("MRBCMb", "BestLevels"))
    says(
        6,
        f"MRBCMb's mean share falls from {model['paper']:.0f}% to {model['theft']:.0f}%",
        f"theft nesting average {best['theft']:.0f}%, against {best['paper']:.0f}% under the paper",
    )
