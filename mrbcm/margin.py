"""What makes the formulas in `models` fast. A reader of the paper can skip it."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from mrbcm.scenario import Scenario, by_rank, ranked_demands, ranked_revenues


class Margin:
    """All that the formulas need to know at allocations x: R, μ, and G at x − 1, x and x + 1."""

    def __init__(self, scenario: Scenario, x: Sequence[int]) -> None:
        self.revenues = ranked_revenues(scenario)
        self.means = by_rank(scenario, scenario.means)
        self.x = [0] * len(x)
        demands = ranked_demands(scenario)
        # Five ceilings out, and a little more for the Poisson, G has underflowed to 0.
        self._last = min(max(scenario.capacity, *x), 5 * max(d.ceiling() for d in demands) + 200)
        self._tails = np.array([d.exceeds(np.arange(-1, self._last + 2)) for d in demands])
        self._certain = (self._tails == 1).sum(axis=1).tolist()
        self._window = np.empty((3, len(x)))
        self.g_before, self.g, self.g_after = self._window
        for i, units in enumerate(x):
            self.add(i, units)

    def add(self, i: int, units: int) -> None:
        """Allocate more units to class i."""
        self.x[i] += units
        at = min(self.x[i], self._last)
        self._window[:, i] = self._tails[i, at : at + 3]

    def alike(self, i: int) -> int:
        """How many of class i's next units score the same, since G is 1 for them all."""
        return max(1, self._certain[i] - 2 - self.x[i])


def contested_revenue(
    revenues: np.ndarray, overflow: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """v₁ and v₂ of (4.9) for each class, if class k wants a unit with probability overflow[k].

    The unit earns Σ wR / Σ w over those who want it. The paper lists the 2ⁿ events. Writing
    1/Σw as ∫ exp(−t Σw) dt makes the expectation a product over classes, which takes n steps.
    """
    w, decay, dt = _quadrature(tuple(weights.tolist()))
    bid = (w * revenues)[:, None] * decay
    g = overflow[:, None]
    factor = 1 - g + g * decay
    # Over the classes above each one: E[exp(−tΣw)], and E[ΣwR · exp(−tΣw)].
    rivals, rival_bids = np.ones(decay.shape), np.zeros(decay.shape)
    factor[:0:-1].cumprod(axis=0, out=rivals[-2::-1])
    (g * bid / factor)[:0:-1].cumsum(axis=0, out=rival_bids[-2::-1])
    rival_bids *= rivals
    return (bid * rivals + decay * rival_bids) @ dt, rival_bids @ dt


@lru_cache(maxsize=1)
def _quadrature(weights: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Scaled weights w, exp(−wt) and dt for the trapezoid rule in log t, good to 12 digits."""
    # The floor settles 0/0: classes that have no weight share equally.
    w = np.maximum(np.divide(weights, max(weights) or 1), 1e-18)
    t = np.exp(np.arange(-32, np.log(40 / w.min()), 0.3))
    return w, np.exp(-np.minimum(np.outer(w, t), 100)), 0.3 * t
