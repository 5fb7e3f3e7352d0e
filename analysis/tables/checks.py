"""Values that no herd can have, each refused with its row."""

from collections.abc import Callable, Iterator

import pandas as pd

from herders.analysis.tables.account import Account
from herders.analysis.tables.cells import ONE_SERIES, name_rows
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


def check_values(data: pd.DataFrame, account: Account) -> None:
    odd_year = (data.year % 1 != 0) | ~data.year.between(0, 9999)
    _refuse(data, odd_year, account, "year", "which is no year; write one such as 2008, or a date")
    for column in data.columns[3:]:
        _refuse(data, data[column].abs() > _LARGEST, account, column, "far too large; correct it")
        if column == "area_km2":
            _refuse(data, data[column] <= 0, account, column, "but must be above 0; correct it")
        elif column in NEVER_NEGATIVE:
            fix = "but cannot be negative; correct it, or name it with --missing if it is a code"
            _refuse(data, data[column] < 0, account, column, fix)


def check_years(data: pd.DataFrame, account: Account, other_fix: Callable[[int, int], str]) -> None:
    """`data` is sorted by district and year. `other_fix` advises on two rows of one year."""
    repeated = data[data.duplicated(["district", "year"])]
    if len(repeated):
        index = repeated.row.idxmin()
        second, first = data.loc[index], data.loc[index - 1]
        where = "" if second.district == ONE_SERIES else f" for district {second.district!r}"
        fix = other_fix(first.row, second.row)
        raise account.error(
            second.row,
            f"year {second.year}{where} is already in row {first.row}; keep one of the two{fix}",
        )


def unlikely_units(data: pd.DataFrame, origins: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Each column with values that cannot well be in its unit, and a warning."""
    doubts = {}
    for name in data.columns.intersection(ANIMALS):
        small = data[name].groupby(data.district).transform("max") < (
            1000 if name == "count" else 100
        )
        fix = "If it is in thousands, add (1000) to the heading. If it is a share, give animals"
        doubts[name] = small & (data[name] % 1 > 0), f"no whole number of animals. {fix}"
    if "calf_weight" in data:
        odd = (data.calf_weight > 0) & ~data.calf_weight.between(*_CALF_KG)
        fix = "If it has another unit, say so in the heading, as in 'calf weight (g)'"
        doubts["calf_weight"] = odd, f"no calf's weight in kg. {fix}"
    if "area_km2" in data:
        fullest = (data["count"] / data.area_km2).groupby(data.district).transform("max")
        usual = (data["count"] / data.area_km2).groupby(data.district).transform("median")
        odd = (
            data.area_km2.notna() & (usual > 0) & ((fullest < _PER_KM2[0]) | (usual > _PER_KM2[1]))
        )
        fix = "If it has another unit, say so in the heading, as in 'area (ha)'"
        doubts["area_km2"] = odd, f"an unlikely number of km² for a herd of that size. {fix}"
    for name, (odd, why) in doubts.items():
        if odd.any() and len(
            rows := data.index[odd].difference(far_from_neighbours(data, name).index)
        ):
            first, where = data[name][rows[0]], name_rows(origins[name][rows])
            yield name, f"Check the unit of {name} in {where}: {first:,.12g} is {why}."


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
