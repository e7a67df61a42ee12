"""The article: up to date, and made of the result tables."""

import re
import shutil

import numpy as np
import pytest
from scipy.stats import poisson

from mrbcm import SCENARIOS, protection_levels
from tests.oracles import ROOT, saved
from tools.typeset import typeset


def article(root):
    return typeset(root / "docs/article.typ", root)


@pytest.fixture(scope="module")
def pdf():
    return article(ROOT)


@pytest.fixture
def project(tmp_path):
    for folder in ("docs", "outputs/tables", "outputs/figures"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "requirements.lock", tmp_path)
    return tmp_path


def change(project, name, edit):
    edit(saved(name, dtype={"Near-ties": "Int64"})).to_csv(
        project / f"outputs/tables/{name}.csv", index=False
    )


def test_the_committed_pdf_is_up_to_date_and_six_to_nine_pages_long(pdf):
    fresh = (ROOT / "outputs/article.pdf").read_bytes() == pdf
    assert fresh, "run `make article`"
    assert 6 <= len(re.findall(rb"/Type\s*/Page\b", pdf)) <= 9


@pytest.mark.parametrize(("name", "column"), [("table3", "stderr"), ("clock_shares", "MRBCMb")])
def test_a_changed_table_changes_the_pdf_and_one_saved_again_does_not(project, pdf, name, column):
    change(project, name, lambda table: table)
    assert article(project) == pdf
    change(project, name, lambda table: table.assign(**{column: table[column] - 1}))
    assert article(project) != pdf


def test_what_the_article_works_out_for_itself(project):
    last = SCENARIOS["D4"]
    half = saved("bookings").query("policy == 'MRBCMa' and rival == 'FCFS' and share == '1/2'")
    expected = {
        "overflows(3).last()": poisson.sf(protection_levels(last, "MRBCMc")[2], last.means[2]),
        "coarse-horizon": 1 / -np.log((np.arange(2**15) % 1000).clip(1) / 1000).mean(),
        "hotel-median": half["difference"].median(),
        "up(1.0003)": 1.1,
    }
    lines = [f"#assert(calc.abs({code} - {value}) < 1e-9)" for code, value in expected.items()]
    (project / "docs/article.typ").write_text("\n".join(['#import "findings.typ": *', *lines]))
    article(project)


def test_a_missing_table_or_column_is_named(project):
    change(project, "table3", lambda table: table.drop(columns="exact"))
    with pytest.raises(ValueError, match='key "exact"'):
        article(project)
    (project / "outputs/tables/table1.csv").unlink()
    with pytest.raises(ValueError, match=r"table1\.csv"):
        article(project)


@pytest.mark.parametrize(
    ("name", "row", "column", "value", "words"),
    [
        ("table2", "method == 'MWCM'", "PL1", 1, "All"),
        ("table3", "method == 'MWCM'", "paper", 300_000, "all"),
        ("table3", "method == 'MRBCMc'", "paper", 100_000, "first of the three to last"),
        ("ladder", "policy == 'EMSRb'", "revenue", 1, "beats all three models"),
        ("table3_fit", "g0 > 0", "Joint test (χ²)", 100, "passes the mock table and rejects"),
        ("clock_sizes", "Capacity > 300", "BudgetRatio", 300, "stays at"),
    ],
)
def test_one_contrary_cell_stops_the_words(project, name, row, column, value, words):
    def contrary(table):
        table.loc[table.query(row).index[0], column] = value
        return table

    change(project, name, contrary)
    with pytest.raises(ValueError, match=f"no longer bear out: {words}"):
        article(project)
