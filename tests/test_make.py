"""The make targets, run for real in a copy of the project, mostly on small stand-in notebooks."""

import os
import shutil
import signal
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

import nbformat
import pandas as pd
import psutil
import pytest
from nbformat import v4

from tests.chapters import settings
from tests.checkout import signals_heard, stand_in
from tests.oracles import ROOT
from tools import isolation, reproduce, vary
from tools.execute import Kernel, _joined, execute
from tools.launcher import cores
from tools.verdict import verdict

TABLE_2 = "outputs/notebooks/03_table2.ipynb"
SAVE = """
import pathlib, time
(tables := pathlib.Path(output_dir, "tables")).mkdir()
(tables / "{0}.csv").write_text("{0}")
"""
SHOW = "import os; print([os.environ['MRBCM_' + name] for name in {}])"
# This ends only if the other notebook is running at the same time.
MEET = """
pathlib.Path("{0}.started").touch()
while not pathlib.Path("{1}.started").exists():
    time.sleep(0.02)
"""


def test_chapters_run_side_by_side_and_only_when_they_are_due(checkout, monkeypatch, capsys):
    cells = {
        "03_table2": (SAVE + MEET).format("a", "b"),
        "05_audit": (SAVE + MEET).format("b", "a"),
    }
    checkout.only(cells)
    said = checkout.make(*["-j2"] * (cores() == 1))
    assert "Running 05_audit" in said and "Running 03_table2" in said
    assert "Table 2: 240 of 240" in said and "make lab" in said
    first = checkout.outputs()
    assert first["outputs/tables/a.csv"] == b"a" and TABLE_2 in first

    def again(*words):
        """What make would run next, without the seconds that a new Python takes."""
        reproduce.main(*words)
        return capsys.readouterr().out

    monkeypatch.chdir(checkout.path)
    monkeypatch.setattr(reproduce, "CHAPTERS", [Path(f"notebooks/{name}.ipynb") for name in cells])
    (checkout.path / "outputs/tables/b.csv").unlink()
    assert again("baseline", "2", "False") == "Running 05_audit\n" and checkout.outputs() == first
    assert (checkout.path / "notebooks/03_table2.ipynb").read_bytes() == first[TABLE_2]
    assert "is up to date" in again("all", "2", "False", TABLE_2)
    monkeypatch.setattr(reproduce, "reproduce", lambda _: None)
    assert again("all", "1", "True", TABLE_2) == "Running 03_table2\n"


def test_the_goals_and_options_reach_the_tools(checkout):
    checkout.instead_of_tools("import sys; print(*sys.argv[1:])")
    said = checkout.make("-B", "-j1", "baseline", "all")
    assert said == "reproduce baseline 1 True\nreproduce all 1 True\n"
    assert checkout.make("-j3", TABLE_2) == f"reproduce all 3 False {TABLE_2}\n"


@pytest.mark.parametrize(
    "changed",
    ["notebooks/03_table2.ipynb", "mrbcm/engine/exact.py", "requirements.lock", "outputs/a/b.csv"],
)
def test_a_change_makes_a_chapter_due(changed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path("notebooks/03_table2.ipynb")
    for name in (path, changed):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("one")

    def run(path, parameters, folder):
        (folder / "a").mkdir()
        (folder / "a/b.csv").write_text("one")
        return v4.new_notebook()

    monkeypatch.setattr(reproduce, "execute", run)
    reproduce.reproduce(path)
    os.utime(changed, (time.time() + 5,) * 2)
    assert reproduce.is_current(path)
    Path(changed).write_text("two")
    os.utime(changed, (0, 0))
    assert not reproduce.is_current(path)


def test_the_verdict_is_read_from_the_results(tmp_path):
    (tmp_path / "tables").mkdir()
    table_2 = pd.read_csv(ROOT / "outputs/tables/table2.csv")
    table_2.loc[0, "PL1"] += 1
    table_2.to_csv(tmp_path / "tables/table2.csv")
    rows = ["X,FCFS,100,100", "X,MRBCMa,110,110", "X,MRBCMb,120,123", "X,MRBCMc,90,90"]
    (tmp_path / "tables/table3.csv").write_text("\n".join(["case,method,exact,paper", *rows]))
    reserves, revenues, gains = verdict(tmp_path)
    assert "239 of 240" in reserves and "3 of 4" in revenues and "2.5% off" in revenues
    assert gains.endswith("(X): MRBCMa 10.0%, MRBCMb 20.0%, MRBCMc -10.0%.")


def test_a_variable_in_the_shell_counts_and_is_announced(checkout):
    checkout.instead_of_tools(SHOW.format(["CAPACITY", "REPLICATIONS", "FILE"]))
    checkout.env |= {"CAPACITY": "40", "REPLICATIONS": "many", "FILE": "not for this target"}
    said = checkout.make("REPLICATIONS=50")
    assert said == "From the shell's environment: CAPACITY=40\n['40', '50', '']\n"


def test_other_parameters_get_their_own_folder_and_no_comparison(checkout, monkeypatch, capsys):
    def without_a_kernel(path, parameters, folder):
        settings.run(notebook := nbformat.read(path, 4), parameters | {"output_dir": folder})
        return notebook

    monkeypatch.chdir(checkout.path)
    monkeypatch.setattr(vary, "execute", without_a_kernel)
    for pair in ("CAPACITY=40", "SCENARIOS=B2", "REPLICATIONS=50", "NOTEBOOKS=3 4"):
        monkeypatch.setenv(*f"MRBCM_{pair}".split("="))
    before = checkout.outputs()
    reproduce.main("all", "1", "False")
    said = capsys.readouterr().out
    assert before.items() <= checkout.outputs().items()
    (folder,) = (checkout.path / "outputs/runs").iterdir()
    table_2, table_3 = (pd.read_csv(folder / f"tables/table{n}.csv") for n in (2, 3))
    assert set(table_2.filter(like="PL").sum(axis=1)) == {40} and set(table_3["case"]) == {"B2"}
    assert "paper" not in str([*table_2, *table_3]) and "printed" not in said


def test_a_value_reaches_its_target_as_it_was_typed(checkout):
    checkout.instead_of_tools(SHOW.format(["FILE", "COLUMN"]))
    values = ['Bob\'s "best" $(shell touch made) `id` $HOME #1 ± .csv', "mean=a b;sd=c=d"]
    assert checkout.make("plan", f"FILE={values[0]}", f"COLUMN={values[1]}") == f"{values}\n"
    assert not (checkout.path / "made").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["REPLICATOINS=5"], "Unknown variable REPLICATOINS"),
        ([TABLE_2, "SEED=2"], "Unknown variable SEED"),
        (["lint", "tets"], "there is no target tets"),
    ],
)
def test_a_slip_stops_make(checkout, arguments, message):
    before = checkout.outputs()
    assert message in checkout.make(*arguments, fails=True)
    assert checkout.outputs() == before


@pytest.mark.parametrize(
    ("tool", "given", "message"),
    [
        ("reproduce", "CAPACITY=many", "CAPACITY must be a whole number"),
        ("reproduce", "SCENARIOS=E9", "unknown scenario 'E9'"),
        ("reproduce", "SEED=2 OUT=outputs", "holds the paper's own files"),
        ("reproduce", "SEED=2 NOTEBOOKS=3", "SEED applies to none"),
        ("reproduce", "NOTEBOOKS=8", "NOTEBOOKS has '8'"),
        ("plan", "CAPACITY=5", "give a file and a capacity"),
        ("plan", "FILE=README.md CAPACITY=5", "README.md, line"),
        ("plan", "FILE=examples/hotel.csv CAPACITY=50001", "the limit is 50,000"),
    ],
)
def test_a_bad_value_is_refused_before_any_work(checkout, monkeypatch, tool, given, message):
    monkeypatch.chdir(checkout.path)
    for pair in given.split():
        monkeypatch.setenv(*f"MRBCM_{pair}".split("="))
    before = checkout.outputs()
    with pytest.raises(ValueError, match=message):
        import_module(f"tools.{tool}").main(*["all", "1", "False"] * (tool == "reproduce"))
    assert checkout.outputs() == before


def test_a_misspelt_notebook_parameter_fails(tmp_path):
    with pytest.raises(ValueError, match="no parameter capasity"):
        execute(ROOT / "notebooks/03_table2.ipynb", {"capasity": 5}, tmp_path)


def test_a_failure_is_one_sentence_and_stops_the_other_chapters(
    checkout, monkeypatch, capfd, caplog
):
    monkeypatch.chdir(checkout.path)
    failing, endless = (Path(f"notebooks/{name}.ipynb") for name in ("03_table2", "05_audit"))
    monkeypatch.setattr(reproduce, "CHAPTERS", [failing, endless])
    stand_in(failing, SAVE.format("a"), "1 / 0")
    stand_in(endless, SAVE.format("b") + "time.sleep(600)")
    before = checkout.outputs()
    with pytest.raises(ValueError) as error:
        reproduce.main("all", "2", "False")
    cause = "failed in cell [3] with ZeroDivisionError: division by zero"
    assert str(error.value) == f"{failing} {cause}" and checkout.outputs() == before
    assert capfd.readouterr().err == "" and not caplog.records


def test_a_kernel_that_dies_is_such_a_failure(tmp_path):
    path = Path(shutil.copy(ROOT / "notebooks/03_table2.ipynb", tmp_path))
    stand_in(path, "import os", "os._exit(1)")
    with pytest.raises(ValueError, match=r"stopped in cell \[3\], because its kernel died$"):
        execute(path, {}, tmp_path)


@pytest.mark.parametrize(
    ("code", "cause"),
    [("import time; time.sleep(600)", "was still starting after"), ("", "could not start")],
)
def test_a_kernel_that_is_slow_to_start_is_not_called_dead(code, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(Kernel, "format_kernel_cmd", lambda *_, **__: [sys.executable, "-c", code])
    monkeypatch.setattr("tools.execute.KERNEL_TIMEOUT", 0 if code else 600)
    with pytest.raises(ValueError, match=f"was not run, because its kernel {cause}"):
        execute(ROOT / "notebooks/03_table2.ipynb", {}, tmp_path)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("stop", ["SIGTERM", "SIGHUP"])
def test_other_requests_to_stop_reach_a_target_as_ctrl_c_does(checkout, stop):
    work = "lambda: (open('started', 'w'), __import__('time').sleep(600))"
    checkout.instead_of_tools(f"from tools.isolation import CONSOLE; CONSOLE['run']({work})")
    process = checkout.start()
    while process.poll() is None and not (checkout.path / "started").exists():
        time.sleep(0.05)
    os.killpg(process.pid, getattr(signal, stop))
    said = process.communicate(timeout=60)[0]
    assert process.returncode and "discarded" in said and "Traceback" not in said


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
def test_a_run_keeps_make_clean_out_and_leaves_nothing_after_ctrl_c(checkout):
    mark = "import os; pathlib.Path('pid').write_text(str(os.getpid())); time.sleep(600)"
    checkout.only({"03_table2": SAVE.format("half") + mark})
    before, pid = checkout.outputs(), checkout.path / "notebooks/pid"
    process = checkout.start(TABLE_2)
    while process.poll() is None and not (pid.exists() and pid.read_text()):
        time.sleep(0.05)
    try:
        assert "another make is running" in checkout.make("clean", fails=True)
        assert list(checkout.path.glob("outputs/.unfinished-*/tables/half.csv"))
    finally:
        os.killpg(process.pid, signal.SIGINT)
    said = process.communicate(timeout=60)[0]
    assert process.returncode and "discarded" in said and "Traceback" not in said
    assert checkout.outputs() == before and checkout.make("clean") == ""
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such terminals")
@pytest.mark.parametrize("words", [[TABLE_2], ["test", "-j2", "TESTS=notebooks/03_table2.ipynb"]])
def test_closing_the_terminal_ends_every_worker(checkout, words):
    started = checkout.path / "started"
    checkout.only({"03_table2": f"import time; open({str(started)!r}, 'w'); time.sleep(600)"})
    checkout.without_linters()
    window, terminal = os.openpty()
    login = "import os, sys; os.login_tty(0); os.execv(sys.executable, sys.argv[1:])"
    command = [sys.executable, "-c", login, sys.executable, "make.py", *words]
    with signals_heard():
        process = subprocess.Popen(command, cwd=checkout.path, env=checkout.env, stdin=terminal)
    os.close(terminal)
    while not started.exists():
        assert process.poll() is None, os.read(window, 10_000)
        time.sleep(0.05)
    workers = psutil.Process(process.pid).children(recursive=True)
    os.close(window)
    process.wait(60)
    left = [p for p in psutil.wait_procs(workers, 60)[1] if p.status() != psutil.STATUS_ZOMBIE]
    for worker in left:
        worker.kill()
    assert len(workers) >= 2 and left == []
    assert not list(checkout.path.glob("outputs/.unfinished-*"))


@pytest.mark.skipif(os.name == "nt", reason="Windows has no read-only folders")
def test_a_read_only_checkout_says_so_and_can_write_elsewhere(checkout, tmp_path):
    if os.geteuid() == 0:  # root may write anywhere, unless it gives up that right
        checkout.prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
        if not shutil.which("setpriv") or subprocess.call([*checkout.prefix, "true"]):
            pytest.skip("root cannot be kept from writing here")
    stand_in(checkout.path / "notebooks/03_table2.ipynb", SAVE.format("a"))
    subprocess.check_call(["chmod", "-R", "a-w", checkout.path])
    try:
        for target in ("setup", "lint", "lock"):
            assert "is read-only; make a copy" in checkout.make(target, fails=True)
        checkout.make("NOTEBOOKS=3", f"OUT={tmp_path / 'elsewhere'}")
    finally:
        subprocess.check_call(["chmod", "-R", "u+w", checkout.path])
    assert (tmp_path / "elsewhere/tables/a.csv").exists()


@pytest.mark.parametrize("tool", ["reproduce", "handouts"])
def test_results_are_not_written_in_a_read_only_checkout(checkout, monkeypatch, tool):
    monkeypatch.chdir(checkout.path)
    monkeypatch.setattr(isolation, "can_write_in", lambda _: False)
    with pytest.raises(ValueError, match="is read-only; make a copy"):
        import_module(f"tools.{tool}").main(*["all", "1", "False"] * (tool == "reproduce"))


def test_a_cache_that_cannot_be_written_is_named_and_the_cure_works(checkout):
    checkout.instead_of_tools("print('ran')")
    shutil.rmtree(cache := checkout.path / isolation.CACHE, ignore_errors=True)
    cache.touch()  # not even root can write in this
    assert ".mrbcm_cache cannot be written in" in checkout.make(fails=True)
    cache.rename(checkout.path / "old-cache")
    assert checkout.make() == "ran\n"


def test_a_path_that_python_would_split_is_refused(checkout):
    checkout.path = checkout.path.rename(checkout.path.with_name(f"2026{os.pathsep}27"))
    assert "Rename that folder" in checkout.make(fails=True)
    assert "benchmark" in checkout.make("help")


def test_jupyterlab_is_let_run_as_root_only_for_root(checkout):
    (checkout.path / "jupyterlab.py").write_text("import sys; print(sys.argv[1:])")
    is_root = os.name != "nt" and os.geteuid() == 0
    assert checkout.make("lab") == f"{['--allow-root'] * is_root}\n"


def test_printed_text_is_stored_whole_however_it_was_sent():
    pieces = [("stdout", "a"), ("stdout", "b\n"), ("stderr", "c"), ("stdout", "d")]
    outputs = [v4.new_output("stream", name=name, text=text) for name, text in pieces]
    assert [output.text for output in _joined(outputs)] == ["ab\n", "c", "d"]
