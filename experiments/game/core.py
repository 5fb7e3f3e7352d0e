"""A game: a `PastureModel` that waits each autumn for its players' rates."""

from collections.abc import Sequence
from copy import copy, deepcopy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from mesa.agent import AgentSet

from herders.abm.arrays.classes import Array, ByClass, Quantity
from herders.abm.community.agreement import Enforcement
from herders.abm.model import PastureModel
from herders.abm.money.terms import NO_LIMIT
from herders.abm.nature.lichen import next_log_stock
from herders.abm.repeatable import require_repeatable
from herders.abm.scenario.choices import Turn, as_choices
from herders.abm.scenario.region import one_pasture
from herders.abm.scenario.scenario import Scenario
from herders.abm.strategies.autumn import Autumn
from herders.experiments.building import worlds_of
from herders.inputs.errors import InputError
from herders.inputs.settings.toml import to_toml
from herders.inputs.words import number


@dataclass(frozen=True)
class Preview:
    """What one herder can expect of the year from her rates, in animals and NOK."""

    slaughtered: ByClass
    forced: ByClass  # the part of that which a cap adds to her own choice
    died: float
    killed: float
    females: float  # next spring
    males: float
    sales: float
    costs: float
    transfers: float
    fines_paid: float
    fines_received: float
    income: float
    next_quota: float | None
    next_fine: float  # if all the others keep to their quotas, and calving is like this year's
    next_lichen: float | None  # kg/ha, where it rests on her choice alone


class Game:
    """One world of a scenario, played through `turns` and waiting in the next autumn.

    A herder who is not in a year's turn follows her strategy.
    """

    def __init__(self, scenario: Scenario, turns: Sequence[Turn] = (), replicate: int = 0) -> None:
        require_repeatable(one_pasture(scenario, "the game"), thorough=False)
        self.scenario, self.turns = scenario, list[Turn]()
        self._stated: dict[int, Scenario] = {}
        self.model = PastureModel(worlds_of([scenario], [replicate]), per_herder=True)
        self.autumn = self.model.reach_autumn()
        for turn in turns:
            self.play(turn)

    @property
    def over(self) -> bool:
        return len(self.turns) == self.scenario.years

    def play(self, turn: Turn) -> None:
        """End the year with these rates, and go on to the next autumn if there is one."""
        if self.over:
            raise InputError("the game is over; start a new one")
        self.model.overrule(turn)
        self.model.end_year(self.autumn)
        self.turns.append(turn)
        for stale in ("ledger", "paths", "_calm"):
            vars(self).pop(stale, None)
        if not self.over:
            self.autumn = self.model.reach_autumn()

    @cached_property
    def ledger(self) -> dict[str, Array]:
        """The columns of `herders.parquet` by (year, herder). It is empty before the first turn."""
        return {name: x[..., 0] for name, x in self.model.history.herder_columns().items()}

    @cached_property
    def paths(self) -> dict[str, Array]:
        """Likewise the columns of `years.parquet`, by year."""
        columns = self.model.history.columns() if self.turns else {}
        return {name: values[:, 0] for name, values in columns.items()}

    @cached_property
    def as_drawn(self) -> Scenario:
        """The scenario with this world's own value at each uncertain key."""
        drawn = self.model.calendar.worlds.drawn
        return self.scenario.changed({key: values.item() for key, values in drawn.items()})

    def stated(self, year: int) -> Scenario:
        """That year's settings, and the policies then in force."""
        if year not in self._stated:
            self._stated[year] = self.as_drawn.in_year(year)
        return self._stated[year]

    def rules(self, year: int) -> list[str]:
        """The policies and any agreement of that year, as phrases."""
        settings = self.stated(year)
        words = [
            type(policy).in_words(policy) or name.replace("_", " ")
            for name, policy in settings.policy.items()
        ]
        if settings.agreement:
            words.append(
                f"an agreement to keep at most {lone(self.model.calendar.quota(year)):,.0f} "
                f"females each, with fines of up to {number(settings.agreement.fine)} NOK for each "
                "female above that and for each of the calves and males that go with her"
            )
        return words

    def herd(self, row: int) -> ByClass:
        return ByClass(*self.model.herd[:, row, 0].tolist())

    def limits(self, row: int) -> dict[str, float]:
        """The most animals that she may expect next "summer" or "spring", where a cap binds her."""
        terms = self.model.terms.of(row)
        limits = {"summer": terms.limit, "spring": terms.spring_limit}
        return {when: lone(x) for when, x in limits.items() if x is not None and x < NO_LIMIT}

    @cached_property
    def _calm(self) -> PastureModel:
        model = rehearsal(self.model)
        model.draws.stochastic = False
        return model

    def preview(self, row: int, rates: Sequence[float]) -> Preview:
        """The rest of the year without chance. Other players' choices have no part in it."""
        model = copy(self._calm)
        if model.settings.nature:  # only a user's process may remember a calm winter
            model = rehearsal(model)
        model.chosen = model.chosen.copy()
        model.overrule({row: rates})
        model.slaughter(self.autumn)
        model.pass_winter(self.autumn)
        model.grow_up()
        model.settle_accounts(self.autumn)

        def hers(values: Quantity) -> float:
            return values.item(row) if isinstance(values, np.ndarray) else values

        quota, fine = model.calendar.quota(model.year + 1), 0.0
        if agreement := model.calendar.settings(model.year + 1).agreement:
            summer = np.array([model.spring[0] * self.autumn.fertility, *model.spring])
            summer *= np.arange(len(model.herder_list))[:, None] == row
            fine = hers(Enforcement(agreement, quota, summer, model.neighbours).paid)
        accounts, lichen = model.accounts, None
        if model.settings.lichen and len(model.herder_list) == 1:
            now = np.log(lone(self.autumn.lichen))
            lichen = np.exp(next_log_stock(model.settings.lichen, now, model.winter_density()))
        return Preview(
            slaughtered=ByClass(*map(hers, model.slaughtered)),
            forced=ByClass(*map(hers, model.slaughtered - model.chosen * model.herd)),
            died=sum(map(hers, model.died)),
            killed=sum(map(hers, model.killed)),
            females=hers(model.spring[0]),
            males=hers(model.spring[1]),
            sales=hers(accounts.revenue),
            costs=hers(accounts.cost),
            transfers=hers(accounts.transfers),
            fines_paid=hers(accounts.fines_paid),
            fines_received=hers(accounts.fines_received),
            income=hers(accounts.income),
            next_quota=None if quota is None else lone(quota),
            next_fine=fine,
            next_lichen=None if lichen is None else lone(lichen),
        )

    def scenario_file(self) -> str:
        """The years played, as a file that `herders run` repeats."""
        if not self.turns:
            raise InputError("there is nothing to replay yet; play an autumn first")
        played = {"years": len(self.turns), "replicates": 1, "choices": as_choices(self.turns)}
        heading = "A game. The players' rates are in [choices]."
        return to_toml(self.scenario.changed(played), heading)


def lone(value: Quantity) -> float:
    """A quantity in a model of one world."""
    return float(np.ravel(value)[0])


def rehearsal(model: PastureModel) -> PastureModel:
    """A copy that can go from the slaughter to the accounts, and leave `model` in its autumn.

    The model replaces its arrays and never alters them, so few parts need copies of their own.
    """
    twin = copy(model)
    twin.draws = copy(model.draws)
    twin.pasture = pasture = copy(model.pasture)
    pasture.draws, pasture.memories = twin.draws, deepcopy(pasture.memories)
    pasture.adapt(model.settings, model.settings.nature)
    predators = [copy(predator) for predator in model.predators]
    twin.predator_list = predators  # an AgentSet alone would not keep them alive
    for predator in predators:
        predator.draws = twin.draws
    twin.predators = AgentSet(predators, random=model.random)
    return twin


def sold_up(model: PastureModel, autumn: Autumn) -> PastureModel:
    """A copy with the accounts of this year if every animal were slaughtered."""
    twin = rehearsal(model)
    twin.slaughtered = twin.herd
    twin.spared = twin.left = np.zeros_like(twin.herd)
    twin.pass_winter(autumn)
    twin.settle_accounts(autumn)
    return twin
