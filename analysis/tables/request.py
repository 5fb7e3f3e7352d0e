"""What the user asks of the reader, checked against the tables that she gives."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from herders.analysis.tables.cells import listing
from herders.analysis.tables.columns import (
    KEYS,
    LONGEST_LAG,
    MEASURES,
    REQUIRED,
    SLAUGHTER,
    Wanted,
    column_name,
    is_among,
    several,
    why_absent,
)
from herders.analysis.tables.one_file import Layout, Part
from herders.analysis.tables.where import Condition
from herders.analysis.tables.words import plain, rules_out_harvest, tells_of_slaughter
from herders.inputs.errors import InputError, suggest
from herders.inputs.files.tables import Sheet, read_rows
from herders.inputs.files.workbooks import SUFFIXES, Stored

Unread: TypeAlias = str | Path | pd.DataFrame

_MOST_SHEETS = 20  # that are searched for a harvest


def covariate_names(covariates: Sequence[str] | None) -> list[str] | None:
    """The names as the table spells them, each once. One string is taken as one name."""
    if covariates is None:
        return None
    return list(dict.fromkeys(column_name(name) for name in several(covariates)))


def columns_wanted(
    columns: Mapping[str, str] | None,
    covariates: Sequence[str] | None,
    lag: Mapping[str, int] | None,
    where: Sequence[Condition] = (),
) -> tuple[Wanted, dict[str, int]]:
    names = covariate_names(covariates)
    spelled = {plain(name): name for name in names or ()}
    lags = {spelled.get(plain(name), column_name(name)): n for name, n in (lag or {}).items()}
    for name, years in lags.items():
        if not isinstance(years, Integral) or not 0 <= int(years) <= LONGEST_LAG:
            raise InputError(f"--lag {name}={years}: give whole years, from 0 to {LONGEST_LAG}")
        if name in MEASURES:
            raise InputError(
                f"--lag {name}: only a covariate can be lagged; for a harvest that follows its "
                "row's count, add --harvest-after-count"
            )
        if names is not None and name not in names:
            raise InputError(f"--lag {name}: that is not among the --covariates; list it there")
    return Wanted(columns or {}, names, list(lags), [one.heading for one in where]), lags


def open_sheet(source: Unread, encoding: str | None, sheet: str | None = None) -> tuple[Sheet, str]:
    """The cells of a table, and its name in messages."""
    if not isinstance(source, pd.DataFrame):
        file, tab = split_sheet(source)
        cells = read_rows(Path(file).expanduser(), encoding=encoding, sheet=tab or sheet)
        return cells, str(source)

    def text(value: object) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, Real):
            return Stored(repr(float(value)).removesuffix(".0"))
        return str(value).strip()

    frame = source.reset_index(drop=not any(source.index.names))
    levels = [frame.columns.get_level_values(level) for level in range(frame.columns.nlevels)]
    rows = enumerate([*levels, *frame.itertuples(index=False)], 1)
    return Sheet([(n, [*map(text, row)]) for n, row in rows], "a pandas table"), "the table"


def check_columns(layouts: Sequence[Layout], wanted: Wanted) -> None:
    main, *others = layouts
    headings = [text for layout in layouts for text in layout.grid.headings]
    for name in dict.fromkeys([*wanted.renamed, *REQUIRED, *wanted.asked]):
        asked = wanted.asked.get(name)
        among = [main] if name == "year" and asked is None else layouts
        found = [layout for layout in among if name in layout.positions]
        if name in wanted.renamed:
            found = [
                one for one in found if is_among(asked or "", one.grid.headings, one.account.source)
            ]
        if not found:
            problem = why_absent(name, asked, headings) + main.sheet.hint
            raise main.account.error(main.grid.number, problem)
    if wanted.range not in (None, "none") and not any("range" in one.labels for one in layouts):
        raise main.account.error(main.grid.number, why_absent("range", wanted.range, headings))
    if wanted.spread and not any(wanted.spread in layout.positions for layout in layouts):
        problem = "its values are not spread over a column for each year or district; name one"
        raise InputError(f"--column {wanted.spread}=*: {problem}")
    if "year" not in main.positions:
        raise main.account.error(main.grid.number, why_absent("year", None, main.grid.headings))
    for layout in others:
        yearly = "district" not in layout.positions or layout.positions.keys() & {
            "count",
            *SLAUGHTER,
        }
        if yearly and "year" not in layout.positions:
            raise layout.account.error(
                layout.grid.number, why_absent("year", None, layout.grid.headings)
            )
        if not layout.positions.keys() - {*KEYS} and not layout.labels:
            raise layout.account.error(
                layout.grid.number,
                "no column to join; name one with --column NAME=HEADING or --covariates, from "
                + ", ".join([*layout.unused.values()][:12]),
            )


def check_conditions(layouts: Sequence[Layout], where: Sequence[Condition]) -> None:
    ours = {plain(text) for layout in layouts for pair in layout.columns.items() for text in pair}
    for condition in where:
        label = condition.label
        columns = [one.grid.column(one.labels[label]) for one in layouts if label in one.labels]
        if columns:
            condition.require(cell for column in columns for cell in column if cell)
        elif plain(condition.heading) not in {*ours, *KEYS}:
            headings = dict.fromkeys(text for one in layouts for text in one.grid.headings if text)
            raise InputError(f"{label}: no such column; {suggest(condition.heading, headings)}")


def other_sheets(
    source: Unread, layouts: Sequence[Layout], wanted: Wanted, chosen: bool
) -> list[Layout]:
    """The sheet to join, if a workbook's harvests or counts stand by themselves in another.

    It asks if other sheets tell of slaughter. Beside a `chosen` one, those with counts are of
    other herds.
    """
    main = layouts[0]
    lacking = {"count", "harvest"}.difference(wanted.declined, *(one.positions for one in layouts))
    if not lacking or not main.sheet.tab.others:
        return []
    file = split_sheet(source)[0]
    alone, doubtful = [], []
    for name in main.sheet.tab.others[:_MOST_SHEETS]:
        try:
            other = Layout.of(open_sheet(file, None, name)[0], f"{file}#{name}", wanted)
        except InputError:
            doubtful += [name] if tells_of_slaughter(name) else []
            continue
        has = other.positions.keys() & {"count", "harvest"}
        if (
            has == lacking
            and "year" in other.positions
            and not (has == {"harvest"} and rules_out_harvest(name))
        ):
            alone.append(other)
        if any(map(tells_of_slaughter, [name, *other.grid.headings])) and not (
            chosen and "count" in has
        ):
            doubtful.append(name)
    if len(alone) == 1:
        main.account.warnings.append(
            f"Took the {lacking.pop()} from the sheet '{alone[0].sheet.name}'. Check that "
            "it is of the same herd."
        )
        return alone
    if doubtful and lacking == {"harvest"}:
        raise InputError(
            f"{main.account.source}: the sheet '{main.sheet.name}' has no harvest, but there is "
            f"slaughter in {listing(map(repr, doubtful))}; add a sheet of animals slaughtered with "
            f'--join "{file}#SHEET", read another with --sheet, or say that the herd is unhunted '
            "with --column harvest=none"
        )
    return []


def split_sheet(source: Unread) -> tuple[str, str | None]:
    """FILE#SHEET is one sheet of a workbook."""
    file, _, sheet = str(source).rpartition("#")
    return (file, sheet or None) if file.lower().endswith(SUFFIXES) else (str(source), None)


def check_districts(parts: Sequence[Part], named: Mapping[str, Sequence[str]]) -> None:
    known = dict.fromkeys(name.casefold() for part in parts for name in part.districts)
    for flag, names in named.items():
        for name in names:
            if name not in known:
                raise InputError(f"{flag} {name}: no such district; {suggest(name, known)}")
