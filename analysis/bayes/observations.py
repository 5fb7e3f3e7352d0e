"""A design as the arrays that the models take, and where to start sampling them."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from herders.analysis.bayes.design import Design

_TYPICAL_SIGMA = {"harvest": 0.4, "population": 0.2}  # only to scale the sampler's first steps


class Steering(NamedTuple):
    """What explains each harvest, where it must tell of herds that were not counted."""

    district: np.ndarray  # each row's, numbered from 0
    usual_herd: np.ndarray  # the district's mean
    covariates: np.ndarray  # (observation, covariate): the last count, then others standardised


class Observations(NamedTuple):
    """Arrays with one entry an observation, unless said otherwise."""

    predictors: np.ndarray  # (observation, predictor), uncorrelated
    surveyed: np.ndarray  # (observation, predator, predictor): each index's part of the above
    survey_cv: float | None
    # An effect → each row's level, and a 0 for each level.
    groups: dict[str, tuple[np.ndarray, np.ndarray]]
    harvest: np.ndarray
    counts: np.ndarray  # every count or guess, whether a step starts or ends at it
    start: np.ndarray  # the place in `counts` of each step's start
    end: np.ndarray
    counted: np.ndarray | None  # which of `counts` are no guess; None if all
    per_animal: np.ndarray  # (observation, predictor): what one more than a guessed start adds
    steering: Steering | None


def observe(
    design: Design, predictors: pd.DataFrame, survey_cv: float | None
) -> tuple[Observations, np.ndarray]:
    """The arrays, and the matrix that makes the centred predictors uncorrelated, of variance 1."""
    centred = (predictors - predictors.mean()).to_numpy()
    whiten = np.linalg.inv(np.linalg.qr(centred / np.sqrt(len(centred)), mode="r"))
    guessed = ~np.array(design.rows.get("counted", True))
    steered = design.model == "population" and guessed.any() and design.rows.harvest.any()
    data = Observations(
        predictors=centred @ whiten,
        surveyed=_surveyed(design)[:, :, None] * whiten[predictors.columns.isin(design.predators)],
        survey_cv=survey_cv,
        groups={name: _levels(design.rows[name]) for name in design.effects},
        harvest=design.rows.harvest.to_numpy(float),
        per_animal=np.outer(design.per_animal * guessed, whiten[0]),
        steering=_steering(design) if steered else None,
        **_steps(design),
    )
    return data, whiten


def with_district_density(design: Design) -> pd.DataFrame:
    """Let district effects lean on each district's mean density (Mundlak, 1978).

    Richer pastures hold more animals. Without this term that would leak into the slope of
    density, which with it is the slope within districts.
    """
    predictors = design.predictors
    if design.model != "population" or "district" not in design.effects:
        return predictors
    usual = predictors.density.groupby(design.rows.district).transform("mean")
    widened = predictors.assign(district_density=usual - usual.mean())
    estimable = np.linalg.matrix_rank(widened.corr().fillna(0), tol=1e-8) == widened.shape[1]
    return widened if estimable else predictors


def _surveyed(design: Design) -> np.ndarray:
    """What each predator index adds to its predictor, before any centring."""
    return (design.rows[design.predators] * design.per_unit[design.predators]).to_numpy(float)


def _levels(labels: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    level, distinct = pd.factorize(labels)
    return level, np.zeros(len(distinct))


def _steps(design: Design) -> dict[str, Any]:
    """Every count once, and where in them each year-to-year step starts and ends."""
    rows = design.rows
    if design.model == "harvest":
        return dict.fromkeys(("counts", "start", "end"), np.zeros(0, int)) | {"counted": None}
    opens = (rows.district != rows.district.shift()) | (rows.year != rows.year.shift() + 1)
    end = np.arange(len(rows)) + opens.cumsum().to_numpy()
    counts, counted = np.zeros(end[-1] + 1), np.ones(end[-1] + 1, bool)
    counts[end - 1], counts[end], counted[end - 1] = rows.previous, rows.herd, rows.counted
    steps = {"counts": counts, "start": end - 1, "end": end}
    return steps | {"counted": None if counted.all() else counted}


def _steering(design: Design) -> Steering:
    district, _ = _levels(design.rows.district)
    covariates = design.predictors.iloc[:, 1:]
    standardised = ((covariates - covariates.mean()) / covariates.std()).to_numpy(float)
    # One that never varies in a district says nothing beyond that district's level.
    varies = (covariates.groupby(district).nunique() > 1).any().to_numpy(bool)
    usual_herd = design.herd.groupby(district).transform("mean").to_numpy()
    last_count = design.herd.where(design.rows.counted).ffill() / usual_herd
    return Steering(district, usual_herd, np.column_stack([last_count, standardised[:, varies]]))


def first_guesses(design: Design, data: Observations) -> dict[str, tuple[Any, Any]]:
    """A start at which every prediction is positive, and each site's rough width."""
    rows, sigma = design.rows, _TYPICAL_SIGMA[design.model]
    guesses: dict[str, tuple[Any, Any]] = {}
    width = sigma / np.sqrt(len(rows))
    if design.model == "harvest":
        intercept = rows.harvest.mean()
        width *= intercept
    else:
        usual = np.log((rows.herd + rows.harvest) / rows.previous).mean()
        intercept = max(usual, np.log(1.05 * (rows.harvest / rows.previous).max() + 1e-9))
        counting_error = np.minimum(data.counts**-0.5, sigma)
        if data.counted is not None:
            counting_error[~data.counted] = sigma / 2
        guesses["log_herd"] = np.log(data.counts), counting_error
    guesses["coefficients"] = np.r_[intercept, np.zeros(data.predictors.shape[1])], width
    guesses["precision"] = -2 * np.log(sigma), np.sqrt(2 / len(rows))
    for name, (_, zeros) in data.groups.items():
        guesses[f"{name}_sd"] = np.log(sigma / 3), 0.2
        guesses[f"{name}_scores"] = zeros, 0.5
    if data.steering is not None:
        guesses["steering"] = np.zeros(1 + data.steering.covariates.shape[1]), width
        guesses["harvest_sd"] = np.log(0.1), np.sqrt(1 / len(rows))
    if data.survey_cv is not None:
        guesses["true_over_surveyed"] = np.zeros(data.surveyed.shape[:2]), data.survey_cv / 2
    return guesses
