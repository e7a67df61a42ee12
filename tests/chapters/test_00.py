"""What chapter 0 says, against its tables and plain sums."""

import math

import pytest

from tests.oracles import prose, saved

PRIMER = prose("notebooks/00_primer.ipynb")


def test_littlewoods_rule_and_emsr_rest_on_the_table_of_rooms():
    hotel, rooms = saved("primer_hotel", index_col=0), saved("primer_rooms", index_col=0)
    low, middle, high, _ = hotel["Fare"]
    for column, name in {"Middle": "Middle", "Worth if held": "High", "Pooled": "Pooled"}.items():
        fare, mean = hotel.loc[name, ["Fare", "Mean demand"]]
        for y, worth in rooms[column].items():
            fewer = sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(y))
            assert worth == pytest.approx(fare * (1 - fewer), abs=0.001)
    worth, cdf, held = rooms["Worth if held"], rooms["F(y)"], (rooms > low).sum()
    y, alone = held["Worth if held"], held["Middle"]
    assert y == 4 and "Four, although it expects only three" in PRIMER
    for words in (
        f"book early and pay {low}; business travellers book late and pay {high}",
        rf"{rooms['P(X ≥ y)'][4]} \approx {worth[4]:.0f}$, and the fifth only {worth[5]:.0f}",
        f"the protection level is {y} and the booking limit is {hotel['Rooms']['Low'] - y}",
        f"$F(3)={cdf[3]}$ and $F(4)={cdf[4]}$",
        f"gives {sum(worth > middle)}, since the third room is worth {worth[3]:.0f}",
        f"${alone} + {y} = {alone + y}$ rooms, and EMSR-b protects {held['Pooled']}.",
    ):
        assert words in PRIMER


def test_the_load_factors_and_bid_prices_rest_on_their_tables():
    night, programme = saved("primer_spill", index_col=0), saved("primer_dynamic", index_col=0)
    load, revenue = night["Load factor (%)"], night["Revenue"]
    value, (one, two) = programme["V, 1 room"], programme.filter(like="Bid").loc[3]
    assert revenue.idxmax() == 4 and load.idxmax() == 0
    assert revenue[0] / revenue[4] == pytest.approx(3 / 4, abs=0.03)  # exercise 0.3
    for words in (
        f"nothing fills {load[0]:.0f}% of the rooms and earns {revenue[0]:.0f}.",
        f"four fills only {load[4]:.0f}% and earns {revenue[4]:.0f},",
        rf"0.2 \cdot 200 = {value[1]:g}$",
        rf"0.2 \cdot 130 = {value[2]:g}$",
        f"(the bid price is {two:g}) and refused if one is ({one:g})",
    ):
        assert words in PRIMER
