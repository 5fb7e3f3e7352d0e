"""Short runs in the engine, which show what a setting or a rule does to a fitted herd."""

from collections.abc import Iterable, Mapping

import numpy as np

from herders.abm.scenario.scenario import Scenario
from herders.experiments.building import build_model

YEARS, FUTURES = 20, 200
# The least change in each measure that takes a scenario off the records, and that is worth telling.
LARGE = {"count": 0.1, "harvest": 0.15, "calf_weight": 0.05, "swings": 0.3}
NOTICEABLE = {"count": 0.02, "harvest": 0.02, "calf_weight": 0.01, "swings": 0.1}


def trial(scenario: Scenario, years: int = YEARS) -> dict[str, float]:
    """The mean count, harvest and calf weight of its first years, and the count's yearly swings."""
    model = build_model(scenario, {"years": years}, worlds=FUTURES)
    model.run_model()
    ran = model.history.columns()
    means = {name: float(ran[name].mean()) for name in ("count", "harvest", "calf_weight")}
    return means | {"swings": float(np.diff(np.log1p(ran["count"]), axis=0).std(axis=1).mean())}


def moves(before: Scenario, after: Scenario, least: Mapping[str, float]) -> dict[str, float]:
    """The share by which each measure of a `trial` changes, where that is the `least` or more."""
    old, new = trial(before), trial(after)
    shares = {name: round(new[name] / old[name] - 1, 2) for name in least if old[name]}
    return {name: share for name, share in shares.items() if abs(share) >= least[name]}


def without(scenario: Scenario, policies: Iterable[str]) -> Scenario:
    """As if those policies had never been."""
    lifted = {"policy": dict.fromkeys(policies, False)}
    return scenario.changed(lifted | {"accustomed": lifted})
