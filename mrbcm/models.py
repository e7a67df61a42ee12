"""The paper's ways to allocate capacity, §3.2 to §4.3, for any number of classes.

Arrays run from the lowest fare to the highest. With xᵢ units allocated to class i,
Gᵢ = P(Xᵢ > xᵢ) and Fᵢ = 1 − Gᵢ. An MRBCM model is a formula for each class's expected
marginal revenue (EMR), and `allocate` hands out units one at a time to the highest.
A formula reads Rᵢ from `m.revenues`, and G at xᵢ − 1, xᵢ and xᵢ + 1 from `m.g_before`,
`m.g` and `m.g_after`.

Each formula has two readings. "printed" takes the equation at its word. "table" is the
variant that gives the paper's Table 2; it is inferred, and the authors have not confirmed it.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from mrbcm.margin import Margin, contested_revenue
from mrbcm.scenario import Scenario, by_rank

READINGS = ("table", "printed")

# Two values this close, relatively, are tied: rounding must not decide between them.
TIE = 1e-11


def mean_weighted(scenario: Scenario) -> np.ndarray:
    """MWCM, §3.2: capacity in proportion to μᵢ."""
    return _apportion(scenario, scenario.means)


def revenue_weighted(scenario: Scenario) -> np.ndarray:
    """MRWCM, §3.3: capacity in proportion to Rᵢμᵢ."""
    return _apportion(scenario, scenario.means, scenario.revenues)


def _apportion(scenario: Scenario, *factors: Sequence[float]) -> np.ndarray:
    """Round each share down and give the rest to the highest class, as Table 2 does."""
    # Exact fractions, so that a share of exactly 90 is not rounded down from 89.999…
    exact = [[Fraction(f"{value:.15g}") for value in values] for values in factors]
    weights = by_rank(scenario, np.array(exact).prod(axis=0))
    lower = scenario.capacity * weights[:-1] // (weights.sum() or 1)
    return np.array([*lower, scenario.capacity - sum(lower)])


def emr_a(m: Margin, reading: str) -> np.ndarray:
    """MRBCMa, (4.6): RᵢP(Xᵢ > xᵢ). Table 2 follows the ≥ of (4.4) instead."""
    return m.revenues * (m.g_before if reading == "table" else m.g)


def emr_b(m: Margin, reading: str) -> np.ndarray:
    """MRBCMb, (4.9): Gᵢ·v₁ + P(Xᵢ = xᵢ)·v₂, with a v₁ and a v₂ for each class.

    The unit earns v₁ if class i wants it, and v₂ if not. Each higher class k wants it too,
    with probability Gₖ, and it earns the average fare of those who want it, weighted by G.
    """
    if reading == "table":  # weights of μ in place of G, and P(Xᵢ = xᵢ + 1)
        v1, v2 = contested_revenue(m.revenues, m.g, weights=m.means)
        return m.g * v1 + (m.g - m.g_after) * v2
    v1, v2 = contested_revenue(m.revenues, m.g, weights=m.g)
    return m.g * v1 + (m.g_before - m.g) * v2


def emr_c(m: Margin, reading: str) -> np.ndarray:
    """MRBCMc, (4.10): b₁ = 0 and bᵢ = Gᵢ₋₁Rᵢ₋₁ + Fᵢ₋₁bᵢ₋₁."""
    costs = [0.0]
    for g, revenue in zip(m.g.tolist()[:-1], m.revenues.tolist(), strict=False):
        costs.append(g * revenue + (1 - g) * costs[-1])
    return _net_of_cost(m, reading, costs)


def emr_c_simple(m: Margin, reading: str) -> np.ndarray:
    """MRBCMc simplified, (4.12): bᵢ = G₁R₁ for every class above the first."""
    return _net_of_cost(m, reading, [0] + [m.g[0] * m.revenues[0]] * (len(m.x) - 1))


def _net_of_cost(m: Margin, reading: str, costs: list[float]) -> np.ndarray:
    """(4.11): GᵢRᵢ − Fᵢbᵢ. Table 2 scores a class as if it already had the unit."""
    g = m.g_after if reading == "table" else m.g
    return g * m.revenues - (1 - g) * np.array(costs)


Score = Callable[[Margin, str], np.ndarray]
SCORES: dict[str, Score] = {
    "MRBCMa": emr_a,
    "MRBCMb": emr_b,
    "MRBCMc": emr_c,
    "MRBCMc-simple": emr_c_simple,
}


def allocate(scenario: Scenario, score: Score, reading: str) -> np.ndarray:
    """(4.8): give each unit in turn to the highest score, and to the lowest class on a tie."""
    margin = Margin(scenario, [0] * scenario.classes)
    spare = scenario.capacity
    while spare:
        scores = score(margin, reading).tolist()
        best = max(scores)
        if best <= 0:
            break
        i = [s >= best * (1 - TIE) for s in scores].index(True)
        # The paper's scores see x only through G, so units that are alike can go together.
        units = min(spare, margin.alike(i)) if score in SCORES.values() else 1
        margin.add(i, units)
        spare -= units
    # Once no unit can sell, the lowest class wins every remaining tie at 0.
    margin.add(0, spare)
    return np.array(margin.x)
