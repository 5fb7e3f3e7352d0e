"""Paying for predators or for their kills, and managing their numbers."""

from collections.abc import Sequence
from typing import Any, Literal

from herders.abm.arrays.classes import ByClass, Quantity, clip, ratio
from herders.abm.money.terms import Terms
from herders.abm.parameters.nature import SPECIES
from herders.abm.parameters.per_class import Amounts
from herders.abm.parameters.tables import Parameters
from herders.abm.policies.base import Benchmark, Policy, PolicyTraits
from herders.abm.policies.situation import Situation
from herders.inputs.settings.schema import KeyProblem, setting
from herders.inputs.words import number

ILLEGAL_KILLING = (
    "Illegal killing of predators is left out, as no data say how it responds to payments."
)


class Compensation(Policy, name="compensation"):
    """A payment for each animal accepted as killed by a predator."""

    traits = PolicyTraits(only_pays=True, rates_of={4600: 2020}, leaves_out=ILLEGAL_KILLING)

    per_animal: Amounts = setting(
        Amounts(calf=1000, female=2000, male=2000), "Payment per animal", "NOK", assumed=True
    )
    share_of_kills: float = setting(1.0, "Share of true kills that is paid for", ge=0, le=1)
    share_of_deaths: float = setting(
        0.0, "Share of natural deaths that is wrongly paid for", ge=0, le=1
    )

    def terms(self, situation: Situation) -> Terms:
        prices = self.per_animal.by_class()
        return Terms(
            per_killed=ByClass(*(price * self.share_of_kills for price in prices)),
            per_died=ByClass(*(price * self.share_of_deaths for price in prices)),
        )

    def in_words(self) -> str:
        prices, share = self.per_animal.by_class(), self.share_of_kills
        span = " to ".join(dict.fromkeys(map(number, (min(prices), max(prices)))))
        kills = "a predator kill" if share == 1 else f"for {share:.0%} of predator kills"
        return f"compensation of {span} NOK {kills}"


class PredatorPayment(Policy, name="predator_payment"):
    """A payment for each lynx or wolverine family group present, whatever the losses."""

    traits = PolicyTraits(
        only_pays=True,
        if_idle={"": "A payment that herders cannot influence changes no choice."},
        leaves_out=ILLEGAL_KILLING,
    )

    per_group: float = setting(200_000.0, "Payment per family group", "NOK a year", ge=0, le=1e9)
    split: Literal["equal", "herd_size"] = setting("equal", "How the herders share it")

    def terms(self, situation: Situation) -> Terms:
        groups = situation.family_groups
        payment = self.per_group * (groups["lynx"] + groups["wolverine"])
        if self.split == "equal":
            return Terms(lump_sum=payment / situation.herders)
        # One more animal wins her a part of the others' shares only. She is paid share·payment.
        share, animals = situation.share, situation.total(situation.animals)
        per_animal = ratio((1 - share) * payment * (animals > 0), animals)
        return Terms(per_animal=per_animal, lump_sum=share * share * payment)

    def in_words(self) -> str:
        return f"{number(self.per_group)} NOK a year for each lynx or wolverine family"


class PredatorControl(Policy, name="predator_control"):
    """Changes the level that each species is managed at."""

    traits = PolicyTraits(on_predators=True)

    lynx: float = setting(1.0, "Lynx, times their usual number", ge=0, le=100)
    wolverine: float = setting(1.0, "Wolverine, times their usual number", ge=0, le=100)
    eagle: float = setting(1.0, "Eagles, times their usual number", ge=0, le=100)

    def require_suitable(self, settings: Parameters) -> None:
        for species in SPECIES:
            if getattr(self, species) != 1 and getattr(settings.predators, species).population:
                problem = "breeds in this scenario, so its level cannot be set"
                raise KeyProblem(species, f"{problem}; hunt it with [policy.predator_quota]")

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        predators = benchmark.settings.predators
        return {name: 0.5 for name in SPECIES if not getattr(predators, name).population}

    def predator_factor(self, species: str) -> Quantity:
        return getattr(self, species)

    def in_words(self) -> str:
        factors = {species: self.predator_factor(species) for species in SPECIES}
        levels = [f"{species} at {x:.0%}" for species, x in factors.items() if x != 1]
        return f"{' and '.join(levels) or 'predators at 100%'} of the usual numbers"


class PredatorQuota(Policy, name="predator_quota"):
    """A yearly hunt that steers a breeding species towards a goal, by the manager's counts."""

    traits = PolicyTraits(on_predators=True, columns=("below_goal",), leaves_out=ILLEGAL_KILLING)

    species: Literal["lynx", "wolverine", "eagle"] = setting("lynx", "The species that is hunted")
    goal: float = setting(..., "The number that the hunt aims for", "family groups", gt=0, le=1e6)
    slope: float = setting(
        0.19, "Extra share shot, for a count that is twice the goal", ge=0, le=100
    )
    delay: int = setting(1, "Age of the count that the quota is set on", "years", ge=0, le=100)
    most: float = setting(0.35, "Largest share of the count that is shot", assumed=True, ge=0, le=1)

    def require_suitable(self, settings: Parameters) -> None:
        if getattr(settings.predators, self.species).population is None:
            table = f"[predators.{self.species}.population]"
            raise KeyProblem(
                "species", f"{self.species} does not breed in this scenario; add {table}"
            )

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        return {"goal": float(f"{benchmark.settings.predators.lynx.family_groups or 1:.2g}")}

    def needed_tables(self) -> list[str]:
        return [f"predators.{self.species}.population"]

    def hunt(self, species: str, counts: Sequence[Quantity], growth: Quantity) -> Quantity:
        """shot = C·clip(1 − 1/growth + slope·(C/goal − 1), 0, most), for the count C."""
        if species != self.species:
            return 0.0
        count = counts[max(len(counts) - 1 - self.delay, 0)]
        return count * clip(1 - 1 / growth + self.slope * (count / self.goal - 1), 0.0, self.most)

    def goals(self) -> dict[str, Quantity]:
        return {self.species: self.goal}

    def in_words(self) -> str:
        return f"a hunt that aims for {number(self.goal)} {self.species} families"
