"""Sentences from templates. Findings are data, and can be worded without a simulation."""

import math
import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from herders.analysis.tables.cells import ONE_SERIES, listing
from herders.experiments.reports.units import between, nok, period, rounded
from herders.inputs.words import listed, number, percent

_SPACE_BEFORE_STOP = re.compile(r" (?=[.,;:](?: |$))")


def in_districts(names: Iterable[str]) -> str:
    """Words such as " in district 3", or none for a series that has no district."""
    listed = listing(names)
    return "" if listed == ONE_SERIES else f" in district {listed}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


class Wording:
    """The macros of a template, named from `experiments/`, each giving one plain paragraph."""

    def __init__(self, template: str) -> None:
        self._template = template

    def __getattr__(self, macro: str) -> Callable[..., str]:
        def say(*given: Any) -> str:
            words = getattr(_templates().get_template(self._template).module, macro)(*given)
            return _SPACE_BEFORE_STOP.sub("", " ".join(str(words).split()))

        return say


@cache
def _templates() -> jinja2.Environment:
    """Their text is plain. Pages escape it, as they do any other."""
    loader = jinja2.FileSystemLoader(Path(__file__).parents[1])
    # Optimising a template takes longer than it saves, as each is used only a few times.
    environment = jinja2.Environment(
        loader=loader, undefined=jinja2.StrictUndefined, optimized=False
    )
    filters: list[Callable] = [nok, rounded, period, number, percent, listed, capital]
    environment.filters |= {function.__name__: function for function in filters}
    environment.filters["trim"] = lambda text: " ".join(str(text).split())
    environment.globals |= {"between": between, "exp": math.exp}
    return environment
