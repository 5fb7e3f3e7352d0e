"""Seeded runs keep the numbers that each release gave."""

import hashlib
import json
import runpy
from pathlib import Path

import pytest

import herders
from herders.abm.arrays import draws

HERE = Path(__file__).parent
CASES = {
    "0.1.0": runpy.run_path(str(HERE / "baseline_cases.py")),
    "0.2.0": runpy.run_path(str(HERE / "baseline_cases_0_2.py")),
}
BASELINE = {r: json.loads((HERE / f"baseline-{r}.json").read_text("utf-8")) for r in CASES}
SLOW = {*CASES["0.2.0"]["FITTED"], "compare on a saved calibration"}


def moved(case, release="0.1.0"):
    found = CASES[release]["numbers"](case)
    return [
        name
        for name, released in BASELINE[release][case].items()
        if found[name] != pytest.approx(released, rel=1e-9, abs=1e-9)
    ]


def rekey(purpose, monkeypatch):
    label = draws._purpose_label
    monkeypatch.setattr(draws, "_purpose_label", lambda name: label(name + "!" * (name == purpose)))


@pytest.mark.parametrize(
    ("release", "case"),
    [
        pytest.param(release, case, marks=[pytest.mark.slow] * (case in SLOW))
        for release in BASELINE
        for case in BASELINE[release]
    ],
)
def test_a_seeded_run_keeps_its_numbers(release, case):
    assert moved(case, release) == []


@pytest.mark.parametrize(
    "purpose",
    [
        *("first herds", "births", "slaughter", "icing", "winter", "exposure", "kills", "sex"),
        *("killer 0", "killer 1", "lynx", "wolverine", "eagle"),
        *("strategy: revision", "strategy: copying error"),
    ],
)
def test_the_baseline_notices_another_key_for_a_draw(purpose, monkeypatch):
    rekey(purpose, monkeypatch)
    assert moved("imitator" if purpose.startswith("strategy") else "icing")


@pytest.mark.parametrize(
    "purpose",
    [
        *("summer weather", "calving weather", "winter weather", "shared: customary aim"),
        *("doubt", "doubt: economy.cost_per_animal"),
    ],
)
def test_the_later_baseline_notices_another_key_for_a_draw(purpose, monkeypatch):
    rekey(purpose, monkeypatch)
    assert moved("doubt" if purpose == "doubt" else "district", "0.2.0")


def test_the_baseline_notices_another_order_of_events(monkeypatch):
    model = herders.PastureModel
    starve, kill = model.overwinter, model.lose_to_predators
    seen = []
    monkeypatch.setattr(model, "overwinter", lambda self, autumn: (seen.append(autumn), kill(self)))
    monkeypatch.setattr(model, "lose_to_predators", lambda self: starve(self, seen[-1]))
    assert moved("finnmark")


def test_normal_draws_keep_their_last_bit():
    """They are plain arithmetic, so every platform gives what commit 7b32f88 gave."""
    drawn = draws.Draws(1, range(1000)).normal("lynx").astype("<f8")
    assert hashlib.sha256(drawn.tobytes()).hexdigest()[:16] == "81352dd3ab680261"
