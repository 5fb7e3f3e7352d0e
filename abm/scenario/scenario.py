"""The scenario: every value that a simulation uses."""

from collections.abc import Mapping
from functools import reduce
from typing import Any, Literal, Self, cast

from pydantic import field_validator, model_validator

from herders.abm.nature.land import Land
from herders.abm.nature.process import PROCESSES, Processes
from herders.abm.parameters.community import Agreement, Network, check_edges
from herders.abm.parameters.economy import Economy
from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR, MAX_HERDERS, MAX_YEARS
from herders.abm.parameters.nature import (
    Biology,
    LichenSettings,
    Monitoring,
    PastureSettings,
    Predators,
    WeatherSettings,
)
from herders.abm.policies import POLICIES
from herders.abm.policies.base import Policies
from herders.abm.scenario.accustomed import PRICES, Accustomed
from herders.abm.scenario.choices import Choices, check_choices
from herders.abm.scenario.events import Event
from herders.abm.scenario.layers import misspelt, overlay
from herders.abm.scenario.relative import multiplied, separate
from herders.abm.scenario.stacking import stacks, value_at
from herders.abm.scenario.uncertainty import Uncertain, ends
from herders.abm.strategies import STRATEGIES, Strategic, Strategy
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import KeyPath, join_key, split_key
from herders.inputs.settings.registry import Registry, build
from herders.inputs.settings.schema import KeyProblem, Settings, check, setting

FAMILIES: tuple[Registry, ...] = (STRATEGIES, POLICIES, PROCESSES)  # which plug-ins add to
MAX_GROUPS = 100
MAX_EVENTS = 1_000
MAX_REPLICATES = 10_000_000
REGIONAL = ("ranges", "districts")  # the tables that make a scenario a region


class Scenario(Settings):
    """A checked, unchangeable scenario. `changed` gives a copy with other values."""

    years: int = setting(100, "Length of a run", "years", slider=(10, 400), ge=1, le=MAX_YEARS)
    first_year: int | None = setting(
        None, "Calendar year of year 1; any year key this high is a calendar year", ge=1, le=9999
    )
    replicates: int = setting(200, "Runs that differ only by chance", ge=1, le=MAX_REPLICATES)
    seed: int = setting(1, "Seed; it decides every random draw", ge=0, le=10**12)
    stochastic: bool = setting(
        True, "Chance plays a part; if not, animals are fractions and nature takes its mean"
    )
    sampler: Literal["rejection", "inversion"] = setting(
        "rejection", "How births and deaths are drawn; exactly, or quicker and nearly so"
    )
    pasture: PastureSettings = PastureSettings()
    lichen: LichenSettings | None = setting(
        None, "Lichen that wears down and grows back; this winter forage sets the capacity"
    )
    biology: Biology = Biology()
    economy: Economy = Economy()
    predators: Predators = Predators()
    weather: WeatherSettings = WeatherSettings()
    monitoring: Monitoring = Monitoring()
    nature: Processes = {}  # noqa: RUF012
    herders: dict[str, Strategy] = {"all": Strategic(strategy="strategic")}  # noqa: RUF012
    network: Network = Network()
    agreement: Agreement | None = setting(None, "Quotas that the herders enforce themselves")
    policy: Policies = {}  # noqa: RUF012
    accustomed: Accustomed = Accustomed()
    uncertain: Uncertain = setting({}, "Keys at which each replicate draws a value of its own")
    events: list[Event] = setting([], "Changes that herders do not foresee", max_length=MAX_EVENTS)
    choices: Choices | None = setting(
        None, "A game: year → herder → the calf, female and male rates that overrule her strategy"
    )

    @field_validator("herders", mode="before")
    @classmethod
    def _groups(cls, tables: Any) -> Any:
        if not isinstance(tables, dict):
            return tables
        if len(tables) > MAX_GROUPS:
            raise ValueError(f"more than the limit of {MAX_GROUPS} groups; merge some")
        groups = {}
        for name, table in tables.items():
            if not isinstance(table, dict | Strategy):
                raise KeyProblem(name, f"must be a group; did you mean 'herders.all.{name}'?")
            if isinstance(table, dict):
                table = {"strategy": "strategic"} | table
                table = build(STRATEGIES.find(table["strategy"], (name, "strategy")), table, name)
            if table.count:
                groups[name] = table
        count = sum(group.count for group in groups.values())
        if not 1 <= count <= MAX_HERDERS:
            bound = f"at most {MAX_HERDERS:,}" if count else "at least 1"
            raise ValueError(f"the counts add up to {count:,}; make it {bound}")
        return groups

    @field_validator("events")
    @classmethod
    def _each_once(cls, events: list[Event]) -> list[Event]:
        """A layer may repeat the events below it. Keeping the last of each changes no outcome."""
        return [*reversed({repr(event): event for event in reversed(events)}.values())]

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        check_edges(self.network, self.herder_count)
        check_choices(self.choices or {}, self.herder_count)
        for name, group in self.herders.items():
            for key, rate in group.male_rates().items():
                if rate > self.biology.max_male_slaughter:
                    problem = "is above biology.max_male_slaughter; lower it, or raise that"
                    raise KeyProblem(("herders", name, *split_key(key)), f"{rate:g} {problem}")
        for name, policy in self.policy.items():
            try:
                policy.require_suitable(self)
            except KeyProblem as problem:
                raise KeyProblem(("policy", name, *problem.path), str(problem)) from None
        if self.events or self.first_year:
            self.timeline()
        if self.uncertain:
            self._check_uncertain()
        return self

    def _check_uncertain(self) -> None:
        certain = self.model_copy(update={"uncertain": {}, "events": []})
        try:
            for key in (key for key in self.uncertain if not stacks(self, key)):
                certain._refuse_unknown(key)
                problem = "only a decimal number of a table that the scenario has can be uncertain"
                raise KeyProblem(("uncertain", key), f"{problem}; add its table, or remove the key")
            for end in (0, 1):
                certain.changed({key: ends(values)[end] for key, values in self.uncertain.items()})
        except InputError as error:
            raise KeyProblem("uncertain", str(error)) from None

    def _refuse_unknown(self, key: str, source: str = "") -> None:
        """Let a misspelt key get its usual suggestion."""
        try:
            self.changed({key: 1}, source)
        except InputError as error:
            if "unknown" in str(error) or "no such" in str(error):
                raise

    @property
    def herder_count(self) -> int:
        return sum(group.count for group in self.herders.values())

    @property
    def area_km2(self) -> float:
        """Of the pasture, or of all a region's members."""
        return self.pasture.area_km2

    @property
    def groups(self) -> list[str]:
        """The names of the groups of herders."""
        return list(self.herders)

    @property
    def pastures(self) -> Mapping[str, "Scenario"]:
        """A region's districts, or else this scenario alone."""
        return {"": self}

    @classmethod
    def _suggest(cls, key: str) -> str:
        meant = misspelt(key, REGIONAL) if cls is Scenario else None
        return f"did you mean '{meant}'?" if meant else super()._suggest(key)

    def changed(self, changes: Mapping[str, Any], source: str = "") -> Self:
        """A copy with `changes`, by dotted key or as nested tables. Errors name `source`."""
        if type(self) is Scenario and any(split_key(key)[0] in REGIONAL for key in changes):
            from herders.abm.scenario.region import Region

            return cast(Self, Region.model_construct(**vars(self)).changed(changes, source))
        layer, factors = separate(changes)
        scenario = self._under(layer, source)
        for factor in factors:
            if value_at(scenario, key := join_key(factor.path)) is None:
                scenario._refuse_unknown(key, source)
            scenario = scenario._under(multiplied(scenario, factor, source), source)
        return scenario

    def _under(self, layer: dict[str, Any], source: str) -> Self:
        if not layer:
            return self
        # Tables that the layer leaves alone are passed on as they are, and not checked again.
        names = {*layer, "uncertain"}
        touched = self.model_dump(include=names, exclude_none=True, serialize_as_any=True)
        return check(type(self), vars(self) | overlay(touched, layer, source), source)

    def for_variants(self) -> Self:
        """What variants are laid over. A region's then leave its neighbours as they are."""
        return self

    def require_districts_of(self, base: "Scenario") -> None:
        """Refuse a variant of `base` that has other districts."""

    def accustomed_to(self, base: "Scenario") -> Self:
        """This variant of `base`, with customary herders who are used to the base's prices."""
        groups = (group for phase in self.timeline().values() for group in phase.herders.values())
        if not any(type(group).traits.has_habits for group in groups):
            return self
        changes: dict[str, Any] = {}
        for name in PRICES:
            own, usual = f"economy.{name}", f"accustomed.{name}"
            price, doubt = getattr(base.economy, name), base.uncertain.get(own)
            moved = (getattr(self.economy, name), self.uncertain.get(own)) != (price, doubt)
            if moved and getattr(self.accustomed, name) is None and usual not in self.uncertain:
                changes[usual] = price
                if doubt is not None:
                    changes[join_key(["uncertain", usual])] = base.table()["uncertain"][own]
        return self.changed(changes)

    def run_year(self, year: int) -> int:
        """The year of the run that a year key stands for. Only a calendar year differs from it."""
        first = self.first_year
        return year - first + 1 if first is not None and year >= first else year

    def timeline(self) -> dict[int, "Scenario"]:
        """Year → the values that hold from then on, for the start and each year with events.

        Every year in it is a year of the run. A policy that an event brings in begins no earlier.
        """
        current = self.model_copy(update={"events": []}) if self.events else self
        phases, begun = {0: current._in_run_years()}, dict[str, int]()
        for number, event in sorted(
            enumerate(self.events, 1), key=lambda e: self.run_year(e[1].year)
        ):
            where = ("events", str(number), "set")
            year = max(self._checked_year(event.year, (*where[:2], "year")), 1)
            for key in event.unchangeable(current.herders, current.lichen is not None):
                raise KeyProblem(where, f"{key} cannot change during a run; set it at the start")
            try:
                before, current = current, current.changed(event.set)
            except InputError as error:
                raise KeyProblem(where, str(error)) from None
            for name, policy in current.policy.items():
                if policy.begins_anew(before.policy.get(name)):
                    begun[name] = year
            phases[year] = current._in_run_years()._no_earlier_than(begun)
        return phases

    def _no_earlier_than(self, begun: Mapping[str, int]) -> "Scenario":
        later = {
            name: policy.model_copy(update={"from_year": begun[name]})
            for name, policy in self.policy.items()
            if policy.first_year_in_force < begun.get(name, 0) and policy.holds(begun[name])
        }
        return self.model_copy(update={"policy": self.policy | later}) if later else self

    @property
    def icing_years(self) -> set[int]:
        """The years of the run that events make icing ones."""
        return {max(self.run_year(event.year), 1) for event in self.events if event.icing}

    def _checked_year(self, year: int, key: KeyPath) -> int:
        if self.first_year and max(self.years + 1, FIRST_CALENDAR_YEAR) < year < self.first_year:
            raise KeyProblem(key, f"{year} is before first_year, {self.first_year}; make it later")
        return self.run_year(year)

    def _in_run_years(self) -> "Scenario":
        if self.first_year is None:
            return self
        policies = {}
        for name, policy in self.policy.items():
            span = {
                key: self._checked_year(year, ("policy", name, key))
                for key in ("from_year", "until_year")
                if (year := getattr(policy, key)) is not None
            }
            if span.get("until_year", MAX_YEARS + 1) <= span["from_year"]:
                problem = "the policy ends before it starts; make it later"
                raise KeyProblem(("policy", name, "until_year"), problem)
            policies[name] = policy.model_copy(update=span)
        return self.model_copy(update={"policy": policies, "first_year": None})

    def in_year(self, year: int) -> "Scenario":
        """The values in a year of the run, with events applied and only the policies in force."""
        return settings_in(self.timeline(), year)

    @property
    def lands(self) -> list[Land]:
        """What each policy does to the pasture."""
        return [land for policy in self.policy.values() if (land := type(policy).land(policy))]

    def on_its_land(self, others: Land | None = None) -> "Scenario":
        """One year's values, with lost land and bought feed worked into the plain tables.

        `others` is what the other districts on its range have lost.
        """
        lands = [*self.lands, *([others] if others else [])]
        return (
            self.model_copy(update=reduce(Land.along_with, lands).tables(self)) if lands else self
        )


def settings_in(timeline: Mapping[int, Scenario], year: int) -> Scenario:
    """That year's phase of a timeline, with only the policies in force."""
    phase = timeline[max(start for start in timeline if start <= year)]
    in_force = {name: policy for name, policy in phase.policy.items() if policy.holds(year)}
    return phase.model_copy(update={"policy": in_force})
