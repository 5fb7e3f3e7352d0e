"""The variants of a comparison, and the cards on which a visitor sets them up."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import count
from pathlib import PurePath
from typing import Any

import solara

from herders.abm.scenario.loading import presets
from herders.abm.scenario.scenario import Scenario
from herders.experiments import limits
from herders.experiments.app.controls import interventions
from herders.experiments.app.controls.settings import layer_controls
from herders.experiments.app.state import words
from herders.experiments.app.state.districts import is_real, shared
from herders.experiments.app.state.visit import Layer, Visit, preset_names
from herders.experiments.app.widgets import Buttons, Choice, Field, Problem, Tag, Upload
from herders.experiments.jobs.compare import variants as as_compare_does
from herders.experiments.jobs.compare.changes import About
from herders.experiments.jobs.compare.paired import BASE
from herders.experiments.reports.wording import capital
from herders.inputs.errors import InputError, in_one_line
from herders.inputs.settings.keys import dotted
from herders.inputs.settings.schema import Description, describe
from herders.inputs.settings.toml import read_toml

Variants = dict[str, Layer]

_PRESET, _FROM_PASTURE, _END = "preset:", "pasture:", "end:"
_SAME_IN_ALL = {"years", "first_year", "replicates", "seed", "sampler"}


def laid_over(base: Scenario, name: str, layer: Layer) -> Scenario:
    """The variant as a scenario. A `base` or `network.file` in it is an unknown key, never read."""
    layer = interventions.completed(layer, base)
    limits.check_size(base.changed(limits.check_asked(layer)))
    return as_compare_does.laid_over(base, {name: layer})[name]


def _others(base: Scenario) -> dict[str, Description]:
    """The settings that no intervention covers."""
    settings = interventions.editable(describe(shared(base)))
    settings = [s for s in settings if s.kind is float or interventions.is_alike(base, s.key)]
    return {s.key: s for s in settings if s.path[0] not in {*_SAME_IN_ALL, "policy", "nature"}}


def options(base: Scenario) -> dict[str, str]:
    options = {"": "Choose…"} | interventions.names()
    for table in interventions.in_force(base):
        options[_END + table] = capital(
            About.of("", base, base.changed({table: False})).description
        )
    options |= {_PRESET + n: f"As in {words.title(n)}" for n in preset_names(policies=True)}
    options["lichen"] = "Without lichen" if base.lichen else "With lichen"
    options[_FROM_PASTURE] = "My changes on the Pasture page"
    return options | {k: words.shorten(words.full_label(s), 70) for k, s in _others(base).items()}


def offer(what: str, visit: Visit) -> tuple[str, Layer]:
    """The name and the layer of the variant that an entry of `options` starts."""
    base = visit.start.value
    if what in interventions.names():
        return interventions.names()[what], interventions.first_layer(
            what, base, real=is_real(base)
        )
    if what == _FROM_PASTURE:
        if not visit.run.value.changes:
            raise InputError("there are none yet; change the rules during a run on that page")
        return "My changes", {"events": [*visit.run.value.changes]}
    if what == "lichen":
        return options(base)[what], {"lichen": not base.lichen}
    if what.startswith(_END):
        return words.shorten(options(base)[what], 40), {what.removeprefix(_END): False}
    if what.startswith(_PRESET):
        name = what.removeprefix(_PRESET)
        return words.title(name), dotted(read_toml(presets()[name]))
    return words.shorten(words.label(_others(base)[what]), 40), interventions.as_it_stands(
        what, base
    )


def variants_of(visit: Visit) -> Variants:
    """Each scenario has its own. Until she changes them, they follow its settings."""
    if (own := visit.variants.value.get(visit.origin)) is not None:
        return own
    base, names = visit.start.value, interventions.names()
    return {
        names[table]: interventions.first_layer(table, base, real=is_real(base), anew=True)
        for table in interventions.first_offers()
    }


@solara.component
def _Card(
    visit: Visit, name: str, layer: Layer, offered: dict[str, str], put: Callable[..., None]
) -> None:
    """`put` takes a new name and layer, or nothing to remove the variant."""
    base = visit.start.value
    try:
        whole, problem = laid_over(base, name, layer), ""
        shown = interventions.settings_in(layer, whole, real=is_real(base))
    except Exception as error:  # the base has changed under it; a plug-in may raise anything
        whole, shown, problem = base, [], f"This does not fit the base: {in_one_line(error)}"

    def change(changes: Mapping[str, Any]) -> None:
        put(name, interventions.with_changes(layer, changes, shown))

    with Tag("div", classes="variant"):
        look = {"label": "Name", "text": True, "key": "name"}
        Field(look, name, lambda text: put(words.shorten(text.strip(), 40), layer))
        said = "" if problem else f"{capital(About.of(name, base, whole).description)}."
        Tag("p", said, classes="note")
        with Tag("div").key("settings"):
            Problem(problem)
            layer_controls(shown, whole, change)
        also = lambda what: change(offer(what, visit)[1]) if what else None  # noqa: E731
        Choice("Also change", offered, "", also, key="also").key("also")
        Buttons({"Remove": put}).key("remove")


@solara.component
def VariantCards(visit: Visit) -> None:
    variants, offered = variants_of(visit), options(visit.start.value)

    def put(index: int, name: str | None = None, layer: Layer | None = None) -> None:
        """Replace the variant at `index`, add one after the last, or remove one."""
        own = [*variants_of(visit).items()]
        del own[index : index + 1]
        if name is not None and layer is not None:
            if name in ("", BASE, *dict(own)):
                raise InputError("give each variant a name of its own")
            laid_over(visit.start.value, name, layer)
            own.insert(index, (name, layer))
        visit.variants.value = visit.variants.value | {visit.origin: dict(own)}

    def add(name: str, layer: Layer) -> None:
        names = (f"{name} {n}" if n > 1 else name for n in count(1))
        put(len(variants), next(name for name in names if name not in (BASE, *variants)), layer)

    def upload(file_name: str, data: bytes) -> None:
        name = words.shorten(PurePath(file_name).stem, 40) or "Variant"
        add(name, dotted(limits.read_upload(file_name, data)[1]))

    with Tag("div", classes="variants"):
        for index, (name, layer) in enumerate(variants.items()):
            _Card(visit, name, layer, offered, partial(put, index)).key(f"{visit.origin} {index}")
        if len(variants) < limits.MAX_VARIANTS:
            with Tag("div", classes="variant new").key("new"):
                chosen = lambda what: add(*offer(what, visit)) if what else None  # noqa: E731
                Choice("Add a variant", offered, "", chosen, key="add")
                with Tag("div", classes="buttons"):
                    Upload("Load a variant file", upload)
