"""Values that no herd can have, each refused with its row."""

from collections.abc import Iterator

import pandas as pd

from herders.analysis.tables.account import Account, name_rows
from herders.analysis.tables.columns import NEVER_NEGATIVE
from herders.analysis.tables.typos import far_from_neighbours
from herders.analysis.tables.units import ANIMALS

# Even if every animal counted were a female with a calf, the herd would only double.
MOST_HARVEST_PER_ANIMAL = 2

_LARGEST = 1e12
_CALF_KG = (3, 150)  # from a roe deer's carcass to a large moose calf's
_PER_KM2 = (0.1, 200)  # Norway's districts have from 0.3 to 31 at their fullest


def _refuse(
    data: pd.DataFrame, wrong: pd.Series, account: Account, column: str, problem: str
) -> None:
    """Name the first row that is wrong, and any others like it."""
    if wrong.any():
        rows = data[wrong].sort_values("row")
        others = f" (also in {name_rows(rows.row.iloc[1:])})" if len(rows) > 1 else ""
        value = f"{rows[column].iloc[0]:.12g}"
        raise account.error(int(rows.row.iloc[0]), f"{column} is {value}{others}, {problem}")


def check_values(data: pd.DataFrame, measures: list[str], account: Account) -> None:
    odd_year = (data.year % 1 != 0) | ~data.year.between(0, 9999)
    _refuse(data, odd_year, account, "year", "which is no year; write one such as 2008, or a date")
    for column in measures:
        _refuse(data, data[column].abs() > _LARGEST, account, column, "far too large; correct it")
        if column == "area_km2":
            _refuse(data, data[column] <= 0, account, column, "but must be above 0; correct it")
        elif column in NEVER_NEGATIVE:
            fix = "but cannot be negative; correct it, or name it with --missing if it is a code"
            _refuse(data, data[column] < 0, account, column, fix)


def unlikely_units(data: pd.DataFrame, origins: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Each column with values that cannot well be in its unit, and a warning."""
    for name in data.columns.intersection([*ANIMALS, "calf_weight", "area_km2"]):
        values, example = data[name], "count (1000)"
        if name == "calf_weight":
            odd = (values > 0) & ~values.between(*_CALF_KG)
            what, example = "no calf's weight in kg", "calf weight (g)"
        elif name == "area_km2":
            density = (data["count"] / values).groupby(data.district).transform
            odd = density("max").between(0, _PER_KM2[0], "neither") | (
                density("median") > _PER_KM2[1]
            )
            what, example = "an unlikely number of km² for a herd of that size", "area (ha)"
        else:
            odd, what = values % 1 > 0, "no whole number of animals"
            odd &= odd.any() and values.groupby(data.district).transform("max") < (
                1000 if name == "count" else 100
            )
        if not (odd := odd & values.notna()).any():
            continue
        if len(rows := data.index[odd].difference(far_from_neighbours(data, name).index)):
            said = f"{name} in {name_rows(origins[name][rows])}: {values[rows[0]]:,.12g} is {what}"
            fix = f"If it has another unit, say so in the heading, as in '{example}'"
            yield name, f"Check the unit of {said}. {fix}."


def check_harvest(data: pd.DataFrame, herd: pd.Series, account: Account) -> None:
    """`herd` is the count before each harvest, and `data.row` is where the harvest stands."""
    if "calf_harvest" in data:
        problem = "more than the harvest, which includes the calves; correct one of them"
        _refuse(data, data.calf_harvest > data.harvest, account, "calf_harvest", problem)
    # A herd counted as 0 is a herd founded since, or one not counted; no model uses that year.
    too_many = (herd > 0) & (data.harvest > MOST_HARVEST_PER_ANIMAL * herd)
    if too_many.any():
        problem = (
            f"more than the {herd[data.row[too_many].idxmin()]:.12g} animals counted before it "
            "could supply, with a calf each; correct the harvest or that count"
        )
        _refuse(data, too_many, account, "harvest", problem)
