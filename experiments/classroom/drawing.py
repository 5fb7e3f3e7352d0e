"""The numbers that the templates show, and their pictures as SVG. No user's text gets in here."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from markupsafe import Markup

from herders.abm.arrays.classes import CLASSES, FLOWS, HERD, Array
from herders.experiments.game.core import Game, Preview, lone
from herders.inputs.words import whole

Line = tuple[str, str, Array]  # a CSS class, a label and numbers
FIGURES_IN_A_ROW = 12
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, 348, 10, 160  # the plot within a chart's 360 × 184
_drawn: WeakKeyDictionary[Game, dict[str, tuple[int, str]]] = WeakKeyDictionary()


def once(game: Game, part: str, caller: Callable[[], str]) -> str:
    """A template's call block that shows only this game, and so is drawn once a year."""
    parts, year = _drawn.setdefault(game, {}), len(game.turns)
    if part not in parts or parts[part][0] != year:
        parts[part] = year, caller()
    return parts[part][1]


def some(count: float, noun: str) -> str:
    plural = "calves" if noun == "calf" else f"{noun}s"
    return f"{whole(count)} {noun if round(count) == 1 else plural}"


def round_up(least: float) -> float:
    power = 10 ** math.floor(math.log10(max(least, 1e-9)))
    return next(step * power for step in (1, 2, 3, 4, 5, 6, 8, 10) if step * power >= least)


def figure_unit(herd: Sequence[float]) -> float:
    """The animals that one figure stands for, so that the largest class fits in its row."""
    return round_up(max(max(herd) / FIGURES_IN_A_ROW, 1))


def herds(animals: Sequence[float], expected: Preview) -> list[Markup]:
    """For each class, a row of figures that shows those slaughtered, and their number."""
    scale, rows = 100 / FIGURES_IN_A_ROW / figure_unit(animals), []
    for index, kind in enumerate(CLASSES):
        herd, taken, forced = animals[index], expected.slaughtered[index], expected.forced[index]
        bars = "".join(
            f'<rect class="{look}" width="{abs(count * scale):.1f}%" height="100%"/>'
            for look, count in (("kept", herd), ("forced", taken), ("taken", taken - forced))
        )
        capped = f', <b class="forced">{whole(forced)} by the cap</b>' if forced >= 0.5 else ""
        rows.append(
            f'<div id="herd-{index}"><svg class="herd {kind}" aria-hidden="true">{bars}</svg>'
            f'<p class="split"><span><b class="taken">{whole(taken)} slaughtered</b>{capped}</span>'
            f" <span>{whole(round(herd) - round(taken))} kept</span></p></div>"
        )
    return [*map(Markup, rows)]


def chart(lines: Iterable[Line], years: int, marks: Iterable[Line]) -> Markup:
    """A line has values from year 1, and a mark has years. Many pages show the same ones."""
    plain = tuple((look, tuple(np.asarray(values)[:years].tolist())) for look, _, values in lines)
    return _chart(plain, years, tuple((look, year) for look, _, at in marks for year in at))


@lru_cache(1000)
def _chart(lines: tuple[tuple[str, tuple], ...], years: int, marks: tuple) -> Markup:
    least, most = min(min(line) for _, line in lines), max(max(line) for _, line in lines)
    if not 0 < least <= most < 50:  # only a calf's weight is better seen without zero
        least, most = min(least, 0), max(most, 0)
    step = round_up(max((most - least) / 4, 1))
    low = math.floor(least / step)
    high = max(math.ceil(most / step), low + 1)

    def x(year: float) -> int:
        return round(_LEFT + (_RIGHT - _LEFT) * (year - 1) / max(years - 1, 1))

    def y(value: float) -> int:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (value / step - low) / (high - low))

    parts, every = ['<text x="40" y="178">Year</text>'], int(round_up(max(years / 5, 1)))
    for level in (level * step for level in range(low, high + 1)):
        parts.append(f'<path d="M{_LEFT} {y(level)}H{_RIGHT}"/>')
        parts.append(f'<text x="{_LEFT - 6}" y="{y(level) + 4}">{whole(level)}</text>')
    for year in sorted({1, *range(every, years + 1, every)}):
        parts.append(f'<text class="year" x="{x(year)}" y="178">{year}</text>')
    parts += [f'<path class="{look}" d="M{x(year)} {_TOP}V{_BOTTOM}"/>' for look, year in marks]
    for look, line in lines:
        points = [f"{x(year)},{y(value)}" for year, value in enumerate(line, 1)]
        parts.append(f'<polyline class="{look}" points="{points[0]} {" ".join(points)}"/>')
    return Markup("".join(parts))


def summer_herds(game: Game) -> Array:
    """Animals by (year, herder), with the autumn that is now open."""
    past = [sum(game.ledger[herd] for herd in HERD)] if game.turns else []
    return np.vstack(past if game.over else [*past, game.model.animals[:, 0]])


def year_of(game: Game, row: int, year: int) -> dict[str, float]:
    """One herder's accounts, with sums over the classes."""
    was = {name: values.item(year - 1, row) for name, values in game.ledger.items()}
    flows = {flow: sum(was[f"{herd}_{flow}"] for herd in HERD) for flow in FLOWS}
    return was | flows | {"animals": sum(was[herd] for herd in HERD)}


def autumn(game: Game) -> dict[str, Any]:
    """What everyone on a pasture can see."""
    now, past, lichen = game.autumn, game.paths, game.autumn.lichen
    weights = [*past.get("calf_weight", ()), *([] if game.over else [lone(now.weight.calf)])]
    return {
        "density": lone(now.density),
        "weights": weights,
        "condition": weights[-1] / max(lone(now.settings.biology.max_weight.calf), 1e-9),
        "lichen": None if lichen is None else [*past.get("lichen", ()), lone(lichen)],
        "quota": None if game.model.quota is None else lone(game.model.quota),
        "ice_ahead": now.year in game.model.calendar.icing_years,
        "iced": bool(game.turns) and past["icing"][-1] >= 1,
    }


@lru_cache
def reindeer(count: int) -> Markup:
    """Figures in a field of 360 × 104. A growing herd keeps the places that it had."""
    kinds = ("female", "calf", "male", "female")
    return Markup(
        "".join(
            f'<image href="/static/{kinds[n % 4]}.svg" x="{326 * ((0.3 + n * 0.618) % 1):.0f}" '
            f'y="{4 + 62 * ((0.5 + n * 0.414) % 1):.0f}" width="34" height="34"/>'
            for n in range(min(count, 70))
        )
    )


def seconds_until(deadline: float) -> int:
    return max(round(deadline - time.monotonic()), 0)
