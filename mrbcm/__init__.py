"""Marginal revenue-based capacity management: Wang and Sun's models and their benchmark.

The names below are the public interface. The modules behind them are there to be read, and
the notebooks use them, but they may change.
"""

from mrbcm.comparison import compare
from mrbcm.dynamic import bid_prices
from mrbcm.evaluation import expected_revenue, simulate
from mrbcm.files.classes import read_classes
from mrbcm.paper import SCENARIOS
from mrbcm.policies import protection_levels
from mrbcm.scenario import Scenario

__all__ = [
    "SCENARIOS",
    "Scenario",
    "bid_prices",
    "compare",
    "expected_revenue",
    "protection_levels",
    "read_classes",
    "simulate",
]
