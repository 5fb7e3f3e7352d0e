"""The options that a brief tries unless told otherwise, scaled to the district."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.model import PastureModel
from herders.abm.policies.base import Policy, called
from herders.abm.policies.caps import PHASE_YEARS
from herders.abm.policies.land import Feeding
from herders.abm.scenario.scenario import Scenario
from herders.experiments.building import worlds_of
from herders.experiments.jobs.compare.variants import Variant

MENU = {
    "cap": "A cap 10% below the last count",
    "deep_cap": "A cap 25% below the last count",
    "trial": "That deeper cap as a trial, kept only if the calves are heavy enough",
    "weight_norm": "A cap that follows the calves' weight",
    "rebated_tax": "A tax on each reindeer, paid back equally",
    "wintering_tax": "A tax on each reindeer kept over winter",
    "calf_premium": "A premium for each calf slaughtered",
    "compensation": "Compensation for predator kills",
    "fewer_predators": "A quarter fewer lynx and wolverine",
}
# Nothing in the model values predators, so fewer of them would always seem to come free.
ONLY_IF_NAMED = frozenset({"fewer_predators"})

TAX_SHARE = 0.1  # of what a calf's carcass sells for
TRIAL_PHASE_YEARS, TRIAL_FUTURES = 2, 300
# The threshold lies between these quantiles of the weights, so that the trial can end either way.
TRIAL_OUTCOMES = (0.1, 0.9)
FEED_COST = Feeding().cost


def scaled(base: Scenario, past: pd.DataFrame, names: Collection[str]) -> dict[str, Variant]:
    """Each option of `MENU` and each end to a policy, as a variant.

    Those named after a policy take its defaults. The trial is worked out only if among `names`.
    """
    count = past["count"].dropna().iloc[-1]
    weights = past["calf_weight"].dropna()
    weight = weights.mean() if len(weights) else base.biology.max_weight.calf
    tax = float(f"{TAX_SHARE * weight * base.economy.meat_price:.2g}")

    def cap(share: float) -> dict[str, Any]:
        animals = float(f"{share * count:.3g}")
        return {"policy.herd_cap": {"animals": animals, "phase_years": PHASE_YEARS}}

    options: dict[str, Variant] = {name: name for name in MENU}
    options |= {f"no_{name}": {"policy": {name: False}} for name in base.policy}
    if "trial" in names:
        options["trial"] = _trial(base, float(f"{0.75 * count:.3g}"))
    return options | {
        "cap": cap(0.9),
        "deep_cap": cap(0.75),
        "rebated_tax": {"policy.head_tax": {"per_animal": tax, "rebate": True}},
        "wintering_tax": {"policy.winter_tax.per_animal": tax},
        "fewer_predators": {"policy.predator_control": {"lynx": 0.75, "wolverine": 0.75}},
    }


def _trial(base: Scenario, animals: float) -> Variant:
    """The trial with the threshold that does best, in other futures than the brief's own."""
    cap = {"animals": animals, "phase_years": TRIAL_PHASE_YEARS}
    ways = [base.changed({"policy.trial_cap": cap | {"keep_if_weight": kg}}) for kg in (0, 1e9)]
    futures = range(base.replicates, base.replicates + min(base.replicates, TRIAL_FUTURES))
    model = PastureModel(worlds_of(ways, futures))
    while model.running or "kept" not in model.manager.memories["trial_cap"]:
        model.step()
    weights = np.mean(model.manager.memories["trial_cap"]["weights"], axis=0)[: len(futures)]
    years = model.history.columns()
    value = (years["profit"] * years["discount"]).sum(axis=0) + np.nan_to_num(model.carry_on())
    kept, lifted = value.reshape(2, -1)
    low, high = np.quantile(weights, TRIAL_OUTCOMES).round(1)
    thresholds = np.arange(low, high + 0.05, 0.1).round(1)
    best = thresholds[np.argmax((weights >= thresholds[:, None]) @ (kept - lifted))]
    return {"policy.trial_cap": cap | {"keep_if_weight": max(float(best), 0.0)}}


def held_at(animals: float, base: Scenario, until: int | None) -> dict[str, Any]:
    """The changes that cap the herd until a year of the run, and then restore any cap in force."""
    before = base.table()["policy"].get("herd_cap")
    if before and base.policy["herd_cap"].ignores("density"):
        del before["density"]
    cap: dict[str, Any] = {"policy.herd_cap": {"animals": animals, "phase_years": 1}}
    if until:
        words = [False, before] if before else [False]
        cap["events"] = [{"year": until, "set": {"policy.herd_cap": word}} for word in words]
    return cap


def losing(lost: Mapping[str, float], until: int | None) -> dict[str, Any]:
    """The changes that take those shares of the summer and winter land."""
    return {"policy.land_loss": {**lost, "until_year": until}}


def fed(share: float, cost: float, until: int | None) -> dict[str, Any]:
    return {"policy.feeding": {"share": share, "cost": cost, "until_year": until}}


def own_cap(animals: float, since: int | None) -> list[str]:
    """A district's own highest number of reindeer, as words for `under`."""
    keys = {"animals": animals, "from_year": since}
    return [f"policy.herd_cap.{key}={value}" for key, value in keys.items() if value is not None]


def offered(in_force: Mapping[str, Policy]) -> dict[str, str]:
    """The options that are not in force already, and an end to each policy that is, in words."""
    new = {name: label for name, label in MENU.items() if name not in in_force}
    return new | {f"no_{n}": f"An end to the {called(n, own)}" for n, own in in_force.items()}
