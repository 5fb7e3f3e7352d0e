"""What is said of a table's rows: notes, warnings, errors, and which rows were left out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from herders.inputs.errors import InputError

TITLES = "titles above the headings"


@dataclass
class Account:
    """`left_out` maps each reason to the rows that were left out for it."""

    source: str
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=dict)

    def place(self, number: int) -> str:
        return f"{self.source}, row {number}"

    def error(self, number: int, problem: str) -> InputError:
        return InputError(f"{self.place(number)}: {problem}")

    def leave_out(self, number: int, reason: str) -> None:
        self.left_out.setdefault(reason, []).append(number)

    def note(self, text: str) -> None:
        if text not in self.notes:  # as it can be of each table in a stack
            self.notes.append(text)

    def note_rows(self, text: str, numbers: Sequence[int]) -> None:
        """Note what was done in some rows, if there are any."""
        if len(numbers):
            self.note(f"{text} in {name_rows(numbers)}.")

    def warn(self, text: str) -> None:
        self.warnings.append(text)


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


def leave_out(
    rows: pd.DataFrame, faults: Mapping[str, pd.Series], verdict: str = "Not explained by the fit"
) -> tuple[pd.DataFrame, list[str]]:
    """The rows with no fault, and notes that name each other row under its first fault."""
    notes = []
    by_year = rows.row.duplicated().any()  # as where each year is a column of the file
    for reason, fault in faults.items():
        if len(lost := rows[fault[rows.index]]):
            named = _name_years(lost) if by_year else name_every_row(list(lost.row))
            notes.append(f"{verdict}, for {reason}: {named}.")
            rows = rows[~fault[rows.index]]
    return rows, notes


def _name_years(rows: pd.DataFrame) -> str:
    years = rows.groupby("district", sort=False).year
    return "; ".join(f"{name} in {', '.join(map(str, lost))}" for name, lost in years)
