"""The lessons and the rules to vote on, as the presets state them, and games saved earlier."""

from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from herders.abm.arrays.classes import CLASSES
from herders.abm.scenario.choices import Turn, turn_in
from herders.abm.scenario.loading import load_scenario
from herders.abm.scenario.scenario import Scenario
from herders.inputs.settings.toml import read_toml

_PRESETS = Path(__file__).with_name("presets")
_RATES_IN_EVENTS = [f"herders.you.rates.{kind}" for kind in CLASSES]


class Lesson(BaseModel):
    title: str
    summary: str
    base: str
    years: int
    herders: int
    changes: dict[str, Any]
    notes: dict[str, str]

    def scenario(self, herders: int) -> Scenario:
        """The pasture for this many herders, each with as much land as in the base."""
        base = load_scenario(self.base, self.changes)
        (group,) = base.herders
        area = base.pasture.area_km2 * herders / base.herder_count
        return base.changed({f"herders.{group}.count": herders, "pasture.area_km2": area})


class Rule(BaseModel):
    title: str
    pitch: str
    set: dict[str, Any] = {}
    lift: dict[str, Any] = {}


@cache
def lessons() -> dict[str, Lesson]:
    return {file.stem: Lesson(**read_toml(file)) for file in sorted(_PRESETS.glob("lessons/*"))}


@cache
def rules() -> dict[str, Rule]:
    return {name: Rule(**table) for name, table in read_toml(_PRESETS / "rules.toml").items()}


def saved_game(scenario: Scenario) -> tuple[Scenario, list[Turn]]:
    """A scenario without any players' choices that it holds, and those choices.

    Release 0.2.0 saved its one player as the group `you`, and her rates as events.
    """
    if choices := scenario.choices:
        years = range(1, min(max(map(int, choices)), scenario.years) + 1)
        return scenario.model_copy(update={"choices": None}), [turn_in(choices, y) for y in years]
    hers = [event for event in scenario.events if list(event.set) == _RATES_IN_EVENTS]
    if not hers or [event.year for event in hers] != list(range(1, len(hers) + 1)):
        return scenario, []
    groups = [name for name, group in scenario.herders.items() for _ in range(group.count)]
    others = [event for event in scenario.events if event not in hers]
    turns: list[Turn] = [{groups.index("you"): list(event.set.values())} for event in hers]
    return scenario.model_copy(update={"events": others}), turns
