"""What a release saved, every later one opens. The fixtures are never regenerated."""

import json
import shutil
import tomllib
from functools import reduce
from operator import getitem
from pathlib import Path

import pandas as pd
import pytest

import herders
from herders.experiments.reports.page import Page
from herders.experiments.reports.publish import READERS
from herders.experiments.store.folder import FORMAT_VERSION, ResultsFolder
from herders.inputs.settings.keys import flatten

FIXTURES = Path(__file__).parent.parent / "fixtures"
FOLDERS = sorted(path.parent for path in FIXTURES.glob("format-*/*/manifest.json"))


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {p: v for key, inner in items for p, v in leaves(inner, (*path, key)).items()}


def test_the_current_format_has_a_fixture_of_every_kind():
    saved = {path.name for path in FOLDERS if path.parent.name == f"format-{FORMAT_VERSION}"}
    assert saved == {*READERS, "region"} - {"lynx_cost"}  # which takes megabytes at its smallest


@pytest.mark.slow
@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_saved_folder_opens_whole(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy = shutil.copytree(folder, Path(folder.name))
    found = leaves(herders.report(copy, csv=True).to_json())
    saved = leaves(json.loads(folder.with_suffix(".json").read_text("utf-8")))
    assert {key: found[key] for key in saved} == pytest.approx(saved, nan_ok=True, abs=1e-6)
    assert (copy / "report.html").exists()
    for table in copy.glob("*.parquet"):
        assert len(pd.read_parquet(table)) == len(pd.read_csv(table.with_suffix(".csv")))


@pytest.mark.parametrize(
    "file", sorted(FIXTURES.glob("format-*/*/scenario.toml")), ids=lambda p: p.parent.name
)
def test_a_saved_scenario_keeps_every_value(file):
    saved = dict(flatten(tomllib.loads(file.read_text("utf-8"))))
    loaded = herders.load_scenario(file).table()
    for path, value in saved.items():
        found = reduce(getitem, path, loaded)
        if path == ("events",):  # one that only brings ice is written without its empty `set`
            value = [{"set": {}} | event for event in value]
        assert not any(found.values()) if value == {} else found == value, path


@pytest.mark.parametrize(
    "file",
    sorted(p for p in FIXTURES.glob("format-*/*/scenario.toml") if p.parent.name != "calibrate"),
    ids=lambda p: f"{p.parts[-3]}/{p.parts[-2]}",
)
def test_a_migrated_manifest_asks_for_what_its_scenario_files_now_mean(file):
    """Or the command that made a folder would be taken for another experiment."""
    asked = ResultsFolder(file.parent).asked
    assert asked["scenario"] == herders.load_scenario(file).table()
    for point, name in enumerate(asked["order"] if "variants" in asked else (), 1):
        own = herders.load_scenario(file.parent / f"variants/{point}.toml")
        assert asked["variants"][name] == own.table()


TINY, PRESSURE = (
    {"years": 4, "replicates": 2, "herders.all.count": 2},
    {"predators.pressure": (0, 2)},
)
COMMANDS = {
    "run": lambda out: herders.run(out, per_herder=True, out=out),
    "compare": lambda out: herders.compare("commons", ["sweden"], TINY, out=out),
    "sensitivity": lambda out: herders.sensitivity(
        "commons", PRESSURE, "profit", TINY, samples=8, out=out
    ),
    "tune": lambda out: herders.tune(
        "commons", PRESSURE, TINY, maximize="profit", generations=1, out=out
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", COMMANDS)
def test_the_command_that_made_a_folder_in_format_1_still_finds_its_runs(
    kind, tmp_path, monkeypatch
):
    monkeypatch.setattr(Page, "html", lambda *_, **__: "")
    copy = shutil.copytree(FIXTURES / "format-1" / kind, tmp_path / kind)
    before = pd.read_parquet(copy / "runs.parquet")
    found = COMMANDS[kind](copy)
    assert found.resumed == len(before)
    pd.testing.assert_frame_equal(found.runs, before)


def test_a_later_format_is_refused_with_the_fix(tmp_path):
    manifest = json.loads((FOLDERS[0] / "manifest.json").read_text("utf-8"))
    (tmp_path / "manifest.json").write_text(json.dumps(manifest | {"format_version": 99}))
    with pytest.raises(herders.InputError, match="upgrade herders"):
        herders.open_results(tmp_path)
