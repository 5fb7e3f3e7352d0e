"""A visitor's spreadsheet, without a browser."""

import io
import tempfile
import zipfile

import pandas as pd
import pytest

import herders
from herders.analysis.calibration import priors
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.experiments import limits
from herders.experiments.app.district import request
from herders.experiments.app.district.spreadsheet import Spreadsheet, last_rows
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.state.words import without_flags
from herders.experiments.app.what_if.tab import Question, answer
from herders.experiments.app.what_if.variants import variants_of
from herders.experiments.jobs.brief.menu import offered
from herders.experiments.jobs.brief.work import RUN
from herders.experiments.jobs.calibrate.under import lived_under
from herders.experiments.progress import silent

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


def test_a_harvest_is_joined_from_another_file_or_sheet_and_kept_over_a_reload():
    rows = pd.read_csv(io.StringIO(f"year,count,harvest,other\n{ROWS}"))
    counts, harvests = (rows[["year", name]] for name in ("count", "harvest"))
    joined = upload(counts.to_csv(index=False)).with_file(
        "b.csv", harvests.to_csv(index=False).encode()
    )
    assert "Joined b.csv" in " ".join(joined.table.notes)
    assert "harvest" not in joined.alone().table.data

    with pd.ExcelWriter(workbook := io.BytesIO()) as writer:
        for name, sheet in {"Herd": counts, "Slakt A": harvests, "Slakt B": harvests}.items():
            sheet.to_excel(writer, sheet_name=name, index=False)
    sheets = Spreadsheet.upload("mine.xlsx", workbook.getvalue())
    assert "“Sheets to join”" in sheets.problem and "--" not in sheets.problem
    for file in (joined, sheets.with_answer("join", "Slakt B")):
        assert [*Spreadsheet.restore(file.saved()).table.data["harvest"]] == [*rows["harvest"]]


def test_a_table_of_counts_alone_is_read_by_a_choice_in_the_list():
    file = upload(f"year,North,South,East\n{ROWS}")
    assert "“All the numbers”" in file.problem and "*" not in file.problem
    assert file.with_column("count", "*").districts == ["East", "North", "South"]


def test_her_own_cap_is_a_rule_in_force_beside_a_country_s():
    choices = {"under.norway": True, "under.animals": 8000.0, "under.since": 2012.0}
    rules = lived_under(herders.Scenario(), request.under(choices)).policy
    assert (rules["herd_cap"].animals, rules["herd_cap"].from_year) == (8000, 2012)
    assert rules["calf_premium"].per_calf == 650
    ending = request.options({"under.finland": True})["no_head_tax"]
    assert ending == "An end to the aid for each reindeer"


@pytest.mark.slow
def test_a_cap_that_her_counts_break_is_refused_in_the_app_s_words():
    file = upload(f"year,count,harvest,other\n{ROWS}")
    asked = request.keywords(file.districts, request.FIRST_CHOICES | {"under.animals": 900.0})
    with pytest.raises(herders.InputError) as refusal:
        request.write_brief(file.table, asked, silent)
    said = without_flags(str(refusal.value))
    assert said.startswith("a cap of 900 reindeer cannot have been in force") and "_" not in said


def test_lost_land_is_asked_for_in_percent():
    choices = request.FIRST_CHOICES | {"subject": request.LAND, "lose.years": 25.0}
    lose = request.keywords(["Vidde"], choices)["lose"]
    assert lose == {"winter": 0.15, "summer": 0, "years": 25}


@pytest.mark.slow
def test_a_what_if_has_one_figure_in_the_brief_on_what_if_and_in_compare():
    rows = pd.read_csv(EXAMPLE_TABLE, skiprows=1).query("District == 'Vidde'").tail(6)
    file = upload(rows.drop(columns="District").to_csv(index=False), "Our herd.csv")
    asked = request.keywords(file.districts, request.FIRST_CHOICES)
    asked |= {"variants": ["cap"], "changes": {"replicates": 20, "years": 8}}
    written = request.write_brief(file.table, asked, silent)
    brief = written.found
    cap = variants_of(Visit("Vidde", brief.scenario))["Herd cap"]
    what_if = answer(Question(written.name, brief.scenario, {"cap": cap}), silent)
    command = herders.compare(
        brief.folder.path, ["policy.herd_cap={animals=5370,phase_years=3}"], workers=1
    )
    gains = [
        next(iter(own.variants.values()))["total_value"]
        for own in (brief, what_if.comparison, command)
    ]
    assert what_if.page.title == "What if: variants of Our herd"
    assert gains[0] == gains[1] == gains[2]
    assert "Finnmark" not in str(what_if.page.blocks) and "km²" not in str(what_if.page.blocks)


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
