"""The herder as a Mesa agent, and her view of the model's arrays."""

from typing import TYPE_CHECKING, Any

import mesa
import numpy as np

from herders.abm.arrays.classes import Array, ByClass, Quantity
from herders.abm.arrays.compiled.totals import class_totals
from herders.abm.money.terms import Terms
from herders.abm.strategies import Strategy
from herders.abm.strategies.autumn import Autumn
from herders.inputs.errors import HerdersError, blaming, in_one_line

if TYPE_CHECKING:
    from herders.abm.model import PastureModel


class Herds:
    """What a strategy may know of one herder, by world, or of a group, by (herder, world)."""

    model: "PastureModel"
    rows: Any  # her index along the herder axis, or the group's slice of it
    memory: dict[str, Any]  # the strategy's own notes, kept from year to year

    def _by_class(self, values: Array) -> ByClass:
        return ByClass(values[0, self.rows], values[1, self.rows], values[2, self.rows])

    @property
    def herd(self) -> ByClass:
        """This summer's animals."""
        return self._by_class(self.model.herd)

    @property
    def last_rates(self) -> ByClass:
        """The rates of the latest slaughter. Finnmark's stand in before the first."""
        return self._by_class(self.model.rates)

    @property
    def profit(self) -> Array:
        """Market profit in the latest accounts, NOK."""
        return self.model.accounts.profit[self.rows]

    @property
    def income(self) -> Array:
        """That profit with transfers and fines, NOK."""
        return self.model.accounts.income[self.rows]

    @property
    def terms(self) -> Terms:
        """What the policies in force offer her."""
        return self.model.terms.of(self.rows)

    @property
    def accustomed_terms(self) -> Terms:
        """What the policies that she is accustomed to would offer her."""
        return self.model.accustomed_terms.of(self.rows)

    @property
    def quota(self) -> Quantity | None:
        """The spring females that the agreement allows her, or None without an agreement."""
        return self.model.quota

    @property
    def fine(self) -> Quantity:
        """The fine on each animal above quota, given who around her now keeps the agreement."""
        enforcement = self.model.enforcement
        return 0.0 if enforcement is None else enforcement.fine[self.rows]

    def uniform(self, purpose: str) -> Array:
        """Her own draw between 0 and 1 for this year and purpose."""
        return self._draw(self.model.draws.uniform, purpose)

    def normal(self, purpose: str) -> Array:
        """Her own standard normal draw for this year and purpose."""
        return self._draw(self.model.draws.normal, purpose)

    def _draw(self, sampler: Any, purpose: str) -> Array:
        label = f"strategy: {purpose}"
        if isinstance(self.rows, slice):
            return sampler(label, self.rows.stop - self.rows.start, self.rows.start)
        return sampler(label, 1, self.rows)[0]


class Group(Herds):
    """Herders who follow one strategy with the same settings."""

    def __init__(self, model: "PastureModel", name: str, rows: slice) -> None:
        self.model, self.name, self.rows = model, name, rows
        self.memory = {}
        self.strategy: Strategy = model.settings.herders[name]
        self.plans = np.zeros((3, rows.stop - rows.start, model.worlds))
        self.members = [Herder(model, self, row) for row in range(rows.start, rows.stop)]

    def adapt(self) -> None:
        """Take up the settings now in force. A new strategy starts with no memory."""
        previous, self.strategy = self.strategy, self.model.settings.herders[self.name]
        if type(previous) is not type(self.strategy):
            for herds in (self, *self.members):
                herds.memory.clear()

    def prepare(self, autumn: Autumn) -> None:
        with blaming(f"strategy '{self.strategy.strategy}'", autumn.year):
            self.strategy.prepare(self, autumn)

    @property
    def herd_density(self) -> Array:
        """The members' herds per 10 km², by (class, herder, world)."""
        return self.model.herd[:, self.rows] / self.model.settings.pasture.tens_of_km2

    @property
    def usual_slaughter(self) -> Array:
        """What last year's rates would take from `herd_density`."""
        return self.herd_density * self.model.rates[:, self.rows]

    def shared_normal(self, purpose: str) -> Quantity:
        """A standard normal draw by world that all herders share. It is 0 without chance."""
        draws, between_districts = self.model.draws, self.model.settings.weather.shared
        return draws.shock(f"shared: {purpose}", between_districts) if draws.stochastic else 0.0

    def pasture_totals(self) -> tuple[Array, Array]:
        """Those two for all herders together, by (class, 1, world)."""
        herds = self.model.herd / self.model.settings.pasture.tens_of_km2
        return class_totals(herds)[:, None], class_totals(herds * self.model.rates)[:, None]

    @property
    def everyone(self) -> Herds:
        """The same view of all herders on the pasture."""
        view = Herds()
        view.model, view.rows = self.model, slice(0, len(self.model.herder_list))
        return view

    def best_neighbour(self, score: Array, values: Array) -> tuple[Array, Array]:
        """For each member, the highest of her neighbours' scores, and that neighbour's value."""
        best, value = self.model.neighbours.best(score, values)
        return best[self.rows], value[self.rows]


class Herder(Herds, mesa.Agent):
    """One herder, in every world at once."""

    def __init__(self, model: "PastureModel", group: Group, row: int) -> None:
        mesa.Agent.__init__(self, model)
        self.group, self.rows = group, row
        self.memory = {}

    @property
    def number(self) -> int:
        """Her number from 1, as in edge lists and results."""
        return self.rows + 1

    @property
    def neighbours(self) -> list["Herder"]:
        return [self.model.herder_list[row] for row in self.model.neighbours.of(self.rows)]

    @property
    def plan(self) -> Any:
        """Her row of the group's plan."""
        return self.group.plans[:, self.rows - self.group.rows.start]

    def choose_rates(self, autumn: Autumn) -> None:
        """Hand in her rates. They take effect when everyone has chosen."""
        strategy, chosen = self.group.strategy, self.model.chosen
        try:
            rates = strategy.choose(self, autumn)
            if isinstance(rates, np.ndarray) and rates.ndim == 2:
                chosen[:, self.rows] = rates
            else:
                chosen[0, self.rows], chosen[1, self.rows], chosen[2, self.rows] = rates
        except Exception as error:
            raise self.at_fault(autumn.year, in_one_line(error)) from error

    def at_fault(self, year: int, problem: str) -> HerdersError:
        name = self.group.strategy.strategy
        return HerdersError(f"strategy '{name}' failed in year {year}: {problem}")
