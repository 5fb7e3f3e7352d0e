"""Which of a scenario's steady states its herders should reach."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from herders.abm.scenario.scenario import Scenario
from herders.abm.strategies import Strategic
from herders.abm.strategies.customary import Customary
from herders.abm.strategies.fixed import Fixed
from herders.abm.strategies.imitator import Imitator
from herders.abm.strategies.quota import Quota
from herders.abm.strategies.threshold import Threshold
from herders.analysis.theory.coupled import game_on
from herders.analysis.theory.forms import most_prey_needed
from herders.analysis.theory.rules import outlives_quota
from herders.analysis.theory.state import NoAnswer

if TYPE_CHECKING:
    from herders.analysis.theory.equilibria import Equilibria


def expected_state(theory: "Equilibria") -> str:
    """The name of the steady state, or "collapse". Raises `NoAnswer` with the reason if none."""
    if not theory.first_herds[0].any():
        return "collapse"
    if theory.scenario.choices:
        raise NoAnswer("players chose some of the rates, and it cannot foresee them")
    settings = theory.pasture.settings  # which declines if some part has no steady form
    if theory.follows_prey and (settings.agreement or theory.only(Quota)):
        raise NoAnswer("there are two fates, and predators that follow the herd may decide which")
    if theory.only(Fixed):
        return "fixed"
    if theory.only(Threshold):
        return "threshold"
    if theory.only(Quota):
        return _under_quotas(theory)
    if theory.only(Imitator):
        if theory.settings.herder_count == 1:
            raise NoAnswer("a lone imitator has nobody to copy")
        return "open_access"
    if theory.settings.agreement is None and theory.only(Strategic, Fixed):
        return "nash"
    if theory.only(Strategic):
        return (
            _under_agreement(theory) if theory.settings.lichen is None else _as_lichen_moves(theory)
        )
    if theory.only(Customary):
        raise NoAnswer("customary herders go by their habits, and seek no equilibrium")
    names = " and ".join(sorted({group.strategy for group in theory.settings.herders.values()}))
    promise = " under an agreement" if theory.settings.agreement else ""
    raise NoAnswer(f"it has no equations for a pasture of {names} herders{promise}")


def caveat(settings: Scenario) -> str | None:
    weather = settings.weather
    varies = weather.variation or weather.calving_variation or weather.winter_variation
    assumed = [
        *(["the stated values"] if settings.uncertain else []),
        *(["the usual weather"] if varies and settings.stochastic else []),
    ]
    sentences = []
    if assumed:
        sentences.append(
            f"Theory is for {' and '.join(assumed)}. The runs vary around that, "
            "and their mean need not be theory's."
        )
    if most_prey_needed(settings):
        sentences.append(
            "Predators follow the reindeer here. In every state, the optimum too, herders take "
            "their number as given."
        )
    if any(type(group).traits.has_habits for group in settings.herders.values()):
        sentences.append(
            "A steady state far from these herders' usual herd, the optimum too, rests on "
            "assumptions that no district's data test, and is no advice."
        )
    return " ".join(sentences) or None


def _under_quotas(theory: "Equilibria") -> str:
    several = theory.settings.herder_count > 1
    unequal = len(theory.settings.herders) > 1 or np.ptp(theory.first_herds[0]) > 0
    if theory.quota and theory.quota.density == 0 and not unequal:
        return "quota"
    if several and (theory.settings.stochastic or unequal):
        raise NoAnswer(
            "the same quota weighs more on a smaller herd, so any difference between herds "
            "grows until some herders have none"
        )
    spring = theory.first_herds.sum(axis=(1, 2)) / theory.settings.pasture.tens_of_km2
    group = next(iter(theory.settings.herders.values()))
    if theory.settings.lichen is not None and theory.quota and isinstance(group, Quota):
        return "quota" if outlives_quota(theory.pasture, group, spring) else "collapse"
    unstable = theory.quota.others if theory.quota else ()
    return "collapse" if any(spring[0] < state.herd.female for state in unstable) else "quota"


def _as_lichen_moves(theory: "Equilibria") -> str:
    """Rich lichen tempts more than worn, so the fate must be the same on the first stock too."""
    fate, agreement = _under_agreement(theory), theory.settings.agreement
    if not (agreement and agreement.fine and theory.sustaining_fine):
        return fate
    with suppress(NoAnswer):
        if _under_agreement(theory.on_first_lichen()) == fate:
            return fate
    raise NoAnswer("the agreement can hold or fail, and how fast the lichen changes decides which")


def _under_agreement(theory: "Equilibria") -> str:
    agreement, start = theory.settings.agreement, theory.scenario.timeline()[0]
    assert agreement is not None and theory.herder_quota is not None
    if agreement.fine == 0 or theory.settings.herder_count == 1 or theory.sustaining_fine == 0:
        return "nash"
    if theory.agreement is None and theory.nash is not None:
        raise NoAnswer(theory.reasons["agreement"])
    tolerated = theory.herder_quota * (1 + agreement.tolerance)
    per_herder = theory.settings.pasture.tens_of_km2 / theory.settings.herder_count
    if theory.nash is None or theory.nash.herd.female * per_herder <= tolerated:
        raise NoAnswer("even unfined herds stay within the tolerance, so the fine acts as a tax")
    if theory.tipping_share is None:
        fined = game_on(theory.pasture, theory.interests, charge=agreement.fine).solve()
        if any(s.herd.female * per_herder <= tolerated for s in (fined, *fined.others)):
            raise NoAnswer("the fine cannot hold herds at the quota, but may within tolerance")
        return "nash"
    passing = any(policy.until_year or policy.from_year > 1 for policy in start.policy.values())
    if theory.scenario.events or passing:
        raise NoAnswer("the agreement can hold or fail, and changes during the run decide which")
    keepers = float(np.mean(theory.first_herds[0] <= tolerated))
    if theory.settings.network.kind != "complete" and 0 < keepers < 1:
        raise NoAnswer("the agreement can hold or fail, and who neighbours whom decides which")
    return "agreement" if keepers >= theory.tipping_share else "nash"
