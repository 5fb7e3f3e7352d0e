"""Figures of the moose and deer models."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from herders.analysis.hunting.deer.estate import SPECIES
from herders.analysis.hunting.deer.summary import totals
from herders.analysis.hunting.moose import growth
from herders.analysis.hunting.moose.settings import MooseSettings
from herders.analysis.plots.style import BLACK, GREY, legend_below, line_style, new_figure

RULE_NAMES = {
    "threshold": "Threshold",
    "proportional": "Proportional",
    "quota": "Quota",
    "most_profit": "Most profit",
    "planner": "Social planner",
}


def moose_growth(moose: MooseSettings, rules: pd.DataFrame) -> Figure:
    """Growth, kills and the harvest that is left, with each rule's steady state on that curve."""
    figure, (axes,) = new_figure(height=4.2)
    stock = np.linspace(0, moose.capacity, 400)
    natural, left = growth.natural_growth(moose, stock), growth.net_growth(moose, stock)
    axes.plot(stock, natural, color=GREY, label="Natural growth")
    axes.plot(stock, growth.kills(moose, stock), "--", color=GREY, label="Killed by wolves")
    axes.plot(stock, np.where(left >= 0, left, np.nan), color=BLACK, label="Equilibrium harvest")
    for index, row in enumerate(rules.itertuples()):
        look = {**line_style(index), "linestyle": "", "marker": "osD^v"[index], "clip_on": False}
        axes.plot(row.stock, row.harvest, label=RULE_NAMES[row.rule], **look)
    axes.set(xlabel="Stock (moose)", ylabel="Moose a year", ylim=(0, 1.1 * natural.max()))
    legend_below(figure)
    return figure


def moose_paths(years: pd.DataFrame) -> Figure:
    figure, (stock, harvest) = new_figure(2)
    for index, (rule, path) in enumerate(years.groupby("rule", sort=False)):
        # Rules can shoot nearly the same number, so the later ones are dashed and hide nothing.
        look = line_style(index)
        look["linestyle"] = ("-", "-", "-", "--", "-.")[index]
        stock.plot(path["year"], path["stock"], label=RULE_NAMES[rule], **look)
        harvest.plot(path["year"], path["harvest"], **look)
    stock.set(xlabel="Year", ylabel="Stock (moose)", ylim=(0, None))
    harvest.set(xlabel="Year", ylabel="Harvest (moose a year)", ylim=(0, None))
    legend_below(figure, 5)
    return figure


def break_even_values(curves: Mapping[str, pd.DataFrame], marked: float | None = None) -> Figure:
    """One line for each named set of prices. `marked` is the user's own predation."""
    figure, (axes,) = new_figure()
    for index, (name, curve) in enumerate(curves.items()):
        value = curve["break_even_value"] / 1000
        axes.plot(curve["predation"], value, label=name, **line_style(index))
    if marked is not None:
        axes.axvline(marked, color=GREY, linestyle=":", label="This pack")
    axes.set(xlabel="Predation, αW (per year)", ylabel="Break-even value (1,000 NOK a year)")
    legend_below(figure)
    return figure


def deer_paths(plans: Mapping[str, pd.DataFrame], *, title: str = "") -> Figure:
    """Each species' stock and harvest under the named plans, without the final year's shoot-out."""
    figure, panels = new_figure(2, 2, height=5.6, sharex=True)
    for index, (name, plan) in enumerate(plans.items()):
        for column, species in enumerate(SPECIES):
            years = totals(plan, species).iloc[:-1]
            panels[column].plot(years["stock"], label=name, **line_style(index))
            panels[column + 2].plot(years["harvest"], **line_style(index))
    for column, species in enumerate(SPECIES):
        panels[column].set(
            title=f"{species.title()} deer", ylabel="Stock (animals)", ylim=(0, None)
        )
        panels[column + 2].set(xlabel="Year", ylabel="Harvest (animals a year)", ylim=(0, None))
    if title:
        figure.suptitle(title, fontsize="medium")
    if len(plans) > 1:
        legend_below(figure)
    return figure


def deer_classes(classes: pd.DataFrame, *, title: str = "") -> Figure:
    """The mean stock and harvest of each class."""
    figure, panels = new_figure(2, height=3.9)
    for axes, species in zip(panels, SPECIES, strict=True):
        own = classes[classes["species"] == species]
        rows = np.arange(len(own))
        axes.barh(rows - 0.2, own["stock"], 0.4, label="Stock before the hunt")
        axes.barh(rows + 0.2, own["harvest"], 0.4, label="Shot each year")
        axes.set_yticks(rows, [name.replace("_", " ") for name in own["class"]])
        axes.set(title=f"{species.title()} deer", xlabel="Animals")
        axes.grid(visible=False)
        axes.invert_yaxis()
    if title:
        figure.suptitle(title, fontsize="medium")
    legend_below(figure)
    return figure
