"""The make targets, run for real in a copy of the project."""

import os
import signal
import time

import nbformat
import pandas as pd
import pytest

from tools.execute import execute

TABLE_2 = "outputs/notebooks/03_table2.ipynb"


def test_a_rerun_is_skipped_and_a_forced_one_changes_nothing(checkout):
    committed = checkout.outputs()
    assert "03_table2" in checkout.make(TABLE_2)
    first = checkout.outputs()
    assert all(first[name] == committed[name] for name in committed if name.endswith(".csv"))
    assert "is up to date" in checkout.make(TABLE_2)
    assert "100%" in checkout.make("-B", TABLE_2)
    assert checkout.outputs() == first

    (checkout.path / "outputs/tables/table2.csv").unlink()
    checkout.make(TABLE_2)
    assert checkout.outputs() == first


def test_other_parameters_get_their_own_folder_and_no_comparison(checkout):
    before = checkout.outputs()
    checkout.make("SCENARIOS=B2", "CAPACITY=40", "REPLICATIONS=50", "NOTEBOOKS=3 4")
    after = checkout.outputs()
    assert before.items() <= after.items()
    (folder,) = (checkout.path / "outputs/runs").iterdir()
    table_2, table_3 = (pd.read_csv(folder / f"tables/table{n}.csv") for n in (2, 3))
    assert set(table_2.filter(like="PL").sum(axis=1)) == {40} and set(table_3["case"]) == {"B2"}
    assert "paper" not in str([*table_2, *table_3])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["REPLICATOINS=5"], "Unknown variable REPLICATOINS"),
        (["CAPACITY=many"], "CAPACITY must be a whole number"),
        (["SCENARIOS=E9"], "unknown scenario 'E9'"),
        (["SEED=2", "OUT=outputs"], "holds the paper's own files"),
        (["SEED=2", "NOTEBOOKS=3"], "SEED applies to none"),
        (["plan", "CAPACITY=5"], "give a file and a capacity"),
        (["plan", "FILE=README.md", "CAPACITY=5"], "README.md, line"),
        (["plan", "FILE=examples/hotel.csv", "CAPACITY=50001"], "the limit is 50,000"),
    ],
)
def test_a_slip_stops_the_run(checkout, arguments, message):
    before = checkout.outputs()
    assert message in checkout.make(*arguments, fails=True)
    assert checkout.outputs() == before


def test_a_misspelt_notebook_parameter_fails(checkout):
    with pytest.raises(ValueError, match="no parameter capasity"):
        execute(checkout.path / "notebooks/03_table2.ipynb", {"capasity": 5}, checkout.path)


@pytest.mark.parametrize("stop", [None, signal.SIGINT, signal.SIGTERM])
def test_a_failed_or_interrupted_run_leaves_nothing(checkout, stop):
    path = checkout.path / "notebooks/03_table2.ipynb"
    notebook = nbformat.read(path, 4)
    code = "from pathlib import Path; Path(output_dir, 'half.csv').write_text('1')"
    last = "import time; time.sleep(60)" if stop else "1 / 0"
    notebook.cells[2:] = map(nbformat.v4.new_code_cell, [code, last])
    nbformat.write(notebook, path)
    before = checkout.outputs()

    process = checkout.start(TABLE_2)
    while stop and process.poll() is None and not any(checkout.path.glob("outputs/.*/half.csv")):
        time.sleep(0.05)
    if stop:
        os.killpg(process.pid, stop)
    said = process.communicate(timeout=50)[0]
    assert process.returncode and ("discarded" if stop else "ZeroDivisionError") in said
    assert checkout.outputs() == before
