"""One owner's best path: the slaughter rates that maximise Σ ρᵗ·(income − cost) from a given herd.

After Johannesen, Olaussen and Skonhoft (2019). The first year is not discounted, and the herd that
is left after the last is worth nothing. Like the cooperative steady state, it counts market profit.

With lichen, such an end would have her wear the pasture down for decades before it. So she then
plans as if the last year's conditions went on, and the path is the first years of that plan.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import CLASSES, FLOWS, HERD, ByClass
from herders.abm.model import PastureModel
from herders.abm.nature.lichen import first_log_stock
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds
from herders.abm.scenario.worlds import Worlds
from herders.abm.strategies import Strategy
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.views import HerderView
from herders.analysis.optimal.herd import FLOOR, PRECISE, Conditions, Herd, Lichen, discount_factors
from herders.analysis.optimal.ipopt import Programme, casadi
from herders.analysis.optimal.market import market_only
from herders.inputs.errors import InputError

MAX_YEARS = 2_000
# Taking the surplus as females and taking it as calves can each be a local optimum.
_GUESSES = ((0.0, 0.25, 0.7), (0.6, 0.0, 0.7))
# A solver cannot see years that discounting has made tiny. So a long plan is kept only while a
# krone is worth this much, and is made afresh from there, which changes nothing in theory.
_VISIBLE = 1e-3
_LOOK_AHEAD = (20, 150)  # the fewest and the most further years that such a plan covers
_MOST_AHEAD = 600  # with lichen


class _Stocks(NamedTuple):
    spring: Sequence[float]
    log_lichen: float | None


def best_path(scenario: Scenario) -> pd.DataFrame:
    """One row a year from year 1, with a run's columns and the shadow prices of spring animals."""
    if scenario.years > MAX_YEARS:
        problem = f"an optimal path covers at most {MAX_YEARS:,} years (got {scenario.years:,})"
        raise InputError(f"years: {problem}; shorten it")
    first_year, scenario = scenario.first_year, market_only(scenario)
    years = _conditions(scenario)
    spring = starting_herds(scenario).sum(axis=(1, 2)) / scenario.pasture.tens_of_km2
    stocks = _Stocks(spring, float(first_log_stock(scenario.lichen)) if scenario.lichen else None)
    rows: list[dict[str, float]] = []
    while ahead := years[len(rows) :]:
        kept = int(np.sum(discount_factors(ahead) >= _VISIBLE))
        planned, stocks = _plan(_horizon(ahead, kept), stocks, kept)
        rows += planned
    path = pd.DataFrame(rows)
    path.insert(0, "year", np.arange(1, len(path) + 1))
    if first_year is not None:
        path.insert(1, "calendar_year", path["year"] + (first_year - 1))
    path["discounted_profit"] = path["profit"] * discount_factors(years)
    return path


def present_value(path: pd.DataFrame) -> float:
    """NOK per 10 km² of the first year's pasture."""
    return float(path["discounted_profit"].sum())


def middle(path: pd.DataFrame) -> pd.Series:
    """The year farthest from the starting herd and from any sell-off: with lichen, the last."""
    return path.iloc[-1 if "lichen" in path else (len(path) - 1) // 2]


def _horizon(ahead: list[Conditions], kept: int) -> list[Conditions]:
    """The years to plan for, if the first `kept` are to be carried out."""
    settings = ahead[kept - 1].settings
    if settings.lichen is None:
        return ahead[: kept + np.clip(kept, *_LOOK_AHEAD)]
    # What she leaves fades by discounting and by regrowth: here to a ten-thousandth.
    fading = np.log1p(settings.economy.discount_rate) + min(settings.lichen.regrowth, 0.1)
    further = int(np.clip(np.log(1e4) / fading, _LOOK_AHEAD[0], _MOST_AHEAD))
    return [*ahead, *[replace(ahead[-1], icing=False)] * further][: kept + further]


def _conditions(scenario: Scenario) -> list[Conditions]:
    phases = scenario.timeline()
    iced = scenario.icing_years
    turns = {1, *phases, *iced, *(year + 1 for year in iced)}
    edges = [*sorted(year for year in turns if 1 <= year <= scenario.years), scenario.years + 1]
    years: list[Conditions] = []
    for first, end in pairwise(edges):
        settings = phases[max(start for start in phases if start <= first)]
        area = settings.pasture.area_km2 / scenario.pasture.area_km2
        years += [Conditions(settings, first in iced, area)] * (end - first)
    return years


def _plan(
    years: Sequence[Conditions], start: _Stocks, kept: int
) -> tuple[list[dict[str, float]], _Stocks]:
    """The first `kept` years of the best plan for `years`, and the stocks that they leave."""
    unit = 0.2 * years[0].settings.pasture.capacity
    money = unit * years[0].animal_value()
    density = casadi().SX.sym("density", 1, len(years))
    lichen = Lichen(years, start.log_lichen)
    herd = Herd(years, unit * density, lichen, start.spring, unit)
    counted = density * np.array([[year.area for year in years]]) - herd.animals / unit
    programme = Programme(
        herd.present_value / money,
        [*herd.variables, *lichen.variables, (density, FLOOR, np.inf)],
        [*herd.constraints, (counted, 0.0, 0.0), *lichen.constraints(herd.wintering)],
        **PRECISE,
    )
    guesses = ([*own, densities / unit] for densities, own in map(herd.guess, _GUESSES))
    best = programme.best_from(guesses)
    rates = np.clip(best.variables[1], 0.0, herd.highest_rates)
    in_nok = money / discount_factors(years)

    rows, stocks = [], start
    for year, conditions in enumerate(years[:kept]):
        row, following = _row(conditions, stocks, ByClass(*rates[:, year]))
        values = best.shadow_prices[0][:, year] * in_nok[year] / unit
        for sex, stock, value in zip(CLASSES[1:], stocks.spring, values, strict=True):
            # With no such animals the solver has no reason to plan for one, so it has no price.
            row[f"{sex}_shadow_price"] = value if stock > 1e-6 * unit else np.nan
        if stocks.log_lichen is not None:
            row["lichen"] = np.exp(stocks.log_lichen)
            of_log_stock = best.shadow_prices[2][0, year] * in_nok[year]
            row["lichen_shadow_price"] = of_log_stock / row["lichen"]
        rows.append(row)
        stocks = following
    return rows, stocks


def _row(
    conditions: Conditions, stocks: _Stocks, rates: ByClass
) -> tuple[dict[str, float], _Stocks]:
    density, area = conditions.density(*stocks), conditions.area
    flows = conditions.flows(density, stocks.spring, rates, stocks.log_lichen)
    row = {"density": density, "profit": flows.revenue - flows.cost}  # over the first area
    row |= {"revenue": flows.revenue, "cost": flows.cost}
    for i, kind in enumerate(CLASSES):
        row[HERD[i]] = flows.herd[i] / area
        row[f"{kind}_rate"] = rates[i] if flows.herd[i] > 0 else 0.0
        row[f"{kind}_weight"] = flows.weight[i]
        row |= {f"{HERD[i]}_{flow}": getattr(flows, flow)[i] / area for flow in FLOWS}
    return row, _Stocks(flows.next_spring, conditions.regrown(stocks.log_lichen, flows.wintering))


class Replay(Strategy):
    """Slaughters as a list says, which has one entry of three rates for each year."""

    schedule: list[list[float]]

    def choose(self, herder: HerderView, autumn: Autumn) -> ByClass:
        return ByClass(*self.schedule[autumn.year - 1])


def replayed_value(scenario: Scenario, path: pd.DataFrame) -> float:
    """The present value that an agent of the simulation earns with `path`, in NOK per 10 km²."""
    rates = path[[f"{kind}_rate" for kind in CLASSES]].to_numpy().tolist()
    owner = Replay(strategy="replay", count=1, schedule=rates)
    alone = market_only(scenario).model_copy(update={"herders": {"owner": owner}})
    model = PastureModel(Worlds([alone]))
    model.run_model()
    return float(model.history.present_income.item()) / alone.pasture.tens_of_km2
