"""The package as it is installed elsewhere, and the files that describe it."""

import doctest
import os
import re
import site
import subprocess
import sys
import tomllib
from itertools import product

import yaml
from packaging.requirements import Requirement

import mrbcm
from tests.oracles import ROOT
from tools.environment import LOCK
from tools.launcher import TARGETS

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
LOCKED = [Requirement(line) for line in (ROOT / LOCK).read_text("utf-8").splitlines()]
MACHINES = [
    {
        "python_full_version": f"3.{minor}.1",
        "sys_platform": system,
        "os_name": "nt" if system == "win32" else "posix",
        "platform_machine": processor,
        "platform_python_implementation": "CPython",
        "implementation_name": "cpython",
    }
    for minor in range(11, 17)
    for system, processor in [
        ("linux", "x86_64"),
        ("win32", "AMD64"),
        ("darwin", "arm64"),
        ("darwin", "x86_64"),
    ]
]


def needs(extras):
    """What the package with some extras asks for."""
    texts = PROJECT["dependencies"] + [text for extra in extras for text in EXTRAS[extra]]
    for need in map(Requirement, texts):
        yield from needs(need.extras) if need.name == "mrbcm" else [need]


def test_every_requirement_has_a_floor_and_one_locked_version_above_it():
    assert not any(pin.url for pin in LOCKED)
    for need, machine in product(set(needs(EXTRAS)), MACHINES):
        assert [part.operator for part in need.specifier] == [">="]
        pins = [pin for pin in LOCKED if pin.name == need.name]
        ((pinned,),) = [p.specifier for p in pins if not p.marker or p.marker.evaluate(machine)]
        assert pinned.operator == "==" and pinned.version in need.specifier


def test_make_installs_none_of_the_heavy_tools():
    def brings(name):
        its = {k: EXTRAS if t.extras == "all" else t.extras.split() for k, t in TARGETS.items()}
        return {target for target in its if name in {need.name for need in needs(its[target])}}

    assert "all" in brings("papermill")
    assert not any("all" in brings(name) for name in ("sphinx", "playwright", "mypy", "jupyterlab"))
    assert brings("typst") == {"slides", "article", "book", "test", "setup"}


def test_the_conda_environment_takes_its_versions_from_the_lock():
    python, *_, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    assert re.fullmatch(r"python=3\.\d+", python)
    constraint, package, *names = pip["pip"]
    assert constraint == f"-c {LOCK}" and set(names) <= {pin.name for pin in LOCKED}
    assert set(re.fullmatch(r"-e \.\[(.*)\]", package)[1].split(",")) <= set(EXTRAS)


def test_the_citation_has_this_version():
    assert (
        yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == PROJECT["version"]
    )


def test_the_readme_example_runs():
    result = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_the_reference_has_every_public_name():
    reference = (ROOT / "docs/reference.md").read_text("utf-8")
    assert [name for name in mrbcm.__all__ if f"mrbcm.{name}" not in reference] == []


COMMANDS = """
import runpy, sys
sys.path += {}
for words in {}:
    sys.argv[1:] = words
    runpy.run_module("mrbcm", None, "__main__")
"""


def files_in(package):
    files = [path for path in package.rglob("*.*") if path.suffix != ".pyc"]
    return {path.relative_to(package): path.read_bytes() for path in files}


def test_installed_elsewhere_it_prints_the_tables_and_plans(checkout, tmp_path):
    def run(*command, cwd=tmp_path):
        env = checkout.env | {"PIP_CONFIG_FILE": os.devnull}
        return subprocess.check_output(command, cwd=cwd, env=env, text=True, errors="replace")

    who = "-c user.name=test -c user.email=test@example.com -c commit.gpgsign=0"
    for words in ("init", "add .", f"{who} commit -m Test"):
        run("git", *words.split(), cwd=checkout.path)
    manual = (ROOT / "docs/running.md").read_text("utf-8")
    cell = re.search(r'^%pip install "(.*)"$', manual, re.M)[1]

    # The manual's cell for Colab gives every file of the package.
    options = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile"]
    source = cell.replace("ADDRESS", checkout.path.as_uri())
    run(sys.executable, "-m", "pip", "install", *options, "--target", "installed", source)
    assert files_in(tmp_path / "installed/mrbcm") == files_in(checkout.path / "mrbcm")

    # -S leaves out the link to this checkout, while the libraries stay in reach.
    paths = [str(tmp_path / "installed"), *site.getsitepackages()]
    tables = ["--replications", "20"]
    plan = [str(ROOT / "examples/workshop.csv"), "--capacity", "40", "--replications", "200"]
    text = run(sys.executable, "-I", "-S", "-c", COMMANDS.format(paths, [tables, plan]))
    assert "215/65/20" in text and "Table 3" in text and "Average" in text
    assert "Booking limit" in text
