"""A calibration in words, tables and figures."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from herders.analysis.plots import calibration as plots
from herders.analysis.tables.cells import ONE_SERIES
from herders.experiments.jobs.calibrate.region import REGION_WORDS
from herders.experiments.jobs.calibrate.sentences import WORDS, hindsight
from herders.experiments.jobs.field_source import account_block
from herders.experiments.reports.page import Block, Chart, Page, Table, Text
from herders.experiments.reports.quoting import command_line
from herders.experiments.reports.units import figure

Found = Mapping[str, Any]
Rows = Callable[[], pd.DataFrame]

_MOST_IN_TERMINAL = 20
_MEASURES = {"count": "Counts", "calf_weight": "Calf weights", "harvest": "Harvests"}
_EARLIER = Text(
    "An earlier release wrote this folder. Its herders keep fixed rates, and any forecast "
    "was told the later rates, so its scenarios do worse than its errors say. Calibrate again for "
    "scenarios that are scored as they run.",
    warning=True,
)


def calibration_page(found: Found, counts: Rows, forecasts: Rows) -> Page:
    districts, until, current = found["districts"], found["until"], "scores" in found
    blocks: list[Block] = [Text(warning, warning=True) for warning in found["warnings"]]
    if region := found.get("region"):
        blocks.insert(0, Text(REGION_WORDS.who(region), warning=True))
    if until is not None:
        blocks += [_scores(found), *([_totals(region)] if region else [])]
    caption = "The band holds 80% of the scenario's runs, and its line is their median." * current
    if len(districts) > plots.MOST_DISTRICTS:
        caption += f" These are the {plots.MOST_DISTRICTS} districts with the most counts."
    title = "The past, and the scenario's next years"
    blocks.append(Chart("counts", title, caption, lambda: plots.fans(counts(), forecasts())))
    if until is not None:
        caption = 'On the right, the forecast beat "no change" in the districts below the line.'
        blocks.append(
            Chart(
                "forecast-errors",
                "Errors of the forecast counts",
                caption if len(districts) > 1 else "",
                lambda: plots.count_errors(forecasts(), until),
            )
        )
    file = (region or next(iter(districts.values())))["scenario"]
    example = command_line(["herders", "run", file])
    advice = [
        Text(WORDS.comparing(), title="Comparing policies", in_terminal=True),
        Text(WORDS.limits(), title="What the fit can tell", in_terminal=True),
    ]
    blocks += [
        _districts(districts),
        Text(f"To use a scenario: {example}", title="Next", in_terminal=True),
        *(advice if current else [_EARLIER]),
        account_block(found["data"]),
    ]
    wrote = REGION_WORDS.wrote(region) if region else _fitted(districts, found.get("by_hand", []))
    finding = " ".join([wrote, *([] if until is None else _contest(found))])
    return Page("Scenarios calibrated to field data", finding, blocks)


def _fitted(districts: Found, by_hand: list[str]) -> str:
    if len(districts) > 1:
        return f"Wrote a scenario for each of {len(districts):,} districts."
    ((name, own),) = districts.items()
    subject = "the herd" if name == ONE_SERIES else f"district {name}"
    basis = "As fitted, before what was set by hand" if by_hand else "On its herders' habits"
    return (
        f"{basis}, {subject} settles at a count of {_usual(own)}. Its mean count "
        f"has been {own['mean_count']:,.0f}."
    )


def _usual(own: Found) -> str:
    steady = own["steady_state"]
    if "count_low" not in steady:
        return f"{steady['count']:,.0f}"
    count, low, high = (float(f"{steady[key]:.3g}") for key in ("count", "count_low", "count_high"))
    return f"{count:,.0f} (80% range {low:,.0f} to {high:,.0f})"


def _contest(found: Found) -> list[str]:
    ours, theirs, gain = found["error"], found["error_no_change"], found["gain"]
    said = [
        f"After {found['until']}, the forecast misses the counts by {WORDS.miss(ours)} on average, "
        f'against {WORDS.miss(theirs)} for "no change".'
    ]
    if gain is None:
        said.append("One district's few years cannot tell the two apart.")
    elif gain["low"] <= 0 <= gain["high"]:
        said.append("That difference is within noise.")
    if found.get("coverage") is not None:
        held = round(found["coverage"] * found["forecasts"])
        said.append(f"The 80% range holds {held:,} of {found['forecasts']:,} real counts.")
    return said


def _scores(found: Found) -> Table:
    rows = [
        [
            _MEASURES[measure],
            f"{score['forecasts']:,}",
            f"{score['error']:.3f}",
            f"{score['error_no_change']:.3f}",
            f"{score['coverage']:.0%}" if "coverage" in score else "",
        ]
        for measure, score in (found.get("scores") or {"count": found}).items()
        if score["forecasts"]
    ]
    note = (
        "Errors are mean absolute errors in logs, so 0.1 is about 10%. The harvest's are a share "
        "of the last count."
    )
    if gain := found["gain"]:
        note += (
            f' In counts, the mean district\'s gain over "no change" is {figure(gain["mean"])} '
            f"(95% interval {figure(gain['low'])} to {figure(gain['high'])}, taking districts as "
            "independent, though they share their weather)."
        )
    if "scores" in found:
        note = " ".join([note, *hindsight(found["until"])])
    header = ["Series", "Values", "Error", 'Error of "no change"', "Within the 80% range"]
    return Table(f"Forecasts from {found['until']}", header, rows, note)


def _totals(region: Found) -> Table:
    rows = [
        [
            name.strip("()").capitalize() if at == 0 else f"Range {name}",
            _MEASURES[measure],
            f"{score['error']:.3f}",
            f"{score['error_no_change']:.3f}",
            f"{round(score['coverage'] * score['forecasts'])} of {score['forecasts']}",
        ]
        for at, (name, scores) in enumerate(region["scores"].items())
        for measure, score in scores.items()
        if score["forecasts"]
    ]
    header = ["Total", "Series", "Error", 'Error of "no change"', "Within the 80% range"]
    return Table("Forecasts of the totals", header, rows, REGION_WORDS.totals())


def _districts(districts: Found) -> Table:
    header = ["District", "Mean count", "Settles at", "Slaughter", "Calves killed", "Steepness"]
    rows = [
        [
            name,
            f"{own['mean_count']:,.0f}",
            _usual(own).replace("80% range ", ""),
            ", ".join(f"{rate:.0%}" for rate in own["slaughter_rate"].values()),
            f"{own['predation']['calf']:.0%}",
            figure(own["steepness"]),
        ]
        for name, own in districts.items()
    ]
    if list(districts) == [ONE_SERIES]:
        header, rows = header[1:], [rows[0][1:]]
    note = (
        "Slaughter is of calves, females and males. Steepness is how sharply crowding harms the "
        "animals; the published model has 3."
    )
    return Table("Districts", header, rows, note, in_terminal=len(rows) <= _MOST_IN_TERMINAL)
