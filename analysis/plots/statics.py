"""Steady-state profit as one setting varies, in figures that fit three abreast."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from herders.analysis.metrics import METRICS
from herders.analysis.plots.paths import STATE_LABELS, Levels
from herders.analysis.plots.style import COLOURS, PURPLE, legend_below, new_figure
from herders.analysis.plots.theory import profit_curve

SIZE = (3.9, 4.1)


def against_density(curve: pd.DataFrame, states: Levels) -> Figure:
    figure = profit_curve(curve, states)
    figure.set_size_inches(*SIZE)
    figure.legends.clear()
    return _finished(figure, "Profit against density")


def against_predation(profits: pd.DataFrame, now: float) -> Figure:
    """`profits` has a row for each predator pressure and a column for each steady state."""
    figure, axes = _lines(profits, now)
    axes.set_xlabel("Predators (times the usual level)")
    return _finished(figure, "Profit against predation")


def against_herders(profits: pd.DataFrame, now: int) -> Figure:
    """`profits` has a row for each number of herders and a column for each steady state."""
    figure, axes = _lines(profits, now)
    axes.set_xscale("log")
    ticks = [count for count in (1, 2, 5, 10, 20, 50, 100, 500) if count <= profits.index.max()]
    axes.set_xticks(ticks, map(str, ticks))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("Strategic herders (number)")
    return _finished(figure, "Profit against the number of herders")


def _lines(profits: pd.DataFrame, now: float) -> tuple[Figure, Axes]:
    """A state has the colour of its marker in `against_density`, given the same states."""
    figure, (axes,) = new_figure(width=SIZE[0], height=SIZE[1])
    for index, name in enumerate(profits):
        if profits[name].notna().any():
            dashes = ("-", "--", "-.", ":")[index % 4]
            axes.plot(profits[name], color=COLOURS[index], ls=dashes, label=STATE_LABELS[name])
    axes.axvline(now, color=PURPLE, linewidth=1.1, label="This scenario")
    axes.set_ylabel(METRICS["profit"].heading)
    axes.update_datalim([(now, 0)])
    return figure, axes


def _finished(figure: Figure, title: str) -> Figure:
    figure.suptitle(title, fontsize=11, x=0.02, ha="left")
    figure.axes[0].yaxis.label.set_fontsize(9)
    legend_below(figure, columns=2)
    return figure
