"""What chapter 11 says, against its tables and plain sums."""

import pytest

from tests.chapters.claims import MODELS
from tests.oracles import prose, saved

OVERBOOKING = prose("notebooks/11_overbooking.ipynb")


def test_the_overbooking_limit_rests_on_its_table():
    hotel = saved("overbooking", index_col=0)
    full, limit = hotel["P(S ≥ 10)"], hotel["Profit"].idxmax()
    assert 0.3 < full[limit - 1] < 1 / 3 < 0.5 < full[limit]
    assert f"With {limit - 1} bookings the chance is just under a third" in OVERBOOKING
    assert f"With {limit} it is well over, so we stop" in OVERBOOKING


def test_the_findings_on_cancellations_rest_on_their_table():
    profit = saved("cancellations", index_col=[0, 1, 2])["profit"].unstack()
    early, late = profit.loc["Early cancellations"], profit.loc["No-shows"]
    gains = early[MODELS].sub(early["FCFS"], axis=0)

    def about(points):
        (whole,) = set(points.round().astype(int))
        return {1: "one", 2: "two", 3: "three"}.get(whole, whole)

    for words in (
        f"the models lose about {about((early.loc[0] - early.loc[40])[MODELS])} points",
        f"which was about {about(gains.loc[0])} points",
        f"slips by about {about(gains.loc[0] - gains.loc[40])}.",
        f"within about {about(late.loc[0, ['MRBCMb']] - late['Overbooked'].min())} points",
    ):
        assert words in OVERBOOKING
    # With no cure, no-shows take their share of FCFS's revenue: an answer that needs no simulator.
    assert list(late["FCFS"]) == pytest.approx(list(100 - late.index), abs=1)
