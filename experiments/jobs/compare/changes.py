"""What a variant is, judged from its settings alone, for a reader who knows no scenario keys."""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from textwrap import shorten
from typing import Any

from herders.abm.arrays.classes import CLASSES
from herders.abm.parameters.nature import SPECIES
from herders.abm.policies import POLICIES
from herders.abm.policies.base import Policy, called, cap_in_animals
from herders.abm.scenario.scenario import REGIONAL, Scenario
from herders.abm.scenario.stacking import value_at
from herders.analysis.calibration.doubts import in_words
from herders.analysis.calibration.priors import RANGES
from herders.analysis.tables.cells import listing
from herders.experiments.batches.cautions import (
    last_year_counted,
    of_variant,
    pasture_pairs,
    pinned,
    pinning,
    predator_pairs,
    regrowing,
    turns,
    whole_ranges,
)
from herders.experiments.batches.no_effect import Values, likely_reason
from herders.experiments.reports.units import Units
from herders.inputs.settings.keys import dotted, join_key, lies_in, nest, split_key
from herders.inputs.settings.schema import describe
from herders.inputs.settings.toml import toml_value
from herders.inputs.words import number, percent

_MOST_CHANGES = 4
_KINDS = dict(zip(CLASSES, ("calves", "females", "males"), strict=True))
_SWITCHED = {"agreement": "an agreement on quotas", "lichen": "a lichen stock"} | {
    f"predators.{species}.population": f"a stock of {species} that breeds" for species in SPECIES
}


@dataclass(frozen=True)
class About:
    """A variant beside its base. It is saved with the runs, as telling it may need plug-ins."""

    description: str  # one phrase, with no capital
    cautions: list[str] = field(default_factory=list)
    pins: str = ""  # what to say, after its name, if it fixes values that the base draws
    acts_later: str = ""  # likewise, if it changes the rules after the run
    idle_reason: str = ""  # why it may leave the herds as they were
    unset_amount: str = ""  # a key whose 0 makes it do nothing
    most_animals: float | None = None  # that its rules could leave
    leaves_out: list[str] = field(default_factory=list)
    on_predators: bool = False
    outcomes: dict[str, str] = field(default_factory=dict)  # a yearly column → what 1 means
    as_it_holds: list[str] = field(default_factory=list)  # where it does more or less than it says

    @classmethod
    def of(cls, name: str, base: Scenario, own: Scenario) -> "About":
        pairs, changes = (
            pasture_pairs(base, own).values(),
            changes_between(base.table(), own.table()),
        )
        new = {n: policy for pair in pairs for n, policy in _new_policies(*pair).items()}
        traits = {n: type(policy).traits for n, policy in new.items()}
        late = [t for t in turns(own) - turns(base) if own.years < t.year <= last_year_counted(own)]
        turn, keys = min(late, default=None), pinned(base, own)
        unset = [
            (n, t.amount) for n, t in traits.items() if t.amount and not getattr(new[n], t.amount)
        ]
        most = min(
            (p.most_animals(own.area_km2 / 10) for p in _new_policies(base, own).values()),
            default=math.inf,
        )
        predators, shared = predator_pairs(base, own), whole_ranges(base)
        description = _in_words(base, own)
        if name in base.policy and not changes:
            description = f"{policy_in_words(name, base)}, which is in force already"
        return cls(
            description,
            [*of_variant(base, own)],
            pinning(keys, lambda key: meanings(base).get(key, [key])[0]) if keys else "",
            f"{turn.verb} {turn.subject} in {Units(own.first_year).when(turn.year)}"
            if turn
            else "",
            likely_reason(base.table(), own.table()),
            join_key(["policy", *unset[0]]) if unset else "",
            most if math.isfinite(most) else None,
            [*dict.fromkeys(own.leaves_out for own in traits.values() if own.leaves_out)],
            any(own.on_predators for own in traits.values())
            or any(before != after for before, after in predators),
            {column: means for own in traits.values() for column, means in own.outcomes.items()},
            [*(text for text in whole_ranges(own) if text not in shared), *regrowing(predators)],
        )


def _new_policies(base: Scenario, own: Scenario) -> dict[str, Policy]:
    """Each policy of any year that, as it last stands, is not the base's."""
    before, after = (
        {n: policy for phase in side.timeline().values() for n, policy in phase.policy.items()}
        for side in (base, own)
    )
    return {name: policy for name, policy in after.items() if policy != before.get(name)}


def changes_between(base: Values, own: Values) -> dict[str, Any]:
    """Dotted key → value, where `own` differs from `base`. None is a key removed."""
    before, after = ({k: v for k, v in dotted(side).items() if v != {}} for side in (base, own))
    # Herders who stay accustomed to the base's prices are no change.
    usual = {key.replace("economy.", "accustomed."): value for key, value in before.items()}
    keys = [key for key in after | before if after.get(key) != before.get(key, usual.get(key))]
    return {key: after.get(key) for key in keys}


def is_overridden(key: str, values: Values) -> bool:
    """Whether another of these dotted keys takes its place."""
    table, name, own = (*split_key(key), "", "")[:3]
    kind = POLICIES.classes.get(name) if table == "policy" else None
    other = kind and kind.traits.replaced.get(own)
    return bool(other) and join_key((table, name, str(other))) in values


def policy_in_words(name: str, scenario: Scenario) -> str:
    own, units = scenario.policy[name], Units(scenario.first_year)
    words = [type(own).in_words(own) or name.replace("_", " ")]
    if scenario.run_year(own.from_year) > 1:
        words.append(f"from {units.when(own.from_year)}")
    if own.until_year is not None:
        words.append(f"until {units.when(own.until_year)}")
    return ", ".join(words)


def meanings(scenario: Scenario) -> dict[str, tuple[str, str]]:
    """Dotted key → its meaning and unit."""
    found = {}
    for own in describe(scenario):
        whose = [_KINDS.get(part, part) for part in own.path if part in (*_KINDS, *SPECIES)]
        whose += own.path[1:2] if own.path[0] == "herders" and len(scenario.herders) > 1 else ()
        whose += own.path[1:2] if own.path[0] in REGIONAL else ()
        meaning = own.meaning.partition(";")[0] or own.path[-1].replace("_", " ")
        meaning = meaning[0].lower() + meaning[1:] + f" ({', '.join(whose)})" * bool(whose)
        plainer = own.key in RANGES or own.key == "pasture.capacity"
        found[own.key] = in_words(own.key) if plainer else meaning, own.unit
    return found


def settings_in_words(changes: Values, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """The meaning of each dotted key, and its value with the unit."""
    known = meanings(scenario) if changes else {}
    for key, value in changes.items():
        meaning, unit = known.get(key, (key, ""))
        shown = value if key.endswith(("_year", "seed")) else _shown(value)
        yield meaning, f"{shown} {unit}".strip()


def _shown(value: Any) -> str:
    if isinstance(value, dict) and {*value} == {"low", "high"}:
        return f"{number(value['low'])} to {number(value['high'])}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value)
    return shorten(value if isinstance(value, str) else toml_value(value), 40)


def _in_words(base: Scenario, own: Scenario) -> str:
    """In a region, what holds only for some districts names them."""
    where: dict[str, list[str]] = {}
    pairs = pasture_pairs(base, own)
    unlike = [  # a value that differs between districts, and stays so, was scaled
        key
        for key, value in changes_between(base.table(), own.table()).items()
        if isinstance(value, float)
        and {value_at(after, key) for _, after in pairs.values()} - {value, None}
    ]
    for name, pair in pairs.items():
        for phrase in _phrases_in_any_year(*pair, unlike):
            where.setdefault(phrase, []).append(name)
    everywhere = {*getattr(own, "members", [""])}
    phrases = [
        phrase if everywhere <= {*names} else _in_some(names, phrase, base, own)
        for phrase, names in where.items()
    ]
    for name, winter in getattr(own, "ranges", {}).items():
        if winter.area_km2 not in (None, value_at(base, join_key(("ranges", name, "area_km2")))):
            phrases.append(f"the winter range {name} at {number(winter.area_km2)} km²")
    if phrases[_MOST_CHANGES:]:
        phrases[_MOST_CHANGES:] = [f"and {len(phrases) - _MOST_CHANGES} more"]
    return "; ".join(phrases) or "no change"


def _in_some(districts: list[str], phrase: str, base: Scenario, own: Scenario) -> str:
    """Some districts never have the region's cap in animals, but only their part of it."""
    phases = (*base.timeline().values(), *own.timeline().values())
    caps = (p for phase in phases for p in phase.policy.values() if cap_in_animals(p) is not None)
    part = "their part" if districts[1:] else "its part"
    for cap in dict.fromkeys(filter(None, (type(policy).in_words(policy) for policy in caps))):
        phrase = phrase.replace(cap, f"{part} of the region's {cap.removeprefix('a ')}")
    return f"{phrase}, in {listing(districts)}"


def _phrases_in_any_year(base: Scenario, own: Scenario, scaled: Container[str]) -> list[str]:
    phrases = _phrases(base, own, changes_between(base.table(), own.table()), scaled)
    units = Units(own.first_year)
    for (_, before), (year, after) in pairwise(own.timeline().items()):
        if any(
            event not in base.events
            for event in own.events
            if max(own.run_year(event.year), 1) == year
        ):
            before, after = (
                phase.model_copy(update={"first_year": own.first_year}) for phase in (before, after)
            )
            changed = _phrases(before, after, changes_between(before.table(), after.table()))
            start = f"from {units.when(year)}"
            phrases += [words if start in words else f"{words}, {start}" for words in changed]
    phrases += [
        f"an icing winter in {units.when(y)}" for y in sorted(own.icing_years - base.icing_years)
    ]
    if base.events and not own.events:
        phrases.append("no events")
    return phrases


def _phrases(
    base: Scenario, own: Scenario, changes: Values, scaled: Container[str] = ()
) -> list[str]:
    phrases, retuned = [], []
    for name in own.policy | base.policy:
        if name not in own.policy:
            phrases.append(f"an end to the {called(name, base.policy[name])}")
        elif name in base.policy and policy_in_words(name, own) == policy_in_words(name, base):
            retuned.append(join_key(("policy", name)))  # in keys that its words omit, if at all
        elif own.policy[name] != base.policy.get(name):
            now = f", in place of {policy_in_words(name, base)}" if name in base.policy else ""
            phrases.append(policy_in_words(name, own) + now)
    phrases += [name.replace("_", " ") for name in own.nature if name not in base.nature]
    phrases += [f"no {name.replace('_', ' ')}" for name in base.nature if name not in own.nature]
    told = {"policy", "events", "uncertain"}
    for table, words in _SWITCHED.items():
        if bool(now := value_at(own, table)) != bool(value_at(base, table)):
            told.add(table)
            fine = f", with a fine of {number(now.fine)} NOK" if hasattr(now, "fine") else ""
            phrases.append(words + fine if now else f"no {words.partition(' ')[2]}")
            usual = dotted(nest({table: type(now)().table()})) if now else {}
            retuned += [k for k in changes if lies_in(k, table) and changes[k] != usual.get(k)]
    retuned = [key for key in retuned if key != "agreement.fine"]  # which is told already
    values = {k: v for k, v in changes.items() if lies_in(k, *retuned) or not lies_in(k, *told)}
    values = {k: v for k, v in values.items() if v is not None} | {
        key: value_at(own, key)
        for key in base.uncertain
        if key not in own.uncertain and isinstance(value_at(own, key), float)
    }
    for key, (meaning, shown) in zip(values, settings_in_words(values, own), strict=True):
        if (key in own.uncertain or key in scaled) and (below := value_at(base, key)):
            change = values[key] / below - 1
            shown = f"{percent(abs(change))} {'higher' if change > 0 else 'lower'}"
        phrases.append(f"{meaning}: {shown}")
    return phrases
