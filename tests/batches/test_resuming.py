"""A folder's runs are used again only if they are what would be run now."""

import json
import shutil
import sys
import types

import pandas as pd
import pytest

import herders
from herders.abm.strategies import STRATEGIES
from herders.experiments.batches import installed, plan
from herders.experiments.store.folder import Numbered

pytestmark = pytest.mark.usefixtures("plugins", "no_report")

MINE = {"herders.all.strategy": "mine", "stochastic": False, "replicates": 1, "years": 6}
HEAD = "import functools, numpy as np\nfrom herders import ByClass, Strategy\n"
RULE = """
class Mine(Base, name="mine"):
    {member}
    def choose(self, herder, autumn):
        return ByClass({rate}, 0.05, 0.21)
"""
# Where the calf rate is kept: above the class, within it, and how `choose` reads it.
HIDING_PLACES = {
    "constant": ("RATE = {}", "", "RATE"),
    "table": ("RATES = dict(calf=np.array([{}]))", "", "RATES['calf'][0]"),
    "function": ("def rate(x={}): return x", "", "rate()"),
    "cached": ("X = {}\n@functools.cache\ndef rate(): return X", "", "rate()"),
    "closure": ("rate = (lambda x: lambda: x)({})", "", "rate()"),
    "comprehension": ("X = {}", "", "[X for _ in 'a'][0]"),
    "object": ("class Box: pass\nbox = Box(); box.x = {}", "", "box.x"),
    "partial": ("rate = functools.partial(min, {}, 1)", "", "rate()"),
    "private": ("X = {}", "_x: float = X", "self._x"),
    "property": ("X = {}", "x = property(lambda self: X)", "self.x"),
    "static": ("X = {}", "x = staticmethod(lambda: X)", "self.x()"),
    "parent": ("class Base(Strategy):\n    def x(self): return {}", "", "self.x()"),
}
SWEEP = {"predators.pressure": [0, 1], "herders.all.count": [2, 3]}


def define(above, member, rate):
    """As a notebook's cell would."""
    cell = f"{HEAD}Base = Strategy\n{above}{RULE.format(member=member, rate=rate)}"
    exec(cell, {"__name__": "__main__"})
    assert "mine" in STRATEGIES.classes


@pytest.mark.parametrize("place", HIDING_PLACES)
def test_a_changed_constant_is_another_experiment(place, tmp_path):
    above, member, rate = HIDING_PLACES[place]

    def run(value, out):
        define(above.format(value), member, rate)
        return herders.run("finnmark", MINE, out=out)

    out = Numbered(tmp_path / "out")
    assert [run(0.2, out).resumed for _ in range(2)] == [0, 1]
    with pytest.raises(herders.InputError, match="before its code or constants changed"):
        run(0.9, out.path)
    assert run(0.9, out).metrics["calf_rate"] == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("above", "rate", "culprit"),
    [
        ("import os", "float(os.environ.get('CALF_RATE', 0.2))", "os"),
        ("", "float(__import__('os').environ.get('CALF_RATE', 0.2))", "__import__"),
        ("from numpy import loadtxt as get", "0.2 if autumn.year else get('rate.txt')", "loadtxt"),
    ],
)
def test_code_that_looks_outside_itself_is_never_resumed(above, rate, culprit, tmp_path):
    define(above, "", rate)
    herders.run("finnmark", MINE, out=tmp_path)
    with pytest.raises(herders.InputError, match=f"unknown, as it uses {culprit}; use another"):
        herders.run("finnmark", MINE, out=tmp_path)


def test_a_plugin_file_is_followed_into_the_module_that_it_imports(tmp_path, monkeypatch):
    helper = types.ModuleType("my_rates")
    monkeypatch.setitem(sys.modules, "my_rates", helper)
    file = tmp_path / "mine.py"
    file.write_text(
        f"{HEAD}import my_rates\nBase = Strategy{RULE.format(member='', rate='my_rates.X')}"
    )
    found = []
    for helper.X in (0.2, 0.2, 0.9):
        herders.load_plugins([file])
        run = herders.run("finnmark", MINE, out=Numbered(tmp_path / "out"))
        found.append((run.resumed, round(run.metrics["calf_rate"], 9)))
    assert found == [(0, 0.2), (1, 0.2), (0, 0.9)]


def break_off(folder):
    """Leave a finished batch as a kill before its last block would have."""
    for name in ("progress.json", "view.json", "runs.parquet/part-00000001.parquet"):
        (folder / name).unlink()


@pytest.fixture
def released(root, tmp_path):
    """A sweep that release 0.1.0 made, and the same command now."""
    folder = shutil.copytree(root / "tests/fixtures/format-1/sweep", tmp_path / "sweep")
    changes = {"years": 4, "replicates": 2, "herders.all.count": 2}
    return folder, lambda **options: herders.plan_sweep("commons", SWEEP, changes, **options)


def test_what_the_first_release_finished_is_used_again_in_any_blocks(released, monkeypatch):
    folder, planned = released
    before = pd.read_parquet(folder / "runs.parquet")
    monkeypatch.setitem(plan.LIMITS, "most_worlds", 1)
    assert planned().run(out=folder).resumed == 8
    pd.testing.assert_frame_equal(pd.read_parquet(folder / "runs.parquet"), before)


def test_what_the_first_release_left_unfinished_is_refused_untouched(released):
    folder, planned = released
    break_off(folder)
    with pytest.raises(herders.InputError, match=r"begun by herders 0\.1\.0 and left unfinished"):
        planned().run(out=folder)
    assert len(pd.read_parquet(folder / "runs.parquet")) == 4
    assert planned().run(out=Numbered(folder)).folder.path.name == "sweep-2"


def test_a_finished_folder_whose_numbers_were_since_corrected_is_refused(released):
    folder, planned = released
    part = folder / "runs.parquet/part-00000001.parquet"
    runs = pd.read_parquet(part)
    runs.assign(density=runs["density"] + 1).to_parquet(part)
    with pytest.raises(herders.InputError, match="its runs come out otherwise now"):
        planned().run(out=folder)


@pytest.mark.parametrize("how", ["other blocks", "other code"])
def test_a_batch_begun_in_another_way_is_refused(how, tmp_path, monkeypatch):
    planned = herders.plan_sweep("commons", SWEEP, {"years": 4, "replicates": 2})
    planned.run(out=tmp_path)
    method = json.loads((tmp_path / "manifest.json").read_text("utf-8"))["method"]
    assert method["sampler"] == "rejection" and method["blocks"] == plan.LIMITS
    if how == "other blocks":
        monkeypatch.setitem(plan.LIMITS, "most_worlds", 1)
    else:
        monkeypatch.setattr(installed, "code", lambda: "edited")
        with pytest.raises(herders.InputError, match="before the model's code was edited"):
            planned.run(out=tmp_path)
    break_off(tmp_path)
    with pytest.raises(herders.InputError, match=f"begun with {how}"):
        planned.run(out=tmp_path)


def test_the_runs_are_counted_at_the_end(tmp_path):
    planned = herders.plan_sweep("commons", SWEEP, {"years": 4, "replicates": 2})
    planned.run(out=tmp_path)
    part = tmp_path / "runs.parquet/part-00000001.parquet"
    pd.read_parquet(part).head(3).to_parquet(part)
    with pytest.raises(herders.HerdersError, match="holds 7 runs where there should be 8"):
        planned.run(out=tmp_path)
    with pytest.raises(herders.InputError, match="some runs are missing"):
        herders.open_results(tmp_path)
