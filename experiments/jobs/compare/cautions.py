"""What makes a comparison mean less than it seems to."""

from collections.abc import Iterator

from herders.analysis.differences import ROUNDING, direction
from herders.analysis.metrics import DIED_OUT, METRICS
from herders.experiments.batches.no_effect import SAME, same_herds
from herders.experiments.jobs.compare.paired import BASE, Paired
from herders.experiments.reports.wording import capital
from herders.inputs.words import listed, percent

_OTHER_HERD = 0.05  # of the first herd
_LITTLE_LEFT = 0.1  # the discount at the run's end, below which what is left hardly counts


def does_nothing(paired: Paired, name: str) -> bool:
    gains = (paired.gain(name, metric) for metric in paired.metric_names)
    return not any((gain.abs() > ROUNDING).any() for gain in gains)


def acts_later(paired: Paired, name: str) -> str:
    """What to say of a variant, after its name, if it changes the rules after the run."""
    counted = (
        "total_value" in paired.means and paired.gain(name, "total_value").abs().max() > ROUNDING
    )
    return paired.about[name].acts_later if counted else ""


def misleading(paired: Paired, name: str) -> Iterator[str]:
    """What a finding must itself say of a variant, after its name, lest it be misread."""
    if pins := paired.about[name].pins:
        yield pins
    yield from paired.about[name].as_it_holds
    gone = paired.means.get(DIED_OUT)
    if gone is not None and gone[name] > gone[BASE]:
        yield (
            f"lets predators that breed die out in {percent(gone[name])} of the runs, against "
            f"{percent(gone[BASE])} without it. No figure here counts their worth."
        )
    before, after = paired.herder_count(BASE), paired.herder_count(name)
    if before != after:
        who = (
            f"{before - after:,} of them leave, and what they lose is in no figure per herder"
            if after < before
            else "figures per herder compare unlike herds"
        )
        yield f"shares the pasture among {after:,} herders in place of {before:,}, so {who}."
    if herds := paired.by_size("herd"):
        own, usual = herds[name].mean(axis=None) * after, herds[BASE].mean(axis=None) * before
        if abs(own - usual) > _OTHER_HERD * usual > 0:
            change = f"{abs(own / usual - 1):.0%} {'more' if own > usual else 'fewer'}"
            yield f"starts with {change} animals in spring, which nobody buys or sells."


def without_total(paired: Paired) -> list[str]:
    """The base and variants that have no total value, though their later years are discounted."""
    lacking = paired.lacking("total_value") if "total_value" in paired.means else []
    return [name for name in lacking if paired.settings_of(name)["economy"]["discount_rate"] > 0]


def of_one(paired: Paired, name: str) -> Iterator[str]:
    about = paired.about[name]
    yield from (f"It {text}" for text in misleading(paired, name))
    yield from about.cautions
    if name in paired.emptying:
        yield "It empties the pasture, and so is ranked last whatever the meat fetches."
    if not paired.changes[name]:
        yield "It does nothing: every value is as in the base."
    elif about.unset_amount and does_nothing(paired, name):
        yield f"It does nothing, as its tax is 0 NOK. Give one with --try {about.unset_amount}=100."
    elif not acts_later(paired, name) and same_herds(paired.runs_of[BASE], paired.runs_of[name]):
        yield f"It {SAME} {about.idle_reason}"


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
    yield f"{text} --rank-by total_value counts it." if discounted else text


def quoted(paired: Paired, name: str) -> str:
    return "the base" if name == BASE else f"'{paired.titles[name]}'"


def warnings(paired: Paired) -> list[str]:
    own = [f"{name}: {text}" for name in paired.names for text in of_one(paired, name)]
    return [*of_ranking(paired), *own]
