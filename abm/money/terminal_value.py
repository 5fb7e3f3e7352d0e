"""The terminal value: what the years after a run are worth, so that selling up gains nothing."""

import numpy as np

from herders.abm.arrays.classes import Array, Quantity

SMALL_WEIGHT = 0.05  # of the first year's
FEWEST_YEARS, MOST_YEARS = 5, 300


class TerminalValue:
    """Sums the money of further years, whose last axis is the world, until the rest is small.

    The mean of the last fifth of them then stands for all later ones. How many there are depends
    only on the length of the run and the discount rate, so variants stay paired.
    """

    def __init__(self, years: int, rate: Array, discount: Quantity) -> None:
        """`discount` is the weight of the first year after the run."""
        self.rate = np.where(rate > 0, rate, np.nan)
        needed = np.ceil(np.log(1 / SMALL_WEIGHT) / np.log1p(self.rate)) - years
        self.years = np.nan_to_num(np.clip(needed, FEWEST_YEARS, MOST_YEARS))
        self.last_year = years + int(self.years.max())
        self.averaged = np.maximum(self.years // 5, FEWEST_YEARS)
        self.discount = discount + np.zeros_like(rate)
        self.passed = 0
        self.summed = self.lately = np.zeros_like(rate)

    def add(self, money: Array) -> None:
        left = self.years - self.passed
        self.summed = self.summed + np.where(left > 0, self.discount * money, 0.0)
        self.lately = self.lately + np.where((left > 0) & (left <= self.averaged), money, 0.0)
        self.discount = np.where(left > 0, self.discount / (1 + self.rate), self.discount)
        self.passed += 1

    @property
    def value(self) -> Array:
        for_ever = (1 + self.rate) / self.rate
        return self.summed + self.discount * for_ever * self.lately / self.averaged
