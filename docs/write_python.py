"""Writes python.md from the docstrings of the public names."""

import inspect
from collections.abc import Callable, Iterator
from pathlib import Path

from pydantic import BaseModel

import herders

INTRODUCTION = """# Python reference

`make docs` writes this page from the code. These are all the public names, each an attribute of
`herders`. [Results](results.md#python) says what the commands return."""
SUBCLASSED = ("Policy", "Process", "Strategy")  # whose methods a user writes


def call(name: str, function: Callable) -> str:
    """The arguments and their plain defaults, without annotations."""
    words, keywords = [], False
    for argument in inspect.signature(function).parameters.values():
        if argument.kind == argument.KEYWORD_ONLY and not keywords:
            words.append("*")
        keywords = keywords or argument.kind in (argument.KEYWORD_ONLY, argument.VAR_POSITIONAL)
        plain = isinstance(argument.default, str | int | float | None)
        word = str(argument.replace(annotation=argument.empty, default=argument.empty))
        if argument.default is not argument.empty:
            word += f"={argument.default!r}" if plain else "=..."
        words += [word] if word != "self" else []
    return f"`{name}({', '.join(words)})`"


def entry(name: str) -> Iterator[str]:
    thing = getattr(herders, name)
    yield f"## {name}"
    if not (inspect.isclass(thing) and issubclass(thing, BaseModel | Exception)):
        yield call(name, thing)
    yield inspect.cleandoc(thing.__doc__).replace("``", "`")
    if name in SUBCLASSED:
        methods = {n: m for n, m in vars(thing).items() if inspect.isfunction(m) and m.__doc__}
        yield "\n".join(
            f"- {call(own, method)}: {' '.join(method.__doc__.split()).replace('``', '`')}"
            for own, method in methods.items()
            if not own.startswith(("_", "model_"))
        )


def page() -> str:
    names = sorted(herders.__all__, key=str.casefold)
    return "\n\n".join([INTRODUCTION, *(part for name in names for part in entry(name))]) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("python.md").write_text(page(), "utf-8")
