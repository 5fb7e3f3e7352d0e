"""What the analyst states of a district, and the scenario that is fitted given it.

A setting is a fact that the fit is made given, a rule, or a value that the fit does not depend on.
Any other is laid over the fit by hand, and so is a relative change. The engine then shows whether
the scenario still follows the district's records.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from herders.abm.scenario.loading import Changes, lay_over
from herders.abm.scenario.relative import is_relative
from herders.abm.scenario.scenario import REGIONAL, Scenario
from herders.analysis.calibration import priors
from herders.analysis.calibration.districts import district_scenario
from herders.analysis.calibration.fitting import DistrictFit, fit_districts
from herders.analysis.calibration.given import Given, usual_values
from herders.analysis.calibration.remarks import Remark, thin_data
from herders.analysis.calibration.series import Series
from herders.experiments.jobs.calibrate.sentences import meaning_of, rule_in_words, say
from herders.experiments.jobs.calibrate.trials import LARGE, NOTICEABLE, YEARS, moves, without
from herders.experiments.jobs.calibrate.under import (
    Under,
    acts_on_nature,
    lived_under,
    require_in_force,
    require_respected,
    steered,
    unsteered,
)
from herders.experiments.reports.wording import in_districts
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import dotted, flatten, join_key, lies_in, nest, split_key

AREA = "pasture.area_km2"


class Kind(Enum):
    FACT = auto()  # the fit is made given it
    FREE = auto()  # the records look the same whatever it is
    RULE = auto()
    BY_HAND = auto()  # it replaces a fitted value
    NEW = auto()  # the district has not lived with it
    HABIT = auto()  # what herders are used to


# The first that a key lies in decides. A key in none of them is set by hand.
_KINDS = {
    Kind.RULE: ["policy"],
    Kind.NEW: ["events", "agreement", "nature"],
    Kind.HABIT: ["accustomed"],
    Kind.FREE: [
        *("years", "first_year", "replicates", "seed", "sampler", "economy", "network"),
        *("pasture.collapse_density", "biology.max_weight.female", "biology.max_weight.male"),
        *("herders.all.count", "herders.all.herd_size", "herders.all.herd_spread"),
        *("herders.all.responsiveness", "herders.all.substitution", "monitoring"),
    ],
    Kind.BY_HAND: ["biology.max_weight"],
    Kind.FACT: [
        *(AREA, "pasture.capacity", "pasture.steepness", "herders.all.variation"),
        *("biology", "predators", "lichen", "weather"),
    ],
}


def kind_of(key: str) -> Kind:
    """Only one plain value can be a fact. Relative changes and ranges act after the fit."""
    subject = subject_of(key)
    kind = next((k for k, keys in _KINDS.items() if lies_in(subject, *keys)), Kind.BY_HAND)
    if kind is Kind.FACT and (subject != key or "." not in key):
        return Kind.FREE if subject in priors.RANGES else Kind.BY_HAND
    return kind


def subject_of(key: str) -> str:
    """The key that a relative change multiplies, or that an entry of `uncertain` draws."""
    path = split_key(key)
    if path[0] == "uncertain" and len(path) > 1:
        return ".".join(path[1:-1] if path[-1] in ("low", "high") else path[1:])
    return join_key(path[:-1] if is_relative(path) else path)


@dataclass(frozen=True)
class Calibrated:
    """`scenario` has every setting, and `fitted` only what was given or is in force."""

    fit: DistrictFit
    fitted: Scenario
    scenario: Scenario
    remarks: list[Remark]


class Known:
    """The rules that a district lived `under`, and the analyst's `changes`, one dotted key each."""

    def __init__(self, under: Under = None, changes: Changes = None) -> None:
        self.changes = one_by_one(changes or {})
        for key in (key for key in self.changes if subject_of(key) == AREA != key):
            drawn = key.startswith("uncertain")
            raise InputError(say(Remark("uncertain_area" if drawn else "scaled_area")))
        for key in (key for key in self.changes if lies_in(subject_of(key), *REGIONAL)):
            raise InputError(f"{key}: is a key of a region; add --region, or leave it out")
        stated = self.of(Kind.FACT)
        ruled = lived_under(lay_over(usual_values(), stated), under)
        self.under, known = list(ruled.policy), lay_over(ruled, self.of(Kind.RULE))
        keys = [key for key, value in stated.items() if value != {}]
        facts = {key: x for key, x in dotted(known.table()).items() if lies_in(key, *keys)}
        self.given = Given(known, facts)

    def of(self, *kinds: Kind) -> dict[str, Any]:
        return {key: value for key, value in self.changes.items() if kind_of(key) in kinds}

    @property
    def by_hand(self) -> dict[str, Any]:
        return self.of(Kind.BY_HAND, Kind.NEW, Kind.HABIT)

    def calibrate(
        self, districts: dict[str, Series], wanted: list[str], final_year: int, source: str
    ) -> Iterator[Calibrated]:
        """Each district that is `wanted`. Errors name the table's `source`."""
        known = self.given.known
        for name in wanted:
            require_in_force(known, self.under, districts[name])
        plain = Given(facts={key: x for key, x in self.given.facts.items() if key == AREA})
        plain_fits = fit_districts(districts, wanted, given=plain)
        fits = plain_fits if self.given == plain else self._fitted(districts, wanted)
        for name, fit in fits.items():
            blame = f"{source}: check the counts and the area{in_districts([name])}"
            own = usual = district_scenario(plain_fits[name], blame)
            if fit is not plain_fits[name]:
                own = self._scenario(fit)
            scenario = lay_over(own, self.of(*{*Kind} - {Kind.RULE}))
            if scenario.first_year != own.first_year:
                raise InputError(say(Remark("first_year", last_year=fit.series.last_year)))
            require_respected(known, own, fit.series)
            fitted = without(own, own.policy.keys() - own.accustomed.policy.keys())
            remarks = [
                *thin_data(fit, final_year, [*map(subject_of, self.changes)]),
                *self._overruled(districts[name]),
                *self._misfit(usual, fitted),
                *steered(fitted, fit.series),
                *self._departures(own, fitted, scenario),
            ]
            yield Calibrated(fit, fitted, scenario, remarks)

    @np.errstate(all="ignore")
    def _fitted(self, districts: dict[str, Series], wanted: list[str]) -> dict[str, DistrictFit]:
        """Facts that no herd could live with leave it no numbers, and `_scenario` refuses that."""
        return fit_districts(districts, wanted, given=self.given)

    @np.errstate(all="ignore")
    def _scenario(self, fit: DistrictFit) -> Scenario:
        try:
            return district_scenario(fit)
        except InputError:
            if not (keys := [*self.of(Kind.FACT)]):
                raise
            raise InputError(say(Remark("unfittable", settings=keys), [fit.series.name])) from None

    def _misfit(self, usual: Scenario, fitted: Scenario) -> Iterator[Remark]:
        """How far the fit given the facts lies from the `usual` one, of the table alone."""
        facts = _named([key for key in self.of(Kind.FACT) if key != AREA], fitted)
        facts += [rule_in_words(*rule) for rule in fitted.policy.items() if acts_on_nature(rule[1])]
        if facts and (moved := moves(usual, unsteered(fitted), LARGE)):
            yield Remark("misfit", facts=facts, moves=moved, years=YEARS)

    def _overruled(self, series: Series) -> Iterator[Remark]:
        """The facts that the table has another value for. The analyst's word holds."""
        table = {f"predators.{s}.family_groups": (s, n) for s, n in series.family_groups.items()}
        for key, (what, value) in ({AREA: ("area", series.stated_area)} | table).items():
            if value is not None and not np.isclose(self.given.value(key, value), value, 0.01):
                yield Remark("overruled", what=what, table=value, given=self.given.facts[key])

    def _departures(self, own: Scenario, fitted: Scenario, scenario: Scenario) -> Iterator[Remark]:
        """Which rules herders are used to, what else they meet, and what that does to the herd."""
        rules = {name: rule_in_words(name, policy) for name, policy in own.policy.items()}
        new = [name for name in rules if name not in own.accustomed.policy]
        named = {split_key(subject_of(key))[1:2] for key in self.of(Kind.RULE)}
        stated = [name for name in rules if (name,) in named and name not in new]
        if stated:
            yield Remark("in_force", rules=[rules[name] for name in stated])
        if self.given.facts.get("predators.pressure", 1) != 1 and not self.given.knows_kills:
            yield Remark("same_losses")
        if scenario.monitoring.count_bias:
            yield Remark("past_counts")
        for name in new:
            yield Remark("new_rule", rule=rules[name], year=own.policy[name].from_year)
        by_kind = {
            kind.name.lower(): _named(self.of(kind), scenario)
            for kind in (Kind.BY_HAND, Kind.NEW, Kind.HABIT)
        }
        if self.by_hand:
            yield Remark(
                "by_hand", **by_kind, moves=moves(fitted, scenario, NOTICEABLE), years=YEARS
            )


def _named(keys: Iterable[str], scenario: Scenario) -> list[str]:
    return [*dict.fromkeys(meaning_of(subject_of(key), scenario) for key in keys)]


def one_by_one(changes: Mapping[str, Any]) -> dict[str, Any]:
    """A dotted key for each value, in the order given, less those that a later one replaces."""
    words: dict[str, Any] = {}
    for word in changes.items():
        for path, value in flatten(nest(dict([word]))):
            key = join_key(path)
            words = {k: v for k, v in words.items() if value == {} or not lies_in(k, key)}
            words.setdefault(key, value)
    return words
