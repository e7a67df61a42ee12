"""What chapter 0 says, against its tables, plain sums and the package."""

import math
from itertools import product

import numpy as np
import pandas as pd
import pytest

import mrbcm
from tests.chapters.claims import says, table
from tests.chapters.stored import shows

HOTEL = mrbcm.Scenario(10, (60, 200), (12, 3), arrivals="low-first")
CHANCES = {60: 0.5, 200: 0.2, 0: 0.3}  # of a period's offer; nobody offers 0


def test_the_table_of_rooms_is_a_plain_sum():
    hotel, rooms = table("primer_hotel", 1), table("primer_rooms", 1)
    for column, name in {"Middle": "Middle", "Worth if held": "High", "Pooled": "Pooled"}.items():
        fare, mean = hotel.loc[name, ["Fare", "Mean demand"]]
        for y, worth in rooms[column].items():
            fewer = sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(y))
            assert worth == pytest.approx(fare * (1 - fewer), abs=0.001)
    low, _, high, _ = hotel["Fare"]
    says(0, f"book early and pay {low}, while business travellers book late and pay {high}")


def test_littlewoods_rule_protects_four_rooms():
    rooms = table("primer_rooms", 1)
    worth, chance, cdf = rooms["Worth if held"], rooms["P(X ≥ y)"], rooms["F(y)"]
    says(
        0,
        "Four, although it expects only three",
        f"with probability {chance[4]}, so the room is worth about {worth[4]:.0f}",
        f"the fifth is worth only {worth[5]:.0f}",
        "booking limit is 6",
        "the room usually stays empty",
        rf"\frac{{200 - 60}}{{200}} = {(200 - 60) / 200}.",
    )
    assert sum(worth > 60) == 4 and cdf[3] < 140 / 200 <= cdf[4] and chance[4] < 0.5
    assert shows(0, "protection-level") == shows(0, "critical-ratio") == "4"
    assert mrbcm.protection_levels(HOTEL, "StaticDP") == (6, 4)


def test_what_protection_costs():
    night = table("primer_spill", 1)
    load, revenue = night["Load factor (%)"], night["Revenue"]
    says(
        0,
        f"nothing fills {load[0]:.0f}% of the rooms and earns {revenue[0]:.0f}.",
        f"four fills only {load[4]:.0f}% and earns {revenue[4]:.0f},",
        f"four rooms earns {revenue[4]:.0f} a night",
        "fewer travellers are turned away, but more tourists are, and more rooms stay empty",
        "Revenue will fall by about a quarter",
    )
    assert revenue.idxmax() == 4 and load.idxmax() == 0
    assert revenue[0] / revenue[4] == pytest.approx(3 / 4, abs=0.03)
    assert night["High-fare spill"].is_monotonic_decreasing
    assert night["Low-fare spill"].is_monotonic_increasing
    assert night["Spoilage"].is_monotonic_increasing


def test_the_packages_exact_and_simulated_nights_agree():
    night = table("primer_spill", 1)
    plans = [(10 - protected, protected) for protected in night.index]
    exact = [mrbcm.expected_revenue(HOTEL, plan) for plan in plans]
    assert night["Revenue"].tolist() == pytest.approx(exact, abs=0.005)
    run = mrbcm.simulate(HOTEL, plans, replications=10_000)
    assert np.allclose(night["Spoilage"], run.unsold.mean(), atol=0.1)
    assert np.allclose(night["High-fare spill"], run.refused.mean()[:, "Class 2"], atol=0.1)


def test_a_fence_adds_half():
    says(0, "It earns about 600 either way. With two fares it earns 895")
    alone = [mrbcm.Scenario(10, [fare], [mean]) for fare, mean in [(60, 15), (200, 3)]]
    assert [round(mrbcm.expected_revenue(s, "FCFS")) for s in alone] == [592, 600]
    assert table("primer_spill", 1)["Revenue"].max() == pytest.approx(895, abs=0.5)


def test_emsr_by_hand_is_the_packages():
    says(0, "EMSR-a holds back 5 rooms, and EMSR-b holds back 6", "finds the best levels here")
    says(0, "the last three rooms are closed", "Both short cuts earn far more than protecting")
    assert shows(0, "top-level") == "3" and shows(0, "emsr-b") == "6"
    assert shows(0, "emsr-a") == "1 + 4 = 5 rooms"
    three = mrbcm.Scenario(10, (60, 100, 200), (12, 2, 3), arrivals="low-first")
    plans = [mrbcm.protection_levels(three, policy) for policy in ("EMSRa", "EMSRb", "StaticDP")]
    assert plans == [(5, 2, 3), (4, 3, 3), (4, 3, 3)]
    nothing, a, b = (mrbcm.expected_revenue(three, p) for p in ("FCFS", "EMSRa", "EMSRb"))
    assert 1.4 * nothing < a < b < 1.01 * a
    says(0, "Protecting nothing now earns even less than with two fares")
    assert nothing < mrbcm.expected_revenue(HOTEL, "FCFS")


def test_the_bid_prices_in_the_text_are_the_tables():
    programme = table("primer_dynamic", 1)
    value, (one, two) = programme["V, 1 room"], programme.filter(like="Bid").loc[3]
    says(
        0,
        rf"0.2 \times 200 = {value[1]:g}.",
        rf"0.3 \times {value[1]:g} = {value[2]:g}.",
        f"two rooms the bid price is ${two + value[2]:g} - {value[2]:g} = {two:g}$, so a",
        f"one room it is {one:g}, so she is refused",
    )
    assert two <= 60 < one


def test_the_bid_prices_earn_their_value_over_every_sequence_of_callers():
    programme = table("primer_dynamic", 1)
    bids = programme.filter(like="Bid").set_axis([1, 2], axis=1)

    def accept(i, time, sold):
        return (60, 200)[i] >= bids.loc[round(3 * (1 - time)), 2 - sum(sold)]

    pair = mrbcm.Scenario(2, (60, 200), means=(1.5, 0.6), labels=("60", "200"))
    sequences = product(CHANCES, repeat=3)
    offers = [(s, k / 3, fare) for s in sequences for k, fare in enumerate(s) if fare]
    log = pd.DataFrame(offers, columns=["horizon", "time", "class"])
    earned = mrbcm.replay(pair, log, accept).revenue["accept"]
    weights = [math.prod(CHANCES[fare] for fare in s) for s in earned.index]
    assert weights @ earned == pytest.approx(programme["V, 2 rooms"][3])
