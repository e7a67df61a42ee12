"""No target loses an edit, whenever it was made and whatever the file's time says."""

import io
import os
import shutil
import subprocess
from base64 import b64decode, b64encode
from pathlib import Path

import nbformat
import pytest
from nbformat import v4
from PIL import Image

from tests.checkout import stand_in
from tools import edits, launcher, locks, reproduce
from tools.command import deliver

NOTEBOOK = "notebooks/03_table2.ipynb"
EDIT_ITSELF = """
import pathlib
file = pathlib.Path("03_table2.ipynb")
file.write_text(file.read_text().replace("A stand-" + "in", "My " + "edit"))
"""


@pytest.fixture
def make(checkout, monkeypatch):
    """`make` or `make baseline` on one chapter, without the seconds that a new Python takes."""
    monkeypatch.chdir(checkout.path)
    monkeypatch.setattr(reproduce, "CHAPTERS", [Path(NOTEBOOK)])
    return lambda goal: reproduce.main(goal, "1", "False")


def test_baseline_keeps_an_edit_made_during_the_run(checkout, make):
    stand_in(NOTEBOOK, EDIT_ITSELF)
    with pytest.raises(ValueError, match="changed during the run; type `make baseline`"):
        make("baseline")
    assert "My edit" in (checkout.path / NOTEBOOK).read_text()
    make("baseline")
    notebook = nbformat.read(checkout.path / NOTEBOOK, 4)
    assert notebook.cells[-2].source == "# My edit" and notebook.cells[-1].execution_count


def test_baseline_keeps_an_edit_with_an_old_time_and_its_metadata(checkout, make):
    stand_in(NOTEBOOK, "1")
    with pytest.MonkeyPatch.context() as patch:  # only the record of this run matters
        patch.setattr(reproduce, "execute", lambda path, *_: nbformat.read(path, 4))
        make("all")
    stand_in(file := checkout.path / NOTEBOOK, "6 * 7")
    notebook = nbformat.read(file, 4)
    notebook.metadata.title = "Mine"
    notebook.cells[-1].metadata = metadata = {"editable": False, "slideshow": {"slide_type": "-"}}
    solution = v4.new_markdown_cell("```python\nprint(5 * 9)\n```", metadata={"tags": ["solution"]})
    notebook.cells.insert(1, solution)
    nbformat.write(notebook, file)
    os.utime(file, (0, 0))
    make("baseline")
    notebook = nbformat.read(file, 4)
    assert notebook.cells[-1].outputs[0].data["text/plain"] == "42"
    assert notebook.metadata.title == "Mine" and notebook.cells[-1].metadata == metadata
    assert notebook.cells[1].source.endswith("this gives **45**.")  # and states a solution's answer


@pytest.fixture
def result(tmp_path, monkeypatch):
    """A file that make has written."""
    monkeypatch.chdir(tmp_path)
    deliver(file := Path("outputs/notebooks/a.ipynb"), b"first")
    return file


def kept():
    return sorted(file.read_bytes() for file in Path().rglob("kept/*"))


def test_each_edit_to_a_result_is_kept_and_nothing_else(result):
    deliver(result, b"second")
    assert kept() == []
    for edit in (b"mine", b"mine too"):
        result.write_bytes(edit)
        deliver(result, b"third")
    assert kept() == [b"mine", b"mine too"] and result.read_bytes() == b"third"


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_a_result_that_git_has_is_not_an_edit(result):
    result.write_bytes(b"as it was cloned")
    for words in (["init"], ["add", "--force", result]):
        subprocess.run(["git", *words], check=True, capture_output=True)
    deliver(result, b"second")
    assert kept() == []


def test_clean_removes_only_what_make_wrote(result):
    deliver(Path("outputs/book/docs/a.html"), b"page")
    (mine := result.with_name("mine.ipynb")).write_text("mine")
    launcher.clean()
    assert sorted(Path("outputs").rglob("*")) == [mine.parent, mine]
    assert edits.edited([mine]) == [mine]


@pytest.mark.skipif(os.name == "nt", reason="Windows lets few users make links")
def test_clean_leaves_a_link_to_a_folder_and_what_is_in_that(result):
    for name in ("empty", "full"):
        Path(name).mkdir()
        result.with_name(name).symlink_to(Path(name).absolute())
    deliver(Path("full/b.ipynb"), b"written to OUT")
    launcher.clean()
    assert sorted(path.name for path in result.parent.iterdir()) == ["empty", "full"]
    assert Path("empty").is_dir() and Path("full/b.ipynb").exists()


def test_clean_takes_nothing_from_a_run(result):
    with locks.working(), locks.working():
        with pytest.raises(ValueError, match="another make is running"):
            launcher.clean()
        assert result.exists()
    launcher.clean()
    assert not result.exists()


def png(corner="white", **how):
    picture = Image.new("RGB", (40, 30), "white")
    picture.paste(corner, (0, 0, 1, 1))
    picture.save(file := io.BytesIO(), "png", **how)
    return file.getvalue()


@pytest.mark.parametrize(
    ("old", "stays"),
    [(png(compress_level=0), True), (png("#fffffe"), False), (png()[:50], False), (b"", False)],
    ids=["compressed otherwise", "one pixel", "cut short", "empty"],
)
def test_a_figure_keeps_its_bytes_only_if_it_keeps_its_pixels(result, old, stays):
    (figure := result.with_name("a.png")).write_bytes(old)
    deliver(figure, png())
    assert old != png() and figure.read_bytes() == (old if stays else png())
    assert kept() == ([] if stays else [old])


def test_a_figure_drawn_on_another_system_changes_no_file_and_is_not_due_again(make):
    def shown(picture):
        return {"image/png": b64encode(picture).decode(), "text/plain": "Figure a"}

    save = "import pathlib; (f := pathlib.Path(output_dir, 'figures')).mkdir()"
    save += f"; (f / 'a.png').write_bytes({png()}); display({shown(png())}, raw=True)"
    stand_in(NOTEBOOK, save)
    notebook, ours = nbformat.read(NOTEBOOK, 4), png(compress_level=0)
    notebook.cells[-1].outputs = [v4.new_output("display_data", shown(ours))]
    nbformat.write(notebook, NOTEBOOK)
    (figure := Path("outputs/figures/a.png")).write_bytes(ours)
    make("baseline")
    (output,) = nbformat.read(NOTEBOOK, 4).cells[-1].outputs
    assert figure.read_bytes() == b64decode(output.data["image/png"]) == ours
    assert reproduce.is_current(Path(NOTEBOOK))
