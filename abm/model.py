"""The Mesa model. Its step is the herding year, in many worlds at once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import Any

import mesa
import numpy as np
from mesa.agent import AgentSet

from herders.abm.arrays.classes import (
    NOTHING,
    Array,
    ByClass,
    Quantity,
    around_one,
    clip,
    unwrapped,
)
from herders.abm.arrays.compiled.elementary import exp_in_place
from herders.abm.arrays.compiled.totals import class_totals, total
from herders.abm.arrays.draws import Draws
from herders.abm.community.agreement import Enforcement
from herders.abm.community.network import Neighbours
from herders.abm.herder import Group
from herders.abm.history import History, YearCollector
from herders.abm.manager import Manager
from herders.abm.money import accounts
from herders.abm.money.accounts import Accounts, weigh
from herders.abm.money.terminal_value import TerminalValue
from herders.abm.money.terms import NO_TERMS, Terms
from herders.abm.nature.pasture import Pasture
from herders.abm.nature.predation import predation_by
from herders.abm.parameters.nature import SPECIES
from herders.abm.policies.base import Policy
from herders.abm.policies.situation import Situation
from herders.abm.predator import Predator, share_out_kills
from herders.abm.scenario.choices import Turn, turn_in
from herders.abm.scenario.region import one_pasture
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds
from herders.abm.scenario.worlds import Calendar, Worlds
from herders.abm.strategies import limits
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.fixed import FINNMARK_RATES
from herders.inputs.errors import HerdersError

MOST_ANIMALS = 1e11  # past this, the binomial sampler loses precision


class PastureModel(mesa.Model):
    """Herders, their reindeer and the predators. Build one with `herders.build_model`.

    Animals are held by (class, herder, world), in arrays that each year replaces and never alters.
    With `collect`, Mesa's DataCollector records too; with `per_herder`, so does `history`.
    """

    def __init__(
        self,
        worlds: Worlds,
        *,
        collect: bool = False,
        per_herder: bool = False,
        calendar: Calendar | None = None,
    ) -> None:
        one_pasture(worlds.points[0], "this model")
        self.calendar = calendar or Calendar(worlds)
        self.settings = settings = self.calendar.settings(0)
        super().__init__(rng=settings.seed)
        self.year, self.worlds, self._agents_made = 0, len(worlds), 0
        self.draws = Draws(
            settings.seed,
            worlds.replicate_of_world,
            settings.stochastic,
            settings.sampler,
            worlds.names,
        )
        self.neighbours = Neighbours(settings.network, settings.herder_count, settings.seed)

        ends = list(accumulate((group.count for group in settings.herders.values()), initial=0))
        rows = map(slice, ends, ends[1:])
        self.groups = [Group(self, *group) for group in zip(settings.herders, rows, strict=True)]
        self.herder_list = [herder for group in self.groups for herder in group.members]
        self.herders = AgentSet(self.herder_list, random=self.random)
        predators = [Predator(self, species, self.draws) for species in SPECIES]
        self.predators = AgentSet(predators, random=self.random)
        self.manager = Manager(self)
        self.pasture = Pasture(settings, self.draws, self.calendar.icing_years)
        self.accustomed = settings  # with the prices and policies that habits formed under
        self.predation = NOTHING  # the usual kill rates
        self.quota: Quantity | None = None
        self.adapt()

        # The state of a year, in the order in which it comes about.
        spring = starting_herds(self.calendar.start, self.quota, self.worlds)
        self.spring: Array = self.draws.whole("first herds", spring)  # females and males
        none = np.zeros((3, *spring.shape[1:]))
        self.herd: Array = np.array([none[0], *self.spring])  # in summer
        self.animals: Array = none[0]  # that herd's three classes together
        self.terms = self.accustomed_terms = NO_TERMS
        self.enforcement: Enforcement | None = None  # of the agreement, if there is one
        self.chosen: Array = none  # the rates that herders hand in
        self.rates: Array = FINNMARK_RATES.by_class().array() + none  # those carried out
        self.slaughtered = self.died = self.killed = self.left = none
        self.spared: Array = none  # the animals that go into the winter
        self._kill_rates: list[Array] = self.predators.map("kill_rate")
        self.accounts = Accounts(none[0], none[0])

        self.history = History(worlds, per_herder, self.calendar.yardstick, self.spring)
        self._terminal: TerminalValue | None = None  # takes the history's place after the run
        self.datacollector = YearCollector(self.history) if collect else None

    def register_agent(self, agent: mesa.Agent) -> None:
        """Number agents here. Mesa 3.3 counts them in a table that keeps every model for ever."""
        super().register_agent(agent)
        agent.unique_id = self._agents_made = self._agents_made + 1
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

    def step(self) -> None:
        self.end_year(self.reach_autumn())

    def reach_autumn(self) -> Autumn:
        """The year up to the slaughter, where a game waits for its players."""
        self.begin_year()
        autumn = self.graze()
        self.choose_rates(autumn)
        return autumn

    def end_year(self, autumn: Autumn) -> None:
        self.slaughter(autumn)
        self.pass_winter(autumn)
        self.grow_up()
        self.regrow()
        self.breed_predators()
        self.settle_accounts(autumn)
        self.record(autumn)
        self.review_policies(autumn)

    def terminal_values(self) -> Array:
        """The present values in year 1 of the market profit, income and sales after the run.

        They are in NOK per 10 km², by world. It steps on without recording, so the model is spent
        afterwards. They are NaN with no discounting, and where a plug-in fails past the last year.
        """
        return step_on(self, [self])[0]

    def carry_on(self) -> Array:
        """The first of the `terminal_values`."""
        return self.terminal_values()[0]

    @property
    def watch(self) -> Enforcement | None:
        """Another name for `enforcement`."""
        return self.enforcement

    @property
    def killed_by_species(self) -> Array:
        """The latest winter's kills by (species, class, world). Only records need them."""
        return share_out_kills(self.draws, class_totals(self.killed), self._kill_rates)

    def observed(self) -> dict[str, Quantity]:
        """The yearly columns that the parts declare."""
        columns = {"keepers": self.enforcement.keepers if self.enforcement else 0.0}
        for part in (self.pasture, *self.predators, self.manager):
            columns |= part.observed()
        return columns

    @property
    def icing(self) -> Quantity:
        """1 where the latest winter was an icing one."""
        return self.pasture.icing

    def begin_year(self) -> None:
        self.year = self.draws.year = self.year + 1
        settings = self.calendar.settings(self.year)
        if changed := settings is not self.settings:
            self.settings = settings
            self.adapt()
        if changed or self.year == 1:
            self.manager.adapt()

    def adapt(self) -> None:
        """Work out what follows from the settings now in force."""
        settings = self.settings
        self.quota = self.calendar.quota(self.year)
        self.pasture.adapt(settings, settings.nature)
        self.accustomed = self.calendar.accustomed(self.year)
        if settings.network != self.neighbours.network:
            self.neighbours = Neighbours(settings.network, settings.herder_count, settings.seed)
        self.predators.do("adapt", settings.predators, settings.policy)
        self._expect_predation()
        for group in self.groups:
            group.adapt()

    def _expect_predation(self) -> None:
        self.predation = predation_by(*map(self.predators.get, ("kill_rate_per_group", "expected")))

    def graze(self) -> Autumn:
        """Calving and summer. Fertility follows the density that the spring stocks lead to."""
        settings, area = self.settings, self.settings.pasture.tens_of_km2
        rule = self.pasture.summer()
        expected = rule.summer_density(*class_totals(self.spring) / area)
        fertility = np.reshape(self.pasture.calving(unwrapped(expected)), (1, 1, -1))
        calves = self.draws.binomial("births", self.spring[:1], fertility)
        self.herd = np.concatenate([calves, self.spring])
        self.herd.flags.writeable = False
        self.animals = calves[0] + self.spring[0] + self.spring[1]
        everyone = total(self.animals)
        if everyone.max() > MOST_ANIMALS:
            raise HerdersError(f"the herds grow without limit (year {self.year}); check [biology]")
        density = everyone / area
        vital = rule.vital_rates(unwrapped(density))

        self.terms = self._offered(settings, self.manager.memories, density, vital.weight)
        self.accustomed_terms = self._offered(
            self.accustomed, self.manager.accustomed_memories, density, vital.weight
        )
        self.enforcement, allowed = None, None
        if self.terms.limit is not None:
            allowed = total(self.terms.limit + np.zeros_like(self.animals)) / area
        if settings.agreement is not None:
            self.enforcement = Enforcement(
                settings.agreement, self.quota, self.herd, self.neighbours
            )
        self.chosen = np.empty_like(self.herd)
        lichen = self.pasture.lichen
        return Autumn(
            self.year,
            settings,
            vital,
            self.predation,
            self.terms,
            allowed,
            rule,
            lichen=None if lichen is None else lichen + np.zeros(self.worlds),
            accustomed=self.accustomed,
        )

    def _offered(
        self, rules: Scenario, memories: Mapping[str, Any], density: Array, weight: ByClass
    ) -> Terms:
        """The terms of the policies in `rules`, if herders slaughtered at last year's rates."""
        if not _has_terms(rules):
            return NO_TERMS
        situation = self.situation(density, weigh(self.herd * self.rates, weight), usual=True)
        return replace(situation, settings=rules, memories=memories).terms()

    def choose_rates(self, autumn: Autumn) -> None:
        for group in self.groups:
            group.prepare(autumn)
        self.herders.shuffle_do("choose_rates", autumn)
        if self.settings.choices:
            self.overrule(turn_in(self.settings.choices, self.year))

    def overrule(self, turn: Turn) -> None:
        """Put players' rates in the place of those that their strategies chose."""
        for row, rates in turn.items():
            self.chosen[:, row] = np.reshape(rates, (3, 1))

    def situation(self, density: Array, kilos: Array, *, usual: bool) -> Situation:
        """What policies see: with the `usual` predators and ice, or else with this year's."""
        return Situation(
            self.settings,
            self.year,
            density,
            ByClass(*self.herd),
            kilos,
            {p.species: p.expected if usual else p.family_groups for p in self.predators},
            icing=self.settings.weather.icing_probability if usual else self.icing,
            counted_per_true=self.manager.counted_per_true,
            memories=self.manager.memories,
        )

    def slaughter(self, autumn: Autumn) -> None:
        rates = self.chosen
        if not (rates.min() >= 0 and rates.max() <= 1):
            kind, row, world = np.argwhere(~((rates >= 0) & (rates <= 1)))[0]
            problem = f"it chose the rate {rates[kind, row, world]:g}; keep rates between 0 and 1"
            raise self.herder_list[row].at_fault(self.year, problem)
        rates[2] = clip(rates[2], 0.0, self.settings.biology.max_male_slaughter)
        self.rates = limits.enforce(rates, self.herd, autumn)
        self.slaughtered = self.draws.whole("slaughter", self.rates * self.herd)
        self.spared = self.left = self.herd - self.slaughtered

    def pass_winter(self, autumn: Autumn) -> None:
        self.predators.do("roam")
        hazards: list[Callable[[], None]] = [
            partial(self.overwinter, autumn),
            self.lose_to_predators,
        ]
        for hazard in reversed(hazards) if self.settings.predators.before_winter else hazards:
            hazard()

    def overwinter(self, autumn: Autumn) -> None:
        survival = self.pasture.winter(autumn.vital)
        self.died = self.draws.binomial("winter", self.left, 1 - survival.array())
        self.left = self.left - self.died

    def lose_to_predators(self) -> None:
        rates = self._kill_rates = self.predators.map("kill_rate")
        risk = rates[0] + rates[1] + rates[2]
        if self.draws.stochastic:
            luck = self.draws.normal("exposure", len(self.herder_list))
            risk = risk * around_one(luck, self.settings.predators.exposure_variation, exp_in_place)
        self.killed = self.draws.binomial("kills", self.left, risk)
        self.left = self.left - self.killed

    def grow_up(self) -> None:
        share = np.array(self.settings.biology.female_share, ndmin=3)
        young_females = self.draws.binomial("sex", self.left[:1], share)[0]
        self.spring = self.left[1:] + np.array([young_females, self.left[0] - young_females])

    def regrow(self) -> None:
        if self.settings.lichen is not None or self.settings.nature:
            self.pasture.regrow(self.winter_density())

    def breed_predators(self) -> None:
        breeding = [predator for predator in self.predators if predator.stock is not None]
        for predator in breeding:
            predator.breed(self.manager.quota(predator), total(self.animals))
        if breeding:
            self._expect_predation()

    def winter_density(self) -> Quantity:
        calves, females, males = class_totals(self.spared)
        return unwrapped((calves + females + males) / self.settings.pasture.tens_of_km2)

    def settle_accounts(self, autumn: Autumn) -> None:
        economy, kilos = self.settings.economy, weigh(self.slaughtered, autumn.vital.weight)
        paid: Quantity = 0.0
        if _has_terms(self.settings):
            terms = self.situation(autumn.density, kilos, usual=False).terms()
            flows = self.slaughtered, self.spared, self.died, self.killed
            paid = accounts.transfers(terms, self.animals, kilos, *flows)
        fines = (self.enforcement.paid, self.enforcement.received) if self.enforcement else ()
        cost = economy.unit_cost(autumn.vital.density) * self.animals
        if (feed := economy.feed_cost(self.icing)) is not None:
            cost = cost + feed * (self.spared[0] + self.spared[1] + self.spared[2])
        self.accounts = Accounts(economy.meat_price * kilos, cost, paid, *fines)

    def review_policies(self, autumn: Autumn) -> None:
        if self.calendar.needs_surveys:
            self.manager.survey(autumn.vital.weight.calf)
            self.manager.review()

    def record(self, autumn: Autumn) -> None:
        if self._terminal is not None:
            profit, sales = total(self.accounts.profit), total(self.accounts.revenue)
            money = np.array([profit, profit + self.accounts.all_transfers, sales])
            self._terminal.add(money / self.history.yardstick.tens_of_km2)
            return
        self.history.record(self, autumn)
        self.running = self.year < self.settings.years
        if self.datacollector is not None:
            self.datacollector.collect(self)


def _has_terms(rules: Scenario) -> bool:
    """Whether any policy pays or limits the herders, as one that only hunts does not."""
    return any(type(policy).terms is not Policy.terms for policy in rules.policy.values())


def step_on(model: mesa.Model, pastures: Sequence[PastureModel]) -> list[Array]:
    """The terminal values of the `pastures` that `model` steps."""
    terminals = []
    for own in pastures:
        rate = own.calendar.yardstick.discount_rate + np.zeros(own.worlds)
        own._terminal = TerminalValue(own.year, rate, own.history.discount)
        terminals.append(own._terminal)
    try:
        while own.year < terminals[0].last_year:
            model.step()
    except HerdersError:
        return [np.full((3, own.worlds), np.nan) for own in pastures]
    return [terminal.value + np.zeros((3, 1)) for terminal in terminals]
