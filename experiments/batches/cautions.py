"""Settings that are allowed, but unlikely to do what the user meant.

They are judged by the values in force in each year, whichever way those came about.
"""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from herders.abm.money.terminal_value import TerminalValue
from herders.abm.nature.predation import managed_level
from herders.abm.parameters.measures import long_run_years
from herders.abm.parameters.nature import SPECIES, Predators
from herders.abm.policies.base import called
from herders.abm.scenario.loading import Changes, ScenarioLike, load_scenario
from herders.abm.scenario.region import AREA_IS_NO_LOSS
from herders.abm.scenario.scenario import Scenario, settings_in
from herders.abm.scenario.stacking import value_at
from herders.abm.scenario.uncertainty import ends
from herders.abm.scenario.worlds import YARDSTICK
from herders.analysis.tables.cells import listing
from herders.experiments.reports.units import Units
from herders.inputs.settings.keys import join_key, split_key
from herders.inputs.words import listed, number, percent

SETTLING_YEARS = 10  # for the worst of a transition to pass, assumed
_MOST_NAMED = 3

log = logging.getLogger("herders")


class Turn(NamedTuple):
    """A year of the run in which the settings in force change."""

    year: int
    verb: str  # starts, ends or changes
    subject: str


def pasture_pairs(base: Scenario, own: Scenario) -> dict[str, tuple[Scenario, Scenario]]:
    """Each district of `own` after the same one of `base`, or else those two themselves."""
    return {n: (base.pastures.get(n, base), district) for n, district in own.pastures.items()}


def turns(scenario: Scenario) -> set[Turn]:
    return {turn for own in scenario.pastures.values() for turn in _turns(own)}


def _turns(scenario: Scenario) -> set[Turn]:
    phases, found = scenario.timeline(), set()
    policies = [policy for phase in phases.values() for policy in phase.policy.values()]
    years = {*phases, *(year for p in policies for year in (p.from_year, p.until_year) if year)}
    in_force = [(year, settings_in(phases, year)) for year in sorted(years)]
    for (_, before), (year, after) in pairwise(in_force):
        for name in before.policy.keys() ^ after.policy.keys():
            verb = "starts" if name in after.policy else "ends"
            found.add(Turn(year, verb, f"the {called(name, (before.policy | after.policy)[name])}"))
        if after != before and before.policy.keys() == after.policy.keys():
            found.add(Turn(year, "changes", "the settings"))
    return found


def last_year_counted(scenario: Scenario) -> int:
    """The last year that is stepped for total value."""
    rate = scenario.economy.discount_rate
    rates = ends(scenario.uncertain.get("economy.discount_rate", [rate]))
    return TerminalValue(scenario.years, np.array(rates), 1.0).last_year


def too_late(scenario: Scenario) -> Iterator[str]:
    """What happens only after the run has ended."""
    units = Units(scenario.first_year)
    for year, verb, subject in sorted(turns(scenario)):
        counted = year <= last_year_counted(scenario)
        if year > scenario.years and (counted or verb != "ends"):
            effect = "Only total value counts that." if counted else "So that does nothing."
            yield f"It {verb} {subject} in {units.when(year)}, after the years shown. {effect}"


def unsettled(scenario: Scenario) -> Iterator[str]:
    """A change of rules so late that the long run is partly its transition."""
    years = scenario.years
    last = max((turn.year for turn in turns(scenario) if turn.year <= years), default=0)
    if last > max(years - long_run_years(years) - SETTLING_YEARS, 1):
        year = f"year {Units(scenario.first_year).year(last)}"
        yield f"Settings change as late as {year}, so the long run includes the transition."


def pinned(before: Scenario, after: Scenario) -> list[str]:
    """The keys that `before` draws, but that `after` holds at one value in some year."""
    keys: dict[str, None] = {}
    for pair in pasture_pairs(before, after).values():
        phases = [scenario.timeline() for scenario in pair]
        for year in {*phases[0], *phases[1]}:
            other, own = (settings_in(each, year) for each in phases)
            lost = (key for key in other.uncertain if key not in own.uncertain)
            keys |= dict.fromkeys(key for key in lost if value_at(own, key) is not None)
    return [key for key in keys if not key.startswith("accustomed.")]


def pinning(keys: Sequence[str], named: Callable[[str], str] = str) -> str:
    """What to say, after the subject, of something that pins these keys."""
    names = [*dict.fromkeys(map(named, keys))]
    more = ["more"] if names[_MOST_NAMED:] else []
    return (
        f"fixes {listed([*names[:_MOST_NAMED], *more])} at one value, where each future would "
        "have drawn its own. That alone changes the results. To keep the uncertainty, scale every "
        f"draw instead, as in {keys[0]}*=0.9."
    )


def yardstick(base: Scenario, scenario: Scenario) -> Iterator[str]:
    """Where the area or the discount rate in force is not the one that money is measured by."""
    pairs = pasture_pairs(base, scenario).values()
    phases = [(first, phase) for first, own in pairs for phase in own.timeline().values()]
    if any(phase.pasture.area_km2 != first.pasture.area_km2 for first, phase in phases):
        yield (
            "The area changes. Money still counts the whole pasture, and any figure per 10 km² "
            f"of money is over the first {number(base.area_km2)} km²."
        )
    if any(phase.economy.discount_rate != base.economy.discount_rate for _, phase in phases):
        yield (
            "It has another discount rate. That changes how patient the herders are, but money is "
            f"still discounted at {percent(base.economy.discount_rate)}, to be comparable."
        )


def overridden(scenario: Scenario) -> Iterator[str]:
    """A key that is not at its default, and that another key overrides."""
    phases = (phase for own in scenario.pastures.values() for phase in own.timeline().values())
    policies = {(n, repr(p)): p for phase in phases for n, p in phase.policy.items()}
    for (name, _), policy in policies.items():
        for key, other in type(policy).traits.replaced.items():
            stated = getattr(policy, key) != type(policy).model_fields[key].default
            if stated and getattr(policy, other) is not None:
                yield f"policy.{name} has both {key} and {other}, so {key} is ignored."


def whole_ranges(scenario: Scenario) -> list[str]:
    """What to say, after the subject, where only some districts state their range's lost land."""
    found = []
    for names in getattr(scenario, "grazers", ()):
        districts = [scenario.pastures[name] for name in names]
        for year in sorted({1, *(turn.year for own in districts for turn in _turns(own))}):
            lands = (settings_in(own.timeline(), year).lands for own in districts)
            lost = {max((float(land.winter_lost) for land in own), default=0.0) for own in lands}
            if len(lost) > 1:
                found.append(
                    f"takes {percent(max(lost))} of the whole winter range that {listing(names)} "
                    "share, since a range loses the largest share that any of its districts states."
                )
    return [*dict.fromkeys(found)]


def predator_pairs(base: Scenario, variant: Scenario) -> list[tuple[Predators, Predators]]:
    """The base's predators and the variant's, on each pasture and in each phase of the variant."""
    return [
        (settings_in(before.timeline(), year).predators, phase.predators)
        for before, after in pasture_pairs(base, variant).values()
        for year, phase in after.timeline().items()
    ]


def regrowing(phases: Sequence[tuple[Predators, Predators]]) -> Iterator[str]:
    """What to say, after the subject, of a new level for a species that breeds."""
    for species in SPECIES:
        if any(
            getattr(own, species).population
            and managed_level(own, {}, species) != managed_level(usual, {}, species)
            for usual, own in phases
        ):
            yield (
                f"does not hold the {species} at a new number. They breed, so it moves only where "
                "they start and their ceiling, and they may drift back."
            )


def of_run(scenario: Scenario) -> list[str]:
    pastures = scenario.pastures.values()
    by_events = [k for own in pastures for k in pinned(own.model_copy(update={"events": []}), own)]
    return [
        *too_late(scenario),
        *unsettled(scenario),
        *([f"An event {pinning(by_events)}"] if by_events else []),
        *yardstick(scenario, scenario),
        *(f"The scenario {text}" for text in whole_ranges(scenario)),
        *dict.fromkeys(overridden(scenario)),
    ]


def of_variant(base: Scenario, variant: Scenario) -> Iterator[str]:
    """What makes a variant's differences from the base mean less than they seem to."""
    shared = of_run(base)
    own = [*too_late(variant), *unsettled(variant), *yardstick(base, variant), *overridden(variant)]
    yield from (caution for caution in dict.fromkeys(own) if caution not in shared)
    areas = [join_key(("ranges", name, "area_km2")) for name in getattr(base, "ranges", ())]
    if any(value_at(variant, key) != value_at(base, key) for key in areas):
        yield AREA_IS_NO_LOSS
    if variant.seed != base.seed and (base.stochastic or base.uncertain):
        yield "It has another seed, so its runs are not paired and chance enters every difference."
    elif variant.sampler != base.sampler and base.stochastic:
        yield "It has another sampler, so its births and deaths are not paired with the base's."


def load_for_study(
    scenario: ScenarioLike, changes: Changes, varied: Iterable[str] = ()
) -> Scenario:
    """As `load_scenario`, but it says so if the `changes` or the `varied` keys end some doubt."""
    below = load_scenario(scenario)
    loaded = load_scenario(below, changes)
    lifted = any(split_key(key)[0] == "uncertain" for key in changes or ())
    if not lifted and (keys := pinned(below, loaded)):
        log.warning(f"--set {pinning(keys)}")
    drawn = [
        spelt
        for name, own in loaded.pastures.items()
        for key in own.uncertain
        for spelt in (key, f"{join_key(('districts', name))}.{key}")
    ]
    if keys := [key for key in drawn for own in varied if f"{key}.".startswith(f"{own}.")]:
        log.warning(f"Each point of --vary {pinning(keys)}")
    return loaded


def own_yardsticks(varied: Iterable[str]) -> Iterator[str]:
    """For a study whose points have no base, but each stand alone as with ``--set``."""
    for key in varied:
        if key.startswith("ranges.") and key.endswith(".area_km2"):
            yield AREA_IS_NO_LOSS
        elif any(own in key for own in YARDSTICK):
            yield (
                f"Each point's money is measured by its own {key}, so a higher figure need not be "
                "a gain. 'herders compare' measures every variant alike."
            )
