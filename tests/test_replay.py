"""`estimate` and `replay`, against a plain loop and the simulator, and on odd and bad logs."""

import datetime
import re
import statistics
import tracemalloc
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import mrbcm
from mrbcm import Scenario, estimate, replay
from mrbcm.engine.nesting import NESTINGS
from mrbcm.engine.orders import draw_orders
from mrbcm.evaluation.policies import NAMES
from mrbcm.scenario import by_rank
from mrbcm.yardsticks.dynamic import dynamic_optimum
from tests.oracles import random_levels, random_scenario, sold_by_definition

INN = Scenario(3, revenues=(100, 60), means=(1, 3), labels=("Flex", "Saver"))
LOG = pd.DataFrame(
    [
        ("Tue", 0.5, "Saver", 50.0, 1),
        ("Mon", 1.0, "Flex", 120.0, 2),
        ("Mon", 0.0, "Saver", 70.0, 2),
        ("Mon", 0.5, "Saver", 50.0, 1),
    ],
    columns=["horizon", "time", "class", "revenue", "units"],
)


def picky(i, time, sold):
    """A policy that uses all it is told, and may take a later unit after refusing one."""
    return (i + sum(sold) + sold[i] + int(10 * time)) % 5 > 0


def random_log(scenario, seed, rows=90):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "horizon": rng.choice(4, rows, p=[0.55, 0.3, 0.1, 0.05]),
            "time": rng.integers(0, 11, rows) / 10,
            "class": rng.choice(scenario.names, rows),
            "revenue": rng.integers(0, 9, rows) * 10.0,
            "units": rng.integers(1, [2, 4, 9][seed % 3], rows),
        }
    )


def plain_loop(scenario, rows, policy, nesting):
    """The class and price of each unit that a policy sells in one horizon."""
    cheapest_first = by_rank(scenario, range(scenario.classes)).tolist()
    orders = [(t, scenario.names.index(c), p, n) for _, t, c, p, n in rows]
    if policy == "Hindsight":
        units = [(i, price) for _, i, price, n in orders for _ in range(n)]
        return sorted(units, key=lambda u: (-u[1], -cheapest_first.index(u[0])))[
            : scenario.capacity
        ]

    def takes(i, time, taken):
        left, so_far = scenario.capacity - len(taken), [j for j, _ in taken]
        if not left or policy == "FCFS":
            return left > 0
        if callable(policy):
            return policy(i, time, [so_far.count(j) for j in range(scenario.classes)])
        if policy == "DynamicDP":
            best = dynamic_optimum(scenario)
            return left > best.protected[np.argmax(best.times >= time), cheapest_first.index(i)]
        ranks = [cheapest_first.index(j) for j in [*so_far, i]]
        revenues, levels = sorted(scenario.revenues), [policy[j] for j in cheapest_first]
        return sum(sold_by_definition(revenues, levels, ranks, nesting)) == len(ranks)

    taken = []
    for time, i, price, units in sorted(orders, key=lambda order: order[0]):
        if all(takes(i, time, taken + [(i, price)] * k) for k in range(units)):
            taken += [(i, price)] * units
    return taken


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("seed", range(18))
def test_replay_agrees_with_a_plain_loop(seed, nesting):
    s = random_scenario(seed, classes=1 + seed % 5, ties=seed % 2)
    log = random_log(s, seed)
    policies = {name: name for name in ("FCFS", "DynamicDP", "Hindsight")}
    policies |= {"own": picky, "a": random_levels(s, seed), "b": random_levels(s, seed + 99)}
    run = replay(s, log, policies, nesting=nesting)
    refused, unsold = run.refused, run.unsold
    units = {name: (run.sold[name], refused[name]) for name in policies}
    for horizon, rows in log.groupby("horizon"):
        wanted = [rows["units"][rows["class"] == name].sum() for name in s.names]
        assert run.demand.loc[horizon].tolist() == wanted
        for name, policy in policies.items():
            taken = plain_loop(s, rows.to_numpy().tolist(), policy, nesting)
            sold = [sum(i == j for j, _ in taken) for i in range(s.classes)]
            found, turned_away = (table.loc[horizon].to_numpy() for table in units[name])
            assert found.tolist() == sold and (turned_away + sold).tolist() == wanted, name
            assert run.revenue.loc[horizon, name] == sum(price for _, price in taken)
            assert unsold.loc[horizon, name] == s.capacity - len(taken)
    assert run.gain.equals(run.revenue.sub(run.revenue["FCFS"], axis=0))


def simulated(scenario, policies, replications, nesting="paper"):
    """A run of the simulator, and its orders as a log."""
    blocks = []

    def recorded(scenario, replications, rng, timed):
        blocks.extend(draw_orders(scenario, replications, rng, True))
        return iter(blocks)

    run = mrbcm.simulate(scenario, policies, replications, nesting=nesting, orders=recorded)
    ranks, times = np.vstack([b.ranks for b in blocks]), np.vstack([b.times for b in blocks])
    real, names = ranks < scenario.classes, by_rank(scenario, scenario.names)
    log = {"horizon": real.nonzero()[1], "time": times[real], "class": names[ranks[real]]}
    return run, pd.DataFrame(log)


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("revenues", [(90, 40, 150), (40, 90, 40)])
def test_replay_agrees_with_simulate_on_its_own_orders(revenues, nesting):
    s = Scenario(30, revenues, (14, 25, 6), arrivals=[(0.5, 0.5), (0.8, 0.2), (0.1, 0.9)])
    policies = [*(name for name in NAMES if name != "BestLevels"), (9, 16, 5), picky]
    policies += ["BestLevels"] * (nesting == "theft")
    expected, log = simulated(s, policies, 60, nesting)
    run = replay(s, log, policies, nesting=nesting)
    for table in ("revenue", "gain", "demand", "sold", "refused", "unsold"):
        assert np.array_equal(getattr(run, table), getattr(expected, table)), table
        assert getattr(run, table).columns.equals(getattr(expected, table).columns)
    pd.testing.assert_frame_equal(run.summary(), expected.summary())


def test_estimate_by_hand():
    s = estimate(LOG, 5, stages=2, spread=True)
    assert (s.capacity, s.names, s.revenues, s.means) == (5, ("Saver", "Flex"), (60, 120), (2, 1))
    assert s.sds == pytest.approx([statistics.stdev([3, 1]), statistics.stdev([2, 0])])
    assert s.arrivals == ((0.5, 0.5), (0, 1))
    assert estimate(LOG, 5) == replace(s, sds=None, arrivals="mixed")
    assert estimate(LOG.drop(columns="units"), 5).means == (1.5, 0.5)
    assert estimate(LOG.assign(time=0.29), 5, stages=100).arrivals[0][29] == 1


def test_estimate_finds_the_scenario_that_made_the_orders():
    curves = [(0.7, 0.3, 0), (0.1, 0.3, 0.6)]
    s = Scenario(30, (0.1, 0.7), (40, 15), ("low", "high"), sds=(9, 2), arrivals=curves)
    _, log = simulated(s, ["FCFS"], 2000)
    found = estimate(log.assign(revenue=log["class"].map({"low": 0.1, "high": 0.7})), 30, 3, True)
    assert (found.names, found.revenues) == (s.names, s.revenues)
    assert found.means + found.sds == pytest.approx(s.means + s.sds, rel=0.05)
    assert np.allclose(found.arrivals, curves, atol=0.01)


def test_classes_that_pay_the_same_stay_tied():
    log = pd.DataFrame({"horizon": 1, "time": 0, "class": list("aaab"), "revenue": 0.1})
    assert estimate(log, 2).revenues == (0.1, 0.1)


def test_the_order_of_the_rows_matters_only_at_equal_times():
    s = random_scenario(1, classes=3)
    log = random_log(s, 1).assign(time=np.random.default_rng(0).random(90))
    shuffled = log.sample(frac=1, random_state=0)
    assert estimate(log, 9, 3, True) == estimate(shuffled, 9, 3, True)
    assert replay(s, log).sold.equals(replay(s, shuffled).sold)
    tied = LOG.assign(time=0.5)
    assert replay(INN, tied, "FCFS").revenue.loc["Mon", "FCFS"] == 2 * 120 + 50
    assert replay(INN, tied[::-1], "FCFS").revenue.loc["Mon", "FCFS"] == 50 + 2 * 70


DAYS = pd.to_datetime(["2024-01-02", "2024-01-01"])
LABELS = {
    "dates": pd.Series(DAYS),
    "zoned": pd.Series(DAYS.tz_localize("UTC")),
    "periods": pd.Series(DAYS.to_period("D")),
    "plain dates": pd.Series(DAYS.date),
    "tuples": pd.Series([("LIS", 2), ("LIS", 1)]),
    "ragged tuples": pd.Series([("LIS", 2), (3,)]),
    "mixed": pd.Series([7, "seven"]),
    "very mixed": pd.Series([datetime.date(2024, 1, 1), ("a", 1)]),
    "unused categories": pd.Series(pd.Categorical(["b", "c"], ["c", "a", "b"])),
    "intervals": pd.Series(pd.cut([5, 1], [0, 2, 9])),
    "nullable": pd.Series([2, 1], dtype="Int64"),
    "huge": pd.Series([10**30 + 1, 10**30]),
    "booleans": pd.Series([True, False]),
    "text like NaN": pd.Series(["nan", "None"], dtype="string"),
}


@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_any_labels_work(labels):
    log = LOG.assign(horizon=labels.array[[0, 1, 1, 1]], **{"class": labels.array[[0, 1, 0, 0]]})
    s = estimate(log, 3)
    assert s == replace(estimate(LOG, 3), labels=[str(label) for label in labels])
    run = replay(s, log, ["FCFS", "Hindsight"])
    assert dict(run.revenue["FCFS"].items()) == dict(zip(labels, [50, 190], strict=True))
    assert run.unsold.index.equals(run.refused.index) and "Hindsight" in repr(run)


ODD = {
    "repeated index": LOG.set_axis([0, 0, 0, 0]),
    "two-level index": LOG.set_index(["horizon", "class"], drop=False),
    "index of NaN": LOG.set_axis([np.nan] * 4),
    "nullable": LOG.convert_dtypes(),
    "objects": LOG.astype(object),
    "categories": LOG.astype("category"),
    "narrow": LOG.astype({"time": "float16", "revenue": "uint8", "units": "int8"}),
    "sparse": LOG.astype({"time": "Sparse[float]"}),
    "decimals": LOG.assign(revenue=LOG["revenue"].map(Decimal), units=LOG["units"] * 1.0),
    "other columns": pd.concat([LOG.iloc[:, ::-1], pd.DataFrame([[None, []]] * 4)], axis=1),
}


@pytest.mark.parametrize("log", ODD.values(), ids=ODD)
def test_odd_frames_work_and_are_left_as_they_were(log):
    before = log.copy(deep=True)
    assert estimate(log, 3, 2, True) == estimate(LOG, 3, 2, True)
    run = replay(INN, log, ["FCFS", (2, 1), "Hindsight"])
    assert run.revenue.to_numpy().tolist() == [[190, 290, 310], [50, 50, 50]]
    pd.testing.assert_frame_equal(log, before)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "spellings", [("1", "1.0"), ("1", 1.0), (1, "1.00 "), ("Saver", "Saver "), ("S", "S\xa0")]
)
def test_one_label_spelt_in_two_ways_is_one(spellings):
    def log(one, other):
        return LOG.assign(
            horizon=["Tue", one, other, one], **{"class": [one, "Flex", other, other]}
        )

    one, other = spellings
    tidy, messy = log(one, one), log(one, other)
    s = estimate(tidy, 3)
    assert replace(estimate(messy, 3), labels=s.labels) == s
    for orders in (messy, log(other, other)):
        assert sorted(replay(s, orders).revenue["FCFS"]) == [50, 190]


def test_labels_that_may_differ_on_purpose_stay_apart():
    assert estimate(LOG.assign(**{"class": ["1", "01", "1.1", "1.10"]}), 3).classes == 4
    with pytest.warns(UserWarning, match="differ only in their capitals.*'Y', 'y'"):
        assert estimate(LOG.assign(**{"class": list("YyYy")}), 3).classes == 2


def test_another_kind_of_frame_is_told_how_to_convert():
    frame = type("DataFrame", (), {"__module__": "polars.dataframe", "to_pandas": lambda _: LOG})()
    with pytest.raises(ValueError, match=r"got a polars DataFrame. Pass orders.to_pandas\(\)"):
        estimate(frame, 3)


def test_arrow_columns_work():
    arrow = pytest.importorskip("pyarrow")
    table = arrow.table({name: arrow.array(LOG[name].tolist()) for name in LOG})
    coded = arrow.table({name: table[name].dictionary_encode() for name in LOG})
    for log in (t.to_pandas(types_mapper=pd.ArrowDtype) for t in (table, coded)):
        assert estimate(log, 3, 2, True) == estimate(LOG, 3, 2, True)
        assert replay(INN, log).revenue["FCFS"].tolist() == [190, 50]


NO_NUMBER = [None, np.nan, pd.NA, pd.NaT, np.inf, -np.inf, -1, "1", True, 1j, [1], DAYS[0], 10**400]
BAD = {
    "horizon": [None, np.nan, pd.NA, pd.NaT, ["Mon"], ("Mon", [])],
    "class": [None, np.nan, pd.NA, "", " ", {}],
    "time": [*NO_NUMBER, 1.001],
    "revenue": NO_NUMBER,
    "units": [*NO_NUMBER, 0, 1.5, 2**53, 2**63, 1e308],
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("column", BAD)
def test_a_bad_value_is_named_by_column_and_row(column):
    for value in BAD[column]:
        cells = LOG[column].tolist()
        cells[2] = value
        as_objects = pd.Series(cells, dtype=object)
        typed = [pd.Series(cells)] if value is None or type(value) is float else []
        for values in [as_objects, *typed, *(v.convert_dtypes() for v in typed if value is None)]:
            log = LOG.assign(**{column: values})
            with pytest.raises(ValueError, match=f"column '{column}', row 2: must be"):
                estimate(log, 3)
            with pytest.raises(ValueError, match=rf"column '{column}', row 'b' \(position 2\)"):
                replay(INN, log.set_axis(list("abbc")))


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (LOG.replace("Flex", "flex"), "row 1: must be one of the scenario's classes"),
        (LOG.assign(units=True), "'units', row 0: must be a whole number, 1 or more; got True"),
        (LOG.assign(time=DAYS[0]), "(the first of 4 such rows)"),
        (LOG.assign(time=pd.Timedelta(1)), "'time', row 0"),
        (LOG[:0], "no rows"),
        (pd.DataFrame(), "no rows"),
        (LOG.to_dict(), "must be a pandas DataFrame; got a dict"),
        (LOG.set_index("horizon"), "one column 'horizon'; its columns are ['time', "),
        (LOG.drop(columns="time"), "one column 'time'"),
        (LOG[[*LOG, "units"]], "one column 'units'"),
    ],
)
def test_a_bad_log_is_refused(log, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        replay(INN, log)


def test_bad_arguments_are_refused():
    for call, message in [
        (lambda: estimate(LOG.drop(columns="revenue"), 3), "column 'revenue'"),
        (lambda: estimate(LOG[1:], 3, spread=True), "two horizons"),
        (lambda: estimate(LOG, 3, stages=0), "stages"),
        (lambda: estimate(LOG, 3, spread="no"), "spread"),
        (lambda: estimate(LOG, -3), "capacity"),
        (lambda: replay(LOG, INN), "a Scenario"),
        (lambda: replay(INN, LOG, nesting="none"), "nesting rule"),
        (lambda: replay(INN, LOG, [(1, 1)]), "sum to the capacity"),
        (lambda: replay(INN, LOG, [lambda *order: None]), "True or False"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


EVERY_KIND = ["FCFS", "MWCM", "DynamicDP", "Hindsight", picky]


@pytest.mark.filterwarnings("error")
def test_no_capacity_and_one_horizon():
    run = replay(estimate(LOG[1:], 0), LOG[1:], EVERY_KIND)
    assert run.revenue.shape == (1, 5) and not run.revenue.any(axis=None)
    assert run.refused["FCFS"].equals(run.demand) and run.summary()["stderr"].isna().all()


def test_huge_orders_are_counted_exactly():
    log = LOG.assign(units=[1, 10**15 + 1, 10**15, 1])
    run = replay(INN, log, EVERY_KIND)
    assert run.demand.loc["Mon"].tolist() == [10**15 + 1] * 2
    assert run.revenue.loc["Mon", ["FCFS", "Hindsight"]].tolist() == [50, 360]
    roomy = replay(replace(INN, capacity=2 * 10**15 + 1), log, ["FCFS", "DynamicDP", "Hindsight"])
    assert roomy.unsold.loc["Mon"].tolist() == [10**15, 10**15, 0]


def test_one_long_horizon_among_short_ones_takes_little_memory():
    horizon = np.arange(40_000).clip(max=2000)  # as a rectangle, 76 million cells
    log = pd.DataFrame({"horizon": horizon, "time": 0.5, "class": "Flex"})
    tracemalloc.start()
    run = replay(INN, log, EVERY_KIND[:4])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15e6 and run.revenue["FCFS"].sum() == 100 * 2003
