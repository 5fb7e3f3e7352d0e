"""The Mesa model of a region. It steps a `PastureModel` for each district, and owns the ranges."""

from collections.abc import Mapping, Sequence
from typing import Any

import mesa
import numpy as np

from herders.abm.arrays.classes import Array, ratio
from herders.abm.history import History, YearCollector
from herders.abm.model import PastureModel, step_on
from herders.abm.nature.lichen import next_log_stock
from herders.abm.parameters.nature import SPECIES
from herders.abm.scenario.places import cap_shares, places
from herders.abm.scenario.region import Region
from herders.abm.scenario.stacking import stack
from herders.abm.scenario.worlds import Calendar, Worlds, Yardstick
from herders.inputs.errors import HerdersError

# The series that are sums over a pasture. Of the rest, a region has the mean by area.
_TOTALS = {
    *("area", "herd", "slaughtered", "died", "killed", "revenue", "cost", "transfers", "fines"),
    *("cap", *SPECIES, *(f"{species}_shot" for species in SPECIES)),
}


class RegionModel(mesa.Model):
    """Districts, each with its own herders and predators. Build one with `herders.build_model`.

    `districts` holds their models, and `history` the totals of those that are not neighbours.
    """

    def __init__(self, worlds: Worlds, *, collect: bool = False, per_herder: bool = False) -> None:
        region = worlds.points[0]
        assert isinstance(region, Region)
        super().__init__(rng=region.seed)
        self.year, self.worlds = 0, len(worlds)
        self.districts = {
            name: PastureModel(calendar.worlds, per_herder=per_herder, calendar=calendar)
            for name, calendar in _calendars(region, worlds).items()
        }
        self.members = {name: self.districts[name] for name in region.members}
        on_ranges = ([self.districts[name] for name in names] for names in region.grazers)
        self.ranges = [SharedRange(own) for own in on_ranges if own[1:] and own[0].settings.lichen]
        self.history = RegionHistory(worlds, {n: own.history for n, own in self.members.items()})
        self.datacollector = YearCollector(self.history) if collect else None

    def step(self) -> None:
        self.year += 1
        for name, district in self.districts.items():
            try:
                district.step()
            except HerdersError as error:
                raise HerdersError(f"district {name}: {error}") from error
        for winter_range in self.ranges:
            winter_range.regrow()
        self.running = district.running
        if self.history.keep_up([*self.members.values()]) and self.datacollector is not None:
            self.datacollector.collect(self)

    def terminal_values(self) -> Array:
        """As `PastureModel.terminal_values`. Each member's own are then in `afterwards`."""
        values = dict(zip(self.districts, step_on(self, [*self.districts.values()]), strict=True))
        self.afterwards = {name: values[name] for name in self.members}
        areas = {name: own.history.yardstick.tens_of_km2 for name, own in self.members.items()}
        return ratio(sum(values[name] * areas[name] for name in areas), sum(areas.values()))


class SharedRange:
    """One lichen stock, which all its districts wear and all see.

    Each one's halving density is already that of its own animals on the whole range.
    """

    def __init__(self, districts: Sequence[PastureModel]) -> None:
        self.districts = districts
        self.log_stock = districts[0].pasture.memories["lichen"]["log stock"]

    def regrow(self) -> None:
        lichens: list[Any] = [district.settings.lichen for district in self.districts]
        spared = sum(
            district.winter_density() * (lichens[0].halving_density / lichen.halving_density)
            for district, lichen in zip(self.districts, lichens, strict=True)
        )
        self.log_stock = next_log_stock(lichens[0], self.log_stock, spared)
        for district in self.districts:
            district.pasture.memories["lichen"]["log stock"] = self.log_stock


def _calendars(region: Region, worlds: Worlds) -> dict[str, Calendar]:
    """Each district's values by year, in its place among the others."""
    points: Sequence[Any] = worlds.points
    shared = Calendar(Worlds([point.shared for point in points], worlds.replicates))
    calendars = {name: Calendar(worlds.district(name)) for name in region.districts}
    ranges = stack([point.ranges for point in points], worlds.point_of_world)
    shares = cap_shares(region, {name: own.start for name, own in calendars.items()}, len(worlds))
    by_year = {}
    for year in sorted({year for own in (shared, *calendars.values()) for year in own.turns}):
        now = {name: own.stated(year) for name, own in calendars.items()}
        by_year[year] = places(region, ranges, shared.stated(year), now, shares)
    for names in region.grazers:
        iced = {year for name in names for year in calendars[name].icing_years}
        for name in names:
            calendars[name].take_places({year: own[name] for year, own in by_year.items()}, iced)
    return calendars


class RegionHistory(History):
    """The districts' histories as one pasture's. Their herders follow one another."""

    def __init__(self, worlds: Worlds, districts: Mapping[str, History]) -> None:
        self.districts, self._each = districts, [*districts.values()]
        area = sum(own.yardstick.tens_of_km2 for own in self._each)
        self.worlds, self.yardstick = worlds, Yardstick(area, self._each[0].yardstick.discount_rate)
        self.years, self.collapsed = 0, np.zeros(len(worlds), dtype=bool)
        self.first_herds = np.concatenate([own.first_herds for own in self._each])

    def keep_up(self, models: Sequence[PastureModel]) -> bool:
        """Note the year, unless the districts have stopped recording."""
        if self.years == self._each[0].years:
            return False
        pastures = [model.settings.pasture for model in models]
        spare = sum(
            (own.latest("density") - pasture.collapse_density) * pasture.area_km2
            for own, pasture in zip(self._each, pastures, strict=True)
        )
        self.years, self.collapsed = self.years + 1, self.collapsed | (spare < 0)
        return True

    def __getattr__(self, name: str) -> Any:
        """What each district keeps of its herders, put together when it is asked for."""
        if name not in ("_ledger", "long_run_animals", "income_swings"):
            raise AttributeError(name)
        each = [getattr(own, name) for own in self._each]
        return sum(each) if name == "income_swings" else np.concatenate(each, axis=-2)

    @property
    def observed(self) -> list[str]:
        return list({name: None for own in self._each for name in own.observed})

    def series(self, after: int, some: slice) -> dict[str, Array]:
        each = [own.series(after, some) for own in self._each]
        herders = [len(own.first_herds) + 0 * each[0]["area"] for own in self._each]
        found: dict[str, Any] = {"discount": each[0]["discount"]}
        for name in {name: None for own in each for name in own}.keys() - {"discount", "groups"}:
            having = [(own, count) for own, count in zip(each, herders, strict=True) if name in own]
            if name in _TOTALS:
                found[name] = sum(own[name] for own, _ in having)
                continue
            by = "herd" if name == "weight" else "area"
            weights = [count if name == "keepers" else own[by] + 1e-30 for own, count in having]
            parts = (own[name] * weight for (own, _), weight in zip(having, weights, strict=True))
            found[name] = ratio(sum(parts), sum(weights))
        if len(groups := self.worlds.points[0].groups) > 1:
            found["groups"] = np.zeros(
                (len(each[0]["area"]), len(groups), each[0]["area"].shape[1])
            )
            for history, own in zip(self._each, each, strict=True):
                rows = [groups.index(name) for name in history.worlds.points[0].groups]
                found["groups"][:, rows] += own.get(
                    "groups", (own["density"] * own["area"])[:, None]
                )
        return found

    def herder_columns(self) -> dict[str, Array]:
        each = [own.herder_columns() for own in self._each]
        return {name: np.concatenate([own[name] for own in each], axis=1) for name in each[0]}
