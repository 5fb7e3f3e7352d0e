"""What a policy can see: the situation as it is, and the manager's survey of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from herders.abm.arrays.classes import Array, ByClass, Quantity, ratio
from herders.abm.money.terms import NO_TERMS, Terms
from herders.abm.parameters.tables import Parameters
from herders.inputs.errors import blaming

if TYPE_CHECKING:  # theory needs no compiler
    from herders.abm.arrays.draws import Draws


class Offer(Protocol):
    """A policy, as herders meet it."""

    def terms(self, situation: "Situation") -> Terms: ...


class Rules(Parameters, Protocol):
    """The tables and the policies now in force."""

    @property
    def policy(self) -> Mapping[str, Offer]: ...


@dataclass(frozen=True)
class Situation:
    """What a policy can see. Herders' numbers are arrays by (herder, world).

    Before the slaughter, `kilos` is what each would sell at last year's rates. In the accounts it
    is what she sold. The solver lets one row stand for several equal herders, so sum with `total`.
    """

    settings: Rules
    year: int
    density: Array
    herd: ByClass
    kilos: Array
    family_groups: Mapping[str, Quantity]
    herders_per_row: int = 1
    calf_weight: Quantity = None  # which only a policy's steady form is told, in kg
    icing: Quantity = 0.0  # its chance before the winter, and 1 or 0 after it
    counted_per_true: Quantity = 1.0  # the ratio in the manager's latest count
    memories: Mapping[str, dict[str, Any]] = field(default_factory=dict)  # by policy
    asking: str = ""  # the policy that is being asked

    @property
    def memory(self) -> Mapping[str, Any]:
        """What the policy has noted in its reviews. It can only be read here."""
        return MappingProxyType(self.memories.get(self.asking, {}))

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
        return reduce(np.add, per_herder) * self.herders_per_row  # in a fixed order

    def terms(self) -> Terms:
        """The terms of all policies in force, together."""
        combined = NO_TERMS
        for name, policy in self.settings.policy.items():
            with blaming(f"policy '{name}'", self.year):
                stated = policy.terms(
                    replace(self, asking=name) if self.memories.get(name) else self
                )
                combined = stated if combined is NO_TERMS else combined + stated
                if not isinstance(stated, Terms):
                    raise TypeError(f"terms() must return Terms, not {type(stated).__name__}")
        return combined


@dataclass(frozen=True)
class Survey:
    """What the manager measured after a year's accounts, errors included, by world.

    `count` is next spring's, on the whole pasture, and `family_groups` are next year's where a
    species breeds. Before the first year, there is no `harvest` or `calf_weight`, but NaN.
    """

    year: int
    count: Array
    harvest: Array
    calf_weight: Array
    family_groups: Mapping[str, Array]
    herds: Array  # each herder's true spring herd, by (herder, world)
    draws: "Draws" = field(repr=False)
    policy: str = ""
    memory: dict[str, Any] = field(default_factory=dict)  # the policy's own, kept by the run

    def uniform(self, purpose: str) -> Array:
        """A draw between 0 and 1 for this year and purpose."""
        return self.draws.uniform(f"policy {self.policy}: {purpose}")[0]

    def normal(self, purpose: str) -> Array:
        """A standard normal draw for this year and purpose."""
        return self.draws.normal(f"policy {self.policy}: {purpose}")[0]
