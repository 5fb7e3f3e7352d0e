"""What is believed of a district before its own series is read, and what no series can tell.

"Norwegian" figures are rounded from 61 districts' years up to 2008, in the data of Correia, Tveraa,
Stien and Yoccoz (2022). The widths are assumed.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import softmax

from herders.abm.arrays.classes import Array
from herders.analysis.calibration.sampling import Sampler

LAST_YEAR_SEEN = 2008


@dataclass(frozen=True)
class Prior:
    """A lognormal value on a grid, whose centre is itself in doubt and common to all districts."""

    centre: float
    common_sd: float  # of the log centre
    own_sd: float  # of a district's log value around it
    low: float
    high: float
    points: int

    @property
    def grid(self) -> Array:
        return np.geomspace(self.low, self.high, self.points)

    @property
    def alone(self) -> Array:
        """The chance of each point, for a district that has no others beside it."""
        return self.given_others(np.ones((1, self.points)))[0]

    def given_others(self, likelihoods: Array) -> Array:
        """Each district's prior, by (district, point), having learnt from all the other districts.

        The common centre and the districts' spread around it are summed out on a grid.
        """
        shapes, belief, evidence = self._centres(likelihoods)
        return softmax(belief - evidence, axis=1) @ shapes

    def common(self, likelihoods: Array, sampler: Sampler) -> Array:
        """Draws of the common centre and spread, each as the log chances of the points."""
        shapes, belief, _ = self._centres(likelihoods)
        drawn = np.searchsorted(np.cumsum(softmax(belief)), sampler.uniform()[1:])
        return np.log(shapes[drawn] + 1e-300)

    def _centres(self, likelihoods: Array) -> tuple[Array, Array, Array]:
        """By centre and spread: the points' chances, the log posterior, and districts' evidence."""
        steps = np.linspace(-3, 3, 25)
        centres = np.log(self.centre) + self.common_sd * steps[:, None, None]
        spreads = self.own_sd * np.array([0.7, 1, 1.4])[:, None]
        shapes = softmax(-0.5 * ((np.log(self.grid) - centres) / spreads) ** 2, axis=-1)
        shapes = shapes.reshape(-1, self.points)
        scaled = likelihoods / likelihoods.max(axis=1, keepdims=True)
        evidence = np.log(scaled @ shapes.T + 1e-300)
        return shapes, np.repeat(-0.5 * steps**2, len(spreads)) + evidence.sum(axis=0), evidence


# Norwegian: the share of the gap to the usual herd that closes in a year, and the scale of the
# yearly change in log count.
ADJUSTMENT = Prior(0.07, 0.7, 0.4, low=0.015, high=0.9, points=16)
COUNT_SCALE = Prior(0.10, 0.6, 0.35, low=0.003, high=0.6, points=32)
# Midway between the published 3 and what Norwegian calf weights show, which is under 0.5.
STEEPNESS = Prior(1.2, 0.8, 0.45, low=0.3, high=10, points=24)
# The odds of condition at the usual herd. Finnmark's published state has 2.9.
CONDITION_ODDS = Prior(3.3, 0.0, 0.55, low=1, high=20, points=10)
# Norwegian: the yearly scatter of log calf weight, and of the harvest as a share of next spring's
# herd. Both carry over from year to year.
SCATTER = Prior(0.08, 0.0, 0.6, low=0.002, high=0.6, points=32)
PERSISTENCE = 0.4

# Norwegian, for a district that has no figure of its own.
CALF_WEIGHT = 19.5  # kg
HARVEST_RATE = 0.3  # of the spring herd
CALF_SHARE = 0.55  # of the harvest, from 2002 on

# Assumed: the ends of a range in which every value is as likely.
RANGES = {
    "herders.all.responsiveness": (0.3, 2.0),
    "herders.all.substitution": (0.5, 1.5),
    "economy.cost_per_animal": (50.0, 145.0),  # about half the published 97.3 to either side
    "lichen.effect": (0.0, 0.3),
}
PREDATOR_SHARE = (0.3, 1.0)  # of the losses that crowding does not explain
MALE_SHARE = (0.1, 0.3)  # of the spring herd, where the table has no male harvest
ANIMALS_PER_HERDER = 435  # West Finnmark's mean herding unit
HERDERS = (3, 60)
HERD_SPREAD = 0.6
