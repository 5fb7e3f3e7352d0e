"""The commands, as a user runs them."""

import html
import json
import sys

import pandas as pd
import pytest

from herders.analysis.optimal import ipopt
from herders.experiments.jobs.deer import deer
from herders.experiments.jobs.reproduce import reproduce
from herders.experiments.jobs.studies import moose as moose_study
from herders.experiments.jobs.studies.study import compare
from herders.experiments.reports.publish import open_results
from herders.inputs.errors import HerdersError


@pytest.mark.slow
def test_moose_runs_from_its_own_template_and_from_its_saved_settings(command, tmp_path):
    (tmp_path / "mine.toml").write_text(
        command("moose", "--template", "--set", "price=12000").out, "utf-8"
    )
    found = json.loads(command("moose", "mine.toml", "--set", "predation=0", "--csv", "--json").out)
    assert list(found["rules"]) == ["threshold", "proportional", "quota", "most_profit", "planner"]
    assert found["rules"]["threshold"]["profit"] == pytest.approx(12000 * 411.25 - 300 * 1750)
    folder = tmp_path / "results" / "moose-mine"
    assert len(pd.read_csv(folder / "years.csv")) == 5 * 50
    assert open_results(folder).to_json() == found
    assert json.loads(command("moose", folder / "settings.toml", "--json").out) == found


@pytest.mark.slow
def test_deer_labels_the_reconstructed_reading_in_its_json_and_its_report(command, tmp_path):
    changes = ("--set", "reading=reconstructed", "--set", "starts=1")
    done = command("deer", *changes, "--out", "estate", "--json")
    found = json.loads(done.out)
    assert found["present_value"] == pytest.approx(209.096e6, rel=0.002)
    assert "do not exist" in found["warning"]
    assert "1/1" in done.err
    assert "do not exist" in (tmp_path / "estate" / "report.html").read_text("utf-8")
    assert open_results(tmp_path / "estate").to_json() == found


@pytest.mark.slow
def test_optimize_gives_the_value_and_the_steady_state(command, tmp_path):
    start = "pasture.initial_spring={female=29,male=17}"
    found = json.loads(
        command(
            "optimize", "commons", "--set", "years=150", "--set", start, "--out", "best", "--json"
        ).out
    )
    assert found["present_value"] / 9.25 == pytest.approx(59_910, rel=1e-3)
    assert found["steady_state"]["density"] == pytest.approx(46.810, abs=1e-3)
    assert open_results(tmp_path / "best").to_json() == found


def test_a_failed_solve_is_one_line_with_status_1_and_leaves_nothing(
    monkeypatch, command, tmp_path
):
    monkeypatch.setattr(ipopt, "MAX_ITERATIONS", 2)
    printed = command("optimize", "commons", "--out", tmp_path / "best", "--json", status=1)
    (line,) = printed.err.splitlines()
    assert "found no best plan" in line
    assert printed.out == ""
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_reproduce_lists_every_cell(command):
    cells = json.loads(command("reproduce", "moose", "--json").out)
    assert {"study", "case", "quantity", "published", "computed", "ok"} <= set(cells[0])
    assert {cell["ok"] for cell in cells} == {True, None}


@pytest.mark.slow
def test_a_mismatch_is_shown_and_fails_the_command(monkeypatch, command, tmp_path):
    monkeypatch.setitem(moose_study._LOW_THRESHOLD_PROFIT, 0.0, 2207)
    printed = command("reproduce", "moose", "--out", tmp_path, status=1)
    assert "Mismatches" in printed.out
    assert "threshold 875" in printed.err.splitlines()[-1]
    assert open_results(tmp_path).mismatches["published"].tolist() == [2207]


def test_a_missing_result_never_counts_as_a_match():
    assert compare("case", "stock", 1.0, float("nan"), absolute=1e9).ok is False


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("moose", "--set", "capacty=1"), "did you mean 'capacity'"),
        (("moose", "--set", "functional_response=2"), "functional_response: must be at most 1"),
        (("moose", "absent.toml"), "absent.toml: no such file"),
        (("deer", "--set", "reading=R"), "reading: must be 'printed' or 'reconstructed'"),
        (("reproduce", "mose"), "did you mean 'moose'"),
    ],
)
def test_bad_input_is_refused_in_one_line(command, tmp_path, arguments, words):
    printed = command(*arguments, status=2)
    (line,) = printed.err.splitlines()
    assert words in line
    assert printed.out == ""
    assert not list(tmp_path.iterdir())


def test_without_casadi_the_error_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "casadi", None)
    for job in (deer, lambda out: reproduce(["moose", "optimal"], out=out)):
        with pytest.raises(HerdersError, match=r"pip install .casadi"):
            job(out=tmp_path / "results")
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["fit", "moose", "deer", "reproduce"])
def test_a_notebook_shows_the_finding_a_table_and_a_chart(root, kind):
    found = open_results(root / "tests" / "fixtures" / "format-1" / kind)
    summary = html.unescape(found._repr_html_())
    assert found.page().finding in summary
    assert summary.count("<table") == 1
    assert found.plot().axes[0].has_data()
