"""Many scenarios as one, whose differing numbers are arrays along the world axis.

The schema decides what stacks: decimal numbers do. Whole numbers (counts, years), text, switches
and the network shape a model, so scenarios that differ in them need models of their own.
"""

from collections.abc import Sequence
from typing import Any, get_args

import numpy as np

from herders.abm.parameters.per_class import PerClass
from herders.inputs.settings.keys import TIMES, KeyPath, split_key
from herders.inputs.settings.schema import Settings


def value_at(scenario: Settings, key: str) -> Any:
    return _at(scenario, split_key(key))


def _at(value: Any, path: KeyPath) -> Any:
    for part in path:
        value = value.get(part) if isinstance(value, dict) else getattr(value, part, None)
    return value


def stacks(scenario: Settings, key: str) -> bool:
    """Whether scenarios that differ from this one only in the number at `key` can share a model."""
    path = split_key(key)
    if path[-1] == TIMES and _at(scenario, path) is None:
        path = path[:-1]
    table, value = _at(scenario, path[:-1]), _at(scenario, path)
    if value is None and isinstance(table, Settings) and path[-1] in type(table).model_fields:
        return float in get_args(type(table).model_fields[path[-1]].annotation)
    return path[0] != "network" and isinstance(value, float | PerClass)


def with_numbers(table: Any, path: KeyPath, numbers: np.ndarray) -> Any:
    """A copy of a stacked table with an array by world at `path`."""
    if not path:
        if isinstance(table, PerClass):
            return table.model_copy(update=dict.fromkeys(type(table).model_fields, numbers))
        return numbers
    inner = {path[0]: with_numbers(_at(table, path[:1]), path[1:], numbers)}
    return table | inner if isinstance(table, dict) else table.model_copy(update=inner)


def stack(points: Sequence[Any], worlds: np.ndarray) -> Any:
    """One table that holds the numbers of `points[worlds[w]]` in world w."""
    first = points[0]
    if all(point is first for point in points):
        return first
    if isinstance(first, float):
        numbers = np.array(points, dtype=float)
        return first if (numbers == first).all() else numbers[worlds]
    if isinstance(first, Settings) and all(type(point) is type(first) for point in points):
        return first.model_copy(update=stack([vars(point) for point in points], worlds))
    if isinstance(first, dict) and all(table.keys() == first.keys() for table in points):
        return {key: stack([table[key] for table in points], worlds) for key in first}
    if all(point == first for point in points):
        return first
    raise ValueError("these scenarios differ in more than decimal numbers")
