"""The README: its findings against the tables that they rest on, and its plain commands."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import nbformat

from tests.oracles import ROOT, prose, saved
from tools.chapters import CHAPTERS, PARTS
from tools.launcher import TARGETS
from tools.lessons import title

TEXT, MODELS = prose("README.md"), ["MRBCMa", "MRBCMb", "MRBCMc"]


def test_the_models_gains_and_shares():
    ladder = saved("ladder")
    gain = ladder["gain_percent"][ladder["policy"].isin(MODELS)]
    share = ladder.groupby("policy")["share"].mean()
    assert gain.min() > 0 and f"earn {gain.min():.0f}% to {gain.max():.0f}% more" in TEXT
    assert f"that is {share[MODELS].min():.0%} to {share[MODELS].max():.0%} of" in TEXT
    assert f"gets {share['MeanDemand']:.0%}, and the textbooks' EMSR-b {share['EMSRb']:.0%}" in TEXT
    rule = saved("clock_shares").query("forecast == 'True'")["BudgetRatio"]
    assert f"budget ratio, gets {rule.mean():.1f}%" in TEXT


def test_table_3():
    table = saved("table3", index_col=["case", "method"])
    short = 1 - table["paper"] / table["exact"]
    assert short.min() > 0 and f"too low by up to {short.max():.1%}" in TEXT
    miss = (saved("table3_reconstructed")["revenue"] / table["paper"].to_numpy() - 1).abs()
    assert f"all {len(miss)} cells to within 0.2%" in TEXT and miss.max() < 0.002
    printed, exact = (table[column].unstack()[MODELS] for column in ("paper", "exact"))
    assert "ranks first is last" in TEXT and printed.idxmax(axis=1).equals(exact.idxmin(axis=1))


def test_the_hotel():
    gains = saved("bookings_summary", index_col=0).filter(like="All")
    half, _, five_sixths = gains.loc["MRBCMa"]
    assert f"gains {half:.1f}% with rooms for half the demand, and {five_sixths:.1f}% with" in TEXT
    assert (gains.loc["MeanDemand"] - gains.loc["MRBCMa"]).abs().max() < 0.5
    designs = saved("bookings").query("policy == 'MRBCMa' and rival == 'FCFS'")
    half, _, five_sixths = designs.groupby("share")["difference"].median()
    assert f"the medians are {half:.1f}% and {five_sixths:.1f}%" in TEXT


def test_the_contents_follow_the_book_and_the_links_lead_somewhere():
    listed = re.findall(r"\[(\d+\. [^]]+)\]\((\S+?)\)", TEXT)
    titles = [title(nbformat.read(ROOT / path, 4)) for path in CHAPTERS]
    assert listed == list(zip(titles, map(Path.as_posix, CHAPTERS), strict=True))
    assert [k for numbers in PARTS.values() for k in numbers] == list(range(len(CHAPTERS)))
    assert [link for link in re.findall(r"\]\(([^)#]+)", TEXT) if not (ROOT / link).exists()] == []


def test_the_two_plain_commands_run_as_written(checkout):
    first_screen = (ROOT / "README.md").read_text("utf-8").split("\n## ")[0]
    commands = re.findall(r"^(?:papermill|pytest) \S+ .*ipynb.*", first_screen, re.M)
    table = checkout.path / "outputs/tables/table2.csv"
    table.unlink()
    env = checkout.env | {"PYTHONPATH": str(checkout.path)}  # for want of `make setup`
    for program, *words in map(shlex.split, commands):
        program = shutil.which(program, path=env["PATH"])
        subprocess.run([program, *words], cwd=checkout.path, env=env, check=True)
    assert table.read_bytes() == (ROOT / "outputs/tables/table2.csv").read_bytes()

    opening = (ROOT / "Makefile").read_text("utf-8").split("PYTHON")[0]
    assert len(commands) == 2 and all(command in opening for command in commands)
    assert set(TARGETS) - {"all"} <= set(re.findall(r"\w+", opening))
