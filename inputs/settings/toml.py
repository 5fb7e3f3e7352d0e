"""Settings from TOML, and back to a commented file that reads the same."""

import json
import re
from collections.abc import Mapping
from datetime import date, time
from pathlib import Path
from typing import Any

from herders.inputs.errors import InputError
from herders.inputs.files.text import read_text
from herders.inputs.settings.keys import KeyPath, dotted, join_key, load_toml, merge, nest
from herders.inputs.settings.schema import S, Settings, check


def parse_toml(text: str, source: str) -> dict[str, Any]:
    """The table in `text`. An error quotes the line at fault."""
    try:
        return load_toml(text, f"{source}: ")
    except InputError:
        raise
    except ValueError as error:
        where = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(where[1]) - 1] if where else text.rstrip().split("\n")[-1]
        fix = "write each line as key = value, with text in straight quotes"
        if re.search(r"=\s*-?\d+,\d", line):
            fix = "write decimals with a point, and no separator in thousands"
        elif "\xa0" in line:
            fix = "replace its no-break spaces with plain ones"
        raise InputError(f"{source}: {error} in {line.strip()[:60]!r}; {fix}") from None


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path), str(path))


def load_settings(
    schema: type[S], file: str | Path | None = None, changes: Mapping[str, Any] | None = None
) -> S:
    """The defaults of `schema`, under an optional file, under changes by dotted key."""
    settings = check(schema, read_toml(Path(file)) if file else {}, str(file or ""))
    return check(schema, merge(settings.table(), nest(changes or {})))


def to_toml(settings: Settings, heading: str = "") -> str:
    """Every value of `settings`, each with its meaning and unit as a comment."""
    lines = [f"# {line}" for line in heading.splitlines()]
    lines += _lines(settings, ())
    for table, layers in settings.layers().items():
        for name, layer in layers.items():
            words = (f"{key} = {toml_value(value)}" for key, value in dotted(layer).items())
            lines += ["", f"[{join_key((table, name))}]", *words]
    return "\n".join(lines).strip() + "\n"


def _lines(settings: Settings, path: KeyPath) -> list[str]:
    keys: list[str] = []
    tables: list[str] = []
    for name, field in type(settings).model_fields.items():
        value, inner = getattr(settings, name), (*path, name)
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        notes = [field.description, extra.get("unit"), extra.get("assumed") and "default assumed"]
        comment = "; ".join(" ".join(str(note).split()) for note in notes if note)
        if field.exclude:
            continue
        if value is None or settings.ignores(name):
            keys.append(f"# {name} is not set: {comment}")
        elif isinstance(value, Settings) and not _fits_one_line(value):
            tables += ["", f"[{join_key(inner)}]", *_lines(value, inner)]
        elif isinstance(value, dict) and value and field.description and not path:
            entries = (f"{join_key([key])} = {toml_value(one)}" for key, one in value.items())
            tables += ["", f"[{name}]  # {comment}", *entries]
        elif isinstance(value, dict) and _all_settings(list(value.values())):
            for key, table in value.items():
                tables += ["", f"[{join_key((*inner, key))}]", *_lines(table, (*inner, key))]
        elif isinstance(value, list) and _all_settings(value):
            for table in value:
                tables += ["", f"[[{join_key(inner)}]]", *_lines(table, inner)]
        elif value not in ({}, []):
            line = f"{name} = {toml_value(value)}"
            keys.append(f"{line:<34}  # {comment}" if comment else line)
    return keys + tables


def _all_settings(values: list[Any]) -> bool:
    return bool(values) and all(isinstance(value, Settings) for value in values)


def _fits_one_line(settings: Settings) -> bool:
    """Whether its keys have no meanings of their own to show, as with calf, female and male."""
    return not any(field.description for field in type(settings).model_fields.values())


def toml_value(value: Any) -> str:
    """One value on one line, as a file or ``--set`` takes it."""
    if isinstance(value, float | int):
        return str(value).lower()  # which also spells true, false, inf and nan
    if isinstance(value, Settings):
        value = value.table()
    if isinstance(value, dict):
        pairs = (f"{join_key([key])} = {toml_value(inner)}" for key, inner in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, date | time):
        return value.isoformat().replace("+00:00", "Z")
    if not isinstance(value, str):
        raise InputError(f"{value!r:.60}: TOML has no such value; give a number, text or a list")
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")  # as TOML escapes
