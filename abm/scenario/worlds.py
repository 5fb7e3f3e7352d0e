"""Which worlds a model steps, and the values that hold in them each year."""

from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from herders.abm.arrays.classes import Array, Quantity
from herders.abm.arrays.draws import Among, Draws
from herders.abm.nature.land import Place
from herders.abm.scenario.scenario import Scenario, settings_in
from herders.abm.scenario.stacking import stack, with_numbers
from herders.abm.scenario.uncertainty import Range
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import split_key


@dataclass(frozen=True)
class Worlds:
    """Every one of `replicates` at every one of `points`, point by point.

    The points may differ only in decimal numbers. `cooperative_females` gives, for each, the
    pasture's spring females at the cooperative optimum, which an agreement shares out by default.
    For a region, that is by district. `base` is the scenario that they are variants of, if any.
    """

    points: Sequence[Scenario]
    replicates: Sequence[int] = (0,)
    cooperative_females: Sequence[Any] | None = None
    base: Scenario | None = None
    names: tuple[str, str | None] | None = None  # a district's, and its range's
    assumed_for_all: Collection[str] = ()  # the uncertain keys that its region draws once

    def __len__(self) -> int:
        return len(self.points) * len(self.replicates)

    def district(self, name: str) -> "Worlds":
        """One district of these regions."""
        points: list[Any] = [point.pastures[name] for point in self.points]
        females = self.cooperative_females and [own[name] for own in self.cooperative_females]
        base, names = self.base and self.base.pastures[name], (name, points[0].range)
        return Worlds(points, self.replicates, females, base, names, self.points[0].uncertain)

    @property
    def point_of_world(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.points)), len(self.replicates))

    @property
    def replicate_of_world(self) -> np.ndarray:
        return np.tile(np.array(self.replicates, dtype=np.int64), len(self.points))

    @cached_property
    def drawn(self) -> dict[str, Array]:
        """Each uncertain key's values by world, which follow from the seed and the replicate."""
        return self._draw(self.points)

    def _draw(self, scenarios: Sequence[Scenario]) -> dict[str, Array]:
        """An accustomed price takes the place in its range that the market's takes in its own."""
        if not scenarios[0].uncertain:
            return {}
        point, drawn = self.point_of_world, {}
        draws = Draws(self.points[0].seed, self.replicate_of_world, district=self.names)
        joint = draws.uniform("doubt", among="region")[0]
        for key in scenarios[0].uncertain:
            values = [scenario.uncertain[key] for scenario in scenarios]
            if isinstance(values[0], Range):
                span = stack(values, point)
                like = key.replace("accustomed.", "economy.")
                own: Among = "range" if key.startswith("lichen.") else "district"
                for_all = key in self.assumed_for_all or like in self.assumed_for_all
                place = draws.uniform(f"doubt: {like}", among="region" if for_all else own)[0]
                drawn[key] = span.low + (span.high - span.low) * place
            else:
                drawn[key] = np.array(values)[point, (joint * len(values[0])).astype(int)]
        return drawn

    def stacked(self, scenarios: Sequence[Scenario]) -> Scenario:
        """One scenario for each point as one, with every world's own numbers."""
        drawn = self._draw(scenarios)
        if drawn and len(scenarios) > 1:  # a relative change leaves their lists unlike
            shared = {"uncertain": scenarios[0].uncertain}
            scenarios = [scenario.model_copy(update=shared) for scenario in scenarios]
        together = stack(scenarios, self.point_of_world)
        for key, values in drawn.items():
            together = with_numbers(together, split_key(key), values)
        return together


YARDSTICK = ("pasture.area_km2", "economy.discount_rate")


class Yardstick(NamedTuple):
    """What money is measured by, all through a run and in every variant: the base's first values.

    Otherwise a smaller pasture, or more patience, would pass for a gain.
    """

    tens_of_km2: Quantity
    discount_rate: Quantity


class Calendar:
    """The stacked scenario of each year, with events applied and only the policies in force."""

    def __init__(self, worlds: Worlds) -> None:
        self.worlds = worlds
        timelines = [point.timeline() for point in worlds.points]
        phases = {
            year: worlds.stacked([timeline[year] for timeline in timelines])
            for year in timelines[0]
        }
        policies = [policy for phase in phases.values() for policy in phase.policy.values()]
        turns = {year for policy in policies for year in (policy.from_year, policy.until_year)}
        self.turns = sorted({*phases, *(year for year in turns if year)})
        self._stated = [settings_in(phases, year) for year in self.turns]
        self._settings = [stated.on_its_land() for stated in self._stated]
        self.needs_surveys = any(
            type(policy).needs_surveys(policy, phase)
            for phase in phases.values()
            for policy in (*phase.policy.values(), *phase.accustomed.policy.values())
        )
        self.icing_years = worlds.points[0].icing_years
        self.start = phases[0]  # before any event, and whatever the policies do to the land
        base = worlds.base and worlds.stacked([worlds.base.timeline()[0]] * len(worlds.points))
        first = base or self.start
        self.yardstick = Yardstick(first.pasture.tens_of_km2, first.economy.discount_rate)

    def take_places(self, places: Mapping[int, Place], icing_years: set[int]) -> None:
        """Make it a district's, with its place from each year on, and its range's ice."""
        self._stated = [self.stated(y).model_copy(update={"place": places[y]}) for y in places]
        self._settings = [stated.on_its_land() for stated in self._stated]
        self.turns, self.icing_years = list(places), icing_years

    def stated(self, year: int) -> Scenario:
        """That year's values, before lost land and feed are worked into them."""
        return self._stated[bisect_right(self.turns, year) - 1]

    def settings(self, year: int) -> Scenario:
        """The same object for as long as nothing changes."""
        return self._settings[bisect_right(self.turns, year) - 1]

    def accustomed(self, year: int) -> Scenario:
        """That year's settings, with the prices and policies that herders are accustomed to."""
        stated = self.stated(year)
        economy = stated.accustomed.economy(stated.economy, self.start.economy)
        usual = {"economy": economy, "policy": stated.accustomed.policy}
        return stated.model_copy(update=usual).on_its_land()

    def quota(self, year: int) -> Quantity | None:
        """Each herder's quota of spring females, or None while there is no agreement."""
        settings = self.settings(year)
        if settings.agreement is None:
            return None
        if settings.agreement.quota is not None:
            return settings.agreement.quota
        if self.worlds.cooperative_females is None:
            raise InputError("agreement.quota: not set; set it, or use herders.build_model")
        females = np.array(self.worlds.cooperative_females)[self.worlds.point_of_world]
        return females / settings.herder_count
