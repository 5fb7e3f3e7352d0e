"""What the pictures show of a model's first world."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from herders.abm.community.agreement import Enforcement
from herders.abm.model import PastureModel
from herders.abm.scenario.scenario import Scenario
from herders.analysis.plots.network import Kinds
from herders.analysis.plots.pasture import Scene
from herders.experiments.app.state.words import shorten

# kg/ha at which the ground is drawn bare and lush. Between them, each doubling is an equal step.
BARE, LUSH = 150, 3000


def first(value: Any) -> float:
    """A setting in the first world. Under doubt it differs from world to world."""
    return float(np.ravel(value)[0])


def scene_of(model: PastureModel) -> Scene:
    """The summer herds of the year last stepped, and the kills of the winter after."""
    settings, herds = model.settings, model.herd[:, :, 0].sum(axis=0)
    names = [
        shorten(name, 8) if len(settings.herders) > 1 else ""
        for name, group in settings.herders.items()
        for _ in range(group.count)
    ]
    stock = model.pasture.observed().get("lichen")
    lichen = None if stock is None else first(stock)
    lushness = np.interp(np.log(max(lichen or 0, BARE)), np.log([BARE, LUSH]), [0, 1])
    return Scene(
        herds=herds,
        killed=model.killed[:, :, 0].sum(axis=0) if model.year else 0 * herds,
        names=[f"{number} {name}".strip() for number, name in enumerate(names, 1)],
        roomy_herd=_roomy_density(settings) * first(settings.pasture.tens_of_km2) / len(herds),
        keeps=_keeps(model),
        lichen=lichen,
        lushness=float(lushness),
        calved=model.year > 0,
    )


def _roomy_density(settings: Scenario) -> float:
    """A little over the capacity, unless that is out of the first herds' reach."""
    pasture, spring = settings.pasture, settings.pasture.initial_spring
    start = first(2 * spring.female + spring.male if spring else pasture.initial_density)
    capacity = first(pasture.capacity)
    return 1.2 * capacity if capacity < 6 * start else 2 * start


def _keeps(model: PastureModel) -> NDArray[np.bool_] | None:
    watch = model.enforcement
    if model.year == 0 and (agreement := model.settings.agreement):
        watch = Enforcement(agreement, model.quota, model.herd, model.neighbours)
    return watch.keeps[:, 0] > 0 if watch else None


def kinds_of(model: PastureModel) -> Kinds:
    """Keepers and breakers under an agreement, and otherwise the groups."""
    if (keeps := _keeps(model)) is not None:
        return {"Keeps the quota": keeps, "Breaks it": ~keeps}
    groups = model.settings.herders
    group_of = np.repeat(range(len(groups)), [group.count for group in groups.values()])
    labels = [f"{i + 1}. {shorten(name, 10)}" for i, name in enumerate(groups)]
    return {label: group_of == i for i, label in enumerate(labels if labels[1:] else ["Herder"])}
