"""Differences between a variant and its base, which met the same predators and winters."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit


def mean_interval(values: ArrayLike, *, exact: bool = False) -> tuple[float, float, float]:
    """The mean and Student's 95% interval. One value has none, unless there is no chance in it."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        mean = float(sample[0]) if len(sample) else np.nan
        return (mean, mean, mean) if exact else (mean, np.nan, np.nan)
    mean = float(sample.mean())
    half = float(stdtrit(len(sample) - 1, 0.975) * sample.std(ddof=1) / np.sqrt(len(sample)))
    return mean, mean - half, mean + half


@dataclass(frozen=True)
class Transition:
    """The way from the base to the variant, in one kind of money. Years count from 1.

    `worst_year` is None if no year is worse than the base. `payback_year` is the year from which
    the discounted running total stays at or above zero: None if it ends below, or never dips.
    """

    worst_year: int | None
    worst_difference: float
    payback_year: int | None
    pays_back: bool


def transition(yearly_difference: ArrayLike, discounted_difference: ArrayLike) -> Transition:
    difference = np.asarray(yearly_difference)
    worst = int(difference.argmin())
    behind = np.flatnonzero(np.cumsum(discounted_difference) < -1e-6)
    pays_back = not len(behind) or behind[-1] < len(difference) - 1
    return Transition(
        worst_year=worst + 1 if difference[worst] < -1e-6 else None,
        worst_difference=min(float(difference[worst]), 0.0),
        payback_year=int(behind[-1]) + 2 if len(behind) and pays_back else None,
        pays_back=bool(pays_back),
    )
