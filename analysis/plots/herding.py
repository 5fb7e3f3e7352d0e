"""Figures of the published reindeer models."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from herders.abm.arrays.classes import HERD
from herders.abm.nature.biology import DensityDependence
from herders.abm.scenario.scenario import Scenario
from herders.analysis.metrics import METRICS
from herders.analysis.plots import style
from herders.analysis.plots.paths import CLASS_STYLES
from herders.analysis.plots.style import BLACK, BLUE, VERMILION, legend_below, new_figure

_DENSITY = METRICS["density"].heading
_PROFIT = "Profit (NOK a year per 10 km²)"
_PREDATION = "Predation (times the baseline)"
_SHIFTS = {"lower": (BLUE, "--"), "published": (BLACK, "-"), "higher": (VERMILION, "-.")}


def vital_curves(scenario: Scenario) -> Figure:
    figure, (weight, fertility, survival) = new_figure(3, height=3.4)
    density = np.linspace(0, 1.5 * scenario.pasture.capacity, 200)
    vital = DensityDependence.of(scenario).vital_rates(density)
    for i, (herd, look) in enumerate(zip(HERD, CLASS_STYLES, strict=True)):
        weight.plot(density, vital.weight[i], label=herd.title(), **look)
        survival.plot(density, vital.survival[i], **look)
    fertility.plot(density, vital.fertility, **CLASS_STYLES[1])
    labels = ("Carcass weight (kg)", "Fertility (calves per female)", "Winter survival (share)")
    for axes, label in zip((weight, fertility, survival), labels, strict=True):
        axes.set(xlabel=_DENSITY, ylabel=label, ylim=(0, None))
    legend_below(figure)
    return figure


def approaches(paths: pd.DataFrame) -> Figure:
    """Density and profit by year: a colour for each `predation`, a line for each `start`."""
    figure, (density, profit) = new_figure(2)
    for index, (predation, starts) in enumerate(paths.groupby("predation", sort=False)):
        for _, path in starts.groupby("start"):
            look: dict[str, Any] = {"color": style.COLOURS[index], "ls": ("-", "--", ":")[index]}
            look["label"] = f"{predation.title()} predation"
            density.plot(path["year"], path["density"], **look)
            profit.plot(path["year"], path["profit"], **look)
    density.set(xlabel="Year", ylabel=_DENSITY, ylim=(0, None))
    profit.set(xlabel="Year", ylabel=_PROFIT)
    legend_below(figure)
    return figure


def profit_by_predation(curves: pd.DataFrame, titles: Mapping[str, str]) -> Figure:
    """A panel for each `parameter`, with a line for each `shift` of it."""
    columns = -(-len(titles) // 2)
    figure, panels = style.panel_grid(len(titles), columns, 3.1, 0, sharey=True)
    for index, (axes, (parameter, title)) in enumerate(zip(panels, titles.items(), strict=True)):
        own = curves[curves["parameter"].isin([parameter, ""])]
        for shift, (colour, dashes) in _SHIFTS.items():
            curve = own[own["shift"] == shift]
            label = f"{shift.title()} value"
            axes.plot(curve["pressure"], curve["profit"], dashes, color=colour, label=label)
        axes.set_title(title, loc="left", fontsize=10)
        axes.set(xlabel=_PREDATION, ylabel="" if index % columns else _PROFIT)
    legend_below(figure)
    return figure


def losses_by_predation(curve: pd.DataFrame) -> Figure:
    figure, (axes,) = new_figure()
    for herd, look in zip(HERD, CLASS_STYLES, strict=True):
        axes.plot(curve["pressure"], curve[f"{herd}_lost"], label=herd.title(), **look)
    axes.set(xlabel=_PREDATION, ylabel="Losses (animals a year per 10 km²)", ylim=(0, None))
    legend_below(figure)
    return figure
