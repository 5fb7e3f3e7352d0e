"""A results folder is someone's ordinary folder: files in it get damaged, edited and copied."""

import json
import random
import shutil
from pathlib import Path

import pandas as pd
import pytest

import herders
from herders.experiments.reports import page
from herders.experiments.store import parts
from herders.experiments.store.folder import Numbered, ResultsFolder

SAVED = Path(__file__).parent.parent / "fixtures" / "format-2"
KINDS = sorted(path.parent.name for path in SAVED.glob("*/manifest.json"))
SMALL, VARY = {"years": 4, "replicates": 2}, {"herders.all.count": [2, 3]}


@pytest.fixture(autouse=True)
def no_charts(monkeypatch):
    monkeypatch.setattr(page, "image_for_page", lambda draw: "")


def refusal(action, *arguments):
    with pytest.raises(herders.InputError) as raised:
        action(*arguments)
    (line,) = str(raised.value).splitlines()
    return line


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        *(("brief", name) for name in ("district", "manifest", "progress")),
        *(("run", "theory"), ("run", "source"), ("sweep", "view"), ("tune", "best")),
        *(("calibrate", "calibration"), ("fit", "fit"), ("optimize", "summary")),
    ],
)
def test_a_file_that_holds_nothing_of_use_is_named(kind, name, tmp_path):
    folder = shutil.copytree(SAVED / kind, tmp_path / kind)
    for text in ("{}", "[1]", "null", '{"cut": ', "[" * 100_000):
        (folder / f"{name}.json").write_text(text)
        assert f"{name}.json: damaged" in refusal(herders.report, folder)


def test_a_file_with_other_keys_is_among_those_named(tmp_path):
    for kind, name in (("brief", "district.json"), ("sweep", "view.json")):
        folder = shutil.copytree(SAVED / kind, tmp_path / kind)
        (folder / name).write_text('{"name": "Vidde"}')
        line = refusal(herders.report, folder)
        assert name in line and "damaged" in line


@pytest.mark.parametrize("kind", sorted({*KINDS} - {"demo"}))  # a demo is three of the others
def test_any_value_out_of_shape_is_harmless_or_gets_one_line(kind, tmp_path):
    folder, chance = shutil.copytree(SAVED / kind, tmp_path / kind), random.Random(kind)
    for file in sorted(folder.glob("*.json")):
        kept = file.read_bytes()
        saved = table = json.loads(kept)
        while isinstance(table[key := chance.choice([*table])], dict) and table[key]:
            table = table[key]
        table[key] = chance.choice([None, "text", [], [[1]], {"key": 1}])
        file.write_text(json.dumps(saved))
        try:
            assert herders.report(folder).page().finding
        except herders.InputError as error:
            assert str(folder) in str(error) and "\n" not in str(error)
        file.write_bytes(kept)


@pytest.mark.parametrize("key", ["versions", "method", "asked", "format_version"])
def test_a_damaged_manifest_is_not_resumed(key, tmp_path):
    plan, out = herders.plan_sweep("commons", VARY, SMALL), tmp_path / "out"
    manifest = plan.run(out=out).folder.manifest
    (out / "manifest.json").write_text(json.dumps(manifest | {key: [1]}))
    assert "manifest.json that this release cannot" in refusal(lambda: plan.run(out=out))
    assert plan.run(out=Numbered(out)).folder.path.name == "out-2"


def test_a_damaged_list_of_failures_is_named(tmp_path):
    folder = shutil.copytree(SAVED / "sweep", tmp_path / "sweep")
    (folder / "failures").mkdir()
    (folder / "failures/part-00000001.json").write_text('[{"point": 1, "changes": {}}]')
    assert "part-00000001.json: damaged, as 'error' is missing" in refusal(herders.report, folder)


def test_a_field_table_of_a_damaged_folder_gets_one_line(tmp_path):
    folder = shutil.copytree(SAVED / "run", tmp_path / "run")
    manifest = json.loads((folder / "manifest.json").read_text("utf-8"))
    (folder / "manifest.json").write_text(json.dumps(manifest | {"asked": {}}))
    assert "manifest.json" in refusal(herders.field_table, folder)


def test_stray_files_are_passed_over_and_left_alone(tmp_path):
    plan = herders.plan_sweep("commons", VARY, SMALL, per_year=True)
    whole = plan.run(out=tmp_path)
    runs, years = whole.runs, whole.years
    copies = ["part-00000000 (copy)", "Copy of part-00000000", "part-00000000-2", "old-20250101"]
    (tmp_path / "failures").mkdir()
    for folder in (tmp_path / name for name in ("runs.parquet", "years.parquet", "failures")):
        original = tmp_path / "runs.parquet/part-00000000.parquet"
        for copy in copies:
            shutil.copy(original, folder / f"{copy}{folder.suffix or '.json'}")
        (folder / "Thumbs.db").write_text("x")
        (folder / "part-00000000.parquet.bak").write_text("x")
        (folder / "notes").mkdir()
    shutil.copytree(tmp_path / "runs.parquet", tmp_path / "runs (copy).parquet")
    (tmp_path / "._runs.parquet").write_text("x")
    before = {*tmp_path.rglob("*")}

    reported = herders.report(tmp_path, csv=True)
    assert len(pd.read_csv(tmp_path / "years.csv")) == len(years)
    pd.testing.assert_frame_equal(reported.runs, runs)
    (tmp_path / "runs.parquet/part-00000001.parquet").unlink()
    assert "some runs are missing" in refusal(herders.report, tmp_path)
    resumed = plan.run(out=tmp_path)
    assert (resumed.resumed, resumed.failed) == (2, 0) and before <= {*tmp_path.rglob("*")}
    pd.testing.assert_frame_equal(resumed.years, years)


def test_no_part_is_saved_under_a_name_that_would_be_passed_over(tmp_path):
    with pytest.raises(ValueError, match="passed over"):
        parts.save_part(ResultsFolder(tmp_path), "New land-00000000", {"runs": b""}, [])
