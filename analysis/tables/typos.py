"""Values so far from those of the years around them that they may be mistyped."""

import numpy as np
import pandas as pd

from herders.analysis.tables.cells import name_rows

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


def likely_typos(data: pd.DataFrame) -> list[str]:
    """A warning for each column that has such values. `data` is sorted by district and year."""
    warnings = []
    for column in data.columns.drop(["row", "district", "year"]):
        if (data[column] < 0).any():  # a ratio says nothing of an index such as the NAO
            continue
        if len(odd := far_from_neighbours(data, column)):
            quoted = "; ".join(
                f"row {one.row} has {one.value:.12g} beside {one.one:.12g} and {one.other:.12g}"
                for one in odd.head(_MOST_QUOTED).itertuples()
            )
            rest = sorted(odd.row.iloc[_MOST_QUOTED:])
            warnings.append(
                f"Check {column} {_CHECK} {FACTOR} or more times above or below "
                f"the nearest years: {quoted}{f'; also {name_rows(rest)}' if rest else ''}. "
                "Nothing was corrected."
            )
    return warnings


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
    value = rows[column]
    series = value.groupby(rows.district, sort=False)
    one, other = series.shift(1).fillna(series.shift(-2)), series.shift(-1).fillna(series.shift(2))
    low, high = np.minimum(one, other), np.maximum(one, other)
    times = np.maximum(value / high, low / value)
    gap = np.maximum(value - high, low - value)
    odd = (times >= FACTOR) & (high > 0) & (gap >= (0 if column in _MEASURED else _LEAST_GAP))
    found = pd.DataFrame({"row": rows.row, "value": value, "one": one, "other": other})
    return found.assign(times=times)[odd].sort_values(["times", "row"], ascending=[False, True])
