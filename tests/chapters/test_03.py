"""What chapter 3 says, against its tables and plain sums."""

from mrbcm import paper
from tests.chapters.claims import MODELS, every, says, table


def test_every_cell_agrees_under_one_reading_only():
    ours, literal = table("table2")[["PL1", "PL2", "PL3"]], table("table2_printed_reading")
    assert ours.equals(paper.printed_table(2))
    moved = (literal - ours.loc[literal.index]).abs().max(axis=1).unstack().max()
    says(3, f"all {ours.size} cells", f"no allocation by more than {moved.max()} units")
    assert every(moved[MODELS] > 0)

    protected = (ours["PL2"] + ours["PL3"]).unstack()
    says(3, f"In all {len(protected)} scenarios MRBCMa protects most and MRBCMc least")
    assert every(protected.eval("MRBCMa > MRBCMb > MRBCMc"))
