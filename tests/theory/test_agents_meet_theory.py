"""Cases with no reference value, where the solver and the agents check each other."""

import numpy as np
import pytest

import herders

CERTAIN = {"stochastic": False, "replicates": 1, "years": 800}


def random_changes(seed):
    draw = np.random.default_rng(seed).uniform
    return {
        "herders.all.count": int(np.exp(draw(0, np.log(50)))),
        "herders.all.herd_spread": draw(0, 0.4),
        "herders.all.sympathy": draw(0, 0.5),
        "herders.all.status_value": draw(0, 50),
        "pasture.capacity": draw(70, 140),
        "pasture.steepness": draw(2, 4),
        "biology.max_fertility": draw(0.8, 1),
        "biology.max_male_slaughter": draw(0.5, 0.9),
        "economy.meat_price": draw(40, 90),
        "economy.cost_per_animal": draw(50, 150),
        "economy.cost_curvature": draw(0, 1),
        "economy.discount_rate": draw(0.01, 0.07),
        "predators.rate.calf": draw(0, 0.4),
        "predators.rate.female": draw(0, 0.06),
        "predators.rate.male": draw(0, 0.06),
    }


def random_lichen(seed):
    draw = np.random.default_rng([1, seed]).uniform
    return {
        "lichen.ceiling": draw(3000, 9000),
        "lichen.regrowth": draw(0.02, 0.1),
        "lichen.halving_density": draw(10, 25),
        "lichen.effect": draw(0.05, 0.35),
        "lichen.initial": draw(100, 2000),
        "policy.head_tax.per_animal": draw(0, 150),
        "policy.winter_tax.per_animal": draw(0, 100),
    }


def until_at_rest(scenario):
    """The years of a run, which may end once nothing has moved by a millionth in forty years."""
    model = herders.build_model(scenario)
    while model.running:
        model.step()
        if model.year % 40 == 0:
            years = model.history.columns()
            watched = [name for name in years if name.startswith(("density", "profit", "lichen"))]
            if all(np.ptp(years[n][-40:]) <= 1e-6 * np.abs(years[n]).max() for n in watched):
                break
    return model.history.columns()


def assert_settles(years, state):
    found = years["density"][-20:, 0]
    nearest = min((state, *state.others), key=lambda other: abs(other.density - found[-1]))
    assert found == pytest.approx(nearest.density, rel=0.001)
    assert years["profit"][-20:, 0] == pytest.approx(nearest.profit, rel=0.005)
    if nearest.lichen is not None:
        assert years["lichen"][-20:, 0] == pytest.approx(nearest.lichen, rel=0.005)
    return nearest


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("lichen", [False, True])
def test_agents_settle_at_a_reported_state_on_random_parameters(seed, lichen):
    changes = CERTAIN | random_changes(seed) | (random_lichen(seed) if lichen else {})
    scenario = herders.load_scenario("commons", changes)
    assert_settles(until_at_rest(scenario), herders.solve(scenario).nash)


def group(strategy, count, **settings):
    return {"strategy": strategy, "count": count, **settings}


SOUTHERN = {"calf": 0.57, "female": 0.09, "male": 0.28}
CASES = {
    "two status values": {
        "herders": {"all": {"count": 3}, "proud": group("strategic", 2, status_value=30)}
    },
    "the proud drive out the rest": {
        "herders": {"all": {"count": 2}, "proud": group("strategic", 1, status_value=500)}
    },
    "two sympathies": {
        "herders": {"all": {"count": 3}, "kind": group("strategic", 2, sympathy=0.1)}
    },
    "the lighter slaughter drives out the heavier": {
        "herders": {"all": group("fixed", 5), "south": group("fixed", 5, rates=SOUTHERN)}
    },
    "fixed beside strategic": {"herders": {"all": {"count": 2}, "others": group("fixed", 5)}},
    "threshold": {"herders.all": group("threshold", 20, target=250)},
    "threshold out of reach": {"herders.all": group("threshold", 20, target=5000)},
    "quota": {"herders.all": group("quota", 20)},
    "both classes slaughtered": {"herders.all.count": 10, "policy.head_tax.per_animal": 238},
    "neither class slaughtered": {"herders.all.count": 500, "herders.all.status_value": 20},
    "a subsidy that leaves males at their cap": {"policy.head_tax.per_animal": -600},
    "males off their cap": {"policy.head_tax.per_animal": -1500},
    "predators before winter": {"predators.before_winter": True, "policy.compensation": {}},
    "icing": {"weather.icing_probability": 0.2},
    "a cap": {"policy.herd_cap.density": 55},
    "a premium past its ceiling": {"policy.production_premium.ceiling": 1000},
    "payment by herd size": {"policy.predator_payment.split": "herd_size"},
    "fewer lynx": {"policy.predator_control.lynx": 0.2},
    "a winter tax": {"policy.winter_tax.per_animal": 150},
    "a cap in animals": {"policy.herd_cap.animals": 7000},
    "fixed rates under a cap in animals": {
        "herders.all.strategy": "fixed",
        "policy.herd_cap.animals": 9000,
    },
    "an agreement": {"agreement.fine": 900},
}


@pytest.mark.slow
@pytest.mark.parametrize("changes", CASES.values(), ids=CASES)
@pytest.mark.parametrize("preset", ["commons", "lichen"])
def test_agents_settle_where_theory_predicts(preset, changes):
    scenario = herders.load_scenario(preset, CERTAIN | changes)
    years = until_at_rest(scenario)
    state = assert_settles(years, herders.solve(scenario).predicted)
    if len(scenario.herders) > 1:
        shares = {n: years[f"density.{n}"][-1, 0] / state.density for n in scenario.herders}
        assert shares == pytest.approx(state.herd_shares, abs=0.005)


def test_a_quota_too_large_collapses(simulate):
    changes = CERTAIN | {"herders.all": group("quota", 20, animals=150)}
    assert herders.equilibrium("commons", changes).predicted["density"] == 0
    assert simulate("commons", changes)["density"][-1, 0] < 1e-6


def test_theory_says_why_it_has_no_answer(cli, plugins):
    flags = "--set", "herders.all.strategy=watchful", "--set", "replicates=2", "--plugin", plugins
    found = cli.json("run", "commons", *flags)
    assert found["predicted"] is None
    assert "watchful" in found["no_prediction"]


def test_equilibrium_command(cli):
    found = cli.json("equilibrium", "cooperative", "--set", "agreement.fine=600")
    densities = [found[name]["density"] for name in ("cooperative", "nash", "open_access")]
    assert densities == pytest.approx([46.810, 79.559, 82.755], abs=0.001)
    assert found["corrective_tax"] == pytest.approx(0.95 * 307.1, abs=0.1)
    assert found["tipping_share"] == pytest.approx(found["corrective_tax"] / 600)
