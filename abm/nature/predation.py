"""How many predators there are, and what share of each class they kill."""

from collections.abc import Iterable, Mapping
from typing import Any, Protocol

import numpy as np

from herders.abm.arrays.classes import Array, ByClass, Quantity
from herders.abm.parameters.nature import SPECIES, Predators


class Control(Protocol):
    """A policy, as predators meet it."""

    def predator_factor(self, species: str) -> Quantity: ...


def managed_level(predators: Predators, policies: Mapping[str, Control], species: str) -> Quantity:
    """The mean number of family groups."""
    level = getattr(predators, species).family_groups * predators.pressure
    for policy in policies.values():
        level = level * policy.predator_factor(species)
    return level


def kill_rate_per_group(predators: Predators, species: str) -> Array:
    """The share of each class that one family group kills, by (class, 1, world)."""
    shares = {name: getattr(predators, name).share.by_class().array() for name in SPECIES}
    part = shares[species] / sum(shares.values())
    return predators.rate.by_class().array() * part / getattr(predators, species).reference_groups


def room_for(predators: Predators, species: str, reindeer: Quantity) -> Quantity:
    """The most family groups of a breeding species, by its territories and by its prey."""
    habits = getattr(predators, species)
    ceiling, prey = habits.population.ceiling, habits.population.prey_per_group
    most = (2 * habits.family_groups if ceiling is None else ceiling) * predators.pressure
    return most if prey is None else np.minimum(most, reindeer / prey)


def usual_predation(predators: Predators, policies: Mapping[str, Control]) -> ByClass:
    """The kill rates at the managed levels."""
    groups = (managed_level(predators, policies, species) for species in SPECIES)
    return predation_by([kill_rate_per_group(predators, s) for s in SPECIES], groups)


def predation_by(rates_per_group: Iterable[Array], groups: Iterable[Quantity]) -> ByClass:
    """The kill rates of all species together."""
    rates: Any = sum(map(np.multiply, rates_per_group, groups))
    by_world = np.minimum(rates, 1.0)[:, 0]
    return ByClass(*(by_world if by_world.shape[1] > 1 else by_world[:, 0].tolist()))
