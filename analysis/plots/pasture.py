"""The pasture in one year as an SVG picture.

The model has no map, so the herds stand in rows by their owners' numbers, and the lichen is the
same everywhere. In a region, each district is one herd, and stands beside its winter range.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_hex, to_rgb
from numpy.typing import NDArray

from herders.abm.arrays.classes import Array
from herders.analysis.plots.style import BLACK, BLUE

WIDE, TALL = (640, 232), (360, 300)
_RING = 250  # the least width and height of a range with its districts
BARE, LUSH, UNKNOWN = "#efe3cf", "#a9cfa0", "#e4e9e4"

_MOST_DRAWN, _MOST_IN_A_HERD = 900, 32
SQUEEZE = 4  # times that many are drawn smaller, rather than change the unit
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
_SPACING = 5.6  # a spiral of n figures has the radius √n times this, in the figures' own units
_MOST_TUFTS = 60
# Outlines from a figure's centre. A browser draws one long path far faster than many shapes.
_REINDEER = (
    "m-4-1h5.5l.9-1.6-1.3-2.4.6-.3.7 1.2 1-1 .4.5-1 1.1.4.7 1.6.8-.3.7-1.1-.2-.9 2.5v2.8h-.8"
    "v-2.4l-.6 2.4h-.8l.2-2.4h-2.5l.3 2.4h-.8l-.7-2.2v2.2h-.8z"
)
_CROSS = "m-3-3l6 6m-6 0l6-6"


class Ground(NamedTuple):
    lichen: float | None = None  # kg/ha
    lushness: float = 0.0  # from 0 on bare ground to 1
    name: str = ""  # of a region's winter range
    grazers: Sequence[int] = ()  # the herds that winter on it


@dataclass(frozen=True)
class Scene:
    """One world in one year. Arrays are by herd, in animals."""

    herds: Array
    killed: Array
    names: Sequence[str]
    unit: int  # the animals that one figure stands for
    keeps: NDArray[np.bool_] | None = None
    ground: Ground = field(default_factory=Ground)
    ranges: Sequence[Ground] = ()
    calved: bool = True  # False before the first year, when there are only adults


def _most_figures(herders: int) -> int:
    return int(np.clip(_MOST_DRAWN // herders, 3, _MOST_IN_A_HERD))


def unit_for(largest_herd: float, herders: int) -> int:
    """A round number of animals to a figure, at which that herd fits in its place."""
    least = max(largest_herd, 1.0) / _most_figures(herders)
    power = 10 ** max(math.floor(math.log10(least)), 0)
    return next(step * power for step in (1, 2, 3, 4, 5, 6, 8, 10) if step * power >= least)


def _figures(animals: Array, unit: int) -> NDArray[np.int_]:
    """Whole figures that add up to all the animals. The largest remainders are rounded up."""
    whole, rest = np.divmod(animals / unit, 1)
    whole[np.argsort(-rest)[: round(animals.sum() / unit - whole.sum())]] += 1
    return whole.astype(int)


def caption(scene: Scene) -> str:
    """The key to the picture, with the year's numbers."""
    when = "in summer, calves included" if scene.calved else "before calving"
    animals = f"{scene.herds.sum():,.0f} animals {when}"
    parts = [f"Each reindeer drawn is {scene.unit:,} of the {animals}"]
    if killed := round(scene.killed.sum()):
        parts.append(f"each × is as many of the {killed:,} that predators killed last winter")
    sentences = [", and ".join(parts) + "."]
    if scene.ground.lichen is not None:
        sentences.append(f"Lichen: {scene.ground.lichen:,.0f} kg/ha.")
    if scene.ranges:
        sentences.append("Lines tie districts to the winter range that they share.")
    if scene.ranges and any(name.endswith("*") for name in scene.names):
        sentences.append("A * marks a neighbour, whose animals are in no other figure.")
    if scene.keeps is not None:
        sentences.append("A whole ring keeps the agreement, and a broken one does not.")
    return " ".join([*sentences, "This is one world, and places mean nothing."])


def svg(scene: Scene, size: tuple[int, int] = WIDE) -> bytes:
    width, height = size
    if scene.ranges:
        height = _RING * math.ceil(len(_rings(scene)) / (width // _RING))
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        f'height="{height}" font-family="sans-serif">',
        *_ground(scene.ground),
        *(_region if scene.ranges else _rows)(scene, width, height),
        "</svg>",
    ]
    return "".join(parts).encode()


def _colour(ground: Ground) -> str:
    bare, lush = np.array([to_rgb(BARE), to_rgb(LUSH)])
    return (
        UNKNOWN if ground.lichen is None else to_hex(tuple(bare + ground.lushness * (lush - bare)))
    )


def _ground(ground: Ground) -> Iterator[str]:
    """Tufts thin out as the colour fades, so that neither need be told from the other."""
    whole = '<rect width="100%" height="100%" rx="8" fill="{}"/>'.format
    yield whole(_colour(ground))
    places = (0.5 + np.arange(round(_MOST_TUFTS * ground.lushness**2))[:, None] * [0.755, 0.57]) % 1
    tufts = "".join(f"M{x:.0f} {y:.0f}l-2-3m2 3v-4m0 4l2-3" for x, y in 4 + 92 * places)
    yield '<pattern id="t" width="98" height="98" patternUnits="userSpaceOnUse">'
    yield f'<path d="{tufts}" stroke="#fff" fill="none"/></pattern>{whole("url(#t)")}'


def _cells(count: int, width: int, height: int) -> tuple[Array, float, float]:
    """The centres of a grid's cells, as large as they can be, and their width and height."""
    columns = max(range(1, count + 1), key=lambda n: min(width / n, height / math.ceil(count / n)))
    across, down = width / columns, height / math.ceil(count / columns)
    row, column = np.divmod(np.arange(count), columns)
    return np.column_stack([(column + 0.5) * across, (row + 0.5) * down]), across, down


def _text(text: str, x: float, y: float, anchor: str = "middle") -> str:
    place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"'
    return f'<text {place} font-size="11">{escape(text)}</text>'


def _rows(scene: Scene, width: int, height: int) -> Iterator[str]:
    centres, across, down = _cells(len(scene.herds), width, height)
    yield from _herds(scene, centres, min(across, down) / 2)
    for name, (x, y) in zip(scene.names, centres, strict=True):
        if min(across, down) >= 40:
            yield _text(name, x - across / 2 + 5, y - down / 2 + 13, "start")


def _rings(scene: Scene) -> list[list[Ground]]:
    """Each shared range, and then together those of the districts that have their own."""
    alone = [own for own in scene.ranges if len(own.grazers) == 1]
    return [[own] for own in scene.ranges if own not in alone] + [alone] * bool(alone)


def _region(scene: Scene, width: int, height: int) -> Iterator[str]:
    """Districts stand in a ring around the range that they share, or else each on its own."""
    rings = [[(own, herd) for own in ring for herd in own.grazers] for ring in _rings(scene)]
    middles, across, down = _cells(len(rings), width, height)
    side, centres = min(across, down), np.zeros((len(scene.herds), 2))
    room = side / 2 / (1 + 1.4 / math.sin(math.pi / max(4, *map(len, rings))))
    reach = np.array([across, down]) / 2 - room - (8, 14)
    for ring, (x, y) in zip(rings, middles, strict=True):
        shared = len(ring[0][0].grazers) > 1
        for turn, (ground, herd) in enumerate(ring):
            angle = 2 * math.pi * turn / len(ring) + math.pi / 4
            centres[herd] = u, v = (x, y) - reach * (math.cos(angle), math.sin(angle))
            yield f'<path d="M{x:.0f} {y:.0f}L{u:.0f} {v:.0f}" stroke="#888"/>' * shared
            yield _disc(u, v, room, "#fff" if shared else _colour(ground))
        if shared:
            stock = "" if ground.lichen is None else f"{ground.lichen:,.0f} kg/ha"
            yield _disc(x, y, 33, _colour(ground))
            yield _text(ground.name, x, y - 2) + _text(stock, x, y + 11)
    yield from _herds(scene, centres, room)
    for name, (x, y) in zip(scene.names, centres, strict=True):
        yield _text(name, x, y + room + 11)


def _disc(x: float, y: float, radius: float, fill: str) -> str:
    return f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius:.0f}" fill="{fill}" stroke="#aaa"/>'


def _herds(scene: Scene, centres: Array, room: float) -> Iterator[str]:
    """Each within the distance `room` of its centre."""
    drawn, crosses = _figures(scene.herds, scene.unit), _figures(scene.killed, scene.unit)
    scale = min(room / _radius(max(_most_figures(len(drawn)), (drawn + crosses).max())), 2.5)
    for size in np.unique(drawn):
        outline = "".join(place + _REINDEER for place in _PLACES[:size])
        yield f'<defs><path id="herd{size}" d="{outline}"/></defs>'
    for herd, (x, y) in enumerate(centres):
        yield f'<g transform="translate({x:.1f} {y:.1f}) scale({scale:.2f})">'
        alive, figures = drawn[herd], drawn[herd] + crosses[herd]
        if scene.keeps is not None:
            look = f'"{BLUE}"' if scene.keeps[herd] else f'"{BLACK}" stroke-dasharray="2 5"'
            yield f'<circle r="{_radius(figures):.1f}" fill="none" stroke={look} '
            yield 'stroke-width="1.8"/>'
        killed = "".join(place + _CROSS for place in _PLACES[alive:figures])
        yield f'<use href="#herd{alive}" fill="#3d2c1e"/>'
        yield f'<path class="killed" stroke="#7a0177" stroke-width="1.9" d="{killed}"/>'
        yield "</g>"


def _radius(figures: int) -> float:
    return _SPACING * math.sqrt(figures) + 5


def _place(index: int) -> str:
    """On a sunflower's spiral, so that a growing herd gains at its edge and no figure moves."""
    radius, angle = _SPACING * math.sqrt(index + 0.3), index * _GOLDEN_ANGLE
    return f"M{radius * math.cos(angle):.0f} {radius * math.sin(angle):.0f}"


_PLACES = [_place(index) for index in range(SQUEEZE * _MOST_IN_A_HERD + 3)]
