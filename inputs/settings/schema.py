"""The base of every table of settings, and the one-line errors that checking them gives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from herders.inputs.errors import InputError, suggest
from herders.inputs.settings.keys import WHOLE, KeyPath, join_key, merge


def setting(
    default: Any,
    meaning: str,
    unit: str = "",
    *,
    assumed: bool = False,
    slider: tuple[float, float] | None = None,
    **bounds: Any,
) -> Any:
    """Declare a setting. `assumed` marks a default with no source; `bounds` are Pydantic's.

    The `meaning` up to any semicolon is its label, in plain words. A `slider` spans the values of
    interest, where those are not from 0 to three times the default.
    """
    extra: dict[str, Any] = {"unit": unit, "assumed": assumed, "slider": slider}
    return Field(default, description=meaning, json_schema_extra=extra, **bounds)


class KeyProblem(ValueError):
    """Raised by a validator to blame one key, given relative to the table being checked."""

    def __init__(self, key: str | KeyPath, problem: str) -> None:
        super().__init__(problem)
        self.path: KeyPath = (key,) if isinstance(key, str) else key


class Settings(BaseModel):
    """A table in which every key has a default, and unknown keys and NaN are refused."""

    model_config = ConfigDict(frozen=True, strict=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, given: Any) -> Any:
        """Refuse unknown keys, and fill partial inner tables from this table's defaults."""
        if not isinstance(given, dict):
            return given
        fields = cls.model_fields
        if WHOLE in given:
            whole, given = given[WHOLE], {k: v for k, v in given.items() if k != WHOLE}
            given = given if isinstance(whole, bool) else cls.model_validate(whole).table() | given
        complete = dict(given)
        for key, value in given.items():
            if key not in fields:
                raise KeyProblem(str(key), f"unknown key; {cls._suggest(str(key))}")
            default = fields[key].default
            if isinstance(value, dict) and isinstance(default, Settings):
                complete[key] = merge(default.model_dump(exclude_unset=True), value)
        return complete

    @classmethod
    def _suggest(cls, key: str) -> str:
        for name, field in cls.model_fields.items():
            if isinstance(field.default, Settings) and key in type(field.default).model_fields:
                return f"did you mean '{name}.{key}'?"
        return suggest(key, cls.model_fields)

    def ignores(self, key: str) -> bool:
        """Whether a key is at its default and has no say, so that a file need not state it."""
        return False

    def table(self) -> dict[str, Any]:
        """Every value, nested as in a file."""
        return self.model_dump(exclude_none=True, serialize_as_any=True)

    def layers(self) -> dict[str, Any]:
        """Tables of named layers, which a file holds in place of the fields that are excluded."""
        return {}


S = TypeVar("S", bound=Settings)


def check(schema: type[S], table: Mapping[str, Any], source: str = "") -> S:
    """Validate `table`, or raise an `InputError` that names the source, the key and the fix."""
    try:
        return schema.model_validate(dict(table))
    except ValidationError as error:
        path, problem = explain(error.errors()[0])
        parts = (source, join_key(path), problem)
        raise InputError(": ".join(part for part in parts if part)) from None


_EXPECTED = {
    "float_type": "must be a number, such as 0.5, without quotes",
    "int_type": "must be a whole number, without quotes",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
    "finite_number": "must be a finite number",
    "model_type": "must be a table of keys",
    "dict_type": "must be a table of keys",
    "list_type": "must be a list",
}
_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


def explain(error: ErrorDetails) -> tuple[KeyPath, str]:
    """The key that a Pydantic error is about, and the problem in plain words."""
    path = tuple(str(part + 1) if isinstance(part, int) else part for part in error["loc"])
    context = error.get("ctx", {})
    if cause := context.get("error"):
        return path + getattr(cause, "path", ()), str(cause)
    if error["type"] == "missing":
        return path, "this key is needed; add it"
    if error["input"] is None:
        return path, "needs a value"
    rule = _EXPECTED.get(error["type"], error["msg"].replace("Input should", "must"))
    for bound, words in _BOUNDS.items():
        if bound in context:
            rule = f"must be {words} {context[bound]:,.12g}"
    return path, f"{rule} (got {error['input']!r:.60})"


@dataclass(frozen=True)
class Description:
    """One setting as the reference page, a commented file and the browser's controls show it."""

    path: KeyPath
    value: Any
    meaning: str
    unit: str
    assumed: bool
    bounds: dict[str, float]
    kind: type
    choices: tuple[str, ...]
    default: Any = None
    slider: Any = None

    @property
    def key(self) -> str:
        return join_key(self.path)

    @property
    def range(self) -> str:
        limits = [f"{_BOUNDS[name]} {limit:,.12g}" for name, limit in self.bounds.items()]
        return ", ".join(self.choices or limits)


def describe(settings: Settings, path: KeyPath = ()) -> Iterator[Description]:
    """Every setting under `settings`. A key with no meaning of its own takes its table's."""
    yield from _describe(settings, path, FieldInfo())


def _describe(value: Any, path: KeyPath, field: FieldInfo) -> Iterator[Description]:
    if isinstance(value, Settings):
        for name, inner in type(value).model_fields.items():
            if inner.description is None and field.description:
                inner = _borrow_meaning(name, inner, field)
            yield from _describe(getattr(value, name), (*path, name), inner)
    elif isinstance(value, dict) and field.description is None:
        for name, table in value.items():
            yield from _describe(table, (*path, name), field)
    else:
        extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
        options = get_args(field.annotation)
        kinds = (int, float, bool, str)
        yield Description(
            path=path,
            value=value,
            meaning=field.description or "",
            unit=str(extra.get("unit", "")),
            assumed=bool(extra.get("assumed")),
            bounds={b: getattr(m, b) for b in _BOUNDS for m in field.metadata if hasattr(m, b)},
            kind=next((k for k in kinds if k in (field.annotation, *options)), type(value)),
            choices=tuple(option for option in options if isinstance(option, str)),
            default=field.default,
            slider=extra.get("slider"),
        )


def _borrow_meaning(name: str, field: FieldInfo, table: FieldInfo) -> FieldInfo:
    borrowed = FieldInfo(description=table.description, json_schema_extra=table.json_schema_extra)
    borrowed.annotation, borrowed.metadata = field.annotation, field.metadata
    borrowed.default = getattr(table.default, name, field.default)
    return borrowed
