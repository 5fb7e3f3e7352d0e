"""Sums of columns, joined tables and lagged covariates."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from herders import InputError, read_field_table
from herders.experiments.cli.main import app

NAO = "year,nao\n" + "".join(f"{year},{year - 2010}\n" for year in range(2000, 2020))


@pytest.fixture
def clean(inputs):
    return read_field_table(inputs / "clean.csv")


def test_a_sum_of_columns(inputs, clean, read):
    text = (inputs / "harvest_by_class.csv").read_text()
    columns = {"harvest": "calves + adults"}
    assert read(text, columns=columns).digest == clean.digest
    data = read(text.replace("486,", ","), columns=columns | {"calf_harvest": "calves"}).data
    np.testing.assert_array_equal(data.harvest[:2], [np.nan, 905])
    assert data.calf_harvest[1] == 543
    with pytest.raises(InputError, match=r"--column harvest=calves\+adults"):
        read(text)
    with pytest.raises(InputError, match="no column 'adult'; did you mean 'adults'"):
        read(text, columns={"harvest": "calves+adult"})


def test_a_sum_of_rows(inputs, clean, read):
    long = pd.read_csv(inputs / "harvest_by_class.csv").melt(["district", "year"])
    table = read(long.to_csv(index=False), columns={"harvest": "calves+adults"})
    assert table.digest == clean.digest


def test_either_file_can_be_joined_to_the_other(inputs, clean):
    counts, harvests = inputs / "counts_only.csv", inputs / "harvests_only.csv"
    assert read_field_table(counts, join=harvests).digest == clean.digest
    assert read_field_table(harvests, join=[counts]).digest == clean.digest


def test_a_column_that_both_files_agree_on(inputs, clean):
    table = read_field_table(inputs / "counts_only.csv", join=inputs / "clean.csv")
    assert table.digest == clean.digest


def test_a_title_says_what_a_bare_number_is(inputs, clean, save):
    text = (inputs / "harvests_only.csv").read_text().replace("harvest", "Antall")
    other = save("Slaktede rein etter distrikt\n" + text)
    assert read_field_table(inputs / "counts_only.csv", join=other).digest == clean.digest


def test_years_with_only_a_joined_harvest_are_kept(inputs, clean):
    counts = pd.read_csv(inputs / "counts_only.csv").query("year % 2 == 1")
    data = read_field_table(counts, join=inputs / "harvests_only.csv").data
    assert list(data.harvest) == list(clean.data.harvest)
    assert list(data["count"].isna()) == [False, True] * 6


def test_tables_by_year_or_by_district_alone(inputs, save):
    areas = save("Distrikt;Areal (km²)\nupper fell;310,5\nLong Lake;200\nI alt;510,5", "areas.csv")
    data = read_field_table(inputs / "clean.csv", join=[save(NAO), areas]).data
    assert list(data.nao) == [1, 2, 3, 4, 5, 6] * 2
    assert list(data.area_km2) == [200] * 6 + [310.5] * 6


def test_the_sheets_of_one_workbook(inputs, clean, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "herds.xlsx") as book:
        for name, tab in (("count", "Reintall"), ("harvest", "Slakt")):
            clean.data.pivot(index="district", columns="year")[name].to_excel(book, sheet_name=tab)
    assert read_field_table(path, join=f"{path}#Slakt").digest == clean.digest


def test_a_district_that_one_file_lacks_gets_a_warning(inputs, save):
    other = save((inputs / "harvests_only.csv").read_text().replace("Long Lake", "Longlake"))
    table = read_field_table(inputs / "counts_only.csv", join=other)
    assert table.data.harvest.isna().sum() == 6
    assert "Left out Longlake" in table.warnings[0] and "for Long Lake" in table.warnings[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("district,year,count\nLong Lake,2011,5\n", "row 2: count is 5, but 2650 in"),
        ("district,year,harvest\n7,2011,5\n", "match none in"),
        ("year,harvest\n2011,5\n", "names no district"),
        ("year,nao\n1,5\n", "none of the years"),
        ("year,ros\n2011,5\n", "no column to join"),
        ("district,yr2,harvest\nLong Lake,2011,5\n", "no column 'year'"),
        ("district,year,harvest\nLong Lake,2012,9000\n", "row 2: harvest is 9000"),
    ],
)
def test_a_bad_join_names_the_joined_file(inputs, save, text, words):
    with pytest.raises(InputError, match=rf"herds\.csv.*{words}"):
        read_field_table(inputs / "counts_only.csv", join=save(text))


def test_a_lag_goes_by_year_within_each_district(clean):
    table = clean.data.drop(columns="row", index=2).assign(ros=lambda t: t.index)
    lagged = read_field_table(table, lag={"ros": 2}).data.ros
    np.testing.assert_array_equal(
        lagged, [np.nan, np.nan, 1, np.nan, 3, np.nan, np.nan, 6, 7, 8, 9]
    )


def test_a_lag_reaches_the_earlier_years_of_a_joined_table(inputs, save):
    data = read_field_table(inputs / "clean.csv", join=save(NAO), lag={"NAO": 2}).data
    assert list(data.nao) == [-1, 0, 1, 2, 3, 4] * 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lag": {"nao": -1}}, "whole years"),
        ({"lag": {"harvest": 1}}, "--harvest-after-count"),
        ({"lag": {"nao": 1}, "covariates": []}, "not among the --covariates"),
        ({"lag": {"ros": 1}}, "no column 'ros'"),
    ],
)
def test_a_bad_lag(inputs, options, words):
    with pytest.raises(InputError, match=words):
        read_field_table(inputs / "missing_code.csv", **options)


def test_the_flags(inputs, save):
    flags = ["--column=harvest=calves+adults", f"--join={save(NAO)}", "--lag=nao=1", "--dash=nil"]
    flags += ["--missing=-5", "--leave-out=Long Lake", "--keep=Upper Fell", "--json"]
    flags += ["--where=year=2011", "--where=year=2012"]
    done = CliRunner().invoke(app, ["field-table", str(inputs / "harvest_by_class.csv"), *flags])
    rows = json.loads(done.stdout[done.stdout.index("[") :])
    assert len(rows) == 2
    assert rows[1] == {
        "district": "Upper Fell",
        "year": 2012,
        "count": 4310,
        "harvest": 1120,
        "nao": 1,
    }
