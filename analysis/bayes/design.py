"""What each model is fitted to: the usable rows of a field table, and their predictors."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from herders.analysis.bayes.rows import usable_rows
from herders.analysis.tables.account import listing
from herders.analysis.tables.table import FieldTable
from herders.inputs.errors import InputError, suggest

FORMS = ("abundance", "density", "standardised")
MOST_OBSERVATIONS = 20_000

_SPARE_OBSERVATIONS = 3  # beyond one for each coefficient, so that σ can be estimated


@dataclass(frozen=True)
class Design:
    """The observations of one model.

    `rows` are as `usable_rows` gives them, or each district's means. `predictors` are in the units
    of the form. `per_unit` says how much one unit of a covariate adds to its predictor in each row,
    and `per_animal` how much one animal adds to the first, which is the herd or its density.
    """

    model: str
    rows: pd.DataFrame
    predictors: pd.DataFrame
    per_unit: pd.DataFrame
    per_animal: pd.Series
    predators: list[str]
    effects: tuple[str, ...]  # of "district" and "year"
    notes: list[str]

    @property
    def coefficients(self) -> list[str]:
        return ["intercept", *self.predictors]

    @property
    def herd(self) -> pd.Series:
        """The animals that each row's harvest came from."""
        return self.rows.get("previous", self.rows.herd)

    @property
    def observed(self) -> pd.Series:
        """What the model explains in each row. It is NaN for a herd that was not counted."""
        return self.rows["harvest" if self.model == "harvest" else "count"]


def make_design(
    model: str,
    table: FieldTable,
    *,
    covariates: Sequence[str] | None = None,
    predators: Collection[str] = (),
    form: str = "abundance",
    effects: tuple[str, ...] = (),
) -> Design:
    """The design of the "harvest" or the "population" model.

    With `covariates` None, it takes those of the table's that can be estimated.
    """
    _check_request(model, table, covariates, form)
    names = list(table.covariates if covariates is None else covariates)
    yearly = model == "population" or bool(effects)
    notes = []
    if covariates is None:
        for name in list(names):
            if reason := _uninformative(table.data[name], yearly=yearly):
                names.remove(name)
                notes.append(f"Left out {name}, as {reason}.")

    rows, row_notes = usable_rows(model, table.data, names, yearly=yearly)
    notes += row_notes
    if not yearly:
        rows = rows.drop(columns=["row", "year"]).groupby("district", sort=False).mean()
        rows = rows.reset_index()
    area = rows.get("area_km2", 1.0)
    per_animal = pd.Series(1.0, index=rows.index)
    if model == "population":
        scale = 100 if form == "density" else 1
        first, per_animal = {"density": rows.previous / area * scale}, per_animal / area * scale
    else:
        first = {"herd": rows.previous if yearly else rows.herd}

    predators = [name for name in names if name in predators]
    per_unit = pd.DataFrame(1.0, index=rows.index, columns=names)
    if form == "density":
        for name in predators:
            per_unit[name] = 100 / area
    predictors = pd.concat([pd.DataFrame(first), rows[names] * per_unit], axis=1)
    _check_estimable(table.source, model, rows, predictors, effects)
    if form == "standardised":
        per_unit /= predictors[names].std()
        per_animal /= predictors.std().iloc[0]
        predictors = (predictors - predictors.mean()) / predictors.std()
    return Design(model, rows, predictors, per_unit, per_animal, predators, effects, notes)


def _check_request(
    model: str, table: FieldTable, covariates: Sequence[str] | None, form: str
) -> None:
    if form not in FORMS:
        raise InputError(f"--form {form}: {suggest(form, FORMS)}")
    needs = {"harvest": model == "harvest" and "the harvest model"}
    needs["area_km2"] = form == "density" and "--form density"
    for column, user in needs.items():
        if user and column not in table.data:
            raise InputError(
                f"{table.source}: {user} needs a column {column}; say which it is with "
                f"--column {column}=HEADING"
            )
    for name in covariates or ():
        if name not in table.covariates:
            raise InputError(f"{table.source}: '{name}' was not read; list it in covariates then")


def _uninformative(column: pd.Series, *, yearly: bool) -> str | None:
    if column.nunique() < 2:
        return "it never varies"
    return None if yearly or column.name != "nao" else "all districts share it"


def _check_estimable(
    source: str, model: str, rows: pd.DataFrame, predictors: pd.DataFrame, effects: tuple[str, ...]
) -> None:
    what = "districts" if "year" not in rows else "complete year-to-year steps"
    found = rows["count"].count() if model == "population" else len(rows)
    least = 1 + predictors.shape[1] + _SPARE_OBSERVATIONS
    if found < least:
        other = (
            ". Between two counts, every year needs a row with its harvest and covariates, in "
            "which the count may be empty"
            if "year" in rows
            else ", or fit the population model"
        )
        raise InputError(
            f"{source}: {found} {what} are too few for the {model} model with "
            f"{listing(predictors)}, which needs {least}; add data, use fewer --covariates{other}"
        )
    if len(rows) > MOST_OBSERVATIONS:
        raise InputError(
            f"{source}: {len(rows):,} {what} are past the limit of {MOST_OBSERVATIONS:,} for a "
            "fit; split the table by region"
        )
    for effect in effects:
        if not 3 <= rows[effect].nunique() <= len(rows) / 2:
            raise InputError(
                f"{source}: {effect} effects need at least 3 {effect}s, with 2 or more "
                f"observations each on average; leave out --{effect}-effects"
            )
    for at, name in enumerate(predictors):
        fix = "leave it out of --covariates" if at else "check the counts"
        if np.ptp(predictors[name]) <= 1e-9 * predictors[name].abs().max():
            raise InputError(f"{source}: {name} never varies in the rows that are fitted; {fix}")
        so_far = predictors.iloc[:, : at + 1]
        if np.linalg.eigvalsh(so_far.corr()).min() < 1e-8:
            raise InputError(f"{source}: {name} only repeats {listing(so_far.columns[:-1])}; {fix}")
