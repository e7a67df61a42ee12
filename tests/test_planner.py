"""The recommendation, and the command that prints it."""

import csv
import io
import itertools
import re
import shlex
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mrbcm import Scenario, expected_revenue, paper
from mrbcm.__main__ import main
from mrbcm.planner import advice, command, make_plan, tables
from mrbcm.planner.reader.classes import read
from mrbcm.report import console
from tests import oracles

EXAMPLES = Path(__file__).parents[1] / "examples"
HOTEL = (EXAMPLES / "hotel.csv", "--capacity", 5)
SHOP = Scenario(12, (50, 20, 90), (5, 14, 3), ("Mid", "Low", "Top"))


def printed(capsys, *arguments):
    main(list(map(str, arguments)))
    return capsys.readouterr().out


def refusal(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    out, err = capsys.readouterr()
    assert stop.value.code and not out
    return f"{stop.value.code} {err}"


def test_the_recommendation_is_the_best_of_all_levels():
    plan = make_plan(SHOP)
    every = [(a, b, 12 - a - b) for a in range(13) for b in range(13 - a)]
    assert plan.levels == max(every, key=lambda x: expected_revenue(SHOP, x, nesting="standard"))


def test_what_ifs_agree_with_exact_values():
    plan = make_plan(SHOP)
    mid, low, top = plan.levels

    def exact(scenario, policy):
        return expected_revenue(scenario, policy, nesting="standard")

    worth, stderr = plan.one_more_unit()
    extra = exact(replace(SHOP, capacity=13), (mid, low + 1, top)) - exact(SHOP, plan.levels)
    assert worth == pytest.approx(extra, abs=4 * stderr)
    truth = replace(SHOP, means=np.multiply(SHOP.means, 0.8))
    kept = exact(truth, plan.levels) - exact(truth, "FCFS")
    assert plan.if_demand_differs()["kept"][-20] == pytest.approx(kept, abs=3)


@pytest.mark.parametrize(
    "scenario",
    [
        replace(SHOP, capacity=100),
        replace(SHOP, capacity=0),
        replace(SHOP, means=(0, 0, 0)),
        replace(SHOP, revenues=(0, 0, 0)),
        replace(SHOP, revenues=(7, 7, 7), sds=(2, 2, 2)),
        Scenario(5, (10,), (9,)),
    ],
)
def test_where_reserving_gains_nothing_it_says_so(scenario):
    plan = make_plan(scenario, replications=200)
    assert "gains nothing" in advice.recommendation(plan)
    assert set(plan.table()["booking_limit"]) == {scenario.capacity}


def test_a_large_problem_gets_quicker_methods_and_is_told_so():
    plan = make_plan(Scenario(9000, (10, 20, 40), (25_000, 2000, 500)), replications=20)
    assert plan.policy not in ("FCFS", "BestLevels")
    assert re.search("Left out: BestLevels.*Left out: DynamicDP", str(advice.small_print(plan)))
    assert "too long" in tables.schedule(plan)[1] and "too long" in tables.leeway(plan)[1]
    with pytest.raises(ValueError, match="BestLevels would take too long"):
        make_plan(plan.scenario, policy="BestLevels")


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario(9, range(41), [1] * 41), "classes is 41, and the limit is 40"),
        (replace(SHOP, capacity=50_001), "capacity is 50,001"),
        (replace(SHOP, means=(1, 1e9, 1)), "total mean demand"),
        (replace(SHOP, sds=(1, 1e9, 1)), "sum of the sds"),
        (replace(SHOP, revenues=(1, 1e300, 1)), "highest revenue"),
    ],
)
def test_limits(scenario, message):
    with pytest.raises(ValueError, match=message):
        make_plan(scenario)


def test_the_command_prints_both_tables(capsys):
    text = printed(capsys, "--replications", 2000)
    table_2 = np.array(re.findall(r"(\d+)/(\d+)/(\d+)", text)[1:], int)
    assert table_2.tolist() == paper.printed_table(2).to_numpy().tolist()
    table_3 = [int(n.replace(",", "")) for n in re.findall(r"\d{3},\d{3}", text)[:96]]
    np.testing.assert_allclose(table_3, oracles.REFERENCE[list(paper.METHODS)].stack(), rtol=0.005)


@pytest.mark.parametrize(("name", "capacity"), [("hotel", 120), ("flight", 180), ("workshop", 40)])
def test_the_examples(capsys, name, capacity):
    file = EXAMPLES / f"{name}.csv"
    text = printed(capsys, file, "--capacity", capacity, "--arrivals", "low-first")
    assert "Sell at most" in text and "standard nesting" in " ".join(text.split())
    assert file.read_text().startswith("Invented")
    classes = read(file, capacity).scenario.classes
    assert text.startswith("What to do") and len(text.splitlines()) <= 30 + classes


def test_csv_output_runs_no_formula_and_keeps_names(capsys, tmp_path):
    (file := tmp_path / "in.csv").write_text("class,fare,mean\n=2*2,5,9\nÉté,9,3\n", "utf-8")
    text = printed(capsys, file, "--capacity", 6, "--csv", tmp_path / "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [row["class"] for row in rows] == ["Été", "'=2*2"] and " =2*2" in text
    assert sum(int(row["reserve"]) for row in rows) == int(rows[0]["booking_limit"]) == 6
    piped = printed(capsys, file, "--capacity", 6, "--csv", "-")
    assert piped == (tmp_path / "out.csv").read_text("utf-8-sig")


@pytest.mark.parametrize("encoding", ["ascii", "cp437", "cp1252", "utf-16"])
def test_any_console_gets_the_advice_and_a_pipe_gets_utf_8(monkeypatch, tmp_path, encoding):
    (file := tmp_path / "in.csv").write_text("class,fare,mean,sd\n頭等,5,9,2\nÉté,9,3,1\n", "utf-8")

    def written(*options):
        monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding))
        main([str(file), "--capacity", "6", "--replications", "200", *options])
        return console.buffer.getvalue()

    text = written("--csv", str(tmp_path / "out.csv")).decode(encoding)
    assert re.search(r'to ["“](頭等|\\u982d\\u7b49)["”]', text) and re.search(
        r"\d (±|\+/-) \d", text
    )
    assert written("--csv", "-").decode() == (tmp_path / "out.csv").read_text("utf-8-sig")


def test_columns_periods_and_policy_reach_the_levels(capsys, tmp_path):
    (file := tmp_path / "in.csv").write_text("class,a=b,Gäste\nA,60,50\nB,100,7.5\n", "utf-8")
    options = ("--column", "revenue=a=b", "--column", "mean = Gäste", "--periods", 2, "--csv", "-")
    text = printed(capsys, file, "--capacity", 40, "--policy", "EMSR-b", *options)
    assert text.splitlines()[1] == "B,100.0,15.0,14,40,14,EMSRb,standard"  # Littlewood's rule


def test_a_warning_follows_the_instruction(capsys, tmp_path):
    (file := tmp_path / "in.csv").write_text("class,fare,mean\nÉté,5,9\nNoël,9,3\n", "cp1252")
    (doubt,) = read(file, 6, caller="command").doubts  # the code page had to be guessed
    second = printed(capsys, file, "--capacity", 6, "--replications", 200).split("\n\n")[1]
    assert second.split() == ["Warning:", *doubt.split()]
    main([str(file), "--capacity", "6", "--replications", "200", "--csv", "-"])
    assert f"Warning: {doubt}" in capsys.readouterr().err


def test_the_input_is_never_overwritten(capsys, tmp_path):
    (file := tmp_path / "in.csv").write_text(content := "class,fare,mean\nA,5,9\n")
    (link := tmp_path / "link.csv").symlink_to(file)
    for target in (file, link):
        assert "never overwritten" in refusal(capsys, file, "--capacity", 6, "--csv", target)
    assert file.read_text() == content


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere.csv", "--capacity", 5], "nowhere.csv: No such file"),
        ([EXAMPLES, "--capacity", 5], "examples"),
        ([EXAMPLES / "hotel.csv"], "needs --capacity"),
        (["--capacity", 5], "needs a FILE"),
        ([EXAMPLES / "hotel.csv", "--capacity", "20.000"], "plain digits"),
        ([EXAMPLES / "hotel.csv", "--capacity", 5, "--replications", "1e9"], "the limit here"),
        ([EXAMPLES / "hotel.csv", "--capacity", 5, "--encoding", "runes"], "unknown encoding"),
        ([*HOTEL, "--policy", "DynamicDP"], "has no fixed levels"),
        ([*HOTEL, "--policy", "EMSR"], "unknown policy 'EMSR'; choose from FCFS"),
        ([*HOTEL, "--column", "Price"], "takes ROLE=HEADING"),
        ([*HOTEL, "--column", "mean=Price", "--column", "Mean=2"], "twice"),
        ([*HOTEL, "--periods", "1.000"], "--periods must be"),
        ([*HOTEL, "--periods", "week"], "--periods must be"),
        (["--policy", "EMSRb"], "--policy needs a FILE"),
        (["--seed", "x"], "--seed must be"),
    ],
)
def test_bad_input_is_one_clear_error(capsys, arguments, message):
    assert message in refusal(capsys, *arguments)


@pytest.mark.parametrize("caller", ["command", "make"])
@pytest.mark.parametrize("heading", ["Bob's $x = y", "a;b"])
def test_a_cure_can_be_typed_as_it_stands(tmp_path, caller, heading):
    (file := tmp_path / "in.csv").write_text(f"class,Preis,mean,{heading}\nA,5,9,3\nB,8,4,2\n")

    def reading(column):
        return command.read_given(file, command.parsed({"capacity": "6", "column": column}, caller))

    before = "revenue=Preis" if caller == "make" else ["revenue=Preis"]
    typed = re.search("use (.*); if it is another", *reading(before).doubts)[1]
    words = shlex.split(typed.replace("ROLE", "sd"))
    if caller == "make":
        (variable,) = words
        cured = reading(variable.removeprefix("COLUMN="))
    else:
        assert words[0] == "--column"
        cured = reading([*before, *words[1:]])
    assert (cured.scenario.sds, cured.doubts) == ((3, 2), [])


def test_only_the_command_line_has_flags():
    """No text of the planner may spell an option itself: `options` does that for the caller."""
    files = [f for f in oracles.ROOT.glob("mrbcm/planner/**/*.py") if f.name != "options.py"]
    files.append(oracles.ROOT / "notebooks/08_plan.ipynb")
    assert [f.name for f in files if re.search(r"--[a-z]{3}", f.read_text("utf-8"))] == []
    plan = make_plan(SHOP, replications=200, policy="FCFS", caller="make")
    assert "POLICY=BestLevels" in str(advice.summary(plan))


@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_goes_to_a_terminal_only(capsys, caplog, monkeypatch, request, is_terminal):
    monkeypatch.setattr(command, "monotonic", itertools.count(step=10).__next__)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setattr(command.progress, "handlers", [])
    request.addfinalizer(lambda: command.progress.setLevel("NOTSET"))
    main([*map(str, HOTEL), "--replications", "200"])
    said = capsys.readouterr().err
    assert "working out policy 1 of" in said if is_terminal else not said + caplog.text


@pytest.mark.parametrize("number", console.STOPS)
def test_a_command_that_is_stopped_twice_still_tidies_up(number):
    def work():
        try:
            signal.raise_signal(number)
        finally:
            signal.raise_signal(number)
            tidied.append(True)

    tidied, before = [], {n: signal.signal(n, lambda *_: None) for n in console.STOPS}
    try:
        with pytest.raises(SystemExit, match="stopped"):
            console.run(work)
    finally:
        for pair in before.items():
            signal.signal(*pair)
    assert tidied


def test_neither_the_package_nor_its_command_loads_plots_or_widgets():
    code = "import sys, mrbcm.__main__; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "mrbcm.models" in loaded and not {"matplotlib", "ipywidgets", "IPython"} & set(loaded)
