"""Everything that theory says about a scenario, as it stands in its last year."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from itertools import islice
from math import isclose
from typing import Any, TypeVar, cast

import numpy as np
from scipy.optimize import brentq

from herders.abm.arrays.classes import NOTHING, Array
from herders.abm.nature.lichen import capacity_factor, first_log_stock
from herders.abm.repeatable import require_repeatable
from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds
from herders.abm.strategies import Strategic
from herders.abm.strategies.customary import Customary
from herders.abm.strategies.fixed import Fixed
from herders.abm.strategies.quota import Quota
from herders.abm.strategies.threshold import Threshold
from herders.analysis.theory import rules
from herders.analysis.theory.coupled import Burdened, CoupledGame, game_on
from herders.analysis.theory.forms import most_prey_needed
from herders.analysis.theory.interests import Interests
from herders.analysis.theory.prediction import caveat, expected_state
from herders.analysis.theory.state import NoAnswer, State
from herders.analysis.theory.steady import SteadyPasture
from herders.analysis.theory.strategic import Candidate, Game
from herders.inputs.errors import InputError

STATES = ("fixed", "threshold", "quota", "nash", "agreement", "cooperative", "open_access")

G = TypeVar("G")


def solve(scenario: Scenario) -> "Equilibria":
    """The steady states of `scenario`. Each is worked out when it is first asked for.

    A region's have the same names, and each holds its `districts`.
    """
    require_repeatable(scenario, thorough=False)
    if isinstance(scenario, Region):
        from herders.analysis.theory.region import RegionEquilibria

        return cast(Equilibria, RegionEquilibria(scenario))
    return Equilibria(scenario)


def cooperative_females(scenario: Scenario) -> float:
    """The pasture's spring females at the cooperative optimum, before any event."""
    start = Equilibria(scenario.timeline()[0].model_copy(update={"years": 1}))
    if (optimum := start.cooperative) is None:
        reason = start.reasons["cooperative"]
        raise InputError(f"agreement.quota: set it, as there is no optimum: {reason}")
    return optimum.herd.female * scenario.pasture.tens_of_km2


class Equilibria:
    """Steady states, each None where it does not apply. `reasons` says why one has no answer."""

    def __init__(self, scenario: Scenario, reindeer: float | None = None) -> None:
        """`reindeer` is the prey that predators have. By default, that is solved for too."""
        self.scenario, self.settings = scenario, scenario.in_year(scenario.years)
        self.interests = Interests.of(self.settings.herders)
        self.reasons: dict[str, str] = {}
        self._reindeer = np.inf if reindeer is None else reindeer
        self.follows_prey = reindeer is None and most_prey_needed(self.settings) > 0

    @cached_property
    def pasture(self) -> SteadyPasture:
        return SteadyPasture(self.scenario, reindeer=self._reindeer)

    def _groups(self, kind: type[G]) -> dict[str, G]:
        """The groups that follow exactly this rule. A subclass may behave otherwise."""
        groups: dict[str, Any] = self.settings.herders
        return {name: group for name, group in groups.items() if type(group) is kind}

    def only(self, *kinds: type) -> bool:
        return all(type(group) in kinds for group in self.settings.herders.values())

    def _attempt(self, name: str, solver: Callable[[], State]) -> State | None:
        try:
            return self._with_its_predators(name) if self.follows_prey else solver()
        except NoAnswer as reason:
            self.reasons[name] = str(reason)
            return None

    def _with_its_predators(self, name: str) -> State:
        """The state whose own reindeer feed just the predators that it meets."""

        @cache
        def given(reindeer: float) -> State:
            theory = Equilibria(self.scenario, reindeer)
            if (state := getattr(theory, name)) is None:
                raise NoAnswer(theory.reasons[name])
            return state

        def spare(reindeer: float) -> float:
            return given(reindeer).density * self.settings.pasture.tens_of_km2 - reindeer

        if spare(plenty := most_prey_needed(self.settings)) >= 0:
            return given(plenty)
        reindeer = brentq(spare, 0.0, plenty, rtol=1e-9)
        if abs(spare(reindeer)) > 1e-5 * plenty:
            raise NoAnswer("the herd and the predators that follow it find no common rest")
        return given(reindeer)

    @cached_property
    def fixed(self) -> State | None:
        """The herders with fixed rates, if they had the pasture to themselves.

        Where there are none, it is customary herders' usual rates, if those were fixed.
        """
        groups: Mapping[str, Fixed | Customary] = self._groups(Fixed) or self._groups(Customary)
        if groups:
            return self._attempt("fixed", lambda: rules.fixed_state(self.pasture, groups))
        return None

    @cached_property
    def threshold(self) -> State | None:
        if not self.only(Threshold):
            return None
        first = iter(self.first_herds[0, :, 0].tolist())
        targets = []
        for group in self._groups(Threshold).values():
            own = sum(islice(first, group.count))
            females = own if group.target is None else group.target * group.count
            targets.append((females / self.settings.pasture.tens_of_km2, group.from_calves))
        return self._attempt("threshold", lambda: rules.threshold_state(self.pasture, targets))

    @cached_property
    def quota(self) -> State | None:
        if not self.only(Quota) or len(self.settings.herders) > 1:
            return None
        (group,) = self._groups(Quota).values()
        return self._attempt("quota", lambda: rules.quota_state(self.pasture, group))

    @cached_property
    def nash(self) -> State | None:
        """The commons with no agreement. Herders with other rules count as self-interested,
        except those with fixed rates who share the pasture with strategic ones."""
        strategic, fixed = self._groups(Strategic), self._groups(Fixed)

        def equilibrium() -> State:
            if strategic and fixed and self.only(Strategic, Fixed):
                game = game_on(self.pasture, Interests.of(strategic))
                state = game.beside(rules.fixed_state(self.pasture, fixed))
            else:
                state = game_on(self.pasture, self.interests).solve()
            return self.pasture.with_equal_terms(state)

        return self._attempt("nash", equilibrium)

    @cached_property
    def market(self) -> SteadyPasture:
        return SteadyPasture(self.scenario, market_only=True, reindeer=self._reindeer)

    @cached_property
    def _single_owner(self) -> Game:
        return game_on(self.market, Interests.one_owner())

    @cached_property
    def cooperative(self) -> State | None:
        """The optimum of market profit: one owner, with no transfers, limits or status value."""
        return self._attempt("cooperative", lambda: self._single_owner.solve())

    @cached_property
    def open_access(self) -> State | None:
        countless = self.interests.with_open_access()
        return self._attempt("open_access", lambda: game_on(self.pasture, countless).solve())

    @property
    def winter_harm(self) -> float:
        """z at the optimum: what one more animal spared costs all herds on this pasture."""
        theory = self
        if self.follows_prey and self.cooperative:
            reindeer = self.cooperative.density * self.settings.pasture.tens_of_km2
            theory = Equilibria(self.scenario, reindeer)
        optimum = _candidate_at(theory._single_owner, theory.cooperative)
        return optimum.winter_harm.item() if isinstance(optimum, Burdened) else 0.0

    @cached_property
    def _corrective_taxes(self) -> tuple[float, float] | None:
        if not self.cooperative or not (
            optimum := _candidate_at(self._single_owner, self.cooperative)
        ):
            return None
        if self.settings.lichen is not None:
            return CoupledGame(self._single_owner.pasture, self.interests).taxes_for(optimum)
        return (optimum.harm - self.interests.required_margin(optimum.harm)).item(), 0.0

    @property
    def corrective_tax(self) -> float | None:
        """The head tax that makes the optimum these herders' equilibrium: (1 − 1/N)·E.

        With lichen it does so only together with the corrective winter tax.
        """
        return self._corrective_taxes and self._corrective_taxes[0]

    @property
    def corrective_winter_tax(self) -> float | None:
        """The tax on each animal spared that goes with it: (1 − 1/N)·z, and 0 with no lichen."""
        return self._corrective_taxes and self._corrective_taxes[1]

    @cached_property
    def herder_quota(self) -> float | None:
        """The agreement's quota of spring females for each herder."""
        agreement = self.settings.agreement
        if agreement is None or agreement.quota is not None:
            return agreement.quota if agreement else None
        return cooperative_females(self.scenario) / self.settings.herder_count

    @cached_property
    def first_herds(self) -> Array:
        start = self.scenario.timeline()[0]
        quota = start.agreement and Equilibria(start).herder_quota
        return starting_herds(start, quota)

    def on_first_lichen(self) -> "Equilibria":
        """The same herders and quotas, if the lichen stayed as it is at the start."""
        lichen, land, agreement = (
            self.settings.lichen,
            self.settings.pasture,
            self.settings.agreement,
        )
        assert lichen is not None
        if self.settings.nature or self.settings.on_its_land() is not self.settings:
            raise NoAnswer("the first lichen says too little where other parts change the land")
        capacity = land.capacity * float(capacity_factor(lichen, first_log_stock(lichen)))
        frozen = {
            "lichen": None,
            "pasture": land.model_copy(update={"capacity": capacity}),
            "agreement": agreement and agreement.model_copy(update={"quota": self.herder_quota}),
        }
        theory = Equilibria(self.settings.model_copy(update=frozen))
        theory.first_herds = self.first_herds
        return theory

    @cached_property
    def _within_quota(self) -> Game:
        females = (self.herder_quota or 0.0) * self.settings.herder_count
        return game_on(self.pasture, self.interests, females / self.settings.pasture.tens_of_km2)

    @cached_property
    def agreement(self) -> State | None:
        """The pasture if everyone keeps the agreement."""
        if self.settings.agreement is None:
            return None
        return self._attempt("agreement", lambda: self._within_quota.solve())

    @cached_property
    def sustaining_fine(self) -> float | None:
        """The fine that holds the most tempted herder at her quota when all enforce it."""
        if self.settings.agreement is not None:
            if self.agreement is None:
                return None
            game, state = self._within_quota, self.agreement
        elif (optimum := self.cooperative) is None or optimum.density == 0:
            return None
        elif self.settings.lichen is None:
            kept = _candidate_at(self._single_owner, optimum)
            game = Game(self._single_owner.pasture, self.interests)
            return max(game.temptation(kept), 0.0) if kept else None
        else:  # A quota of females leaves each herder to spare more calves than one owner would.
            game = game_on(self._single_owner.pasture, self.interests, optimum.herd.female)
            try:
                state = game.solve()
            except NoAnswer:
                return None
        if not (kept := _candidate_at(game, state)):
            return None
        if kept.herd.female < game.most_females * (1 - 1e-6):
            return 0.0
        return max(game.temptation(kept), 0.0)

    @cached_property
    def tipping_share(self) -> float | None:
        """The share of keepers on a complete graph above which the fine deters, if any does."""
        agreement, needed = self.settings.agreement, self.sustaining_fine
        if agreement is None or needed is None or needed > agreement.fine:
            return None
        return needed / agreement.fine if needed else 0.0

    @cached_property
    def prediction(self) -> tuple[str, State] | None:
        """The steady state that these herders should reach, and its name."""
        try:
            name = expected_state(self)
            state = self.pasture.state(0.0, NOTHING) if name == "collapse" else getattr(self, name)
            if state is None:
                raise NoAnswer(self.reasons[name])
        except NoAnswer as reason:
            self.reasons["predicted"] = str(reason)
            return None
        return name, state

    @property
    def predicted(self) -> State | None:
        return self.prediction[1] if self.prediction else None

    @property
    def caveat(self) -> str | None:
        """What these states leave out that would move a run's mean, as a sentence."""
        return caveat(self.settings)

    def to_json(self) -> dict[str, Any]:
        states = {name: getattr(self, name) for name in (*STATES, "predicted")}
        return {name: state and state.to_json() for name, state in states.items()} | {
            "predicted_kind": self.prediction and self.prediction[0],
            "corrective_tax": self.corrective_tax,
            "corrective_winter_tax": self.corrective_winter_tax,
            "sustaining_fine": self.sustaining_fine,
            "tipping_share": self.tipping_share,
            "agreement_quota": self.herder_quota,
            "caveat": self.caveat,
            "no_answer": dict(self.reasons),
        }


def _candidate_at(game: Game, state: State | None) -> Candidate | None:
    """The values behind a state that `game` solved."""
    if state is None:
        return None
    return next((c for c in game.candidates if isclose(c.density.item(), state.density)), None)
