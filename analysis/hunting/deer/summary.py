"""A plan's middle years in a few numbers, clear of the start and of the final shoot-out."""

import pandas as pd

from herders.analysis.hunting.deer.estate import SPECIES
from herders.analysis.hunting.deer.settings import DeerSettings

_CYCLES = range(2, 8)  # years
_STEADY = 0.1  # a harvest whose coefficient of variation is below this does not pulse


def middle_years(settings: DeerSettings) -> tuple[int, int]:
    """The first and last, which are 15 and 35 of the paper's 50."""
    return 3 * settings.years // 10, 7 * settings.years // 10


def totals(plan: pd.DataFrame, species: str) -> pd.DataFrame:
    """One species' stock and harvest by year, from a plan's table."""
    return plan[plan["species"] == species].groupby("year")[["stock", "harvest"]].sum()


def summarise(settings: DeerSettings, plan: pd.DataFrame) -> dict[str, dict[str, float | None]]:
    """Species → the mean, least and most of its stock, density and harvest, and how it pulses."""
    middle = plan[plan["year"].between(*middle_years(settings))]
    return {species: _summarise(settings, middle, species) for species in SPECIES}


def _summarise(settings: DeerSettings, plan: pd.DataFrame, species: str) -> dict[str, float | None]:
    years = totals(plan, species)
    years["density"] = years["stock"] / settings.area_km2
    summary: dict[str, float | None] = {}
    for name, values in years.items():
        for suffix, value in (("", values.mean()), ("_min", values.min()), ("_max", values.max())):
            summary[f"{name}{suffix}"] = float(value)
    harvest = years["harvest"]
    variation = float(harvest.std(ddof=0) / harvest.mean()) if harvest.mean() > 1e-3 else 0.0
    own = plan[plan["species"] == species]
    missing = (own["harvest"] - own["stock"]).clip(lower=0).sum() / len(years)
    return summary | {
        "harvest_variation": variation,
        "cycle_years": _cycle(harvest) if variation > _STEADY else None,
        "shot_but_absent": float(missing),
    }


def _cycle(harvest: pd.Series) -> int | None:
    """The shortest period after which the harvest comes back to about what it was."""
    for period in _CYCLES:
        change = harvest.diff(period).dropna()
        if len(change) >= period and (change**2).mean() < harvest.var(ddof=0) / 2:
            return period
    return None
