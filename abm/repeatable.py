"""Refusing a plug-in whose results depend on what it has kept on itself. A cache does no harm.

Such a rule is asked several times a year, by theory too, and by one run after another.
"""

import logging
from copy import deepcopy
from weakref import WeakSet

import numpy as np

from herders.abm.arrays.classes import Array
from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import FAMILIES, Scenario
from herders.abm.scenario.worlds import Calendar, Worlds
from herders.inputs.errors import HerdersError, InputError
from herders.inputs.settings.fingerprint import fingerprint
from herders.inputs.settings.registry import is_built_in
from herders.inputs.settings.schema import Settings

log = logging.getLogger("herders")

_CLEARED: WeakSet[type] = WeakSet()
_WIPES = 4  # times in a trial run at which the plug-ins are made anew
_TRIAL_HERDER_YEARS = 20_000
_PLAIN = (int, float, str, bool, type(None), Settings, tuple, frozenset)
_WRITING = {"__setattr__", "__dict__", "__class__", "setattr", "vars", "type"}
_WHERE = {
    "strategy": "herder.memory",
    "policy": "survey.memory, in review(), and read it as situation.memory in terms()",
    "process": "self.memory",
}


def plug_ins(scenario: Scenario) -> dict[type, tuple[str, str, Settings]]:
    """The user's classes in any year of a scenario → their family, name and settings."""
    found: dict[type, tuple[str, str, Settings]] = {}
    if all(is_built_in(kind) for family in FAMILIES for kind in family.classes.values()):
        return found
    for phase in scenario.timeline().values():
        parts = [
            *(("strategy", group.strategy, group) for group in phase.herders.values()),
            *(("policy", *part) for part in (phase.accustomed.policy | phase.policy).items()),
            *(("process", *part) for part in phase.nature.items()),
        ]
        found |= {type(part[2]): part for part in parts if not is_built_in(type(part[2]))}
    return found


def require_repeatable(scenario: Scenario, *, thorough: bool = True) -> None:
    """Run the plug-ins twice, the second time with their own state wiped now and then.

    Unless `thorough`, only classes with room for state, and not yet cleared, are tried.
    """
    if isinstance(scenario, Region):
        alike = {repr([*plug_ins(own)]): own for own in scenario.pastures.values()}
        for district in alike.values():
            require_repeatable(district, thorough=thorough)
        return
    parts = plug_ins(scenario)
    suspects = (part for kind, (_, _, part) in parts.items() if kind not in _CLEARED)
    if not (parts if thorough else any(map(_has_room_for_state, suspects))):
        return
    before = {kind: fingerprint(kind) for kind in parts}
    try:
        first, second = _trial(scenario, 1), _trial(scenario, _WIPES)
    except HerdersError:
        return  # the run itself will fail, and say where
    if all(np.allclose(first[name], second[name], 1e-9, equal_nan=True) for name in first):
        _CLEARED.update(parts)
        return
    for kind, (family, name, part) in parts.items():
        if _has_room_for_state(part) or fingerprint(kind) != before[kind]:
            raise InputError(
                f"{family} '{name}' keeps state of its own that changes its results, so they would "
                f"differ from run to run; keep what it must remember in {_WHERE[family]}"
            )
    log.warning(
        "A plug-in gives other numbers each time it is run, so these results cannot be replayed "
        "or paired. Draw with its own uniform() or normal(), and keep its state in its memory."
    )


def _has_room_for_state(part: Settings) -> bool:
    own = [
        kind for kind in type(part).__mro__ if issubclass(kind, Settings) and not is_built_in(kind)
    ]
    members = [
        v for kind in own for k, v in vars(kind).items() if not k.startswith(("__", "model_"))
    ]
    codes = [member.__code__ for member in members if hasattr(member, "__code__")]
    names = {name for code in codes for name in code.co_names}
    names |= {name for code in codes for name in code.co_freevars} - {"__class__"}  # for super()
    return bool(
        part.__pydantic_private__
        or not all(isinstance(value, _PLAIN) for value in vars(part).values())
        or any(isinstance(member, list | dict | set | np.ndarray) for member in members)
        or names & {*_WRITING, *(kind.__name__ for kind in own)}
    )


def _trial(scenario: Scenario, lives: int) -> dict[str, Array]:
    """The yearly columns of two worlds, in which the plug-ins are made `lives` times."""
    from herders.abm.model import PastureModel

    def fresh() -> Worlds:
        any_quota = [scenario.pasture.area_km2]
        return Worlds([deepcopy(scenario)], (0, 1), any_quota)

    years = min(scenario.years, max(_TRIAL_HERDER_YEARS // scenario.herder_count, _WIPES))
    model = PastureModel(fresh())
    for year in range(1, years + 1):
        model.step()
        if year % max(years // lives, 1) == 0:
            model.calendar = Calendar(fresh())
    return model.history.columns()
