"""One look for every figure: a policy keeps its colour and marker, and a class its shade."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

# Colours from the Okabe–Ito and Tol palettes, which suit colour-blind readers. Markers tell
# the policies apart in grey as well.
POLICIES = {
    "FCFS": ("#777777", "x"),
    "MWCM": ("#999933", "<"),
    "MRWCM": ("#E69F00", ">"),
    "MeanDemand": ("#8C510A", "X"),
    "MRBCMa": ("#56B4E9", "o"),
    "MRBCMb": ("#0072B2", "s"),
    "MRBCMc": ("#D55E00", "^"),
    "MRBCMc-simple": ("#882255", "v"),
    "EMSRa": ("#44AA99", "p"),
    "EMSRb": ("#009E73", "D"),
    "StaticDP": ("#117733", "h"),
    "BestLevels": ("#CC79A7", "*"),
    "BudgetRatio": ("#AA4499", "H"),
    "DynamicDP": ("#000000", "P"),
    "Hindsight": ("#AAAAAA", "d"),
}
GREY = POLICIES["FCFS"][0]  # also for the zero line, which is where FCFS stands
INK = "#332288"  # for whatever is neither a policy nor a class
LABELS = {"EMSRa": "EMSR-a", "EMSRb": "EMSR-b", "DynamicDP": "Dynamic optimum"}


def label(policy: str) -> str:
    """A policy's name as the text writes it."""
    return LABELS.get(policy, policy)


def look(policy: str, **changes: Any) -> dict[str, Any]:
    """Keyword arguments for plotting a policy."""
    colour, marker = POLICIES.get(policy, (INK, "o"))
    size = 8 if marker == "*" else 5
    return {"color": colour, "marker": marker, "markersize": size, "label": label(policy)} | changes


def class_colours(classes: int) -> np.ndarray:
    """Light for the lowest fare, dark for the highest."""
    return matplotlib.colormaps["magma"](np.linspace(0.76, 0.16, classes))


def new_figure(
    title: str, xlabel: str, ylabel: str, panels: int = 1, height: float = 4.2, share: bool = True
) -> tuple[Figure, Any]:
    """A figure whose title makes its point, and its axes (an array of them if panels > 1)."""
    figure = Figure(figsize=(7.8, height), dpi=130, layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", fontsize=12, fontweight="bold", parse_math=False)
    axes = figure.subplots(1, panels, sharey=share)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(color="#E8E8E8", linewidth=0.7)
        ax.set(axisbelow=True, xlabel=xlabel)
        for axis in (ax.xaxis, ax.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:z,.10g}".replace("-", "−")))
    figure.axes[0].set_ylabel(ylabel)
    return figure, axes


def add_legend(figure: Figure) -> Figure:
    """Put the first panel's legend under the figure, where it hides nothing."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    columns = len(labels) if sum(len(text) + 7 for text in labels) < 85 else (len(labels) + 1) // 2
    figure.legend(
        handles, labels, loc="outside lower center", ncols=columns, frameon=False, columnspacing=1.2
    )
    return figure


def png(figure: Figure) -> bytes:
    """The figure as a picture, with the same bytes every time."""
    picture = io.BytesIO()
    figure.savefig(picture, format="png", metadata={"Software": None})
    return picture.getvalue()


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Label rows 0, 1, … with a user's names, as plain text and in a font that has the letters."""
    default = font_manager.findfont("DejaVu Sans")
    others = {f.fname for f in font_manager.fontManager.ttflist if "Last Resort" not in f.name}

    def font_for(name: str) -> str | None:
        def covers(file: str) -> bool:
            return set(map(ord, name)) <= font_manager.get_font(file).get_charmap().keys()

        return next(filter(covers, [default, *sorted(others)]), None)

    fonts = [font_for(name) for name in names]
    labels = [
        (name if len(name) <= 40 else name[:37] + "...") if font else f"Row {row + 1} of the table"
        for row, (name, font) in enumerate(zip(names, fonts, strict=True))
    ]
    ax.set_yticks(range(len(names)), labels, parse_math=False)
    for label, font in zip(ax.get_yticklabels(), fonts, strict=True):
        label.set_fontproperties(Path(font or default))
