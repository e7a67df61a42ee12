from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mrbcm import SCENARIOS, Scenario, expected_revenue, paper, protection_levels, simulate
from mrbcm.engine.nesting import NESTINGS
from mrbcm.engine.orders import draw_orders, in_blocks
from mrbcm.evaluation.policies import NAMES
from mrbcm.rule import Order, poisson_orders, run_horizon
from mrbcm.scenario import as_given
from tests import oracles
from tests.test_models import ORDINARY

A1 = SCENARIOS["A1"]


def replaying(horizons):
    """An order source that plays back lists of orders."""

    def source(scenario, replications, rng, timed):
        rank = as_given(scenario, range(scenario.classes))
        ranks = np.full((max(map(len, horizons)), replications), scenario.classes)
        times = np.ones(ranks.shape)
        for column, orders in enumerate(horizons):
            for row, (time, i) in enumerate(orders):
                ranks[row, column], times[row, column] = rank[i], time
        return in_blocks(ranks, times, scenario.classes)

    return source


def test_step_3_borrows_from_the_cheapest_class_and_from_one_only():
    s = Scenario(4, (1, 2, 3), (1, 1, 1))
    orders = [Order(t / 10, i) for t, i in enumerate([2, 2, 0, 2, 1, 1])]
    horizon = run_horizon(s, (1, 2, 1), [*orders, Order(1.5, 2)])
    assert [d.reserve for d in horizon.trace] == [2, 0, None, 1, 1, None]
    assert (horizon.sold, horizon.revenue) == ((0, 1, 3), 11)


@pytest.mark.parametrize("seed", range(24))
def test_both_versions_of_the_rule_sell_the_same_units(seed):
    s = oracles.random_scenario(
        seed, 1 + seed % 6, capacity=[9, 70, 400][seed % 3], ties=seed % 4 == 1
    )
    horizons = [poisson_orders(s, k) for k in range(8)]
    levels = {m: protection_levels(s, m) for m in paper.METHODS}
    levels["random"] = oracles.random_levels(s, seed)
    run = simulate(s, levels, len(horizons), orders=replaying(horizons))
    for name, x in levels.items():
        plain = [run_horizon(s, x, orders) for orders in horizons]
        assert run.sold[name].to_numpy().tolist() == [list(h.sold) for h in plain]
        assert run.revenue[name].tolist() == pytest.approx([h.revenue for h in plain])


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("seed", range(8))
def test_nesting_rules_follow_their_definitions(seed, nesting):
    s = oracles.random_scenario(seed, classes=2 + seed, capacity=90)
    s = replace(s, revenues=sorted(s.revenues))
    levels, horizons = oracles.random_levels(s, seed), [poisson_orders(s, k) for k in range(8)]
    run = simulate(s, [levels], 8, nesting=nesting, orders=replaying(horizons))
    for sold, orders in zip(run.sold.to_numpy().tolist(), horizons, strict=True):
        sequence = [i for _, i in orders]
        assert sold == oracles.sold_by_definition(s.revenues, levels, sequence, nesting)


@pytest.mark.parametrize("name", SCENARIOS)
def test_table_3_is_within_sampling_error_of_the_reference(name):
    summary, exact = simulate(SCENARIOS[name]).summary(), oracles.REFERENCE.loc[name]
    for policy, row in summary.iterrows():
        assert abs(row.revenue - exact[policy]) <= 4 * row.stderr
        assert abs(row.gain - (exact[policy] - exact.FCFS)) <= 4 * row.gain_stderr


def test_a_seed_fixes_the_result_and_other_policies_do_not_change_it():
    alone = simulate(A1, ["MRBCMb"], 300, seed=5)
    crowd = simulate(A1, ["DynamicDP", lambda i, t, sold: i > 0, "MRBCMb", "FCFS"], 300, seed=5)
    assert alone.revenue["MRBCMb"].equals(crowd.revenue["MRBCMb"])
    assert alone.gain["MRBCMb"].equals(crowd.revenue["MRBCMb"] - crowd.revenue["FCFS"])
    assert not alone.revenue.equals(simulate(A1, ["MRBCMb"], 300, seed=6).revenue)


def test_batches_are_independent():
    demand = simulate(Scenario(5, [1], [20]), ["FCFS"], 20_000).demand["Class 1"].to_numpy()
    assert abs(np.corrcoef(demand[:10_000], demand[10_000:])[0, 1]) < 0.04


def test_intervals_cover_the_true_gain_19_times_in_20():
    s = Scenario(10, (5, 9), (12, 5))
    gain = expected_revenue(s, "MRBCMa") - expected_revenue(s, "FCFS")
    rows = [simulate(s, ["MRBCMa"], 100, seed).summary().iloc[0] for seed in range(200)]
    assert 0.90 <= np.mean([row.gain_low < gain < row.gain_high for row in rows]) <= 0.99


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("scenario", ORDINARY.values(), ids=ORDINARY)
def test_the_books_balance(scenario, nesting):
    names = [name for name in NAMES if name != "DynamicDP" or scenario.sds is None]
    run = simulate(scenario, names, 50, nesting=nesting)
    assert (run.unsold >= 0).all(axis=None)
    # By replication, policy and class.
    columns, shape = list(product(names, run.demand)), (50, len(names), scenario.classes)
    sold, refused = (table[columns].to_numpy().reshape(shape) for table in (run.sold, run.refused))
    assert (refused >= 0).all() and (sold + refused == run.demand.to_numpy()[:, None]).all()
    assert np.allclose(sold @ scenario.revenues, run.revenue[names])
    assert run.revenue.le(run.revenue["Hindsight"], axis=0).all(axis=None)
    assert run.by_class().notna().all(axis=None)


def test_counts_beyond_16_bits():
    run = simulate(Scenario(70_000, (1, 2), (80_000, 100), sds=(0, 0)), [(69_000, 1000)], 2)
    assert run.sold.to_numpy().tolist() == [[69_000, 100]] * 2


@pytest.mark.parametrize("seed", range(5))
def test_order_and_currency_change_no_sale(seed):
    s = oracles.random_scenario(seed, classes=3, labels=["a", "b", "c"])
    other = Scenario(s.capacity, np.multiply(s.revenues[::-1], 7.3), s.means[::-1], s.labels[::-1])
    sold = simulate(s, NAMES, 200).sold
    pd.testing.assert_frame_equal(simulate(other, NAMES, 200).sold[sold.columns], sold)


@pytest.mark.parametrize("sds", [None, (4, 3, 2)])
def test_the_rules_agree_when_cheap_classes_book_first(sds):
    s = Scenario(20, (9, 5, 7), (4, 20, 8), sds=sds, arrivals="low-first")
    first, *others = (simulate(s, [(3, 11, 6)], 500, nesting=n).sold for n in NESTINGS)
    assert all(first.equals(other) for other in others)


def test_orders_arrive_in_sequence_and_in_their_periods():
    s = Scenario(5, (1, 2), (90, 30), arrivals=[(0.5, 0.5, 0), (0.1, 0.2, 0.7)])
    blocks = list(draw_orders(s, 400, np.random.default_rng(0), timed=True))
    ranks, times = (np.vstack([getattr(b, part) for b in blocks]) for part in ("ranks", "times"))
    assert all(np.all(np.diff(t[r < 2]) >= 0) for r, t in zip(ranks.T, times.T, strict=True))
    for i, shares in enumerate(s.arrivals):
        arrived = np.interp(times[ranks == i], np.linspace(0, 1, 4), np.cumsum([0, *shares]))
        assert stats.kstest(arrived, "uniform").pvalue > 0.001


def test_own_policy_sees_the_classes_as_given():
    s = Scenario(20, revenues=(9, 5), means=(8, 30))

    def limit_cheap_sales(i, time, sold):
        assert sum(sold) < 20
        return i == 0 or sold[1] < 12

    run = simulate(s, [limit_cheap_sales, (8, 12)], 300, nesting="standard")
    assert run.revenue["limit_cheap_sales"].equals(run.revenue["8/12"])


def test_own_policy_sees_the_time():
    run = simulate(Scenario(999, [1], [40]), {"late": lambda i, time, sold: time > 0.75}, 2000)
    assert abs(run.revenue["late"].mean() - 10) < 4 * run.revenue["late"].sem()


def test_planning_on_a_forecast():
    forecast = replace(A1, means=(450, 100, 50))
    run = simulate(A1, ["MRBCMb"], 100, forecast=forecast)
    by_hand = simulate(A1, {"MRBCMb": protection_levels(forecast, "MRBCMb")}, 100)
    assert run.revenue.equals(by_hand.revenue)
    assert expected_revenue(A1, "MRBCMb", forecast=forecast) < expected_revenue(A1, "MRBCMb")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"policies": []}, "at least one"),
        ({"policies": ["FCFS", "FCFS"]}, "two policies are called FCFS"),
        ({"policies": ["EMSR"]}, "unknown policy 'EMSR'"),
        ({"policies": [(205, 275, 300)]}, "not a running sum"),
        ({"policies": [(301, -1, 0)]}, "level of 'Class 2'"),
        ({"policies": [(300, 0)]}, "one entry per class"),
        ({"policies": [lambda i, t, sold: None]}, "must return True or False; got None"),
        ({"replications": 0}, "replications"),
        ({"seed": -1}, "seed"),
        ({"nesting": "net"}, "unknown nesting rule"),
        ({"forecast": SCENARIOS["A2"]}, "forecast must keep"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        simulate(A1, **{"replications": 3} | arguments)
