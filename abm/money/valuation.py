"""What a reindeer is worth, dead or alive, to someone who holds a steady herd.

With μ and η the values of a female and a male next spring, and u the yearly charge per animal:

    meatᵢ = p·wᵢ + payment per animal slaughtered
    keptᵢ = ρ·sᵢ·(1 − mᵢ)·nextᵢ + payments if spared − z,    next = (ψ·μ + (1 − ψ)·η,  μ,  η)
    Vᵢ    = hᵢ·meatᵢ + (1 − hᵢ)·keptᵢ − u,                 μ = V_f + f·V_c,    η = V_m

where z is the winter harm that she bears: what a spared animal eats of the lichen.

These are the first-order conditions of a herder's plan. The strategic herder applies them to what
she sees this autumn; the solver searches for the density at which they balance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from herders.abm.arrays.classes import NOTHING, ByClass, Quantity
from herders.abm.money.accounts import weigh
from herders.abm.money.terms import Terms
from herders.abm.nature.biology import VitalRates
from herders.abm.nature.expected import losses
from herders.abm.parameters.economy import Economy
from herders.abm.parameters.nature import Biology
from herders.abm.parameters.tables import Parameters

_LEAST = 1e-9  # keeps values finite where no animal, or every animal, outlives the year


@dataclass(frozen=True, slots=True)
class Values:
    """The charge u, and the values μ and η that go with it."""

    charge: Quantity
    female: Quantity
    male: Quantity

    def where(self, condition: Quantity, otherwise: "Values") -> "Values":
        if (holding := np.count_nonzero(condition)) in (0, np.size(condition)):
            return self if holding else otherwise
        return Values(
            np.where(condition, self.charge, otherwise.charge),
            np.where(condition, self.female, otherwise.female),
            np.where(condition, self.male, otherwise.male),
        )


def _paid(terms: Terms, died: ByClass, killed: ByClass) -> ByClass:
    """What these shares of a spared animal bring in."""
    each = zip(killed, terms.per_killed, died, terms.per_died, strict=True)
    return ByClass(*(k * for_kill + d * for_death for k, for_kill, d, for_death in each))


def _plus(some: ByClass, more: ByClass) -> ByClass:
    return more if some is NOTHING else ByClass(*map(np.add, some, more))


class Valuation:
    """The values of animals at one density, under one set of terms."""

    def __init__(
        self,
        vital: VitalRates,
        predation: ByClass,
        terms: Terms,
        *,
        economy: Economy,
        biology: Biology,
        before_winter: bool,
        winter_harm: Quantity | None = None,
    ) -> None:
        self.vital, self.economy, self.biology = vital, economy, biology
        self.female_share = biology.female_share
        price = economy.meat_price + terms.per_kilo
        self.sales = self.meat = ByClass(*(price * weight for weight in vital.weight))
        if terms.per_slaughtered is not NOTHING:
            self.meat = ByClass(*map(np.add, self.sales, terms.per_slaughtered))
        discount = economy.discount_factor
        self.carry = ByClass(  # ρ·s·(1 − m)
            *(
                np.maximum(discount * (1 - killed) * survival, _LEAST)
                for killed, survival in zip(predation, vital.survival, strict=True)
            )
        )
        self.paid_if_spared = self.paid_for_surviving = NOTHING
        if terms.per_killed is not NOTHING or terms.per_died is not NOTHING:
            self.paid_if_spared = _paid(terms, *losses(vital.survival, predation, before_winter))
            if_all_starve = _paid(terms, *losses(NOTHING, predation, before_winter))
            self.paid_for_surviving = ByClass(*map(np.subtract, self.paid_if_spared, if_all_starve))
        sparing = terms.per_spared
        if winter_harm is not None:
            sparing = _plus(sparing, ByClass(*[-winter_harm] * 3))
        if sparing is not NOTHING:
            self.paid_if_spared = _plus(self.paid_if_spared, sparing)
        self.cost = economy.unit_cost(vital.density) - terms.per_animal

    @classmethod
    def of(
        cls,
        tables: Parameters,
        vital: VitalRates,
        predation: ByClass,
        terms: Terms,
        winter_harm: Quantity | None = None,
    ) -> "Valuation":
        """A winter's feed counts against sparing an animal, just as the winter harm does."""
        if (feed := tables.economy.feed_cost(tables.weather.icing_probability)) is not None:
            winter_harm = feed if winter_harm is None else winter_harm + feed
        return cls(
            vital,
            predation,
            terms,
            economy=tables.economy,
            biology=tables.biology,
            before_winter=tables.predators.before_winter,
            winter_harm=winter_harm,
        )

    def _carried_calf(self, values: Values) -> Quantity:
        share = self.female_share
        return self.carry.calf * share * values.female + self.carry.calf * (1 - share) * values.male

    def _carried(self, values: Values) -> ByClass:
        """What a spared animal can be expected to be worth next spring, discounted."""
        female, male = self.carry.female * values.female, self.carry.male * values.male
        return ByClass(self._carried_calf(values), female, male)

    def kept_calf(self, values: Values) -> Quantity:
        return self._carried_calf(values) + self.paid_if_spared.calf

    def kept(self, values: Values) -> ByClass:
        """What an animal is worth if it is spared this autumn."""
        return _plus(self.paid_if_spared, self._carried(values))

    def male_line(self, male_rate: Quantity) -> tuple[Quantity, Quantity]:
        """η = worth − years·u: what a male brings in, and the discounted years he is kept."""
        spared = 1 - male_rate
        years = 1 / np.maximum(1 - spared * self.carry.male, _LEAST)
        return (male_rate * self.meat.male + spared * self.paid_if_spared.male) * years, years

    @cached_property
    def male_threshold(self) -> Quantity:
        """The charge below which a male is worth more alive than dead."""
        paid = self.paid_if_spared.male
        return self.meat.male - (self.meat.male - paid) / self.carry.male

    def given_female(self, female: Quantity, male_line: tuple[Quantity, Quantity]) -> Values:
        """The charge at which a female is worth `female`, if calves are spared."""
        worth, years = male_line
        fertility, share = self.vital.fertility, self.female_share
        calves = fertility * self.carry.calf
        income = self.paid_if_spared.female + fertility * self.paid_if_spared.calf
        income = income + calves * (1 - share) * worth
        growth = self.carry.female + calves * share - 1
        charge = (income + growth * female) / (1 + fertility + calves * (1 - share) * years)
        return Values(charge, female, worth - years * charge)

    def females_at_margin(self, male_line: tuple[Quantity, Quantity]) -> Values:
        """Break-even when a female is worth as much dead as alive."""
        female = (self.meat.female - self.paid_if_spared.female) / self.carry.female
        return self.given_female(female, male_line)

    def calves_at_margin(self, male_line: tuple[Quantity, Quantity]) -> Values:
        """Break-even when a calf is worth as much dead as alive."""
        worth, years = male_line
        fertility, share = self.vital.fertility, self.female_share
        grown = (self.meat.calf - self.paid_if_spared.calf) / self.carry.calf
        lifetime = 1 / np.maximum(1 - self.carry.female, _LEAST)
        female_worth = (self.paid_if_spared.female + fertility * self.meat.calf) * lifetime
        female_years = (1 + fertility) * lifetime
        surplus = share * female_worth + (1 - share) * worth - grown
        charge = surplus / (share * female_years + (1 - share) * years)
        return Values(charge, female_worth - female_years * charge, worth - years * charge)

    def harm(self, values: Values, herd: ByClass, slaughtered: ByClass) -> Quantity:
        """What one more animal on the pasture costs the owner of `herd`, in NOK a year.

        Herds are in animals per 10 km². It is the harm by grazing and, with a convex cost, by
        dearer herding.
        """
        return self.grazing_harm(values, herd, slaughtered) + self.herding_harm(herd)

    def herding_harm(self, herd: ByClass) -> Quantity:
        curvature = self.economy.cost_curvature
        return 0.5 * curvature * sum(herd) if np.count_nonzero(curvature) else 0.0

    def grazing_harm(self, values: Values, herd: ByClass, slaughtered: ByClass) -> Quantity:
        """Lighter carcasses, fewer calves and more winter deaths."""
        vital, carried = self.vital, self._carried(values)
        births = self.biology.fertility_exponent * vital.condition_loss
        at_stake = _plus(self.paid_for_surviving, carried)
        kept_calf = carried.calf + self.paid_if_spared.calf
        # Each animal's loss comes first, as all herders often share it.
        each = [loss * stake for loss, stake in zip(vital.survival_loss, at_stake, strict=True)]
        if_sold = [vital.condition_loss * self.sales[i] - each[i] for i in range(3)]
        each[0] = each[0] + births * (kept_calf - values.charge)
        if_sold[0] = if_sold[0] + births * (self.meat.calf - kept_calf)
        return weigh(herd, ByClass(*each)) + weigh(slaughtered, ByClass(*if_sold))
