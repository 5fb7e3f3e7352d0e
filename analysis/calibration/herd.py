"""A district's herd in a year without chance, under many candidate pastures at once.

The rules are the engine's. Arrays are by (candidate, year), in animals per 10 km².
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from herders.abm.arrays.classes import Array, ByClass, Quantity
from herders.abm.nature.biology import DensityDependence, VitalRates
from herders.abm.nature.expected import expected_year, surviving
from herders.abm.parameters.nature import Biology
from herders.analysis.calibration.given import Given

MOST_SLAUGHTERED = 0.95  # of a class, where a count is too low for the harvest that followed
_CAPACITIES = (0.1, 10_000)  # those that a scenario takes
_MALE_SHARES = (0.05, 0.55)
_FEWEST_FEMALES = 0.1  # of the adults slaughtered


@dataclass(frozen=True)
class Summer:
    """The herd after calving, and how it fares."""

    given: Given
    herd: ByClass
    vital: VitalRates
    rule: DensityDependence

    @property
    def biology(self) -> Biology:
        return self.given.known.biology

    def in_winter(self, icing: bool) -> "Summer":
        """Before a winter that is known to be an icing one, or not."""
        survival = self.rule.winter_survival(self.vital.density, icing)
        return replace(self, vital=replace(self.vital, survival=survival))

    def other_losses(self, loss: Quantity | ByClass) -> ByClass:
        """The shares lost for other causes than crowding, at `loss` times Finnmark's predation.

        Shares by class stand as they are.
        """
        return loss if isinstance(loss, ByClass) else self.given.all_losses(loss)

    def next_count(self, harvest: Quantity, calf_share: Quantity, loss: Quantity) -> Array:
        females, males = self.next_spring(harvest, calf_share, loss)
        return np.asarray(females + males)

    def next_spring(
        self, harvest: Quantity, calf_share: Quantity, loss: Quantity
    ) -> tuple[Quantity, Quantity]:
        """Females and males. Adults of both sexes fare alike, so they are slaughtered alike."""
        calves = np.minimum(harvest * calf_share, MOST_SLAUGHTERED * self.herd.calf)
        adults = np.minimum(
            (harvest - calves) / (self.herd.female + self.herd.male), MOST_SLAUGHTERED
        )
        return expected_year(
            self.herd,
            ByClass(calves / self.herd.calf, adults, adults),
            self.vital.survival,
            self.other_losses(loss),
            female_share=self.biology.female_share,
        ).next_spring

    def steady_rates(self, calf_share: Quantity, loss: Quantity) -> ByClass:
        """The rates that hold both sexes steady, with as near `calf_share` of calves as can be."""
        herd, share = self.herd, self.biology.female_share
        left = surviving(self.vital.survival, self.other_losses(loss))
        # Each recruit kept lets `replaced` adults go, once the adults' losses are made good.
        replaced = share / left.female + (1 - share) / left.male
        lost = herd.female * (1 / left.female - 1) + herd.male * (1 / left.male - 1)
        recruits = (1 - calf_share) * herd.calf + calf_share * lost
        recruits = recruits / ((1 - calf_share) / left.calf + calf_share * replaced)
        recruits = np.maximum(recruits, herd.female * (1 - left.female) / share)
        kept = ByClass(recruits, herd.female - share * recruits, herd.male - (1 - share) * recruits)
        rates = (1 - k / (s * x) for k, s, x in zip(kept, left, herd, strict=True))
        most = (MOST_SLAUGHTERED, MOST_SLAUGHTERED, self.biology.max_male_slaughter)
        return ByClass(*(np.clip(rate, 0, top) for rate, top in zip(rates, most, strict=True)))

    def male_share(self, adult_rate: float, males_among: float | None, loss: Quantity) -> Array:
        """The males' share of a steady herd, from their share among the adults slaughtered.

        Both sexes get as many recruits, so the one that is slaughtered more has fewer to lose.
        Where that share is unknown, this is the least that lets some females be slaughtered.
        It is never less than the highest male slaughter rate leaves.
        """
        left = surviving(self.vital.survival, self.other_losses(loss)).female
        males = 1 - _FEWEST_FEMALES if males_among is None else males_among
        gap = adult_rate * (2 * males - 1) / np.maximum(1 / left - 1, 1e-6)
        young = (1 - self.biology.female_share) * (1 - left * (1 - adult_rate))
        fewest = young / (1 - left * (1 - self.biology.max_male_slaughter))
        return np.clip(np.maximum((1 - gap) / 2, fewest), *_MALE_SHARES)


@dataclass(frozen=True)
class Candidates:
    """Pastures and sex ratios, each by (candidate, 1)."""

    given: Given
    capacity: Array
    steepness: Array
    male_share: Array

    @classmethod
    def at(
        cls, given: Given, count: float, odds: Array, steepness: Array, male_share: Array
    ) -> "Candidates":
        """Those on which a spring herd of `count` has these `odds` of condition.

        A steepness or a capacity that is given holds for all of them.
        """
        steepness = given.value("pasture.steepness", steepness)
        rule = DensityDependence(odds, 1.0, given.known.biology, given.known.weather)
        density = count * (1 + (1 - male_share) * rule.fertility(1.0))
        land = given.land_factor("pasture.capacity")
        capacity = np.clip(density * odds ** (1 / steepness) / land, *_CAPACITIES)
        return cls(given, land * given.value("pasture.capacity", capacity), steepness, male_share)

    def summer(self, count: Array, condition: Quantity = 0.0, calving: Quantity = 0.0) -> Summer:
        """From a spring herd, in a year that shifts the log-odds of condition and of fertility."""
        capacity = self.capacity * np.exp(condition / self.steepness)
        males = count * self.male_share
        arrays = np.broadcast_arrays(capacity, self.steepness, count - males, males)
        flat = [np.array(array).ravel() for array in arrays]
        tables = self.given.known.biology, self.given.felt.weather
        density = DensityDependence(flat[0], flat[1], *tables).summer_density(flat[2], flat[3])
        rule = DensityDependence(capacity, self.steepness, *tables)
        vital = rule.vital_rates(density.reshape(arrays[0].shape))
        calves = arrays[2] * expit(logit(vital.fertility) + calving)
        return Summer(self.given, ByClass(calves, arrays[2], arrays[3]), vital, rule)
