"""`scenarios`: the presets, and any scenario as a file to edit."""

from pathlib import Path
from string import Template
from typing import Any

from herders.abm.scenario.loading import Changes, ScenarioLike, load_scenario, preset_notes, presets
from herders.inputs.settings.toml import parse_toml, to_toml


def scenarios() -> dict[str, str]:
    """Each preset's name and summary. Policy presets can be run, or laid over any scenario."""
    return {name: preset_notes(name).splitlines()[0] for name in presets()}


def scenario_file(scenario: ScenarioLike, changes: Changes = None) -> str:
    """A scenario as commented TOML. A policy preset keeps to the keys that it lays over."""
    name = scenario if isinstance(scenario, str) else ""
    path = presets().get(name)
    if path and path.parent.name == "policies" and not changes:
        return path.read_text("utf-8")
    return to_toml(load_scenario(scenario, changes), preset_notes(name) if path else "")


def study_preset(name: str, **values: float) -> dict[str, Any]:
    """The settings of a ready study, with `values` in the places that it marks with $."""
    path = Path(__file__).with_name("presets") / f"{name}.toml"
    text = Template(path.read_text("utf-8")).safe_substitute(values)
    return parse_toml(text, path.name)
