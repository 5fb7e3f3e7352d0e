"""Threshold harvest."""

from herders.abm.arrays.classes import ByClass
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.base import SET_RULE, PlannedStrategy
from herders.abm.strategies.surplus import slaughter_surplus
from herders.abm.strategies.views import GroupView
from herders.inputs.settings.schema import setting


class Threshold(PlannedStrategy, name="threshold"):
    """Slaughters whatever exceeds a target herd, and males at the highest rate."""

    traits = SET_RULE

    target: float | None = setting(
        None, "The herd that each holds; by default her first", "spring females", ge=0, le=1e9
    )
    from_calves: float = setting(
        1.0, "Part of the surplus that is taken as calves, not adults", assumed=True, ge=0, le=1
    )

    def plan(self, group: GroupView, autumn: Autumn) -> ByClass:
        first = group.memory.setdefault("first females", group.herd.female)
        target = first if self.target is None else self.target
        male_rate = autumn.settings.biology.max_male_slaughter
        return slaughter_surplus(group.herd, target, self.from_calves, male_rate, autumn)
