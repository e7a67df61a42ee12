"""`python -m mrbcm`: the paper's tables, or booking limits for a file of classes."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from mrbcm.engine.nesting import NESTINGS
from mrbcm.evaluation.policies import WITH_LEVELS
from mrbcm.paper import REPLICATIONS
from mrbcm.report import console
from mrbcm.report.paper_tables import paper_tables

EXAMPLE = """\
example:
  python -m mrbcm classes.csv --capacity 120 --csv levels.csv

  where classes.csv holds (an sd column is optional)
    class,revenue,mean
    Saver,79,110
    Flexible,165,40

limits: {} classes, a capacity of {:,}, a total demand of {:,}
"""
WITHOUT_FILE = ("replications", "seed")


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """All the command's options, most of which are the planner's."""
    from mrbcm.planner.choice import ORDERS
    from mrbcm.planner.plan import MOST_CAPACITY, MOST_CLASSES, MOST_DEMAND
    from mrbcm.planner.reader.classes import ROLES

    parser = argparse.ArgumentParser(
        prog="python -m mrbcm",
        description="With no FILE, print Tables 2 and 3 of Wang and Sun's paper.\n"
        "With one, recommend booking limits for the classes in it.",
        epilog=EXAMPLE.format(MOST_CLASSES, MOST_CAPACITY, MOST_DEMAND),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="CSV, TSV or xlsx; a row per class")
    add("--capacity", metavar="N", help="units for sale")
    add(
        "--arrivals",
        choices=ORDERS,
        help="classes book together (default), low fares first, or either",
    )
    add("--nesting", choices=NESTINGS, help="how the limits are applied (default: standard)")
    add("--policy", metavar="NAME", help=f"take this one's levels: {', '.join(WITH_LEVELS)}")
    add(
        "--replications", metavar="N", help="horizons to simulate (default: 10,000; fewer if large)"
    )
    add("--seed", metavar="N", default="1", help="fixes the simulated orders (default: 1)")
    add("--csv", type=Path, metavar="PATH", help="also write the levels here; - prints only them")
    add(
        "--column",
        action="append",
        metavar="ROLE=HEADING",
        help=f"say what a column holds; repeatable. Roles: {', '.join(ROLES)}",
    )
    add("--periods", metavar="N", help="the file's demand is per day or week, and there are N")
    add("--encoding", help="such as cp1250, if names come out wrong")
    add("--decimal", metavar="MARK", help="'.' or ',', if the file does not show which it uses")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    options = parser.parse_args(arguments)
    if options.file and options.capacity is None:
        parser.error("FILE needs --capacity N, the number of units for sale")
    for name, value in vars(options).items():
        if not options.file and value is not None and name not in WITHOUT_FILE:
            parser.error(f"--{name} needs a FILE")
    return options


def answer(arguments: Sequence[str] | None) -> str:
    """What to print. The planner is loaded only if there is more than the tables' two flags."""
    parser = argparse.ArgumentParser(prog="python -m mrbcm", add_help=False, allow_abbrev=False)
    parser.add_argument("--replications", default=str(REPLICATIONS))
    parser.add_argument("--seed", default="1")
    options, others = parser.parse_known_args(arguments)
    if others and (planning := parse(arguments)).file:
        from mrbcm.planner import command

        return command.run(**vars(planning))
    return paper_tables(options.replications, options.seed)


def main(arguments: Sequence[str] | None = None) -> None:
    """Print the answer, or one line that says what is wrong."""

    def work() -> None:
        try:
            print(answer(arguments), flush=True)
        except BrokenPipeError:  # the reader, such as head, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    console.run(work)


if __name__ == "__main__":
    main()
