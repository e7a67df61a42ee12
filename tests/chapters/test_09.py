"""What chapter 9 says, against its tables and plain sums."""

from dataclasses import replace

import numpy as np

from mrbcm import SCENARIOS, protection_levels
from tests.chapters.claims import says, table


def test_the_explorers_answers():
    a1 = SCENARIOS["A1"]
    start, larger, doubled = (
        np.array(protection_levels(s, "MRBCMa"))
        for s in (a1, replace(a1, capacity=400), replace(a1, revenues=(600, 800, 2000)))
    )
    says(9, "Only class 1's grows", f"Doubling the fare adds only {(doubled - start)[2]} units")
    assert (larger - start).tolist() == [100, 0, 0]
    says(9, "the best allocations give class 3 nothing")
    assert table("ladder")["levels"]["A1", "BestLevels"].endswith("/0")
