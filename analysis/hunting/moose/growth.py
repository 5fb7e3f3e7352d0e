"""The stock's net growth, G(X) = r·X·(1 − X/K) − αW·X^β, and where it meets a harvest.

With β < 1 the wolves take a larger share of a small stock, so G is negative near zero and convex
up to an inflection. Every root is bracketed from that shape, and none is searched for on a grid.
"""

from collections.abc import Callable
from typing import NamedTuple

from scipy.optimize import brentq

from herders.abm.arrays.classes import Quantity
from herders.analysis.hunting.moose.settings import MooseSettings

_NEXT_TO_NONE = 1e-100  # moose; stands for an empty forest where zero would be divided by


class Balance(NamedTuple):
    """The stock at which growth pays for a harvest, and the one below which it no longer can."""

    stable: float
    tipping: float


def natural_growth(moose: MooseSettings, stock: Quantity) -> Quantity:
    return moose.growth_rate * stock * (1 - stock / moose.capacity)


def kills(moose: MooseSettings, stock: Quantity) -> Quantity:
    return moose.predation * stock**moose.functional_response


def net_growth(moose: MooseSettings, stock: Quantity) -> Quantity:
    return natural_growth(moose, stock) - kills(moose, stock)


def stock_with_slope(moose: MooseSettings, slope: float) -> float | None:
    """The stock on the concave part of G at which G′ equals `slope`, if G is ever that steep."""
    response = moose.functional_response

    def steeper(stock: float) -> float:
        natural = moose.growth_rate * (1 - 2 * stock / moose.capacity)
        return float(natural - response * kills(moose, stock) / stock - slope)

    balance = _roots(moose, steeper, _turning_point(moose, response / 2))
    return balance.stable if balance else None


def balance_share(moose: MooseSettings, share: float) -> Balance | None:
    """Where G(X) = share·X."""
    peak = _turning_point(moose, 1.0)
    return _roots(moose, lambda stock: net_growth(moose, stock) / stock - share, peak)


def balance_number(moose: MooseSettings, harvest: float) -> Balance | None:
    """Where G(X) = harvest."""
    if harvest == 0:
        return balance_share(moose, 0.0)
    peak = stock_with_slope(moose, 0.0)
    return _roots(moose, lambda stock: net_growth(moose, stock) - harvest, peak) if peak else None


def maximum_sustainable_yield(moose: MooseSettings) -> float:
    """The most moose that can be shot each year for ever."""
    return max(float(net_growth(moose, stock_with_slope(moose, 0.0) or 0.0)), 0.0)


def _turning_point(moose: MooseSettings, factor: float) -> float:
    """Where G(X)/X peaks, for a factor of 1, or where G′ does, for a factor of β/2."""
    response = moose.functional_response
    pull = factor * moose.predation * (1 - response) * moose.capacity / moose.growth_rate
    return max(float(pull ** (1 / (2 - response))), _NEXT_TO_NONE)


def _roots(moose: MooseSettings, excess: Callable[[float], float], peak: float) -> Balance | None:
    """The roots on each side of the highest point of `excess`, which is negative above K."""
    if excess(peak) < 0:
        return None
    stable = brentq(excess, peak, 2 * moose.capacity, maxiter=1000)
    if stable < 1e-9 * moose.capacity:
        return None
    rises = excess(_NEXT_TO_NONE) < 0
    return Balance(stable, brentq(excess, _NEXT_TO_NONE, peak, maxiter=1000) if rises else 0.0)
