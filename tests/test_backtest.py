"""`backtest`: by hand, against a literal loop, on bad frames, and by the manual's recipe."""

import re

import numpy as np
import pandas as pd
import pytest

import mrbcm
from mrbcm import backtest
from mrbcm.engine.nesting import NESTINGS
from tests.oracles import ROOT, served

pytestmark = pytest.mark.filterwarnings("error", "ignore:DynamicDP takes every")

MANUAL = (ROOT / "docs/bookings.md").read_text("utf-8")
(RECIPE,) = re.findall(r"```python\n(.*?)```", MANUAL, re.S)
DAY = pd.Timedelta(days=1)
DATES = ["arrival", "booked", "cancelled"]
PLAN, TEST = ("2024-06-01", "2024-06-04"), ("2024-07-01", "2024-07-03")
INN = pd.DataFrame(
    [
        ("2024-05-31", "2024-03-01", None, 3, "Saver", 50.0),  # two of its nights are in the plan
        ("2024-06-02", "2024-04-01", None, 1, "Saver", 80.0),
        ("2024-06-02", "2024-05-01", "2024-05-20", 1, "Flex", 999.0),
        ("2024-06-02", "2024-06-02", None, 1, "Flex", 150.0),
        ("2024-07-01", "2024-06-04", None, 1, "Saver", 55.0),  # before the plan existed
        ("2024-07-01", "2024-06-05", "2024-06-20", 3, "Saver", 60.0),
        ("2024-07-01", "2024-06-10", None, 1, "Flex", 160.0),
        ("2024-07-03", "2024-07-03", None, 5, "Flex", 170.0),
    ],
    columns=[*DATES, "nights", "class", "revenue"],
).astype(dict.fromkeys(DATES, "datetime64[ns]"))
POLICIES = {"FCFS": "FCFS", "no Saver": (0, 2), "Hindsight": "Hindsight"}
BY_HAND = [[55, 215, 215], [0, 0, 0], [170, 170, 170]]


def run_inn(bookings=INN, plan=PLAN, test=TEST, **options):
    return backtest(bookings, 2, plan, test, POLICIES, **options)


@pytest.mark.parametrize("nesting", NESTINGS)
def test_by_hand(nesting):
    run = run_inn(nesting=nesting)
    assert run.scenario == mrbcm.Scenario(2, (60, 150), (0.75, 0.25), ("Saver", "Flex"))
    assert run.revenue.index.tolist() == pd.date_range(*TEST).tolist()
    assert run.revenue.to_numpy().tolist() == BY_HAND
    assert run.demand.to_numpy().tolist() == [[1, 1], [0, 0], [0, 1]]


WIDE = ("2024-06-03", "2024-06-10"), ("2024-06-20", "2024-06-27")


def random_bookings(seed, rows=170, hours=True):
    rng = np.random.default_rng(seed)
    arrival = pd.Timestamp("2024-06-01") + rng.integers(30, size=rows) * DAY
    ahead = rng.integers(25, size=rows)
    booked = arrival - ahead * DAY + hours * rng.integers(4, size=rows) * DAY / 4
    cancelled = pd.Series(booked + rng.integers(ahead + 1) * DAY).where(rng.random(rows) < 0.35)
    kind = rng.integers(3, size=rows)
    return pd.DataFrame(
        {"arrival": arrival, "booked": booked, "cancelled": cancelled}
        | {"nights": rng.integers(1, 5, rows), "units": rng.integers(1, 3, rows)}
        | {
            "class": np.array(["C", "A", "B"])[kind],
            "revenue": 50 * kind + rng.integers(30, size=rows),
        }
    )


def orders_for(night, stays):
    return [b for b in stays if b["arrival"] <= night < b["leaves"]]


def literal(bookings, plan, test, scenario, policy, nesting):
    """The plan's means and revenues, and the revenue of each test night."""
    nights, planning_day = pd.date_range(*plan), pd.Timestamp(plan[1]) + DAY
    stays = bookings.assign(leaves=bookings["arrival"] + bookings["nights"] * DAY).to_dict(
        "records"
    )
    kept = [
        (b["class"], b["revenue"], night - b["booked"])
        for night in nights
        for b in orders_for(night, stays)
        if not b["cancelled"] < planning_day
        for _ in range(b.get("units", 1))
    ]
    paid = [[price for kind, price, _ in kept if kind == name] for name in scenario.names]
    leads = pd.to_timedelta([lead for _, _, lead in kept]).to_numpy()

    def order(night, b):
        lead = (night - b["booked"]).to_numpy()
        return {
            "placed": b["booked"],
            "cancelled": None if pd.isna(b["cancelled"]) else b["cancelled"],
            "time": np.mean(leads > lead) + np.mean(leads == lead) / 2,
            "early": b["booked"] < planning_day,
            "rank": scenario.names.index(b["class"]),
            "units": b.get("units", 1),
            "price": b["revenue"],
        }

    nightly = ([order(n, b) for b in orders_for(n, stays)] for n in pd.date_range(*test))
    taken = (served(scenario, policy, nesting, orders) for orders in nightly)
    earned = [sum(o["price"] * o["units"] for o in orders) for orders in taken]
    return [len(p) / len(nights) for p in paid], [np.mean(p) for p in paid], earned


def opens_late(i, time, sold):
    return time > 0.6123 - 0.3 * i and sold[i] < 5


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("seed", range(4))
def test_backtest_agrees_with_a_literal_loop(seed, nesting):
    bookings = random_bookings(seed, hours=seed % 2)
    policies = {"FCFS": "FCFS", "levels": (2, 4, 3), "own": opens_late}
    run = backtest(bookings, 9, *WIDE, policies, nesting=nesting)
    for name, policy in (policies | {"FCFS": lambda *order: True}).items():
        means, revenues, earned = literal(bookings, *WIDE, run.scenario, policy, nesting)
        assert run.revenue[name].tolist() == earned, name
    assert run.scenario.names == ("C", "A", "B")
    assert run.scenario.means + run.scenario.revenues == pytest.approx(means + revenues)


EVERY_KIND = ["FCFS", "MRBCMa", "DynamicDP", "Hindsight", opens_late]


@pytest.mark.parametrize("nesting", NESTINGS)
def test_no_night_ever_holds_more_than_its_capacity(nesting):
    # What is held at a moment is what would be sold if nothing more were booked or cancelled.
    bookings = random_bookings(5)
    for moment in pd.date_range("2024-06-11", periods=5, freq="4D"):
        then = bookings[bookings["booked"] < moment]
        then = then.assign(cancelled=then["cancelled"].where(then["cancelled"] < moment))
        with pytest.warns(UserWarning, match="still on sale"):
            unsold = backtest(then, 4, *WIDE, EVERY_KIND, nesting=nesting).unsold
        assert unsold.to_numpy().min() == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_sequence_of_rows_matters_only_within_a_day(seed):
    bookings = random_bookings(seed, hours=False)
    days = [rows for _, rows in bookings.groupby("booked")]
    shuffled = pd.concat([days[i] for i in np.random.default_rng(seed).permutation(len(days))])
    one, other = (backtest(b, 9, *WIDE, EVERY_KIND, stages=3) for b in (bookings, shuffled))
    assert one.scenario == other.scenario and one.revenue.equals(other.revenue)


@pytest.mark.parametrize("seed", range(3))
def test_nothing_after_the_planning_day_shapes_the_plan(seed):
    bookings, others = random_bookings(seed), random_bookings(seed + 50)
    planning_day = pd.Timestamp("2024-06-11")
    known = bookings[bookings["booked"] < planning_day]
    later = others[others["booked"] >= planning_day].assign(revenue=7.0).replace("A", " A")
    # Nor does a guest who leaves early, if that is recorded after the plan is made.
    staying = known["arrival"] + known["nights"] * DAY > planning_day
    known = known.assign(
        cancelled=known["cancelled"].mask(staying & known["cancelled"].isna(), planning_day)
    )
    assert (staying & (known["arrival"] < planning_day)).any()
    one, other = (backtest(b, 9, *WIDE, stages=4) for b in (bookings, pd.concat([later, known])))
    assert one.scenario == other.scenario and not one.revenue.equals(other.revenue)


def test_stages_are_equally_busy_however_skewed_the_lead_times():
    bookings = random_bookings(0, rows=3000).drop(columns="cancelled")
    ahead = np.random.default_rng(0).exponential(size=3000) ** 3
    bookings["booked"] = bookings["arrival"] - pd.to_timedelta(ahead, unit="D")
    s = backtest(bookings, 9, *WIDE, "FCFS", stages=5).scenario
    assert np.average(s.arrivals, axis=0, weights=s.means) == pytest.approx([0.2] * 5, abs=0.01)


def redated(change, names=DATES):
    return INN.assign(**{name: change(INN[name]) for name in names})


SAME = {
    "check-in times": redated(lambda d: d + DAY * np.linspace(0, 0.9, 8), ["arrival"]),
    "booking times": redated(lambda d: d + DAY * 0.99, ["booked"]),
    "plain dates": redated(lambda d: d.dt.date),
    "seconds": redated(lambda d: d.astype("datetime64[s]")),
    "categories": INN.astype("category"),
    "one zone": redated(lambda d: d.dt.tz_localize("Asia/Tokyo")),
    "two zones": redated(lambda d: d.dt.tz_localize("Asia/Tokyo")).pipe(
        lambda b: b.assign(booked=b["booked"].dt.tz_convert("UTC"))
    ),
    "repeated index": INN.set_axis([0] * 8),
    "stray spaces": INN.assign(**{"class": INN["class"] + ["", " "] * 4}),
    "a long stay": INN.assign(nights=[*INN["nights"][:7], 700]),
    "lists and twins": pd.concat([INN, pd.DataFrame([[[], {}]] * 8, columns=[7, 7])], axis=1),
    "a flag as well": INN.assign(is_canceled=INN["cancelled"].notna()),
}


@pytest.mark.parametrize("bookings", SAME.values(), ids=SAME)
def test_odd_frames_work_and_are_left_as_they_were(bookings):
    before = bookings.copy(deep=True)
    run = run_inn(bookings, plan=pd.to_datetime(PLAN), test=pd.to_datetime(TEST).date)
    assert run.scenario == run_inn().scenario and run.revenue.to_numpy().tolist() == BY_HAND
    pd.testing.assert_frame_equal(bookings, before)


def changed(column, row, value):
    bookings = INN.astype({column: object})
    bookings.loc[row, column] = pd.Timestamp(value) if column in DATES and value else value
    return bookings


def test_a_bare_date_may_cancel_a_booking_of_that_afternoon():
    bookings = changed("booked", 5, "2024-06-20 15:00")
    assert run_inn(bookings).revenue["FCFS"].tolist() == [215, 0, 170]


@pytest.mark.parametrize(
    ("bookings", "message"),
    [
        (redated(lambda d: d.astype(str), ["booked"]), r"'booked', row 0: .*to_datetime.*format="),
        (INN.assign(arrival=45444), "'arrival', row 0: must be a date, not text or a number"),
        (INN.assign(cancelled=False), "'cancelled', row 0: .*in place of a flag, give the date"),
        (changed("arrival", 1, None), "'arrival', row 1: must be a date.*drop the row"),
        (changed("booked", 6, "2024-10-06"), "'booked', row 6: .*Day and month may be swapped"),
        (changed("cancelled", 5, "2024-06-04"), "'cancelled', row 5: must be no earlier than 'b"),
        (changed("class", 6, "Suite"), r"'class', row 6: .*\['Flex', 'Saver'\].*widen plan"),
        (changed("class", 6, None), "'class', row 6: must be a label"),
        (changed("nights", 3, 0), "'nights', row 3: must be a whole number, 1 or more"),
        (changed("revenue", 3, "150"), "'revenue', row 3: must be a finite number"),
        (INN[4:], "no booking that was kept has a night in plan.*2024-07-01 to 2024-07-03"),
        (INN.assign(cancelled=INN["booked"]), "no booking that was kept has a night in plan"),
        (INN[:4], "no booking has a night in test"),
        (INN.drop(columns="booked"), "must have one column 'booked'"),
        ("export.csv", "must be a pandas DataFrame"),
    ],
)
def test_bad_bookings_are_refused(bookings, message):
    with pytest.raises(ValueError, match=message):
        run_inn(bookings)


@pytest.mark.parametrize(
    "window", ["2024-07-01", TEST[::-1], TEST[:1], ("01/07/2024", "03/07/2024"), (1, 3), None]
)
def test_a_bad_window_is_refused(window):
    with pytest.raises(ValueError, match="test must be its first night and its last, such as"):
        run_inn(test=window)


@pytest.mark.parametrize("test", [PLAN, ("2024-06-04", "2024-07-03"), ("2024-05-01", "2024-05-31")])
def test_the_test_comes_after_the_plan(test):
    with pytest.raises(ValueError, match="test must start after plan's last night, 2024-06-04"):
        run_inn(test=test)


def test_the_recipe_in_the_manual(tmp_path, monkeypatch, capsys):
    rng, n = np.random.default_rng(0), 2500
    july = pd.to_datetime(rng.choice(["2024-06-25", "2025-06-25"], n))
    arrival, ahead = july + rng.integers(42, size=n) * DAY, rng.integers(400, size=n)
    bookings = pd.DataFrame({"arrival": arrival, "booked": arrival - ahead * DAY})
    bookings["cancelled"] = (bookings["booked"] + ahead // 2 * DAY).where(rng.random(n) < 0.2)
    bookings["nights"], bookings["revenue"] = rng.integers(3, 9, n), 250 - ahead // 2
    bookings.loc[0, ["arrival", "booked", "cancelled"]] = [pd.Timestamp("2025-08-05")] * 2 + [None]
    export = bookings.set_axis(["Arrival", "Booked on", "Cancelled on", "Nights", "Rate"], axis=1)
    export["Channel"] = rng.choice(["Direct", "Agent"], n)
    export.to_csv(tmp_path / "export.csv", index=False, date_format="%d/%m/%Y")
    monkeypatch.chdir(tmp_path)

    exec(RECIPE, names := {})
    printed, run = capsys.readouterr().out, names["run"]
    assert printed.startswith(re.search(r"```text\n(.*?)```", MANUAL, re.S)[1])
    # Key in the limits and the bands as printed, and sell the last three nights by the definitions.
    limits = eval(printed.split("Booking limits:")[1])
    bands, (low, middle, high) = list(limits), limits.values()
    assert 0 < low < middle < high == 120
    cuts = [float(band.split()[-1]) for band in bands[:2]]
    bookings["class"] = [bands[sum(price > cut for cut in cuts)] for price in bookings["revenue"]]
    hotel, keyed_in = run.scenario, np.diff([0, *limits.values()])
    nights = ("2025-07-29", "2025-07-31")
    means, _, earned = literal(bookings, names["plan"], nights, hotel, keyed_in, "standard")
    assert run.scenario.means == pytest.approx(means)
    assert run.revenue["EMSRb"][-3:].tolist() == earned != run.revenue["FCFS"][-3:].tolist()
