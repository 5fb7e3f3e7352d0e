"""A visitor's spreadsheet, without a browser."""

import io
import tempfile
import zipfile

import pytest

import herders
from herders.analysis.calibration import priors
from herders.experiments import limits
from herders.experiments.app.district.spreadsheet import Spreadsheet, last_rows, without_flags
from herders.experiments.jobs.brief.menu import offered
from herders.experiments.jobs.brief.work import RUN

ROWS = "".join(f"{2000 + i},{1000 + 13 * i},{200 + i},{50 + 2 * i}\n" for i in range(8))


def upload(text, name="mine.csv"):
    return Spreadsheet.upload(name, text.encode())


def test_columns_are_corrected_and_summed(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    file = upload(f"year,Ours,Young,Old\n{ROWS}", "../<b>mine.csv")
    assert file.table is None and file.headings == ("year", "Ours", "Young", "Old")
    assert file.problem.startswith("../<b>mine.csv") and "“Animals counted”" in file.problem
    file = file.with_column("count", "Ours").with_column("harvest", "Young+Old")
    assert last_rows(file.table, file.districts[0]).rows[-1] == ["2007", "1,091", "271"]
    assert file.table.source == "../<b>mine.csv"
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("cell", "question", "answer", "harvest"),
    [("-", "dash", "nil", 0), ('"1,234"', "decimal", "comma", 1.234), (99, "missing", "7; 99", -1)],
)
def test_her_answers_reach_the_reader(cell, question, answer, harvest):
    file = upload(f"year,count,harvest,other\n{ROWS}2008,1100,{cell},1\n")
    read = [f.table.data["harvest"].fillna(-1) for f in (file, file.with_answer(question, answer))]
    assert read[0].iloc[-1] != read[1].iloc[-1] == harvest


def test_messages_name_controls_and_no_flags():
    problem = upload(f"year,count,Slakt kalv,Slakt voksen\n{ROWS}").problem
    assert "“Animals slaughtered” set to “Slakt kalv”" in problem
    assert "add up separate classes with the list “…and add”" in problem
    assert "--" not in problem
    assert without_flags("add --leave-out X") == "add “Districts to leave out” X"


def test_the_largest_brief_is_within_the_limit_of_a_comparison():
    largest = herders.load_scenario("district", RUN | {"herders.all.count": priors.HERDERS[1]})
    most = len(offered(herders.load_scenario("norway_cap").policy))
    limits.check_work([largest] * (most + 1))
    with pytest.raises(herders.InputError, match="in a comparison"):
        limits.check_work([largest] * 2 * most)


def swollen_workbook():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 21_000_000)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "make", "message"),
    [
        ("mine.pdf", lambda: b"%PDF", "save it as .xlsx or .csv"),
        ("mine.csv", lambda: b"1" * 2_000_001, "limit of 2 MB"),
        ("mine.xlsx", swollen_workbook, "limit of 20 MB"),
    ],
)
def test_a_wrong_or_oversized_file_is_refused(name, make, message):
    with pytest.raises(herders.InputError, match=message):
        Spreadsheet.upload(name, make())


@pytest.mark.parametrize("name", ["mine.csv", "mine.xlsx", "mine.xls"])
@pytest.mark.parametrize("data", [b"", b"\x89PNG\x00\x01\x02", b"PK\x03\x04", b"just words"])
def test_a_file_that_holds_no_table_is_named_in_words(name, data):
    file = Spreadsheet.upload(name, data)
    assert file.table is None and file.problem.startswith(name)


@pytest.mark.slow
def test_too_many_districts_are_refused():
    rows = "".join(f"d{i},{2000 + y},{500 + 7 * i + y}\n" for i in range(201) for y in range(2))
    assert "at most 200 districts" in upload(f"district,year,count\n{rows}").problem
