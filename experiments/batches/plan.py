"""A batch, and its division into blocks. The division depends on the batch alone."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from herders.abm.arrays.classes import Array
from herders.abm.parameters.nature import SPECIES
from herders.abm.policies.base import Policy
from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import REGIONAL, Scenario
from herders.abm.scenario.stacking import value_at
from herders.abm.scenario.worlds import YARDSTICK, Worlds
from herders.experiments.batches.regions import doubts
from herders.inputs.errors import HerdersError, InputError
from herders.inputs.settings.registry import is_built_in

MAX_RUNS = 100_000_000
MAX_HERDER_YEARS_KEPT = 2_000_000  # in one world's per-herder table

# Limits on one block. Saved parts are named by block, so the manifest records these.
LIMITS = {
    "herds": 32_000,  # small enough for the processor's cache
    "fewest_worlds": 128,  # but enough worlds to pay for calling each herder,
    "most_herds": 256_000,  # as far as memory allows
    "most_worlds": 4_000,
    "world_years": 800_000,
    "herder_years_kept": 400_000,
}
_MOST_ROOM = 3  # times one pasture's, for a region
# Beside a region's `years`: the same for the whole of it, and `runs` for each district.
REGION_TABLES = TOTALS, DISTRICTS = "totals", "districts"
_OPTIONAL = (
    "lichen",
    "first_year",
    "uncertain",
    "nature",
    "policy",
    "predators",
    "events",
    *REGIONAL,
)  # the keys that add columns


def _no_numbers(points: Sequence[int]) -> Array:
    return np.empty((len(points), 0))


@dataclass(frozen=True)
class Family:
    """Points that can share a model: `scenario` with `changes`, and other numbers at `keys`.

    `labels` are columns that its runs have in common. `numbers` gives some points' rows. A key
    that is also among the `changes` is applied in that place.
    """

    scenario: Scenario
    changes: Mapping[str, Any] = field(default_factory=dict)
    labels: Mapping[str, Any] = field(default_factory=dict)
    points: Sequence[int] = (0,)
    keys: Sequence[str] = ()
    numbers: Callable[[Sequence[int]], Array] = _no_numbers

    def shape(self) -> Scenario:
        """Its counts and years. If its changes are refused, its block will report that."""
        try:
            return self.scenario.for_variants().changed(self.changes)
        except InputError:
            return self.scenario


@dataclass(frozen=True)
class WorldBlock:
    """What one worker needs to run some worlds, as plain data."""

    name: str
    scenario: dict[str, Any]
    changes: Mapping[str, Any]
    labels: Mapping[str, Any]
    points: Sequence[int]
    keys: Sequence[str]
    numbers: Array
    replicates: range
    tables: Sequence[str]
    groups: Sequence[str]
    optional: Sequence[str]
    carry_on: bool
    herder_years: int
    base: dict[str, Any] | None = None  # the scenario by whose first values money is measured
    plugins: bytes = b""
    scratch: Path | None = None  # where a worker on this machine may put its long tables

    @property
    def runs(self) -> int:
        return len(self.points) * len(self.replicates)

    def changes_at(self, index: int) -> dict[str, Any]:
        return {**self.changes, **dict(zip(self.keys, self.numbers[index].tolist(), strict=True))}


@dataclass(frozen=True)
class Batch:
    """Every replicate at every point. `tables` are those to save beside `runs`.

    `groups` names every group of herders that any point has, so that all parts share columns.
    With `carry_on`, the worlds are stepped past their last year, for `total_value`.
    """

    families: Callable[[], Iterable[Family]]
    points: int
    replicates: range
    groups: Sequence[str]
    tables: Sequence[str] = ()
    prefix: str = "part"
    carry_on: bool = True
    base: Scenario | None = None  # if the points are its variants

    def __post_init__(self) -> None:
        if self.runs > MAX_RUNS:
            raise InputError(
                f"{self.runs:,} runs are past the limit of {MAX_RUNS:,}; "
                "use fewer points or replicates"
            )

    @property
    def runs(self) -> int:
        return self.points * len(self.replicates)

    @cached_property
    def optional(self) -> list[str]:
        """The columns that only some scenarios have, and that some point here has."""
        kinds = {}
        for family in self.families():
            decisive = [
                (key, None if type(value) in (int, float) else value)  # no number adds a column
                for key, value in family.changes.items()
                if key.startswith(_OPTIONAL)
            ]
            kinds[id(family.scenario), repr(decisive)] = family
        names: list[str] = []
        for shape in map(Family.shape, kinds.values()):
            pastures = shape.pastures.values()
            given = {
                "lichen": any(own.lichen for own in pastures),
                "calendar_year": shape.first_year,
            }
            names += [*(name for name in given if given[name]), *_uncertain(shape)]
            names += [name for own in pastures for name in _declared_columns(own)]
        return list(dict.fromkeys(names))

    def blocks(self) -> Iterator[WorldBlock]:
        number = 0
        for family in self.families():
            shape = family.shape()
            shape.require_districts_of(self.base or family.scenario)
            worlds = self.worlds_per_block(shape)
            regional = isinstance(shape, Region) and "years" in self.tables
            table = family.scenario.table()
            unlike = self.base and _yardstick(self.base) != _yardstick(shape)
            unlike = unlike or any(own in key for key in family.keys for own in YARDSTICK)
            base = self.base.table() if self.base and unlike else None
            for points in _split(family.points, max(worlds // len(self.replicates), 1)):
                numbers = family.numbers(points)
                for replicates in _split(self.replicates, worlds):
                    work = len(points) * len(replicates) * shape.herder_count * shape.years
                    yield WorldBlock(
                        name=f"{self.prefix}-{number:08d}",
                        scenario=table,
                        changes=family.changes,
                        labels=family.labels,
                        points=points,
                        keys=family.keys,
                        numbers=numbers,
                        replicates=replicates,
                        tables=[*self.tables, *REGION_TABLES] if regional else self.tables,
                        groups=self.groups,
                        optional=self.optional,
                        carry_on=self.carry_on,
                        herder_years=work,
                        base=base,
                    )
                    number += 1

    def worlds_per_block(self, scenario: Scenario) -> int:
        """A region's districts take turns in the cache, but are all in memory at once."""
        herders, years, pastures = scenario.herder_count, scenario.years, len(scenario.pastures)
        room = min(pastures, _MOST_ROOM) / pastures
        worlds = max(LIMITS["fewest_worlds"], LIMITS["herds"] * pastures // herders)
        worlds = min(worlds, LIMITS["most_herds"] * min(pastures, _MOST_ROOM) // herders)
        worlds = min(worlds, LIMITS["most_worlds"], int(LIMITS["world_years"] * room / years))
        if "herders" in self.tables:
            if herders * years > MAX_HERDER_YEARS_KEPT:
                raise InputError(
                    f"--per-herder keeps at most {MAX_HERDER_YEARS_KEPT:,} herder-years of a run; "
                    "use fewer herders or years"
                )
            worlds = min(worlds, LIMITS["herder_years_kept"] // (herders * years))
        return max(worlds, 1)


def _uncertain(scenario: Scenario) -> Iterable[str]:
    return doubts(scenario.table()) if isinstance(scenario, Region) else scenario.uncertain


def _yardstick(scenario: Scenario) -> list[Any]:
    pastures = scenario.pastures.values()
    return [(value_at(own, key), own.uncertain.get(key)) for own in pastures for key in YARDSTICK]


def _declared_columns(scenario: Scenario) -> list[str]:
    """The yearly columns that only some scenarios' parts have. A user's are run to tell."""
    phases = scenario.timeline().values()
    kinds = [type(policy) for phase in phases for policy in phase.policy.values()]
    names = [name for kind in kinds for name in kind.traits.columns]
    for phase in phases:
        names += [f"{s}_shot" for s in SPECIES if getattr(phase.predators, s).population]
    observing = [kind for kind in kinds if kind.observed is not Policy.observed]
    if any(phase.nature for phase in phases) or not all(map(is_built_in, observing)):
        from herders.abm.model import PastureModel

        with suppress(HerdersError):  # which its block will report
            model = PastureModel(Worlds([scenario], (0,), [0.0]))
            usual = {"icing", "keepers", *SPECIES}
            while model.running:
                model.step()
                names += [name for name in model.observed() if name not in (*usual, *names)]
    return names


def _split(items: Any, most: int) -> Iterator[Any]:
    """Consecutive pieces of nearly equal length, none longer than `most`."""
    pieces = -(-len(items) // most)
    for piece in range(pieces):
        yield items[piece * len(items) // pieces : (piece + 1) * len(items) // pieces]
