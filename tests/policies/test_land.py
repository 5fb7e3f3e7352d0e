"""Lost land and feeding, on one pasture."""

import random

import numpy as np
import pandas as pd
import pytest

import herders

EXACT = {"stochastic": False, "replicates": 1}
FIXED = {"herders.all.strategy": "fixed"}
CASES = {
    "Finnmark rates, winter 0.15 lost": FIXED | {"policy.land_loss.winter": 0.15},
    "Finnmark rates, summer 0.15 lost": FIXED | {"policy.land_loss.summer": 0.15},
    "Finnmark rates, 0.2 fed for free": FIXED | {"policy.feeding": {"share": 0.2, "cost": 0}},
    "20 herders, winter 0.15 lost": {"policy.land_loss.winter": 0.15},
}
COLUMNS = ["density", "lichen", "profit", "calf_rate", "female_rate", "male_rate"]


@pytest.mark.parametrize("place", range(5))
def test_theory_and_agents_match_the_reference(place, root, simulate):
    row = pd.read_csv(root / "tests/reference/land.csv").iloc[place]
    alone = {"herders.all.count": 1} if row.state == "cooperative" else {}
    scenario = herders.load_scenario("lichen", EXACT | CASES[row.case] | alone | {"years": 700})
    state, years = getattr(herders.solve(scenario), row.state), simulate(scenario)
    expected = pytest.approx(list(row[COLUMNS]), rel=1e-3, abs=6e-4)
    assert [state.density, state.lichen, state.profit, *state.slaughter_rate] == expected
    assert [years[name][-1, 0] for name in COLUMNS] == expected


def pasture(seed):
    rng = random.Random(seed)
    lichen = {"effect": rng.uniform(0, 1), "initial": rng.uniform(100, 3000)}
    spring = {"female": rng.uniform(10, 40), "male": rng.uniform(5, 20)}
    changes = {"lichen": lichen, "pasture.initial_spring": spring, "years": 25}
    return EXACT | changes | {"weather.icing_probability": rng.uniform(0, 0.3)}, rng.uniform(
        0.05, 0.7
    )


@pytest.mark.parametrize("seed", range(6))
def test_losing_both_seasons_is_a_smaller_pasture(seed, simulate):
    changes, lost = pasture(seed)
    both = {"policy.land_loss": {"summer": lost, "winter": lost}}
    smaller = {"pasture.area_km2*": 1 - lost, "pasture.initial_spring*": 1 / (1 - lost)}
    one, other = (simulate("finnmark", changes | own) for own in (both, smaller))
    for name in ("count", "harvest", "calf_weight", "lichen"):
        np.testing.assert_allclose(one[name], other[name], rtol=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_feeding_undoes_a_winter_loss_and_costs_the_feed(seed, simulate):
    changes, lost = pasture(seed)
    fed = {"policy.land_loss.winter": lost, "policy.feeding": {"share": lost, "state_share": 0.25}}
    before, after = simulate("finnmark", changes), simulate("finnmark", changes | fed)
    np.testing.assert_allclose(after["count"], before["count"], rtol=1e-9)
    bill = 1350 * lost * (before["density"] - before["harvest"] / 244)
    np.testing.assert_allclose(before["profit"] - after["profit"], bill, rtol=1e-7)
    np.testing.assert_allclose(after["transfers"], bill / 4, rtol=1e-7)


def test_feed_on_ice_softens_that_winter_and_is_paid_for_then(simulate):
    iced = EXACT | {"years": 3, "events": [{"year": 2, "icing": True}]}
    fed = simulate("finnmark", iced | {"policy.feeding.ice_share": 0.4})
    milder = simulate("finnmark", iced | {"weather.icing_severity": 1.3})
    np.testing.assert_allclose(fed["count"], milder["count"])
    spared = fed["density"] - fed["harvest"] / 244
    np.testing.assert_allclose(
        fed["cost"] - milder["cost"], 540 * spared * [[0], [1], [0]], atol=1e-6
    )


@pytest.mark.parametrize("state_share", [0, 0.6])
def test_strategic_herders_weigh_the_feed_as_theory_does(state_share, simulate):
    feed = {"share": 0.1, "ice_share": 0.5, "state_share": state_share}
    changes = {"policy.feeding": feed, "weather.icing_probability": 0.2, "years": 600}
    scenario = herders.load_scenario("lichen", EXACT | changes)
    state, years = herders.solve(scenario).predicted, simulate(scenario)
    found = [years[name][-1, 0] for name in ("density", "profit", "transfers")]
    assert found == pytest.approx([state.density, state.profit, state.transfers], rel=1e-3)


def test_a_loss_takes_no_animal_from_the_first_herd():
    usual, lost = (
        herders.build_model("lichen", EXACT | own) for own in ({}, {"policy.land_loss.summer": 0.5})
    )
    np.testing.assert_array_equal(usual.spring, lost.spring)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"policy.land_loss.winter": 0.1}, r"winter: needs a \[lichen\] table"),
        ({"policy.feeding.share": 0.1}, r"share: needs a \[lichen\] table"),
        ({"policy.land_loss.summer": 1}, "must be below 1"),
        ({"policy.land_loss.summer": 0.1, "lichen.effect": 1.5}, "lichen.effect is over 1"),
    ],
)
def test_what_cannot_work_is_refused(changes, message):
    with pytest.raises(herders.InputError, match=message):
        herders.load_scenario("commons", changes)
