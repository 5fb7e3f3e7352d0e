"""What can be changed about a pasture: each policy, the agreement and the predators."""

from typing import Any

from herders.abm.parameters.community import Agreement
from herders.abm.parameters.nature import SPECIES
from herders.abm.policies import POLICIES
from herders.abm.scenario.scenario import Scenario
from herders.analysis.theory.equilibria import solve
from herders.analysis.theory.statics import for_good, steady_states
from herders.experiments.app.controls.settings import editable, on_offer, summary
from herders.experiments.app.state.words import title
from herders.inputs.settings.keys import join_key, split_key
from herders.inputs.settings.schema import Description, describe

AGREEMENT, PREDATORS = "agreement", "predators"
_ONLY = {AGREEMENT: "agreement.fine", PREDATORS: "predators.pressure"}
_CORRECTIVE = {"head_tax": "corrective_tax", "winter_tax": "corrective_winter_tax"}
TIMING = ("from_year", "until_year")


def names() -> dict[str, str]:
    """The key of each intervention's table → its name."""
    policies = {join_key(("policy", name)): title(name) for name in on_offer()}
    return policies | {AGREEMENT: "Agreement's fine", PREDATORS: "Predators"}


def meaning(table: str) -> str:
    if table == AGREEMENT:
        return (
            f"{Scenario.model_fields[table].description}. Only those who keep theirs do, so a "
            "crowded pasture first needs some years of a herd cap."
        )
    return "" if table == PREDATORS else summary(POLICIES.classes[split_key(table)[1]])


def in_force(settings: Scenario) -> list[str]:
    policies = [join_key(("policy", name)) for name in settings.policy]
    return policies + [AGREEMENT] * (settings.agreement is not None)


def settings_of(table: str, settings: Scenario) -> list[Description]:
    """An intervention's settings as they stand, or else as they might be brought in.

    Some defaults change nothing, so a tax starts at its corrective level, and predator control
    at half of each species. A cap starts at the optimum, or a tenth below the herders' usual herd.
    """
    path = split_key(table)
    given: Any
    if table in _ONLY:
        given = getattr(settings, table) or Agreement()
        return [setting for setting in describe(given, path) if setting.key == _ONLY[table]]
    if (given := settings.policy.get(path[1])) is None:
        given = POLICIES.classes[path[1]].model_construct()
        if path[1] in _CORRECTIVE and (tax := getattr(solve(settings), _CORRECTIVE[path[1]])):
            given = given.model_copy(update={"per_animal": float(round(tax))})
        elif path[1] == "herd_cap" and (cap := _binding_cap(settings)):
            given = given.model_copy(update={"density": cap})
        elif path[1] == "predator_control":
            given = given.model_copy(update=dict.fromkeys(SPECIES, 0.5))
    return [s for s in editable(describe(given, path)) if s.path[2] not in TIMING]


def _binding_cap(settings: Scenario) -> float:
    shares = {"cooperative": 1.0, "fixed": 0.9}
    states = steady_states(for_good(settings), shares)
    levels = [shares[name] * state["density"] for name, state in states.items() if state["density"]]
    return float(f"{min(levels, default=0):.2g}")


def values(settings: list[Description]) -> dict[str, Any]:
    """Those that are set, by dotted key. A plug-in's setting that has no default is not."""
    return {setting.key: setting.value for setting in settings if setting.value is not None}


def bringing_in(table: str, chosen: dict[str, Any], scenario: Scenario, year: int) -> list[dict]:
    """The events that put an intervention in force in `year` with the chosen values."""
    if table in _ONLY or table in in_force(scenario.in_year(year)):
        return [{"set": chosen}]
    phases = scenario.timeline()
    planned = table in in_force(phases[max(start for start in phases if start <= year)])
    # A policy that has run out, or is yet to come, is cleared first so that its years go with it.
    return [{"set": {table: False}}] * planned + [{"set": chosen | {f"{table}.from_year": year}}]
