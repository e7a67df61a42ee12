"""The headline figures, read from the tables that a run wrote."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

MODELS = ["MRBCMa", "MRBCMb", "MRBCMc"]


def table2(table: pd.DataFrame) -> Iterator[str]:
    """How many of the allocations that the paper prints are as printed."""
    if "paper_PL1" in table:
        rows = table.dropna(subset="paper_PL1")
        same = rows[["PL1", "PL2", "PL3"]].to_numpy() == rows.filter(like="paper_PL").to_numpy()
        yield f"Table 2: {same.sum()} of {same.size} allocations are as printed."


def table3(table: pd.DataFrame) -> Iterator[str]:
    """How the revenues compare with the print, and what the policies gain."""
    if "paper" in table:
        error = (table["paper"] / table["exact"] - 1).abs().dropna()
        yield (
            f"Table 3: {(error < 0.001).sum()} of {len(error)} printed revenues are within 0.1% "
            f"of the exact ones; the worst is {error.max():.1%} off."
        )
    is_exact = table["exact"].notna().all()
    revenue = table.pivot(index="case", columns="method", values="exact" if is_exact else "revenue")
    # A policy that is left out of some scenarios has no mean over them all.
    revenue = revenue.loc[revenue["FCFS"] > 0, table["method"].unique()].dropna(axis=1)
    gains = revenue.drop(columns="FCFS").div(revenue["FCFS"], axis=0)
    if gains.size:
        over = f"mean of {len(gains)} scenarios" if len(gains) > 1 else gains.index[0]
        what = "Gain" if is_exact else "Simulated gain"
        yield f"{what} over first come, first served ({over}): {listed(gains.mean() - 1)}."


def ladder(table: pd.DataFrame) -> Iterator[str]:
    """How much of what can be gained the models get."""
    shares = (
        table.groupby("policy")["share"].mean().reindex([*MODELS, "MeanDemand", "EMSRb"]).dropna()
    )
    if len(shares):
        yield f"Share of the attainable gain: {listed(shares)}."


def bookings(table: pd.DataFrame) -> Iterator[str]:
    """What MRBCMa gains at the hotel, beside the rule that protects each class's mean."""
    gains = table[table["rival"] == "FCFS"].pivot_table("difference", "share", "policy") / 100
    for share, row in gains[["MRBCMa", "MeanDemand"]].iterrows():
        yield f"Gain on real bookings, with rooms for {share} of the demand: {listed(row)}."


def claims(table: pd.DataFrame) -> Iterator[str]:
    """The audit's verdicts, counted."""
    counts = ", ".join(f"{word} {n}" for word, n in table["Verdict"].value_counts().items())
    yield f"The paper's {len(table)} claims: {counts}. Chapter 5 has the reasons."


def listed(shares: pd.Series) -> str:
    """Each policy with its percentage."""
    return ", ".join(f"{policy} {share:z.1%}" for policy, share in shares.items())


def verdict(folder: Path) -> list[str]:
    """The lines of each finding whose table, named like its function, is in the folder."""
    findings = (table2, table3, ladder, bookings, claims)
    files = {say: folder / f"tables/{say.__name__}.csv" for say in findings}
    read = partial(pd.read_csv, converters={"case": str})  # a scenario may be called 007 or NA
    return [line for say, file in files.items() if file.exists() for line in say(read(file))]
