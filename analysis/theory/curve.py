"""The most that a steady herd can earn at each density."""

from itertools import product

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import Array, ByClass
from herders.abm.money.accounts import weigh
from herders.abm.scenario.scenario import Scenario
from herders.analysis.theory.forms import most_prey_needed
from herders.analysis.theory.state import NoAnswer, spared
from herders.analysis.theory.steady import SteadyPasture


def profit_by_density(scenario: Scenario, points: int = 120) -> pd.DataFrame:
    """Columns `density` and `profit`, up to the fullest pasture. Empty where theory has none."""
    try:
        pasture = SteadyPasture(scenario, market_only=True)
        crowding = np.linspace(0, pasture.fullest, points)
    except NoAnswer:
        crowding = np.empty(0)
    if not len(crowding) or most_prey_needed(scenario.in_year(scenario.years)):
        return pd.DataFrame({"density": crowding[:0], "profit": crowding[:0]})
    biology = pasture.settings.biology
    remembers = pasture.settings.lichen is not None
    # With lichen, a mix of the classes reaches a density at another crowding, and can earn more.
    mixes = np.linspace(0, 1, 11 if remembers else 2)
    ungrazed, densities, profits = pasture.vital(crowding), [], []
    for case in product(mixes, (0.0, biology.max_male_slaughter)):
        rates = pasture.steady_rates(ungrazed, *case)
        vital, herd = pasture.steady(ungrazed, rates)
        densities.append(vital.density)
        kilos = weigh(ByClass(*map(np.multiply, herd, rates)), vital.weight)
        profits.append(np.subtract(*pasture.money(kilos, vital.density, spared(herd, rates))))
    density = crowding
    if remembers:
        density = np.linspace(0, np.max(densities), points)
        profits = [_highest(density, *curve) for curve in zip(densities, profits, strict=True)]
    return pd.DataFrame({"density": density, "profit": np.max(profits, axis=0)})


def _highest(at: Array, x: Array, y: Array) -> Array:
    """The highest y above each of `at`, on a curve that may bend back, or else −∞."""
    along = (at[:, None] - x[:-1]) / np.where(np.diff(x) == 0, 1.0, np.diff(x))
    on_segment = np.abs(along - 0.5) <= 0.5 + 1e-9
    return np.where(on_segment, y[:-1] + along * np.diff(y), -np.inf).max(axis=1)
