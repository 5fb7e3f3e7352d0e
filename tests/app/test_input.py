"""What a visitor may type or upload, and what the controls offer."""

import re

import pytest

import herders
from herders.abm.strategies import STRATEGIES
from herders.experiments.app.controls import doubt, interventions, spans
from herders.experiments.app.controls.interventions import editable, first_layer, settings_in
from herders.experiments.app.controls.settings import remarks
from herders.experiments.app.state import words
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.what_if.tab import Question, answer
from herders.experiments.app.what_if.variants import laid_over, offer, options, variants_of
from herders.experiments.progress import silent
from herders.inputs.settings.schema import describe

START = herders.load_scenario("commons", {"years": 5, "replicates": 2})
SETTINGS = {setting.key: setting for setting in describe(START)}

REFUSED = {
    "a base that is a file": ('base = "other.toml"', "must be a preset"),
    "an edge list": ('network.file = "ties.csv"', "other files cannot be read"),
    "an edge list in an event": (
        'events = [{ year = 2, set = { "network.file" = "ties.csv" } }]',
        "unknown key",
    ),
    "an edge list under a quoted key": (
        '"network.file" = "ties.csv"',
        "other files cannot be read",
    ),
    "code as a strategy": ('herders.all.strategy = "plugin.py"', "herders.all.strategy"),
    "a plug-in": ('plugin = "plugin.py"', "unknown key"),
    "many years": ("years = 1000000", "at most 1,000 years"),
    "many worlds": ("replicates = 1000000000", "at most 1,000 replicates"),
    "many herders": ("herders.all.count = 1000000", "at most 500 herders"),
    "much of each": ("years = 200\nreplicates = 1000\nherders.all.count = 500", "× herders"),
    "many districts": ("".join(f"[districts.d{i}]\n" for i in range(31)), "30 districts"),
    "many ties": (
        'herders.all.count = 400\nnetwork = { kind = "small_world", neighbours = 100 }',
        "ties between herders",
    ),
    "many events": ("[[events]]\nyear = 1\n" * 51, "at most 50 events"),
    "many groups": ("".join(f"herders.g{i}.count = 1\n" for i in range(101)), "at most 8 groups"),
    "many doubts": ("".join(f"uncertain.k{i} = [1]\n" for i in range(201)), "50 keys in doubt"),
    "a key of many numbers": ("1.1." * 10_000 + "a = 1", "too many keys"),
    "a long file": ("#" * 100_001, "limit of 100 kB"),
    "a key of many parts": ("a." * 20_000 + "a = 1", "too many keys"),
    "a long key": (f'"{" " * 50_000}\'" = 1', "a key is longer"),
    "deep lists": ("a = " + "[" * 5000 + "]" * 5000, "nested more than"),
    "deep tables": ("a." * 100 + "a = 1", "nested more than"),
    "nothing": ("", "has no settings"),
    "not a number": ("pasture.capacity = nan", "finite"),
    "not text": ("PK\x03\x04\x00\x01", "not readable text"),
}


@pytest.fixture
def own_files(tmp_path, monkeypatch):
    """Files that would load, if an upload could reach them."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.toml").write_text("years = 3")
    (tmp_path / "ties.csv").write_text("\n".join(f"1,{herder}" for herder in range(2, 21)))
    (tmp_path / "plugin.py").write_text("raise SystemExit")


@pytest.mark.usefixtures("own_files")
@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_upload_is_refused_in_words_and_the_run_stays(case):
    text, message = REFUSED[case]
    visit = Visit("mine", START)
    run = visit.run.value
    with pytest.raises(herders.InputError, match=message):
        visit.upload("file.toml", text.encode())
    assert (visit.run.value, visit.start.value, visit.name.value) == (run, START, "mine")


@pytest.mark.usefixtures("own_files")
@pytest.mark.parametrize("layer", [{"base": "other.toml"}, {"network.file": "ties.csv"}])
def test_a_variant_reads_no_file(layer):
    with pytest.raises(herders.InputError, match="unknown key"):
        answer(Question("mine", START, {"variant": layer}), silent)


def test_a_comparison_is_limited_as_a_whole():
    base = START.changed({"years": 200, "replicates": 1000, "herders.all.count": 50})
    variants = {str(seed): {"seed": seed} for seed in range(3)}
    with pytest.raises(herders.InputError, match="in a comparison"):
        answer(Question("mine", base, variants), silent)


def test_a_comparison_counts_the_years_after_the_last():
    base = START.changed({"replicates": 1000, "herders.all.count": 100})
    patient = {"economy.discount_rate": 0.001}
    with pytest.raises(herders.InputError, match="in a comparison"):
        answer(Question("mine", base, {"patient": patient}), silent)


@pytest.mark.parametrize("key", ["years", "replicates", "herders.all.count"])
def test_a_typed_value_is_refused_by_the_app_s_own_limit(key):
    with pytest.raises(herders.InputError, match=r"the app takes at most (1,000|500) "):
        Visit("mine", START).change({key: 10**9})


def test_a_saved_scenario_with_long_lists_of_draws_loads_again():
    draws = [100 + i / 7 for i in range(500)]
    visit = Visit("mine", START.changed({"uncertain": {"pasture.capacity": draws}}))
    visit.upload("saved.toml", visit.run.value.scenario_file())
    assert visit.start.value.uncertain == {"pasture.capacity": draws}


@pytest.mark.parametrize("text", ["0,3 to 2", "0.3:2", "0.3-2", "0.3 – 2", "0.3 - 2.0", "0.3-2.0"])
def test_a_range_is_read_as_people_type_it(text):
    changed = START.changed(doubt.typed_range("predators.pressure", text))
    assert changed.uncertain["predators.pressure"].table() == {"low": 0.3, "high": 2}
    assert changed.changed(doubt.typed_range("predators.pressure", " ")) == START


@pytest.mark.slow
def test_every_decimal_setting_can_be_put_in_doubt():
    start = START.changed({"lichen": True, "agreement": True, "policy.head_tax": {}})
    offered = doubt.open_to_doubt(start, editable(describe(start)))
    assert len(offered) > 50
    for setting in offered.values():
        scenario = start.changed(doubt.first_range(setting))
        assert remarks(scenario)(setting).startswith("In doubt")


def test_a_control_that_cannot_affect_the_herds_says_so():
    price = SETTINGS["economy.meat_price"]
    assert "cannot affect the herds" in remarks(herders.load_scenario("finnmark"))(price)
    assert remarks(START)(price) == ""
    customary = herders.load_scenario("district", {"uncertain": False})
    assert "cannot affect the herds" in remarks(customary)(price)
    assert remarks(customary, as_change=True)(price) == ""


def test_an_upload_named_like_a_preset_hides_none():
    visit = Visit("mine", START)
    visit.upload("south.toml", b'\xef\xbb\xbfbase = "finnmark"\r\nyears = 7\r\n')
    assert visit.start.value == herders.load_scenario("finnmark", {"years": 7})
    visit.pick("south")
    assert visit.start.value == herders.load_scenario("south")
    visit.pick("my south")
    assert visit.start.value.years == 7


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("economy.meat_price", " 53,7 ", 53.7),
        ("economy.meat_price", "0,125", 0.125),
        ("pasture.area_km2", "2 440", 2440.0),
        ("pasture.area_km2", "1,200", 1200.0),
        ("pasture.area_km2", "1,200.5", 1200.5),
        ("economy.meat_price", "−1e2", -100.0),
        ("years", "50.0", 50),
        ("years", "", None),
    ],
)
def test_numbers_are_read_as_people_type_them(key, text, value):
    assert repr(spans.read(SETTINGS[key], text)) == repr(value)


@pytest.fixture(scope="module")
def settings():
    """Those of every table, policy and strategy."""
    everything = {"lichen": True, "predators.eagle.population": True}
    for table in interventions.names():
        everything |= first_layer(table, START, real=False)
    everything |= {f"herders.{name}.strategy": name for name in STRATEGIES.classes}
    everything |= {"policy.predator_control.eagle": 1.0, "policy.predator_control.lynx": 1.0}
    return editable(describe(START.changed(interventions.completed(everything, START))))


def test_labels_are_in_plain_words(settings):
    jargon = r"(?i)deviation|coefficient|elasticity|correlation|binomial|\blog\b|\w[._]\w"
    assert [label for label in map(words.label, settings) if re.search(jargon, label)] == []


def test_sliders_stay_within_what_the_scenario_allows(settings):
    sliders = [(setting, ends) for setting in settings if (ends := spans.span(setting))]
    assert len(sliders) > 50
    for setting, (low, high, step) in sliders:
        bounds = setting.bounds
        assert bounds.get("ge", low) <= low < low + step <= high <= bounds.get("le", high)
        assert bounds.get("gt", low - 1) < low and high < bounds.get("lt", high + 1), setting.key


def test_every_variant_on_offer_fits_the_base():
    visit = Visit("mine", START)
    visit.run.value.intervene({"icing": True})
    laid = {what: laid_over(START, *offer(what, visit)) for what in options(START) if what}
    assert laid["pasture:"] == visit.run.value.scenario
    assert laid["policy.head_tax"].policy["head_tax"].per_animal == round(
        herders.solve(START).corrective_tax
    )


def test_what_if_scales_a_key_in_doubt_and_herders_meet_a_new_price():
    base = herders.load_scenario("district")
    name, layer = offer("economy.cost_per_animal", Visit("district", base))
    (factor,) = settings_in(layer, laid_over(base, name, layer), real=True)
    dearer = laid_over(base, name, interventions.with_changes(layer, {factor.key: 2.0}, [factor]))
    assert dearer.uncertain["economy.cost_per_animal"].table() == {"low": 100, "high": 290}
    assert remarks(dearer)(factor) == ""
    assert (
        remarks(laid_over(base, name, {"economy.meat_price": 70.0}))(SETTINGS["economy.meat_price"])
        == ""
    )


def test_a_cap_s_card_takes_a_number_of_reindeer_and_a_real_place_has_no_other():
    def boxes(layer, real=False):
        shown = settings_in(layer, laid_over(START, "cap", layer), real=real)
        return {own.path[-1]: own.value for own in shown if own.path[-1] in ("density", "animals")}

    by_area = first_layer("policy.herd_cap", START, real=False)
    counted = interventions.with_changes(by_area, {"policy.herd_cap.animals": 5000.0}, [])
    assert boxes(by_area) == {"density": 47, "animals": None}
    assert boxes(counted) == {"density": None, "animals": 5000}
    assert boxes(counted, real=True) == {"animals": 5000}
    area = SETTINGS["pasture.area_km2"]
    assert "assumed" in remarks(herders.load_scenario("district"))(area)


def test_variants_stay_with_their_scenario():
    visit, hers = Visit("mine", START), {"Mine": {"policy.herd_cap.density": 90.0}}
    visit.variants.value = {"mine": hers}
    visit.change({"years": 6})
    visit.pick("district")
    assert variants_of(visit)["Herd cap"]["policy.herd_cap.animals"] == 4320
    visit.pick("mine, edited")
    assert variants_of(visit) == hers


@pytest.mark.slow
def test_what_if_ranks_by_the_chosen_measure_and_names_its_own_controls():
    variants = {"Tax": {"policy.head_tax.per_animal": 0.0}}
    said = str(answer(Question("mine", START, variants), silent).page.blocks)
    assert "under “Rank by”" in said and "--" not in said
    found = answer(Question("mine", START, variants, "total_value"), silent)
    assert found.comparison.ranked_by == "total_value"


@pytest.mark.parametrize(
    ("name", "key", "away", "back"),
    [
        ("fresh", "lichen", False, True),
        ("district", "lichen", False, True),
        ("district", "herders.all.strategy", "strategic", "customary"),
        ("cooperative", "agreement", False, True),
        ("finland", "policy.head_tax", False, True),
    ],
)
def test_switching_away_and_back_keeps_her_settings(name, key, away, back):
    start = herders.load_scenario(name, {"replicates": 2})
    visit = Visit("mine", start)
    visit.switch(key, away)
    assert visit.name.value == "mine, edited"
    visit.switch(key, back)
    assert (visit.start.value, visit.name.value) == (start, "mine")


def test_opening_another_scenario_or_reloading_loses_no_edit():
    visit = Visit("commons", herders.load_scenario("commons"))
    visit.change({"herders.all.count": 3})
    visit.act(lambda run: run.intervene({"icing": True}))
    edited = visit.scenario.value
    visit.pick("commons")
    visit.change({"years": 9})
    visit.pick("district")
    visit.change({"replicates": 2})

    reloaded = Visit("mine", START)
    reloaded.restore(visit.saved(), 2)
    assert (reloaded.scenario.value, reloaded.run.value.year) == (visit.scenario.value, 2)
    assert [*reloaded.own.value] == ["commons, edited", "commons, edited 2", "district, edited"]
    reloaded.pick("commons, edited")
    assert reloaded.scenario.value == edited and len(reloaded.run.value.changes) == 1


def test_the_first_variants_change_something_where_a_cap_is_in_force():
    capped = herders.load_scenario("district", {"policy.herd_cap.animals": 1e6, "replicates": 2})
    free = herders.load_scenario("district", {"replicates": 2})
    assert variants_of(Visit("a", capped))["Herd cap"] == variants_of(Visit("b", free))["Herd cap"]


def test_a_real_regions_tax_is_offered_by_its_districts_calves():
    heavy = {f"districts.{n}.biology.max_weight.calf": 44 for n in ("a", "b")}
    region = herders.load_scenario("district", heavy)
    alone = herders.load_scenario("district", {"biology.max_weight.calf": 44})
    offered = [first_layer("policy.head_tax", own, real=True) for own in (region, alone)]
    assert offered[0] == offered[1]


def test_a_rule_that_needs_the_lichen_is_refused_without_keys():
    visit = Visit("fresh", herders.load_scenario("fresh", {"replicates": 2}))
    visit.act(lambda run: run.intervene({"set": {"policy.land_loss.winter": 0.1}}))
    with pytest.raises(herders.InputError) as refusal:
        visit.switch("lichen", False)
    assert words.without_flags(str(refusal.value)).startswith("One of your rules needs the lichen")
    assert words.with_labels("No calf_weight in row 4.") == "No calf weight in row 4."
