"""Columns from several files, matched by district and year, with covariates lagged."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from herders.analysis.tables.cells import ONE_SERIES, listing, name_rows
from herders.analysis.tables.columns import KEYS, LONGEST_LAG, SLAUGHTER
from herders.analysis.tables.one_file import Part, checked, in_order
from herders.analysis.tables.totals import find_totals
from herders.analysis.tables.where import Condition
from herders.analysis.tables.words import plain
from herders.inputs.errors import InputError


def without_totals(parts: Sequence[Part], keep: Sequence[str]) -> list[Part]:
    """The parts checked, and with districts spelled alike. One verdict on totals holds for all."""
    spelling: dict[str, str] = {}
    tables, given = [], set[str]()
    for part in parts:
        if "district" in _keys(part) and {*part.data.district} != {ONE_SERIES}:
            names = [spelling.setdefault(name.casefold(), name) for name in part.data.district]
            new = [name for name in part.measures if name not in given]
            tables.append(part.data[["year", *new]].assign(district=names))
            given |= {*new}
    totals = set[str]()
    if tables:
        totals = find_totals(pd.concat(tables, ignore_index=True), keep, parts[0].layout.account)
    folded = {name.casefold() for name in totals}
    if (own := {name.casefold() for name in parts[0].data.district}) <= folded:
        folded -= own
    main, *others = (
        checked(part, {name for name in part.districts if name.casefold() in folded})
        for part in parts
    )
    return [main, *(_matched(part, main) for part in others)]


def joined(
    parts: Sequence[Part], lag: Mapping[str, int]
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Part]]:
    """The table, the file's row for each of its values, and the part that gave each column.

    It has the districts of the first part, and each year in which they have a count or a harvest.
    """
    data = parts[0].data[["row", *KEYS]]
    for part in parts[1:]:
        data = _with_years_of(part, data)
    values: dict[str, pd.Series] = {}
    origins, owners = {}, {}
    for part in parts:
        for name in (*part.measures, *{"range"}.intersection(part.layout.labels)):
            value, origin = _looked_up(part, name, data, lag.get(name, 0))
            if name not in values:
                values[name], origins[name], owners[name] = value, origin, part
                continue
            for at in data.index[(values[name] != value) & values[name].notna() & value.notna()][
                :1
            ]:
                raise part.layout.account.error(
                    origin[at],
                    f"{name} is {_shown(value[at])}, but {_shown(values[name][at])} in "
                    f"{owners[name].layout.account.source}; correct or remove one of them",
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
    given = part.data[_keys(part)].assign(value=part.data[name], origin=origin)
    found = data[list(KEYS)].assign(year=data.year - lag).merge(given, "left", on=_keys(part))
    return found.value, found.origin.fillna(data.row).astype(int)


def kept_rows(data: pd.DataFrame, parts: Sequence[Part], where: Sequence[Condition]) -> pd.Series:
    """The rows of the joined table that meet every condition, in each file that has its column."""
    ours = {plain(to): name for part in parts for name, to in part.layout.columns.items()}
    kept = pd.Series(True, data.index)
    for condition in where:
        sources = [part for part in parts if condition.label in part.data]
        columns = [_looked_up(part, condition.label, data)[0] for part in sources]
        if not columns:
            columns = [data[ours.get(plain(condition.heading), plain(condition.heading))]]
            condition.require(columns[0].dropna())
        cells = pd.concat(columns, axis=1, ignore_index=True)
        if (blank := kept & cells.isna().all(axis=1)).any():
            parts[0].layout.account.warnings.append(
                f"Left out {name_rows(data.row[blank])}, with no {condition.heading} for --where "
                "to go by. If they belong, fill it in."
            )
        kept &= ~blank & (cells.apply(condition.holds) | cells.isna()).all(axis=1)
    if not kept.any():
        raise InputError(
            f"--where: there is no row where {' and '.join(map(str, where))}; ask for less"
        )
    return kept


def _with_years_of(part: Part, data: pd.DataFrame) -> pd.DataFrame:
    """The keys in `data`, and any further years in which `part` has a count or a harvest."""
    if not (own := _of_a_herd(part)):
        return data
    more = part.data.dropna(subset=own, how="all")[data.columns]
    both = pd.concat([data, more[more.district.isin(data.district)]], ignore_index=True)
    both = both.drop_duplicates(list(KEYS))
    if added := len(both) - len(data):
        part.layout.account.notes.append(f"It adds {added} rows, which keep its row numbers.")
    return in_order(both)


def _of_a_herd(part: Part) -> list[str]:
    return [name for name in part.measures if name in ("count", *SLAUGHTER)]


def _keys(part: Part) -> list[str]:
    """What a part's values vary by. One without districts holds for them all."""
    keys = ["district"] if _of_a_herd(part) or (part.data.district != ONE_SERIES).any() else []
    return [*keys, "year"] if "year" in part.layout.positions else keys


def _matched(part: Part, main: Part) -> Part:
    """The part with its districts spelled as in the main table."""
    account, first = part.layout.account, main.layout.account.source
    ours, theirs = list(main.data.district.unique()), list(part.data.district.unique())
    in_reach = part.data.year.between(main.data.year.min() - LONGEST_LAG, main.data.year.max() + 1)
    if "year" in _keys(part) and not in_reach.any():
        raise InputError(f"{account.source}: has none of the years of {first}; write them alike")
    if "district" not in _keys(part):
        return part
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
        account.warnings.append(f"Left out {listing(strangers)}, not found in {first}.")
    if lacking := sorted({*ours} - {*spelling.values()}):
        account.warnings.append(f"It has nothing for {listing(lacking)}; check the spelling.")
    names = part.data.district.map(lambda name: spelling.get(name, name))
    return replace(part, data=part.data.assign(district=names))
