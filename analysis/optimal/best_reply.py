"""What one herder could gain by leaving a steady state, if the others keep their numbers.

She chooses every rate in every year, and must end with at least the herd and the lichen that she
began with, so that no final sell-off passes for a gain. The others keep their numbers in summer
and, with lichen, in winter. None of the equilibrium's own conditions is used.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from herders.abm.arrays.classes import Array, ByClass, ratio
from herders.abm.money.terms import Terms
from herders.abm.scenario.scenario import Scenario
from herders.abm.strategies import Strategic, Strategy
from herders.abm.strategies.fixed import Fixed
from herders.analysis.optimal.herd import FLOOR, PRECISE, Conditions, Herd, Lichen, discount_factors
from herders.analysis.optimal.ipopt import Bounded, Programme, SolverFailed, casadi
from herders.analysis.optimal.market import require_plannable
from herders.analysis.theory.equilibria import Equilibria
from herders.analysis.theory.state import NoAnswer, State, spared
from herders.inputs.errors import InputError

HORIZON = 220  # years, or as many as discounting leaves visible
_GUESSES = ((0.0, 0.05, 0.7), (0.4, 0.0, 0.7))  # besides staying


@dataclass(frozen=True)
class _Herder:
    """A herder of `group` in a steady state, with her summer herd per 10 km² of the pasture."""

    group: str
    herd: ByClass
    rates: ByClass
    sympathy: float
    status_value: float


def verify(scenario: Scenario, solved: Equilibria) -> dict[str, dict[str, Any]]:
    """The `check` of `nash` and of `cooperative`."""
    casadi()
    return {name: check(solved, name) for name in ("nash", "cooperative")}


def check(solved: Equilibria, name: str) -> dict[str, Any]:
    """The largest gain from leaving a state, as a share of that herder's present value.

    Where the state cannot be checked, the gain is None and `reason` says why.
    """
    try:
        require_plannable(solved.settings)
        if (state := getattr(solved, name)) is None:
            raise NoAnswer(solved.reasons[name])
        if state.density == 0:
            raise NoAnswer("nobody keeps any animals there")
        herders = _herders(solved, state, equal=name == "cooperative")
        replies = [_best_reply(solved, state, herder) for herder in herders]
    except (NoAnswer, InputError) as reason:
        return {"gain": None, "reason": str(reason)}
    return max(replies, key=lambda reply: reply["gain"])


def _motives(group: Strategy) -> tuple[float, float]:
    return (group.sympathy, group.status_value) if isinstance(group, Strategic) else (0.0, 0.0)


def _herders(solved: Equilibria, state: State, *, equal: bool) -> Iterator[_Herder]:
    """One herder of each kind who has animals. Beside strategic ones, fixed rates are a given."""
    groups, shares = dict(solved.settings.herders), None if equal else state.herd_shares
    herd, slaughtered = np.array(state.herd), np.array(state.slaughtered)
    if not equal and solved.only(Strategic, Fixed) and not solved.only(Fixed):
        groups = {name: group for name, group in groups.items() if type(group) is Strategic}
        theirs = sum(share for name, share in (shares or {}).items() if name not in groups)
        if theirs > 0 and solved.fixed is not None:
            if any(_motives(group)[0] for group in groups.values()):
                raise NoAnswer("the check cannot weigh sympathy for herders with fixed rates")
            theirs *= state.density / solved.fixed.density
            herd = herd - theirs * np.array(solved.fixed.herd)
            slaughtered = slaughtered - theirs * np.array(solved.fixed.slaughtered)
    if not (equal or shares) and len({*map(_motives, groups.values())}) > 1:
        raise NoAnswer("theory does not say how unlike herders share the pasture there")
    count = sum(group.count for group in groups.values())
    kinds = {
        (shares[name] / group.count if shares else 1 / count, *_motives(group)): name
        for name, group in reversed(groups.items())
    }
    if not any(share > 0 for share, _, _ in kinds):
        raise NoAnswer("herders with fixed rates have all the animals there")
    for (share, *motives), name in kinds.items():
        if share > 0:
            own = ByClass(*(herd * share * state.density / herd.sum()))
            yield _Herder(name, own, ByClass(*ratio(slaughtered, herd)), *motives)


def _terms(solved: Equilibria, state: State, share: float) -> tuple[Terms, float, Array]:
    """Her marginal prices there, then her lump sum and her summer and spring limits per 10 km²."""
    pasture, settings = solved.pasture, solved.settings
    terms = pasture.terms(pasture.vital_in(state), state.herd, state.slaughter_rate)

    def plain(value: Any) -> Any:
        return (
            ByClass(*map(plain, value)) if isinstance(value, ByClass) else np.asarray(value).item()
        )

    payments = {name: plain(value) for name, value in terms.payments().items()}
    area = settings.pasture.tens_of_km2
    lump_sum = payments.pop("lump_sum") / area
    limits = [np.inf if x is None else plain(x) for x in (terms.limit, terms.spring_limit)]
    return Terms(**payments), lump_sum, np.array(limits) * settings.herder_count * share / area


def _log_lichen(state: State) -> float | None:
    return state.lichen and float(np.log(state.lichen))


def _best_reply(solved: Equilibria, state: State, herder: _Herder) -> dict[str, Any]:
    animals = sum(herder.herd)
    if herder.sympathy and state.lichen is not None and solved.settings.herder_count > 1:
        # Others who must keep both their summer and their winter numbers would leave her no choice.
        raise NoAnswer("the check cannot weigh sympathy on a pasture with lichen")
    terms, lump_sum, limits = _terms(solved, state, animals / state.density)
    room = limits / [animals, herder.herd.female + herder.herd.male]
    if room.min() < 1 - 1e-6:
        raise NoAnswer("a policy's limit does not allow that many animals")
    conditions = Conditions(solved.settings, terms=terms, status_value=herder.status_value)
    discount = discount_factors([conditions] * HORIZON)
    discount = discount[discount >= 1e-6]
    staying = conditions.flows(state.density, herder.herd[1:], herder.rates, _log_lichen(state))
    worth = (staying.payoff + lump_sum) * discount.sum()
    if abs(worth) < 1e-9 * animals * conditions.animal_value():
        raise NoAnswer("her herd is worth nothing there, so a gain is no share of anything")

    gain, herds = _search([conditions] * len(discount), state, herder, np.maximum(room, 1.0))
    if gain < -1e-6 * max(abs(worth), animals * conditions.animal_value()):
        raise SolverFailed("the solver found no best reply: its plan is worth less than staying")
    area = solved.settings.pasture.tens_of_km2
    return {
        "gain": float(max(gain, 0.0) / abs(worth)),
        "group": herder.group,
        "present_value": float(worth * area),
        "best_present_value": float((worth + max(gain, 0.0)) * area),
        "herd": float(animals * area),
        "best_herd": float(np.median(herds) * area),
        "years": len(discount),
    }


def _search(
    years: list[Conditions], state: State, herder: _Herder, room: Array
) -> tuple[float, np.ndarray]:
    """Her gain over staying, and her animals year by year, both per 10 km² of the pasture.

    `room` is what the limits allow in summer and in spring, as multiples of the steady herd.
    If she has sympathy the others' herd is part of the plan: they slaughter so as to keep their
    numbers, and what her crowding then costs them counts with her at that weight.
    """
    animals, annuity = sum(herder.herd), discount_factors(years).sum()
    others, money = max(state.density - animals, 0.0), animals * years[0].animal_value()
    count = casadi().SX.sym("animals", 1, len(years))
    density = others + animals * count
    lichen = Lichen(years, _log_lichen(state))
    others_wintering = spared(state.herd, state.slaughter_rate) - spared(herder.herd, herder.rates)
    variables: list[Bounded] = [(count, FLOOR, np.inf)]
    constraints: list[Bounded] = []
    gain = 0.0

    def add(own: list[Conditions], summer: ByClass, weight: float) -> Herd:
        nonlocal gain
        herd = Herd(own, density, lichen, summer[1:], sum(summer))
        staying = (
            own[0].flows(state.density, summer[1:], herder.rates, lichen.start).payoff * annuity
        )
        gain = gain + weight * (herd.present_value - staying)
        variables.extend(herd.variables)
        ending = (herd.last_spring - np.array(summer[1:])) / herd.unit
        constraints.extend([*herd.constraints, (ending, 0.0, np.inf)])
        if np.isfinite(room[1]):
            constraints.append((herd.adults[1:] / sum(summer[1:]), -np.inf, room[1]))
        return herd

    hers = add(years, herder.herd, 1.0)
    variables += lichen.variables
    constraints += [
        (count - hers.animals / animals, 0.0, 0.0),
        (count[1:], -np.inf, room[0]),
        *lichen.constraints(hers.wintering + others_wintering, kept_up=True),
    ]
    steady: list[Any] = []
    if herder.sympathy and others > 1e-9 * state.density:
        summer = ByClass(*(x * others / animals for x in herder.herd))
        theirs = add([replace(years[0], status_value=0.0)] * len(years), summer, herder.sympathy)
        constraints.append((theirs.animals[1:] / others, 1.0, 1.0))
        steady = [np.array(summer[1:])[:, None] / others, np.array(herder.rates)[:, None]]

    programme = Programme(gain / money, variables, constraints, **PRECISE)
    paths = (hers.guess(rates, others, others_wintering) for rates in (herder.rates, *_GUESSES))
    best = programme.best_from([(x - others) / animals, *own, *steady] for x, own in paths)
    return best.value * money, best.variables[0] * animals
