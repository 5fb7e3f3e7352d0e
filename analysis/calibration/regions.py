"""Fitted districts as one region, whose futures hang together."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from herders.abm.region import RegionModel
from herders.abm.scenario.region import Membership, Region
from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration.fitting import DistrictFit
from herders.analysis.calibration.forecasts import FAN, HORIZON
from herders.analysis.calibration.sampling import DRAWS, Sampler, rounded
from herders.analysis.calibration.series import MEASURES, Series
from herders.inputs.settings.keys import join_key

_HALVING = "lichen.halving_density"
_MOSTLY_COUNTED = 0.9  # of the animals, for a year's total to be shown


def region_scenario(
    usual: Scenario,
    districts: Mapping[str, tuple[Scenario, DistrictFit, Membership]],
    areas: Mapping[str, float],
) -> Region:
    """`usual` stands in the shared scenario where districts differ. `areas` are ranges' own."""
    first, *others = (scenario for scenario, _, _ in districts.values())
    alike = {k: v for k, v in vars(first).items() if all(getattr(o, k) == v for o in others)}
    doubts = {
        k: v for k, v in first.uncertain.items() if all(o.uncertain.get(k) == v for o in others)
    }
    shared = usual.model_copy(update=alike | {"uncertain": doubts})
    placed = {
        name: (_in_order(scenario, _futures(fit), shared), membership)
        for name, (scenario, fit, membership) in districts.items()
    }
    changes: dict[str, Any] = {}
    for name in dict.fromkeys(own.range for _, own in placed.values() if own.range):
        grazers = [scenario for scenario, own in placed.values() if own.range == name]
        key = join_key(("ranges", name))
        changes[key] = {"area_km2": areas[name]} if name in areas else {}
        if grazers[0].lichen is not None:
            central, *draws = map(rounded, _resting_halving(grazers, areas.get(name)))
            changes[key]["halving_density"] = central
            if len(set(draws)) > 1:
                changes[f"uncertain.{key}.halving_density"] = draws
    return Region.of(shared, placed, changes)


def _futures(fit: DistrictFit) -> np.ndarray:
    """Which of a district's draws goes in each future.

    Each is used once, so the district alone stays as it was fitted. It goes by chance, most likely
    to a future whose common centres suit it.
    """
    rng = Sampler(f"district {fit.series.name}").rng
    suits = rng.gumbel(size=(DRAWS, DRAWS))
    sampler = Sampler("common centres")  # which gives every district the same
    for prior, values in fit.pooled.items():
        centres = prior.common(fit.likelihoods[prior], sampler)
        suits += [np.interp(np.log(values[1:]), np.log(prior.grid), own) for own in centres]
    return linear_sum_assignment(suits, maximize=True)[1]


def _in_order(scenario: Scenario, order: np.ndarray, shared: Scenario) -> Scenario:
    moved = {
        key: [draws[at] for at in order]
        for key, draws in scenario.uncertain.items()
        if isinstance(draws, list) and key not in shared.uncertain
    }
    return scenario.model_copy(update={"uncertain": scenario.uncertain | moved})


def _resting_halving(grazers: list[Any], area: float | None) -> list[float]:
    """The central value and the draws. Each district's own holds its own land's lichen at rest."""
    areas = np.array([own.pasture.area_km2 for own in grazers])
    each = [
        [
            own.lichen.halving_density,
            *own.uncertain.get(_HALVING, [own.lichen.halving_density] * DRAWS),
        ]
        for own in grazers
    ]
    return list((areas @ each / (area or areas.sum())).tolist())


def total_counts(districts: list[Series]) -> pd.Series:
    """By year, where nearly all the animals were counted. The rest are filled in between counts."""
    years = np.arange(min(s.counted_years[0] for s in districts), districts[0].last_year + 1)
    filled = np.array([series.herd_before(years + 1) for series in districts])
    counted = np.array([np.isin(years, series.counted_years) for series in districts])
    total = pd.Series(filled.sum(axis=0).round(), pd.Index(years, name="year"))
    return total.where((filled * counted).sum(axis=0) >= _MOSTLY_COUNTED * total)


def total_forecast(name: str, model: RegionModel, own: pd.DataFrame) -> pd.DataFrame:
    """As `forecast`, for the total of the districts whose `own` forecasts these are.

    Each value is of those that have a record that year. Calf weight is their plain mean.
    """
    runs = {n: model.districts[n].history.columns() for n in own.district.unique()}
    recorded, rows = own.dropna(subset=["observed", "no_change"]), []
    for (measure, year), part in recorded.groupby(["measure", "year"], sort=False):
        ahead = year - own.year.min() - HORIZON
        by = len(part) if measure == MEASURES[1] else 1
        worlds = sum(runs[district][measure][ahead] for district in part.district) / by
        low, middle, high = np.quantile(worlds, [FAN[0], 0.5, FAN[1]])
        row = {"district": name, "measure": measure, "year": year, "forecast": middle}
        row |= {"low": low, "high": high, "last_count": part.last_count.sum()}
        rows.append(row | (part[["observed", "no_change"]].sum() / by).to_dict())
    return pd.DataFrame(rows, columns=own.columns)
