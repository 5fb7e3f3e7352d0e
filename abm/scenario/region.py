"""A region: districts with summer land of their own, of which several may share a winter range.

In memory each district is a whole scenario, and every change is made in each. In a file it is a
layer over the scenario that all share.
"""

import logging
from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import numpy as np
from pydantic import Field, SkipValidation

from herders.abm.nature.land import Land, Place
from herders.abm.parameters.nature import LichenSettings
from herders.abm.policies.base import Policy, cap_in_animals
from herders.abm.scenario.layers import misspelt
from herders.abm.scenario.routing import (
    Words,
    difference,
    layer_between,
    mentioned,
    routed,
    words_of,
)
from herders.abm.scenario.scenario import REGIONAL, Scenario
from herders.abm.scenario.stacking import value_at
from herders.inputs.errors import InputError, suggest
from herders.inputs.settings.keys import TIMES, KeyPath, dotted, join_key, split_key
from herders.inputs.settings.schema import Settings, check, setting

MAX_DISTRICTS = MAX_RANGES = 200
MAX_HERDERS = 20_000

# What holds for all districts alike, neighbours too.
_ALIKE = "years first_year replicates seed stochastic sampler economy.discount_rate".split()  # noqa: SIM905
INHERITS = "inherits"  # false in a district that no layer could make, and that is written in full
AREA_IS_NO_LOSS = (
    "A winter range's area sets only how hard its lichen is grazed, so this is not the cost of "
    "lost land. For that, use policy.land_loss.winter."
)

log = logging.getLogger("herders")


class Membership(Settings):
    """The keys that a district has beside a scenario's."""

    range: str | None = setting(None, "The winter range that it shares; by default one of its own")
    neighbour: bool = setting(
        False, "It grazes its range, but is outside the region's caps, variants and totals"
    )


class District(Membership, Scenario):
    """While it is run or solved, it has a `place` among the others."""

    place: SkipValidation[Place | None] = Field(None, exclude=True)

    def on_its_land(self, others: Land | None = None) -> Scenario:
        if (place := self.place) is None:
            return super().on_its_land()
        policies = {name: _own_part(name, policy, place) for name, policy in self.policy.items()}
        lichen = self.lichen and place.lichen(self.lichen)
        placed = self.model_copy(update={"policy": policies, "lichen": lichen})
        return Scenario.on_its_land(placed, Land(winter_lost=place.winter_lost))


def _own_part(name: str, policy: Policy, place: Place) -> Policy:
    """The district's part of a cap that is the region's."""
    if (animals := cap_in_animals(policy)) is None:
        return policy
    if place.share is None:
        return Policy()
    regional = animals == place.caps.get(name)
    part = animals * np.where(regional, place.share, 1.0)
    return policy.model_copy(update={type(policy).traits.in_animals: part})


class WinterRange(LichenSettings):
    """Its lichen's keys are those that its districts have."""

    area_km2: float | None = setting(
        None, "Area of the range; by default the sum of its districts'", "km²", ge=0.1, le=1e7
    )


class Region(Scenario):
    """Its own tables are the shared scenario's, which no model runs."""

    ranges: dict[str, WinterRange] = Field({}, exclude=True)
    districts: dict[str, District] = Field({}, exclude=True)
    spares_neighbours: bool = Field(False, exclude=True)

    @classmethod
    def of(
        cls,
        shared: Scenario,
        districts: Mapping[str, tuple[Scenario, Membership]],
        ranges: Mapping[str, Any],
    ) -> "Region":
        """From whole scenarios. `ranges` are the changes that add the ranges that they name."""
        whole = {
            name: District.model_construct(**_tables(own), **vars(membership))
            for name, (own, membership) in districts.items()
        }
        return cls.model_construct(**_tables(shared), districts=whole).changed(ranges)

    @property
    def shared(self) -> Scenario:
        return Scenario.model_construct(**_tables(self))

    @property
    def pastures(self) -> Mapping[str, Scenario]:
        return self.districts

    @property
    def members(self) -> dict[str, District]:
        """The districts that are not neighbours."""
        return {name: own for name, own in self.districts.items() if not own.neighbour}

    @property
    def grazers(self) -> list[list[str]]:
        """The districts on each range, in an order that the file's does not change."""
        names = sorted(self.districts)
        shared = [[n for n in names if self.districts[n].range == one] for one in self.ranges]
        return shared + [[name] for name in names if self.districts[name].range is None]

    @property
    def herder_count(self) -> int:
        return sum(district.herder_count for district in self.districts.values())

    @property
    def area_km2(self) -> float:
        return sum(own.pasture.area_km2 for own in self.members.values())

    @property
    def groups(self) -> list[str]:
        return list({name: None for own in self.members.values() for name in own.herders})

    def timeline(self) -> dict[int, Scenario]:
        return self.shared.timeline()

    def for_variants(self) -> Self:
        return self.model_copy(update={"spares_neighbours": True})

    def accustomed_to(self, base: Scenario) -> Self:
        self.require_districts_of(base)
        assert isinstance(base, Region)
        districts = {n: own.accustomed_to(base.districts[n]) for n, own in self.districts.items()}
        shared = _tables(self.shared.accustomed_to(base.shared))
        return self.model_copy(update=shared | {"districts": districts, "spares_neighbours": False})

    def require_districts_of(self, base: Scenario) -> None:
        theirs = (base.districts.keys(), [*base.members]) if isinstance(base, Region) else ()
        for name in (name for name in self.districts if theirs and name not in theirs[0]):
            key, fix = join_key(("districts", name)), suggest(name, base.pastures)
            raise InputError(f"{key}: the base has no such district; {fix}")
        if (self.districts.keys(), [*self.members]) != theirs:
            raise InputError(
                "a variant must have the base's districts and neighbours, or their totals cannot "
                "be compared; change those in the scenario, or with --set"
            )

    def table(self) -> dict[str, Any]:
        return self.shared.table() | self.layers()

    def layers(self) -> dict[str, Any]:
        shared = District.model_construct(**_tables(self))
        usual = (self.lichen or LichenSettings()).table()
        ranges = {name: difference(usual, own.table()) for name, own in self.ranges.items()}
        districts = {}
        for name, own in self.districts.items():
            on_range = routed(words_of({"ranges": ranges}), partial(_on_range, own.range))
            layer = layer_between(shared.changed(on_range), own)
            districts[name] = {INHERITS: False} | own.table() if layer is None else layer
            districts[name] = ({"range": own.range} if own.range else {}) | districts[name]
        return {"ranges": ranges, "districts": districts}

    def changed(self, changes: Mapping[str, Any], source: str = "") -> Self:
        """A top-level key reaches every district, then a range's keys, and then her own."""
        if not (words := words_of(changes)):
            return self
        where = f"{source}: " if source else ""
        for_all = routed(words, _for_all, top=True)
        shared = self.shared.changed(for_all, source)
        before = {}
        for name, own in self.districts.items():
            spared = own.neighbour and self.spares_neighbours
            layer = routed(words, _for_neighbours) if spared else for_all
            before[name] = own.changed(layer, where + join_key(("districts", name)))
        stated = {table: self._named(table, words, where) for table in REGIONAL}
        _require_known(mentioned(words), stated, where)
        districts = {
            name: _district(name, before, shared, words, [*stated["ranges"]], where)
            for name in stated["districts"]
        }
        ranges = {
            name: self._range(name, districts, words, where)
            for name in stated["ranges"]
            if name not in self.ranges or any(own.range == name for own in districts.values())
        }
        parts = {"districts": districts, "ranges": ranges}
        return self.model_copy(update=_tables(shared) | parts)._checked(where)

    def _named(self, table: str, words: Words, where: str) -> dict[str, None]:
        """The districts, or the ranges, that there are once `words` have added and removed some."""
        old, names = getattr(self, table), dict.fromkeys(getattr(self, table))
        for path, value in (word for word in words if word[0][0] == table):
            if len(path) < 3 and value != {} and not (path[1:] and value is False):
                raise InputError(f"{where}{join_key(path)}: must be a table of keys")
            if len(path) == 2 and value is False:
                _require_known([(path, value)], {table: names}, where)
                del names[path[1]]
            elif table == "ranges" and path[2:3] == ("policy",):
                key = join_key(("districts", "NAME", *path[2:]))
                raise InputError(f"{where}{join_key(path)}: a range has no policies; use {key}")
            elif path[1:] and path[1] not in names:
                given = (table, path[1], "range") in (word[0] for word in words)
                if not given and (meant := misspelt(path[1], old)):
                    fix = " To add a district of that name, give its range" * (table != "ranges")
                    key = join_key(path[:2])
                    raise InputError(f"{where}{key}: there is none; did you mean '{meant}'?{fix}")
                names[path[1]] = None
            if len(names) > (most := MAX_RANGES if table == "ranges" else MAX_DISTRICTS):
                raise InputError(f"{where}{table}: more than the limit of {most}; merge some")
        return names

    def _range(
        self, name: str, districts: Mapping[str, District], words: Words, where: str
    ) -> WinterRange:
        where += join_key(key := ("ranges", name))
        grazers = [own for own in districts.values() if own.range == name]
        if not grazers:
            raise InputError(f'{where}: no district grazes it; give one range = "{name}"')
        area = self.ranges[name].area_km2 if name in self.ranges else None
        for path, value in words:
            if path == (*key, "area_km2"):
                area = value
            elif path == (*key, "area_km2", TIMES):
                whole = area or sum(own.pasture.area_km2 for own in grazers)
                area = whole * value if type(value) in (int, float) else value
        lichen = grazers[0].lichen or LichenSettings()
        return check(WinterRange, vars(lichen) | {"area_km2": area}, where)

    def _checked(self, where: str) -> Self:
        if not self.members:
            raise InputError(f"{where}districts: add one that is not a neighbour")
        if self.herder_count > MAX_HERDERS:
            problem = f"{self.herder_count:,} herders are past the limit of {MAX_HERDERS:,}"
            raise InputError(f"{where}districts: {problem}; use fewer")
        for name, own in self.districts.items():
            for key in (key for key in _ALIKE if _stated(own, key) != _stated(self, key)):
                raise InputError(
                    f"{where}{join_key(('districts', name))}.{key}: must be the same in all "
                    f"districts; set {key} at the top, for the whole region"
                )
        for first, *others in self.grazers:
            one = self.districts[first]
            fix = f"set it for both, in [{join_key(('ranges', one.range or ''))}]"
            for name in others:
                ours, theirs = _lichen_by_year(one), _lichen_by_year(self.districts[name])
                for at in (at for at in ours | theirs if ours.get(at) != theirs.get(at)):
                    raise InputError(
                        f"{where}{at[1]}: differs between the districts {first} and {name}, which "
                        f"share one lichen; {fix}"
                    )
        return self


def from_table(table: Mapping[str, Any]) -> Scenario:
    """The scenario or the region whose `table()` this is."""
    shared = check(Scenario, {key: own for key, own in table.items() if key not in REGIONAL})
    return shared.changed({key: table[key] for key in REGIONAL if key in table})


def one_pasture(scenario: Scenario, taker: str) -> Scenario:
    """`scenario`, unless it is a region, which `taker` cannot take."""
    if isinstance(scenario, Region):
        raise InputError(
            f"{taker} takes one pasture, and this scenario is a region of districts; use run, "
            "equilibrium, compare, tune, sweep or sensitivity, or a scenario without [districts]"
        )
    return scenario


def _tables(scenario: Scenario) -> dict[str, Any]:
    return {name: getattr(scenario, name) for name in Scenario.model_fields}


def _for_all(path: KeyPath) -> KeyPath | None:
    return None if path[0] in REGIONAL else path


def _for_neighbours(path: KeyPath) -> KeyPath | None:
    """A variant reaches them only where they cannot differ from the rest."""
    alike = any(path[: len(key)] == key for key in map(split_key, (*_ALIKE, "lichen")))
    return path if alike else None


def _on_range(name: str | None, path: KeyPath) -> KeyPath | None:
    ours = path[:2] == ("ranges", name) and path[2:3] not in ((), ("area_km2",))
    return ("lichen", *path[2:]) if ours else None


def _in_district(name: str, path: KeyPath) -> KeyPath | None:
    return path[2:] if path[:2] == ("districts", name) else None


def _require_known(words: Words, names: Mapping[str, Mapping[str, None]], where: str) -> None:
    """Refuse a word of [uncertain] or of an event that would reach no district."""
    for path, _ in (word for word in words if word[0][0] in names):
        if path[1:] and path[1] not in names[path[0]]:
            problem = f"there is none; {suggest(path[1], names[path[0]])}"
            raise InputError(f"{where}{join_key(path[:2])}: {problem}")
        settled = len(names) > 1 and path[2:3] in ((), ("area_km2",), ("range",), ("neighbour",))
        if settled:
            raise InputError(
                f"{where}{join_key(path)}: cannot be uncertain, or change during a run; set it at "
                "the start. For winter land that is lost, use policy.land_loss"
            )


def _district(
    name: str,
    before: Mapping[str, District],
    shared: Scenario,
    words: Words,
    ranges: list[str],
    where: str,
) -> District:
    """A district under its range's words and its own. `before` have had the top-level ones."""
    here, own = where + join_key(("districts", name)), routed(words, partial(_in_district, name))
    anew = name not in before or (("districts", name), False) in words
    district = District.model_construct(**_tables(shared)) if anew else before[name]
    if own.pop(INHERITS, True) is False:
        district = District.model_construct(herders={})
    if any(split_key(key)[0] == "place" for key in own):
        raise InputError(f"{here}: place: unknown key; did you mean 'range'?")
    if type(wintered := own.get("range", district.range)) is int:  # as tables number them
        wintered = own["range"] = str(wintered)
    if wintered is not None and wintered not in ranges:
        add = f"add the table [ranges.{join_key([str(wintered)])}]"
        hint = f"{suggest(str(wintered), ranges)} Or {add}" if ranges else add
        raise InputError(f"{here}.range: unknown range '{wintered}'; {hint}")
    if wintered != district.range:
        mate = next((other for other in before.values() if other.range == wintered), shared)
        district = _with_lichen_of(mate if wintered else shared, district)
    if (on_range := routed(words, partial(_on_range, wintered))) and district.herders:
        district = district.changed(on_range, where + join_key(("ranges", str(wintered))))
    written_in_full = not district.herders
    if own and not (written_in_full or own.get("neighbour", district.neighbour)):
        _require_own_cap(shared, district, words_of(own), here)
    district = district.changed(own, here)
    for key in own if district.neighbour else ():
        table, *rest = split_key(key)
        policy = district.policy.get(rest[0]) if table == "policy" and rest else None
        if policy and rest[1:] == [type(policy).traits.in_animals] and not anew:
            log.warning(f"{here}: {key} does nothing, as no cap in animals holds for a neighbour.")
    return district


def _require_own_cap(shared: Scenario, district: District, words: Words, where: str) -> None:
    """Refuse a district's `words` that take the region's cap in animals for her own.

    She holds the region's number until she states another, but has only a part of it.
    """
    in_events = mentioned(words)
    stated = [*words, *in_events]
    for key, numbers in _caps(shared).items():
        path = split_key(key)
        given = [value for word, value in stated if word == path]
        later = any(word == path and value in numbers for word, value in in_events)
        if later or (path, value_at(shared, key) or np.nan) in words:
            raise InputError(
                f"{where}: {key}: that is the number of the region's cap, which is shared out. "
                "Remove it to give the district its part, or give another number"
            )
        has_own = given or any(n not in numbers for n in _caps(district).get(key, ()))
        if not has_own and any(word == (*path, TIMES) for word, _ in stated):
            raise InputError(
                f"{where}: {key}: the district has only a part of the region's cap, so it has no "
                "number of its own to multiply; give it a number of reindeer"
            )


def _caps(scenario: Scenario) -> dict[str, list[float]]:
    """The key of each cap in animals → the numbers that it has in the run."""
    found: dict[str, list[float]] = {}
    for phase in scenario.timeline().values():
        for name, policy in phase.policy.items():
            if (animals := cap_in_animals(policy)) is not None:
                key = join_key(("policy", name, type(policy).traits.in_animals))
                found.setdefault(key, []).append(animals)
    return found


def _with_lichen_of(other: Scenario, district: District) -> District:
    doubts = {k: own for k, own in district.uncertain.items() if not k.startswith("lichen.")}
    doubts |= {k: own for k, own in other.uncertain.items() if k.startswith("lichen.")}
    return district.model_copy(update={"lichen": other.lichen, "uncertain": doubts})


def _stated(scenario: Scenario, key: str) -> Any:
    """Where a key is uncertain, that is all there is to its value."""
    return scenario.uncertain.get(key) or value_at(scenario, key)


def _lichen_by_year(district: District) -> dict[tuple[int, str], Any]:
    """Each of the lichen's keys at the start, and in each year in which it changes."""
    found: dict[tuple[int, str], Any] = {}
    latest: dict[str, Any] = {}
    for year, phase in district.timeline().items():
        keys = dotted({"lichen": vars(phase.lichen) if phase.lichen else {}})
        now = {key: (value_at(phase, key), phase.uncertain.get(key)) for key in keys}
        found |= {(year, key): own for key, own in now.items() if own != latest.get(key)}
        latest = now
    return found
