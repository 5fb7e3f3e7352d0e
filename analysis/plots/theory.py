"""Steady states against density, one owner's best path, and the lichen's recovery."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from herders.abm.arrays.classes import CLASSES, HERD
from herders.analysis.metrics import METRICS
from herders.analysis.plots import style
from herders.analysis.plots.paths import CLASS_STYLES, STATE_LABELS, Levels, draw_levels
from herders.analysis.plots.style import GREY, legend_below, line_style, new_figure


def profit_curve(curve: pd.DataFrame, states: Levels) -> Figure:
    """The best steady profit at each density, with the equilibria marked."""
    figure, (axes,) = new_figure(height=4.2)
    axes.plot(curve["density"], curve["profit"], color=GREY, label="Best steady profit")
    for (name, state), marker, colour in zip(
        states.items(), "osD^vP*", style.COLOURS, strict=False
    ):
        point = state["density"], state["profit"]
        axes.plot(*point, marker, color=colour, markersize=8, label=STATE_LABELS[name])
    axes.set(xlabel=METRICS["density"].heading, ylabel=METRICS["profit"].heading)
    legend_below(figure)
    return figure


def best_path(path: pd.DataFrame, levels: Levels) -> Figure:
    """Density, profit, slaughter rates and shadow prices, year by year, and any lichen."""
    rows = 3 if "lichen" in path else 2
    figure, (density, profit, rates, prices, *lichen) = new_figure(
        2, rows, height=3.1 * rows, sharex=True
    )
    years = path.get("calendar_year", path["year"])
    dots: dict[str, Any] = {"marker": "o"} if len(path) < 3 else {}
    plan = {"color": style.VERMILION, "label": "Best path", **dots}
    for axes, name in zip(
        (density, profit, *lichen), ("density", "profit", "lichen"), strict=False
    ):
        axes.plot(years, path[name], **plan)
        draw_levels(axes, levels, name)
        axes.set(ylabel=METRICS[name].heading, ylim=(None if name == "profit" else 0, None))
    for kind, herd, look in zip(CLASSES, HERD, CLASS_STYLES, strict=True):
        rates.plot(years, path[f"{kind}_rate"], label=herd.title(), **look, **dots)
        if kind != "calf":
            prices.plot(years, path[f"{kind}_shadow_price"], **look, **dots)
    rates.set(ylabel="Slaughter (share of the class)", ylim=(-0.03, 1.03))
    prices.set(ylabel="Shadow price (NOK per animal)")
    if lichen:
        lichen[1].plot(years, path["lichen_shadow_price"], **plan)
        lichen[1].set(ylabel="Worth of 1 kg/ha more (NOK per 10 km²)", ylim=(0, None))
    for axes in figure.axes[-2:]:
        axes.set(xlabel="Year")
    legend_below(figure, 5)
    return figure


def recovery_paths(paths: Mapping[str, pd.DataFrame], adequate: float) -> Figure:
    """Herds, lichen and profit by year, with a line for each cut. The first path is no cut."""
    figure, (density, lichen, profit) = new_figure(3, width=10.5)
    for index, (label, path) in enumerate(paths.items()):
        look = {"label": label, **(line_style(index - 1) if index else {"color": GREY})}
        density.plot(path["year"], path["density"], **look)
        lichen.plot(path["year"], path["lichen"], **look)
        profit.plot(path["year"].iloc[1:], path["profit"].iloc[1:], **look)
    lichen.axhline(adequate, color=GREY, linestyle=":")
    for axes, name in ((density, "density"), (lichen, "lichen"), (profit, "profit")):
        axes.set(xlabel="Year", ylabel=METRICS[name].heading)
        axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))
    legend_below(figure)
    return figure
