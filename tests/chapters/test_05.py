"""Chapter 5: its slip, run from its own cell, and its words against its tables."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mrbcm
from mrbcm import paper
from mrbcm.engine.orders import in_blocks
from tests.chapters import settings
from tests.chapters.claims import MODELS, every, says, table
from tests.chapters.stored import shows
from tests.oracles import REFERENCE, saved, sold_by_definition

A1 = mrbcm.SCENARIOS["A1"]
FIT = saved("table3_fit", index_col=0)
G0, H = FIT.loc["The print", ["g0", "h"]]
PRINTED = paper.printed_table(3)["revenue"].unstack().loc[list(mrbcm.SCENARIOS)]
CELLS = {cell.id: cell for cell in settings.chapter(5).cells}


def defined_in(cell, name):
    names = {"np": np, "in_blocks": in_blocks}
    exec(CELLS[cell].source, names)
    return names[name]


@pytest.fixture(scope="module")
def slip():
    return defined_in("slip", "slip")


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


@pytest.mark.parametrize("twice", [True, False])
def test_the_quick_slip_makes_the_orders_of_the_loop_that_the_reader_sees(slip, twice):
    order_times, rng = defined_in("order-times", "order_times"), np.random.default_rng(3)
    inn = mrbcm.Scenario(20, (60, 100, 180), (16, 12, 10))
    gaps = rng.standard_exponential((3, 200, 20))  # by class, horizon and order
    (first, second) = slip(G0, H, twice)(inn, 200, np.random.default_rng(3), True)
    ranks, times = np.vstack([first.ranks, second.ranks]), np.vstack([first.times, second.times])
    for n in range(200):
        streams = [H * order_times(gaps[i, n], H * inn.means[i], G0, twice) for i in range(3)]
        orders = sorted((time, i) for i in range(3) for time in streams[i])
        real = ranks[:, n] < 3
        assert ranks[real, n].tolist() == [i for _, i in orders]
        assert times[real, n] == pytest.approx([time for time, _ in orders])


def test_the_slip_by_hand():
    order_times = defined_in("order-times", "order_times")
    for g0, twice, count in [(0, False, 25), (7, False, 18), (7, True, 18)]:
        times = 25 * order_times([1] * 40, 25, g0, twice)
        says(5, "come after {:.0f}, {:.0f}, {:.0f}, … gaps".format(*times))
        assert len(times) == count


def test_the_slope_is_the_time_at_which_fcfs_sells_out():
    sold, rng = table("recovered_sales", 1), np.random.default_rng(0)
    slope = stats.linregress(sold["mean"], sold["recovered"]).slope
    (units,) = set(sold.loc[sold["mean"] == 100, "recovered"].round())
    says(5, f"about 300/550 = {A1.capacity / sum(A1.means):.2f} of the horizon")
    says(5, f"sell out later, at {slope:.2f}", f"bought {100 * slope:.0f} units")
    says(5, f"It bought only {units:.0f}")
    order_times, ends = defined_in("order-times", "order_times"), []
    for _ in range(100):
        streams = [order_times(rng.exponential(size=600), mean, G0, True) for mean in A1.means]
        ends.append(np.sort(np.concatenate(streams))[A1.capacity - 1])
    assert abs(np.mean(ends) - slope) < 4 * stats.sem(ends)


def test_the_number_that_cannot_be_right():
    says(5, f"pencil gives {REFERENCE.FCFS['A1']:,.0f}", f"prints {PRINTED.FCFS['A1']:,}")
    says(5, "all but certainly sells out", "all 16 scenarios miss by more than a hundred")
    assert (
        stats.poisson.cdf(299, 550) < 1e-30 and shows(5, "pencil") == f"{REFERENCE.FCFS['A1']:.0f}"
    )
    for name, s in mrbcm.SCENARIOS.items():
        fare = stats.rv_discrete(values=(s.revenues, np.divide(s.means, 550)))
        assert 300 * fare.mean() == pytest.approx(REFERENCE.FCFS[name])
        assert REFERENCE.FCFS[name] - PRINTED.FCFS[name] > 100 * np.sqrt(300 * fare.var() / 10_000)


def test_the_suspects_and_the_ranking():
    worlds = table("table3_explanations", 1)
    says(5, "every suspect misses some cell by more than 20%")
    assert every(worlds.loc["The stated model":"Half of the horizon", "Worst miss (%)"] > 20)
    worst = worlds.loc["The stated model", "Worst miss (%)"]
    shortfall = f"{100 * worst / (100 + worst):.1f}%"
    says(5, f"chapter 4's {shortfall} shortfall")
    assert shortfall == f"{100 * (1 - PRINTED / REFERENCE[PRINTED.columns]).max().max():.1f}%"
    says(5, "the worst miss falls from over 20% to under 0.2%")
    assert worlds.loc["The slip", "Worst miss (%)"] < 0.2
    first = worlds["Rows with MRBCMc first"]
    says(5, "With 90% of the horizon, MRBCMc comes first in every row", "missing orders are enough")
    assert every(first[["The print", "90% of the horizon", "The long first gap, used once"]] == 16)
    assert first["The stated model"] == 0 and first["The slip"] == 16
    says(5, "MRBCMc is last of the three", "MRBCMc holds back the fewest units")
    assert every(REFERENCE[MODELS].idxmin(axis=1) == "MRBCMc")
    assert every(table("table2")["PL1"].unstack()[MODELS].idxmax(axis=1) == "MRBCMc")


def test_what_the_program_sold():
    sold = table("recovered_sales", 1)
    says(5, "meet all four equations to within the print's rounding", "The sales add up to 300")
    for name, s in mrbcm.SCENARIOS.items():
        units = sold.loc[name[0], "recovered"]
        assert abs(units @ s.revenues - PRINTED.FCFS[name]) < 0.6 and abs(units.sum() - 300) < 0.05
    _, recovered, expected = sold.iloc[2]
    says(5, f"should have bought {expected:.1f} units, and it bought only {recovered:.1f}")
    line = stats.linregress(sold["mean"], sold["recovered"])
    says(5, f"within half a unit of the line, but the line passes {-line.intercept:.0f} units")
    assert every(abs(line.slope * sold["mean"] + line.intercept - sold["recovered"]) < 0.5)


def test_the_fit_and_the_joint_test():
    says(5, "to within 0.2%", "the authors' program cannot have done exactly this")
    mock, real = FIT["Joint test (χ²)"][["A mock print", "The print"]]
    assert FIT["Worst miss (%)"].max() < 0.2 and mock < stats.chi2.isf(0.01, 94) < real
    assert f"as if $h$ were {H:.3f}" in shows(5, "origins")


def test_the_claims_against_independent_values():
    claims = table("claims").droplevel("Where")["Passes of 16"]
    advantage = 100 * (REFERENCE["MRBCMb"] / REFERENCE["MRBCMa"] - 1)
    assert claims["MRBCMb enhances MRBCMa"] == sum(advantage >= 0.1)
    assert claims["The models earn more than FCFS"] == 16
    assert claims["The simplified (4.12) gives good results"] == 16
    assert claims["Demand may be taken as normal"] == 16

    units, means = paper.printed_table(2).xs("MRBCMc", level=1), paper.printed_table(1)
    g2, g3 = (stats.poisson.sf(units[f"PL{i}"], means[f"mean{i}"]) for i in (2, 3))
    assert claims["G₂ and G₃ are very small, as (4.12) assumes"] == sum((g2 < 0.1) & (g3 < 0.1))
    for g in (g2, g3):
        assert f"from {g.min():.2f} to {g.max():.2f}" in shows(5, "cell-38")
    assert int(re.search(r"below \$10\^\{(-\d+)", shows(5, "cell-38"))[1]) <= -20


def test_a_bound_is_rounded_outwards():
    revenue = table("ladder")["revenue"].unstack()
    short = 100 * (1 - revenue[MODELS].min(axis=1) / revenue["BestLevels"]).max()
    bound = float(re.search(r"none falls more than ([\d.]+)%", shows(5, "cell-05"))[1])
    assert short <= bound < short + 0.1


def test_the_errata():
    errata = table("errata", 1)
    says(5, "three small errors of arithmetic", "For MRBCMb two readings give every row")
    certain = errata.loc[errata["How sure"] == "Certain", "What"]
    assert [where[9:] for where in certain.index] == [
        *("average of FCFS", "average of MWCM", "A3, MRBCMc")
    ]
    average = paper.printed_table(3).loc["Average", "revenue"]
    assert every(abs(average - PRINTED.sum() / 17)[["FCFS", "MWCM"]] <= 0.5)
    assert shows(5, "cell-30").endswith("MRBCMa 0 16 0 0 0 MRBCMb 13 14 14 16 16 MRBCMc 0 0 0 16 0")


def test_the_words_stay_true_with_few_horizons():
    text = " ".join(settings.stays_true(5, replications=50, seed=2).split())
    within = re.search(r"every cell of the print to within ([\d.]+)%", text)
    assert float(within[1]) > 0.2  # the fit is rougher, and the chapter says so
