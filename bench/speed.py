"""Speed as ratios, each measured in this one run: ``python bench/speed.py [PART ...]``.

Times are CPU time on one core. Only `commands` includes imports and compiling.
"""

import contextlib
import io
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import plain_mesa
from timing import (
    HERDERS,
    Timed,
    command,
    in_pairs,
    interpreter,
    least,
    python,
    release,
    show,
    timed,
    usage,
)

import herders

WEATHER = {"variation": 0.3, "persistence": 0.4, "calving_variation": 0.3, "winter_variation": 0.5}


def baseline(replicates: int) -> Timed:
    def work() -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            plain_mesa.main(replicates)

    return timed(work)


def run(scenario: str, changes: dict[str, Any]) -> Timed:
    """A run that writes its tables to a temporary folder, and no report."""
    return timed(lambda: herders.run(scenario, changes, workers=1))


def engine() -> None:
    targets = {
        ("finnmark", "inversion"): "at least 70",
        ("commons", "inversion"): "at least 55",
        ("lichen", "inversion"): "",
        ("district", "inversion"): "",
        ("finnmark", "rejection"): "at least 35",
        ("commons", "rejection"): "",
    }
    print("Herder-years a second over plain Mesa's, 4,000 replicates of 100 years, tables written")
    for (name, sampler), target in targets.items():
        changes = {"sampler": sampler, "replicates": 4000, "years": 100}
        work = 4000 * herders.load_scenario(name).herder_count / (40 * 20)  # over the baseline's
        show(f"{name}, {sampler}", work * in_pairs(baseline(40), run(name, changes), 11), target)

    def alone(name: str) -> None:
        for replicate in range(10):
            herders.build_model(name, replicate=replicate).run_model()

    works = {name: timed(partial(alone, name)) for name in ("finnmark", "commons")}
    seconds = least(works | {"plain": baseline(10)}, 5)
    print("Time of one world, with its DataCollector, over plain Mesa's")
    for name in works:
        show(name, seconds[name] / seconds["plain"], "at most 3")


def against_release() -> None:
    print("Time of the engine over release 0.2.0's, 2,000 replicates of 100 years with inversion")
    changes = {"replicates": 2000, "years": 100, "sampler": "inversion"}
    with release() as then, interpreter(then) as before, interpreter({}) as now:
        for name in ("finnmark", "commons", "lichen", "district"):
            line = f"herders.run('{name}', {changes}, workers=1)"
            show(name, in_pairs(partial(now, line), partial(before, line), 21), "at most 1")


def rules() -> None:
    print("Time with a manager's surveys and hunted lynx that breed, over the time without")
    managed = {"predators.lynx.population": {}, "policy.predator_quota.goal": 6}
    managed |= {"monitoring": {"count_error": 0.1, "weight_error": 1, "predator_error": 0.08}}
    for name in ("finnmark", "commons"):
        plain = {"replicates": 2000, "sampler": "inversion"}
        show(name, in_pairs(run(name, plain | managed), run(name, plain), 21), "at most 1.2")


def nature() -> None:
    print("Time with lichen and weather over the time with neither, 4,000 replicates")
    for name in ("finnmark", "commons"):
        for sampler in ("rejection", "inversion"):
            neither = {"replicates": 4000, "sampler": sampler}
            both = neither | {"lichen": {}, "weather": WEATHER}
            ratio = in_pairs(run(name, both), run(name, neither), 7)
            show(f"{name}, {sampler}", ratio, "at most 1.3")


def commands() -> None:
    brief, six = (
        "brief example --workers 1",
        "cap deep_cap rebated_tax wintering_tax calf_premium compensation",
    )
    print("A whole warm command with its report, over release 0.2.0's")
    with release() as then, tempfile.TemporaryDirectory() as cache:
        first = command("run commons", {"NUMBA_CACHE_DIR": cache})()
        for what, now, before, target in (
            ("run commons", "run commons", "run commons", ""),
            ("brief example, the same six options", f"{brief} --with {six}", brief, "at most 0.8"),
            ("brief example, its whole menu", brief, brief, "at most 1.4"),
        ):
            show(what, in_pairs(command(now), command(before, then), 11), target)
    seconds = least({"run": command("run commons"), "brief": command(brief)}, 3)
    print("  In CPU seconds, the run takes {run:.1f} and the brief {brief:.1f}".format(**seconds))
    print(f"  The first run after installing takes {first:.1f}")


def with_herders(count: int, replicates: int) -> dict[str, Any]:
    return {"herders.all.count": count, "pasture.area_km2": 122 * count, "replicates": replicates}


def scaling() -> None:
    usual = with_herders(20, 800) | {"sampler": "inversion"}
    more = {
        "years, 100 to 1,000": {"years": 1000},
        "herders, 20 to 200": with_herders(200, 800),
        "replicates, 800 to 8,000": {"replicates": 8000},
    }
    small = run("commons", usual)
    works = {what: run("commons", usual | changes) for what, changes in more.items()}
    # Ten small runs in a row meet as much of the machine's noise as one large one.
    seconds = least(works | {"usual": lambda: sum(small() for _ in range(10)) / 10}, 4)
    print("Time for ten times as much of commons, with inversion, from 800 replicates")
    for what in more:
        show(what, seconds[what] / seconds["usual"], "at most 11")


def regions() -> None:
    def region(districts: int) -> dict[str, Any]:
        """Unlike districts, four to a range."""
        changes: dict[str, Any] = {"replicates": 200}
        for n in range(districts):
            own = {"pasture": {"area_km2": 800 + 10 * n}, "herders": {"all": {"count": 5 + n % 4}}}
            changes |= {f"ranges.r{n // 4}": {}, f"districts.d{n}": own | {"range": f"r{n // 4}"}}
        return changes

    def apart(districts: int) -> Timed:
        layers = (region(districts)[f"districts.d{n}"] for n in range(districts))
        works = [run("lichen", {k: own[k] for k in ("pasture", "herders")}) for own in layers]
        return lambda: sum(work() for work in works)

    def tenfold(work: Timed) -> Timed:
        """So that it meets as much of the machine's noise as the large one."""
        return lambda: sum(work() for _ in range(10)) / 10

    works = {"few": tenfold(run("lichen", region(4))), "many": run("lichen", region(40))}
    seconds = least(works | {"few apart": tenfold(apart(4)), "many apart": apart(40)}, 3)
    print("Time of a region's run, with its theory, 200 replicates of 100 years")
    show("4 districts, over those run apart", seconds["few"] / seconds["few apart"], "at most 1.2")
    show("40 districts, likewise", seconds["many"] / seconds["many apart"], "at most 1.2")
    show("40 districts over 4", seconds["many"] / seconds["few"], "at most 12")


def peak_memory(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def networks() -> None:
    print("2,000 herders under an agreement over 200")
    for kind in ("complete", "small_world"):
        changes = {"network.kind": kind, "years": 40}
        works = {n: run("cooperative", with_herders(n, 64) | changes) for n in (200, 2000)}
        seconds = least(works, 3)
        show(f"{kind}: time", seconds[2000] / seconds[200], "about 10")
        show(f"{kind}: memory", peak_memory(works[2000]) / peak_memory(works[200]), "about 10")


def sweeps() -> None:
    def sweep(vary: dict[str, Any], replicates: int) -> Timed:
        return timed(lambda: herders.sweep("commons", vary, {"replicates": replicates}, workers=1))

    points = sweep({"economy.meat_price": "40:70:100", "predators.pressure": "0:2:100"}, 1)
    seconds = least({"points": points, "one": sweep({"economy.meat_price": [53.7]}, 10_000)}, 3)
    print("Sweeps")
    speed = seconds["one"] / seconds["points"]
    show("speed of 10,000 points over 10,000 replicates of one", speed, "at least 0.5")


def workers() -> None:
    """The one part in wall time, since waiting is what it measures. It needs two idle cores."""

    def wall_seconds(processes: int, each: int, replicates: int) -> float:
        words = "sweep commons --vary predators.pressure=0.5,1 --set sampler=inversion"
        words += f" --set replicates={replicates} --workers={each}"
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            running = [
                python(HERDERS, *words.split(), f"--out={n}", folder=folder, env={})
                for n in range(processes)
            ]
            if any([process.wait() for process in running]):  # noqa: C419 (wait for them all)
                sys.exit("a benchmark's sweep failed")
            return time.perf_counter() - began

    apart, shared = partial(wall_seconds, 2, 1, 30_000), partial(wall_seconds, 1, 2, 60_000)
    seconds = least({"apart": apart, "shared": shared}, 2)
    print("Workers")
    speed = seconds["apart"] / seconds["shared"]
    show("speed of two workers over two independent processes", speed, "at least 0.9")


def memory() -> None:
    def gigabytes(words: str) -> float:
        return usage(f"{words} --workers=1").ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)

    print("Peak memory, GB")
    many = "run commons --set replicates=100000 --set sampler=inversion"
    show("commons, 100,000 replicates", gigabytes(many), "under 1")
    short = "sweep finnmark --set years=5 --set replicates=10 --vary predators.pressure=0:2:100000"
    show("a sweep of a million short runs", gigabytes(short), "under 1")


PARTS = {
    part.__name__: part
    for part in (
        engine,
        against_release,
        rules,
        nature,
        commands,
        scaling,
        regions,
        networks,
        sweeps,
        workers,
        memory,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"no part '{unknown.pop()}'; choose from {', '.join(PARTS)}")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
