"""Winter lichen, which takes decades to wear down and to grow back.

With L the stock in kg/ha, and W the density of the animals spared at the slaughter:

    ln L′ = ln L + r·(ln(ceiling / L) − ln 2 · W / halving)        capacity = K·(L / reference)^σ

The rules work on ln L, and take numbers, arrays and CasADi symbols alike.
"""

import math

import numpy as np

from herders.abm.arrays.classes import Quantity
from herders.abm.nature.process import Process
from herders.abm.parameters.nature import LichenSettings

_LOG_2 = math.log(2)
_LEAST_LOG_FACTOR = -20.0  # keeps the capacity of a bare pasture above zero


def first_log_stock(lichen: LichenSettings) -> Quantity:
    return np.log(lichen.reference if lichen.initial is None else lichen.initial)


def steady_log_stock(lichen: LichenSettings, spared: Quantity) -> Quantity:
    """Where the stock comes to rest under this winter density."""
    return np.log(lichen.ceiling) - _LOG_2 * spared / lichen.halving_density


def next_log_stock(lichen: LichenSettings, log_stock: Quantity, spared: Quantity) -> Quantity:
    return log_stock + lichen.regrowth * (steady_log_stock(lichen, spared) - log_stock)


def capacity_factor(lichen: LichenSettings, log_stock: Quantity) -> Quantity:
    """What the stock multiplies `pasture.capacity` by."""
    log_factor = lichen.effect * (log_stock - np.log(lichen.reference))
    return np.exp(np.fmax(log_factor, _LEAST_LOG_FACTOR))


def winter_harm(
    lichen: LichenSettings, grazing_harm: Quantity, density: Quantity, discount_rate: Quantity
) -> Quantity:
    """z = E·X·σ·(ln 2 / halving)·r / (δ + r): what one more spared animal eats, in NOK.

    E is the harm that one more summer animal does by grazing. Dearer herding is no part of it.
    """
    patience = lichen.regrowth / (discount_rate + lichen.regrowth)
    return grazing_harm * (density * lichen.effect * _LOG_2 / lichen.halving_density * patience)


class Lichen(Process, name="lichen"):
    """One stock for the whole pasture. Without a `[lichen]` table it does nothing."""

    def begin(self) -> None:
        if (lichen := self.tables.lichen) is not None:
            self.memory["log stock"] = first_log_stock(lichen)
            self.memory["this summer"] = np.exp(self.memory["log stock"])

    def summer(self, capacity: Quantity) -> Quantity:
        if (lichen := self.tables.lichen) is None:
            return capacity
        self.memory["this summer"] = np.exp(self.memory["log stock"])
        return capacity * capacity_factor(lichen, self.memory["log stock"])

    def regrow(self, spared: Quantity) -> None:
        if (lichen := self.tables.lichen) is not None:
            self.memory["log stock"] = next_log_stock(lichen, self.memory["log stock"], spared)

    def observed(self) -> dict[str, Quantity]:
        return {} if self.tables.lichen is None else {"lichen": self.memory["this summer"]}
