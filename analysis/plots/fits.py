"""Figures of the harvest and population models."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator, NullLocator, PercentFormatter
from scipy import stats

from herders.analysis.plots import style
from herders.analysis.plots.style import BLACK, BLUE, GREY, legend_below, literal, new_figure


def grid(count: int) -> tuple[Figure, list[Axes]]:
    return style.panel_grid(count, 2 if count == 4 else 3, 2.2, 0.5)


def _density(axes: Axes, draws: pd.Series, unit: str, chains: pd.Series | None) -> None:
    least, low, high, most = np.quantile(draws, [0.0005, 0.025, 0.975, 0.9995])
    values = np.linspace(least, most, 200)
    for _, chain in draws.groupby(chains) if chains is not None else ():
        if chain.nunique() > 1:
            axes.plot(values, stats.gaussian_kde(chain)(values), color=GREY, linewidth=0.6)
    height = stats.gaussian_kde(draws)(values)
    axes.plot(values, height, color=BLUE)
    inside = (values >= low) & (values <= high)
    axes.fill_between(values[inside], height[inside], color=BLUE, alpha=0.2, linewidth=0)
    if values[0] < 0 < values[-1]:
        axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set(xlabel=literal(textwrap.fill(unit, 34)), yticks=[], ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.spines["left"].set_visible(False)


def posteriors(draws: pd.DataFrame, units: Mapping[str, str]) -> Figure:
    """The density of each column in `units`, and that of each `chain` if the draws have one."""
    figure, panels = grid(len(units))
    for axes, (name, unit) in zip(panels, units.items(), strict=True):
        _density(axes, draws[name], unit, draws.get("chain"))
        axes.set_title(literal(name))
    return figure


def _log_ticks(low: float, high: float) -> list[float]:
    """The roundest values that stay a fifth of a logarithmic axis apart, so that labels fit."""
    decades = 10.0 ** np.arange(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks: list[float] = []
    room = math.log(high / low) / 5
    even = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(low, high)
    for tick in (*np.outer((1, 3, 2, 5), decades).flat, *even):
        if low <= tick <= high and all(abs(math.log(tick / other)) >= room for other in ticks):
            ticks.append(float(tick))
    return sorted(ticks)


def predictions(rows: pd.DataFrame, model: str, ranked: pd.DataFrame | None = None) -> Figure:
    """Without the `ranked` errors of each draw, the rows' mean errors are scaled to unit spread."""
    what = "harvest" if model == "harvest" else "count"
    figure, (fit, errors) = new_figure(2, height=4)
    alpha = 0.8 if len(rows) < 200 else 0.3
    dots: dict[str, Any] = {"s": 12, "alpha": alpha, "linewidth": 0, "rasterized": True}
    fit.scatter(rows.predicted, rows.observed, **dots)
    fit.axline((rows.observed.min(),) * 2, (rows.observed.max(),) * 2, color=BLACK, linewidth=0.8)
    fit.set(xscale="log", yscale="log")
    fit.set(xlabel=f"Predicted {what} (animals)", ylabel=f"Observed {what} (animals)")
    style.style_axes(fit)
    for axis in (fit.xaxis, fit.yaxis):
        axis.set_major_locator(FixedLocator(_log_ticks(*axis.get_view_interval())))
        axis.set_minor_locator(NullLocator())
    expected, found = stats.probplot(rows.residual, fit=False)
    if ranked is None:
        found, unit = found / (found.std() or 1), "standard deviations"
    else:
        found, unit = ranked["mean"], "σ"
        errors.fill_between(expected, ranked.low, ranked.high, color=BLUE, alpha=0.15, lw=0)
    errors.scatter(expected, found, **dots)
    errors.axline((0, 0), slope=1, color=BLACK, linewidth=0.8)
    errors.set(xlabel=f"Error expected at that rank ({unit})", ylabel=f"Error found ({unit})")
    return figure


def _share_axes(xlabel: str, ylabel: str) -> tuple[Figure, Axes]:
    figure, (axes,) = new_figure()
    axes.set(xlabel=xlabel, ylabel=ylabel)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure, axes


def harvest_left(left: pd.DataFrame) -> Figure:
    figure, axes = _share_axes("Herd (animals)", "Harvest left")
    for index, (name, rows) in enumerate(left.groupby("predator", sort=False)):
        line = style.line_style(index)
        axes.plot(rows.herd, rows["mean"], label=literal(name), **line)
        axes.fill_between(rows.herd, rows.low, rows.high, color=line["color"], alpha=0.15, lw=0)
    axes.set_ylim(0, 1.25)
    legend_below(figure)
    return figure


def survey_error(curve: Sequence[Mapping[str, Any]]) -> Figure:
    figure, axes = _share_axes(
        "Survey error (coefficient of variation)", "Chance that the effect is negative"
    )
    errors = [point["cv"] for point in curve]
    for index, name in enumerate(curve[0]["probability_negative"]):
        line = style.line_style(index)
        chances = [point["probability_negative"][name] for point in curve]
        fills = [line["color"] if point["converged"] else "white" for point in curve]
        axes.plot(errors, chances, label=literal(name), **line)
        axes.scatter(errors, chances, facecolors=fills, edgecolors=line["color"], zorder=3)
    axes.set_ylim(-0.03, 1.03)
    legend_below(figure)
    return figure


def payment_cover(lost: pd.DataFrame, payment: float, animal_value: float | None) -> Figure:
    figure, axes = _share_axes(
        "Value of an animal (in the payment's currency)", "Chance that the loss is covered"
    )
    highest = max(3 * payment / lost.abs().mean().max(), 1.2 * (animal_value or 0))
    values = np.linspace(0, highest, 200)
    for index, name in enumerate(lost):
        covered = np.mean(np.outer(values, lost[name]) <= payment, axis=1)
        axes.plot(values, covered, label=literal(name), **style.line_style(index))
    if animal_value:
        axes.axvline(animal_value, color=BLACK, linestyle=":", label="the value given")
    axes.set_ylim(-0.03, 1.03)
    legend_below(figure)
    return figure


def recovery(fits: pd.DataFrame, model: str) -> Figure:
    """The intervals from many synthetic panels, against the values that made them."""
    figure, panels = grid(fits.name.nunique())
    for axes, (name, rows) in zip(panels, fits.groupby("name", sort=False), strict=True):
        rows = rows.sort_values("mean")
        colours = np.where(rows.covered, BLUE, style.VERMILION).tolist()
        axes.vlines(np.arange(1, len(rows) + 1), rows.low, rows.high, colors=colours, linewidth=1.4)
        axes.axhline(rows.true.iloc[0], color=BLACK, linewidth=0.9)
        unit = "animals" if model == "harvest" else "log growth"
        unit = unit if name == "intercept" else f"{unit} per unit"
        axes.set(title=name, xlabel="Panel", ylabel=unit)
    return figure


def lynx_costs(costs: pd.DataFrame) -> Figure:
    """A panel for each pasture, with a row for each measure and its 95% interval."""
    figure, panels = new_figure(costs.pasture.nunique(), height=3.4, sharex=True, sharey=True)
    for axes, (name, rows) in zip(panels, costs.groupby("pasture", sort=False), strict=True):
        places = np.arange(len(rows))
        colours = np.where(rows.estimated, BLUE, BLACK).tolist()
        axes.hlines(places, rows.low, rows.high, colors=colours)
        axes.scatter(rows["mean"], places, color=colours)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.set_yticks(places, [textwrap.fill(label, 28) for label in rows.label])
        axes.set(title=f"{name} pasture".capitalize(), ylim=(len(rows) - 0.5, -0.5))
        axes.set_xlabel("Animals a year per family group")
    return figure
