"""The bookkeeping of a herd that just replaces itself, however crowded it is.

Steady states are searched along the *crowding*: the density that would leave the animals in the
same condition at the stated capacity. It fixes the vital rates and the surplus. With no lichen it
is the density. With lichen, the density follows from what the spared animals leave of it.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import lambertw

from herders.abm.arrays.classes import NOTHING, Array, ByClass, Quantity, clip, ratio
from herders.abm.money import accounts
from herders.abm.money.terms import NO_TERMS, Terms
from herders.abm.nature.biology import DensityDependence, VitalRates
from herders.abm.nature.expected import expected_year, surviving
from herders.abm.nature.land import Place
from herders.abm.nature.lichen import capacity_factor, steady_log_stock
from herders.abm.nature.predation import managed_level, usual_predation
from herders.abm.parameters.nature import SPECIES
from herders.abm.policies.situation import Situation
from herders.abm.scenario.region import one_pasture
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds
from herders.analysis.theory.forms import steady_settings
from herders.analysis.theory.roots import root
from herders.analysis.theory.state import NoAnswer, State, scaled, spared

LOWEST, HIGHEST = 1e-6, 1e4  # the crowding searched, as multiples of the capacity


class SteadyPasture:
    """A scenario as it stands in one year, by default its last, without chance.

    With `market_only`, policies still change the predators and the land, but pay and limit nothing.
    Predators that follow their prey have `reindeer` to live on. Raises `NoAnswer` if some part has
    no steady form.
    """

    def __init__(
        self,
        scenario: Scenario,
        year: int | None = None,
        *,
        market_only: bool = False,
        reindeer: float = np.inf,
    ) -> None:
        self.scenario = one_pasture(scenario, "this theory")
        self.year = scenario.years if year is None else year
        stated = scenario.in_year(self.year)
        self.settings = steady_settings(stated, reindeer, market_only=market_only)
        self.predation = usual_predation(self.settings.predators, self.settings.policy)
        self.has_policy = bool(self.settings.policy) and not market_only
        self.groups = {s: managed_level(self.settings.predators, stated.policy, s) for s in SPECIES}
        self.place: Place | None = getattr(scenario, "place", None)  # a district's
        self._stand_ins = [
            n for n, own in stated.policy.items() if self.settings.policy[n] is not own
        ]

    @cached_property
    def _memories(self) -> dict[str, dict[str, Any]]:
        """A policy's steady form is told the spring herd that the run began with."""
        start = self.scenario.timeline()[0]
        return {name: {"first_herd": starting_herds(start).sum()} for name in self._stand_ins}

    def money(
        self, kilos: Quantity, density: Quantity, wintering: Quantity
    ) -> tuple[Quantity, Quantity]:
        """Revenue and cost per 10 km² of the first year's area, as a run's are."""
        economy, scale = self.settings.economy, self._land_left
        feed = economy.feed_cost(self.settings.weather.icing_probability)
        cost = economy.unit_cost(density) * density + (0.0 if feed is None else feed * wintering)
        return economy.meat_price * kilos * scale, cost * scale

    @property
    def _land_left(self) -> float:
        return self.settings.pasture.area_km2 / self.scenario.pasture.area_km2

    def vital(self, crowding: Quantity, factor: Quantity | None = None) -> VitalRates:
        """The rates at this crowding, where lichen multiplies the capacity by `factor`."""
        if factor is None:
            return DensityDependence.of(self.settings).vital_rates(crowding)
        capacity = factor * self.settings.pasture.capacity
        return DensityDependence.of(self.settings, capacity).vital_rates(factor * crowding)

    def factor(self, winter_density: Quantity) -> Quantity:
        """What the lichen multiplies the capacity by, once it has come to rest."""
        lichen = self.settings.lichen
        return capacity_factor(lichen, steady_log_stock(lichen, winter_density)) if lichen else 1.0

    def grazed(self, vital: VitalRates, share_spared: Quantity) -> VitalRates:
        """`vital`, at the density X that has its crowding if this share of the animals is spared.

        X = crowding·factor(share·X) has the form X = a·exp(−b·X), which Lambert's W solves.
        """
        if (lichen := self.settings.lichen) is None:
            return vital
        wear = lichen.effect * (steady_log_stock(lichen, 0.0) - steady_log_stock(lichen, 1.0))
        ungrazed = self.factor(0.0)
        lost = lambertw(wear * share_spared * ungrazed * vital.density).real
        return self.vital(vital.density, ungrazed * np.exp(-lost))

    def steady(self, vital: VitalRates, rates: ByClass) -> tuple[VitalRates, ByClass]:
        """The pasture and the summer herd, where all hold the crowding of `vital` by `rates`."""
        if self.settings.lichen is not None:
            vital = self.grazed(vital, self.share_spared(vital, rates))
        return vital, self.herd(vital, rates)

    def share_spared(self, vital: VitalRates, rates: ByClass) -> Quantity:
        each = self.herd_per_female(vital, rates)
        return spared(each, rates) / sum(each)

    def crowding(self, state: State) -> float:
        return float(state.density / self.factor(spared(state.herd, state.slaughter_rate)))

    def vital_in(self, state: State) -> VitalRates:
        factor = self.factor(spared(state.herd, state.slaughter_rate))
        return self.vital(np.array([self.crowding(state)]), factor)

    def _females_left(self, vital: VitalRates) -> tuple[Quantity, Quantity]:
        """What a female leaves next spring if none is slaughtered: daughters, and herself."""
        left = surviving(vital.survival, self.predation)
        return self.settings.biology.female_share * vital.fertility * left.calf, left.female

    def growth(self, vital: VitalRates, rates: ByClass) -> Quantity:
        """Females next spring for each one now. A steady state needs 1."""
        daughters, herself = self._females_left(vital)
        return (1 - rates.calf) * daughters + (1 - rates.female) * herself

    def replacement_crowding(self, rates: ByClass) -> float:
        """The crowding at which a herd slaughtered at `rates` holds steady: 0 if it dies out."""
        capacity = self.settings.pasture.capacity
        low, high = LOWEST * capacity, HIGHEST * capacity
        crowding = root(lambda x: self.growth(self.vital(x), rates) - 1, low, high)
        if crowding is None and self.growth(self.vital(high), rates) > 1:
            raise NoAnswer(
                "crowding hardly affects births or survival, so herds grow without limit"
            )
        return crowding or 0.0

    @cached_property
    def fullest(self) -> float:
        """The crowding at which a herd just replaces itself with no calf or female slaughtered."""
        return self.replacement_crowding(NOTHING)

    def grid(self) -> Array:
        """Crowding from next to nothing up to the fullest, close enough to separate roots."""
        sparse = np.geomspace(LOWEST, 0.02, 60, endpoint=False)
        return self.fullest * np.concatenate([sparse, np.linspace(0.02, 1, 500)])

    def steady_rates(
        self, vital: VitalRates, from_calves: Quantity, male_rate: Quantity
    ) -> ByClass:
        """The rates that take just the surplus, with the part `from_calves` of it as calves."""
        daughters, herself = self._females_left(vital)
        surplus = daughters + herself - 1
        surplus = surplus * (surplus > 1e-11)
        calves = clip(ratio(from_calves * surplus, daughters), 0.0, 1.0)
        return ByClass(calves, ratio((1 - from_calves) * surplus, herself), male_rate)

    def herd_per_female(self, vital: VitalRates, rates: ByClass) -> ByClass:
        left = surviving(vital.survival, self.predation)
        sons = (1 - self.settings.biology.female_share) * vital.fertility * left.calf
        males = ratio(sons * (1 - rates.calf), 1 - (1 - rates.male) * left.male)
        return ByClass(vital.fertility, 1.0, males)

    def herd(self, vital: VitalRates, rates: ByClass) -> ByClass:
        """The steady summer herd that makes up the density."""
        each = self.herd_per_female(vital, rates)
        return scaled(each, vital.density / sum(each))

    def terms(
        self, vital: VitalRates, herd: ByClass, rates: ByClass, shares: Array | None = None
    ) -> Terms:
        """The policies' terms for one of equal herders, or for each herder at her own share."""
        if not self.has_policy:
            return NO_TERMS
        settings, herders = self.settings, self.settings.herder_count
        owned = np.array([1 / herders]) if shares is None else shares
        scale = settings.pasture.tens_of_km2 * owned[:, None] * np.ones_like(vital.density)
        own = scaled(herd, scale)
        kilos = accounts.weigh(ByClass(*map(np.multiply, own, rates)), vital.weight)
        terms = Situation(
            settings,
            self.year,
            vital.density,
            own,
            kilos,
            self.groups,
            herders_per_row=herders // len(owned),
            calf_weight=vital.weight.calf,
            icing=settings.weather.icing_probability,
            counted_per_true=1 + settings.monitoring.count_bias,
            memories=self._memories,
        ).terms()
        return terms.of(0) if shares is None else terms

    def headroom(self, terms: Terms, density: Quantity, herd: ByClass) -> Quantity:
        """How far the pasture's herd lies under what the limits on equal herders allow."""
        room = self._under(terms.limit, density)
        if terms.spring_limit is None:
            return room
        return np.minimum(room, self.spring_headroom(terms, herd))

    def spring_headroom(self, terms: Terms, herd: ByClass) -> Quantity:
        return self._under(terms.spring_limit, herd.female + herd.male)

    def _under(self, limit: Quantity | None, animals: Quantity) -> Quantity:
        if limit is None:
            return np.inf
        return limit * self.settings.herder_count / self.settings.pasture.tens_of_km2 - animals

    def with_equal_terms(self, state: State) -> State:
        """`state`, if its unequal herds face the prices of equal ones, as the solvers assume."""
        if not (self.has_policy and state.herd_shares):
            return state
        groups = self.settings.herders
        counts = [group.count for group in groups.values()]
        own = np.repeat([state.herd_shares[name] / groups[name].count for name in groups], counts)
        vital = self.vital_in(state)
        equal = self.terms(vital, state.herd, state.slaughter_rate)
        actual = self.terms(vital, state.herd, state.slaughter_rate, own)
        for name in equal.payments().keys() - {"lump_sum"}:
            assumed, faced = getattr(equal, name), getattr(actual, name)
            if isinstance(assumed, ByClass):
                assumed, faced = assumed.array(), faced.array()
            if not np.allclose(assumed, faced):
                raise NoAnswer("the policies give herds of different sizes different prices")
        scale = own[:, None] * self.settings.pasture.tens_of_km2
        adults = state.herd.female + state.herd.male
        for limit, counted in ((actual.limit, state.density), (actual.spring_limit, adults)):
            if limit is not None and np.any(scale * counted >= limit * (1 - 1e-9)):
                raise NoAnswer("under a binding limit, unlike groups' shares depend on the path")
        return state

    def state(self, crowding: float, rates: ByClass, herd: ByClass | None = None) -> State:
        """All flows and money at a steady crowding."""
        if herd is None:
            vital, herd = self.steady(self.vital(np.array([crowding])), rates)
        else:
            vital = self.vital(np.array([crowding]), self.factor(spared(herd, rates)))
        density, lichen = vital.density.item(), self.settings.lichen
        biology, first = self.settings.biology, self.settings.predators.before_winter
        year = expected_year(
            herd,
            rates,
            vital.survival,
            self.predation,
            female_share=biology.female_share,
            before_winter=first,
        )
        slaughtered, died, killed = year.slaughtered.array(), year.died.array(), year.killed.array()
        kilos = accounts.weigh(slaughtered, vital.weight)

        terms, area = self.terms(vital, herd, rates), self.settings.pasture.tens_of_km2
        own = area / self.settings.herder_count
        fates = slaughtered, year.spared.array(), died, killed
        flows = (flow * own for flow in (np.array(density), kilos, *fates))
        transfers = accounts.transfers(terms, *flows) / own * self._land_left
        revenue, cost = self.money(kilos.item(), density, spared(herd, rates))
        breeding = [s for s in SPECIES if getattr(self.settings.predators, s).population]

        def numbers(values: Array | ByClass) -> ByClass:
            return ByClass(*(np.asarray(value, dtype=float).item() for value in values))

        return State(
            density=density,
            herd=numbers(herd),
            slaughter_rate=numbers(rates),
            slaughtered=numbers(slaughtered),
            died=numbers(died),
            killed=numbers(killed),
            weight=numbers(vital.weight),
            fertility=vital.fertility.item(),
            survival=numbers(vital.survival),
            revenue=revenue,
            cost=np.asarray(cost).item(),
            transfers=transfers.item(),
            lichen=np.exp(steady_log_stock(lichen, spared(herd, rates))).item() if lichen else None,
            count=np.asarray((herd.female + herd.male) * area).item(),
            family_groups={s: float(self.groups[s]) for s in breeding},
        )
