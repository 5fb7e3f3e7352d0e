"""Metrics against varied keys."""

import textwrap
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from herders.analysis.metrics import METRICS
from herders.analysis.plots import style
from herders.analysis.plots.style import legend_below, line_style, literal, new_figure

Scale = Mapping[str, Any]  # a varied key: its `key`, `unit`, `levels`, and whether it is `numeric`

_THEORY_LINE: dict[str, Any] = {"ls": "--", "lw": 1}
_THEORY_MARK: dict[str, Any] = {"ls": "", "marker": "_", "ms": 18}


def level_name(level: Any) -> str:
    return f"{level:,.6g}" if isinstance(level, float) else str(level)


def _title(scale: Scale) -> str:
    return literal(f"{scale['key']} ({scale['unit']})" if scale["unit"] else scale["key"])


def _positions(scale: Scale, levels: Sequence[Any]) -> np.ndarray:
    return np.array(levels if scale["numeric"] else [scale["levels"].index(x) for x in levels])


def _name_levels(axis: Axis, scale: Scale) -> None:
    count = len(scale["levels"])
    every = -(-count // 10)
    names = [literal(textwrap.fill(level_name(x), 16, max_lines=3)) for x in scale["levels"]]
    axis.set_ticks(range(0, count, every), names[::every], fontsize=9)


def _panels(metrics: Sequence[str], margin: float = 0.4) -> tuple[Figure, list[Axes]]:
    figure, panels = style.panel_grid(len(metrics), 2, 3.4, margin)
    for axes, metric in zip(panels, metrics, strict=True):
        axes.set_title(METRICS[metric].label, loc="left", fontsize=11)
    return figure, panels


def lines(
    scale: Scale, series: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]], metrics: Sequence[str]
) -> Figure:
    """A line for each named (simulated, theory) pair of tables, both indexed by level."""
    figure, panels = _panels(metrics, 0.3 + 0.2 * -(-len(series) // 3))
    for axes, metric in zip(panels, metrics, strict=True):
        for index, (name, (table, theory)) in enumerate(series.items()):
            colour, table = line_style(index)["color"], table.dropna(subset=metric)
            x, mean, sd = _positions(scale, table.index), table[metric], table[f"{metric}_sd"]
            look: dict[str, Any] = {"color": colour, "marker": "osD^vP"[index % 6]}
            if scale["numeric"]:
                size = 3.5 if index else 7  # the first shows from under any that coincide with it
                axes.fill_between(x, mean - sd, mean + sd, color=colour, alpha=0.15, linewidth=0)
                axes.plot(x, mean, markevery=1 + len(x) // 40, ms=size, label=literal(name), **look)
            else:
                axes.errorbar(x, mean, sd, linestyle="", ms=6, label=literal(name), **look)
            if metric in theory and theory[metric].notna().any():
                look = _THEORY_LINE if scale["numeric"] else _THEORY_MARK
                at = _positions(scale, theory.index)
                axes.plot(at, theory[metric], color=style.BLACK, label="Theory", **look)
        axes.set(xlabel=_title(scale), ylabel=METRICS[metric].unit)
        if not scale["numeric"]:
            _name_levels(axes.xaxis, scale)
            axes.margins(x=0.15)
        elif all(isinstance(level, int) for level in scale["levels"]):
            axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    legend_below(figure, columns=3)
    return figure


def heat_maps(
    across: Scale, up: Scale, table: pd.DataFrame, theory: pd.DataFrame, metrics: Sequence[str]
) -> Figure:
    """One cell for each pair of levels. `table` is indexed by (across, up), `theory` has them as
    columns."""
    figure, panels = _panels(metrics)
    for axes, metric in zip(panels, metrics, strict=True):
        cells = table[metric].to_numpy().reshape(len(across["levels"]), len(up["levels"])).T
        image = axes.imshow(
            cells, cmap=style.HEAT, origin="lower", aspect="auto", interpolation="none"
        )
        figure.colorbar(image, ax=axes, label=METRICS[metric].unit)
        if across["numeric"] and up["numeric"] and metric in theory:
            _contours(axes, across, up, theory, metric)
        for axis, scale, most in ((axes.xaxis, across, 5), (axes.yaxis, up, 8)):
            _name_levels(axis, scale)
            if scale["numeric"]:
                every = -(-len(scale["levels"]) // most)
                names = [f"{float(f'{level:.3g}'):g}" for level in scale["levels"][::every]]
                axis.set_ticks(range(0, len(scale["levels"]), every), names)
        axes.set(xlabel=_title(across), ylabel=_title(up))
        axes.grid(visible=False)
    return figure


def _contours(axes: Axes, across: Scale, up: Scale, theory: pd.DataFrame, metric: str) -> None:
    theory = theory.pivot(index=up["key"], columns=across["key"], values=metric)
    known = theory.to_numpy()[theory.notna().to_numpy()]
    if min(theory.shape) < 2 or not len(known) or np.ptp(known) < 1e-9:
        return
    x, y = (
        np.interp(at, scale["levels"], range(len(scale["levels"])))
        for at, scale in ((theory.columns, across), (theory.index, up))
    )
    outline: list[patheffects.AbstractPathEffect] = [
        patheffects.withStroke(linewidth=2, foreground=style.BLACK)
    ]
    # Where theory jumps, several levels part the same cells, and one line stands for them all.
    partings: dict[int, list[float]] = defaultdict(list)
    for level in MaxNLocator(5).tick_values(known.min(), known.max()):
        if 0 < (above := int((known > level).sum())) < len(known):
            partings[above].append(level)
    names = {
        float(np.mean(same)): f"{same[0]:,g}" if len(same) == 1 else "jump"
        for same in partings.values()
    }
    contours = axes.contour(x, y, theory, [*names], colors="white", linewidths=0.9, linestyles="-")
    contours.set_path_effects(outline)
    for label in axes.clabel(contours, fontsize=8, fmt=names):
        label.set_path_effects(outline)


def sobol_indices(indices: Mapping[str, Mapping[str, float]], metric: str) -> Figure:
    """First-order and total indices with their 95% intervals, largest at the top."""
    keys = sorted(indices, key=lambda key: indices[key]["total"])
    figure, (axes,) = new_figure(height=1.5 + 0.6 * len(keys))
    kinds = (
        ("first", "By itself", style.BLUE, 0.19),
        ("total", "With interactions", style.ORANGE, -0.19),
    )
    for kind, label, colour, shift in kinds:
        values = np.array([indices[key][kind] for key in keys])
        error = np.array([indices[key][f"{kind}_high"] for key in keys]) - values
        axes.barh(np.arange(len(keys)) + shift, values, 0.36, xerr=error, color=colour, label=label)
    axes.set_yticks(range(len(keys)), map(literal, keys))
    axes.set_xlabel(f"Share of the variance in {METRICS[metric].label.lower()}")
    axes.grid(visible=False)
    legend_below(figure)
    return figure


def trade_off(
    tried: pd.DataFrame, best: pd.Series, allowed: pd.Series, goal: str, against: Mapping[str, str]
) -> Figure:
    """The goal at every setting tried, against each column of `against` (column → axis label)."""
    figure, panels = style.panel_grid(len(against), 2, 3.3, 0.4)
    for axes, (column, label) in zip(panels, against.items(), strict=True):
        axes.plot(tried[column][allowed], tried[goal][allowed], "o", ms=4, alpha=0.6, label="Tried")
        if not allowed.all():
            past = tried[~allowed]
            axes.plot(past[column], past[goal], "x", color=style.GREY, ms=4, label="Past the bound")
        axes.plot(best[column], best[goal], "*", color=style.VERMILION, ms=14, label="Best")
        axes.set(xlabel=literal(label), ylabel=METRICS[goal].heading)
        axes.xaxis.set_major_locator(MaxNLocator(5))
    legend_below(figure)
    return figure
