"""Whatever a cluster loses, the batch says so."""

import shutil
import time
from itertools import repeat

import pytest

import herders
from herders.experiments.batches import cluster as clusters
from herders.experiments.batches import installed
from herders.experiments.batches import pool as pools


def test_a_late_stranger_the_last_worker_and_the_scheduler(cluster, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(pools, "POLL_SECONDS", 0.1)
    monkeypatch.setattr(clusters, "PATIENCE_SECONDS", 0.5)
    monkeypatch.setattr(clusters, "CONNECT_SECONDS", 3)

    def fails_after(mishap, message):
        with pools.Pool(cluster=cluster.address) as pool:
            results = pool.map(time.sleep, repeat(0.05, 5000))
            next(results)
            mishap()
            with pytest.raises(herders.HerdersError, match=f"{message}.*Finished work is kept"):
                list(results)

    def lose_workers():
        for worker in cluster.processes[1:]:
            worker.kill()

    (tmp_path / "herders-0.0.1.dist-info").mkdir()
    (tmp_path / "herders-0.0.1.dist-info/METADATA").write_text("Name: herders\nVersion: 0.0.1\n")
    cluster.add_worker()
    fails_after(
        lambda: cluster.add_worker(PYTHONPATH=str(tmp_path)), "the worker at .* needs herders"
    )
    cluster.processes[-1].kill()
    while len(cluster.client.nthreads()) > 1:
        time.sleep(0.05)
    fails_after(lose_workers, "has no workers left")
    assert "Waiting for a worker to join" in caplog.text

    cluster.add_worker()
    cluster.client.close()
    fails_after(cluster.scheduler.kill, "lost the cluster")


def test_a_worker_with_an_edited_clone_of_this_release_is_refused(cluster, root, tmp_path):
    skipped = shutil.ignore_patterns("__pycache__")
    clone = shutil.copytree(root / "src/herders", tmp_path / "herders", ignore=skipped)
    for package in ("abm", "analysis", "experiments", "inputs"):
        shutil.copytree(root / package, clone / package, ignore=skipped)
    with (clone / "abm/model.py").open("a") as file:
        file.write("MOST_ANIMALS = 1\n")
    cluster.add_worker(PYTHONPATH=str(tmp_path))
    with pytest.raises(herders.HerdersError, match="install the same code there") as raised:
        herders.run("commons", {"years": 4}, cluster=cluster.address, out=tmp_path / "out")
    assert f"needs {installed.edition()}, and has herders" in str(raised.value)
    assert not list(tmp_path.glob("out/*.parquet"))


def test_a_region_gives_the_same_on_a_cluster(cluster):
    cluster.add_worker()
    changes = {"years": 4, "replicates": 3, "lichen": False, "economy.discount_rate": 0.4}
    here, there = (herders.run("region", changes, cluster=at) for at in (None, cluster.address))
    assert here.years.equals(there.years)
