"""`calibrate --region` and `brief --region`."""

import numpy as np
import pandas as pd
import pytest

import herders
from herders.analysis.calibration.example import EXAMPLE_TABLE

QUICK = {"years": 6, "replicates": 20, "economy.discount_rate": 0.3}


@pytest.fixture(scope="module")
def table():
    """Kyst is a neighbour, Ny has two counts, and Gammel was last counted long ago."""
    data = herders.read_field_table(EXAMPLE_TABLE).data.drop(columns="row")
    kyst = data[data.district == "Kyst"]
    more = kyst.tail(2).assign(district="Ny"), kyst.head(6).assign(district="Gammel")
    data = pd.concat([data, *more, kyst.assign(district="Fjern")])
    ranges = data.district.map({"Fjern": "outer"}).fillna("inner")
    county = data.district.isin(["Kyst", "Fjern"]).map({True: "South", False: "North"})
    return herders.read_field_table(data.assign(range=ranges, county=county), where="county=North")


@pytest.fixture(scope="module")
def calibration(table):
    return herders.calibrate(table, region=True, changes={"districts.Vidde.economy.meat_price": 70})


def test_who_is_in_the_region(calibration):
    region, roll = calibration.scenario(), calibration.to_json()["region"]
    assert {name: own.neighbour for name, own in region.districts.items()} == {
        **dict.fromkeys(["Fjell", "Ny", "Vidde"], False),
        "Kyst": True,
    }
    assert roll["count"] == 7105 + 2722 + 5966
    assert roll["few_counts"] == {"Ny": {"counts": 2, "share": pytest.approx(2722 / 15793)}}
    assert [*roll["left_out"]] == ["Gammel"]
    assert {own.economy.meat_price for own in region.districts.values()} == {53.7, 70}


def test_each_district_keeps_its_draws_and_the_lichen_rests(calibration):
    region = calibration.scenario()
    together, alone = region.districts["Vidde"], calibration.scenario("Vidde")
    for key in ("pasture.capacity", "herders.all.adjustment"):
        assert sorted(together.uncertain[key]) == sorted(alone.uncertain[key])
    steepness = [own.uncertain["pasture.steepness"] for own in region.districts.values()]
    assert 0.05 < np.corrcoef(np.log(steepness))[np.triu_indices(4, 1)].mean() < 0.7
    model = herders.build_model(region, {"years": 15}, worlds=100)
    model.run_model()
    assert np.median(model.history.columns()["lichen"][-1]) == pytest.approx(320, rel=0.1)


def test_a_ranges_total_is_scored_on_unseen_years(table):
    found = herders.calibrate(table, region=True, until=2019)
    counts = found.forecasts.query("measure == 'count'").groupby("year")
    missed = np.log(counts.no_change.sum() / counts["observed"].sum()).abs().mean()
    score = found.to_json()["region"]["scores"]["inner"]["count"]
    assert (score["forecasts"], score["error_no_change"]) == (5, pytest.approx(missed))
    summed = np.log(counts.forecast.sum() / counts["observed"].sum()).abs().mean()
    assert score["error"] == pytest.approx(summed, abs=0.03)


def test_the_brief_tells_the_region_and_each_district(table, tmp_path):
    options = {"cap": "policy.herd_cap.animals=11000", "lost": "policy.land_loss.winter=0.2"}
    brief = herders.brief(table, None, options, QUICK, region=True, out=tmp_path)
    found, text = brief.to_json(), (tmp_path / "report.html").read_text("utf-8")
    for words in ("Ny has only 2 counts", "17% of the region", "district Gammel", "District Kyst"):
        assert words in text
    each = found["districts"].values()
    through = sum(own["through_range"]["cap"]["difference"] * own["area_km2"] for own in each)
    whole = found["through_range"]["cap"]["difference"] * found["district"]["area_km2"]
    assert through == pytest.approx(whole) and whole > 0
    assert found["through_range"]["lost"] == pytest.approx(found["variants"]["lost"]["total_value"])
    assert herders.open_results(tmp_path).page().finding == brief.page().finding


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"district": "Vidde"}, "--district is for one district"),
        ({"changes": {"districts.Vide.economy.meat_price": 70}}, "did you mean 'Vidde'"),
        ({"changes": {"lichen.halving_density": 9}}, "fitted to be at rest"),
        ({"under": "policy.herd_cap.animals=12000"}, "the region had 15,793"),
        ({"region": False, "changes": {"districts.Vidde.economy.meat_price": 7}}, "add --region"),
    ],
)
def test_what_cannot_be_fitted_is_refused(table, asked, message):
    with pytest.raises(herders.InputError, match=message):
        herders.calibrate(table, **{"region": True} | asked)


@pytest.mark.slow
def test_west_finnmarks_districts_move_together_as_the_real_ones_do(shared_data):
    reading = {"join": [shared_data / "norway_ranges.csv"], "where": "county=Vest-Finnmark"}
    found = herders.calibrate(shared_data / "norway_districts.csv", region=True, **reading)
    assert found.to_json()["region"]["count"] == 102_459
    model = herders.build_model(found.scenario(), {"years": 20}, worlds=50)
    model.run_model()
    changes = [
        np.diff(np.log(m.history.columns()["count"]), axis=0) for m in model.members.values()
    ]
    between = np.corrcoef(np.reshape(changes, (23, -1)))[np.triu_indices(23, 1)]
    assert between.mean() == pytest.approx(0.29, abs=0.1)


def test_slips_in_the_file_of_ranges_are_mended_or_named_first(tmp_path):
    ranges = tmp_path / "ranges.csv"
    ranges.write_text("district,range,county\nFjell,inner,N\nKyst,Inner,N\nVide,inner,N\n")
    table = herders.read_field_table(EXAMPLE_TABLE, join=ranges, where="county=N")
    assert table.data.range.nunique() == 1
    page = herders.brief(table, None, {"tax": "policy.head_tax.per_animal=50"}, QUICK, region=True)
    assert "no winter range for district Vidde" in page.page().blocks[0].text
    assert page.page().title.endswith("(made-up data)")
    ranges.write_text("district,range\nKyst,inner\nKyst,outer\n")
    with pytest.raises(herders.InputError, match="row 3: district 'Kyst' is already in row 2"):
        herders.read_field_table(EXAMPLE_TABLE, join=ranges)
