"""The pasture in one year as an SVG picture.

The model has no map, so the herds stand in rows by their owners' numbers, and the lichen is the
same everywhere.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
from matplotlib.colors import to_hex, to_rgb
from numpy.typing import NDArray

from herders.abm.arrays.classes import Array
from herders.analysis.plots.style import BLACK, BLUE

WIDE, TALL = (640, 232), (360, 300)
BARE, LUSH, UNKNOWN = "#efe3cf", "#a9cfa0", "#e4e9e4"

_MOST_DRAWN, _MOST_IN_A_HERD = 900, 32
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_SPACING = 5.6  # a spiral of n figures has the radius √n times this, in the figures' own units
_MOST_TUFTS = 60
# Outlines from a figure's centre. A browser draws one long path far faster than many shapes.
_REINDEER = (
    "m-4-1h5.5l.9-1.6-1.3-2.4.6-.3.7 1.2 1-1 .4.5-1 1.1.4.7 1.6.8-.3.7-1.1-.2-.9 2.5v2.8h-.8"
    "v-2.4l-.6 2.4h-.8l.2-2.4h-2.5l.3 2.4h-.8l-.7-2.2v2.2h-.8z"
)
_CROSS = "m-3-3l6 6m-6 0l6-6"


@dataclass(frozen=True)
class Scene:
    """One world in one year. Arrays are by herder, in animals."""

    herds: Array
    killed: Array
    names: Sequence[str]
    roomy_herd: float  # the scale is set to hold this, and so seldom changes during a run
    keeps: NDArray[np.bool_] | None = None
    lichen: float | None = None  # kg/ha
    lushness: float = 0.0  # from 0 on bare ground to 1
    calved: bool = True  # False before the first year, when there are only adults

    @property
    def most_figures(self) -> int:
        return int(np.clip(_MOST_DRAWN // len(self.herds), 3, _MOST_IN_A_HERD))

    @property
    def unit(self) -> int:
        """The animals that one figure stands for: a round number at which every herd fits."""
        least = max(self.roomy_herd, (self.herds + self.killed).max(), 1.0) / self.most_figures
        power = 10 ** max(math.floor(math.log10(least)), 0)
        return next(step * power for step in (1, 2, 3, 4, 5, 6, 8, 10) if step * power >= least)


def caption(scene: Scene) -> str:
    """The key to the picture, with the year's numbers."""
    animals = (
        f"{scene.herds.sum():,.0f} animals {'in summer' if scene.calved else 'before calving'}"
    )
    parts = [f"Each reindeer drawn is {scene.unit:,} of the {animals}"]
    if killed := round(scene.killed.sum()):
        parts.append(f"each × is as many of the {killed:,} that predators killed last winter")
    sentences = [", and ".join(parts) + "."]
    if scene.lichen is not None:
        sentences.append(f"Lichen: {scene.lichen:,.0f} kg/ha.")
    if scene.keeps is not None:
        sentences.append("A whole ring keeps the agreement, and a broken one does not.")
    return " ".join([*sentences, "Places mean nothing."])


def svg(scene: Scene, size: tuple[int, int] = WIDE) -> bytes:
    width, height = size
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" font-family="sans-serif">',
        *_ground(scene),
        *_herds(scene, width, height),
        "</svg>",
    ]
    return "".join(parts).encode()


def _ground(scene: Scene) -> Iterator[str]:
    """Tufts thin out as the colour fades, so that neither need be told from the other."""
    whole = '<rect width="100%" height="100%" rx="8" fill="{}"/>'.format
    if scene.lichen is None:
        yield whole(UNKNOWN)
        return
    bare, lush = np.array([to_rgb(BARE), to_rgb(LUSH)])
    yield whole(to_hex(tuple(bare + scene.lushness * (lush - bare))))
    places = (0.5 + np.arange(round(_MOST_TUFTS * scene.lushness**2))[:, None] * [0.755, 0.57]) % 1
    tufts = "".join(f"M{x:.0f} {y:.0f}l-2-3m2 3v-4m0 4l2-3" for x, y in 4 + 92 * places)
    yield '<pattern id="t" width="98" height="98" patternUnits="userSpaceOnUse">'
    yield f'<path d="{tufts}" stroke="#fff" fill="none"/></pattern>{whole("url(#t)")}'


def _herds(scene: Scene, width: int, height: int) -> Iterator[str]:
    count, unit = len(scene.herds), scene.unit
    columns = max(range(1, count + 1), key=lambda n: min(width / n, height / math.ceil(count / n)))
    across, down = width / columns, height / math.ceil(count / columns)
    scale = min(min(across, down) / 2 / _radius(scene.most_figures), 2.5)
    drawn = np.maximum(np.round(scene.herds / unit), scene.herds >= 1).astype(int)
    # Kills are few, so each herd's remainder is carried to the next, and the crosses add up.
    crosses = np.diff(np.round(np.cumsum(scene.killed) / unit), prepend=0).astype(int)
    crosses = crosses * (scene.killed > 0)
    for size in np.unique(drawn):
        outline = "".join(place + _REINDEER for place in _PLACES[:size])
        yield f'<defs><path id="herd{size}" d="{outline}"/></defs>'
    for herder in range(count):
        row, column = divmod(herder, columns)
        x, y = (column + 0.5) * across, (row + 0.5) * down
        yield f'<g transform="translate({x:.1f} {y:.1f}) scale({scale:.2f})">'
        alive, figures = drawn[herder], drawn[herder] + crosses[herder]
        if scene.keeps is not None:
            look = f'"{BLUE}"' if scene.keeps[herder] else f'"{BLACK}" stroke-dasharray="2 5"'
            yield f'<circle r="{_radius(figures):.1f}" fill="none" stroke={look} '
            yield 'stroke-width="1.8"/>'
        killed = "".join(place + _CROSS for place in _PLACES[alive:figures])
        yield f'<use href="#herd{alive}" fill="#3d2c1e"/>'
        yield f'<path class="killed" stroke="#7a0177" stroke-width="1.9" d="{killed}"/>'
        yield "</g>"
        if min(across, down) >= 40:
            corner = f'x="{column * across + 5:.0f}" y="{row * down + 13:.0f}"'
            yield f'<text {corner} font-size="11" fill="#333">{escape(scene.names[herder])}</text>'


def _radius(figures: int) -> float:
    return _SPACING * math.sqrt(figures) + 5


def _place(index: int) -> str:
    """On a sunflower's spiral, so that a growing herd gains at its edge and no figure moves."""
    radius, angle = _SPACING * math.sqrt(index + 0.3), index * _GOLDEN_ANGLE
    return f"M{radius * math.cos(angle):.0f} {radius * math.sin(angle):.0f}"


_PLACES = [_place(index) for index in range(_MOST_IN_A_HERD + 3)]
