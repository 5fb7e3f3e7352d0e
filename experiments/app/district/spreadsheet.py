"""A visitor's spreadsheet, and her answers on how to read it. Nothing here knows the browser.

The file is kept in her own memory, and is on the disk only while it is being read.
"""

import json
from base64 import b64decode, b64encode
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from herders.analysis.tables.table import FieldTable, guess_columns, read_field_table
from herders.experiments import limits
from herders.experiments.app.state.words import COLUMNS, QUESTIONS, without_flags
from herders.experiments.reports.page import Table
from herders.inputs.errors import InputError, in_one_line

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
NO_COLUMN = "none"
_MOST_JOINED = 4
_LISTS = ("join", "missing", "keep", "leave_out", "where")
_ROWS_SHOWN = 6


@dataclass(frozen=True, eq=False)
class Spreadsheet:
    """`table` is None while `problem` says what keeps the file from being read."""

    name: str
    data: bytes
    chosen: Mapping[str, str] = field(default_factory=dict)  # the columns that she has corrected
    answers: Mapping[str, Any] = field(default_factory=dict)
    joined: tuple[tuple[str, bytes], ...] = ()  # other files, with more columns
    headings: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    table: FieldTable | None = None
    problem: str = ""

    @classmethod
    def upload(cls, name: str, data: bytes) -> "Spreadsheet":
        return cls(*_checked(name, data))._read()

    def saved(self) -> str:
        """The files and her answers, as JSON for the browser to keep."""
        files = [(name, b64encode(data).decode()) for name, data in self._files]
        return json.dumps([files, self.chosen, self.answers])

    @classmethod
    def restore(cls, saved: str) -> "Spreadsheet":
        files, chosen, answers = json.loads(saved)
        first, *others = (_checked(name, b64decode(data)) for name, data in files)
        return cls(*first, chosen, answers, tuple(others[:_MOST_JOINED]))._read()

    def with_file(self, name: str, data: bytes) -> "Spreadsheet":
        if len(self.joined) == _MOST_JOINED:
            raise InputError(f"the app joins at most {_MOST_JOINED} files; put some in one")
        return replace(self, joined=(*self.joined, _checked(name, data)))._read()

    def alone(self) -> "Spreadsheet":
        return replace(self, joined=())._read()

    def with_column(self, name: str, heading: str) -> "Spreadsheet":
        return replace(self, chosen={**self.chosen, name: heading})._read()

    def with_answer(self, question: str, answer: Any) -> "Spreadsheet":
        chosen = {} if question == "sheet" else self.chosen
        return replace(self, chosen=chosen, answers={**self.answers, question: answer})._read()

    def _read(self) -> "Spreadsheet":
        reading = {name: self.answers[name] for name in QUESTIONS if self.answers.get(name)}
        for name in reading.keys() & _LISTS:
            reading[name] = [part.strip() for part in reading[name].split(";") if part.strip()]
        reading["columns"] = self.chosen
        with self._on_disk() as names:
            path, *others = names
            sheets = reading.get("join", ())
            if any("/" in sheet or "\\" in sheet for sheet in sheets):
                raise InputError("no sheet has a slash in its name; give the name on its tab")
            reading["join"] = [*others, *(f"{path}#{sheet}" for sheet in sheets)]

            def as_she_knows_it(text: str) -> str:
                for own, name in names.items():
                    text = text.replace(str(own), name)
                return without_flags(text)

            try:
                table = limits.check_table(read_field_table(path, **reading))
            except InputError as error:
                headings: list[str] = []
                columns: dict[str, str] = {}
                with suppress(InputError):
                    headings, columns = guess_columns(path, **reading)
                    for other in reading["join"]:
                        headings += guess_columns(other)[0]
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

    @property
    def _files(self) -> list[tuple[str, bytes]]:
        return [(self.name, self.data), *self.joined]

    @contextmanager
    def _on_disk(self) -> Iterator[dict[Path, str]]:
        """Each file's path → the name that she knows it by."""
        with TemporaryDirectory(prefix="herders-") as folder:
            names = {}
            for number, (name, data) in enumerate(self._files):
                path = Path(folder, f"table{number}{PurePath(name).suffix.lower()}")
                path.write_bytes(data)
                names[path] = name
            yield names

    @property
    def districts(self) -> list[str]:
        return [] if self.table is None else list(self.table.data["district"].unique())


def _checked(name: str, data: bytes) -> tuple[str, bytes]:
    if PurePath(name).suffix.lower() not in SUFFIXES:
        raise InputError(f"{name}: not a spreadsheet that can be read; save it as .xlsx or .csv")
    limits.check_spreadsheet(name, data)
    return name, data


def last_rows(table: FieldTable, district: str) -> Table:
    """A district's latest years, as they were understood."""
    rows = table.data[table.data["district"] == district]
    names = [name for name in COLUMNS if name in rows and name not in ("district", "range")]

    def cell(name: str, value: float) -> str:
        return "–" if pd.isna(value) else f"{value:{'' if name == 'year' else ','}.10g}"

    cells = [[*map(cell, names, row)] for row in rows[names].tail(_ROWS_SHOWN).to_numpy(float)]
    note = f"The last {len(cells)} of this district's {len(rows):,} years, as they were read."
    return Table("", [COLUMNS[name] for name in names], cells, note)
