"""What chapter 3 says, against its tables and plain sums."""

import re

import numpy as np

from mrbcm import Scenario, paper, protection_levels
from tests.chapters.claims import MODELS, every, says, table
from tests.chapters.settings import stays_true


def test_every_cell_agrees_under_one_reading_only():
    ours, literal = table("table2")[["PL1", "PL2", "PL3"]], table("table2_printed_reading")
    assert ours.equals(paper.printed_table(2))
    moved = (literal - ours.loc[literal.index]).abs().max(axis=1).unstack().max()
    says(3, f"all {ours.size} cells", f"no allocation by more than {moved.max()} units")
    assert every(moved[MODELS] > 0)

    protected = (ours["PL2"] + ours["PL3"]).unstack()
    says(3, f"In all {len(protected)} scenarios MRBCMa protects most and MRBCMc least")
    assert every(protected.eval("MRBCMa > MRBCMb > MRBCMc"))


def test_the_worked_row():
    row = table("table2").loc["A1", ["PL1", "PL2", "PL3"]].T.to_dict("list")
    literal = table("table2_printed_reading").loc["A1", "MRBCMa"]
    says(
        3,
        "would give {:.0f}, {:.0f} and {:.0f}, but".format(*300 * np.array([450, 75, 25]) / 550),
        "the table has {}, {} and {}.".format(*row["MWCM"]),
        "We got {}, {} and {}, but Table 2 has {}, {} and {}".format(*literal, *row["MRBCMa"]),
        "MRBCMa keeps {1} + {2} = 95 units".format(*row["MRBCMa"]),
    )


def test_the_picture():
    table2, table1 = table("table2"), table("table1", 1)
    held = (table2["PL2"] + table2["PL3"]).unstack().div(table1["mean2"] + table1["mean3"], axis=0)
    says(3, "keeps far fewer units", "keep about as many units", "MRWCM is erratic")
    assert every(held["MWCM"] < 0.6) and every((held[MODELS] - 1).abs() < 0.16)
    assert every(held["MRWCM"].filter(like="1") < 0.75) and held["MRWCM"]["A4"] > 1.3


def test_a_design_of_ones_own(tmp_path):
    four = {"capacity": 12, "revenues": [80, 120, 180, 300], "means": [15, 4, 2, 1]}
    design = {
        "A1": {"capacity": 120, "revenues": [600, 800, 1000], "means": [450, 75, 25]},
        "Really A2": {"revenues": [500, 800, 1200], "means": [450, 75, 25]},
        "=Inn": four,
        "Lone": {"capacity": 0, "revenues": [50], "means": [3]},
    }
    shown = stays_true(3, scenarios=design, policies="MRBCMa EMSRb DynamicDP", output_dir=tmp_path)
    assert "3 of the 3 cells" in shown and "DynamicDP has no fixed allocations" in shown
    rows = (tmp_path / "tables/table2.csv").read_text().splitlines()
    assert rows[0] == "case,method,PL1,PL2,PL3,PL4,paper_PL1,paper_PL2,paper_PL3"
    assert rows[3] == "Really A2,MRBCMa,200,73,27,,200,73,27"
    assert rows[6] == "'=Inn,EMSRb,{},{},{},{},,,".format(
        *protection_levels(Scenario(**four), "EMSRb")
    )
    assert rows[8:] == ["Lone,EMSRb,0,,,,,,"]
    assert rows[1].endswith(",,,,") and sum(map(int, rows[1].split(",")[2:5])) == 120

    # The worked row does not depend on the design.
    for cell in ("(245, 40, 15), 'MRWCM': (228, 50, 22)", "[207,  69,  24]", "[205,  70,  25]"):
        assert cell in shown
    says(3, "MRBCMb's main change is to the shared fare", "The other change matters little")
    assert re.search(r"The weights +14\n +The shift +1\n +Both +16", shown)
