import numpy as np
import pandas as pd
import pytest

import herders

CERTAIN = {"stochastic": False, "lichen": {}}
WEATHER = {
    "variation": 0.22,
    "persistence": 0.0,
    "calving_variation": 0.5,
    "winter_variation": 0.63,
}


def test_the_stock_follows_its_equation_and_sets_the_capacity(simulate):
    years = simulate("finnmark", {"lichen.initial": 900, "years": 20})
    stock = years["lichen"]
    spared = years["density"] - years["harvest"] / 244
    regrowth = 0.04 * (np.log(6400 / stock) - np.log(2) * spared / 14)
    assert stock[0] == pytest.approx(900)
    np.testing.assert_allclose(np.diff(np.log(stock), axis=0), regrowth[:-1], atol=1e-12)
    capacity = 100 * (stock / 320) ** 0.2
    np.testing.assert_allclose(years["calf_weight"], 21 / (1 + (years["density"] / capacity) ** 3))


def test_the_first_summer_has_the_initial_density_on_any_stock(simulate):
    years = simulate("finnmark", CERTAIN | {"lichen.initial": 50, "years": 1})
    assert years["density"].item() == pytest.approx(70)


def test_a_herd_on_an_ungrazed_pasture_overshoots(simulate):
    start = {"lichen.initial": 6400, "pasture.initial_spring": {"female": 5, "male": 3}}
    density = simulate("finnmark", CERTAIN | start | {"years": 300})["density"][:, 0]
    assert density.argmax() + 1 == 17
    assert (density.max(), density[-1]) == pytest.approx((101.2, 70.4), abs=0.05)


def test_a_cut_herd_dips_until_the_lichen_returns(simulate):
    herd = herders.solve(herders.load_scenario("finnmark")).fixed.herd
    start = {"pasture.initial_spring": {"female": herd.female, "male": herd.male}, "years": 300}
    density = simulate("south", CERTAIN | start)["density"][:, 0]
    assert (density[19], density.min(), density[-1]) == pytest.approx((41.9, 41.9, 46.8), abs=0.05)


def test_lichen_with_no_effect_changes_no_herd(simulate):
    plain = simulate("commons", {"years": 15}, worlds=3)
    inert = simulate("commons", {"years": 15, "lichen.effect": 0}, worlds=3)
    np.testing.assert_array_equal(plain["density"], inert["density"])
    assert "lichen" not in simulate("lichen", {"years": 1, "lichen": False})


def test_a_strategy_sees_the_lichen():
    model = herders.build_model("lichen", {"lichen.initial": 500}, worlds=2)
    assert model.graze().lichen == pytest.approx([500, 500])
    assert herders.build_model("commons").graze().lichen is None


@pytest.mark.parametrize(
    ("preset", "key"), [("commons", "lichen.effect"), ("lichen", "lichen.initial")]
)
def test_lichen_cannot_appear_during_a_run(preset, key):
    with pytest.raises(herders.InputError, match="cannot change during a run"):
        herders.load_scenario(preset, {"events": [{"year": 5, "set": {key: 1.0}}]})


def test_the_winter_tax_is_charged_on_each_animal_spared(simulate):
    years = simulate("finnmark", {"years": 5, "policy.winter_tax.per_animal": 80})
    spared = years["density"] - years["harvest"] / 244
    np.testing.assert_allclose(years["transfers"], -80 * spared)


def lag_one(series):
    centred = series - series.mean(axis=0)
    return (centred[1:] * centred[:-1]).mean() / centred.var()


def test_the_documented_weather_varies_as_real_districts_do(simulate):
    changes = {"weather": WEATHER, "years": 120}
    years = simulate("finnmark", changes, worlds=60)
    change, weight = np.diff(np.log(years["count"][20:]), axis=0), years["calf_weight"][20:]
    assert change.std() == pytest.approx(0.12, abs=0.015)
    assert abs(lag_one(change)) < 0.2
    assert weight.std(axis=0).mean() == pytest.approx(1.6, abs=0.2)
    assert lag_one(weight) == pytest.approx(0.37, abs=0.07)


def test_variants_meet_the_same_weather(simulate):
    def anomaly(preset):
        years = simulate(preset, {"weather": WEATHER, "years": 10}, worlds=4)
        condition = years["calf_weight"] / 21
        return np.log(condition / (1 - condition)) + 3 * np.log(years["density"] / 100)

    np.testing.assert_allclose(anomaly("south"), anomaly("commons"), atol=1e-9)
    assert anomaly("south").std() > 0.2


@pytest.mark.parametrize("key", [*(f"weather.{name}" for name in WEATHER), "lichen.effect"])
def test_a_calm_world_among_stormy_ones_equals_itself_alone(key):
    changes = {"years": 8, "replicates": 2, "lichen": {}}
    swept = herders.sweep("commons", {key: [0.0, 0.5]}, changes, per_year=False)
    alone = herders.sweep("commons", {key: [0.0]}, changes)
    pd.testing.assert_frame_equal(swept[swept[key] == 0], alone, check_exact=True)
