"""Steady states against density."""

import pandas as pd
from matplotlib.figure import Figure

from herders.analysis.metrics import METRICS
from herders.analysis.plots.paths import STATE_LABELS, Levels
from herders.analysis.plots.style import COLOURS, GREY, legend_below, new_figure


def profit_curve(curve: pd.DataFrame, states: Levels) -> Figure:
    """The best steady profit at each density, with the equilibria marked."""
    figure, (axes,) = new_figure(height=4.2)
    axes.plot(curve["density"], curve["profit"], color=GREY, label="Best steady profit")
    for (name, state), marker, colour in zip(states.items(), "osD^vP*", COLOURS, strict=False):
        point = state["density"], state["profit"]
        axes.plot(*point, marker, color=colour, markersize=8, label=STATE_LABELS[name])
    axes.set(xlabel=METRICS["density"].heading, ylabel=METRICS["profit"].heading)
    legend_below(figure)
    return figure
