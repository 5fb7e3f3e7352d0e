"""Lichen, calendar years, doubt and missing values, in tables and summaries."""

import numpy as np
import pandas as pd
import pytest

import herders
from herders.experiments.batches import plan, tables

pytestmark = pytest.mark.usefixtures("no_report")

SMALL = {"years": 8, "replicates": 3, "herders.all.count": 2}
DOUBT = {
    "uncertain": {"pasture.capacity": [80, 120], "economy.meat_price": {"low": 40, "high": 70}}
}


def test_a_run_tells_its_lichen_and_calendar_years():
    run = herders.run("lichen", SMALL | {"first_year": 2014})
    assert run.years["calendar_year"].tolist() == [*range(2014, 2022)] * 3
    assert run.long_run["lichen"] == pytest.approx(run.years.query("year > 6")["lichen"].mean())
    page = run.page()
    assert f"{run.long_run['lichen']:,.0f} kg a hectare, against 320 at the start" in page.finding
    assert "quarter, 2020 to 2021" in page.blocks[0].note
    assert run.paths()["lichen"].index.tolist() == [*range(2014, 2022)]

    plain = herders.run("commons", SMALL)
    assert "lichen" not in {*plain.long_run, *plain.metrics, *plain.runs, *plain.years}
    assert plain.runs.notna().all(axis=None) and {"count", "harvest"} <= {*plain.years}


def test_a_replicate_under_doubt_replays_alone_and_from_its_values():
    batch = herders.run("finnmark", SMALL | DOUBT | {"replicates": 6})
    assert set(batch.runs["pasture.capacity"]) == {80, 120}
    assert batch.runs["economy.meat_price"].nunique() == 6
    alone = herders.run(batch.folder.path, replicate=4)
    pd.testing.assert_frame_equal(
        alone.runs, batch.runs[4:5].reset_index(drop=True), check_exact=True
    )
    drawn = {key: own["mean"] for key, own in alone.drawn.items()}
    pinned = herders.run(batch.folder.path, drawn, replicate=4)
    assert pinned.metrics == pytest.approx(alone.metrics) and pinned.predicted == alone.predicted


@pytest.mark.slow
def test_lichen_and_weather_keys_stack_and_equal_single_runs():
    vary = {"lichen.effect": [0.1, 0.3], "weather.variation": [0, 0.4], "pasture.capacity": [90]}
    planned = herders.plan_sweep("commons", vary, SMALL | DOUBT, metrics=["lichen"])
    assert len(list(planned.batch.blocks())) == 1
    for values, own in planned.run().runs.groupby(list(vary)):
        base = herders.load_scenario("commons", SMALL | DOUBT)
        alone = herders.run(base, dict(zip(vary, values, strict=True))).runs
        for column in ("lichen", "profit", "economy.meat_price"):
            assert own[column].tolist() == alone[column].tolist()


@pytest.mark.slow
def test_points_with_and_without_a_column_share_one_table(tmp_path):
    file = tmp_path / "e.toml"
    file.write_text(
        'vary = { lichen = [false, true] }\nper_year = true\nmetrics = ["lichen"]\n'
        "[variants.Plain]\n[variants.Dated]\nfirst_year = 2000\n"
        'uncertain."pasture.capacity" = [80, 90]'
    )
    found = herders.plan_sweep(file, changes=SMALL).run(out=tmp_path / "out")
    runs, years = (pd.read_parquet(tmp_path / f"out/{name}.parquet") for name in ("runs", "years"))
    for table in (runs, years):
        assert table["lichen"].notna().equals(table["with_lichen"])
    assert years["calendar_year"].notna().equals(years["variant"] == "Dated")
    assert (runs["pasture.capacity"] == 100).equals(runs["variant"] == "Plain")

    by_variant = found.summary.table("variant")["lichen"]
    assert by_variant.to_dict() == pytest.approx(runs.groupby("variant")["lichen"].mean().to_dict())
    assert "Lichen has no value in 6 of the 12 runs" in found.warnings[-1]
    assert all(chart.draw() for chart in found.page().charts)


def test_a_metric_that_some_runs_lack_is_not_taken_for_nought():
    doubt = {"uncertain": {"economy.discount_rate": [0, 0.2]}, "replicates": 8}
    run = herders.run("finnmark", SMALL | doubt)
    values = run.runs["total_value"]
    assert 0 < values.count() < 8
    assert run.metrics["total_value"] == pytest.approx(values.dropna().mean())
    vary = {"economy.discount_rate": [0, 0.2]}
    found = herders.sensitivity("finnmark", vary, "total_value", SMALL, samples=8)
    assert not found.indices and "points have no total value" in found.page().finding


def test_total_value_comes_where_it_is_asked_for_or_cheap():
    def has(changes, **options):
        planned = herders.plan_sweep("finnmark", {"predators.pressure": [1]}, changes, **options)
        return planned.batch.carry_on

    assert [has(SMALL), has(SMALL, metrics=["total_value"]), has({})] == [False, True, True]
    exact = {"stochastic": False, "replicates": 1}
    short, long = (herders.run("finnmark", exact | {"years": n}).metrics for n in (12, 400))
    assert short["total_value"] == pytest.approx(long["present_value"], rel=1e-3)
    with pytest.raises(herders.InputError, match="needs a discount rate above 0"):
        has({"economy.discount_rate": 0}, metrics=["total_value"])
    with pytest.raises(herders.InputError, match="--set lichen=true"):
        has({}, metrics=["lichen"])


@pytest.mark.slow
def test_tables_do_not_depend_on_blocks_or_row_groups(monkeypatch):
    whole = herders.run("lichen", SMALL | DOUBT, per_herder=True)
    monkeypatch.setattr(tables, "_ROWS_AT_ONCE", 10)
    monkeypatch.setitem(plan.LIMITS, "most_worlds", 2)
    split = herders.run("lichen", SMALL | DOUBT, per_herder=True)
    for name in ("runs", "years", "herders"):
        pd.testing.assert_frame_equal(getattr(whole, name), getattr(split, name), check_exact=True)
    assert np.array_equal(whole.paths()["density"], split.paths()["density"])
