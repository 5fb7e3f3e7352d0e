"""The field table: one row a district and year, read from spreadsheets and checked."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from herders.analysis.tables.absent import check_unhunted, note_absent
from herders.analysis.tables.cells import ONE_SERIES, Signs, listing, name_rows
from herders.analysis.tables.checks import check_harvest, unlikely_units
from herders.analysis.tables.columns import (
    KEYS,
    MEASURES,
    SLAUGHTER,
    Wanted,
    several,
)
from herders.analysis.tables.joining import joined, kept_rows, without_totals
from herders.analysis.tables.one_file import Layout, Part, read_part
from herders.analysis.tables.request import (
    Unread,
    check_columns,
    check_conditions,
    check_districts,
    columns_wanted,
    open_sheet,
    other_sheets,
    split_sheet,
)
from herders.analysis.tables.request import covariate_names as covariate_names
from herders.analysis.tables.typos import likely_typos
from herders.analysis.tables.where import Where, conditions
from herders.analysis.tables.words import plain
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
    asked = conditions(where)
    wanted, lags = columns_wanted(columns, covariates, lag, asked)
    layouts = [Layout.of(*open_sheet(source, encoding, sheet), wanted)]
    layouts += [Layout.of(*open_sheet(other, encoding), wanted) for other in several(join)]
    layouts += other_sheets(source, layouts, wanted, bool(sheet or split_sheet(source)[1]))
    check_columns(layouts, wanted)
    check_conditions(layouts, asked)

    signs = Signs(mark, dash, tuple(map(str, several(missing))), harvest_after_count)
    kept, unwanted = ([str(name).casefold() for name in several(x)] for x in (keep, leave_out))
    parts = [read_part(layout, signs, kept, unwanted, asked) for layout in layouts]
    check_districts(parts, {"--keep": kept, "--leave-out": unwanted})
    by_district = {"district", *(plain(layout.columns.get("district", "")) for layout in layouts)}
    named = [name for one in asked if plain(one.heading) in by_district for name in one.values]
    parts = without_totals(parts, kept + [name.casefold() for name in named])
    data, origins, owners = joined(parts, lags)
    data = data[
        ["row", *(name for name in dict.fromkeys([*wanted.names, "range"]) if name in data)]
    ]
    notes = [f"Lagged {name} by {n} year{'s' * (n != 1)}." for name, n in lags.items()]
    notes += _fill_constants(data)
    inside = kept_rows(data, parts, asked)
    notes += _note_gaps(data[inside])
    for part in parts:
        own = part.data[part.data.district.isin([ONE_SERIES, *data.district[inside].unique()])]
        for name in part.measures:
            values = own[[*KEYS, name]].assign(row=part.origins[name][own.index])
            part.layout.account.warnings += likely_typos(values)
    for name, warning in unlikely_units(data[inside], origins):
        owners[name].layout.account.warnings.append(warning)
    if harvest_after_count:
        notes.append("Moved each row's harvest to the next year, as it follows the row's count.")
        for column in data.columns.intersection(SLAUGHTER):
            data[column] = year_before(data, column)
    if "harvest" in data:
        rows = origins.harvest.shift(int(harvest_after_count), fill_value=0)
        account = owners["harvest"].layout.account
        check_harvest(data.assign(row=rows), year_before(data, "count"), account)
    elif "harvest" not in wanted.declined:
        check_unhunted(data, layouts)
    outside = data[~data.district.isin(data.district[inside])].reset_index(drop=True)
    if asked:
        notes.insert(0, f"Kept the rows in which {' and '.join(map(str, asked))}.")
    if len(outside):
        notes.insert(1, f"That leaves out the districts {listing(outside.district.unique())}.")
    return replace(_described(data[inside].reset_index(drop=True), parts, notes), outside=outside)


def guess_columns(
    source: Unread,
    *,
    columns: Mapping[str, str] | None = None,
    covariates: Sequence[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    **_: Any,
) -> tuple[list[str], dict[str, str]]:
    """A table's `headings` and `columns`, even if a needed column is missing or in doubt."""
    saved = open_sheet(source, encoding, sheet)
    try:
        layout = Layout.of(*saved, columns_wanted(columns, covariates, None)[0])
    except InputError:
        layout = Layout.of(*saved, Wanted({}, None, [], choosy=False))
    return [text for text in layout.grid.headings if text], layout.columns


def year_before(data: pd.DataFrame, column: str) -> pd.Series:
    """Each row's value of `column` one year earlier, or NaN after a gap."""
    follows = (data.district == data.district.shift()) & (data.year == data.year.shift() + 1)
    return data[column].shift().where(follows)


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


def _described(data: pd.DataFrame, parts: Sequence[Part], last_notes: list[str]) -> FieldTable:
    layouts = [part.layout for part in parts]
    main, districts = layouts[0], data.district.nunique()
    notes = [
        f"Read {len(data):,} rows for {districts:,} district{'s' if districts > 1 else ''}, "
        f"{data.year.min()} to {data.year.max()}, from {main.sheet.detected}.",
        *parts[0].notes(),
    ]
    absent, warnings = note_absent(data, layouts)
    warnings += main.account.warnings
    columns = main.columns
    for part in parts[1:]:
        account = part.layout.account
        notes.append(
            f"Joined {account.source}, {part.layout.sheet.detected}. " + " ".join(part.notes())
        )
        warnings += [f"{account.source}: {warning}" for warning in account.warnings]
        columns |= {name: to for name, to in part.layout.columns.items() if name not in KEYS}
    headings = dict.fromkeys(text for layout in layouts for text in layout.grid.headings if text)
    return FieldTable(
        data, main.account.source, notes + absent + last_notes, warnings, list(headings), columns
    )
