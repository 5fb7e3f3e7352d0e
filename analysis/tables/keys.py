"""Which rows are data, and the district and year of each."""

from bisect import bisect
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from herders.analysis.tables import words
from herders.analysis.tables.account import name_rows
from herders.analysis.tables.cells import ONE_SERIES
from herders.analysis.tables.columns import KEYS
from herders.analysis.tables.layout import Layout
from herders.analysis.tables.stacks import Grid
from herders.analysis.tables.years import date_year, has_numbers, herding_year, year_of
from herders.inputs.files.numbers import is_missing, readings, without_footnote


class Keys:
    """`grid` has only the rows of data, and `table` their `row`, `district` and `year`.

    A table that is to be joined may lack the years, and have only columns of text.
    """

    def __init__(self, layout: Layout, keep: Collection[str]) -> None:
        self.layout, self.keep, grid = layout, keep, layout.grid
        self.positions, self.account = layout.positions, layout.account
        self.measured = [at for name in layout.measures for at in self.positions[name]]
        kept, self.names, self.years = [], [], []
        years_merged, year_above, section = self._merged_years(grid), "", ""
        for number, cells in grid.records:
            name, year = self._key(cells, "district"), self._key(cells, "year")
            has_values = has_numbers([cells.get(at, "") for at in self.measured])
            if "year" not in self.positions or not self.measured:
                has_values |= any(cells.get(at) for at in layout.labels.values())
            if not year and name in years_merged:
                year = year_above
            year_above = year or year_above
            if reason := self._why_not_data(cells, name, year, has_values):
                section = name if sum(map(bool, cells.values())) == 1 else ""
                self.account.leave_out(number, reason)
                continue
            kept.append((number, cells))
            self.names.append(name or section)
            self.years.append(year)
            section = ""
        if not kept:
            raise layout.error("no data below it; add some rows")
        self.grid = replace(grid, records=kept)
        self.numbers = [number for number, _ in kept]
        blank = [number for number, cells in kept if years_merged and not self._key(cells, "year")]
        self.account.note_rows("Took the blank year from above", blank)

    def table(self) -> pd.DataFrame:
        years = self._years() if "year" in self.positions else np.zeros(len(self.numbers))
        if "district" in self.positions:
            names = self._spelled_alike(self._carried_down(years))
        else:
            names = self._from_titles(years)
        self._check_spacing()
        if lost := self.account.left_out.get("no year"):
            self.account.warn(f"Left out the values in {name_rows(lost)}, which have no year.")
        texts = {name: self._texts(at) for name, at in self.layout.labels.items()}
        return pd.DataFrame({"row": self.numbers, "district": names, "year": years} | texts)

    def _check_spacing(self) -> None:
        """Refuse a short row that was split at its spaces, which hide where the blank is."""
        loose, read = self.layout.sheet.loose, {*self.numbers}
        fix = "write NA in the blank cell, or save the table as CSV"
        for stack in self.layout.stacks if loose else ():
            for number, cells in stack.rows:
                if (
                    len(cells) < len(stack.headings)
                    and number in read
                    and loose & {number, stack.number}
                ):
                    problem = f"a cell is blank, and the spaces do not show which; {fix}"
                    raise self.account.error(number, problem)

    def _texts(self, at: int) -> pd.Series:
        """A column of text. To the left of the districts, a blank is a merged cell."""
        cells = [" ".join(cell.split()) for cell in self.grid.column(at)]
        if at < self.positions.get("district", [0])[0]:
            for index in range(1, len(cells)):
                cells[index] = cells[index] or cells[index - 1]
        return pd.Series([None if is_missing(cell) else cell for cell in cells], dtype=object)

    def _key(self, cells: dict[int, str], name: str) -> str:
        places = self.positions.get(name, ())
        if len(places) == 1 and name == "year":
            return cells.get(places[0], "")
        return " ".join(word for at in places for word in cells.get(at, "").split())

    def _merged_years(self, grid: Grid) -> set[str]:
        """The districts, if the table goes year by year and as a rule writes each year once."""
        if grid.scattered or not self.positions.keys() >= {*KEYS}:
            return set()
        years = grid.column(self.positions["year"][0])
        if all(years):
            return set()
        rows = [
            (self._key(cells, "district"), year)
            for (_, cells), year in zip(grid.records, years, strict=True)
            if has_numbers([cells.get(at, "") for at in self.measured])
        ]
        written = [year for _, year in rows if year]
        changes = sum(one[0] != other[0] and bool(other[0]) for one, other in pairwise(rows))
        repeats = sum(one == other for one, other in pairwise(written))  # as on a new page
        merged = 2 * repeats < len(rows) - len(written) and changes > len(rows) / 2
        return {name for name, _ in rows if name and merged}

    def _why_not_data(
        self, cells: dict[int, str], name: str, year: str, has_values: bool
    ) -> str | None:
        dated = year_of(year) is not None or "year" not in self.positions
        if date_year(year) and sum(map(bool, cells.values())) == 1:  # as when the file was made
            return "remarks"
        is_average = words.is_average(name) and name.casefold() not in self.keep
        if is_average or (not dated and words.is_average(year)):
            return "averages"
        if not dated and has_values and (words.mentions_total(year) or words.mentions_total(name)):
            return "totals"
        regions = range(self.positions.get("district", [0])[0])
        if not name and any(words.mentions_total(cells.get(at, "")) for at in regions):
            return "totals"
        first = cells.get(0, "")
        if first.startswith("#") and not (dated and self.positions.get("district") == [0]):
            return "remarks"
        if not has_values and (not dated or "year" not in self.positions or words.is_remark(first)):
            return "totals" if words.is_total(year) else "remarks"
        if not dated and words.is_remark(first):
            return "remarks"
        if not dated and is_missing(year):
            return "no year"
        return "no district" if name and is_missing(name) else None

    def _years(self) -> np.ndarray:
        spans = [herding_year(cell) is not None for cell in self.years]
        mostly_spans = sum(spans) > len(spans) / 2
        for number, cell, is_span in zip(self.numbers, self.years, spans, strict=True):
            if year_of(cell) is None or is_span != mostly_spans:
                like = "2007/08" if mostly_spans else "2008"
                fix = f"write every year in the same way, such as {like}"
                raise self.account.error(number, f"year is {cell[:40]!r}; {fix}")
        if mostly_spans:
            example = f"{self.years[0]} is {herding_year(self.years[0])}"
            self.account.note(
                f"Read each herding year as the year of its spring count, so {example}."
            )
        if date := next(filter(date_year, self.years), None):
            self.account.note(f"Read each date as its year, so {date} is {date_year(date)}.")
        marked = [
            number
            for number, cell in zip(self.numbers, self.years, strict=True)
            if not readings(cell) and without_footnote(cell) != cell
        ]
        self.account.note_rows("Ignored the footnote mark on year", marked)
        return np.array([year_of(cell) for cell in self.years], dtype=float)

    def _carried_down(self, years: np.ndarray) -> list[str]:
        """A blank district carries on from above, as under a merged cell, while the years do."""
        steps = np.sign(np.diff(years))
        onward = -1 if steps.sum() < 0 else 1
        names, carried = list(self.names), []
        for index, number in enumerate(self.numbers):
            if not names[index]:
                if index == 0 or steps[index - 1] != onward:
                    raise self.account.error(number, "the district is blank; fill it in")
                names[index] = names[index - 1]
                carried.append(number)
        self.account.note_rows("Took the blank district from above", carried)
        return names

    def _spelled_alike(self, names: list[str]) -> list[str]:
        """One spelling for each district, whatever its letter case or footnote marks."""
        written = dict.fromkeys(names)
        folded = {name.casefold() for name in written}
        first: dict[str, str] = {}
        spelling = {}
        for name in written:
            bare = without_footnote(name, letters=False)
            bare = bare if bare.casefold() in folded else name
            spelling[name] = first.setdefault(bare.casefold(), bare)
        rows = [n for n, name in zip(self.numbers, names, strict=True) if spelling[name] != name]
        self.account.note_rows("Ignored the letter case or footnote mark of the district", rows)
        alike: dict[str, str] = {}
        for name in first.values():
            if (other := alike.setdefault(words.letters_of(name), name)) != name:
                fix = "If they are one, spell them alike"
                self.account.warn(f"Read '{other}' and '{name}' as two districts. {fix}.")
        return [spelling[name] for name in names]

    def _from_titles(self, years: np.ndarray) -> list[str]:
        """One series, unless the years start again under a title for each district."""
        first = self.grid.column(self.measured[0]) if self.measured else []
        filled = years[[index for index, cell in enumerate(first) if cell]]
        lone = {
            number: cells[-1] for number, cells in self.layout.sheet.rows if not any(cells[:-1])
        }
        tops = [number for number, cell in lone.items() if not has_numbers([cell])]
        under = [bisect(tops, number) - 1 for number in self.numbers]
        if len(set(filled)) == len(filled) or min(under) < 0 or len(set(under)) < 2:
            return [ONE_SERIES] * len(years)
        self.account.note("Took each district from the title above its rows.")
        return [lone[tops[at]] for at in under]
