"""The rows of a field table that each model explains, also where herds are not counted yearly.

Where a count is missing, `count` stays NaN and `herd` is a guess: a straight line between the
district's counts. The harvest model takes that guess. The population model only starts from it.
"""

import numpy as np
import pandas as pd

from herders.analysis.tables.account import leave_out
from herders.analysis.tables.table import year_before

_YEARS_HELD = 2  # before a district's first count and after its last, as if counted every third
_LONGEST_BRIDGE = 10  # years between two rows; a longer leap may be a mistyped year


def usable_rows(
    model: str, data: pd.DataFrame, covariates: list[str], *, yearly: bool
) -> tuple[pd.DataFrame, list[str]]:
    """The rows with all that the model needs, and notes on the others.

    Yearly rows also have the `previous` year's herd, and whether that was `counted`.
    """
    notes: list[str] = []
    if "harvest" not in data:
        data, notes = _with_absent_years(data.assign(harvest=0.0), covariates)
    needed = ["harvest", *data.columns.intersection(["area_km2"]), *covariates]
    rows = data[["row", "district", "year", "count", *needed]].assign(herd=_guessed_herds(data))
    faults = {}
    if yearly:
        before = year_before(rows, "count")
        rows = rows.assign(previous=year_before(rows, "herd"), counted=before.notna())
        faults = {
            "a count of 0": rows["count"] == 0,
            "a count of 0 the year before": before == 0,
            "no count the year before": ~(rows.previous > 0),
        }
    else:
        faults["no count near that year"] = rows.herd.isna()
    faults |= {f"no {column}": rows[column].isna() for column in needed}
    sound = ~np.logical_or.reduce([*faults.values()])
    if model == "population":
        faults |= _loose_ends(rows[sound].reindex(rows.index))
    else:
        taken = rows.harvest.where(sound)
        taken = taken if yearly else taken.groupby(rows.district).transform("sum")
        faults["nothing harvested"] = taken == 0
    rows, left_out = leave_out(rows, faults)
    return rows.reset_index(drop=True), [*notes, *left_out, *_uncounted(model, rows)]


def _guessed_herds(data: pd.DataFrame) -> pd.Series:
    herds = data["count"].astype(float)
    gappy = data[herds.isna().groupby(data.district).transform("any")]
    for _, own in gappy.groupby("district"):
        if len(known := own[own["count"] > 0]):
            first, last = known.year.min() - _YEARS_HELD, known.year.max() + _YEARS_HELD
            missing = own.year[own["count"].isna() & own.year.between(first, last)]
            herds[missing.index] = np.interp(missing, known.year, known["count"])
    return herds


def _loose_ends(steps: pd.DataFrame) -> dict[str, pd.Series]:
    """Steps tell of growth only where they lead, unbroken, from one count to another."""
    series = year_before(steps, "year").isna().cumsum()
    started = steps.counted.eq(True).groupby(series).cummax()
    ended = steps["count"].notna()[::-1].groupby(series).cummax()
    return {"no unbroken years since a count": ~started, "no unbroken years up to a count": ~ended}


def _with_absent_years(data: pd.DataFrame, covariates: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """An unhunted herd needs no row for a year between two counts: it copies the later one."""
    counted = data["count"] > 0
    complete = data[[*data.columns.intersection(["area_km2"]), *covariates]].notna().all(axis=1)
    leap = data.groupby("district").year.diff()
    bridged = (
        leap.between(2, _LONGEST_BRIDGE) & complete & counted & counted.shift(fill_value=False)
    )
    if not bridged.any():
        return data, []
    filled = data.loc[data.index.repeat(leap.where(bridged, 1).astype(int))]
    earlier = filled.groupby(level=0).cumcount(ascending=False).to_numpy()
    filled = filled.assign(year=filled.year - earlier, count=filled["count"].where(earlier == 0))
    note = "A year with no row takes its covariates from the next count's row."
    return filled.reset_index(drop=True), [note] if covariates else []


def _uncounted(model: str, rows: pd.DataFrame) -> list[str]:
    guessed = ~rows.counted if "counted" in rows else rows["count"].isna()
    if not guessed.any():
        return []
    how = (
        "estimated with the model"
        if model == "population"
        else "taken on a straight line between the district's counts, or as the nearest count"
    )
    return [f"Where the herd was not counted ({guessed.sum():,} of the years used), it is {how}."]
