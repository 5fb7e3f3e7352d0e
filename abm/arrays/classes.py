"""Calves, females and males: numbers that come in threes."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
# A number, or an array of them whose last axis is the world. The solvers also pass symbols.
Quantity: TypeAlias = Any

CLASSES = ("calf", "female", "male")
HERD = ("calves", "females", "males")
FLOWS = ("slaughtered", "died", "killed")
TINY = 1e-100  # the floor under a divisor, so that an empty pasture gives zeros


class ByClass(NamedTuple):
    """One quantity for each class."""

    calf: Quantity
    female: Quantity
    male: Quantity

    def array(self) -> Array:
        """The three as one array by (class, herder, world), with length 1 where they are shared."""
        try:
            stacked = np.array(self, dtype=float)
        except ValueError:
            stacked = np.array(np.broadcast_arrays(*self), dtype=float)
        return stacked.reshape((3, 1, 1)[: 4 - stacked.ndim] + stacked.shape[1:])


NOTHING = ByClass(0.0, 0.0, 0.0)


def _is_large(value: Quantity) -> bool:
    """Then `clip` to plain numbers is quicker than `np.maximum`, despite its checks."""
    return isinstance(value, np.ndarray) and value.size > 4000


def ratio(part: Quantity, whole: Quantity) -> Quantity:
    """`part` over `whole`, and zero where there is none of either."""
    return part / (whole.clip(TINY, np.inf) if _is_large(whole) else np.maximum(whole, TINY))


def clip(value: Quantity, low: Quantity, high: Quantity) -> Quantity:
    """As `np.clip`, whose own checks take longer than the work on a few worlds."""
    if _is_large(value) and isinstance(low, float) and isinstance(high, float):
        return value.clip(low, high)
    return np.minimum(np.maximum(value, low), high)


def unwrapped(by_world: Array) -> Quantity:
    """A lone world's value as a number, with which NumPy is much quicker than with an array."""
    return by_world[0] if len(by_world) == 1 else by_world


def around_one(normal: Quantity, variation: Quantity, exp: Callable = np.exp) -> Quantity:
    """A lognormal with mean 1 and this coefficient of variation, from a standard normal."""
    log_variance = np.log1p(variation * variation)
    return exp(np.sqrt(log_variance) * normal - 0.5 * log_variance)


def persist(anomaly: Quantity, persistence: Quantity, news: Quantity) -> Quantity:
    """One step of an AR(1) process that stays standard normal, as `news` is."""
    return persistence * anomaly + np.sqrt(1 - persistence * persistence) * news
