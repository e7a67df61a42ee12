"""`backtest(..., classes=3)`: the cuts against brute force, and what may not move them."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from mrbcm import backtest
from mrbcm.evaluation.estimation import price_bands
from tests.test_backtest import DAY, INN, PLAN, TEST
from tests.test_exports import GONE, HOTEL, JULY, RIGHT, hotel, sell

pytestmark = pytest.mark.filterwarnings("error")


def test_no_other_cuts_are_more_even():
    rng = np.random.default_rng(0)
    for _ in range(100):
        count, classes = rng.integers(1, 10), rng.integers(1, 6)
        units = rng.choice([1, 1, 2, 3, 10, 50], count)
        kept = pd.DataFrame({"price": 10.0 * np.arange(count), "units": units})
        sizes = (
            kept["units"].groupby(price_bands(kept["price"], kept, classes), observed=False).sum()
        )
        splits = combinations(range(1, count), min(classes, count) - 1)
        least = min(sum(part.sum() ** 2 for part in np.split(units, cuts)) for cuts in splits)
        assert len(sizes) == min(classes, count) and (sizes**2).sum() == least


def test_a_name_gives_the_band_and_the_result_is_that_of_a_column():
    bookings = hotel(rates=np.arange(900, 1500, 0.25))
    run = sell(bookings)
    cuts = [float(name.split()[-1].replace(",", "")) for name in run.scenario.names[:2]]
    names = np.take(run.scenario.names, np.searchsorted(cuts, bookings["revenue"]))
    by_column = backtest(bookings.assign(**{"class": names}), 12, *JULY, ["FCFS", "EMSRb"])
    assert run.scenario == by_column.scenario and run.sold.equals(by_column.sold)
    assert np.ptp(run.scenario.means) < 0.3


@pytest.mark.parametrize("rise", [0.95, 1.05])
def test_list_prices_stay_in_their_classes(rise):
    later = HOTEL["arrival"].dt.year == 2024
    run = sell(HOTEL.assign(revenue=HOTEL["revenue"].mask(later, rise * HOTEL["revenue"])))
    assert run.scenario.names == ("0 to 99", "99 to 142", "over 142")
    assert run.sold.equals(RIGHT.sold)


def test_a_price_that_most_guests_pay_leaves_three_classes():
    assert sell(hotel(rates=[70, 80, *[100] * 20, 140])).scenario.names[1] == "90 to 120"


def test_rounding_does_not_split_a_price():
    bookings = hotel(rates=[80.1, 119.7])
    bookings["revenue"] = bookings["revenue"] * bookings["nights"] / bookings["nights"]
    assert bookings["revenue"].nunique() > 2
    assert sell(bookings).scenario.names == ("0 to 99.9", "over 99.9")


def test_only_the_kept_units_of_the_plan_move_a_cut():
    bookings = hotel(rates=np.arange(60.0, 200))
    leaves = bookings["arrival"] + bookings["nights"] * DAY
    planned = (bookings["arrival"] <= JULY[0][1]) & (leaves > JULY[0][0]) & ~GONE
    others = bookings.assign(revenue=bookings["revenue"].where(planned, bookings["revenue"] - 20))
    assert sell(others).scenario == sell(bookings).scenario
    # A stay that arrives late on the last planning day counts, and so does each of its units.
    last = bookings[planned][:1].assign(arrival=pd.Timestamp("2023-07-31 18:00"), revenue=61)
    crowd = pd.concat([bookings.assign(units=1), last.assign(units=100)])
    assert sell(crowd).scenario.revenues[2] < sell(bookings).scenario.revenues[2]


@pytest.mark.parametrize("classes", [0, 2.5, "3", True, [100, 150], 101])
def test_a_bad_number_of_classes(classes):
    with pytest.raises(ValueError, match=r"classes must be (a whole number|at most 100)"):
        backtest(HOTEL, 12, *JULY, classes=classes)


def test_classes_come_from_a_column_or_from_prices():
    for bookings, classes in [(INN, 3), (INN.drop(columns="class"), None)]:
        with pytest.raises(ValueError, match="either one column 'class', or classes=3"):
            backtest(bookings, 2, PLAN, TEST, classes=classes)
