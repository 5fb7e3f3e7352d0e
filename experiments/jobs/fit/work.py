"""`fit harvest` and `fit population`: what predators cost, estimated from field data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from herders.analysis.bayes import costs
from herders.analysis.bayes.checks import predictive_checks
from herders.analysis.bayes.design import Design, make_design
from herders.analysis.bayes.posterior import Posterior, interval, sample_posterior
from herders.analysis.bayes.sampling import RHAT_LIMIT, Sampling
from herders.analysis.tables.columns import column_name, covariate_names, plain
from herders.analysis.tables.table import FieldSource
from herders.experiments.jobs.field_source import account, as_field_table
from herders.experiments.jobs.fit.findings import Fit
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, ResultsFolder, claim
from herders.inputs.errors import InputError, require, suggest


@dataclass(frozen=True)
class Payment:
    """What is paid a year for one unit of a predator's index, and what an animal is worth."""

    amount: float | None
    animal_value: float | None

    def __post_init__(self) -> None:
        for flag, value in {"--payment": self.amount, "--animal-value": self.animal_value}.items():
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"{flag} {value:g}: give an amount above 0")
        if self.amount is None and self.animal_value is not None:
            raise InputError("--animal-value is set against a payment; add --payment AMOUNT")

    def against(self, lost: np.ndarray) -> dict[str, float | None] | None:
        if self.amount is None:
            return None
        value = self.animal_value
        return {
            "amount": self.amount,
            "break_even_value": costs.break_even_value(self.amount, float(lost.mean())),
            "animal_value": value,
            "probability_covered": value and float(np.mean(lost * value <= self.amount)),
        }


def fit_harvest(source: FieldSource, **options: Any) -> Fit:
    """Explain each district's mean harvest by its herd, its predators and other covariates.

    With district or year effects it explains each year's harvest. The options are those of `fit`.
    """
    return fit("harvest", source, **options)


def fit_population(source: FieldSource, **options: Any) -> Fit:
    """Explain each year's growth by density, predators and other covariates.

    The options are those of `fit`.
    """
    return fit("population", source, **options)


def fit(
    model: str,
    source: FieldSource,
    *,
    covariates: Sequence[str] | None = None,
    form: str = "abundance",
    district_effects: bool = False,
    year_effects: bool = False,
    predators: Mapping[str, float | None] | None = None,
    payment: float | None = None,
    animal_value: float | None = None,
    survey_error: bool = True,
    chains: int = Sampling.chains,
    draws: int = Sampling.draws,
    seed: int = Sampling.seed,
    workers: int | None = None,
    out: Destination = None,
    csv: bool = False,
    progress: Progress = silent,
    **reading: Any,
) -> Fit:
    """Fit the "harvest" or "population" model to a file, a pandas table or a `FieldTable`.

    `covariates` are by default any of lynx, wolverine, bear, latitude and nao. `form` is
    "abundance" (the data's own units), "density" or "standardised". `predators` marks further
    covariates as predators, each with the animals that one unit stands for, or None. `payment` is
    set against the harvest lost at `animal_value` an animal. `survey_error` refits with ever
    noisier predator indices. Other keywords, such as `columns`, go to `read_field_table`.
    """
    sampling, paid = Sampling(chains, draws, seed, workers), Payment(payment, animal_value)
    covariates = covariate_names(covariates)
    table = as_field_table(source, covariates, reading)
    sizes = _predator_sizes(table.covariates, predators or {})
    form = "standardised" if form == "standardized" else form
    effects = tuple(compress(("district", "year"), (district_effects, year_effects)))
    design = make_design(
        model, table, covariates=covariates, predators=sizes, form=form, effects=effects
    )
    if payment is not None and not design.predators:
        raise InputError("--payment: no covariate is a predator; mark one with --predator NAME")
    require("numpyro", "fit")

    request = {"model": model, "form": form, "effects": list(effects)}
    asked = request | {
        "data": table.digest,
        "covariates": list(design.per_unit),
        "predators": [[name, sizes[name]] for name in design.predators],
        "payment": payment,
        "animal_value": animal_value,
        "survey_error": survey_error,
        "chains": chains,
        "draws": draws,
        "seed": seed,
    }
    with claim(out, "fit", asked) as folder:
        progress("Sampling chains", 0, chains)
        posterior = sample_posterior(
            design, sampling, on_chain=lambda done: progress("Sampling chains", done, chains)
        )
        curve = _survey_error_curve(posterior, sampling, progress) if survey_error else []
        found = _estimates(posterior) | {
            "checks": predictive_checks(posterior, seed),
            "predators": {name: _cost(posterior, name, sizes, paid) for name in design.predators},
            "survey_error": curve,
            "data": account(table, design.notes) | _extent(design),
            "warnings": [*_convergence_warnings(posterior, draws), *table.warnings],
        }
        folder.write_table("data", table.data)
        _save_tables(folder, posterior)
        folder.write_json("fit.json", request | found)
        return publish(Fit(folder), csv=csv)


def _predator_sizes(
    covariates: Sequence[str], marked: Mapping[str, float | None]
) -> dict[str, float | None]:
    sizes = {
        name: costs.PREDATORS[plain(name)] for name in covariates if plain(name) in costs.PREDATORS
    }
    for given, size in marked.items():
        if (name := column_name(given)) not in covariates:
            hint = f", or {suggest(name, covariates)}" if covariates else ""
            raise InputError(f"--predator {given}: not a covariate; list it in --covariates{hint}")
        if size is not None and not 0 < size < math.inf:
            raise InputError(f"--predator {given}={size:g}: give a number of animals above 0")
        sizes[name] = size or sizes.get(name)
    return sizes


def _estimates(posterior: Posterior) -> dict[str, Any]:
    summary, names = posterior.summary, posterior.design.coefficients
    return {
        "coefficients": summary.loc[names].to_dict("index"),
        "other_parameters": summary.drop(names).to_dict("index"),
        "convergence": {
            "converged": not posterior.faults(),
            "rhat": posterior.rhat,
            "divergences": posterior.divergences,
        },
    }


def _extent(design: Design) -> dict[str, Any]:
    return {
        "observations": int(design.observed.count()),
        "districts": design.rows.district.nunique(),
        "has_area": "area_km2" in design.rows,
    }


def _convergence_warnings(posterior: Posterior, draws: int) -> list[str]:
    if faults := posterior.faults():
        return [
            f"THE FIT DID NOT CONVERGE, so do not rely on it: {'; '.join(faults)}. "
            f"Try --draws {max(4 * draws, Sampling.draws)}, or fewer covariates or effects."
        ]
    return []


def _cost(
    posterior: Posterior, name: str, sizes: Mapping[str, float | None], payment: Payment
) -> dict[str, Any]:
    lost, size = costs.harvest_lost(posterior, name), sizes[name]
    return {
        "harvest_lost": interval(lost),
        "animals_per_unit": size,
        "harvest_lost_per_predator": interval(lost / size) if size else None,
        "payment": payment.against(lost),
    }


def _survey_error_curve(
    exact: Posterior, sampling: Sampling, progress: Progress
) -> list[dict[str, Any]]:
    """The chance that each predator's effect is negative, as its index is trusted less."""
    design = exact.design
    if not design.predators:
        return []
    lighter = replace(sampling, chains=max(2, sampling.chains // 2))
    points = []
    for done, cv in enumerate((0.0, *costs.SURVEY_CVS)):
        posterior = sample_posterior(design, lighter, survey_cv=cv) if cv else exact
        progress("Adding survey error", done, len(costs.SURVEY_CVS))
        negative = posterior.summary.probability_negative[design.predators]
        settled = bool(posterior.summary.rhat[design.predators].max() < RHAT_LIMIT)
        points.append({"cv": cv, "probability_negative": negative.to_dict(), "converged": settled})
    return points


def _save_tables(folder: ResultsFolder, posterior: Posterior) -> None:
    design = posterior.design
    chain, draw = np.indices(posterior.parameters["sigma"].shape)
    draws = {"chain": chain, "draw": draw} | posterior.parameters
    folder.write_table("draws", pd.DataFrame({name: v.ravel() for name, v in draws.items()}))
    folder.write_table("coefficients", posterior.summary.reset_index())
    predictions = design.rows.filter(["district", "year"]).assign(
        observed=design.observed,
        predicted=posterior.predicted,
        residual=posterior.residual.mean(axis=0),
    )
    folder.write_table("predictions", predictions)
    folder.write_table("ranked_errors", posterior.ranked_residual)
    if effects := [
        {"effect": name, "level": str(level)} | interval(values[..., at])
        for name, values in posterior.effects.items()
        for at, level in enumerate(design.rows[name].unique())
    ]:
        folder.write_table("effects", pd.DataFrame(effects))
    if design.predators:
        lost = {name: costs.harvest_lost(posterior, name) for name in design.predators}
        folder.write_table("harvest_lost", pd.DataFrame(lost))
    if design.predators and design.model == "harvest":
        herds = np.linspace(design.herd.min(), design.herd.max(), 100)
        left = [
            {"predator": name, "herd": herd} | interval(shares)
            for name in design.predators
            for herd, shares in zip(
                herds, costs.harvest_left_by_herd(posterior, name, herds).T, strict=True
            )
        ]
        folder.write_table("harvest_left", pd.DataFrame(left))
