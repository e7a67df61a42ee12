"""The plan's sentences, read back from their text and carried out one order at a time."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from mrbcm import Scenario, expected_revenue, read_classes
from mrbcm.engine.nesting import NESTINGS
from mrbcm.planner import advice, make_plan, tables
from mrbcm.planner.instruction import instruction
from mrbcm.planner.reader.classes import read
from mrbcm.scenario import ARRIVALS
from tests import oracles

SHOP = Scenario(12, (50, 20, 90), (5, 14, 3), ("Mid", "Low", "Top"))
SCENARIOS = {
    "three classes": SHOP,
    "ties in price": Scenario(10, (20, 20, 60, 60), (6, 5, 3, 2)),
    "closed classes": Scenario(6, (5, 8, 70, 100), (9, 4, 6, 3)),
    "one class": Scenario(5, (10,), (9,)),
    "many classes, normal": Scenario(14, range(20, 130, 20), (6, 5, 4, 3, 2, 2), sds=[1.5] * 6),
    "ample capacity": replace(SHOP, capacity=60),
}
NUMBER = r"(\d(?:[\d,.]*\d)?)"


def number(text):
    return float(text.replace(",", ""))


def figures(pattern, text):
    return [number(found) for found in re.search(pattern.replace("#", NUMBER), text).groups()]


def clerk(text, table):
    """A function that sells to a list of class names, knowing only the words and the prices."""
    rows, price = list(table.index[::-1]), table["revenue"].to_dict()
    closed, alone, with_lower, in_all, aside, borrow = [], {}, {}, {}, None, False
    free = []
    pairs = rf"{NUMBER} (?:units? )?(?:to|for) “(.*?)”"
    for sentence in re.split(r"(?<=\.) ", text):
        amounts = {name: number(x) for x, name in re.findall(pairs, sentence)}
        if sentence.startswith("Do not sell to"):
            closed = re.findall("“(.*?)”", sentence)
        elif sentence.startswith("Sell at most"):
            alone = amounts
        elif sentence.startswith("Counting a class together with all those below it in the table"):
            with_lower = amounts
        elif sentence.startswith("Stop selling"):
            assert "Count the units sold to all classes together. Stop" in text
            stops = re.findall(rf"“(.*?)” (?:when the count reaches|at) {NUMBER}", sentence)
            in_all = {name: number(x) for name, x in stops}
        elif sentence.startswith("Set aside"):
            aside = amounts
        elif "take one from the lowest class in the table that has one and pays less" in sentence:
            borrow = True
        elif sentence.startswith("Accept every order"):
            free = re.findall("“(.*?)”", sentence) or rows
        else:
            assert re.match("Count the units|Serve an order|If there is no", sentence)
    if aside is None:  # each class is spoken of once
        assert sorted([*closed, *alone, *with_lower, *in_all, *free]) == sorted(rows)

    def sell(orders, capacity):
        sold, left = dict.fromkeys(rows, 0), dict(aside or {})
        for name in orders:
            if aside is not None:
                for source in [name, *(r for r in rows if borrow and price[r] < price[name])]:
                    if left.get(source):
                        left[source] -= 1
                        sold[name] += 1
                        break
            elif name not in closed and sum(sold.values()) < in_all.get(name, capacity):
                sold[name] += 1
                sold[name] -= sold[name] > alone.get(name, capacity) or any(
                    sum(sold[r] for r in rows[: rows.index(top) + 1]) > most
                    for top, most in with_lower.items()
                )
        return sold

    return sell


@cache
def drawn(names, means, sds, arrivals, count):
    rng, size, found = np.random.default_rng(7), (count, len(names)), []
    demand = rng.poisson(means, size)
    if sds:
        demand = rng.normal(means, sds, size).round().clip(0).astype(int)
    for counts in demand:
        orders = np.array(names, object).repeat(counts)
        times = np.sort(rng.random(len(orders))).tolist()
        orders = rng.permutation(orders) if arrivals == "mixed" else orders
        found.append(list(zip(times, orders, strict=True)))
    return found


def horizons(table, arrivals, count):
    """Lists of (time, class name), drawn with none of the package's code."""
    rows = table[::-1]
    return drawn(tuple(rows.index), tuple(rows["mean"]), tuple(rows.get("sd", ())), arrivals, count)


def followed(plan, arrivals, count=600):
    """The revenue of each horizon, for someone who does what the instruction says."""
    table, capacity = plan.table(), plan.scenario.capacity
    sell, price = clerk(instruction(plan), table), table["revenue"].to_dict()
    sales = (sell([n for _, n in orders], capacity) for orders in horizons(table, arrivals, count))
    return np.array([sum(price[name] * x for name, x in sold.items()) for sold in sales])


def assert_mean(earned, promised):
    assert earned.mean() == pytest.approx(
        promised, abs=0.01 + 4.5 * earned.std() / len(earned) ** 0.5
    )


@cache
def planned(name, nesting, arrivals):
    return make_plan(SCENARIOS[name], nesting, 4000, arrivals=arrivals)


@pytest.mark.parametrize("arrivals", [*ARRIVALS, "unknown"])
@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_instruction_earns_what_is_promised_in_both_orders(name, nesting, arrivals):
    plan = planned(name, nesting, arrivals)
    text = " ".join(words for _, words in advice.summary(plan))
    if arrivals == "unknown":
        promised = figures("revenue of # if all classes book evenly, and # if low", text)
    else:
        promised = figures("Expect a revenue of #.*the same instruction earns #", text)
    orders = ARRIVALS[::-1] if arrivals == "low-first" else ARRIVALS
    for order, revenue in zip(orders, promised, strict=True):
        assert_mean(followed(plan, order), revenue)


@pytest.mark.parametrize("nesting", NESTINGS)
def test_changing_the_option_as_advised_earns_what_is_promised(nesting):
    advised = 0
    for name in SCENARIOS:
        text = " ".join(words for _, words in advice.summary(planned(name, nesting, "mixed")))
        if "use arrivals='low-first'" in text:
            kept, more = figures("same instruction earns #.*which earns at least # more", text)
            changed = advice.worth(planned(name, nesting, "low-first"))
            (earned,) = figures("Expect a revenue of #", changed)
            assert earned >= (kept + more) * (1 - 1e-4)  # the figures have five digits
            advised += 1
    assert advised


@pytest.mark.parametrize("nesting", NESTINGS)
def test_the_instruction_for_any_levels_makes_the_very_same_sales(nesting):
    base, rng = planned("three classes", nesting, "mixed"), np.random.default_rng(0)
    for seed in range(80):
        scenario = oracles.random_scenario(seed, 1 + seed % 7, capacity=12, ties=seed % 2)
        plan = replace(base, scenario=scenario, levels=oracles.random_levels(scenario, seed))
        table = plan.table()
        sell, rows = clerk(instruction(plan), table), table[::-1]
        for sequence in rng.integers(scenario.classes, size=(6, 20)):
            prices, reserves = rows["revenue"].tolist(), rows["reserve"].tolist()
            sold = sell(rows.index[sequence], scenario.capacity)
            assert [*sold.values()] == oracles.sold_by_definition(
                prices, reserves, sequence, nesting
            )


@pytest.mark.parametrize("nesting", NESTINGS)
def test_one_column_is_marked_to_key_in_and_has_the_numbers_of_the_instruction(nesting, tmp_path):
    plan = planned("three classes", nesting, "mixed")
    table, _ = tables.levels(plan)
    (marked,) = table.filter(like="(key in)")
    said = {int(x) for x in re.findall(r"\d+", instruction(plan))}
    assert said and said == set(table[marked]) - {0, SHOP.capacity}
    assert tables.levels(replace(plan, policy="FCFS"))[0].filter(like="key").empty
    table.to_csv(file := tmp_path / "pasted.csv")
    assert not any("key in" in doubt for doubt in read(file, SHOP.capacity).doubts)


def test_the_hotel_under_theft_nesting():
    plan = make_plan(read_classes(oracles.ROOT / "examples/hotel.csv", 120), "theft", 200)
    assert "reaches 81" in instruction(plan) and "14,002" in advice.worth(plan)
    assert_mean(followed(plan, "mixed"), 14_002)


@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("name", ["three classes", "ties in price", "many classes, normal"])
def test_the_schedule_earns_what_is_promised(name, nesting):
    plan = planned(name, nesting, "mixed")
    (limits, _), words = tables.schedule(plan)
    assert "units sold so far, to all classes together, are fewer than its class's number" in words
    starts = [0, *(int(re.search(r"\d+", heading)[0]) / 100 for heading in limits.columns[1:])]
    numbers, price, earned = limits.T.to_dict("list"), plan.table()["revenue"].to_dict(), []
    for orders in horizons(plan.table(), "mixed", 2000):
        sold = []
        for time, who in orders:
            if len(sold) < numbers[who][sum(time >= start for start in starts) - 1]:
                sold.append(price[who])
        earned.append(sum(sold))
    revenue, gain = figures("earns #, which is #", words)
    assert_mean(np.array(earned), revenue)
    assert_mean(earned - followed(plan, "mixed", 2000), gain)


@pytest.mark.parametrize(
    ("name", "arrivals", "reason"),
    [
        ("three classes", "low-first", "needs no review"),
        ("three classes", "unknown", "that is unknown"),
        ("ample capacity", "mixed", "does not add"),
        ("one class", "mixed", "does not add"),
    ],
)
def test_a_schedule_that_would_not_help_is_left_out_with_a_word(name, arrivals, reason):
    table, words = tables.schedule(planned(name, "standard", arrivals))
    assert table is None and reason in words


@pytest.mark.parametrize("arrivals", [*ARRIVALS, "unknown"])
@pytest.mark.parametrize("nesting", NESTINGS)
def test_each_limit_has_the_worth_and_the_leeway_that_are_stated(nesting, arrivals):
    scenario = Scenario(40, (20, 24, 60), (30, 16, 7))
    plan = make_plan(scenario, nesting, 200, arrivals=arrivals, policy="EMSRb")
    limits = np.cumsum(plan.levels)
    orders = [replace(scenario, arrivals=a) for a in ARRIVALS if arrivals in (a, "unknown")]

    def revenue(limit, to):
        levels = np.diff(np.where(limits == limit, to, limits), prepend=0)
        return np.array([expected_revenue(s, levels, nesting=nesting) for s in orders])

    stops = [0, *limits]
    assert list(plan.leeway.index) == stops[1:3]
    for k, (limit, worth, low, high) in enumerate(plan.leeway.itertuples()):
        own, every = revenue(limit, limit), range(stops[k], stops[k + 2] + 1)
        assert worth == pytest.approx(max(own - revenue(limit, every[-1])), abs=1e-6)
        cheap = [x for x in every if all(revenue(limit, x) >= 0.999 * own)]
        assert cheap == list(range(low, high + 1))


def test_a_limit_that_does_nothing_is_named():
    plan = make_plan(read_classes(oracles.ROOT / "examples/hotel.csv", 120), replications=200)
    verdicts = tables.leeway(plan)[0][0]["Verdict"].to_dict()
    assert verdicts == {"Advance saver": "matters", "Standard": "a near-tie"}
    assert 0 < plan.leeway["worth"][105] < 0.001


def test_a_limit_that_does_harm_is_named():
    plan = make_plan(replace(SHOP, capacity=20), "theft", 200, policy="EMSRb")
    mid, low, top = plan.levels
    raised = expected_revenue(plan.scenario, (0, low + mid, top), nesting="theft")
    assert raised > 1.001 * plan.comparison["revenue"]["EMSRb"]
    assert tables.leeway(plan)[0][0]["Verdict"]["Low"] == "loses money"


def test_the_other_order_is_a_reason_to_change_only_where_it_costs():
    def verdict(scenario):
        return dict(advice.summary(make_plan(scenario, "theft", 200)))["Check the order of booking"]

    low_first, text = replace(SHOP, arrivals="low-first"), verdict(SHOP)
    best = max(expected_revenue(low_first, x, nesting="theft") for x in oracles.allocations(12, 3))
    own, more = figures("instruction earns #.* at least # more", text)
    assert own + more == pytest.approx(best, abs=0.011) and "use arrivals='low-first'" in text
    assert "no reason" in verdict(replace(SHOP, capacity=60))
