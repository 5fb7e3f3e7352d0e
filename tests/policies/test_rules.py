"""Policies that review and remember, the manager's errors, and predators that breed."""

import random

import numpy as np
import pandas as pd
import pytest

import herders

EXACT = {"stochastic": False, "replicates": 1}
ERRORS = {"monitoring": {"count_error": 0.1, "weight_error": 1.0, "predator_error": 0.08}}
LYNX = "predators.lynx.population"
FLAT = {"pasture": {"steepness": 0.5, "capacity": 600}}


def same(one, other):
    shared = [name for name in one if name in other]
    assert len(shared) > 30
    for name in shared:
        np.testing.assert_array_equal(one[name], other[name], name)


@pytest.mark.parametrize(
    ("scenario", "changes", "density", "lynx"),
    [
        ("commons", {"policy.weight_norm.norm": 19}, 47.22, None),
        ("finnmark", {"policy.weight_norm": {}}, 55.03, None),
        ("lichen", {"policy.weight_norm.norm": 19}, 59.47, None),
        ("finnmark", {f"{LYNX}.prey_per_group": 1500}, 65.551, 10.663),
        ("finnmark", {LYNX: {"prey_per_group": 500, "ceiling": 100}}, 47.064, 22.967),
    ],
)
def test_agents_and_theory_settle_at_the_reference(scenario, changes, density, lynx, simulate):
    loaded = herders.load_scenario(scenario, EXACT | changes | {"years": 500})
    years, theory = simulate(loaded), herders.solve(loaded).predicted
    assert [years["density"][-1, 0], theory.density] == pytest.approx([density] * 2, rel=1e-3)
    if lynx:
        found = [years["lynx"][-1, 0], theory.family_groups["lynx"]]
        assert found == pytest.approx([lynx] * 2, rel=1e-3)


def test_a_norm_out_of_reach_halves_the_herd(simulate):
    loaded = herders.load_scenario(
        "finnmark", EXACT | FLAT | {"policy.weight_norm": {}, "years": 200}
    )
    years, theory = simulate(loaded), herders.solve(loaded).predicted
    first = herders.build_model(loaded).spring.sum()
    assert years["count"][-1, 0] == pytest.approx(first / 2, rel=1e-3)
    assert years["density"][-1, 0] == pytest.approx(theory.density, rel=1e-3)
    assert round(theory.density) == 35 and round(theory.weight.calf, 1) == 16.9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_agents_meet_theory_on_random_rules(seed, simulate):
    rng = random.Random(seed)
    changes = {
        "herders.all": {
            "strategy": rng.choice(["fixed", "strategic"]),
            "count": rng.randint(2, 12),
        },
        "pasture.steepness": rng.uniform(2, 4),
        "monitoring": {
            "count_bias": rng.uniform(-0.2, 0.2),
            "predator_bias": rng.uniform(-0.2, 0.2),
        },
        LYNX: {"growth": rng.uniform(1.1, 1.3), "prey_per_group": rng.uniform(1000, 3000)},
        "policy.predator_quota": {"goal": rng.uniform(4, 9), "delay": rng.randint(0, 1)},
        **rng.choice(
            [{"policy.weight_norm.norm": rng.uniform(17, 19)}, {"policy.herd_cap.animals": 8000}]
        ),
    }
    loaded = herders.load_scenario("commons", EXACT | changes | {"years": 500})
    years, theory = simulate(loaded), herders.solve(loaded).predicted
    assert years["density"][-1, 0] == pytest.approx(theory.density, rel=1e-3)
    assert years["profit"][-1, 0] == pytest.approx(theory.profit, rel=1e-3)
    assert years["lynx"][-1, 0] == pytest.approx(theory.family_groups["lynx"], rel=1e-3)


@pytest.mark.parametrize(("delay", "settles"), [(0, True), (2, True), (3, False), (4, False)])
def test_an_old_count_unsettles_the_lynx(delay, settles, simulate):
    hunt = {f"{LYNX}.ceiling": 100, "policy.predator_quota": {"goal": 5, "delay": delay}}
    loaded = herders.load_scenario("finnmark", EXACT | hunt | {"years": 300})
    lynx, theory = simulate(loaded)["lynx"][-50:], herders.solve(loaded).predicted
    assert (lynx == pytest.approx(5, rel=1e-3)) == (theory is not None) == settles
    assert (lynx.max() == 0) == (delay == 4)


@pytest.mark.parametrize("scenario", ["commons", "finnmark", "district", "lichen"])
def test_a_trial_is_a_cap_for_good_or_for_its_years(scenario, simulate):
    cap = {"animals": 4000, "phase_years": 2, "from_year": 3}
    small = {"years": 18, "herders.all.count": 4} | ERRORS
    for weight, until in ((0, None), (1000, 11)):
        trial = {"policy.trial_cap": cap | {"keep_if_weight": weight}}
        plain = {"policy.herd_cap": cap | {"until_year": until}}
        same(
            simulate(scenario, small | trial, worlds=3), simulate(scenario, small | plain, worlds=3)
        )


@pytest.mark.parametrize("rule", ["trial_cap", "weight_norm"])
def test_a_world_does_not_depend_on_what_the_rule_does_in_others(rule, simulate):
    trial = {"animals": 8000, "trial_years": 3, "keep_if_weight": 18.6}
    own = (trial if rule == "trial_cap" else {"norm": 17}) | {"obeyed": 0.8}
    changes = {"years": 16, "herders.all.count": 5, f"policy.{rule}": own, LYNX: {}} | ERRORS
    changes |= {"policy.predator_quota.goal": 5, "monitoring.weight_error": 4.0}
    together = simulate("commons", changes, worlds=6)
    assert len({*np.nan_to_num(together["cap"][-1])}) > 1
    for replicate in range(6):
        alone = simulate("commons", changes, replicate=replicate)
        same(alone, {name: values[:, [replicate]] for name, values in together.items()})


def test_a_low_count_lets_a_ninth_more_stay_and_a_density_cap_ignores_it(simulate):
    low = EXACT | {"years": 60, "monitoring.count_bias": -0.1}
    assert simulate("finnmark", low | {"policy.herd_cap.animals": 9000})["count"][
        [0, -1], 0
    ] == pytest.approx(10_000)
    capped = simulate("finnmark", low | {"policy.herd_cap.density": 50})
    assert capped["density"][-1, 0] == pytest.approx(50)


def test_those_who_ignore_a_cap_grow_into_the_room(simulate):
    cap = {"policy.herd_cap": {"animals": 6000, "obeyed": 0.7}, "years": 40}
    first = herders.build_model("commons", EXACT | cap).spring.sum(axis=0)[:, 0]
    years = simulate("commons", EXACT | cap, per_herder=True)
    last = (years["next_females"] + years["next_males"])[-1, :, 0]
    assert (last < first).sum() == 14 and (last > 1.5 * first).sum() == 6
    assert last[last < first].sum() == pytest.approx(0.7 * 6000)
    assert herders.solve(herders.load_scenario("commons", cap)).predicted is None


@pytest.fixture
def ratchet(plugins):
    class Ratchet(herders.Policy, name="ratchet"):
        def review(self, survey):
            survey.memory["tax"] = survey.memory.get("tax", 0) + 10 * (survey.calf_weight < 16)
            survey.memory["count"] = survey.count

        def terms(self, situation):
            return herders.Terms(per_animal=-situation.memory.get("tax", 0))

        def observed(self, memory):
            return {"tax": memory.get("tax", 0), "counted": memory.get("count", np.nan)}

    return {"policy.ratchet": {}, "years": 10, "replicates": 4} | ERRORS


def test_a_policy_with_memory_repeats_and_replays(ratchet):
    first, again = (herders.run("commons", ratchet) for _ in range(2))
    pd.testing.assert_frame_equal(first.years, again.years, check_exact=True)
    alone = herders.run("commons", ratchet, replicate=2).years
    batch = first.years.query("replicate == 2").reset_index(drop=True)
    pd.testing.assert_frame_equal(alone, batch, check_exact=True)
    assert 0 < first.years.tax.max() <= 90
    assert first.predicted is None and first.theory["cooperative"]


def test_variants_meet_the_same_counting_errors(ratchet):
    years = herders.compare("commons", ["norway_cap"], ratchet).years
    years["error"] = years.counted / years.groupby(["variant", "replicate"])["count"].shift()
    errors = years.pivot(index=["replicate", "year"], columns="variant", values="error").dropna()
    assert errors.iloc[:, 0].to_numpy() == pytest.approx(errors.iloc[:, 1].to_numpy())
    assert errors.iloc[:, 0].std() == pytest.approx(0.1, abs=0.03)


def test_the_metrics_of_risk_follow_from_the_tables():
    changes = {"years": 12, "replicates": 2, "herders.all.count": 5, LYNX: {}}
    changes |= {"policy.predator_quota.goal": 6, "herders.all.herd_spread": 1.0}
    changes |= {"policy.herd_cap": {"animals": 3000, "cut": "largest_first"}}
    found = herders.run("finnmark", changes, per_herder=True)
    own, years, run = (
        found.herders.query("replicate == 0"),
        found.years.query("replicate == 0"),
        found.runs.iloc[0],
    )
    assert run.income_variation == pytest.approx(own.groupby("herder").income.diff().abs().mean())
    assert run.harvest_variation == pytest.approx(
        years.harvest.diff().abs().mean() / years.harvest.mean()
    )
    first = (own.females + own.males).groupby(own.herder).first()
    lowest = (own.next_females + own.next_males).groupby(own.herder).min()
    assert 0 < run.ruined == (lowest <= first / 4).mean()
    assert 0 < run.below_goal == (years.lynx < 5.9999).mean()


def test_total_income_is_total_value_with_the_transfers():
    paid = {"policy.predator_payment.per_group": 1000, "years": 5}
    found = herders.run("finnmark", EXACT | paid).metrics
    for_ever = 9 * 1000 / 244 * 1.03 / 0.03
    assert found["total_income"] - found["total_value"] == pytest.approx(for_ever)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"policy.predator_quota.goal": 5}, r"lynx does not breed.*\[predators.lynx.population\]"),
        ({LYNX: {}, "policy.predator_quota": {}}, "goal: this key is needed"),
        ({LYNX: {}, "policy.predator_control.lynx": 0.5}, "breeds in this scenario"),
        ({"policy.trial_cap.animals": 9}, "keep_if_weight: this key is needed"),
        ({"policy.trial_cap": {"animals": 9, "keep_if_weight": 9, "phase_years": 8}}, "more than"),
        ({"events": [{"year": 3, "set": {"policy.predator_quota.goal": 5}}]}, "does not breed"),
    ],
)
def test_what_cannot_work_is_refused(changes, message):
    with pytest.raises(herders.InputError, match=message):
        herders.load_scenario("finnmark", changes)
