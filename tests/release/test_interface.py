"""A program written against a release finds everything that it could use then."""

import json
import re
import runpy
from functools import cache
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASED = {
    release: json.loads((HERE / f"interface-{release}.json").read_text("utf-8"))
    for release in ("0.1.0", "0.2.0")
}
PARTS = runpy.run_path(str(HERE / "interface_facts.py"))["PARTS"]
SLOW = {"routes", "results", "results_0_2"}
REQUIRED = " is required"


def broken(released, now):
    """What has gone, and what a released function or command has newly come to require."""
    gone = {fact for fact in released - now if not fact.endswith(REQUIRED)}
    required = {fact for fact in now - released if fact.endswith(REQUIRED)}
    owner = re.compile(r"\(\w+\) is required| (-\S+|argument \d+) is required")
    return sorted(gone | {fact for fact in required if owner.sub("", fact) in released})


@cache
def facts(part):
    return set(PARTS[part]())


@pytest.mark.parametrize(
    ("release", "part"),
    [
        pytest.param(release, part, marks=[pytest.mark.slow] * (part in SLOW))
        for release in RELEASED
        for part in RELEASED[release]
    ],
)
def test_the_release_is_kept(release, part):
    assert broken(set(RELEASED[release][part]), facts(part)) == []


def test_what_counts_as_a_break():
    released = {"run", "run(a)", "run(a) is required", "herders run"}
    assert not broken(released, {"run", "run(a)", "run(b)", "herders run", "new(a) is required"})
    assert broken(released, released - {"run(a)"}) == ["run(a)"]
    for demand in ("run(b) is required", "herders run --b is required"):
        assert broken(released, released | {demand}) == [demand]
