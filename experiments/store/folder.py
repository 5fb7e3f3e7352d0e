"""A results folder: its manifest, its lock, and writes that are whole or absent."""

import json
import os
import platform
import shutil
import tempfile
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import metadata
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from herders.experiments.store.migrations import MIGRATIONS
from herders.inputs.errors import HerdersError, InputError
from herders.inputs.settings.keys import flatten, join_key

FORMAT_VERSION = 3
MANIFEST = "manifest.json"
_LOCK, _SCRATCH = ".lock", ".scratch"
_LIBRARIES = ("mesa", "numpy", "numba", "scipy", "pandas", "pyarrow", "networkx")
_REMAKE = "run the command that made this folder again"

# What Python raises when a value is not of the kind that the code took it for.
_MISREAD = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, StopIteration)


@dataclass(frozen=True)
class Numbered:
    """The first of `path`, `path-2`, ... that is free or already holds the same experiment."""

    path: Path


# Where results go. With None they last only as long as the Python object that holds them.
Destination = str | Path | Numbered | None


class ResultsFolder:
    """Reads and writes the files of one experiment."""

    def __init__(self, path: Path, *, temporary: bool = False) -> None:
        self.path = path
        self.temporary = temporary
        if temporary:
            weakref.finalize(self, shutil.rmtree, path, ignore_errors=True)

    @cached_property
    def manifest(self) -> dict[str, Any]:
        if not self.has(MANIFEST):
            raise InputError(f"{self.path}: not a results folder, as it has no {MANIFEST}")
        manifest = self.read_json(MANIFEST, object)
        if _misfit(manifest, {"format_version": int, "kind": str, "asked": dict}):
            raise InputError(
                f"{self.path / MANIFEST}: damaged, or not written by herders; use another folder"
            )
        if (saved := manifest["format_version"]) not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{self.path}: saved in format {saved}, and this release reads up to format "
                f"{FORMAT_VERSION}; upgrade herders"
            )
        for version in range(saved, FORMAT_VERSION):
            with self.interpreting():
                manifest = MIGRATIONS[version](manifest)
        return manifest

    @property
    def kind(self) -> str:
        return str(self.manifest["kind"])

    @property
    def asked(self) -> dict[str, Any]:
        """Everything that decides the results."""
        return dict(self.manifest["asked"])

    def has(self, name: str) -> bool:
        return (self.path / name).exists()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other processes out. The system lifts the lock if this process is killed."""
        import filelock  # late, as its audit hook slows every import after it

        lock = filelock.FileLock(self.path / _LOCK)
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            raise InputError(
                f"{self.path}: in use by another herders process; wait for it, or use another --out"
            ) from None
        except OSError as error:
            raise self._unwritable(self.path, error) from None
        try:
            yield
        finally:
            lock.release()

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """A hidden path to write to, which takes the place of `name` once it is whole."""
        target = self.path / name
        draft = target.with_name(f".{target.name}.draft")
        try:
            target.parent.mkdir(exist_ok=True)
            yield draft
            draft.replace(target)
        except OSError as error:
            raise self._unwritable(target, error) from None
        finally:
            with suppress(OSError):
                draft.unlink()

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A hidden folder for files in the making, which is removed afterwards."""
        path = self.path.absolute() / _SCRATCH
        try:
            path.mkdir(exist_ok=True)
            yield path
        except OSError as error:
            raise self._unwritable(self.path, error) from None
        finally:
            shutil.rmtree(path, ignore_errors=True)

    @staticmethod
    def _unwritable(path: Path, error: OSError) -> HerdersError:
        reason = os.strerror(error.errno) if error.errno else str(error)
        return HerdersError(
            f"{path}: cannot be written ({reason}). Finished work is kept: make room or allow "
            "writing, then run the same command again"
        )

    def write_bytes(self, name: str, data: bytes | memoryview) -> None:
        with self.writing(name) as draft:
            draft.write_bytes(data)

    def write_text(self, name: str, text: str) -> None:
        self.write_bytes(name, text.encode())

    def write_json(self, name: str, value: Any) -> None:
        self.write_text(name, json.dumps(value, indent=2, ensure_ascii=False) + "\n")

    def write_table(self, name: str, table: pd.DataFrame) -> None:
        """Save `table` as `name`.parquet."""
        self.write_bytes(f"{name}.parquet", table.to_parquet(index=False))

    @contextmanager
    def reading(self, name: str) -> Iterator[Path]:
        """The path of a file, with any failure to read it put in words."""
        try:
            yield self.path / name
        except FileNotFoundError:
            raise InputError(f"{self.path / name}: missing; {_REMAKE}") from None
        except (OSError, pa.ArrowInvalid, json.JSONDecodeError, UnicodeError, RecursionError):
            raise InputError(f"{self.path / name}: damaged; {_REMAKE}") from None

    @contextmanager
    def interpreting(self) -> Iterator[None]:
        """Put in words a failure to make sense of files that could be read."""
        try:
            yield
        except HerdersError:
            raise
        except _MISREAD as error:
            files = (file.relative_to(self.path) for file in self.path.rglob("[!.]*.json"))
            listed = ", ".join(
                sorted(str(file) for file in files if file.parent.name != "failures")
            )
            raise InputError(
                f"{self.path}: cannot be read ({type(error).__name__}: "
                f"{' '.join(str(error).split()):.80}), so a table or one of {listed} seems to be "
                f"damaged; {_REMAKE}, with another --out"
            ) from error

    def read_json(self, name: str, shape: Any = dict) -> Any:
        """The file's value, which must not be empty. `shape` is as in `_misfit`."""
        with self.reading(name) as path:
            value = json.loads(path.read_text("utf-8-sig"))
        if problem := _misfit(value, shape) if value else "it is empty":
            raise InputError(f"{self.path / name}: damaged, as {problem}; {_REMAKE}")
        return value

    def read_table(self, name: str, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The table in the file `name`.parquet. One that is kept in parts is read by `parts`."""
        with self.reading(f"{name}.parquet") as path:
            return pq.read_table(path, columns=columns).to_pandas()


def _misfit(value: Any, shape: Any, name: str = "its content") -> str | None:
    """Where `value` differs from `shape`: a type, a list of one shape, or a dict of them by key."""
    kind: Any = type(shape) if isinstance(shape, dict | list) else shape
    if not isinstance(value, kind):
        return f"{name} is missing or of the wrong kind"
    inner = []
    if isinstance(shape, dict):
        inner = [(value.get(key), shape[key], f"'{key}'") for key in shape]
    elif isinstance(shape, list):
        inner = [(each, shape[0], name) for each in value]
    misfits = (_misfit(*each) for each in inner)
    return next(filter(None, misfits), None)


@contextmanager
def claim(
    out: Destination,
    kind: str,
    asked: Mapping[str, Any],
    notes: Mapping[str, Any] | None = None,
    objection: Callable[[ResultsFolder], str | None] = lambda folder: None,
) -> Iterator[ResultsFolder]:
    """Lock a folder for this experiment. One that holds anything else is refused, untouched.

    So is one that holds the same, if there is an `objection` to it. `notes` join a new manifest.
    """
    request = json.loads(json.dumps({"kind": kind, "asked": asked}))

    def obstacle(path: Path) -> str | None:
        saved = (path / MANIFEST).exists()
        try:
            return _obstacle(path, request) or (objection(ResultsFolder(path)) if saved else None)
        except _MISREAD:
            return f"holds a {MANIFEST} that this release cannot read"

    def refuse_obstacle() -> None:
        if reason := obstacle(folder.path):
            raise InputError(f"{folder.path}: {reason}; use another --out, or delete it first")

    if out is None:
        folder = ResultsFolder(Path(tempfile.mkdtemp(prefix="herders-")), temporary=True)
    elif isinstance(out, Numbered):
        paths = (Path(f"{out.path}-{n}") if n > 1 else out.path for n in count(1))
        folder = ResultsFolder(next(path for path in paths if not obstacle(path)))
    else:
        folder = ResultsFolder(Path(out).expanduser())
    refuse_obstacle()
    try:
        folder.path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        problem = f"{folder.path}: cannot be created ({error.strerror}); use another --out"
        raise InputError(problem) from None
    with folder.locked():
        refuse_obstacle()  # another process may have come first
        if not folder.has(MANIFEST):
            header = {"format_version": FORMAT_VERSION, "versions": versions()}
            folder.write_json(MANIFEST, header | dict(notes or {}) | request)
        yield folder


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


@cache
def versions() -> dict[str, str]:
    installed = {name: metadata.version(name) for name in ("herders", *_LIBRARIES)}
    return installed | {"python": platform.python_version()}


def _obstacle(path: Path, request: dict[str, Any]) -> str | None:
    """Why `path` cannot take the requested experiment, if it cannot."""
    if not path.exists():
        return None
    if not path.is_dir():
        return "is a file, not a folder"
    if not (path / MANIFEST).exists():
        visible = any(not entry.name.startswith(".") for entry in path.iterdir())
        return "already holds other files" if visible else None
    manifest = ResultsFolder(path).manifest
    if manifest["kind"] != request["kind"]:
        return f"holds the results of '{manifest['kind']}'"
    saved, wanted = dict(flatten(manifest["asked"])), dict(flatten(request["asked"]))
    for key in wanted | saved:
        if saved.get(key) != wanted.get(key):
            if key[0] == "plugins" and key in saved and key in wanted:
                return f"holds runs of '{key[-1]}' from before its code or constants changed"
            there, here = (f"{side.get(key, 'not set')!s:.60}" for side in (saved, wanted))
            name = join_key(key).removeprefix("scenario.")
            return f"holds a different experiment ({name} is {there} there and {here} here)"
    return None
