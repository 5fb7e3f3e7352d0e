"""Variants against their base."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from herders.analysis.metrics import METRICS
from herders.analysis.plots.style import BLACK, line_style, literal, new_figure

Intervals = Mapping[str, Mapping[str, Mapping[str, float]]]  # variant → metric → interval


def _names(names: list[str]) -> list[str]:
    return [literal(textwrap.fill(name, 28, max_lines=2, placeholder="…")) for name in names]


def ranking(variants: Intervals, order: list[str], metrics: list[str]) -> Figure:
    """Bars of paired differences, best at the top, in the colours of the variants' paths."""
    figure, panels = new_figure(
        len(metrics), height=1.4 + 0.42 * len(order), sharex=True, sharey=True
    )
    colours = [line_style(list(variants).index(name) + 1)["color"] for name in order]
    for axes, metric in zip(panels, metrics, strict=True):
        mean, high = (
            np.array([variants[name][metric][key] for name in order])
            for key in ("difference", "high")
        )
        error = np.nan_to_num(high - mean)
        axes.barh(range(len(order)), mean, xerr=error, color=colours, height=0.65, ecolor=BLACK)
        axes.axvline(0, color=BLACK, linewidth=0.8)
        axes.set_title(METRICS[metric].label, loc="left", fontsize=11)
        axes.set_xlabel(f"difference, {METRICS[metric].unit}", fontsize=9)
        axes.xaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 3, 5, 10]))
        axes.grid(visible=False)
    panels[0].set_yticks(range(len(order)), _names(order))
    panels[0].invert_yaxis()
    return figure


def gains(herders: pd.DataFrame, variants: list[str]) -> Figure:
    """A dot for each herder: her expected gain in the present value of her income."""
    figure, (axes,) = new_figure(height=1.2 + 0.45 * len(variants))
    for index, name in enumerate(variants):
        own = herders.loc[herders["variant"] == name, "gain"].to_numpy() / 1000
        own = np.sort(own)[:: max(len(own) // 200, 1)]
        spread = 0.5 * ((np.arange(len(own)) * 0.618) % 1 - 0.5)
        axes.plot(own, index + spread, "o", color=line_style(index + 1)["color"], ms=4, alpha=0.7)
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set_yticks(range(len(variants)), _names(variants))
    axes.set_ylim(len(variants) - 0.5, -0.5)
    axes.set_xlabel("Each herder's gain in the present value of her income (thousand NOK)")
    return figure
