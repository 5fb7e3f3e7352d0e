"""The brief: two printed pages for a reader who knows reindeer, and no model."""

import re
from collections.abc import Iterator
from functools import partial

from herders.analysis.differences import SIZES, direction
from herders.analysis.plots import comparison as plots
from herders.analysis.tables.cells import ONE_SERIES
from herders.experiments.batches.no_effect import same_herds
from herders.experiments.jobs.brief import verdict
from herders.experiments.jobs.brief.deciders import what_decides
from herders.experiments.jobs.brief.outlook import SPAN, Outlook
from herders.experiments.jobs.brief.verdict import TODAY, between, is_sure, of_100, period, rounded
from herders.experiments.jobs.compare import cautions
from herders.experiments.jobs.compare.in_words import capital
from herders.experiments.jobs.compare.page import colours
from herders.experiments.jobs.compare.paired import BASE, Summary
from herders.experiments.reports.page import UNCLEAR, Block, Chart, Page, Table, Text
from herders.inputs.words import listed

_DECIMALS = {"count": 0, "calf_weight": 1, "meat": 0}
_OFTEN = 0.25  # of the futures
_LEFT_OUT = (
    "Herding's worth as a culture and a way of life, the herders' own meat and labour, and the "
    "cost of running and enforcing a policy. Caps are taken to be obeyed, and prices to stay as "
    "they are. That pastures are overstocked is disputed among researchers and herders. Here, "
    "crowding does only what the fit and the assumed values say."
)


def brief_page(outlook: Outlook) -> Page:
    district = outlook.district
    name = "" if district["name"] == ONE_SERIES else f": district {district['name']}"
    title = f"Reindeer policy brief{name}" + " (made-up data)" * district["made_up"]
    if not outlook.names:
        return Page(title, "No option could be run.", outlook.failure_blocks())
    blocks: list[Block] = [
        *outlook.failure_blocks(),
        Text(verdict.on_the_herd(outlook), in_terminal=True),
        Text(verdict.on_the_money(outlook), in_terminal=True),
        Text(_measure(outlook), in_terminal=True),
        *(Text(text, warning=True) for text in [" ".join(_warnings(outlook))] if text),
        outlook_chart(outlook),
        _options(outlook),
        _who_pays(outlook),
        Text(" ".join(what_decides(outlook)), "What would change the answer", False, True),
        Text(_record(outlook), "How well the model did on this district's past"),
        _assumed(outlook),
        Text(_LEFT_OUT, "What this brief leaves out"),
    ]
    return Page(title, verdict.footing(outlook) + verdict.headline(outlook), blocks, handout=True)


def _measure(outlook: Outlook) -> str:
    rate = outlook.settings["economy"]["discount_rate"]
    years = f"over all years to come, discounted at {100 * rate:g}% a year"
    usual = between(*outlook.values[BASE].quantile([0.1, 0.9]))
    return (
        "Options are ranked by value: the district's meat sales less its herding costs, "
        f"{years if outlook.ranked_by == 'total_value' else 'a year in the long run'}. Under "
        f"{TODAY} that is {usual} in eight futures of ten. Taxes and subsidies "
        "only move money, so they are not in it: what herders take home and what the state pays "
        "are shown apart. All figures come from a model, and rest on the assumed values listed "
        "at the end."
    )


def _warnings(outlook: Outlook) -> Iterator[str]:
    yield from outlook.district["cautions"]
    if (share := outlook.worth_more_slaughtered) >= _OFTEN:
        yield (
            f"At the assumed price and costs, this herd earns less than it would fetch as meat in "
            f"{of_100(share)} of 100 futures. That alone makes a smaller herd look better."
        )
    if unknown := cautions.without_total(outlook):
        yield (
            f"{capital(listed(verdict.called(outlook, name) for name in unknown))} cannot be run "
            "past the years shown, as a plug-in fails there. So all are ranked by what they earn "
            "a year late in the period, and what is left at the end is not counted."
        )
    usual = outlook.runs_of[BASE]
    for name, letter in outlook.letters.items():
        if cautions.does_nothing(outlook, name):
            yield f"Option {letter} changes nothing at all."
        elif later := cautions.acts_later(outlook, name):
            yield f"Option {letter} {later}. Only its value counts that."
        elif same_herds(usual, outlook.runs_of[name]):
            yield f"Option {letter} only moves money: the herds stay exactly as they were."
        if name in outlook.emptying:
            yield f"Option {letter} empties the pasture, so it is last whatever the meat fetches."
        changes = outlook.changes[name]
        if any(key.startswith(("policy.predator_control", "predators.")) for key in changes):
            yield f"Option {letter}'s value omits predators' worth and the cost of control."


def outlook_chart(outlook: Outlook) -> Chart:
    marks = {BASE: "As is"} | outlook.letters
    counts = {mark: outlook.futures[name]["count"] for name, mark in marks.items()}
    looks = {marks[name]: colour for name, colour in colours(outlook, list(marks)).items()}
    caption = (
        f"Black is {TODAY} ('As is'), and the options' colours are in the table. Each line is the "
        f"average of {len(outlook.scores):,} simulated futures. Its band, and its bar at the "
        "right, hold eight in ten of them."
    )
    draw = partial(plots.outlook, outlook.past["count"], counts, looks)
    return Chart("outlook", "The herd, past and future", caption, draw)


def _cell(found: Summary, scale: float = 1.0, places: int = 0) -> str:
    if not direction(found):
        return UNCLEAR if found["high"] - found["low"] > 1e-4 else "0"
    shown = rounded(round(found["difference"] * scale, places), signed=True)
    return shown + "?" * (shown != "0" and not is_sure(found))


def _row_title(outlook: Outlook, name: str) -> str:
    return f"{outlook.letters[name]}: {capital(re.sub('^an? ', '', outlook.labels[name]))}"


def _options(outlook: Outlook) -> Table:
    values = {name: outlook.value(name) for name in outlook.ranking}
    millions = max(abs(value[end]) for value in values.values() for end in ("p10", "p90")) >= 1e7
    scale, unit = (1e-6, "million NOK") if millions else (1e-3, "thousand NOK")
    unit += " a year" * (outlook.ranked_by != "total_value")
    rows = []
    for name, value in values.items():
        ends = dict.fromkeys(
            rounded(round(value[end] * scale, 4), signed=True) for end in ("p10", "p90")
        )
        worth = [_cell(value, scale, 4), " to ".join(ends), of_100(outlook.ahead(name))]
        herd = [
            "–"
            if key == "calf_weight" and name in outlook.emptying
            else _cell(outlook.change(name, key), places=places)
            for key, places in _DECIMALS.items()
        ]
        rows.append([_row_title(outlook, name), verdict.judgement(outlook, name), *worth, *herd])
    header = ["Option", "Verdict", f"Value, {unit}", "In eight futures of ten", "Wins, of 100"]
    header += ["Reindeer", "Calf weight, kg", "Meat, kg a year"]
    last = outlook.horizon[-SPAN:]
    note = (
        f"Average changes from {TODAY}; the last three columns are for {period(last)}. "
        f"'Wins' counts the futures in which the option beats {TODAY}. A '?' marks an average that "
        f"goes the other way in over one future in ten, and '{UNCLEAR}' one that could be chance."
    )
    marks = [*colours(outlook, outlook.ranking).values()]
    return Table("The options", header, rows, note, colours=marks)


def _who_pays(outlook: Outlook) -> Table:
    herds, rows = outlook.by_size("herd")[BASE].mean(), []
    for name in outlook.ranking:
        each = (outlook.a_year(outlook.gains_by_size[name][size]) for size in SIZES)
        totals = (outlook.whole_district(name, key) for key in ("present_income", "public_cost"))
        rows.append([_row_title(outlook, name), *map(_cell, (*each, *totals))])
    sizes = [f"{size.title()} herd ({rounded(herds[size])} reindeer)" for size in SIZES]
    years = outlook.horizon
    note = (
        f"Changes in income after taxes and subsidies, averaged over {period(years)} "
        "with later years discounted. Small, middle and large are thirds of the herders, whose "
        "herd sizes are assumed. A negative cost is revenue for the state."
    )
    header = ["Option", *sizes, "All herders", "Cost to the state"]
    marks = [*colours(outlook, outlook.ranking).values()]
    return Table("Who gains and who pays, in NOK a year", header, rows, note, colours=marks)


def _record(outlook: Outlook) -> str:
    past, years = outlook.past.notna().sum(), outlook.past["count"].dropna().index
    kinds = {"count": "counts", "harvest": "slaughter figures", "calf_weight": "calf weights"}
    read = listed(f"{past[column] or 'no'} {words}" for column, words in kinds.items())
    return (
        f"The data ({outlook.district['source']}) are {read}, for {period(years)}. "
        f"{outlook.district['track_record_text']} The past does not test how herders respond to a "
        f"new policy. {' '.join(outlook.district['data_warnings'])}"
    ).strip()


def _assumed(outlook: Outlook) -> Table:
    rows = [[capital(what), value] for what, value in outlook.district["assumed"]]
    note = "The data cannot tell these. Where there is a range, each future draws a value from it."
    return Table("Assumed, not measured", ["What", "Assumed value"], rows, note, in_terminal=False)
