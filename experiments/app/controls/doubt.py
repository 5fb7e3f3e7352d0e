"""Controls for the `[uncertain]` table: which settings are in doubt, and how far."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.stacking import stacks
from herders.abm.scenario.uncertainty import Range, ends
from herders.experiments.app.controls.interventions import doubted_key
from herders.experiments.app.controls.spans import read_number, span
from herders.experiments.app.state import words
from herders.experiments.app.widgets import Buttons, Choice, Field, Tag
from herders.inputs.errors import InputError
from herders.inputs.settings.schema import Description

Change = Callable[[Mapping[str, Any]], None]

FIRST_DOUBT = 0.2  # each way, as a share of the value


def in_words(doubt: Range | list[float]) -> str:
    return " to ".join(f"{float(f'{end:.4g}'):g}" for end in ends(doubt))


def open_to_doubt(scenario: Scenario, settings: Sequence[Description]) -> dict[str, Description]:
    certain = (s for s in settings if s.value is not None and not doubted_key(scenario, s.key))
    return {s.key: s for s in certain if stacks(scenario, s.key)}


def first_range(setting: Description) -> dict[str, Any]:
    """The change that puts a setting in doubt, within its bounds."""
    value, bounds = setting.value, setting.bounds
    width = FIRST_DOUBT * (abs(value) or (span(setting) or (0, 1))[1])
    low = max(value - width, bounds.get("ge", value - width))
    high = min(value + width, bounds.get("le", value + width))
    return {"uncertain": {setting.key: {"low": float(f"{low:.4g}"), "high": float(f"{high:.4g}")}}}


def typed_range(key: str, text: str) -> dict[str, Any]:
    """The change that "0.3 to 2" stands for. A blank ends the doubt."""
    if not text.strip():
        return {"uncertain": {key: False}}
    numbers = [read_number(part) for part in re.split(r"to|:|–|\.\.|(?<=\d) ?-", text)]
    if len(numbers) != 2 or None in numbers:
        raise InputError("give two numbers, as in 0.3 to 2")
    return {"uncertain": {key: dict(zip(("low", "high"), numbers, strict=True))}}


def controls(scenario: Scenario, settings: Sequence[Description], change: Change) -> None:
    def retype(key: str, text: str) -> None:
        change(typed_range(key, text))

    Tag("p", "Each world draws its own value from a range. A blank ends the doubt.", classes="note")
    labels = {s.key.rpartition(".")[0]: words.full_label(s).partition(" (")[0] for s in settings}
    labels |= {setting.key: words.full_label(setting) for setting in settings}
    for key, doubt in scenario.uncertain.items():
        drawn = "" if isinstance(doubt, Range) else f"From a list of {len(doubt):,} joint draws."
        look = {
            "key": f"uncertain.{key}",
            "label": labels.get(key, key),
            "note": drawn,
            "roomy": True,
        }
        Field(look, in_words(doubt), partial(retype, key)).key(key)
    offered = open_to_doubt(scenario, settings)
    options = {"": "Choose…"} | {key: words.shorten(labels[key], 70) for key in offered}

    def add(key: str) -> None:
        if key:
            change(first_range(offered[key]))

    Choice("Put in doubt", options, "", add, key="doubt").key("add")
    lift = partial(change, {"uncertain": False}) if scenario.uncertain else None
    Buttons({"End all doubt": lift}).key("lift")
