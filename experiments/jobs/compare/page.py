"""A comparison in words, tables and figures."""

from collections.abc import Iterator, Sequence
from functools import partial
from textwrap import shorten

from matplotlib.figure import Figure

from herders.analysis.differences import SIZES, TOGETHER, direction, stands_out
from herders.analysis.metrics import METRICS
from herders.analysis.plots import comparison as plots
from herders.experiments.batches.results import PREMISE
from herders.experiments.jobs.compare import cautions
from herders.experiments.jobs.compare.gainers import Gainers
from herders.experiments.jobs.compare.in_words import calendar, capital, meanings, when
from herders.experiments.jobs.compare.paired import BASE, Paired, Summary
from herders.experiments.reports.page import UNCLEAR, Chart, Page, Table, Text
from herders.inputs.settings.toml import toml_value
from herders.inputs.words import listed


def comparison_page(paired: Gainers) -> Page:
    title = f"What if: variants of {paired.name}"
    if not paired.names:
        return Page(title, "No variant could be run.", paired.failure_blocks())
    warnings = [Text(warning, warning=True) for warning in cautions.warnings(paired)]
    blocks = [
        *paired.failure_blocks(),
        *warnings,
        ranking_table(paired),
        *(Text(text, in_terminal=True) for text in [" ".join(_what_each_is(paired))] if text),
        ranking_chart(paired),
        Chart("paths", "Paths", "Means. A cut first shows as extra meat.", partial(_paths, paired)),
        herders_table(paired),
        *_groups_chart(paired),
        *_deciders_table(paired),
        *(_detail_table(paired, name) for name in paired.ranking),
        PREMISE,
    ]
    return Page(title, finding(paired), blocks)


def _what_each_is(paired: Paired) -> Iterator[str]:
    for name in paired.ranking:
        if paired.titles[name] != paired.descriptions[name]:
            yield f"'{name}' is {paired.descriptions[name]}."


def colours(paired: Paired, names: Sequence[str]) -> dict[str, str]:
    return {name: plots.colour(paired.point(name)) for name in names}


def _change(found: Summary, metric: str) -> str:
    """The mean difference, unless it is within noise."""
    ends = {METRICS[metric].format(abs(found[end])) for end in ("low", "high")}
    if direction(found) or ends <= {METRICS[metric].format(0.0), "–"}:
        return METRICS[metric].format(found["difference"], signed=True)
    return UNCLEAR


def _range(found: Summary, metric: str, ends: tuple[str, str] = ("low", "high")) -> str:
    low, high = (METRICS[metric].format(found[end], signed=True) for end in ends)
    return "" if low in {high, "–"} else f"{low} to {high}"


def finding(paired: Paired) -> str:
    name, goal = paired.ranking[0], METRICS[paired.ranked_by]
    best, label, quoted = (
        paired.variants[name],
        goal.label.lower(),
        partial(cautions.quoted, paired),
    )
    gain, seconds = best[paired.ranked_by], paired.ranking[1:2]
    if cautions.does_nothing(paired, name):
        return (
            "No variant does better than the base: " * len(seconds)
            + f"{quoted(name)} changes nothing."
        )
    if name in paired.emptying:
        return (
            "Every variant empties the pasture."
            if seconds
            else f"{quoted(name)} empties the pasture."
        )
    if direction(gain) <= 0:
        return f"No variant clearly raises {label}. " + _long_run(best, quoted(name))
    rank = ""
    for second in seconds:
        ahead = direction(paired.summary(paired.gain(name, paired.ranked_by, second)))
        rank = (
            f" does best{' on average' * bool(paired.uncertain)}. It"
            if ahead or second in paired.emptying
            else f" does about as well as {quoted(second)}. It"
        )
    amount = f"{goal.format(gain['difference'])} {goal.unit}"
    sentences = [f"{capital(quoted(name))}{rank} raises {label} by {amount}."]
    if paired.uncertain:
        share = (paired.gain(name, paired.ranked_by) > 0).mean()
        sentences.append(
            f"That is a mean over the possible worlds: it beats the base in {share:.0%} of them, "
            f"and 80% lie from {goal.format(gain['p10'])} to {goal.format(gain['p90'])}."
        )
    sentences.append(_long_run(best, "it"))
    if best["gap_closed"]["low"] >= 0.005 and not paired.uncertain:
        closed = best["gap_closed"]["difference"]
        sentences.append(f"That closes {closed:.0%} of the gap to the cooperative optimum.")
    if other := cautions.overtaken_by(paired, name):
        sentences.append(f"With what is left at the end, {quoted(other)} does better.")
    return " ".join(sentences)


def _long_run(found: dict[str, Summary], subject: str) -> str:
    moved = [
        f"{METRICS[metric].label.lower()} by {change} {unit}"
        for metric, unit in (
            ("density", "animals"),
            ("profit", "NOK a year"),
            ("transfers", "NOK a year"),
        )
        if (change := _change(found[metric], metric))[0] in "+-"
    ]
    changes = f"changes {listed(moved)}, per 10 km²" if moved else "makes no clear change"
    return f"In the long run, {subject} {changes}."


def ranking_table(paired: Paired) -> Table:
    goal, doubt = paired.ranked_by, bool(paired.uncertain)
    others = [metric for metric in ("density", "profit", "transfers") if metric != goal]
    chances, rows = paired.chance_best, []
    for name in paired.ranking:
        own = paired.variants[name]
        spread = _range(own[goal], goal, ("p10", "p90") if doubt else ("low", "high"))
        changes = (_change(own[metric], metric) for metric in others)
        rows.append(
            [
                paired.titles[name],
                _change(own[goal], goal),
                spread,
                f"{chances[name]:.0%}",
                *changes,
            ]
        )
    spread = "In 80% of worlds" if doubt else "95% interval"
    header = ["Variant", METRICS[goal].label, spread, "Best in"]
    note = (
        f"Mean differences from the base, per 10 km². {METRICS[goal].label} (NOK) is "
        f"{METRICS[goal].meaning.partition(';')[0].lower()}. The base is best in "
        f"{chances[BASE]:.0%} of the worlds. Density (animals), profit and transfers (NOK a year) "
        f"are for the long run. '{UNCLEAR}' is a mean within noise."
    )
    header += [METRICS[metric].label for metric in others]
    return Table("Ranking", header, rows, note, colours=[*colours(paired, paired.ranking).values()])


def herders_table(paired: Gainers) -> Table:
    """What each variant is, who gains from it, and what they go through on the way."""
    herds = paired.by_size("herd").get(BASE)
    unequal = herds is not None and bool((herds["large"] > 1.01 * herds["small"]).any())
    sizes = dict(zip(SIZES, ("Small herds", "Middle", "Large"), strict=True))
    sizes = sizes if unequal else {} if herds is None else {"middle": "Per herder"}
    rows = []
    for name in paired.ranking:
        gains = [_change(paired.gains_by_size[name][size], "present_income") for size in sizes]
        rows.append([paired.titles[name], *gains, *_way_there(paired, name)])
    header = ["Variant", *sizes.values(), "Worst year", "Paid back"]
    note = (
        "Gains are in each herder's discounted income over the run (NOK). The worst year is the "
        "one in which income is furthest below the base's (NOK per 10 km²). It is paid back once "
        "the discounted running total stays level with the base's or ahead."
    )
    marks = [*colours(paired, paired.ranking).values()]
    return Table("Who gains, and when", header, rows, note, colours=marks)


def _way_there(paired: Gainers, name: str) -> list[str]:
    way, settings = paired.outcomes[name]["income"], paired.settings
    if not (year := way["worst_year"]):
        return ["none", ""]
    own, base = (paired.paths(paired.point(n), ["income"])["income"] for n in (name, BASE))
    loss = (own - base).iloc[year - 1].dropna()
    if len(loss) > 1 and not stands_out(loss, among=settings["years"]):
        return [UNCLEAR, ""]
    payback = when(settings, way["payback_year"]) if way["payback_year"] else "never behind"
    worst = f"{when(settings, year)}: {way['worst_difference']:+,.0f}"
    return [worst, payback if way["pays_back"] else "not yet"]


def _deciders_table(paired: Paired) -> Iterator[Table]:
    if not paired.uncertain:
        return
    known = meanings(paired.settings) | {TOGETHER: ("the values drawn together, as a whole", "")}
    rows = []
    for name in paired.ranking:
        shares = [*paired.distinct_deciders(name).items()]
        keys = [f"{known.get(key, [key])[0]}: {share:.0%}" for key, share in shares[:2]]
        rows.append(
            [paired.titles[name], capital("; ".join(keys) or "no value stands out from chance")]
        )
    note = (
        "The share of the gain's variance that each explains. Values that are drawn together, as "
        "a calibration's fitted ones are, cannot be told apart."
    )
    marks = [*colours(paired, paired.ranking).values()]
    yield Table("What decides it", ["Variant", "Uncertain values"], rows, note, colours=marks)


def _detail_table(paired: Paired, name: str) -> Table:
    means, rows = paired.means.loc[[BASE, name]], []
    for key in paired.metric_names:
        metric, found = METRICS[key], paired.variants[name][key]
        if key.endswith("_weight") and name in paired.emptying:
            continue
        if means[key].any() or key in {"transfers", "collapse"}:
            ranges = _range(found, key), _range(found, key, ("p10", "p90"))
            difference = metric.format(found["difference"], signed=True)
            rows.append([metric.heading, *map(metric.format, means[key]), difference, *ranges])
    header = ["", "Base", "Variant", "Difference", "95% interval of the mean", "In 80% of worlds"]
    keys = "; ".join(
        f"no {key}" if value is None else f"{key} = {shorten(toml_value(value), 120)}"
        for key, value in paired.changes[name].items()
    )
    note = f"Changes: {keys or 'none'}. All else is as in the base."
    lone = len(paired.names) == 1
    return Table(f"In detail: {name}", header, rows, note, in_terminal=lone, folded=True)


def _paths(paired: Paired) -> Figure:
    paths = paired.mean_paths.rename(index=partial(calendar, paired.settings), level="year")
    paths["calf_weight"] = paths["calf_weight"].where(paths["density"] > 0)
    return plots.paths(paths, colours(paired, [BASE, *paired.names]), paired.titles)


def ranking_chart(paired: Paired) -> Chart:
    goal = paired.ranked_by if paired.ranked_by == "total_value" else "present_value"
    ends, lines = ("low", "high"), "95% intervals, which cover chance and not the assumptions"
    if paired.uncertain:
        ends, lines = ("p10", "p90"), "80% of the possible worlds"
    order, metrics = colours(paired, paired.ranking), [goal, "present_income", "public_cost"]
    return Chart(
        "ranking",
        "What the pasture earns, what herders keep, and what the state pays",
        f"Discounted sums. The lines span {lines}.",
        partial(plots.ranking, paired.variants, order, paired.titles, metrics, ends),
    )


def _groups_chart(paired: Gainers) -> Iterator[Chart]:
    if paired.herder_gains["group"].nunique() > 1:
        draw = partial(
            plots.gains, paired.herder_gains, colours(paired, paired.ranking), paired.titles
        )
        yield Chart("gains", "Herder by herder", "One dot for each herder.", draw)
