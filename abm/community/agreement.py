"""The agreement, enforced only by those who keep it."""

import numpy as np

from herders.abm.arrays.classes import Array, Quantity, ratio
from herders.abm.arrays.compiled.totals import total
from herders.abm.community.network import Neighbours
from herders.abm.parameters.community import Agreement


class Enforcement:
    """Who keeps the agreement this year, and what the others pay them, by (herder, world).

    Each animal above quota, with calves and males counted pro rata, costs its owner the fine times
    the share of her neighbours who keep the agreement. Those neighbours split it equally.
    """

    def __init__(
        self, agreement: Agreement, quota: Quantity, herd: Array, neighbours: Neighbours
    ) -> None:
        females = herd[1]
        self.keeps = 1.0 * (females <= quota * (1 + agreement.tolerance + 1e-9))
        per_keeper = agreement.fine / np.maximum(neighbours.degree, 1.0)
        self.fine = per_keeper * neighbours.sum(self.keeps)
        above = ratio(np.maximum(females - quota, 0.0), females) * (herd[0] + females + herd[2])
        self.paid = above * self.fine
        self.received = self.keeps * neighbours.sum(above * per_keeper)

    @property
    def keepers(self) -> Array:
        """The share of the herders who keep it, by world."""
        return total(self.keeps) / len(self.keeps)
