"""The policies that were in force while the data were gathered."""

import math
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR
from herders.abm.parameters.nature import SPECIES
from herders.abm.policies import POLICIES
from herders.abm.policies.base import Policy
from herders.abm.scenario.loading import lay_over
from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration.given import has_begun, in_full_force
from herders.analysis.calibration.series import Series
from herders.experiments.building import build_model
from herders.experiments.jobs.calibrate.sentences import Remark, rule_in_words, say
from herders.experiments.jobs.calibrate.trials import LARGE, YEARS, moves, without
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import parse_value, split_assignment

_DRAWS = 100  # of a limit that is uncertain

# Files, policy presets, policies' names or KEY=VALUE. One text may list several, with commas.
Under = str | Path | Sequence[str | Path] | None


def listed(under: Under) -> list[str]:
    given = [under] if isinstance(under, str | Path) else under or []
    return [
        part.strip()
        for text in map(str, given)
        for part in ([text] if Path(text[:255]).exists() else text.split(","))
    ]


def lived_under(scenario: Scenario, under: Under) -> Scenario:
    """`scenario` with those policies and prices. Nothing else may come with them."""
    before = _calibrated(scenario)
    for source in listed(under):
        if source in POLICIES.classes:
            scenario = scenario.changed({"policy": {source: {}}}, "--under")
        elif "=" in source and not Path(source[:255]).exists():
            key, value = split_assignment(source, "--under")
            scenario = scenario.changed({key: parse_value(value)}, "--under")
        else:
            scenario = lay_over(scenario, source)
        if others := [key for key, now in _calibrated(scenario).items() if now != before.get(key)]:
            raise InputError(say(Remark("not_a_rule", source=source, table=others[0])))
    return scenario


def require_in_force(rules: Scenario, under: Collection[str], series: Series) -> None:
    """Refuse a policy that has ended, and one of those named `under` that has not begun."""
    for name, policy in rules.policy.items():
        end, start = policy.until_year, policy.from_year
        if end is not None and (end <= 1 or FIRST_CALENDAR_YEAR <= end <= series.last_year + 1):
            raise _refusal("ended", name, policy, series, year=end)
        if name in under and not has_begun(policy, series):
            raise _refusal("not_begun", name, policy, series, year=start)


def require_respected(rules: Scenario, scenario: Scenario, series: Series) -> None:
    """Refuse a limit in force that any count breaks, from the year in which it held in full."""
    for name in scenario.accustomed.policy:
        policy = rules.policy[name]
        since = policy.from_year + getattr(policy, "phase_years", 1) - 1
        since = min(since, series.last_year) if policy.from_year > 1 else series.years[0]
        counts = np.where(series.years >= since, series.count, np.nan)
        year, count = series.years[np.nanargmax(counts)], float(np.nanmax(counts))
        if (allowed := _allowed(scenario, name, count)) < round(count, 6):
            by_area = policy.most_animals(1) != policy.most_animals(2)
            details = {"year": year, "count": count, "allowed": allowed}
            details["area_assumed"] = by_area and series.stated_area is None
            raise _refusal("broken", name, policy, series, **details)


def _allowed(scenario: Scenario, name: str, count: float) -> float:
    """How many of a spring herd of `count` a policy lets stay, by the engine's own limits."""
    doubt = {k: v for k, v in scenario.uncertain.items() if k.startswith(f"policy.{name}.")}
    alone = scenario.model_copy(
        update={"policy": {name: scenario.policy[name]}, "uncertain": doubt}
    )
    first = sum(alone.table()["pasture"]["initial_spring"].values()) * alone.pasture.tens_of_km2
    start = {"stochastic": False, "pasture.initial_spring": {"times": count / first}}
    model = build_model(alone, start, worlds=_DRAWS)
    model.step()
    limits = (model.terms.limit, model.animals), (model.terms.spring_limit, sum(model.herd[1:]))
    shares = [
        np.min(np.sum(limit + 0 * herd, axis=0) / np.sum(herd, axis=0))
        for limit, herd in limits
        if limit is not None
    ]
    return round(count * float(min(shares)), 6) if shares else math.inf


def acts_on_nature(policy: Policy) -> bool:
    """Whether it changes the land or the predators, which the fit takes in."""
    return bool(
        type(policy).traits.on_predators
        or type(policy).land(policy)
        or any(policy.predator_factor(species) != 1 for species in SPECIES)
    )


def unsteered(fitted: Scenario) -> Scenario:
    return without(fitted, _steering(fitted))


def _steering(fitted: Scenario) -> dict[str, Policy]:
    """The rules that can move a herd although herders are used to them, such as limits."""
    return {
        name: policy
        for name, policy in fitted.policy.items()
        if not (type(policy).traits.only_pays or acts_on_nature(policy))
    }


def steered(fitted: Scenario, series: Series) -> Iterator[Remark]:
    """Refuse rules that would have kept the herd far from its counts.

    A fixed limit that the counts respect may still bind in good years, and that is only remarked.
    """
    rules = _steering(fitted)
    if rules and "count" in (moved := moves(unsteered(fitted), fitted, LARGE)):
        words = [rule_in_words(*rule) for rule in rules.items()]
        told = {"rules": words, "moves": moved, "years": YEARS}
        for name in (n for n, policy in rules.items() if policy.most_animals(1) == math.inf):
            raise _refusal("contradicted", name, rules[name], series, **told)
        yield Remark("binds", **told)


def _refusal(kind: str, name: str, policy: Policy, series: Series, **details: Any) -> InputError:
    rule = rule_in_words(name, in_full_force(policy))
    remark = Remark(kind, name=name, rule=rule, last_year=series.last_year, **details)
    return InputError(say(remark, [series.name]))


def _calibrated(scenario: Scenario) -> dict[str, Any]:
    """Every table but those of money."""
    doubt = [key for key in scenario.uncertain if not key.startswith(("policy.", "economy."))]
    return scenario.table() | {"policy": None, "economy": None, "uncertain": doubt}
