"""The small module stands without the annex."""

import subprocess
import sys

import pytest

from mrbcm.__main__ import main


def test_the_papers_tables_and_make_load_none_of_the_planner():
    code = """
import sys, tools.reproduce
from mrbcm.__main__ import main
main(["--replications=2", "--seed", "5"])
print(*sys.modules)"""
    said = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "2 horizons, seed 5" in said and "207/70/23" in said
    assert "mrbcm.models" in said and "mrbcm.planner" not in said and "mrbcm.teaching" not in said


def test_too_many_replications_are_refused_at_once():
    with pytest.raises(SystemExit, match="1,000,000,000, and the limit here is 250,000"):
        main(["--replications", "1e9"])
