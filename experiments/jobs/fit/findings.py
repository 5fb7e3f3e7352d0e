"""A fitted model as read from its folder, in words, tables and figures."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd

from herders.analysis.bayes.checks import CHECKS, POOR_FIT
from herders.analysis.plots import fits as plots
from herders.experiments.jobs.field_source import account_block
from herders.experiments.reports.page import Block, Chart, Findings, Page, Table, Text
from herders.experiments.reports.units import figure, with_interval
from herders.experiments.store.folder import ResultsFolder

Found = Mapping[str, Any]

_OTHER_PARAMETERS = {
    "sigma": "σ, of the error on the log scale",
    "district_sd": "standard deviation of district effects",
    "year_sd": "standard deviation of year effects",
    "district_density": "slope between districts, less the slope within them",
}
_INDEX_UNITS = {
    "lynx": "lynx family group",
    "wolverine": "wolverine reproduction",
    "wolves": "wolf",
}
_REMEDIES = {"districts": "--district-effects", "years": "--year-effects"}


class Fit(Findings):
    """A fitted model. Its coefficients are in the units of its form."""

    def to_json(self) -> dict[str, Any]:
        return dict(self.folder.read_json("fit.json"))

    def page(self) -> Page:
        found, folder = self.to_json(), self.folder
        blocks: list[Block] = [Text(warning, warning=True) for warning in found["warnings"]]
        blocks.append(_coefficients(found))
        if found["predators"]:
            blocks += _costs(found, folder)
        blocks += [
            Chart(
                "coefficients",
                "What the data allow",
                "Each coefficient's posterior, with its 95% interval shaded. The thin lines are "
                "the separate chains, which agree when the fit has converged.",
                lambda: plots.posteriors(folder.read_table("draws"), _units(found)),
            ),
            _checks(found),
            _predictions(found, folder),
            account_block(found["data"]),
        ]
        effects = f", with {' and '.join(found['effects'])} effects" if found["effects"] else ""
        return Page(
            f"The {found['model']} model, {found['form']} form{effects}", _finding(found), blocks
        )

    @property
    def coefficients(self) -> pd.DataFrame:
        """By name: `mean`, `low`, `high`, `probability_negative`, `rhat`, `effective_draws`."""
        return pd.DataFrame.from_dict(self.to_json()["coefficients"], orient="index")

    @property
    def converged(self) -> bool:
        return bool(self.to_json()["convergence"]["converged"])

    @property
    def harvest_lost(self) -> pd.DataFrame:
        """By predator: the animals a year lost to one unit of its index, with a 95% interval."""
        lost = {name: cost["harvest_lost"] for name, cost in self.to_json()["predators"].items()}
        return pd.DataFrame.from_dict(lost, orient="index")

    @property
    def draws(self) -> pd.DataFrame:
        """One row a `chain` and `draw`, and one column a parameter."""
        return self.folder.read_table("draws")

    @property
    def predictions(self) -> pd.DataFrame:
        """Each fitted row's `observed` and `predicted` value, and mean `residual` in units of σ.

        A count is predicted from the count before it. `observed` is NaN in a year without one.
        """
        return self.folder.read_table("predictions")


def _index_unit(predator: str) -> str:
    return _INDEX_UNITS.get(predator, f"unit of {predator}")


def _finding(found: Found) -> str:
    sentences = [] if found["convergence"]["converged"] else ["The fit did not converge."]
    for name, cost in found["predators"].items():
        lost = cost["harvest_lost"]
        if lost["low"] > 0:
            sentences.append(
                f"Each {_index_unit(name)} goes with {figure(lost['mean'])} fewer animals to "
                f"harvest a year (95% interval {figure(lost['low'])} to {figure(lost['high'])})."
            )
        elif lost["high"] < 0:
            sentences.append(f"Each {_index_unit(name)} goes with a larger harvest, not a smaller.")
        else:
            sentences.append(f"The data show no clear cost of {name}.")
    subject = "The harvest" if found["model"] == "harvest" else "Growth"
    others = {k: v for k, v in found["coefficients"].items() if k not in found["predators"]}
    del others["intercept"]
    trends = {
        "rises with": [name for name, slope in others.items() if slope["low"] > 0],
        "falls with": [name for name, slope in others.items() if slope["high"] < 0],
        "has no clear link to": [k for k, v in others.items() if v["low"] <= 0 <= v["high"]],
    }
    told = [f"{trend} {' and '.join(names)}" for trend, names in trends.items() if names]
    return " ".join([*sentences, f"{subject} {', and '.join(told)}."])


def _units(found: Found) -> dict[str, str]:
    """The unit of each coefficient."""
    form, harvest = found["form"], found["model"] == "harvest"
    area = " per km²" if found["data"]["has_area"] else ""
    area = " per 100 km²" if form == "density" else area
    per = {"herd": "animal counted", "density": f"animal{area}", "latitude": "km"}
    for name in found["predators"]:
        per[name] = _index_unit(name) + (area if form == "density" else "")
    outcome = "animals" if harvest else "log growth"
    return {"intercept": outcome} | {
        name: f"{outcome} per "
        + ("standard deviation" if form == "standardised" else per.get(name, "unit"))
        for name in list(found["coefficients"])[1:]
    }


def _coefficients(found: Found) -> Table:
    meanings = _OTHER_PARAMETERS | _units(found)
    rows = [
        [
            name,
            *(figure(v[key]) for key in ("mean", "low", "high")),
            f"{v['rhat']:.3f}",
            meanings[name],
        ]
        for name, v in (found["coefficients"] | found["other_parameters"]).items()
    ]
    data, convergence = found["data"], found["convergence"]
    note = (
        f"{data['observations']:,} observations. The largest R-hat of anything sampled is "
        f"{convergence['rhat']:.3f}, and {convergence['divergences']} steps diverged."
    )
    return Table("Coefficients", ["", "Mean", "2.5%", "97.5%", "R-hat", "Unit"], rows, note)


def _costs(found: Found, folder: ResultsFolder) -> list[Block]:
    predators = found["predators"]
    units = {name: f"animals a year per {_index_unit(name)}" for name in predators}
    rows = [
        [
            _index_unit(name),
            with_interval(cost["harvest_lost"]),
            with_interval(cost["harvest_lost_per_predator"]),
        ]
        for name, cost in predators.items()
    ]
    note = (
        "In the mean district, with 95% intervals. This is harvest forgone, not animals killed, "
        "and it is an association: whatever else goes with predators is counted in."
    )
    blocks: list[Block] = [
        Table(
            "Animals lost to the harvest a year", ["For each", "Lost", "Per predator"], rows, note
        ),
        Chart(
            "harvest-lost",
            "Harvest lost",
            "The posterior of each predator's cost, with its 95% interval shaded.",
            lambda: plots.posteriors(folder.read_table("harvest_lost"), units),
        ),
    ]
    if payment := next(iter(predators.values()))["payment"]:
        blocks += _payment(found, folder, payment)
    if folder.has("harvest_left.parquet"):
        caption = (
            "The share of the harvest that each predator leaves at its mean index, if it were the "
            "only one, with a 95% band."
        )
        draw = partial(plots.harvest_left, folder.read_table("harvest_left"))
        blocks.append(Chart("harvest-left", "Harvest left, by herd size", caption, draw))
    if found["survey_error"]:
        caption = (
            "The model fitted again, with each predator index known only to the given error. A "
            "hollow point is a fit whose chains did not agree."
        )
        draw = partial(plots.survey_error, found["survey_error"])
        blocks.append(Chart("survey-error", "If the predator surveys are wrong", caption, draw))
    return blocks


def _payment(found: Found, folder: ResultsFolder, payment: Found) -> list[Block]:
    amount, value = payment["amount"], payment["animal_value"]
    rows = []
    for name, cost in found["predators"].items():
        limit, chance = (cost["payment"][k] for k in ("break_even_value", "probability_covered"))
        row = [_index_unit(name), figure(limit) if limit else "any value"]
        rows.append(row + ([f"{chance:.0%}"] if value else []))
    header = ["For each", "Covers the mean loss if an animal is worth under"]
    header += [f"Chance that it does at {value:,g}"] if value else []
    return [
        Table(f"A payment of {amount:,.10g} a year", header, rows),
        Chart(
            "payment",
            "Does the payment cover the loss?",
            f"The chance that {amount:,.10g} is at least the value of the harvest lost.",
            lambda: plots.payment_cover(folder.read_table("harvest_lost"), amount, value),
        ),
    ]


def _predictions(found: Found, folder: ResultsFolder) -> Chart:
    saved = folder.has("ranked_errors.parquet")
    caption = (
        "On the right, the errors are ranked within each draw, and shown as the mean and 95% band "
        "at each rank. Where the band leaves the line, the model does not expect such errors."
        if saved
        else "On the right is each row's mean error. Averaging over the draws shrinks errors, so "
        "they are scaled to their own spread. Points far from the line are errors the model does "
        "not expect."
    )
    return Chart(
        "predictions",
        "Predicted and observed",
        caption,
        lambda: plots.predictions(
            folder.read_table("predictions"),
            found["model"],
            folder.read_table("ranked_errors") if saved else None,
        ),
    )


def _checks(found: Found) -> Table:
    rows = []
    for name, p_value in found["checks"].items():
        verdict = "fits" if POOR_FIT < p_value < 1 - POOR_FIT else "poor fit"
        if name in _REMEDIES and p_value <= POOR_FIT:
            verdict += f": try {_REMEDIES[name]}"
        rows.append([CHECKS[name], f"{p_value:.2f}", verdict])
    note = "Near 0.5, data simulated from the fit look like the real data. Near 0 or 1 they do not."
    if found["model"] == "population":
        note += " The first check has little power, as the true herd follows the count."
    return Table("Posterior predictive checks", ["Check", "p", "Verdict"], rows, note)
