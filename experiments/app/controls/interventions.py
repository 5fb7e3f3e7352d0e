"""What can be changed about a pasture, as layers of dotted keys. Nothing here knows the browser.

Each policy and each user's process declares itself, so none is named here.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from herders.abm.nature.process import PROCESSES
from herders.abm.policies import POLICIES
from herders.abm.policies.base import Policy
from herders.abm.scenario.relative import is_relative
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.stacking import value_at
from herders.analysis.theory.statics import benchmark, for_good
from herders.experiments.app.state.districts import (
    addressed,
    first_count,
    in_year,
    largest,
    part,
    shared,
)
from herders.experiments.app.state.visit import Layer
from herders.experiments.app.state.words import title
from herders.inputs.settings.keys import TIMES, dotted, in_order, join_key, nest, split_key
from herders.inputs.settings.schema import Description, describe

AGREEMENT, PREDATORS = "agreement", "predators"
_ONLY_KEY = {AGREEMENT: "agreement.fine", PREDATORS: "predators.pressure"}
TIMING = ("from_year", "until_year")
_FAMILIES = ("policy", "nature")


def kinds() -> dict[str, Any]:
    """The key of each policy's table, and of each user's process → its class."""
    processes = {n: kind for n, kind in PROCESSES.classes.items() if n not in PROCESSES.reserved}
    policies = {join_key(("policy", n)): kind for n, kind in sorted(POLICIES.classes.items())}
    return policies | {join_key(("nature", name)): kind for name, kind in processes.items()}


def names() -> dict[str, str]:
    """The key of each intervention's table → its name."""
    own = {table: title(split_key(table)[1]) for table in kinds()}
    return own | {AGREEMENT: "Agreement's fine", PREDATORS: "Predators"}


def first_offers() -> list[str]:
    return [f"policy.{n}" for n, own in sorted(POLICIES.classes.items()) if own.traits.shown_first]


def summary(kind: type) -> str:
    return " ".join((kind.__doc__ or "").split("\n\n")[0].split())


def meaning(table: str) -> str:
    if table == AGREEMENT:
        return (
            f"{Scenario.model_fields[table].description}. Only those who keep theirs do, so a "
            "crowded pasture first needs some years of a cap."
        )
    return "" if table == PREDATORS else summary(kinds()[table])


def in_force(settings: Scenario) -> list[str]:
    return [table for table in (*kinds(), AGREEMENT) if value_at(settings, table) is not None]


def editable(settings: Iterable[Description]) -> list[Description]:
    """Lists and whole tables are left to scenario files."""
    return [s for s in settings if s.kind in {bool, int, float, str} and s.path[0] != "uncertain"]


def doubted_key(scenario: Scenario, key: str) -> str | None:
    """The uncertain key that covers a setting, which may be that of all three classes."""
    return next((k for k in (key, key.rpartition(".")[0]) if k in scenario.uncertain), None)


def scaled_key(scenario: Scenario, key: str) -> str | None:
    """The key to multiply, where worlds or districts have values of their own."""
    pastures, value = scenario.pastures.values(), value_at(scenario, key)
    doubted = next(filter(None, (doubted_key(own, key) for own in pastures)), None)
    differs = any(value_at(own, key) not in (value, None) for own in pastures)
    return doubted or (key if differs and isinstance(value, float) else None)


def is_alike(scenario: Scenario, key: str) -> bool:
    """Whether every district has a setting as the region states it."""
    return all(
        (value_at(own, key), doubted_key(own, key))
        == (value_at(scenario, key), doubted_key(scenario, key))
        for own in scenario.pastures.values()
    )


def as_it_stands(key: str, settings: Scenario) -> Layer:
    """A change of nothing yet. Under doubt it is relative, so that each world keeps its draw."""
    scaled = scaled_key(settings, key)
    return {f"{scaled}.{TIMES}": 1.0} if scaled else {key: value_at(settings, key)}


def first_layer(table: str, settings: Scenario, *, real: bool, anew: bool = False) -> Layer:
    """An intervention as it stands, or else, or if wanted `anew`, as it might be brought in."""
    if table in _ONLY_KEY:
        stated = settings if settings.agreement else settings.changed({AGREEMENT: True})
        return as_it_stands(_ONLY_KEY[table], stated)
    kind, values = kinds()[table], {}
    if anew or value_at(settings, table) is None:
        needed = {name: None for name, field in kind.model_fields.items() if field.is_required()}
        for own in describe(kind.model_construct(**needed)):
            if own.key in needed and own.kind in (int, float):  # a plug-in's, with no default
                low, high = own.bounds.get("ge", 1), own.bounds.get("le", 1)
                values[own.key] = own.kind(min(max(low, 1), high))
        if issubclass(kind, Policy):
            usual = largest(settings) if real else shared(settings)
            values |= kind.first_values(
                benchmark(for_good(usual), first_count(settings), real=real)
            )
    return dotted(nest({table: values}))


def with_changes(layer: Layer, changes: Mapping[str, Any], shown: Iterable[Description]) -> Layer:
    """Of two keys that stand in for each other, the one that is typed last holds."""
    pairs = [
        {join_key(("policy", name, key)) for key in pair}
        for name, kind in POLICIES.classes.items()
        for pair in kind.traits.replaced.items()
    ]
    void = {key for pair in pairs if pair & changes.keys() for key in pair}
    # One number may stand for all three classes, so it is spelt out before one of them changes.
    spelt = {s.key: s.value for s in shown if join_key(s.path[:-1]) in layer}
    return dotted(nest(in_order({k: v for k, v in layer.items() if k not in void}, spelt, changes)))


def completed(layer: Layer, settings: Scenario) -> Layer:
    """`layer`, with any table that its policies need and `settings` lack."""
    needed, policies = [], nest(layer).get("policy")
    for name, own in policies.items() if isinstance(policies, dict) else ():
        if isinstance(own, dict) and (kind := POLICIES.classes.get(name)):
            below = vars(settings.policy[name]) if name in settings.policy else {}
            needed += kind.needed_tables(kind.model_construct(**below | own))
    return {key: True for key in needed if value_at(settings, key) is None} | layer


def settings_in(layer: Layer, laid: Scenario, *, real: bool) -> list[Description]:
    """The settings that `layer` gives, and the rest of each policy or process in it.

    One that is in doubt is shown as a factor. A real place has no limit per area to choose.
    """
    paths = [path[:-1] if is_relative(path) else path for path in map(split_key, layer)]
    paths = [path[:2] if path[0] in _FAMILIES else path for path in paths]
    shown, order, whose = {}, {}, "world" if "" in laid.pastures else "district"
    for own in editable(describe(shared(laid))):
        table, name = value_at(laid, join_key(own.path[:-1] or own.path)), own.path[-1]
        ignored = isinstance(table, Policy) and type(table).ignores(table, name)
        if not any(own.path[: len(path)] == path for path in paths) or (ignored and real):
            continue
        if scaled := scaled_key(laid, own.key):
            own = replace(own, path=(*split_key(scaled), TIMES), bounds={"ge": 0}, slider=(0, 2))
            own = replace(
                own, value=layer.get(own.key, 1.0), unit=f"times each {whose}'s own value"
            )
        elif ignored or (name == "from_year" and not own.value):
            own = replace(own, value=None if ignored else laid.first_year or 1)
        inherited = name in getattr(type(table).__base__, "model_fields", ())
        shown[own.key], order[own.key] = own, (table_of(own), inherited, name in TIMING)
    return [shown[key] for key in sorted(shown, key=order.__getitem__)]


def table_of(setting: Description) -> tuple[str, ...]:
    return setting.path[: 2 if setting.path[0] in (*_FAMILIES, "herders") else 1]


def bringing_in(
    table: str, layer: Layer, scenario: Scenario, year: int, district: str = ""
) -> dict[str, Any]:
    """The event that puts an intervention in force in `year`."""
    phases, now = part(scenario, district).timeline(), in_year(part(scenario, district), year)
    given = {key: value for key, value in completed(layer, now).items() if value is not None}
    stated = in_force(phases[max(start for start in phases if start <= year)])
    if table in stated and table not in in_force(now):  # so its old years must go
        given = given | {f"{table}.from_year": year}
        given = {table: False} | {key: value for key, value in given.items() if key != table}
    return {"set": addressed(given, district)}
