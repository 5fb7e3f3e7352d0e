"""The base of every policy, and what a policy declares about itself."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from herders.abm.arrays.classes import Quantity
from herders.abm.money.terms import Terms
from herders.abm.nature.land import Land
from herders.abm.parameters.measures import MAX_YEARS
from herders.abm.parameters.tables import Parameters
from herders.abm.policies.situation import Situation, Survey
from herders.inputs.settings.registry import Registry
from herders.inputs.settings.schema import KeyProblem, Settings, setting


@dataclass(frozen=True)
class PolicyTraits:
    """What the rest of the program may know of a policy without knowing its name."""

    only_pays: bool = False  # so it cannot move herders who follow a set rule
    on_predators: bool = False  # so it does nothing without them, and its value omits their worth
    if_idle: Mapping[str, str] = field(default_factory=dict)  # a key, or "" → why it may not matter
    replaced: Mapping[str, str] = field(default_factory=dict)  # a key → the one that overrides it
    restarted_by: tuple[str, ...] = ()  # an event that changes one of these keys begins it anew
    amount: str = ""  # the key without which it does nothing
    in_animals: str = ""  # a key that counts all animals, which a region shares among its districts
    columns: tuple[str, ...] = ()  # those that `observed` gives
    outcomes: Mapping[str, str] = field(default_factory=dict)  # a 0 or 1 column → what 1 means
    rates_of: Mapping[float, int] = field(default_factory=dict)  # a national rate → its year
    shown_first: bool = False  # among the app's policies, as a classic answer to the commons
    leaves_out: str = ""  # a sentence that must go with any figure for it


@dataclass(frozen=True)
class Benchmark:
    """A smaller herd that might suit a pasture, for a policy to scale its first values to."""

    settings: Parameters
    density: float | None  # None for a real place, whose herd is told by its count
    count: float
    calf_weight: float
    tax_in_summer: float  # NOK an animal, which alone would lead herders towards that herd
    tax_in_winter: float


class Policy(Settings):
    """A rule that the state lays down.

    Subclass with ``name="..."``, declare its settings as fields, and write `terms`. One that
    responds to events also has `review`, and keeps what it remembers in the survey's `memory`.
    """

    traits: ClassVar[PolicyTraits] = PolicyTraits()

    from_year: int = setting(0, "The first year in which it holds", ge=0, le=MAX_YEARS)
    until_year: int | None = setting(
        None, "The first year in which it no longer holds", ge=0, le=MAX_YEARS + 1
    )

    def __init_subclass__(cls, name: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if name is not None:
            POLICIES.add(name, cls)

    @model_validator(mode="after")
    def _starts_before_it_ends(self) -> Self:
        if self.until_year is not None and self.until_year <= self.from_year:
            problem = f"{self.until_year} is not after from_year {self.from_year}; make it later"
            raise KeyProblem("until_year", f"the policy ends before it starts: {problem}")
        return self

    @property
    def first_year_in_force(self) -> int:
        return max(self.from_year, 1)

    def ignores(self, key: str) -> bool:
        kind, other = type(self), type(self).traits.replaced.get(key)
        overridden = other is not None and getattr(self, other) is not None
        return overridden and getattr(self, key) == kind.model_fields[key].default

    def holds(self, year: int) -> bool:
        return self.from_year <= year and (self.until_year is None or year < self.until_year)

    def begins_anew(self, before: "Policy | None") -> bool:
        """Whether an event that puts this in the place of `before` starts it from the beginning."""
        keys = type(self).traits.restarted_by
        return before is None or any(getattr(self, key) != getattr(before, key) for key in keys)

    def terms(self, situation: Situation) -> Terms:
        """What the policy pays each herder, and any limit on her herd. It must change nothing."""
        return Terms()

    def needs_surveys(self, settings: Parameters) -> bool:
        kind = type(self)
        return (kind.begin, kind.review, kind.hunt) != (Policy.begin, Policy.review, Policy.hunt)

    def begin(self, survey: Survey) -> None:
        """Fill `survey.memory` from the latest survey, as the policy comes into force."""

    def review(self, survey: Survey) -> None:
        """Look at the year's survey, and note in `survey.memory` what `terms` should do next."""

    def observed(self, memory: Mapping[str, Any]) -> dict[str, Quantity]:
        """Its columns in the yearly table, before the year's review."""
        return {}

    def steady(self, settings: Parameters) -> "Policy | None":
        """Its steady form, for theory: a policy that needs no memory. With None, it declines."""
        return self if type(self).review is Policy.review else None

    def require_suitable(self, settings: Parameters) -> None:
        """Raise `KeyProblem` if the policy cannot work in this scenario."""

    def land(self) -> Land | None:
        """What the policy does to the pasture."""
        return None

    def hunt(self, species: str, counts: Sequence[Quantity], growth: Quantity) -> Quantity:
        """The family groups to shoot, of a species that breeds. The latest count is the last."""
        return 0.0

    def goals(self) -> dict[str, Quantity]:
        """The family groups that it aims for, by species."""
        return {}

    def predator_factor(self, species: str) -> Quantity:
        """What the policy multiplies a species' managed level by."""
        return 1.0

    def in_words(self) -> str | None:
        """What it does, as a phrase for reports. Without one, they use its name."""
        return None

    def short_name(self) -> str | None:
        """What to call it, where its own name would mislead."""
        return None

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        """The keys at which the app offers it, where the defaults are missing or do nothing."""
        return {}

    def needed_tables(self) -> list[str]:
        """The dotted keys of tables that the app switches on with it."""
        return []

    def most_animals(self, tens_of_km2: float) -> float:
        """The most animals that it could leave on a pasture of this size."""
        return math.inf


POLICIES: Registry[Policy] = Registry(
    "policy",
    reserved="calf_premium compensation head_tax herd_cap predator_control predator_payment "
    "production_premium winter_tax",
)
Policies = Annotated[dict[str, Policy], BeforeValidator(POLICIES.build_each)]


def called(name: str, policy: Policy) -> str:
    """What the policy under that name is called in a sentence, after "the"."""
    return type(policy).short_name(policy) or name.replace("_", " ")


def cap_in_animals(policy: Policy) -> Quantity | None:
    """The number of animals that it allows in all, if it is stated so."""
    key = type(policy).traits.in_animals
    return getattr(policy, key) if key else None
