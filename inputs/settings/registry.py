"""Families of settings classes that a scenario picks from by name."""

from typing import Any, Generic

from pydantic import ValidationError

from herders.inputs.errors import InputError, suggest
from herders.inputs.settings.keys import KeyPath
from herders.inputs.settings.schema import KeyProblem, S, explain


def is_built_in(kind: type) -> bool:
    return kind.__module__.startswith("herders.")


class Registry(Generic[S]):
    """Name → class. A user may redefine her own classes, as notebooks do, but no `reserved` one.

    She may take any other built-in name, as her plug-in may be older than that name.
    """

    def __init__(self, family: str, reserved: str) -> None:
        self.family, self.reserved = family, reserved.split()
        self.classes: dict[str, type[S]] = {}

    def add(self, name: str, kind: type[S]) -> None:
        if name in self.classes and name in self.reserved:
            raise InputError(f"the {self.family} name '{name}' is built in; choose another")
        self.classes[name] = kind

    def find(self, name: Any, path: KeyPath) -> type[S]:
        if not isinstance(name, str) or name not in self.classes:
            hint = suggest(str(name), self.classes)
            raise KeyProblem(path, f"unknown {self.family} {name!r}; {hint} (Yours need --plugin.)")
        return self.classes[name]

    def build_each(self, tables: Any) -> Any:
        """Name → an instance from its table, in the order of the names."""
        if not isinstance(tables, dict):
            return tables
        return {
            name: build(self.find(name, (name,)), tables[name], name) for name in sorted(tables)
        }


def build(kind: type[S], table: Any, key: str) -> S:
    """An instance of `kind` from the table under `key`, to which any problem is traced."""
    try:
        return kind.model_validate(table)
    except ValidationError as error:
        path, problem = explain(error.errors()[0])
        raise KeyProblem((key, *path), problem) from None
