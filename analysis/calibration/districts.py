"""A fitted district as a scenario, which doubts both what was fitted and what was assumed."""

from typing import Any

import numpy as np

from herders.abm.arrays.classes import CLASSES, Array, ByClass, Quantity
from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR
from herders.abm.parameters.nature import SPECIES, LichenSettings
from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration import priors
from herders.analysis.calibration.fitting import DistrictFit
from herders.analysis.calibration.herd import Summer
from herders.analysis.calibration.series import Series

FEWEST_GROUPS = 0.01


def district_scenario(base: Scenario, fit: DistrictFit, source: str = "") -> Scenario:
    """`base` made the district's own, starting from its last count. Errors name `source`."""
    series, drawn = fit.series, _drawn(base, fit)
    herders = round(series.last_count / priors.ANIMALS_PER_HERDER)
    lowest = min(1, series.last_count / fit.habits.usual_count[0]) * fit.usual.vital.density[0, 0]
    changes: dict[str, Any] = {
        "sampler": "inversion",
        "pasture.area_km2": series.area_km2,
        "pasture.collapse_density": _rounded(
            lowest * base.pasture.collapse_density / (base.pasture.initial_density or 1)
        ),
        "weather.persistence": priors.PERSISTENCE,
        "lichen.effect": float(np.mean(priors.RANGES["lichen.effect"])),
        "herders.all.strategy": "customary",
        "herders.all.count": int(np.clip(herders, *priors.HERDERS)),
        "herders.all.herd_spread": priors.HERD_SPREAD,
    }
    if series.last_year >= FIRST_CALENDAR_YEAR:
        changes["first_year"] = series.last_year + 1
    changes |= _family_groups(base, series) | {key: draws[0] for key, draws in drawn.items()}
    ranges = {key: {"low": low, "high": high} for key, (low, high) in priors.RANGES.items()}
    joint = {key: draws[1:] for key, draws in drawn.items() if len(set(draws)) > 1}
    return base.changed(changes | {"uncertain": ranges | joint}, source)


def resting_halving_density(usual: Summer, rates: ByClass) -> Array:
    """The halving density at which the usual winter herd holds the lichen at its reference."""
    lichen = LichenSettings()
    winter = sum(x * (1 - rate) for x, rate in zip(usual.herd, rates, strict=True))
    return winter / np.log2(lichen.ceiling / lichen.reference)


def losses_by_cause(usual: Summer, loss: Quantity, predator_share: Quantity) -> dict[str, ByClass]:
    """The keys that split the losses beyond crowding between predators and other deaths."""
    deaths = usual.other_losses(loss * (1 - predator_share))
    return {
        "biology.max_survival": ByClass(*(1 - share for share in deaths)),
        "predators.rate": usual.other_losses(loss * predator_share),
    }


def _drawn(base: Scenario, fit: DistrictFit) -> dict[str, list[float]]:
    """Key → its joint draws, of which the first is central."""
    series, males = fit.series, fit.pastures.male_share
    count = 10 * series.last_count / series.area_km2
    aimed_for = fit.habits.usual_count[:, None] * np.exp(fit.shocks.margin)
    weights = base.biology.max_weight.by_class()
    by_class = {
        "biology.max_weight": ByClass(*(fit.top_calf_weight * w / weights.calf for w in weights)),
        **losses_by_cause(fit.usual, fit.loss, fit.predator_share),
        "herders.all.rates": fit.rates,
    }
    values = {
        "pasture.capacity": fit.pastures.capacity,
        "pasture.steepness": fit.pastures.steepness,
        "pasture.initial_spring.female": count * (1 - males),
        "pasture.initial_spring.male": count * males,
        "lichen.halving_density": resting_halving_density(fit.usual, fit.rates),
        "weather.variation": fit.shocks.condition,
        "weather.calving_variation": fit.shocks.calving,
        "weather.winter_variation": fit.shocks.winter,
        "herders.all.variation": fit.shocks.aim,
        "herders.all.adjustment": fit.habits.adjustment,
        "herders.all.usual_herd": aimed_for / series.last_count,
    }
    for key, classes in by_class.items():
        values |= {f"{key}.{kind}": value for kind, value in zip(CLASSES, classes, strict=True)}
    return {key: [*map(_rounded, np.ravel(draws).tolist())] for key, draws in values.items()}


def _family_groups(base: Scenario, series: Series) -> dict[str, float]:
    """The district's mean indices, or else as many groups for its area as `base` has."""
    changes = {}
    for species in SPECIES:
        groups = series.family_groups.get(species, 0.0)
        if groups < FEWEST_GROUPS:
            per_km2 = getattr(base.predators, species).reference_groups / base.pasture.area_km2
            groups = max(per_km2 * series.area_km2, FEWEST_GROUPS)
        for key in ("family_groups", "reference_groups"):
            changes[f"predators.{species}.{key}"] = _rounded(groups)
    return changes


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
