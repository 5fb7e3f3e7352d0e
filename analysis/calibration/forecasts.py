"""A scenario's next years in the real engine, and their score against what then happened."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.model import PastureModel
from herders.abm.scenario.worlds import Worlds
from herders.analysis.calibration.districts import district_scenario
from herders.analysis.calibration.fitting import CHOSEN, DistrictFit, Method, fit_districts
from herders.analysis.calibration.given import Given
from herders.analysis.calibration.series import MEASURES, Series, fittable, measured
from herders.analysis.differences import mean_interval

HORIZON = 5  # years forecast
FAN = (0.1, 0.9)


def model_of(fit: DistrictFit) -> PastureModel:
    """The fitted scenario's own replicates."""
    scenario = district_scenario(fit)
    return PastureModel(Worlds([scenario], range(scenario.replicates)))


def forecast(model: PastureModel, series: Series, until: int, rows: pd.DataFrame) -> pd.DataFrame:
    """A row for each measure and each of the `HORIZON` years after `until`.

    `forecast` is the median of the model's worlds, and `low` to `high` holds 80% of them.
    `no_change` is the series' last value. The district's `rows` give only `observed`.
    """
    years = np.arange(until + 1, until + HORIZON + 1)
    while model.year < years[-1] - series.last_year:
        model.step()
    columns = model.history.columns()
    observed = measured(rows).set_index(rows.year).reindex(years)
    parts = []
    for measure in MEASURES:
        past = getattr(series, measure)
        low, middle, high = np.quantile(columns[measure][-HORIZON:], [FAN[0], 0.5, FAN[1]], axis=1)
        part: dict[str, Any] = {"district": series.name, "measure": measure, "year": years}
        part |= {"observed": observed[measure].to_numpy(), "forecast": middle}
        part |= {"low": low, "high": high, "last_count": series.last_count}
        parts.append(pd.DataFrame(part | {"no_change": [np.nan, *past[np.isfinite(past)]][-1]}))
    return pd.concat(parts, ignore_index=True)


def forecasts_from(
    data: pd.DataFrame,
    until: int,
    district: str | None = None,
    method: Method = CHOSEN,
    given: Given | None = None,
) -> Iterator[pd.DataFrame]:
    """Calibrate on the years up to `until`, and `forecast` each district that has later ones."""
    series = fittable(data, until)
    later = data[data.year.between(until + 1, until + HORIZON)]
    wanted = [
        name for name in later.district.unique() if name in series and district in (None, name)
    ]
    for name, fit in (fit_districts(series, wanted, method, given) if wanted else {}).items():
        yield forecast(model_of(fit), fit.series, until, later[later.district == name])


def errors(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The rows that can be scored, with `error`, `error_no_change` and whether the fan `held`.

    Errors are absolute: in logs for counts and weights, and for harvests, which can be 0, as a
    share of the last count.
    """
    rows = forecasts.dropna(subset=["observed", "no_change"])

    def error(guess: pd.Series) -> pd.Series:
        in_logs = np.log(guess.clip(lower=0.5) / rows.observed.clip(lower=0.5))
        return in_logs.mask(
            rows.measure == "harvest", (guess - rows.observed) / rows.last_count
        ).abs()

    held = rows.observed.between(rows.low, rows.high)
    return rows.assign(error=error(rows.forecast), error_no_change=error(rows.no_change), held=held)


def scores(scored: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """Measure → the means of its `errors`, or None where it has none."""
    means = {"error": "error", "error_no_change": "error_no_change", "coverage": "held"}
    found = {}
    for measure in MEASURES:
        rows = scored[scored.measure == measure]
        found[measure] = {
            key: float(rows[column].mean()) if len(rows) else None for key, column in means.items()
        } | {"forecasts": len(rows)}
    return found


def gain(scored: pd.DataFrame) -> dict[str, float] | None:
    """The mean district's gain over "no change" in counts, with a 95% interval."""
    rows = scored[scored.measure == "count"]
    gains = (rows.error_no_change - rows.error).groupby(rows.district).mean()
    if len(gains) < 2:
        return None
    return dict(zip(("mean", "low", "high"), mean_interval(gains), strict=True))
