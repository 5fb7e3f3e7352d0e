"""A region as the controls see it: one district by its name, or "" for the whole scenario."""

from collections.abc import Iterable, Mapping
from typing import Any

from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds
from herders.analysis.theory.statics import for_good
from herders.experiments.reports.units import Units
from herders.inputs.settings.keys import join_key


def part(scenario: Scenario, district: str) -> Scenario:
    return scenario.pastures[district] if district else scenario


def shared(scenario: Scenario) -> Scenario:
    return scenario.shared if isinstance(scenario, Region) else scenario


def addressed(layer: Mapping[str, Any], district: str) -> dict[str, Any]:
    """The same changes, for that district alone."""
    own = f"{join_key(('districts', district))}." if district else ""
    return {own + key: value for key, value in layer.items()}


def in_year(scenario: Scenario, year: int) -> Scenario:
    """That year's values, with the policies then in force left in force, in each district too."""
    settings = for_good(shared(scenario).in_year(year))
    if not isinstance(scenario, Region):
        return settings
    districts = {name: in_year(own, year) for name, own in scenario.districts.items()}
    return scenario.model_copy(update=vars(settings) | {"districts": districts})


def _members(scenario: Scenario) -> Iterable[Scenario]:
    return (scenario.members if isinstance(scenario, Region) else scenario.pastures).values()


def first_count(scenario: Scenario) -> float:
    return sum(starting_herds(own).sum() for own in _members(scenario))


def largest(scenario: Scenario) -> Scenario:
    """The district with the most animals. A calibrated region's shared values are not fitted."""
    return max(_members(scenario), key=first_count)


def units_of(scenario: Scenario) -> Units:
    stated = {"first_year": scenario.first_year, "uncertain": scenario.uncertain}
    return Units.of(stated | {"pasture": {"area_km2": scenario.area_km2}})


def is_real(scenario: Scenario) -> bool:
    return units_of(scenario).tens_of_km2 is not None
