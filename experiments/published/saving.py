"""The results folders of the published models, and the settings kept in them."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from herders.abm.settings.keys import merge, nest
from herders.abm.settings.schema import S, check
from herders.abm.settings.toml import load_settings, read_toml
from herders.experiments.store.folder import MANIFEST, Destination, ResultsFolder, claim

SETTINGS_FILE = "settings.toml"


@contextmanager
def claim_whole(out: Destination, kind: str, asked: Mapping[str, Any]) -> Iterator[ResultsFolder]:
    """As `claim`, for work that cannot be resumed: if it fails, no empty folder is left behind.

    The folder is still claimed first, so that one which cannot be used is refused before the work.
    """
    existed = isinstance(out, str | Path) and Path(out).expanduser().exists()
    with claim(out, kind, asked) as folder:
        try:
            yield folder
        except BaseException:
            if {entry.name for entry in folder.path.glob("[!.]*")} == {MANIFEST}:
                (folder.path / MANIFEST).unlink()
                if not existed and len(list(folder.path.iterdir())) <= 1:  # the lock
                    shutil.rmtree(folder.path, ignore_errors=True)
            raise


def given_settings(
    schema: type[S], file: str | Path | S | None, changes: Mapping[str, Any] | None
) -> S:
    """The defaults, a file's values or settings already made, with `changes` laid over them."""
    if isinstance(file, str | Path) or file is None:
        return load_settings(schema, file and Path(file).expanduser(), changes)
    return check(schema, merge(file.table(), nest(changes or {})))


def saved_settings(schema: type[S], folder: ResultsFolder) -> S:
    with folder.reading(SETTINGS_FILE) as path:
        return check(schema, read_toml(path), str(path))
