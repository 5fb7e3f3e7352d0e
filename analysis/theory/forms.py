"""The steady form of each part of a scenario that remembers: what it comes to in the end.

Processes and policies state their own, or theory declines. Predators that breed rest where the
hunt takes their growth, or else at what their territories and their prey allow.
"""

from collections.abc import Sequence

import numpy as np

from herders.abm.arrays.classes import Quantity
from herders.abm.nature.predation import room_for
from herders.abm.parameters.nature import SPECIES
from herders.abm.policies.base import Policy
from herders.abm.scenario.scenario import Scenario
from herders.analysis.theory.roots import root
from herders.analysis.theory.state import NoAnswer
from herders.inputs.errors import blaming

_LAGS = 102  # of the count, which is more than any quota looks back


def steady_settings(settings: Scenario, reindeer: float, *, market_only: bool) -> Scenario:
    """One year's settings with no part that remembers, if predators have that many `reindeer`."""
    for name, process in settings.nature.items():
        with blaming(f"process '{name}'", settings.years):
            changes = process.model_copy(update={"tables": settings}).steady()
        if changes is None:
            raise NoAnswer(f"the process '{name}' states no steady form")
        settings = settings.changed(changes, f"process '{name}': steady()")
    resting = {
        species: habits.model_copy(
            update={"family_groups": _resting_groups(settings, species, reindeer)}
        )
        for species in SPECIES
        if (habits := getattr(settings.predators, species)).population
    }
    forms = {"nature": {}, "predators": settings.predators.model_copy(update=resting)}
    if not market_only:
        forms["policy"] = {name: _steady_policy(settings, name) for name in settings.policy}
    return settings.model_copy(update=forms).on_its_land()


def most_prey_needed(settings: Scenario) -> float:
    """The reindeer past which no predator is short of prey: 0 if none depends on them."""
    needs = [
        room_for(settings.predators, species, np.inf) * population.prey_per_group
        for species in SPECIES
        if (population := getattr(settings.predators, species).population)
        and population.prey_per_group
    ]
    return float(max(needs, default=0.0))


def _steady_policy(settings: Scenario, name: str) -> Policy:
    policy = settings.policy[name]
    with blaming(f"policy '{name}'", settings.years):
        form = type(policy).steady(policy, settings)
    if form is None or (form is not policy and settings.agreement):
        raise NoAnswer(f"where the {name.replace('_', ' ')} leads depends on the way there")
    return form


def _resting_groups(settings: Scenario, species: str, reindeer: float) -> float:
    """As `family_groups` states them, that is, before `pressure`."""
    habits, bias = getattr(settings.predators, species), settings.monitoring.predator_bias
    growth, room = habits.population.growth, float(room_for(settings.predators, species, reindeer))

    def shot(past: Sequence[Quantity]) -> Quantity:
        counts = [(1 + bias) * groups for groups in past]
        return sum(type(own).hunt(own, species, counts, growth) for own in settings.policy.values())

    def gain(groups: Quantity) -> Quantity:
        return (1 - shot([groups]) / groups) * growth - 1

    if not room * habits.family_groups or gain(1e-9 * room) < -1e-9:
        return 0.0
    if gain(room) > 1e-12:
        return room / settings.predators.pressure
    if gain(1e-9 * room) < 1e-12:
        raise NoAnswer(f"nothing draws the {species} towards any one number")
    groups = root(gain, 1e-9 * room, room) or room
    nudge = 1e-6 * groups
    by_lag = (shot([*(groups + nudge * np.eye(_LAGS))]) - shot([groups]))[::-1] / nudge
    by_lag[0] -= 1  # G′ = growth·(G − shot), so a swing dies away if all roots are under 1
    if np.abs(np.roots([1, *np.trim_zeros(growth * by_lag, "b")])).max(initial=0) >= 1:
        raise NoAnswer(f"the hunt is set on so old a count that the {species} swing ever wider")
    return groups / settings.predators.pressure
