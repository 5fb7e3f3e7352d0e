"""Quota harvest."""

import numpy as np

from herders.abm.arrays.classes import ByClass, ratio
from herders.abm.parameters.per_class import Amounts
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.base import SET_RULE, PlannedStrategy
from herders.abm.strategies.views import GroupView
from herders.inputs.settings.schema import setting


class Quota(PlannedStrategy, name="quota"):
    """Slaughters the same number of each class every year, as far as the herd can supply it."""

    traits = SET_RULE

    animals: Amounts = setting(
        Amounts(calf=50, female=15, male=40), "Slaughtered by each", "animals a year", assumed=True
    )

    def plan(self, group: GroupView, autumn: Autumn) -> ByClass:
        wanted = zip(self.animals.by_class(), group.herd, strict=True)
        return ByClass(*(ratio(np.minimum(quota, herd), herd) for quota, herd in wanted))
