"""What chapter 4 says, against its tables and plain sums."""

from tests.chapters.claims import MODELS, every, says, table


def test_the_gains_hold_and_the_ranking_does_not():
    exact, printed = (table("table3")[column].unstack() for column in ("exact", "paper"))
    gain = 100 * (exact[MODELS].div(exact["FCFS"], axis=0) - 1).to_numpy()
    says(
        4,
        f"earn {gain.min():.0f}% to {gain.max():.0f}% more than first come, first served (FCFS), "
        f"and {gain.mean():.0f}% more on average",
        f"all {printed.size} printed revenues are too low, and its best model is the worst of the",
    )
    assert every(printed < exact) and every(printed.idxmax(axis=1) == "MRBCMc")
    assert every(exact[MODELS].idxmin(axis=1) == "MRBCMc")
