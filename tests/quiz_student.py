"""A student who has only a question's text, and does what it says. Nothing here uses the package.

`SOLVERS` has a function from the text to the answer for each exercise.
"""

import itertools
import math
import re
from collections import Counter
from fractions import Fraction

import numpy as np
from scipy.linalg import expm
from scipy.optimize import minimize_scalar
from scipy.stats import binom, poisson


def listed(before, text):
    """The number, or the list of numbers, that follows some words."""
    found = re.search(before + r" ((?:[\d.]*\d(?:, | and )?)+)", text)[1]
    return [float(n) if "." in n else int(n) for n in re.findall(r"[\d.]+", found)]


def hotel(text):
    return listed("has", text)[0], listed("pay", text), listed("means", text)


def protected(high, low, mean):
    return next(y for y in itertools.count() if high * poisson.sf(y, mean) <= low)


def sales(rooms, mean):
    return poisson.sf(np.arange(rooms), mean).sum()


def greedy(rooms, scores):
    x = np.zeros(3, int)
    for _ in range(rooms):
        x[np.argmax(scores(x))] += 1
    return x


def after(left, i, rooms=1):
    """What is left of the allocations after an order of class i + 1, which may be refused."""
    left = list(left)
    for _ in range(rooms if sum(left[: i + 1]) >= rooms else 0):
        left[next(j for j in (i, *range(i)) if left[j])] -= 1
    return tuple(left)


def traced(text, groups):
    left, fares, revenue = listed("allocated", text), listed("pay", text), 0
    for k in listed("classes:", text):
        before, left = sum(left), after(left, k - 1, k if groups else 1)
        revenue += fares[k - 1] * (before - sum(left))
    return revenue


def nested(levels, fares, means):
    """Expected revenue, by following the chance of each state from one order to the next."""
    chances, revenue = {tuple(levels): 1.0}, 0.0
    for comes in poisson.sf(np.arange(70), sum(means)):
        following = Counter()
        for (left, chance), i in itertools.product(chances.items(), range(3)):
            both, then = chance * means[i] / sum(means), after(left, i)
            following[then] += both
            revenue += comes * both * fares[i] * (then != left)
        chances = following
    return revenue


def fcfs(rooms, fares, means):
    return sales(rooms, sum(means)) * np.average(fares, weights=means)


def emsr_b(text):
    _, fares, means = hotel(text)
    return protected(np.average(fares[1:], weights=means[1:]), fares[0], sum(means[1:]))


def two_periods(text):
    low, high = map(int, re.findall(r"offer of (\d+)", text))
    value = 0
    for _ in range(2):
        value = 0.5 * max(low, value) + 0.2 * max(high, value) + 0.3 * value
    return value


def best_partition(text):
    rooms, fares, means = hotel(text)
    earned = [
        np.cumsum([0, *fare * poisson.sf(np.arange(rooms), mean)])
        for fare, mean in zip(fares, means, strict=True)
    ]
    splits = [(rooms - b - c, b, c) for b in range(rooms + 1) for c in range(rooms + 1 - b)]
    return max(splits, key=lambda x: earned[0][x[0]] + earned[1][x[1]] + earned[2][x[2]])[1]


def buy_up(text):
    (low,), (high,), (mean,) = (listed(w, text) for w in ("low fare of", "high fare of", "mean"))
    later = high * np.cumsum([0, *poisson.sf(np.arange(listed("with", text)[0]), mean)])
    refused = 0.3 * (high + later[:-1]) + 0.7 * later[1:]
    return np.flatnonzero(refused > low + later[:-1]).max() + 1


def shares(text):
    rooms, fares, means = hotel(text)
    weights = np.multiply(fares, means)
    return rooms - sum(rooms * weights[:2] // weights.sum())


def net_scores(text):
    rooms, fares, means = hotel(text)

    def scores(x):
        g = poisson.sf(x, means)
        return g * fares - np.array([0, 1, 1]) * (1 - g) * g[0] * fares[0]

    return greedy(rooms, scores)[1]


def gain_percent(text):
    return 100 * (nested(listed("allocates", text), *hotel(text)[1:]) / fcfs(*hotel(text)) - 1)


def littlewood(text):
    _, fares, means = hotel(text)
    return protected(fares[2], fares[1], means[2])


def attained(text):
    first_come, model, dynamic, _ = map(float, re.findall(r"earns (\d+\.\d+)", text))
    return 100 * (model - first_come) / (dynamic - first_come)


def idle_rooms(text):
    (rooms,), fares, demands = (listed(words, text) for words in ("has", "pay", "exactly"))

    def revenue(top):
        left, earned = 0, 0
        for i, allocation in enumerate([rooms - demands[1] - top, demands[1], top]):
            sold = min(demands[i], left + allocation)
            left, earned = left + allocation - sold, earned + sold * fares[i]
        return earned

    return revenue(demands[2]) - revenue(2 * demands[2])


def wrong_forecast(text):
    rooms, fares, means = hotel(text)
    levels = greedy(rooms, lambda x: fares * poisson.sf(x - 1, np.multiply(means, (1, 2, 2))))
    return nested(levels.tolist(), fares, means) - fcfs(rooms, fares, means)


def likeliest(text):
    (limit,) = listed("has sold", text)

    def misfit(mean):
        return (
            -3 * poisson.logsf(limit - 1, mean) - poisson.logpmf([limit - 1, limit - 3], mean).sum()
        )

    return minimize_scalar(misfit, bounds=(limit / 2, 2 * limit)).x


def bookings(text):
    (rooms,), (fare,), (cost,) = (listed(w, text) for w in ("has", "pays", "costs the hotel"))
    shows = np.arange(2 * rooms)
    profit = fare * np.minimum(shows, rooms) - cost * np.maximum(shows - rooms, 0)
    return np.argmax(binom.pmf(shows, shows[:, None], 0.7) @ profit)


def shortfall(text):
    rooms, fares, means = hotel(text)
    starts = [means[0] / 2 + means[1] + means[2], means[1] / 2 + means[2], 0]
    # No decision changes between two times at which a threshold passes a whole number.
    times = sorted(
        {0, 1, *(1 - k / start for start in starts[:2] for k in range(1, int(start) + 1))}
    )
    state = np.eye(rooms + 2)[rooms]  # the chance of each number of rooms left, then the revenue
    for begin, end in itertools.pairwise(times):
        rates = np.zeros((rooms + 2, rooms + 2))
        for left, i in itertools.product(range(1, rooms + 1), range(3)):
            if left > starts[i] * (1 - (begin + end) / 2):
                rates[left, [left, left - 1, -1]] += means[i] * np.array([-1, 1, fares[i]])
        state = state @ expm(rates * (end - begin))
    steps = np.diff([0, *fares])
    return sum(steps[i] * sales(rooms, sum(means[i:])) for i in range(3)) - state[-1]


SOLVERS = {
    "0.1": emsr_b,
    "0.2": two_periods,
    "1.1": lambda t: traced(t, groups=False),
    "1.2": lambda t: sum(
        sorted(listed("pay", t)[k - 1] for k in listed("classes:", t))[-listed("has", t)[0] :]
    ),
    "2.1": lambda t: listed("pays", t)[0] * poisson.sf(0, listed("mean", t)[0]),
    "2.2": best_partition,
    "2.4": buy_up,
    "3.1": shares,
    "3.2": net_scores,
    "4.1": lambda t: math.ceil((Fraction("1.96") * listed("deviation of", t)[0] / 5) ** 2),
    "4.2": gain_percent,
    "5.1": lambda t: hotel(t)[0] * np.average(hotel(t)[1], weights=hotel(t)[2]),
    "5.2": lambda t: fcfs(*hotel(t)),
    "6.1": littlewood,
    "6.2": attained,
    "7.1": idle_rooms,
    "7.2": wrong_forecast,
    "10.1": lambda t: traced(t, groups=True),
    "10.2": likeliest,
    "11.1": lambda t: 100 * listed("probability", t)[0] ** (listed("with", t)[0] + 1),
    "11.2": bookings,
    "12.1": lambda t: np.dot(hotel(t)[2], [0.25, 0.5, 0.5]),
    "12.2": shortfall,
}
