"""CSV copies that a spreadsheet opens without taking anyone's text for a formula."""

from typing import IO, Any

import pandas as pd
import pyarrow.parquet as pq

from herders.experiments.store import parts
from herders.experiments.store.folder import ResultsFolder


def as_text(cell: Any) -> Any:
    """A leading apostrophe tells spreadsheets that what follows is text."""
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell


def write_csv(table: pd.DataFrame, file: IO[str], *, header: bool = True) -> None:
    text = {name: table[name].map(as_text) for name in table.select_dtypes(exclude="number")}
    safe = table.assign(**text).rename(columns=as_text)
    safe.to_csv(file, index=False, header=header, lineterminator="\n")


def write_csv_copies(folder: ResultsFolder) -> None:
    """A CSV beside each Parquet table, written a part at a time."""
    for table in parts.table_names(folder):
        with (
            folder.writing(f"{table}.csv") as draft,
            draft.open("w", encoding="utf-8-sig", newline="") as file,
        ):
            for number, name in enumerate(parts.files_of(folder, table)):
                with folder.reading(name) as path:
                    rows = pq.read_table(path).to_pandas()
                write_csv(rows, file, header=number == 0)
