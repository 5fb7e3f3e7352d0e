"""Each herder's money for one year. Transfers stand apart, so no subsidy passes for a gain."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from herders.abm.arrays.classes import NOTHING, Array, ByClass, Quantity
from herders.abm.money.terms import Terms


@dataclass(frozen=True)
class Accounts:
    """NOK by (herder, world). What does not apply is a plain zero."""

    revenue: Array
    cost: Array
    transfers: Quantity = 0.0  # from the state, less what she pays it
    fines_paid: Quantity = 0.0
    fines_received: Quantity = 0.0

    @cached_property
    def profit(self) -> Array:
        return self.revenue - self.cost

    @property
    def all_transfers(self) -> Quantity:
        """To all herders together, by world."""
        from herders.abm.arrays.compiled.totals import total  # theory needs no compiler

        return total(self.transfers) if np.ndim(self.transfers) else 0.0

    @cached_property
    def income(self) -> Array:
        besides = self.transfers + self.fines_received - self.fines_paid
        return self.profit + besides if np.ndim(besides) or besides else self.profit


def weigh(animals: Array | ByClass, each: ByClass) -> Array:
    """The sum over the classes of animals times what each weighs or is worth."""
    return animals[0] * each.calf + animals[1] * each.female + animals[2] * each.male


def transfers(terms: Terms, animals: Quantity, kilos: Quantity, *flows: Array | ByClass) -> Array:
    """What the terms pay each herder. `flows` are her slaughtered, spared, died and killed."""
    paid = terms.lump_sum + terms.per_animal * animals + terms.per_kilo * kilos
    prices = terms.per_slaughtered, terms.per_spared, terms.per_died, terms.per_killed
    for flow, price in zip(flows, prices, strict=True):
        if price is not NOTHING:
            paid = paid + weigh(flow, price)
    return paid
