"""Chapter 5: its slip, run from its own cell, and its words against its tables."""

from dataclasses import replace

import nbformat
import numpy as np
import pytest
from scipy import stats

import mrbcm
from mrbcm.engine.orders import in_blocks
from tests.oracles import REFERENCE, ROOT, prose, saved, sold_by_definition

CHAPTER = "notebooks/05_audit.ipynb"
A1 = mrbcm.SCENARIOS["A1"]
FIT = saved("table3_fit", index_col=0)
G0, H = FIT.loc["The print", ["g0", "h"]]


@pytest.fixture(scope="module")
def slip():
    names = {"np": np, "in_blocks": in_blocks}
    exec(next(c.source for c in nbformat.read(ROOT / CHAPTER, 4).cells if c.id == "slip"), names)
    return names["slip"]


def faulty_program(scenario, rng):
    """One horizon's classes in sequence, from a loop with a long first gap and an index slip."""
    orders = []
    for i, mean in enumerate(scenario.means):
        gaps = [(G0 + rng.exponential()) / mean]
        elapsed = gaps[0]
        while elapsed < H:
            gaps.append(rng.exponential() / mean)
            elapsed += gaps[-1]
        time = gaps[0]
        for j in range(len(gaps) - 1):
            orders.append((time, i))
            time += gaps[j]  # a right program would add gaps[j + 1]
    return [i for _, i in sorted(orders)]


def test_the_saved_reconstruction_is_what_an_index_off_by_one_gives():
    rng, rebuilt = np.random.default_rng(0), saved("table3_reconstructed", index_col=[0, 1])
    sequences = [faulty_program(A1, rng) for _ in range(600)]
    for policy in ("FCFS", "MWCM", "MRBCMc"):
        levels = (300, 0, 0) if policy == "FCFS" else mrbcm.protection_levels(A1, policy)
        sold = [sold_by_definition(A1.revenues, levels, orders, "paper") for orders in sequences]
        revenue = np.dot(sold, A1.revenues)
        assert abs(revenue.mean() - rebuilt.revenue["A1", policy]) < 4 * stats.sem(revenue)


def test_without_the_slip_the_source_gives_the_stated_model(slip):
    revenue = mrbcm.simulate(A1, replications=2000, orders=slip(0, 1, twice=False)).revenue
    assert (abs(revenue.mean() - REFERENCE.loc["A1", revenue.columns]) < 4 * revenue.sem()).all()


def test_what_the_slip_does_to_a_small_class(slip):
    def early_top(i, time, sold):
        return i == 2 and time < 0.5

    run = mrbcm.simulate(A1, {"early": early_top, "top": (0, 0, 300)}, 400, orders=slip(G0, H))
    assert round(run.revenue["top"].mean() / 1000) == 18 and run.revenue["early"].max() == 1000
    rare = replace(A1, means=(450, 75, 5))  # exercise 5.3
    assert mrbcm.simulate(rare, [(0, 0, 300)], 400, orders=slip(G0, H)).revenue.max().item() == 0


def test_the_words_rest_on_the_tables():
    text, worlds = prose(CHAPTER), saved("table3_explanations", index_col=0)
    assert "to within 0.2%" in text and FIT["Worst miss (%)"].max() < 0.2
    mock, real = FIT["Joint test (χ²)"][["A mock print", "The print"]]
    assert mock < stats.chi2.isf(0.01, 94) < real
    first = worlds["Rows with MRBCMc first"]
    assert first["The stated model"] == 0 and first["90% of the horizon"] == first["The slip"] == 16
    models = REFERENCE[["MRBCMa", "MRBCMb", "MRBCMc"]]
    assert "MRBCMc is last of the three" in text and models.idxmin(axis=1).eq("MRBCMc").all()
