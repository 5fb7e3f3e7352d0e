"""The self-interested herder, who grows her herd while one more female pays."""

import numpy as np

from herders.abm.arrays.classes import Array, ByClass, Quantity, clip, ratio
from herders.abm.money.terms import NO_LIMIT, Terms
from herders.abm.money.valuation import Valuation, Values
from herders.abm.nature.lichen import winter_harm
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.base import PlannedStrategy, StrategyTraits
from herders.abm.strategies.surplus import females_within_limit, slaughter_surplus
from herders.abm.strategies.views import GroupView
from herders.inputs.settings.schema import setting

MOST_CHANGE = 0.3  # of her females, in one year
HABIT = 0.2  # how far her view of the best class to slaughter moves toward this year's
CLEAR = 0.02  # the advantage, as a share of a calf's meat, past which more leaves her no surer
LEANING = 6.0  # the yearly shift toward calves in her surplus, for an advantage of one calf's meat


class Strategic(PlannedStrategy, name="strategic"):
    """Keeps one more female whenever that pays her, counting only the crowding that she bears."""

    traits = StrategyTraits()

    sympathy: float = setting(0.0, "Weight that she gives to harm done to others", ge=0, le=1)
    status_value: float = setting(
        0.0,
        "Worth of a live animal as insurance and standing",
        "NOK a year",
        slider=(0, 300),
        ge=-1e6,
        le=1e6,
    )

    def why_herds_grow(self, herders: int) -> str:
        if herders == 1 or self.sympathy == 1:
            return ""
        return (
            "One more animal pays each herder, because she gets all of its meat, while the "
            "crowding that it adds falls on everyone."
        )

    def plan(self, group: GroupView, autumn: Autumn) -> ByClass:
        """Each member's rates, from her herd and this autumn's pasture, prices and terms.

        Her gain from one more animal is u* − (c − v + B): the break-even charge of
        `money/valuation.py`, less its cost net of status value, less the harm B that it does to
        her own herd. She aims for females·(1 + gain / a female's value), within `MOST_CHANGE`,
        any quota that the fine makes worth keeping, and any limit. At rest the gain is 0, which
        is the open-loop Nash condition of the commons in docs/theory.md.
        """
        herd, terms = group.herd, group.terms
        limited = terms.spring_limit is not None and terms.spring_limit < NO_LIMIT
        if terms.spring_limit is not None:
            terms = terms + Terms.on_calves(group.memory.get("shadow price", 0.0) * limited)
        valuation = autumn.valuation(terms, self._winter_harm(group, autumn))
        lichen = autumn.settings.lichen
        mixes = limited | (lichen is not None and lichen.effect > 0)
        values, from_calves = self._break_even(group, valuation, mixes)
        harmed = self._harmed_herd(group)
        grazing = group.memory["grazing harm"] = valuation.grazing_harm(values, *harmed)
        harm = grazing + valuation.herding_harm(harmed[0])
        gain = values.charge - (valuation.cost - self.status_value + harm)
        male_rate = self._male_rate(group, valuation, values, harm, gain)

        worth = np.maximum(np.abs(values.female), 1.0)
        target = herd.female * (1 + clip(gain / worth, -MOST_CHANGE, MOST_CHANGE))
        if (quota := group.quota) is not None:
            fined = clip((gain - group.fine) / worth, -MOST_CHANGE, MOST_CHANGE)
            target = clip(quota, herd.female * (1 + fined), target)
        for limit, calves in autumn.limits(terms):
            allowed = females_within_limit(herd, limit, calves, from_calves, male_rate, autumn)
            if limit is terms.spring_limit:
                # It prices adults alone, which is that price on all, paid back on each calf.
                group.memory["shadow price"] = np.maximum(gain, 0.0) * (
                    limited & (allowed < target)
                )
            target = np.minimum(target, allowed)
        return slaughter_surplus(herd, target, from_calves, male_rate, autumn)

    def _winter_harm(self, group: GroupView, autumn: Autumn) -> Quantity | None:
        """What an animal that she spares will eat of her own future, by last year's harm."""
        if (lichen := autumn.settings.lichen) is None:
            return None
        if (harm := group.memory.get("grazing harm")) is None:
            plain = autumn.valuation(group.terms)
            males = plain.male_line(plain.biology.max_male_slaughter)
            harm = plain.grazing_harm(plain.calves_at_margin(males), *self._harmed_herd(group))
        return winter_harm(
            lichen, harm, autumn.vital.density, autumn.settings.economy.discount_rate
        )

    def _break_even(
        self, group: GroupView, valuation: Valuation, mixes: Quantity
    ) -> tuple[Values, Quantity]:
        """The charge at which a steady herd just pays, and whether calves are the class to sell.

        She changes class on a smoothed view. Otherwise herders near the switch flip every year.
        The view is bounded, or a crowded past would hold her to the wrong class for a decade.
        Where she `mixes`, a steady state can need both classes, so she shifts by degrees instead.
        """
        cap = valuation.biology.max_male_slaughter
        males = valuation.male_line(cap)
        females = valuation.females_at_margin(males)
        calves = valuation.calves_at_margin(males)
        threshold = valuation.male_threshold
        if np.count_nonzero(np.minimum(females.charge, calves.charge) < threshold):
            males = valuation.male_line(0.0)
            females = valuation.females_at_margin(males).where(females.charge < threshold, females)
            calves = valuation.calves_at_margin(males).where(calves.charge < threshold, calves)
        meat = np.abs(valuation.meat.calf)
        edge = valuation.meat.calf - valuation.kept_calf(females)
        mixing, memory = np.count_nonzero(mixes), group.memory
        if mixing:
            before = memory.get("from calves")
            share = clip(_or_else(before, edge > 0) + LEANING * ratio(edge, meat), 0.0, 1.0)
            if mixing == np.size(mixes):
                memory["from calves"] = share
                return calves.where(edge > 0, females), share
            memory["from calves"] = np.where(mixes, share, np.nan if before is None else before)
        clear, before = CLEAR * meat, memory.get("calf advantage")
        advantage = clip(edge, -clear, clear)
        view = _or_else(before, advantage)
        view = memory["calf advantage"] = view + HABIT * (advantage - view)
        if not mixing:
            return calves.where(view > 0, females), view > 0
        memory["calf advantage"] = np.where(mixes, np.nan if before is None else before, view)
        chosen = np.where(mixes, edge, view) > 0
        return calves.where(chosen, females), np.where(mixes, share, chosen)

    def _male_rate(
        self, group: GroupView, valuation: Valuation, values: Values, harm: Quantity, gain: Quantity
    ) -> Quantity:
        """The highest rate, unless subsidies make a male worth more alive.

        While growing pays, a female is worth more than her meat. That lowers the break-even charge
        and raises the harm, both linearly, and a male is judged at the charge where they meet.
        """
        cap, threshold = valuation.biology.max_male_slaughter, valuation.male_threshold
        growing = clip(gain, 0.0, np.inf)
        if not np.count_nonzero(values.charge - growing < threshold):
            return cap
        dearer = valuation.given_female(values.female + 1.0, valuation.male_line(cap))
        fall = np.maximum(values.charge - dearer.charge, 0.0)
        rise = np.maximum(valuation.harm(dearer, *self._harmed_herd(group)) - harm, 0.0)
        charge = values.charge - growing * ratio(fall, fall + rise)
        return cap * (charge >= threshold)

    def _harmed_herd(self, group: GroupView) -> tuple[ByClass, ByClass]:
        """The herd whose harm she counts, and what last year's rates would slaughter of it."""
        herd, slaughtered = group.herd_density, group.usual_slaughter
        if np.count_nonzero(self.sympathy):
            everyone = group.pasture_totals()
            herd = herd + self.sympathy * (everyone[0] - herd)
            slaughtered = slaughtered + self.sympathy * (everyone[1] - slaughtered)
        return ByClass(*herd), ByClass(*slaughtered)


def _or_else(remembered: Array | None, first: Quantity) -> Quantity:
    """What she remembers, or `first` in the worlds where that is nothing yet (NaN)."""
    if remembered is None:
        return 1.0 * first
    unset = np.isnan(remembered)
    return np.where(unset, first, remembered) if unset.any() else remembered
