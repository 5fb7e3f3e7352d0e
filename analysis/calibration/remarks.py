"""What a reader must know of a fit, as data: where it is thin, and where it is out of its depth.

The bounds are assumed. They are set so that ordinary Norwegian districts stay within them.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from herders.analysis.calibration import priors
from herders.analysis.calibration.districts import herding_units
from herders.analysis.calibration.fitting import DistrictFit
from herders.analysis.calibration.forecasts import HORIZON, scores
from herders.analysis.calibration.series import LEAST_COUNTS, Series
from herders.analysis.differences import mean_interval
from herders.inputs.settings.keys import lies_in

FEW_YEARS = 10
_STALE_YEARS = 3
_SMALL_HARVEST = 0.1  # of the spring herd
_LATELY = 20  # years, whose counts the usual herd should lie among
_BEYOND = 1.1  # give or take this factor

_BARELY_SLAUGHTERED = 0.05  # of the spring herd
_FAR_OFF = 2  # the factor by which the model's slaughter may miss the latest records
_SHORT_OF_REACH = 0.75  # the share of them that will do, from a herd that yields all that it can
_CALF_WEIGHTS = (10, 32)  # kg of carcass
_TREND, _STEADY = 2.5, 0.8  # a trend by this factor, that explains this share of the variance
_FAR_FROM_USUAL = 3  # the factor between the last count and the usual herd
_FAR_WORSE, _LEAST_WORSE = 2.5, 0.03  # an error so many times that of "no change", and so much more


class Remark(dict[str, Any]):
    """The figures that go with one `kind` of remark."""

    def __init__(self, kind: str, **figures: Any) -> None:
        super().__init__(figures, kind=kind)


def thin_data(fit: DistrictFit, final_year: int, stated: list[str]) -> Iterator[Remark]:
    """What the table lacks, unless it is among the keys that were `stated`."""

    def assumed(key: str) -> bool:
        return not lies_in(key, *stated)

    series = fit.series
    if series.stated_area is None:
        yield Remark("no_area")
    if not series.hunted:
        yield Remark("unhunted")
    elif not series.known("harvest"):
        yield Remark("blank_harvest", rate=priors.HARVEST_RATE)
    elif np.nanmean(series.harvest) < _SMALL_HARVEST * np.nanmean(series.count):
        yield Remark("small_harvest", rate=_SMALL_HARVEST)
    if not series.known("calf_weight"):
        weight = priors.CALF_WEIGHT if assumed("biology.max_weight.calf") else None
        yield Remark("no_weights", weight=weight, crowding=assumed("pasture.steepness"))
    if series.hunted and not series.known("calf_harvest") and assumed("herders.all.rates.calf"):
        yield Remark("no_calves", share=priors.CALF_SHARE)
    if series.known("count") < FEW_YEARS:
        yield Remark("few_counts", least=FEW_YEARS)
    if final_year - series.last_year >= _STALE_YEARS:
        yield Remark("stale", years=_STALE_YEARS, final_year=final_year)
    if series.hunted and fit.harvest_out_of_reach:
        yield Remark("large_harvest")
    if herding_units(series) > priors.HERDERS[1] and assumed("herders.all.count"):
        yield Remark("few_herders", most=priors.HERDERS[1], usual=priors.ANIMALS_PER_HERDER)
    recent = max((series.counted_years > series.last_year - _LATELY).sum(), LEAST_COUNTS)
    counts, usual = np.exp(series.log_counts[-recent:]), fit.habits.usual_count[0]
    nearest = float(np.clip(usual, counts.min(), counts.max()))
    if abs(np.log(usual / nearest)) > np.log(_BEYOND):
        since = series.counted_years[-recent:][0]
        yield Remark("far_from_counts", usual=usual, nearest=nearest, since=since)


def out_of_depth(fit: DistrictFit, modelled: float, tests: list[pd.DataFrame]) -> Iterator[Remark]:
    """Why the model cannot judge a policy here.

    `modelled` is the share of the herd that its herders slaughter in their first years, and
    `tests` has the `errors` of each forecast that was made of the district's past.
    """
    series = fit.series
    if len(years := series.years[np.isfinite(series.harvest)][-HORIZON:]):
        rate = series.harvest[np.isin(series.years, years)].sum() / series.herd_before(years).sum()
        short = _SHORT_OF_REACH if fit.harvest_out_of_reach else 1 / _FAR_OFF
        if rate < _BARELY_SLAUGHTERED:
            yield Remark("barely_slaughtered", rate=rate)
        elif not short < modelled / rate < _FAR_OFF:
            kind = "harvest_overstated" if modelled > rate else "harvest_out_of_reach"
            yield Remark(kind, rate=rate, modelled=modelled)
    if series.known("calf_weight"):
        (low, high), weight = _CALF_WEIGHTS, np.nanmedian(series.calf_weight)
        if not low <= weight <= high:
            yield Remark("odd_weights", weight=weight, low=low, high=high)
    yield from _no_usual_herd(series, fit.habits.usual_count[0])
    if len(tests) > 1:  # the years of one forecast share their luck
        yield from _far_worse(pd.concat(tests))


def _no_usual_herd(series: Series, usual: float) -> Iterator[Remark]:
    years, counts = series.counted_years, series.log_counts
    slope, _ = line = np.polyfit(years - years[0], counts, 1)
    factor = np.exp(slope * np.ptp(years))
    unexplained = np.var(counts - np.polyval(line, years - years[0]))
    steady = len(years) >= FEW_YEARS and unexplained < (1 - _STEADY) * np.var(counts)
    if steady and not 1 / _TREND < factor < _TREND:
        first, last = np.exp(counts[[0, -1]])
        yield Remark("one_way", factor=factor, first=first, last=last, years=np.ptp(years))
    elif not 1 / _FAR_FROM_USUAL < series.last_count / usual < _FAR_FROM_USUAL:
        yield Remark("no_usual_herd", last=series.last_count, usual=usual)


def _far_worse(scored: pd.DataFrame) -> Iterator[Remark]:
    for measure, score in scores(scored).items():
        rows = scored[scored.measure == measure]
        worse_by, at_least, _ = mean_interval(rows.error - rows.error_no_change)
        clear = at_least > 0 and worse_by > _LEAST_WORSE
        if clear and score["error"] > _FAR_WORSE * score["error_no_change"]:
            yield Remark("worse_than_no_change", measure=measure, score=score)
