"""From the text under a field table's headings to numbers, with a note of all that is assumed."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from herders.analysis.tables import units
from herders.analysis.tables.account import TITLES, listing, name_rows
from herders.analysis.tables.columns import NEVER_NEGATIVE
from herders.analysis.tables.layout import Layout
from herders.analysis.tables.stacks import Grid
from herders.analysis.tables.words import is_total, other_unit, plain
from herders.inputs.files.numbers import is_dash, is_missing, readings, without_footnote

ONE_SERIES = "all"  # the district of a table that names none

_NEVER_NIL = ("calf_weight", "area_km2", "latitude")
_NINES = re.compile(r"-?9{2,}(\.9+)?")
_DATE = re.compile("dat[eou]|pvm")

# A legend, as in "- nil" or "9999 = missing".
_NIL = (
    r"nil|zero|none|nothing|0(?![\d.,])|magnitude (nil|zero)|no (animals|slaughter|harvest)|null?|"
    r"noll|nolla|ingen(?! (data|opp|upp))|inget(?! (data|värde))|intet|ingenting|"
    r"inga(?! (data|upp))|ei (yhtään|mitään)"
)
_MISSING = (
    r"missing|unknown|no data|not (available|known|recorded|counted)|confidential|suppressed|n/?a|"
    r"mangler|manglende|ukjent|ikke (tilgjengelig|oppgitt|kjent)|saknas|okänd|okänt|"
    r"ej tillgänglig|ing(en|a) (data|opp\w+|upp\w+)|puuttuu|ei tietoa|tietoa ei"
)
_SIGN = r"""(?:^|[\s;,:(])["'«“”(]?([-–—−]|-?9{2,}(?:[.,]9+)?|[xX])["'»”)]?"""
_MEANS = r"(?:\s*[=:]\s*|\s+)(?:(?:means|is|denotes|betyr|betyder|tarkoittaa) )?"
_OF_WHAT = r"(?:(?:data|value|tall|oppgave|uppgift|värde|tieto) )?"
_ENTRY = re.compile(rf"{_SIGN}{_MEANS}{_OF_WHAT}(?:(?P<missing>{_MISSING})|{_NIL})\b", re.I)


@dataclass(frozen=True)
class Signs:
    """How to take a file's values and districts, as far as the user or its legend says."""

    decimal: str | None
    dash: str | None  # "nil" or "missing"
    missing: tuple[str, ...]
    harvest_after_count: bool
    keep: list[str]  # the folded names of districts, as in `leave_out`
    leave_out: list[str]


def heed_remarks(signs: Signs, layout: Layout, data_rows: set[int]) -> Signs:
    """The signs with those of the file's legend. A unit that only a title has gets a warning."""
    account = layout.account
    remarks = {n: " ".join(filter(None, row)) for n, row in layout.sheet.rows if n not in data_rows}
    bare = {name for name, heading in layout.columns.items() if not units.unit_of(heading).kind}
    for number in account.left_out.get(TITLES, []) + account.left_out.get("remarks", []):
        unit = other_unit(remarks.get(number, ""))
        is_area = unit and units.unit_of(unit).kind == "an area"
        if unit and bare & ({"area_km2"} if is_area else {*units.ANIMALS}):
            account.warn(
                f"Row {number} says '{unit}', but the headings do not, so values are read as "
                "single animals, kg and km². If that is wrong, add the unit to the headings."
            )
            break
    entries = [entry for remark in remarks.values() for entry in _ENTRY.finditer(remark[:1000])]
    dash = {"missing" if entry["missing"] else "nil" for entry in entries if is_dash(entry[1])}
    codes = tuple(entry[1] for entry in entries if entry["missing"] and not is_dash(entry[1]))
    stated = dash.pop() if len(dash) == 1 else None
    return replace(signs, dash=signs.dash or stated, missing=signs.missing + codes)


class Cells:
    """The values in the rows of data, `grid`, whose districts and years are in `keys`."""

    def __init__(self, layout: Layout, grid: Grid, keys: pd.DataFrame, signs: Signs) -> None:
        self.layout, self.positions, self.account = layout, layout.positions, layout.account
        self.grid, self.keys, self.signs = grid, keys, signs
        self.numbers = keys.row.to_numpy()
        self.dashes: dict[int, np.ndarray] = {}

    def table(self) -> pd.DataFrame:
        """`keys` and each measure. A sum is missing where any of its terms is."""
        measures = {name: self.positions[name] for name in self.layout.measures}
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
        factor = units.factor_for(name, heading)
        whole = name in units.ANIMALS and factor == 1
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
                mark = mark or self._decimal_mark(name, column, cell, number, whole)
                values[index] = options[mark]
            else:
                values[index] = next(iter(options.values()))
        self.account.note_rows(f"Ignored the footnote mark on {name}", marked)
        if unread:
            self.account.warn(
                f"Read {name} as missing where it is not a number: {listing(unread, 3)}. "
                "To use a value, write it as a number alone."
            )
        self._drop_codes(name, values)
        if factor != 1:
            values = np.array([float(f"{value * factor:.14g}") for value in values])
            self.account.note(units.conversion(name, heading))
        if doubt := units.unknown_unit(name, heading):
            self.account.warn(doubt)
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
                self.account.note(f"Read {name} {code:.12g} as missing in {rows}.")
            elif code < 0 or (len(others) and code > 2 * others.max()):
                self.account.warn(
                    f"Read {name} {code:.12g} as a value in {rows}. If it is a code for missing, "
                    f"add --missing={code:.12g}."
                )

    def _settle_dashes(self, names: dict[int, str], values: dict[int, np.ndarray]) -> None:
        """A dash is nil in official statistics, and missing elsewhere."""
        dashed = [at for at in names if self.dashes[at].any() and names[at] not in _NEVER_NIL]
        if self.signs.dash == "nil":
            for at in dashed:
                values[at][self.dashes[at]] = 0
                rows = self.numbers[self.dashes[at]]
                self.account.note_rows(f"Read the dash as a {names[at]} of 0", rows)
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
            self.account.warn(
                f"Read the dash for {names[at]} as missing in {name_rows(doubtful)}. If it means "
                "none, add --dash nil."
            )

    @cached_property
    def _marks_in_file(self) -> set[str]:
        labels = {*self.positions.get("district", ())}
        labels |= {at for at, text in enumerate(self.grid.headings) if _DATE.search(plain(text))}
        return _marks_shown(
            cell for _, cells in self.grid.records for at, cell in cells.items() if at not in labels
        )

    def _decimal_mark(
        self, name: str, column: list[str], cell: str, number: int, whole: bool
    ) -> str:
        """The decimal mark of a column that holds a cell such as 1,234, which reads two ways."""
        written, other = (",", ".") if "," in cell else (".", ",")
        own = _marks_shown(column)
        if self.signs.decimal:
            marks = {self.signs.decimal}
        elif own:
            marks = own
        elif whole:  # as animals are, unless the rest of the file says otherwise
            marks = self._marks_in_file | {other}
        else:
            marks = self._marks_in_file or (
                {"."} if self.layout.sheet.separator == "," == other else own
            )
        if len(marks) != 1:
            raise self.account.error(
                number,
                f"{name} is '{cell}', where '{written}' could mark decimals or thousands; "
                "add --decimal point or --decimal comma",
            )
        (mark,) = marks
        if written != mark or mark == ",":
            self.account.note(f"Read {name} '{cell}' in row {number} as {readings(cell)[mark]:g}.")
        return mark


def _marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that the cells prove, as 21,9 proves a comma and 1,234 proves nothing."""
    return {mark for values in map(readings, cells) if len(values) == 1 for mark in values}
