"""Released paths of modules that have moved, and loading on first use.

Students' notebooks import the old paths. Each is a second name for the very same module.
"""

import re
import sys
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, spec_from_loader
from types import ModuleType
from typing import Any

MOVED = {
    "mrbcm.orders": "mrbcm.engine.orders",
    "mrbcm.nesting": "mrbcm.engine.nesting",
    "mrbcm.simulator": "mrbcm.engine.simulator",
    "mrbcm.exact": "mrbcm.engine.exact",
    "mrbcm.textbook": "mrbcm.yardsticks.textbook",
    "mrbcm.dynamic": "mrbcm.yardsticks.dynamic",
    "mrbcm.best": "mrbcm.yardsticks.best",
    "mrbcm.policies": "mrbcm.evaluation.policies",
    "mrbcm.comparison": "mrbcm.evaluation.comparison",
    "mrbcm.run": "mrbcm.evaluation.run",
    "mrbcm.report.advice": "mrbcm.planner.advice",
    "mrbcm.planner.reader.writing": "mrbcm.report.writing",  # was mrbcm.files.writing
    **{f"mrbcm.planner.reader.{m}": f"mrbcm.reading.{m}" for m in ("cells", "numbers", "text")},
}


def today(path: str) -> str:
    """Where a module is now. The whole of mrbcm.files became the planner's reader."""
    path = re.sub(r"^mrbcm\.files\b", "mrbcm.planner.reader", path)
    return MOVED.get(path, path)


def submodule(package: str, name: str) -> ModuleType:
    """For a package's `__getattr__`: its module of this name, old or new."""
    if name.isidentifier() and find_spec(f"{package}.{name}"):
        return import_module(f"{package}.{name}")
    raise AttributeError(f"module {package!r} has no attribute {name!r}")


class OldPaths(Loader):
    """An importer, for `sys.meta_path`, that answers an old path with today's module."""

    def find_spec(self: Any, path: str, *_: object) -> ModuleSpec | None:
        is_old = today(path) != path and find_spec(today(path))
        return spec_from_loader(path, self) if is_old else None

    def exec_module(self, blank: ModuleType) -> None:
        sys.modules[blank.__name__] = import_module(today(blank.__name__))
