"""The `predators` study: simulate from the published coefficients, and fit them again."""

import math
from collections.abc import Callable
from functools import partial

import pandas as pd

from herders.analysis.bayes import costs
from herders.analysis.bayes.panels import recover
from herders.analysis.bayes.sampling import RHAT_LIMIT, Sampling
from herders.analysis.plots import fits as plots
from herders.experiments.jobs.studies.study import Cell, StudyResults, compare
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Block, Chart, Text
from herders.inputs.errors import require

SOURCE = (
    "Hobbs, Andrén, Persson, Aronsson and Chapron (2012), on what lynx and wolverine cost Swedish "
    "herding districts. Their data are unpublished, so their estimates cannot be checked: only "
    "that our models recover them from data simulated with them."
)
PANELS = 40
COVERAGE = (0.88, 0.99)

# The paper's abundance form: mean, and 95% interval.
PUBLISHED = {
    "harvest": {
        "intercept": (198, 21.2, 373),
        "herd": (0.25, 0.191, 0.311),
        "lynx": (-96.6, -155, -30.6),
        "wolverine": (-94.3, -160, -20.3),
        "bear": (47.2, -96.8, 240),
        "latitude": (-2.33, -3.03, -1.6),
    },
    "population": {
        "intercept": (0.35, 0.316, 0.385),
        "density": (-0.023, -0.0377, -0.00855),
        "lynx": (-0.00786, -0.0138, -0.00175),
        "wolverine": (-0.0149, -0.0232, -0.00676),
        "latitude": (-5.92e-4, -6.8e-4, -5.05e-4),
        "nao": (-0.0114, -0.0208, -0.002),
    },
}
TRUTH = {model: {name: row[0] for name, row in table.items()} for model, table in PUBLISHED.items()}

_MEAN_HERD, _MEAN_LYNX, _MEAN_LOG_GROWTH = 4701, 2.53, 0.253
_PAYMENT_SEK = 200_000
_LOST_PER_PREDATOR = {"lynx": 15.8, "wolverine": 14.7}
_HARVEST_LEFT = {1000: 0.45, 1500: 0.57, 3000: 0.74, _MEAN_HERD: 0.82}


def study(progress: Progress, workers: int | None = None) -> StudyResults:
    require("numpyro", "fit")
    fits = fit_panels(PANELS, Sampling(workers=workers), progress)
    return StudyResults([*recovery_cells(fits), *derived_cells(fits)], {"fits": fits})


def fit_panels(count: int, sampling: Sampling, progress: Progress) -> pd.DataFrame:
    """The fits of both models to `count` panels each, seeded 1, 2 and so on."""
    fits = []
    for model in TRUTH:
        for seed in range(1, count + 1):
            progress(f"Fitting the {model} model to panels", seed - 1, count)
            fits.append(recover(model, TRUTH, seed, sampling))
        progress(f"Fitting the {model} model to panels", count, count)
    return pd.concat(fits, ignore_index=True)


def recovery_cells(fits: pd.DataFrame) -> list[Cell]:
    cells = []
    for model, rows in fits.groupby("model", sort=False):
        case = f"{model} model, {rows.panel.nunique()} synthetic panels"
        covered, rhat = float(rows.covered.mean()), float(rows.rhat.max())
        least, most = COVERAGE
        holds, within = least <= covered <= most, f"{least} to {most}"
        cells += [
            Cell(case, "coverage of 95% intervals", None, covered, holds, tolerance=within),
            Cell(case, "largest R-hat", None, rhat, rhat < RHAT_LIMIT, "", f"under {RHAT_LIMIT}"),
        ]
        for name, (mean, low, high) in PUBLISHED[str(model)].items():
            ours = float(rows["mean"][rows.name == name].mean())
            within = f"the published interval, {low:g} to {high:g}"
            cells.append(
                Cell(case, f"{name}, mean fitted", mean, ours, low < ours < high, "", within)
            )
    return cells


def derived_cells(fits: pd.DataFrame) -> list[Cell]:
    """The paper's derived figures from its own coefficients, and then from those we recovered."""
    recovered = fits.groupby(["model", "name"])["mean"].mean()
    printed = {f"harvest lost per {name}": (v, 0.05) for name, v in _LOST_PER_PREDATOR.items()}
    printed |= {f"harvest left, herd of {n:,}": (v, 0.005) for n, v in _HARVEST_LEFT.items()}
    cells = []
    sources = {
        "published": (pd.Series(TRUTH["harvest"]), pd.Series(TRUTH["population"])),
        "recovered": (recovered["harvest"], recovered["population"]),
    }
    for source, (harvest, population) in sources.items():
        case = f"derived from the {source} coefficients"
        for quantity, (ours, unit) in _derived(harvest, population).items():
            if quantity not in printed:
                cells.append(Cell(case, quantity, None, ours, None, unit, note="not in the paper"))
                continue
            published, rounding = printed[quantity]
            cell = compare(case, quantity, published, ours, unit=unit, absolute=rounding)
            noisy = "differs by the chance in the synthetic panels"
            cells.append(cell if source == "published" else cell.excused(noisy))
    return cells


def _derived(harvest: pd.Series, population: pd.Series) -> dict[str, tuple[float | None, str]]:
    figures: dict[str, tuple[float | None, str]] = {}
    for name in _LOST_PER_PREDATOR:
        figures[f"harvest lost per {name}"] = -harvest[name] / costs.PREDATORS[name], "animals"
    for herd in _HARVEST_LEFT:
        without = harvest.intercept + harvest.herd * herd
        left = costs.harvest_left(without, -harvest.lynx * _MEAN_LYNX)
        figures[f"harvest left, herd of {herd:,}"] = float(left), "share"
    value = costs.break_even_value(_PAYMENT_SEK, -harvest.lynx)
    figures[f"animal's value up to which {_PAYMENT_SEK:,} SEK covers a lynx group"] = value, "SEK"
    by_growth = -population.lynx * math.exp(_MEAN_LOG_GROWTH) * _MEAN_HERD
    figures["harvest lost per lynx group, by the population model"] = by_growth, "animals"
    return figures


def blocks(table: Callable[[str], pd.DataFrame]) -> list[Block]:
    fits = table("fits")
    diverged = fits[fits.divergences > 0].groupby(["model", "panel"]).ngroups
    remark = (
        "The original Swedish data are unpublished. These panels are simulated from the published "
        "coefficients of the abundance form, with assumed correlations and errors, so they test "
        "the fitting and not the paper's findings. The paper's two models disagree on lynx: its "
        "population model implies about half the loss that its harvest model does. "
        f"The sampler diverged in {diverged} of {fits.groupby(['model', 'panel']).ngroups} fits."
    )
    return [Text(remark, title="What this can show", in_terminal=True)] + [
        Chart(
            f"predators-{model}",
            f"Recovering the {model} model",
            "Each panel's 95% interval, in order of its mean. The line is the true value, and "
            "intervals that miss it are red.",
            partial(plots.recovery, fits[fits.model == model], model),
        )
        for model in TRUTH
    ]
