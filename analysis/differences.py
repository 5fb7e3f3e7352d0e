"""Differences between a variant and its base, which met the same predators and winters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import fdtrc, stdtrit

SIZES = ("small", "middle", "large")
ROUNDING = 1e-6  # a difference below this is no difference
FALSE_DECIDERS = 0.01  # the chance that pure noise is traced to some key
LEAST_WORLDS = 20  # for tracing anything
TOGETHER = "(drawn together)"  # stands for all the keys of joint draws


def mean_interval(values: ArrayLike, *, exact: bool = False) -> tuple[float, float, float]:
    """The mean and Student's 95% interval. One value has none, unless there is no chance in it."""
    sample = np.asarray(values, dtype=float)
    if len(sample) < 2:
        mean = float(sample[0]) if len(sample) else np.nan
        return (mean, mean, mean) if exact else (mean, np.nan, np.nan)
    mean = float(sample.mean())
    half = float(stdtrit(len(sample) - 1, 0.975) * sample.std(ddof=1) / np.sqrt(len(sample)))
    return mean, mean - half, mean + half


def summary(differences: ArrayLike, *, exact: bool = False) -> dict[str, float]:
    """The mean `difference` with its 95% interval, and `p10` and `p90` of single worlds."""
    sample = np.asarray(differences, dtype=float)
    tails = np.quantile(sample, [0.1, 0.9]).tolist() if len(sample) else [np.nan] * 2
    values = *mean_interval(sample, exact=exact), *tails
    return dict(zip(("difference", "low", "high", "p10", "p90"), values, strict=True))


def direction(found: Mapping[str, float]) -> int:
    """1 for a gain, −1 for a loss, and 0 for a `summary` whose mean is within noise."""
    return int(found["low"] > ROUNDING) - int(found["high"] < -ROUNDING)


def stands_out(differences: ArrayLike, among: int) -> bool:
    """Whether the mean is beyond noise, given that it was picked as the extreme `among` many."""
    sample = np.asarray(differences, dtype=float)
    if len(sample) < 2:
        return False
    noise = stdtrit(len(sample) - 1, 1 - 0.025 / among) * sample.std(ddof=1) / len(sample) ** 0.5
    return bool(abs(sample.mean()) > noise + ROUNDING)


def chance_best(values: pd.DataFrame) -> dict[str, float]:
    """The share of the worlds (rows) in which each column is highest. Equals share a world."""
    best = values.ge(values.max(axis=1) - ROUNDING, axis=0)
    return dict(best.div(best.sum(axis=1), axis=0).mean().items())


def regret(values: pd.DataFrame) -> dict[str, float]:
    """Each column's mean shortfall from the highest in its world."""
    return dict(values.rsub(values.max(axis=1), axis=0).mean().items())


def joint_draws(drawn: pd.DataFrame, joint: Sequence[str]) -> pd.Series:
    """For each world, a number that it shares with the worlds that drew the same `joint` values."""
    return drawn.groupby(list(joint), dropna=False).ngroup()


def variance_shares(
    differences: pd.Series, drawn: pd.DataFrame, joint: Sequence[str] = ()
) -> dict[str, float]:
    """The share of the variance that goes with each column of `drawn`, largest first.

    It is the adjusted R² of a cubic in the column's ranks, or 0 unless an F-test finds a link.
    The test is on the differences' ranks, so that a few extreme worlds cannot pass it.

    The `joint` columns are drawn together, so each stands in for the rest, and its test counts a
    draw once. `TOGETHER` is their share as a whole: the variance between draws.
    """
    shares = dict.fromkeys([*drawn, *[TOGETHER] * bool(joint)], 0.0)
    if len(differences) < LEAST_WORLDS or not np.ptp(differences) > ROUNDING:
        return shares
    draws = joint_draws(drawn, joint) if joint else None
    for key in shares:
        if key == TOGETHER:
            share = _between(differences, draws)[0]
            chance = _between(differences.rank(), draws)[1]
        else:
            share = _cubic(differences, drawn[key])[0]
            ranks, values = differences.rank(), drawn[key]
            if key in joint:
                ranks, values = ranks.groupby(draws).mean(), values.groupby(draws).first()
            chance = _cubic(ranks, values)[1]
        shares[key] = share if chance < FALSE_DECIDERS / len(shares) else 0.0
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def _cubic(target: pd.Series, values: pd.Series) -> tuple[float, float]:
    cubic = np.vander(values.rank(pct=True) - 0.5, 4)
    weights, _, terms, _ = np.linalg.lstsq(cubic, target, rcond=None)
    return _explained(target, cubic @ weights, int(terms))


def _between(target: pd.Series, draws: pd.Series) -> tuple[float, float]:
    return _explained(target, target.groupby(draws).transform("mean"), draws.nunique())


def _explained(target: pd.Series, fitted: ArrayLike, terms: int) -> tuple[float, float]:
    """A least-squares fit's adjusted R², and the chance that noise fits as well."""
    used, free = terms - 1, len(target) - terms
    if not used or not free or not target.var():
        return 0.0, 1.0
    left = max(float((target - fitted).var() / target.var()), 1e-15)
    chance = float(fdtrc(used, free, (1 / left - 1) * free / used))
    return max(1 - left * (len(target) - 1) / free, 0.0), chance


def by_size(herders: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """By `replicate`, each (column, size): its mean in that third of the herders, by their `herd`.

    Herders with equal herds, and one who straddles two thirds, count in each in proportion.
    """
    herds = herders.groupby("replicate")["herd"]
    count = herds.transform("size").to_numpy()
    lowest, highest = (herds.rank(method=method).to_numpy() for method in ("min", "max"))
    start, end = (lowest - 1) / count, highest / count
    thirds: dict[tuple[str, str], np.ndarray] = {}
    for place, size in enumerate(SIZES):
        inside = np.minimum(end, (place + 1) / 3) - np.maximum(start, place / 3)
        weight = 3 * np.maximum(inside, 0) / (end - start) / count
        thirds |= {(column, size): herders[column].to_numpy() * weight for column in columns}
    return pd.DataFrame(thirds, herders.index).groupby(herders["replicate"]).sum()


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
    behind = np.flatnonzero(np.cumsum(discounted_difference) < -ROUNDING)
    pays_back = not len(behind) or behind[-1] < len(difference) - 1
    return Transition(
        worst_year=worst + 1 if difference[worst] < -ROUNDING else None,
        worst_difference=min(float(difference[worst]), 0.0),
        payback_year=int(behind[-1]) + 2 if len(behind) and pays_back else None,
        pays_back=bool(pays_back),
    )
