"""Dotted keys such as ``herders.all.count``, and the nested tables that they point into."""

import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache, reduce
from typing import Any

from herders.inputs.errors import InputError

KeyPath = tuple[str, ...]

# In a table, the one value that an earlier word gave the whole of it. The other keys lie over that.
WHOLE = "*"
TIMES = "times"  # KEY.times is a relative change, which flags write as KEY*=
MAX_DEPTH = 24
_PART = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([^."']+?))\s*(?:\.(?=.)|$)""")
_LONG_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){{{MAX_DEPTH}}}""")
_ASSIGNMENT = re.compile(r"""((?:"(?:[^"\\]|\\.)*"|'[^']*'|[^="'])+)=(.*)""", re.DOTALL)


@lru_cache(maxsize=1024)
def split_key(key: str) -> KeyPath:
    """The parts of a dotted key. A part in quotes may itself hold dots."""
    parts: list[str] = []
    position = 0
    while position < len(key) or not parts:
        if len(parts) == MAX_DEPTH:
            raise _too_deep(f"'{key:.40}...': ")
        match = _PART.match(key, position)
        if match is None:
            raise InputError(f"'{key}' is not a key; write it like pasture.capacity")
        quoted, literal, bare = match.groups()
        parts.append(str(parse_value(f'"{quoted}"')) if quoted is not None else literal or bare)
        position = match.end()
    if key.rstrip().endswith("*") and parts[-1] != WHOLE:
        return (*parts[:-1], parts[-1][:-1].strip(), TIMES)
    return tuple(parts)


def join_key(path: Iterable[str]) -> str:
    """The dotted key for `path`, as TOML would write it."""
    return ".".join(
        part if re.fullmatch(r"[A-Za-z0-9_-]+", part) else json.dumps(part, ensure_ascii=False)
        for part in path
    )


def lies_in(key: str, *tables: str) -> bool:
    """Whether a dotted key is one of these, or lies below one."""
    return f"{key}.".startswith(tuple(f"{table}." for table in tables))


def _too_deep(where: str) -> InputError:
    return InputError(f"{where}keys or lists are nested more than {MAX_DEPTH} deep; flatten them")


def load_toml(text: str, where: str = "") -> dict[str, Any]:
    """`tomllib.loads`, but for nesting that would exhaust the stack, or take hours to parse."""
    if _LONG_KEY.search(text):
        raise _too_deep(where)
    try:
        return dict(_plain(tomllib.loads(text), where))
    except RecursionError:
        raise _too_deep(where) from None


def parse_value(text: str) -> Any:
    """A TOML value. Anything else is text, so that `kind=siidas` needs no quotes."""
    try:
        return load_toml(f"value = {text}")["value"]
    except ValueError:
        return text.strip()


def split_assignment(text: str, flag: str = "--set") -> tuple[str, str]:
    """The two sides of KEY=VALUE."""
    match = _ASSIGNMENT.fullmatch(text)
    if match is None:
        raise InputError(f"{flag} {text}: write it as KEY=VALUE")
    return match[1].strip(), match[2].strip()


def parse_assignments(assignments: Iterable[str] | None) -> dict[str, Any]:
    """Dotted key → value, from repeated ``--set KEY=VALUE`` flags."""
    return in_order(*({k: parse_value(v)} for k, v in map(split_assignment, assignments or ())))


def in_order(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Several sets of dotted keys as one, in which the last word on each leaf holds.

    `first | second` would leave a repeated key in its first place, under the keys after it.
    """
    if len(layers) == 1:
        return dict(layers[0])
    words: dict[str, Any] = {}
    for key, value in (item for layer in layers for item in layer.items()):
        if key in words and key.endswith("*"):
            raise InputError(f"{key}= is given twice; give it once, with the factors multiplied")
        if key in words and (isinstance(value, Mapping) or isinstance(words[key], Mapping)):
            return dotted(reduce(merge, map(nest, layers)))
        words.pop(key, None)
        words[key] = value
    return words


def nest(changes: Mapping[str, Any]) -> dict[str, Any]:
    """The nested table that dotted keys stand for."""
    table: dict[str, Any] = {}
    for key, value in changes.items():
        value = _plain(value)
        for part in reversed(split_key(key)):
            value = {part: value}
        table = merge(table, value)
    return table


def _plain(value: Any, where: str = "", depth: int = 0) -> Any:
    """Python's own numbers and lists in place of NumPy's and of tuples."""
    if type(value) in (float, int, str, bool):
        return value
    if depth > MAX_DEPTH:
        raise _too_deep(where)
    if isinstance(value, Mapping):
        return {key: _plain(inner, where, depth + 1) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner, where, depth + 1) for inner in value]
    return value.tolist() if hasattr(value, "tolist") else value


def flatten(table: Mapping[str, Any], path: KeyPath = ()) -> Iterator[tuple[KeyPath, Any]]:
    """Each value in a nested table, with its path. An empty table counts as a value."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from flatten(value, (*path, key))
        else:
            yield path if key == WHOLE and path else (*path, key), value


def dotted(table: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted key → value for a nested table: the reverse of `nest`."""
    return {join_key(path): value for path, value in flatten(table)}


def merge(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    """`layer` laid over `base`, key by key. Neither is changed.

    One number for a whole table, or the `false` that lifts it, is not lost under a later key.
    """
    merged = {} if WHOLE in layer else dict(base)
    for key, value in layer.items():
        below = merged.get(key)
        if isinstance(value, dict):
            if isinstance(below, dict):
                value = merge(below, value)
            elif isinstance(below, int | float):
                value = {WHOLE: below} | value
        merged[key] = value
    return merged
