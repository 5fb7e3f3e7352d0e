"""A key or a variant that changes nothing is told of, and no other is."""

import random

import pytest

import herders
from herders.experiments.batches.no_effect import cannot_matter, likely_reason, same_herds
from herders.inputs.settings.schema import describe

SMALL = {"years": 6, "replicates": 2, "herders.all.count": 6}


def warnings(scenario, vary, changes=None, **options):
    return herders.plan_sweep(scenario, vary, SMALL | (changes or {}), **options).run().warnings


@pytest.mark.parametrize(
    ("scenario", "key", "values", "reason"),
    [
        ("cooperative", "network.neighbours", [2, 4], 'only with network.kind = "small_world"'),
        ("finnmark", "policy.head_tax.per_animal", [0, 300], "follow a set rule"),
        ("commons", "policy.herd_cap.density", [500, 900], "never reach the cap"),
        ("commons", "weather.icing_severity", [1, 3], "icing_probability is 0"),
    ],
)
def test_an_idle_key_is_named_beside_one_that_matters(scenario, key, values, reason):
    (told,) = warnings(scenario, {key: values, "predators.pressure": [0, 1]})
    assert (
        told.startswith(f"Varying {key} leaves the herds exactly as they were") and reason in told
    )


def test_the_library_logs_it_and_the_page_shows_it(caplog):
    vary = {"policy.head_tax.per_animal": (0, 300), "predators.pressure": (0, 2)}
    herders.sweep("finnmark", vary, SMALL, sample="lhs", points=4)
    assert "Varying policy.head_tax.per_animal leaves" in caplog.text
    found = herders.sensitivity("finnmark", vary, "income", SMALL, samples=8)
    assert "set rule" in found.page().blocks[0].text and len(found.warnings) == 1


def test_a_key_that_matters_only_early_or_with_another_is_not_named():
    settled = {"stochastic": False, "replicates": 1, "years": 900, "herders.all.rates": 0.5}
    assert not warnings("finnmark", {"pasture.initial_density": [50, 90]}, settled)
    icing = {"weather.icing_severity": (1, 3), "weather.icing_probability": (0.5, 1)}
    assert not warnings("finnmark", icing, sample="lhs", points=4)


def test_variants_with_the_same_herds_are_named(tmp_path):
    file = tmp_path / "e.toml"
    file.write_text(
        'scenario = "finnmark"\nvary = { "pasture.capacity" = [80, 120] }\n[variants.Now]\n'
        '[variants.Tax]\n"policy.head_tax.per_animal" = 50\n'
        '[variants.Calm]\n"predators.pressure" = 0'
    )
    (told,) = warnings(file, {})
    assert told.startswith("'Tax' leaves the herds exactly as they are under 'Now'. These herders")


def test_a_variant_gets_its_reason():
    base = herders.load_scenario("finnmark", SMALL)
    tax, calm = base.changed({"policy.head_tax.per_animal": 9}), base.changed({"predators.rate": 0})
    runs = [herders.run(scenario).runs for scenario in (base, tax, calm)]
    assert same_herds(runs[0], runs[1]) and not same_herds(runs[0], runs[2])
    assert "set rule" in likely_reason(base.table(), tax.table())
    assert "changes no value" in likely_reason(base.table(), base.table())


def test_nothing_is_certain_of_a_users_policy(plugins):
    values = herders.load_scenario("finnmark").table()
    assert cannot_matter(values, "policy.head_tax.per_animal")
    assert not cannot_matter(values, "policy.grazing_fee.fee")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_what_is_said_not_to_matter_does_not(seed, simulate):
    chance = random.Random(seed)
    options = {
        "herders.all.strategy": [
            "fixed",
            "threshold",
            "quota",
            "customary",
            "customary",
            "imitator",
            "strategic",
        ],
        "stochastic": [True, False],
        "agreement": [False, False, {"quota": 300}],
        "network.kind": ["complete", "small_world", "siidas"],
        "lichen": [False, {"effect": 0}, {}],
        "predators.pressure": [0, 1],
        "policy": [{}, {}, {"head_tax": {"per_animal": 80}}, {"compensation": {"from_year": 9}}],
        "events": [[], [], [{"year": 2, "icing": True, "set": {"predators.pressure": 2}}]],
    }
    changes = {key: chance.choice(values) for key, values in options.items()}
    scenario = herders.load_scenario("commons", SMALL | {"herders.all.count": 8} | changes)
    herds, claims = simulate(scenario)["count"], 0
    for setting in describe(scenario):
        if setting.kind in (int, float) and cannot_matter(scenario.table(), setting.key):
            other = (setting.value or 0) + 2 if setting.kind is int else (setting.value or 1) * 0.7
            other = 20 if setting.key.endswith("until_year") else other
            now = simulate(scenario, {setting.key: other})["count"]
            assert now == pytest.approx(herds, rel=1e-12), setting.key
            claims += 1
    assert claims
