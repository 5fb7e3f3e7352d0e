"""What the pictures show of a model's first world."""

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from herders.abm.arrays.classes import Array
from herders.abm.community.agreement import Enforcement
from herders.abm.model import PastureModel
from herders.abm.region import RegionModel
from herders.abm.scenario.scenario import Scenario
from herders.analysis.plots.network import Kinds
from herders.analysis.plots.pasture import SQUEEZE, Ground, Scene, unit_for
from herders.experiments.app.state.words import shorten
from herders.experiments.building import build_model

# kg/ha at which the ground is drawn bare and lush. Between them, each doubling is an equal step.
BARE, LUSH = 150, 3000
_YEARS_FORESEEN = 100
_MOST_KINDS = 6

Model = PastureModel | RegionModel


def first(value: Any) -> float:
    """A setting in the first world. Under doubt it differs from world to world."""
    return float(np.ravel(value)[0])


def pastures_of(model: Model) -> dict[str, PastureModel]:
    return model.districts if isinstance(model, RegionModel) else {"": model}


def _herds(model: Model) -> tuple[Array, Array]:
    """The last summer's herds and the winter's kills: by herder, or in a region by district."""
    if isinstance(model, RegionModel):
        return tuple(np.array([np.sum(_herds(own), axis=1) for own in model.districts.values()]).T)
    return model.herd[:, :, 0].sum(axis=0), model.killed[:, :, 0].sum(axis=0)


def unit_of_run(start: Scenario, held: int = 0) -> int:
    """The animals to a figure that suit a whole run, found by running its first world ahead.

    The unit that was `held` stays if it will do, so that a setting which shrinks herds shows.
    """
    model = build_model(start)
    largest = np.add(*_herds(model)).max()
    with suppress(Exception):  # a user's code that fails will do so again, in sight
        for _ in range(min(start.years, _YEARS_FORESEEN)):
            model.step()
            largest = max(largest, np.add(*_herds(model)).max())
    needed = unit_for(largest, len(_herds(model)[0]))
    return held if needed / 3 <= held <= 3 * needed else needed


def scene_of(model: Model, unit: int = 1) -> Scene:
    """At that `unit`, unless some herd has outgrown it by far."""
    herds, killed = _herds(model)
    unit = max(unit, unit_for((herds + killed).max() / SQUEEZE, len(herds)))
    scene = partial(Scene, herds, killed, unit=unit, calved=model.year > 0)
    if isinstance(model, RegionModel):
        region: Any = model.history.worlds.points[0]
        ranges = [
            _ground(
                model.districts[own[0]],
                region.districts[own[0]].range or "",
                map([*model.districts].index, own),
            )
            for own in region.grazers
        ]
        return scene(
            [shorten(n, 14) + "*" * (n not in model.members) for n in model.districts],
            ranges=ranges,
        )
    groups = model.settings.herders
    names = [
        shorten(name, 8) * (len(groups) > 1) for name in groups for _ in range(groups[name].count)
    ]
    numbered = [f"{number} {name}".strip() for number, name in enumerate(names, 1)]
    return scene(numbered, ground=_ground(model), keeps=_keeps(model))


def _ground(model: PastureModel, name: str = "", grazers: Iterable[int] = ()) -> Ground:
    stock = model.pasture.observed().get("lichen")
    lichen = None if stock is None else first(stock)
    lushness = np.interp(np.log(max(lichen or 0, BARE)), np.log([BARE, LUSH]), [0, 1])
    return Ground(lichen, float(lushness), shorten(name, 12), tuple(grazers))


def _keeps(model: PastureModel) -> NDArray[np.bool_] | None:
    watch = model.enforcement
    if model.year == 0 and (agreement := model.settings.agreement):
        watch = Enforcement(agreement, model.quota, model.herd, model.neighbours)
    return watch.keeps[:, 0] > 0 if watch else None


def herders_of(model: Model) -> tuple[Any, Kinds, Array]:
    """Their network, unless all are neighbours, their kinds, and their incomes."""
    if isinstance(model, PastureModel):
        graph = None if model.settings.network.kind == "complete" else model.neighbours.graph
        return graph, _kinds(model), model.accounts.income[:, 0]
    each = {name: own.accounts.income[:, 0] for name, own in model.members.items()}
    district_of = np.repeat([*each], [*map(len, each.values())])
    kinds = {shorten(name, 12): district_of == name for name in each}
    alike = {"Herder": district_of != ""}
    return (
        None,
        kinds if len(each) == len(kinds) <= _MOST_KINDS else alike,
        np.concatenate([*each.values()]),
    )


def _kinds(model: PastureModel) -> Kinds:
    """Keepers and breakers under an agreement, and otherwise the groups."""
    if (keeps := _keeps(model)) is not None:
        return {"Keeps the quota": keeps, "Breaks it": ~keeps}
    groups = model.settings.herders
    group_of = np.repeat(range(len(groups)), [group.count for group in groups.values()])
    labels = [f"{i + 1}. {shorten(name, 10)}" for i, name in enumerate(groups)]
    return {label: group_of == i for i, label in enumerate(labels if labels[1:] else ["Herder"])}
