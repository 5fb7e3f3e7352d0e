"""A cap on the pasture's animals, shared out as a limit on each herd."""

from typing import Literal

import numpy as np

from herders.abm.arrays.classes import Array, Quantity, ratio
from herders.abm.money.terms import Terms
from herders.abm.parameters.measures import DENSITY
from herders.abm.policies.base import Policy, PolicyTraits
from herders.abm.policies.situation import Situation
from herders.inputs.settings.schema import setting
from herders.inputs.words import number


class HerdCap(Policy, name="herd_cap"):
    """The highest expected summer density, or spring count, enforced by extra slaughter."""

    traits = PolicyTraits(
        if_idle={"": "The herds probably never reach the cap."},
        replaced={"density": "animals"},
        restarted_by=("density", "animals", "phase_years"),
    )

    density: float = setting(47.0, "The cap", DENSITY, assumed=True, ge=0, le=10_000)
    animals: float | None = setting(
        None, "In place of density: the whole pasture's expected spring count", ge=0, le=1e10
    )
    cut: Literal["proportional", "largest_first"] = setting("proportional", "Whose herds are cut")
    phase_years: int = setting(1, "Equal steps in which the cut is made", "years", ge=1, le=1000)

    def terms(self, situation: Situation) -> Terms:
        if self.animals is not None:
            adults = situation.herd.female + situation.herd.male
            count = situation.total(adults)
            return Terms(spring_limit=self._limit(situation, adults, count, self.animals, 1.0))
        area = situation.settings.pasture.tens_of_km2
        herds = situation.animals
        return Terms(limit=self._limit(situation, herds, situation.density, self.density, area))

    def most_animals(self, tens_of_km2: float) -> float:
        return self.density * tens_of_km2 if self.animals is None else self.animals

    def in_words(self) -> str:
        summer = f"{number(self.density)} reindeer per 10 km² in summer"
        words = [
            f"a cap of {summer if self.animals is None else f'{number(self.animals)} reindeer'}"
        ]
        if self.phase_years > 1:
            words.append(f"reached in {self.phase_years} years")
        if self.cut == "largest_first":
            words.append("largest herds first")
        return ", ".join(words)

    def _limit(
        self, situation: Situation, herds: Array, level: Array, cap: Quantity, unit: Quantity
    ) -> Array:
        """Each herd's part of the cap. `level` and `cap` are in units of `unit` animals."""
        steps_left = max(max(self.from_year, 1) + self.phase_years - situation.year, 1)
        excess = np.maximum(level - cap, 0.0)
        animals = (cap + excess * (1 - 1 / steps_left)) * unit
        limit = animals * ratio(herds, situation.total(herds))
        if self.cut == "largest_first":
            ceiling = _ceiling(herds, animals / situation.herders_per_row)
            limit = np.where(excess > 0, np.minimum(herds, ceiling), limit)
        return limit


def _ceiling(herds: Array, allowed: Array) -> Array:
    """The size to which the largest herds must be cut for all to add up to `allowed`."""
    ordered = np.sort(herds, axis=0)
    smaller = np.add.accumulate(ordered) - ordered
    sharing = np.arange(len(herds), 0, -1)[:, None]
    return ((allowed - smaller) / sharing).max(axis=0)
