"""Every setting changes the outcome, and the same way from a file, a flag, Python and a sweep."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import herders
from herders.abm.policies import POLICIES
from herders.abm.scenario.stacking import stacks, value_at
from herders.abm.scenario.worlds import YARDSTICK, Calendar, Worlds
from herders.abm.strategies import STRATEGIES
from herders.experiments.batches.cautions import load_for_study, yardstick
from herders.experiments.jobs.compare.changes import About
from herders.experiments.jobs.compare.variants import laid_over
from herders.inputs.settings.keys import parse_assignments
from herders.inputs.settings.schema import Settings, describe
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
    "choices": {"2": {"1": [0.9, 0.5, 0.1]}},
}
SETTINGS = {setting.key: setting for setting in describe(BASE)}
del SETTINGS["weather.shared"]  # which is between districts, and is tested with regions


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
    """A scenario in which the key shows, its file, and its outcome."""
    return prepared(next((start for start in NEEDS if key.startswith(start)), None))


@cache
def prepared(need):
    base = BASE.changed(NEEDS.get(need, {}))
    return base, herders.scenario_file(base), outcome(base)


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
    base, text, before = suited_to(key)
    value = other_value(SETTINGS[key])
    changed = herders.load_scenario(base, {key: value})
    assert outcome(changed) != before

    (tmp_path / "base.toml").write_text(text, "utf-8")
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


# So that the first herds follow from no other key, and nothing needs theory.
SETTLED = {
    "pasture.initial_spring": {},
    "agreement": {"quota": 300.0, "initial_keepers": 0},
    "years": 7,
}


@pytest.mark.parametrize("key", [key for key in SETTINGS if key not in ("events", "uncertain")])
def test_every_route_gives_the_same_answer_or_says_why_not(key, tmp_path):
    base = suited_to(key)[0].changed(SETTLED)
    value = other_value(SETTINGS[key])
    wanted, text = base.changed({key: value}), f"{key}={toml_value(value)}"
    (tmp_path / "variant.toml").write_text(text)

    for variant in (text, tmp_path / "variant.toml", {key: value}):
        if key in ("years", "replicates"):
            with pytest.raises(herders.InputError, match="cannot be paired"):
                laid_over(base, {"it": variant})
        else:
            assert laid_over(base, {"it": variant})["it"] == wanted
    if key != "replicates" and not isinstance(value, list | dict):
        (block,) = herders.plan_sweep(base, {key: [value]}).batch.blocks()
        assert base.changed(block.changes_at(0)) == wanted

    if (own := value_at(base, key)) is not None and not isinstance(own, Settings):
        assert base.changed({key: own}) == base
    if isinstance(own, float):
        assert value_at(base.changed({f"{key}*": 0.9}), key) == 0.9 * own
    elif not isinstance(own, Settings):
        with pytest.raises(herders.InputError, match="cannot be multiplied"):
            base.changed({f"{key}*": 0.9})

    try:
        by_event = base.changed({"events": [{"year": 1, "set": {key: value}}]})
    except herders.InputError as refusal:
        assert "cannot change during a run" in str(refusal)
        return
    if key in YARDSTICK:
        assert [*yardstick(base, by_event)] and [*yardstick(base, wanted)]
    else:
        assert outcome(by_event) == outcome(wanted)


DOUBTED = herders.load_scenario("district", {"years": 3, "replicates": 4})


@pytest.mark.parametrize("key", DOUBTED.uncertain)
def test_under_doubt_a_keys_own_value_warns_and_a_factor_keeps_the_draws(key, caplog):
    own = value_at(DOUBTED, key)
    for changes in ({key: own}, {"events": [{"year": 2, "set": {key: own}}]}):
        assert f"{key}*=" in About.of("it", DOUBTED, DOUBTED.changed(changes)).pins
    load_for_study(DOUBTED, {key: own})
    assert f"{key}*=" in caplog.text

    def drawn(changes):
        return value_at(Calendar(Worlds([DOUBTED.changed(changes)], range(4))).settings(2), key)

    for changes in ({f"{key}*": 0.9}, {"events": [{"year": 2, "set": {key: {"times": 0.9}}}]}):
        assert drawn(changes) == pytest.approx(0.9 * drawn({}))
        assert not About.of("it", DOUBTED, DOUBTED.changed(changes)).pins
    assert outcome(DOUBTED.changed({f"{key}*": 1})) == outcome(DOUBTED)
