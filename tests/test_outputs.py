"""What nbval cannot see in the committed results, and proof that each guard can fail."""

import base64
import io
import re
import shutil
import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from nbformat import v4

from mrbcm import paper
from mrbcm.report.notebook import checksum
from tests.notebooks import NEW_STREAM, disagreements
from tests.oracles import REFERENCE, ROOT
from tools.chapters import CHAPTERS, SAMPLED_BASELINE

NOTEBOOKS = [ROOT / path for path in CHAPTERS]
RESAMPLED = ("tables/assumptions.csv", "figures/lateness.png")


def code_cells(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    return [cell for cell in cells if "skip-execution" not in cell.metadata.get("tags", [])]


def was_run(path):
    counts = [cell.execution_count for cell in code_cells(path)]
    return counts == list(range(1, len(counts) + 1))


def same_picture(first, second):
    """Equal, but for the few pixels that rounding may move on another machine."""
    if first == second:
        return True
    first, second = imread(io.BytesIO(first)), imread(io.BytesIO(second))
    return first.shape == second.shape and (np.abs(first - second) > 0.1).mean() < 1e-5


def stale_files(outputs):
    """Files that no notebook shows, that differ from what one shows, or that are missing."""
    shown = {}
    for path in NOTEBOOKS:
        for data in (o.get("data", {}) for cell in code_cells(path) for o in cell.outputs):
            text = data.get("text/plain", "")
            if table := re.search(r"`(\w+\.csv)`.*checksum `(\w+)`", text):
                shown[f"tables/{table[1]}"] = table[2]
            if "image/png" in data:
                shown[f"figures/{text.split()[-1]}.png"] = base64.b64decode(data["image/png"])
    files = [*outputs.glob("tables/[!.]*"), *outputs.glob("figures/[!.]*")]
    saved = {file.relative_to(outputs).as_posix(): file.read_bytes() for file in files}

    def agrees(name):
        # On a newer NumPy, `make` writes another sample here; tests/notebooks.py says why.
        table = outputs / RESAMPLED[0]
        if NEW_STREAM and name in RESAMPLED and checksum(table.read_bytes()) != shown[RESAMPLED[0]]:
            return not disagreements(table)
        if name.endswith(".csv"):
            return checksum(saved[name]) == shown[name]
        return same_picture(saved[name], shown[name])

    return sorted(n for n in {*shown, *saved} if n not in shown or n not in saved or not agrees(n))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_committed_notebook_was_run_and_hides_nothing_from_nbval(path):
    assert was_run(path), "run `make baseline`"
    tags = [tag for cell in code_cells(path) for tag in cell.metadata.get("tags", [])]
    assert tags.count("parameters") == 1 and "injected-parameters" not in tags
    assert "nbval" not in str(tags).lower() and "NBVAL" not in path.read_text("utf-8")
    assert not any(o.get("name") == "stderr" for cell in code_cells(path) for o in cell.outputs)


def test_the_saved_results_are_those_that_the_notebooks_show():
    assert stale_files(ROOT / "outputs") == [], "run `make baseline`"


def test_the_sampled_baseline_is_the_table_that_notebook_7_shows():
    mark = checksum((ROOT / SAMPLED_BASELINE).read_bytes())
    chapter = (ROOT / "notebooks/07_assumptions.ipynb").read_text("utf-8")
    assert f"`{mark}`" in chapter, "run `make baseline`"


@pytest.mark.parametrize(
    ("row", "change", "agrees"),
    [
        (("lateness_percent", 40), 0.1, True),
        (("lateness_percent", 40), 0.2, False),
        (("lateness_percent", 40), np.nan, False),
        (("capacity_percent", 40), 0.001, False),
    ],
)
def test_only_the_resampled_rows_may_move_and_only_by_chance(tmp_path, row, change, agrees):
    table = pd.read_csv(ROOT / SAMPLED_BASELINE, index_col=[0, 1])
    table.loc[row, "MRBCMb"] += change
    table.to_csv(tmp_path / "moved.csv")
    assert disagreements(tmp_path / "moved.csv") == ([] if agrees else [row])


def test_the_saved_tables_agree_with_independent_values():
    def saved(name):
        return pd.read_csv(ROOT / f"outputs/tables/{name}.csv", index_col=["case", "method"])

    assert saved("table2")[["PL1", "PL2", "PL3"]].equals(paper.printed_table(2))
    table_3, exact = saved("table3"), REFERENCE[list(paper.METHODS)].stack().to_numpy()
    np.testing.assert_allclose(table_3["exact"], exact, rtol=0, atol=0.011)
    assert (abs(table_3["revenue"] - exact) < 4 * table_3["stderr"]).all()
    rebuilt = saved("table3_reconstructed")["revenue"]
    assert len(rebuilt) == 96
    np.testing.assert_allclose(
        rebuilt, paper.printed_table(3)["revenue"][rebuilt.index], rtol=0.002
    )


def test_nbval_catches_a_changed_number_and_a_chapter_that_reads_a_file_beside_it(tmp_path):
    shown = [("700 + 60", "760"), ("700 + 60", "761"), ("open('a.ipynb').closed", "False")]
    cells = []
    for count, (code, text) in enumerate(shown, start=1):
        result = v4.new_output("execute_result", {"text/plain": text}, execution_count=count)
        cells.append(v4.new_code_cell(code, execution_count=count, outputs=[result]))
    nbformat.write(v4.new_notebook(cells=cells), tmp_path / "a.ipynb")
    words = "-m pytest --nbval --nbval-current-env -c pyproject.toml -p no:cacheprovider"
    check = [sys.executable, *words.split(), tmp_path / "a.ipynb"]
    said = subprocess.run(check, cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(r"FAILED .*::Cell (\d)", said) == ["1", "2"], said
    assert "FileNotFoundError" in said


def test_a_stripped_notebook_is_caught(tmp_path):
    notebook = nbformat.read(NOTEBOOKS[0], 4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    nbformat.write(notebook, tmp_path / "stripped.ipynb")
    assert not was_run(tmp_path / "stripped.ipynb")


def test_stale_files_are_caught(tmp_path):
    for folder in ("tables", "figures"):
        shutil.copytree(ROOT / "outputs" / folder, tmp_path / folder)
    table = tmp_path / "tables/table2.csv"
    table.write_text(table.read_text().replace("215", "216"))
    (tmp_path / "tables/table1.csv").rename(tmp_path / "tables/old.csv")
    shutil.copy(tmp_path / "figures/explorer.png", tmp_path / "figures/emr_curves.png")
    stale = ["figures/emr_curves.png", "tables/old.csv", "tables/table1.csv", "tables/table2.csv"]
    assert stale_files(tmp_path) == stale
