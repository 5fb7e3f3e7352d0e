"""The errors that users are meant to see, each as one line."""

import difflib
import importlib
from collections.abc import Iterable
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
    """Import an optional library, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise HerdersError(
            f"this needs {module}, which is not installed: in the herders folder, run "
            f'pip install ".[{extra}]"'
        ) from error
