"""One file read into checked columns, before it is joined to any other."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import pandas as pd

from herders.analysis.tables.account import listing, name_every_row, name_rows
from herders.analysis.tables.cells import ONE_SERIES, Cells, Signs, heed_remarks
from herders.analysis.tables.checks import check_values
from herders.analysis.tables.columns import KEYS, flag
from herders.analysis.tables.keys import Keys
from herders.analysis.tables.layout import Layout
from herders.analysis.tables.where import Condition, chosen_rows
from herders.analysis.tables.words import mentions_total, plain
from herders.inputs.errors import InputError
from herders.inputs.files.numbers import readings
from herders.inputs.files.workbooks import column_letters


class Part:
    """One file's values. After `check`, `data` has one row for each district and year, in order,
    and `origins` has the file's row for each value.
    """

    def __init__(self, layout: Layout, signs: Signs, where: Sequence[Condition]) -> None:
        self.layout, self.account, self.measures = layout, layout.account, layout.measures
        keys = Keys(layout, signs.keep)
        table = keys.table()
        self.districts = list(table.district.unique())  # with those that are left out
        read = ~table.district.str.casefold().isin(signs.leave_out)
        if not read.any():
            raise InputError(f"{self.account.source}: --leave-out leaves no district; name fewer")
        if not read.all():
            self.account.left_out["as asked"] = table.row[~read].tolist()
        if where:
            read = chosen_rows(table, read, where, layout)
        grid = replace(keys.grid, records=list(compress(keys.grid.records, read)))
        signs = heed_remarks(signs, layout, {*table.row})
        self.data = Cells(layout, grid, table[read].reset_index(drop=True), signs).table()

    def check(self, totals: set[str]) -> None:
        """Leave out the `totals`, by their folded names, and refuse values that cannot be."""
        data = self.data
        if (dropped := data.district.str.casefold().isin(totals)).any():
            names = listing(sorted({*data.district[dropped]}))
            self.account.left_out[f"totals ({names})"] = data.row[dropped].tolist()
            data = data[~dropped]
        check_values(data, self.measures, self.account)
        self._warn_of_hidden({*data.row})
        self.data = data = in_order(data.astype({"year": int}))
        self.origins = pd.DataFrame(dict.fromkeys(self.measures, data.row), data.index)
        if not self.layout.grid.scattered:
            self._check_years(data)
            return
        for name in self.measures:
            self._check_years(data[data[name].notna() & ~data.duplicated([*KEYS, name])])
        year = data.groupby(list(KEYS), sort=False).ngroup().to_numpy()
        self.data = data.groupby(year).first()
        rows = self.origins.where(data[self.measures].notna()).groupby(year).first()
        self.origins = rows.mask(rows.isna(), self.data.row, axis=0).astype(int)
        self.data["row"] = self.origins.get("count", self.data.row)

    def _check_years(self, data: pd.DataFrame) -> None:
        repeated = data.duplicated(list(KEYS))
        if repeated.any():
            second = data.loc[data.row[repeated].idxmin()]
            first = int(data.row.shift()[second.name])
            where = "" if second.district == ONE_SERIES else f" for district {second.district!r}"
            dated = "year" in self.layout.positions
            what = f"year {second.year}{where}" if dated else f"district {second.district!r}"
            problem = f"{what} is already in row {first}; keep one of the two"
            if "district" not in self.layout.positions:
                problem += ", or name the districts with --column district=HEADING"
            if picking := self._told_apart_by(first, second.row):
                problem += f", or pick rows as in {flag(*picking, '--where')}"
            raise self.account.error(second.row, problem)

    def _told_apart_by(self, first: int, second: int) -> tuple[str, str] | None:
        """A heading under which two rows differ in words, and a value to pick."""
        grid = self.layout.grid
        if grid.scattered:
            return "COLUMN", "VALUE"
        one, other = (dict(grid.records)[number] for number in (first, second))
        for at, heading in self.layout.unused.items():
            cell = one.get(at) or other.get(at, "")
            if cell and one.get(at) != other.get(at) and not readings(cell):
                return heading, next(filter(mentions_total, grid.column(at)), cell)
        return None

    def _warn_of_hidden(self, rows_read: set[int]) -> None:
        sheet, unused, columns = self.layout.sheet, {*self.layout.unused.values()}, []
        for number in range(1, max(len(cells) for _, cells in sheet.rows) + 1):
            if any(number in span for span in sheet.tab.hidden_columns):
                cells = {n: row[number - 1] for n, row in sheet.rows if len(row) >= number}
                heading = cells.get(self.layout.grid.number)
                if any(map(cells.get, rows_read)) and heading not in unused:
                    columns.append(f"column {column_letters(number)}")
        rows = sheet.tab.hidden_rows & rows_read
        if hidden := listing([name_rows(rows), *columns] if rows else columns):
            self.account.warn(f"Read {hidden}, hidden in the workbook. Delete what is not data.")

    def notes(self) -> list[str]:
        account, columns = self.account, self.layout.columns
        used = (
            name if plain(to) == plain(name) else f"{name} ('{to}')" for name, to in columns.items()
        )
        notes = [f"Columns read: {', '.join(used)}."]
        if unused := self.layout.unused:
            notes.append(f"Columns left out: {listing(unused.values())}.")
        notes += [f"Left out {name_every_row(at)}: {why}." for why, at in account.left_out.items()]
        return notes + account.notes


def in_order(data: pd.DataFrame) -> pd.DataFrame:
    def natural(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name.casefold()), name

    rank = {name: at for at, name in enumerate(sorted(data.district.unique(), key=natural))}
    ranked = data.assign(district=data.district.map(rank)).sort_values(["district", "year", "row"])
    return data.loc[ranked.index].reset_index(drop=True)
