"""Reading what earlier formats saved as the current one. The files themselves stay as they are."""

from collections.abc import Callable
from typing import Any

from herders.abm.parameters.nature import Monitoring
from herders.abm.policies import POLICIES
from herders.abm.policies.caps import HerdCap
from herders.inputs.settings.keys import merge

Manifest = dict[str, Any]

# The keys that format 2 added to every scenario, at the values that held before they existed.
_NEW_IN_2: dict[str, Any] = {
    "sampler": "rejection",
    "weather": {
        "variation": 0.0,
        "persistence": 0.0,
        "calving_variation": 0.0,
        "winter_variation": 0.0,
    },
    "accustomed": {"policy": {}},
    "uncertain": {},
}


def _in_2(scenario: Manifest) -> Manifest:
    return merge(_NEW_IN_2, scenario)


def _in_3(scenario: Manifest) -> Manifest:
    """With the keys that format 3 added, likewise. Every cap of the time was obeyed."""

    def obeyed(holder: Manifest) -> Manifest:
        caps = (name for name in holder["policy"] if POLICIES.classes.get(name) is HerdCap)
        return merge(holder, {"policy": {name: {"obeyed": 1.0} for name in caps}})

    new = {"nature": {}, "monitoring": Monitoring().table(), "weather": {"shared": 0.3}}
    return merge(new, obeyed(scenario) | {"accustomed": obeyed(scenario["accustomed"])})


def _migration(complete: Callable[[Manifest], Manifest]) -> Callable[[Manifest], Manifest]:
    """Tables only gained columns, which readers do without. Scenarios gained keys."""

    def migrate(manifest: Manifest) -> Manifest:
        asked = dict(manifest["asked"])
        if isinstance(asked.get("scenario"), dict):
            asked["scenario"] = complete(asked["scenario"])
        if "variants" in asked:
            asked["variants"] = {name: complete(own) for name, own in asked["variants"].items()}
        return manifest | {"asked": asked}

    return migrate


# A format → what turns its manifest into that of the next.
MIGRATIONS = {1: _migration(_in_2), 2: _migration(_in_3)}
