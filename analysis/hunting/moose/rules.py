"""The five ways to set the harvest h in X′ = X + G(X) − h: their steady states and their paths.

Landowners earn p·h − a·X, and society also bears t·X. With damage D per moose, the present value
of a plan is a constant plus p·Σ ρᵗ·[G(Xₜ) − (δ + D/p)·Xₜ]. So the best plan goes to the stock
that maximises the bracket as fast as it can, and shoots the stock out if that is never positive.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from herders.analysis.hunting.moose import growth
from herders.analysis.hunting.moose.settings import MooseSettings

RULES = ("threshold", "proportional", "quota", "most_profit", "planner")
_OPTIMISING = ("most_profit", "planner")
_LONG_RUN = 10_000  # years after which a recovery that has not happened is not worth waiting for


@dataclass(frozen=True)
class SteadyState:
    """Moose, and NOK a year. A start below `tipping_stock` dies out, and does not get here."""

    stock: float
    harvest: float
    kills: float
    profit: float
    surplus: float
    collapse: bool
    tipping_stock: float | None


def steady_state(moose: MooseSettings, rule: str) -> SteadyState:
    """The stable steady state under `rule`. Where there is none, the stock collapses to zero."""
    if rule == "proportional":
        balance = growth.balance_share(moose, moose.harvest_share)
    elif rule == "quota":
        balance = growth.balance_number(moose, moose.quota)
    else:
        balance = _held_at(moose, target(moose, rule))
    if balance is None:
        return SteadyState(0.0, 0.0, 0.0, 0.0, 0.0, collapse=True, tipping_stock=None)
    stock = balance.stable
    harvest = round(float(growth.net_growth(moose, stock)), 8) + 0.0  # a quota comes back exact
    profit = moose.price * harvest - moose.browsing_damage * stock
    surplus = profit - moose.traffic_damage * stock
    kills = float(growth.kills(moose, stock))
    return SteadyState(stock, harvest, kills, profit, surplus, False, balance.tipping)


def _held_at(moose: MooseSettings, stock: float) -> growth.Balance | None:
    """Hunters can only keep a stock down: one that cannot reach `stock` settles unhunted."""
    unhunted = growth.balance_share(moose, 0.0)
    if unhunted is None or stock <= unhunted.tipping:
        return None
    return growth.Balance(min(stock, unhunted.stable), unhunted.tipping)


def target(moose: MooseSettings, rule: str) -> float:
    """The stock above which `rule` shoots every moose. The best one has G′ = δ + D/p."""
    if rule == "threshold":
        return moose.threshold
    hurdle = _hurdle(moose, rule)
    best = growth.stock_with_slope(moose, hurdle)
    return best if best and growth.net_growth(moose, best) > hurdle * best else 0.0


def _hurdle(moose: MooseSettings, rule: str) -> float:
    """The growth that a moose must bring to pay its interest and its damage."""
    damage = {"most_profit": 0.0, "planner": moose.traffic_damage}[rule] + moose.browsing_damage
    return moose.discount_rate + damage / moose.price


def _worth_keeping(moose: MooseSettings, rule: str, aim: float) -> bool:
    """Whether letting the starting stock grow to `aim` beats shooting it all in the first year."""
    hurdle, discount = _hurdle(moose, rule), 1 / (1 + moose.discount_rate)
    stock, gain = moose.start, 0.0
    for year in range(_LONG_RUN):
        stock = min(max(stock + growth.net_growth(moose, stock), 0.0), aim)
        gain += discount**year * (growth.net_growth(moose, stock) - hurdle * stock)
        if gain > 0 or stock == 0:
            break
    return gain > 0


def path(moose: MooseSettings, rule: str) -> pd.DataFrame:
    """One row a year from year 0. Neither wolves nor hunters take more moose than there are."""
    aim = 0.0 if rule in ("proportional", "quota") else target(moose, rule)
    if rule in _OPTIMISING and not _worth_keeping(moose, rule, aim):
        aim = 0.0
    rows, stock = [], moose.start
    for year in range(moose.years):
        grown = max(stock + growth.natural_growth(moose, stock), 0.0)
        kills = min(growth.kills(moose, stock), grown)
        left = grown - kills
        wanted = {"proportional": moose.harvest_share * stock, "quota": moose.quota}
        harvest = min(wanted.get(rule, max(left - aim, 0.0)), left)
        rows.append((year, stock, harvest, kills))
        stock = left - harvest
    years = pd.DataFrame(rows, columns=["year", "stock", "harvest", "kills"])
    years["profit"] = moose.price * years["harvest"] - moose.browsing_damage * years["stock"]
    years["surplus"] = years["profit"] - moose.traffic_damage * years["stock"]
    return years


def present_value(moose: MooseSettings, yearly: pd.Series) -> float:
    return float(yearly @ (1 + moose.discount_rate) ** -np.arange(len(yearly), dtype=float))


def cost_of_wolves(moose: MooseSettings, rule: str) -> tuple[float, float]:
    """The landowners' profit and society's surplus that the pack costs, in NOK a year.

    The second is the pack's break-even value: what it must be worth to people to pay its way.
    """
    without = steady_state(moose.model_copy(update={"predation": 0.0}), rule)
    with_wolves = steady_state(moose, rule)
    return without.profit - with_wolves.profit, without.surplus - with_wolves.surplus


def break_even_curve(moose: MooseSettings, highest: float) -> pd.DataFrame:
    """The planner's break-even value at each predation from none to `highest`."""
    levels = np.linspace(0, highest, 61)
    packs = (moose.model_copy(update={"predation": float(level)}) for level in levels)
    values = [cost_of_wolves(pack, "planner")[1] for pack in packs]
    return pd.DataFrame({"predation": levels, "break_even_value": values})
