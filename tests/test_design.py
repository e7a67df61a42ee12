"""A design of one's own: reading it, and making its tables."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from mrbcm import SCENARIOS, Scenario, paper, protection_levels
from mrbcm.reading.design import chosen_policies, read_design, with_progress
from mrbcm.report import notebook, style
from tests.chapters.settings import chapter, run
from tests.oracles import ROOT
from tools import vary

HEAD = "case,capacity,mean1,mean2,revenue1,revenue2\n"
CLEAN = HEAD + "Łódź,20,18.5,8,60,1200\nInn,,9,4,55.25,90\n"
DESIGN = {"Łódź": Scenario(20, (60, 1200), (18.5, 8)), "Inn": Scenario(7, (55.25, 90), (9, 4))}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def file(tmp_path):
    def saved(content):
        path = tmp_path / "my design.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return saved


def test_table_1_is_a_design():
    assert read_design(ROOT / "outputs/tables/table1.csv", 1) == SCENARIOS


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1200", "1.200"),
        ("\n;;;;;\n" + SEMICOLONS + ";;;;;\n\n").replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("1200", '"1,200"').replace("\n", ",\n"),
        CLEAN.replace("case", "Case").replace("mean1", " Mean 1"),
        "revenue2,mean2,revenue1,mean1,case,capacity\n1200,8,60,18.5,Łódź,20\n90,4,55.25,9,Inn\n",
    ],
)
def test_a_spreadsheets_file_reads_as_the_clean_one(file, content):
    assert read_design(file(content), 7) == DESIGN


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + "A,20,many,8,60,90", "row 2, column mean1 must be a finite number"),
        (HEAD + "A,20,9,8,60,90\n\nB,20,9,8,-60,90", "row 4, column revenue1 must be a finite"),
        (HEAD + "A,20.5,9,8,60,90", "row 2, column capacity must be a whole number"),
        (HEAD + "A,20,9,8,60,", "row 2, column revenue2 is empty"),
        (HEAD + "A,20,,8,,90", "row 2, column mean1 is empty"),
        (HEAD + "A,20,9,8,60,90,5", "row 2, column 7 has no heading"),
        (HEAD + "A,20,9,8,60,90\nA,20,9,8,60,90", "row 3, column case: each row needs a name"),
        (HEAD + ",20,9,8,60,90", "row 2, column case: each row needs a name"),
        (HEAD + "A,20,9%,8,60,90", "row 2, column mean1 must be a finite number"),
        (HEAD[:-1] + ",sd1,sd2\nA,20,9,8,60,90,3,", "row 2, column sd2 is empty"),
        (HEAD.replace("mean2", "meen2") + "A,20,9,8,60,90", "row 1: 'meen2' is unknown"),
        (HEAD.replace("mean2", "mean1") + "A,20,9,8,60,90", "'mean1' is unknown or repeated"),
        (HEAD.replace(",", ";") + "A;20;9;8;60;1.200", "column revenue2: is 1.200 in thousands"),
        (HEAD.replace(",", ";") + "A;20;9,5;8.5;60;90", "row 2, column mean2 has '8.5', but"),
        (HEAD, "there are no scenarios"),
        ("class,revenue,mean\nSaver,79,110", "not a CSV file with `case` in its first row"),
    ],
)
def test_a_bad_file_gets_its_row_and_column(file, content, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read_design(file(content), 7)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"capacity": 120}, "scenario 'A1': it needs revenues and means"),
        ({"revenues": [1], "means": [1], "sd": [1]}, "scenario 'A1': unknown entry 'sd'"),
        ({"revenues": [1, 2], "means": [1]}, "scenario 'A1': means must have one entry per class"),
        ({"revenues": [1, 2], "means": [1, "x"]}, "scenario 'A1': the mean of 'Class 2'"),
    ],
)
def test_a_bad_mapping_gets_its_row_and_entry(row, message):
    with pytest.raises(ValueError, match=message):
        read_design({"A1": row}, 300)


@pytest.mark.parametrize("number", [3, 4])
@pytest.mark.parametrize("bad", [{"policies": "MRBCMd"}, {"scenarios": {"A1": {"capacity": 9}}}])
def test_nothing_is_written_for_a_bad_design(number, bad, tmp_path):
    with pytest.raises(ValueError, match=r"MRBCMd|A1"):
        run(chapter(number), bad | {"output_dir": tmp_path})
    assert not list(tmp_path.iterdir())


def test_policies_are_text_or_a_list():
    assert chosen_policies("EMSRb, MRBCMb EMSRb") == chosen_policies(["EMSRb", "MRBCMb"])
    with pytest.raises(ValueError, match="there are no policies"):
        chosen_policies("")


def test_a_row_is_the_papers_by_its_numbers():
    assert paper.printed_case(replace(SCENARIOS["C2"], labels=list("xyz"))) == "C2"
    for change in ({"capacity": 301}, {"sds": (1, 1, 1)}, {"arrivals": "low-first"}):
        assert paper.printed_case(replace(SCENARIOS["C2"], **change)) is None


def test_a_chapter_says_what_it_cannot_use(monkeypatch):
    said = []
    monkeypatch.setattr(notebook, "say_plainly", said.append)
    own = {"capacity": 9, "revenues": [1, 2, 3], "means": [5, 4, 3]}
    assert notebook.first_scenario({"One": own, "Two": own}, 50) == ("One", Scenario(**own))
    assert "capacity = 50 is not used" in said[0] and "takes the first, One" in said[1]
    with pytest.raises(ValueError, match="This chapter needs three classes, and 'Inn' has 4"):
        notebook.chosen_scenarios(ROOT / "examples/design.csv", 300)


def test_a_scenarios_name_stays_text_in_a_title():
    assert style.png(style.new_figure(r"Scenario $\5 to $10", "", "")[0])


def test_only_a_long_design_shows_progress(capfd):
    assert dict(with_progress(SCENARIOS, "Job")) == SCENARIOS and not capfd.readouterr().err
    assert len(dict(with_progress(dict.fromkeys(map(str, range(45))), "Job"))) == 45
    assert capfd.readouterr().err.splitlines()[-1] == "Job: 40 of 45 scenarios done"


def test_make_follows_the_manual(checkout):
    manual = (ROOT / "docs/design.md").read_text("utf-8")
    assert 'make SCENARIOS=examples/design.csv POLICIES="MRBCMb EMSRb"' in manual
    before = checkout.outputs()
    said = checkout.make("SCENARIOS=examples/design.csv", "POLICIES=MRBCMb EMSRb")
    assert before.items() <= checkout.outputs().items() and "as printed" not in said
    assert "Leaving out 06_optimum.ipynb: it needs three classes, and 'Inn' has 4." in said
    (folder,) = (checkout.path / "outputs/runs").iterdir()
    table_2, table_3 = (
        pd.read_csv(folder / f"tables/table{n}.csv", index_col=[0, 1]) for n in "23"
    )
    hotel = Scenario(120, (80, 120, 180, 300), (150, 40, 20, 8))
    assert tuple(table_2.loc["Hotel", "EMSRb"]) == protection_levels(hotel, "EMSRb")
    assert list(table_3.loc["Shuttle"].index) == ["FCFS", "MRBCMb", "EMSRb"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"POLICIES": "MRBCMd"}, "unknown policy 'MRBCMd'"),
        ({"POLICIES": "EMSRb", "NOTEBOOKS": "6"}, "POLICIES applies to none"),
        ({"SCENARIOS": "examples/design.csv", "NOTEBOOKS": "2"}, "SCENARIOS applies to none"),
        ({"SCENARIOS": "examples/design.csv", "CAPACITY": "9"}, "CAPACITY would not be used"),
    ],
)
def test_make_ignores_no_variable(given, message, monkeypatch):
    monkeypatch.chdir(ROOT)
    for name, value in given.items():
        monkeypatch.setenv(f"MRBCM_{name}", value)
    with pytest.raises(ValueError, match=message):
        vary.vary(1)


def test_an_edited_design_gets_a_new_folder():
    names = {vary.folder_name({"scenarios": "../a.csv"}, design) for design in (DESIGN, SCENARIOS)}
    assert len(names) == 2 and all(Path(name).name == name for name in names)
