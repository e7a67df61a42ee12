"""BudgetRatio: against reference values, the rule written out, and its properties."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mrbcm import SCENARIOS, Scenario, backtest, compare, expected_revenue, replay, simulate
from mrbcm.evaluation.policies import DEFAULT
from mrbcm.planner.choice import make_plan
from tests.oracles import ROOT, random_scenario, served

pytestmark = pytest.mark.filterwarnings("error")

# From an integration written apart from this package. The high fares' forecast is scaled by these.
REFERENCE = pd.read_csv(ROOT / "tests/data/budget_ratio.csv", index_col="case")
ERRORS = {"true_forecast": 1, "too_high": 1.3, "too_low": 0.7}


def threshold(s, i, time):
    """The right-hand side of the rule, from its definition."""

    def to_come(k):
        if s.arrivals == "low-first":
            turn = sorted(s.revenues).index(s.revenues[k])
            shares = [j == turn for j in range(s.classes)]
        else:
            shares = [1] if s.arrivals == "mixed" else s.arrivals[k]
        ahead = [min(1, max(0, j + 1 - time * len(shares))) for j in range(len(shares))]
        return s.means[k] * sum(share * part for share, part in zip(shares, ahead, strict=True))

    if s.revenues[i] == max(s.revenues):
        return 0
    own = sum(to_come(k) for k in range(s.classes) if s.revenues[k] == s.revenues[i])
    return own / 2 + sum(to_come(k) for k in range(s.classes) if s.revenues[k] > s.revenues[i])


def written_out(s):
    return lambda i, time, sold: bool(s.capacity - sum(sold) > threshold(s, i, time))


def varied(seed, capacity=12):
    """One to five classes; with equal fares, booking curves or low fares first, by turns."""
    s = random_scenario(seed, 1 + seed % 5, capacity, ties=False)
    if seed % 3 == 0:
        return replace(s, arrivals="low-first") if seed % 2 else s
    curves = np.random.default_rng(seed).dirichlet(np.ones(1 + seed % 4), s.classes)
    return replace(s, revenues=np.resize(s.revenues[:3], s.classes), arrivals=curves)


@pytest.mark.parametrize("case", ["A1", "B2", "C3", "D4"])  # chapter 12's test has all 16
def test_exact_revenue_against_the_reference(case):
    s = SCENARIOS[case]
    for column, error in ERRORS.items():
        forecast = replace(s, means=np.multiply(s.means, [1, error, error]))
        revenue = expected_revenue(s, "BudgetRatio", forecast=forecast)
        assert revenue == pytest.approx(REFERENCE.loc[case, column], rel=2e-6)


@pytest.mark.parametrize("seed", range(1, 13))
def test_it_sells_what_the_rule_written_out_sells(seed):
    s = varied(seed)
    if seed % 4 == 1:
        s = replace(s, sds=np.sqrt(s.means) * 2)
    forecast = replace(s, means=s.means[::-1], arrivals="mixed") if seed % 4 == 2 else s
    policies = {"named": "BudgetRatio", "written": written_out(forecast)}
    sold = simulate(s, policies, 40, seed, forecast=forecast, nesting="theft").sold
    assert sold["named"].equals(sold["written"]) and sold["named"].to_numpy().any()


def in_small_slots(s, forecast, slots=3000):
    """The rule's expected revenue, with at most one order in each of many slots."""
    value = np.zeros(s.capacity + 1)
    for slot in reversed(range(slots)):
        time, bids = (slot + 0.5) / slots, np.diff(value)
        for i, curve in enumerate(s.arrivals):
            chance = s.means[i] * curve[int(time * len(curve))] * len(curve) / slots
            accepted = np.arange(1, s.capacity + 1) > threshold(forecast, i, time)
            value[1:] += chance * accepted * (s.revenues[i] - bids)
    return value[-1]


def test_exact_revenue_where_a_threshold_rests_on_a_whole_unit():
    s = Scenario(5, (10, 30, 90), (4, 2, 1), arrivals=[(0.7, 0.3), (0.5, 0.5), (0.2, 0.8)])
    # For the first two thirds, class 2 needs more than exactly 3 units.
    forecast = replace(s, means=(3, 2, 2), arrivals=[(1, 0, 0), (0, 0, 1), (0, 0, 1)])
    revenue = expected_revenue(s, "BudgetRatio", forecast=forecast)
    assert revenue == pytest.approx(in_small_slots(s, forecast), rel=1e-3)


def test_a_forecast_may_shut_a_class_that_would_have_fitted():
    s = Scenario(200, (10, 30), (2, 1))  # the threshold falls from 401, and is 200 near half time
    revenue = expected_revenue(s, "BudgetRatio", forecast=replace(s, means=(2, 400)))
    assert revenue == pytest.approx(30 + 10 * 2 / 2, abs=0.2)


@pytest.mark.parametrize("seed", range(1, 9))
def test_it_never_beats_the_optimum_and_the_order_given_changes_nothing(seed):
    s = replace(varied(seed), labels=list("abcde")[: 1 + seed % 5])
    revenue = expected_revenue(s, "BudgetRatio")
    assert revenue <= expected_revenue(s, "DynamicDP") * (1 + 1e-6)
    arrivals = s.arrivals if isinstance(s.arrivals, str) else s.arrivals[::-1]
    other = Scenario(s.capacity, s.revenues[::-1], s.means[::-1], s.labels[::-1], None, arrivals)
    assert expected_revenue(other, "BudgetRatio") == pytest.approx(revenue, rel=1e-12)
    one, two = (simulate(given, "BudgetRatio", 2000, seed) for given in (s, other))
    assert two.sold[one.sold.columns].equals(one.sold)
    assert abs(one.revenue.mean().item() - revenue) < 4 * one.revenue.sem().item()


@pytest.mark.parametrize(
    "s",
    [
        Scenario(10, (10, 30), (12, 4), sds=(5, 2)),
        Scenario(10**6, (10, 30), (10**6, 10**5)),
        Scenario(3000, range(10, 110), [40] * 100),
    ],
    ids=["normal", "many units", "many classes"],
)
def test_no_exact_value_is_said_at_once(s):
    with pytest.raises(ValueError, match=r"no exact value: .*the rule.*; use simulate"):
        expected_revenue(s, "BudgetRatio")


def test_compare_takes_it_when_asked_and_only_then():
    s = Scenario(10, (10, 30), (12, 4))
    for demand, how in {s: "exact", replace(s, sds=(5, 2)): "simulated"}.items():
        row = compare(demand, ["BudgetRatio"], 500).loc["BudgetRatio"]
        assert row["evaluation"] == how and row["levels"] is None and 0.5 < row["share"] < 1
    assert "BudgetRatio" not in [*DEFAULT, *make_plan(s).comparison.index]


@pytest.mark.parametrize("seed", [1, 2, 3, 7])
def test_replay_agrees_with_a_literal_loop(seed):
    s, rng = varied(seed), np.random.default_rng(seed)
    s = replace(s, revenues=sorted(s.revenues))
    log = pd.DataFrame({"horizon": rng.integers(5, size=90), "time": rng.random(90)})
    log["class"], log["units"] = rng.choice(s.names, 90), rng.integers(1, 4, 90)
    log["cancelled"] = (log["time"] + rng.random(90) / 3).where(rng.random(90) < 0.3)
    log.loc[:1, ["time", "cancelled"]] = [[0, np.nan], [1, np.nan]]
    sold = replay(s, log, {"named": "BudgetRatio", "written": written_out(s)}).sold
    assert sold["named"].equals(sold["written"])


# Cancellations in a backtest

DAY = pd.Timedelta(days=1)
PLAN, TEST = ("2024-06-03", "2024-06-10"), ("2024-07-10", "2024-07-15")
PLANNING_DAY = pd.Timestamp("2024-06-11")


def stays(seed, lost=0.4, rows=260):
    rng = np.random.default_rng(seed)
    first = pd.to_datetime(rng.choice([PLAN[0], TEST[0]], rows))
    arrival, ahead = first + rng.integers(-1, 9, rows) * DAY, rng.integers(20, size=rows)
    booked = arrival - ahead * DAY + seed % 2 * rng.integers(4, size=rows) * DAY / 4
    cancelled = pd.Series(booked + rng.integers(ahead + 1) * DAY).where(rng.random(rows) < lost)
    kind = rng.integers(3, size=rows)
    return pd.DataFrame(
        {"arrival": arrival, "booked": booked, "cancelled": cancelled, "class": kind}
        | {"nights": rng.integers(1, 3, rows), "units": rng.integers(1, 3, rows)}
        | {"revenue": 50 * kind + rng.integers(30, size=rows)}
    )


def literal(bookings, s):
    """Each test night's revenue, counting the planning nights' books afresh at every order."""

    def orders_for(night):
        here = bookings["arrival"].between(night - (bookings["nights"] - 1) * DAY, night)
        return bookings[here].to_dict("records")

    def lead(night, moment):
        return (night - moment) / DAY

    past = [  # units, lead time, and the notice of a cancellation that the plan knows of
        (b["units"], lead(n, b["booked"]), lead(n, b["cancelled"]) if lost else None)
        for n in pd.date_range(*PLAN)
        for b in orders_for(n)
        for lost in [b["cancelled"] < PLANNING_DAY]
    ]
    kept = np.array([days for units, days, notice in past if notice is None for _ in range(units)])

    def accept(i, ahead, sold):
        held = [(u, n) for u, days, n in past if days >= ahead and (n is None or n <= ahead)]
        q = sum(u for u, n in held if n is not None) / max(1, sum(u for u, _ in held))
        time = np.mean(kept > ahead) + np.mean(kept == ahead) / 2
        return s.capacity - sum(sold) + q * sum(sold) > threshold(s, i, time)

    def revenue(night):
        orders = [
            b
            | {"placed": b["booked"], "time": lead(night, b["booked"]), "early": False}
            | {
                "rank": b["class"],
                "cancelled": b["cancelled"] if pd.notna(b["cancelled"]) else None,
            }
            for b in orders_for(night)
        ]
        return sum(o["revenue"] * o["units"] for o in served(s, accept, "paper", orders))

    return [revenue(night) for night in pd.date_range(*TEST)]


@pytest.mark.parametrize("seed", range(4))
def test_backtest_counts_on_the_units_that_come_back(seed):
    bookings = stays(seed)
    run = backtest(bookings, 14, PLAN, TEST, "BudgetRatio", stages=1 + seed)
    earned = run.revenue["BudgetRatio"].tolist()
    assert earned == literal(bookings, run.scenario)
    gone = backtest(bookings, 14, PLAN, TEST, {"": written_out(run.scenario)}, stages=1 + seed)
    assert earned != gone.revenue[""].tolist()


@pytest.mark.parametrize("seed", range(3))
def test_no_later_booking_changes_the_rate(seed):
    bookings = stays(seed)
    # More bookings, all cancelled: for other nights, and for the planning nights but too late.
    later = stays(seed + 10, lost=1).query("arrival > @TEST[1]")
    staying = bookings["arrival"] + bookings["nights"] * DAY > PLANNING_DAY
    leaves = staying & (bookings["arrival"] < PLANNING_DAY) & bookings["cancelled"].isna()
    changed = bookings.assign(cancelled=bookings["cancelled"].mask(leaves, PLANNING_DAY))
    one = backtest(bookings, 14, PLAN, TEST, "BudgetRatio").revenue
    other = backtest(pd.concat([changed, later]), 14, PLAN, TEST, "BudgetRatio").revenue
    assert leaves.any() and len(later) and one.equals(other)
    # Nor do the other test nights' own cancellations.
    fewer = backtest(bookings, 14, PLAN, ("2024-07-13", TEST[1]), "BudgetRatio").revenue
    assert fewer.equals(one[-3:])


def test_dynamic_dp_is_warned_of_many_cancellations_and_not_of_few():
    with pytest.warns(UserWarning, match=r"DynamicDP takes .* \d\d% .*Try BudgetRatio") as caught:
        run = backtest(stays(0), 14, PLAN, TEST, iter(["DynamicDP", "BudgetRatio"]))
    assert [warning.filename for warning in caught] == [__file__]
    assert list(run.revenue) == ["DynamicDP", "BudgetRatio"]
    backtest(stays(0, lost=0.03), 14, PLAN, TEST, "DynamicDP")
