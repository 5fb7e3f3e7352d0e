"""One district, calibrated and tested on its own past, for jobs that build on it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from herders.abm.scenario.loading import Changes
from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration.forecasts import HORIZON, errors, forecasts_from, scores
from herders.analysis.calibration.remarks import Remark, out_of_depth
from herders.analysis.calibration.series import LEAST_COUNTS, Series, measured
from herders.analysis.tables.table import FieldTable
from herders.experiments.jobs.calibrate.assumed import assumed
from herders.experiments.jobs.calibrate.known import Known
from herders.experiments.jobs.calibrate.scenario_file import scenario_text
from herders.experiments.jobs.calibrate.sentences import hindsight, say, say_each
from herders.experiments.jobs.calibrate.trials import trial
from herders.experiments.jobs.calibrate.under import Under
from herders.experiments.jobs.calibrate.usable import find_district, usable
from herders.experiments.progress import Progress, silent

_MOST_CUTS = 4
_LEAST_FORECASTS = 3  # of a measure, for its score to be worth telling


@dataclass(frozen=True)
class CalibratedDistrict:
    """`track_record` has the `cuts`, the `horizon` and the `scores` of `calibrate --until`."""

    name: str
    scenario: Scenario
    scenario_text: str
    past: pd.DataFrame  # year, count, calf_weight and harvest
    last_year: int  # that has a count
    track_record: dict[str, Any] | None
    track_record_text: str
    assumed: list[tuple[str, str]]  # what, and its value
    cautions: list[str]
    notes: list[str]
    out_of_depth: list[str]  # why no verdict on a policy can be given, if none can


def calibrate_district(
    table: FieldTable,
    district: str | int | None = None,
    under: Under = None,
    progress: Progress = silent,
    changes: Changes = None,
) -> CalibratedDistrict:
    """The scenario that `calibrate` writes for this district, with what is known of its worth."""
    name, known = find_district(district, table.data.district.unique()), Known(under, changes)
    districts = usable(table, name, None)
    cuts = cuts_of(districts[name])
    (found,) = known.calibrate(districts, [name], int(table.data.year.max()), table.source)
    tests = {}
    for done, cut in enumerate(cuts, 1):
        progress("Calibrating", done, len(cuts) + 1)
        for test in forecasts_from(table.data, cut, name, given=known.given):
            tests[cut] = errors(test)
    progress("Calibrating", len(cuts) + 1, len(cuts) + 1)
    record, told = track_record_of(tests, bool(known.by_hand))
    near = trial(found.fitted, HORIZON)
    beyond = out_of_depth(found.fit, near["harvest"] / max(near["count"], 1), [*tests.values()])
    rows = table.data[table.data.district == name]
    return CalibratedDistrict(
        name,
        found.scenario,
        scenario_text(found, known),
        pd.concat([rows.year, measured(rows)], axis=1).reset_index(drop=True),
        found.fit.series.last_year,
        record,
        told,
        [*assumed(found, known.changes)],
        say_each({name: found.remarks}),
        table.notes,
        [*map(say, beyond)],
    )


def cuts_of(series: Series) -> list[int]:
    """Years to forecast from, so far apart that no later year is scored twice."""
    earliest = int(series.counted_years[LEAST_COUNTS - 1])
    cuts = sorted(range(series.last_year - HORIZON, earliest - 1, -HORIZON)[:_MOST_CUTS])
    return cuts or ([earliest] if earliest < series.last_year else [])


def track_record_of(
    tests: dict[int, pd.DataFrame], by_hand: bool
) -> tuple[dict[str, Any] | None, str]:
    """From the errors of the forecasts that were made in each year."""
    scored = scores(pd.concat(tests.values())) if tests else None
    if scored is None or scored["count"]["forecasts"] < _LEAST_FORECASTS:
        return None, say(Remark("no_track_record"))
    record: dict[str, Any] = {"cuts": list(tests), "horizon": HORIZON, "scores": scored}
    told = say(Remark("track_record", **record, least=_LEAST_FORECASTS, by_hand=by_hand))
    return record, " ".join([told, *hindsight(min(tests))])
