"""`python -m tools MODULE WORD…` runs a module's `main`, as the launcher does for a target."""

import sys
from importlib import import_module

from tools.isolation import CONSOLE

CONSOLE["run"](lambda: import_module(f"tools.{sys.argv[1]}").main(*sys.argv[2:]))
