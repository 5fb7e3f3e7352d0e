"""Steady states of a region, at three levels of cooperation.

Given the others on its range, a district is a plain pasture with a lower ceiling for its lichen.
So each range is solved for the wear that every district expects of the rest, and then finds there.

    nash         each herder bears her own share θ of her district's harms, E and z
    by_district  each district acts as one owner, and bears all of its own
    cooperative  it also bears the z that each animal it spares does to the other districts
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from herders.abm.arrays.classes import Array, ByClass, ratio
from herders.abm.nature.lichen import steady_log_stock
from herders.abm.scenario.places import cap_shares, places
from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds
from herders.abm.strategies.quota import Quota
from herders.analysis.theory.equilibria import STATES, Equilibria
from herders.analysis.theory.prediction import caveat
from herders.analysis.theory.state import NoAnswer, State, pooled, spared
from herders.inputs.errors import InputError

REGION_STATES = (*STATES[:-2], "by_district", *STATES[-2:])

_MOST_ROUNDS, _MEMORY, _CLOSE = 80, 6, 1e-5
_NOK = 100.0  # of winter harm, which weighs in the search as much as one unit of log lichen

Solved = dict[str, tuple[Equilibria, State]]  # district → its theory given the rest, and its state


@dataclass(frozen=True)
class RegionState(State):
    """Per 10 km² of the members' summer land. Lichen is their mean by that land."""

    districts: Mapping[str, State] = field(default_factory=dict)

    def to_json(self, *, leading: bool = True) -> dict[str, Any]:
        each = {name: state.to_json() for name, state in self.districts.items()}
        return super().to_json(leading=leading) | {"districts": each}


class RegionEquilibria:
    """As `Equilibria`, with `by_district`. In every state, neighbours go by their own rules."""

    def __init__(self, region: Region, *, at_start: bool = False) -> None:
        """As it stands in its last year, or else in its first, before any event."""

        def when(own: Scenario) -> Scenario:
            return own.timeline()[0].model_copy(update={"years": 1}) if at_start else own

        self.region, self.reasons, self._at_start = region, dict[str, str](), at_start
        self._scenarios = {name: when(own) for name, own in region.districts.items()}
        self._now = {name: own.in_year(own.years) for name, own in self._scenarios.items()}
        shares = cap_shares(region, {n: own.timeline()[0] for n, own in self._scenarios.items()})
        shared = when(region.shared).in_year(1 if at_start else region.years)
        self._places = places(region, region.ranges, shared, self._now, shares)
        self._solved: dict[str, Solved | None] = {}

    def __getattr__(self, name: str) -> RegionState | None:
        if name not in (*REGION_STATES, "predicted"):
            raise AttributeError(f"a region's theory has no '{name}'")
        return None if (solved := self._solve(name)) is None else self._together(solved)

    @cached_property
    def cooperative_females(self) -> dict[str, float]:
        """The spring females that each district's agreement shares out: its own best herd."""
        start = RegionEquilibria(self.region, at_start=True)
        if (solved := start._solve("by_district")) is None:
            reason = start.reasons["by_district"]
            raise InputError(f"agreement.quota: set it, as there is no optimum: {reason}")
        states = {name: theory.cooperative or state for name, (theory, state) in solved.items()}
        return {n: own.herd.female * start._now[n].pasture.tens_of_km2 for n, own in states.items()}

    @property
    def prediction(self) -> tuple[str, State] | None:
        """Its name is "mixed" where the districts' herders reach states of different kinds."""
        if (solved := self._solve("predicted")) is None:
            return None
        kinds = {own[0] for name in self.region.members if (own := solved[name][0].prediction)}
        return "mixed" if len(kinds) > 1 else kinds.pop(), self._together(solved)

    @cached_property
    def corrective_taxes(self) -> dict[str, dict[str, float | None]]:
        """District → the `head` tax (1 − θ)·E and the `winter` tax Σz − θ·z, for the optimum."""
        solved = self._solve("cooperative") or {}
        return {
            name: {"head": theory.corrective_tax, "winter": theory.corrective_winter_tax}
            for name, (theory, _) in solved.items()
            if name in self.region.members
        }

    @property
    def caveat(self) -> str | None:
        return max((caveat(self._now[name]) or "" for name in self.region.members), key=len) or None

    def to_json(self, without: Collection[str] = ()) -> dict[str, Any]:
        """A corrective tax stands at the top too, if it is the same in all districts."""
        if prediction := self.prediction:
            self._solved.setdefault(prediction[0], self._solved["predicted"])
        solved = {
            name: getattr(self, name)
            for name in (*REGION_STATES, "predicted")
            if name not in without
        }
        found = {name: state and state.to_json() for name, state in solved.items()}
        for key, kind in (("corrective_tax", "head"), ("corrective_winter_tax", "winter")):
            taxes = np.array([own[kind] for own in self.corrective_taxes.values()], dtype=float)
            found[key] = taxes[0].item() if taxes.size and np.ptp(taxes) < 0.01 else None
        return found | {
            "predicted_kind": prediction and prediction[0],
            "corrective_taxes": self.corrective_taxes,
            **dict.fromkeys(("sustaining_fine", "tipping_share", "agreement_quota")),
            "caveat": self.caveat,
            "no_answer": dict(self.reasons),
        }

    def _solve(self, state: str) -> Solved | None:
        if state not in self._solved:
            self._solved[state] = None
            try:
                ranges = [self._settle(state, names) for names in self.region.grazers]
                self._solved[state] = {name: own for one in ranges for name, own in one.items()}
            except NoAnswer as reason:
                self.reasons |= {state: str(reason)} if str(reason) else {}
        return self._solved[state]

    def _settle(self, state: str, names: list[str]) -> Solved:
        """One range, by Anderson's acceleration of the districts' replies to each other."""
        lichen, solved = self._now[names[0]].lichen, Solved()
        areas = np.array([self._now[name].pasture.area_km2 for name in names])
        usual_wear = max(np.log(lichen.ceiling / lichen.reference), 0.0) if lichen else 0.0
        expected = np.array([usual_wear * (1 - areas / areas.sum()), 0 * areas])
        replies, misses = list[Array](), list[Array]()
        for _ in range(_MOST_ROUNDS):
            for name, (worn, harm) in zip(names, expected.T.tolist(), strict=True):
                near = solved[name][1].slaughter_rate if name in solved else None
                given = {"worn": worn, "harm_to_others": harm * _NOK, "near": near}
                solved[name] = self._reply(state, name, given)
            found = self._from_the_others(state, solved) if lichen else expected
            if np.abs(found - expected).max() < _CLOSE:
                return solved
            if misses and np.abs(found - expected).max() > 2 * np.abs(misses[-1]).max():
                replies, misses = replies[-1:], misses[-1:]
            replies, misses = [*replies, found.ravel()], [*misses, (found - expected).ravel()]
            steps, changes = (np.diff(own[-_MEMORY:], axis=0).T for own in (replies, misses))
            step = steps @ np.linalg.lstsq(changes, misses[-1], rcond=1e-10)[0]
            expected = np.maximum(found - step.reshape(found.shape), 0.0)
        raise NoAnswer(f"the districts {', '.join(names)} find no common rest on their range")

    def _reply(self, state: str, name: str, given: Mapping[str, Any]) -> tuple[Equilibria, State]:
        """A district's state, `given` what the others do to its range."""
        place = self._places[name]._replace(**given)
        alone = [name] in self.region.grazers and place.range_per_own == 1
        alone &= place.share is not None and all(cap is None for cap in place.caps.values())
        theory = Equilibria(
            self._scenarios[name].model_copy(update={"place": None if alone else place})
        )
        wanted = ["cooperative" if state == "by_district" else state]
        if name not in self.region.members and state != "predicted":
            wanted = ["predicted", "fixed", "nash"]
        if wanted != ["cooperative"] and any(
            p.agreement for p in theory.scenario.timeline().values()
        ):
            if self._at_start:  # where its quota is what is being looked for
                wanted = ["cooperative"]
            else:
                self._agree(theory, name)
        if state == "predicted" and place.worn and theory.only(Quota):
            raise NoAnswer("herds under quotas have two fates, and the range's others decide which")
        for kind in wanted:
            if (found := getattr(theory, kind)) is not None:
                return theory, found
        reason = theory.reasons.get(wanted[-1])
        raise NoAnswer(f"in district {name}, {reason}" if reason else "")

    def _agree(self, theory: Equilibria, name: str) -> None:
        """Give it the quota that the region's model would, in place of a lone pasture's."""

        def quota(settings: Any) -> float | None:
            if settings.agreement is None or settings.agreement.quota is not None:
                return settings.agreement and settings.agreement.quota
            return self.cooperative_females[name] / settings.herder_count

        start = theory.scenario.timeline()[0]
        theory.herder_quota = quota(theory.settings)
        theory.first_herds = starting_herds(start, quota(start))

    def _from_the_others(self, state: str, solved: Solved) -> Array:
        """For each district: what the rest wear of the log stock, and the harm it does them."""
        wear, per_animal, stakes = np.zeros((3, len(solved)))
        counted = np.array([state == "cooperative" and n in self.region.members for n in solved])
        for at, (theory, found) in enumerate(solved.values()):
            settings = theory.market.settings
            lichen, wintering = settings.lichen, spared(found.herd, found.slaughter_rate)
            assert lichen is not None
            wear[at] = steady_log_stock(lichen, 0.0) - steady_log_stock(lichen, wintering)
            per_animal[at] = 1 / (lichen.halving_density * settings.pasture.area_km2)
            stakes[at] = theory.winter_harm / per_animal[at] if counted[at] else 0.0
        return np.array([wear.sum() - wear, counted * (stakes.sum() - stakes) * per_animal / _NOK])

    def _together(self, solved: Solved) -> RegionState:
        each = {name: solved[name][1] for name in self.region.members}
        states = [*each.values()]
        land = np.array([self._now[name].pasture.area_km2 for name in each])
        first_land = np.array([self._scenarios[name].pasture.area_km2 for name in each])
        animals = land[:, None] * np.array([state.herd for state in states]) + 1e-30
        by = dict.fromkeys(("revenue", "cost", "transfers"), first_land)
        by |= {"weight": animals, "survival": animals, "fertility": animals[:, 1]}

        def mean(name: str) -> Any:
            values = np.array([getattr(state, name) for state in states])
            found = np.average(values, 0, by.get(name, land)).tolist()
            return ByClass(*found) if values.ndim > 1 else found

        means = {own.name: mean(own.name) for own in fields(State) if own.type in (float, ByClass)}
        herds = [(ByClass(*own), s.slaughter_rate) for own, s in zip(animals, states, strict=True)]
        lichen = [
            (s.lichen, own) for s, own in zip(states, land, strict=True) if s.lichen is not None
        ]
        shares: dict[str, float] = dict.fromkeys(self.region.groups, 0.0)
        for state, own in zip(states, ratio(animals.sum(axis=1), animals.sum()), strict=True):
            for group, share in (state.herd_shares or {}).items():
                shares[group] += float(own * share)
        return replace(
            RegionState(**means, districts=each),
            count=sum(state.count or 0.0 for state in states),
            slaughter_rate=ByClass(*map(float, pooled(herds)[1])),
            herd_shares=shares if all(state.herd_shares for state in states) else None,
            lichen=float(np.average([x for x, _ in lichen], 0, [x for _, x in lichen]))
            if lichen
            else None,
        )
