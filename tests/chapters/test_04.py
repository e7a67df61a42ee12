"""What chapter 4 says, against its tables and plain sums."""

import pandas as pd

from mrbcm import SCENARIOS, Scenario, expected_revenue, simulate
from mrbcm.reading.design import read_design
from tests.chapters.claims import MODELS, every, says, table
from tests.chapters.settings import stays_true


def test_the_gains_hold_and_the_ranking_does_not():
    exact, printed = (table("table3")[column].unstack() for column in ("exact", "paper"))
    gain = 100 * (exact[MODELS].div(exact["FCFS"], axis=0) - 1).to_numpy()
    says(
        4,
        f"earn {gain.min():.0f}% to {gain.max():.0f}% more than first come, first served (FCFS), "
        f"and {gain.mean():.0f}% more on average",
        f"run from {gain.min():.1f}% to {gain.max():.1f}%",
        f"all {printed.size} revenues that the paper prints are below ours",
        "ranks first, MRBCMc, comes last of the three",
    )
    assert every(printed < exact) and every(printed.idxmax(axis=1) == "MRBCMc")
    assert every(exact[MODELS].idxmin(axis=1) == "MRBCMc")


def test_the_simulation_agrees_with_the_exact_values():
    table3 = table("table3")
    assert every((table3["revenue"] - table3["exact"]).abs() < 5 * table3["stderr"])
    says(4, "least certain revenue has a 95% interval of only about ± 0.1%")
    assert round(200 * (table3["stderr"] / table3["revenue"]).max(), 1) == 0.1

    says(4, "The exact gain lies inside the simulator's interval")
    a1 = table3.loc["A1"]
    exact_gain = a1.loc["MRBCMa", "exact"] - a1.loc["FCFS", "exact"]
    assert a1.loc["MRBCMa", "gain_low"] < exact_gain < a1.loc["MRBCMa", "gain_high"]


def test_where_the_gain_comes_from():
    sold = simulate(SCENARIOS["A1"], ["FCFS", "MRBCMa"]).sold.mean()
    low, *higher = sold["MRBCMa"] - sold["FCFS"]
    says(
        4,
        f"about {-low:.0f} fewer units to class 1. About {sum(higher):.0f} of them",
        f"the other {-low - sum(higher):.0f} stay unsold",
    )


def test_the_models_beat_the_rules_of_thumb_and_gain_most_at_distant_fares():
    revenue = table("table3")["revenue"].unstack()
    says(4, "they beat both rules of thumb as well", "in the scenarios numbered 4")
    assert every(revenue[MODELS].min(axis=1) > revenue[["FCFS", "MWCM", "MRWCM"]].max(axis=1))
    gains = revenue[MODELS].div(revenue["FCFS"], axis=0).to_numpy().reshape(4, 4, 3)
    assert every(gains.argmax(axis=1) == 3)


def test_a_design_of_ones_own(tmp_path):
    inn = {"capacity": 8, "revenues": [60, 90, 130, 200], "means": [7, 3, 2, 1.25]}
    design = {
        "A1": inn,
        "Really A2": {"revenues": [500, 800, 1200], "means": [450, 75, 25]},
        "In doubt": inn | {"sds": [3, 2, 1, 1]},
        "Closed": {"capacity": 0, "revenues": [50], "means": [3]},
    }
    asked = {"policies": ["MRBCMb", "DynamicDP"], "replications": 50, "seed": 7}
    shown = stays_true(4, scenarios=design, output_dir=tmp_path, **asked)
    assert "DynamicDP is left out of In doubt" in shown and "2 printed revenues" in shown
    assert read_design(tmp_path / "tables/table1.csv", 1) == read_design(design, 300)

    table3 = pd.read_csv(tmp_path / "tables/table3.csv", index_col=[0, 1])
    assert list(table3) == list(table("table3"))
    names = ["FCFS", "MRBCMb", "DynamicDP"]
    direct = simulate(Scenario(**inn), names, 50, 7).revenue.mean().round(2)
    assert table3.loc["A1", "revenue"].to_dict() == direct.to_dict()
    assert table3.loc["A1", "exact"].iloc[1] == round(
        expected_revenue(Scenario(**inn), "MRBCMb"), 2
    )
    assert table3.index[table3["exact"].isna()].tolist() == [("In doubt", "MRBCMb")]
    printed = table3["paper"].dropna()
    assert printed.to_dict() == {
        ("Really A2", m): table("table3")["paper"]["A2", m] for m in names[:2]
    }
