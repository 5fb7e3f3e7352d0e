"""The value of a measurable quantity at which an option is as likely to pay as not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import stdtr

from herders.abm.arrays.classes import Quantity
from herders.abm.nature.biology import DensityDependence
from herders.abm.parameters.nature import Biology, WeatherSettings
from herders.analysis.differences import LEAST_WORLDS, ROUNDING

LEAST_SIDE = 0.15  # of the futures, on either side of a break-even
LEAST_GAP = 0.2  # between the two sides, in the share of futures in which the option pays
FALSE_ALARMS = 0.005


@dataclass(frozen=True)
class BreakEven:
    """`low` to `high` holds 80% of the futures. `above` and `below` are the shares that pay."""

    quantity: str
    value: float
    low: float
    high: float
    above: float
    below: float

    @property
    def gap(self) -> float:
        return abs(self.above - self.below)


def break_even(quantity: str, values: ArrayLike, gains: ArrayLike) -> BreakEven | None:
    """By a logistic regression on ranks, or None if the quantity does not sort the futures.

    Futures that share a value are one piece of evidence that it does.
    """
    futures = pd.DataFrame({"value": np.asarray(values), "pays": np.asarray(gains) > ROUNDING})
    cases = futures.groupby("value")["pays"].mean().reset_index()
    if len(cases) < LEAST_WORLDS or cases["pays"].nunique() < 2:
        return None
    link = abs(cases["value"].rank().corr(cases["pays"]))
    if 2 * stdtr(len(cases) - 2, -link * np.sqrt((len(cases) - 2) / (1 - link**2))) > FALSE_ALARMS:
        return None
    place, sign = (
        futures["value"].rank(pct=True).to_numpy() - 0.5,
        1 - 2.0 * futures["pays"].to_numpy(),
    )
    level, slope = minimize(lambda b: np.logaddexp(0, sign * (b[0] + b[1] * place)).sum(), [0, 0]).x
    if not LEAST_SIDE <= (middle := 0.5 - level / slope) <= 1 - LEAST_SIDE:
        return None
    value, low, high = futures["value"].quantile([middle, 0.1, 0.9]).tolist()
    over = futures["value"] > value
    shares = (float(futures["pays"][side].mean()) for side in (over, ~over))
    found = BreakEven(quantity, value, low, high, *shares)
    return found if found.gap >= LEAST_GAP and (found.above > 0.5) != (found.below > 0.5) else None


def weight_gained(
    capacity: Quantity, steepness: Quantity, top_weight: Quantity, density: Quantity
) -> Quantity:
    """The kilos by which a tenth fewer animals than `density` makes a calf's carcass heavier."""
    rule = DensityDependence(capacity, steepness, Biology(), WeatherSettings())
    fewer, now = (rule.vital_rates(share * density).condition for share in (0.9, 1.0))
    return top_weight * (fewer - now)
