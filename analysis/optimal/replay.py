"""A plan's slaughter rates, carried out by an agent in the simulation itself."""

import pandas as pd

from herders.abm.arrays.classes import CLASSES, ByClass
from herders.abm.model import PastureModel
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.worlds import Worlds
from herders.abm.strategies import Strategy
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.views import HerderView
from herders.analysis.optimal.market import market_only


class Replay(Strategy):
    """Slaughters as a list says, which has one entry of three rates for each year."""

    schedule: list[list[float]]

    def choose(self, herder: HerderView, autumn: Autumn) -> ByClass:
        return ByClass(*self.schedule[autumn.year - 1])


def replayed_value(scenario: Scenario, path: pd.DataFrame) -> float:
    """The present value that an agent earns with the rates in `path`, in NOK per 10 km²."""
    rates = path[[f"{kind}_rate" for kind in CLASSES]].to_numpy().tolist()
    owner = Replay(strategy="replay", count=1, schedule=rates)
    alone = market_only(scenario).model_copy(update={"herders": {"owner": owner}})
    model = PastureModel(Worlds([alone]))
    for _ in range(alone.years):
        model.step()
    return float(model.history.present_income.item()) / alone.pasture.tens_of_km2
