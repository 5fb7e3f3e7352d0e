"""Relative changes: ``capacity = { times = 0.85 }`` multiplies whatever lies below it.

An uncertain key stays uncertain, and each replicate's draw is multiplied.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from herders.abm.parameters.nature import Spring
from herders.abm.parameters.per_class import PerClass
from herders.abm.scenario.stacking import value_at
from herders.abm.scenario.uncertainty import Range
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import TIMES, KeyPath, flatten, join_key, merge, nest, split_key
from herders.inputs.settings.schema import Settings

_FAMILIES = ("herders", "policy", "nature")  # whose members may have a key that is named `times`


@dataclass(frozen=True)
class Factor:
    """What multiplies the numbers at `path`, but for those that `later` words set outright."""

    path: KeyPath
    value: Any
    later: list[KeyPath]


def is_relative(path: KeyPath) -> bool:
    own_key = len(path) >= 3 and path[-3] in _FAMILIES and len(path) <= 3 + (path[0] != path[-3])
    return len(path) > 1 and path[-1] == TIMES and path[0] != "uncertain" and not own_key


def separate(changes: Mapping[str, Any]) -> tuple[dict[str, Any], list[Factor]]:
    """The plain changes as a nested table, and the factors that act on the result."""
    layer = nest(changes)
    if not any(is_relative(path) for path, _ in flatten(layer)):
        return layer, []
    plain: dict[str, Any] = {}
    factors: list[Factor] = []
    for word in changes.items():
        for path, value in flatten(nest(dict([word]))):
            if is_relative(path):
                factors.append(Factor(path[:-1], value, []))
                continue
            plain = merge(plain, nest({join_key(path): value}))
            for factor in factors if value != {} else ():
                factor.later.append(path)
    return plain, factors


def multiplied(scenario: Settings, factor: Factor, source: str = "") -> dict[str, Any]:
    """The layer of plain values and ranges that `factor` comes to on `scenario`."""
    key = join_key(factor.path)
    value, where = value_at(scenario, key), f"{source}: {key}" if source else key
    if type(factor.value) not in (int, float) or not 0 <= factor.value < math.inf:
        raise InputError(f"{where}: the factor must be a number from 0 up, such as 0.85")
    numbers = vars(value) if isinstance(value, PerClass | Spring) else {"": value}
    if not all(isinstance(number, float) for number in numbers.values()):
        kind = {type(None): "is not set", int: "is a whole number"}.get(type(value), "is no number")
        raise InputError(f"{where}: {kind}, so it cannot be multiplied; give it a value")

    def stands(path: KeyPath) -> bool:
        return not any(path[: len(later)] == later for later in factor.later)

    paths = {(*factor.path, *filter(None, [name])): number for name, number in numbers.items()}
    layer = {join_key(path): x * factor.value for path, x in paths.items() if stands(path)}
    for uncertain, values in value_at(scenario, "uncertain").items():
        path = split_key(uncertain)
        if path[: len(factor.path)] == factor.path and stands(path):
            layer[join_key(["uncertain", uncertain])] = (
                {"low": values.low * factor.value, "high": values.high * factor.value}
                if isinstance(values, Range)
                else [drawn * factor.value for drawn in values]
            )
    return nest(layer)
