"""Tables kept as folders of parts, one part for each block of a batch."""

import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from herders.experiments.store.folder import ResultsFolder
from herders.inputs.errors import InputError

log = logging.getLogger("herders")

PROGRESS = "progress.json"

# Anything else in a folder is someone's copy or note, such as "part-00000001 (copy).parquet".
_BLOCK = re.compile(r"[a-z]+(-\d{6})?-0\d{7}")  # the batch's prefix, and the block's number
_TABLE = re.compile(r"[\w-]+")

_FAILURES = [{"point": int, "changes": dict, "error": str, "replicates": [int]}]


def save_part(
    folder: ResultsFolder,
    name: str,
    tables: Mapping[str, bytes | Path],
    failures: list[dict[str, Any]],
) -> None:
    """Save one block. Its `runs` part comes last, so that a block with one is whole."""
    if not _BLOCK.fullmatch(name):
        raise ValueError(f"a part named '{name}' would be passed over by its readers")
    listing = f"failures/{name}.json"
    if failures:
        folder.write_json(listing, failures)
    for table in sorted(tables, key=lambda table: table == "runs"):
        with folder.writing(f"{table}.parquet/{name}.parquet") as draft:
            if isinstance(data := tables[table], Path):
                data.replace(draft)
            else:
                draft.write_bytes(data)
    if not tables:  # an earlier try may have left some
        for stale in folder.path.glob(f"*.parquet/{name}.parquet"):
            stale.unlink()
    if not failures:
        (folder.path / listing).unlink(missing_ok=True)


def is_saved(folder: ResultsFolder, name: str, tables: Sequence[str]) -> bool:
    """Whether a block needs no more running: its parts are whole, and nothing in it failed."""
    if folder.has(f"failures/{name}.json"):
        return False
    for table in ("runs", *tables):
        path = folder.path / f"{table}.parquet" / f"{name}.parquet"
        try:
            pq.read_metadata(path)
        except FileNotFoundError:
            return False
        except (OSError, pa.ArrowInvalid):
            log.warning("%s is damaged, so its runs are done again.", path)
            return False
    return True


def table_names(folder: ResultsFolder) -> list[str]:
    """Every table, whether it is one file or a folder of parts."""
    return sorted(filter(_TABLE.fullmatch, (path.stem for path in folder.path.glob("*.parquet"))))


def files_of(folder: ResultsFolder, table: str, prefix: str = "") -> list[str]:
    """The table's one file, or its parts in order."""
    name = f"{table}.parquet"
    return [name] if (folder.path / name).is_file() else _blocks(folder, name, prefix, ".parquet")


def _blocks(folder: ResultsFolder, directory: str, prefix: str, suffix: str) -> list[str]:
    with folder.reading(directory) as path:
        stems = sorted(file.stem for file in path.iterdir() if file.suffix == suffix)
    ours = filter(_BLOCK.fullmatch, stems)
    return [f"{directory}/{stem}{suffix}" for stem in ours if stem.startswith(prefix)]


def read_parts(
    folder: ResultsFolder,
    table: str,
    columns: Sequence[str] | None = None,
    prefix: str = "",
    from_point: int = 0,
) -> Iterator[pd.DataFrame]:
    """The table a piece at a time, in order, so that its length does not matter.

    Pieces that end before `from_point` are passed over.
    """
    for name in files_of(folder, table, prefix):
        with folder.reading(name) as path, pq.ParquetFile(path) as part:
            for group in range(part.num_row_groups):
                read = partial(part.read_row_group, group, use_threads=False)
                if not from_point or read(["point"])["point"].to_numpy().max() >= from_point:
                    yield read(columns).to_pandas()


def read_columns(folder: ResultsFolder, table: str) -> list[str]:
    with folder.reading(files_of(folder, table)[0]) as path:
        return list(pq.read_schema(path).names)


def count_runs(folder: ResultsFolder, prefix: str = "") -> int:
    """The runs that are saved, and those that are listed as failed."""
    runs = count_failed(folder, prefix)
    for name in files_of(folder, "runs", prefix):
        with folder.reading(name) as path:
            runs += pq.read_metadata(path).num_rows
    return runs


def read_means(
    folder: ResultsFolder, table: str, by: Sequence[str], columns: Sequence[str], prefix: str = ""
) -> pd.DataFrame:
    """Each group's number of `runs`, and its means over those of them that have a value."""
    sums, counts = [], []
    for part in read_parts(folder, table, [*by, *columns], prefix):
        groups = part.assign(runs=1).groupby(list(by))
        sums.append(groups.sum())
        counts.append(groups.count())
    if not sums:
        return pd.DataFrame(columns=[*columns, "runs"], dtype=float)
    total, count = (pd.concat(each).groupby(list(by)).sum() for each in (sums, counts))
    return (total / count).assign(runs=count["runs"])


def read_whole(
    folder: ResultsFolder, table: str, columns: Sequence[str] | None = None, prefix: str = ""
) -> pd.DataFrame:
    return pd.concat(read_parts(folder, table, columns, prefix), ignore_index=True)


def read_failures(folder: ResultsFolder, prefix: str = "") -> Iterator[dict[str, Any]]:
    if folder.has("failures"):
        for name in _blocks(folder, "failures", prefix, ".json"):
            yield from folder.read_json(name, _FAILURES)


def count_failed(folder: ResultsFolder, prefix: str = "") -> int:
    return sum(len(failure["replicates"]) for failure in read_failures(folder, prefix))


def mark_finished(folder: ResultsFolder) -> None:
    """Note how many parts each table has, so that a reader can tell if one goes missing."""
    folder.write_json(PROGRESS, {"parts": _count_parts(folder)})


def require_finished(folder: ResultsFolder) -> None:
    noted = folder.read_json(PROGRESS, {"parts": dict})["parts"] if folder.has(PROGRESS) else {}
    if not noted or not noted.items() <= _count_parts(folder).items():
        raise InputError(
            f"{folder.path}: some runs are missing; run the command that made it again to resume"
        )


def _count_parts(folder: ResultsFolder) -> dict[str, int]:
    parted = (name for name in table_names(folder) if (folder.path / f"{name}.parquet").is_dir())
    return {name: len(files_of(folder, name)) for name in parted}
