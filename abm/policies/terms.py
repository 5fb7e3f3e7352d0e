"""The one statement of prices that the accounts, the strategic herder and the solver all read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from herders.abm.classes import NOTHING, Array, ByClass, Quantity, ratio
from herders.abm.errors import blaming

if TYPE_CHECKING:
    from herders.abm.scenario.scenario import Scenario


@dataclass(frozen=True)
class Terms:
    """Payments to each herder in NOK, negative for a charge. Each may vary by (herder, world).

    The `per_` prices are what one more of something brings her, so she responds to them. She takes
    the lump sum as given. `limit` is the most animals that she may expect next summer, calves
    included. The by-class prices may also be given as one number for all three.
    """

    per_animal: Quantity = 0.0
    per_kilo: Quantity = 0.0
    per_slaughtered: ByClass = field(default=NOTHING)
    per_killed: ByClass = field(default=NOTHING)
    per_died: ByClass = field(default=NOTHING)
    lump_sum: Quantity = 0.0
    limit: Quantity | None = None

    def __post_init__(self) -> None:
        for name in ("per_slaughtered", "per_killed", "per_died"):
            if not isinstance(price := getattr(self, name), ByClass):
                object.__setattr__(self, name, ByClass(price, price, price))

    def __add__(self, other: "Terms") -> "Terms":
        """Payments add up, and the tighter limit holds."""
        sums = {name: _add(own, getattr(other, name)) for name, own in self.payments().items()}
        limits = [terms.limit for terms in (self, other) if terms.limit is not None]
        tightest = np.minimum(limits[0], limits[-1]) if limits else None
        return Terms(**sums, limit=tightest)

    def payments(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "limit"}

    def of(self, herders: int | slice) -> "Terms":
        """The terms of one herder, or of a group."""

        def pick(value: Any) -> Any:
            if isinstance(value, ByClass):
                return ByClass(*map(pick, value))
            if np.ndim(value) < 2:
                return value
            return value[herders] if len(value) > 1 else value[0]

        if self is NO_TERMS:
            return self
        return Terms(**{name: pick(value) for name, value in vars(self).items()})


NO_TERMS = Terms()


def _add(one: Any, other: Any) -> Any:
    return ByClass(*map(_add, one, other)) if isinstance(one, ByClass) else one + other


@dataclass(frozen=True)
class Situation:
    """What a policy can see. Herders' numbers are arrays by (herder, world).

    Before the slaughter, `kilos` is what each would sell at last year's rates. In the accounts it
    is what she sold. The solver lets one row stand for several equal herders, so sum with `total`.
    """

    settings: "Scenario"
    year: int
    density: Array
    herd: ByClass
    kilos: Array
    family_groups: Mapping[str, Quantity]
    herders_per_row: int = 1

    @property
    def herders(self) -> int:
        return len(self.kilos) * self.herders_per_row

    @cached_property
    def animals(self) -> Array:
        """Each herder's summer herd, calves included."""
        return self.herd.calf + self.herd.female + self.herd.male

    @cached_property
    def share(self) -> Array:
        """Each herder's share of all animals."""
        return ratio(self.animals, self.total(self.animals))

    @property
    def sales(self) -> Array:
        """Each herder's meat sales at the market price, NOK."""
        return self.settings.economy.meat_price * self.kilos

    def total(self, per_herder: Array) -> Array:
        """The sum over all herders, by world."""
        return np.add.accumulate(per_herder)[-1] * self.herders_per_row

    def terms(self) -> Terms:
        """The terms of all policies in force, together."""
        combined = NO_TERMS
        for name, policy in self.settings.policy.items():
            with blaming(f"policy '{name}'", self.year):
                stated = policy.terms(self)
                combined = stated if combined is NO_TERMS else combined + stated
                if not isinstance(stated, Terms):
                    raise TypeError(f"terms() must return Terms, not {type(stated).__name__}")
        return combined
