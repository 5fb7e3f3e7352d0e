"""The one statement of prices that the accounts, the strategic herder and the solver all read."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from herders.abm.arrays.classes import NOTHING, ByClass, Quantity


@dataclass(frozen=True)
class Terms:
    """Payments to each herder in NOK, negative for a charge. Each may vary by (herder, world).

    The `per_` prices are what one more of something brings her, so she responds to them. She takes
    the lump sum as given. `limit` is the most animals that she may expect next summer, calves
    included, and `spring_limit` the most next spring. The by-class prices may also be given as one
    number for all three.
    """

    per_animal: Quantity = 0.0
    per_kilo: Quantity = 0.0
    per_slaughtered: ByClass = field(default=NOTHING)
    per_killed: ByClass = field(default=NOTHING)
    per_died: ByClass = field(default=NOTHING)
    lump_sum: Quantity = 0.0
    limit: Quantity | None = None
    per_spared: ByClass = field(default=NOTHING)
    spring_limit: Quantity | None = None

    def __post_init__(self) -> None:
        for name in ("per_slaughtered", "per_killed", "per_died", "per_spared"):
            if not isinstance(price := getattr(self, name), ByClass):
                object.__setattr__(self, name, ByClass(price, price, price))

    @classmethod
    def on_calves(cls, price: Quantity) -> "Terms":
        """A payment for each summer calf, whether it is slaughtered or spared."""
        each = ByClass(price, 0.0, 0.0)
        return cls(per_slaughtered=each, per_spared=each)

    def __add__(self, other: "Terms") -> "Terms":
        """Payments add up, and the tighter limit holds."""
        sums = {name: _add(own, getattr(other, name)) for name, own in self.payments().items()}
        for name in _LIMITS:
            stated = [v for terms in (self, other) if (v := getattr(terms, name)) is not None]
            sums[name] = np.minimum(stated[0], stated[-1]) if stated else None
        return Terms(**sums)

    def payments(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _LIMITS}

    def of(self, herders: int | slice) -> "Terms":
        """The terms of one herder, or of a group."""

        def pick(value: Any) -> Any:
            if isinstance(value, ByClass):
                return value if value is NOTHING else ByClass(*map(pick, value))
            if np.ndim(value) < 2:
                return value
            return value[herders] if len(value) > 1 else value[0]

        if self is NO_TERMS:
            return self
        return Terms(**{name: pick(value) for name, value in vars(self).items()})


NO_TERMS = Terms()
NO_LIMIT = 1e30  # the limit of a herder, or in a world, where others have one and she has none
_LIMITS = ("limit", "spring_limit")


def _add(one: Any, other: Any) -> Any:
    if one is NOTHING or other is NOTHING:
        return other if one is NOTHING else one
    return ByClass(*map(_add, one, other)) if isinstance(one, ByClass) else one + other
