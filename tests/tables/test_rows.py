"""Which rows are read: `where`, winter ranges, totals and doubtful cells."""

import pandas as pd
import pytest

import herders
from herders import InputError, read_field_table

RANGES = pd.DataFrame(
    {"district": ["Upper Fell", "Long Lake"], "range": [104, 104], "county": ["Vest", "Øst"]}
)


@pytest.fixture
def owners(inputs):
    return pd.read_csv(inputs / "sum_rows.csv")


def values(data):
    return data.drop(columns="row")


def test_a_count_that_is_no_number_is_quoted(inputs):
    table = read_field_table(inputs / "about.csv")
    assert "'ca. 2200' in row 7" in table.warnings[0] and pd.isna(table.data["count"][5])


def test_a_dash_in_a_lone_series_gets_a_warning(inputs, read):
    table = read((inputs / "herd.csv").read_text().replace(",730,", ",-,"))
    assert "dash for harvest as missing in row 7" in table.warnings[0]


def test_sum_rows_are_advised_and_picked(inputs, owners):
    with pytest.raises(InputError, match="--where owner=SUM"):
        read_field_table(inputs / "sum_rows.csv")
    expected = read_field_table(owners.query("owner == 'SUM'")).digest
    long = owners.melt(["year", "district", "owner"], var_name="measure")
    across = long.pivot(index=["district", "owner", "measure"], columns="year", values="value")
    for source in (inputs / "sum_rows.csv", long, across):
        table = read_field_table(source, where={"Owner": "sum"})
        assert (table.digest, table.warnings) == (expected, []) and table.outside.empty


def test_the_districts_left_out_are_kept_apart(inputs):
    whole = read_field_table(inputs / "clean.csv", join=RANGES)
    assert set(whole.data.range) == {"104"} and whole.covariates == []
    assert whole.outside.empty and list(whole.outside) == list(whole.data)
    assert whole.digest == read_field_table(inputs / "clean.csv").digest
    for where in ({"county": "Vest"}, "district=upper fell", ["county=Vest", "range=104.0"]):
        table = read_field_table(inputs / "clean.csv", join=RANGES, where=where)
        assert table.outside.equals(whole.data[:6])
        assert table.data.equals(whole.data[6:].reset_index(drop=True))


def test_the_districts_left_out_have_their_sum_rows_too(owners):
    counties = pd.DataFrame({"district": ["North", "South"], "county": ["A", "B"]})
    expected = values(read_field_table(owners, where="owner=SUM").data)
    for source, join in ((owners, counties), (owners.merge(counties), None)):
        table = read_field_table(source, join=join, where={"county": "A", "owner": "SUM"})
        assert pd.concat([values(table.data), values(table.outside)], ignore_index=True).equals(
            expected
        )


def test_a_district_with_no_row_of_that_kind_is_named(owners):
    table = read_field_table(
        owners.query("district == 'North' or owner != 'SUM'"), where="owner=SUM"
    )
    assert set(table.data.district) == {"North"} and "South" in table.warnings[0]


def test_some_years_are_kept_after_the_lag(inputs):
    options = {"lag": {"nao": 1}, "where": {"year": [2012, "2012/13"]}}
    table = read_field_table(inputs / "missing_code.csv", **options)
    assert list(table.data.nao) == [-1.6, 3.2] * 2 and table.outside.empty


def test_a_county_in_merged_cells(inputs):
    table = pd.read_csv(inputs / "clean.csv")
    county = pd.Series({0: "Vest", 6: "Øst"}, name="county")
    left = read_field_table(pd.concat([county, table], axis=1).sort_index(), where="county=Vest")
    assert (len(left.data), left.warnings) == (6, [])
    right = read_field_table(table.assign(county=county), where="county=Vest")
    assert "with no county for --where" in right.warnings[0]


def test_a_total_can_be_asked_for(inputs):
    table = read_field_table(inputs / "total_rows.csv", where={"district": "I alt"})
    assert set(table.data.district) == {"I alt"}


def test_the_typing_errors_of_districts_left_out_get_no_warning(inputs, read):
    text = (inputs / "clean.csv").read_text().replace("4310", "43100")
    assert read(text).warnings and not read(text, where="district=Long Lake").warnings


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("county", "write it as COLUMN=VALUE"),
        ("conty=Vest", "no such column; did you mean 'county'"),
        (["county=Vest", "county=Nord"], "county=Nord: no row has that value; choose from Vest"),
        ("year=1999", "no row has that value"),
        (["county=Vest", "district=Long Lake"], "no row where county is Vest and district is"),
    ],
)
def test_a_bad_condition(inputs, where, words):
    with pytest.raises(InputError, match=words):
        read_field_table(inputs / "clean.csv", join=RANGES, where=where)


def test_a_range_under_other_headings(inputs):
    table = pd.read_csv(inputs / "clean.csv").assign(Vinterbeite="Vidda")
    assert set(read_field_table(table).data.range) == {"Vidda"}
    assert "range" not in read_field_table(table, columns={"range": "none"}).data
    assert read_field_table(table.assign(w=7), columns={"range": "w"}).data.range[0] == "7"
    assert read_field_table(table.assign(range=1.5), covariates="range").covariates == ["range"]
    with pytest.raises(InputError, match="range is '104', but 'Vidda' in"):
        read_field_table(table, join=RANGES)


def test_a_county_of_norway(shared_data):
    files = shared_data / "norway_districts.csv", shared_data / "norway_ranges.csv"
    table = read_field_table(files[0], join=files[1], where={"county": "Vest-Finnmark"})
    assert (table.data.district.nunique(), table.outside.district.nunique()) == (25, 38)
    neighbours = table.outside.district[table.outside.range.isin(table.data.range)]
    assert set(neighbours) == {"10", "11", "12", "13"}


def test_series_that_are_all_proportional_hide_no_total(inputs):
    shares = pd.read_csv(inputs / "shared_by_area.csv")
    table = read_field_table(shares)
    assert table.data.district.nunique() == 5 and "Kept 'Birch'" in table.warnings[0]
    whole = shares.groupby("year", as_index=False)["count"].sum().assign(district="Finnmark")
    assert read_field_table(pd.concat([shares, whole])).digest == table.digest


def test_totals_are_decided_once_after_the_join(inputs):
    counts, harvests = (pd.read_csv(inputs / f"whole_{of}.csv") for of in ("counts", "harvests"))
    one_file = read_field_table(counts.merge(harvests))
    assert len(one_file.data.dropna()) == 24 and "Kept 'Fell'" in one_file.warnings[0]
    for main, other in ((counts, harvests), (harvests, counts)):
        table = read_field_table(main, join=other)
        assert (table.digest, table.warnings) == (one_file.digest, one_file.warnings)
    counts.loc[:7, "count"] = counts[8:].groupby("year")["count"].sum().to_numpy()
    assert "Fell" not in set(read_field_table(counts, join=harvests).data.district)


@pytest.mark.parametrize(
    ("one", "other", "alike"),
    [
        ("Kyst", "Kyst.", True),
        ("Røros", "Roros", True),
        ("16 A", "16A", True),
        ("1.1", "11", False),
    ],
)
def test_names_that_nearly_agree_get_a_warning(read, one, other, alike):
    table = read(f"district,year,count\n{one},2011,500\n{one},2012,510\n{other},2013,520\n")
    assert [f"'{one}' and '{other}'" in warning for warning in table.warnings] == [True] * alike


@pytest.mark.parametrize("condition", ["owner!=SUM", "year>=2015", "year<=2015"])
def test_where_never_takes_a_comparison_for_equality(condition, root):
    with pytest.raises(herders.InputError, match="only keep rows that equal"):
        herders.read_field_table(root / "tests/tables/inputs/sum_rows.csv", where=[condition])
