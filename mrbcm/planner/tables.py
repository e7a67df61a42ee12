"""A plan's tables, each with the format to show it in, and with a key where it needs one."""

import math

import pandas as pd

from mrbcm.planner.choice import PRINTED
from mrbcm.planner.limits import NEAR_TIE
from mrbcm.planner.plan import Plan
from mrbcm.report.text import Spec
from mrbcm.report.writing import csv_text
from mrbcm.scenario import by_rank

Table = tuple[pd.DataFrame, Spec]


def money(plan: Plan) -> str:
    """A format that shows about five digits of the plan's revenue."""
    revenue = plan.comparison["revenue"].max()
    return f",.{max(0, 4 - math.floor(math.log10(revenue))) if revenue > 1e-9 else 0}f"


def levels(plan: Plan) -> Table:
    """The classes as they were read, with their levels, one column to key in, and EMSR-b's."""
    words = {"reserve": "Allocation", "protected": "Protection level", "sd": "SD"}
    table = plan.table().rename(columns=lambda c: words.get(c, c.replace("_", " ").capitalize()))
    allocations = by_rank(plan.scenario, plan.comparison["levels"]["EMSRb"])
    if plan.policy != "EMSRb" and plan.nesting == "paper":
        table["EMSR-b allocation"] = allocations[::-1]
    elif plan.policy != "EMSRb":
        table["EMSR-b limit"] = allocations.cumsum()[::-1]
    if plan.policy != "FCFS":
        column = "Allocation" if plan.nesting == "paper" else "Booking limit"
        table = table.rename(columns={column: f"{column} (key in)"})
    return table.rename_axis("Class"), ",.10g"


def levels_csv(plan: Plan) -> bytes:
    """The levels for a spreadsheet. The byte-order mark tells Excel that names are UTF-8."""
    table = plan.table().assign(policy=plan.policy, nesting=plan.nesting)
    return csv_text(table).encode("utf-8-sig")


def leeway(plan: Plan) -> tuple[Table | None, str]:
    """What each limit is worth, and how far it can move."""
    if plan.leeway is None:
        return None, "What each limit is worth is left out: it would take too long at this size."
    if plan.leeway.empty:
        return None, "No class has a limit below the capacity."
    limits, rows = plan.table()["booking_limit"], {}
    tie = NEAR_TIE * plan.comparison["revenue"][plan.policy]
    for limit, worth, low, high in plan.leeway[::-1].itertuples():
        verdict = "matters" if worth > tie else "loses money" if worth < -tie else "a near-tie"
        sharing = "/".join(limits.index[limits == limit])
        rows[sharing] = (limit, worth, f"{low:,} to {high:,}", verdict)
    columns = ["Booking limit", "Worth", "Leeway", "Verdict"]
    table = pd.DataFrame.from_dict(rows, "index", columns=columns)
    return (table.rename_axis("Class"), money(plan)), (
        "Worth is the revenue lost if the limit is raised to the next one up. Moving a limit "
        f"within its leeway costs less than {NEAR_TIE:.1%} of revenue (a near-tie). Both are for "
        "one row moved at a time, never past its neighbours"
        + ", by shifting units between allocations" * (plan.nesting == "paper")
        + f", in the {'worse arrival order' if plan.unknown else 'arrival order assumed'}."
    )


def schedule(plan: Plan) -> tuple[Table | None, str]:
    """The limits for each stage of the horizon, and how to apply them."""
    if isinstance(plan.schedule, str):
        return None, f"No schedule of changing limits is given: {plan.schedule}."
    limits, spec = plan.schedule.limits, money(plan)
    stages = ["At the start", *(f"From {k / len(limits):.0%}" for k in range(1, len(limits)))]
    table = pd.DataFrame(limits.T[::-1], plan.table().index.rename("Class"), stages)
    revenue = plan.comparison["revenue"][plan.policy] + plan.schedule.gain
    return (table, spec), (
        "This schedule replaces the fixed levels, if you can change limits. Move to a column when "
        "its share of the selling period has passed. Accept an order while the units sold so far, "
        "to all classes together, are fewer than its class's number. In simulation that earns "
        f"{revenue:{spec}}, which is {plan.schedule.gain:{spec}} ± "
        f"{1.96 * plan.schedule.stderr:{spec}} more than the fixed levels. Those figures "
        "hold only for the arrival order assumed."
    )


def comparison(plan: Plan) -> Table:
    """The policies side by side."""
    headings = {
        "revenue": "Revenue",
        "gain": "Gain",
        "gain_stderr": "Std error",
        "gain_percent": "Gain (%)",
        "share": "Share",
        "evaluation": "Evaluation",
    }
    table = plan.comparison[list(headings)].rename(columns=headings).rename_axis("Policy")
    table = table if table["Std error"].any() else table.drop(columns="Std error")
    twice = {model: f"{model} (table)" for twin, model in PRINTED.items() if twin in table.index}
    table = table.rename(twice | {twin: f"{model} (printed)" for twin, model in PRINTED.items()})
    return table, dict.fromkeys(table, money(plan)) | {"Gain (%)": ".2f", "Share": ".0%"}
