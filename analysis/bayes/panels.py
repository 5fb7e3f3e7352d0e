"""Synthetic districts like the Swedish ones of Hobbs and others (2012), with known coefficients.

The means and spreads are those that the paper's tables imply. The correlations, the way herders
steer their harvest and both σ are assumed. Fitting such panels shows whether the coefficients come
back.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from herders.analysis.bayes.costs import PREDATORS
from herders.analysis.bayes.design import make_design
from herders.analysis.bayes.posterior import sample_posterior
from herders.analysis.bayes.sampling import Sampling
from herders.analysis.tables.table import read_field_table

HARVEST_SIGMA, POPULATION_SIGMA = 0.4, 0.2
HARVEST_DISTRICTS, POPULATION_DISTRICTS = 51, 41
YEARS = range(1996, 2009)

_GAMMAS = {"herd": (4400, 3000), "lynx": (2.7, 2.5), "wolverine": (1.4, 1.5), "bear": (0.5, 0.35)}
_LATITUDES_KM = 680
_CORRELATIONS = np.array(  # of the four above, then latitude
    [
        [1.00, 0.45, 0.5, 0, 0.15],
        [0.45, 1.00, 0.3, 0, -0.3],
        [0.50, 0.30, 1.0, 0, 0.00],
        [0.00, 0.00, 0.0, 1, 0.00],
        [0.15, -0.3, 0.0, 0, 1.00],
    ]
)
_SMALLEST_HERD, _SMALLEST_HARVEST = 500, 80
# "harvest" and "population" → that model's coefficients, in the abundance form.
Truth = Mapping[str, Mapping[str, float]]


def _linear(coefficients: Mapping[str, float], predictors: pd.DataFrame) -> pd.Series:
    slopes = pd.Series(coefficients).drop("intercept")
    return coefficients["intercept"] + predictors[slopes.index] @ slopes


def _draw_districts(
    rng: np.random.Generator, count: int, harvest: Mapping[str, float]
) -> pd.DataFrame:
    """Each district's usual herd, predators and latitude, from a Gaussian copula.

    Districts in which the `harvest` coefficients predict next to nothing are passed over.
    """
    scores = rng.standard_normal((10 * count, 5)) @ np.linalg.cholesky(_CORRELATIONS).T
    ranks = stats.norm.cdf(scores).T
    districts = pd.DataFrame(
        {
            name: stats.gamma.ppf(rank, (mean / sd) ** 2, scale=sd**2 / mean)
            for rank, (name, (mean, sd)) in zip(ranks, _GAMMAS.items(), strict=False)
        }
    )
    districts["herd"] = districts.herd.clip(lower=_SMALLEST_HERD).round()
    districts["latitude"] = (ranks[-1] - 0.5) * _LATITUDES_KM
    kept = districts[_linear(harvest, districts) >= _SMALLEST_HARVEST].head(count)
    return kept.reset_index(drop=True).assign(district=np.arange(1, len(kept) + 1))


def _population_panel(
    rng: np.random.Generator, districts: pd.DataFrame, coefficients: Mapping[str, float]
) -> pd.DataFrame:
    """A field table of yearly counts, in which herders steer towards their usual herd."""
    size = len(districts)
    area = districts.herd / rng.gamma(2.4, 1, size)
    herd = districts.herd.to_numpy()
    rows: list[pd.DataFrame] = []
    for year in YEARS:
        row = districts[["district", "latitude"]].assign(
            year=year,
            area_km2=area,
            lynx=rng.poisson(2 * districts.lynx) / 2,
            wolverine=rng.poisson(districts.wolverine),
            nao=rng.normal(0, 1.8),
        )
        if rows:
            counted = rows[-1]["count"]
            growth = np.exp(_linear(coefficients, row.assign(density=counted / area)))
            surplus = (growth - 1) * counted + 0.3 * (counted - districts.herd)
            wanted = surplus * np.exp(0.2 * rng.standard_normal(size))
            row["harvest"] = wanted.clip(0.02 * counted, 0.5 * growth * counted).round()
            noise = np.exp(POPULATION_SIGMA * rng.standard_normal(size))
            herd = (growth * herd - row.harvest) * noise
        rows.append(row.assign(count=rng.poisson(herd)))
    return pd.concat(rows, ignore_index=True)


def draw_panel(model: str, truth: Truth, seed: int) -> pd.DataFrame:
    """A field table. For the harvest model, a district has one row: its means over the years."""
    rng = np.random.default_rng(seed)
    if model == "population":
        districts = _draw_districts(rng, POPULATION_DISTRICTS, truth["harvest"])
        return _population_panel(rng, districts, truth[model])
    districts = _draw_districts(rng, HARVEST_DISTRICTS, truth["harvest"])
    noise = np.exp(HARVEST_SIGMA * rng.standard_normal(len(districts)))
    harvest = _linear(truth[model], districts) * noise
    return districts.rename(columns={"herd": "count"}).assign(year=YEARS[-1], harvest=harvest)


def recover(model: str, truth: Truth, seed: int, sampling: Sampling) -> pd.DataFrame:
    """One panel's fit: each coefficient's `true` value, `mean`, `low`, `high` and `covered`."""
    table = read_field_table(draw_panel(model, truth, seed))
    design = make_design(model, table, predators=PREDATORS)
    posterior = sample_posterior(design, replace(sampling, seed=seed))
    fitted = posterior.summary.loc[design.coefficients, ["mean", "low", "high"]]
    true = pd.Series(truth[model])[fitted.index]
    return fitted.assign(
        model=model,
        panel=seed,
        true=true,
        covered=true.between(fitted.low, fitted.high),
        rhat=posterior.rhat,
        divergences=posterior.divergences,
    ).reset_index()
