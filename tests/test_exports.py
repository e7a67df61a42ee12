"""What `backtest` says of an export: its account, its warnings and errors, and their cures."""

import datetime
import pickle
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mrbcm import backtest, estimate, replay
from mrbcm.evaluation.run import Run
from tests.oracles import ROOT
from tests.test_backtest import DAY, INN, MANUAL, PLAN, RECIPE, TEST, changed, run_inn
from tests.test_replay import INN as ROOMS
from tests.test_replay import LOG

pytestmark = pytest.mark.filterwarnings("error")

MAY = ("2023-05-10", "2023-05-11"), ("2024-05-10", "2024-05-11")
NEVER = np.datetime64("9999-12-31")
JULY = ("2023-07-01", "2023-07-31"), ("2024-07-01", "2024-07-31")


def warned(pattern, call, *args, **options):
    """The result of a call that warns once, in these words."""
    with pytest.warns(UserWarning) as caught:
        result = call(*args, **options)
    (warning,) = caught
    assert re.search(pattern, str(warning.message)), warning.message
    assert "tests" in Path(warning.filename).parts[-2:]  # the caller's line, not the package's
    return result


def sell(bookings, windows=JULY):
    return backtest(bookings, 12, *windows, ["FCFS", "EMSRb"], classes=3)


def same(one, other):
    return one.scenario == other.scenario and one.revenue.equals(other.revenue)


def hotel(seed=0, rows=700, days=60, rates=(79.0, 119.0, 165.0)):
    """Two summers from 10 June, at list prices."""
    rng = np.random.default_rng(seed)
    start = pd.to_datetime(rng.choice(["2023-06-10", "2024-06-10"], rows))
    arrival, ahead = start + rng.integers(days, size=rows) * DAY, rng.geometric(1 / 20, rows) - 1
    bookings = pd.DataFrame({"arrival": arrival, "booked": arrival - ahead * DAY})
    bookings["cancelled"] = (arrival - ahead // 2 * DAY).where(rng.random(rows) < 0.2)
    bookings["nights"], bookings["revenue"] = rng.geometric(0.4, rows), rng.choice(rates, rows)
    return bookings


HOTEL = hotel()
GONE = HOTEL["cancelled"].notna()
RIGHT = sell(HOTEL)
ROW = HOTEL.index[(HOTEL["arrival"] == "2024-07-05") & ~GONE][0]


def with_cell(column, value, row=ROW):
    return HOTEL.assign(**{column: HOTEL[column].mask(HOTEL.index == row, value)})


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Read one of our small files with the manual's recipe."""

    def read(name):
        shutil.copy(ROOT / "tests/data/exports" / name, tmp_path / "export.csv")
        monkeypatch.chdir(tmp_path)
        exec(RECIPE.partition("plan, test =")[0], names := {})
        return names["bookings"]

    return read


def earned(bookings):
    return sell(bookings, MAY).revenue["FCFS"].tolist()


def test_the_account_by_hand():
    run = run_inn(INN.assign(units=[1, 2, *[1] * 6], Agent=list("AB\nBBBBB"), Notes=None))
    assert [re.split(r"  +", line) for line in str(run).splitlines()[:10]] == [
        ["Read 8 bookings, arriving from 2024-05-31 to 2024-07-03"],
        ["", "plan", "test"],
        ["Nights", "2024-06-01 to 2024-06-04", "2024-07-01 to 2024-07-03"],
        ["Nights with guests", "2 of 4", "2 of 3"],
        ["Bookings", "4", "4"],
        ["Room-nights", "6, 17% cancelled", "6, 50% cancelled"],
        ["Fullest night", "4 rooms, capacity 2", "2 rooms, capacity 2"],
        ["Class 'Saver'", "1.0 a night at 50.00 to 80.00", "0.3 a night at 55.00 to 55.00"],
        ["Class 'Flex'", "0.2 a night at 150.00 to 150.00", "0.7 a night at 160.00 to 170.00"],
        [r"Columns not used: 'Agent' ('A', 'B', '\n'), 'Notes'"],
    ]
    assert isinstance(run, Run) and str(run).endswith(Run.__repr__(run))
    assert str(pickle.loads(pickle.dumps(run))) == str(run)


def test_the_account_shows_a_status_that_no_list_of_words_has(read):
    assert "not used: 'Tila' ('OK', 'Peruttu')\n" in str(sell(read("coded_state.csv"), MAY))
    assert "not used: 'Number'\n" in str(sell(HOTEL.assign(Number=HOTEL.index)))


def groups(bookings, sizes, seed=0):
    return bookings.loc[bookings.index.repeat(np.random.default_rng(seed).choice(sizes, 700))]


CLEAN = {
    "a busy hotel": hotel(rows=30_000),
    "all stay two nights": hotel(rows=30_000).assign(nights=2),
    "all stay a week": HOTEL.assign(nights=7),
    "half take two rooms": groups(HOTEL, [1, 2]),
    "coach parties": groups(HOTEL, [10, 20, 24]).assign(nights=2),
    "closed in mid-July": HOTEL[~HOTEL["arrival"].dt.day.between(5, 25)],
    "a status that agrees": HOTEL.assign(Status=np.where(GONE, "Cancelled", "Not cancelled")),
    "flags that agree": HOTEL.assign(is_canceled=GONE * 1, Storniert=np.where(GONE, "ja", "nein")),
    "the same column twice": HOTEL.assign(Nights=HOTEL["nights"]),
    "talk of cancelling": HOTEL.drop(columns="cancelled").assign(
        terms=np.where(GONE, "Free cancellation", "Cancellable until noon"),
        cancellation_fee=GONE * 1,
        previous_bookings_not_canceled=HOTEL["nights"] - 1,
        cancel_policy=np.where(GONE, "Flexible", "Non-refundable"),
    ),
}


@pytest.mark.parametrize("bookings", CLEAN.values(), ids=CLEAN)
def test_a_clean_export_gets_no_warning(bookings):
    assert sell(bookings).scenario.classes == 3  # here a warning is an error


def test_nor_does_a_small_inn():
    for seed in range(10):
        inn = hotel(seed, rows=100, days=150, rates=(60.0, 85.0))
        summers = ("2023-07-01", "2023-09-30"), ("2024-07-01", "2024-09-30")
        assert sell(inn, summers).scenario.classes == 2


@pytest.mark.parametrize(
    ("name", "heading"),
    [("nights", "Nights"), ("nights", " nigths "), ("units", "UNITS"), ("cancelled", "Cancelled ")],
)
def test_a_heading_that_is_nearly_right(name, heading):
    right = HOTEL.assign(units=HOTEL["nights"])
    wrong = right.rename(columns={name: heading})
    with pytest.warns(UserWarning) as caught:
        assert not same(sell(wrong), sell(right))
    assert f"column {heading!r} is not used. Rename it {name!r}" in str(caught[0].message)


@pytest.mark.parametrize(
    ("name", "heading"), [("units", "Units"), ("revenue", "Revenue"), ("cancelled", "canceled")]
)
def test_such_a_heading_in_a_log(name, heading):
    right = LOG.assign(cancelled=[None, None, 0.7, None])
    wrong, cure = right.rename(columns={name: heading}), f"{heading!r} .* Rename it {name!r}"
    assert not warned(cure, replay, ROOMS, wrong).revenue.equals(replay(ROOMS, right).revenue)
    if name != "revenue":
        assert warned(cure, estimate, wrong, 3) != estimate(right, 3)
    assert replay(ROOMS, LOG.drop(columns="revenue").assign(Venue="Hall")).revenue.size


def test_a_no_show_with_no_date(read):
    bookings = read("undated_no_show.csv")
    cure = "'State', row 4: says cancelled.*'No-show'.* a no-show's is its day of arrival$"
    assert warned(cure, earned, bookings) == [170, 210]
    bookings.loc[4, "cancelled"] = bookings.loc[4, "arrival"]
    assert earned(bookings) == [75, 210]


FLAGS = {
    "Status": np.where(GONE, "cancelled_by_guest", "ok"),
    "Statut": pd.Categorical(np.where(GONE, " Annulée", "Confirmée")),
    "IsCanceled": GONE,
    "CXL": pd.array(np.where(GONE, 1, None), "Int64"),
    "No show": np.where(GONE, "Y", "N"),
    "Cancellation date": HOTEL["cancelled"].dt.strftime("%d/%m/%Y"),
}


@pytest.mark.parametrize("name", FLAGS)
@pytest.mark.parametrize("empty_column", [False, True])
def test_a_flag_with_no_dates_at_all(name, empty_column):
    bookings = HOTEL.assign(earlier_cancellations=HOTEL.index % 2, **{name: FLAGS[name]})
    bookings["cancelled"] = np.nan
    bookings = bookings if empty_column else bookings.drop(columns="cancelled")
    wrong = warned(f"column '{name}'.* dropping those rows assumes .* at arrival", sell, bookings)
    dropped = sell(bookings[~GONE])
    at_arrival = sell(bookings.assign(cancelled=bookings["arrival"].where(GONE)))
    assert wrong.scenario != RIGHT.scenario == dropped.scenario == at_arrival.scenario
    assert at_arrival.revenue["FCFS"].sum() < RIGHT.revenue["FCFS"].sum()
    assert RIGHT.revenue["FCFS"].sum() < dropped.revenue["FCFS"].sum()


@pytest.mark.parametrize("kept", [HOTEL["arrival"] + HOTEL["nights"] * DAY, "2199-12-31"])
def test_a_date_of_cancellation_for_those_who_stayed(kept):
    bookings = HOTEL.assign(cancelled=HOTEL["cancelled"].fillna(kept))
    with pytest.warns(UserWarning) as caught:
        sell(bookings.assign(cancelled=bookings["cancelled"].where(bookings.index % 2 == 0)))
    assert re.search("after the stay.*placeholder.*leave it empty", str(caught[0].message))
    assert same(sell(bookings.assign(cancelled=bookings["cancelled"].where(GONE))), RIGHT)


def test_a_row_for_each_night(read):
    bookings = read("nightly_rows.csv")
    assert warned("a row for each night.*drop 'nights', or keep one", earned, bookings)[0] == 225
    nights = pd.to_datetime(bookings["Date"], format="%d/%m/%Y")
    assert earned(bookings.assign(arrival=nights).drop(columns="nights")) == [75, 210]
    assert earned(bookings.drop_duplicates("Ref")) == [75, 210]

    nightly = HOTEL.loc[HOTEL.index.repeat(HOTEL["nights"])]
    nights = nightly["arrival"] + nightly.groupby(level=0).cumcount() * DAY
    warned("a row for each night", sell, nightly.assign(revenue=70 + nights.dt.day % 7))
    warned("a row for each night", sell, nightly.assign(arrival=nights))
    assert same(sell(nightly.assign(arrival=nights).drop(columns="nights")), RIGHT)


@pytest.mark.parametrize("times", [2, 3])
def test_every_row_again(times):
    bookings = pd.concat([HOTEL.assign(Number=HOTEL.index)] * times)
    warned("twice or more.*drop_duplicates on the booking's number.*'units'", sell, bookings)
    assert same(sell(bookings.drop_duplicates("Number")), RIGHT)
    assert sell(HOTEL.assign(units=times)).demand.equals(times * RIGHT.demand)


def test_a_window_outside_the_data():
    cure = "87% of plan lies outside the data.*within 2023-06-10 to 2024-08-08"
    warned(cure, sell, HOTEL, (("2022-07-01", "2023-07-31"), JULY[1]))
    assert sell(HOTEL, (("2023-06-10", "2023-07-31"), JULY[1])).scenario.classes == 3
    with pytest.warns(UserWarning) as caught:
        sell(HOTEL, (JULY[0], ("2024-07-01", "2025-07-31")))
    assert "90% of test lies outside" in str(caught[0].message)
    warned("after 2024-07-03.*still on sale.*End test", run_inn, test=(TEST[0], "2024-07-04"))
    assert run_inn(test=(TEST[0], "2024-07-03")).revenue.size


def test_a_class_with_no_demand_in_the_test():
    later = HOTEL["arrival"].dt.year == 2024
    risen = HOTEL.assign(revenue=HOTEL["revenue"] * np.where(later, 1.3, 1))
    warned("'0 to 99' is planned for.*no demand in test.*up to date", sell, risen)
    cured = sell(risen.assign(revenue=risen["revenue"] * np.where(later, 1, 1.3)))
    assert np.array_equal(cured.demand, RIGHT.demand)
    rare = with_cell("revenue", 500, HOTEL.index[(HOTEL["arrival"] == "2023-07-05") & ~GONE][0])
    warned("'over 332.5' is planned.*fewer classes", backtest, rare, 12, *JULY, classes=4)
    assert sell(rare).scenario.classes == 3


def test_one_class():
    one = HOTEL.assign(**{"class": "Room"})
    warned("only one class.*classes=3", backtest, one, 12, *JULY)
    assert same(sell(one.drop(columns="class")), RIGHT)
    assert warned("only one class", sell, HOTEL.assign(revenue=90)).scenario.names == ("any price",)


@pytest.mark.parametrize(
    ("column", "value"),
    [
        *[("booked", pd.Timestamp(day)) for day in ("1900-01-01", "1970-01-01")],
        *[("arrival", pd.Timestamp(day)) for day in ("1899-12-30", "2099-12-31")],
        *[("nights", nights) for nights in (999, 10**12)],
    ],
)
def test_a_placeholder(column, value):
    bookings = with_cell(column, value)
    warned(f"'{column}', row {ROW}: looks like a placeholder.*drop the row", sell, bookings)
    assert same(sell(bookings.drop(ROW)), sell(HOTEL.drop(ROW)))


def test_a_placeholder_in_a_log():
    log = LOG.assign(cancelled=[9999, 9999, 1.2, 9999])
    cure = "'cancelled', row 0: looks like a placeholder.*Put NaN"
    assert warned(cure, replay, ROOMS, log).revenue["FCFS"].sum() == 0
    assert replay(ROOMS, log.replace(9999, np.nan)).revenue["FCFS"].tolist() == [50, 50]


def refusal(bookings, windows=JULY):
    with pytest.raises(ValueError) as caught:
        sell(bookings, windows)
    return str(caught.value)


def follow(message, bookings, column):
    """Run the code that an error gives, and put the result in the column."""
    (code,) = re.findall(r"pd\.to_\w+\(.*\)", message)
    return bookings.assign(**{column: eval(code, {"pd": pd, "bookings": bookings})})


def swapped(dates):
    """As pandas reads 05/07 and 25/07 when it guesses the format of each."""
    return pd.to_datetime(dates.dt.strftime("%d/%m/%Y"), format="mixed")


@pytest.mark.parametrize("names", [["booked"], ["arrival", "booked", "cancelled"], ["cancelled"]])
def test_swapped_days_and_months_are_called_so(names):
    bookings = HOTEL.assign(**{name: swapped(HOTEL[name]) for name in names})
    assert "Day and month may be swapped" in refusal(bookings)


def test_a_swap_is_noticed_though_it_moved_its_rows_out_of_the_windows():
    bookings = HOTEL.drop(columns="cancelled").assign(arrival=swapped(HOTEL["arrival"]))
    warned(
        "outside the windows.*Day and month may be swapped",
        sell,
        bookings[~(bookings["arrival"].dt.month.isin([6, 7]) & (HOTEL["arrival"].dt.day <= 12))],
    )


@pytest.mark.parametrize("late", [DAY * 1.02, DAY, 40 * DAY])
def test_a_booking_that_was_keyed_in_late(late):
    bookings = with_cell("booked", HOTEL["arrival"] + late)
    assert re.search(f"'booked', row {ROW}: .* late, set it to 'arrival'", refusal(bookings))
    assert sell(with_cell("booked", HOTEL["arrival"])).demand.equals(RIGHT.demand)
    with pytest.raises(ValueError, match="keyed in late"):  # though 7 February would do
        run_inn(changed("booked", 6, "2024-07-02"))


def test_booking_times_in_utc():
    evening = (HOTEL["booked"] + DAY * 0.9).dt.tz_localize("America/Chicago")
    bookings = HOTEL.assign(booked=evening.dt.tz_convert("UTC"))
    assert re.search(r"'booked', row \d+: .*If it is in UTC, use .dt.tz_convert", refusal(bookings))
    local = bookings["booked"].dt.tz_convert("America/Chicago")
    assert sell(bookings.assign(booked=local)).demand.equals(RIGHT.demand)


def test_mixed_offsets():
    early = HOTEL["booked"].mask(GONE, HOTEL["booked"] - 150 * DAY)
    bookings = HOTEL.assign(booked=early.dt.tz_localize("Europe/Lisbon"))
    offsets = [datetime.datetime.fromisoformat(str(when)) for when in bookings["booked"]]
    mixed = bookings.assign(booked=pd.Series(offsets, dtype=object))
    row = next(i for i, when in enumerate(offsets) if when.tzinfo != offsets[0].tzinfo)
    assert f"'booked', row {row}: must be in the time zone of the rows above" in refusal(mixed)
    assert same(sell(follow(refusal(mixed), mixed, "booked")), sell(bookings))


@pytest.mark.parametrize("zone", ["Europe/Paris", None])
def test_a_cancellation_as_the_clocks_go_back(zone):
    moments = pd.to_datetime(["2023-10-29 00:40Z", "2023-10-29 01:10Z"]).tz_convert("Europe/Paris")
    bookings = HOTEL.copy()
    for name, moment in zip(["booked", "cancelled"], moments, strict=True):
        dates = HOTEL[name].dt.tz_localize("Europe/Paris").mask(HOTEL.index == ROW, moment)
        bookings[name] = dates if zone else dates.dt.tz_localize(None)
    assert same(sell(bookings), sell(HOTEL.drop(ROW)))


def test_prices_as_text(read):
    bookings = read("prices_as_text.csv")
    message = refusal(bookings, MAY)
    assert "'revenue', row 0" in message and "If ',' is the decimal mark" in message
    assert earned(follow(message, bookings, "revenue")) == [75.5, 1210.5]
    one_word = HOTEL.astype({"revenue": str})
    one_word.loc[ROW, "revenue"] = "#DIV/0!"
    assert f"'revenue', row {ROW}: " in refusal(one_word)
    for spelling in ("${:,.2f}", "Rs. {:,.0f}", "{:.1f} EUR"):
        prices = (20 * HOTEL["revenue"]).map(spelling.format).astype(object)
        bookings = HOTEL.assign(revenue=prices.mask(GONE, 20 * HOTEL["revenue"]))
        cured = follow(refusal(bookings), bookings, "revenue")
        assert cured["revenue"].equals(20 * HOTEL["revenue"])


def test_the_options_for_a_european_export(tmp_path, monkeypatch):
    lines = ["Arrival;Booked on;Rate;Währung"]
    lines += [f"11/05/{y};11/05/{y};{rate};€" for y in (2023, 2024) for rate in ("70,5", "99")]
    (tmp_path / "export.csv").write_text("\n".join(lines), "cp1252")
    monkeypatch.chdir(tmp_path)
    options = re.search("`(sep=.*)`", MANUAL)[1]
    exec(RECIPE.partition("plan, test =")[0].replace('.csv"', f'.csv", {options}'), names := {})
    nights = [("2023-05-11",) * 2, ("2024-05-11",) * 2]
    assert sell(names["bookings"], nights).revenue["FCFS"].tolist() == [169.5]


BAD = {
    "drop the row if it has no nights": ("nights", 0),
    "refund .* drop its row": ("revenue", -79),
    "Fill it in or drop the row": ("revenue", np.nan),
    "must be a date.*drop the row": ("booked", pd.NaT),
    "keyed in late": ("booked", pd.Timestamp("2024-07-06")),
    "empty if it is a placeholder": ("cancelled", pd.Timestamp("1900-01-01")),
}


@pytest.mark.parametrize("cure", BAD)
def test_a_bad_row_stops_the_call_only_if_it_is_in_a_window(cure):
    column, value = BAD[cure]
    bookings = with_cell(column, value)
    assert re.search(f"'{column}', row {ROW}: .*{cure}", refusal(bookings))
    assert f"'{column}', position {ROW}: " in refusal(bookings.set_axis([1] * len(HOTEL)))
    assert f"'{column}', row {ROW}: " in refusal(bookings[::-1])
    assert sell(bookings.drop(ROW)).scenario == RIGHT.scenario
    for night in ("2023-06-30", "2024-06-30"):
        outside = bookings.loc[[ROW]].assign(arrival=pd.Timestamp(night))
        outside["nights"] = outside["nights"].clip(upper=1)
        outside["booked"] = outside["booked"].clip(upper=pd.Timestamp(night) + 2 * DAY)
        assert same(sell(pd.concat([HOTEL, outside])), RIGHT)


def test_nor_does_a_class_outside_the_windows():
    rows = INN.loc[[1, 1]].assign(arrival=pd.Timestamp("2024-06-15"), **{"class": [None, "flex"]})
    assert same(run_inn(pd.concat([INN, rows])), run_inn())


def test_windows_that_hold_no_booking():
    windows = ("2003-07-01", "2003-07-31"), ("2004-07-01", "2004-07-31")
    assert "in plan; column 'arrival' runs 2023-06-10 to 2024-08-08" in refusal(HOTEL, windows)
    with pytest.raises(ValueError, match="no booking that was kept has a night in plan"):
        run_inn(INN, *windows)


def test_the_year_9999():
    never = HOTEL["cancelled"].astype("datetime64[s]").mask(HOTEL.index == ROW, NEVER)
    warned(f"row {ROW}: .*9999-12-31.*placeholder", sell, HOTEL.assign(cancelled=never))
    days = [NEVER.item() if i == ROW else day.date() for i, day in HOTEL["arrival"].items()]
    warned(f"row {ROW}: looks like a placeholder", sell, HOTEL.assign(arrival=days))


def test_the_limits():
    with pytest.raises(ValueError, match="test may have 10,000 nights at most"):
        run_inn(test=(TEST[0], "9999-12-31"))
    with pytest.raises(ValueError, match="stages must be at most 1,000; got 1,000,000,000,000"):
        backtest(INN, 2, PLAN, TEST, stages=10**12)
    assert len(estimate(LOG, 3, stages=1000).arrivals[0]) == 1000
