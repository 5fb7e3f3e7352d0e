"""Columns from several files, matched by district and year, with covariates lagged."""

from collections.abc import Mapping, Sequence

import pandas as pd

from herders.analysis.tables.account import listing, name_rows
from herders.analysis.tables.cells import ONE_SERIES
from herders.analysis.tables.columns import KEYS, LONGEST_LAG, SLAUGHTER
from herders.analysis.tables.one_file import Part, in_order
from herders.analysis.tables.totals import find_totals
from herders.analysis.tables.where import Condition
from herders.inputs.errors import InputError


def totals_of(parts: Sequence[Part], keep: Sequence[str]) -> set[str]:
    """The folded names of the districts that add up others, by the values of all the files."""
    spelling: dict[str, str] = {}
    tables, given = [], set[str]()
    for part in parts:
        if "year" in part.layout.positions and {*part.districts} != {ONE_SERIES}:
            names = [spelling.setdefault(name.casefold(), name) for name in part.data.district]
            new = [name for name in part.measures if name not in given]
            tables.append(part.data[["year", *new]].assign(district=names))
            given |= {*new}
    totals = find_totals(pd.concat(tables), keep, parts[0].account) if tables else set()
    own = {name.casefold() for name in parts[0].data.district}
    return totals - own if own <= totals else totals


def joined(
    parts: Sequence[Part], lag: Mapping[str, int]
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Part]]:
    """The table, the file's row for each of its values, and the part that gave each column.

    It has the districts of the first part, and each year in which they have a count or a harvest.
    """
    data = parts[0].data[["row", *KEYS]]
    for part in parts[1:]:
        _spell_alike(part, parts[0])
        data = _with_years_of(part, data)
    values: dict[str, pd.Series] = {}
    origins, owners = {}, {}
    for part in parts:
        for name in (name for name in part.layout.columns if name not in KEYS):
            value, origin = _looked_up(part, name, data, lag.get(name, 0))
            if name not in values:
                values[name], origins[name], owners[name] = value, origin, part
                continue
            differs = (values[name] != value) & values[name].notna() & value.notna()
            for at in data.index[differs][:1]:
                raise part.account.error(
                    origin[at],
                    f"{name} is {_shown(value[at])}, but {_shown(values[name][at])} in "
                    f"{owners[name].account.source}; correct or remove one of them",
                )
            values[name] = values[name].where(values[name].notna(), value)
    return data.assign(**values), pd.DataFrame(origins), owners


def _shown(value: float | str) -> str:
    return repr(value) if isinstance(value, str) else f"{value:.12g}"


def _looked_up(
    part: Part, name: str, data: pd.DataFrame, lag: int = 0
) -> tuple[pd.Series, pd.Series]:
    """A part's value for each district and year of `data`, and the row that it stands in."""
    origin = part.origins.get(name, part.data.row)
    if not lag and part.data.district.equals(data.district) and part.data.year.equals(data.year):
        return part.data[name], origin
    given = part.data[_keys(part)].assign(value=part.data[name], origin=origin)
    found = data[list(KEYS)].assign(year=data.year - lag).merge(given, "left", on=_keys(part))
    return found.value, found.origin.fillna(data.row).astype(int)


def kept_rows(data: pd.DataFrame, parts: Sequence[Part], where: Sequence[Condition]) -> pd.Series:
    """The rows of the joined table that meet every condition, in each file that has its column."""
    kept = pd.Series(True, data.index)
    for one in where:
        columns = [_looked_up(part, one.label, data)[0] for part in parts if one.label in part.data]
        if one.column:
            columns = [data[one.column]]
            one.require(data[one.column].dropna())
        cells = pd.concat(columns, axis=1, ignore_index=True)
        if (blank := kept & cells.isna().all(axis=1)).any():
            lost = f"{name_rows(data.row[blank])}, with no {one.heading} for --where to go by"
            parts[0].account.warn(f"Left out {lost}. If they belong, fill it in.")
        kept &= ~blank & (cells.apply(one.holds) | cells.isna()).all(axis=1)
    if not kept.any():
        asked = " and ".join(map(str, where))
        raise InputError(f"--where: there is no row where {asked}; ask for less")
    return kept


def _with_years_of(part: Part, data: pd.DataFrame) -> pd.DataFrame:
    """The keys in `data`, and any further years in which `part` has a count or a harvest."""
    if not (own := _of_a_herd(part)):
        return data
    more = part.data.dropna(subset=own, how="all")[data.columns]
    both = pd.concat([data, more[more.district.isin(data.district)]], ignore_index=True)
    both = both.drop_duplicates(list(KEYS))
    if added := len(both) - len(data):
        part.account.note(f"It adds {added} rows, which keep its row numbers.")
    return in_order(both)


def _of_a_herd(part: Part) -> list[str]:
    return [name for name in part.measures if name in ("count", *SLAUGHTER)]


def _keys(part: Part) -> list[str]:
    """What a part's values vary by. One without districts holds for them all."""
    keys = ["district"] if _of_a_herd(part) or (part.data.district != ONE_SERIES).any() else []
    return [*keys, "year"] if "year" in part.layout.positions else keys


def _spell_alike(part: Part, main: Part) -> None:
    """Spell a part's districts as the main table does."""
    account, first = part.account, main.account.source
    ours, theirs = list(main.data.district.unique()), list(part.data.district.unique())
    in_reach = part.data.year.between(main.data.year.min() - LONGEST_LAG, main.data.year.max() + 1)
    if "year" in _keys(part) and not in_reach.any():
        raise InputError(f"{account.source}: has none of the years of {first}; write them alike")
    if "district" not in _keys(part):
        return
    if ONE_SERIES in (*ours, *theirs) and len(ours) == len(theirs) == 1:
        spelling = {theirs[0]: ours[0]}
    elif [ONE_SERIES] in (ours, theirs):
        unnamed = first if ours == [ONE_SERIES] else account.source
        raise InputError(
            f"{unnamed}: names no district, unlike the other table; say which column does with "
            "--column district=HEADING"
        )
    else:
        folded = {name.casefold(): name for name in ours}
        spelling = {name: folded[name.casefold()] for name in theirs if name.casefold() in folded}
    if not spelling:
        raise InputError(
            f"{account.source}: its districts ({listing(theirs, 3)}) match none in {first} "
            f"({listing(ours, 3)}); spell them alike"
        )
    if strangers := [name for name in theirs if name not in spelling]:
        account.warn(f"Left out {listing(strangers)}, not found in {first}.")
    if lacking := sorted({*ours} - {*spelling.values()}):
        account.warn(f"It has nothing for {listing(lacking)}; check the spelling.")
    part.data = part.data.assign(district=[spelling.get(name, name) for name in part.data.district])
