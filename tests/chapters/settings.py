"""Run a chapter at another setting, and find the words that may have stopped being true.

There is one rule. A conclusion is computed, or it is marked where it stands with MARK. So the
opening, and the prose that follows an output that has changed, must have the mark, unless its
author has tagged the cell `any-setting` to say that it holds whatever the parameters are.
"""

import ast
import io
import re
from contextlib import redirect_stdout
from unittest.mock import patch

import nbformat
from IPython.lib.pretty import pretty
from matplotlib.text import Text

from mrbcm.report import notebook as report
from tests.oracles import ROOT
from tools.command import tagged

MARK = "at the book's settings"
NO_NUMBER = re.compile(r"\b(nan|NaN|inf)\b|(?<![\w.])[-−]0(\.0+)?(?!\.?\d)")


def chapter(number):
    (path,) = ROOT.glob(f"notebooks/{number:02}_*.ipynb")
    return nbformat.read(path, 4)


def run(notebook, parameters):
    """What each code cell shows, by its id, and the words in the figures. No kernel is started."""
    names, shown, drawn = {"__name__": "chapter"}, {}, []

    def display(data, **_):
        print(data["text/plain"])

    def png(figure):
        figure.set_layout_engine("none")  # most of the time to draw it, and no word depends on it
        figure.draw_without_rendering()
        drawn.extend(text.get_text() for text in figure.findobj(Text) if text.get_visible())
        return b""

    with patch.object(report, "display", display), patch.object(report, "png", png):
        for cell in notebook.cells:
            if cell.cell_type != "code" or tagged(cell, "skip-execution"):
                continue
            code = ast.parse(cell.source)
            last = code.body.pop() if code.body and isinstance(code.body[-1], ast.Expr) else None
            with redirect_stdout(io.StringIO()) as text:
                exec(compile(code, f"cell {cell.id}", "exec"), names)
                value = last and eval(compile(ast.Expression(last.value), "cell", "eval"), names)
                if value is not None:
                    print(pretty(value))
            shown[cell.id] = text.getvalue()
            if tagged(cell, "parameters"):
                assert set(parameters) <= set(names)
                names |= parameters
    return shown, drawn


def unmarked(notebook, shown):
    """The starts of the Markdown cells that speak of changed results, and have no mark."""

    def words(text):
        return [w for line in text.splitlines() if "*Table file*" not in line for w in line.split()]

    found, changed = [], True  # the opening gives the chapter's answer
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            holds = MARK in cell.source.lower() or tagged(cell, "any-setting")
            if changed and not holds and not cell.source.startswith("##"):
                found.append(cell.source[:60])
            changed = False
        elif cell.id in shown:
            before = [o.get("text") or o["data"]["text/plain"] for o in cell.outputs]
            changed |= words(shown[cell.id]) != words("\n".join(before))
    return found


def stays_true(number, **parameters):
    """Check a chapter at these parameters, and return all that it shows as one text."""
    notebook = chapter(number)
    shown, drawn = run(notebook, parameters)
    text = "\n".join([*shown.values(), *drawn])
    assert [line for line in text.splitlines() if NO_NUMBER.search(line)] == []
    assert unmarked(notebook, shown) == []
    return text
