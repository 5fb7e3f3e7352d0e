"""A pasture over the years. A path is a table with a row for each year and a column per world."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from herders.abm.arrays.classes import CLASSES, HERD
from herders.abm.parameters.measures import DENSITY
from herders.abm.parameters.nature import SPECIES
from herders.analysis.metrics import Metric
from herders.analysis.plots import style
from herders.analysis.plots.style import fan, legend_below, line_style, literal, new_figure

Paths = Mapping[str, pd.DataFrame]
Levels = Mapping[str, Mapping[str, Any]]  # a steady state's name → its metrics

CLASS_STYLES = (line_style(3), line_style(0), line_style(6) | {"linestyle": "--"})
STATE_LABELS = {
    "fixed": "Fixed rates",
    "threshold": "Target herds",
    "quota": "Fixed quotas",
    "nash": "Commons (Nash)",
    "agreement": "Agreement kept",
    "by_district": "Each district as one owner",
    "cooperative": "Cooperative optimum",
    "open_access": "Open access",
    "collapse": "Collapse",
}
STATES_IN_WORDS = (
    "A strategic herder keeps one more animal whenever that pays her. The commons, or Nash "
    "equilibrium, is where such herders end up when each acts for herself: nobody can gain by "
    "changing alone. The cooperative optimum is what they would choose as one owner, who bears all "
    "the crowding. Under open access nobody counts the crowding at all."
)
_STATE_STYLES = {
    "nash": (style.VERMILION, "--"),
    "cooperative": (style.GREEN, "-."),
    "by_district": (style.PURPLE, "--"),
    "open_access": (style.GREY, ":"),
    "agreement": (style.BLACK, ":"),
}
_MOST_YEARS_DRAWN = 600
# Lines often coincide, so each lets the ones under it show through.
_DASHES = ("-", "-", (0, (4, 2)), (0, (6, 2, 1, 2)), "-", (0, (2, 2)), (0, (3, 4)))


def _thinned(path: pd.DataFrame) -> pd.DataFrame:
    return path.iloc[:: -(-len(path) // _MOST_YEARS_DRAWN)]


def _label(axes: Axes, title: str, unit: str) -> None:
    axes.set_title(title, loc="left", fontsize=11)
    axes.set(xlabel="Year", ylabel=unit)
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.margins(x=0)


def draw_levels(axes: Axes, levels: Levels, metric: str, scale: float = 1.0) -> None:
    """Steady states as horizontal lines."""
    for name, state in levels.items():
        colour, dashes = _STATE_STYLES.get(name, (style.BLACK, "--"))
        label = f"Theory: {STATE_LABELS[name][0].lower()}{STATE_LABELS[name][1:]}"
        if (level := state.get(metric)) is not None:
            axes.axhline(level * scale, color=colour, linestyle=dashes, linewidth=1.3, label=label)


def _from_zero(axes: Axes) -> None:
    low, high = axes.get_ylim()
    axes.set_ylim(min(low, 0), high + 0.04 * abs(high))


def outcome(paths: Paths, levels: Levels, metrics: Mapping[str, Metric]) -> Figure:
    """Each of `metrics` as a fan, with the steady states."""
    figure, panels = new_figure(len(metrics), height=4)
    for axes, (name, metric) in zip(panels, metrics.items(), strict=True):
        path = _thinned(paths[name]) * metric.scale
        fan(axes, path.index, path, label="Simulated")
        draw_levels(axes, levels, name, metric.scale)
        _label(axes, metric.label, metric.unit)
        _from_zero(axes)
    legend_below(figure, columns=3)
    return figure


def _means(axes: Axes, paths: Paths, columns: list[str]) -> None:
    for column, label, look in zip(columns, HERD, CLASS_STYLES, strict=True):
        axes.plot(_thinned(paths[column]).mean(axis=1), label=label.title(), **look)
    _from_zero(axes)


def herds(paths: Paths, animals: str = DENSITY) -> Figure:
    """Slaughter rates, herd sizes and weights, by class."""
    figure, (rates, sizes, weights) = new_figure(3, height=3.4)
    _means(rates, paths, [f"{kind}_rate" for kind in CLASSES])
    _label(rates, "Slaughter rates", "share of the class a year")
    _means(sizes, paths, list(HERD))
    _label(sizes, "Herd sizes", animals)
    _means(weights, paths, [f"{kind}_weight" for kind in CLASSES])
    _label(weights, "Carcass weights", "kg")
    legend_below(figure)
    return figure


def losses(paths: Paths, animals: str = DENSITY) -> Figure:
    """Losses by cause, and the predators' abundance."""
    figure, (causes, abundance) = new_figure(2)
    winter = sum(paths[f"{kind}_died"] for kind in HERD)
    layers = [
        _thinned(p).mean(axis=1) for p in (winter, *(paths[f"killed_by_{s}"] for s in SPECIES))
    ]
    colours = (style.SKY, style.VERMILION, style.BLACK, style.ORANGE)
    labels = ["Winter", *map(str.title, SPECIES)]
    causes.stackplot(layers[0].index, np.array(layers), labels=labels, colors=colours)
    _label(causes, "Losses by cause", f"{animals} a year")
    for species, colour in zip(SPECIES, colours[1:], strict=True):
        abundance.plot(_thinned(paths[species]).iloc[:, 0], color=colour, linewidth=1.1)
    _from_zero(abundance)
    _label(abundance, "Predators in the first replicate", "family groups")
    legend_below(figure)
    return figure


def side_by_side(metric: Metric, paths: Paths) -> Figure:
    """A line for the mean of each named path of one metric."""
    figure, (axes,) = new_figure(height=3.1 + 0.25 * -(-len(paths) // 3) + 0.2)
    for index, (name, path) in enumerate(paths.items()):
        look = line_style(index)
        look.update(linestyle=_DASHES[index % len(_DASHES)], linewidth=1.7 if index else 2.6)
        axes.plot(_thinned(path).mean(axis=1), label=literal(name), **look)
    _label(axes, metric.label, metric.unit)
    _from_zero(axes)
    legend_below(figure, columns=3)
    return figure
