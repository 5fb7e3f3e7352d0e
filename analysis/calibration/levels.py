"""The level of a noisy series with gaps, and how well a constant level explains it.

The noise is AR(1), of a size that is summed out. The level may drift as a random walk.
"""

import numpy as np
from scipy.special import logsumexp, softmax

from herders.abm.arrays.classes import Array
from herders.analysis.calibration.priors import SCATTER
from herders.analysis.calibration.sampling import Sampler, on_grid

_MOST_PERSISTENCE = 0.9  # noise that never fades could not be told from the level


class Level:
    """Generalised least squares for series that are known in `years`.

    `drift` is the level's yearly step, as a share of the noise. `tilt` is one standard deviation
    of a pattern that the series may hold for other reasons, and that is not held against it.
    """

    def __init__(
        self, years: np.ndarray, persistence: float, drift: float, tilt: Array | None = None
    ) -> None:
        age, kept = years.max() - years, min(persistence, _MOST_PERSISTENCE)
        covariance = kept ** np.abs(age - age[:, None]) + drift**2 * np.minimum.outer(age, age)
        precision = np.linalg.inv(covariance)
        self._certainty = precision.sum()
        self.weights = precision.sum(axis=0) / self._certainty  # a series' latest level, by `@`
        self._misfit = precision - self._certainty * np.outer(self.weights, self.weights)
        self._tilt = np.zeros(len(years)) if tilt is None else tilt

    def log_likelihood(self, series: Array) -> Array:
        """Of each series along the last axis, whatever its level."""
        return logsumexp(self._by_scatter(series), axis=-1)

    def draw(self, series: Array, sampler: Sampler) -> tuple[Array, Array]:
        """For one series, draws of the noise's standard deviation and of the level's error."""
        (places,) = sampler.places(softmax(self._by_scatter(series)))
        scatter = on_grid(places, SCATTER.grid)
        return scatter, sampler.normal() * scatter / np.sqrt(self._certainty)

    def _by_scatter(self, series: Array) -> Array:
        variance, leaning = SCATTER.grid**2, self._misfit @ self._tilt
        tilted = variance + self._tilt @ leaning
        squares = ((series @ self._misfit) * series).sum(axis=-1)[..., None]
        squares = squares - (series @ leaning)[..., None] ** 2 / tilted
        sizes = (len(self.weights) - 2) * np.log(variance) + np.log(tilted)
        return _SCATTER_PRIOR - 0.5 * (squares / variance + sizes)


_SCATTER_PRIOR = np.log(SCATTER.alone)
