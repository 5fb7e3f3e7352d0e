"""The sizes of the engine's yearly shocks that give a district's own scatter.

    calf weight   condition
    harvest       the herders' aim + condition + calving
    count         the aim, as far as the year allows + ice + winter + predators + animals' own luck

Each line is a sum of variances, with effects on next spring's log herd taken from the herd's year.
Where one size is given, those that follow it make up the rest.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from herders.abm.arrays.classes import Array, Quantity
from herders.analysis.calibration.evidence import Evidence
from herders.analysis.calibration.herd import Candidates

_MOST_CONDITION, _MOST_CALVING, _MOST_WINTER = 1.5, 0.8, 1.0
_MOST_OF_SURPLUS = 0.8  # an aim can rise only by the females that would have been slaughtered
_MOST_MARGIN = 0.4
_PREDATOR_VARIATION = 0.2  # of all kills, with the three species wandering as they do by default


class Shocks(NamedTuple):
    """Arrays by (draw, 1)."""

    condition: Array
    calving: Array
    winter: Array
    aim: Array
    margin: Array  # in logs: how far above the typical herd herders must aim, to have it on average
    shortfall: Array  # the log growth lost because a bad year takes more than a good one gives


def share_out(
    evidence: Evidence,
    pastures: Candidates,
    loss: Array,
    predator_share: Array,
    scatter: tuple[Array, Array],
    herders_share: float,
) -> Shocks:
    """`scatter` is the standard deviation of log weights, and that of harvests."""
    series, habits, given = evidence.series, evidence.habits, evidence.given
    animals, adjustment = habits.usual_count[:, None], habits.adjustment[:, None]
    count, count_variance = animals * evidence.per_area, habits.count_sd[:, None] ** 2
    usual, harvest = pastures.summer(count), max(evidence.harvest_rate, 0) * count

    def growth(condition: Quantity = 0.0, calving: Quantity = 0.0) -> Array:
        """Of the count at the usual harvest, and of the females at none, in logs."""
        summer = pastures.summer(count, condition, calving)
        females = summer.next_spring(0.0, 0.0, loss)[0] / summer.herd.female
        return np.log([summer.next_count(harvest, evidence.calf_share, loss) / count, females])

    ordinary = growth()
    condition = scatter[0] / np.maximum(1 - usual.vital.condition, scatter[0] / _MOST_CONDITION)
    condition = condition * (series.hunted or series.known("calf_weight") > 0)
    condition = given.value("weather.variation", condition)
    summers = growth(condition), growth(-condition)
    aim = np.minimum(np.sqrt(herders_share * count_variance), _MOST_OF_SURPLUS * ordinary[1])
    aim = given.value("herders.all.variation", np.maximum(aim, 0) * series.hunted)

    unexplained = np.maximum(scatter[1] ** 2 - aim**2 - _variance(*summers)[0], 0) * series.hunted
    calving = np.sqrt(unexplained / _variance(growth(0, 1.0), growth(0, -1.0))[0])
    calving = given.value("weather.calving_variation", np.minimum(calving, _MOST_CALVING))
    calvings = growth(0, calving), growth(0, -calving)
    shortfall = 2 * ordinary - sum(summers + calvings) / 2

    allowed = (ordinary - shortfall)[1], (_variance(*summers) + _variance(*calvings))[1]
    # Herders also aim to close a part of the herd's long swings.
    margin = _margin(aim**2 + adjustment * count_variance / 2, *allowed, _MOST_MARGIN * adjustment)
    achieved = _lower_of(margin, aim**2, *allowed)[1]

    spared = usual.next_count(harvest, evidence.calf_share, given.losses(loss, predator_share)[0])
    killed = np.log(spared / count) - ordinary[0]
    died = np.log((sum(usual.herd) - harvest) / spared)
    rest = (
        count_variance - achieved - (_PREDATOR_VARIATION * killed) ** 2 - (died + killed) / animals
    )
    if chance := given.known.weather.icing_probability:
        iced, mild = (
            usual.in_winter(ice).next_count(harvest, evidence.calf_share, loss)
            for ice in (True, False)
        )
        rest = rest - chance * (1 - chance) * np.log(iced / mild) ** 2
    # A lognormal's 80% range is about that of a normal with its logarithm's deviation.
    winter = np.sqrt(np.expm1(np.clip(rest / died**2, 0, np.log1p(_MOST_WINTER**2))))
    winter = given.value("weather.winter_variation", winter)
    return Shocks(condition, calving, winter, aim, margin / adjustment, shortfall[0])


def _variance(good: Array, bad: Array) -> Array:
    """From the values one standard deviation to either side."""
    return ((good - bad) / 2) ** 2


def _margin(aim_variance: Array, allowed: Array, allowed_variance: Array, most: Array) -> Array:
    """The mean growth to aim for, so that the lower of the aim and what is allowed averages 0."""
    margin = np.zeros_like(allowed)
    for _ in range(12):
        mean = _lower_of(margin, aim_variance, allowed, allowed_variance)[0]
        margin = np.minimum(margin - mean, most)
    return margin


def _lower_of(one: Array, its_variance: Array, other: Array, others: Array) -> tuple[Array, Array]:
    """The mean and the variance of the lower of two independent normal values."""
    spread = np.sqrt(its_variance + others + 1e-12)
    gap = (other - one) / spread
    chance, overlap = ndtr(gap), spread * np.exp(-(gap**2) / 2) / np.sqrt(2 * np.pi)
    mean = one * chance + other * (1 - chance) - overlap
    square = (one**2 + its_variance) * chance + (other**2 + others) * (1 - chance)
    return mean, square - (one + other) * overlap - mean**2
