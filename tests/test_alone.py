"""A chapter or a handout needs only its own file and the package.

nbval runs each chapter in an empty folder; see tests/notebooks.py and test_outputs.py.
"""

import ast
import re
import sys

import nbformat
import pytest

from tests.oracles import ROOT
from tools import handouts
from tools.chapters import CHAPTERS

# What comes with the package, with any notebook's kernel, or with Colab.
AT_HAND = {*sys.stdlib_module_names, "mrbcm", "matplotlib", "numpy", "pandas", "scipy"}
AT_HAND |= {"IPython", "ipywidgets", "sympy"}


def imported(source):
    """The packages that some code imports."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [node.module] if hasattr(node, "module") else [a.name for a in node.names]
            yield from (name.split(".")[0] for name in names)


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_it_says_how_to_get_any_other_package_and_shows_no_file(path):
    chapter = nbformat.read(ROOT / path, 4)
    for cell in chapter.cells + handouts.handout(chapter, 5, []).cells:
        if cell.cell_type == "code":
            for name in set(imported(cell.source)) - AT_HAND:
                assert f"%pip install {name}" in cell.source
        else:
            assert not re.search(r"!\[.*\]\((?!attachment:)|<img", cell.source)
