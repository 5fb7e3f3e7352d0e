"""`calibrate`: a scenario for each district of a field table, and a test of its forecasts."""

import re
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import CLASSES
from herders.abm.nature.predation import usual_predation
from herders.abm.scenario.loading import Changes
from herders.analysis.calibration.fitting import CHOSEN, DistrictFit
from herders.analysis.calibration.forecasts import HORIZON, errors, forecast, gain, scores
from herders.analysis.calibration.series import measured
from herders.analysis.tables.table import FieldSource
from herders.experiments.building import build_model
from herders.experiments.jobs.calibrate.findings import Calibration
from herders.experiments.jobs.calibrate.known import Calibrated, Known
from herders.experiments.jobs.calibrate.region import RUNS, CalibratedRegion, require_whole
from herders.experiments.jobs.calibrate.scenario_file import scenario_text
from herders.experiments.jobs.calibrate.sentences import say_each
from herders.experiments.jobs.calibrate.under import Under
from herders.experiments.jobs.calibrate.usable import find_district, unfitted, unscored, usable
from herders.experiments.jobs.field_source import account, as_field_table
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, ResultsFolder, claim_whole
from herders.inputs.errors import InputError
from herders.inputs.settings.fingerprint import digest

REGION_FILE = "region.toml"


def calibrate(
    source: FieldSource,
    *,
    district: str | int | None = None,
    until: int | None = None,
    under: Under = None,
    changes: Changes = None,
    region: bool = False,
    out: Destination = None,
    csv: bool = False,
    progress: Progress = silent,
    **reading: Any,
) -> Calibration:
    """Fit the herding model to each district of a file, a pandas table or a `FieldTable`.

    With `district`, only that one is reported, though all still inform the fit. With `until`,
    later years are kept out of the fit, and each scenario is run and scored on the next five.
    `under` names the policies that were in force, and `changes` state by dotted key what else is
    known of each district, so the fit is made given them. With `region`, the districts are run
    together on the winter ranges of a `range` column. Other keywords go to `read_field_table`.
    """
    require_whole(region, district=district)
    known = Known(under, None if region else changes)
    table = as_field_table(source, None, reading)
    wanted = None if district is None else find_district(district, table.data.district.unique())
    series = usable(table, wanted, until)
    year = int(table.data.year.max() if until is None else until)
    whole = CalibratedRegion(table, until, under, changes, progress) if region else None
    if whole:
        known, series, year = whole.known, whole.roll.members, until or whole.roll.year
        table = replace(table, data=table.data[table.data.district.isin(series)])
    names = list(series) if wanted is None else [wanted]
    data = table.data[table.data.district.isin(names) & (table.data.year <= year + HORIZON)]
    if until is not None and not (data["count"][data.year > until] > 0).any():
        raise InputError(
            f"--until {until}: no district that is reported has a count in the next {HORIZON} "
            "years to score a forecast on; give another year"
        )

    if len(names) > 1:  # one district is fitted at once, and a refusal is then all that is shown
        progress("Calibrating", 0, len(names))
    calibrated, fans, past = {}, [], []
    each = known.calibrate(series, names, year, table.source)
    for name, own in zip(
        names, map(whole.districts.__getitem__, names) if whole else each, strict=True
    ):
        calibrated[name], fit, rows = own, own.fit, data[data.district == name]
        start = fit.series.last_year if until is None else until
        model = whole.model_of(name, start) if whole else build_model(own.scenario, worlds=RUNS)
        fans.append(forecast(model, fit.series, start, rows[rows.year > year]))
        past.append(_counts(fit, rows, fans[-1] if until is not None else fans[-1][:0]))
        progress("Calibrating", len(fans), len(names))
    forecasts, counts = pd.concat(fans, ignore_index=True), pd.concat(past, ignore_index=True)
    scored = errors(forecasts)

    asked = {"data": table.digest, "district": wanted, "until": until, "method": asdict(CHOSEN)}
    terms = {key: calibrated[names[0]].scenario.table()[key] for key in ("policy", "economy")}
    if known.changes:
        asked["set"] = {key: str(value) for key, value in known.changes.items()}
    if whole:
        asked["region"] = digest(whole.text)
    with claim_whole(out, "calibrate", asked | {"under": terms}) as folder:
        files = _save_scenarios(
            folder, calibrated, whole.knowing if whole else dict.fromkeys(names, known)
        )
        districts = {
            name: {"scenario": files[name]}
            | _summary(calibrated[name], counted)
            | _count_scores(scored[scored.district == name])
            for name, counted in zip(names, past, strict=True)
        }
        table_rows = [{"district": name} | values for name, values in districts.items()]
        folder.write_table("districts", pd.json_normalize(table_rows, sep="_"))
        folder.write_table("counts", counts)
        folder.write_table("forecasts", forecasts)
        notes = unfitted(table, series, year) + unscored(table, names, year)
        remarks = {name: own.remarks for name, own in calibrated.items()}
        found = _count_scores(scored) | {
            "scores": None if until is None else scores(scored),
            "gain": gain(scored),
            "until": until,
            "under": list(calibrated[names[0]].fitted.policy),
            "by_hand": list(known.by_hand),
            "districts": districts,
            "data": account(table, notes),
            "warnings": [*say_each(remarks), *table.warnings],
        }
        if whole:
            folder.write_text(REGION_FILE, whole.text)
            totals = {name: scores(errors(own)) for name, own in whole.totals(forecasts) if until}
            found["region"] = whole.roll.to_json() | {"scenario": REGION_FILE, "scores": totals}
        folder.write_json("calibration.json", found)
        return publish(Calibration(folder), csv=csv)


def _count_scores(scored: pd.DataFrame) -> dict[str, Any]:
    """The forecast is the model's alone, so the released key for the latter repeats `error`."""
    score = scores(scored)["count"]
    return score | {"error_model_alone": score["error"]}


def _counts(fit: DistrictFit, rows: pd.DataFrame, fans: pd.DataFrame) -> pd.DataFrame:
    """A district's series by year, with each count as the one before predicts it, and forecasts."""
    years, counts = fit.series.counted_years, np.exp(fit.series.log_counts)
    fitted = pd.Series(fit.habits.aim(counts[:-1], np.diff(years))[0], years[1:])
    ahead = fans[fans.measure == "count"].set_index("year")
    every_year = pd.RangeIndex(rows.year.min(), rows.year.max() + 1, name="year")
    table = measured(rows).set_index(rows.year).reindex(every_year)
    table = table.assign(
        fitted=fitted,
        forecast=ahead.forecast,
        model_alone=ahead.forecast,
        no_change=ahead.no_change,
    )
    table.insert(0, "district", fit.series.name)
    columns = ["district", "year", "count", "fitted", "forecast", "model_alone", "no_change"]
    return table.reset_index()[[*columns, "calf_weight", "harvest"]].round(6)


def _save_scenarios(
    folder: ResultsFolder, calibrated: dict[str, Calibrated], known: dict[str, Known]
) -> dict[str, str]:
    """Write each under a name that any file system takes. A lone one is also scenario.toml."""
    files: dict[str, str] = {}
    for district, own in calibrated.items():
        stem = "district-" + re.sub(r"\W+", "-", district.casefold()).strip("-")[:40]
        while f"scenarios/{stem}.toml" in files.values():
            stem += f"-{len(files) + 1}"
        files[district] = f"scenarios/{stem}.toml"
        text = scenario_text(own, known[district])
        folder.write_text(files[district], text)
        if len(calibrated) == 1:
            folder.write_text("scenario.toml", text)
    return files


def _summary(found: Calibrated, counts: pd.DataFrame) -> dict[str, Any]:
    """The central values. The steady state is the usual herd, with the 80% range of its count."""
    scenario, fit = found.scenario, found.fit
    kills = usual_predation(scenario.predators, scenario.in_year(1).policy)
    values, usual = scenario.table(), fit.habits.usual_count
    habits = found.fitted.table()["herders"]["all"]
    low, high = np.quantile(usual[1:], [0.1, 0.9]).tolist()
    fitted = counts.dropna(subset="fitted")
    return {
        "area_km2": scenario.pasture.area_km2,
        "capacity": scenario.pasture.capacity,
        "steepness": scenario.pasture.steepness,
        "predation": {kind: round(share, 9) for kind, share in zip(CLASSES, kills, strict=True)},
        "max_weight": values["biology"]["max_weight"],
        "slaughter_rate": values["herders"].get("all", {}).get("rates", habits["rates"]),
        "steady_state": {
            "density": float(fit.usual.vital.density[0, 0]),
            "count": float(usual[0]),
            "count_low": low,
            "count_high": high,
        },
        "calf_weight": scenario.biology.max_weight.calf * float(fit.usual.vital.condition[0, 0]),
        "herders": scenario.herder_count,
        "last_count": fit.series.last_count,
        "last_year": fit.series.last_year,
        "mean_count": float(fitted["count"].mean()),
        "years_fitted": len(fitted),
        "error_fitted": float(np.abs(np.log(fitted.fitted / fitted["count"])).mean()),
    }
