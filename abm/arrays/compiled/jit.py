"""How the inner loops are compiled."""

import logging
import multiprocessing
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

F = TypeVar("F", bound=Callable[..., Any])

COMPILING = "Compiling inner loops on their first use. This takes some seconds; they are then kept."
NOT_KEPT = "The compiled loops cannot be kept. Set NUMBA_CACHE_DIR to a folder that can be written."

# A loop holds the functions and constants that it uses, and Numba would miss a change in those.
_HERE = Path(__file__).parent
_FILES = [*sorted(_HERE.glob("[!.]*.py")), _HERE.with_name("classes.py")]
_SOURCES = sha256(b"".join(map(Path.read_bytes, _FILES))).hexdigest()[:16]

# NumPy's error model lets divisions run in vector registers. `fastmath` stays off, so that a loop
# gives the same bits there as in its scalar remainder, whatever the size of a block.
_njit: Any = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True)


def compiled(function: F) -> F:
    """Compile on first use, and keep the result on disk."""
    dispatcher = _njit(nogil=True)(function)
    with suppress(RuntimeError):  # no folder to cache in can be written
        dispatcher._cache = _Cache(function)
    return cast(F, dispatcher)


def inlined(function: F) -> F:
    """Compile into each loop that calls it, so that the loop can use vector registers.

    Python itself cannot call the result.
    """
    return cast(F, _njit(forceinline=True, no_cpython_wrapper=True)(function))


class _Cache(FunctionCache):
    """Numba's own, but in our files, and finished code loads without the rest of the compiler."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Files(Path(self.cache_path), self._impl.filename_base)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        found = super().load_overload(sig, _Unrefreshed(target_context))
        if found is None:
            _say_once(COMPILING)
        return found

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _say_once(NOT_KEPT)


class _Files:
    """A loop's compiled forms, each in a file whose name tells all that went into it.

    Numba's own index reuses numbered files, so after a failed save it can point at older code.
    Here a file starts with a checksum of the rest, and one that does not match is a miss.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def _path(self, key: Any) -> Path:
        form = sha256(repr((key, numba.__version__)).encode()).hexdigest()[:16]
        return self._folder / f"{self._name}.{_SOURCES}.{form}.nbc"

    def load(self, key: Any) -> Any:
        try:
            kept = self._path(key).read_bytes()
        except OSError:
            return None
        checksum, body = kept[:32], kept[32:]
        return pickle.loads(body) if sha256(body).digest() == checksum else None

    def save(self, key: Any, data: Any) -> None:
        path, body = self._path(key), dumps(data)
        for other in self._folder.glob("*.nb[ci]"):
            if other == path or _SOURCES not in other.name:
                with suppress(OSError):
                    other.unlink()
        path.write_bytes(sha256(body).digest() + body)


class _Unrefreshed:
    """A target context that does not import every function that Numba could compile."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def refresh(self) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)


@cache
def _say_once(message: str) -> None:
    if multiprocessing.parent_process() is None:
        logging.getLogger("herders").warning(message)
