"""A comparison in words, tables and figures."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from textwrap import shorten

from matplotlib.figure import Figure

from herders.abm.scenario.region import from_table
from herders.analysis.differences import SIZES, TOGETHER, direction, stands_out
from herders.analysis.metrics import METRICS, Metric
from herders.analysis.plots import comparison as plots
from herders.experiments.batches.results import premise
from herders.experiments.jobs import by_district
from herders.experiments.jobs.compare import cautions
from herders.experiments.jobs.compare.changes import is_overridden, meanings
from herders.experiments.jobs.compare.findings import Comparison
from herders.experiments.jobs.compare.paired import BASE, Paired, Summary
from herders.experiments.reports.page import UNCLEAR, Chart, Page, Table, Text
from herders.experiments.reports.units import Units
from herders.experiments.reports.wording import capital
from herders.inputs.errors import InputError
from herders.inputs.settings.toml import toml_value
from herders.inputs.words import listed

_MOST_IN_FINDING = 3


def comparison_page(paired: Comparison) -> Page:
    title = f"What if: variants of {paired.name}"
    if not paired.names:
        return Page(title, "No variant could be run.", paired.failure_blocks())
    warnings = [Text(warning, warning=True) for warning in cautions.warnings(paired)]
    blocks = [
        *paired.failure_blocks(),
        *warnings,
        *by_district.neighbours(paired, "the base's rules, unless a variant names the district"),
        ranking_table(paired),
        *(Text(text, in_terminal=True) for text in [" ".join(_what_each_is(paired))] if text),
        ranking_chart(paired),
        Chart("paths", "Paths", "Means. A cut first shows as extra meat.", partial(_paths, paired)),
        herders_table(paired),
        *(_districts_table(paired, name) for name in paired.ranking if paired.districts),
        *_groups_chart(paired),
        *_deciders_table(paired),
        *(_detail_table(paired, name) for name in paired.ranking),
        *(Text(text, in_terminal=True) for text in paired.leaves_out),
        premise(paired.units),
    ]
    return Page(title, finding(paired), blocks)


def _what_each_is(paired: Paired) -> Iterator[str]:
    for name in paired.ranking:
        if paired.titles[name] != paired.descriptions[name]:
            yield f"'{name}' is {paired.descriptions[name]}."


def colours(paired: Paired, names: Sequence[str]) -> dict[str, str]:
    return {name: plots.colour(paired.point(name)) for name in names}


def _change(found: Summary, metric: Metric) -> str:
    """The mean difference, unless it is within noise."""
    ends = {metric.format(abs(found[end])) for end in ("low", "high")}
    if direction(found) or ends <= {metric.format(0.0), "–"}:
        return metric.format(found["difference"], signed=True)
    return UNCLEAR


def _range(found: Summary, metric: Metric, ends: tuple[str, str] = ("low", "high")) -> str:
    low, high = (metric.format(found[end], signed=True) for end in ends)
    return "" if low in {high, "–"} else f"{low} to {high}"


def finding(paired: Paired) -> str:
    """What must not be overlooked in any variant, and then which does best."""
    warned = [
        f"{capital(cautions.quoted(paired, name))} {text}"
        for name in paired.ranking
        for text in cautions.misleading(paired, name)
    ]
    return " ".join([*_best(paired), *warned[:_MOST_IN_FINDING]])


def _best(paired: Paired) -> Iterator[str]:
    name, units, quoted = paired.ranking[0], paired.units, partial(cautions.quoted, paired)
    best, label = paired.variants[name], units[paired.ranked_by].label.lower()
    gain, second = best[paired.ranked_by], next(iter(paired.ranking[1:]), None)
    if cautions.does_nothing(paired, name):
        lead = "No variant does better than the base: " if second else ""
        yield f"{lead}{quoted(name)} changes nothing."
    elif name in paired.emptying:
        yield f"{'Every variant' if second else quoted(name)} empties the pasture."
    elif direction(gain) < 0 and not second:
        yield f"{capital(quoted(name))} lowers {label} by {_amount(paired, -gain['difference'])}."
        yield _long_run(best, "it", units)
    elif direction(gain) <= 0:
        yield f"No variant clearly raises {label}. {_long_run(best, quoted(name), units)}"
    else:
        rank = ""
        if second:
            ahead = direction(paired.summary(paired.gain(name, paired.ranked_by, second)))
            rank = " does best on average. It" if paired.uncertain else " does best. It"
            if not ahead and second not in paired.emptying:
                rank = f" does about as well as {quoted(second)}. It"
        amount = _amount(paired, gain["difference"])
        yield f"{capital(quoted(name))}{rank} raises {label} by {amount}."
        if paired.uncertain:
            share = (paired.gain(name, paired.ranked_by) > 0).mean()
            yield (
                f"That is a mean over the possible worlds: it beats the base in {share:.0%} of "
                f"them, and 80% lie from {units.money(gain['p10'])} to {units.money(gain['p90'])}."
            )
        yield _long_run(best, "it", units)
        if best["gap_closed"]["low"] >= 0.005 and not paired.uncertain:
            closed = best["gap_closed"]["difference"]
            yield f"That closes {closed:.0%} of the gap to the cooperative optimum."
        if other := cautions.overtaken_by(paired, name):
            yield f"With what is left at the end, {quoted(other)} does better."


def _amount(paired: Paired, value: float) -> str:
    return paired.units.money(value) + paired.units[paired.ranked_by].unit.removeprefix("NOK")


def _long_run(found: dict[str, Summary], subject: str, units: Units) -> str:
    herd = "the spring herd" if units.tens_of_km2 else "density"
    animals = _change(found[units.herd], units[units.herd])
    moved = [f"{herd} by {animals} animals"] if animals[0] in "+-" else []
    for metric in ("profit", "transfers"):
        if _change(found[metric], units[metric])[0] in "+-":
            amount = units.money(found[metric]["difference"], signed=True)
            moved.append(f"{units[metric].label.lower()} by {amount} a year")
    per_area = f",{units.per_area}" if units.per_area else ""
    changes = f"changes {listed(moved)}{per_area}" if moved else "makes no clear change"
    return f"In the long run, {subject} {changes}."


def ranking_table(paired: Paired) -> Table:
    goal, doubt, units = paired.ranked_by, bool(paired.uncertain), paired.units
    others = [metric for metric in (units.herd, "profit", "transfers") if metric != goal]
    chances, rows = paired.chance_best, []
    for name in paired.ranking:
        own = paired.variants[name]
        spread = _range(own[goal], units[goal], ("p10", "p90") if doubt else ("low", "high"))
        changes = (_change(own[metric], units[metric]) for metric in others)
        rows.append(
            [
                paired.titles[name],
                _change(own[goal], units[goal]),
                spread,
                f"{chances[name]:.0%}",
                *changes,
            ]
        )
    spread = "In 80% of worlds" if doubt else "95% interval"
    header = ["Variant", METRICS[goal].label, spread, "Best in"]
    note = (
        f"Mean differences from the base. {units[goal].label} ({units[goal].unit}) is "
        f"{units[goal].meaning.partition(';')[0].lower()}. The base is best in {chances[BASE]:.0%} "
        f"of the worlds. The last columns are for the long run. {units.note} '{UNCLEAR}' is a mean "
        "within noise."
    )
    header += [METRICS[metric].label for metric in others]
    return Table("Ranking", header, rows, note, colours=[*colours(paired, paired.ranking).values()])


def herders_table(paired: Comparison) -> Table:
    """What each variant is, who gains from it, and what they go through on the way."""
    herds = paired.by_size("herd").get(BASE)
    unequal = herds is not None and bool((herds["large"] > 1.01 * herds["small"]).any())
    sizes = dict(zip(SIZES, ("Small herds", "Middle", "Large"), strict=True))
    sizes = sizes if unequal else {} if herds is None else {"middle": "Per herder"}
    rows = []
    for name in paired.ranking:
        gains = ["–"] * len(sizes)  # which stay so where these are not the same herders
        if paired.herder_count(name) == paired.herder_count(BASE):
            gains = [
                _change(paired.gains_by_size[name][size], METRICS["present_income"])
                for size in sizes
            ]
        rows.append([paired.titles[name], *gains, *_way_there(paired, name)])
    header = ["Variant", *sizes.values(), "Worst year", "Paid back"]
    note = (
        "Gains are in each herder's discounted income over the run (NOK). The worst year is the "
        "one in which all herders' income is furthest below the base's "
        f"(NOK{paired.units.per_area}). It is paid back once the discounted running total stays "
        "level with the base's or ahead."
    )
    marks = [*colours(paired, paired.ranking).values()]
    return Table("Who gains, and when", header, rows, note, colours=marks)


def _districts_table(paired: Paired, name: str) -> Table:
    shown = dict.fromkeys((paired.ranked_by, "present_income", paired.units.herd, "calf_weight"))
    metrics, rows = {key: paired.units[key] for key in shown}, []
    for district, own in paired.districts.items():
        part = paired.part_of_whole(district)
        its = metrics | {
            k: replace(m, scale=m.scale * part) for k, m in metrics.items() if m.digits
        }
        rows.append([district, *(_change(own["variants"][name][key], its[key]) for key in its)])
    header = ["District", *(metric.heading for metric in metrics.values())]
    note = "Mean differences from the base. The herd and the calves' weight are for the long run."
    title, best = f"Each district: {paired.titles[name]}", name == paired.ranking[0]
    return Table(title, header, rows, note, in_terminal=best, folded=not best)


def _way_there(paired: Comparison, name: str) -> list[str]:
    way, units = paired.outcomes[name]["income"], paired.units
    if not (year := way["worst_year"]):
        return ["none", ""]
    own, base = (paired.paths(paired.point(n), ["income"])["income"] for n in (name, BASE))
    loss = (own - base).iloc[year - 1].dropna()
    if len(loss) > 1 and not stands_out(loss, among=paired.settings["years"]):
        return [UNCLEAR, ""]
    payback = units.when(way["payback_year"]) if way["payback_year"] else "never behind"
    worst = f"{units.when(year)}: {units['income'].format(way['worst_difference'], signed=True)}"
    return [worst, payback if way["pays_back"] else "not yet"]


def _deciders_table(paired: Paired) -> Iterator[Table]:
    if not paired.uncertain:
        return
    known = {TOGETHER: ("the values drawn together, as a whole", "")}
    with suppress(InputError):  # which a plug-in that is not loaded gives
        known |= meanings(from_table(paired.folder.asked["scenario"]))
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
        metric, found = paired.units[key], paired.variants[name][key]
        if key.endswith("_weight") and name in paired.emptying:
            continue
        if key == "density" != paired.units.herd:  # a real place's area may be assumed
            continue
        if means[key].any() or key in {"transfers", "collapse"}:
            ranges = _range(found, metric), _range(found, metric, ("p10", "p90"))
            difference = metric.format(found["difference"], signed=True)
            rows.append([metric.heading, *map(metric.format, means[key]), difference, *ranges])
    header = ["", "Base", "Variant", "Difference", "95% interval of the mean", "In 80% of worlds"]
    keys = "; ".join(
        f"no {key}" if value is None else f"{key} = {shorten(toml_value(value), 120)}"
        for key, value in paired.changes[name].items()
        if not is_overridden(key, paired.changes[name])
    )
    note = f"Changes: {keys or 'none'}. All else is as in the base."
    lone = len(paired.names) == 1
    return Table(f"In detail: {name}", header, rows, note, in_terminal=lone, folded=True)


def _paths(paired: Paired) -> Figure:
    paths = paired.mean_paths.rename(index=paired.units.year, level="year")
    metrics = {name: paired.units[name] for name in (paired.units.herd, "profit", "income")}
    return plots.paths(paths, metrics, colours(paired, [BASE, *paired.names]), paired.titles)


def ranking_chart(paired: Paired) -> Chart:
    goal = paired.ranked_by if paired.ranked_by == "total_value" else "present_value"
    ends, lines = ("low", "high"), "95% intervals, which cover chance and not the assumptions"
    if paired.uncertain:
        ends, lines = ("p10", "p90"), "80% of the possible worlds"
    order = colours(paired, paired.ranking)
    metrics = {name: paired.units[name] for name in (goal, "present_income", "public_cost")}
    return Chart(
        "ranking",
        "What the pasture earns, what herders keep, and what the state pays",
        f"Discounted sums. The lines span {lines}.",
        partial(plots.ranking, paired.variants, order, paired.titles, metrics, ends),
    )


def _groups_chart(paired: Comparison) -> Iterator[Chart]:
    if paired.herder_gains["group"].nunique() > 1:
        draw = partial(
            plots.gains, paired.herder_gains, colours(paired, paired.ranking), paired.titles
        )
        yield Chart("gains", "Herder by herder", "One dot for each herder.", draw)
