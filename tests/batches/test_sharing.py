"""However the work is shared out or broken off, the results are the same."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest

import herders
from herders.experiments.batches import installed
from herders.experiments.batches.pool import Pool

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

CHANGES = {"herders.all.strategy": "watchful", "replicates": 200, "years": 40}
VARY = {"herders.all.count": list(range(5, 45)), "herders.all.light": [14, 17]}


@pytest.fixture
def sweep(plugins):
    words = ["sweep", "commons", "--plugin", plugins, "--out", "out"]
    words += [f"--set={key}={value}" for key, value in CHANGES.items()]
    return words + [f"--vary={key}={','.join(map(str, values))}" for key, values in VARY.items()]


@pytest.fixture
def assert_as_with_one_worker(plugins, tmp_path, _cache={}):  # noqa: B006
    def check():
        if not _cache:
            _cache["runs"] = herders.sweep("commons", VARY, CHANGES, workers=1)
        saved = pd.read_parquet(tmp_path / "out" / "runs.parquet")
        pd.testing.assert_frame_equal(saved, _cache["runs"], check_exact=True)

    return check


def wait_until(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def parts(folder):
    return len(list(folder.glob("out/runs.parquet/part-*")))


def wait_for_parts(process, folder, count):
    wait_until(lambda: parts(folder) >= count or process.poll() is not None)
    assert process.poll() is None, process.communicate()[1]


def all_ended(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            if process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


@pytest.mark.slow
def test_a_replicate_alone_equals_itself_on_two_workers():
    changes = {"years": 10, "replicates": 1700, "uncertain": {"pasture.capacity": [80, 120]}}
    everything = herders.run("commons", changes, workers=2).years
    one = herders.run("commons", changes, replicate=1612).years
    own = everything[everything["replicate"] == 1612].reset_index(drop=True)
    pd.testing.assert_frame_equal(own, one, check_exact=True)


@pytest.mark.usefixtures("no_report")
def test_killed_at_random_moments_and_resumed(cli, tmp_path, sweep, assert_as_with_one_worker):
    chance = random.Random(1)
    for workers in (2, 1, 2):
        process = cli.start(*sweep, "--workers", workers)
        wait_for_parts(process, tmp_path, parts(tmp_path) + chance.randint(1, 4))
        time.sleep(chance.uniform(0, 0.05))
        children = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        process.communicate()
        wait_until(lambda children=children: all_ended(children))
    found = herders.plan_sweep("commons", VARY, CHANGES).run(out=tmp_path / "out", workers=1)
    assert 0 < found.resumed < len(found.runs)
    assert_as_with_one_worker()


RATCHET = """
import herders

class Ratchet(herders.Policy, name="ratchet"):
    def review(self, survey):
        survey.memory["tax"] = survey.memory.get("tax", 0) + 50 * (survey.calf_weight < 18)

    def terms(self, situation):
        return herders.Terms(per_animal=-situation.memory.get("tax", 0))
"""


def test_a_policy_with_memory_is_the_same_on_two_workers_killed_and_resumed(cli, tmp_path, sweep):
    (tmp_path / "ratchet.py").write_text(RATCHET)
    remembering = ["--plugin", tmp_path / "ratchet.py", "--set", "policy.ratchet={}"]
    remembering += ["--set", "monitoring.weight_error=2", "--set", "replicates=60"]
    process = cli.start(*sweep, *remembering, "--workers", 2)
    wait_for_parts(process, tmp_path, 2)
    children = psutil.Process(process.pid).children(recursive=True)
    process.kill()
    process.communicate()
    wait_until(lambda: all_ended(children))
    assert cli.json(*sweep, *remembering, "--workers", 2)["resumed"] > 0
    cli.json(*sweep, *remembering, "--workers", 1, "--out", tmp_path / "alone")
    resumed, alone = (herders.open_results(tmp_path / name).runs for name in ("out", "alone"))
    pd.testing.assert_frame_equal(resumed, alone, check_exact=True)
    assert (alone["transfers"] < 0).any()


@pytest.mark.parametrize("workers", [1, 2])
def test_ctrl_c_leaves_no_process_and_says_how_to_resume(cli, tmp_path, sweep, workers):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    process = cli.start(*sweep, "--workers", workers, process_group=0, preexec_fn=as_in_a_terminal)
    wait_for_parts(process, tmp_path, 2)
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate(timeout=300)
    assert process.returncode == 130
    assert "same command again to resume" in errors and "Traceback" not in errors
    assert parts(tmp_path) < 40
    wait_until(lambda: all_ended(children))


def test_on_dask_with_a_worker_killed(cli, tmp_path, sweep, cluster, assert_as_with_one_worker):
    address, workers = cluster.address, [cluster.add_worker(), cluster.add_worker()]
    process = cli.start(*sweep, "--cluster", address)
    wait_for_parts(process, tmp_path, 8)
    workers[0].kill()
    _, errors = process.communicate(timeout=600)
    assert process.returncode == 0, errors
    assert_as_with_one_worker()

    small, vary = {"years": 5, "replicates": 2}, {"predators.pressure": (0, 2)}
    studies = [
        lambda **on: herders.run("commons", small, **on),
        lambda **on: herders.compare("commons", ["norway"], small, **on),
        lambda **on: herders.tune("commons", vary, small, maximize="profit", generations=1, **on),
        lambda **on: herders.sensitivity("commons", vary, "profit", small, samples=8, **on),
    ]
    for study in studies:
        pd.testing.assert_frame_equal(study(cluster=address).runs, study().runs, check_exact=True)


SLIM = """
import os, time
from contextlib import suppress
from herders import HerdersError
from herders.experiments.batches.pool import Pool
with Pool(2) as pool:
    print(sorted(pool.map(abs, [-1, -2, -3])))
with Pool(2) as pool:
    next(pool.map(time.sleep, [0, 600, 600]))  # left unfinished, as after Ctrl-C
with Pool(2) as pool, suppress(HerdersError):
    print(list(pool.map(os._exit, [1])))
"""


def test_workers_stop_quietly_with_neither_psutil_nor_pgrep(tmp_path):
    (tmp_path / "psutil.py").write_text("raise ImportError")
    slim = os.environ | {"PATH": str(tmp_path), "PYTHONPATH": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", SLIM], env=slim, capture_output=True, text=True, timeout=300
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "[1, 2, 3]\n", "")


@pytest.mark.slow
def test_workers_do_not_run_code_that_was_edited_since_this_program_began(monkeypatch):
    monkeypatch.setattr(installed, "code", lambda: "as it was")
    with Pool(2) as pool, pytest.raises(herders.HerdersError, match="start the program again"):
        list(pool.map(abs, [1]))
