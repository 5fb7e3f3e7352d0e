"""A region's layers, and what is refused."""

import random
from html import unescape

import pytest

import herders
from herders.abm.scenario.region import from_table
from herders.experiments.jobs.compare.variants import laid_over

WORDS = [
    {"pasture.capacity*": 0.9},
    {"economy.meat_price": 60},
    {"districts.fell.neighbour": True},
    {"districts.coast.range": "forest"},
    {"districts.lake.herders": {"all": {"count": 0}, "few": {"strategy": "fixed", "count": 2}}},
    {"districts.river.herders.all.strategy": "customary"},
    {"ranges.forest.regrowth": 0.06},
    {"uncertain": {"pasture.capacity": {"low": 80, "high": 120}}},
    {"uncertain": {"ranges.forest.effect": [0.1, 0.2], "districts.lake.pasture.steepness": [2, 3]}},
    {"districts.coast.pasture.capacity": 95},
    {"districts.coast.pasture.initial_spring": {"female": 20, "male": 5}},
    {"policy.herd_cap": {"animals": 9000, "until_year": 9}},
    {"districts.lake.policy.herd_cap": False},
    {"districts.river.policy.herd_cap.density": 50},
    {"events": [{"year": 3, "set": {"predators.pressure": 2, "districts.lake.agreement": {}}}]},
    {"districts.river.events": []},
    {"districts": {'7.b "north"': {"range": "forest"}}},
]


@pytest.mark.parametrize("seed", range(12))
def test_a_region_reads_the_same_once_saved(seed, tmp_path):
    region = herders.load_scenario("region")
    for words in random.Random(seed).sample(WORDS, 7):
        region = region.changed(words)
    (file := tmp_path / "saved.toml").write_text(herders.scenario_file(region), "utf-8")
    assert herders.load_scenario(file) == region == from_table(region.table())


def test_a_regions_file_may_be_larger_than_a_pastures(tmp_path):
    (file := tmp_path / "large.toml").write_text("#" * 2_000_000 + "\n[districts.a]")
    assert [*herders.load_scenario(file).districts] == ["a"]


def test_the_last_word_holds():
    def capacities(region, year=1):
        return [own.in_year(year).pasture.capacity for own in region.districts.values()]

    region = herders.load_scenario("region")
    assert capacities(region) == [100, 80, 100, 100]
    assert capacities(region.changed({"pasture.capacity": 90})) == [90] * 4
    assert capacities(region.changed({"pasture.capacity*": 0.5})) == [50, 40, 50, 50]
    assert capacities(region.changed({"districts.fell.pasture.capacity*": 2})) == [
        100,
        160,
        100,
        100,
    ]
    words = {"pasture.capacity": {"times": 0.5}, "districts.lake.pasture.capacity": 70}
    later = region.changed({"events": [{"year": 2, "set": words}]})
    assert (capacities(later), capacities(later, 2)) == (capacities(region), [50, 40, 70, 50])


def test_a_variant_leaves_neighbours_alone_but_for_their_lichen():
    base = herders.load_scenario("region", {"districts.fell.neighbour": True})
    event = {"events": [{"year": 2, "set": {"policy.head_tax": {}}}]}
    laid = laid_over(base, {"a": "norway", "b": event, "c": {"lichen.effect": 0.3}})
    assert laid["a"].districts["coast"].policy
    assert laid["a"].districts["fell"] == laid["b"].districts["fell"] == base.districts["fell"]
    assert laid["c"].districts["fell"].lichen.effect == 0.3
    assert all(from_table(own.table()) == own for own in laid.values())
    with pytest.raises(herders.InputError, match="the base's districts"):
        laid_over(base, {"fewer": {"districts.lake": False}})
    with pytest.raises(herders.InputError, match="did you mean 'lake'"):
        laid_over(base, {"typo": {"districts.laek.pasture.capacity": 50}})


CAP = "districts.lake.policy.herd_cap.animals"


@pytest.mark.parametrize("by_event", [False, True])
@pytest.mark.parametrize(
    ("value", "message"), [({"times": 0.9}, "no number of its own"), (9000, "the region's cap")]
)
def test_the_regions_cap_is_not_taken_for_a_districts_own(value, message, by_event):
    capped = herders.load_scenario("region", {"policy.herd_cap.animals": 9000})
    with pytest.raises(herders.InputError, match=message):
        capped.changed({"events": [{"year": 3, "set": {CAP: value}}]} if by_event else {CAP: value})


def test_a_districts_own_cap_can_be_multiplied():
    own = herders.load_scenario("region", {"policy.herd_cap.animals": 9000, CAP: 2000})
    assert own.changed({CAP: {"times": 0.9}}).districts["lake"].policy["herd_cap"].animals == 1800


def test_a_comparison_says_what_its_figures_leave_out():
    small = {"years": 4, "replicates": 2, "economy.discount_rate": 0.5}
    base = small | {"policy.herd_cap.animals": 9000, "districts.fell.neighbour": True}
    variants = {"own cap": {CAP: 2000}, "smaller": {"ranges.forest.area_km2": 900}}
    text = herders.compare("region", variants, base).html()
    assert "in place of its part of the region's cap of 9,000 reindeer, in lake" in unescape(text)
    assert "this is not the cost of lost land" in text
    for page in (text, herders.run("region", base).html()):
        assert "leave out the neighbouring district fell" in page


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"districts.lake.range": "inlnd"}, "lake.range: unknown range 'inlnd'; did you mean"),
        ({"districts.lake.policy.land_loss.winter": 1}, "districts.lake: .*must be below 1"),
        ({"districts.lake.years": 5}, "districts.lake.years: must be the same in all"),
        ({"districts.lake.seed": 5}, "districts.lake.seed: must be the same in all"),
        ({"districts.lake.lichen.effect": 0.5}, r"lichen.effect: differs .* \[ranges.forest\]"),
        ({"districts.lake.uncertain.lichen.effect": [0, 1]}, "lichen.effect: differs"),
        ({"districts.lake.events": [{"year": 3, "set": {"lichen.effect": 1}}]}, "differs"),
        ({"districts.lake.lichen": False}, "differs"),
        ({"districts.lakke.pasture.capacity": 5}, "did you mean 'lake'"),
        ({"districts.lake.pasture.capasity": 5}, "districts.lake: pasture.capasity: unknown key"),
        ({"districts.lake.districts.x": {}}, "unknown key"),
        ({"districts.lake": 3}, "must be a table"),
        ({"ranges.forest.areal": 5}, "ranges.forest: .*areal: unknown key"),
        ({"ranges.forest.area_km2": 0}, "ranges.forest: area_km2: must be at least"),
        ({"ranges.tundra": {}}, "no district grazes it"),
        ({"events": [{"year": 2, "set": {"ranges.forest.area_km2": 9}}]}, "policy.land_loss"),
        ({"events": [{"year": 2, "set": {"districts.sea.agreement": {}}}]}, "there is none"),
        ({"neighbour": True}, "unknown key"),
        ({"ranges.forest.policy.land_loss.winter": 0.2}, "use districts.NAME.policy.land_loss"),
        ({"districts": {f"d{n}": {} for n in range(200)}}, "limit of 200"),
    ],
)
def test_bad_input_is_refused(changes, message):
    with pytest.raises(herders.InputError, match=message):
        herders.load_scenario("region", changes)


@pytest.mark.parametrize(
    "command",
    [
        lambda: herders.optimize("region"),
        lambda: herders.equilibrium("region", verify=True),
        lambda: herders.demo({"districts.a": {}}),
        lambda: herders.experiment("recovery", {"districts.a": {}}),
        lambda: herders.parallel_env("region"),
        lambda: herders.experiment("monitoring", {"districts.a": {}}),
    ],
)
def test_a_command_for_one_pasture_says_so(command):
    with pytest.raises(herders.InputError, match="takes one pasture"):
        command()


def test_a_variant_is_told_as_it_holds_and_not_as_one_district_states_it(caplog):
    small = {"years": 4, "replicates": 2, "economy.discount_rate": 0.5}
    one = {"districts.lake.policy.land_loss.winter": 0.15}
    variants = {
        "one": one,
        "later": {"events": [{"year": 3, "set": one}]},
        "all": {"policy.land_loss.winter": 0.15},
        "caps": {"policy.herd_cap.animals": 9000, CAP: 2000},
    }
    found = herders.compare("region", variants, small)
    whole = "takes 15% of the whole winter range that"
    assert {text.partition(":")[0] for text in found.warnings if whole in text} == {"one", "later"}
    assert f"'one' {whole}" in found.page().finding
    assert "their part of the region's cap of 9,000 reindeer, in" in found.descriptions["caps"]
    assert "a cap of 2,000 reindeer, in lake" in found.descriptions["caps"]
    herders.run("region", small | one)
    assert f"The scenario {whole}" in caplog.text
