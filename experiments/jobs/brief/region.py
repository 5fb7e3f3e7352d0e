"""`brief --region`: the region calibrated, tested on its own past, and told as one place."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from herders.abm.scenario.loading import Changes
from herders.analysis.calibration.forecasts import errors
from herders.analysis.calibration.regions import total_counts
from herders.analysis.calibration.remarks import out_of_depth
from herders.analysis.tables.table import FieldTable
from herders.experiments.jobs.calibrate.assumed import assumed
from herders.experiments.jobs.calibrate.district import CalibratedDistrict, cuts_of, track_record_of
from herders.experiments.jobs.calibrate.region import WHOLE_REGION, CalibratedRegion
from herders.experiments.jobs.calibrate.sentences import say, say_each
from herders.experiments.jobs.calibrate.under import Under
from herders.experiments.progress import Progress
from herders.experiments.reports.wording import Wording

words = Wording("jobs/brief/region.jinja")

_MOST_UNSUITED = 0.25  # of the region's animals, for it to get a verdict
_MOST_CUTS = 3


@dataclass(frozen=True)
class AsOnePlace(CalibratedDistrict):
    """`region` says who is in it, and why the model does not suit some of them."""

    region: dict[str, Any]


def as_one_place(
    table: FieldTable, under: Under, progress: Progress, changes: Changes
) -> AsOnePlace:
    found = CalibratedRegion(table, None, under, changes, progress)
    roll, members = found.roll, found.roll.members
    counts = total_counts([*members.values()])
    cuts = cuts_of(max(members.values(), key=lambda own: own.known("count")))[-_MOST_CUTS:]
    each, whole = [], {}
    for done, cut in enumerate(cuts):
        progress("Testing on the past", done, len(cuts))
        earlier = CalibratedRegion(table, cut, under, changes, trial=True)
        forecasts = earlier.forecasts(cut)
        each.append(errors(forecasts))
        whole[cut] = errors(dict(earlier.totals(forecasts))[WHOLE_REGION])
        progress("Testing on the past", done + 1, len(cuts))
    record, told = track_record_of(whole, bool(found.known.by_hand))

    unsuited = dict(_unsuited(found, each))
    share = sum(members[name].last_count for name in unsuited) / counts.iloc[-1]
    weights = roll.data[roll.data.district.isin(members)].reindex(columns=["year", "calf_weight"])
    past = counts.to_frame("count").join(weights.groupby("year").mean()).reset_index()
    return AsOnePlace(
        WHOLE_REGION,
        found.scenario,
        found.text,
        past,
        roll.year,
        record,
        told,
        [*_assumed(found)],
        say_each({name: found.districts[name].remarks for name in members}),
        table.notes,
        [words.too_unsuited(unsuited, share)] if share > _MOST_UNSUITED else [],
        json.loads(json.dumps(roll.to_json() | {"unsuited": unsuited, "unsuited_share": share})),
    )


def _unsuited(
    found: CalibratedRegion, tests: list[pd.DataFrame]
) -> Iterator[tuple[str, list[str]]]:
    """The members that would get no verdict in a brief of their own, and why."""
    for name in found.roll.members:
        ran = found.model_of(name, found.roll.year).history.columns()
        own = [test[test.district == name] for test in tests if name in test.district.to_numpy()]
        slaughtered = ran["harvest"].mean() / max(ran["count"].mean(), 1)
        if reasons := [*map(say, out_of_depth(found.districts[name].fit, slaughtered, own))]:
            yield name, reasons


def _assumed(found: CalibratedRegion) -> Iterator[tuple[str, str]]:
    """Where districts differ, the largest stands for all."""
    members, region = found.roll.members, found.scenario
    each = {
        name: dict(assumed(found.districts[name], found.knowing[name].changes)) for name in members
    }
    largest = sorted(members, key=lambda name: -members[name].last_count)
    for what in dict.fromkeys(what for name in largest for what in each[name]):
        values = {name: each[name][what] for name in largest if what in each[name]}
        name, value = next(iter(values.items()))
        if what == "Herders":
            yield what, words.herders(sum(own.herder_count for own in region.members.values()))
        else:
            alike = [*values.values()] == [value] * len(members)
            yield what, value if alike else words.for_example(value, name)
    yield "Weather", words.weather(region.weather.shared)
