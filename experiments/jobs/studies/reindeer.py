"""What the two reindeer studies share: the papers' cases, their tables' form, and their curves."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import CLASSES, FLOWS, HERD
from herders.abm.scenario.scenario import Scenario
from herders.analysis.theory.equilibria import solve
from herders.analysis.theory.state import State
from herders.experiments.jobs.studies.study import Cell, compare
from herders.experiments.progress import Progress
from herders.inputs.settings.keys import dotted

NOK_PER_EURO = 9.25
PREDATION: dict[str, dict[str, Any]] = {
    "zero": {"predators.rate": 0.0},
    "baseline": {},
    "high": {"predators.rate": {"calf": 0.34, "female": 0.05, "male": 0.05}},
}
# Key → a panel's title, and the share by which it is shifted each way. The shares are assumed.
SHIFTS = {
    "biology.fertility_exponent": ("Fertility exponent a, ±25%", 0.25),
    "biology.survival_exponent.calf": ("Calf survival exponent, ±25%", 0.25),
    "pasture.steepness": ("Steepness β, ±25%", 0.25),
    "economy.meat_price": ("Meat price p, ±10%", 0.10),
}

# A quantity in the papers' tables → its columns in a run, by class if it has three, and its unit.
_QUANTITIES: dict[str, tuple[Sequence[str], str]] = {
    "density": (["density"], "per 10 km²"),
    "herd": (HERD, "per 10 km²"),
    "fertility": (["fertility"], "calves per female"),
    "survival": ([f"{kind}_survival" for kind in CLASSES], ""),
    "slaughter rate": ([f"{kind}_rate" for kind in CLASSES], ""),
    "weight": ([f"{kind}_weight" for kind in CLASSES], "kg"),
    **{flow: ([f"{herd}_{flow}" for herd in HERD], "per 10 km²") for flow in FLOWS},
    "income": (["revenue"], "money"),
    "cost": (["cost"], "money"),
    "profit": (["profit"], "money"),
}


def as_columns(state: State) -> dict[str, float]:
    """A steady state under the names of a run's columns."""
    row = {
        name: getattr(state, name) for name in ("density", "fertility", "revenue", "cost", "profit")
    }
    for name in ("herd", "survival", "slaughter rate", "weight", *FLOWS):
        row |= zip(_QUANTITIES[name][0], getattr(state, name.replace(" ", "_")), strict=True)
    return row


def cells(
    case: str,
    published: Mapping[str, Any],
    ours: Mapping[str, Mapping[str, float]],
    tolerance: Callable[[str], dict[str, Any]],
    currency: str = "NOK",
) -> Iterator[Cell]:
    """One row of a published table beside each of our ways of computing it."""
    for name, printed in published.items():
        columns, unit = _QUANTITIES[name]
        rate = NOK_PER_EURO if (unit, currency) == ("money", "euros") else 1.0
        unit = f"{currency} per 10 km²" if unit == "money" else unit
        labels = [f"{name}, {herd}" for herd in HERD] if len(columns) > 1 else [name]
        for label, column, value in zip(labels, columns, np.atleast_1d(printed), strict=True):
            for variant, row in ours.items():
                cell = compare(case, label, value, row[column] / rate, unit=unit, **tolerance(name))
                yield replace(cell, variant=variant)


def predation_curves(
    scenario: Scenario,
    shifts: Mapping[str, tuple[str, float]],
    state_name: str,
    progress: Progress,
    task: str,
) -> pd.DataFrame:
    """Steady states from no predators to 2.5 times the baseline, with each parameter shifted."""
    values = dotted(scenario.table())
    lines = [("", "published", scenario)]
    for parameter, (_, size) in shifts.items():
        own = {key: value for key, value in values.items() if f"{key}.".startswith(f"{parameter}.")}
        for shift, factor in (("lower", 1 - size), ("higher", 1 + size)):
            shifted = scenario.changed({key: factor * value for key, value in own.items()})
            lines.append((parameter, shift, shifted))
    rows = []
    for done, (parameter, shift, shifted) in enumerate(lines, 1):
        for pressure in np.linspace(0, 2.5, 51 if parameter else 101).round(6):
            state = steady(shifted.changed({"predators.pressure": pressure}), state_name)
            lost = {f"{herd}_lost": state.died[i] + state.killed[i] for i, herd in enumerate(HERD)}
            row = {"parameter": parameter, "shift": shift, "pressure": pressure}
            rows.append(row | {"density": state.density, "profit": state.profit} | lost)
        progress(task, done, len(lines))
    return pd.DataFrame(rows)


def steady(scenario: Scenario, name: str) -> State:
    """The "fixed" or "cooperative" steady state, which theory always has at the papers' values."""
    state: State | None = getattr(solve(scenario), name)
    if state is None:
        raise AssertionError("theory gave no steady state for a published case")
    return state
