"""Controls for a scenario, made from its schema: the few that matter, and the rest folded away."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import solara

from herders.abm.parameters.nature import SPECIES
from herders.abm.policies import POLICIES
from herders.abm.policies.base import Policy
from herders.abm.scenario.scenario import Scenario
from herders.abm.strategies import STRATEGIES
from herders.experiments.app.controls import doubt, spans
from herders.experiments.app.controls.doubt import Change
from herders.experiments.app.state import words
from herders.experiments.app.state.visit import Visit, preset_names
from herders.experiments.app.widgets import Choice, Download, Field, Fold, Tag, Upload
from herders.experiments.batches.no_effect import Values, cannot_matter
from herders.experiments.jobs.scenarios import scenarios
from herders.experiments.limits import own_limit
from herders.inputs.settings.keys import join_key
from herders.inputs.settings.registry import is_built_in
from herders.inputs.settings.schema import Description, describe

_EVERYWHERE = r"herders\..+\.(count|strategy|rates\..+)|predators\.pressure|lichen\.effect"
FOR_A_GAME = rf"{_EVERYWHERE}|agreement\.(fine|initial_keepers)|weather\.variation|seed"
FOR_A_RUN = FOR_A_GAME.replace("seed", "years")
FOR_THEORY = rf"{_EVERYWHERE}|herders\..+\.sympathy|pasture\.capacity|" + (
    r"economy\.(meat_price|cost_per_animal|discount_rate)"
)
_HEADINGS = {"uncertain": "Doubt", "accustomed": "What herders are used to"}
_SUMMARIES = scenarios()


def editable(settings: Iterable[Description]) -> list[Description]:
    """Lists and whole tables are left to scenario files."""
    return [s for s in settings if s.kind in {bool, int, float, str} and s.path[0] != "uncertain"]


def no_effect(values: Values, key: str) -> str:
    reason = cannot_matter(values, key)
    return f"This cannot affect the herds. {reason}" if reason else ""


def remarks(scenario: Scenario) -> Callable[[Description], str]:
    """What to say under a setting's control in this scenario."""
    values = scenario.table()

    def remark(setting: Description) -> str:
        if in_doubt := doubt.of_setting(scenario, setting):
            return f"In doubt: runs draw it from {doubt.in_words(in_doubt)}. Setting it ends that."
        return no_effect(values, setting.key)

    return remark


def Setting(setting: Description, change: Change, note: str = "", *, follows: bool = False) -> Any:
    """The control for one setting. With `follows`, a slider reports while it is being dragged."""
    is_strategy = setting.path[::2] == ("herders", "strategy")
    choices = list(STRATEGIES.classes) if is_strategy else setting.choices
    if limit := own_limit(setting.path):
        setting = replace(setting, bounds=setting.bounds | {"le": limit[0]})
    notes = (setting.key, setting.range, "the default is assumed" * setting.assumed)
    look = {
        "key": setting.key,
        "label": words.label(setting),
        "unit": setting.unit,
        "help": "; ".join(filter(None, notes)),
        "choices": [(name, name.replace("_", " ")) for name in choices] or None,
        "tick": setting.kind is bool,
        "span": spans.span(setting),
        "follows": follows,
        "note": note,
    }
    return Field(
        look, setting.value, lambda given: change({setting.key: spans.read(setting, given)})
    ).key(setting.key)


def summary(kind: type) -> str:
    return " ".join((kind.__doc__ or "").split())


def _switch(key: str, label: str, note: str, is_on: bool, change: Change) -> None:
    look = {"key": key, "label": label, "note": note, "tick": True}
    Field(look, is_on, lambda wanted: change({key: {} if wanted else False})).key(key)


def _controls(
    scenario: Scenario, settings: list[Description], change: Change, *, follows: bool = False
) -> None:
    """Settings in order, with a heading wherever a group or a species has the same labels."""
    groups = {setting.path[1] for setting in settings if setting.path[0] == "herders"}
    heading, remark = "", remarks(scenario)
    for setting in settings:
        section, owner = (*setting.path, "")[:2]
        if section == "herders" and len(groups) > 1:
            own = f"Group: {owner}"
        else:
            own = words.title(owner) if section == "predators" and owner in SPECIES else ""
        if own != heading:
            Tag("h2", own or "All herders")
            heading = own
        Setting(setting, change, remark(setting), follows=follows)


def on_offer() -> dict[str, type[Policy]]:
    """The policies that can be switched on as they are."""
    return {
        name: kind
        for name, kind in POLICIES.classes.items()
        if not is_built_in(kind)
        or (
            kind.land is Policy.land
            and not any(f.is_required() for f in kind.model_fields.values())
        )
    }


def _policies(scenario: Scenario, settings: list[Description], change: Change) -> None:
    for name, kind in on_offer().items():
        key = join_key(("policy", name))
        _switch(key, words.title(name), summary(kind), name in scenario.policy, change)
        if name in scenario.policy:
            with Tag("div", classes="folded").key(f"{key} settings"):
                _controls(scenario, [s for s in settings if s.path[:2] == ("policy", name)], change)


@solara.component
def Settings(visit: Visit, in_front: str, follows: bool = False) -> None:
    """`in_front` is a pattern of the keys to show unfolded."""
    scenario, change = visit.start.value, visit.change
    settings = editable(describe(scenario))
    front = [setting for setting in settings if re.fullmatch(in_front, setting.key)]
    sections: dict[str, list[Description]] = {
        name: [] for name in ("herders", "agreement", "policy", "uncertain")
    }
    for setting in settings:
        if setting not in front:
            sections.setdefault(setting.path[0] if setting.path[1:] else "run", []).append(setting)

    def section(name: str) -> None:
        if name == "policy":
            return _policies(scenario, sections[name], change)
        if name == "uncertain":
            return doubt.controls(scenario, settings, change)
        if name == "agreement":
            meaning = Scenario.model_fields[name].description or ""
            _switch(name, meaning, "", scenario.agreement is not None, change)
        return _controls(scenario, sections[name], change)

    with Tag("section", aria_label="Settings"):
        Tag("h2", "Settings from the start")
        _controls(
            scenario, sorted(front, key=lambda s: s.path[0] != "herders"), change, follows=follows
        )
        _switch(
            "lichen", "Lichen that wears down and grows back", "", bool(scenario.lichen), change
        )
        Tag("h2", "More settings")
        for name in sections:
            Fold(_HEADINGS.get(name) or words.title(name), partial(section, name)).key(
                f"{name} fold"
            )


@solara.component
def ScenarioPicker(visit: Visit) -> None:
    name = visit.name.value
    options = {name: name for name in (*preset_names(), *visit.own.value)}
    with Tag("section", aria_label="Scenario"):
        Tag("h2", "Scenario")
        note = _SUMMARIES[name] if name in preset_names() else ""
        Choice("Start from", options, name, visit.pick, key="scenario", note=note)
        with Tag("div", classes="buttons"):
            Upload("Load a file", visit.upload, loaded=visit.openings.value)
            Download("Save scenario", "scenario.toml", lambda: visit.run.value.scenario_file())
