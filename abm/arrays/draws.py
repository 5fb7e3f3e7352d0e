"""Keyed draws: each is a function of seed, replicate, year, herder and purpose, and no more."""

import hashlib
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from herders.abm.arrays.classes import Array, Quantity
from herders.abm.arrays.compiled import generator, inversion, rejection
from herders.abm.arrays.memory import keep_freed_memory

SAMPLERS = {"rejection": rejection.binomial, "inversion": inversion.binomial}

Among = Literal["district", "range", "region"]  # who has a draw in common


@cache
def _purpose_label(purpose: str) -> int:
    """47 bits that stand for `purpose`, with room below them for the year."""
    digest = hashlib.blake2b(purpose.encode(), digest_size=6).digest()
    return int.from_bytes(digest) >> 1 << 16


class Draws:
    """The random numbers of some replicates. The same purpose in the same year repeats them.

    Without chance (`stochastic` false), the draws that move animals are their means. In a region,
    draws are keyed by the names of the `district` and its range too.
    """

    def __init__(
        self,
        seed: int,
        replicates: ArrayLike,
        stochastic: bool = True,
        sampler: str = "rejection",
        district: tuple[str, str | None] | None = None,
    ) -> None:
        keep_freed_memory()
        self.stochastic = stochastic
        self.year = 0
        self._binomial = SAMPLERS[sampler]
        self._keys = np.array(replicates, dtype=np.uint64)
        generator.subkeys(self._keys, seed, self._keys)
        self._among: dict[Among, generator.Keys] = {}
        if district is not None:
            own = self._starts(f"district {district[0]}")
            wintered = own if district[1] is None else self._starts(f"range {district[1]}")
            self._among = {"district": own, "range": wintered}

    def _starts(self, purpose: str, among: Among = "district") -> generator.Keys:
        starts, keys = np.empty_like(self._keys), self._among.get(among, self._keys)
        generator.subkeys(keys, _purpose_label(purpose) + self.year, starts)
        return starts

    def uniform(
        self, purpose: str, herders: int = 1, first: int = 0, among: Among = "district"
    ) -> Array:
        """Numbers between 0 and 1 by (herder, world)."""
        out = np.empty((herders, len(self._keys)))
        generator.uniform(self._starts(purpose, among), first, out)
        return out

    def normal(self, purpose: str, herders: int = 1, first: int = 0) -> Array:
        """Standard normal numbers by (herder, world)."""
        out = np.empty((herders, len(self._keys)))
        generator.normal(self._starts(purpose), first, out)
        return out

    def shock(self, purpose: str, shared: Quantity) -> Array:
        """A standard normal by world, with the correlation `shared` between two districts."""
        own = self.normal(purpose)
        if not self._among:
            return own[0]
        common = np.empty_like(own)
        generator.normal(self._starts(purpose, "region"), 0, common)
        return np.sqrt(shared) * common[0] + np.sqrt(1 - shared) * own[0]

    def order(self, purpose: str, herders: int) -> np.ndarray:
        """Each herder's place, from 0, in a random order that is the same in every year."""
        year, self.year = self.year, 0
        lots = self.uniform(purpose, herders)
        self.year = year
        return lots.argsort(axis=0).argsort(axis=0)

    def binomial(self, purpose: str, animals: Array, chance: Array) -> Array:
        """How many of the animals something happens to, by (class, herder, world).

        Any axis of `chance` may have length 1, and a chance above 1 is a certainty.
        """
        if not self.stochastic:
            return animals * np.minimum(chance, 1.0)
        out, chance = np.empty(animals.shape), np.ascontiguousarray(chance)
        self._binomial(self._starts(purpose), len(out[0]), animals.ravel(), chance, out.ravel())
        return out

    def whole(self, purpose: str, animals: Array) -> Array:
        """Round (class, herder, world) up or down at random, so that the mean is kept."""
        if not self.stochastic:
            return animals
        out = np.empty(animals.shape)
        generator.whole(self._starts(purpose), np.ascontiguousarray(animals), out)
        return out
