import re

import numpy as np
import pandas as pd
import pytest

import herders
from herders import InputError
from herders.abm.scenario.loading import scenario_from_text
from herders.analysis.calibration.doubts import in_words
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.calibration.simulated import simulated_district
from herders.experiments.jobs.calibrate.district import calibrate_district

OWN_PASTURE = {
    "pasture.area_km2": 900,
    "pasture.capacity": 55,
    "pasture.initial_density": 25,
    "predators.pressure": 0.7,
    "biology.max_weight.calf": 24,
    "herders.all.rates": {"calf": 0.4, "female": 0.08, "male": 0.3},
}
slow = pytest.mark.slow


def simulate(preset, changes, replicates=1):
    return herders.run(preset, changes | {"years": 30, "replicates": replicates})


def columns(scenario, changes=None, worlds=100):
    model = herders.build_model(scenario, changes, worlds=worlds)
    model.run_model()
    return model.history.columns()


def alone(table, **options):
    return calibrate_district(herders.read_field_table(table), **options)


@pytest.fixture(scope="module")
def run():
    return simulate("finnmark", OWN_PASTURE, replicates=4)


@pytest.fixture(scope="module")
def table(run):
    return herders.field_table(run)


@pytest.fixture(scope="module")
def calibrated(table):
    return herders.calibrate(table, until=22)


@pytest.fixture(scope="module")
def made_up():
    return simulated_district(4)[0]


def test_the_field_table_keeps_the_simulations_books(run, table):
    years = run.years[run.years.replicate == 2].set_index("year")
    own = table[table.district == "2"].set_index("year")
    assert list(own.index) == list(range(31))
    np.testing.assert_allclose(own["count"][:-1].astype(float), 90 * (years.females + years.males))
    slaughtered = years.filter(like="_slaughtered").sum(axis=1)
    np.testing.assert_allclose(own.harvest[1:].astype(float), 90 * slaughtered)
    np.testing.assert_allclose(own.lynx[1:], years.lynx, atol=1e-4)


@slow
def test_each_variant_of_a_comparison_keeps_its_own_area():
    variants = {"small": {"pasture.area_km2": 500}}
    comparison = herders.compare("finnmark", variants, {"years": 4, "replicates": 3})
    table = herders.field_table(comparison, replicates=2, from_year=3)
    assert sorted(table.groupby("district").area_km2.first()) == [500, 500, 2440, 2440]
    assert set(table.year) == {3, 4}


@slow
@pytest.mark.parametrize(
    ("preset", "changes"), [("finnmark", {}), ("commons", {}), ("finnmark", OWN_PASTURE)]
)
def test_a_simulated_district_gets_its_steady_state_back(preset, changes):
    run = simulate(preset, changes)
    found, truth = herders.calibrate(herders.field_table(run)), run.predicted["density"]
    assert found.districts.steady_state_density["0"] == pytest.approx(truth, rel=0.05)
    density = columns(found.scenario(), {"years": 40})["density"]
    assert density[20:].mean() == pytest.approx(truth, rel=0.05)


def test_weights_and_harvests_give_the_pasture_back(calibrated):
    found = calibrated.districts.mean(numeric_only=True)
    assert found.steepness == pytest.approx(3, rel=0.2)
    assert found.capacity == pytest.approx(55, rel=0.1)
    assert found.max_weight_calf == pytest.approx(24, rel=0.1)
    assert found.slaughter_rate_calf == pytest.approx(0.4, rel=0.1)


def test_the_scores_are_those_of_the_written_scenario_in_the_engine(table, calibrated):
    real = table[table.district == "2"].set_index("year").astype({"count": float, "harvest": float})
    ran = columns(calibrated.scenario(2).changed({"years": 5}), worlds=200)
    own = calibrated.forecasts.query("district == '2'")
    for measure in ("count", "calf_weight", "harvest"):
        rows = own[own.measure == measure]
        fan = np.quantile(ran[measure], [0.1, 0.5, 0.9], axis=1).T
        np.testing.assert_allclose(rows[["low", "forecast", "high"]], fan)
        np.testing.assert_allclose(rows.observed, real[measure].loc[23:27])
    error = np.abs(np.log(np.median(ran["count"], axis=1) / real["count"].loc[23:27])).mean()
    assert calibrated.districts.error["2"] == pytest.approx(error)


def test_the_errors_are_those_of_the_next_five_counts(table, calibrated):
    counts = table.pivot(index="year", columns="district", values="count").astype(float)
    forecasts = calibrated.counts.pivot(index="year", columns="district", values="forecast")
    found = calibrated.to_json()
    for key, forecast in {"error": forecasts, "error_no_change": counts.loc[22]}.items():
        errors = np.log(counts / forecast).abs().loc[23:27]
        assert found[key] == pytest.approx(errors.to_numpy().mean())
    assert found["forecasts"] == 20
    assert found["scores"]["count"]["error"] == found["error"]
    weights = calibrated.forecasts.query("measure == 'calf_weight'")
    held = (weights.low <= weights.observed) & (weights.observed <= weights.high)
    assert found["scores"]["calf_weight"]["coverage"] == pytest.approx(held.mean())


@slow
def test_later_years_do_not_reach_the_scenario(table, calibrated):
    altered = table.copy()
    altered.loc[table.year > 22, table.columns[2:]] *= 2
    again = herders.calibrate(altered, until=22)
    np.testing.assert_array_equal(again.forecasts.forecast, calibrated.forecasts.forecast)
    assert again.scenario(0) == calibrated.scenario(0)


def test_one_district_has_the_scenario_it_has_among_all(table, calibrated):
    one = herders.calibrate(table, district=3, until=22)
    assert list(one.to_json()["districts"]) == ["3"]
    assert one.scenario() == calibrated.scenario("3")
    assert one.to_json()["error"] == pytest.approx(calibrated.districts.error["3"])


def test_the_scenario_carries_on_from_the_last_count(made_up):
    scenario = herders.calibrate(made_up).scenario()
    herd = scenario.herders["all"]
    assert (scenario.first_year, scenario.sampler, herd.strategy) == (
        2026,
        "inversion",
        "customary",
    )
    assert herd.herd_spread > 0 < scenario.weather.variation
    first = herders.build_model(scenario, worlds=20).spring.sum(axis=(0, 1))
    np.testing.assert_allclose(first, made_up["count"].iloc[-1], rtol=0.005)
    assert all(in_words(key) != key for key in scenario.uncertain)


@slow
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_herd_and_the_lichen_stay_where_the_fit_says(seed):
    found = herders.calibrate(simulated_district(seed)[0])
    ran = columns(found.scenario(), {"years": 80})
    usual = found.districts.steady_state_count["all"]
    assert np.median(ran["count"][40:]) == pytest.approx(usual, rel=0.1)
    assert np.median(ran["lichen"][40:]) == pytest.approx(320, rel=0.25)
    assert ran["count"][-1].min() > usual / 20


@slow
def test_the_fans_and_a_taxs_effect_hold_the_truth_four_times_in_five():
    def effect(scenario, worlds):
        tax = {"policy.head_tax.per_animal": 100}
        base, taxed = (columns(scenario, {"years": 12} | on, worlds) for on in ({}, tax))
        gain = ((taxed["profit"] - base["profit"]) * base["discount"]).sum(axis=0)
        return np.array([gain, base["count"][2], base["calf_weight"][2]])

    held = []
    for seed in range(0, 60, 2):
        table, truth = simulated_district(seed)
        low, high = np.quantile(
            effect(herders.calibrate(table).scenario(), 100), [0.1, 0.9], axis=1
        )
        real = effect(truth, 40).T
        held.append(((low <= real) & (real <= high)).mean(axis=0))
    np.testing.assert_allclose(np.mean(held, axis=0), 0.8, atol=0.1)


@slow
@pytest.mark.parametrize("every", [2, 3])
def test_years_without_a_count_are_used(made_up, every):
    sparse = made_up.assign(count=made_up["count"].where(made_up.year % every == 2025 % every))
    full, found = herders.calibrate(made_up).districts, herders.calibrate(sparse).districts
    assert found.years_fitted["all"] == sparse["count"].count() - 1
    for column in ("steady_state_count", "calf_weight", "slaughter_rate_calf"):
        assert found[column]["all"] == pytest.approx(full[column]["all"], rel=0.15)
    for column, shown in {"calf_weight": "calf_weight", "harvest": "slaughter_rate_female"}.items():
        raised = sparse[column].where(sparse["count"].notna(), 1.2 * sparse[column])
        again = herders.calibrate(sparse.assign(**{column: raised})).districts
        assert again[shown]["all"] > 1.05 * found[shown]["all"]


def test_a_forecast_starts_from_the_last_count_before_a_gap(made_up):
    found = herders.calibrate(made_up[made_up.year != 2020], until=2020)
    assert found.scenario().first_year == 2020
    ran = columns(found.scenario(), {"years": 6}, worlds=200)
    rows = found.forecasts.query("measure == 'count'")
    assert list(rows.year) == list(ran["calendar_year"][1:, 0])
    np.testing.assert_allclose(rows.forecast, np.median(ran["count"][1:], axis=1))


def test_a_bare_series_of_counts_is_calibrated_with_a_warning():
    counts = pd.DataFrame({"year": range(2000, 2008), "count": [90, 99, 104, 0, 98, 103, 99, 101]})
    found = herders.calibrate(counts)
    assert "an area is assumed" in found.to_json()["warnings"][0]
    assert found.districts.steady_state_count["all"] == pytest.approx(100, rel=0.15)
    said = " ".join(found.to_json()["warnings"])
    assert "taken as unhunted" in said and "little is known" in said
    ran = columns(found.scenario(), {"years": 30})
    assert np.median(ran["count"][-1]) > 70
    assert ran["harvest"].mean() < 0.05 * ran["count"].mean()


@slow
def test_four_years_say_how_little_is_known(made_up):
    short, long = alone(made_up[-4:]), alone(made_up)
    assert any("little is known" in caution for caution in short.cautions)
    assert short.track_record is None and "too short" in short.track_record_text
    assert long.cautions == []
    assert dict(short.assumed).keys() - dict(long.assumed) == {"Crowding, for want of weights"}
    assert long.track_record["cuts"] == [2005, 2010, 2015, 2020]
    assert long.track_record["scores"]["count"]["forecasts"] == 20
    doubts = [np.std(np.log(d.scenario.uncertain["pasture.steepness"])) for d in (short, long)]
    assert doubts[0] > 1.5 * doubts[1]
    with pytest.raises(InputError, match="does not have 4 counts"):
        alone(made_up[-3:])


@slow
def test_policies_in_force_are_kept_and_change_no_habit(made_up):
    plain = herders.calibrate(made_up).scenario()
    under = herders.calibrate(made_up, under="norway,policy.head_tax.per_animal=100").scenario()
    assert under.policy == under.accustomed.policy
    assert set(under.policy) == {"calf_premium", "compensation", "head_tax", "production_premium"}
    lifted = under.changed({"policy.head_tax": False})
    before, after, freed = (columns(s, {"years": 8}, 5) for s in (plain, under, lifted))
    np.testing.assert_allclose(after["count"], before["count"], rtol=0.01)
    assert after["transfers"].mean() > 0
    assert freed["count"][-1].mean() > after["count"][-1].mean()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"district": 7}, "no such district; choose from 0, 1, 2, 3"),
        ({"until": 30}, "runs from 0 to 30"),
        ({"under": "south"}, "--under south: it sets"),
        ({"under": "norwey"}, "did you mean"),
        ({"until": 1}, "runs from 0 to 30"),
    ],
)
def test_a_request_that_the_table_cannot_meet_is_refused(table, options, words):
    with pytest.raises(InputError, match=words):
        herders.calibrate(table, **options)


def test_a_forecast_that_no_fitted_district_lives_to_see_is_refused(table):
    ended, begun = table.query("district == '0' & year < 9"), table.query("year > 20")
    with pytest.raises(InputError, match="to score a forecast on"):
        herders.calibrate(pd.concat([ended, begun[begun.district == "1"]]), until=15)


@slow
def test_a_short_series_is_left_out_and_named(table):
    short = table[(table.district == "0") | (table.year < 3)]
    assert herders.calibrate(short).to_json()["data"]["notes"][-1].endswith(": 1, 2, 3.")
    with pytest.raises(InputError, match="district '1' does not have 4 counts"):
        herders.calibrate(short, district=1)


@slow
def test_districts_names_stay_text_and_their_files_stay_in_the_folder(table, tmp_path):
    names = {"0": "../<b>x</b>", "1": "=1+1", "2": "1 1", "3": r"$\x$"}
    out = tmp_path / "out"
    herders.calibrate(table.assign(district=table.district.map(names)), out=out, csv=True)
    assert len(list((out / "scenarios").iterdir())) == 4
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert "<b>x</b>" not in (out / "report.html").read_text("utf-8")
    assert "\n'=1+1," in (out / "districts.csv").read_text("utf-8")


def marked(found, mark):
    text = (found.folder.path / "scenario.toml").read_text("utf-8")
    lines = [line for line in text.splitlines() if re.search(f"  # {mark}", line)]
    assert not any("default assumed" in line for line in lines)
    return {line.partition(" = ")[0] for line in lines}


@slow
def test_a_scenario_file_says_where_each_value_came_from(table):
    full = herders.calibrate(table, district=0)
    assert {"capacity", "max_weight", "rate", '"pasture.steepness"'} <= marked(full, "FITTED")
    assert {"area_km2", "initial_spring", "rates"} <= marked(full, "FROM THE DATA")
    assert {"responsiveness", "count", '"lichen.effect"'} <= marked(full, "ASSUMED")
    assert {f'"{key}"' for key in full.scenario().uncertain} <= marked(full, "[A-Z]{4}")
    bare = herders.calibrate(table[["district", "year", "count", "harvest"]], district=0)
    assert {"area_km2", "max_weight", "family_groups"} <= marked(bare, "ASSUMED")


@slow
def test_a_lone_series_is_given_no_district_name(made_up):
    found = herders.calibrate(made_up)
    assert "the herd settles at" in found.page().finding
    assert "district all" not in found.html().lower()
    assert "'all'" not in (found.folder.path / "scenario.toml").read_text("utf-8")


@slow
@pytest.mark.parametrize("changes", [{}, {"herders.all.strategy": "strategic"}])
def test_both_kinds_of_herder_respond_to_a_tax(calibrated, changes):
    tax = {"tax": {"policy.head_tax.per_animal": 200}}
    found = herders.compare(calibrated.scenario(0), tax, {"replicates": 4, "years": 12} | changes)
    assert found.variants["tax"]["density"]["difference"] < 0


def test_the_example_table_is_labelled_and_needs_no_caution():
    assert EXAMPLE_TABLE.read_text("utf-8").startswith("Made-up")
    found = herders.calibrate(EXAMPLE_TABLE).to_json()
    assert list(found["districts"]) == ["Fjell", "Kyst", "Vidde"]
    assert found["warnings"] == []


def test_the_district_preset_is_at_rest():
    ran = columns("district", {"stochastic": False, "uncertain": False}, worlds=1)
    np.testing.assert_allclose(ran["count"], 4800, rtol=0.01)
    np.testing.assert_allclose(ran["lichen"], 320, rtol=0.02)


def test_the_loop_closes_on_the_command_line(cli, tmp_path):
    assert cli("calibrate", "--example").stdout == EXAMPLE_TABLE.read_text("utf-8")
    herders.run("finnmark", {"years": 25, "replicates": 2}, out=tmp_path / "run")
    (tmp_path / "herds.csv").write_text(cli("field-table", "run").stdout)
    found = cli.json("calibrate", "herds.csv", "--district", 1, "--until", 20, "--out", "mine")
    assert found["error"] > 0 < found["error_no_change"]
    own = found["districts"]["1"]
    ran = cli.json("run", own["scenario"], "--set", "replicates=20")
    assert ran["long_run"]["density"] == pytest.approx(own["steady_state"]["density"], rel=0.05)

    comparison = herders.compare(tmp_path / "mine", ["sweden"], {"replicates": 2, "years": 8})
    assert comparison.variants["sweden"]["transfers"]["difference"] > 0
    redrawn = herders.report(tmp_path / "mine", figures="svg")
    assert redrawn.to_json()["error"] == found["error"]
    assert len(list((tmp_path / "mine" / "figures").iterdir())) == 2
    uploaded = scenario_from_text((tmp_path / own["scenario"]).read_text("utf-8"), "upload")
    assert uploaded == redrawn.scenario()


@slow
def test_predator_counts_narrow_their_share_of_the_losses():
    table = herders.field_table(simulate("finnmark", {}))

    def share(found):
        draws = found.scenario(0).uncertain
        killed = np.log1p(-np.array(draws["predators.rate.calf"]))
        return killed / (killed + np.log(draws["biology.max_survival.calf"]))

    blind = share(herders.calibrate(table.drop(columns=["lynx", "wolverine"]), district=0))
    np.testing.assert_allclose(np.quantile(blind, [0, 1]), (0.3, 1), atol=0.01)
    backwards = table.assign(lynx=36 / table.lynx, wolverine=9 / table.wolverine)
    wrong, right = (share(herders.calibrate(rows)).mean() for rows in (backwards, table))
    assert wrong < blind.mean() < right
