"""What a user of a release has, and keeps: calls, seeded results, commands and stored files.

The files in tests/released were recorded with the release a5ea6cd, unless their names give a later
one; those hold what that release added. Add files at a release, and never change what is there.
"""

import contextlib
import csv
import importlib
import inspect
import io
import json
import pkgutil
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from itertools import product

import nbformat
import numpy as np
import pandas as pd
import pytest

import mrbcm
from mrbcm import SCENARIOS, Scenario
from mrbcm.__main__ import main
from mrbcm.teaching import Exercises, Game, score
from mrbcm.teaching.exercises import ANSWERS
from tests.oracles import ROOT

RELEASED = ROOT / "tests" / "released"
INTERFACES = [json.loads(p.read_text("utf-8")) for p in sorted(RELEASED.glob("interface*.json"))]
TABLES = {
    f"{name} of {path.stem.removeprefix('tables_')}": (name, table)
    for path in sorted(RELEASED.glob("tables_*.json"))
    for name, table in json.loads(path.read_text("utf-8")).items()
}
RESULTS = json.loads((RELEASED / "results.json").read_text("utf-8"))


def recorded(part):
    """One part of every release's record: its names, or its pairs of name and content."""
    parts = [interface.get(part, []) for interface in INTERFACES]
    return [entry for p in parts for entry in (p.items() if isinstance(p, dict) else p)]


def each(part):
    pairs = recorded(part)
    return pytest.mark.parametrize(("name", "then"), pairs, ids=[name for name, _ in pairs])


def arguments(function):
    """Each argument as `name` or `name=default`, with `*` before those that need a keyword."""
    listed = []
    for p in inspect.signature(function).parameters.values():
        default = getattr(p.default, "__name__", repr(p.default))
        star = "*" * (p.kind is p.KEYWORD_ONLY)
        listed.append(star + p.name + ("" if p.default is p.empty else f"={default}"))
    return listed


def still_takes(now, then):
    """Whether every call that fitted `then` fits `now`, and means the same."""
    by_position = [a for a in then if a[0] != "*"]
    kept, added = now[: len(by_position)], {a.lstrip("*") for a in now[len(by_position) :]}
    by_keyword = {a[1:] for a in then if a[0] == "*"}
    # An argument that had to be given may have gained a default.
    kept = [a.partition("=")[0] if a.partition("=")[0] in by_position else a for a in kept]
    return kept == by_position and by_keyword <= added and all("=" in a for a in added - by_keyword)


@pytest.mark.parametrize("path", recorded("modules"))
def test_a_module_path_imports(path):
    assert importlib.import_module(path) is pkgutil.resolve_name(f"mrbcm:{path[6:]}")


FIRST_USE = """
import pickle, sys
import mrbcm

assert not [m for m in sys.modules if m.startswith(("mrbcm.planner", "mrbcm.files", "chardet"))]
assert "read_classes" in dir(mrbcm)
assert not hasattr(mrbcm, "nothing") and not hasattr(mrbcm.report, "nothing")
assert mrbcm.exact is sys.modules["mrbcm.engine.exact"]
assert "mrbcm.planner" not in sys.modules

# A pickle names a class by the module that it had then.
assert pickle.loads(b"cmrbcm.run\\nRun\\n.") is mrbcm.evaluation.run.Run
assert pickle.loads(b"cmrbcm.files.classes\\nReading\\n.") is mrbcm.planner.reader.classes.Reading
import mrbcm.files.classes
from mrbcm import *
from mrbcm.files import writing

assert read_classes is mrbcm.read_classes is mrbcm.files.classes.read_classes
assert writing is mrbcm.files.writing is sys.modules["mrbcm.report.writing"]
assert mrbcm.planner.tables.levels is mrbcm.report.advice.levels
ours = {module for name, module in sys.modules.items() if name.startswith("mrbcm")}
assert len({module.__file__ for module in ours}) == len(ours), "a file was loaded twice"
"""


def test_the_planner_and_the_old_paths_load_on_first_use():
    subprocess.run([sys.executable, "-c", FIRST_USE], cwd=ROOT, check=True)


@each("names")
def test_a_name_is_there_and_takes_its_arguments(name, then):
    """The public names, and all that the released notebooks and their solutions use."""
    found = pkgutil.resolve_name(name)
    assert then is None or still_takes(arguments(found), then), arguments(found)


@pytest.mark.parametrize(
    ("now", "fits"),
    [
        ("a b=1 *c=2", True),
        ("a b=1 c=2 *d=3", True),
        ("a=0 b=1 *c=2", True),
        ("x b=1 *c=2", False),
        ("a b=5 *c=2", False),
        ("a *b=1 *c=2", False),
        ("a d=3 b=1 *c=2", False),
        ("a b=1", False),
        ("a b=1 *c=2 *d", False),
    ],
)
def test_the_check_of_arguments_can_fail(now, fits):
    assert still_takes(now.split(), ["a", "b=1", "*c=2"]) == fits


SHOP = Scenario(12, (50, 20, 90), (5, 14, 3), ("Mid", "Low", "Top"))
SPREAD = Scenario(30, (9, 5, 7, 14), (8, 25, 12, 4), sds=(3, 6, 4, 2))
CURVES = replace(SHOP, arrivals=[(0.5, 0.5), (0.8, 0.2), (0.1, 0.9)])


def played():
    game = Game(3)
    while game.order:
        game.decide(game.order.order_class > 0 or game.sold[0] < 4)
    return game


def answers(seed):
    exercises = Exercises(seed)
    return [repr(exercises), {k: np.array(a(exercises).right).tolist() for k, a in ANSWERS.items()}]


def late(i, time, sold):
    return i != 1 or time > 0.5


CALLS = {
    "simulate": lambda: mrbcm.simulate(SCENARIOS["A1"], replications=300).summary(),
    "simulate, by class": lambda: mrbcm.simulate(SPREAD, ["EMSRb"], 200, 4).by_class(),
    "simulate, two batches": lambda: mrbcm.simulate(SHOP, ["MRBCMc"], 10_050, 2).summary(),
    "simulate, policies of each kind": lambda: (
        (
            mrbcm.simulate(SHOP, [late, (4, 6, 2), "DynamicDP", "Hindsight"], 4, 5, nesting="theft")
        ).revenue
    ),
    "simulate, low-first": lambda: mrbcm.simulate(
        replace(SHOP, arrivals="low-first"), ["FCFS", "DynamicDP"], 200
    ).summary(),
    "simulate, booking curves": lambda: mrbcm.simulate(CURVES, replications=200).summary(),
    "compare": lambda: mrbcm.compare(SHOP),
    "compare, searched": lambda: mrbcm.compare(SPREAD, replications=300, nesting="standard"),
    "compare, a forecast": lambda: mrbcm.compare(
        SHOP, None, 300, 3, forecast=replace(SHOP, means=(7, 14, 5))
    ),
    "compare, booking curves": lambda: mrbcm.compare(
        replace(CURVES, sds=(2, 4, 1)), ["MRBCMb", "BestLevels"], 300
    ),
    "levels as printed": lambda: mrbcm.protection_levels(SCENARIOS["C2"], "MRBCMb", "printed"),
    "expected revenue": lambda: mrbcm.expected_revenue(SCENARIOS["D4"], (40, 150, 110)),
    "bid prices": lambda: mrbcm.bid_prices(SHOP).iloc[::25, ::4],
    "game": lambda: played().scores(),
    "game, mistakes": lambda: played().mistakes(),
    "challenge": lambda: score(lambda s, i, time, sold: i > 0, 2, seed=2).share,
    "exercises": lambda: [answers(seed) for seed in (0, 1, 7)],
}


def plain(value):
    """A result in JSON's types. A table is a dict of its columns, and keeps its rows in order."""
    if isinstance(value, pd.DataFrame):
        columns = {str(name): column.tolist() for name, column in value.items()}
        value = {"index": value.index.tolist(), **columns}
    return json.loads(json.dumps(value))


def assert_kept(now, then):
    """Equal, but for rounding and for keys that have been added."""
    if isinstance(then, dict):
        assert [key for key in now if key in then] == list(then)
        now, then = [now[key] for key in then], list(then.values())
    if isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_kept(*pair)
    elif isinstance(then, float):
        assert now == pytest.approx(then, rel=1e-9, abs=1e-7, nan_ok=True)
    else:
        assert now == then


@pytest.mark.parametrize("call", CALLS)
def test_a_seeded_result(call):
    if "curves" in call and np.lib.NumpyVersion(np.__version__) >= "2.5.0":
        pytest.skip("NumPy 2.5 changed Generator.binomial, which splits demand over periods")
    assert_kept(plain(CALLS[call]()), RESULTS[call])


def command(*words):
    with contextlib.redirect_stdout(io.StringIO()) as said, contextlib.suppress(SystemExit):
        main(list(map(str, words)))
    return said.getvalue()


def test_the_flags():
    assert set(recorded("flags")) <= set(re.findall(r"--\w+", command("--help")))


@each("plans")
def test_the_command_writes_the_same_levels(name, then, tmp_path):
    file, *options = then.split()
    command(RELEASED / file, *options, "--csv", tmp_path / name)
    old, new = (pd.read_csv(folder / name) for folder in (RELEASED, tmp_path))
    pd.testing.assert_frame_equal(new.iloc[:, : old.shape[1]], old)


@each("stored")
def test_a_stored_class_table_or_levels_file_opens_whole(name, then, caplog):
    assert mrbcm.read_classes(RELEASED / name, 30) == Scenario(30, *then)
    assert not caplog.text


def lost(text, columns, keys):
    """The columns and the row keys that a table no longer has. Columns may be added at the end.

    A row's key is its first few cells. Each entry of `keys` has a list of values for each of those
    cells, and stands for all their combinations.
    """
    header, *rows = csv.reader(io.StringIO(text))
    moved = [name for k, name in enumerate(columns) if header[k : k + 1] != [name]]
    found = {tuple(row[: len(keys[0])]) for row in rows}
    return moved + [key for values in keys for key in product(*values) if key not in found]


@pytest.mark.parametrize(("name", "then"), TABLES.values(), ids=TABLES)
def test_a_result_table_keeps_its_columns_and_row_keys(name, then):
    assert lost((ROOT / "outputs/tables" / name).read_text("utf-8-sig"), **then) == []


@pytest.mark.parametrize(
    ("text", "missing"),
    [
        ("case,method,x,new / A,b,1,1 / A,a,1,1 / B,a,1,1", []),
        ("case,method,x / A,a,1 / B,b,1", [("A", "b")]),
        ("case,method / A,a / A,b", ["x"]),
        ("case,method,new,x / A,a,1,1 / A,b,1,1", ["x"]),
    ],
)
def test_the_check_of_tables_can_fail(text, missing):
    then = {"columns": ["case", "method", "x"], "keys": [[["A"], ["a", "b"]]]}
    assert lost(text.replace(" / ", "\n"), **then) == missing


def test_the_figures_keep_their_names():
    assert set(recorded("figures")) <= {path.stem for path in ROOT.glob("outputs/figures/*.png")}


def parameters(name):
    cells = nbformat.read(ROOT / "notebooks" / name, 4).cells
    (source,) = [c.source for c in cells if "parameters" in c.metadata.get("tags", [])]
    exec(source, {}, values := {})
    return values


@each("parameters")
def test_a_notebook_keeps_its_parameters_and_their_defaults(name, then):
    assert then.items() <= parameters(name).items()


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_the_make_targets_and_their_variables():
    listed = subprocess.check_output(["make", "help"], cwd=ROOT, text=True)
    targets = set(re.findall(r"^ *(\w+)", listed, re.M))
    assert set(recorded("targets")) <= targets
    for target, names in recorded("variables"):
        takes = re.search(rf"^{target} takes:(.*)", listed, re.M)[1]
        assert set(names.split()) <= set(takes.split())
