"""Units that come back: how many of those on the books a backtest can expect to be cancelled."""

import warnings
from typing import Literal

import numpy as np
import pandas as pd

from mrbcm.evaluation.policies import Policy, is_named

MANY = 0.1  # of the planning nights' units


def returning(past: pd.DataFrame, future: pd.DataFrame) -> np.ndarray:
    """For each order of `future`, by night and then in turn, the share that will come back.

    It is the share of the units on `past`'s books at that lead time that were cancelled later.
    """
    ahead = future.sort_values(["horizon", "booked"])["ahead"].to_numpy()

    def units(orders: pd.DataFrame, lead: pd.Series, side: Literal["left", "right"]) -> np.ndarray:
        """The units whose `lead` is at least `ahead` (left), or beyond it (right)."""
        turn = np.argsort(lead.to_numpy())
        running = np.append(0, orders["units"].to_numpy()[turn].cumsum())
        return running[-1] - running[lead.to_numpy()[turn].searchsorted(ahead, side)]

    lost = past[past["cancelled"].notna()]
    notice = (lost["booked"] + lost["ahead"]).round() - lost["cancelled"]
    gone = units(lost, notice, "right")  # at equal moments, orders come before cancellations
    held = units(past, past["ahead"], "left") - gone
    return (units(lost, lost["ahead"], "left") - gone) / held.clip(min=1)


def warn_of_returns(past: pd.DataFrame, policies: dict[str, Policy]) -> None:
    """Say so if DynamicDP is asked for where many units come back."""
    share = np.average(past["cancelled"].notna(), weights=past["units"])
    if share >= MANY and any(is_named(policy, "DynamicDP") for policy in policies.values()):
        warnings.warn(
            f"DynamicDP takes every booked unit for gone, but {share:.0%} of the units for the "
            "nights of plan were cancelled, so it may refuse too many. Try BudgetRatio",
            stacklevel=3,
        )
