"""The exercises' self-checks and worked solutions."""

import re
from copy import deepcopy
from itertools import pairwise

import numpy as np
import pytest

from mrbcm.teaching import Exercises
from mrbcm.teaching.exercises import ANSWERS, Answer
from tools import lessons, solutions
from tools.command import tagged
from tools.execute import as_bytes

LESSONS = lessons.chosen()
SOLUTIONS = {
    name: [c.source for c in notebook.cells if tagged(c, "solution")]
    for name, notebook in LESSONS.items()
}


def run_code(solution, **names):
    for code in re.findall(r"```python\n(.*?)```", solution, re.S):
        exec(code, names)


@pytest.mark.parametrize("name", LESSONS)
def test_the_stated_answers_are_up_to_date(name):
    fresh = solutions.with_answers(deepcopy(LESSONS[name])).cells
    assert [c.source for c in fresh if tagged(c, "solution")] == SOLUTIONS[name], "make baseline"
    for exercise, solution in pairwise(fresh):
        if number := lessons.checked(exercise):
            assert re.search(rf"exercises.check\(\s*.{number}\b", solution.source), number
            assert solutions.LEAD in solution.source, number


def test_refreshing_mends_a_stale_answer_and_names_a_wrong_solution(tmp_path):
    path = tmp_path / "chapter.ipynb"
    good = as_bytes(LESSONS["01_problem.ipynb"])
    path.write_bytes(stale := good.replace(b"this gives **", b"this gives **9"))
    solutions.refresh(path)
    assert path.read_bytes() == good != stale
    path.write_bytes(wrong := good.replace(b'check(\\"1.2\\", ', b'check(\\"1.2\\", 1 + '))
    with pytest.raises(ValueError, match=r"chapter\.ipynb .* exercise 1\.2 fails its check"):
        solutions.refresh(path)
    assert path.read_bytes() == wrong


@pytest.mark.parametrize("seed", [1, 2, 37])
@pytest.mark.parametrize("name", [name for name in LESSONS if name[:2] not in ("08", "09")])
def test_each_solution_passes_its_self_check_for_other_groups(name, seed, capsys):
    exercises = Exercises(seed)
    for solution in SOLUTIONS[name]:
        if "exercises.check" in solution:
            run_code(solution, exercises=exercises, case=exercises.case)
    assert 2 <= len(SOLUTIONS[name]) <= 4
    asked = list(filter(lessons.checked, LESSONS[name].cells))
    assert capsys.readouterr().out.count("Right.") == len(asked) >= 2


def test_buy_up_never_shrinks_protection_and_its_slips_are_named(capsys):
    name, said = "02_emr_conditions.ipynb", set()
    for seed in range(100):
        exercises = Exercises(seed)
        run_code(SOLUTIONS[name][-1], exercises=exercises, case=exercises.case)
        key = exercises.answer("2.4")
        assert key.slips["That leaves out the customers who buy up."] <= key.right
        said |= {exercises.feedback("2.4", wrong) for wrong in key.slips.values()}
    assert capsys.readouterr().out == "Right.\n" * 100
    assert said >= {f"Not yet. {slip}" for slip in key.slips}


@pytest.mark.parametrize("question", ANSWERS)
def test_self_checks_name_the_slip(question):
    named = set()
    for exercises in map(Exercises, range(12)):
        key = exercises.answer(question)
        exercises.add(question, key)  # so that it is computed once
        for message, wrong in key.slips.items():
            said = exercises.feedback(question, wrong)
            assert (said == "Right.") == np.allclose(wrong, key.right, rtol=0, atol=1e-6)
            named |= {message} if message in said else set()
        assert exercises.feedback(question, np.round(key.right, 2)) == "Right."
        assert exercises.feedback(question, np.add(key.right, 1000)).startswith("Not yet")
        assert "should be" in exercises.feedback(question, "many")
    assert named == set(key.slips)


@pytest.mark.parametrize("number", ["13.1", "11.1"])
def test_a_notebook_adds_a_self_check_to_its_own_exercises_only(number):
    """The released chapters add keys that the package now has too."""
    exercises = Exercises(3)
    exercises.add(number, Answer(7, {"Count again.": 6, "Round last.": 7.2}, within=0.3))
    assert [exercises.feedback(number, given) for given in (7, 6.8, 7.19, 7.4, 6, 9)] == [
        "Right.",
        "Right.",
        "Close, but check your method. Round last.",
        "Not yet. Round last.",
        "Not yet. Count again.",
        "Not yet. That is too high.",
    ]
    assert Exercises(3).answer("11.1").right != 7
    with pytest.raises(ValueError, match="question"):
        Exercises(3).feedback("13.1", 7)
