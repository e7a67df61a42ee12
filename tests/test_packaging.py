"""The package as it is installed elsewhere, and the files that describe it."""

import doctest
import re
import site
import subprocess
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

import mrbcm
from tests.oracles import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
LOCKED = dict(re.findall(r"^([\w-]+)==(\S+)", (ROOT / "requirements.lock").read_text(), re.M))


def test_the_lock_satisfies_every_requirement():
    for text in [*PROJECT["dependencies"], *(name for extra in EXTRAS.values() for name in extra)]:
        assert LOCKED[Requirement(text).name] in Requirement(text).specifier


def test_the_conda_environment_takes_its_versions_from_the_lock():
    pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"][-1]["pip"]
    needed = {Requirement(text).name for text in PROJECT["dependencies"] + EXTRAS["notebooks"]}
    assert pip[0] == "-c requirements.lock" and needed <= set(pip[1:-1]) <= set(LOCKED)


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == PROJECT["version"]


def test_the_readme_example_runs():
    result = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_the_reference_has_every_public_name():
    reference = (ROOT / "docs/reference.md").read_text()
    assert [name for name in mrbcm.__all__ if f"mrbcm.{name}" not in reference] == []


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_installed_elsewhere_it_prints_the_tables_and_plans(checkout, tmp_path, source):
    def run(*command, cwd=tmp_path):
        return subprocess.check_output(command, cwd=cwd, text=True, stderr=subprocess.STDOUT)

    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    (checkout.path / ".venv").unlink()
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", *offline, checkout.path)
        (package,) = tmp_path.glob("*.whl")
    else:
        who = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.com",
            "-c",
            "commit.gpgsign=0",
        ]
        for git in (["init"], ["add", "."], [*who, "commit", "-m", "Test"]):
            run("git", *git, cwd=checkout.path)
        package = "git+" + checkout.path.as_uri()
    run(sys.executable, "-m", "pip", "install", *offline, "--target", "installed", package)

    # -S leaves out the link to this checkout, while the libraries stay in reach.
    paths = [str(tmp_path / "installed"), *site.getsitepackages()]
    start = f"import sys, runpy; sys.path += {paths!r}; runpy.run_module('mrbcm', None, '__main__')"
    text = run(sys.executable, "-I", "-S", "-c", start)
    assert "215/65/20" in text and "Table 3" in text and "Average" in text
    plan = [ROOT / "examples/workshop.csv", "--capacity", "40"]
    assert "Booking limit" in run(sys.executable, "-I", "-S", "-c", start, *plan)
