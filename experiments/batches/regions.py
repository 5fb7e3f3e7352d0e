"""A region's saved values as reports read them, with no plug-in loaded."""

from typing import Any

from herders.abm.scenario.layers import overlay
from herders.abm.scenario.region import INHERITS
from herders.abm.scenario.scenario import REGIONAL
from herders.experiments.batches.no_effect import Values
from herders.inputs.settings.keys import join_key

_MOST_OWN_DOUBTS = 40


def doubts(values: Values) -> dict[str, Any]:
    """The uncertain keys that are columns of `runs`. The districts' own are, unless very many."""
    own = [
        (f"{join_key(('districts', name))}.{key}", draws)
        for name, layer in values.get("districts", {}).items()
        for key, draws in layer.get("uncertain", {}).items()
        if draws
    ]
    too_many = values["uncertain"] and own[_MOST_OWN_DOUBTS:]
    return dict(values["uncertain"]) | dict([] if too_many else own[:_MOST_OWN_DOUBTS])


def as_a_whole(values: Values) -> dict[str, Any]:
    """A region as one pasture, with its members' area and herders, and their own `districts`."""
    if "districts" not in values:
        return dict(values)
    shared = {key: own for key, own in values.items() if key not in REGIONAL}
    members = {
        name: layer if INHERITS in layer else overlay(shared, layer)
        for name, layer in values["districts"].items()
        if not layer.get("neighbour")
    }
    groups: dict[str, Any] = {}
    for name, group in (item for own in members.values() for item in own["herders"].items()):
        before = groups.get(name, group | {"count": 0})
        strategy = group["strategy"] if group["strategy"] == before["strategy"] else "mixed"
        if group["count"]:
            groups[name] = before | {
                "count": before["count"] + group["count"],
                "strategy": strategy,
            }
    area = sum(own["pasture"]["area_km2"] for own in members.values())
    whole = {"pasture": shared["pasture"] | {"area_km2": area}, "herders": groups}
    whole |= {k: own[k] for own in members.values() for k in ("lichen", "agreement") if own.get(k)}
    return shared | whole | {"uncertain": doubts(values), "districts": members}
