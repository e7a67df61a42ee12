"""A plan's levels as an instruction. Whoever does what it says, and no more, runs the policy."""

from collections.abc import Iterable

from mrbcm.planner.plan import Plan


def listed(items: Iterable[str], word: str = "and") -> str:
    """As in "a, b and c"."""
    *first, last = items
    return f"{', '.join(first)} {word} {last}" if first else last


def units(count: int) -> str:
    """As in "1 unit" and "1,200 units"."""
    return f"{count:,} unit{'s' * (count != 1)}"


def instruction(plan: Plan) -> str:
    """What to do with each order, under the plan's nesting rule."""
    table, capacity = plan.table()[::-1], plan.scenario.capacity
    if plan.policy == "FCFS" or not capacity:
        return "Accept every order while units last."
    if plan.nesting == "paper":
        kept = [f"{units(x)} for “{name}”" for name, x in table["reserve"].items() if x]
        return (
            f"Set aside {listed(kept)}. Serve an order from its own class's units. If it has none "
            "left, take one from the lowest class in the table that has one and pays less. If "
            "there is no such class, refuse the order."
        )

    limits = {name: x for name, x in table["booking_limit"].items() if x}
    closed = [f"“{name}”" for name in table.index if name not in limits]
    steps = [f"Do not sell to {listed(closed, 'or')} at all."] if closed else []
    if capped := [(f"“{name}”", x) for name, x in limits.items() if x < capacity]:
        (lowest, most), *higher = capped
        if plan.nesting == "theft":
            stops = [f"to {lowest} when the count reaches {most:,}"]
            stops += [f"to {name} at {x:,}" for name, x in higher]
            steps += [
                f"Count the units sold to all classes together. Stop selling {listed(stops)}."
            ]
        else:
            steps += [f"Sell at most {units(most)} to {lowest}."]
            if caps := [f"{x:,} to {name}" for name, x in higher]:
                together = "Counting a class together with all those below it in the table"
                steps += [f"{together}, sell at most {listed(caps)}."]
    free = [f"“{name}”" for name, x in limits.items() if x == capacity]
    whose = f" from {listed(free)}" if steps else ""
    return " ".join([*steps, f"Accept every order{whose} while units last."])
