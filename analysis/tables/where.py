"""The rows that `--where` keeps."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import pandas as pd

from herders.analysis.tables.account import listing, name_rows
from herders.analysis.tables.columns import KEYS, several
from herders.analysis.tables.layout import Layout
from herders.analysis.tables.words import plain
from herders.analysis.tables.years import herding_year
from herders.inputs.errors import InputError, suggest
from herders.inputs.files.numbers import readings, without_footnote

Where: TypeAlias = Mapping[str, Any] | str | Sequence[str] | None


@dataclass(frozen=True)
class Condition:
    """That a row has one of the `values` under a heading."""

    heading: str
    values: list[str]
    column: str | None = None  # our name for it, unless it is read only for this

    def __str__(self) -> str:
        return f"{self.heading} is {' or '.join(self.values)}"

    @property
    def label(self) -> str:
        """The name of the column that holds this heading's cells while a table is read."""
        return f"--where {self.heading}"

    def located(self, layouts: Sequence[Layout]) -> "Condition":
        """With its `column` set. A heading or a value that no file has is refused."""
        labelled = [layout for layout in layouts if self.label in layout.labels]
        if labelled:
            columns = (layout.grid.column(layout.labels[self.label]) for layout in labelled)
            self.require(cell for column in columns for cell in column if cell)
            return self
        for name, heading in (pair for layout in layouts for pair in layout.columns.items()):
            if plain(self.heading) in (plain(name), plain(heading)):
                return replace(self, column=name)
        if plain(self.heading) == "district":  # as taken from titles
            return replace(self, column="district")
        headings = dict.fromkeys(text for layout in layouts for text in layout.headings if text)
        raise InputError(f"{self.label}: no such column; {suggest(self.heading, headings)}")

    def holds(self, cells: pd.Series) -> pd.Series:
        wanted = {*map(_compared, self.values)}
        return cells.isin([cell for cell in cells.dropna().unique() if _compared(cell) in wanted])

    def require(self, cells: Iterable[Any]) -> None:
        """Refuse a value that no row has."""
        written = {_compared(cell): str(cell).removesuffix(".0") for cell in dict.fromkeys(cells)}
        for value in self.values:
            if _compared(value) not in written:
                fix = suggest(value, written.values())
                raise InputError(f"{self.label}={value}: no row has that value; {fix}")


def conditions(where: Where) -> list[Condition]:
    """From a mapping, or from texts such as "county=Troms". A heading can have several values."""
    if isinstance(where, Mapping):
        pairs = [(name, value) for name in where for value in several(where[name]) or [""]]
    else:
        pairs = [str(text).partition("=")[::2] for text in several(where)]
    found: dict[str, Condition] = {}
    for pair in pairs:
        heading, value = (str(text).strip() for text in pair)
        if heading.endswith(("!", "<", ">")):
            raise InputError(
                f"--where {heading}={value}: it can only keep rows that equal a value; name each "
                "value to keep, or use --leave-out for a district"
            )
        if not heading or not value:
            raise InputError(f"--where {heading}: write it as COLUMN=VALUE, as in county=Troms")
        found.setdefault(heading.casefold(), Condition(heading, [])).values.append(value)
    return list(found.values())


def _compared(cell: Any) -> str | float:
    """What is the same however a value is written, as in 104 and 104.0, or SUM and Sum."""
    text = " ".join(unicodedata.normalize("NFC", str(cell)).split())
    text = without_footnote(text, letters=False)
    return next(iter(readings(text).values()), herding_year(text) or text.casefold())


def chosen_rows(
    table: pd.DataFrame, wanted: pd.Series, asked: Sequence[Condition], layout: Layout
) -> pd.Series:
    """The rows of one file to read. Where a district's year has several, those that are asked for.

    Its only row is read in any case, as the district may be a neighbour of those that are kept.
    """
    read, by, account = wanted.copy(), [table[key] for key in KEYS], layout.account
    asked = [condition for condition in asked if condition.label in table]
    for condition in asked:
        holds = condition.holds(table[condition.label]) & read
        read &= holds | ~holds.groupby(by).transform("any")
    for condition in asked:
        cells = table[condition.label]
        # A row for each measure is no repeat, unless the rows differ under this heading.
        rows = (
            (cells if layout.grid.scattered else table.row)
            .where(read)
            .groupby(by)
            .transform("nunique")
        )
        read &= condition.holds(cells) | (rows < 2)
    if not read.any():
        raise InputError(f"{account.source}: --where leaves no row; ask for other values")
    if lost := table.row[wanted & ~read].tolist():
        account.note(f"Left out {name_rows(lost)}, for --where.")
    if gone := sorted({*table.district[wanted]} - {*table.district[read]}):
        account.warn(f"Left out {listing(gone)}, with no row that --where asks for.")
    return read
