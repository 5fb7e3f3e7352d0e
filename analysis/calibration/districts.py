"""A fitted district as a scenario, which doubts both what was fitted and what was assumed."""

from typing import Any

import numpy as np

from herders.abm.arrays.classes import CLASSES, ByClass, Quantity
from herders.abm.nature.lichen import steady_log_stock
from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR
from herders.abm.parameters.nature import LichenSettings
from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration import priors
from herders.analysis.calibration.fitting import DistrictFit
from herders.analysis.calibration.given import Given
from herders.analysis.calibration.herd import Summer
from herders.analysis.calibration.sampling import rounded
from herders.analysis.calibration.series import Series

_HALVING = "lichen.halving_density"


def district_scenario(fit: DistrictFit, source: str = "") -> Scenario:
    """What was given and what was fitted, starting from the last count. Errors name `source`."""
    series, known = fit.series, fit.given.known
    drawn = {key: draws for key, draws in _drawn(fit).items() if key not in fit.given.facts}
    lowest = min(1, series.last_count / fit.habits.usual_count[0]) * fit.usual.vital.density[0, 0]
    changes: dict[str, Any] = {
        "pasture.area_km2": series.area_km2,
        "pasture.collapse_density": rounded(
            lowest * known.pasture.collapse_density / (known.pasture.initial_density or 1)
        ),
        "herders.all.count": int(np.clip(herding_units(series), *priors.HERDERS)),
        "uncertain": {key: draws[1:] for key, draws in drawn.items() if len(set(draws)) > 1},
    }
    if series.last_year >= FIRST_CALENDAR_YEAR:
        changes["first_year"] = series.last_year + 1
    return known.changed({key: draws[0] for key, draws in drawn.items()} | changes, source)


def herding_units(series: Series) -> int:
    """How many herders of the usual size the last count would make."""
    return round(series.last_count / priors.ANIMALS_PER_HERDER)


def resting_lichen(usual: Summer, rates: ByClass) -> dict[str, Quantity]:
    """The keys with which the usual winter herd holds the lichen steady at its reference.

    A first stock that is given is taken as that reference, and so is the stock that a given
    halving density leads to.
    """
    given = usual.given
    lichen = given.felt.lichen or LichenSettings()
    winter = sum(x * (1 - rate) for x, rate in zip(usual.herd, rates, strict=True))
    if _HALVING in given.facts:
        return {"lichen.reference": np.maximum(np.exp(steady_log_stock(lichen, winter)), 1.0)}
    reference = given.value("lichen.reference", max(lichen.initial or lichen.reference, 1.0))
    halving = winter / np.log2(lichen.ceiling / reference) / given.land_factor(_HALVING)
    return {_HALVING: halving, "lichen.reference": reference}


def losses_by_cause(given: Given, loss: Quantity, predator_share: Quantity) -> dict[str, ByClass]:
    """The keys that split the losses beyond crowding between predators and other deaths."""
    deaths, kills = given.losses(loss, predator_share)
    factors = zip(kills, given.kills_per_rate, strict=True)
    return {
        "biology.max_survival": ByClass(*(1 - share for share in deaths)),
        "predators.rate": ByClass(*(np.minimum(k / (factor or 1), 1) for k, factor in factors)),
    }


def _drawn(fit: DistrictFit) -> dict[str, list[float]]:
    """Key → its joint draws, of which the first is central."""
    series, males = fit.series, fit.pastures.male_share
    count = 10 * series.last_count / series.area_km2
    aimed_for = fit.habits.usual_count[:, None] * np.exp(fit.shocks.margin)
    weights = fit.given.known.biology.max_weight.by_class()
    by_class = {
        "biology.max_weight": ByClass(*(fit.top_calf_weight * w / weights.calf for w in weights)),
        **losses_by_cause(fit.given, fit.loss, fit.predator_share),
        "herders.all.rates": fit.rates,
    }
    values = {
        "pasture.capacity": fit.pastures.capacity / fit.given.land_factor("pasture.capacity"),
        "pasture.steepness": fit.pastures.steepness,
        "pasture.initial_spring.female": count * (1 - males),
        "pasture.initial_spring.male": count * males,
        **resting_lichen(fit.usual, fit.rates),
        "weather.variation": fit.shocks.condition,
        "weather.calving_variation": fit.shocks.calving,
        "weather.winter_variation": fit.shocks.winter,
        "herders.all.variation": fit.shocks.aim,
        "herders.all.adjustment": fit.habits.adjustment,
        "herders.all.usual_herd": aimed_for / series.last_count,
    }
    for key, classes in by_class.items():
        values |= {f"{key}.{kind}": value for kind, value in zip(CLASSES, classes, strict=True)}
    return {key: [*map(rounded, np.ravel(draws).tolist())] for key, draws in values.items()}
