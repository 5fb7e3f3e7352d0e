"""Laying one table of scenario values over another."""

from collections.abc import Iterable
from difflib import SequenceMatcher
from string import digits
from typing import Any

from herders.abm.policies import POLICIES
from herders.abm.policies.base import Policy
from herders.abm.scenario.uncertainty import by_dotted_key, unpinned
from herders.abm.strategies import STRATEGIES
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import WHOLE, merge

_OTHER_START = {"initial_density": "initial_spring", "initial_spring": "initial_density"}


def overlay(base: dict[str, Any], layer: dict[str, Any], source: str = "") -> dict[str, Any]:
    """Merge by key, and drop what the layer makes void.

    A group that changes strategy loses the old one's keys, and one way of giving the starting
    herd replaces the other. `false` lifts the lichen, the agreement, a policy, a process or doubt.
    Events add to those below, except that an empty list removes them. A key that is set is no
    longer in doubt.
    """
    merged = merge(base, layer)
    if isinstance(layer.get("events"), list) and layer["events"]:
        merged["events"] = [*base.get("events", ()), *layer["events"]]
    where = f"{source}: " if source else ""
    groups = _table(base, "herders")
    for name, group in _table(layer, "herders").items():
        inherited = groups.get(name)
        if inherited and (kind := STRATEGIES.classes.get(str(_entry(group, "strategy")))):
            kept = {key: value for key, value in inherited.items() if key in kind.model_fields}
            merged["herders"][name] = merge(kept, group)
        elif not inherited and _entry(group, "count") == 0 and len(group) == 1 and base["herders"]:
            names = ", ".join(base["herders"])
            raise InputError(f"{where}herders.{name}: no such group to remove; there is {names}")
        elif not inherited and not _entry(group, "strategy") and (meant := misspelt(name, groups)):
            raise InputError(
                f"{where}herders.{name}: no such group; did you mean '{meant}'? To add a group of "
                "that name, give its strategy"
            )
    for start, other in _OTHER_START.items():
        if start in _table(layer, "pasture") and other not in layer["pasture"]:
            merged["pasture"] = merged["pasture"] | {other: None}
    if _table(layer, "network").get("edges") and "kind" not in layer["network"]:
        merged["network"] = merged["network"] | {"kind": "edge_list"}
    for name, table in _table(layer, "policy").items():
        for key, other in POLICIES.classes.get(name, Policy).traits.replaced.items():
            if isinstance(table, dict) and key in table and other not in table:
                merged["policy"][name] = merged["policy"][name] | {other: None}
            elif isinstance(table, dict) and table.get(other) is not None and key not in table:
                merged["policy"][name] = {
                    k: v for k, v in merged["policy"][name].items() if k != key
                }
    for name in ("agreement", "lichen"):
        if isinstance(layer.get(name), bool):
            merged[name] = (base.get(name) or {}) if layer[name] else None
    for species, table in _table(layer, "predators").items():
        if isinstance(breeds := _entry(table, "population"), bool):
            below = _table(_table(base, "predators"), species).get("population") or {}
            population = {"population": below if breeds else None}
            merged["predators"][species] = merged["predators"][species] | population
    for table in (merged, _table(merged, "accustomed")):
        if policies := _table(table, "policy"):
            table["policy"] = _without_lifted(policies)
    if _table(layer, "nature"):
        merged["nature"] = _without_lifted(merged["nature"])
    if base.get("uncertain") or "uncertain" in layer:
        merged["uncertain"] = _uncertain(base, layer, merged)
    return merged


def _uncertain(base: dict[str, Any], layer: dict[str, Any], merged: dict[str, Any]) -> Any:
    stated = layer.get("uncertain", {})
    if not isinstance(stated, dict):
        return {} if stated is False else stated
    below = {} if WHOLE in stated else unpinned(base.get("uncertain", {}), layer, merged)
    own = dict(by_dotted_key({key: value for key, value in stated.items() if key != WHOLE}))
    return _without_lifted(merge(below, own))


def _without_lifted(tables: dict[str, Any]) -> dict[str, Any]:
    return {name: table for name, table in tables.items() if table is not False}


def misspelt(name: str, names: Iterable[str]) -> str | None:
    """The name that this nearly is. Numbered names, as in siida1 and siida2, are meant."""
    for known in names:
        numbered = known.rstrip(digits) == name.rstrip(digits)
        if not numbered and SequenceMatcher(None, name.lower(), known.lower()).ratio() >= 0.8:
            return known
    return None


def _entry(table: Any, key: str) -> Any:
    return table.get(key) if isinstance(table, dict) else None


def _table(table: dict[str, Any], key: str) -> dict[str, Any]:
    """The table under `key`. Anything else there is left for the schema to refuse."""
    return table[key] if isinstance(table.get(key), dict) else {}
