"""A copy of the project, for the tests that use it as a user does."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import cache
from importlib.metadata import distributions, version
from pathlib import Path
from unittest.mock import patch

import nbformat
from nbformat import v4

from tests.oracles import ROOT
from tools import environment, isolation, launcher


def run_target(tool, folder, **variables):
    """Run a target in this process, into a folder. The environment is put back afterwards."""
    given = {f"MRBCM_{name}": value for name, value in {"OUT": str(folder), **variables}.items()}
    with patch.dict(os.environ, given):
        tool.main()
    return folder


def stand_in(path, *sources):
    """Cut a chapter down to its parameters, and give it these cells."""
    cells = [c for c in nbformat.read(path, 4).cells if "parameters" in c.metadata.get("tags", [])]
    cells += [v4.new_markdown_cell("# A stand-in"), *map(v4.new_code_cell, sources)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


@contextmanager
def signals_heard():
    """A job in the background or under nohup ignores some signals, and its children would too.

    With a handler here, a child starts with the default, as it does in a user's terminal.
    """
    before = {n: signal.signal(n, signal.default_int_handler) for n in isolation.CONSOLE["STOPS"]}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@cache
def pins():
    """A lock with the versions at hand, so that these tests can run on the lowest ones too."""
    return "".join(sorted({f"{package.name}=={package.version}\n" for package in distributions()}))


class Checkout:
    """Under an awkward path. It runs on the tests' own Python, and installs nothing."""

    def __init__(self, parent):
        self.path = parent / "my cøpy 酒店"
        made = ("book", "handouts", "plans", "runs", "dist", ".[a-fh-z]*", ".git")
        shutil.copytree(ROOT, self.path, ignore=shutil.ignore_patterns(*made))
        shutil.rmtree(self.path / "outputs/notebooks", ignore_errors=True)
        if (fonts := isolation.CACHE / "matplotlib").exists():
            shutil.copytree(fonts, self.path / fonts, ignore=shutil.ignore_patterns("*-lock"))
        (self.path / environment.LOCK).write_text(pins(), "utf-8")
        if version("ipywidgets").startswith("7."):  # Colab's, which only JupyterLab cannot use
            project = self.path / "pyproject.toml"
            project.write_bytes(re.sub(rb'"ipywidgets>=8.*?", ', b"", project.read_bytes()))
        outer = ("MRBCM_", "PIP_", "CONDA_")
        self.env = {
            name: value
            for name, value in isolation.unsteered().items()
            if not name.startswith(outer) and name not in launcher.VARIABLES
        }
        self.env["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        self.env["PIP_NO_INDEX"] = "1"
        self.env["UV_CACHE_DIR"] = str(parent / "uv")
        self.prefix = []  # a program that starts make

    def only(self, chapters):
        """Cut the study down to some stand-ins, given as {name: code}."""
        for name, source in chapters.items():
            stand_in(self.path / f"notebooks/{name}.ipynb", source)
        with (self.path / "tools/chapters.py").open("a") as file:
            file.write(f"CHAPTERS = [Path('notebooks', n + '.ipynb') for n in {list(chapters)}]\n")

    def instead_of_tools(self, source):
        """Run this code in place of any target's own, which takes seconds to import."""
        (self.path / "tools/__main__.py").write_text(source, "utf-8")

    def without_linters(self):
        """They have run already, on the real checkout."""
        file = self.path / "tools/launcher.py"
        file.write_bytes(re.sub(rb"(?m)^LINT = .*", b'LINT = ""', file.read_bytes()))

    def start(self, *arguments):
        """Start make, or make.py where there is none."""
        make = os.name != "nt" and shutil.which("make", path=self.env["PATH"])
        command = [make, *arguments] if make else [sys.executable, "make.py", *arguments]
        with signals_heard():
            return subprocess.Popen(
                [*self.prefix, *command],
                cwd=self.path,
                env=self.env,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                start_new_session=True,
            )

    def make(self, *arguments, fails=False):
        process = self.start(*arguments)
        try:
            said = process.communicate(timeout=500)[0]
        finally:
            process.terminate()
        assert bool(process.returncode) == fails and "Traceback" not in said, said
        return said

    def outputs(self):
        """Every file under outputs/, with its bytes."""
        files = [path for path in (self.path / "outputs").rglob("*") if path.is_file()]
        return {path.relative_to(self.path).as_posix(): path.read_bytes() for path in files}
