"""Users' strategies, policies and processes: loading them, telling them apart, sending them on."""

import inspect
import pickle
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path
from types import ModuleType

import cloudpickle

from herders.abm.scenario.scenario import FAMILIES
from herders.inputs.errors import HerdersError, InputError, in_one_line
from herders.inputs.files.text import read_text
from herders.inputs.settings.fingerprint import digest, fingerprint, stands_alone
from herders.inputs.settings.registry import is_built_in

_PREFIX = "herders_plugin_"
_ALONE: set[str] = set()  # the loaded files that need no other file or module of the user's


def load_plugins(paths: Iterable[str | Path] | None) -> None:
    """Run Python files that define strategies, policies or processes, for scenarios to name."""
    for path in map(Path, paths or ()):
        source = read_text(path)
        name = _PREFIX + digest(source)
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path.resolve())
        try:
            exec(compile(source, module.__file__, "exec"), vars(module))
        except Exception as error:
            raise InputError(f"{path}: cannot be loaded: {in_one_line(error)}") from error
        if stands_alone(source):
            _ALONE.add(name)
        if not any(kind.__module__ == name for _, _, kind in _users_classes()):
            raise InputError(
                f'{path}: defines nothing; write class Mine(Strategy, name="mine"), or a Policy '
                "or a Process"
            )


def _users_classes() -> Iterator[tuple[int, str, type]]:
    for index, registry in enumerate(FAMILIES):
        yield from (
            (index, n, kind) for n, kind in registry.classes.items() if not is_built_in(kind)
        )


def _named_in(text: str) -> list[tuple[int, str, type]]:
    return [entry for entry in _users_classes() if repr(entry[1]) in text or f".{entry[1]}" in text]


def fingerprints(request: object) -> dict[str, str]:
    """Name → a digest of the code, for each of the user's classes that `request` mentions."""
    return {name: _fingerprint(kind) for _, name, kind in _named_in(repr(request))}


def _fingerprint(kind: type) -> str:
    """A file that stands alone is known by its text, which is the same under any Python."""
    return kind.__module__.removeprefix(_PREFIX) if kind.__module__ in _ALONE else fingerprint(kind)


def plugin_files(names: Iterable[str]) -> list[str]:
    """The files that define the named classes, for a command that replays a run."""
    kinds = (kind for _, name, kind in _users_classes() if name in names)
    modules = {sys.modules.get(kind.__module__) for kind in kinds}
    return sorted(file for module in modules if (file := getattr(module, "__file__", None)))


def pack(names: Iterable[str]) -> bytes:
    """The named classes with their code, for a worker that cannot read the user's files."""
    wanted = [entry for entry in _users_classes() if entry[1] in names]
    homes = {inspect.getmodule(base) for _, _, kind in wanted for base in kind.__mro__}
    with ExitStack() as stack:
        for module in filter(_is_users, homes):
            cloudpickle.register_pickle_by_value(module)
            stack.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return cloudpickle.dumps(wanted)
        except (pickle.PicklingError, TypeError) as error:
            raise HerdersError(
                f"a plug-in cannot be sent to the workers ({error}); use --workers 1"
            ) from None


def _is_users(module: ModuleType | None) -> bool:
    package = module.__name__.partition(".")[0] if module else "builtins"
    return package not in {"herders", "pydantic", "__main__", *sys.stdlib_module_names}


@lru_cache(maxsize=1)
def unpack(packed: bytes) -> None:
    for index, name, kind in pickle.loads(packed):
        FAMILIES[index].add(name, kind)
