"""What a district's calf weights and harvests say of its pasture.

A calf's weight shows the year's condition. A customary herder slaughters what the summer gave
beyond her aim, so the harvest shows how much it gave. Changes in the count show neither: they are
her aim and the winter's luck, and regressing them on the count would find crowding in any herd.
"""

import numpy as np
from scipy.special import log_ndtr, softmax

from herders.abm.arrays.classes import Array, Quantity
from herders.analysis.calibration import priors
from herders.analysis.calibration.given import Given
from herders.analysis.calibration.habits import Habits
from herders.analysis.calibration.herd import Candidates, Summer
from herders.analysis.calibration.levels import Level
from herders.analysis.calibration.series import Series

_SHARES_HALF_LIFE = 3  # years: the make-up of the harvest follows the latest habits
# A pasture must yield the harvest with room for this multiple of Finnmark's predation, give or
# take this share of the herd.
_SMALL_LOSS, _ROOM_SD = 0.5, 0.03


class Evidence:
    """The years with a weight and the years with a harvest, per 10 km².

    A district that has none of either is given one year of the usual Norwegian figure.
    """

    def __init__(
        self, series: Series, given: Given, habits: Habits, drifts: tuple[float, float]
    ) -> None:
        self.series, self.given, self.habits = series, given, habits
        persistence = given.known.weather.persistence
        self.per_area = 10 / series.area_km2
        self.mean_count = float(np.exp(series.log_counts.mean())) * self.per_area

        years, self.weights = self._known(series.calf_weight, priors.CALF_WEIGHT)
        self.weighed_herd = series.herd_before(years) * self.per_area
        self.weight_level = Level(years, persistence, drifts[0])

        years, harvest = self._known(series.harvest, priors.HARVEST_RATE * series.last_count)
        before = series.herd_before(years)
        self.harvest, self.harvested_herd = harvest * self.per_area, before * self.per_area
        self.log_aims = np.log(habits.aim(before) * self.per_area)
        tilt = habits.adjustment.std() * np.log(before)
        self.harvest_level = Level(years, persistence, drifts[1], tilt)

        recent = self._recent_share(series.calf_harvest, series.harvest)
        self.calf_share = priors.CALF_SHARE if recent is None else recent
        calves = np.append(series.calf_harvest, np.nan)[np.searchsorted(series.years, years)]
        shares = calves / np.where(harvest > 0, harvest, np.nan)
        self.calf_shares = np.where(np.isfinite(shares), np.minimum(shares, 1), self.calf_share)
        self.harvest_rate = float(self.harvest_level.weights @ (harvest / before))
        adults = series.harvest - np.where(
            np.isfinite(series.calf_harvest), series.calf_harvest, self.calf_share * series.harvest
        )
        self.males_among_adults = self._recent_share(series.male_harvest, adults, np.inf)

    def weight_gaps(self, candidates: Candidates) -> Array:
        """The log top weight that each year's calves imply, by (candidate, year)."""
        return np.log(self.weights / candidates.summer(self.weighed_herd).vital.condition)

    def harvest_gaps(self, summer: Summer, loss: Quantity, aims: Array) -> Array:
        """How far each year's harvest left the herd above the herders' aim, in logs."""
        return np.log(summer.next_count(self.harvest, self.calf_shares, loss)) - aims

    def male_share(self, usual: Summer, loss: Quantity, assumed: Quantity) -> Array:
        """That which the male harvest implies, or else `assumed` if the harvest allows it."""
        adult_rate = self.harvest_rate * (1 - self.calf_share)
        steady = usual.male_share(adult_rate, self.males_among_adults, loss)
        return np.maximum(assumed, steady) if self.males_among_adults is None else steady

    def predator_share(self, usual: Summer, loss: Array, quantiles: Array) -> Array:
        """The predators' share of each draw's `loss`, by how the herd fell when they were many."""
        series, (low, high) = self.series, priors.PREDATOR_SHARE
        if not len(rows := series.watched_steps):
            return low + (high - low) * quantiles
        harvest = self.harvest_rate * (usual.herd.female + usual.herd.male), self.calf_share
        cost = np.log(usual.next_count(*harvest, 0.0) / usual.next_count(*harvest, loss))
        surprise = np.log(series.count[rows] / self.habits.aim(series.count[rows - 1]))
        shares = np.linspace(low, high, 36)
        unexplained = surprise[:, None] + (cost * shares)[..., None] * series.more_predators[rows]
        chances = softmax(-(len(rows) - 1) / 2 * np.log(unexplained.var(axis=2) + 1e-12), axis=1)
        return shares[(chances.cumsum(axis=1) >= quantiles).argmax(axis=1), None]

    def likelihood(self, harvest_weight: float) -> Array:
        """By (steepness, odds of condition), with the prior of the latter."""
        steepness, odds = np.meshgrid(
            priors.STEEPNESS.grid, priors.CONDITION_ODDS.grid, indexing="ij"
        )
        cells = odds.reshape(-1, 1), steepness.reshape(-1, 1)
        males = np.array(np.mean(priors.MALE_SHARE))
        pastures = Candidates.at(self.given, self.mean_count, *cells, males)
        males = self.male_share(pastures.summer(np.array(self.mean_count)), _SMALL_LOSS, males)
        pastures = Candidates.at(self.given, self.mean_count, *cells, males)
        gaps = self.harvest_gaps(
            pastures.summer(self.harvested_herd), _SMALL_LOSS, self.log_aims[0]
        )
        total = self.weight_level.log_likelihood(self.weight_gaps(pastures))
        total += harvest_weight * self.harvest_level.log_likelihood(gaps)
        total += log_ndtr(gaps @ self.harvest_level.weights / _ROOM_SD)
        return np.exp(total - total.max()).reshape(odds.shape) * priors.CONDITION_ODDS.alone

    def _known(self, values: Array, usual: float) -> tuple[np.ndarray, Array]:
        known = np.isfinite(values)
        if known.any():
            return self.series.years[known], values[known]
        return np.array([self.series.last_year + 1]), np.array([usual])

    def _recent_share(
        self, part: Array, whole: Array, half_life: float = _SHARES_HALF_LIFE
    ) -> float | None:
        known = np.isfinite(part) & (whole > 0)
        if not known.any():
            return None
        years = self.series.years[known]
        weight = 0.5 ** ((years[-1] - years) / half_life)
        return float(np.clip(weight @ part[known] / (weight @ whole[known]), 0, 1))
