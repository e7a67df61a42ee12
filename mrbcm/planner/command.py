"""The front end of `python -m mrbcm FILE` and `make plan`, and what the first of them prints."""

import io
import logging
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from time import monotonic
from typing import Any

from mrbcm import checks
from mrbcm.engine.simulator import progress
from mrbcm.planner import advice, tables
from mrbcm.planner.choice import make_plan
from mrbcm.planner.options import Caller, option
from mrbcm.planner.reader.classes import Reading, read
from mrbcm.report.text import as_text
from mrbcm.report.writing import check_target, write

READING = ("capacity", "encoding", "decimal", "sheet", "columns", "periods", "caller")
PLANNING = ("nesting", "replications", "seed", "policy", "arrivals", "caller")
LEAST = {"capacity": 0, "replications": 2, "seed": 0}  # the options that are whole numbers
PLAIN = {"“": '"', "”": '"', "±": "+/-", "–": "-"}
THE_REST = (
    "The report adds what each limit is worth, any schedule, the risks and the other policies. "
    "For it, run `make plan`, or give your file to chapter 8 (08_plan.ipynb)."
)


def typed_columns(pairs: Iterable[str], what: str) -> dict[str, str]:
    """Roles and their headings, from texts such as "mean=Expected orders"."""
    columns: dict[str, str] = {}
    for pair in pairs:
        role, sign, heading = (part.strip() for part in pair.partition("="))
        if not sign:
            raise ValueError(f"{what} takes ROLE=HEADING, such as mean=Forecast; got {pair!r}")
        if role.lower() in columns:
            raise ValueError(f"{what} gives the role {role!r} twice; give it one heading")
        columns[role.lower()] = heading
    return columns


def typed_periods(text: str, what: str) -> float:
    """A number of periods. 1.000 is refused, since it is one to some and a thousand to others."""
    if not re.fullmatch(r"(?![1-9]\d{0,2}\.000$)\d*\.?\d+", text.strip()):
        raise ValueError(f"{what} must be a number in plain digits, as 30 or 4.5; got {text!r}")
    return float(text)


def parsed(typed: Mapping[str, Any], caller: Caller) -> dict[str, Any]:
    """Options as they were typed, under their flags' names, as the parameters of chapter 8."""
    given = {name: text for name, text in typed.items() if text is not None}
    for name in (name for name in LEAST if name in given):
        given[name] = checks.typed_whole(given[name], option(caller, name), LEAST[name])
    if "periods" in given:
        given["periods"] = typed_periods(given["periods"], option(caller, "periods"))
    if pairs := given.pop("column", None):
        pairs = filter(str.strip, pairs.split(";")) if caller == "make" else pairs
        given["columns"] = typed_columns(pairs, option(caller, "column"))
    return given | {"caller": caller}


def read_given(file: Path, given: Mapping[str, Any]) -> Reading:
    """Read the file with those of the options that bear on it."""
    return read(file, **{name: given[name] for name in READING if name in given})


def own_plan(file: Path, csv: Path | None, given: Mapping[str, Any]) -> Iterator[str]:
    """What to do, what it is worth and what was assumed, and the table of levels."""
    reading, piped = read_given(file, given), csv == Path("-")
    if csv and not piped:
        check_target(csv, source=file)
    plan = make_plan(reading.scenario, **{name: given[name] for name in PLANNING if name in given})
    if piped:
        print(*reading.notes, *(f"Warning: {d}" for d in reading.doubts), sep="\n", file=sys.stderr)
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        yield advice.levels_csv(plan).decode("utf-8-sig").rstrip("\n")
        return
    for heading, sentences in advice.summary(plan, reading.doubts):
        yield _wrapped(f"{heading}: {sentences}")
    yield as_text(*tables.levels(plan))
    yield _wrapped(advice.rule(plan), *reading.notes)
    yield _wrapped(THE_REST)
    if csv:
        write(csv, advice.levels_csv(plan))
        yield f"The levels are in {csv}"


def _wrapped(*paragraphs: str) -> str:
    whole_words = textwrap.TextWrapper(88, break_long_words=False, break_on_hyphens=False)
    return "\n".join(map(whole_words.fill, paragraphs))


def _printable(text: str) -> str:
    """The text in characters that the console has: plain signs, and escapes for the rest."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    lacking = {ord(sign): PLAIN[sign] for sign in PLAIN if not sign.encode(encoding, "ignore")}
    return text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding)


class _Progress(logging.StreamHandler):
    """Says what is going on, but only every few seconds, so that a short run says nothing."""

    def __init__(self) -> None:
        super().__init__()
        self.last = monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        if monotonic() - self.last > 3:
            self.last = monotonic()
            print(f"... {record.getMessage()}", file=sys.stderr)


def run(file: Path, csv: Path | None, **typed: Any) -> str:
    """The plan for a file, as the command prints it."""
    if sys.stderr.isatty():  # in a file or a pipe, progress would stand among the errors
        progress.setLevel(logging.INFO)
        progress.handlers = [_Progress()]
    return _printable("\n\n".join(own_plan(file, csv, parsed(typed, "command"))))
