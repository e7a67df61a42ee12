"""An option as its user would write it: on the command line, for make, or in Python."""

import shlex
import sys
from typing import Literal

Caller = Literal["command", "make", "python"]


def option(caller: Caller, name: str, value: str | None = None) -> str:
    """An option, with or without a value.

    >>> [option(caller, "policy", "EMSRb") for caller in ("command", "make", "python")]
    ['--policy EMSRb', 'POLICY=EMSRb', "policy='EMSRb'"]
    """
    if value is None:
        return {"command": f"--{name}", "make": name.upper(), "python": f"{name}="}[caller]
    if caller == "python":
        return f"{name}={value!r}"
    typed = shlex.quote(value)
    if sys.platform == "win32" and typed != value:  # cmd.exe has no single quotes
        typed = '"' + value.replace('"', '""') + '"'
    return option(caller, name) + (" " if caller == "command" else "=") + typed


def column_option(caller: Caller, role: str, heading: str, told: dict[str, str]) -> str:
    """The option that gives a column its role. A flag adds to what was `told`; the rest replace."""
    if caller == "command":
        return option(caller, "column", f"{role}={heading}")
    columns = {r: h for r, h in told.items() if not h or h != heading} | {role: heading}
    if caller == "make":
        return option(caller, "column", ";".join(map("=".join, columns.items())))
    return f"columns={columns}"
