"""None of the user's settings reaches a notebook, and neither make nor a shell is needed."""

import json
import sys
from pathlib import Path

import pytest

from tests.checkout import Checkout, stand_in

LOOK = """
import json, locale, pathlib, sys, matplotlib, mrbcm, openpyxl
seen = {
    "python": sys.prefix,
    "mrbcm": mrbcm.__file__,
    "openpyxl": openpyxl.__version__,
    "style": [matplotlib.rcParams[key] for key in ("text.usetex", "font.size", "lines.linewidth")],
    "ipython": "started_up" in dir(),
    "asserts": __debug__,
    "encoding": locale.getpreferredencoding().lower(),
}
pathlib.Path("~/seen.json").expanduser().write_text(json.dumps(seen))
"""
ANOTHER_KERNEL = json.dumps({"argv": ["no-such-python"], "display_name": "?", "language": "python"})
SETTINGS = {
    "mpl/matplotlibrc": "text.usetex: True",
    "home/.config/matplotlib/matplotlibrc": "font.size: 30",
    "my cøpy 酒店/notebooks/matplotlibrc": "lines.linewidth: 9",
    "home/.ipython/profile_default/startup/style.py": "started_up = True",
    "startup.py": "started_up = True",
    "libraries/openpyxl.py": "__version__ = 'theirs'",
    "libraries/mrbcm.py": "",
    "jupyter/kernels/python3/kernel.json": ANOTHER_KERNEL,
    "home/.local/share/jupyter/kernels/python3/kernel.json": ANOTHER_KERNEL,
}
VARIABLES = {
    "HOME": "home",
    "USERPROFILE": "home",
    "MATPLOTLIBRC": "mpl",
    "MPLCONFIGDIR": "mpl",
    "PYTHONSTARTUP": "startup.py",
    "PYTHONPATH": "libraries",
    "JUPYTER_PATH": "jupyter",
    "PATH": "nothing",
}


@pytest.fixture(scope="module")
def theirs(tmp_path_factory):
    """A checkout on a machine with all those settings, an ASCII console and an empty PATH."""
    folder = tmp_path_factory.mktemp("theirs")
    checkout = Checkout(folder)
    for name, text in SETTINGS.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    checkout.env |= {name: str(folder / place) for name, place in VARIABLES.items()}
    checkout.env |= {"PYTHONOPTIMIZE": "1", "PYTHONIOENCODING": "ascii", "PYTHONUTF8": "0"}
    checkout.env |= {"LC_ALL": "C", "PYTEST_ADDOPTS": "--no-such-option"}
    checkout.only({"03_table2": LOOK})
    return checkout


def run(theirs, *words):
    """What make says, and what the notebook that it runs sees."""
    (file := theirs.path.parent / "home/seen.json").unlink(missing_ok=True)
    return theirs.make(*words), json.loads(file.read_text())


@pytest.fixture(scope="module")
def under_papermill(theirs):
    save = "(t := pathlib.Path(output_dir, 'tables')).mkdir()"
    save += "; (t / 'plan_levels.csv').write_text('1')"
    stand_in(theirs.path / "notebooks/08_plan.ipynb", LOOK, save)
    return run(theirs, "plan", "FILE=examples/hotel.csv", "CAPACITY=9", "OUT=“±”")


@pytest.fixture(scope="module")
def under_nbval(theirs):
    theirs.without_linters()
    return run(theirs, "test", "-j1", "TESTS=notebooks/03_table2.ipynb")


@pytest.fixture(params=["under_papermill", "under_nbval"])
def seen(request):
    return request.getfixturevalue(request.param)[1]


def test_the_code_is_this_checkouts(seen, theirs):
    assert Path(seen["mrbcm"]).is_relative_to(theirs.path.resolve())


def test_pythonpath_does_not_override_the_lock(seen):
    assert seen["openpyxl"] != "theirs"


def test_another_kernel_is_not_used(seen):
    assert seen["python"] == sys.prefix


def test_no_matplotlibrc_is_obeyed(seen):
    assert seen["style"] == [False, 10, 1.5]


def test_no_startup_file_is_run(seen):
    assert not seen["ipython"]


def test_asserts_run_and_text_is_utf_8(seen):
    assert seen["asserts"] and seen["encoding"] == "utf-8"


def test_planning_needs_no_make_and_no_special_console(theirs, under_papermill):
    said, _ = under_papermill
    assert "report.html" in said and said.isascii()
    assert (theirs.path / "“±”/report.html").exists()
