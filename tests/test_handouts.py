"""The groups' folders and the teacher's keys."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from copy import deepcopy
from importlib import metadata

import nbformat
import pytest
from markdown_it import MarkdownIt
from nbformat import v4

from mrbcm.teaching import Exercises
from mrbcm.teaching.exercises import ANSWERS
from tests.checkout import run_target
from tools import handouts, lessons, solutions
from tools.command import tagged
from tools.environment import python_in

BOOK = lessons.chosen()


def hand_out(folder, **variables):
    return run_target(handouts, folder, **variables)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return hand_out(tmp_path_factory.mktemp("handouts"), SEED="5 6")


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    return hand_out(tmp_path_factory.mktemp("week"), SEED="5", NOTEBOOKS="1, 00")


def answered(notebook, key):
    """A handout with the key's answers in place of the dots."""
    for cell in notebook.cells:
        if asked := re.match(r'answer = \.\.\.\nexercises.check\("(.*)"', cell.source):
            answer = re.search(rf"\*\*{asked[1]}\b.*?\*\*Answer: (.*?)\*\*", key, re.S)[1]
            cell.source = cell.source.replace("...", answer)
    return notebook


def local_links(markdown):
    links = re.findall(r'<a href="([^"]*)"', MarkdownIt().render(markdown))
    return {link for link in links if "://" not in link}


@pytest.mark.parametrize("seed", [5, 6])
def test_a_group_has_its_own_numbers_and_no_solutions(folder, seed):
    assert Exercises(5).case != Exercises(6).case
    group = folder / f"group-{seed}"
    (wheel,) = group.glob("*.whl")
    assert {path.name for path in group.iterdir()} == {*BOOK, wheel.name, "README.md"}
    readme = (group / "README.md").read_text("utf-8")
    assert f'"{wheel.name}[notebooks,bookings]"' in readme
    with zipfile.ZipFile(wheel) as package:
        assert all(name.startswith("mrbcm") for name in package.namelist())
        packed = "".join(package.read(name).decode() for name in package.namelist())
    for name, chapter in BOOK.items():
        copy = nbformat.read(group / name, 4)
        nbformat.validate(copy)
        text = "\n".join(cell.source for cell in copy.cells)
        for left in ("<summary>Solution", "Exercises(seed=0", "exercises.add", "make lab"):
            assert left not in text, name
        for solution in (cell.source for cell in chapter.cells if tagged(cell, "solution")):
            assert solution.split("\n\n")[1] not in text + packed
        assert f"Exercises(seed={seed})" in text or "exercises.check" not in text


def test_the_key_passes_each_answer_cell_with_no_other_cell_but_the_numbers(folder, capsys):
    key = (folder / "keys/group-5.md").read_text("utf-8")
    for name in BOOK:
        names = {"Exercises": Exercises}
        for cell in answered(nbformat.read(folder / "group-5" / name, 4), key).cells:
            if tagged(cell, "exercise-numbers") or cell.id.endswith("-answer"):
                exec(cell.source, names)
    assert capsys.readouterr().out == "Right.\n" * len(ANSWERS)


@pytest.mark.parametrize("which", ["folder", "week"])
def test_no_link_is_dead(which, request):
    folder = request.getfixturevalue(which)
    assert not local_links((folder / "keys/group-5.md").read_text("utf-8"))
    links, group = set(), folder / "group-5"
    for path in group.glob("*.ipynb"):
        for cell in nbformat.read(path, 4).cells:
            shown = [
                out.get("data", {}).get("text/markdown", "") for out in cell.get("outputs", [])
            ]
            links |= local_links(cell.source if cell.cell_type == "markdown" else "\n".join(shown))
    assert links and [link for link in links if not (group / link.split("#")[0]).exists()] == []


def test_only_links_to_missing_files_become_text():
    kept = "[a](a.ipynb#x) [b](https://b.org/c.md) ![c](attachment:c.png) `f[0](x)`"
    assert (
        handouts.unlinked(f"{kept} [d](../d.md#e) [e\nf](e.ipynb)", ["a.ipynb"]) == f"{kept} d e\nf"
    )


def test_a_week_has_its_chapters_alone(week):
    assert [path.name for path in sorted(week.glob("*/*.ipynb"))] == list(BOOK)[:2]
    assert re.findall(r"^## (\d+)\.", (week / "keys/group-5.md").read_text("utf-8"), re.M) == [
        "0",
        "1",
    ]
    assert "bookings" not in (week / "group-5/README.md").read_text("utf-8")


@pytest.mark.skipif(metadata.version("ipywidgets") < "8", reason="JupyterLab needs ipywidgets 8")
def test_a_student_installs_as_the_readme_says_and_runs_a_chapter(week, tmp_path):
    group = shutil.copytree(week / "group-5", tmp_path / "group")
    readme = (group / "README.md").read_text("utf-8")
    venv.create(tmp_path / "venv")
    python = python_in(tmp_path / "venv")
    (packages,) = (tmp_path / "venv").rglob("site-packages")
    # The libraries stand installed already, so that no index is needed. The package does not.
    for library in metadata.distributions(path=[sysconfig.get_path("purelib")]):
        if library.name != "mrbcm":
            info = (
                tmp_path
                / "libraries"
                / f"{library.name.replace('-', '_')}-{library.version}.dist-info"
            )
            info.mkdir(parents=True)
            (info / "METADATA").write_text(library.read_text("METADATA"), "utf-8")
    (packages / "libraries.pth").write_text(str(tmp_path / "libraries"))
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    pip, *words = shlex.split(re.search(r"Install: `(.*)`", readme)[1])
    command = [sys.executable, "-m", pip, "--python", python, *words, "--no-index"]
    done = subprocess.run(command, cwd=group, env=env, capture_output=True, text=True)
    assert done.returncode == 0 and "does not provide the extra" not in done.stderr, done.stderr
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))

    first = group / re.search(r"open `(.*)`", readme)[1]
    chapter = answered(nbformat.read(first, 4), (week / "keys/group-5.md").read_text("utf-8"))
    chapter.cells.append(v4.new_code_cell("import mrbcm\nprint(mrbcm.__file__)"))
    nbformat.write(chapter, first)
    env["JUPYTER_DATA_DIR"] = str(tmp_path)  # which has no kernel of the user's
    subprocess.run([python, "-m", "papermill", first, first], cwd=group, env=env, check=True)
    cells = nbformat.read(first, 4).cells
    said = [out.get("text") for cell in cells for out in cell.get("outputs", [])]
    assert said.count("Right.\n") >= 2 and str(packages) in said[-1]


def with_numbers(source):
    chapter = deepcopy(BOOK["01_problem.ipynb"])
    lessons.numbers_cell(chapter).source = f"exercises = {source}"
    return chapter


@pytest.mark.parametrize("call", ["seed=7", "seed=07", "seed = 0", "12", "seed=0 + 3", "seed=seed"])
def test_an_edited_seed_gives_way_to_the_groups(call):
    copy = handouts.handout(with_numbers(f"Exercises({call})"), 5, [])
    assert lessons.numbers_cell(copy).source == "exercises = Exercises(seed=5)"


@pytest.mark.parametrize("source", ["None", "Exercises(int('7'))", "Exercises(0); Exercises(1)"])
def test_numbers_that_cannot_be_made_the_groups_are_refused(source):
    with pytest.raises(ValueError, match=r'chapter "1\. .*" must have `exercises = '):
        handouts.handout(with_numbers(source), 5, [])


def test_a_key_never_states_the_books_answer_for_a_groups():
    def cell(source, tag):
        return v4.new_markdown_cell(source, metadata={"tags": [tag]})

    cells = [
        v4.new_markdown_cell("# 1. Title"),
        v4.new_code_cell("exercises = Exercises(seed=4)", metadata={"tags": ["exercise-numbers"]}),
        cell("**1.8** How many?", "exercise"),
        cell("```python\nprint(exercises.seed * 111)\n```", "solution"),
        cell("**1.9** And for everyone?", "exercise"),
        cell("```python\nprint(2 * 111)\n```", "solution"),
    ]
    chapter = solutions.with_answers(v4.new_notebook(cells=cells))
    assert "**444**" in chapter.cells[3].source
    key = handouts.key({"c.ipynb": chapter}, 3)
    assert "444" not in key and "**222**" in key


@pytest.mark.parametrize(
    ("name", "value"), [("NOTEBOOKS", "0 99"), ("NOTEBOOKS", ","), ("SEED", "1 x"), ("SEED", "-1")]
)
def test_a_bad_variable_is_named_and_nothing_is_written(name, value, tmp_path):
    with pytest.raises(ValueError, match=name):
        hand_out(tmp_path / "out", **{name: value})
    assert not any(tmp_path.iterdir())


def test_the_next_week_replaces_the_last_and_a_students_work_is_kept(week, tmp_path, capsys):
    group = shutil.copytree(week, tmp_path / "again") / "group-5"
    (group / "01_problem.ipynb").write_text("my work")
    hand_out(group.parent, SEED="5", NOTEBOOKS="2")
    assert sorted(path.name[:2] for path in group.glob("*.ipynb")) == ["01", "02"]
    assert "01_problem.ipynb is not in this handout" in capsys.readouterr().out
    hand_out(group.parent, SEED="5", NOTEBOOKS="1")
    (kept,) = group.parent.glob("kept/*/*")
    assert kept.read_text() == "my work" and str(kept) in capsys.readouterr().out
