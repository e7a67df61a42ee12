"""The column `cancelled` in `replay` and `estimate`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mrbcm import Scenario, estimate, replay
from mrbcm.engine.nesting import NESTINGS
from mrbcm.yardsticks.dynamic import dynamic_optimum
from tests.oracles import random_levels, random_scenario, served
from tests.test_replay import INN, LOG, picky, random_log

KEPT = np.nan


def one_horizon(*rows):
    return pd.DataFrame(rows, columns=["time", "class", "cancelled"]).assign(horizon=1)


def case(seed):
    """A scenario with its classes in order, a log with two in five cancelled, and policies."""
    s = random_scenario(seed, classes=1 + seed % 4, capacity=14, ties=seed % 2)
    s = replace(s, revenues=sorted(s.revenues), means=sorted(s.means, reverse=True))
    log, rng = random_log(s, seed), np.random.default_rng(seed)
    gone = ((10 * log["time"] + rng.integers(5, size=len(log))) / 10).where(rng.random(90) < 0.4)
    policies = {name: name for name in ("FCFS", "DynamicDP", "Hindsight")}
    policies |= {"own": picky, "a": random_levels(s, seed), "b": random_levels(s, seed + 99)}
    return s, log.assign(cancelled=gone), policies


def test_a_cancelled_order_holds_its_unit_until_then_and_pays_nothing():
    room = Scenario(1, (60, 100), (1, 1), ("Saver", "Flex"))
    for second, earned in {0.4: 0, 0.5: 0, 0.6: 100}.items():  # at 0.5 the order comes first
        log = one_horizon((0.1, "Saver", 0.5), (second, "Flex", KEPT))
        run = replay(room, log, ["FCFS", "Hindsight"])
        assert run.revenue.loc[1].tolist() == [earned, 100]
        assert run.demand.loc[1].tolist() == [0, 1]
        assert run.unsold.loc[1, "FCFS"] == run.refused.loc[1, ("FCFS", "Flex")] == (not earned)


@pytest.mark.parametrize(("nesting", "savers"), [("paper", 0), ("standard", 1), ("theft", 0)])
def test_where_a_cancelled_unit_goes(nesting, savers):
    # The first Flex takes its own room and the second borrows Saver's. Then the first cancels.
    rooms = Scenario(2, (60, 100), (1, 1), ("Saver", "Flex"))
    log = one_horizon((0.1, "Flex", 0.3), (0.2, "Flex", KEPT), (0.4, "Saver", KEPT))
    assert replay(rooms, log, [(1, 1)], nesting=nesting).sold.loc[1].tolist() == [savers, 1]


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("seed", range(12))
def test_replay_agrees_with_the_definitions(seed, nesting):
    s, log, policies = case(seed)
    run, best = replay(s, log, policies, nesting=nesting), dynamic_optimum(s)
    literal = policies | {
        "FCFS": lambda *order: True,
        "DynamicDP": lambda i, time, sold: (
            s.capacity - sum(sold) > best.protected[np.argmax(best.times >= time), i]
        ),
    }
    unsold = run.unsold
    for horizon, rows in log.groupby("horizon"):
        orders = [
            {"placed": t, "time": t, "rank": s.names.index(c), "price": p, "units": n}
            | {"cancelled": None if np.isnan(gone) else gone, "early": False}
            for _, t, c, p, n, gone in rows.to_numpy()
        ]
        for name in policies.keys() - {"Hindsight"}:
            taken = served(s, literal[name], nesting, orders)
            assert run.revenue.loc[horizon, name] == sum(o["price"] * o["units"] for o in taken)
            assert unsold.loc[horizon, name] == s.capacity - sum(o["units"] for o in taken)
        kept = [o["price"] for o in orders if o["cancelled"] is None for _ in range(o["units"])]
        assert run.revenue.loc[horizon, "Hindsight"] == sum(sorted(kept)[::-1][: s.capacity])


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("seed", range(6))
def test_an_order_cancelled_before_the_next_one_comes_changes_nothing(seed, nesting):
    s, log, policies = case(seed)
    extra = log[log["time"] < 1].drop_duplicates(["horizon", "time"])
    extra = extra.assign(time=extra["time"] + 0.03, cancelled=extra["time"] + 0.06)
    before, after = (
        replay(s, x, policies, nesting=nesting) for x in (log, pd.concat([log, extra]))
    )
    assert after.revenue.equals(before.revenue) and after.sold.equals(before.sold)


@pytest.mark.parametrize("nothing", [np.nan, None, pd.NA, pd.NaT])
def test_an_empty_column_changes_nothing(nothing):
    log = LOG.assign(cancelled=nothing)
    assert estimate(log, 3, 2, True) == estimate(LOG, 3, 2, True)
    assert replay(INN, log).revenue.equals(replay(INN, LOG).revenue)


def test_estimate_counts_kept_orders_only():
    _, log, _ = case(2)
    assert estimate(log, 9, 3, True) == estimate(log[log["cancelled"].isna()], 9, 3, True)
    # Tuesday and Flex lose their only orders. Tuesday still counts, and Flex is still a class.
    found = estimate(LOG.assign(cancelled=[0.7, 1, KEPT, KEPT]), 3)
    assert (found.means, found.revenues) == ((1.5, 0), (190 / 3, 120))
    with pytest.raises(ValueError, match="every order cancelled"):
        estimate(LOG.assign(cancelled=1), 3)


@pytest.mark.parametrize("value", [0.4, np.inf, "0.9", True, False, pd.Timestamp("2024-01-01")])
def test_a_bad_cancellation_is_named(value):
    log = LOG.assign(cancelled=pd.Series([None, None, None, value], dtype=object))
    for call in (lambda: estimate(log, 3), lambda: replay(INN, log)):
        with pytest.raises(ValueError, match="'cancelled', row 3: must be a time no earlier"):
            call()
