"""Where a file has its columns, whatever the shape of its tables."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from herders.analysis.tables import words
from herders.analysis.tables.account import TITLES, Account, listing
from herders.analysis.tables.columns import (
    KEYS,
    REQUIRED,
    SLAUGHTER,
    Wanted,
    find_heading,
    why_absent,
)
from herders.analysis.tables.pivots import Pivot
from herders.analysis.tables.stacks import Grid, Record, find_stacks
from herders.analysis.tables.units import unit_of
from herders.inputs.errors import InputError
from herders.inputs.files.tables import Sheet, read_rows
from herders.inputs.files.workbooks import SUFFIXES, as_text

Unread: TypeAlias = str | Path | pd.DataFrame

_MOST_SHEETS = 20  # that are searched for a harvest


class Layout:
    """A sheet with its columns found: numbers at `positions`, and text at `labels`."""

    def __init__(
        self, source: Unread, wanted: Wanted, encoding: str | None = None, sheet: str | None = None
    ) -> None:
        if isinstance(source, pd.DataFrame):
            self.sheet, source = _as_sheet(source), "the table"
        else:
            file, _, tab = str(source).rpartition("#")  # FILE#SHEET is one sheet of a workbook
            if not file.lower().endswith(SUFFIXES):
                file, tab = str(source), ""
            self.file, self.is_chosen = file, bool(tab or sheet)
            self.sheet = read_rows(Path(file).expanduser(), encoding=encoding, sheet=tab or sheet)
        if not self.sheet.rows:
            raise InputError(f"{source}: empty; it needs a row of headings and rows of data")
        self.account = account = Account(str(source), warnings=self.sheet.warnings)
        self.stacks = find_stacks(self.sheet.rows, wanted)
        grids = [Pivot(stack, wanted, account, self.sheet.name).grid() for stack in self.stacks]
        if titles := [number for stack in self.stacks for number, _ in stack.above]:
            account.left_out[TITLES] = titles
        self.grid = grids[0] if len(grids) == 1 else _merged(grids, wanted, account)
        self.headings = self.grid.headings
        self.positions = wanted.locate(self.headings, self.place)
        self._guess_keys(wanted)
        self.labels = wanted.labels(self.headings, self.positions, self.place)
        self.measures = [name for name in self.positions if name not in KEYS]
        read = self.positions | {name: [at] for name, at in self.labels.items()}
        used = {at for places in read.values() for at in places}
        self.unused = {at: text for at, text in enumerate(self.headings) if text and at not in used}
        # Our name → the heading taken for it.
        self.columns = {
            name: "+".join(self.headings[at] for at in places)
            for name, places in read.items()
            if name in (*self.positions, "range")
        }

    def _guess_keys(self, wanted: Wanted) -> None:
        """A date can stand for the year, and a place for the district if the years repeat."""
        dates = [at for at, text in enumerate(self.headings) if words.names_date(text)]
        if (
            "year" not in self.positions
            and len(dates) == 1
            and {"count", "harvest"} & {*self.positions}
        ):
            self.positions = {"year": dates} | self.positions
        if "district" in {*wanted.names} - {*self.positions} and "year" in self.positions:
            years = [year for year in self.grid.column(self.positions["year"][0]) if year]
            used = {at for places in self.positions.values() for at in places}
            places = [at for at, text in enumerate(self.headings) if words.names_place(text)]
            if len(places) == 1 and places[0] not in used and len(set(years)) < len(years):
                self.positions = {"district": places} | self.positions

    @property
    def place(self) -> str:
        return self.account.place(self.grid.number)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place}: {problem}")


def _as_sheet(table: pd.DataFrame) -> Sheet:
    frame = table.reset_index(drop=not any(table.index.names))
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    lines = [*levels, *frame.itertuples(index=False)]

    def text(value: object) -> str:
        return "" if pd.isna(value) else as_text(int(value) if isinstance(value, bool) else value)

    return Sheet([(n, [*map(text, line)]) for n, line in enumerate(lines, 1)], "a pandas table")


def _merged(grids: Sequence[Grid], wanted: Wanted, account: Account) -> Grid:
    """A sheet's several tables as one."""
    numbers = listing(grid.number for grid in grids)
    account.note(f"Read {len(grids)} tables, each by its own headings (rows {numbers}).")
    places: dict[tuple[str, int], int] = {}
    headings: list[str] = []
    records: list[Record] = []
    layouts = []
    for grid in grids:
        positions = wanted.locate(grid.headings, account.place(grid.number))
        names = {at[0]: name for name, at in positions.items() if len(at) == 1}
        seen: Counter[str] = Counter()
        moved, strange = [], []
        for at, text in enumerate(grid.headings):
            seen[key := names.get(at, words.plain(text))] += 1
            moved.append(places.setdefault((key, seen[key]), len(places)))
            if len(places) > len(headings):
                headings.append(text)
                strange += [text] if text and at not in names else []
            elif not _same_unit(text, first := headings[moved[-1]]):
                problem = f"this table has '{text}' where the first has '{first}'; use one unit"
                raise account.error(grid.number, problem)
        layouts.append(set(positions))
        lacking = sorted(layouts[0] - layouts[-1])
        if lacking and strange and layouts[0] & layouts[-1] - {*KEYS}:
            raise account.error(
                grid.number,
                f"this table has '{strange[0]}' and no {lacking[0]}, unlike the first; "
                "give the tables the same headings, or save them as two files for --join",
            )
        records += [(n, {moved[at]: c for at, c in cells.items()}) for n, cells in grid.records]
    apart = any(not layout & layouts[0] - {*KEYS} for layout in layouts[1:])
    return Grid(grids[0].number, headings, records, apart or any(g.scattered for g in grids))


def _same_unit(one: str, other: str) -> bool:
    first, second = unit_of(one), unit_of(other)
    return first.factor == second.factor and (first.kind == "a share") == (second.kind == "a share")


def other_sheets(layouts: Sequence[Layout], wanted: Wanted) -> list[Layout]:
    """The sheet to join, if a workbook's harvests or counts stand by themselves in another.

    It asks if other sheets tell of slaughter. Beside one that was chosen, those with counts are of
    other herds.
    """
    main = layouts[0]
    lacking = {"count", "harvest"}.difference(wanted.declined, *(one.positions for one in layouts))
    alone, doubtful = [], []
    for name in main.sheet.tab.others[:_MOST_SHEETS] if lacking else ():
        try:
            other = Layout(main.file, wanted, sheet=name)
        except InputError:
            doubtful += [name] if words.tells_of_slaughter(name) else []
            continue
        other.account.source += f"#{name}"
        has = other.positions.keys() & {"count", "harvest"}
        is_something_else = "harvest" in has and words.rules_out_harvest(name)
        if has == lacking and "year" in other.positions and not is_something_else:
            alone.append(other)
        is_other_herd = main.is_chosen and "count" in has
        if any(map(words.tells_of_slaughter, [name, *other.headings])) and not is_other_herd:
            doubtful.append(name)
    if len(alone) == 1:
        taken = f"{lacking.pop()} from the sheet '{alone[0].sheet.name}'"
        main.account.warn(f"Took the {taken}. Check that it is of the same herd.")
        return alone
    if doubtful and lacking == {"harvest"}:
        raise InputError(
            f"{main.account.source}: the sheet '{main.sheet.name}' has no harvest, but there is "
            f"slaughter in {listing(map(repr, doubtful))}; add a sheet of animals slaughtered with "
            f'--join "{main.file}#SHEET", read another with --sheet, or say that the herd is '
            "unhunted with --column harvest=none"
        )
    return []


def check_columns(layouts: Sequence[Layout], wanted: Wanted) -> None:
    """Refuse tables that lack a column which is needed, or asked for."""
    main, *others = layouts
    headings = [text for layout in layouts for text in layout.headings]
    for name in dict.fromkeys([*wanted.renamed, *REQUIRED, *wanted.asked]):
        found = [layout for layout in layouts if name in layout.positions]
        if to := wanted.renamed.get(name):
            found = [layout for layout in found if find_heading(to, layout.headings, layout.place)]
        if not found:
            raise main.error(why_absent(name, wanted.asked.get(name), headings) + main.sheet.hint)
    if wanted.range not in (None, "none") and not any("range" in one.labels for one in layouts):
        raise main.error(why_absent("range", wanted.range, headings))
    if wanted.spread and not any(wanted.spread in layout.positions for layout in layouts):
        problem = "its values are not spread over a column for each year or district; name one"
        raise InputError(f"--column {wanted.spread}=*: {problem}")
    for layout in layouts:
        has = {*layout.positions}
        if "year" not in has and (
            layout is main or "district" not in has or has & {"count", *SLAUGHTER}
        ):
            raise layout.error(why_absent("year", None, layout.headings) + layout.sheet.hint)
    for layout in others:
        if not layout.measures and not layout.labels:
            fix = "name one with --column NAME=HEADING or --covariates"
            raise layout.error(
                f"no column to join; {fix}, from {listing(layout.unused.values(), 12)}"
            )
