"""Steady-state profit as one setting varies, quick enough to redraw as a slider moves."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from herders.analysis.metrics import METRICS, Metric
from herders.analysis.plots import style
from herders.analysis.plots.live import Drawing, Panel, round_limits
from herders.analysis.plots.paths import STATE_LABELS, Levels

SIZE = (3.9, 4.0)

# The commons and the optimum look as they do in the figures of a run.
_LOOKS = {
    "nash": (style.VERMILION, "--", "o"),
    "cooperative": (style.GREEN, "-.", "s"),
    "open_access": (style.GREY, ":", "D"),
    "agreement": (style.ORANGE, "-", "+"),
    "collapse": (style.BLACK, "-", "X"),
}
_BY_RULE = (style.BLUE, "-", "^")


class TheoryPanels:
    """Each method gives a PNG. `profits` has a column for each steady state, by what varies."""

    def __init__(self) -> None:
        self._panels: dict[str, Panel] = {}
        self.herd: Metric = METRICS["density"]  # these two set the axes' units
        self.profit: Metric = METRICS["profit"]

    def against_density(self, curve: pd.DataFrame, states: Levels) -> bytes:
        points = pd.DataFrame(states, index=["density", "profit"], dtype=float).T
        scales = {"density": self.herd.scale, "profit": self.profit.scale}
        curve, points = (own[[*scales]] * [*scales.values()] for own in (curve, points))
        widest = round_limits([*curve["density"], *points["density"]])[1]

        def across(axes: Axes) -> None:
            axes.set(xlabel=self.herd.heading, xlim=(0, widest))
            axes.locator_params(axis="x", nbins=5)

        def data(axes: Axes) -> None:
            axes.plot(curve["density"], curve["profit"], c=style.BLACK, label="Best steady profit")
            for name, point in zip(states, points.to_numpy(), strict=True):
                colour, _, marker = _LOOKS.get(name, _BY_RULE)
                size = 15 if name == "agreement" else 8  # it lies under the optimum
                axes.plot(
                    *point, marker, c=colour, ms=size, clip_on=False, label=STATE_LABELS[name]
                )

        profits = [*curve["profit"], *points["profit"]]
        return self._png("density", (widest, *states), profits, across, data)

    def against_predation(self, profits: pd.DataFrame, now: float) -> bytes:
        def across(axes: Axes) -> None:
            axes.set(xlabel="Predators (times the usual level)", xlim=(0, profits.index.max()))

        return self._lines("predation", profits, now, across)

    def against_herders(self, profits: pd.DataFrame, now: int) -> bytes:
        def across(axes: Axes) -> None:
            most = profits.index.max()
            ticks = [count for count in (1, 2, 5, 10, 20, 50, 100, 500) if count <= most]
            axes.set(xscale="log", xlabel="Strategic herders (number)", xlim=(1, most))
            axes.set_xticks(ticks, map(str, ticks))
            axes.xaxis.set_minor_locator(NullLocator())

        return self._lines("the number of herders", profits, now, across)

    def _lines(self, varied: str, profits: pd.DataFrame, now: float, across: Drawing) -> bytes:
        known = profits.dropna(axis="columns", how="all") * self.profit.scale

        def data(axes: Axes) -> None:
            for name in known:
                colour, dashes, _ = _LOOKS.get(name, _BY_RULE)
                axes.plot(known[name], color=colour, linestyle=dashes, label=STATE_LABELS[name])
            axes.axvline(now, color=style.PURPLE, lw=1.3, clip_on=False, label="This scenario")

        values = np.nan_to_num(known.to_numpy())
        return self._png(varied, (profits.index.max(), *known), values, across, data)

    def _png(self, varied: str, key: object, profits: Any, across: Drawing, data: Drawing) -> bytes:
        limits = round_limits(profits)

        def backdrop(axes: Axes) -> None:
            across(axes)
            axes.set_title(f"Profit against {varied}", loc="left", fontsize=10.5)
            axes.set(ylabel=self.profit.heading, ylim=limits)
            axes.locator_params(axis="y", nbins=6, steps=[1, 2, 5, 10])
            axes.yaxis.label.set_fontsize(9)

        panel = self._panels.setdefault(varied, Panel(SIZE, 2))
        return panel.png((key, limits, self.profit.unit), backdrop, data)
