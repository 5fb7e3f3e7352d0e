"""Parameter uncertainty, the `[uncertain]` table: keys that each replicate draws anew."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, SkipValidation, model_validator

from herders.abm.arrays.classes import CLASSES
from herders.abm.strategies import STRATEGIES
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import KeyPath, flatten, join_key, split_key
from herders.inputs.settings.registry import build
from herders.inputs.settings.schema import KeyProblem, Settings

MAX_UNCERTAIN_KEYS = 200
MAX_JOINT_DRAWS = 10_000

_FORMS = "give a range such as { low = 0.3, high = 2 }, or a list of numbers"


class Range(Settings):
    """Every value between the two is as likely."""

    low: float
    high: float

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low > self.high:
            raise KeyProblem("low", f"{self.low:g} is above high, {self.high:g}; swap them")
        return self


def _checked(table: Any) -> Any:
    if not isinstance(table, dict):
        raise ValueError("must be a table of keys")
    if len(table) > MAX_UNCERTAIN_KEYS:
        raise ValueError(f"more than the limit of {MAX_UNCERTAIN_KEYS} keys; remove some")
    checked = {key: _range_or_draws(key, given) for key, given in table.items()}
    for path in map(split_key, checked):
        if (whole := join_key(path[:-1])) in checked:
            raise KeyProblem(join_key(path), f"is in doubt twice, as {whole} covers it; remove one")
    lengths = {key: len(draws) for key, draws in checked.items() if isinstance(draws, list)}
    for (one, length), (key, other) in zip(lengths.items(), [*lengths.items()][1:], strict=False):
        if length != other:
            problem = f"has {other} values and {one} has {length}, but lists are drawn together"
            raise KeyProblem(key, f"{problem}; make them equally long, or give a range")
    return checked


def _range_or_draws(key: str, given: Any) -> Range | list[float]:
    if isinstance(given, dict | Range):
        return build(Range, given, key)
    if not isinstance(given, list) or not given or not set(map(type, given)) <= {int, float}:
        raise KeyProblem(key, _FORMS)
    if len(given) > MAX_JOINT_DRAWS:
        raise KeyProblem(key, f"more than the limit of {MAX_JOINT_DRAWS:,} values; remove some")
    if not all(abs(value) < 1e300 for value in given):
        raise KeyProblem(key, "must hold finite numbers only")
    return [*map(float, given)]


Uncertain = Annotated[SkipValidation[dict[str, Any]], BeforeValidator(_checked)]


def ends(doubt: Range | list[float]) -> tuple[float, float]:
    """The lowest and the highest value that a key can take."""
    return (doubt.low, doubt.high) if isinstance(doubt, Range) else (min(doubt), max(doubt))


def by_dotted_key(table: Mapping[str, Any], path: KeyPath = ()) -> Iterator[tuple[str, Any]]:
    """The entries of a layer's `[uncertain]`, whether or not its keys were put in quotes."""
    for key, value in table.items():
        if isinstance(value, dict) and value and not value.keys() & Range.model_fields.keys():
            yield from by_dotted_key(value, (*path, *split_key(key)))
        else:
            yield join_key((*path, *split_key(key))), value


def unpinned(
    doubt: Mapping[str, Any], layer: Mapping[str, Any], merged: Mapping[str, Any]
) -> dict[str, Any]:
    """What stays in doubt under `layer`: not a key that it sets, nor one that it makes void."""
    written = [path for path, value in flatten(layer) if value != {}]
    kept = {}
    for key, values in doubt.items():
        path = split_key(key)
        parts = {leaf[len(path)] for leaf in written if leaf[:-1] == path}
        if parts and parts < set(CLASSES):
            raise InputError(
                f"{join_key((*path, min(parts)))}: {key} is uncertain as one value for all "
                f"classes; set all three, or first lift that with uncertain.{key} = false"
            )
        pinned = parts or any(path[: len(leaf)] == leaf for leaf in written)
        if not pinned and not _void(path, merged):
            kept[key] = values
    return kept


def _void(path: KeyPath, merged: Mapping[str, Any]) -> bool:
    """Whether a layer has unset the key, removed its group, or chosen a strategy without it."""
    tables: list[Any] = [merged]
    for part in path:
        tables.append(tables[-1].get(part, {}) if isinstance(tables[-1], dict) else {})
    if path[0] == "herders" and "herders" in merged and isinstance(group := tables[2], dict):
        kind = STRATEGIES.classes.get(str(group.get("strategy")))
        return kind is None or group.get("count") == 0 or path[2] not in kind.model_fields
    return any(table is None for table in tables)
