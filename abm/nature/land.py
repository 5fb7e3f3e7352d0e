"""Lost land and bought feed, as the changes in the plain tables that they come to.

With s and w the shares of summer and winter land lost, q the share of winter food bought in, and
σ the lichen's effect:

    capacity = K·(1 − s)^(1 − σ)·((1 − w)/(1 − q))^σ        halving = halving·(1 − w)/(1 − q)

The nominal area stays, so densities and money per 10 km² keep their meaning. Herders and theory
both read the changed tables, and so need no rule of their own.
"""

from typing import Any, NamedTuple

import numpy as np

from herders.abm.arrays.classes import Quantity
from herders.abm.parameters.economy import FeedingEconomy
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
