"""One file read into checked columns, before it is joined to any other."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from herders.analysis.tables.account import TITLES, Account
from herders.analysis.tables.cells import Cells, Signs, listing, name_every_row, name_rows
from herders.analysis.tables.checks import check_values, check_years
from herders.analysis.tables.columns import KEYS, Positions, Wanted, flag
from herders.analysis.tables.keys import Keys
from herders.analysis.tables.legend import read_legend
from herders.analysis.tables.shapes import as_grid
from herders.analysis.tables.stacks import Grid, find_stacks, has_numbers
from herders.analysis.tables.units import ANIMALS, unit_of
from herders.analysis.tables.where import Condition, chosen_rows
from herders.analysis.tables.words import mentions_total, names_date, names_place, other_unit, plain
from herders.inputs.errors import InputError
from herders.inputs.files.numbers import is_missing, readings
from herders.inputs.files.tables import Sheet
from herders.inputs.files.workbooks import column_letters


@dataclass(frozen=True)
class Layout:
    """A sheet with its columns found."""

    sheet: Sheet
    grid: Grid
    positions: Positions
    labels: dict[str, int]  # the columns that are read as text
    account: Account
    short_rows: set[int]  # with a blank cell, and nothing to show which

    @classmethod
    def of(cls, sheet: Sheet, source: str, wanted: Wanted) -> "Layout":
        if not sheet.rows:
            raise InputError(f"{source}: empty; it needs a row of headings and rows of data")
        account = Account(source, warnings=list(sheet.warnings))
        stacks = find_stacks(sheet.rows, wanted)
        short = {
            number
            for stack in (stacks if sheet.loose else ())
            for number, cells in stack.rows
            if len(cells) < len(stack.headings) and sheet.loose & {number, stack.number}
        }
        grid = as_grid(stacks, wanted, account, sheet.name)
        positions = wanted.locate(grid.headings, account.place(grid.number))
        dates = [at for at, text in enumerate(grid.headings) if names_date(text)]
        if "year" not in positions and len(dates) == 1 and positions.keys() & {"count", "harvest"}:
            positions = {"year": dates} | positions
        if "district" in wanted.names and "district" not in positions and "year" in positions:
            years = [year for year in grid.column(positions["year"][0]) if year]
            used = {at for places in positions.values() for at in places}
            places = [at for at, text in enumerate(grid.headings) if names_place(text)]
            if len(places) == 1 and places[0] not in used and len(set(years)) < len(years):
                positions = {"district": places} | positions
        labels = wanted.labels(grid.headings, positions, account.place(grid.number))
        return cls(sheet, grid, positions, labels, account, short)

    @property
    def columns(self) -> dict[str, str]:
        """Our name → the heading taken for it."""
        headings = self.grid.headings
        ranges = {name: [at] for name, at in self.labels.items() if name == "range"}
        positions = self.positions | ranges
        return {name: "+".join(headings[at] for at in to) for name, to in positions.items()}

    @property
    def unused(self) -> dict[int, str]:
        used = {at for places in self.positions.values() for at in places}
        used |= {*self.labels.values()}
        return {at: text for at, text in enumerate(self.grid.headings) if text and at not in used}

    def tell_apart(self, first: int, second: int) -> str:
        """Advice on two rows that have the same district and year."""
        one, other = (dict(self.grid.records)[number] for number in (first, second))
        fixes = (
            []
            if "district" in self.positions
            else ["name the districts with --column district=HEADING"]
        )
        if self.grid.scattered:
            return "".join(
                [*(f", or {fix}" for fix in fixes), ", or pick rows with --where COLUMN=VALUE"]
            )
        for at, heading in self.unused.items():
            if one.get(at) != other.get(at) and not readings(
                cell := one.get(at) or other.get(at, "")
            ):
                value = next(filter(mentions_total, self.grid.column(at)), cell)
                fixes.append(f"pick rows as in {flag('--where', heading, value)}")
                break
        return "".join(f", or {fix}" for fix in fixes)


@dataclass(frozen=True)
class Part:
    """Once `checked`, `data` is sorted and `origins` has the file's row for each value."""

    layout: Layout
    data: pd.DataFrame
    origins: pd.DataFrame
    districts: list[str]  # with those that were left out

    @property
    def measures(self) -> list[str]:
        return [name for name in self.layout.positions if name not in KEYS]

    def notes(self) -> list[str]:
        account, columns = self.layout.account, self.layout.columns
        used = (
            name if plain(to) == plain(name) else f"{name} ('{to}')" for name, to in columns.items()
        )
        notes = [f"Columns read: {', '.join(used)}."]
        if unused := self.layout.unused:
            notes.append(f"Columns left out: {listing(unused.values())}.")
        notes += [f"Left out {name_every_row(at)}: {why}." for why, at in account.left_out.items()]
        return notes + account.notes


def read_part(
    layout: Layout,
    signs: Signs,
    keep: Sequence[str],
    leave_out: Sequence[str],
    where: Sequence[Condition],
) -> Part:
    """`keep` and `leave_out` are the folded names of districts."""
    sheet, positions, account = layout.sheet, layout.positions, layout.account
    keys = Keys(layout.grid, positions, layout.labels.values(), keep, account)
    titles = [(n, cells[-1]) for n, cells in sheet.rows if not any(cells[:-1])]
    table = keys.table([title for title in titles if not has_numbers(title[1:])])
    districts = list(table.district.unique())
    for number in sorted(layout.short_rows.intersection(table.row)):
        fix = "write NA in the blank cell, or save the table as CSV"
        raise account.error(number, f"a cell is blank, and the spaces do not show which; {fix}")
    if lost := account.left_out.get("no year"):
        account.warnings.append(f"Left out the values in {name_rows(lost)}, which have no year.")

    wanted = ~table.district.str.casefold().isin(leave_out)
    if not wanted.any():
        raise InputError(f"{account.source}: --leave-out leaves no district; name fewer")
    if not wanted.all():
        account.left_out["as asked"] = table.row[~wanted].tolist()
    table = table.assign(
        **{name: _texts(keys.grid, at, positions) for name, at in layout.labels.items()}
    )
    chosen = chosen_rows(table, where, keys.grid.scattered)
    if not (wanted & chosen).any():
        raise InputError(f"{account.source}: --where leaves no row; ask for other values")
    if lost := table.row[wanted & ~chosen].tolist():
        account.notes.append(f"Left out {name_rows(lost)}, for --where.")
    if gone := sorted({*table.district[wanted]} - {*table.district[chosen]}):
        account.warnings.append(f"Left out {listing(gone)}, with no row that --where asks for.")
    wanted &= chosen
    grid = replace(keys.grid, records=[keys.grid.records[at] for at in np.flatnonzero(wanted)])
    signs = _heed_remarks(signs, layout, {*table.row})
    table = table[wanted].reset_index(drop=True)
    data = Cells(grid, table, positions, signs, sheet.separator, account).table()
    return Part(layout, data, pd.DataFrame(), districts)


def _texts(grid: Grid, at: int, positions: Positions) -> pd.Series:
    """A column of text. To the left of the districts, a blank is a merged cell."""
    cells = pd.Series([" ".join(cell.split()) or None for cell in grid.column(at)], dtype=object)
    if at < positions.get("district", [0])[0]:
        cells = cells.groupby(cells.notna().cumsum()).transform("first")
    return cells.mask(cells.map(is_missing, na_action="ignore").eq(True))


def checked(part: Part, totals: set[str]) -> Part:
    """The part without the `totals`, with one row for each district and year."""
    layout, account = part.layout, part.layout.account
    if (dropped := part.data.district.isin(totals)).any():
        names = listing(sorted({*part.data.district[dropped]}))
        account.left_out[f"totals ({names})"] = part.data.row[dropped].tolist()
    data = part.data[~dropped]
    check_values(data[["row", *KEYS, *part.measures]], account)
    _warn_of_hidden(layout, {*data.row})
    data = in_order(data.astype({"year": int}))
    if layout.grid.scattered:
        data, origins = _gathered(data, part.measures, layout)
    else:
        check_years(data, account, layout.tell_apart)
        origins = pd.DataFrame(dict.fromkeys(part.measures, data.row), data.index)
    return replace(part, data=data, origins=origins)


def _warn_of_hidden(layout: Layout, rows_read: set[int]) -> None:
    sheet, unused = layout.sheet, {*layout.unused.values()}
    hidden = [name_rows(rows)] if (rows := sheet.tab.hidden_rows & rows_read) else []
    columns = []
    for number in range(1, max(len(cells) for _, cells in sheet.rows) + 1):
        if any(number in span for span in sheet.tab.hidden_columns):
            cells = {n: row[number - 1] for n, row in sheet.rows if len(row) >= number}
            if any(map(cells.get, rows_read)) and cells.get(layout.grid.number) not in unused:
                columns.append(column_letters(number))
    hidden += [f"column{'s' if len(columns) > 1 else ''} {listing(columns)}"] if columns else []
    if hidden:
        layout.account.warnings.append(
            f"Read {' and '.join(hidden)}, hidden in the workbook. Delete what is not data."
        )


def in_order(data: pd.DataFrame) -> pd.DataFrame:
    def natural(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold()), name

    rank = {name: at for at, name in enumerate(sorted(data.district.unique(), key=natural))}
    ranked = data.assign(district=data.district.map(rank)).sort_values(["district", "year", "row"])
    return data.loc[ranked.index].reset_index(drop=True)


def _heed_remarks(signs: Signs, layout: Layout, data_rows: set[int]) -> Signs:
    """The signs with those of the file's legend. A unit that only a title has gets a warning."""
    sheet, account = layout.sheet, layout.account
    remarks = {n: " ".join(filter(None, cells)) for n, cells in sheet.rows if n not in data_rows}
    titles = account.left_out.get(TITLES, []) + account.left_out.get("remarks", [])
    bare = {name for name, heading in layout.columns.items() if not unit_of(heading).kind}
    for number in titles:
        unit = other_unit(remarks.get(number, ""))
        if unit and bare & ({"area_km2"} if unit_of(unit).kind == "an area" else {*ANIMALS}):
            account.warnings.append(
                f"Row {number} says '{unit}', but the headings do not, so values are read as "
                "single animals, kg and km². If that is wrong, add the unit to the headings."
            )
            break
    dash, codes = read_legend(remarks.values())
    return replace(signs, dash=signs.dash or dash, missing=signs.missing + codes)


def _gathered(
    data: pd.DataFrame, measures: list[str], layout: Layout
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each district and year, from values that stand in several, and their origins."""
    by = [data[key] for key in KEYS]
    for name in measures:
        distinct = data.dropna(subset=name).drop_duplicates([*KEYS, name]).reset_index(drop=True)
        check_years(distinct, layout.account, layout.tell_apart)
    gathered = data.groupby(list(KEYS), sort=False).first().reset_index()[data.columns]
    rows = pd.DataFrame({name: data.row.where(data[name].notna()) for name in measures}, data.index)
    origins = rows.groupby(by, sort=False).first().reset_index(drop=True)
    origins = origins.apply(lambda column: column.fillna(gathered.row)).astype(int)
    return gathered.assign(row=origins.get("count", gathered.row)), origins
