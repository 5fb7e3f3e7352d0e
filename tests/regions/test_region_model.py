"""A region's engine and theory, against the reference and against plain pastures."""

import random

import numpy as np
import pandas as pd
import pytest

import herders

EXACT = {"stochastic": False, "replicates": 1}
ON_ONE = {"range": "one"}
CASES = {
    "four alike": {
        "herders.all.count": 5,
        "pasture.area_km2": 610,
        "ranges.one": {},
        "districts": dict.fromkeys("1234", ON_ONE),
    },
    "two unlike": {
        "predators.rate": {"calf": 0.34, "female": 0.05, "male": 0.05},
        "ranges.one": {"area_km2": 2000, "effect": 0.3},
        "districts": dict.fromkeys("12", ON_ONE),
        "districts.1.pasture.area_km2": 1000,
        "districts.1.herders.all.count": 4,
        "districts.2.pasture": {"area_km2": 1500, "capacity": 80},
        "districts.2.economy.meat_price": 65,
        "districts.2.herders.all.count": 8,
    },
}
COLUMNS = ["density", "lichen", "profit", "calf_rate", "female_rate", "male_rate"]


def numbers(state):
    return [state.density, state.lichen, state.profit, *state.slaughter_rate]


def last(years):
    return [years[name][-1, 0] for name in COLUMNS]


@pytest.mark.parametrize("state", ["nash", "by_district", "cooperative"])
@pytest.mark.parametrize("case", CASES)
def test_theory_and_agents_match_the_reference(case, state, root, districts):
    """One herder to a district reaches `by_district`, and the corrective taxes the optimum."""
    region = herders.load_scenario("lichen", EXACT | CASES[case] | {"years": 350})
    theory = herders.solve(region)
    changes = {"herders.all.count": 1} if state == "by_district" else {}
    for name, tax in theory.corrective_taxes.items() if state == "cooperative" else ():
        changes[f"districts.{name}.policy.head_tax.per_animal"] = tax["head"]
        changes[f"districts.{name}.policy.winter_tax.per_animal"] = tax["winter"]
    years = districts(region, changes)
    rows = pd.read_csv(root / "tests/reference/land.csv").query("case == @case and state == @state")
    assert len(rows)
    for _, row in rows.iterrows():
        expected = pytest.approx(list(row[COLUMNS]), rel=1e-3, abs=6e-4)
        assert numbers(getattr(theory, state).districts[str(row.district)]) == expected
        assert last(years[str(row.district)]) == expected


@pytest.mark.parametrize(
    "changes",
    [
        {"districts.a.policy": {"land_loss": {"winter": 0.2}, "feeding": {"share": 0.1}}},
        {"policy.herd_cap.animals": 7000, "districts.b.herders.all.strategy": "fixed"},
        {"districts.b.neighbour": True, "policy.herd_cap.animals": 2500},
    ],
    ids=["feed and lost land", "a cap", "a neighbour"],
)
def test_agents_reach_the_prediction(changes, districts):
    two = {"ranges.one": {}, "districts": dict.fromkeys("ab", ON_ONE), "herders.all.count": 4}
    two |= {"districts.a.pasture.area_km2": 900, "years": 350}
    region = herders.load_scenario(herders.load_scenario("lichen", EXACT | two), changes)
    years = districts(region)
    for name, state in herders.solve(region).predicted.districts.items():
        assert last(years[name]) == pytest.approx(numbers(state), rel=1e-3, abs=6e-4)


def made_up(seed):
    rng = random.Random(seed)
    return {
        "pasture": {"area_km2": rng.uniform(300, 3000), "capacity": rng.uniform(70, 130)},
        "herders": {"all": {"count": rng.randint(2, 6), "strategy": rng.choice(STRATEGIES)}},
        "lichen": {"effect": rng.uniform(0, 0.6)},
        "policy": {"land_loss": {"winter": rng.uniform(0, 0.3), "until_year": 6}},
        "events": [{"year": 4, "icing": True, "set": {"economy.meat_price": rng.uniform(40, 70)}}],
        **({"agreement": {}} if seed % 2 else {}),
    }


STRATEGIES = ["strategic", "customary", "fixed"]


@pytest.mark.parametrize("seeds", [[1], [2], [3, 4, 6]])
def test_districts_that_share_nothing_are_plain_pastures(seeds, simulate, districts):
    short = EXACT | {"years": 12}
    region = short | {"districts": {str(seed): made_up(seed) for seed in seeds}}
    together, theory = districts("lichen", region), herders.equilibrium("lichen", region)
    for seed in seeds:
        for name, alone in simulate("lichen", short | made_up(seed)).items():
            np.testing.assert_allclose(together[str(seed)][name], alone, rtol=1e-9, atol=1e-9)
        best = herders.solve(herders.load_scenario("lichen", short | made_up(seed))).cooperative
        assert theory.cooperative["districts"][str(seed)]["profit"] == pytest.approx(best.profit)


def test_a_region_of_one_has_the_plain_scenarios_metrics():
    changes = {"stochastic": False, "years": 6, "replicates": 3, "policy.herd_cap.animals": 4000}
    plain, region = (herders.run("district", changes | own) for own in ({}, {"districts.x": {}}))
    pd.testing.assert_frame_equal(region.runs, plain.runs, rtol=1e-9)


def test_other_districts_leave_a_districts_own_draws_alone(districts):
    pair, alone = {"a": ON_ONE, "b": ON_ONE | {"pasture": {"area_km2": 700}}}, {"c": {}}
    runs = [
        districts("district", {"years": 6, "ranges.one": {}, "districts": own}, worlds=4)
        for own in (pair, alone | dict(reversed(pair.items())))
    ]
    for name in pair:
        np.testing.assert_equal(runs[0][name], runs[1][name])
    assert not np.array_equal(runs[1]["a"]["lynx"], runs[1]["c"]["lynx"])


@pytest.mark.parametrize("shared", [0, 0.3, 1])
def test_weather_is_shared_as_stated_and_ice_covers_a_range(shared, districts):
    changes = {"weather": {"variation": 0.3, "shared": shared, "icing_probability": 0.5}}
    years = districts("region", changes | {"years": 1}, worlds=3000)
    weights = [years[name]["calf_weight"][0] for name in ("coast", "lake")]
    assert np.corrcoef(weights)[0, 1] == pytest.approx(shared, abs=0.05)
    coast, fell, lake = (years[name]["icing"][0] for name in ("coast", "fell", "lake"))
    assert (coast == fell).all()
    assert (coast == lake).mean() == pytest.approx(0.5, abs=0.05)


def test_a_future_draws_once_what_is_assumed_for_all():
    span = {"low": 40, "high": 60}
    own = {f"districts.{name}.uncertain.pasture.capacity": span for name in ("coast", "lake")}
    doubts = {"uncertain": {"economy.meat_price": span, "ranges.inland.halving_density": span}}
    model = herders.build_model("region", own | doubts, worlds=5)
    coast, fell, lake = (model.districts[n].calendar.start for n in ("coast", "fell", "lake"))
    assert (coast.economy.meat_price == lake.economy.meat_price).all()
    assert (coast.lichen.halving_density == fell.lichen.halving_density).all()
    assert (coast.pasture.capacity != lake.pasture.capacity).all()


@pytest.mark.parametrize(
    "cap",
    [
        {"policy.herd_cap.animals": 5000},
        {"policy.trial_cap": {"animals": 5000, "keep_if_weight": 0}},
        {"events": [{"year": 2, "set": {"policy.herd_cap.animals": 5000}}]},
    ],
)
def test_a_cap_in_animals_is_shared_by_the_first_counts(cap):
    changes = {"years": 8, "herders.all.strategy": "fixed", "districts.fell.neighbour": True}
    model = herders.build_model("region", EXACT | changes | cap)
    first = {name: own.spring.sum() for name, own in model.districts.items()}
    model.run_model()
    assert model.history.columns()["count"][-1, 0] == pytest.approx(5000)
    left = {name: own.spring.sum() / first[name] for name, own in model.districts.items()}
    assert left["coast"] == pytest.approx(left["lake"]) == pytest.approx(left["river"])
    assert left["fell"] > 1.05 * left["coast"]


def test_a_range_loses_the_most_that_a_district_states(districts):
    lost = {"policy.land_loss": {"winter": 0.3, "from_year": 2, "until_year": 5}}
    one = {f"districts.coast.{key}": value for key, value in lost.items()}
    one["districts.fell.policy.land_loss"] = {"winter": 0.1, "from_year": 3, "until_year": 4}
    usual, some, every = (
        districts("region", EXACT | {"years": 7} | own) for own in ({}, one, lost)
    )
    np.testing.assert_allclose(some["fell"]["count"], every["fell"]["count"])
    np.testing.assert_array_equal(some["lake"]["count"], usual["lake"]["count"])
    assert some["fell"]["count"][-1] < usual["fell"]["count"][-1]


def test_an_agreement_shares_out_the_districts_own_best_herd():
    region = herders.load_scenario("region", EXACT | {"districts.coast.agreement": {}})
    best = herders.solve(region).by_district.districts["coast"]
    quota = herders.build_model(region).districts["coast"].quota
    assert quota == pytest.approx(best.herd.female * 100 / 4)
