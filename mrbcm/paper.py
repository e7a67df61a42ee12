"""Wang and Sun's three tables, as printed.

Table 1 is the input of the experiment. Tables 2 and 3 are here only to be compared with.
"""

from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import files
from types import MappingProxyType

import pandas as pd

from mrbcm import checks
from mrbcm.scenario import Scenario

METHODS = ("FCFS", "MWCM", "MRWCM", "MRBCMa", "MRBCMb", "MRBCMc")
MODELS = METHODS[3:]
REPLICATIONS = 10_000


def printed_table(number: int) -> pd.DataFrame:
    """Table 1 by scenario, or Table 2 or 3 by scenario and policy; Table 3 ends in its Average."""
    checks.one_of(str(number), "table", ("1", "2", "3"))
    with files("mrbcm").joinpath("data", f"table{number}.csv").open() as file:
        return pd.read_csv(file, index_col=["case"] if number == 1 else ["case", "method"])


SCENARIOS: Mapping[str, Scenario] = MappingProxyType(
    {
        case: Scenario(row["capacity"], row.filter(like="revenue"), row.filter(like="mean"))
        for case, row in printed_table(1).iterrows()
    }
)


def printed_case(scenario: Scenario) -> str | None:
    """The row of Table 1 that has a scenario's numbers, if any, whatever the scenario is called."""
    unnamed = replace(scenario, labels=None)
    return next((case for case, row in SCENARIOS.items() if row == unnamed), None)
