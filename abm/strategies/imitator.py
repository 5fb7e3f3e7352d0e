"""The herder who copies success."""

from typing import TYPE_CHECKING

import numpy as np

from herders.abm.autumn import Autumn
from herders.abm.classes import ByClass
from herders.abm.draws import around_one
from herders.abm.settings.schema import setting
from herders.abm.strategies.base import PlannedStrategy
from herders.abm.strategies.surplus import slaughter_surplus

if TYPE_CHECKING:
    from herders.abm.herder import Group


class Imitator(PlannedStrategy, name="imitator"):
    """Now and then adopts, with a small error, the herd size of her best-earning neighbour."""

    revision_probability: float = setting(
        0.2, "Chance that she looks at her neighbours", "per year", assumed=True, ge=0, le=1
    )
    error: float = setting(
        0.1, "Coefficient of variation of the herd that she adopts", assumed=True, ge=0, le=1
    )

    def plan(self, group: "Group", autumn: Autumn) -> ByClass:
        target = group.memory.setdefault("target", group.herd.female)
        earnings, females = group.best_neighbour()
        admired = np.where(earnings > group.earnings, females, target)
        adopted = admired * around_one(group.normal("copying error"), self.error)
        revising = group.uniform("revision") < self.revision_probability
        target = group.memory["target"] = np.where(revising, adopted, target)
        male_rate = autumn.settings.biology.max_male_slaughter
        return slaughter_surplus(group.herd, target, 1.0, male_rate, autumn)
