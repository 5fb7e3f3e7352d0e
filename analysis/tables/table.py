"""The field table: one row a district and year, read from spreadsheets and checked."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from herders.analysis.tables.absent import check_unhunted, note_absent
from herders.analysis.tables.account import listing, name_rows
from herders.analysis.tables.cells import ONE_SERIES, Signs
from herders.analysis.tables.checks import check_harvest, unlikely_units
from herders.analysis.tables.columns import KEYS, MEASURES, SLAUGHTER, Wanted, several
from herders.analysis.tables.joining import joined, kept_rows, totals_of
from herders.analysis.tables.layout import Layout, Unread, check_columns, other_sheets
from herders.analysis.tables.one_file import Part
from herders.analysis.tables.typos import likely_typos
from herders.analysis.tables.where import Condition, Where, conditions
from herders.inputs.errors import InputError, suggest
from herders.inputs.files.numbers import DECIMAL_MARKS

_DASHES = ("nil", "missing")


@dataclass(frozen=True)
class FieldTable:
    """Checked field data, and an account of how it was read.

    `data` is sorted by district and year. It has each row's number in the file as `row`, then
    `district`, `year`, `count` and whichever other columns were found. Gaps are NaN. `headings`
    are the file's, and `columns` maps each column of `data` to the heading that was taken for it.
    A column `range`, if there is one, has each district's winter range as text. `outside` is like
    `data`, for the districts that `where` left out altogether.
    """

    data: pd.DataFrame
    source: str
    notes: list[str]
    warnings: list[str]
    headings: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    outside: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def covariates(self) -> list[str]:
        return [name for name in self._numbers if name not in MEASURES]

    @property
    def digest(self) -> str:
        """A fingerprint of the values, whichever way they were saved. Ranges are not in it."""
        return hashlib.sha256(self._numbers.to_csv().encode()).hexdigest()

    @property
    def _numbers(self) -> pd.DataFrame:
        text = self.data.select_dtypes(exclude="number").columns.drop("district", errors="ignore")
        return self.data.drop(columns=["row", *text])

    def __repr__(self) -> str:
        return f"<FieldTable: {self.notes[0]}>"


FieldSource = Unread | FieldTable


def read_field_table(
    source: Unread,
    *,
    columns: Mapping[str, str] | None = None,
    covariates: Sequence[str] | None = None,
    join: Unread | Sequence[Unread] | None = None,
    where: Where = None,
    lag: Mapping[str, int] | None = None,
    harvest_after_count: bool = False,
    decimal: str | None = None,
    dash: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    keep: str | Sequence[str] | None = None,
    leave_out: str | Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> FieldTable:
    """Read a CSV or TSV file, a workbook or a pandas table of counts and harvests.

    `columns` maps the product's names to the file's headings, to a sum of them or to "none", as in
    ``{"count": "Nt", "harvest": "calves+adults"}``. `covariates` are the further columns to read:
    by default, any of lynx, wolverine, bear, latitude and nao. `join` gives tables with more
    columns, and `lag` the years by which a covariate acts later, as in ``{"nao": 1}``.
    `harvest_after_count` is for files in which each row's harvest follows its count. `where`
    keeps the rows that have a value, or one of several, after any join: ``{"county": "Troms"}``.

    The rest answer the reader's questions. `decimal` ("point" or "comma") settles numbers such as
    1,234, `dash` is "nil" or "missing", and `missing` lists codes for missing. `keep` names
    districts that only look like totals, and `leave_out` any that are not to be read.
    """
    mark = DECIMAL_MARKS.get(decimal or "", decimal)
    if mark not in (None, *DECIMAL_MARKS.values()):
        raise InputError(f"--decimal {decimal}: {suggest(str(decimal), DECIMAL_MARKS)}")
    if dash not in (None, *_DASHES):
        raise InputError(f"--dash {dash}: {suggest(str(dash), _DASHES)}")
    kept, unwanted = ([str(name).casefold() for name in several(x)] for x in (keep, leave_out))
    signs = Signs(
        mark, dash, tuple(map(str, several(missing))), harvest_after_count, kept, unwanted
    )
    asked = conditions(where)
    wanted = Wanted(columns, covariates, lag, [condition.heading for condition in asked])
    layouts = [Layout(source, wanted, encoding, sheet)]
    layouts += [Layout(other, wanted, encoding) for other in several(join)]
    layouts += other_sheets(layouts, wanted)
    check_columns(layouts, wanted)
    asked = [condition.located(layouts) for condition in asked]

    parts = _checked_parts(layouts, signs, asked)
    data, origins, owners = joined(parts, wanted.lags)
    data = data.filter(dict.fromkeys(["row", *wanted.names, "range"])).copy()
    notes = [f"Lagged {name} by {n} year{'s' * (n != 1)}." for name, n in wanted.lags.items()]
    notes += _spell_ranges_alike(data) + _fill_constants(data)
    inside = kept_rows(data, parts, asked)
    notes += _note_gaps(data[inside])
    _warn_of_values(data[inside], parts, origins, owners)
    if harvest_after_count:
        notes.append("Moved each row's harvest to the next year, as it follows the row's count.")
        for column in data.columns.intersection(SLAUGHTER):
            data[column] = year_before(data, column)
    if "harvest" in data:
        rows = origins.harvest.shift(int(harvest_after_count), fill_value=0)
        check_harvest(data.assign(row=rows), year_before(data, "count"), owners["harvest"].account)
    elif "harvest" not in wanted.declined:
        check_unhunted(data, layouts)
    outside = data[~data.district.isin(data.district[inside])].reset_index(drop=True)
    if asked:
        others = f". That leaves out {listing(outside.district.unique())}" if len(outside) else ""
        notes.insert(0, f"Kept the rows in which {' and '.join(map(str, asked))}{others}.")
    return _described(data[inside].reset_index(drop=True), outside, parts, notes)


def guess_columns(source: Unread, **reading: Any) -> tuple[list[str], dict[str, str]]:
    """A table's `headings` and `columns`, even if a needed column is missing or in doubt."""
    saved = reading.get("encoding"), reading.get("sheet")
    try:
        layout = Layout(source, Wanted(reading.get("columns"), reading.get("covariates")), *saved)
    except InputError:
        layout = Layout(source, Wanted(choosy=False), *saved)
    return [text for text in layout.headings if text], layout.columns


def _checked_parts(layouts: list[Layout], signs: Signs, asked: list[Condition]) -> list[Part]:
    parts = [Part(layout, signs, asked) for layout in layouts]
    known = dict.fromkeys(name.casefold() for part in parts for name in part.districts)
    for flag, names in (("--keep", signs.keep), ("--leave-out", signs.leave_out)):
        for name in (name for name in names if name not in known):
            raise InputError(f"{flag} {name}: no such district; {suggest(name, known)}")
    named = [name.casefold() for one in asked if one.column == "district" for name in one.values]
    totals = totals_of(parts, signs.keep + named)
    for part in parts:
        part.check(totals)
    return parts


def _warn_of_values(
    data: pd.DataFrame, parts: list[Part], origins: pd.DataFrame, owners: dict[str, Part]
) -> None:
    """Typing errors are sought in each file, before any lag, and units in the joined table."""
    for part in parts:
        own = part.data[part.data.district.isin([ONE_SERIES, *data.district.unique()])]
        for name in part.measures:
            part.account.warnings += likely_typos(
                own.assign(row=part.origins[name][own.index]), name
            )
    for name, warning in unlikely_units(data, origins):
        owners[name].account.warn(warning)


def year_before(data: pd.DataFrame, column: str) -> pd.Series:
    """Each row's value of `column` one year earlier, or NaN after a gap."""
    district, year = data.district.to_numpy(), data.year.to_numpy()
    follows = (district == np.roll(district, 1)) & (year == np.roll(year, 1) + 1)
    return data[column].shift().where(follows)


def _spell_ranges_alike(data: pd.DataFrame) -> list[str]:
    """Names of ranges that differ only in their capitals are one name, as districts' are."""
    if "range" not in data or data.range.dtype == float:
        return []
    first: dict[str, str] = {}
    names = {name: first.setdefault(name.casefold(), name) for name in data.range.dropna().unique()}
    others = {name: usual for name, usual in names.items() if name != usual}
    data["range"] = data.range.replace(others)
    return [f"Took the range {name!r} to be {usual!r}." for name, usual in others.items()]


def _fill_constants(data: pd.DataFrame) -> list[str]:
    """Repeat an area, a latitude or a range that a district states only in some of its rows."""
    notes = []
    for column in data.columns.intersection(["area_km2", "latitude", "range"]):
        if column == "range" and data.range.dtype == float:  # a covariate of that name
            continue
        districts = data.groupby("district")[column]
        blank = data[column].isna() & (districts.transform("nunique") == 1)
        if blank.any():
            data.loc[blank, column] = districts.transform("first")
            rows = name_rows(data.row[blank])
            notes.append(f"Took {column} from the district's other rows in {rows}.")
    return notes


def _note_gaps(data: pd.DataFrame) -> list[str]:
    resumed = data[data.district.duplicated() & year_before(data, "year").isna()]
    notes = [f"Years are skipped before {name_rows(resumed.row)}."] if len(resumed) else []
    for column in data.columns[3:]:
        if len(blank := data.row[data[column].isna()]):
            notes.append(f"No {column} in {name_rows(blank)}.")
    return notes


def _described(
    data: pd.DataFrame, outside: pd.DataFrame, parts: Sequence[Part], last_notes: list[str]
) -> FieldTable:
    main, districts = parts[0].layout, data.district.nunique()
    notes = [
        f"Read {len(data):,} rows for {districts:,} district{'s' if districts > 1 else ''}, "
        f"{data.year.min()} to {data.year.max()}, from {main.sheet.detected}.",
        *parts[0].notes(),
    ]
    absent, warnings = note_absent(data, [part.layout for part in parts])
    warnings += main.account.warnings
    columns = dict(main.columns)
    for part in parts[1:]:
        source = part.account.source
        notes.append(f"Joined {source}, {part.layout.sheet.detected}. {' '.join(part.notes())}")
        warnings += [f"{source}: {warning}" for warning in part.account.warnings]
        columns |= {name: to for name, to in part.layout.columns.items() if name not in KEYS}
    headings = [*dict.fromkeys(text for part in parts for text in part.layout.headings if text)]
    notes += absent + last_notes
    return FieldTable(data, main.account.source, notes, warnings, headings, columns, outside)
