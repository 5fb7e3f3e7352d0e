"""Lynx, wolverine and golden eagle, as agents."""

from collections.abc import Mapping

import mesa
import numpy as np

from herders.abm.arrays.classes import Array, Quantity, around_one, clip, persist, ratio, unwrapped
from herders.abm.arrays.draws import Draws
from herders.abm.nature.predation import Control, kill_rate_per_group, managed_level, room_for
from herders.abm.parameters.nature import Predators


class Predator(mesa.Agent):
    """One species, with its `family_groups` this year and those that herders plan on, `expected`.

    Its log abundance is a stationary AR(1) process, blind to the reindeer, unless it has a
    `population`. Then its `stock` is hunted, breeds, and may be held back by its prey.
    """

    def __init__(self, model: mesa.Model, species: str, draws: Draws) -> None:
        super().__init__(model)
        self.species, self.draws = species, draws
        self.anomaly = unwrapped(draws.normal(species)[0])
        self.family_groups: Quantity = 0.0
        self.level: Quantity = 0.0
        self.stock: Quantity | None = None
        self.shot: Quantity = 0.0

    def adapt(self, predators: Predators, policies: Mapping[str, Control]) -> None:
        """Take up the values and policies now in force. A new level scales a stock with it."""
        self.predators, self.habits = predators, getattr(predators, self.species)
        before, self.level = self.level, managed_level(predators, policies, self.species)
        self.kill_rate_per_group = kill_rate_per_group(predators, self.species)
        if self.habits.population is None or self.stock is None:
            self.expected = self.level
            self.stock = self.level if self.habits.population else None
        else:
            self.stock, self.expected = (
                np.where(before > 0, groups * ratio(self.level, before), self.level)
                for groups in (self.stock, self.expected)
            )

    def roam(self) -> None:
        self.family_groups = self.level if self.stock is None else self.stock
        if self.draws.stochastic and self.stock is None:
            news = unwrapped(self.draws.normal(self.species)[0])
            self.anomaly = persist(self.anomaly, self.habits.persistence, news)
            self.family_groups = self.level * around_one(self.anomaly, self.habits.variation)

    def breed(self, quota: Quantity, reindeer: Array) -> None:
        """G′ = min(room, (G − shot)·growth·luck), with a luck that is lognormal around 1."""
        population = self.habits.population
        assert self.stock is not None
        self.expected, self.shot = self.stock, np.minimum(quota, self.stock)
        grown = (self.stock - self.shot) * population.growth
        if self.draws.stochastic:
            grown = grown * around_one(self.draws.normal(self.species)[0], population.variation)
        self.stock = np.minimum(grown, room_for(self.predators, self.species, reindeer))

    def observed(self) -> dict[str, Quantity]:
        hunt = {} if self.stock is None else {f"{self.species}_shot": self.shot}
        return {self.species: self.family_groups} | hunt

    def kill_rate(self) -> Array:
        return self.kill_rate_per_group * self.family_groups


def share_out_kills(draws: Draws, killed: Array, rates: list[Array]) -> Array:
    """Kills by (species, class, world), from all kills by (class, world).

    The species hunt the same survivors, so together with the draw of all kills this is one
    multinomial. Their odds are the same in every herd, so the herds' kills can be pooled first.
    """
    unclaimed = killed[:, None]
    kills = []
    for turn, rate in enumerate(rates[:-1]):
        chance = clip(ratio(rate, sum(rates[turn + 1 :], rate)), 0.0, 1.0)
        kills.append(draws.binomial(f"killer {turn}", unclaimed, chance))
        unclaimed = unclaimed - kills[-1]
    return np.array([*kills, unclaimed])[:, :, 0]
