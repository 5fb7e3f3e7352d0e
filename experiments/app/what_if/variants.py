"""The variants of a comparison, and the cards on which a visitor sets them up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import PurePath
from typing import Any

import solara

from herders.abm.scenario.loading import presets
from herders.abm.scenario.scenario import Scenario
from herders.experiments import limits
from herders.experiments.app.controls import interventions
from herders.experiments.app.controls.settings import Setting, editable, remarks
from herders.experiments.app.state import words
from herders.experiments.app.state.visit import Visit, preset_names
from herders.experiments.app.widgets import Buttons, Choice, Field, Problem, Tag, Upload
from herders.experiments.jobs.compare.paired import BASE
from herders.inputs.errors import InputError, in_one_line
from herders.inputs.settings.keys import dotted, in_order, join_key, nest, split_key
from herders.inputs.settings.schema import Description, describe
from herders.inputs.settings.toml import read_toml

Layer = dict[str, Any]  # dotted key → value

_PRESET, _FROM_PASTURE = "preset:", "pasture:"
_SAME_IN_ALL = {"years", "first_year", "replicates", "seed", "sampler"}


@dataclass(frozen=True)
class Variant:
    name: str
    layer: Layer
    number: int = field(default_factory=count().__next__)


def laid_over(base: Scenario, layer: Layer) -> Scenario:
    """The variant as a scenario. A `base` or `network.file` in it is an unknown key, never read."""
    scenario = limits.check_size(base.changed(limits.check_asked(layer)))
    for key in ("years", "replicates"):
        if getattr(scenario, key) != getattr(base, key):
            raise InputError(f"{key} differs from the base's, so the runs cannot be paired")
    return scenario


def _others(base: Scenario) -> dict[str, Description]:
    """The settings that no intervention covers."""
    settings = editable(describe(base))
    return {s.key: s for s in settings if s.path[0] not in {*_SAME_IN_ALL, "policy"}}


def _lichen(base: Scenario) -> str:
    return "Without lichen" if base.lichen else "With lichen"


def offer(what: str, visit: Visit) -> Variant:
    """The variant that an entry of `options` starts."""
    base = visit.start.value
    if what == _FROM_PASTURE:
        events = [event.table() for event in visit.run.value.scenario.events]
        if not visit.run.value.changes:
            raise InputError("there are none yet; change the rules during a run on that page")
        return Variant("My changes", {"events": events})
    if what == "lichen":
        return Variant(_lichen(base), {"lichen": not base.lichen})
    if what.startswith(_PRESET):
        name = what.removeprefix(_PRESET)
        return Variant(words.title(name), dotted(read_toml(presets()[name])))
    if what in interventions.names():
        layer = interventions.values(interventions.settings_of(what, base))
        if what.startswith("policy."):
            layer[f"{what}.from_year"] = 1
        return Variant(interventions.names()[what], layer)
    setting = _others(base)[what]
    return Variant(words.title(setting.path[-1]), {what: setting.value})


def options(base: Scenario) -> dict[str, str]:
    options = {"": "Choose…"} | interventions.names()
    options |= {_PRESET + n: f"As in {words.title(n)}" for n in preset_names(policies=True)}
    options["lichen"] = _lichen(base)
    options[_FROM_PASTURE] = "My changes on the Pasture page"
    return options | {
        key: words.shorten(f"{words.title(' '.join(s.path))}: {s.meaning}", 70)
        for key, s in _others(base).items()
    }


def _shown(scenario: Scenario, layer: Layer) -> list[Description]:
    """The settings that the layer gives, and the year in which any of its policies ends."""
    paths = [split_key(key) for key in layer]
    paths += [(*path[:2], "until_year") for path in paths if path[2:] == ("from_year",)]
    settings = editable(describe(scenario))
    shown = [s for s in settings if any(s.path[: len(path)] == path for path in paths)]
    return sorted(shown, key=lambda s: (s.path[:2], s.path[-1] in interventions.TIMING))


def _with(layer: Layer, changes: Mapping[str, Any], shown: Sequence[Description]) -> Layer:
    """One number may stand for all three classes, so it is spelt out before one of them changes."""
    spelt = {s.key: s.value for s in shown if join_key(s.path[:-1]) in layer}
    return dotted(nest(in_order(layer, spelt, changes)))


@solara.component
def _Card(visit: Visit, variant: Variant, on_change: Callable[[Variant | None], None]) -> None:
    base = visit.start.value
    try:
        whole = laid_over(base, variant.layer)
        shown, problem = _shown(whole, variant.layer), ""
    except Exception as error:  # the base has changed under it; a plug-in may raise anything
        whole, shown, problem = base, [], f"This does not fit the base: {in_one_line(error)}"

    def change(changes: Mapping[str, Any]) -> None:
        layer = _with(variant.layer, changes, shown)
        laid_over(base, layer)
        on_change(replace(variant, layer=layer))

    def rename(name: str) -> None:
        on_change(replace(variant, name=words.shorten(name.strip(), 40)))

    with Tag("div", classes="variant"):
        Field({"label": "Name", "text": True, "key": "name"}, variant.name, rename)
        Problem(problem)
        tables = [s.path[:2] if s.path[0] in {"policy", "herders"} else s.path[:1] for s in shown]
        remark_on, said = remarks(whole), set()
        for index, (setting, table) in enumerate(zip(shown, tables, strict=True)):
            if len(set(tables)) > 1 and table not in tables[:index]:
                Tag("h2", words.title(table[-1]))
            remark = remark_on(setting)
            Setting(setting, change, "" if remark in said else remark)
            said.add(remark)
        if events := variant.layer.get("events"):
            Tag("p", f"Changes during the run: {len(events)}.", classes="note")
        Choice(
            "Also change",
            options(base),
            "",
            lambda what: change(offer(what, visit).layer) if what else None,
            key="also",
        ).key("also")
        Buttons({"Remove": lambda: on_change(None)}).key("remove")


@solara.component
def VariantCards(visit: Visit, variants: solara.Reactive[list[Variant]]) -> None:
    def add(variant: Variant) -> None:
        laid_over(visit.start.value, variant.layer)
        taken = {BASE, *(other.name for other in variants.value)}
        names = (f"{variant.name} {n}" if n > 1 else variant.name for n in count(1))
        name = next(name for name in names if name not in taken)
        variants.value = [*variants.value, replace(variant, name=name)]

    def upload(file_name: str, data: bytes) -> None:
        name = words.shorten(PurePath(file_name).stem, 40) or "Variant"
        add(Variant(name, dotted(limits.read_upload(file_name, data)[1])))

    def put(number: int, new: Variant | None) -> None:
        taken = {"", BASE, *(other.name for other in variants.value if other.number != number)}
        if new and new.name in taken:
            raise InputError("give each variant a name of its own")
        kept = (new if old.number == number else old for old in variants.value)
        variants.value = [variant for variant in kept if variant]

    with Tag("div", classes="variants"):
        for variant in variants.value:
            card = _Card(visit, variant, partial(put, variant.number))
            card.key(str(variant.number))
        if len(variants.value) < limits.MAX_VARIANTS:
            with Tag("div", classes="variant new").key("new"):
                Choice(
                    "Add a variant",
                    options(visit.start.value),
                    "",
                    lambda what: add(offer(what, visit)) if what else None,
                    key="add",
                )
                with Tag("div", classes="buttons"):
                    Upload("Load a variant file", upload)
