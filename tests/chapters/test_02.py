"""What chapter 2 says, against its tables and plain sums."""

import pytest
from scipy.stats import poisson

from mrbcm import Scenario, protection_levels
from tests.chapters.claims import every, says, table


def test_the_worked_examples():
    first, second = poisson.sf([0, 1], 2)
    says(2, f"probability {first:.3f}", f"or {180 * first:.0f}:", f"worth only {180 * second:.0f}")
    rooms = protection_levels(Scenario(8, (60, 100, 180), (7, 3, 2)), "MRBCMa", "printed")
    says(2, "give the classes {}, {} and {} rooms".format(*rooms))

    x = table("table2_printed_reading")["PL2"]["A1", "MRBCMa"]
    worth, idle = 800 * poisson.sf(x, 75), poisson.cdf(x, 75)
    says(
        2,
        f"unit number {x + 1} is worth {worth:.0f}. But with probability {idle:.3f} it stays idle",
        f"= {600 * idle:.0f}$ for that, which leaves {worth - 600 * idle:.0f}",
        f"{2 * 600 / (600 + 800):.2f} against {600 / 800:.2f} in A1",
    )


@pytest.mark.parametrize("high", [61, 80, 120, 600])
def test_with_two_classes_mrbcma_is_littlewoods_rule(high):
    says(2, "With two classes and plentiful low-fare demand it is Littlewood's rule")
    _, protected = protection_levels(Scenario(99, (60, high), (500, 25)), "MRBCMa", "printed")
    assert protected == poisson.ppf(1 - 60 / high, 25)


def test_with_three_classes_it_is_not():
    model = table("table2_printed_reading").xs("MRBCMa", level=1)
    ladder = table("ladder")["levels"].dropna().str.split("/", expand=True).astype(int)
    emsr_a, optimum = (ladder.xs(policy, level=1) for policy in ("EMSRa", "StaticDP"))
    says(2, "with three, it protects too much for the top class", "closes class 1 just where")
    assert every(model["PL3"] > optimum[2]) and every(model["PL1"] == emsr_a[0])
    says(2, f"{model['PL3']['A1']} units in A1, against {emsr_a[2]['A1']}")


def test_table_2_widens_the_gap():
    says(2, "Table 2 widens that gap by two units")
    moved = (table("table2") - table("table2_printed_reading"))["PL2"].unstack()
    assert every(moved["MRBCMa"] - moved["MRBCMc"] == 2)
