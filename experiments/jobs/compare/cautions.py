"""What makes a comparison mean less than it seems to."""

from collections.abc import Iterator

from herders.analysis.differences import ROUNDING, direction
from herders.analysis.metrics import METRICS
from herders.experiments.batches.cautions import of_variant, run_year, too_late
from herders.experiments.batches.no_effect import same_herds, why_same
from herders.experiments.jobs.compare.in_words import Values, capital, when
from herders.experiments.jobs.compare.paired import BASE, Paired
from herders.inputs.words import listed

_LITTLE_LEFT = 0.1  # the discount at the run's end, below which what is left hardly counts


def does_nothing(paired: Paired, name: str) -> bool:
    gains = (paired.gain(name, metric) for metric in paired.metric_names)
    return not any((gain.abs() > ROUNDING).any() for gain in gains)


def _late_turns(settings: Values) -> set[tuple[int, str, str]]:
    """The year, the verb and the subject of what begins or ends after the run."""
    turns = {(event["year"], "has an event", "") for event in settings["events"]}
    for name, own in settings["policy"].items():
        turns |= {(own["from_year"], "starts", name), (own.get("until_year", 0), "ends", name)}
    return {turn for turn in turns if run_year(settings, turn[0]) > settings["years"]}


def acts_later(paired: Paired, name: str) -> str | None:
    """What to say of a variant, after its name, if it changes the rules after the run."""
    own = paired.settings_of(name)
    turns = _late_turns(own) - _late_turns(paired.settings)
    if not turns or "total_value" not in paired.means:
        return None
    if not (paired.gain(name, "total_value").abs() > ROUNDING).any():
        return None
    year, verb, policy = min(turns)
    what = f"{verb} the {policy.replace('_', ' ')}" if policy else verb
    return f"{what} in {when(own, year)}, after the years shown"


def without_total(paired: Paired) -> list[str]:
    """The base and variants that have no total value, though their later years are discounted."""
    lacking = paired.lacking("total_value") if "total_value" in paired.means else []
    return [name for name in lacking if paired.settings_of(name)["economy"]["discount_rate"] > 0]


def of_one(paired: Paired, name: str) -> Iterator[str]:
    base, own = paired.settings, paired.settings_of(name)
    later = acts_later(paired, name)
    untrue = [*too_late(own)] if later else []
    yield from (caution for caution in of_variant(base, own) if caution not in untrue)
    if later:
        yield f"It {later}. Only total value counts that."
    if own["pasture"]["area_km2"] != base["pasture"]["area_km2"]:
        yield "It has another area, so a gain per 10 km² need not be a gain in all."
    if name in paired.emptying:
        yield "It empties the pasture, and so is ranked last whatever the meat fetches."
    if not paired.changes[name]:
        yield "It does nothing: every value is as in the base."
    elif does_nothing(paired, name) and (unset := _taxes_of_nothing(paired, name)):
        yield f"It does nothing, as its tax is 0 NOK. Give one with --try {unset[0]}=100."
    elif not later and same_herds(paired.runs_of[BASE], paired.runs_of[name]):
        yield why_same(base, own)


def _taxes_of_nothing(paired: Paired, name: str) -> list[str]:
    changes = paired.changes[name].items()
    return [key for key, value in changes if key.endswith("_tax.per_animal") and value == 0]


def overtaken_by(paired: Paired, name: str) -> str | None:
    """What ranks below `name`, yet is clearly worth more once what is left at the end counts."""
    if paired.ranked_by != "present_value" or "total_value" not in paired.means:
        return None
    ranked, total = paired.means["present_value"], paired.means["total_value"]
    for other in total[ranked < ranked[name]].sort_values(ascending=False).index:
        if direction(paired.summary(paired.gain(other, "total_value", name))) > 0:
            return str(other)
    return None


def of_ranking(paired: Paired) -> Iterator[str]:
    metric, unknown = METRICS[paired.ranked_by], without_total(paired)
    if unknown:
        yield (
            f"{capital(listed(quoted(paired, name) for name in unknown))} cannot be run past the "
            "last year, as a plug-in fails there. So total value is unknown, and the ranking is by "
            f"{metric.label.lower()}. Make the plug-in work in any year."
        )
    if not metric.rewards_emptying or not paired.names:
        return
    misplaced = [(name, other) for name in paired.ranking if (other := overtaken_by(paired, name))]
    left = paired.mean_paths.loc[BASE, "discount"].iloc[-1]
    if paired.ranked_by == "present_value" and left < _LITTLE_LEFT and not misplaced:
        return
    text = (
        f"The ranking is by {metric.label.lower()}, which counts nothing that is left when the run "
        "ends, and so rewards emptying the pasture."
    )
    for name, other in misplaced[:1]:
        text += f" {quoted(paired, name)} ranks above {quoted(paired, other)} only for that reason."
    discounted = paired.settings["economy"]["discount_rate"] > 0 and not unknown
    yield text + " --rank-by total_value counts it." * discounted


def quoted(paired: Paired, name: str) -> str:
    return "the base" if name == BASE else f"'{paired.titles[name]}'"


def warnings(paired: Paired) -> list[str]:
    own = [f"{name}: {text}" for name in paired.names for text in of_one(paired, name)]
    return [*of_ranking(paired), *own]
