"""The panels of a run in progress, quick enough to redraw every year.

Axes, labels and legends take most of Matplotlib's time and seldom change, so each panel keeps
them as pixels and draws only the data afresh. Paths are arrays by (year, world).
"""

import io
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator
from PIL import Image

from herders.abm.arrays.classes import HERD, Array
from herders.abm.parameters.measures import DENSITY
from herders.abm.parameters.nature import SPECIES
from herders.analysis.metrics import Metric
from herders.analysis.plots import network, style
from herders.analysis.plots.paths import CLASS_STYLES, STATE_LABELS, Levels, draw_levels

DPI = 125
SIZE = (3.45, 2.9)  # inches, for three panels abreast

_SHORT_LABELS = STATE_LABELS | {"nash": "Each for herself", "cooperative": "As one owner"}
_BARS = (style.BLUE, style.ORANGE, style.BLACK, style.SKY, style.PURPLE, style.GREY)

# Finding room for the labels is half the cost of a backdrop, and most shapes recur.
_PLACES: dict[tuple, Any] = {}
_MOST_PLACES = 10_000

Drawing = Callable[[Axes], None]


@dataclass(frozen=True)
class Frame:
    """A run as it stands. `levels` holds the steady states from each of some years on.

    `incomes` and `kinds` are by herder, in the first world. With no `graph`, all are neighbours.
    A real place has its `tens_of_km2`, and its animals are then told in all.
    """

    years: int
    paths: Mapping[str, Array]
    levels: Mapping[int, Levels]
    marks: Sequence[int]
    graph: nx.Graph | None
    kinds: network.Kinds
    incomes: Array
    year_zero: int = 0  # as the reader counts years
    tens_of_km2: float | None = None


class Panel:
    """One picture, whose backdrop is drawn again only when `key` changes."""

    def __init__(self, size: tuple[float, float] = SIZE, legend_columns: int = 2) -> None:
        self.size, self.legend_columns = size, legend_columns
        self._key: object = None

    def png(self, key: object, backdrop: Drawing, data: Drawing) -> bytes:
        if key != self._key:
            self._key = None
            self._lay_out(backdrop, data)
            self._key = key
        self._canvas.restore_region(self._backdrop)
        for artist in self._added_by(data):
            self._axes.draw_artist(artist)
            artist.remove()
        file, pixels = io.BytesIO(), np.asarray(self._canvas.buffer_rgba())
        Image.fromarray(pixels).convert("RGB").save(file, "png", compress_level=1)
        return file.getvalue()

    def _lay_out(self, backdrop: Drawing, data: Drawing) -> None:
        figure, (self._axes,) = style.new_figure(width=self.size[0], height=self.size[1])
        figure.set_dpi(DPI)
        self._canvas: Any = FigureCanvasAgg(figure)
        named = self._added_by(data)
        backdrop(self._axes)
        style.legend_below(figure, self.legend_columns)
        for text in (text for legend in figure.legends for text in legend.get_texts()):
            text.set_fontsize(9)
        for artist in named:
            artist.remove()
        axes, names = self._axes, [text.get_text() for own in figure.legends for text in own.texts]
        shape = self.size, axes.get_xlim(), axes.get_ylim(), axes.get_title("left"), *names
        shape += axes.get_xlabel(), axes.get_ylabel()
        if place := _PLACES.get(shape):
            figure.set_layout_engine(None)
            axes.set_position(place)
        self._canvas.draw()
        if len(_PLACES) < _MOST_PLACES:
            _PLACES[shape] = axes.get_position(original=True).bounds
        self._backdrop = self._canvas.copy_from_bbox(figure.bbox)

    def _added_by(self, data: Drawing) -> list[Artist]:
        before = set(self._axes.get_children())
        data(self._axes)
        return [artist for artist in self._axes.get_children() if artist not in before]


class LivePanels:
    """Draws the panels of one visitor's page."""

    def __init__(self) -> None:
        self._panels: dict[str, Panel] = defaultdict(Panel)
        self._income_limits = (0.0, 1.0)

    def draw(self, frame: Frame, fans: Mapping[str, Metric]) -> dict[str, bytes]:
        """Each panel's title and PNG. `fans` are the columns to show over the worlds."""
        pictures = {own.label: self._fan(frame, name, own) for name, own in fans.items()}
        pictures["Income by herder"] = self._by_herder(frame)
        if frame.graph is not None:
            pictures["Who is whose neighbour"] = self._panels["network"].png(
                (frame.graph, tuple(frame.kinds)),
                partial(network.draw_ties, graph=frame.graph),
                partial(network.draw_herders, graph=frame.graph, kinds=frame.kinds),
            )
        return pictures | {
            "Summer herds": self._by_class(frame),
            "Losses by cause": self._by_cause(frame),
        }

    def _fan(self, frame: Frame, name: str, metric: Metric) -> bytes:
        paths, caps = frame.paths[name] * metric.scale, _caps(frame) if name == "count" else []
        known = {
            start: {state: values for state, values in levels.items() if values.get(name)}
            for start, levels in frame.levels.items()
        }
        shown = [own[name] * metric.scale for levels in known.values() for own in levels.values()]
        one = paths[:, 0] if name in SPECIES else np.empty(0)  # whose swings a mean would hide
        bands = np.quantile(paths, [0.05, 0.95], axis=1).flat
        limits = round_limits([*shown, *bands, *np.nan_to_num(caps), *one])

        def backdrop(axes: Axes) -> None:
            _time_axes(axes, frame, metric.label, metric.unit, limits)
            for start, end in zip(known, [*known, frame.years][1:], strict=True):
                drawn = len(axes.lines)
                draw_levels(axes, known[start], name, metric.scale)
                for line, state in zip(axes.lines[drawn:], known[start], strict=True):
                    line.set_xdata([start / frame.years, end / frame.years])
                    line.set_label(_SHORT_LABELS[state])

        def data(axes: Axes) -> None:
            years, mean = _years(frame), paths.mean(axis=1)
            style.fan(axes, years, paths, label="Simulated")
            axes.plot(years[-1:], mean[-1:], "o", color=style.BLUE, markersize=4)
            if len(caps):
                axes.step(years, caps, where="mid", color=style.BLACK, label="The cap")
            if len(one):
                axes.plot(years, one, color=style.BLACK, linewidth=0.9, label="One world")

        key = _times(frame), known, limits, metric.unit, len(caps) > 0, len(one) > 0
        return self._panels[name].png(key, backdrop, data)

    def _by_herder(self, frame: Frame) -> bytes:
        incomes, count = frame.incomes / 1000, len(frame.incomes)
        (low, high), needed = self._income_limits, round_limits(1.15 * incomes)
        if incomes.min() < low or incomes.max() > high or high - low > 3 * np.ptp(needed):
            self._income_limits = needed
        limits = self._income_limits

        def backdrop(axes: Axes) -> None:
            axes.set_title("Income by herder", loc="left", fontsize=11)
            axes.set(xlabel="Herder", ylabel="1,000 NOK this year")
            axes.set(xlim=(0.4, count + 0.6), ylim=limits)
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1))
            axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))

        def data(axes: Axes) -> None:
            across = np.arange(1, count + 1)[:, None] + [-0.4, -0.4, 0.4, 0.4]
            bars = np.stack([across, incomes[:, None] * [0, 1, 1, 0]], axis=-1)
            for index, (label, members) in enumerate(frame.kinds.items()):
                look: dict[str, Any] = {
                    "facecolor": _BARS[index % len(_BARS)],
                    "edgecolor": "white",
                    "lw": 0,
                }
                name = style.literal(label) if len(frame.kinds) > 1 else None
                look |= {"hatch": "////" * (index % 2), "label": name}
                axes.add_collection(PolyCollection(list(bars[members]), **look), autolim=False)

        return self._panels["incomes"].png((count, limits, tuple(frame.kinds)), backdrop, data)

    def _by_class(self, frame: Frame) -> bytes:
        means = np.array([frame.paths[name].mean(axis=1) for name in HERD])
        means *= frame.tens_of_km2 or 1

        def data(axes: Axes) -> None:
            for name, mean, look in zip(HERD, means, CLASS_STYLES, strict=True):
                axes.plot(_years(frame), mean, label=name.title(), **look)

        return self._animals(frame, "Summer herds", _with_room(frame, means, 0.55), data)

    def _by_cause(self, frame: Frame) -> bytes:
        causes = {"Winter": np.sum([frame.paths[f"{name}_died"] for name in HERD], axis=0)}
        causes |= {species.title(): frame.paths[f"killed_by_{species}"] for species in SPECIES}
        means = np.array([losses.mean(axis=1) for losses in causes.values()])
        means *= frame.tens_of_km2 or 1
        colours = (style.SKY, style.VERMILION, style.BLACK, style.ORANGE)

        def data(axes: Axes) -> None:
            axes.stackplot(_years(frame), means, labels=list(causes), colors=colours)

        room = _with_room(frame, means.sum(axis=0), 0.28)
        return self._animals(frame, "Losses by cause", room, data)

    def _animals(self, frame: Frame, title: str, values: Array, data: Drawing) -> bytes:
        limits, unit = round_limits(values), "animals" if frame.tens_of_km2 else DENSITY
        backdrop = partial(_time_axes, frame=frame, title=title, unit=unit, limits=limits)
        return self._panels[title].png((_times(frame), limits, unit), backdrop, data)


def _caps(frame: Frame) -> Any:
    """By year, the mean of a cap that moves, over the worlds that have one."""
    if "cap" not in frame.paths:
        return []
    return np.ma.masked_invalid(frame.paths["cap"]).mean(axis=1).filled(np.nan)


def _with_room(frame: Frame, values: Array, share: float) -> Array:
    """`values` and a share of theory's highest density: each new limit costs a new backdrop."""
    highest = max((state["density"] for state in frame.levels[0].values()), default=0.0)
    return np.append(values, share * highest * (frame.tens_of_km2 or 1))


def _years(frame: Frame) -> Array:
    return frame.year_zero + np.arange(1.0, len(frame.paths["density"]) + 1)


def _times(frame: Frame) -> tuple[int, Sequence[int], int, bool]:
    return frame.years, frame.marks, frame.year_zero, len(_years(frame)) > 0


def round_limits(values: Any) -> tuple[float, float]:
    """Round limits that include zero and leave room at the top, so that they seldom move."""
    low, high = np.min(values, initial=0.0), np.max(values, initial=1.0)
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high + 0.12 * (high - low))
    return float(ticks[0]), float(ticks[-1])


def _time_axes(
    axes: Axes, frame: Frame, title: str, unit: str, limits: tuple[float, float]
) -> None:
    first, marks = frame.year_zero, [frame.year_zero + year for year in frame.marks]
    axes.set_title(title, loc="left", fontsize=11)
    axes.set(xlabel="Year", ylabel=unit, xlim=(first, first + frame.years), ylim=limits)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if not len(_years(frame)) and limits == round_limits([]):  # nothing has set the scale yet
        axes.set_yticks([])
    place, free_from = axes.get_xaxis_transform(), 0.0
    axes.vlines(marks, 0, 1, transform=place, color=style.PURPLE, linewidth=1.1)
    for year in marks:
        if year >= free_from:
            room = 0.04 * frame.years * len(str(year))
            fits = year + room <= first + frame.years
            side = {"ha": "left" if fits else "right", "va": "top", "fontsize": 9}
            axes.text(year, 0.99, f" {year} ", side, transform=place)
            free_from = year + room
