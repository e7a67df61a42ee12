"""From a log of past orders to what they suggest: classes, a scenario, and units that come back."""

from itertools import pairwise

import numpy as np
import pandas as pd
import scipy

from mrbcm import checks
from mrbcm.evaluation.log import Log, checked_log
from mrbcm.scenario import Scenario

MOST_STAGES, MOST_CLASSES = 1000, 100


def estimate(
    orders: pd.DataFrame, capacity: int, stages: int = 1, spread: bool = False
) -> Scenario:
    """A scenario with each class's mean units per horizon and mean revenue per unit.

    The classes come lowest fare first. A class that is absent from a horizon counts as 0 there,
    and so do cancelled orders. The log is taken for demand, so if it lacks the refused orders,
    the means are too low.

    Args:
        orders: A row per order, with the columns `horizon` (any label), `time` (0 to 1),
            `class` and `revenue` (per unit). It may have `units` and `cancelled`, as for `replay`.
        capacity: Units for sale in each horizon.
        stages: Above 1, add booking curves over this many equal parts of the horizon.
        spread: Add the standard deviations of demand over the horizons, in place of Poisson's.

    >>> orders = pd.DataFrame({"horizon": ["Mon", "Mon", "Tue"], "time": [0.2, 0.9, 0.5]})
    >>> orders["class"], orders["revenue"] = ["Saver", "Flex", "Saver"], [50, 120, 70]
    >>> hotel = estimate(orders, capacity=1)
    >>> hotel.names, hotel.revenues, hotel.means
    (('Saver', 'Flex'), (60.0, 120.0), (1.0, 0.5))
    """
    if not isinstance(spread, bool | np.bool_):
        raise ValueError(f"spread must be True or False; got {spread!r}")
    log = checked_log(orders)
    if log.price is None:
        raise ValueError(f"estimate needs a column 'revenue'; the columns are {list(orders)}")
    if spread and len(log.horizons) < 2:
        raise ValueError("spread=True needs two horizons or more; column 'horizon' has one label")
    return estimated(log, capacity, stages, spread)


def estimated(log: Log, capacity: int, stages: int, spread: bool = False) -> Scenario:
    """As `estimate`, for a log that is checked already."""
    if (stages := checks.whole(stages, "stages", least=1)) > MOST_STAGES:
        raise ValueError(f"stages must be at most {MOST_STAGES:,}; got {stages:,}")
    if not log.kept.any():
        raise ValueError("column 'cancelled' has every order cancelled; leave it empty where kept")
    demand = log.total(log.kept)
    # A class that lost all its orders has no demand, and takes its price and curve from those.
    weight = np.where(demand.sum(axis=1)[log.order_class] > 0, log.kept, log.units.clip(0))
    units = log.total(weight).sum(axis=1)

    # The clip undoes rounding, which would part two classes that always pay the same.
    prices = pd.Series(log.price).where(weight > 0).groupby(log.order_class)
    paid = pd.Series(log.price * weight).groupby(log.order_class).sum()
    revenues = (paid / units).clip(prices.min(), prices.max()).to_numpy()

    stage = np.searchsorted(np.arange(1, stages) / stages, log.time, side="right")
    by_stage = np.zeros((len(units), stages))
    np.add.at(by_stage, (log.order_class, stage), weight)

    ranked = np.argsort(revenues, kind="stable")
    return Scenario(
        capacity,
        revenues=revenues[ranked].tolist(),
        means=demand.mean(axis=1)[ranked].tolist(),
        labels=[log.names[i] for i in ranked],
        sds=demand.std(axis=1, ddof=1)[ranked].tolist() if spread else None,
        arrivals=(by_stage / units[:, None])[ranked].tolist() if stages > 1 else "mixed",
    )


def price_bands(prices: pd.Series, kept: pd.DataFrame, classes: int) -> pd.Series:
    """Each price's band. The cuts lie midway between neighbouring prices of the `kept` orders."""
    if (classes := checks.whole(classes, "classes", least=1)) > MOST_CLASSES:
        raise ValueError(f"classes must be at most {MOST_CLASSES}; got {classes:,}")
    units = kept["units"].groupby(kept["price"].round(4).to_numpy()).sum()  # 99.99999 is 100
    starts = _even_split(units.to_numpy(float), min(classes, len(units)))
    cuts = [round((units.index[i - 1] + units.index[i]) / 2, 5) for i in starts]
    names = [f"{low:,.12g} to {high:,.12g}" for low, high in pairwise([0, *cuts])]
    names.append(f"over {cuts[-1]:,.12g}" if cuts else "any price")
    return pd.cut(prices, [-np.inf, *cuts, np.inf], labels=names)


def _even_split(sizes: np.ndarray, parts: int) -> list[int]:
    """Where each part but the first starts, for the least sum of the parts' squared totals.

    With Sⱼ the total of the first j sizes, one more part makes their cost the least over i of
    costᵢ + (Sⱼ − Sᵢ)². That i is where the lower hull of costᵢ + Sᵢ² against Sᵢ has slope 2Sⱼ.
    """
    total = np.append(0, sizes.cumsum())
    cost, start = total**2, np.zeros((len(total), 0), int)
    for _ in range(parts - 1):
        hull = scipy.optimize.isotonic_regression(np.diff(cost + total**2) / sizes, weights=sizes)
        i = hull.x.searchsorted(2 * total)
        cost, start = cost[i] + (total - total[i]) ** 2, np.column_stack([start[i], i])
    return start[-1].tolist()


def returning(past: pd.DataFrame, ahead: np.ndarray) -> np.ndarray:
    """At each lead time, the share of the units on `past`'s books that were cancelled later."""
    lost = past[past["cancelled"].notna()]
    notice = (lost["booked"] + lost["ahead"]).round() - lost["cancelled"]
    # At equal moments, orders come before cancellations.
    gone = _units_by(np.nextafter(ahead, np.inf), notice, lost["units"])
    held = _units_by(ahead, past["ahead"], past["units"]) - gone
    return (_units_by(ahead, lost["ahead"], lost["units"]) - gone) / held.clip(min=1)


def _units_by(ahead: np.ndarray, leads: pd.Series, units: pd.Series) -> np.ndarray:
    """For each lead time in `ahead`, the units whose own lead is at least as long."""
    totals = units.groupby(leads.to_numpy()).sum()
    return np.append(totals.iloc[::-1].cumsum().iloc[::-1], 0)[totals.index.searchsorted(ahead)]
