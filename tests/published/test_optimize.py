import numpy as np
import pytest

from herders.abm.scenario.loading import load_scenario
from herders.analysis.optimal import owner
from herders.analysis.optimal.owner import replayed_value
from herders.analysis.theory.equilibria import solve
from herders.experiments.jobs.optimize import optimize
from herders.experiments.jobs.studies.optimal import PATH
from herders.experiments.jobs.studies.reindeer import NOK_PER_EURO, PREDATION
from herders.experiments.reports.page import Text
from herders.inputs.errors import InputError

pytestmark = pytest.mark.slow


def value(changes):
    return owner.present_value(owner.best_path(load_scenario("commons", changes)))


def assert_settles(found):
    middle, theory = found.steady_state, found.cooperative
    assert middle["density"] == pytest.approx(theory["density"], rel=1e-5)
    assert middle["profit"] == pytest.approx(theory["profit"], rel=1e-5)
    assert middle["slaughter_rate"] == pytest.approx(theory["slaughter_rate"], abs=1e-4)
    assert found.replayed_value == pytest.approx(found.present_value, rel=1e-9)


@pytest.mark.parametrize(
    ("predation", "euros"), [("zero", 87_966), ("baseline", 59_910), ("high", 55_465)]
)
def test_the_150_year_paths_have_the_independent_values(predation, euros):
    found = optimize("commons", PATH | PREDATION[predation])
    assert found.present_value / NOK_PER_EURO == pytest.approx(euros, rel=1e-3)
    assert_settles(found)


@pytest.mark.parametrize(
    "changes",
    [
        {"pasture.initial_density": 2},
        {"pasture.initial_spring": {"female": 200, "male": 0}},
        {"pasture.capacity": 8, "pasture.steepness": 5, "biology.max_male_slaughter": 0.4},
        {"economy.cost_curvature": 3, "economy.discount_rate": 0},
        {"weather.icing_probability": 0.3, "predators.before_winter": True},
        {"policy.predator_control.lynx": 0},
        {"predators.rate.calf": 0.28},  # three steady states coexist
        {"economy.discount_rate": 0.2, "years": 300},  # the middle year weighs 1e-12
    ],
    ids=str,
)
def test_the_path_follows_the_scenarios_values_to_the_cooperative_state(changes):
    assert_settles(optimize("commons", changes))


@pytest.mark.parametrize("sex", ["female", "male"])
def test_a_shadow_price_is_what_one_more_animal_adds(sex):
    start = PATH | {"years": 30}
    price = optimize("commons", start).years[f"{sex}_shadow_price"][0]
    key, herd = f"pasture.initial_spring.{sex}", PATH["pasture.initial_spring"][sex]
    more, fewer = (value(start | {key: herd + step}) for step in (0.01, -0.01))
    assert price == pytest.approx((more - fewer) / 0.02, rel=1e-4)


def test_in_the_steady_state_a_female_is_worth_as_much_dead_as_alive():
    year = owner.middle(optimize().years)
    lasting = 1 - (year["females_died"] + year["females_killed"]) / (
        year["females"] - year["females_slaughtered"]
    )
    assert year["female_shadow_price"] * lasting / 1.03 == pytest.approx(
        53.7 * year["female_weight"]
    )


def test_no_nearby_plan_earns_more_in_the_simulation():
    scenario = load_scenario("commons", {"years": 12})
    path = owner.best_path(scenario)
    columns, random = ["calf_rate", "female_rate", "male_rate"], np.random.default_rng(1)
    for _ in range(10):
        other = (path[columns] + random.normal(0, 0.01, (12, 3))).clip(0, 1)
        assert replayed_value(scenario, other) < owner.present_value(path)


def test_events_are_foreseen_and_policies_change_only_the_predators():
    events = [
        {"year": 10, "icing": True},
        {
            "year": 20,
            "set": {
                "pasture.area_km2": 2000,
                "economy.discount_rate": 0.05,
                "herders.all.sympathy": 1,
            },
        },
    ]
    control = {"policy.predator_control": {"lynx": 0, "from_year": 4, "until_year": 7}}
    found = optimize("cooperative", {"events": events, "policy.herd_cap.density": 20} | control)
    assert_settles(found)
    years = found.years.set_index("year")
    winter = years["females_died"] / (years["females"] - years["females_slaughtered"])
    for year, felt in ((10, 1.5), (11, 1.0)):
        assert 1 - winter[year] == pytest.approx(
            (1 + (felt * years["density"][year] / 100) ** 3) ** -0.4
        )
    assert years["density"][10] < years["density"][13] - 1
    kills = years["females_killed"] / (
        years["females"] - years["females_slaughtered"] - years["females_died"]
    )
    assert kills.loc[3:7].tolist() == pytest.approx([0.04, *[0.04 * 0.53] * 3, 0.04])
    cautions = " ".join(b.text for b in found.page().blocks if isinstance(b, Text))
    assert "herd_cap" in cautions
    assert "foresees" in cautions


def test_an_empty_pasture_is_worth_nothing_and_has_no_prices():
    found = optimize("commons", {"pasture.initial_density": 0, "years": 10})
    assert found.present_value == 0
    assert found.steady_state["shadow_price"] == {"female": None, "male": None}


def test_a_short_path_says_that_its_middle_is_no_steady_state():
    blocks = optimize("commons", {"years": 2}).page().blocks
    assert any("not at the steady state" in b.text for b in blocks if isinstance(b, Text))


def test_too_many_years_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"^years: .* at most 2,000"):
        optimize("commons", {"years": 2001}, out=tmp_path / "long")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "changes",
    [{}, {"economy.cost_curvature": 3}, {"economy.discount_rate": 0, "lichen.initial": 6400}],
    ids=str,
)
def test_with_lichen_the_path_ends_at_the_optimum(changes):
    """A convex cost harms, but not through the lichen: only so do the two agree."""
    found = optimize("lichen", {"years": 330} | changes)
    assert found.steady_state["year"] == 330
    assert_settles(found)
    assert found.steady_state["lichen"] == pytest.approx(found.cooperative["lichen"], rel=1e-4)


def test_with_lichen_a_short_path_is_the_start_of_a_long_one():
    short, long = (optimize("lichen", {"years": years}) for years in (5, 60))
    for name in ("density", "lichen", "profit", "lichen_shadow_price"):
        assert short.years[name].tolist() == pytest.approx(long.years[name][:5].tolist(), rel=1e-3)
    assert any("not at the steady" in b.text for b in short.page().blocks if isinstance(b, Text))
    assert len(short.plot().axes) == 6


def test_the_lichen_s_shadow_price_gives_the_winter_harm():
    found = optimize("lichen", {"years": 250, "economy.cost_curvature": 1})
    year = found.years.iloc[-1]
    eaten = year["lichen"] * 0.04 * np.log(2) / 14
    tax = solve(load_scenario("lichen", {"economy.cost_curvature": 1})).corrective_winter_tax
    assert eaten * year["lichen_shadow_price"] / 1.03 == pytest.approx(tax / 0.95, rel=1e-3)


def test_calendar_years_give_the_plan_of_the_same_run_years():
    def path(first, **dated):
        events = [
            {"year": first + 2, "icing": True},
            {"year": first + 4, "set": {"lichen.ceiling": 3000, "pasture.area_km2": 2000}},
        ]
        control = {"lynx": 0, "from_year": first + 1, "until_year": first + 6}
        changes = {"years": 10, "events": events, "policy.predator_control": control}
        return optimize("lichen", changes | dated).years

    dated = path(2014, first_year=2014)
    assert dated.pop("calendar_year").tolist() == list(range(2014, 2024))
    assert dated.equals(path(1))
    assert dated["females_died"][1:].idxmax() == 2
