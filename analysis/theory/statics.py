"""Steady states as one setting varies, remembered because sliders often ask for the same ones."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.policies.base import Benchmark, Policy
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds
from herders.abm.strategies import Strategic
from herders.analysis.theory.equilibria import solve
from herders.analysis.theory.state import State

BESIDE_A_RUN = ("fixed", "nash", "cooperative")
RULES = (*BESIDE_A_RUN, "open_access")


@dataclass(frozen=True)
class _ByValue:
    text: str
    scenario: Scenario = field(compare=False)


@lru_cache(maxsize=2048)
def _solved(key: _ByValue, name: str) -> Any:
    return getattr(_theory(key), name)


@lru_cache(maxsize=8)
def _theory(key: _ByValue) -> Any:
    return solve(key.scenario)


def _by_value(scenario: Scenario) -> _ByValue:
    return _ByValue(repr(scenario.table()), scenario)


def steady_states(scenario: Scenario, names: Iterable[str]) -> dict[str, dict[str, float]]:
    """The herd, profit, calves' weight and any lichen of each named steady state that exists."""
    key = _by_value(scenario)
    solved = {name: _solved(key, name) for name in names}
    return {name: _levels(state) for name, state in solved.items() if state}


def _levels(state: State) -> dict[str, float]:
    lichen = {} if state.lichen is None else {"lichen": state.lichen}
    herd = {"density": state.density, "count": state.count or 0.0, "calf_weight": state.weight.calf}
    return herd | {"profit": state.profit} | lichen


def has_habits(scenario: Scenario) -> bool:
    """Whether some herders keep to a usual herd, from which theory's optimum is no advice."""
    return any(type(group).traits.has_habits for group in scenario.herders.values())


def benchmark(settings: Scenario, first_count: float, *, real: bool) -> Benchmark:
    """The optimum, or a tenth below the usual herd if that is less. A real place's is its first.

    Counts are scaled to a herd that starts at `first_count`, as a region's is not that of its
    shared `settings`. Without a corrective tax, the tax is a tenth of what a calf sells for.
    """
    advises = not (real or has_habits(settings))
    shares = {"fixed": 0.9} | ({"cooperative": 1.0} if advises else {})
    herds = [
        (shares[name] * state["density"], shares[name] * state["count"], state["calf_weight"])
        for name, state in steady_states(settings, shares).items()
        if state["density"]
    ]
    first = starting_herds(settings).sum()
    density, count, weight = min(herds, default=(0, 0.9 * first, settings.biology.max_weight.calf))
    usual = float(f"{0.1 * weight * settings.economy.meat_price:.2g}")
    summer, winter = (
        float(round((advises and _solved(_by_value(settings), name)) or usual))
        for name in ("corrective_tax", "corrective_winter_tax")
    )
    cap = None if real or not density else float(f"{density:.2g}")
    count = float(f"{first_count * (0.9 if real else count / (first or 1)):.3g}")
    return Benchmark(settings, cap, count, weight, summer, winter)


def for_good(settings: Scenario) -> Scenario:
    """One year's settings, with the policies then in force left in force."""
    policies = {}
    for name, policy in settings.policy.items():
        remembers = type(policy).review is not Policy.review  # so it matters when it began
        since = policy.from_year if remembers else 0
        policies[name] = policy.model_copy(update={"from_year": since, "until_year": None})
    return settings.model_copy(update={"policy": policies})


def _profits(scenario: Scenario, names: Iterable[str]) -> dict[str, float]:
    return {name: state["profit"] for name, state in steady_states(scenario, names).items()}


def profit_by_predation(scenario: Scenario) -> pd.DataFrame:
    """Each state's profit as `predators.pressure` varies, with the settings of the last year."""
    last = for_good(scenario.in_year(scenario.years))
    now = last.predators.pressure
    pressures = sorted({now, *np.linspace(0, max(2.0, np.ceil(now)), 11).tolist()})
    rows = [_profits(last.changed({"predators.pressure": p}), RULES) for p in pressures]
    return pd.DataFrame(rows, index=pressures, columns=RULES, dtype=float)


def profit_by_herders(scenario: Scenario) -> pd.DataFrame:
    """Each state's profit by the number of herders, all like the first strategic group."""
    last = for_good(scenario.in_year(scenario.years)).changed({"network.kind": "complete"})
    strategic = (group for group in last.herders.values() if type(group) is Strategic)
    group = next(strategic, Strategic(strategy="strategic"))

    def among(count: int) -> Scenario:
        herders = {"all": group.model_copy(update={"count": count})}
        return last.model_copy(update={"herders": herders})

    now = last.herder_count
    counts = sorted({now, 1, 2, 3, 5, 7, 10, 14, 20, 30, 50, 100, *([200, 500] * (now > 100))})
    # Only the commons depends on how many share it.
    bounds = _profits(among(1), ("cooperative", "open_access"))
    rows = [_profits(among(count), ["nash"]) | bounds for count in counts]
    return pd.DataFrame(rows, index=counts, columns=RULES, dtype=float)
