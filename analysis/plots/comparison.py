"""Variants against their base. `colours` maps the names to draw, in order, to their colours."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from herders.analysis.metrics import METRICS, Metric
from herders.analysis.plots import style
from herders.analysis.plots.paths import Levels, Paths, draw_levels
from herders.analysis.plots.style import BLACK, legend_below, literal, new_figure

Summaries = Mapping[str, Mapping[str, Mapping[str, float]]]  # variant → metric → summary
Colours = Mapping[str, str]
Titles = Mapping[str, str]  # a name → what the reader sees

# Enough for a brief's longest menu.
_VARIANT_COLOURS = (
    *(*style.COLOURS[:6], "#882255", "#999933", "#332288", style.GREY),
    *("#44AA99", "#661100", "#AA4499", "#117733", "#DDCC77"),
)
# Lines often coincide, so each lets the ones under it show through.
_DASHES = ("-", "-", (0, (4, 2)), (0, (6, 2, 1, 2)), "-", (0, (2, 2)), (0, (3, 4)))


def colour(point: int) -> str:
    """Black for the base, and then each variant's own."""
    return _VARIANT_COLOURS[(point - 1) % len(_VARIANT_COLOURS)] if point else BLACK


def _short(names: Iterable[str], titles: Titles) -> list[str]:
    return [literal(textwrap.fill(titles[n], 30, max_lines=2, placeholder="…")) for n in names]


def ranking(
    variants: Summaries,
    colours: Colours,
    titles: Titles,
    metrics: Mapping[str, Metric],
    ends: tuple[str, str],
) -> Figure:
    """Bars of mean differences, each with a line between its two `ends`."""
    height, rows = 1.0 + 0.36 * len(colours), range(len(colours))
    figure, panels = new_figure(len(metrics), height=height, sharex=True, sharey=True)
    for axes, (measure, metric) in zip(panels, metrics.items(), strict=True):
        prefix, size = ("thousand", 1e3) if metric.scale == 1 else ("million", 1e6)
        mean, low, high = (
            [variants[name][measure][key] * metric.scale / size for name in colours]
            for key in ("difference", *ends)
        )
        axes.barh(rows, mean, color=list(colours.values()), height=0.65)
        axes.hlines(rows, low, high, color=BLACK, linewidth=1.3)
        axes.axvline(0, color=BLACK, linewidth=0.8)
        axes.set_title(metric.label, loc="left", fontsize=11)
        axes.set_xlabel(f"{prefix} {metric.unit}", fontsize=9)
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 3, 5, 10]))
        axes.grid(visible=False)
    panels[0].set_yticks(rows, _short(colours, titles))
    panels[0].invert_yaxis()
    return figure


def paths(
    means: pd.DataFrame, metrics: Mapping[str, Metric], colours: Colours, titles: Titles
) -> Figure:
    """`means` are indexed by variant and year."""
    figure, panels = new_figure(len(metrics), height=2.9 + 0.3 * -(-len(colours) // 3))
    for axes, (column, metric) in zip(panels, metrics.items(), strict=True):
        for index, (name, label) in enumerate(zip(colours, _short(colours, titles), strict=True)):
            dashes, width = _DASHES[index % len(_DASHES)], 1.6 if index else 2.4
            path = means.loc[name, column] * metric.scale
            axes.plot(path, color=colours[name], label=label, ls=dashes, lw=width)
        axes.set_title(metric.label, loc="left", fontsize=11)
        axes.set(xlabel="Year", ylabel=metric.unit, xmargin=0)
        axes.yaxis.set_major_formatter("{x:,.10g}")
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    legend_below(figure, columns=3)
    return figure


def fates(
    runs: Mapping[str, Paths], colours: Colours, metrics: list[str], levels: Levels
) -> Figure:
    """A fan for each named run, with any steady states drawn in."""
    figure, panels = new_figure(len(metrics), height=3.6)
    for axes, metric in zip(panels, metrics, strict=True):
        for name, own in runs.items():
            style.fan(axes, own[metric].index, own[metric], colours[name], name)
        draw_levels(axes, levels, metric)
        axes.set_title(METRICS[metric].label, loc="left", fontsize=11)
        axes.set(xlabel="Year", ylabel=METRICS[metric].unit, xmargin=0)
        axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))
    legend_below(figure, columns=2)
    return figure


def gains(herders: pd.DataFrame, colours: Colours, titles: Titles) -> Figure:
    """A dot for each herder: her expected gain in the present value of her income."""
    figure, (axes,) = new_figure(height=1.0 + 0.36 * len(colours))
    for index, name in enumerate(colours):
        own = herders.loc[herders["variant"] == name, "gain"].to_numpy() / 1000
        own = np.sort(own)[:: max(len(own) // 200, 1)]
        spread = 0.5 * ((np.arange(len(own)) * 0.618) % 1 - 0.5)
        axes.plot(own, index + spread, "o", color=colours[name], ms=4, alpha=0.7)
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set_yticks(range(len(colours)), _short(colours, titles))
    axes.set_ylim(len(colours) - 0.5, -0.5)
    axes.set_xlabel("Each herder's gain in the present value of her income (thousand NOK)")
    return figure


def outlook(past: pd.Series, counts: Mapping[str, pd.DataFrame], colours: Colours) -> Figure:
    """The real counts, and then each option's fan. `counts` are by calendar year and world.

    The fans overlap, so their last years are drawn again side by side, each under its name.
    """
    figure, (axes, last) = new_figure(
        2, height=2.6, sharey=True, width_ratios=[1, min(0.05 + 0.04 * len(counts), 0.6)]
    )
    known = past.dropna()
    yearly = past.reindex(range(known.index[0], known.index[-1] + 1))
    axes.plot(yearly, "o-", color=BLACK, markersize=3, linewidth=1.1)
    for index, (name, worlds) in enumerate(counts.items()):
        years, own = [known.index[-1], *worlds.index], colours[name]
        edges = worlds.mean(axis=1), *np.nanquantile(worlds, [0.1, 0.9], axis=1)
        middle, low, high = ([known.iloc[-1], *edge] for edge in edges)
        axes.fill_between(years, low, high, color=own, alpha=0.07 if index else 0.14, linewidth=0)
        axes.plot(years, middle, color=own, linewidth=1.6, linestyle=_DASHES[index % len(_DASHES)])
        last.vlines(index, low[-1], high[-1], color=own, linewidth=7, alpha=0.45)
        last.plot(index, middle[-1], "o", color=own, markersize=6)
    axes.axvline(known.index[-1], color=style.GREY, linewidth=0.8)
    axes.set_title("Reindeer in spring: counted, then simulated", loc="left", fontsize=11)
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set(ylim=(0, None), xlim=(known.index[0] - 0.5, years[-1]))
    last.set_title(f"In {years[-1]}", loc="left", fontsize=11)
    last.set_xticks(range(len(counts)), (literal(name).replace(" ", "\n") for name in counts))
    last.set_xlim(-0.9, len(counts) - 0.4)
    last.spines["left"].set_visible(False)
    last.tick_params(left=False)
    return figure


def land_costs(
    costs: Mapping[str, Sequence[Mapping[str, float]]], shares: Sequence[float]
) -> Figure:
    """For each winter's share, a bar for each way to bear the loss, with its `p10` to `p90`."""
    figure, (axes,) = new_figure(height=2.7)
    width = 0.8 / len(costs)
    for index, (way, own) in enumerate(costs.items()):
        places = np.arange(len(shares)) + (index - (len(costs) - 1) / 2) * width
        mean, low, high = ([cost[key] / 1e6 for cost in own] for key in ("lump_sum", "p10", "p90"))
        axes.bar(places, mean, 0.9 * width, color=colour(index + 1), label=way)
        axes.vlines(places, low, high, color=BLACK, linewidth=1.2)
    axes.axhline(0, color=BLACK, linewidth=0.8)
    axes.set_xticks(range(len(shares)), [f"Winter's share {share:.0%}" for share in shares])
    axes.set_ylabel("Cost, million NOK")
    axes.grid(visible=False, axis="x")
    legend_below(figure)
    return figure


def districts(parts: Mapping[str, Mapping[str, Any]]) -> Figure:
    """Each district's change in `value`, with the part `through_range`, and in `income`."""
    figure, (value, income) = new_figure(2, height=1.4 + 0.16 * len(parts), sharey=True)
    rows = np.arange(len(parts))

    def column(key: str, end: str = "difference") -> np.ndarray:
        return np.array([getattr(own[key], end) for own in parts.values()]) / 1e6

    winter = column("through_range")
    rest = column("value") - winter
    value.barh(rows, rest, color=style.SKY, label="Directly")
    start = np.where(rest * winter > 0, rest, 0.0)
    value.barh(rows, winter, left=start, color=style.GREEN, label="Through the winter range")
    income.barh(rows, column("income"), color=style.ORANGE)
    titles = {"value": "Value, million NOK in all", "income": "Herders' income, million NOK a year"}
    for axes, (key, title) in zip((value, income), titles.items(), strict=True):
        axes.hlines(rows, column(key, "p10"), column(key, "p90"), color=BLACK, linewidth=0.9)
        axes.plot(column(key), rows, "o", color=BLACK, markersize=3)
        axes.axvline(0, color=BLACK, linewidth=0.8)
        axes.set_title(title, loc="left", fontsize=11)
        axes.grid(visible=False)
    value.set_yticks(
        rows, [literal(textwrap.shorten(n, 30, placeholder="…")) for n in parts], fontsize=8
    )
    value.set(ylim=(len(rows) - 0.4, -0.6), ylabel="District")
    legend_below(figure)
    return figure
