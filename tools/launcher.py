"""The targets: the variables that each takes, the packages that it needs, and what it runs."""

import argparse
import io
import os
import re
import shutil
import sys
import tomllib
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from tools import edits, environment, locks
from tools.isolation import CACHE, CONSOLE, ROOT, call, isolated, unsteered, writable

EXECUTED = re.compile(r"(\./)?outputs[/\\]notebooks[/\\]\w+\.ipynb")
CHAPTERS = "run algebra bookings"
LINT = "ruff check .; ruff format --check .; mypy; tools eslint"
KERNEL_TIMEOUT = 600  # seconds to start; the usual 60 are too few for a first run on a slow laptop
PYTEST = "pytest --nbval --nbval-current-env --numprocesses {workers} {tests}"
PYTEST += f" --nbval-kernel-startup-timeout {KERNEL_TIMEOUT}"


@dataclass(frozen=True)
class Target:
    """`extras` are pyproject's. `steps` are modules to run with them, between semicolons."""

    purpose: str
    extras: str = ""
    steps: str = ""
    takes: str = ""


TARGETS = {
    "all": Target(
        "Run the notebooks, and write the tables and figures to outputs/",
        CHAPTERS,
        "tools reproduce all {jobs} {force} {files}",
        "SCENARIOS POLICIES CAPACITY REPLICATIONS SEED NOTEBOOKS OUT",
    ),
    "setup": Target("Install everything in .venv, from the lock file", "all"),
    "test": Target("Lint, test, and check every notebook", "all", f"{LINT}; {PYTEST}", "TESTS"),
    "lint": Target("Only ruff, mypy and ESLint", "run lint", LINT),
    "baseline": Target(
        "Accept today's outputs as the ones that nbval expects",
        CHAPTERS,
        "tools reproduce baseline {jobs} {force}",
    ),
    "plan": Target(
        "Report on your own classes: make plan FILE=classes.csv CAPACITY=120",
        "run report",
        "tools plan",
        "FILE CAPACITY ARRIVALS NESTING POLICY COLUMN PERIODS REPLICATIONS SEED "
        "ENCODING DECIMAL SHEET OUT",
    ),
    "book": Target("Build the site in outputs/book", "run book handouts typeset", "tools book"),
    "slides": Target("Typeset outputs/slides.pdf", "typeset", "tools typeset slides"),
    "article": Target("Typeset outputs/article.pdf", "typeset", "tools typeset article"),
    "handouts": Target(
        'Write students\' copies and their keys: make handouts SEED="1 2 3"',
        "run handouts",
        "tools handouts",
        "NOTEBOOKS SEED OUT",
    ),
    "game": Target(
        "Write the booking game as one page, outputs/game.html",
        "run",
        "tools game",
        "FILE CAPACITY OUT",
    ),
    "quiz": Target(
        'Write questions for Moodle and Canvas: make quiz NOTEBOOKS="0 1" SEED=4711',
        "run quiz",
        "tools quiz",
        "NOTEBOOKS SEED VARIANTS OUT",
    ),
    "lab": Target("Open the notebooks in JupyterLab", "notebooks bookings", "jupyterlab {root}"),
    "benchmark": Target("Time the package against C", "run", "tests.benchmark {full}", "FULL"),
    "lowest": Target("Run the tests on the lowest versions, which are Colab's", takes="TESTS"),
    "conda": Target("Build environment.yml with conda, mamba or micromamba, and check a chapter"),
    "lock": Target("Bring requirements.lock in line with pyproject.toml"),
    "clean": Target("Remove the executed notebooks and the site; keep tables, runs and plans"),
    "help": Target("List the targets"),
}
VARIABLES = {name for target in TARGETS.values() for name in target.takes.split()}


def variables(goals: list[str], typed: dict[str, str]) -> dict[str, str]:
    """The variables that were typed, and those that the shell holds, which are announced."""
    takes = sorted({name for goal in goals for name in TARGETS[goal].takes.split()} | {"PYTHON"})
    if unknown := [name for name in typed if name not in takes]:
        raise ValueError(f"Unknown variable {unknown[0]}; this target takes {' '.join(takes)}")
    shell = {name: os.environ[name] for name in takes if os.environ.get(name) and name not in typed}
    if shell:
        print("From the shell's environment:", ", ".join(f"{k}={v}" for k, v in shell.items()))
    given = typed | shell
    if Path.cwd().resolve() != ROOT:  # a path means what it meant where it was typed
        is_file = re.search(r"[./\\]", given.get("SCENARIOS", ""))  # and not names from Table 1
        names = ["FILE", "OUT", "SCENARIOS"] if is_file else ["FILE", "OUT"]
        paths = {name: Path(given[name]) for name in names if given.get(name)}
        given |= {name: str(path.expanduser().absolute()) for name, path in paths.items()}
    return given


def run(python: str | Path, steps: str, given: dict[str, str]) -> None:
    """Run some steps, which see the given variables and no others."""
    with isolated(lab=steps.startswith("jupyterlab")) as settings:
        env = {name: value for name, value in settings.items() if name not in VARIABLES}
        env |= {f"MRBCM_{name}": given.get(name, "") for name in VARIABLES}
        if steps.startswith("tools"):  # these speak to the user, on whatever console it is
            env["PYTHONIOENCODING"] = f"{sys.stdout.encoding}:replace"
        for step in filter(None, steps.split("; ")):
            if step != steps:
                print(step)
            call([python, "-m", *step.split()], env)


def lowest(base: str) -> Path:
    """A new environment with each dependency at its floor, and with Arrow, as in Colab."""
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    lists = [project["dependencies"], *project["optional-dependencies"].values()]
    # Backwards, so that of two floors for one package, the first counts.
    pairs = dict(text.split(">=") for texts in lists[::-1] for text in texts if ">=" in text)
    floors = [f"{name}=={floor}" for name, floor in pairs.items()]
    shutil.rmtree(CACHE / "lowest", ignore_errors=True)
    pip = environment.create(CACHE / "lowest", base)
    python = environment.python_in(CACHE / "lowest")
    wheels = ["--python", str(python), "--only-binary=:all:", *floors, "pyarrow"]
    environment.fetch(python, pip, *environment.UV_INSTALL, *wheels)
    return python


def lock(base: str) -> None:
    """Resolve every extra for every system. A version that the lock has stays, if it can."""
    how = "--all-extras --universal --python-version 3.11 --fork-strategy fewest --no-annotate"
    command = f"uv pip compile pyproject.toml {how} --no-header --output-file {environment.LOCK}"
    with environment.installer(base) as (helper, pip):
        # Only the main index: a local one may have wheels for this machine alone.
        main_index: environment.Settings = pip | {"extra_index_urls": [], "find_links": []}
        environment.fetch(helper, main_index, *command.split())


def conda() -> None:
    """Build environment.yml, see that `make` would use it as it is, and check Table 2 there."""
    programs = [*map(shutil.which, ("micromamba", "mamba", "conda")), os.environ.get("CONDA_EXE")]
    if not (program := next(filter(None, programs), None)):
        raise ValueError("none of micromamba, mamba and conda is on the PATH")
    folder = writable(CACHE).absolute() / "conda"
    shutil.rmtree(folder, ignore_errors=True)
    create = ["env", "create", "--yes", "--quiet", "--file", "environment.yml"]
    call([program, *create, "--prefix", folder], unsteered() | {"PIP_USER": "0"}, installs=True)
    python = folder / ("python.exe" if os.name == "nt" else "bin/python")
    if not environment.holds(python, "notebooks bookings handouts"):
        raise ValueError("environment.yml does not give the locked packages")
    run(python, PYTEST.format(workers=0, tests="notebooks/03_table2.ipynb"), {})


def clean() -> None:
    """Remove what can be made again and is not committed."""
    with locks.cleaning():
        edits.remove(Path("outputs/notebooks"))
        edits.remove(Path("outputs/book"))
        for folder in [CACHE / "lowest", CACHE / "conda", *Path("outputs").glob(".unfinished-*")]:
            shutil.rmtree(folder, ignore_errors=True)


def show_help() -> None:
    """List the targets and their variables."""
    for name, target in TARGETS.items():
        print(f"{name:11}{target.purpose}")
    print()
    for name, target in TARGETS.items():
        if target.takes:
            print(f"{f'make {name} takes:'.replace(' all', ''):22}{target.takes}")
    print("\nEvery target takes PYTHON. With no make, type `python make.py` in its place.")


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def make() -> None:
    """Make each goal in turn."""
    parser = argparse.ArgumentParser(prog="python make.py", epilog="`help` lists the targets.")
    parser.add_argument("words", nargs="*", metavar="TARGET or VARIABLE=value")
    parser.add_argument("-B", action="store_true", help="run even notebooks that are up to date")
    parser.add_argument("-j", type=int, metavar="N", help="use N cores, and not all of them")
    options = parser.parse_intermixed_args()
    typed = dict(word.split("=", 1) for word in options.words if "=" in word)
    asked = [word for word in options.words if "=" not in word] or ["all"]
    files = [word for word in asked if EXECUTED.fullmatch(word)]
    goals = list(dict.fromkeys("all" if word in files else word for word in asked))
    if unknown := [goal for goal in goals if goal not in TARGETS]:
        raise ValueError(f"there is no target {unknown[0]}; choose from {' '.join(TARGETS)}")
    # A file target is one of the paper's results, so it takes no parameters.
    given = variables([word for word in asked if word not in files], typed)
    os.chdir(ROOT)
    python = given.get("PYTHON", "")
    jobs = max(1, options.j or min(cores(), 10))  # more would only wait for the slowest chapter
    blanks = {
        "force": options.B,
        "full": "--full" * (given.get("FULL", "") not in ("", "0")),
        "jobs": jobs,
        # One to spare, since tests often wait. With none, pytest does the work itself.
        "workers": jobs + (not options.j) if jobs > 1 else 0,
        "files": "" if "all" in asked else " ".join(files),
        "tests": given.get("TESTS") or "notebooks tests mrbcm",
        # In a container there is often no other user. The server still asks for its token.
        "root": "--allow-root" * (hasattr(os, "geteuid") and os.geteuid() == 0),
    }
    own = {
        "lowest": lambda: run(lowest(python or sys.executable), PYTEST.format(**blanks), {}),
        "lock": lambda: lock(python or sys.executable),
        "conda": conda,
        "clean": clean,
        "help": show_help,
    }
    if os.pathsep in str(ROOT) and not {"clean", "help"}.issuperset(goals):
        raise ValueError(
            f'{ROOT} has a "{os.pathsep}" in it, which Python takes for the end of a path. '
            "Rename that folder, or move the project"
        )
    for goal, target in ((goal, TARGETS[goal]) for goal in goals):
        # JupyterLab may stay open for days, and writes nothing that `make clean` removes.
        with nullcontext() if goal in ("clean", "help", "lab") else locks.working():
            if goal in own:
                own[goal]()
            else:
                if "ruff" in target.steps:  # the linters and the tests keep their caches here
                    writable(CACHE)
                ready = environment.ready(python, target.extras, goal == "setup")
                its_own = {name: given[name] for name in target.takes.split() if name in given}
                run(ready, target.steps.format(**blanks), its_own)


def main() -> None:
    """Fail in one line, on any console."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    CONSOLE["run"](make)
