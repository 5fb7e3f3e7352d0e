"""Icing, and good and bad summers, calving seasons and winters, which all herders share.

Each rule leaves its quantity exactly as it was where its variation is 0.
"""

import numpy as np

from herders.abm.arrays.classes import TINY, ByClass, Quantity, around_one, persist, unwrapped
from herders.abm.nature.biology import DensityDependence
from herders.abm.nature.process import Process


class Icing(Process, name="icing"):
    """Ice locks the pasture: by chance, and for certain in the years that events name."""

    def winter(self, survival: ByClass, rule: DensityDependence, density: Quantity) -> ByClass:
        """It replaces the survival that is the mean over icing and ordinary winters."""
        chance = self.tables.weather.icing_probability
        iced = 1.0 if self.year in self.memory["years"] else chance
        if self.draws.stochastic and np.count_nonzero(iced):
            iced = 1.0 * (self.draws.uniform("icing", among="range")[0] < iced)
        self.memory["iced"] = iced
        return survival if iced is chance else rule.winter_survival(density, iced)

    def observed(self) -> dict[str, Quantity]:
        return {"icing": self.memory.get("iced", 0.0)}


class Weather(Process, name="weather"):
    """Three independent shocks. Without chance, every year is the usual one."""

    def begin(self) -> None:
        self.memory["anomaly"] = self._news("summer")

    def _news(self, season: str) -> Quantity:
        return unwrapped(self.draws.shock(f"{season} weather", self.tables.weather.shared))

    def _varies(self, variation: Quantity) -> bool:
        return self.draws.stochastic and bool(np.count_nonzero(variation))

    def summer(self, capacity: Quantity) -> Quantity:
        """The log-odds of condition are β·ln(K/X), so a shock to them is a factor on K."""
        weather = self.tables.weather
        anomaly = persist(self.memory["anomaly"], weather.persistence, self._news("summer"))
        self.memory["anomaly"] = anomaly
        if not self._varies(weather.variation):
            return capacity
        return capacity * np.exp(weather.variation * anomaly / self.tables.pasture.steepness)

    def calving(self, fertility: Quantity) -> Quantity:
        """A shock to the log-odds of calving."""
        if not self._varies(variation := self.tables.weather.calving_variation):
            return fertility
        odds = np.exp(variation * self._news("calving"))
        return np.minimum(fertility * odds / (1 + fertility * (odds - 1)), 1.0)

    def winter(self, survival: ByClass, rule: DensityDependence, density: Quantity) -> ByClass:
        """The hazard of death, −ln s, times a lognormal with mean 1."""
        if not self._varies(variation := self.tables.weather.winter_variation):
            return survival
        extra = around_one(self._news("winter"), variation) - 1
        return ByClass(*(s * np.exp(extra * np.log(np.maximum(s, TINY))) for s in survival))
