"""A herd over many years as part of a programme: the herding year without chance, in symbols.

The rates are the agents' own, from `abm.nature`. Density is a variable of its own, tied to the
herds by one equation a year, so its implicit definition needs no root-finding.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from scipy.optimize import brentq

from herders.abm.arrays.classes import Array, ByClass, Quantity
from herders.abm.money import accounts
from herders.abm.money.terms import NO_TERMS, Terms
from herders.abm.nature.biology import DensityDependence
from herders.abm.nature.expected import expected_year
from herders.abm.nature.lichen import capacity_factor, next_log_stock
from herders.abm.nature.predation import usual_predation
from herders.abm.scenario.scenario import Scenario
from herders.analysis.optimal.ipopt import Bounded, casadi, symbols

# Stocks cannot fall below zero while rates are shares. A bound at zero itself would take over part
# of their shadow prices, so this one only keeps IPOPT's steps in sensible country.
FLOOR = -1e-3
PRECISE = {"tol": 1e-10, "bound_relax_factor": 1e-10}


@dataclass(frozen=True)
class Flows:
    """One year of one herd. Animals and NOK are per 10 km² of the first year's pasture."""

    herd: ByClass
    slaughtered: ByClass
    died: ByClass
    killed: ByClass
    weight: ByClass
    revenue: Quantity
    cost: Quantity
    payoff: Quantity  # profit, transfers and status value
    next_spring: tuple[Quantity, Quantity]
    wintering: Quantity  # the animals spared at the slaughter

    @property
    def animals(self) -> Quantity:
        return self.herd.calf + self.herd.female + self.herd.male


@dataclass(frozen=True, eq=False)
class Conditions:
    """What holds in a year. `area` is relative to the first year's; `terms` are plain numbers.

    Its methods take `log_stock`, the logarithm of that year's lichen, or None if there is none.
    """

    settings: Scenario
    icing: bool = False
    area: float = 1.0
    terms: Terms = NO_TERMS
    status_value: float = 0.0

    def _rule(self, log_stock: Quantity | None) -> DensityDependence:
        if (lichen := self.settings.lichen) is None:
            return DensityDependence.of(self.settings)
        capacity = self.settings.pasture.capacity * capacity_factor(lichen, log_stock)
        return DensityDependence.of(self.settings, capacity)

    def regrown(self, log_stock: Quantity | None, wintering: Quantity) -> Quantity | None:
        lichen = self.settings.lichen
        return lichen and next_log_stock(lichen, log_stock, wintering / self.area)

    def flows(
        self,
        density: Quantity,
        spring: Sequence[Quantity],
        rates: ByClass,
        log_stock: Quantity | None,
    ) -> Flows:
        settings, (females, males) = self.settings, spring
        rule = self._rule(log_stock)
        vital = rule.vital_rates(density)
        herd = ByClass(vital.fertility * females, females, males)
        slaughtered, spared, died, killed, following = expected_year(
            herd,
            rates,
            rule.winter_survival(density, True) if self.icing else vital.survival,
            usual_predation(settings.predators, settings.policy),
            female_share=settings.biology.female_share,
            before_winter=settings.predators.before_winter,
        )

        animals, kilos = herd.calf + females + males, accounts.weigh(slaughtered, vital.weight)
        revenue = settings.economy.meat_price * kilos
        cost = settings.economy.unit_cost(density) * animals
        paid = accounts.transfers(self.terms, animals, kilos, slaughtered, spared, died, killed)
        payoff = revenue - cost + paid + self.status_value * animals
        fates = herd, slaughtered, died, killed
        wintering = spared.calf + spared.female + spared.male
        return Flows(*fates, vital.weight, revenue, cost, payoff, following, wintering)

    def density(
        self, spring: Sequence[float], log_stock: float | None, others: float = 0.0
    ) -> float:
        """The summer density that a spring herd leads to, beside `others` animals."""
        females, males = spring
        fertility = self._rule(log_stock).fertility
        adults = others + females + males

        def excess(density: float) -> float:
            return density * self.area - adults - fertility(density) * females

        return float(brentq(excess, 0.0, 2 * (adults + females) / self.area + 1e-9))

    def animal_value(self) -> float:
        """The order of what an animal is worth or costs, in NOK, to scale an objective by."""
        economy = self.settings.economy
        meat = economy.meat_price * max(self.settings.biology.max_weight.by_class())
        return float(max(0.25 * meat, economy.cost_per_animal, 1.0))


def discount_factors(years: Sequence[Conditions]) -> Array:
    """What a krone of each year is worth in the first."""
    factors = [year.settings.economy.discount_factor for year in years[:-1]]
    return np.cumprod([1.0, *factors])


def _spells(years: Sequence[Conditions]) -> Iterator[tuple[Conditions, slice]]:
    first = 0
    for conditions, alike in groupby(years):
        yield conditions, slice(first, first := first + len(list(alike)))


class Lichen:
    """The logarithm of each summer's lichen as a variable. With no lichen, it adds nothing."""

    def __init__(self, years: Sequence[Conditions], start: float | None) -> None:
        self.years, self.start = years, start
        self.log_stock = casadi().SX.sym("lichen", 1, len(years))
        self.variables: list[Bounded] = [] if start is None else [(self.log_stock, -np.inf, np.inf)]

    def constraints(self, wintering: Quantity, *, kept_up: bool = False) -> list[Bounded]:
        """Each summer follows from the winter before. If `kept_up`, none is lost by the end."""
        if self.start is None:
            return []
        with symbols() as library:
            following = (
                conditions.regrown(self.log_stock[:, span], wintering[:, span])
                for conditions, span in _spells(self.years)
            )
            arriving = library.horzcat(self.start, *following)
        ending: list[Bounded] = [(arriving[:, -1], self.start, np.inf)] if kept_up else []
        return [(self.log_stock - arriving[:, :-1], 0.0, 0.0), *ending]


class Herd:
    """The spring stocks and slaughter rates of one herd as variables, in units of `unit` animals.

    Its first constraint ties each spring to the year before, so its prices are the stocks' values.
    """

    def __init__(
        self,
        years: Sequence[Conditions],
        density: Quantity,
        lichen: Lichen,
        start: Sequence[float],
        unit: float,
    ) -> None:
        self.years, self.lichen, self.start, self.unit = years, lichen, start, unit
        with symbols() as library:
            spring = library.SX.sym("spring", 2, len(years))
            rates = library.SX.sym("rates", 3, len(years))
            spells = []
            for conditions, span in _spells(years):
                stocks = library.vertsplit(unit * spring[:, span])
                chosen = ByClass(*library.vertsplit(rates[:, span]))
                log_stock = lichen.log_stock[:, span]
                spells.append(conditions.flows(density[:, span], stocks, chosen, log_stock))
        self.adults = unit * library.sum1(spring)
        self.wintering = library.horzcat(*(spell.wintering for spell in spells))
        self.animals = library.horzcat(*(spell.animals for spell in spells))
        payoff = library.horzcat(*(spell.payoff for spell in spells))
        self.present_value = payoff @ discount_factors(years)
        arriving = library.horzcat(
            np.array(start), *(library.vertcat(*spell.next_spring) for spell in spells)
        )
        self.last_spring = arriving[:, -1]
        self.highest_rates = np.ones((3, len(years)))
        self.highest_rates[2] = [year.settings.biology.max_male_slaughter for year in years]
        self.variables: list[Bounded] = [(spring, FLOOR, np.inf), (rates, 0.0, self.highest_rates)]
        self.constraints: list[Bounded] = [(spring - arriving[:, :-1] / unit, 0.0, 0.0)]

    def guess(
        self, rates: Sequence[float], others: float = 0.0, others_wintering: float = 0.0
    ) -> tuple[Array, list[Array]]:
        """The densities that constant `rates` lead to, and the herd's and lichen's variables."""
        chosen = np.minimum(np.array(rates)[:, None], self.highest_rates)
        spring, log_stock, path = self.start, self.lichen.start, []
        for year, conditions in enumerate(self.years):
            density = conditions.density(spring, log_stock, others)
            path.append((density, *spring, log_stock or 0.0))
            flows = conditions.flows(density, spring, ByClass(*chosen[:, year]), log_stock)
            spring = flows.next_spring
            log_stock = conditions.regrown(log_stock, flows.wintering + others_wintering)
        densities, stocks, lichen = np.split(np.transpose(path), [1, 3])
        return densities, [stocks / self.unit, chosen, *([lichen] if self.lichen.variables else [])]
