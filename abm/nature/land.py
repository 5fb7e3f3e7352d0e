"""Lost land and bought feed, as the changes in the plain tables that they come to.

With s and w the shares of summer and winter land lost, q the share of winter food bought in, and
σ the lichen's effect:

    capacity = K·(1 − s)^(1 − σ)·((1 − w)/(1 − q))^σ        halving = halving·(1 − w)/(1 − q)

The nominal area stays, so densities and money per 10 km² keep their meaning. Herders and theory
both read the changed tables, and so need no rule of their own.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from herders.abm.arrays.classes import ByClass, Quantity
from herders.abm.parameters.economy import FeedingEconomy
from herders.abm.parameters.nature import LichenSettings
from herders.abm.parameters.tables import Parameters


class Land(NamedTuple):
    """What policies do to the pasture."""

    summer_lost: Quantity = 0.0
    winter_lost: Quantity = 0.0
    fed: Quantity = 0.0
    fed_on_ice: Quantity = 0.0
    feed_price: Quantity = 0.0  # NOK for one animal's whole winter

    def along_with(self, other: "Land") -> "Land":
        """The larger of each holds."""
        return Land(*map(np.maximum, self, other))

    def tables(self, stated: Parameters) -> dict[str, Any]:
        """The tables that differ from the `stated` ones."""
        pasture, lichen, weather = stated.pasture, stated.lichen, stated.weather
        effect = lichen.effect if lichen else 0.0
        winter_food = (1 - self.winter_lost) / (1 - self.fed)
        left = np.exp((1 - effect) * np.log(1 - self.summer_lost) + effect * np.log(winter_food))
        severity = weather.icing_severity - (weather.icing_severity - 1) * self.fed_on_ice
        changed: dict[str, Any] = {
            "pasture": pasture.model_copy(update={"capacity": pasture.capacity * left}),
            "weather": weather.model_copy(update={"icing_severity": severity}),
            "lichen": lichen
            and lichen.model_copy(update={"halving_density": lichen.halving_density * winter_food}),
        }
        if np.count_nonzero(self.feed_price):
            changed["economy"] = FeedingEconomy.model_construct(
                **vars(stated.economy),
                usual_feed=self.feed_price * self.fed,
                extra_feed_on_ice=self.feed_price * np.maximum(self.fed_on_ice - self.fed, 0.0),
            )
        return changed


class Place(NamedTuple):
    """What its region makes of a district, in one year.

    With A its area and B its range's, its own animals halve the lichen at halving·B/A.
    """

    range_per_own: Quantity  # B/A
    winter_lost: Quantity  # the most that any district on the range states
    caps: Mapping[str, Quantity]  # policy → the animals that it allows the whole region
    share: Quantity | None  # of those, which is None for a neighbour
    # Theory solves one district at a time, and only it is told of the others:
    worn: float = 0.0  # what they take off the steady log stock
    harm_to_others: float = 0.0  # NOK for each animal spared, as far as the district bears it
    near: ByClass | None = None  # slaughter rates that were right for a place much like this

    def lichen(self, stated: LichenSettings) -> LichenSettings:
        halving = stated.halving_density * self.range_per_own
        ceiling = stated.ceiling * np.exp(-self.worn)
        return stated.model_copy(update={"halving_density": halving, "ceiling": ceiling})
