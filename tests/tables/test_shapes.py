"""Each shape of table gives the same values as the clean one."""

import io
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from herders import InputError, read_field_table
from herders.analysis.tables.account import leave_out
from herders.analysis.tables.table import guess_columns
from herders.analysis.tables.words import meaning

INPUTS = Path(__file__).with_name("inputs")
CLEAN = (INPUTS / "clean.csv").read_text()
FRAME = pd.read_csv(io.StringIO(CLEAN))
LONG = FRAME.melt(["district", "year"], var_name="measure")
FELL, LAKE = (rows for _, rows in FRAME.groupby("district", sort=False))
NO_ZERO = CLEAN.replace("4205,0", "4205,-")


def csv(*frames, **options):
    return "".join(frame.to_csv(index=False, **options) for frame in frames)


def assert_same(table, expected=FRAME):
    expected = expected.sort_values(["district", "year"]).reset_index(drop=True)
    pd.testing.assert_frame_equal(table.data.drop(columns="row"), expected, check_dtype=False)


def total(frame, name):
    return frame.groupby("year", as_index=False).sum(numeric_only=True).assign(district=name)


def wide(measure):
    return FRAME.pivot(index="district", columns="year", values=measure)


@pytest.mark.parametrize(
    ("file", "said"),
    [
        ("clean.csv", "Columns read: district, year, count, harvest."),
        ("total_rows.csv", "Left out rows 14 to 19: totals (I alt)."),
        ("merged_years.csv", "Took the blank year from above in rows 3, 5,"),
        ("dash_for_nil.csv", "Read the dash as a harvest of 0 in row 5."),
        ("second_header.csv", "Read 2 tables, each by its own headings (rows 1, 8)."),
        ("plain_headings.csv", "count ('Number of reindeer'), harvest ('Animals slaughtered')"),
        ("footnote.csv", "Ignored the footnote mark on year in rows 7, 13."),
        ("herding_years.csv", "its spring count, so 2010/11 is 2011."),
        ("r_row_names.txt", "separated by spaces"),
        ("years_across.csv", "a column for each year"),
        ("row_a_measure.csv", "a row for each measure"),
    ],
)
def test_a_sample_reads_as_the_clean_one_and_says_how(file, said):
    table = read_field_table(INPUTS / file)
    assert_same(table)
    assert said in " ".join(table.notes)
    assert table.warnings == []


SHAPES = {
    "aligned": FRAME.to_string(index=False),
    "aligned, with row numbers": FRAME.to_string(),
    "aligned, with headings of several words": FRAME.set_axis(
        ["District", "Year", "Number of reindeer", "Animals slaughtered"], axis=1
    ).to_string(index=False, col_space=21),
    "a table under each district's name": "".join(
        f"{rows.district.iloc[0]}\n{csv(rows.drop(columns='district'))}\n" for rows in (FELL, LAKE)
    ),
    "a district's name above its rows": "district,year,count,harvest\n"
    + "".join(
        f"{rows.district.iloc[0]},,,\n{csv(rows.assign(district=''), header=False)}"
        for rows in (FELL, LAKE)
    ),
    "a table for each measure": csv(FRAME.drop(columns="harvest"), FRAME.drop(columns="count")),
    "a wide table for each measure": f"Tabell 1: Reintall etter distrikt\n{wide('count').to_csv()}"
    f"\nTabell 2: Slaktede dyr etter distrikt\n{wide('harvest').to_csv()}",
    "a second table in another language": csv(
        FELL, LAKE.iloc[:, ::-1].set_axis(["Slakt", "Renantal", "År", "Sameby"], axis=1)
    ),
    "measures over years": FRAME.pivot(index="district", columns="year").to_csv(),
    "years over measures": FRAME.pivot(index="district", columns="year").swaplevel(axis=1).to_csv(),
    "measure and year in one heading": pd.concat(
        [wide("count").add_prefix("Eloporot "), wide("harvest").add_prefix("Teurasporot ")], axis=1
    ).to_csv(),
    "districts across": LONG.pivot(index=["year", "measure"], columns="district")["value"].to_csv(),
    "districts over measures": ",Upper Fell,,Long Lake,\nyear,count,harvest,count,harvest\n"
    + csv(FELL.merge(LAKE, on="year").select_dtypes("number"), header=False),
    "values headed as a number": csv(LONG.rename(columns={"measure": "hva", "value": "Antall"})),
    "exponents": csv(FRAME.astype({"count": float}), sep=";", float_format="%.3E"),
    "other columns with years in their headings": csv(FRAME.assign(ndvi_2000=0.5, ndvi_2005=0.6)),
    "headings in two rows": "District,Year,Slaughtered,,Count\n,,calves,total,\n"
    + csv(FRAME.assign(c=None)[["district", "year", "c", "harvest", "count"]], header=False),
    "measures over their unit": ",,Reintall,Slakt\nDistrikt,År,antall,antall\n"
    + csv(FRAME, header=False),
    "an export with a footer": (INPUTS / "years_across.csv").read_text()
    + "Kilde: SSB,count,2017\nSist endret:\n20170101 08:00\nKontakt:,statistikk,tlf 123\n",
    "a legend of the headings below": (INPUTS / "merged_years.csv").read_text()
    + "year,that of the spring\ncount,after slaughter\n",
    "regions for districts": CLEAN.replace("district", "Region"),
    "merged districts, latest year first": csv(
        FRAME[::-1].assign(district=lambda t: t.district.mask(t.district.duplicated()))
    ),
    "marks on values and names": CLEAN.replace("4310", "4310¹")
    .replace("905", "905 (p)")
    .replace("2805", "2 805 1)")
    .replace("Fell,2013", "Fell*,2013"),
    "a starred name in a wide table": (INPUTS / "years_across.csv")
    .read_text()
    .replace("Upper Fell", "**Upper Fell**", 1),
    "full-width digits and letters": CLEAN.replace("4310", "４３１０．０").replace(
        "Fell,2013", "Ｆell,2013"
    ),
    "a source line with a year": CLEAN + "Source: the districts' books, 2017\n",
    "a subtotal under the region": "region,"
    + CLEAN.replace("\n", "\nNorth,").removesuffix("North,")
    + "North total,,2016,7090,1930\n",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_other_shapes(read, shape):
    table = read(SHAPES[shape])
    assert_same(replace(table, data=table.data.dropna(axis=1, how="all")))


def test_a_pandas_pivot_table():
    assert_same(read_field_table(FRAME.pivot(index="district", columns="year")))


def test_a_wide_table_that_does_not_say_what_it_holds(read):
    with pytest.raises(InputError, match="herds values; say which it is with --column count="):
        read(wide("count").to_csv())
    table = read(wide("count").to_csv(), columns={"count": "herds values"})
    assert_same(table, FRAME.drop(columns="harvest"))
    for text in (wide("count").to_csv(), wide("count").T.to_csv()):
        assert_same(read(text, columns={"count": "*"}), FRAME.drop(columns="harvest"))


@pytest.mark.parametrize("blank", ["count", "harvest"])
def test_a_blank_in_aligned_text_keeps_its_place(read, blank):
    holed = FRAME.astype({blank: "Int64"})
    holed.loc[2, blank] = pd.NA
    text = holed.to_string(index=False).replace("<NA>", "    ")
    assert_same(read(text), holed.astype({blank: float}))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year count harvest\n2011 500 90\n2012 80\n2013 510 70\n", "row 3: a cell is blank"),
        (CLEAN.replace("2013,3980", "2012/13,3980"), "row 4: year is '2012/13'"),
        (csv(FRAME.drop(columns="district")), "row 8: .* --column district=HEADING"),
        (CLEAN.replace("2013,3980", "2O13,"), "row 4: year is '2O13'"),
        (csv(LONG, LONG[:1].assign(value=7)), "year 2011 for district 'Upper Fell' is already"),
        (csv(FELL, LAKE.rename(columns={"harvest": "H"})), "row 8: this table has 'H' and no harv"),
        (csv(LONG).replace("harvest,905", "harvest,-905"), "row 21: harvest is -905"),
        (csv(LONG).replace("harvest,905", "harvest,9050"), "row 21: harvest is 9050"),
        (csv(FRAME.assign(b=1)).replace("count,harvest,b", "Reintall,slakt,Bestand"), "count=Rein"),
    ],
)
def test_doubt_is_refused_with_its_cause(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize("title", ["Reindeer, lost to lynx", "Antall rein per km2", "Rein (slakt)"])
def test_a_title_about_something_else_names_no_count(read, title):
    with pytest.raises(InputError, match="no column 'count'"):
        read(f'"{title}"\n{wide("count").to_csv()}')


def test_a_title_that_gives_another_unit_gets_a_warning(read):
    (warning,) = read(f"Number of reindeer (1000)\n{wide('count').to_csv()}").warnings
    assert "Row 1 says '1000'" in warning


def test_one_blank_year_is_no_merged_cell(read):
    table = read(CLEAN.replace("Lake,2011", "Lake,"))
    assert_same(table, FRAME.drop(index=6))
    assert "row 8, which have no year" in table.warnings[0]


def test_years_that_share_a_row_are_named_by_year():
    data = read_field_table(INPUTS / "years_across.csv").data
    (note,) = leave_out(data, {"no count before": data.year == 2011})[1]
    assert note.endswith("Long Lake in 2011; Upper Fell in 2011.")


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        ("district", "Reinbeitedistrikt|Sameby|Paliskunta|Orohat|District name"),
        ("year", "År|Driftsår|Renskötselår|Poronhoitovuosi|Jahki|Herding year"),
        ("count", "Reintall per 31.3.|Antall rein|Antal renar|Eloporot (kpl)|Boazolohku|Count¹"),
        ("harvest", "Antall slaktede dyr|Slaktade renar|Teurasporot|Total harvest|No. culled"),
        ("calf_harvest", "Slaktede kalver|Kalvslakt|Teurasvasat|Calves slaughtered"),
        ("calf_weight", "Slaktevekt kalv (kg)|Kalvvikt|Vasan teuraspaino|Mean calf weight"),
        ("area_km2", "Areal (km²)|Pinta-ala, km2|Area (sq km)"),
        (None, "Slaughter (tonnes)|Reindeer lost|Count (1000)|Area (ha)|Slaktevekt|Calves|Total"),
    ],
)
def test_everyday_headings(name, headings):
    assert {meaning(heading) for heading in headings.split("|")} == {name}


def test_no_sum_is_suggested_of_parts_or_of_weights(read):
    text = (
        "År;Reintall;Uttak til slakteri (stk);Herav kalv;Slaktevekt simle;Gj.sn. slaktevekt kalv\n"
    )
    text += "".join(
        f"{2000 + i};{1000 + 7 * i};{300 + 3 * i};{200 + 2 * i};31;19,5\n" for i in range(6)
    )
    with pytest.raises(InputError, match=r'"harvest=Uttak til slakteri \(stk\)", or say that'):
        read(text)
    table = read(text, columns={"harvest": "Uttak til slakteri (stk)"})
    assert set(table.data["calf_weight"]) == {19.5}


@pytest.mark.parametrize("heading", ["HarvestTotal", "Felt", "H"])
def test_a_herd_is_not_taken_for_unhunted_beside_a_likely_harvest(read, heading):
    text = CLEAN.replace("harvest", heading)
    with pytest.raises(InputError, match=f"--column harvest={heading}.*--column harvest=none"):
        read(text)
    assert_same(read(text, columns={"harvest": heading}))
    assert_same(read(text, columns={"harvest": "none"}), FRAME.drop(columns="harvest"))


def test_other_columns_leave_a_herd_unhunted(read):
    assert "harvest" not in read(CLEAN.replace("harvest", "Snow depth")).data


def test_the_headings_are_offered_even_if_reading_fails(read, save):
    table = read_field_table(INPUTS / "plain_headings.csv")
    assert table.headings == ["District", "Year", "Number of reindeer", "Animals slaughtered"]
    assert table.columns == dict(zip(FRAME, table.headings, strict=True))
    assert_same(read_field_table(INPUTS / "plain_headings.csv", columns=table.columns))
    for one, other in [("Nt", "H"), ("Reintall", "Bestand")]:
        path = save(CLEAN.replace("count,harvest", f"{one},{other}"))
        keys = {"district": "district", "year": "year"}
        assert guess_columns(path) == ([*keys, one, other], keys)


@pytest.mark.parametrize("label", ["Summa", "Yhteensä", "Hele landet", "Total North", "Finnmark"])
def test_a_total_under_any_label(read, label):
    table = read(csv(pd.concat([total(FRAME, label), FRAME])[FRAME.columns]))
    assert_same(table)
    assert f"totals ({label})" in " ".join(table.notes)


@pytest.mark.parametrize("labels", [["Sum"] * 5, ["Troms", "Nordland", "Vest", "Øst", "Norge"]])
@pytest.mark.slow
@pytest.mark.parametrize("order", ["district", "year"])
def test_subtotals_among_many_districts(read, labels, order):
    random = np.random.default_rng(1)
    districts = [
        FELL.assign(district=f"D{n:02}", count=random.integers(2000, 9000, 6)) for n in range(20)
    ]
    pieces = []
    for at, label in enumerate(labels[:4]):
        members = districts[5 * at : 5 * at + 5]
        pieces += [*members, total(pd.concat(members), label)]
    table = pd.concat([*pieces, total(pd.concat(districts), labels[4])])
    table = table.sort_values("year", kind="stable") if order == "year" else table
    assert_same(read(csv(table)), pd.concat(districts))


@pytest.mark.parametrize("name", ["Summa", "Sum", "Total Fell", "Totalen", "Sumvik", "Alta"])
def test_a_district_that_only_looks_like_a_total_is_kept(read, name):
    three = pd.concat([FRAME, LAKE.assign(district=name, count=LAKE["count"] + 2000)])
    assert_same(read(csv(three)), three)
    twin = pd.concat([FRAME, LAKE.assign(district=name)])
    assert_same(read(csv(twin)), twin)
    assert_same(read(csv(LAKE.assign(district=name))), LAKE.assign(district=name))


def test_the_user_has_the_last_word_on_totals(read):
    three = pd.concat([FRAME, total(FRAME, "Big Moor")])
    assert '--keep "Big Moor"' in read(csv(three)).warnings[0]
    assert_same(read(csv(three), keep="big moor"), three)
    assert_same(read(CLEAN, leave_out=["Long Lake"]), FELL)
    with pytest.raises(InputError, match="no such district; did you mean 'long lake'"):
        read(CLEAN, leave_out="Long Lak")


def test_a_total_that_includes_values_withheld(read):
    withheld = FRAME.assign(count=FRAME["count"].mask(FRAME.index < 3))
    assert_same(read(csv(pd.concat([withheld, total(FRAME, "Finnmark")]))), withheld)


def test_a_total_of_more_than_the_table_lists(read):
    table = read(csv(pd.concat([FRAME, total(pd.concat([FRAME, FELL] * 3), "Hele landet")])))
    assert_same(table)
    assert "do not add up" in table.warnings[0]


@pytest.mark.parametrize("code", ["-99.9", "-99", "-999.9", "-9999", ":", "..", "saknas"])
def test_a_code_for_missing(read, code):
    table = read((INPUTS / "missing_code.csv").read_text().replace("-99.9", code))
    np.testing.assert_array_equal(table.data.nao, [-1.6, 3.2, np.nan, 3.1, 3.6, 1.0] * 2)
    assert "No nao in rows 4, 10." in table.notes


def test_nines_that_may_be_a_value_are_kept_with_a_warning(read):
    text = csv(FRAME.assign(latitude=[-99.9] * 6 + [-140] * 6)).replace("2720", "99999")
    table = read(text)
    assert (table.data.latitude.max(), table.data["count"].max()) == (-99.9, 99999)
    assert "--missing=99999" in table.warnings[0] and "--missing=-99.9" in table.warnings[1]
    for named in (read(text, missing=99999), read(text + "99999 = not counted\n")):
        assert named.data["count"].max() == 4460


@pytest.mark.parametrize(
    ("legend", "value"),
    [
        ("Tegnforklaring: - = Null", 0),
        ("– Inget finns att redovisa", 0),
        ("- ei yhtään; .. tieto puuttuu", 0),
        ("'-' means no data", np.nan),
        ("- uppgift saknas", np.nan),
    ],
)
def test_a_dash_follows_the_legend(read, legend, value):
    assert_same(read(NO_ZERO + legend), FRAME.replace({"harvest": {0: value}}))


def test_a_dash_with_no_legend_is_asked_about(read):
    with pytest.raises(InputError, match=r"row 5: .* --dash nil or --dash missing"):
        read(NO_ZERO)
    assert_same(read(NO_ZERO, dash="nil"))
    assert_same(read(NO_ZERO, dash="missing"), FRAME.replace({"harvest": {0: np.nan}}))


def test_a_herd_counted_every_third_year_keeps_every_row(read):
    sparse = FRAME.assign(count=FRAME["count"].where(FRAME.year % 3 == 1))
    assert_same(read(csv(sparse)), sparse)
