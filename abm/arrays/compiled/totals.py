"""Sums over herders in a fixed order. NumPy's own order depends on the number of worlds."""

import numpy as np

from herders.abm.arrays.classes import Array
from herders.abm.arrays.compiled.jit import compiled


def total(values: Array) -> Array:
    """(herder, world) → (world)."""
    return class_totals(values[None])[0]


def class_totals(values: Array) -> Array:
    """(class, herder, world) → (class, world)."""
    out = np.zeros((values.shape[0], values.shape[2]))
    _add_up(np.ascontiguousarray(values, dtype=float), out)  # or each kind of array is compiled for
    return out


@compiled
def _add_up(values: Array, out: Array) -> None:
    for kind in range(values.shape[0]):
        for herder in range(values.shape[1]):
            for world in range(values.shape[2]):
                out[kind, world] += values[kind, herder, world]


@compiled
def tally(
    income: Array, last_income: Array, spring: Array, discount: Array, ledger: Array, swings: Array
) -> None:
    """Add a year to each herder's present income and lowest spring herd, the rows of `ledger`.

    `swings` gains the sum over herders of the absolute change in income, by world.
    """
    for herder in range(income.shape[0]):
        for world in range(income.shape[1]):
            earned, herd = (
                income[herder, world],
                spring[0, herder, world] + spring[1, herder, world],
            )
            ledger[0, herder, world] += discount[world] * earned
            ledger[1, herder, world] = min(ledger[1, herder, world], herd)
            swings[world] += abs(earned - last_income[herder, world])
