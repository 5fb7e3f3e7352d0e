"""Fits of herds that are not counted every year."""

import numpy as np
import pandas as pd
import pytest

import herders
from herders import InputError, read_field_table
from herders.analysis.bayes.design import make_design
from herders.analysis.bayes.panels import draw_panel
from herders.experiments.jobs.studies.predators import COVERAGE, TRUTH

QUICK = {"chains": 2, "draws": 400, "workers": 1, "survey_error": False}


def seldom_counted(seed):
    """Districts are counted every second or every third year."""
    panel = draw_panel("population", TRUTH, seed)
    counted = (panel.year - 1996) % (2 + panel.district % 2) == 0
    return panel.assign(count=panel["count"].where(counted))


def design_of(model, table, **options):
    return make_design(model, read_field_table(table), **options)


@pytest.fixture(scope="module")
def fits():
    return [herders.fit_population(seldom_counted(seed), **QUICK) for seed in range(1, 9)]


@pytest.mark.slow
def test_the_coefficients_that_made_the_panels_come_back(fits):
    found = pd.concat(fit.coefficients.assign(true=pd.Series(TRUTH["population"])) for fit in fits)
    assert found.true.between(found.low, found.high).mean() >= COVERAGE[0]
    scores = (found["mean"] - found.true) / ((found.high - found.low) / 3.92)
    assert 0.7 < scores.std() < 1.3
    assert scores.groupby(level=0).mean().abs().max() < 3 / np.sqrt(len(fits))
    assert np.mean([fit.draws.sigma.mean() for fit in fits]) == pytest.approx(0.2, abs=0.01)


@pytest.mark.slow
def test_only_counts_are_observations_and_no_prediction_has_seen_its_own(fits):
    found, rows = fits[0].to_json(), fits[0].predictions
    assert len(rows) == 41 * 12
    assert found["data"]["observations"] == rows.observed.count() == 21 * 4 + 20 * 6
    assert all(0.01 < p < 0.99 for p in found["checks"].values())
    # Two or three years of chance lie between counts, and each adds to the error.
    assert np.log(rows.observed / rows.predicted).std() > 0.2 * np.sqrt(2)
    assert "288 of the years used" in fits[0].html()


@pytest.mark.parametrize("effects", [(), ("year",)])
def test_the_harvest_model_keeps_every_harvest(effects):
    whole, gappy = (
        design_of("harvest", table, effects=effects)
        for table in (draw_panel("population", TRUTH, 1), seldom_counted(1))
    )
    pd.testing.assert_series_equal(gappy.rows.harvest, whole.rows.harvest)
    assert np.log(gappy.herd / whole.herd).mean() == pytest.approx(0, abs=0.02)


def test_steps_are_used_only_from_one_count_to_another():
    table = pd.DataFrame({"year": range(2000, 2016), "harvest": 10.0})
    table["count"] = 100.0 + 7 * table.index
    table.loc[[0, 3, 4, 8, 9, 10, 15], "count"] = table.loc[9, "harvest"] = np.nan
    rows = design_of("population", table).rows.set_index("year")
    assert list(rows.index) == [*range(2002, 2008), *range(2012, 2015)]
    assert list(rows.previous[~rows.counted]) == [121, 128]


def test_years_with_no_row_are_bridged_only_where_no_harvest_is_unknown():
    table = pd.DataFrame({"year": range(1990, 2020, 3), "count": 500 + 40 * np.arange(10)})
    rows = design_of("population", table).rows
    assert list(rows.year) == list(range(1991, 2018))
    assert list(rows["count"].dropna()) == list(table["count"][1:])
    with pytest.raises(InputError, match="every year needs a row with its harvest"):
        design_of("population", table.assign(harvest=50))


@pytest.mark.parametrize("model", ["population", "harvest"])
def test_a_lagged_covariate_explains_the_later_year(model):
    panel = draw_panel("population", TRUTH, 1)
    early = panel.assign(lynx=panel.groupby("district").lynx.shift(-1))
    lagged = make_design(model, read_field_table(early, lag={"lynx": 1}), effects=("year",))
    pd.testing.assert_frame_equal(
        lagged.predictors, design_of(model, panel, effects=("year",)).predictors
    )
