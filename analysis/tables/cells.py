"""From the text under a field table's headings to numbers, with a note of all that is assumed."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from herders.analysis.tables.account import Account
from herders.analysis.tables.columns import KEYS, NEVER_NEGATIVE, Positions
from herders.analysis.tables.stacks import Grid
from herders.analysis.tables.units import ANIMALS, conversion, factor_for, unknown_unit
from herders.analysis.tables.words import is_total, plain
from herders.inputs.files.numbers import (
    is_dash,
    is_missing,
    marks_shown,
    readings,
    without_footnote,
)

ONE_SERIES = "all"  # the district of a table that names none

_NEVER_NIL = ("calf_weight", "area_km2", "latitude")
_NINES = re.compile(r"-?9{2,}(\.9+)?")
_DATE = re.compile("dat[eou]|pvm")


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more


def name_rows(numbers: Iterable[int]) -> str:
    rows = sorted(set(numbers))
    return f"row{'s' if len(rows) > 1 else ''} {listing(rows)}"


def name_every_row(numbers: Sequence[int]) -> str:
    """Row numbers with none cut off, and runs written as in "rows 2, 5 to 9"."""
    rows = np.unique(numbers)
    parts: list[str] = []
    for run in np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1):
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    return f"row{'s' if len(rows) > 1 else ''} {', '.join(parts)}"


@dataclass(frozen=True)
class Signs:
    """How a file writes its values, as far as the user or its legend says."""

    decimal: str | None
    dash: str | None  # "nil" or "missing"
    missing: tuple[str, ...]
    harvest_after_count: bool


class Cells:
    """The values of the rows of data, whose districts and years are in `keys`."""

    def __init__(
        self,
        grid: Grid,
        keys: pd.DataFrame,
        positions: Positions,
        signs: Signs,
        separator: str | None,
        account: Account,
    ) -> None:
        self.grid, self.keys, self.positions = grid, keys, positions
        self.signs, self.separator, self.account = signs, separator, account
        self.numbers = keys.row.to_numpy()
        self.dashes: dict[int, np.ndarray] = {}

    def table(self) -> pd.DataFrame:
        """`keys` and each measure. A sum is missing where any of its terms is."""
        measures = {name: places for name, places in self.positions.items() if name not in KEYS}
        names = {at: name for name, places in measures.items() for at in places}
        values = {at: self._values(name, at) for at, name in names.items()}
        self._settle_dashes(names, values)
        columns = {at: pd.Series(column) for at, column in values.items()}
        return self.keys.assign(
            **{name: self._sum([columns[at] for at in places]) for name, places in measures.items()}
        )

    def _sum(self, terms: list[pd.Series]) -> pd.Series:
        if len(terms) > 1 and self.grid.scattered:
            by = [self.keys.district, self.keys.year]
            for term in terms:
                for index in term.index[term.groupby(by).transform("nunique") > 1][-1:]:
                    problem = "a term of the sum has two values for this year; keep one"
                    raise self.account.error(self.numbers[index], problem)
            terms = [terms[0], *(term.groupby(by).transform("first") for term in terms[1:])]
        return sum(terms[1:], terms[0])

    def _values(self, name: str, at: int) -> np.ndarray:
        column = self.grid.column(at)
        values = np.full(len(column), np.nan)
        self.dashes[at] = np.zeros(len(column), dtype=bool)
        codes = {code.casefold() for code in self.signs.missing}
        heading, mark, marked, unread = self.grid.headings[at], None, [], []
        factor = factor_for(name, heading)
        for index, cell in enumerate(column):
            if not cell or (codes and cell.casefold() in codes):
                continue
            number, options = self.numbers[index], readings(cell)
            if not options and (options := readings(bare := without_footnote(cell))):
                cell = column[index] = bare
                marked.append(number)
            if not options:
                self.dashes[at][index] = is_dash(bare)
                if is_missing(cell) or is_missing(bare):
                    continue
                if is_total(self.keys.district[index]):  # as is the name of a lone series
                    unread.append(f"{cell[:40]!r} in row {number}")
                    continue
                fix = "correct or empty it, or name it with --missing"
                raise self.account.error(number, f"{name} is {cell[:40]!r}, not a number; {fix}")
            if len({*options.values()}) > 1:
                mark = mark or self._decimal_mark(name, column, cell, number, factor)
                values[index] = options[mark]
            else:
                values[index] = next(iter(options.values()))
        if marked:
            self.account.notes.append(
                f"Ignored the footnote mark on {name} in {name_rows(marked)}."
            )
        if unread:
            self.account.warnings.append(
                f"Read {name} as missing where it is not a number: {listing(unread, 3)}. "
                "To use a value, write it as a number alone."
            )
        self._drop_codes(name, values)
        if factor != 1:
            values = np.array([float(f"{value * factor:.14g}") for value in values])
            self.account.notes.append(conversion(name, heading))
        if doubt := unknown_unit(name, heading):
            self.account.warnings.append(doubt)
        if len(self.positions[name]) > 1 and name in NEVER_NEGATIVE and (values < 0).any():
            problem = f"'{self.grid.headings[at]}' is negative, in the sum for {name}; correct it"
            raise self.account.error(self.numbers[values < 0][0], problem)
        return values

    def _drop_codes(self, name: str, values: np.ndarray) -> None:
        """Empty the codes for missing, such as -99.9, which stand far from the true values."""
        named = {value for code in self.signs.missing for value in readings(code).values()}
        distinct = np.unique(values[~np.isnan(values)])
        codes = [v for v in distinct if v in named or _NINES.fullmatch(f"{v:.12g}")]
        others = distinct[~np.isin(distinct, codes)]
        for code in codes:
            rows = name_rows(self.numbers[values == code])
            far = code < 2 * others.min(initial=0) and len(others) > 0
            if code in named or (code < 0 and (name in NEVER_NEGATIVE or far)):
                values[values == code] = np.nan
                self.account.notes.append(f"Read {name} {code:.12g} as missing in {rows}.")
            elif code < 0 or (len(others) and code > 2 * others.max()):
                self.account.warnings.append(
                    f"Read {name} {code:.12g} as a value in {rows}. If it is a code for missing, "
                    f"add --missing={code:.12g}."
                )

    def _settle_dashes(self, names: dict[int, str], values: dict[int, np.ndarray]) -> None:
        """A dash is nil in official statistics, and missing elsewhere."""
        dashed = [at for at in names if self.dashes[at].any() and names[at] not in _NEVER_NIL]
        if self.signs.dash == "nil":
            for at in dashed:
                values[at][self.dashes[at]] = 0
                rows = name_rows(self.numbers[self.dashes[at]])
                self.account.notes.append(f"Read the dash as a {names[at]} of 0 in {rows}.")
        if self.signs.dash or not dashed:
            return
        # No model uses the slaughter outside a series' counts, and a total is not read.
        years = self.keys.groupby("district").year
        edge = years.transform("max" if self.signs.harvest_after_count else "min")
        matters = (self.keys.year != edge) | ("year" not in self.positions)
        lone = (self.keys.district == ONE_SERIES).all()
        matters = (matters & (lone | ~self.keys.district.map(is_total))).to_numpy(bool)
        counted = [at for at in names if names[at] not in _NEVER_NIL and not (values[at] < 0).any()]
        writes_zeros = any((values[at] == 0).any() for at in counted)
        for at in dashed:
            doubtful = self.numbers[self.dashes[at] & matters]
            if at not in counted or names[at] == "count" or not len(doubtful):
                continue
            if not writes_zeros and not lone:
                raise self.account.error(
                    doubtful[0],
                    f"{names[at]} is a dash, which can mean none or not known; "
                    "add --dash nil or --dash missing",
                )
            self.account.warnings.append(
                f"Read the dash for {names[at]} as missing in {name_rows(doubtful)}. If it means "
                "none, add --dash nil."
            )

    @cached_property
    def _marks_in_file(self) -> set[str]:
        labels = {*self.positions.get("district", ())}
        labels |= {at for at, text in enumerate(self.grid.headings) if _DATE.search(plain(text))}
        return marks_shown(
            cell for _, cells in self.grid.records for at, cell in cells.items() if at not in labels
        )

    def _decimal_mark(
        self, name: str, column: list[str], cell: str, number: int, factor: float
    ) -> str:
        """The decimal mark of a column that holds a cell such as 1,234, which reads two ways."""
        written, other = (",", ".") if "," in cell else (".", ",")
        own = marks_shown(column)
        if self.signs.decimal:
            marks = {self.signs.decimal}
        elif own:
            marks = own
        elif name in ANIMALS and factor == 1:  # they are whole, unless the file says otherwise
            marks = self._marks_in_file | {other}
        else:
            marks = self._marks_in_file or ({"."} if self.separator == "," == other else own)
        if len(marks) != 1:
            raise self.account.error(
                number,
                f"{name} is '{cell}', where '{written}' could mark decimals or thousands; "
                "add --decimal point or --decimal comma",
            )
        (mark,) = marks
        if written != mark or mark == ",":
            self.account.notes.append(
                f"Read {name} '{cell}' in row {number} as {readings(cell)[mark]:g}."
            )
        return mark
