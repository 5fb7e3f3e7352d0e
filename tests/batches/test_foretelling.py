"""A long batch says at its start how long it will take, and a short one pays nothing for that."""

import re

import pytest

import herders
from herders.experiments.batches import runner
from herders.experiments.batches.estimate import Estimate
from herders.experiments.batches.pool import Pool

PRESSURE = {"predators.pressure": (0, 2)}
STUDIES = {
    "run": lambda changes, **on: herders.run("commons", changes, **on),
    "compare": lambda changes, **on: herders.compare("commons", ["norway"], changes, **on),
    "brief": lambda changes, **on: herders.brief("example", "Kyst", ["cap"], changes, **on),
    "sweep": lambda changes, **on: herders.sweep("commons", {"seed": [1, 2]}, changes, **on),
    "sensitivity": lambda changes, **on: herders.sensitivity(
        "commons", PRESSURE, "profit", changes, samples=8, **on
    ),
    "tune": lambda changes, **on: herders.tune(
        "commons", PRESSURE, changes, maximize="profit", generations=3, **on
    ),
}


@pytest.fixture
def an_hour_each(monkeypatch):
    monkeypatch.setattr(runner, "WORTH_A_TRIAL", 0)
    monkeypatch.setattr(runner, "estimate", lambda batch, _: Estimate(batch.runs, 1, 3600, 1e20, 1))


class Started(Exception):
    pass


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_a_long_batch_says_how_long_before_its_first_block(study, monkeypatch, caplog):
    def stop(*_, **__):
        raise Started

    monkeypatch.setattr(Pool, "map", stop)
    with pytest.raises(Started):
        STUDIES[study]({"years": 10, "replicates": 4_000_000})
    assert re.search(r"Simulating [\d,]{9,} runs takes about \d+ \w+ with .*B of disk", caplog.text)


def test_a_short_batch_makes_no_trial(monkeypatch, caplog):
    monkeypatch.setattr(runner, "estimate", None)
    assert len(herders.run("commons").runs) == 200 and "Simulating" not in caplog.text


@pytest.mark.usefixtures("an_hour_each", "no_report")
def test_only_the_runs_that_are_left_are_counted(tmp_path, caplog):
    plan = herders.plan_sweep("commons", {"seed": [1, 2, 3, 4]}, {"years": 4, "replicates": 2})
    plan.run(out=tmp_path)
    (tmp_path / "runs.parquet/part-00000003.parquet").unlink()
    plan.run(out=tmp_path)
    first, second = (line for line in caplog.messages if line.startswith("Simulating"))
    assert "8 runs takes about 60 minutes" in first and "2 runs takes about 15 minutes" in second
    assert "more disk than is free" in first and "resume with the same command" in first


@pytest.mark.usefixtures("an_hour_each")
def test_a_search_tells_of_all_its_generations_once(caplog):
    STUDIES["tune"]({"years": 4, "replicates": 2})
    (told,) = (line for line in caplog.messages if line.startswith("Simulating"))
    assert "about 4 hours" in told and "may end sooner" in told and "Ctrl-C" not in told
