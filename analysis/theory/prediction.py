"""Which of a scenario's steady states its herders should reach."""

from typing import TYPE_CHECKING

import numpy as np

from herders.abm.strategies import Strategic
from herders.abm.strategies.fixed import Fixed
from herders.abm.strategies.imitator import Imitator
from herders.abm.strategies.quota import Quota
from herders.abm.strategies.threshold import Threshold
from herders.analysis.theory.state import NoAnswer
from herders.analysis.theory.strategic import Game

if TYPE_CHECKING:
    from herders.analysis.theory.equilibria import Equilibria


def expected_state(theory: "Equilibria") -> str:
    """The name of the steady state, or "collapse". Raises `NoAnswer` with the reason if none."""
    if not theory.first_herds[0].any():
        return "collapse"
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
        return _under_agreement(theory)
    names = " and ".join(sorted({group.strategy for group in theory.settings.herders.values()}))
    promise = " under an agreement" if theory.settings.agreement else ""
    raise NoAnswer(f"it has no equations for a pasture of {names} herders{promise}")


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
    females = theory.first_herds[0].sum() / theory.settings.pasture.tens_of_km2
    unstable = theory.quota.others if theory.quota else ()
    return "collapse" if any(females < state.herd.female for state in unstable) else "quota"


def _under_agreement(theory: "Equilibria") -> str:
    agreement, start = theory.settings.agreement, theory.scenario.timeline()[0]
    assert agreement is not None and theory.herder_quota is not None
    if agreement.fine == 0 or theory.settings.herder_count == 1 or theory.sustaining_fine == 0:
        return "nash"
    tolerated = theory.herder_quota * (1 + agreement.tolerance)
    per_herder = theory.settings.pasture.tens_of_km2 / theory.settings.herder_count
    if theory.nash is None or theory.nash.herd.female * per_herder <= tolerated:
        raise NoAnswer("even unfined herds stay within the tolerance, so the fine acts as a tax")
    if theory.tipping_share is None:
        fined = Game(theory.pasture, theory.interests, charge=agreement.fine).solve()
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
