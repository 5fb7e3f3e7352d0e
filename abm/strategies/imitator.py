"""The herder who copies success."""

import numpy as np

from herders.abm.arrays.classes import Array, ByClass, around_one
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.base import PlannedStrategy, StrategyTraits
from herders.abm.strategies.surplus import slaughter_surplus
from herders.abm.strategies.views import GroupView
from herders.inputs.settings.schema import setting

MEMORY = 0.3  # the weight of the latest year in a herder's reputation for earning


class Imitator(PlannedStrategy, name="imitator"):
    """Now and then adopts, with a small error, the herd size of her best-earning neighbour."""

    traits = StrategyTraits(watches_neighbours=True)

    revision_probability: float = setting(
        0.2, "Chance that she looks at her neighbours", "per year", assumed=True, ge=0, le=1
    )
    error: float = setting(
        0.1, "Error in copying a herd; its coefficient of variation", assumed=True, ge=0, le=1
    )

    def why_herds_grow(self, herders: int) -> str:
        why = "Herders copy the neighbour who earns most, and nobody counts the crowding."
        return why if herders > 1 else ""

    def plan(self, group: GroupView, autumn: Autumn) -> ByClass:
        target = group.memory.setdefault("target", group.herd.female)
        earnings = _earnings(group, autumn)
        best, females = group.best_neighbour(earnings, group.everyone.herd.female)
        admired = np.where(best > earnings[group.rows], females, target)
        adopted = admired * around_one(group.normal("copying error"), self.error)
        revising = group.uniform("revision") < self.revision_probability
        target = group.memory["target"] = np.where(revising, adopted, target)
        male_rate = autumn.settings.biology.max_male_slaughter
        return slaughter_surplus(group.herd, target, 1.0, male_rate, autumn)


def _earnings(group: GroupView, autumn: Autumn) -> Array:
    """Every herder's income, with the change in her herd's value and less the interest on it.

    Without those, whoever sells off her herd would look best. So she would if animals were valued
    as meat, so they count at their worth for breeding. The sum is smoothed over a few years.
    """
    everyone, economy = group.everyone, autumn.settings.economy
    herd, before = everyone.herd, group.memory.get("herds")
    earnings = group.memory.get("earnings", np.zeros_like(herd.female))
    if before is not None:
        valuation = autumn.valuation(autumn.terms)
        cap = autumn.settings.biology.max_male_slaughter
        worth = valuation.calves_at_margin(valuation.male_line(cap))
        females = herd.female - (1 + economy.discount_rate) * before.female
        males = herd.male - (1 + economy.discount_rate) * before.male
        capital = females * worth.female + males * worth.male
        earnings = earnings + MEMORY * (everyone.income + capital - earnings)
    group.memory.update(herds=herd, earnings=earnings)
    return earnings
