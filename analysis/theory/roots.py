"""Every root of a function on an interval."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from herders.abm.arrays.classes import Array, Quantity


def root(function: Callable[[Array], Quantity], low: float, high: float) -> float | None:
    """Where `function` changes sign between `low` and `high`, if its ends differ in sign."""

    def at(x: float) -> float:
        return float(np.ravel(function(np.array([x])))[0])

    if not at(low) * at(high) <= 0:
        return None
    return float(brentq(at, low, high, xtol=1e-13, rtol=1e-13, maxiter=500))


def crossing(rising: Callable[[Array], Array], highest: Array) -> Array:
    """Where each element of a rising function passes 0, between 0 and `highest`."""
    low, high = np.zeros_like(highest), highest
    for _ in range(55):
        middle = (low + high) / 2
        above = rising(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return high


def roots(
    function: Callable[[Array], Array], grid: Array, values: Array | None = None
) -> list[float]:
    """The sign changes of `function` along `grid`, refined. `values` are its values there."""
    positive = (function(grid) if values is None else values) > 0
    cells = np.flatnonzero(positive[:-1] != positive[1:])
    found = (root(function, grid[cell], grid[cell + 1]) for cell in cells)
    return [x for x in found if x is not None]


def quick_roots(function: Callable[[Array], Array], grid: Array) -> list[float]:
    """As `roots`, in fewer calls and to fewer digits: between the points of a finer grid."""
    found = []
    for cell in np.flatnonzero(np.diff(function(grid) > 0)):
        values = function(fine := np.linspace(grid[cell], grid[cell + 1], 200))
        for at in np.flatnonzero(np.diff(values > 0))[:1]:
            part = values[at] / (values[at] - values[at + 1])
            found.append(float(fine[at] + part * (fine[at + 1] - fine[at])))
    return found
