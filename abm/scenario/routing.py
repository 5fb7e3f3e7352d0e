"""A region's layers: which of their words reach a district, and what sets a district apart."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from herders.abm.scenario.scenario import Scenario
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import KeyPath, flatten, in_order, join_key, nest, split_key

Words = list[tuple[KeyPath, Any]]
Route = Callable[[KeyPath], KeyPath | None]  # a region's key → the district's, if it is for her

S = TypeVar("S", bound=Scenario)


def words_of(changes: Mapping[str, Any]) -> Words:
    """Each value with its whole path, in the order given."""
    words = (leaf for word in changes.items() for leaf in flatten(nest(dict([word]))))
    return [
        (sum(map(split_key, path), ()) if path[0] == "uncertain" else path, value)
        for path, value in words
    ]


def mentioned(words: Words) -> Words:
    """Those of the `words` that stand in [uncertain] or in an event, by the keys that they name."""
    found: Words = []
    for path, value in words:
        if path[0] == "uncertain" and path[1:]:
            found.append((path[1:], value))
        elif _are_events(path, value):
            found += (word for event in value for word in words_of(event.get("set", {})))
    return found


def routed(words: Words, route: Route, *, top: bool = False) -> dict[str, Any]:
    """The changes that `route` lets through, from within [uncertain] and events too.

    At the `top`, every event stays, for its year and its ice.
    """
    kept = []
    for path, value in words:
        inner: KeyPath | None
        if path[0] == "uncertain" and path[1:]:
            inner = (own := route(path[1:])) and (path[0], *own)
        elif _are_events(path, value):
            sets = [(event, routed(words_of(event.get("set", {})), route)) for event in value]
            ice = {} if top else {"icing": False}
            value = [event | {"set": own} | ice for event, own in sets if own or top]
            inner = path if value else None
        else:
            inner = route(path)
        if inner:
            kept.append({join_key(inner): value})
    return in_order({}, *kept)


def _are_events(path: KeyPath, value: Any) -> bool:
    """Anything else under that key is left for the schema to refuse."""
    return (
        path == ("events",)
        and isinstance(value, list)
        and bool(value)
        and all(isinstance(own, dict) and isinstance(own.get("set", {}), dict) for own in value)
    )


def layer_between(below: S, own: S) -> dict[str, Any] | None:
    """The fewest keys that make `own` of `below`, or None if no layer can."""
    before, after = below.table(), own.table()
    events, doubts = after.pop("events")[len(before.pop("events")) :], after.pop("uncertain")
    layer = difference(before | {"uncertain": None}, after) | ({"events": events} if events else {})
    if gone := {name: {"count": 0} for name in below.herders if name not in own.herders}:
        layer["herders"] |= gone
    try:
        left = below.changed(layer).table()["uncertain"]  # a key that is set is no longer in doubt
        if other := difference(left, doubts) | dict.fromkeys(left.keys() - doubts.keys(), False):
            layer["uncertain"] = other
        made = below.changed(layer)
    except InputError:
        return None
    return layer if made == own and [*made.herders] == [*own.herders] else None


def difference(below: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """The values of `own` that are not those `below`, and `false` for each table that it lacks."""
    layer: dict[str, Any] = {}
    for key, value in own.items():
        if value != (under := below.get(key)):
            nested = isinstance(value, dict) and isinstance(under, dict)
            layer[key] = difference(below[key], value) if nested else value
    return layer | {key: False for key in below if key not in own and isinstance(below[key], dict)}
