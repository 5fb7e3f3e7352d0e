import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from herders import InputError, read_field_table
from herders.inputs.files.numbers import readings
from herders.inputs.files.tables import TABLE_LIMIT

CLEAN = """\
district,year,count,harvest,calf_weight,area_km2,lynx
Kárášjohka,2001,12400,,,1250.5,2.5
Kárášjohka,2002,11800,3100,18.25,1250.5,3
Kárášjohka,2003,12950,2050,19.5,1250.5,
Røros,2001,940,,,310,0
Røros,2002,1010,220,22.1,310,1.5
Røros,2004,990,305,21.7,310,1
"""
ROWS = [line.split(",") for line in CLEAN.splitlines()]
EXPECTED = pd.read_csv(io.StringIO(CLEAN))
NORDIC = CLEAN.replace(",", ";").replace(".", ",")


def joined(rows, separator=","):
    return "\n".join(separator.join(row) for row in rows) + "\n"


def with_blanks_as(word):
    return joined([cell or word for cell in row] for row in ROWS)


def workbook(rows, *, cover=False):
    book = openpyxl.Workbook()
    if cover:
        book.active.append(["Counts and slaughter"])
    sheet = book.create_sheet("Data") if cover else book.active
    for row in rows:
        sheet.append([float(cell) if cell[:1].isdigit() else cell or None for cell in row])
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def assert_clean(table):
    found = table.data.drop(columns="row")
    pd.testing.assert_frame_equal(found, EXPECTED, check_dtype=False, check_like=True)


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": joined(ROWS, "\t"),
    "padded": joined(ROWS, " , "),
    "quoted": joined([f'"{cell}"' for cell in row] for row in ROWS),
    "semicolons and decimal commas": NORDIC,
    "separator hint": "sep=;\n" + NORDIC,
    "spaces in thousands": NORDIC.replace("12400", "12 400").replace("1250,5", "1\u00a0250,5"),
    "points in thousands": NORDIC.replace("12400", "12.400"),
    "commas in thousands": CLEAN.replace("12400", '"12,400"'),
    "title rows": "Reindeer counts, spring\n\n" + CLEAN,
    "capitals and units": CLEAN.replace("count,", "COUNT,").replace("area_km2", "Area (km²)"),
    "empty rows": CLEAN.replace("\nRøros,2001", "\n\n,,,,,,\nRøros,2001") + ",,,,,,\n",
    "total and footnote": CLEAN + "Total,,40090,5675\nSource: the district's books\n",
    "rows reversed": joined([ROWS[0], *ROWS[:0:-1]]),
    "columns reversed": joined(row[::-1] for row in ROWS),
    "merged district cells": CLEAN.replace("Røros,2002", ",2002"),
    **{f"missing as {word}": with_blanks_as(word) for word in ("NA", "N/A yet", "-", "#N/A", "?")},
    "workbook": workbook(ROWS),
    "workbook with a cover sheet": workbook(ROWS, cover=True),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_same_table(read, way):
    assert_clean(read(SAVED[way]))


def test_a_pandas_table_reads_like_its_file(read):
    assert read_field_table(EXPECTED).digest == read(CLEAN).digest
    assert read_field_table(EXPECTED.assign(icy=True), covariates="icy").data.icy[0] == 1


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Røros,2004", "Røros,2002", "row 7: year 2002 for district 'Røros' is already in row 6"),
        (",1010,", ",-1010,", "row 6: count is -1010, but cannot be negative"),
        (",220,", ",2200,", "row 6: harvest is 2200, more than the 940 animals"),
        (",220,", ",about 220,", "row 6: harvest is 'about 220', not a number"),
        (",22.1,", ",22,1,", "row 6: 8 cells under 7 headings"),
        ("Røros,2002", '"Røros,2002', "row 6: a quotation mark"),
        ("Røros,2002", "Røros,2002/03", "row 6: year is '2002/03'"),
        (",count,", ",Nt,", "--column count=HEADING"),
        (",lynx", ",Count", "two columns are 'count'"),
    ],
)
def test_a_fault_is_named_by_file_and_row(read, old, new, words):
    with pytest.raises(InputError, match=r"herds\.csv") as refusal:
        read(CLEAN.replace(old, new))
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"year,count\n", "no data below it"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "this is a picture"),
        (b"\x7fELF\x02\x01\x01\0 and more", "not readable text"),
        (workbook(ROWS)[:900], "not a readable Excel workbook"),
        (gzip.compress(b"RDX3\nX\n"), "R data file; export the table as CSV"),
        (b"year,count" + b",x" * 200_000 + b"\n2001,5" * 2000, "row 1: 200,002 columns are past"),
    ],
    ids=[
        "empty",
        "headings alone",
        "image",
        "program",
        "cut workbook",
        "R data",
        "200,000 headings",
    ],
)
def test_what_is_no_table_is_refused(read, content, words):
    with pytest.raises(InputError, match=words):
        read(content)


def test_a_number_that_reads_two_ways_needs_the_decimal_mark(read):
    text = "year;count;area_km2\n2001;500;1,250\n2002;520;1,250\n"
    with pytest.raises(InputError, match=r"row 2: .* add --decimal"):
        read(text)
    assert read(text, decimal="point").data.area_km2[0] == 1250
    assert read(text, decimal="comma").data.area_km2[0] == 1.25


def test_it_says_what_it_read_and_left_out(read):
    notes = " ".join(read("Spring counts\n" + CLEAN.replace(",lynx", ",remark")).notes)
    assert "Read 6 rows for 2 districts, 2001 to 2004" in notes
    assert "Columns left out: remark." in notes
    assert "Left out row 1: titles" in notes
    assert "Years are skipped before row 8." in notes


def test_columns_are_mapped(read):
    text = CLEAN.replace(",count,harvest", ",Nt,H")
    assert_clean(read(text, columns={"count": "nt", "harvest": "H"}))


def test_a_harvest_after_the_count_moves_a_year_on_but_not_over_a_gap(read):
    moved = read(CLEAN, harvest_after_count=True).data
    np.testing.assert_array_equal(moved.harvest, [np.nan, np.nan, 3100, np.nan, np.nan, np.nan])
    assert moved.calf_weight[2] == 18.25


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(TABLE_LIMIT + 1)
    with pytest.raises(InputError, match="larger than the limit of 20 MB"):
        read_field_table(path)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(read):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("xl/worksheets/sheet1.xml", bytes(5 * TABLE_LIMIT + 1))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(saved.getvalue())


@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([(".", ""), (".", ","), (".", " "), (",", ""), (",", "."), (",", "\u202f")]),
)
def test_a_number_reads_back_in_any_style(hundredths, style):
    decimal, group = style
    text = f"{hundredths / 100:,.2f}".translate({ord("."): decimal, ord(","): group})
    assert readings(text) == {decimal: hundredths / 100}


def test_the_command_prints_a_file_as_it_is_read(cli, tmp_path):
    (tmp_path / "herds.csv").write_bytes(NORDIC.replace("Røros", "=Røros").encode("cp1252"))
    done = cli("field-table", "herds.csv")
    assert "separated by semicolons" in done.stderr
    assert "\n'=Røros,2002,1010,220,22.1,310.0,1.5\n" in done.stdout
    assert "NAME=HEADING" in cli.refuses("field-table", "herds.csv", "--column", "Nt")
