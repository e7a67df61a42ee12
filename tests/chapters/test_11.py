"""What chapter 11 says, against its tables, brute force and plain sums."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, norm

import mrbcm
from tests.chapters.claims import MODELS, says
from tests.chapters.settings import chapter, run, stays_true
from tests.oracles import saved

CELLS = {cell.id: cell for cell in chapter(11).cells}


def printed(cell):
    (output,) = CELLS[cell].outputs
    return (output.get("text") or output["data"]["text/plain"]).strip()


def test_the_overbooking_limit_rests_on_its_table():
    hotel = saved("overbooking", index_col=0)
    full, limit = hotel["P(S ≥ 10)"], hotel["Profit"].idxmax()
    assert 0.3 < full[limit - 1] < 1 / 3 < 0.5 < full[limit]
    says(11, f"With {limit - 1} bookings the chance is just under a third")
    says(11, f"With {limit} it is well over, so we stop")
    assert printed("limit-check") == str(limit) == "12"


def test_the_course_problems_on_no_shows_have_the_least_expected_cost():
    def best(overbooked, no_shows, chances, empty, denied):
        spare = no_shows - overbooked[:, None]
        return overbooked[(np.maximum(empty * spare, -denied * spare) @ chances).argmin()]

    chances = [0.10, 0.13, 0.31, 0.16, 0.21, 0.09]
    says(11, " | ".join(f"{chance:.2f}" for chance in chances), f"is about {50 / 175:.2f}.")
    says(11, f"$k = 1$ the chance is {sum(chances[:2]):.2f}")
    says(11, f"$k = 2$ it is {sum(chances[:3]):.2f}")
    k = best(np.arange(9), np.arange(6), chances, 50, 125)
    assert printed("course-table") == f"Overbook by {k}" == "Overbook by 2"
    y = np.arange(-15, 25, 0.01)
    k, whole = (best(np.arange(1, 6, step), y, norm.pdf(y, 5, 3), 80, 200) for step in (0.02, 1))
    assert printed("course-normal") == f"Overbook by {k:.2f}" == "Overbook by 3.30"
    says(11, f"In whole rooms, that is {whole}.")


def test_the_course_problems_on_show_rates_agree_with_sums_over_the_shows():
    shows = np.arange(400)
    kept = [b for b in range(300, 400) if binom.pmf(shows, b, 0.85)[301:].sum() <= 0.05]
    assert printed("course-service") == f"Take {max(kept)} bookings" == "Take 341 bookings"

    def profit(b):
        return 250 * b - 800 * binom.pmf(shows, b, 0.9) @ np.maximum(shows - 180, 0)

    best = max(range(180, 220), key=profit)
    assert printed("course-kept") == f"Take {best} bookings" == "Take 198 bookings"
    assert mrbcm.overbooking_limit(180, 0.9, 250 / 0.9, 800 - 250 / 0.9) == best


def test_the_overbooked_night_is_as_the_text_says():
    paid = sum(sorted([60] * 7 + [100] * 3 + [180] * 2)[-10:])
    assert paid == 2 * 180 + 3 * 100 + 5 * 60
    says(11, f"two guests at 180, three at 100 and five at 60, who pay {paid} in all")
    says(11, f"which leaves {paid - 2 * 180}.")
    assert printed("night") == str(paid - 2 * 180)


def test_the_scenario_s_limit_has_the_most_expected_profit():
    shows = np.arange(450)
    profit = 500 * np.minimum(shows, 300) - 1200 * np.maximum(shows - 300, 0)

    def best(show_rate):
        return max(range(300, 450), key=lambda b: binom.pmf(shows, b, show_rate) @ profit)

    assert printed("scenario-limit").endswith(f"hold up to {best(0.8)} bookings")
    assert best(1) == mrbcm.overbooking_limit(300, 1, 500, 1200) == 300
    says(11, "the right show rate is 1, and the right limit is simply the capacity")
    says(11, f"it takes {400 / 0.8:.0f} orders to leave 400")


def test_the_extra_orders_give_each_cancellation_rate():
    says(11, "A rate of 20% takes 20 extra orders for every 80 that are kept")
    kept = sum(mrbcm.SCENARIOS["B2"].means)
    text = "".join(output["text"] for output in CELLS["experiment"].outputs)
    gross = [int(line.split()[2]) for line in text.splitlines()]
    assert 1 - np.divide(kept, gross) == pytest.approx([0.1, 0.2, 0.3, 0.4], abs=0.01)


def test_the_gross_plan_sells_more_high_fares_and_fills_no_more_rooms():
    b2 = mrbcm.SCENARIOS["B2"]
    gross = replace(b2, means=np.divide(b2.means, 0.6))  # no-shows book as any guest does
    plans = {"kept": mrbcm.protection_levels(b2, "MRBCMb"), "gross": "MRBCMb"}
    sold = mrbcm.simulate(gross, plans, 200, 1).sold.mean()
    assert (sold["gross"] > sold["kept"]).tolist() == [False, True, True]
    assert sold["gross"].sum() <= sold["kept"].sum()
    says(11, "selling more of the rooms at high fares, but it cannot fill the empty ones")


def test_the_findings_on_cancellations_rest_on_their_table():
    profit = saved("cancellations", index_col=[0, 1, 2])["profit"].unstack()
    early, late = profit.loc["Early cancellations"], profit.loc["No-shows"]
    assert early.loc[0, ["MRBCMb", "Gross plan", "Overbooked"]].nunique() == 1
    assert (profit[MODELS].min(axis=1) > profit["FCFS"]).all()

    # With no cure, no-shows take their share of the revenue: an answer that needs no simulator.
    assert list(late["FCFS"]) == pytest.approx(list(100 - late.index), abs=1)
    assert np.allclose(late.loc[40, MODELS] / late.loc[0, MODELS], 0.6, atol=0.02)
    assert (late["Gross plan"] > late["MRBCMb"]).drop(0).all()
    assert late.at[0, "MRBCMb"] - late["Overbooked"].min() < 2.5

    gains = early[MODELS].sub(early["FCFS"], axis=0)
    assert (early.loc[0] - early.loc[40])[MODELS].between(2.5, 3.5).all()
    assert (gains.loc[40] > 0.85 * gains.loc[0]).all()
    assert (early.loc[40, ["Gross plan", "Overbooked"]] < early.at[40, "FCFS"]).all()
    assert "which is less than FCFS's" in str(CELLS["results"].outputs)


def test_the_words_stay_true_with_fewer_rooms():
    text = stays_true(11, capacity=120, nights=10, scenarios="B2 A1")
    assert "Scenario B2 has 120 rooms" in text and "takes the first, B2" in text
    assert text.count("which is more than FCFS's") == 2 and "less than" not in text


@pytest.mark.parametrize(("name", "value"), [("capacity", 0), ("nights", 1)])
def test_a_setting_that_gives_no_result_is_refused(name, value):
    with pytest.raises(ValueError, match=name):
        run(chapter(11), {name: value})
