"""Sharing out a surplus of next spring's females between the calves and the adults."""

import numpy as np

from herders.abm.arrays.classes import TINY, Array, Quantity
from herders.abm.arrays.compiled.jit import compiled


def surplus_rates(
    recruits: Quantity, adults: Quantity, target: Quantity, from_calves: Quantity
) -> Array:
    """The shares of the `recruits` and of the `adults` that must go, to leave `target` in all."""
    given = recruits, adults, target, from_calves
    shape = np.broadcast(*given).shape
    full = (x if np.shape(x) == shape else np.full(shape, x) for x in given)
    rates = np.empty((2, *shape))
    _share_out(rates.reshape(2, -1), *(np.asarray(x, float).ravel() for x in full))
    return rates


@compiled
def _share_out(
    rates: Array, recruits: Array, adults: Array, target: Array, from_calves: Array
) -> None:
    for i in range(target.size):
        surplus = np.maximum(recruits[i] + adults[i] - target[i], 0.0)
        calves = np.minimum(np.maximum(from_calves[i] * surplus, surplus - adults[i]), recruits[i])
        rates[0, i] = calves / max(recruits[i], TINY)
        rates[1, i] = np.minimum(surplus - calves, adults[i]) / max(adults[i], TINY)
