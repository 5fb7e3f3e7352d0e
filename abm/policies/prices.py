"""Taxes and premiums on animals and meat."""

from typing import Any

import numpy as np

from herders.abm.arrays.classes import ByClass
from herders.abm.money.terms import Terms
from herders.abm.policies.base import Benchmark, Policy, PolicyTraits
from herders.abm.policies.situation import Situation
from herders.inputs.settings.schema import setting
from herders.inputs.words import number


def _tax(amount: float, on: str) -> str:
    return f"{'a tax' if amount >= 0 else 'aid'} of {number(abs(amount))} NOK {on}"


class HeadTax(Policy, name="head_tax"):
    """A charge on each live animal in summer. Negative, it is aid."""

    traits = PolicyTraits(
        only_pays=True,
        shown_first=True,
        amount="per_animal",
        rates_of={-172: 2018},
        if_idle={"rebate": "An equal rebate changes no choice."},
    )

    per_animal: float = setting(
        0.0, "Charge per live animal", "NOK a year", slider=(-500, 1000), ge=-1e6, le=1e6
    )
    rebate: bool = setting(False, "Pay the proceeds back to the herders in equal parts")

    def terms(self, situation: Situation) -> Terms:
        mean_herd = situation.total(situation.animals) / situation.herders if self.rebate else 0.0
        return Terms(per_animal=-self.per_animal, lump_sum=self.per_animal * mean_herd)

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        return {"per_animal": benchmark.tax_in_summer}

    def short_name(self) -> str | None:
        return "aid for each reindeer" if self.per_animal < 0 else None

    def in_words(self) -> str:
        return _tax(
            self.per_animal, "a reindeer, paid back equally" if self.rebate else "a reindeer"
        )


class WinterTax(Policy, name="winter_tax"):
    """A charge on each animal spared at the slaughter, which goes on to graze the winter lichen."""

    traits = PolicyTraits(only_pays=True, amount="per_animal")

    per_animal: float = setting(
        80.0,
        "Charge per animal spared",
        "NOK a year",
        assumed=True,
        slider=(0, 500),
        ge=-1e6,
        le=1e6,
    )

    def terms(self, situation: Situation) -> Terms:
        return Terms(per_spared=ByClass(*[-self.per_animal] * 3))

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        return {"per_animal": benchmark.tax_in_winter}

    def short_name(self) -> str | None:
        return "aid for each reindeer kept over winter" if self.per_animal < 0 else None

    def in_words(self) -> str:
        return _tax(self.per_animal, "a reindeer kept over winter")


class CalfPremium(Policy, name="calf_premium"):
    """A payment for each calf slaughtered."""

    traits = PolicyTraits(only_pays=True, rates_of={650: 2023})

    per_calf: float = setting(650.0, "Payment per calf slaughtered", "NOK", ge=0, le=1e6)

    def terms(self, situation: Situation) -> Terms:
        return Terms(per_slaughtered=ByClass(self.per_calf, 0.0, 0.0))

    def in_words(self) -> str:
        return f"a premium of {number(self.per_calf)} NOK a calf slaughtered"


class ProductionPremium(Policy, name="production_premium"):
    """A share added to meat sales. Past the ceiling it is a lump sum, and changes no choice."""

    traits = PolicyTraits(
        only_pays=True, if_idle={"": "Past its ceiling, the premium changes no choice."}
    )

    share: float = setting(0.39, "Share added to meat sales", slider=(0, 1), ge=0, le=10)
    ceiling: float = setting(
        650_000.0, "Sales per herder on which it is paid", "NOK a year", ge=0, le=1e15
    )

    def terms(self, situation: Situation) -> Terms:
        past = situation.sales >= self.ceiling
        return Terms(
            per_kilo=np.where(past, 0.0, self.share * situation.settings.economy.meat_price),
            lump_sum=np.where(past, self.share * self.ceiling, 0.0),
        )

    def in_words(self) -> str:
        return f"a premium of {self.share:.0%} on meat sales"
