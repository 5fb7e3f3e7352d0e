"""Every setting changes the outcome, and the same way from a file, a flag, Python and a sweep."""

import numpy as np
import pandas as pd
import pytest

import herders
from herders.abm.policies import POLICIES
from herders.abm.scenario.stacking import stacks
from herders.abm.strategies import STRATEGIES
from herders.inputs.settings.keys import parse_assignments
from herders.inputs.settings.schema import describe
from herders.inputs.settings.toml import toml_value

EVERYTHING = {
    "years": 12,
    "replicates": 2,
    "herders.all.count": 0,
    **{f"herders.{name}": {"strategy": name, "count": 4} for name in STRATEGIES.classes},
    **{f"policy.{name}": {} for name in POLICIES.classes},
    "policy.trial_cap": {"animals": 7000.0, "trial_years": 7, "keep_if_weight": 30.0},
    "policy.predator_quota": {"species": "wolverine", "goal": 2.0},
    "predators.wolverine.population": {"ceiling": 4.0, "prey_per_group": 4000.0},
    "policy.land_loss.summer": 0.1,
    "policy.feeding": {"share": 0.1, "ice_share": 0.3},
    "herders.threshold.target": 150.0,
    "policy.head_tax.per_animal": 400,
    "policy.herd_cap": {"density": 45, "from_year": 3},
    "policy.production_premium.ceiling": 100_000,
    "weather": {"icing_probability": 0.3, "variation": 0.2},
    "lichen.initial": 400.0,
    "herders.customary.males_per_female": 0.5,
    "accustomed": {"meat_price": 50.0, "cost_per_animal": 90.0},
    "agreement.initial_keepers": 0.3,
    "policy.predator_control.lynx": 0.8,
    "network.kind": "small_world",
}
BASE = herders.load_scenario("commons", EVERYTHING)
RING = [[herder, herder % 24 + 1] for herder in range(1, 25)]
OTHER_VALUES = {
    "initial_spring": {"female": 20, "male": 10},
    "collapse_density": 500.0,
    "until_year": 6,
    "from_year": 6,
    "neighbours": 8,
    "icing_severity": 2.0,
    "rewiring": 0.9,
    "quota": 100.0,
    "tolerance": 1.0,
    "status_value": 200.0,
    "cost_curvature": 2.0,
    "edges": RING,
    "first_year": 2014,
    "population": {},
    "delay": 0,
    "keep_if_weight": 1.0,
    "animals": 3000.0,
    "uncertain": {"pasture.capacity": [50.0, 60.0]},
    "events": [{"year": 2, "set": {"economy.meat_price": 20}}],
}
SETTINGS = {setting.key: setting for setting in describe(BASE)}


# What a key needs in order to show, where the other parts would hide it.
NEEDS = {
    "network.siida": {"network.kind": "siidas"},
    "policy.herd_cap": {"policy.trial_cap": False, "policy.weight_norm": False},
    "policy.trial_cap": {"policy.herd_cap": False, "policy.weight_norm": False},
    "policy.weight_norm": {
        "policy.herd_cap": False,
        "policy.trial_cap": False,
        "policy.weight_norm": {"norm": 20.0, "floor": 0.7},
    },
    "policy.predator_quota.species": {
        "predators.lynx.population": {},
        "policy.predator_control.lynx": 1,
    },
    "policy.predator_control.wolverine": {
        "predators.wolverine.population": False,
        "policy.predator_quota": False,
    },
    "predators.lynx.population": {"policy.predator_control.lynx": 1},
    "predators.wolverine.population": {"policy.predator_quota": False},
    "monitoring.weight_error": {"policy.herd_cap": False, "policy.trial_cap": False},
}
NEEDS |= {
    f"predators.wolverine.{key}": NEEDS["policy.predator_control.wolverine"]
    for key in ("variation", "persistence")
}


def suited_to(key):
    return BASE.changed(next((own for start, own in NEEDS.items() if key.startswith(start)), {}))


def other_value(setting):
    if setting.path[-1] in OTHER_VALUES:
        return OTHER_VALUES[setting.path[-1]]
    if setting.path[-1] == "strategy":
        return "quota" if setting.value == "fixed" else "fixed"
    if setting.choices:
        return next(choice for choice in setting.choices if choice != setting.value)
    if setting.kind is bool:
        return not setting.value
    return setting.value + 2 if setting.kind is int else 0.6 * setting.value or 0.3


def outcome(scenario):
    model = herders.build_model(scenario, worlds=scenario.replicates)
    model.run_model()
    years = model.history.columns()
    return [np.nan_to_num(values).tolist() for values in (*years.values(), model.history.collapsed)]


@pytest.mark.parametrize("key", SETTINGS)
def test_it_changes_the_outcome(key, tmp_path):
    base = suited_to(key)
    value = other_value(SETTINGS[key])
    changed = herders.load_scenario(base, {key: value})
    assert outcome(changed) != outcome(base)

    (tmp_path / "base.toml").write_text(herders.scenario_file(base), "utf-8")
    (tmp_path / "other.toml").write_text(f'base = "base.toml"\n{key} = {toml_value(value)}')
    assert herders.load_scenario(tmp_path / "other.toml") == changed
    assert herders.load_scenario(base, parse_assignments([f"{key}={toml_value(value)}"])) == changed


@pytest.mark.slow
def test_points_that_share_a_model_equal_points_run_alone():
    keys = [key for key in SETTINGS if stacks(BASE, key) and SETTINGS[key].value is not None]
    keys.remove("policy.predator_control.wolverine")  # which breeds here
    vary = {key: tuple(sorted([SETTINGS[key].value, other_value(SETTINGS[key])])) for key in keys}
    swept = herders.sweep(BASE, vary, sample="lhs", points=4, metrics=["total_value"])
    assert len(keys) > 70
    for _, runs in swept.groupby("point"):
        alone = herders.run(BASE, runs[keys].iloc[0].to_dict()).runs.drop(columns="point")
        pd.testing.assert_frame_equal(
            runs[alone.columns].reset_index(drop=True), alone, check_exact=True
        )
