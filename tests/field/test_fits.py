import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpyro.diagnostics import effective_sample_size, split_gelman_rubin
from scipy.optimize import least_squares
from typer.testing import CliRunner

import herders
from herders import InputError, read_field_table
from herders.analysis.bayes import costs, nuts
from herders.analysis.bayes.design import make_design
from herders.analysis.bayes.panels import YEARS, draw_panel
from herders.analysis.bayes.sampling import Sampling, effective_draws, rhat
from herders.analysis.plots import fits as plots
from herders.experiments.cli.main import app
from herders.experiments.jobs.studies import predators as predator_study
from herders.experiments.jobs.studies.predators import TRUTH
from herders.experiments.progress import silent

# Compiling takes ten times as long as sampling, and fits of the same size share one compilation.
QUICK = {"chains": 2, "draws": 400, "workers": 1}


@pytest.fixture(scope="module")
def districts():
    return draw_panel("harvest", TRUTH, 1)


@pytest.fixture(scope="module")
def panel():
    return draw_panel("population", TRUTH, 1)


@pytest.fixture(scope="module")
def harvest(districts):
    return herders.fit_harvest(districts, payment=200_000, animal_value=1500, **QUICK)


@pytest.fixture(scope="module")
def population(panel):
    return herders.fit_population(panel, survey_error=False, **QUICK)


@pytest.fixture(scope="module")
def recovered():
    return predator_study.fit_panels(12, Sampling(**QUICK), silent)


@pytest.mark.parametrize("model", TRUTH)
@pytest.mark.slow
def test_intervals_cover_the_coefficients_that_made_the_panels(recovered, model):
    fits = recovered[recovered.model == model]
    assert fits.covered.mean() >= predator_study.COVERAGE[0]
    # Intervals that were far too wide would cover too, so the errors must match their widths.
    scores = (fits["mean"] - fits.true) / ((fits.high - fits.low) / 3.92)
    assert 0.7 < scores.std() < 1.3


@pytest.mark.slow
def test_the_study_derives_the_published_figures_and_says_what_it_cannot_show(recovered):
    checked = [cell for cell in predator_study.derived_cells(recovered) if cell.ok is not None]
    assert len(checked) == 6
    assert all(cell.ok for cell in checked)
    remark, *charts = predator_study.blocks(lambda name: recovered)
    assert "unpublished" in remark.text
    assert [len(chart.draw().axes) for chart in charts] == [6, 6]


@pytest.mark.slow
def test_the_population_model_agrees_with_least_squares_where_counts_are_large(panel, population):
    design = make_design("population", read_field_table(panel))
    rows, predictors = design.rows, design.predictors.assign(intercept=1.0)

    def errors(slopes):
        return np.log(rows["count"] / (np.exp(predictors @ slopes) * rows.previous - rows.harvest))

    start = pd.Series(TRUTH["population"])[predictors.columns]
    least = least_squares(errors, start, x_scale="jac").x
    fitted = population.coefficients.loc[predictors.columns]
    assert (abs(fitted["mean"] - least) < 0.1 * (fitted.high - fitted.low)).all()


@pytest.mark.slow
def test_checks_pass_on_the_models_own_data_and_fail_on_a_shared_bad_year(panel, population):
    checks = population.to_json()["checks"]
    assert {"chi_square", "process", "years", "districts"} <= set(checks)
    assert all(0.01 < p < 0.99 for p in checks.values())
    crashed = panel.assign(count=panel["count"].mask(panel.year == 2008, panel["count"] // 2))
    fit = herders.fit_population(crashed, survey_error=False, **QUICK)
    assert fit.to_json()["checks"]["years"] < 0.01


@pytest.mark.slow
def test_the_rank_plot_follows_its_line_where_counting_error_hides_the_true_herd(panel):
    rng, rows = np.random.default_rng(1), []
    for district in panel.district.unique():
        herd = 1000.0 + 25 * district
        for year in YEARS:
            harvest = round(0.25 * herd)
            herd = (1.25 * herd - harvest) * rng.lognormal(0, 0.025)
            rows.append((district, year, rng.poisson(herd), harvest))
    table = pd.DataFrame(rows, columns=["district", "year", "count", "harvest"])
    table = table.merge(panel.drop(columns=["count", "harvest"]))
    fit = herders.fit_population(table, survey_error=False, **QUICK)
    assert fit.predictions.residual.std() < 0.8

    def slope():
        (chart,) = (b for b in fit.page().blocks if getattr(b, "name", "") == "predictions")
        return np.polyfit(*chart.draw().axes[1].collections[-1].get_offsets().T, 1)[0]

    assert slope() == pytest.approx(1, abs=0.1)
    (fit.folder.path / "ranked_errors.parquet").unlink()
    assert slope() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("ends", [(1500, 7500), (9800, 10_300), (30, 40_000), (2e5, 3e6), (2, 9)])
def test_the_labels_of_the_predictions_do_not_overlap(ends):
    counts = np.geomspace(*ends, 20)
    rows = pd.DataFrame({"observed": counts, "predicted": counts, "residual": np.arange(20.0)})
    figure = plots.predictions(rows, "population")
    figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert len(boxes) >= 3
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))


@pytest.mark.slow
def test_the_forms_change_the_units_and_not_the_cost(districts, harvest):
    scores = herders.fit_harvest(districts, form="standardised", survey_error=False, **QUICK)
    slope = harvest.coefficients["mean"].lynx
    assert scores.coefficients["mean"].lynx == pytest.approx(slope * districts.lynx.std(), rel=0.1)
    assert scores.harvest_lost["mean"].lynx == pytest.approx(-slope, rel=0.1)


def test_the_density_form_is_per_100_km2(panel):
    table = read_field_table(panel)
    plain, dense = (
        make_design("population", table, predators=["lynx"], form=form)
        for form in ("abundance", "density")
    )
    area = plain.rows.area_km2
    np.testing.assert_allclose(dense.predictors.density, 100 * plain.rows.previous / area)
    np.testing.assert_allclose(dense.predictors.lynx, 100 * plain.predictors.lynx / area)
    np.testing.assert_allclose(dense.predictors.nao, plain.predictors.nao)


@pytest.mark.slow
def test_a_payment_is_set_against_the_harvest_lost(harvest):
    lost, lynx = -harvest.draws.lynx, harvest.to_json()["predators"]["lynx"]
    assert lynx["harvest_lost_per_predator"]["mean"] == pytest.approx(lost.mean() / 6.1)
    assert lynx["payment"]["break_even_value"] == pytest.approx(200_000 / lost.mean())
    assert lynx["payment"]["probability_covered"] == pytest.approx(np.mean(lost <= 200_000 / 1500))


@pytest.mark.slow
def test_survey_error_is_fitted_at_each_level(harvest):
    curve = harvest.to_json()["survey_error"]
    assert [point["cv"] for point in curve] == [0, *costs.SURVEY_CVS]
    chances = [point["probability_negative"]["wolverine"] for point in curve]
    assert chances[0] == harvest.coefficients.probability_negative.wolverine
    assert chances[1] == pytest.approx(chances[0], abs=0.05)


def test_harvest_left_is_clipped_at_zero():
    np.testing.assert_allclose(costs.harvest_left([400, 100, -5], 244), [0.39, 0, 0])


@pytest.mark.slow
def test_the_report_is_redrawn_from_the_folder(harvest):
    herders.report(harvest.folder.path, figures="svg")
    drawn = {path.stem for path in (harvest.folder.path / "figures").iterdir()}
    assert {"coefficients", "harvest-lost", "harvest-left", "payment", "survey-error"} <= drawn


@pytest.mark.slow
def test_year_effects_find_a_shared_bad_year(panel):
    crashed = panel.assign(count=panel["count"].mask(panel.year == 2008, panel["count"] // 2))
    fit = herders.fit_population(
        crashed, covariates=["latitude"], district_effects=True, year_effects=True, **QUICK
    )
    effects = fit.folder.read_table("effects").set_index(["effect", "level"])["mean"]
    assert effects["year"].idxmin() == "2008"
    assert effects["district"].abs().max() < 0.1


@pytest.mark.slow
def test_a_fit_that_does_not_converge_warns_even_under_json(districts, tmp_path, monkeypatch):
    def cut_short(*arguments, run_chains=nuts.run_chains):
        draws, diverged = run_chains(*arguments)
        return {name: site[:, :20] for name, site in draws.items()}, diverged

    monkeypatch.setattr(nuts, "run_chains", cut_short)
    monkeypatch.chdir(tmp_path)
    districts.rename(columns={"bear": "snow"}).to_csv("districts.csv", index=False)
    names = ["lynx", "wolverine", "snow", "latitude"]
    options = f"--draws 400 --chains 2 --covariates {','.join(names)} --no-survey-error --json"
    done = CliRunner().invoke(app, f"fit harvest districts.csv {options}", catch_exceptions=False)
    found = json.loads(done.stdout)
    assert list(found["coefficients"]) == ["intercept", "herd", *names]
    assert {"mean", "low", "high", "rhat"} <= set(found["coefficients"]["lynx"])
    assert not found["convergence"]["converged"]
    assert "DID NOT CONVERGE" in done.stderr


def test_r_hat_sees_chains_that_differ_in_spread_or_under_heavy_tails():
    rng = np.random.default_rng(1)
    normal, wild = rng.standard_normal((4, 1000)), rng.standard_cauchy((4, 1000))
    odd = np.array([[1], [0], [0], [0]])
    assert max(rhat(normal), rhat(wild)) < 1.01
    for apart in (normal * (1 + 2 * odd), wild + 2 * odd):
        assert split_gelman_rubin(apart) < 1.01 < rhat(apart)
    assert rhat(normal * odd) == np.inf


def test_an_effective_size_that_comes_out_negative_counts_as_none():
    noise = np.random.default_rng(1).standard_normal((2, 20))
    seesaw = (-1) ** np.arange(20) + 0.01 * noise
    assert effective_sample_size(seesaw) < 0 == effective_draws(seesaw)
    assert effective_draws(noise) == effective_sample_size(noise)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"form": "densty"}, "did you mean 'density'"),
        ({"form": "density"}, "needs a column area_km2"),
        ({"covariates": ["lnx"]}, "did you mean 'lynx'"),
        ({"animal_value": 1500}, "add --payment"),
        ({"covariates": [], "payment": 1}, "no covariate is a predator"),
        ({"year_effects": True}, "too few"),
        ({"chains": 1}, "--chains 1"),
    ],
)
def test_a_fit_that_cannot_be_made_is_refused_before_sampling(districts, options, words):
    with pytest.raises(InputError, match=words):
        herders.fit_harvest(districts, **options)


def test_a_covariate_that_repeats_another_is_refused(districts):
    table = read_field_table(districts)
    twins = replace(table, data=table.data.assign(bear=2 * table.data.lynx))
    with pytest.raises(InputError, match="bear only repeats"):
        herders.fit_harvest(twins)
