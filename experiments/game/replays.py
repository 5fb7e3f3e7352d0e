"""A game again with the same luck, and with stand-ins in some of its seats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from herders.abm.arrays.classes import Array, ByClass
from herders.abm.herder import Group
from herders.abm.model import PastureModel
from herders.abm.scenario.choices import Turn
from herders.abm.scenario.scenario import Scenario
from herders.abm.strategies import Strategy
from herders.abm.strategies.autumn import Autumn
from herders.experiments.building import worlds_of
from herders.experiments.game.core import sold_up


@dataclass(frozen=True)
class Swap:
    """A stand-in who takes the herders of these rows, from a year on."""

    stand_in: str
    rows: Sequence[int]
    since: int = 1


@dataclass(frozen=True)
class Replays:
    """World 0 is the game as played, and each swap has one more. NOK are by (herder, world).

    A score is discounted income, with the last autumn counted as though every animal were
    slaughtered. So no choice in that autumn can raise it.
    """

    model: PastureModel
    score: Array
    market_score: Array  # the same without fines, taxes or aid


class _StandIn(Group):
    """What one strategy would do with each herder's herd."""

    def __init__(self, model: PastureModel, strategy: Strategy) -> None:
        self.model, self.strategy, self.memory = model, strategy, {}
        self.rows = slice(0, len(model.herder_list))
        self.plan = self.plans = np.zeros_like(model.herd)

    def rates(self, autumn: Autumn) -> Array:
        self.prepare(autumn)
        return ByClass(*self.strategy.choose(self, autumn)).array() + np.zeros_like(self.plans)  # type: ignore[arg-type]


def replay(
    scenario: Scenario,
    turns: Sequence[Turn],
    stand_ins: Mapping[str, Strategy],
    swaps: Sequence[Swap],
    replicate: int = 0,
) -> Replays:
    """Other players keep the rates that they chose, and herders with strategies respond."""
    model = PastureModel(worlds_of([scenario], [replicate] * (1 + len(swaps))), per_herder=True)
    deputies = {name: _StandIn(model, strategy) for name, strategy in stand_ins.items()}
    totals = np.zeros((2, *model.animals.shape))
    for year, turn in enumerate(turns, 1):
        autumn, weight = model.reach_autumn(), model.history.discount
        model.overrule(turn)
        rates = {name: deputy.rates(autumn) for name, deputy in deputies.items()}
        for world, swap in enumerate(swaps, 1):
            if year >= swap.since:
                model.chosen[:, swap.rows, world] = rates[swap.stand_in][:, swap.rows, world]
        counted = sold_up(model, autumn) if year == len(turns) else model
        model.end_year(autumn)
        totals += weight * np.array([counted.accounts.income, counted.accounts.profit])
    return Replays(model, *totals)


def references(
    scenario: Scenario, years: int, stand_ins: Mapping[str, Strategy], replicate: int = 0
) -> Replays:
    """The pasture under its own strategies, and then with each stand-in in every seat."""
    swaps = [Swap(name, range(scenario.herder_count)) for name in stand_ins]
    return replay(scenario, [{}] * years, stand_ins, swaps, replicate)
