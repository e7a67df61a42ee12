"""The result of a simulation or a replay, and the statistics drawn from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from mrbcm.scenario import Scenario, as_given


@dataclass(frozen=True, repr=False, eq=False)
class Run:
    """What `simulate`, `replay` and `backtest` return. Every table has a row per horizon.

    Attributes:
        scenario: The scenario that was given, or that `backtest` planned.
        revenue: A column per policy.
        gain: Revenue less that of FCFS on the same orders; a column per policy.
        demand: Units ordered and not cancelled; a column per class.
        sold: Units sold and not cancelled; a column per policy and class.
        account: What `backtest` took the bookings to mean. It is printed before the results.
    """

    scenario: Scenario
    revenue: pd.DataFrame
    gain: pd.DataFrame
    demand: pd.DataFrame
    sold: pd.DataFrame
    account: str = ""

    def __repr__(self) -> str:
        rows = "horizons" if self.revenue.index.name == "horizon" else "replications"
        results = f"Run of {len(self.revenue):,} {rows}\n{self.summary().round(1).to_string()}"
        return f"{self.account}\n\n{results}" if self.account else results

    @property
    def refused(self) -> pd.DataFrame:
        """Units turned away; a column per policy and class."""
        return np.tile(self.demand, self.revenue.shape[1]) - self.sold

    @property
    def unsold(self) -> pd.DataFrame:
        """Units left at the end; a column per policy."""
        used = {policy: self.sold[policy].sum(axis=1) for policy in self.revenue}
        return self.scenario.capacity - pd.DataFrame(used, columns=self.revenue.columns)

    def summary(self) -> pd.DataFrame:
        """Means and standard errors by policy, with a paired 95% interval for the gain."""
        gain, error = self.gain.mean(), self.gain.sem()
        margin = scipy.special.stdtrit(len(self.gain) - 1, 0.975) * error
        unsold = self.unsold
        return pd.DataFrame(
            {
                "revenue": self.revenue.mean(),
                "stderr": self.revenue.sem(),
                "gain": gain,
                "gain_stderr": error,
                "gain_low": gain - margin,
                "gain_high": gain + margin,
                "unsold": unsold.mean(),
                "unsold_stderr": unsold.sem(),
            }
        )

    def by_class(self) -> pd.DataFrame:
        """Mean units sold and refused, with standard errors, by policy and class."""
        refused = self.refused
        return pd.DataFrame(
            {
                "sold": self.sold.mean(),
                "sold_stderr": self.sold.sem(),
                "refused": refused.mean(),
                "refused_stderr": refused.sem(),
            }
        )


def as_run(
    scenario: Scenario,
    names: Sequence[str],
    demand: np.ndarray,
    sold: np.ndarray,
    revenue: np.ndarray,
    horizons: pd.Index | None = None,
) -> Run:
    """Label the engine's arrays, whose axes are rank, policy and horizon, in that order.

    Gains are measured from FCFS, so it comes after the named policies, asked for or not.
    """
    policies, classes = pd.Index(names, name="policy"), pd.Index(scenario.names, name="class")
    sold = as_given(scenario, sold[:, :-1]).T.reshape(sold.shape[2], -1)
    return Run(
        scenario,
        revenue=pd.DataFrame(revenue[:-1].T, horizons, policies),
        gain=pd.DataFrame((revenue[:-1] - revenue[-1]).T, horizons, policies),
        demand=pd.DataFrame(as_given(scenario, demand).T, horizons, classes),
        sold=pd.DataFrame(sold, horizons, pd.MultiIndex.from_product([policies, classes])),
    )
