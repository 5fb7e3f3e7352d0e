"""The brief: two printed pages for a reader who knows reindeer, and no model."""

import re
from collections.abc import Mapping, Sequence
from functools import partial

import pandas as pd

from herders.analysis.differences import SIZES
from herders.analysis.plots import comparison as plots
from herders.analysis.tables.cells import ONE_SERIES
from herders.experiments.jobs.brief.district import Account
from herders.experiments.jobs.brief.facts import Effect, Facts, Option
from herders.experiments.jobs.brief.outlook import SPAN, Outlook
from herders.experiments.jobs.compare.page import colours
from herders.experiments.jobs.compare.paired import BASE
from herders.experiments.reports.page import UNCLEAR, Block, Chart, Page, Table, Text
from herders.experiments.reports.units import period, rounded
from herders.experiments.reports.wording import Wording, capital

say = Wording("jobs/brief/brief.jinja")


def brief_page(outlook: Outlook, facts: Facts) -> Page:
    district, marks = outlook.district, [*colours(outlook, outlook.ranking).values()]
    warned = say.warnings(facts, [*district["cautions"], *district["data_warnings"]])
    story = [] if facts.out_of_depth else [say.herd(facts), say.money(facts)]
    settle = "" if facts.out_of_depth else say.settle(facts)
    herds = outlook.by_size("herd")[BASE].mean()
    blocks: list[Block] = [
        *outlook.failure_blocks(),
        *(Text(text, in_terminal=True) for text in (*story, say.measure(facts))),
        Text(warned, warning=True),
        outlook_chart(outlook),
        options_table(facts, marks),
        Text(say.notes(facts), in_terminal=True),
        payers_table(facts, herds.to_dict(), marks),
        Text(settle, "What would settle it", in_terminal=True),
        Text(record(district), "How well the model did on this district's past"),
        assumed_table(district),
        Text(say.left_out(outlook.leaves_out), "What this brief leaves out"),
    ]
    blocks = [block for block in blocks if not isinstance(block, Text) or block.text]
    return Page(title(district), say.headline(facts), blocks, handout=True)


def title(district: Account, subject: str = "Reindeer policy brief") -> str:
    name = "" if district["name"] == ONE_SERIES else f": district {district['name']}"
    return f"{subject}{name}{' (made-up data)' if district['made_up'] else ''}"


def record(district: Account) -> str:
    past = pd.DataFrame(district["past"]).set_index("year")
    return say.record(district, past.count().to_dict(), [*past["count"].dropna().index])


def assumed_table(district: Account) -> Table:
    rows = [[capital(what), value] for what, value in district["assumed"]]
    note = "The data cannot tell these. Where there is a range, each future draws a value from it."
    note = " ".join(filter(None, [note, district.get("mixed_prices")]))
    return Table("Assumed, not measured", ["What", "Assumed value"], rows, note, in_terminal=False)


def outlook_chart(outlook: Outlook) -> Chart:
    marks = {BASE: "As is"} | outlook.letters
    counts = {mark: outlook.futures[name]["count"] for name, mark in marks.items()}
    looks = {marks[name]: colour for name, colour in colours(outlook, list(marks)).items()}
    caption = (
        "Black is today's rules ('As is'), and the options' colours are in the table. Each line is "
        f"the average of {len(outlook.scores):,} simulated futures. Its band, and its bar at the "
        "right, hold eight in ten of them."
    )
    draw = partial(plots.outlook, outlook.past["count"], counts, looks)
    return Chart("outlook", "The herd, past and future", caption, draw)


def cell(effect: Effect, scale: float = 1.0, places: int = 0) -> str:
    if not effect.sign:
        return UNCLEAR if effect.high - effect.low > 1e-4 else "0"
    shown = rounded(effect.difference * scale, signed=True, places=places)
    if places == 1 and shown != "0":
        shown = f"{effect.difference * scale:+.1f}".replace("-", "−")
    return shown if shown == "0" or effect.sure else f"{shown}?"


def _row_title(option: Option) -> str:
    return f"{option.letter}: {capital(re.sub('^an? ', '', option.label))}"


def options_table(facts: Facts, marks: Sequence[str] = ()) -> Table:
    millions = (
        max(abs(end) for own in facts.options for end in (own.value.p10, own.value.p90)) >= 1e7
    )
    scale, unit = (1e-6, "million NOK") if millions else (1e-3, "thousand NOK")
    rows = []
    for own in facts.options:
        ends = (
            rounded(end * scale, signed=True, places=4) for end in (own.value.p10, own.value.p90)
        )
        worth = [cell(own.value, scale, 4), " to ".join(dict.fromkeys(ends)), f"{own.wins:,}"]
        weight = "–" if own.ends_herding else cell(own.calf_weight, places=1)
        verdict = facts.verdicts[own.name] or "none"
        rows.append([_row_title(own), verdict, *worth, cell(own.count), weight, cell(own.meat)])
    value = f"Value, {unit}" if facts.discount_rate else f"Value, {unit} a year"
    header = ["Option", "Verdict", value, "In eight futures of ten", f"Wins, of {facts.futures:,}"]
    header += ["Reindeer", "Calf weight, kg", "Meat, kg a year"]
    note = (
        "Average changes from today's rules; the last three columns are for "
        f"{period(facts.years[-SPAN:])}. 'Wins' counts the futures in which the option beats "
        "today's rules. A '?' marks an average that goes the other way in over one future in ten, "
        f"and '{UNCLEAR}' one that could be chance."
    )
    return Table("The options", header, rows, note, colours=marks)


def payers_table(facts: Facts, herds: Mapping[str, float], marks: Sequence[str] = ()) -> Table:
    rows = []
    for own in facts.options:
        each = [cell(own.by_size[size]) if own.by_size else "–" for size in SIZES]
        short = (
            _row_title(own) if len(own.label) <= 60 else f"{_row_title(own).split(', ')[0]:.60}…"
        )
        rows.append([short, *each, cell(own.herders), cell(own.state)])
    sizes = [f"{size.title()} herd ({rounded(herds[size])})" for size in SIZES]
    note = (
        f"Changes in income after taxes and subsidies, averaged over {period(facts.years)} with "
        "later years discounted. The first three columns are for one herder, whose assumed number "
        "of reindeer is in brackets. A negative cost is revenue for the state."
    )
    header = ["Option", *sizes, "All herders", "Cost to the state"]
    return Table("Who gains and who pays, in NOK a year", header, rows, note, colours=marks)
