"""Values so far from those of the years around them that they may be mistyped."""

import numpy as np
import pandas as pd

from herders.analysis.tables.account import name_rows

FACTOR = 5  # a slipped digit still shows where the true value is half or twice its neighbours

_MEASURED = ("calf_weight", "area_km2")
_LEAST_GAP = 10  # in what is counted, where a step from 1 to 6 is common
_MOST_QUOTED = 3
_CHECK = "for typing errors, as it is"
_WORDS = {
    "count": "the count",
    "harvest": "the number slaughtered",
    "calf_harvest": "the number of calves slaughtered",
    "male_harvest": "the number of males slaughtered",
    "calf_weight": "the calf weight",
    "area_km2": "the area",
    **{kind: f"the {kind} count" for kind in ("lynx", "wolverine", "eagle")},
}


def likely_typos(data: pd.DataFrame, column: str) -> list[str]:
    """A warning if a column has such values. `data` is sorted by district and year."""
    # A ratio says nothing of an index such as the NAO.
    if data[column].min() < 0 or not len(odd := far_from_neighbours(data, column)):
        return []
    quoted = [
        f"row {one.row} has {one.value:.12g} beside {one.one:.12g} and {one.other:.12g}"
        for one in odd.head(_MOST_QUOTED).itertuples()
    ]
    if len(odd) > _MOST_QUOTED:
        quoted.append(f"also {name_rows(odd.row.iloc[_MOST_QUOTED:])}")
    said = f"Check {column} {_CHECK} {FACTOR} or more times above or below the nearest years"
    return [f"{said}: {'; '.join(quoted)}. Nothing was corrected."]


def is_typo_warning(text: str) -> bool:
    return _CHECK in text


def typos_in_words(data: pd.DataFrame) -> list[str]:
    """`likely_typos` among one district's values that a calibration uses, told by year."""
    told = []
    for column in data.columns.intersection(list(_WORDS)):
        odd = far_from_neighbours(data, column)
        quoted = [
            f"{one.value:,.12g} in {data.year[one.Index]}, beside {one.one:,.12g} and "
            f"{one.other:,.12g}"
            for one in odd.head(_MOST_QUOTED).itertuples()
        ]
        if rest := sorted(data.year[odd.index[_MOST_QUOTED:]]):
            quoted.append(f"also in {', '.join(map(str, rest))}")
        if quoted:
            told.append(f"{_WORDS[column]} ({'; '.join(quoted)})")
    lead = "Far from the nearest years and perhaps mistyped, but not corrected"
    return [f"{lead}: {'; '.join(told)}."] if told else []


def far_from_neighbours(data: pd.DataFrame, column: str) -> pd.DataFrame:
    """The `row`, its `value` and its neighbours `one` and `other`, with the furthest first.

    A series' first and last values are set against the two nearest. Zeros are passed over, as a
    year without slaughter or predators is usual, but a count of 0 is itself checked.
    """
    rows = data[data[column] >= 0 if column == "count" else data[column] > 0]
    value, district, at = (
        rows[column].to_numpy(float),
        rows.district.to_numpy(),
        np.arange(len(rows)),
    )

    def neighbour(step: int) -> np.ndarray:
        to = np.clip(at + step, 0, len(at) - 1)
        return np.where((to == at + step) & (district[to] == district), value[to], np.nan)

    one, other = (
        np.where(np.isnan(neighbour(n)), neighbour(-2 * n), neighbour(n)) for n in (-1, 1)
    )
    low, high = np.minimum(one, other), np.maximum(one, other)
    with np.errstate(divide="ignore", invalid="ignore"):
        times = np.maximum(value / high, low / value)
    gap = np.maximum(value - high, low - value)
    odd = (times >= FACTOR) & (high > 0) & (gap >= (0 if column in _MEASURED else _LEAST_GAP))
    found = {"row": rows.row.to_numpy(), "value": value, "one": one, "other": other}
    return pd.DataFrame(found, rows.index).iloc[
        at[odd][np.lexsort((found["row"][odd], -times[odd]))]
    ]
