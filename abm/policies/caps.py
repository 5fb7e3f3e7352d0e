"""Caps on the pasture's animals, fixed or following the calves' weight, as limits on each herd."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from herders.abm.arrays.classes import Array, Quantity, clip, ratio
from herders.abm.money.terms import NO_LIMIT, Terms
from herders.abm.parameters.measures import DENSITY
from herders.abm.parameters.tables import Parameters
from herders.abm.policies.base import Benchmark, Policy, PolicyTraits
from herders.abm.policies.situation import Situation, Survey
from herders.inputs.settings.schema import KeyProblem, setting
from herders.inputs.words import number, percent

PHASE_YEARS = 3  # in which a real herd is usually brought down to a cap, assumed
_NEVER_REACHED = {"": "The herds probably never reach the cap."}


class Cap(Policy):
    """What all caps share: who keeps one, and how it is divided among them."""

    cut: Literal["proportional", "largest_first"] = setting("proportional", "Whose herds are cut")
    obeyed: float = setting(1.0, "Share of the herders who keep the cap", ge=0, le=1)

    def needs_surveys(self, settings: Parameters) -> bool:
        errors = settings.monitoring.count_bias, settings.monitoring.count_error
        exact = not any(map(np.any, (*errors, self.obeyed < 1)))
        return not exact or type(self).review is not Policy.review

    def begin(self, survey: Survey) -> None:
        if np.any(self.obeyed < 1):
            herders = len(survey.herds)
            keeps = survey.draws.order("cap keepers", herders) < np.floor(
                self.obeyed * herders + 0.5
            )
            share = ratio(*(np.add.accumulate(x)[-1] for x in (survey.herds * keeps, survey.herds)))
            survey.memory.update(keeps=keeps, share=np.where(keeps.all(axis=0), 1.0, share))

    def steady(self, settings: Parameters) -> Policy | None:
        return self if self.obeyed == 1 else None

    def _spring_limit(self, situation: Situation, cap: Quantity, steps: int = 1) -> Array:
        """For a `cap` on the spring herd as the manager counts it."""
        adults = situation.herd.female + situation.herd.male
        allowed = cap / situation.counted_per_true
        return self._limit(situation, adults, situation.total(adults), allowed, 1.0, steps)

    def _limit(
        self,
        situation: Situation,
        herds: Array,
        level: Array,
        cap: Quantity,
        unit: Quantity,
        steps: int,
    ) -> Array:
        """Each herd's part of the cap. `level` and `cap` are in units of `unit` animals.

        Where some ignore it, the others keep the cap times their share of the herd when it began.
        """
        if (keeps := situation.memory.get("keeps")) is not None:
            level = level * ratio(situation.total(herds * keeps), situation.total(herds))
            herds, cap = herds * keeps, cap * situation.memory["share"]
        steps_left = max(self.first_year_in_force + steps - situation.year, 1)
        excess = np.maximum(level - cap, 0.0)
        animals = (cap + excess * (1 - 1 / steps_left)) * unit
        limit = animals * ratio(herds, situation.total(herds))
        if self.cut == "largest_first":
            ceiling = _ceiling(herds, animals / situation.herders_per_row)
            limit = np.where(excess > 0, np.minimum(herds, ceiling), limit)
        return limit if keeps is None else np.where(keeps, limit, NO_LIMIT)

    def _described(self, cap: str, steps: int = 1) -> str:
        words = [cap]
        if steps > 1:
            words.append(f"reached in {steps} years")
        if self.cut == "largest_first":
            words.append("largest herds first")
        if self.obeyed < 1:
            words.append(f"kept by {percent(self.obeyed)} of the herders")
        return ", ".join(words)


class HerdCap(Cap, name="herd_cap"):
    """A highest number of reindeer, which is enforced by extra slaughter."""

    traits = PolicyTraits(
        if_idle=_NEVER_REACHED,
        shown_first=True,
        replaced={"density": "animals"},
        restarted_by=("density", "animals", "phase_years", "obeyed"),
        in_animals="animals",
    )

    density: float = setting(47.0, "The cap in summer", DENSITY, assumed=True, ge=0, le=10_000)
    animals: float | None = setting(
        None, "The cap in reindeer; the expected spring count, in place of density", ge=0, le=1e10
    )
    phase_years: int = setting(1, "Equal steps in which the cut is made", "years", ge=1, le=1000)

    def terms(self, situation: Situation) -> Terms:
        if self.animals is not None:
            return Terms(spring_limit=self._spring_limit(situation, self.animals, self.phase_years))
        area = situation.settings.pasture.tens_of_km2
        herds, level = situation.animals, situation.density
        return Terms(
            limit=self._limit(situation, herds, level, self.density, area, self.phase_years)
        )

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        if benchmark.density is None:
            return {"animals": benchmark.count, "phase_years": PHASE_YEARS}
        return {"density": benchmark.density}

    def most_animals(self, tens_of_km2: float) -> float:
        cap = self.density * tens_of_km2 if self.animals is None else self.animals
        return cap if self.obeyed == 1 else math.inf

    def in_words(self) -> str:
        cap = f"{number(self.density)} reindeer per 10 km² in summer"
        cap = cap if self.animals is None else f"{number(self.animals)} reindeer"
        return self._described(f"a cap of {cap}", self.phase_years)


class TrialCap(Cap, name="trial_cap"):
    """A cap on the spring count that is tried for some years, and kept only if calves are heavy."""

    traits = PolicyTraits(
        if_idle=_NEVER_REACHED,
        restarted_by=("animals", "phase_years", "obeyed"),
        in_animals="animals",
        columns=("cap", "cap_lifted"),
        outcomes={"cap_lifted": "the cap lifted"},
    )

    animals: float = setting(
        ..., "The cap in reindeer; the whole pasture's expected spring count", ge=0, le=1e10
    )
    phase_years: int = setting(1, "Equal steps in which the cut is made", "years", ge=1, le=1000)
    trial_years: int = setting(8, "Length of the trial", "years", assumed=True, ge=2, le=1000)
    keep_if_weight: float = setting(
        ..., "Mean calf weight, after the steps, at which the cap stays", "kg", ge=0, le=1e9
    )

    @model_validator(mode="after")
    def _outlasts_the_phasing(self) -> Self:
        if self.trial_years <= self.phase_years:
            problem = (
                f"must be more than phase_years, {self.phase_years}, to leave years to judge by"
            )
            raise KeyProblem("trial_years", problem)
        return self

    def review(self, survey: Survey) -> None:
        done, memory = survey.year - self.first_year_in_force + 1, survey.memory
        if done > self.phase_years and "kept" not in memory:
            memory.setdefault("weights", []).append(survey.calf_weight)
            if done >= self.trial_years:
                memory["kept"] = _mean(memory["weights"]) >= self.keep_if_weight

    def terms(self, situation: Situation) -> Terms:
        limit = self._spring_limit(situation, self.animals, self.phase_years)
        return Terms(spring_limit=np.where(situation.memory.get("kept", True), limit, NO_LIMIT))

    def observed(self, memory: Mapping[str, Any]) -> dict[str, Quantity]:
        kept, lifted = memory.get("kept", True), 1.0 - memory.get("kept", np.nan)
        return {"cap": np.where(kept, self.animals, np.nan), "cap_lifted": lifted}

    def steady(self, settings: Parameters) -> Policy | None:
        """There is one only where the trial can end in just one way."""
        if self.keep_if_weight == 0:
            return super().steady(settings)
        out_of_reach = self.keep_if_weight > settings.biology.max_weight.calf
        return Policy() if out_of_reach and not settings.monitoring.weight_error else None

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        return {"animals": benchmark.count, "keep_if_weight": benchmark.calf_weight // 0.5 / 2}

    def in_words(self) -> str:
        cap = self._described(f"a trial cap of {number(self.animals)} reindeer", self.phase_years)
        test = f"only if calves average {number(self.keep_if_weight)} kg or more"
        return f"{cap}, kept after {self.trial_years} years {test}"


class WeightNorm(Cap, name="weight_norm"):
    """A cap on the spring count that falls when calves are under a norm, and rises when over it.
    It is never left far above the count, so it also follows a shrinking herd down.
    """

    traits = PolicyTraits(
        if_idle={"": "The calves are probably over the norm, so the cap never binds."},
        restarted_by=("obeyed",),
        columns=("cap", "cap_at_floor"),
        outcomes={"cap_at_floor": "the cap at its floor, and calves still under the norm,"},
    )

    norm: float = setting(
        18.0, "Carcass weight that calves should have", "kg", assumed=True, gt=0, le=1e9
    )
    review_years: int = setting(3, "Time between reviews", "years", assumed=True, ge=1, le=1000)
    most_change: float = setting(
        0.15, "Largest share by which one review moves the cap", assumed=True, gt=0, lt=1
    )
    floor: float = setting(
        0.5, "Lowest cap, as a share of the count when the rule began", assumed=True, ge=0, le=1
    )

    def begin(self, survey: Survey) -> None:
        super().begin(survey)
        survey.memory.update(first_count=survey.count, weights=[])

    def review(self, survey: Survey) -> None:
        """cap′ = cap · mean weight / norm, from a cap that is not far above the count."""
        memory, most = survey.memory, 1 + self.most_change
        memory["weights"].append(survey.calf_weight)
        if len(memory["weights"]) >= self.review_years:
            factor = clip(_mean(memory["weights"]) / self.norm, 1 - self.most_change, most)
            cap = np.minimum(memory.get("cap", survey.count), most * survey.count) * factor
            floor = self.floor * memory["first_count"]
            memory.update(
                cap=np.maximum(cap, floor), weights=[], stuck=(cap <= floor) & (factor < 1)
            )

    def terms(self, situation: Situation) -> Terms:
        cap = situation.memory.get("cap")
        return Terms() if cap is None else Terms(spring_limit=self._spring_limit(situation, cap))

    def observed(self, memory: Mapping[str, Any]) -> dict[str, Quantity]:
        return {"cap": memory.get("cap", np.nan), "cap_at_floor": 1.0 * memory.get("stuck", 0)}

    def steady(self, settings: Parameters) -> Policy | None:
        """None if the floor rests on a count in mid-run, or if each review would overshoot."""
        years = self.review_years
        elasticity = settings.pasture.steepness * (1 - self.norm / settings.biology.max_weight.calf)
        overshoots = elasticity >= (years if years <= 4 else 2 * years / (years - 2))
        if overshoots or self.obeyed < 1 or (self.floor and self.from_year > 1):
            return None
        return _AtTheNorm(norm=self.norm, floor=self.floor)

    def in_words(self) -> str:
        often = f"every {self.review_years} years" if self.review_years > 1 else "every year"
        aim = f"to keep calves at {number(self.norm)} kg"
        return self._described(f"a cap that is moved {often} {aim}")


class _AtTheNorm(Policy):
    """Where a weight norm comes to rest: a herd may grow while its calves are over the norm."""

    norm: float
    floor: float

    def terms(self, situation: Situation) -> Terms:
        adults = situation.herd.female + situation.herd.male
        floor = self.floor * situation.memory["first_herd"] / situation.herders
        return Terms(spring_limit=np.maximum(adults * situation.calf_weight / self.norm, floor))


def _mean(by_year: list[Array]) -> Array:
    return sum(by_year[1:], by_year[0]) / len(by_year)


def _ceiling(herds: Array, allowed: Array) -> Array:
    """The size to which the largest herds must be cut for all to add up to `allowed`."""
    ordered = np.sort(herds, axis=0)
    smaller = np.add.accumulate(ordered) - ordered
    sharing = np.arange(len(herds), 0, -1)[:, None]
    return ((allowed - smaller) / sharing).max(axis=0)
