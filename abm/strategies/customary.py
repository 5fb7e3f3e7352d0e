"""The herder who keeps her district's habits, and moves from them as far as money pulls her."""

import numpy as np

from herders.abm.arrays.classes import ByClass, Quantity, clip, ratio
from herders.abm.money.valuation import Valuation
from herders.abm.parameters.per_class import Shares
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.base import PlannedStrategy, StrategyTraits
from herders.abm.strategies.fixed import FINNMARK_RATES
from herders.abm.strategies.surplus import slaughter_surplus
from herders.abm.strategies.views import GroupView
from herders.inputs.settings.schema import setting

PACE = 0.2  # of the way to the shift that she wants, each year
LEAST_NET_MEAT = 0.1  # of the meat's value, however well losses are paid
_LEAST_NOK = 1e-6


class Customary(PlannedStrategy, name="customary"):
    """Keeps her usual herd and rates, and moves from them as far as a change in money pulls her."""

    traits = StrategyTraits(has_habits=True)

    rates: Shares = setting(FINNMARK_RATES, "Her usual rates, which split any surplus by class")
    usual_herd: float = setting(
        1.0, "Her usual spring females, as a multiple of her first", ge=0, le=1000
    )
    males_per_female: float | None = setting(
        None, "Her usual spring males to each female; by default her first herd's", ge=0, le=100
    )
    adjustment: float = setting(
        0.05,
        "How fast she returns to her usual herd; the share of the log gap that she closes",
        "per year",
        ge=0,
        le=1,
    )
    responsiveness: float = setting(
        1.5,
        "How strongly she responds to money; the log change in her usual herd for a yearly gain "
        "per animal of one female's meat",
        assumed=True,
        ge=0,
        le=100,
    )
    substitution: float = setting(
        1.0,
        "How readily she switches between calves and adults; the elasticity of a class's "
        "slaughter to its net meat value",
        assumed=True,
        ge=0,
        le=5,
    )
    variation: float = setting(
        0.0, "Swings in the herd that all aim for; the standard deviation of its log", ge=0, le=1
    )

    def plan(self, group: GroupView, autumn: Autumn) -> ByClass:
        herd, biology = group.herd, autumn.settings.biology
        first = group.memory.setdefault("first herd", herd)
        usual = self.usual_herd * first.female
        males_per_female = self.males_per_female
        if males_per_female is None:
            males_per_female = ratio(first.male * (first.female > 0), first.female)

        now = autumn.valuation(group.terms)
        accustomed = autumn.accustomed_valuation(group.accustomed_terms)
        before = group.memory.get("shift", 0.0)
        wanted = self._wanted_shift(group, autumn, now, accustomed, usual)
        shift = group.memory["shift"] = before + PACE * (wanted - before)

        gap = np.log(clip(usual, 1e-9, np.inf) / clip(herd.female, 1e-9, np.inf)) + before
        whim = self.variation * group.shared_normal("customary aim")
        target = herd.female * np.exp(self.adjustment * gap + (shift - before + whim))
        for limit, calves in autumn.limits(group.terms):
            target = np.minimum(target, limit / (1 + calves + males_per_female))

        calves, females = (self._leaning(now, accustomed, kind) for kind in (0, 1))
        from_calves = self._from_calves(autumn, calves * herd.calf, females * herd.female)
        calf_rate, female_rate, _ = slaughter_surplus(herd, target, from_calves, 0.0, autumn)

        young = (1 - calf_rate) * autumn.surviving.calf * herd.calf
        adults = (1 - female_rate) * autumn.surviving.female * herd.female
        next_females = adults + biology.female_share * young
        wanted_males = males_per_female * next_females - (1 - biology.female_share) * young
        spared = ratio(wanted_males, autumn.surviving.male * herd.male)
        return ByClass(calf_rate, female_rate, clip(1 - spared, 0.0, biology.max_male_slaughter))

    def male_rates(self) -> dict[str, float]:
        return {"rates.male": self.rates.male}

    def _wanted_shift(
        self,
        group: GroupView,
        autumn: Autumn,
        now: Valuation,
        accustomed: Valuation,
        usual: Quantity,
    ) -> Quantity:
        """The log change in her usual herd that today's money asks for, within ±1.

        Under an agreement she aims for her quota, as far as the fine makes that pay.
        """
        blend = self._from_calves(autumn, autumn.vital.fertility, 1.0)
        pull = self._gain(now, blend) - self._gain(accustomed, blend)
        female = autumn.settings.economy.meat_price * autumn.vital.weight.female
        per_nok = self.responsiveness / np.maximum(female, _LEAST_NOK)
        wanted = clip(per_nok * pull, -1.0, 1.0)
        if (quota := group.quota) is None:
            return wanted
        at_quota = np.log(np.maximum(quota, 1e-9) / np.maximum(usual, 1e-9))
        return clip(at_quota, clip(per_nok * (pull - group.fine), -1.0, 1.0), wanted)

    def _gain(self, valuation: Valuation, from_calves: Quantity) -> Quantity:
        """What one more animal brings her a year: the break-even charge, less the cost."""
        males = valuation.male_line(self.rates.male)
        calves, females = valuation.calves_at_margin(males), valuation.females_at_margin(males)
        return females.charge + from_calves * (calves.charge - females.charge) - valuation.cost

    def _from_calves(self, autumn: Autumn, calves: Quantity, females: Quantity) -> Quantity:
        """Of the next spring's females that her usual rates would take, the part that are calves.

        If she usually takes neither class, a surplus comes from the calves.
        """
        share, surviving = autumn.settings.biology.female_share, autumn.surviving
        young = (self.rates.calf * share * surviving.calf) * calves
        adults = (self.rates.female * surviving.female) * females
        return 1 - ratio(adults, young + adults)

    def _leaning(self, now: Valuation, accustomed: Valuation, kind: int) -> Quantity:
        """What a change in a class's net meat value multiplies its usual rate by."""

        def net_meat(valuation: Valuation) -> Quantity:
            meat = np.maximum(valuation.meat[kind], _LEAST_NOK)
            return np.maximum(meat - valuation.paid_if_spared[kind], LEAST_NET_MEAT * meat)

        return np.exp(self.substitution * np.log(net_meat(now) / net_meat(accustomed)))
