"""The errors that users are meant to see, each as one line."""

import difflib
import importlib
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType


class HerdersError(Exception):
    """Work that could not be done, with the reason in words. The command exits with status 1."""


class InputError(HerdersError, ValueError):
    """Input that the user can correct. The command exits with status 2."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The fix for an unknown word: the nearest known one, or else the choices."""
    choices = list(known)
    if nearest := difflib.get_close_matches(word.lower(), choices, n=1):
        return f"did you mean '{nearest[0]}'?"
    more = ", ..." if len(choices) > 20 else ""
    return f"choose from {', '.join(choices[:20])}{more}" if choices else "remove it"


def require(module: str, extra: str) -> ModuleType:
    """Import an optional library, or say whether it is missing or broken, and the fix."""
    try:
        return importlib.import_module(module)
    except Exception as error:  # libraries whose versions clash raise all kinds
        library = module.partition(".")[0]
        if isinstance(error, ModuleNotFoundError) and error.name == library:
            problem = f"is not installed: run pip install {_libraries(extra)}"
        else:
            reason = f"{type(error).__name__}: {' '.join(str(error).split())}"
            fix = f"run pip install --upgrade {_libraries(extra)}"
            problem = f"is installed but fails to load ({reason}): {fix}"
        raise HerdersError(f"the extra '{extra}' needs {library}, which {problem}") from error


def _libraries(extra: str) -> str:
    """An extra's requirements, quoted for a shell. These install however herders itself was."""
    from importlib import metadata

    declared = (line.partition(";") for line in metadata.requires("herders") or ())
    return " ".join(f'"{name.strip()}"' for name, _, when in declared if f'"{extra}"' in when)


def in_one_line(error: BaseException) -> str:
    """An exception from a user's code, with the last line of hers that ran."""
    if isinstance(error, HerdersError):
        return str(error)
    ours = (
        *map(str, (Path(__file__).parent, Path(__file__).parents[1] / "abm")),
        "site-packages",
        "<frozen",
    )
    frames = traceback.extract_tb(error.__traceback__)
    hers = [frame for frame in frames if not any(mark in frame.filename for mark in ours)]
    place = f" ({Path(hers[-1].filename).name}, line {hers[-1].lineno})" if hers else ""
    if "frozen_instance" in str(error):
        return f"its settings cannot be changed{place}; keep what it must remember in its memory"
    return f"{type(error).__name__}: {' '.join(str(error).split())}{place}"


@contextmanager
def blaming(culprit: str, year: int) -> Iterator[None]:
    """Name the strategy or policy whose code raises."""
    try:
        yield
    except Exception as error:
        raise HerdersError(f"{culprit} failed in year {year}: {in_one_line(error)}") from error
