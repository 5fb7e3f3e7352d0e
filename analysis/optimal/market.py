"""A scenario as one owner meets it: the land, the animals and the market, and no other herder."""

from typing import Any

from herders.abm.nature.predation import managed_level
from herders.abm.parameters.nature import SPECIES
from herders.abm.scenario.scenario import Scenario
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import dotted

_RATE = "economy.discount_rate"  # the first one measures all money, as in a run
_TABLES = ("pasture", "lichen", "biology", "economy", "predators", "weather")


def market_only(scenario: Scenario) -> Scenario:
    """One herder, no chance, no agreement and no policy, with the same nature and prices each year.

    Whatever policies do to the predators is kept, as events that set their numbers. Its years
    are years of the run, and its values are the stated ones.
    """
    for phase in scenario.timeline().values():
        require_plannable(phase)
    policies = [
        policy for phase in scenario.timeline().values() for policy in phase.policy.values()
    ]
    turns = {year for policy in policies for year in (policy.from_year, policy.until_year) if year}
    iced = scenario.icing_years
    first = before = _nature(scenario.in_year(0))
    events = []
    for year in sorted((turns | iced | scenario.timeline().keys()) - {0}):
        if year <= scenario.years:
            now = _nature(scenario.in_year(year)) | {_RATE: first[_RATE]}
            changed = {key: value for key, value in now.items() if before[key] != value}
            if changed or year in iced:
                events.append({"year": year, "set": changed, "icing": year in iced})
            before = now
    alone = {"years": scenario.years, "replicates": 1, "stochastic": False, "herders.all.count": 1}
    return Scenario().changed(first | alone | {"events": events})


def require_plannable(settings: Scenario) -> None:
    """Refuse the parts that the equations of a best path would pass over."""
    parts = {
        "a process of your own": settings.nature,
        "predators that breed": any(getattr(settings.predators, s).population for s in SPECIES),
        "lost land or feeding": any(type(own).land(own) for own in settings.policy.values()),
    }
    for part in (part for part, present in parts.items() if present):
        raise InputError(
            f"a best path cannot be worked out with {part}; leave that out, or use tune"
        )


def _nature(settings: Scenario) -> dict[str, Any]:
    tables = {name: table.table() for name in _TABLES if (table := getattr(settings, name))}
    pressure = settings.predators.pressure
    for species in SPECIES if pressure and settings.policy else ():
        level = managed_level(settings.predators, settings.policy, species)
        tables["predators"][species]["family_groups"] = level / pressure
    return dotted(tables)
