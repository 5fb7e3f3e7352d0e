"""Which districts of a table can be calibrated, and an account of the rows that are not used."""

from collections.abc import Iterable

import pandas as pd

from herders.analysis.calibration.forecasts import HORIZON
from herders.analysis.calibration.series import LEAST_COUNTS, Series, fittable
from herders.analysis.tables.account import leave_out, listing, name_every_row
from herders.analysis.tables.cells import ONE_SERIES
from herders.analysis.tables.table import FieldTable
from herders.inputs.errors import InputError, suggest

MOST_DISTRICTS, MOST_YEARS = 1_000, 500


def find_district(district: str | int | None, names: Iterable[str], flag: str = "") -> str:
    """The name as the table spells it. It can be left out if there is only one."""
    spelled = {name.casefold(): name for name in names}
    if district is None:
        if len(spelled) > 1:
            raise InputError(f"name the district, one of {listing(spelled.values())}")
        return next(iter(spelled.values()))
    if (name := spelled.get(" ".join(str(district).split()).casefold())) is None:
        hint = suggest(str(district), spelled.values())
        raise InputError(f"{flag or f'--district {district}'}: no such district; {hint}")
    return name


def usable(table: FieldTable, wanted: str | None, until: int | None) -> dict[str, Series]:
    """District → its series up to `until`, for those that can be fitted. `wanted` must be one."""
    data = table.data
    first, final = data.year.min(), data.year.max()
    if data.district.nunique() > MOST_DISTRICTS or final - first > MOST_YEARS:
        raise InputError(
            f"{table.source}: {data.district.nunique():,} districts from {first} to {final} are "
            f"past the limit of {MOST_DISTRICTS:,} districts and {MOST_YEARS} years; split the "
            "table, or correct the years"
        )
    if until is not None and not first + LEAST_COUNTS - 1 <= until < final:
        raise InputError(
            f"--until {until}: needs {LEAST_COUNTS - 1} years before it and one after, and "
            f"{table.source} runs from {first} to {final}; give another year"
        )
    until = final if until is None else until
    series = fittable(data, until)
    if not series or (wanted is not None and wanted not in series):
        who = "no district has" if wanted is None else f"district {wanted!r} does not have"
        who = "the series does not have" if set(data.district) == {ONE_SERIES} else who
        own = data[(data.year <= until) & (data.district == (wanted or data.district))]
        most = max((own["count"] > 0).groupby(own.district).sum(), default=0)
        raise InputError(
            f"{table.source}: {who} {_needs(until)}, but {'only' if wanted else 'at most'} {most}; "
            "add years, or fill in the gaps"
        )
    return series


def unfitted(table: FieldTable, series: dict[str, Series], until: int) -> list[str]:
    """Notes that name each row whose count or calf weight the fit does not explain."""
    short = ~table.data.district.isin(series)
    data = table.data[~short]
    counted = data["count"] > 0
    faults = {
        f"a year after {until}": data.year > until,
        "a count of 0": data["count"] == 0,
        "no count": ~counted,
        "no earlier count": counted.groupby(data.district).cumsum() == 1,
    }
    notes = leave_out(data, faults, "Not fitted as a change in count")[1]
    if "calf_weight" in data:
        weightless = {"a weight of 0": data.calf_weight == 0}
        notes += leave_out(data[data.year <= until], weightless, "No calf_weight used")[1]
    if short.any():
        rows, names = name_every_row(sorted(table.data.row[short])), table.data.district[short]
        notes.append(
            f"Not calibrated ({rows}), for want of {_needs(until)}: {listing(names.unique())}."
        )
    return notes


def unscored(table: FieldTable, reported: Iterable[str], until: int) -> list[str]:
    """A note that names the rows, in the years forecast, whose counts cannot be scored."""
    ahead = table.data[table.data.year.between(until + 1, until + HORIZON)]
    ahead = ahead[ahead.district.isin(list(reported))]
    faults: dict[str, pd.Series] = {"no count, or one of 0": ~(ahead["count"] > 0)}
    return leave_out(ahead, faults, "No forecast scored")[1]


def _needs(until: int) -> str:
    return f"{LEAST_COUNTS} counts above 0 up to {until}"
