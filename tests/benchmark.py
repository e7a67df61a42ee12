"""`make benchmark`: times as ratios to the paper's simulator in C, and peak memory.

Each job runs in a fresh process, so no cache helps it, and its clock starts after the imports.
With `--full` it also times `make` and `make test`, which takes some minutes more.
"""

import contextlib
import io
import json
import platform
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import scipy.signal  # noqa: F401  (SciPy loads lazily; keep that out of the timings)

import mrbcm
from mrbcm import SCENARIOS, paper
from mrbcm.__main__ import main as command
from mrbcm.planner import plan as planner
from tools.isolation import unsteered
from tools.launcher import ROOT, cores

A1 = SCENARIOS["A1"]
ROUNDS = 3


def scaled(k):
    return replace(A1, capacity=300 * k, means=[k * mean for mean in A1.means])


def fares(classes, capacity, demand):
    weights = np.geomspace(8, 1, classes)
    revenues = np.geomspace(60, 900, classes).round()
    return mrbcm.Scenario(capacity, revenues, (demand * weights / weights.sum()).round(1))


def plan(classes, capacity, demand, *options):
    s = fares(classes, capacity, demand)
    rows = [f"F{i},{s.revenues[i]},{s.means[i] - 0.1:.1f}" for i in range(classes)]
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        (file := Path(folder, "classes.csv")).write_text("\n".join(["class,fare,demand", *rows]))
        command([str(file), "--capacity", str(capacity), *options])


def redraw():
    from mrbcm.teaching.widgets import Explorer

    explorer, start = Explorer(), time.perf_counter()
    explorer.capacity.value = 301
    return time.perf_counter() - start


def replay(count, horizons, in_the_first=0):
    """The paper's six policies on a shuffled log with text labels, and a price for each order."""
    rng, s = np.random.default_rng(1), fares(3, 120, 200)
    ranks = rng.choice(3, count, p=np.divide(s.means, sum(s.means)))
    horizon = rng.integers(horizons, size=count) * (rng.random(count) >= in_the_first / count)
    orders = pd.DataFrame({"horizon": horizon, "time": rng.random(count)})
    orders["class"] = pd.Series(s.names).take(ranks).array
    orders["revenue"] = np.take(s.revenues, ranks) * rng.uniform(0.9, 1.1, count)
    start = time.perf_counter()
    mrbcm.replay(s, orders)
    return time.perf_counter() - start


def hotel(count, call):
    """Two years of stays, a third cancelled: `backtest`, or `replay` on its test orders."""
    rng, day, rooms = np.random.default_rng(1), pd.Timedelta(days=1), count // 500
    arrival = pd.Timestamp("2022-01-01") + pd.to_timedelta(rng.integers(750, size=count), "D")
    ahead, kind = rng.geometric(1 / 60, count) - 1, rng.integers(3, size=count)
    stays = pd.DataFrame({"arrival": arrival, "booked": arrival - ahead * day})
    stays["cancelled"] = (arrival - ahead // 2 * day).where(rng.random(count) < 1 / 3)
    stays["nights"], stays["class"] = rng.geometric(1 / 3, count), np.take(list("ABC"), kind)
    stays["revenue"] = (1 + kind) * rng.uniform(50, 60, count)
    start = time.perf_counter()
    run = mrbcm.backtest(stays, rooms, ("2022-01-01", "2022-12-31"), ("2023-01-01", "2023-12-31"))
    if call == "replay":
        orders = stays.loc[stays.index.repeat(stays["nights"])]
        night = orders["arrival"] + orders.groupby(level=0).cumcount() * day
        clock = {"time": orders["booked"], "cancelled": orders["cancelled"]}
        clock = {name: 1 - (night - when) / (2000 * day) for name, when in clock.items()}
        orders = orders.assign(horizon=night, **clock)[night.dt.year == 2023]
        start = time.perf_counter()
        assert mrbcm.replay(run.scenario, orders).demand.equals(run.demand)
    return time.perf_counter() - start


def every(work, policies=paper.METHODS):
    return lambda: [work(s, policy) for s in SCENARIOS.values() for policy in policies]


LIMITS = planner.MOST_CLASSES, planner.MOST_CAPACITY, planner.MOST_DEMAND
# name: (work, the most that it may take as a ratio to the baseline, the most MB)
JOBS = {
    "simulate, Table 3": (
        lambda: [mrbcm.simulate(s).revenue.mean() for s in SCENARIOS.values()],
        0.3,
        500,
    ),
    "simulate, A1": (lambda: mrbcm.simulate(A1), None, 500),
    "simulate, A1, 10x replications": (lambda: mrbcm.simulate(A1, replications=100_000), None, 500),
    "simulate, A1, 10x capacity and demand": (lambda: mrbcm.simulate(scaled(10)), None, 500),
    "simulate, A1, DynamicDP": (lambda: mrbcm.simulate(A1, "DynamicDP"), None, 500),
    "simulate, A1, BudgetRatio": (lambda: mrbcm.simulate(A1, "BudgetRatio"), None, 500),
    "Table 2": (every(mrbcm.protection_levels, paper.METHODS[1:]), 1, None),
    "96 exact cells": (every(mrbcm.expected_revenue), 0.4, None),
    "16 exact values of BudgetRatio": (every(mrbcm.expected_revenue, ["BudgetRatio"]), None, None),
    "compare, A1": (lambda: mrbcm.compare(A1), 1, None),
    "compare, 26 classes": (lambda: mrbcm.compare(fares(26, 300, 550)), 1.5, None),
    "compare, A1, 10x capacity and demand": (lambda: mrbcm.compare(scaled(10)), None, None),
    "replay, 250,000 orders": (lambda: replay(250_000, 1250), None, 500),
    "replay, a million orders": (lambda: replay(10**6, 5000), 1, 500),
    "replay, half of them in one horizon": (lambda: replay(10**6, 5000, 500_000), None, 500),
    "backtest, 100,000 bookings": (lambda: hotel(10**5, "backtest"), None, 500),
    "replay, the same test orders": (lambda: hotel(10**5, "replay"), None, 500),
    "backtest, a million bookings": (lambda: hotel(10**6, "backtest"), None, None),
    "explorer, one redraw": (redraw, 0.2, None),
    "planner, 5 classes, 200 units": (lambda: plan(5, 200, 300), None, 1000),
    "planner, 5 classes, 2,000 units": (lambda: plan(5, 2000, 3000), None, 1000),
    "planner, 26 classes, 20,000 units": (lambda: plan(26, 20_000, 30_000), None, 1000),
    "planner, 40 classes, 5 units": (lambda: plan(40, 5, 20), None, 1000),
    "planner, at the limits": (lambda: plan(*LIMITS), None, 1000),
}

# (job, the job that it is measured against): the most that their ratio may be
PAIRS = {
    ("simulate, A1, BudgetRatio", "simulate, A1, DynamicDP"): 1,
    ("backtest, 100,000 bookings", "replay, the same test orders"): 3,
    ("backtest, a million bookings", "backtest, 100,000 bookings"): 12,
}
TARGETS = {"make": 20, "make test": 50}


def in_this_process(name):
    start = time.perf_counter()
    result = JOBS[name][0]()
    seconds = result if isinstance(result, float) else time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)]))


def measure(name):
    """The least time of a few runs (one, if it is long), and the peak memory."""
    runs = []
    while len(runs) < ROUNDS and sum(seconds for seconds, _ in runs) < 6:
        job = [sys.executable, "-m", "tests.benchmark", name]
        runs.append(json.loads(subprocess.run(job, stdout=subprocess.PIPE, check=True).stdout))
    return min(seconds for seconds, _ in runs), max(memory for _, memory in runs)


def baseline():
    """Seconds for Table 3 in C, after checking that the program does compute Table 3."""
    lines = [
        [s.capacity, *s.means, *s.revenues]
        + [x for policy in paper.METHODS for x in mrbcm.protection_levels(s, policy)]
        for s in SCENARIOS.values()
    ]
    text = "\n".join(" ".join(map(str, line)) for line in lines)
    with tempfile.TemporaryDirectory() as folder:
        program, source = Path(folder, "baseline"), Path(__file__).with_name("baseline.c")
        subprocess.run(["cc", "-O2", source, "-o", program, "-lm"], check=True)
        times = []
        for _ in range(ROUNDS):
            start = time.perf_counter()
            run = [program, str(paper.REPLICATIONS)]
            printed = subprocess.check_output(run, input=text, text=True)
            times.append(time.perf_counter() - start)
    exact = every(mrbcm.expected_revenue)()
    np.testing.assert_allclose(np.array(printed.split(), float), exact, rtol=0.003)
    return min(times)


def make(words):
    """Seconds for a make command. It is given nothing of the make that started this run."""
    start = time.perf_counter()
    done = subprocess.run(words.split(), cwd=ROOT, env=unsteered(), capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}{done.stderr}error: `{words}` failed, so it has no time")
    return time.perf_counter() - start


def main(full):
    versions = f"Python {platform.python_version()}, NumPy {np.__version__}"
    print(f"{versions}, {platform.machine()}, {cores()} cores")
    try:
        unit = baseline()
    except FileNotFoundError:
        sys.exit("error: the baseline needs a C compiler, and cc was not found")

    def report(name, seconds, most=None, memory=None, room=None):
        line = f"{name:40}{seconds:9.2f}{seconds / unit:8.2f}{most or '':>8}"
        line += f"{memory:6.0f}" if memory else ""
        missed = (most and seconds / unit > most) or (room and memory > room)
        print(line + "  target missed" * bool(missed), flush=True)

    print(f"{'':40}{'seconds':>9}{'ratio':>8}{'target':>8}{'MB':>6}")
    report("C baseline, Table 3", unit)
    took = {}
    for name, (_, most, room) in JOBS.items():
        took[name], memory = measure(name)
        report(name, took[name], most, memory, room)
    for (one, other), most in PAIRS.items():
        ratio = took[one] / took[other]
        print(f"{one} ÷ {other}: {ratio:.2f}, target {most}" + "  target missed" * (ratio > most))
    if full:
        make("make setup")
        shutil.rmtree(ROOT / "outputs/notebooks", ignore_errors=True)  # so that every one runs
        for words, most in TARGETS.items():
            report(words, make(words), most)


if __name__ == "__main__":
    if sys.argv[1:] in ([], ["--full"]):
        main(full=bool(sys.argv[1:]))
    else:
        in_this_process(sys.argv[1])
