"""The look of every figure. The colours are Okabe and Ito's, safe for colour-blind readers."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter
from numpy.typing import ArrayLike

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#222222", "#888888"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)
HEAT = "cividis"


def line_style(index: int) -> dict[str, Any]:
    """Colour and dashes for the line at `index`, distinct for the first 32."""
    turn, colour = divmod(index, len(COLOURS))
    return {"color": COLOURS[colour], "linestyle": ("-", "--", ":", "-.")[turn % 4]}


class _Shown(Figure):
    """A figure that a notebook shows as a picture, although pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(buffer := io.BytesIO(), format="png")
        return buffer.getvalue()


def new_figure(
    columns: int = 1, rows: int = 1, *, width: float = 9.0, height: float = 3.6, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure and its panels in reading order. It does not touch pyplot's global state."""
    figure = _Shown(figsize=(width, height), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for axes in panels:
        style_axes(axes)
    return figure, panels


def panel_grid(
    count: int, columns: int, row_height: float, margin: float, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """`count` panels in rows of at most `columns`. `margin` is added to the rows' height."""
    rows = -(-count // columns)
    figure, panels = new_figure(
        min(count, columns), rows, height=row_height * rows + margin, **shared
    )
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def style_axes(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_prop_cycle(color=COLOURS)
    axes.grid(axis="y", color="#e6e6e6", linewidth=0.7)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_Ticks())


class _Ticks(Formatter):
    """Thousands are separated only on an axis that reaches 10,000, so that years are not."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        ends = self.axis.get_view_interval() if self.axis else (x,)
        separator = "," if max(map(abs, ends)) >= 10_000 else ""
        return f"{round(x, 12) + 0.0:{separator}.10g}".replace("-", "−")


def literal(text: str) -> str:
    """A user's text, safe from Matplotlib's mathematics and from its hiding of `_labels`."""
    escaped = text.replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One legend for all panels, under them, where it can hide no data."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def fan(
    axes: Axes, years: ArrayLike, paths: ArrayLike, colour: str = BLUE, label: str | None = None
) -> None:
    """The mean of `paths` (year, world), in bands that hold 50% and 90% of the worlds."""
    paths = np.asarray(paths)
    if paths.shape[1] > 1:
        tails = [(1 + side * band) / 2 for band in (0.9, 0.5) for side in (-1, 1)]
        edges = np.quantile(paths, tails, axis=1)
        for low, high in zip(edges[::2], edges[1::2], strict=True):
            axes.fill_between(years, low, high, color=colour, alpha=0.18, linewidth=0)
    axes.plot(years, paths.mean(axis=1), color=colour, linewidth=1.8, label=label)
