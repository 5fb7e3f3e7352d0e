"""Steady states of herders who maximise, where the best class to slaughter depends on the herd.

Lichen adds the winter harm z to the cost of sparing an animal. A limit on spring herds adds a
shadow price to the cost of an adult, but not of a calf. Both grow with what is at stake, so the
switch between two classes has no crowding of its own. Each mix of them is settled first instead,
and the mix is then searched for the one at which the two are equally good.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product

import numpy as np

from herders.abm.arrays.classes import Array, ByClass, Quantity
from herders.abm.money.terms import Terms
from herders.abm.money.valuation import Valuation, Values
from herders.abm.nature.lichen import winter_harm
from herders.analysis.theory.burden import Burden, Line
from herders.analysis.theory.interests import Interests
from herders.analysis.theory.roots import quick_roots, root, roots
from herders.analysis.theory.state import NoAnswer, State, scaled, spared
from herders.analysis.theory.steady import SteadyPasture
from herders.analysis.theory.strategic import BINDING, DEAREST, Candidate, Game, break_even

_STEP = 1000.0  # NOK: values are linear in a price, so any step gives the slope
_NEARLY_ALL = 1 - 1e-12  # of the surplus from calves, with females still at the margin
_UNCOVERED = "the equations cover only herders who slaughter alike, and here they would not"


def game_on(
    pasture: SteadyPasture, interests: Interests, most_females: float = np.inf, charge: float = 0.0
) -> Game:
    """The game that suits this pasture."""
    coupled = pasture.settings.lichen is not None
    if pasture.has_policy and not coupled:
        vital = pasture.vital(np.array([pasture.settings.pasture.capacity]))
        rates = ByClass(0.0, 0.0, pasture.settings.biology.max_male_slaughter)
        coupled = pasture.terms(vital, pasture.herd(vital, rates), rates).spring_limit is not None
    return (CoupledGame if coupled else Game)(pasture, interests, most_females, charge)


@dataclass(frozen=True)
class Burdened(Candidate):
    """A candidate as its keenest owner values it. `value` does so at any other winter harm."""

    burden: Burden
    shares: Array  # of one herder of each group
    gain: Array  # what one more animal would bring her
    winter_harm: Array
    value: Callable[[Quantity], tuple[Valuation, Values]]

    def suits_all(self) -> bool:
        """Whether every herder with animals would slaughter so, at her own winter harm."""
        shares = self.burden.equal_shares if np.any(self.headroom < BINDING) else self.shares
        harms = self.burden.stake(shares).winter_harm[shares > 0]
        views = (replace(self, valuation=v, values=x) for v, x in map(self.value, harms))
        return self.is_consistent() and all(view.is_consistent() for view in views)


class CoupledGame(Game):
    def at(
        self,
        crowding: Quantity,
        from_calves: Quantity,
        male_rate: Quantity,
        *,
        female: Quantity | None = None,
        fixed: State | None = None,
        held: Quantity = 1.0,
        winter_tax: float = 0.0,
    ) -> Burdened:
        """`female` is her value on a full pasture. Beside `fixed`, they own the share `held`."""
        pasture, settings, crowding = self.pasture, self.pasture.settings, np.atleast_1d(crowding)
        winter_tax += pasture.place.harm_to_others if pasture.place else 0.0
        vital = pasture.vital(crowding)
        rates = pasture.steady_rates(vital, from_calves, male_rate)
        wintering = held * pasture.share_spared(vital, rates)
        if fixed is not None:
            wintering += (1 - held) * spared(fixed.herd, fixed.slaughter_rate) / fixed.density
        vital = pasture.grazed(vital, wintering)
        herd = pasture.herd(vital, rates)
        herds = [(herd, rates)]
        if fixed is not None:
            herds.append((scaled(fixed.herd, vital.density / fixed.density), fixed.slaughter_rate))
        stated = pasture.terms(vital, herd, rates)
        headroom = self.headroom(stated, vital.density, herd)
        lichen, interest = settings.lichen, settings.economy.discount_rate
        per_nok = winter_harm(lichen, 1.0, vital.density, interest) if lichen else 0.0

        def under(terms: Terms) -> Burdened:
            def value(harm: Quantity) -> tuple[Valuation, Values]:
                valuation = Valuation.of(
                    settings, vital, pasture.predation, terms, harm + winter_tax
                )
                if female is None:
                    return valuation, break_even(valuation, from_calves, male_rate)
                return valuation, valuation.given_female(female, valuation.male_line(male_rate))

            burden = self._burden(value, herds, per_nok, held)
            shares = burden.settled_shares()
            stake = burden.stake(shares)
            # Those with no animals gain less than the rest, so the keenest has the highest gain.
            keenest = np.argmax(stake.gain, axis=0)[None]
            harm, gain = (np.take_along_axis(x, keenest, 0)[0] for x in stake[:2])
            plain = crowding, from_calves, rates, herd, *value(harm), headroom
            return Burdened(*plain, burden, shares, gain - self.charge, harm, value)

        free = under(stated)
        if stated.spring_limit is None:
            return free
        # A price on adults alone is that price on all animals, paid back on each calf.
        slope = (under(stated + Terms.on_calves(_STEP)).gain - free.gain) / _STEP
        binds = pasture.spring_headroom(stated, herd) <= headroom
        price = binds * np.maximum(free.gain, 0.0) / np.maximum(1 - slope, 1e-6)
        return under(stated + Terms.on_calves(price))

    def _burden(
        self,
        value: Callable[[Quantity], tuple[Valuation, Values]],
        herds: list[tuple[ByClass, ByClass]],
        per_nok: Quantity,
        held: Quantity,
    ) -> Burden:
        ends = []
        for valuation, values in map(value, (0.0, _STEP)):
            harms = (
                valuation.grazing_harm(values, herd, ByClass(*map(np.multiply, herd, rates)))
                for herd, rates in herds
            )
            ends.append([values.charge - valuation.cost, *harms])
        margin, *grazing = (Line(a, (b - a) / _STEP) for a, b in zip(*ends, strict=True))
        herding = valuation.herding_harm(herds[0][0])
        return Burden(self.interests, per_nok, margin, grazing[0], grazing[-1], herding, held)

    def urge(self, candidate: Candidate) -> Array:
        assert isinstance(candidate, Burdened)
        return np.minimum(candidate.gain, candidate.headroom)

    def _settled(
        self, from_calves: float, male_rate: float, find: Callable = roots
    ) -> list[Burdened]:
        """Where they want neither more nor fewer animals, if they slaughter like this."""
        case = partial(self.at, from_calves=from_calves, male_rate=male_rate)
        found = [*map(case, find(lambda x: self.urge(case(x)), self.pasture.grid()))]
        if np.all(self.urge(full := case(self.pasture.fullest)) >= 0):
            worth = partial(case, self.pasture.fullest)
            female = root(lambda x: self.urge(worth(female=x)), full.values.female[0], DEAREST)
            found.append(worth(female=DEAREST if female is None else female))
        return found

    def _consistent(self) -> list[Candidate]:
        """In a region, the classes that were slaughtered a moment ago are tried first."""
        near = self.pasture.place and self.pasture.place.near
        if near and not (near.calf and near.female) and near.male in self.male_rates:
            settled = self._settled(float(near.calf > 0), near.male, quick_roots)
            if found := [candidate for candidate in settled if candidate.suits_all()]:
                return [*found]
        return [*self._search(self._settled)]

    def _search(self, settled: Callable[[float, float], list[Burdened]]) -> list[Burdened]:
        """The steady states of every pure choice of classes and of the mixes between them."""
        settled, cap = cache(settled), self.male_rates[0]

        def by_calves(male_rate: float, from_calves: float) -> list[Burdened]:
            return settled(from_calves, male_rate)

        found = [c for case in product((0.0, 1.0), self.male_rates) for c in settled(*case)]
        for male_rate in self.male_rates:
            found += _indifferent(partial(by_calves, male_rate), 0, _NEARLY_ALL)
        for from_calves in (0.0, 1.0):
            found += _indifferent(partial(settled, from_calves), 2, cap)
        consistent = [candidate for candidate in found if candidate.suits_all()]
        if found and not consistent:
            raise NoAnswer(_UNCOVERED)
        return consistent

    def shares(self, candidate: Candidate) -> dict[str, float] | None:
        assert isinstance(candidate, Burdened)
        held = (self.interests.count * candidate.shares).ravel()
        if not self.interests.names or not held.sum() > 0:
            return None
        return dict(zip(self.interests.names, (held / held.sum()).tolist(), strict=True))

    def temptation(self, candidate: Candidate) -> float:
        assert isinstance(candidate, Burdened)
        return float(candidate.burden.stake(candidate.burden.equal_shares).gain.max())

    def squeezed_by(self, fixed: State) -> tuple[Candidate, float, dict[str, float] | None]:
        def settled(from_calves: float, male_rate: float) -> list[Burdened]:
            case = partial(
                self.at, self.pasture.crowding(fixed), from_calves, male_rate, fixed=fixed
            )
            if np.all(case(held=1.0).gain >= 0):
                return [case(held=1.0)]
            return [case(held=root(lambda share: case(held=share).gain, 0, 1) or 0.0)]

        if not (found := self._search(settled)):
            raise NoAnswer(_UNCOVERED)
        return found[0], float(found[0].burden.held), self.shares(found[0])

    def taxes_for(self, optimum: Candidate) -> tuple[float, float] | None:
        """The head tax and the winter tax under which they keep one owner's `optimum`, if any."""
        assert isinstance(optimum, Burdened)
        borne = replace(self.interests, status_value=0 * self.interests.status_value)
        winter_tax = ((1 - borne.required_margin(np.ones(1))) * optimum.winter_harm).item()
        full = optimum.crowding.item() == self.pasture.fullest
        taxed = self.at(
            optimum.crowding,
            optimum.from_calves,
            optimum.rates.male,
            female=optimum.values.female if full else None,
            winter_tax=winter_tax,
        )
        winter_tax += self.pasture.place.harm_to_others if self.pasture.place else 0.0
        return (taxed.gain.item(), winter_tax) if taxed.suits_all() else None


def _indifferent(
    settled: Callable[[float], list[Burdened]], kind: int, most: float
) -> Iterator[Burdened]:
    """The mix, from 0 to `most`, at which the class `kind` is worth as much dead as alive."""

    def gain(mix: Array) -> Quantity:
        found = settled(mix.item())
        return found[0].gain_from_slaughter(kind) if found else 0.0

    if settled(0.0) and settled(most) and (mix := root(gain, 0.0, most)) is not None:
        yield from settled(mix)[:1]
