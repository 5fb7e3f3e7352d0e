"""CSV copies that a spreadsheet opens without taking anyone's text for a formula."""

from typing import IO, Any

import pandas as pd
import pyarrow.parquet as pq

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
    for table in sorted(folder.path.glob("*.parquet")):
        parts = sorted(table.glob("[!.]*.parquet")) if table.is_dir() else [table]
        with (
            folder.writing(f"{table.stem}.csv") as draft,
            draft.open("w", encoding="utf-8-sig", newline="") as file,
        ):
            for part in parts:
                write_csv(pq.read_table(part).to_pandas(), file, header=part == parts[0])
