"""`make quiz`. The files are read back with parsers that did not write them."""

import csv
import html
import os
import re
import subprocess
import sys
import zipfile
from collections import namedtuple
from dataclasses import replace
from decimal import Decimal
from xml.dom import minidom

import numpy as np
import pytest

from tests.checkout import run_target
from tests.oracles import ROOT
from tests.quiz_student import SOLVERS
from tests.test_teaching import LESSONS, run_code
from tools import lessons, quiz
from tools.command import tagged
from tools.quiz import variants
from tools.quiz.questions import QUESTIONS

COUNT = 8
# What a file says of a question: the least and the most that is marked right.
Item = namedtuple("Item", "text low high")


def make(folder, **variables):
    return run_target(quiz, folder, **variables)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return make(tmp_path_factory.mktemp("quiz"), SEED="4711", VARIANTS=str(COUNT))


def inside(node, *tags):
    for tag in tags:
        node = node.getElementsByTagName(tag)[0]
    return node.firstChild.data


def shown(markup):
    """The words that a browser shows, with straight apostrophes."""
    return " ".join(html.unescape(re.sub("</?p>", " ", markup)).replace("’", "'").split())


def span(answer, tolerance):
    return Decimal(answer) - Decimal(tolerance), Decimal(answer) + Decimal(tolerance)


def from_moodle(folder):
    """The questions by exercise, and each one's wrong answers with their feedback."""
    bank, slips = {}, {}
    for node in minidom.parse(str(folder / "moodle.xml")).getElementsByTagName("question"):
        if node.getAttribute("type") == "category":
            items = bank[inside(node, "category", "text").split()[-1]] = []
            continue
        assert node.getAttribute("type") == "numerical"
        answers = node.getElementsByTagName("answer")
        assert [a.getAttribute("fraction") for a in answers] == ["100"] + ["0"] * len(answers[1:])
        right, *wrong = (span(inside(a, "text"), inside(a, "tolerance")) for a in answers)
        items.append(Item(shown(inside(node, "questiontext", "text")), *right))
        hints = [shown(inside(a, "feedback", "text")) for a in answers[1:]]
        slips[items[-1]] = dict(zip(wrong, hints, strict=True))
    return bank, slips


def from_canvas(folder):
    bank = {}
    with zipfile.ZipFile(folder / "canvas.zip") as archive:
        manifest = minidom.parseString(archive.read("imsmanifest.xml"))
        files = [node.getAttribute("href") for node in manifest.getElementsByTagName("file")]
        assessment, _ = (minidom.parseString(archive.read(name)) for name in files)
    for group in assessment.getElementsByTagName("section")[1:]:
        assert inside(group, "selection_number") == "1"
        for node in group.getElementsByTagName("item"):
            assert inside(node, "fieldentry") == "numerical_question"
            limits = (Decimal(inside(node, tag)) for tag in ("vargte", "varlte"))
            number = re.search(r"[\d.]+", node.getAttribute("title"))[0]
            bank.setdefault(number, []).append(Item(shown(inside(node, "mattext")), *limits))
    return bank


def from_csv(folder):
    bank = {}
    with (folder / "questions.csv").open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            item = Item(row["question"], *span(row["answer"], row["tolerance"]))
            bank.setdefault(row["exercise"], []).append(item)
    return bank


def test_the_three_files_have_the_same_questions_for_every_checked_exercise(folder):
    bank = from_csv(folder)
    assert from_moodle(folder)[0] == bank == from_canvas(folder)
    cells = [cell for chapter in LESSONS.values() for cell in chapter.cells]
    assert list(bank) == list(filter(None, map(lessons.checked, cells)))
    assert {len({item.text for item in items}) for items in bank.values()} == {COUNT}


def test_no_number_passes_over_a_quarter_of_the_variants_and_no_slip_passes(folder):
    bank, slips = from_moodle(folder)
    for items in bank.values():
        for item in items:
            assert sum(other.low <= item.high <= other.high for other in items) <= COUNT / 4
            assert slips[item] and all(slips[item].values())
            assert all(high < item.low or item.high < low for low, high in slips[item])


@pytest.mark.parametrize("number", QUESTIONS)
def test_a_question_can_be_answered_from_its_text(number, folder):
    for text, low, high in from_csv(folder)[number][:3]:
        assert low <= float(SOLVERS[number](text)) <= high, text


@pytest.mark.parametrize("number", QUESTIONS)
def test_a_key_agrees_with_the_worked_solution(number, monkeypatch):
    cells = [cell for chapter in LESSONS.values() for cell in chapter.cells]
    start = [lessons.number(cell) for cell in cells].index(number)
    solution = next(cell.source for cell in cells[start:] if tagged(cell, "solution"))
    question = replace(QUESTIONS[number], varied={}, text="")  # the book's own show rate
    monkeypatch.setitem(QUESTIONS, number, question)
    rng = np.random.default_rng(0)
    for _ in range(2):
        variant, given = variants.draw(number, rng), {}
        while number == "10.2" and variant.answer > 25:  # the solution searches a small range
            variant = variants.draw(number, rng)
        variant.numbers.check = given.__setitem__
        run_code(solution, exercises=variant.numbers, case=variant.numbers.case)
        answer = given[number] if question.part is None else given[number][question.part - 1]
        assert abs(answer - variant.answer) <= variant.tolerance


def test_the_seed_alone_fixes_an_exercises_questions(folder, tmp_path):
    same, other = (
        from_csv(make(tmp_path / seed, NOTEBOOKS="3", SEED=seed, VARIANTS=str(COUNT)))
        for seed in ("4711", "4712")
    )
    assert list(same) == ["3.1", "3.2"]
    assert same["3.2"] == from_csv(folder)["3.2"] != other["3.2"]


def test_what_is_left_out_is_named(tmp_path, monkeypatch, capsys):
    """On the book's small cases, Littlewood's rule has too few answers."""
    monkeypatch.setitem(QUESTIONS, "6.1", replace(QUESTIONS["6.1"], large=False))
    monkeypatch.setitem(QUESTIONS, "6.2", QUESTIONS["2.1"])  # quicker to draw
    monkeypatch.setitem(variants.ANSWERS, "6.2", variants.ANSWERS["2.1"])
    assert list(from_csv(make(tmp_path, NOTEBOOKS="6", VARIANTS="7"))) == ["6.2"]
    said = capsys.readouterr().out
    assert "Left out: 6.1, which has no 7 variants" in said and "to mark: 6.3" in said


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("NOTEBOOKS", value) for value in ("99", "1 x", "1.1", " ", "9")),
        *(("SEED", value) for value in ("-1", "1 2", "x")),
        *(("VARIANTS", value) for value in ("0", "2.5", "201")),
    ],
)
def test_a_bad_variable_is_named_and_nothing_is_written(name, value, tmp_path):
    with pytest.raises(ValueError, match=name):
        make(tmp_path / "out", **{name: value})
    assert not any(tmp_path.iterdir())


def test_the_command_writes_its_three_files_and_nothing_in_the_home_folder(tmp_path):
    (home := tmp_path / "home").mkdir()
    env = {"MRBCM_NOTEBOOKS": "0", "MRBCM_VARIANTS": "1", "MRBCM_OUT": str(tmp_path / "out")}
    env |= {"HOME": str(home), "USERPROFILE": str(home)}
    subprocess.run(
        [sys.executable, "-m", "tools", "quiz"], cwd=ROOT, env=os.environ | env, check=True
    )
    assert {path.name for path in tmp_path.glob("*/*")} == set(quiz.FILES)
