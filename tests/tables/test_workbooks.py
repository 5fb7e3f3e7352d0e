"""What workbooks hide, and files that are not what their names say."""

import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from herders import InputError, read_field_table
from herders.inputs.files.workbooks import read_workbook

YEARS = list(range(2011, 2023))


@pytest.fixture
def herd(inputs):
    return read_field_table(pd.read_csv(inputs / "herd.csv").drop(columns="area_km2"))


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def rewritten(path, *changes):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for change in changes:
                text = text.replace(*change)
            new.writestr(name, text)
    return file.getvalue()


def ods(rows):
    spaces = (
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as book:
        book.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:spreadsheet>"
            f'<table:table table:name="Herd">{rows}</table:table>'
            "</office:spreadsheet></office:document-content>",
        )
    return file.getvalue()


def test_formulas_that_were_never_calculated(inputs, read):
    path = inputs / "unsolved_formulas.xlsx"
    for content in (path.read_bytes(), rewritten(path, ("</f><v>0</v>", "</f>"))):
        with pytest.raises(InputError, match="row 11: the formula in C11 has no saved value"):
            read(content)


def test_formulas_with_values_are_read(inputs, read, herd):
    path = inputs / "unsolved_formulas.xlsx"
    solved = [(f"{n}+200</f><v>0", f"{n}+200</f><v>{n + 200}") for n in (480, 510, 430)]
    table = read(rewritten(path, *solved))
    assert (table.digest, table.warnings) == (herd.digest, [])
    assert "the formula in C13, which may never" in read(rewritten(path, *solved[:2])).warnings[0]
    calculated = (' fullCalcOnLoad="1"', "")
    assert read(rewritten(path, *solved[:2], calculated)).warnings == []
    assert "C11, C12, C13" in read(rewritten(path, calculated)).warnings[0]


@pytest.mark.parametrize("name", ["hidden_row.xlsx", "hidden_row.xls", "hidden_row.ods"])
def test_a_hidden_row_is_named(inputs, herd, name):
    table = read_field_table(inputs / name)
    assert table.warnings == ["Read row 14, hidden in the workbook. Delete what is not data."]
    assert table.data[:-1].equals(herd.data)


def test_hidden_columns_and_sheets_are_named_if_they_are_read(inputs, read):
    book = openpyxl.load_workbook(inputs / "date_years.xlsx")
    book.active["D1"], book.active["D2"] = "remark", "none"
    book.active.column_dimensions.group("C", "D", hidden=True)
    book.copy_worksheet(book.active).sheet_state = "hidden"
    (warning,) = read(saved(book)).warnings
    assert warning.startswith("Read column C, hidden")
    assert "'Sheet Copy', which is hidden" in read(saved(book), sheet="sheet copy").warnings[0]


def test_the_slaughter_on_a_second_sheet_is_joined(inputs, herd):
    for sheet, taken in ((None, "harvest from the sheet 'Slaughter'"), ("Slaughter", "count from")):
        table = read_field_table(inputs / "two_sheets.xlsx", sheet=sheet)
        assert table.digest == herd.digest and taken in table.warnings[0]
    unhunted = read_field_table(inputs / "two_sheets.xlsx", columns={"harvest": "none"})
    assert "harvest" not in unhunted.data


@pytest.mark.parametrize("doubt", ["two of them", "in kilos", "a plan"])
def test_other_sheets_of_slaughter_are_asked_about(inputs, read, doubt):
    book = openpyxl.load_workbook(inputs / "two_sheets.xlsx")
    if doubt == "two of them":
        book.copy_worksheet(book["Slaughter"])
    elif doubt == "in kilos":
        book["Slaughter"]["B1"] = "Slakt (kg)"
    else:
        book["Slaughter"].title = "Slaughter plan"
    with pytest.raises(InputError, match=r"there is slaughter in 'Slaughter.*--join"):
        read(saved(book))


def test_dates_are_years(inputs, herd):
    assert read_field_table(inputs / "date_years.xlsx").digest == herd.digest
    for columns in (None, {"count": "*"}):
        data = read_field_table(inputs / "date_headings.xlsx", columns=columns).data
        assert list(data.year) == YEARS * 2 and list(data["count"][:12]) == list(herd.data["count"])


@pytest.mark.parametrize(
    "form", ["{}-12-31", "31.03.{}", "3/31/{}", "31. mars {}", "March 31, {}", "{}-03-31 00:00:00"]
)
def test_dates_as_text(herd, form):
    dated = herd.data.drop(columns="row").assign(year=[*map(form.format, YEARS)])
    assert read_field_table(dated.rename(columns={"year": "Dato"})).digest == herd.digest
    across = dated.melt(["district", "year"], var_name="measure")
    across = across.pivot(index=["district", "measure"], columns="year", values="value")
    assert read_field_table(across).digest == herd.digest


def test_an_opendocument_cell_repeated_past_the_limit_is_refused():
    cell = '<table:table-cell table:number-columns-repeated="16000" office:value-type="float" '
    row = f'<table:table-row table:number-rows-repeated="999999">{cell} office:value="1"/>'
    with pytest.raises(InputError, match="past the limit of 2,000 cells"):
        read_workbook(ods(f"{row}</table:table-row>"), "herds.ods", 2000, None)


def test_an_opendocument_formula_with_no_value_is_refused(read):
    row = '<table:table-row><table:table-cell table:formula="of:=1+2"/></table:table-row>'
    with pytest.raises(InputError, match="the formula in A1 has no saved value"):
        read(ods(row))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_web_page_saved_as_a_workbook_is_named(save, herd, encoding):
    with pytest.raises(InputError, match=r"this is a web page \(HTML\)"):
        read_field_table(save(herd.data.to_html().encode(encoding), "herds.xls"))


@pytest.mark.parametrize("encoding", ["cp865", "cp850", "mac-roman"])
def test_another_code_page_is_told_of_the_flag(read, encoding):
    text = "Distrikt;År;Reintall\nRøros;2011;500\nRøros;2012;520\n"
    with pytest.raises(InputError, match="--encoding"):
        read(text.encode(encoding))
    assert "--encoding" in read(text.replace("År", "Year").encode(encoding)).warnings[0]
    assert read(text.encode(encoding), encoding=encoding).data.district[0] == "Røros"
