"""Speed as ratios, each measured in this one run: ``python bench/speed.py [PART ...]``.

The two sides of a ratio take turns, and the median of the turns is shown, so that a busy machine
slows both alike. One-core figures use CPU time, and leave out imports and compiling.
"""

import contextlib
import io
import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import plain_mesa

import herders

TURNS = 3
HERDERS = Path(sys.executable).with_name("herders")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def cpu_seconds(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def ratio(top: Callable[[], Any], bottom: Callable[[], Any], turns: int = TURNS) -> float:
    """The time that `top` takes over the time that `bottom` takes."""
    return statistics.median(cpu_seconds(top) / cpu_seconds(bottom) for _ in range(turns))


def show(what: str, value: float, target: str) -> None:
    print(f"{what:<68}{value:>7.2f}   {target}", flush=True)


def baseline(replicates: int) -> Callable[[], None]:
    def work() -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            plain_mesa.main(replicates)

    return work


def run(scenario: str, changes: dict[str, Any], *, report: bool = False) -> Callable[[], None]:
    """A run on one core. Its tables are always written, if only to a temporary folder."""

    def work() -> None:
        with tempfile.TemporaryDirectory() as folder:
            herders.run(scenario, changes, workers=1, out=folder if report else None)

    return work


def one_world(scenario: str) -> Callable[[], None]:
    def work() -> None:
        for replicate in range(20):
            herders.build_model(scenario, replicate=replicate).run_model()

    return work


def engine() -> None:
    run("commons", {"replicates": 2}, report=True)()
    print("Herder-years a second, as a multiple of plain Mesa's")
    for scenario, target in (("finnmark", "at least 20"), ("commons", "at least 12")):
        for replicates, report in ((1_000, False), (20_000, True)):
            ours = run(scenario, {"replicates": replicates}, report=report)
            speed = ratio(baseline(100), ours) * replicates / 100
            written = "tables and report" if report else "tables"
            show(f"  {scenario}, {replicates:,} replicates, {written} written", speed, target)
    print("Time of one world, as a multiple of plain Mesa's")
    for scenario in ("finnmark", "commons"):
        show(f"  {scenario}", ratio(one_world(scenario), baseline(20), 5), "at most 3")


def peak_memory(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def scaling() -> None:
    def with_herders(count: int, replicates: int) -> dict[str, Any]:
        return {
            "herders.all.count": count,
            "pasture.area_km2": 122 * count,
            "replicates": replicates,
        }

    print("Cost of ten times as much")
    small = run("commons", with_herders(20, 800))
    small()
    show(
        "  herders, 20 to 200: time",
        ratio(run("commons", with_herders(200, 800)), small),
        "about 10",
    )
    for replicates in (200, 800):
        short, long = (run("commons", {"years": n, "replicates": replicates}) for n in (100, 1000))
        show(
            f"  years, 100 to 1,000, {replicates} replicates: time", ratio(long, short), "about 10"
        )
    for kind in ("complete", "small_world"):
        few, many = (
            run("cooperative", with_herders(count, 64) | {"network.kind": kind})
            for count in (200, 2000)
        )
        few()
        what = f"  herders under an agreement, {kind}, 200 to 2,000"
        show(f"{what}: time", ratio(many, few), "about 10")
        show(f"{what}: memory", peak_memory(many) / peak_memory(few), "about 10")


def sweeps() -> None:
    def points() -> None:
        vary = {"economy.meat_price": "40:70:100", "predators.pressure": "0:2:100"}
        herders.sweep("commons", vary, {"replicates": 1}, workers=1)

    def replicates() -> None:
        herders.sweep("commons", {"economy.meat_price": [53.7]}, {"replicates": 10_000}, workers=1)

    run("commons", {"replicates": 2})()
    print("Batches")
    show(
        "  speed of 10,000 points over 10,000 replicates", ratio(replicates, points), "at least 0.5"
    )


def workers() -> None:
    def wall_seconds(processes: int, each: int, replicates: int) -> float:
        command = [HERDERS, "sweep", "commons"]
        command += ["--vary", "predators.pressure=0.5,1", "--set", f"replicates={replicates}"]
        with tempfile.TemporaryDirectory() as folder:
            start = time.perf_counter()
            running = [
                subprocess.Popen([*command, f"--workers={each}", f"--out={folder}/{n}"], **QUIET)
                for n in range(processes)
            ]
            if any(process.wait() for process in running):
                sys.exit("a benchmark's sweep failed")
            return time.perf_counter() - start

    speeds = [wall_seconds(2, 1, 30_000) / wall_seconds(1, 2, 60_000) for _ in range(TURNS)]
    what = "  speed of two workers over two independent processes, wall time"
    show(what, statistics.median(speeds), "at least 0.9")


def memory() -> None:
    def gigabytes(words: str) -> float:
        with tempfile.TemporaryDirectory() as folder:
            command = [HERDERS, *words.split(), "--workers=1", f"--out={folder}"]
            _, status, usage = os.wait4(subprocess.Popen(command, **QUIET).pid, 0)
        if status:
            sys.exit(f"herders {words} failed")
        return usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)

    print("Peak memory, GB")
    show(
        "  commons, 100,000 replicates", gigabytes("run commons --set replicates=100000"), "under 1"
    )
    short = "sweep finnmark --set years=5 --set replicates=10 --vary predators.pressure=0:2:"
    for runs in (100_000, 1_000_000):
        show(f"  a sweep of {runs:,} short runs", gigabytes(f"{short}{runs // 10}"), "under 1")


PARTS = {part.__name__: part for part in (engine, scaling, sweeps, workers, memory)}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
