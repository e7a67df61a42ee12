"""The notebooks' figures. Each takes results that are already computed, and returns a Figure."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mrbcm.report.style import GREY, INK, add_legend, class_colours, look, name_rows, new_figure
from mrbcm.rule import Horizon
from mrbcm.scenario import Scenario

TIME = "Time (share of the horizon)"


def lines(table: pd.DataFrame, title: str, xlabel: str, ylabel: str) -> Figure:
    """A line for each policy (column) against the index."""
    return line_panels({"": table}, title, xlabel, ylabel)


def line_panels(
    tables: Mapping[str, pd.DataFrame],
    title: str,
    xlabel: str,
    ylabel: str,
    only: Sequence[str] | None = None,
) -> Figure:
    """As `lines`, with a panel for each table. Policies that are not in `only` are drawn grey."""
    figure, _ = new_figure(title, xlabel, ylabel, panels=len(tables))
    for ax, (name, table) in zip(figure.axes, tables.items(), strict=True):
        ax.set_title(name, fontsize=10)
        policy_lines(ax, table, only)
    return add_legend(figure)


def policy_lines(ax: Axes, table: pd.DataFrame, only: Sequence[str] | None = None) -> None:
    """Draw one panel of `line_panels`."""
    ax.axhline(0, color=GREY, linewidth=0.8)
    others = [policy for policy in table if only is not None and policy not in only]
    for policy in table.columns.drop(others):
        ax.plot(table[policy], linewidth=1.5, **look(policy))
    if others:
        ax.plot(table[others], color="#C8C8C8", linewidth=1, zorder=1)[0].set_label("The others")


def dots(
    tables: Mapping[str, pd.DataFrame], title: str, xlabel: str, line: float | None = None
) -> Figure:
    """A row for each policy (column) with a dot for each scenario (index); a panel per table.

    The axis spans the data, and `line` if that is given.
    """
    policies = next(iter(tables.values())).columns
    figure, _ = new_figure(title, xlabel, "", len(tables), 1.7 + 0.4 * len(policies))
    for ax, (name, table) in zip(figure.axes, tables.items(), strict=True):
        ax.set_title(name, fontsize=10)
        ax.grid(False, axis="y")
        offsets = np.linspace(-0.35, 0.35, len(table) + 2)[1:-1]  # so that equal values all show
        for row, policy in enumerate(policies):
            ax.axhspan(row - 0.45, row + 0.45, color="#F5F5F5", zorder=0)
            ax.plot(table[policy], row + offsets, **look(policy, linestyle="", label="", alpha=0.8))
        ax.plot([], [], "o", color=GREY, markersize=5, label="The scenarios")
        means = table[policies].mean()
        ax.plot(means, range(len(policies)), "k|", markersize=18, label="Their mean")
        if line is not None:
            ax.axvline(line, color=GREY, linewidth=0.8)
        if ax is not figure.axes[0]:
            ax.sharex(figure.axes[0])
            ax.autoscale(axis="x")
    figure.axes[0].set_yticks(range(len(policies)), [look(p)["label"] for p in policies])
    figure.axes[0].set_ylim(len(policies) - 0.5, -0.5)
    return add_legend(figure)


def horizons(scenario: Scenario, runs: Mapping[str, Horizon], title: str) -> Figure:
    """Units sold (solid) and orders received (dotted) over time, a panel for each policy."""
    figure, axes = new_figure(title, TIME, "Units", panels=len(runs))
    for ax, (policy, run) in zip(axes, runs.items(), strict=True):
        ax.set_title(f"{policy} earns {run.revenue:,.0f}", fontsize=10)
        for i, colour in enumerate(class_colours(scenario.classes)):
            mine = [d for d in run.trace if d.order_class == i]
            times = [0, *(d.time for d in mine), 1]
            sold = np.cumsum([0, *(d.reserve is not None for d in mine), 0])
            ax.step(times, [*range(len(mine) + 1), len(mine)], ":", where="post", color=colour)
            ax.step(times, sold, where="post", color=colour, label=scenario.names[i], linewidth=2)
            ax.annotate(f" {sold[-1]}", (1, sold[-1]), va="center")
        ax.plot([], ":", color=GREY, label="Orders received")
        ax.set(xlim=(0, 1.12), ylim=(0, max(scenario.capacity, 10)), xticks=np.linspace(0, 1, 6))
    return add_legend(figure)


def emr_curves(
    scenario: Scenario, curves: np.ndarray, levels: Sequence[int], title: str, price: float | None
) -> Figure:
    """The EMR of each class (a row of `curves`) against its allocation, with `levels` marked."""
    figure, ax = new_figure(title, "Units allocated to the class, x", "EMR (revenue per unit)")
    for name, curve, level, colour in zip(
        scenario.names, curves, levels, class_colours(scenario.classes), strict=True
    ):
        ax.plot(curve, color=colour, linewidth=2, label=f"{name}: {level} units")
        ax.vlines(level, 0, curve[level], color=colour, linestyle=":")
        ax.plot(level, curve[level], "o", color=colour)
    if price is not None:
        ax.axhline(price, color=INK, linewidth=1, linestyle="--", label=f"λ = {price:,.0f}")
    ax.set_ylim(bottom=0)
    return add_legend(figure)


def adjusted_curves(
    scenario: Scenario, curves: Mapping[str, np.ndarray], title: str, price: float
) -> Figure:
    """The EMR of the highest class under each model."""
    xlabel = f"Units allocated to {scenario.names[-1].lower()}"
    figure, ax = new_figure(title, xlabel, "EMR (revenue per unit)")
    for model, curve in curves.items():
        ax.plot(curve, **look(model))
    ax.axhline(price, color=INK, linewidth=1, linestyle="--", label=f"λ = {price:,.0f}")
    return add_legend(figure)


def sales_against_demand(sold: pd.DataFrame, line: Sequence[float], title: str) -> Figure:
    """Units sold under FCFS against mean demand, with a fitted line (slope, intercept)."""
    figure, ax = new_figure(title, "Mean demand of the class, μ (orders)", "Units sold under FCFS")
    ends = np.array([0, sold["mean"].max()])
    stated = ends * (sold["expected"] / sold["mean"]).mean()
    ax.plot(ends, stated, color=GREY, linestyle="--", label="The stated model")
    ax.plot(ends, np.polyval(line, ends), color=INK, linewidth=1, label="Fitted line")
    ax.plot(sold["mean"], sold["recovered"], "o", color=INK, label="Recovered from Table 3")
    note, arrow = f"{-line[1]:.0f} units below the origin", {"arrowstyle": "->"}
    ax.annotate(note, (0, line[1]), (60, line[1]), va="center", arrowprops=arrow)
    ax.axhline(0, color=GREY, linewidth=0.8)
    return add_legend(figure)


def revenue_map(
    levels: np.ndarray, gain: np.ndarray, marks: Mapping[str, Sequence[int]], title: str
) -> Figure:
    """The gain of each allocation over the two upper classes' units, with each policy's point."""
    figure, ax = new_figure(title, "Units allocated to class 2", "Units allocated to class 3", 1, 5)
    grid = pd.Series(gain, index=[levels[:, 2], levels[:, 1]]).unstack()
    if min(grid.shape) > 1 and (peak := gain.max()) > 0.01:
        steps = np.asarray(MaxNLocator(10).tick_values(0, peak))
        greys = colormaps["Greys"].with_extremes(under="#F3CFC6")
        # The nudge keeps allocations that are level with FCFS from being painted as losses.
        x, y, nudged = grid.columns, grid.index, grid + 1e-3 * peak
        shade = ax.contourf(x, y, nudged, steps, cmap=greys, alpha=0.55, extend="min")
        ax.contour(x, y, grid, [0.99 * peak], colors="white", linewidths=1)
        figure.colorbar(shade, label="Gain over FCFS (%)")
    for policy, (_, middle, top) in marks.items():
        style = look(policy, linestyle="", markeredgecolor="black", markeredgewidth=0.5)
        style["markersize"] *= 1.5
        ax.plot(middle, top, clip_on=False, zorder=3, **style)
    _, middle, top = np.max(list(marks.values()), axis=0)
    ax.set(xlim=(0, 1.5 * middle + 1), ylim=(0, 2.2 * top + 1))
    ax.grid(False)
    return add_legend(figure)


def bid_price_paths(scenario: Scenario, prices: pd.DataFrame, title: str) -> Figure:
    """The bid price over time for a few numbers of units left (columns)."""
    figure, ax = new_figure(title, TIME, "Bid price (revenue per unit)")
    for name, revenue, colour in zip(
        scenario.names, scenario.revenues, class_colours(scenario.classes), strict=True
    ):
        ax.axhline(revenue, color=colour, linewidth=4, alpha=0.45)
        ax.annotate(name, (1.01, revenue), xycoords=("axes fraction", "data"), va="center")
    for units, dashes in zip(prices, ["-", "--", "-.", ":"], strict=False):
        ax.plot(prices[units], color="black", linestyle=dashes, label=f"{units} units left")
    ax.set(xlim=(0, 1), ylim=(0, None))
    return add_legend(figure) if len(prices.columns) else figure


def histograms(revenue: pd.DataFrame, title: str) -> Figure:
    """The distribution of one horizon's revenue, for each policy (column)."""
    figure, ax = new_figure(title, "Revenue in one horizon", "Share of horizons (%)", height=3.6)
    edges = np.histogram_bin_edges(revenue, bins=40)
    for policy in revenue:
        shares = 100 * np.histogram(revenue[policy], edges)[0] / len(revenue)
        ax.stairs(shares, edges, fill=True, alpha=0.55, color=look(policy)["color"], label=policy)
    ax.locator_params(axis="x", nbins=6)
    return add_legend(figure)


def class_bars(table: pd.DataFrame, title: str, xlabel: str) -> Figure:
    """A row for each class (index), with a bar for each of two policies (columns)."""
    figure, ax = new_figure(title, xlabel, "", height=2 + 0.32 * len(table))
    for policy, offset in zip(table, (-0.2, 0.2), strict=True):
        rows = np.arange(len(table)) + offset
        ax.barh(rows, table[policy], height=0.38, color=look(policy)["color"], label=policy)
    name_rows(ax, table.index.tolist())
    ax.set(xlim=(0, 100), ylim=(len(table) - 0.4, -0.6))
    ax.grid(False, axis="y")
    return add_legend(figure)
