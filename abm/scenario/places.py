"""Each district's place in its region in one year, for the engine and for theory alike."""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from herders.abm.arrays.classes import Quantity, ratio, unwrapped
from herders.abm.nature.land import Place
from herders.abm.policies.base import cap_in_animals
from herders.abm.scenario.region import Region, WinterRange
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds


def cap_shares(
    region: Region, starts: Mapping[str, Scenario], worlds: int = 1
) -> dict[str, Quantity]:
    """Each member's share of the region's first count."""
    counts = {}
    for name in sorted(region.members):
        females, males = starting_herds(starts[name], worlds=worlds)
        counts[name] = unwrapped(np.add.accumulate(females + males)[-1])
    whole = sum(counts.values())
    return {name: ratio(count, whole) for name, count in counts.items()}


def places(
    region: Region,
    ranges: Mapping[str, WinterRange],
    shared: Scenario,
    districts: Mapping[str, Scenario],
    shares: Mapping[str, Quantity],
) -> dict[str, Place]:
    """From the values in force that year. `region` gives only who grazes where."""
    caps = {name: cap_in_animals(policy) for name, policy in shared.policy.items()}
    found: dict[str, Place] = {}
    for names in region.grazers:
        areas = {name: districts[name].pasture.area_km2 for name in names}
        stated = ranges.get(region.districts[names[0]].range or "")
        area = sum(areas.values()) if stated is None or stated.area_km2 is None else stated.area_km2
        lost = (land.winter_lost for name in names for land in districts[name].lands)
        most = reduce(np.maximum, lost, 0.0)
        found |= {name: Place(area / areas[name], most, caps, shares.get(name)) for name in names}
    return found
