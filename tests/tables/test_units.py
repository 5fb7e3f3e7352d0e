"""A unit is converted or refused, and advice keeps to what the headings say."""

import re
from pathlib import Path

import pandas as pd
import pytest

import herders
from herders import InputError, read_field_table
from herders.analysis.tables.units import unit_of

HERD = pd.read_csv(Path(__file__).with_name("inputs") / "herd.csv").assign(calf_weight=20.0)


def with_column(name, heading, factor=1):
    """The herd with a column under another heading, in units of `factor` of our own."""
    return HERD.assign(**{name: HERD[name] / factor}).rename(columns={name: heading})


def assert_herd(table, herd=HERD):
    pd.testing.assert_frame_equal(table.data[herd.columns], herd, check_dtype=False, rtol=1e-12)
    assert table.warnings == []


def advised(error):
    return re.findall(r'--column (?:"harvest=([^"]+)"|harvest=([\w+]+))', str(error.value))


def test_hectares(inputs):
    table = read_field_table(inputs / "hectares.csv")
    assert table.digest == read_field_table(inputs / "herd.csv").digest
    assert "Converted 'area (ha)' to km², at 0.01 for each." in table.notes


@pytest.mark.parametrize("columns", [None, {"count": "count (1000 head)", "harvest": "harvest"}])
def test_thousands(inputs, columns):
    table = read_field_table(inputs / "thousands.csv", columns=columns)
    assert list(table.data["count"]) == list(10 * HERD["count"])
    assert list(table.data.harvest) == list(10 * HERD.harvest)


@pytest.mark.parametrize(
    ("name", "factor", "headings"),
    [
        ("area_km2", 0.01, "area_ha|AreaHa|Areal, hektar|Pinta-ala (ha)|Yta i hektar|hectares"),
        ("area_km2", 0.001, "Beiteareal (daa)|Areal i dekar|Area [decares]"),
        ("area_km2", 0.0040468564224, "Area (acres)"),
        ("area_km2", 2.589988110336, "Area (sq. mi.)|area (mi²)|Area in square miles"),
        ("area_km2", 10, "Area (1000 ha)|Areal (1 000 hektar)|area (10 km²)"),
        ("area_km2", 1e-6, "Area (m²)"),
        ("count", 1000, "Reintall (i tusen)|Antal renar, tusental|Eloporot (1 000 kpl)"),
        ("count", 1000, "Count ('000)|count_thousands|count x1000|Count (×10³)|Count (1,000s)"),
        ("harvest", 100, "harvest (100 head)|Slaughtered, hundreds"),
        ("harvest", 1000, "harvest (k)|Slakt i 1000"),
        ("harvest", 1e6, "Slaughtered (millions)"),
        ("calf_weight", 0.001, "calf_weight_g|Kalvevekt (gram)|Vasan paino, g"),
        ("calf_weight", 0.45359237, "Calf weight (lb)|calf weight in pounds"),
        ("calf_weight", 1, "Calf weight (kg)|Kalvvikt, kilo"),
    ],
)
def test_a_stated_unit_is_converted(name, factor, headings):
    for heading in headings.split("|"):
        assert_herd(read_field_table(with_column(name, heading, factor)))


def test_what_is_no_unit():
    letters = ["N_t", "N(t)", "G1", "Slakt per år", "Reintall per 31.3.", "Count (10 April)"]
    numbers = ["Count above 1000 m", "Count 2000", "Herd 10", "Count (10)", "Transect 1000"]
    for heading in letters + numbers:
        assert unit_of(heading)[:2] == (None, 1), heading


def test_each_term_of_a_sum_has_its_own_unit():
    table = with_column("harvest", "young (1000)", 2000).assign(old=HERD.harvest / 2)
    assert_herd(read_field_table(table, columns={"harvest": "young+old"}))


def test_three_decimals_of_thousands_are_no_group(read):
    table = with_column("count", "count (1000)", 1000)[["year", "count (1000)"]]
    assert read(table.to_csv(index=False, float_format="%.3f")).data["count"][0] == 2100


def test_units_in_a_row_or_a_column_of_their_own(read):
    scaled = HERD.assign(count=HERD["count"] / 1000, area_km2=50_000)
    scaled = scaled.rename(columns={"area_km2": "area"})
    top, rows = scaled.to_csv(index=False).split("\n", 1)
    assert_herd(read(f"{top}\n,1000 head,head,ha,kg\n{rows}"))
    with pytest.raises(InputError, match="is a share"):
        read(f"{top}\n,1000,%\n{rows}")
    long = scaled.melt("year", var_name="measure")
    units = {"count": "thousands", "harvest": "head", "area": "ha", "calf_weight": "kg"}
    assert_herd(read_field_table(long.assign(unit=long.measure.map(units))))


def test_stacked_tables_in_two_units_are_refused(read):
    first, second = with_column("area_km2", "Area (km²)"), with_column("area_km2", "Area (ha)")
    with pytest.raises(InputError, match=r"row 8: this table has 'Area \(ha\)' where"):
        read(first[:6].to_csv(index=False) + second[6:].to_csv(index=False))


def test_a_column_in_our_own_unit_comes_first():
    table = with_column("area_km2", "Areal (km²)").assign(**{"Areal (daa)": 1, "harvest (%)": 29})
    assert_herd(read_field_table(table))
    assert_herd(read_field_table(table.melt("year", var_name="measure")))


@pytest.mark.parametrize(
    ("file", "heading", "words"),
    [
        ("harvest_percent.csv", "harvest (%)", "What is it a share of"),
        ("harvest_kg.csv", "Slakt (kg)", "is a weight, but harvest must be in animals"),
    ],
)
def test_a_harvest_that_is_not_in_animals(inputs, file, heading, words):
    for columns in (None, {"harvest": heading}):
        with pytest.raises(InputError, match=words) as error:
            read_field_table(inputs / file, columns=columns)
        assert heading in str(error.value) and {*advised(error)} <= {("", "none")}
    assert "harvest" not in read_field_table(inputs / file, columns={"harvest": "none"}).data


@pytest.mark.parametrize(
    ("name", "kind", "headings"),
    [
        ("harvest", "a share", "Slakteprosent|Slakt i %|harvest rate|Teurastus-%|Slakt (‰)"),
        ("harvest", "a weight", "Slakt (tonn)|harvest_kg|Harvest (t)|Slaughter (1000 kg)"),
        ("harvest", "a sum of money", "Slakt (kr)|harvest (€)"),
        ("count", "a density", "count/km²|Antall rein per km2|Reindeer per owner"),
        ("count", "a share", "count (%)"),
    ],
)
def test_another_kind_of_unit_is_refused_by_name(name, kind, headings):
    for heading in headings.split("|"):
        with pytest.raises(InputError, match=re.escape(f"'{heading}' is {kind}")):
            read_field_table(with_column(name, heading))


def test_a_column_that_is_not_needed_is_left_out_for_its_unit():
    table = read_field_table(HERD.assign(**{"calf harvest (%)": 70}))
    assert "calf_harvest" not in table.data and "is a share" in table.warnings[0]


def test_a_covariate_keeps_its_unit():
    table = read_field_table(HERD.assign(**{"snow (%)": 70}), covariates="snow")
    assert set(table.data.snow) == {70}


def test_degrees_of_latitude():
    assert read_field_table(HERD.assign(**{"latitude (°)": 70})).data.latitude[0] == 7784


def test_a_unit_that_is_not_known_gets_a_warning():
    table = read_field_table(
        with_column("area_km2", "A (tunnland)"), columns={"area_km2": "A (tunnland)"}
    )
    assert "If 'tunnland' is another unit" in table.warnings[0]


@pytest.mark.parametrize(
    ("name", "factor"),
    [("calf_weight", 0.001), ("calf_weight", 1000), ("area_km2", 0.01), ("harvest", 23)],
)
def test_values_that_cannot_be_in_their_unit_get_a_warning(name, factor):
    (warning,) = read_field_table(with_column(name, name, factor)).warnings
    assert warning.startswith(f"Check the unit of {name} in rows")


def test_a_unit_that_changes_part_way_gets_a_warning():
    table = HERD.assign(calf_weight=[20] * 8 + [20_000] * 4)
    assert "in rows 10, 11, 12, 13: 20,000 is no calf's" in read_field_table(table).warnings[0]


@pytest.mark.slow
def test_a_warning_reaches_the_brief(inputs):
    brief = herders.brief(inputs / "grams.csv", None, ["cap"], {"replicates": 20}, workers=1)
    assert "20,400 is no calf's weight in kg" in str(brief.to_json())


def test_months_are_not_added_to_the_culls(inputs):
    with pytest.raises(InputError, match=r"--column harvest=NorthCull\+SouthCull,") as error:
        read_field_table(inputs / "month_columns.csv")
    assert "February" not in str(error.value)


@pytest.mark.parametrize(
    ("headings", "advice"),
    [
        (
            "Slakt kalv|Slakt simle|Slakt bukk|Slakt andre",
            "Slakt kalv+Slakt simle+Slakt bukk+Slakt andre",
        ),
        ("CalfHarvestTotal|HarvestTotal", "HarvestTotal"),
        ("Cull north|Cull south|Cull sum all", "Cull sum all"),
        ("Slakt (kg)|Felt", "Felt"),
        ("Calves born|Marked calves|Shot", "Shot"),
        ("Helmikuu|Vinterflokk 2|Deaths|H", "H"),
        ("Slaktekvote|Harvest quota|Slaktevekt", None),
        ("calf_harvest", None),
        ("A1|B2", None),
    ],
)
def test_advice_keeps_to_what_the_headings_say(headings, advice):
    table = HERD[["year", "count"]].assign(**dict.fromkeys(headings.split("|"), HERD.harvest))
    with pytest.raises(InputError, match="no column is the harvest") as error:
        read_field_table(table)
    assert {"".join(found) for found in advised(error)} - {"none", "HEADING"} == {advice} - {None}


@pytest.mark.parametrize(
    ("heading", "is_advised"),
    [
        ("Area", True),
        ("Summer range (ha)", True),
        ("Area code", False),
        ("Rein/km2", False),
        ("Burnt area", False),
    ],
)
def test_only_an_area_of_pasture_is_advised_as_one(heading, is_advised):
    warnings = read_field_table(with_column("area_km2", heading)).warnings
    assert any("--column" in warning for warning in warnings) == is_advised
