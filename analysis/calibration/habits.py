"""What the counts say of the herders' habits. With x the log count, a customary herder gives

    x' = x + adjustment · (log usual − x) + chance

Over a gap of several years that has a closed form, so every count is used. Chance is taken as
Student's t, so that one miscount or one disaster does not set the width of every fan.
"""

from typing import NamedTuple

import numpy as np

from herders.abm.arrays.classes import Array
from herders.analysis.calibration.priors import ADJUSTMENT, COUNT_SCALE, Prior
from herders.analysis.calibration.sampling import Sampler, on_grid
from herders.analysis.calibration.series import Series

_FREEDOM = 4
_SD_PER_SCALE = 1.35  # gives a normal about the 80% range of a few years' sum of such t's
_USUAL_STEPS = np.linspace(-3, 3, 11)
_FIRST_GAP = 0.15  # in logs, beyond its swings: a series may start before its habits have settled
_OLDEST_START = 30  # years: longer than any series on which the method was chosen
_WIDEST_SWING = 0.4  # a herd that would swing more than this around its usual one is unlikely


class Habits(NamedTuple):
    """Joint draws, of which the first is central."""

    adjustment: Array
    usual_count: Array
    count_sd: Array  # of the yearly change in log count

    @property
    def count_scale(self) -> Array:
        return self.count_sd / _SD_PER_SCALE

    def aim(self, counts: Array, years: np.ndarray | int = 1) -> Array:
        """The count to expect that many years after each of `counts`, by (draw, count)."""
        usual = self.usual_count[:, None]
        return usual * (counts / usual) ** ((1 - self.adjustment[:, None]) ** years)


class _Counts:
    """A series' counts as evidence on its log usual herd, at any adjustment and scale of chance.

    The first count lies around the usual herd. Each later one implies it, with a scatter that
    grows as the adjustment shrinks, and a weight that halves with each `half_life` of age.
    In a series of over `_OLDEST_START` years, the weighted mean of the counts that are at least so
    old takes the first one's place, or it alone would outweigh all that came after.
    """

    def __init__(self, series: Series, half_life: float, adjustment: Array, scale: Array) -> None:
        years, counts = series.counted_years, series.log_counts
        self.weights = 0.5 ** ((years[-1] - years[1:]) / half_life)
        self.swing = (scale / np.sqrt(1 - (1 - adjustment) ** 2))[..., None]
        self.kept = (1 - adjustment[..., None]) ** np.diff(years)
        self.implied = (counts[1:] - self.kept * counts[:-1]) / (1 - self.kept)
        self.scatter = self.swing * np.sqrt(1 - self.kept**2) / (1 - self.kept)
        old = years <= max(years[0], years[-1] - _OLDEST_START)
        self.first = np.average(counts[old], weights=2 ** ((years[old] - years[0]) / half_life))
        self.first_scatter = np.hypot(self.swing, _FIRST_GAP)[..., 0]

    def usual(self, steps: Array) -> tuple[Array, Array]:
        """The log usual herd, `steps` of standard errors from least squares, and that error."""
        precision, first = self.weights / self.scatter**2, self.first_scatter**-2
        total = precision.sum(axis=-1) + first
        centre = ((precision * self.implied).sum(axis=-1) + first * self.first) / total
        error = _SD_PER_SCALE / np.sqrt(total)
        return centre + error * steps, error

    def likelihood(self) -> Array:
        """With the usual herd along the last axis."""
        usual, error = self.usual(_USUAL_STEPS)
        later = _log_chance(self.implied - usual[..., None], self.scatter) - np.log(1 - self.kept)
        total = later @ self.weights + _log_chance(self.first - usual, self.first_scatter)
        too_wide = np.log(np.maximum(self.swing[..., 0] / _WIDEST_SWING, 1)) / 0.25
        total += np.log(error) - too_wide**2 / 2
        return np.exp(total - total.max())


def pooled_habits(
    districts: list[Series], half_life: float
) -> tuple[list[Habits], dict[Prior, Array]]:
    """Each district's habits, with its adjustment and its scale drawn towards the others'.

    With them come the likelihoods of those two, by (district, point).
    """
    grids = ADJUSTMENT.grid[:, None, None], COUNT_SCALE.grid[:, None]
    likelihoods = [_Counts(series, half_life, *grids).likelihood() for series in districts]
    margins = np.array([likelihood.sum(axis=2) for likelihood in likelihoods])
    each = {ADJUSTMENT: margins @ COUNT_SCALE.alone, COUNT_SCALE: ADJUSTMENT.alone @ margins}
    adjustments, scales = (prior.given_others(own) for prior, own in each.items())
    return [
        _draw(series, half_life, likelihoods[at] * np.outer(adjustments[at], scales[at])[..., None])
        for at, series in enumerate(districts)
    ], each


def _log_chance(surprise: Array, scale: Array) -> Array:
    return -(_FREEDOM + 1) / 2 * np.log1p((surprise / scale) ** 2 / _FREEDOM) - np.log(scale)


def _draw(series: Series, half_life: float, chances: Array) -> Habits:
    adjustment, scale, usual = Sampler("habits").places(chances)
    adjustment, scale = on_grid(adjustment, ADJUSTMENT.grid), on_grid(scale, COUNT_SCALE.grid)
    steps = np.interp(usual, np.arange(len(_USUAL_STEPS)), _USUAL_STEPS)
    usual = _Counts(series, half_life, adjustment, scale).usual(steps)[0]
    return Habits(adjustment, np.exp(usual), _SD_PER_SCALE * scale)
