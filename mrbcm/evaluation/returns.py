"""Units that come back: how many of those on the books a backtest can expect to be cancelled."""

import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd

from mrbcm.evaluation.policies import Policy, is_named

MANY = 0.1  # of the planning nights' units


def returning(past: pd.DataFrame, future: pd.DataFrame) -> Callable[[], np.ndarray]:
    """For each order of `future`, by night and then in turn, the share that will come back.

    It is the share of the units on `past`'s books at that lead time that were cancelled later.
    Only BudgetRatio needs it, so the work waits until the result is called.
    """

    def shares() -> np.ndarray:
        ahead = future.sort_values(["horizon", "booked"])["ahead"].to_numpy()
        lost = past[past["cancelled"].notna()]
        notice = (lost["booked"] + lost["ahead"]).round() - lost["cancelled"]
        # At equal moments, orders come before cancellations.
        gone = _units_by(np.nextafter(ahead, np.inf), notice, lost["units"])
        held = _units_by(ahead, past["ahead"], past["units"]) - gone
        return (_units_by(ahead, lost["ahead"], lost["units"]) - gone) / held.clip(min=1)

    return shares


def _units_by(ahead: np.ndarray, leads: pd.Series, units: pd.Series) -> np.ndarray:
    """For each lead time in `ahead`, the units whose own lead is at least as long."""
    totals = units.groupby(leads.to_numpy()).sum()
    return np.append(totals.iloc[::-1].cumsum().iloc[::-1], 0)[totals.index.searchsorted(ahead)]


def warn_of_returns(past: pd.DataFrame, policies: dict[str, Policy]) -> None:
    """Say so if DynamicDP is asked for where many units come back."""
    share = np.average(past["cancelled"].notna(), weights=past["units"])
    if share >= MANY and any(is_named(policy, "DynamicDP") for policy in policies.values()):
        warnings.warn(
            f"DynamicDP takes every booked unit for gone, but {share:.0%} of the units for the "
            "nights of plan were cancelled, so it may refuse too many. Try BudgetRatio",
            stacklevel=3,
        )
