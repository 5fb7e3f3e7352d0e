"""The tables of a scenario that describe the land, the animals and the weather.

Defaults are for western Finnmark, after Skonhoft, Johannesen and Olaussen (2017) and Johannesen,
Olaussen and Skonhoft (2019).
"""

from typing import Any, Self

from pydantic import Field, model_validator

from herders.abm.arrays.classes import CLASSES, Quantity
from herders.abm.parameters.measures import DENSITY
from herders.abm.parameters.per_class import Amounts, Exponents, Shares
from herders.inputs.settings.schema import KeyProblem, Settings, setting

SPECIES = ("lynx", "wolverine", "eagle")


class Spring(Settings):
    female: float = Field(29.0, ge=0, le=10_000)
    male: float = Field(17.0, ge=0, le=10_000)


class PastureSettings(Settings):
    area_km2: float = setting(2440.0, "Area of the pasture", "km²", ge=0.1, le=1e6)
    capacity: float = setting(
        100.0, "Density at which body condition is halved", DENSITY, assumed=True, ge=0.1, le=1e6
    )
    steepness: float = setting(
        3.0, "How sharply condition falls around the capacity", assumed=True, ge=0.1, le=20
    )
    initial_density: float | None = setting(
        70.0, "Density in the first summer; with 29 females to 17 males", DENSITY, ge=0, le=10_000
    )
    initial_spring: Spring | None = setting(
        None, "Adults in the first spring; in place of initial_density", DENSITY
    )
    collapse_density: float = setting(
        10.0, "A density below this counts as a collapse", DENSITY, assumed=True, ge=0, le=10_000
    )

    @model_validator(mode="before")
    @classmethod
    def _spring_replaces_the_default(cls, given: Any) -> Any:
        by_spring = isinstance(given, dict) and given.get("initial_spring") is not None
        return {"initial_density": None} | given if by_spring else given

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if (self.initial_density is None) == (self.initial_spring is None):
            raise KeyProblem("initial_spring", "give either this or initial_density, not both")
        return self

    @property
    def tens_of_km2(self) -> Quantity:
        """The area in the unit that densities and money are given per."""
        return self.area_km2 / 10


class Biology(Settings):
    female_share: float = setting(
        0.5, "Share of calves that are female", assumed=True, ge=0.01, le=0.99
    )
    max_fertility: float = setting(
        0.95, "Fertility on an empty pasture", "calves per female", gt=0, le=1
    )
    fertility_exponent: float = setting(0.4, "How strongly condition sets fertility", ge=0, le=10)
    max_weight: Amounts = setting(
        Amounts(calf=21, female=31, male=44), "Carcass weight on an empty pasture", "kg"
    )
    max_survival: Shares = setting(
        Shares(calf=1, female=1, male=1), "Winter survival on an empty pasture", assumed=True
    )
    survival_exponent: Exponents = setting(
        Exponents(calf=0.85, female=0.4, male=0.4), "How strongly condition sets winter survival"
    )
    max_male_slaughter: float = setting(
        0.7, "Highest share of males slaughtered, which leaves enough to breed", gt=0, le=1
    )


class Population(Settings):
    growth: float = setting(
        1.2, "Family groups next year for each one left after the hunt", gt=0, le=3
    )
    variation: float = setting(
        0.08, "How much that growth differs between years; its coefficient of variation", ge=0, le=3
    )
    ceiling: float | None = setting(
        None,
        "Room for territories; by default twice the usual number of family groups",
        "groups",
        assumed=True,
        ge=0,
        le=1e6,
    )
    prey_per_group: float | None = setting(
        None,
        "Summer reindeer that each family group needs, if it depends on them",
        "animals",
        gt=0,
        le=1e9,
    )


class Species(Settings):
    family_groups: float = setting(
        6.0, "Usual number; the managed level", "family groups", assumed=True, ge=0, le=1e5
    )
    reference_groups: float = setting(
        6.0, "Number that makes the usual kills", "groups", assumed=True, ge=0.001, le=1e5
    )
    share: Shares = setting(
        Shares(calf=0.285, female=0.47, male=0.47),
        "Part of the usual kills; relative to the other species, at the reference levels",
        assumed=True,
    )
    variation: float = setting(
        0.3, "Swings in their number; the coefficient of variation", assumed=True, ge=0, le=3
    )
    persistence: float = setting(
        0.5, "Likeness to last year's number; the log's correlation", assumed=True, ge=0, le=1
    )
    population: Population | None = setting(
        None, "They breed and can be hunted; the groups are then a stock, and do not wander"
    )


class Predators(Settings):
    rate: Shares = setting(
        Shares(calf=0.27, female=0.04, male=0.04), "Share of the winter's survivors that is killed"
    )
    pressure: float = setting(1.0, "Predators and their kills, times the usual level", ge=0, le=100)
    exposure_variation: float = setting(
        0.2, "How unevenly herds are hit; the coefficient of variation", assumed=True, ge=0, le=3
    )
    before_winter: bool = setting(False, "Predators take their share before the winter does")
    lynx: Species = Species()
    wolverine: Species = Species(family_groups=3, reference_groups=3)
    eagle: Species = Species(share=Shares(calf=0.43, female=0.06, male=0.06))

    @model_validator(mode="after")
    def _every_class_has_a_killer(self) -> Self:
        for name in CLASSES:
            if not any(getattr(getattr(self, species).share, name) for species in SPECIES):
                problem = f"no species has a share of the {name} kills; give one a share"
                raise KeyProblem(("lynx", "share", name), problem)
        return self


class LichenSettings(Settings):
    ceiling: float = setting(
        6400.0, "Lichen on an ungrazed pasture", "kg/ha", assumed=True, ge=1, le=1e5
    )
    regrowth: float = setting(
        0.04,
        "How fast the lichen changes; the share of the log gap to its steady state that closes",
        "per year",
        assumed=True,
        ge=1e-4,
        le=1,
    )
    halving_density: float = setting(
        14.0, "Winter animals that halve the lichen", DENSITY, assumed=True, ge=0.01, le=1e5
    )
    reference: float = setting(
        320.0, "Usual lichen; at which pasture.capacity holds", "kg/ha", assumed=True, ge=1, le=1e5
    )
    effect: float = setting(
        0.2,
        "How much the lichen matters to the herds; the elasticity of capacity to the stock",
        assumed=True,
        slider=(0, 0.5),
        ge=0,
        le=2,
    )
    initial: float | None = setting(
        None, "Lichen in the first summer; by default the usual", "kg/ha", ge=0.01, le=1e5
    )


class WeatherSettings(Settings):
    variation: float = setting(
        0.0,
        "How much summers differ; the standard deviation of the log-odds of condition",
        slider=(0, 1),
        ge=0,
        le=5,
    )
    persistence: float = setting(
        0.0, "How much a summer resembles the last; their correlation", ge=0, le=1
    )
    calving_variation: float = setting(
        0.0,
        "How much calving differs between years; the standard deviation of its log-odds",
        slider=(0, 1),
        ge=0,
        le=5,
    )
    winter_variation: float = setting(
        0.0,
        "How much winters differ; the coefficient of variation of the hazard of death",
        slider=(0, 1),
        ge=0,
        le=5,
    )
    shared: float = setting(
        0.3, "How alike a region's districts' weather is; the correlation of each shock", ge=0, le=1
    )
    icing_probability: float = setting(0.0, "Chance of an icing winter", "per year", ge=0, le=1)
    icing_severity: float = setting(
        1.5,
        "How hard an icing winter is; survival is as at this many times the density",
        assumed=True,
        ge=1,
        le=10,
    )


class Monitoring(Settings):
    count_error: float = setting(
        0.0,
        "Typical error in the reindeer count; its coefficient of variation",
        "share",
        ge=0,
        le=3,
    )
    count_bias: float = setting(0.0, "Share by which the reindeer count is too high", gt=-1, le=10)
    weight_error: float = setting(
        0.0, "Typical error in the mean calf weight; its standard deviation", "kg", ge=0, le=100
    )
    predator_error: float = setting(
        0.0,
        "Typical error in the count of predators; its coefficient of variation",
        "share",
        ge=0,
        le=3,
    )
    predator_bias: float = setting(
        0.0, "Share by which the count of family groups is too high", gt=-1, le=10
    )
