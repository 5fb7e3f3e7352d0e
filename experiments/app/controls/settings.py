"""Controls for a scenario, made from its schema: the few that matter, and the rest folded away."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import solara

from herders.abm.parameters.nature import SPECIES, Species
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.stacking import value_at
from herders.abm.strategies import STRATEGIES
from herders.experiments.app.controls import doubt, interventions, spans
from herders.experiments.app.controls.doubt import Change
from herders.experiments.app.controls.interventions import doubted_key
from herders.experiments.app.state import words
from herders.experiments.app.state.districts import is_real, part, shared
from herders.experiments.app.state.visit import EDITED, Layer, Visit, preset_names
from herders.experiments.app.widgets import Choice, Download, Field, Fold, Tag, Upload
from herders.experiments.batches.no_effect import cannot_matter
from herders.experiments.jobs.scenarios import scenarios
from herders.experiments.limits import own_limit
from herders.inputs.settings.keys import TIMES, split_key
from herders.inputs.settings.schema import Description, describe

_EVERYWHERE = r"herders\..+\.(count|strategy|rates\..+)|predators\.pressure|lichen\.effect"
FOR_A_GAME = rf"{_EVERYWHERE}|agreement\.(fine|initial_keepers)|weather\.variation|seed"
FOR_A_RUN = FOR_A_GAME.replace("seed", "years")
FOR_THEORY = rf"{_EVERYWHERE}|herders\..+\.sympathy|pasture\.capacity|" + (
    r"economy\.(meat_price|cost_per_animal|discount_rate)"
)
_OF_THE_REGION = r"\w+|lichen\..+|economy\.discount_rate"
_HEADINGS = {
    "uncertain": "Doubt",
    "accustomed": "What herders are used to",
    "nature": "Your processes of nature",
}
_SUMMARIES = scenarios()
_AREA_MAY_BE_ASSUMED = "If the district's table gave no area, this rests on an assumed one."


def remarks(scenario: Scenario, *, as_change: bool = False) -> Callable[[Description], str]:
    """What to say under a setting's control. Herders are not accustomed to a change."""
    values, real = scenario.table(), is_real(scenario)
    varied = ["accustomed"] if as_change else []

    def remark(setting: Description) -> str:
        said = [_AREA_MAY_BE_ASSUMED] if real and "km²" in setting.unit else []
        if setting.path[::2] == ("herders", "strategy"):
            rule = interventions.summary(STRATEGIES.classes[setting.value])
            said.append(rule and f"{words.title(setting.value)}: {rule[0].lower()}{rule[1:]}")
        elif setting.path[-1] != TIMES and (key := doubted_key(scenario, setting.key)):
            drawn = doubt.in_words(scenario.uncertain[key])
            said.append(f"In doubt: runs draw it from {drawn}. Setting it ends that.")
        elif reason := cannot_matter(values, setting.key, varied):
            said.append(f"This cannot affect the herds. {reason.partition(' Set ')[0]}")
        return " ".join(said)

    return remark


def Setting(setting: Description, change: Change, note: str = "", *, follows: bool = False) -> Any:
    """The control for one setting. With `follows`, a slider reports while it is being dragged."""
    is_strategy = setting.path[::2] == ("herders", "strategy")
    choices = list(STRATEGIES.classes) if is_strategy else setting.choices
    if limit := own_limit(setting.path):
        setting = replace(setting, bounds=setting.bounds | {"le": limit[0]})
    notes = (
        setting.meaning,
        setting.key,
        setting.range,
        "the default is assumed" * setting.assumed,
    )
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


def layer_controls(shown: list[Description], laid: Scenario, change: Change) -> None:
    """The controls of `interventions.settings_in`, under headings if they are of several tables."""
    tables = [*map(interventions.table_of, shown)]
    remark_on, said = remarks(laid, as_change=True), set()
    for index, (setting, table) in enumerate(zip(shown, tables, strict=True)):
        if len(set(tables)) > 1 and table not in tables[:index]:
            Tag("h2", words.title(table[-1]))
        remark = remark_on(setting)
        Setting(setting, change, "" if remark in said else remark)
        said.add(remark)


@solara.component
def Settings(visit: Visit, in_front: str, follows: bool = False) -> None:
    """`in_front` is a pattern of the keys to show unfolded."""
    district = visit.district.value
    scenario = part(visit.start.value, district)
    settings, remark = interventions.editable(describe(shared(scenario))), remarks(scenario)
    settings = [
        own
        for own in settings
        if interventions.is_alike(scenario, own.key)
        and not (district and re.fullmatch(_OF_THE_REGION, own.key))
    ]
    front = [setting for setting in settings if re.fullmatch(in_front, setting.key)]
    tables = interventions.kinds()
    sections: dict[str, list[Description]] = {
        name: []
        for name in ("herders", "agreement", *(split_key(t)[0] for t in tables), "uncertain")
    }
    for setting in settings:
        if setting not in front:
            sections.setdefault(setting.path[0] if setting.path[1:] else "run", []).append(setting)

    def change(changes: Any) -> None:
        ((key, value),) = changes.items()
        if split_key(key)[::2] == ("herders", "strategy"):
            visit.switch(key, value)
        else:
            visit.change(interventions.completed(changes, scenario))

    def switch(key: str, label: str | None, note: str = "") -> None:
        def turn(wanted: bool) -> None:
            first: Layer = {}
            if wanted and key in tables:
                first = interventions.first_layer(key, scenario, real=is_real(scenario))
            visit.switch(key, bool(wanted), interventions.completed(first, scenario))

        look = {"key": key, "label": (label or "").partition(";")[0], "note": note, "tick": True}
        Field(look, value_at(scenario, key) is not None, turn).key(key)

    def controls(shown: list[Description], *, follows: bool = False) -> None:
        """With a heading wherever a group or a species has the same labels."""
        groups, heading = {s.path[1] for s in shown if s.path[0] == "herders"}, ""
        for setting in shown:
            section, owner = (*setting.path, "")[:2]
            species = section == "predators" and owner in SPECIES
            own = f"Group: {owner}" if section == "herders" and len(groups) > 1 else ""
            if (own := words.title(owner) if species else own) != heading:
                Tag("h2", own or "All herders")
                heading = own
                if species:
                    switch(
                        f"predators.{owner}.population",
                        Species.model_fields["population"].description,
                    )
            Setting(setting, change, remark(setting), follows=follows)

    def section(name: str) -> None:
        own = [table for table in tables if split_key(table)[0] == name]
        for table in own:
            switch(table, interventions.names()[table], interventions.meaning(table))
            if keys := [s for s in sections[name] if s.key.startswith(f"{table}.")]:
                with Tag("div", classes="folded").key(f"{table} settings"):
                    controls(keys)
        if name == "agreement":
            switch(name, Scenario.model_fields[name].description)
        if name == "uncertain":
            doubt.controls(scenario, settings, change)
        elif not own:
            controls(sections[name])

    with Tag("section", aria_label="Settings"):
        Tag("h2", "Settings from the start")
        controls(sorted(front, key=lambda s: s.path[0] != "herders"), follows=follows)
        if not district:
            switch("lichen", Scenario.model_fields["lichen"].description)
        Tag("h2", "More settings")
        for name in sections:
            heading = _HEADINGS.get(name) or words.title(name)
            Fold(heading, partial(section, name)).key(f"{name} fold")


@solara.component
def ScenarioPicker(visit: Visit) -> None:
    name = visit.name.value
    options = {name: name for name in (*preset_names(), *visit.own.value)}
    kept = "Your edits stay in this list if you open another scenario." * (EDITED in name)
    with Tag("section", aria_label="Scenario"):
        Tag("h2", "Scenario")
        note = _SUMMARIES[name] if name in preset_names() else kept
        Choice("Start from", options, name, visit.pick, key="scenario", note=note)
        with Tag("div", classes="buttons"):
            Upload("Load a file", visit.upload)
            Download("Save scenario", "scenario.toml", lambda: visit.run.value.scenario_file())
        if "" not in (districts := visit.start.value.pastures):
            own = {"": "All"} | {name: words.shorten(name, 24) for name in districts}
            note = (
                "The controls below are for this one, and so are the Pasture tab's text and charts."
            )
            note = (
                note
                if visit.district.value
                else "Choose one for the settings in which they differ."
            )
            Choice(
                "District", own, visit.district.value, visit.district.set, key="district", note=note
            )
