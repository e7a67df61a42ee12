"""The overbooking limit, against worked values, brute force in fractions and closed forms."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy

from mrbcm.overbooking import overbooking_limit


@pytest.mark.parametrize(("penalty", "limits"), [(1, [187, 176, 166]), (2, [184, 174, 165])])
def test_worked_values_for_150_seats(penalty, limits):
    assert [overbooking_limit(150, show, 1, penalty) for show in (0.8, 0.85, 0.9)] == limits


def test_worked_value_for_16_seats_is_an_int_from_any_kind_of_number():
    limit = overbooking_limit(np.float64(16), Fraction(24, 25), Decimal(225), np.int8(100))
    assert limit == 17 and type(limit) is int


def profit(bookings, capacity, show, revenue, penalty):
    return sum(
        math.comb(bookings, s)
        * show**s
        * (1 - show) ** (bookings - s)
        * (revenue * min(s, capacity) - penalty * max(s - capacity, 0))
        for s in range(bookings + 1)
    )


def test_the_limit_is_the_largest_with_the_highest_expected_profit():
    shows = [Fraction(tenths, 10) for tenths in (3, 5, 8, 9, 10)]
    prices = [(1, 1), (1, 3), (3, 1), (9, 1), (16, 9), (81, 19), (0, 1)]
    ties = 0
    for capacity, show, (revenue, penalty) in itertools.product((0, 1, 2, 4), shows, prices):
        profits = {b: profit(b, capacity, show, revenue, penalty) for b in range(capacity, 24)}
        most = max(profits.values())
        best = [b for b in profits if profits[b] == most]
        ties += len(best) > 1
        assert overbooking_limit(capacity, float(show), revenue, penalty) == best[-1] < 23
    assert ties >= 7


@pytest.mark.parametrize("capacity", [3, 150, 10**4, 10**6, 10**9])
def test_a_fair_coin_ties_one_short_of_twice_the_capacity(capacity):
    if capacity > 10**6 and scipy.__version__.startswith("1.16."):
        pytest.xfail("SciPy 1.16 rounds this tie the other way; both limits earn the same")
    assert overbooking_limit(capacity, 0.5, 7, 7) == 2 * capacity


@pytest.mark.parametrize("show", [0.01, 1e-6, 1e-9])
@pytest.mark.parametrize("revenue", [0.1, 1, 1e30])
def test_one_unit_has_a_closed_form(show, revenue):
    # One more is taken while (1 − show)ᵇ ≥ penalty / (revenue + penalty).
    last = math.floor(-math.log1p(revenue) / math.log1p(-show))
    assert overbooking_limit(1, show, revenue, 1) == last + 1


def test_the_search_needs_no_sequence_longer_than_a_32_bit_python_allows(monkeypatch):
    def narrow_range(*ends):
        if len(range(*ends)) >= 2**31:
            raise OverflowError("Python int too large to convert to C ssize_t")
        return range(*ends)

    monkeypatch.setattr("mrbcm.overbooking.range", narrow_range, raising=False)
    assert overbooking_limit(150, 0.85, 1, 2) == 174
    assert overbooking_limit(1, 1e-10, 1, 1) == math.ceil(math.log(2) / -math.log1p(-1e-10)) > 2**32


def test_nothing_to_gain_means_no_overbooking_even_where_chances_underflow():
    assert overbooking_limit(5000, 0.5, revenue=0, penalty=1) == 5000
    assert overbooking_limit(5000, 1, revenue=1e300, penalty=1e-300) == 5000


NO_NUMBERS = [math.nan, math.inf, -1, True, np.True_, "1", None, [1]]
BAD = [(name, v) for name in ("capacity", "show", "revenue", "penalty") for v in NO_NUMBERS]
BAD += [("capacity", 1.5), ("show", 0), ("show", 85), ("show", 1.0001), ("penalty", 0)]


def test_bad_input_is_named():
    good = {"capacity": 9, "show": 0.9, "revenue": 1, "penalty": 2}
    for name, value in BAD:
        with pytest.raises(ValueError, match=f"^{name} must be"):
            overbooking_limit(**good | {name: value})


@pytest.mark.parametrize(("capacity", "show"), [(10**30, 0.9), (150, 1e-20), (1, 5e-324)])
def test_a_limit_too_large_to_count_is_refused(capacity, show):
    with pytest.raises(ValueError, match="more bookings than can be counted"):
        overbooking_limit(capacity, show, 1, 1)
