"""The challenge: score a student's policy over the paper's 16 scenarios."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
import scipy

from mrbcm import SCENARIOS, checks, expected_revenue, simulate

CHAMPION = "MRBCMb"  # the best of the paper's models, on average
FORM = "a policy is a name, or a function of (scenario, i, time, sold) that returns True or False"
_exact = cache(expected_revenue)  # half of the time for a score, and the same at each try


@dataclass(frozen=True, repr=False, eq=False)
class Score:
    """A mean share of the attainable gain, with its 95% interval.

    Attributes:
        share: The mean over the scenarios; 0 is FCFS, and 1 is the optimal dynamic policy.
        low: The lower end of the interval.
        high: The upper end.
        by_scenario: The share and its standard error, and the exact share of MRBCMb.
    """

    share: float
    low: float
    high: float
    by_scenario: pd.DataFrame

    def __repr__(self) -> str:
        paper = self.by_scenario[CHAMPION].mean()
        verdict = "Too close to call: try more replications."
        if not self.low <= paper <= self.high:
            verdict = "You beat the paper." if self.low > paper else "The paper is still ahead."
        return (
            f"Your policy captures {self.share:z.1%} of the attainable gain "
            f"(95% interval {self.low:z.1%} to {self.high:z.1%}).\n"
            f"{CHAMPION} captures {paper:.1%}. {verdict}"
        )


def _ask(policy: Callable[..., bool], case: str, i: int, time: float, sold: tuple) -> bool:
    """A policy's answer to one order. If it gives none, one line says on which order."""
    try:
        answer = policy(SCENARIOS[case], i, time, sold)
        if type(answer) is bool or type(answer) is np.bool_:
            return answer
        fault = f"returned {answer!r}"
    except Exception as error:
        fault = f"raised {error!r}"
    name, order = getattr(policy, "__name__", policy), f"i={i}, time={time:.3f}, sold={sold}"
    raise ValueError(" ".join(f"{name} {fault} on the order {order} in {case}; {FORM}".split()))


def score(policy: Callable[..., bool] | str, replications: int = 300, seed: int = 1) -> Score:
    """Run a named policy, or `policy(scenario, i, time, sold)`, in every scenario of Table 1.

    A function gets the scenario, the order's class (0 is the lowest fare), the time (0 to 1)
    and the units sold so far by class. It returns True to accept the order. Many horizons run side
    by side, so it must decide from its arguments and keep no tally of its own.
    """
    replications, seed = checks.whole(replications, "replications", 2), checks.whole(seed, "seed")
    rows = {}
    for k, (name, s) in enumerate(SCENARIOS.items()):
        own = policy if isinstance(policy, str) else partial(_ask, policy, name)
        # Each scenario has its own orders, so that their errors are independent.
        run = simulate(s, {"own": own}, replications, seed * len(SCENARIOS) + k)
        fcfs, model, best = (_exact(s, p) for p in ("FCFS", CHAMPION, "DynamicDP"))
        gains = [run.gain["own"].mean(), run.gain["own"].sem(), model - fcfs]
        rows[name] = np.divide(gains, best - fcfs)
    table = pd.DataFrame(rows, ["share", "stderr", CHAMPION]).T.rename_axis("case")
    stderr = np.linalg.norm(table["stderr"]) / len(table)
    share, margin = table["share"].mean(), scipy.special.stdtrit(replications - 1, 0.975) * stderr
    return Score(share, share - margin, share + margin, table)
