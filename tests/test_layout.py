"""The shape of the package, as docs/contributing.md describes it."""

import ast
import graphlib

import pytest

from mrbcm.aliases import MOVED, today
from tests.oracles import ROOT

# "" is the top level. A folder imports only itself and what comes before it.
FOLDERS = ["", "engine", "yardsticks", "evaluation", "reading", "report", "planner", "teaching"]
# The public names end with `read_classes`, and the command may use anything.
ENTRANCES = {"mrbcm": "planner", "mrbcm.__main__": FOLDERS[-1]}
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in sorted(ROOT.glob("mrbcm/**/*.py"))
}


def imports(module):
    """The package's modules that one imports, at its top or inside a function."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = {f"{node.module}.{alias.name}" for alias in node.names}
            found |= {name if name in {*MODULES, *MOVED} else node.module for name in names}
    return {name for name in found if name.split(".")[0] == "mrbcm"}


def height(module):
    folder = MODULES[module].relative_to(ROOT / "mrbcm").parent.parts[:1] or [""]
    return FOLDERS.index(ENTRANCES.get(module, folder[0]))


@pytest.mark.parametrize("module", MODULES)
def test_imports_run_one_way(module):
    assert [name for name in imports(module) if today(name) != name] == []
    assert [name for name in imports(module) if height(name) > height(module)] == []


def test_no_modules_import_each_other():
    order = graphlib.TopologicalSorter({module: imports(module) for module in MODULES})
    assert set(order.static_order()) == set(MODULES)
