"""Draws that cover a distribution evenly. The first of each set is the central value."""

import numpy as np
from scipy.special import ndtri

from herders.abm.arrays.classes import Array

DRAWS = 100


class Sampler:
    """A seeded Latin hypercube: each call gives one more of its columns, `DRAWS` + 1 long."""

    def __init__(self, purpose: str) -> None:
        self.rng = np.random.default_rng(list(purpose.encode()))

    def uniform(self, low: float = 0.0, high: float = 1.0) -> Array:
        shares = np.append(0.5, (self.rng.permutation(DRAWS) + 0.5) / DRAWS)
        return low + (high - low) * shares

    def normal(self) -> Array:
        return ndtri(self.uniform())

    def places(self, chances: Array) -> list[Array]:
        """For each axis of a grid of chances, places along it, spread within their cells."""
        running = np.cumsum(chances) / chances.sum()
        cells = np.unravel_index(np.searchsorted(running, self.uniform()), chances.shape)
        places = [cell + self.uniform(-0.5, 0.5) for cell in cells]
        for place, index in zip(places, np.indices(chances.shape), strict=True):
            place[0] = np.average(index, weights=chances)
        return places


def rounded(value: float) -> float:
    """As it is written in a scenario."""
    return float(f"{value:.4g}")


def on_grid(places: Array, grid: Array) -> Array:
    """The values at fractional places of a geometric grid."""
    return np.exp(np.interp(places, np.arange(len(grid)), np.log(grid)))
