"""Changes during a run."""

from collections.abc import Collection, Iterator
from typing import Any

from pydantic import field_validator

from herders.abm.parameters.measures import MAX_YEARS
from herders.inputs.settings.keys import dotted, nest, split_key
from herders.inputs.settings.schema import Settings, setting

_FIXED_FOR_A_RUN = {
    *("years", "first_year", "replicates", "seed", "stochastic", "sampler"),
    *("events", "uncertain", "choices", "districts", "ranges", "range", "neighbour", "place"),
}
_FIXED_WITHIN_TABLES = {
    *("count", "herd_size", "herd_spread"),
    *("initial_density", "initial_spring", "initial_keepers"),
}


class Event(Settings):
    year: int = setting(..., "The first year in which the change holds", ge=0, le=MAX_YEARS)
    set: dict[str, Any] = setting({}, "Dotted keys and their new values")
    icing: bool = setting(False, "Makes that year's winter an icing one")

    @field_validator("set")
    @classmethod
    def _dotted(cls, changes: dict[str, Any]) -> dict[str, Any]:
        return dotted(nest(changes))

    def unchangeable(self, groups: Collection[str], has_lichen: bool) -> Iterator[str]:
        """Those of its keys that are settled when a run starts."""
        for key in self.set:
            path = split_key(key)
            own_keys = path[2:] if path[0] == "herders" else path[1:2]
            new_group = path[0] == "herders" and len(path) > 1 and path[1] not in groups
            new_land = path[0] == "lichen" and (len(path) == 1 or not has_lichen)
            fixed = _FIXED_WITHIN_TABLES.intersection(own_keys) or path[:2] == ("lichen", "initial")
            if path[0] in _FIXED_FOR_A_RUN or fixed or new_group or new_land:
                yield key
