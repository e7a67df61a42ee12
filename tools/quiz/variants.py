"""An exercise's variants: numbers drawn at random, and kept only if they are fair to mark."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mrbcm import Scenario
from mrbcm.teaching.exercises import ANSWERS, Exercises
from tools.quiz.questions import QUESTIONS, Question

PATIENCE = 400  # draws in a row that give no new variant, before an exercise is left out
SLACK = 1e-9  # two ranges of decimals that just touch must count as meeting


@dataclass(frozen=True)
class Variant:
    """One numerical question. The answer and the slips are rounded as the text asks."""

    text: str
    answer: float
    tolerance: float
    slips: dict[str, float]  # the feedback -> the answer that gets it
    numbers: Exercises


def draw_numbers(rng: np.random.Generator, large: bool) -> Exercises:
    """A group's numbers with a wider choice of fares and, if `large`, of demand and capacity."""
    numbers = Exercises(int(rng.integers(2**32)))
    low = rng.integers(45, 250 if large else 120)
    fares = np.round(low * np.cumprod([1, rng.uniform(1.4, 2.6), rng.uniform(1.3, 2.2)]))
    numbers.case = replace(numbers.case, revenues=fares.tolist())
    if large:
        top, middle, rest = rng.integers([3, 8, 0], [30, 50, 220]).tolist()
        # Class 1 has at least as many rooms as class 3, and more demand than it has rooms.
        numbers.levels = (top + rest + 2, middle, top)
        means = (round(numbers.levels[0] * rng.uniform(1.2, 2)), middle, top)
        numbers.case = Scenario(sum(numbers.levels), numbers.case.revenues, means)
    return numbers


def blanks(numbers: Exercises) -> dict[str, Any]:
    """What a question's text may quote."""
    case = numbers.case
    by_class = {"R": case.revenues, "m": case.means, "x": numbers.levels}
    quoted = {f"{name}{i + 1}": f"{row[i]:g}" for name, row in by_class.items() for i in range(3)}
    return {"N": case.capacity, "orders": ", ".join(map(str, numbers.orders)), **quoted}


def rounding(question: Question) -> str:
    """The last paragraph of a question."""
    if not question.tolerance:
        return "Give a whole number."
    digits = ("the nearest whole number", "one decimal place", "two decimal places")
    return (
        f"Round only at the end, to {digits[question.decimals]}. "
        f"The marking allows ± {question.tolerance:g} around the rounded answer."
    )


def draw(number: str, rng: np.random.Generator) -> Variant:
    """A variant, fair or not. Its key is the one that the exercise's self-check uses."""
    question = QUESTIONS[number]
    numbers = draw_numbers(rng, question.large)
    varied = {name: rng.choice(values).item() for name, values in question.varied.items()}
    key = ANSWERS[number](numbers, **varied)

    def asked(value: Any) -> float:
        one = value if question.part is None else value[question.part - 1]
        return round(float(one), question.decimals) + 0.0  # never -0

    text = question.text.format(**blanks(numbers), **question.given(numbers.case), **varied)
    slips = {hint: asked(value) for hint, value in key.slips.items()}
    text = f"{text}\n\n{rounding(question)}"
    return Variant(text, asked(key.right), question.tolerance, slips, numbers)


def is_fair(new: Variant, kept: list[Variant], most: int) -> bool:
    """Whether a variant is new, marks no slip right, and lets no one number pass over `most`."""
    width = 2 * new.tolerance + SLACK
    # Nor may 0 pass: it is the obvious guess, and text2qti refuses a range that ends there.
    if any(abs(wrong - new.answer) <= width for wrong in (0, *new.slips.values())):
        return False
    answers = sorted(variant.answer for variant in (*kept, new))
    shared = max(bisect_right(answers, answer + width) - k for k, answer in enumerate(answers))
    return shared <= most and all(new.text != variant.text for variant in kept)


def fair_variants(number: str, seed: int, count: int) -> list[Variant]:
    """So many fair variants of an exercise, or none if there are not enough to be found."""
    rng = np.random.default_rng([seed, *map(int, number.split("."))])
    kept: list[Variant] = []
    while len(kept) < count:
        draws = (draw(number, rng) for _ in range(PATIENCE))
        fair = next((new for new in draws if is_fair(new, kept, max(1, count // 4))), None)
        if fair is None:
            return []
        kept.append(fair)
    return kept
