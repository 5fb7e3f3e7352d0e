"""Measuring CPU time in turns, for this checkout and for release 0.2.0."""

import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from resource import struct_rusage
from typing import Any

RELEASE = "7e90fd1"
ROOT = Path(__file__).parent.parent
HERDERS = "from herders.experiments.cli.main import main; main()"

Timed = Callable[[], float]  # does some work, and returns the CPU seconds that it took


def timed(work: Callable[[], Any]) -> Timed:
    def seconds() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return seconds


def least(works: Mapping[Any, Timed], turns: int) -> dict[Any, float]:
    """The works take turns, and each one's least time counts: a busy machine only ever adds."""
    rounds = [{name: work() for name, work in works.items()} for _ in range(turns)]
    return {name: min(times[name] for times in rounds) for name in works}


def in_pairs(work: Timed, other: Timed, turns: int) -> float:
    """The median ratio of two works that run back to back, where a few percent matter.

    A shared machine changes speed within a minute, so one of them could have the only quiet turn.
    """
    work(), other()  # which compiles
    return statistics.median(work() / other() for _ in range(turns))


def show(what: str, value: float, target: str = "") -> None:
    print(f"  {what:<66}{value:>7.2f}   {target}", flush=True)


def python(code: str, *words: str, folder: str, env: Mapping[str, str]) -> subprocess.Popen[str]:
    """Start Python as a user has it, that is, with its bytecode kept."""
    usual = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    with Path(folder, "log").open("a") as log:
        return subprocess.Popen(
            [sys.executable, "-c", code, *words],
            cwd=folder,
            env=usual | dict(env),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE if code != HERDERS else log,
            stderr=log,
            text=True,
        )


def usage(words: str, env: Mapping[str, str] = {}) -> struct_rusage:
    """What a command and its workers use, in an empty folder so that it resumes nothing."""
    with tempfile.TemporaryDirectory() as folder:
        process = python(HERDERS, *words.split(), folder=folder, env=env)
        _, status, used = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"herders {words} failed:\n{Path(folder, 'log').read_text()}")
    return used


def command(words: str, env: Mapping[str, str] = {}) -> Timed:
    return lambda: sum(usage(words, env)[:2])


@contextmanager
def release(commit: str = RELEASE) -> Iterator[dict[str, str]]:
    """The environment in which `import herders` finds the release, taken from git's history."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        sys.exit(f"this part needs a clone whose history holds commit {commit}")
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        for package in ("abm", "analysis", "experiments", "inputs"):
            shutil.move(Path(folder, package), Path(folder, "src", "herders"))
        yield {"PYTHONPATH": str(Path(folder, "src"))}


_ON_REQUEST = """
import sys, time, herders
for line in sys.stdin:
    start = time.process_time()
    exec(line)
    print(time.process_time() - start, flush=True)
"""


@contextmanager
def interpreter(env: Mapping[str, str]) -> Iterator[Callable[[str], float]]:
    """Another Python, which times each line of code that it is given."""
    with (
        tempfile.TemporaryDirectory() as folder,
        python(_ON_REQUEST, folder=folder, env=env) as process,
    ):

        def seconds(line: str) -> float:
            print(line, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds
