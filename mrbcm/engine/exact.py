"""Expected revenue with no sampling. The allocations, or reserves, run lowest fare first.

For mixed arrivals, count orders and forget the clock. There is an (n + 1)th order with
probability P(total > n), and it belongs to class i with probability pᵢ = μᵢ/Σμ. If Wₙ(r) is
the revenue still to come after n orders with reserves r left,

    Wₙ(r) = Σ pᵢ [P(total > n)·Rᵢ·(1 if accepted) + Wₙ₊₁(r after that order)].

Nothing is refused until the lowest reserve is empty, so that reserve need not be tracked:
it holds max(0, N − n − the others). W₀ then prices every allocation at once.
"""

import math
from collections.abc import Sequence
from itertools import groupby

import numpy as np
import scipy

from mrbcm.demand import Demand, add, average, pooled
from mrbcm.engine.nesting import Attempt, attempts, in_turn, ties_matter
from mrbcm.scenario import (
    Scenario,
    books_low_first,
    by_rank,
    ranked_demands,
    ranked_means,
    ranked_revenues,
    ranked_shares,
)

MOST_WORK = 10**9  # states times orders: a few seconds
MOST_STATES = 2 * 10**6  # a few hundred MB


class NoExactMethod(ValueError):
    """The scenario has no exact value for this policy, or it would take too long."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"no exact value: {reason}; use simulate")


def hindsight_revenue(scenario: Scenario) -> float:
    """Σ (Rᵢ − Rᵢ₋₁)·E[min(N, Xᵢ + … + Xₙ)]: the highest fares are served first."""
    steps, capacity = np.diff(ranked_revenues(scenario), prepend=0), scenario.capacity
    higher, revenue = np.ones(1), 0.0
    for step, demand in zip(steps[::-1], ranked_demands(scenario)[::-1], strict=True):
        higher = add(higher, demand.probabilities(capacity), capacity)
        revenue += step * average(higher)
    return float(revenue)


def fcfs_revenue(scenario: Scenario) -> float:
    """With Poisson demand and mixed arrivals, E[min(N, ΣXᵢ)]·ΣμᵢRᵢ/Σμᵢ."""
    capacity, revenues = scenario.capacity, ranked_revenues(scenario)
    if scenario.sds is None:
        # The same formula, for the units that each period sells.
        rates = ranked_means(scenario)
        totals = rates.sum(axis=0)
        sold = np.diff([0, *(average(Demand(m).probabilities(capacity)) for m in totals.cumsum())])
        return float(sold @ (revenues @ rates / np.where(totals > 0, totals, 1)))
    if books_low_first(scenario):
        return _low_first(scenario, [capacity] + [0] * (scenario.classes - 1), "standard")
    if ranked_shares(scenario).shape[1] > 1:
        raise NoExactMethod("normal demand that arrives in overlapping periods has none")
    # Of t orders in random sequence, a share min(1, N/t) is served. So carry P(total = t) and
    # E[worth of all orders; total = t] through the classes.
    chance, worth = np.ones(1), np.zeros(1)
    for revenue, demand in zip(revenues, ranked_demands(scenario), strict=True):
        p = demand.probabilities(demand.ceiling())
        own_worth = scipy.signal.convolve(chance, revenue * np.arange(len(p)) * p)
        worth = scipy.signal.convolve(worth, p) + own_worth
        chance = scipy.signal.convolve(chance, p)
    return float(worth[1:] @ np.minimum(1, capacity / np.arange(1, len(worth))))


def levels_revenue(
    scenario: Scenario, reserves: np.ndarray, nesting: str, most_work: int = MOST_WORK
) -> float:
    """The expected revenue of fixed levels."""
    if not reserves[1:].any() and not _lowest_is_tied(scenario, nesting):
        return fcfs_revenue(scenario)
    reserves = np.minimum(reserves, _most_useful(scenario))
    if books_low_first(scenario):
        return _low_first(scenario, reserves.tolist(), nesting)
    tops = reserves if _lowest_is_tied(scenario, nesting) else reserves[1:]
    states = _states(scenario, tops.tolist(), most_work)
    return float(_revenue_to_come(scenario, states, int(reserves.sum()), nesting)[-1])


def all_levels_revenue(
    scenario: Scenario, nesting: str = "paper", useful_only: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Every allocation of the capacity, a row each, and its expected revenue.

    `useful_only` leaves out reserves that are larger than the demand for them could be.
    """
    capacity, tied = scenario.capacity, _lowest_is_tied(scenario, nesting)
    most = _most_useful(scenario) if useful_only else [capacity] * scenario.classes
    tops = [capacity] * tied + [min(capacity, top) for top in most[1:]]
    states = _states(scenario, tops, MOST_WORK)
    revenue = _revenue_to_come(scenario, states, capacity, nesting)
    spare = capacity - states.sum(axis=1)
    if tied:
        return states[spare == 0], revenue[spare == 0]
    return np.column_stack([spare, states])[spare >= 0], revenue[spare >= 0]


def _lowest_is_tied(scenario: Scenario, nesting: str) -> bool:
    """If so, some class cannot draw on the lowest reserve, which then has to be tracked."""
    return ties_matter(nesting, ranked_revenues(scenario)[:2])


def _most_useful(scenario: Scenario) -> list[int]:
    """The most that can be drawn from each reserve: the demand of its class and all higher."""
    demands = ranked_demands(scenario)
    if scenario.sds is None:
        return [pooled(demands[i:]).ceiling() for i in range(len(demands))]
    return [sum(d.ceiling() for d in demands[i:]) for i in range(len(demands))]


def _states(scenario: Scenario, tops: list[int], most_work: int) -> np.ndarray:
    """The ways to leave up to tops[k] units in each reserve, in sorted rows."""
    if scenario.sds is not None or ranked_shares(scenario).shape[1] > 1:
        raise NoExactMethod("levels need 'low-first' arrivals, or 'mixed' with Poisson demand")
    orders = Demand(sum(scenario.means)).ceiling()
    box = math.prod(top + 1 for top in tops)
    within = math.comb(scenario.capacity + len(tops), len(tops))  # no more than N units in all
    count = min(box, within)
    # The limits are for three classes. With more, a state is longer and has more moves.
    wider = max(1, scenario.classes / 3)
    if count > MOST_STATES / wider**2 or count * orders > most_work / wider:
        raise NoExactMethod(f"{count:,} states over {orders:,} orders are too many")
    # A whole box is quicker to step through, even if half of it is more than the capacity.
    room = sum(tops) if box <= min(2 * count, MOST_STATES / wider**2) else scenario.capacity
    states = np.zeros((1, 0), np.int32)
    for top in tops:
        choices = np.minimum(top, room - states.sum(axis=1)) + 1
        units = np.arange(choices.sum()) - np.repeat(choices.cumsum() - choices, choices)
        states = np.column_stack([np.repeat(states, choices, axis=0), units.astype(np.int32)])
    return states


def _revenue_to_come(
    scenario: Scenario, states: np.ndarray, capacity: int, nesting: str
) -> np.ndarray:
    """W₀ of each state, working back from the last order that could come."""
    total = Demand(sum(scenario.means))
    rule = attempts(nesting, ranked_revenues(scenario))
    moves, slots = _moves(states)
    earns, moves.data.flat[slots] = _one_order(scenario, states, rule, untracked=0)
    earns_open, chances_open = _one_order(scenario, states, rule, untracked=1)
    # The untracked reserve runs out after this many orders. Going back, it opens again there.
    lasts = (capacity - states.sum(axis=1)) * (states.shape[1] < scenario.classes)
    by_length = np.argsort(lasts, kind="stable")
    ends = [*np.searchsorted(lasts[by_length], np.arange(1, total.ceiling() + 1)), len(states)]
    w = np.zeros(len(states))
    for n, another in reversed(list(enumerate(total.exceeds(np.arange(total.ceiling()))))):
        if ends[n] < ends[n + 1]:
            opens = by_length[ends[n] : ends[n + 1]]
            earns[opens] = earns_open[opens]
            moves.data.put(slots.take(opens, axis=1), chances_open.take(opens, axis=1))
        w = moves @ w
        w += another * earns
    return w


def _one_order(
    scenario: Scenario, states: np.ndarray, rule: list[Attempt], untracked: int
) -> tuple[np.ndarray, np.ndarray]:
    """The mean revenue of one order in each state, and its chances of each move.

    Move k takes a unit from tracked reserve k, and the last move takes none.
    """
    count, skipped = len(states), scenario.classes - states.shape[1]
    shares = by_rank(scenario, scenario.means) / (sum(scenario.means) or 1)
    has_units = np.vstack([np.full((skipped, count), untracked), states.T > 0]).astype(np.int8)
    earns, chances = np.zeros(count), np.zeros((states.shape[1] + 1, count))
    for i, revenue in enumerate(ranked_revenues(scenario)):
        after = has_units.copy()
        sold = in_turn(rule, after, np.full((1, count), i, np.int8))
        taken = (has_units > after)[skipped:]
        earns += shares[i] * revenue * sold[i]
        chances += shares[i] * np.vstack([taken, ~taken.any(axis=0)])
    return earns, chances


def _moves(states: np.ndarray) -> tuple["scipy.sparse.sparray", np.ndarray]:
    """A blank matrix of moves between states, and where each move of each state is in its data."""
    count, kinds = len(states), states.shape[1] + 1
    # Number the states in mixed radix, so that taking a unit subtracts a fixed amount.
    sizes = (states.max(axis=0) + 1).tolist()
    place = np.array([math.prod(sizes[k + 1 :]) for k in range(len(sizes))] + [0], dtype=object)
    place = place.astype(np.int64) if math.prod(sizes) < 2**63 else place
    if count == math.prod(sizes) and min(sizes, default=0) > 1:
        # In a whole box the moves lie on a few diagonals, which multiply several times as fast.
        slots = (np.arange(count) - place[:, None]) % count + count * np.arange(kinds)[:, None]
        moves = scipy.sparse.dia_array((np.zeros(slots.shape), -place), (count, count))
        return moves, slots.astype(np.intp, copy=False)  # a 32-bit NumPy takes no wider index
    codes = states @ place[:-1]
    targets = np.searchsorted(codes, codes - place[:, None]).T.ravel()
    rows = np.arange(0, len(targets) + 1, kinds)
    moves = scipy.sparse.csr_array((np.zeros(len(targets)), targets, rows), (count, count))
    return moves, np.arange(len(targets)).reshape(count, kinds).T


def _low_first(scenario: Scenario, reserves: list[int], nesting: str) -> float:
    """Follow the distribution of spare units as they pass from each class to the next."""
    revenues, demands = ranked_revenues(scenario), ranked_demands(scenario)
    reserves = np.minimum(reserves, _most_useful(scenario)).tolist()
    spare, revenue = np.ones(1), 0.0
    ranks = range(scenario.classes)
    for _, members in groupby(ranks, lambda i: revenues[i] if nesting == "paper" else i):
        group = list(members)
        offered = average(spare) + sum(reserves[i] for i in group)
        if len(group) == 1:
            spare = _less(np.append(np.zeros(reserves[group[0]]), spare), demands[group[0]])
        else:
            spare = _after_tie(spare, [(reserves[i], demands[i]) for i in group])
        revenue += revenues[group[0]] * (offered - average(spare))
    return float(revenue)


def _less(units: np.ndarray, demand: Demand) -> np.ndarray:
    """The distribution of max(0, units − X)."""
    return add(units[::-1], demand.probabilities(len(units) - 1), len(units) - 1)[::-1]


def _after_tie(spare: np.ndarray, group: Sequence[tuple[int, Demand]]) -> np.ndarray:
    """Spare units after classes that may borrow from lower ones but not from each other."""
    if len(spare) * sum(reserve for reserve, _ in group) > MOST_STATES:
        raise NoExactMethod("classes with equal revenues have too many states")
    joint = spare[None, :]  # by units unused within the group, then by units left to borrow
    most = len(spare) - 1
    for reserve, demand in group:
        p = demand.probabilities(reserve + len(spare))
        p = np.pad(p, (0, reserve + len(spare) + 1 - len(p)))
        excess = np.append(0, p[reserve + 1 :])
        borrowed = [add(row[::-1], excess, most)[::-1] for row in joint]
        joint = scipy.signal.convolve(joint, p[reserve::-1, None])
        joint[: len(borrowed)] += borrowed
    return np.bincount(np.indices(joint.shape).sum(axis=0).ravel(), joint.ravel())
