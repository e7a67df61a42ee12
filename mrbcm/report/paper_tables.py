"""Tables 2 and 3 as `python -m mrbcm` prints them."""

import pandas as pd

from mrbcm import checks
from mrbcm.evaluation.policies import protection_levels
from mrbcm.evaluation.revenue import simulate
from mrbcm.paper import METHODS, SCENARIOS
from mrbcm.report.text import as_text

MOST_REPLICATIONS = 250_000
PAGE = """\
Table 2. Allocations (the paper's protection levels) of classes 1/2/3

{}

Table 3. Mean revenue and increase over FCFS; {:,} horizons, seed {}

{}

Table 3 simulates the model as the paper states it. The paper prints lower values, which
that model cannot give; chapter 5 has the evidence."""


def paper_tables(typed_replications: str, typed_seed: str) -> str:
    """Both tables, computed from Table 1."""
    n = checks.typed_whole(typed_replications, "--replications", least=2)
    seed = checks.typed_whole(typed_seed, "--seed")
    if n > MOST_REPLICATIONS:
        raise ValueError(f"replications is {n:,}, and the limit here is {MOST_REPLICATIONS:,}")
    means = {k: simulate(s, METHODS, n, seed).revenue.mean() for k, s in SCENARIOS.items()}
    revenue = pd.DataFrame(means).T.rename_axis("Case")
    levels = {m: [protection_levels(s, m) for s in SCENARIOS.values()] for m in METHODS[1:]}
    table2 = pd.DataFrame(levels, revenue.index)

    increase = 100 * (revenue.div(revenue["FCFS"], axis=0) - 1).drop(columns="FCFS")
    revenue.loc["Average"], increase.loc["Average"] = revenue.mean(), increase.mean()
    table3 = revenue.map("{:,.0f}".format)
    table3[increase.columns] += increase.map(" {:4.1f}%".format)
    return PAGE.format(as_text(table2), n, seed, as_text(table3))
