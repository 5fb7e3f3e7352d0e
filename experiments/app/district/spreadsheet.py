"""A visitor's spreadsheet, and her answers on how to read it. Nothing here knows the browser.

The file is kept in her own memory, and is on the disk only while it is being read.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from herders.analysis.tables.table import FieldTable, guess_columns, read_field_table
from herders.experiments import limits
from herders.experiments.reports.page import Table
from herders.inputs.errors import InputError, in_one_line

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
NO_COLUMN, AND_ADD = "none", "…and add"
COLUMNS = {
    "district": "District",
    "year": "Year",
    "count": "Animals counted",
    "harvest": "Animals slaughtered",
    "calf_harvest": "Calves slaughtered",
    "male_harvest": "Males slaughtered",
    "calf_weight": "Calf weight, kg",
    "area_km2": "Area, km²",
}
# The reader's questions: a keyword of `read_field_table` → the label of its control.
QUESTIONS = {
    "sheet": "Sheet",
    "decimal": "Decimal mark",
    "dash": "A dash means",
    "missing": "Codes for missing",
    "keep": "Districts to keep",
    "leave_out": "Districts to leave out",
    "where": "Rows to keep",
    "encoding": "Encoding",
    "harvest_after_count": "A row's slaughter follows its count",
}
_LISTS = ("missing", "keep", "leave_out", "where")
_ROWS_SHOWN = 6


@dataclass(frozen=True, eq=False)
class Spreadsheet:
    """`table` is None while `problem` says what keeps the file from being read."""

    name: str
    data: bytes
    chosen: Mapping[str, str] = field(default_factory=dict)  # the columns that she has corrected
    answers: Mapping[str, Any] = field(default_factory=dict)
    headings: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    table: FieldTable | None = None
    problem: str = ""

    @classmethod
    def upload(cls, name: str, data: bytes) -> "Spreadsheet":
        if PurePath(name).suffix.lower() not in SUFFIXES:
            raise InputError(
                f"{name}: not a spreadsheet that can be read; save it as .xlsx or .csv"
            )
        limits.check_spreadsheet(name, data)
        return cls(name, data)._read()

    def with_column(self, name: str, heading: str) -> "Spreadsheet":
        return replace(self, chosen={**self.chosen, name: heading})._read()

    def with_answer(self, question: str, answer: Any) -> "Spreadsheet":
        chosen = {} if question == "sheet" else self.chosen
        return replace(self, chosen=chosen, answers={**self.answers, question: answer})._read()

    def _read(self) -> "Spreadsheet":
        reading = {name: answer for name, answer in self.answers.items() if answer}
        for name in reading.keys() & _LISTS:
            reading[name] = [part.strip() for part in reading[name].split(";") if part.strip()]
        reading["columns"] = self.chosen
        with self._on_disk() as path:

            def as_she_knows_it(text: str) -> str:
                return without_flags(text.replace(str(path), self.name))

            try:
                table = limits.check_table(read_field_table(path, **reading))
            except InputError as error:
                headings: list[str] = []
                columns: dict[str, str] = {}
                with suppress(InputError):
                    headings, columns = guess_columns(path, **reading)
                problem = as_she_knows_it(in_one_line(error))
                columns |= self.chosen
                return replace(
                    self, headings=tuple(headings), columns=columns, table=None, problem=problem
                )
        notes, warnings = (
            [*map(as_she_knows_it, texts)] for texts in (table.notes, table.warnings)
        )
        table = replace(table, source=self.name, notes=notes, warnings=warnings)
        return replace(
            self, headings=tuple(table.headings), columns=table.columns, table=table, problem=""
        )

    @contextmanager
    def _on_disk(self) -> Iterator[Path]:
        with TemporaryDirectory(prefix="herders-") as folder:
            path = Path(folder, f"table{PurePath(self.name).suffix.lower()}")
            path.write_bytes(self.data)
            yield path

    @property
    def districts(self) -> list[str]:
        return [] if self.table is None else list(self.table.data["district"].unique())


def without_flags(text: str) -> str:
    """A message of the command line's, with each flag replaced by the name of its control."""

    def column(match: re.Match[str]) -> str:
        label, heading = COLUMNS.get(match[1], match[1]), match[2]
        if match[1] == "harvest" and "+" in heading:
            return f"the list “{AND_ADD}”, with “{label}” set to “{heading.partition('+')[0]}”"
        return f"the list “{label}”" + ("" if heading == "HEADING" else f" set to “{heading}”")

    text = re.sub(r'--column "(\w+)=([^"]*)"', column, text)
    text = re.sub(r"--column (\w+)=([\w+]+)", column, text)
    for name, label in QUESTIONS.items():
        text = text.replace(f"--{name.replace('_', '-')}", f"“{label}”")
    return text


def last_rows(table: FieldTable, district: str) -> Table:
    """A district's latest years, as they were understood."""
    rows = table.data[table.data["district"] == district]
    names = [name for name in COLUMNS if name in rows and name != "district"]

    def cell(name: str, value: float) -> str:
        return "–" if pd.isna(value) else f"{value:{'' if name == 'year' else ','}.10g}"

    cells = [[*map(cell, names, row)] for row in rows[names].tail(_ROWS_SHOWN).to_numpy(float)]
    note = f"The last {len(cells)} of this district's {len(rows):,} years, as they were read."
    return Table("", [COLUMNS[name] for name in names], cells, note)
