"""What a calibrated scenario rests on that the data cannot tell, as rows of a table."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from herders.abm.arrays.classes import Array
from herders.abm.scenario.relative import is_relative
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.stacking import value_at
from herders.abm.scenario.uncertainty import ends
from herders.analysis.calibration.fitting import DistrictFit
from herders.analysis.calibration.remarks import FEW_YEARS, Remark
from herders.experiments.jobs.calibrate.known import Calibrated, Kind, kind_of, subject_of
from herders.experiments.jobs.calibrate.sentences import meaning_of, say
from herders.experiments.jobs.compare.changes import policy_in_words, settings_in_words
from herders.inputs.settings.keys import lies_in, split_key

_NOT_ASSUMPTIONS = ("years", "first_year", "replicates", "seed", "sampler", "policy", "events")


def assumed(found: Calibrated, changes: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """What is assumed and its value, with the analyst's own values in place of the usual ones."""
    scenario, doubt = found.scenario, found.scenario.table()["uncertain"]
    rules = [policy_in_words(name, scenario) for name in scenario.policy]
    if _is_drawn("policy", scenario):
        rules.append("but each future draws its own amounts")
    yield "Today's rules", say(Remark("rules", rules=rules))
    own = {subject_of(key): key for key in changes}
    own = {subject: key for subject, key in own.items() if not lies_in(subject, *_NOT_ASSUMPTIONS)}
    for what, key, remark in _usual(found.fit, found.fitted):
        stated = any(lies_in(subject, key) or lies_in(key, subject) for subject in own)
        if not stated and value_at(scenario, key) is not None:
            was, still = (_is_drawn(key, each) for each in (found.fitted, scenario))
            yield what, say(Remark("fixed") if was and not still else remark)
    for subject, key in own.items():
        value = doubt.get(subject, changes[key])
        value = True if value == {} else value
        if isinstance(value, list) and subject in scenario.uncertain:
            value = dict(zip(("low", "high"), ends(value), strict=True))
        factor = changes[key] if is_relative(split_key(key)) else None
        if subject != key and value is False:
            remark = Remark("fixed")
        else:
            ((_, shown),) = settings_in_words({subject: value}, scenario)
            given = kind_of(key) is Kind.FACT
            remark = Remark(
                "stated",
                value=shown,
                factor=factor,
                given=given,
                groups=given and key.endswith("_groups"),
            )
        yield meaning_of(subject, scenario), say(remark)


def _is_drawn(table: str, scenario: Scenario) -> bool:
    return any(lies_in(key, table) for key in scenario.uncertain)


def _usual(fit: DistrictFit, scenario: Scenario) -> Iterator[tuple[str, str, Remark]]:
    """What a calibration assumes, its key, and the values that the scenario draws for it."""

    def drawn(key: str) -> Array:
        return np.array(ends(scenario.uncertain.get(key, [value_at(scenario, key)])))

    series, key = fit.series, "herders.all.responsiveness"
    yield "Herders' response to money", key, Remark("response", x=-np.expm1(-drawn(key) / 10))
    key = "herders.all.substitution"
    yield "Choice of animals", key, Remark("choice", x=1.1 ** drawn(key) - 1)
    key = "economy.cost_per_animal"
    yield "Cost of keeping a reindeer", key, Remark("cost", x=drawn(key))
    key = "economy.meat_price"
    yield "Price of meat", key, Remark("price", x=drawn(key))
    key = "economy.discount_rate"
    yield "Discount rate", key, Remark("discount", x=100 * drawn(key))
    yield "Lichen", "lichen.effect", Remark("lichen", x=2 ** drawn("lichen.effect") - 1)
    if all(died is killed is None for _, died, killed in fit.given.causes):
        counted = bool(len(series.watched_steps))
        yield "Predators", "predators.rate", Remark("kills", x=fit.predator_share, counted=counted)
    yield "Herders", "herders.all.count", Remark("herders", count=scenario.herder_count)
    if not series.known("male_harvest"):
        yield "Males", "pasture.initial_spring", Remark("males", x=fit.pastures.male_share)
    if series.known("calf_weight") < FEW_YEARS:
        elasticity = fit.pastures.steepness * (1 - fit.usual.vital.condition)
        lighter = Remark("crowding", x=1 - 1.1**-elasticity)
        yield "Crowding, for want of weights", "pasture.steepness", lighter
