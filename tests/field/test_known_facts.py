"""What `--set` and `--under` state of a district reaches the fit, or the output says otherwise."""

import re

import numpy as np
import pandas as pd
import pytest

import herders
from herders import InputError
from herders.abm.nature.predation import usual_predation
from herders.analysis.calibration.series import fittable
from herders.experiments.jobs.calibrate.district import calibrate_district
from herders.experiments.jobs.calibrate.known import Known
from herders.experiments.jobs.calibrate.sentences import meaning_of, say
from herders.inputs.settings.schema import describe

pytestmark = pytest.mark.slow

HERD = pd.DataFrame(
    {
        "year": range(2011, 2023),
        "count": [2100, 2180, 2050, 2240, 2310, 2200, 2120, 2260, 2340, 2290, 2210, 2300],
        "harvest": [610, 640, 700, 560, 620, 730, 690, 580, 600, 680, 710, 630],
        "calf_weight": [19.1, 20.3, 18.2, 19.9, 20.6, 18.4, 18.8, 20.1, 19.6, 18.3, 19.0, 19.7],
        "area_km2": 500,
    }
)
RAW_KEY = r"\w_\w|\b[a-z]+\.[a-z]+"
TAX, CAP = "policy.head_tax", "policy.herd_cap"


def calibrated(changes=None, under=None, table=HERD):
    districts = fittable(table.assign(district="all"), 2022)
    (found,) = Known(under, changes).calibrate(districts, ["all"], 2022, "herd.csv")
    return found


def told(found):
    return " ".join(say(remark) for remark in found.remarks if remark["kind"] != "no_calves")


def ran(scenario, years=15, worlds=150):
    model = herders.build_model(scenario, {"years": years}, worlds=worlds)
    model.run_model()
    return model.history.columns()


def assert_follows_the_records(scenario):
    years = ran(scenario)
    for measure, within in {"count": 0.1, "harvest": 0.15, "calf_weight": 0.05}.items():
        assert years[measure].mean() == pytest.approx(HERD[measure].mean(), rel=within), measure


def other_values():
    """Another value for each key, at one of its classes and species, drawn with a fixed seed."""
    rng, families = np.random.default_rng(18), {}
    scenario = herders.load_scenario("district", {"first_year": 2023})
    for own in describe(scenario):
        family = re.sub(r"\.(calf|female|male|lynx|wolverine|eagle)\b", "", own.key)
        families.setdefault(family, []).append(own)
    for family in families.values():
        own = family[rng.integers(len(family))]
        if own.kind is bool:
            yield own.key, not own.value
        elif own.choices:
            yield own.key, next(choice for choice in own.choices if choice != own.value)
        elif own.kind is int:
            yield own.key, 2 * own.value
        elif own.kind is float:
            value = (own.value or 0.3) * rng.choice([0.6, 1.6])
            value = np.clip(value, own.bounds.get("ge"), 0.9 * own.bounds.get("le", np.inf))
            yield own.key, round(float(value), 3)


@pytest.mark.parametrize(("key", "value"), [*other_values()])
def test_any_setting_keeps_to_the_records_or_is_refused_or_is_told_with_its_effect(key, value):
    try:
        found = calibrated({key: value})
    except InputError as error:
        assert key.partition(".")[0] in ("first_year", "network") or "max_male" in str(error)
        assert key.partition(".")[0] in str(error)
        return
    assert next(own.value for own in describe(found.scenario) if own.key == key) == value
    assert not re.search(RAW_KEY, f"{told(found)} {meaning_of(key, found.scenario)}")
    if effects := [remark["moves"] for remark in found.remarks if remark.get("moves")]:
        plain, changed = ran(calibrated().scenario, 20, 200), ran(found.scenario, 20, 200)
        for measure in effects[0].keys() & plain.keys():
            share = changed[measure].mean() / plain[measure].mean() - 1
            assert effects[0][measure] == pytest.approx(share, abs=0.011)
    else:
        assert_follows_the_records(found.scenario)


@pytest.mark.parametrize(
    "facts",
    [
        {"pasture.capacity": 150, "pasture.steepness": 3},
        {"biology.max_fertility": 0.8, "biology.survival_exponent": 0.2},
        {"weather.icing_probability": 0.8, "weather.icing_severity": 2},
        {"predators.rate": {"calf": 0.1, "female": 0.02, "male": 0.02}, "predators.pressure": 2},
        {"biology.max_survival.calf": 0.9, "predators.wolverine.family_groups": 0},
        {"predators.pressure": 0},
        {"lichen.initial": 60, "lichen.effect": 0.5, "lichen.regrowth": 0.2},
        {"lichen.halving_density": 5, "lichen.effect": 0.5, "lichen.regrowth": 0.2},
        {"policy.predator_control": {"lynx": 0.1, "eagle": 0.1}},
        {"policy.land_loss": {"summer": 0.5}, "policy.feeding.share": 0.4, "lichen.effect": 0.3},
    ],
    ids=lambda facts: next(iter(facts)),
)
def test_the_fit_is_made_given_facts_that_would_move_the_herd_if_laid_over_it(facts):
    found = calibrated(facts)
    assert not any("moves" in remark for remark in found.remarks)
    assert_follows_the_records(found.scenario)


def test_a_stated_area_is_the_same_as_a_column_and_overrules_one():
    wide = calibrated(table=HERD.assign(area_km2=2000))
    stated = calibrated({"pasture.area_km2": 2000}, table=HERD.drop(columns="area_km2"))
    overruling = calibrated({"pasture.area_km2": 2000})
    assert stated.scenario == overruling.scenario == wide.scenario
    assert herders.build_model(stated.scenario).spring.sum() == pytest.approx(2300, rel=0.005)
    assert told(stated) == ""
    assert "an area of 500 km², but the 2,000 km² that was set is used" in told(overruling)


@pytest.mark.parametrize("key", ["predators.lynx.family_groups", "predators.pressure"])
def test_the_number_of_predators_leaves_the_fitted_losses(key):
    plain, stated = calibrated().scenario, calibrated({key: 5}).scenario
    kills = [usual_predation(scenario.predators, {}) for scenario in (plain, stated)]
    np.testing.assert_allclose(*kills)
    assert stated.predators.lynx.reference_groups > 4
    assert stated.uncertain == plain.uncertain


def test_a_fact_that_the_records_contradict_is_told_and_an_impossible_one_refused():
    assert "records do not agree well" in told(calibrated({"predators.rate": 0.3}))
    with pytest.raises(InputError, match=r"no herd like .* check biology\.max_survival"):
        calibrated({"biology.max_survival": 0})


def test_a_relative_change_acts_after_the_fit_and_says_so():
    plain, found = calibrated().scenario, calibrated({"pasture.capacity*": 0.85})
    assert found.scenario == plain.changed({"pasture.capacity": {"times": 0.85}})
    assert re.search(r"set by hand after the fit.*the slaughter \d+% lower", told(found))


def test_a_districts_account_is_true_to_what_was_set():
    table = herders.read_field_table(HERD[["year", "count", "harvest"]])
    run = {"years": 20, "replicates": 400}
    changes = {"pasture.area_km2": 500, "herders.all.count": 7, "biology.max_weight.calf": 25}
    plain, found = (calibrate_district(table, changes=run | own) for own in ({}, changes))
    assert (found.scenario.replicates, found.scenario.herder_count) == (400, 7)
    assert plain.track_record == calibrate_district(table).track_record
    for words in ("There is no area", "assumed to weigh about"):
        assert words in " ".join(plain.cautions) and words not in " ".join(found.cautions)
    rows = dict(found.assumed)
    assert "Herders" not in rows and rows["number of herders"] == "7, set for this brief"
    assert "without what was set by hand" in found.track_record_text
    assert re.search(r"area_km2 = 500.0 +# GIVEN", found.scenario_text)
    assert re.search(r"max_weight = .*# SET BY HAND", found.scenario_text)


def test_calibrate_takes_facts_on_the_command_line(cli):
    HERD.drop(columns="area_km2").to_csv(cli.folder / "herd.csv", index=False)
    found = cli.json("calibrate", "herd.csv", "--set", "pasture.area_km2=2000")
    written = herders.load_scenario(cli.folder / found["districts"]["all"]["scenario"])
    assert written == calibrated(table=HERD.assign(area_km2=2000)).scenario


def by_each_route(rule, folder):
    """`changes` and `under` for a rule that is stated in a file, as keys, and as a setting."""
    (folder / "rule.toml").write_text("".join(f"{key} = {x}\n" for key, x in rule.items()))
    written_out = ",".join(f"{key}={x}" for key, x in rule.items())
    return [(None, folder / "rule.toml"), (None, written_out), (rule, None)]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({f"{CAP}.animals": 2339}, "cannot have been in force, as 2,340 were counted in 2019"),
        ({f"{CAP}.density": 60}, "2,340 were counted in 2019, and it allows about 1,7"),
        ({f"{CAP}.animals": 2250, f"{CAP}.from_year": 2021}, "2,300 were counted in 2022"),
        ({f"{CAP}.animals": 1000, f"{CAP}.obeyed": 0.7}, "would make the herd 4.% smaller"),
        ({"policy.weight_norm.norm": 24}, "cannot have been in force as it is stated"),
        ({f"{TAX}.per_animal": 200, f"{TAX}.until_year": 2023}, "no longer holds from 2023"),
        ({f"{TAX}.per_animal": 200, f"{TAX}.until_year": 1}, "no longer holds from year 1"),
    ],
)
def test_a_rule_that_cannot_be_in_force_is_refused_by_every_route(rule, words, tmp_path):
    for route in by_each_route(rule, tmp_path):
        with pytest.raises(InputError, match=f"{words}.*leave it out"):
            calibrated(*route)


def test_a_preset_and_a_file_of_events_meet_the_same_guard(tmp_path):
    with pytest.raises(InputError, match=r"2,340 were counted.*set pasture\.area_km2"):
        calibrated(under="norway_cap", table=HERD.drop(columns="area_km2"))
    (tmp_path / "later.toml").write_text(f'[[events]]\nyear = 1\nset."{TAX}.per_animal" = 9\n')
    with pytest.raises(InputError, match="changes to come and not rules in force"):
        calibrated(under=tmp_path / "later.toml")


@pytest.mark.parametrize("year", [5, 2023, 2035])
def test_a_rule_that_has_not_begun_is_refused_as_in_force_and_told_as_new(year, tmp_path):
    *unders, setting = by_each_route({f"{TAX}.per_animal": 200, f"{TAX}.from_year": year}, tmp_path)
    for route in unders:
        with pytest.raises(InputError, match=f"begins in (year )?{year}.*try it as an option"):
            calibrated(*route)
    found = calibrated(*setting)
    assert "is a new rule" in told(found) and not found.scenario.accustomed.policy


def test_a_rule_in_force_moves_no_herd_by_any_route(tmp_path):
    rule = {f"{TAX}.per_animal": 200, f"{TAX}.from_year": 2015}
    rule |= {f'uncertain."{TAX}.per_animal".{end}': x for end, x in {"low": 0, "high": 400}.items()}
    first, *others = (calibrated(*route) for route in by_each_route(rule, tmp_path)[::2])
    assert all(found.scenario == first.scenario for found in others)
    assert "taken to have lived with a tax" in told(others[-1])
    taxed, plain = ran(first.scenario, worlds=20), ran(calibrated().scenario, worlds=20)
    np.testing.assert_allclose(taxed["count"], plain["count"], rtol=0.01)
    assert taxed["transfers"].mean() < 0


@pytest.mark.parametrize(
    "under",
    [
        f"norway,{CAP}.animals=2340",
        f"norway_cap,{CAP}.density=90",
        f"norway_cap,{CAP}.animals=2300,{CAP}.from_year=2018",
    ],
)
def test_a_cap_that_the_counts_respect_holds_in_full_from_the_start(under):
    scenario = calibrated(under=under).scenario
    cap = scenario.policy["herd_cap"]
    assert (cap.from_year, cap.phase_years) == (0, 1)
    assert scenario.accustomed.policy == scenario.policy


def test_a_count_bias_is_said_to_leave_the_tables_counts_alone():
    assert "The table's counts are taken as true" in told(
        calibrated({"monitoring.count_bias": -0.2})
    )


def test_a_scaled_area_would_scale_the_herd_and_is_refused():
    with pytest.raises(InputError, match="would scale the counted herd"):
        Known(None, {"pasture.area_km2": {"times": 0.85}})
