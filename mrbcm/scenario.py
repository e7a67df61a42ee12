"""The problem to solve: a capacity, and classes of orders that compete for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mrbcm import checks
from mrbcm.demand import Demand

Levels = tuple[int, ...]

ARRIVALS = ("mixed", "low-first")


@dataclass(frozen=True)
class Scenario:
    """A capacity and the classes that compete for it, in any order and number.

    Args:
        capacity: Units for sale over the horizon (the paper's N).
        revenues: Revenue per unit of each class (Rᵢ).
        means: Mean demand of each class over the horizon (μᵢ).
        labels: Names of the classes; "Class 1", "Class 2" and so on if left out.
        sds: Standard deviations of demand. If given, demand is normal, rounded to whole
            units and never below 0. If left out, it is Poisson.
        arrivals: "mixed" (the paper's: every class arrives evenly through the horizon),
            "low-first" (one class after another, lowest fare first), or a row per class with
            its share of its demand in each of several equal periods.

    >>> Scenario(capacity=300, revenues=(600, 800, 1000), means=(450, 75, 25)).names
    ('Class 1', 'Class 2', 'Class 3')
    """

    capacity: int
    revenues: Sequence[float]
    means: Sequence[float]
    labels: Sequence[str] | None = None
    sds: Sequence[float] | None = None
    arrivals: str | Sequence[Sequence[float]] = "mixed"

    def __post_init__(self) -> None:
        def store(field: str, value: Any) -> None:
            object.__setattr__(self, field, value)

        store("capacity", checks.whole(self.capacity, "capacity"))
        store("revenues", checks.sequence(self.revenues, "revenues"))
        if not self.revenues:
            raise ValueError("revenues is empty; a scenario needs at least one class")
        if self.labels is not None:
            store("labels", _checked_labels(self.labels, self.classes))
        for field in ("revenues", "means") if self.sds is None else ("revenues", "means", "sds"):
            values = checks.sequence(getattr(self, field), field, self.classes)
            named = zip(values, self.names, strict=True)
            store(field, tuple(checks.amount(v, f"the {field[:-1]} of {n!r}") for v, n in named))
        store("arrivals", _checked_arrivals(self.arrivals, self.names))

    @property
    def classes(self) -> int:
        """The number of classes."""
        return len(self.revenues)

    @property
    def names(self) -> tuple[str, ...]:
        """The labels, or numbered names where there are none."""
        return tuple(self.labels or (f"Class {i + 1}" for i in range(self.classes)))

    # The models number classes as the paper does, lowest fare first, and call that number the
    # rank. What follows translates between ranks and the order in which classes were given.

    @cached_property
    def _ranking(self) -> tuple[int, ...]:
        # Equal revenues are ranked by demand, so that the order given changes no result.
        def key(i: int) -> tuple[Any, ...]:
            return (
                self.revenues[i],
                -self.means[i],
                self.sds[i] if self.sds else 0,
                () if isinstance(self.arrivals, str) else self.arrivals[i],
                self.labels[i] if self.labels else "",
            )

        return tuple(sorted(range(self.classes), key=key))


def by_rank(scenario: Scenario, values: Sequence[Any] | np.ndarray) -> np.ndarray:
    """One value per class, rearranged from the order given to lowest fare first."""
    return np.asarray(values)[list(scenario._ranking)]


def as_given(scenario: Scenario, values: Sequence[Any] | np.ndarray) -> np.ndarray:
    """One value per class, rearranged from lowest fare first to the order given."""
    return np.asarray(values)[np.argsort(scenario._ranking)]


def ranked_revenues(scenario: Scenario) -> np.ndarray:
    """Rᵢ, lowest fare first."""
    return by_rank(scenario, scenario.revenues)


def ranked_demands(scenario: Scenario) -> list[Demand]:
    """Xᵢ, lowest fare first."""
    sds = scenario.sds
    return [Demand(scenario.means[i], sds[i] if sds else None) for i in scenario._ranking]


def ranked_shares(scenario: Scenario) -> np.ndarray:
    """Each class's share of its demand in each period: a row per class, lowest fare first."""
    if scenario.arrivals == "mixed":
        return np.ones((scenario.classes, 1))
    if scenario.arrivals == "low-first":
        return np.eye(scenario.classes)
    shares = by_rank(scenario, scenario.arrivals)
    return shares / shares.sum(axis=1, keepdims=True)


def ranked_means(scenario: Scenario) -> np.ndarray:
    """Mean demand by rank and period."""
    return by_rank(scenario, scenario.means)[:, None] * ranked_shares(scenario)


def books_low_first(scenario: Scenario) -> bool:
    """Whether each class has finished arriving before the next higher one starts."""
    periods = [np.flatnonzero(row) for row in ranked_shares(scenario)]
    return all(periods[i][-1] < periods[i + 1][0] for i in range(len(periods) - 1))


def checked_levels(scenario: Scenario, levels: Any) -> Levels:
    """Whole units for each class that sum to the capacity, or FCFS's PL(i) = N."""
    named = zip(checks.sequence(levels, "levels", scenario.classes), scenario.names, strict=True)
    units = tuple(checks.whole(level, f"the level of {name!r}") for level, name in named)
    if sum(units) != scenario.capacity and set(units) != {scenario.capacity}:
        raise ValueError(
            f"levels must sum to the capacity, {scenario.capacity}; {units} sum to {sum(units)}. "
            "A level is the allocation to one class, not a running sum"
        )
    return units


def _checked_labels(labels: Any, classes: int) -> tuple[str, ...]:
    labels = checks.sequence(labels, "labels", classes)
    for label in labels:
        if not isinstance(label, str) or not label.strip():
            raise ValueError(f"each label must be text that is not blank; got {label!r}")
        if labels.count(label) > 1:
            raise ValueError(f"the label {label!r} is repeated; give each class its own")
    return tuple(map(str, labels))


def _checked_arrivals(arrivals: Any, names: Sequence[str]) -> str | tuple[tuple[float, ...], ...]:
    if isinstance(arrivals, str):
        return checks.one_of(arrivals, "arrival pattern", ARRIVALS)
    rows: list[tuple[float, ...]] = []
    for name, row in zip(names, checks.sequence(arrivals, "arrivals", len(names)), strict=True):
        what = f"the arrival shares of {name!r}"
        shares = tuple(checks.amount(s, f"each of {what}") for s in checks.sequence(row, what))
        if not math.isclose(sum(shares), 1, abs_tol=1e-6):
            raise ValueError(f"{what} must sum to 1; they sum to {sum(shares):g}")
        if rows and len(shares) != len(rows[0]):
            raise ValueError(f"{what} must cover {len(rows[0])} periods; got {len(shares)}")
        rows.append(shares)
    return tuple(rows)
