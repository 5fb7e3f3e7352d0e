"""The one way of sharing out work: this process, local processes, or a Dask cluster."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain, islice
from typing import Any, Self, TypeVar

from herders.experiments.batches import installed
from herders.experiments.batches.cluster import RESUME, Cluster
from herders.inputs.errors import HerdersError, InputError

MAX_WORKERS = 256
POLL_SECONDS = 2.0  # between looks at the workers, while no job finishes

J = TypeVar("J")
R = TypeVar("R")


class Pool:
    """A context in which `map` shares out jobs. Nothing starts until there is a job to share.

    By default, long work gets a process for each core and short work stays here.
    """

    def __init__(self, workers: int | None = None, cluster: str | None = None) -> None:
        if workers is not None and not 1 <= workers <= MAX_WORKERS:
            raise InputError(f"--workers {workers}: must be from 1 to {MAX_WORKERS}")
        if workers is not None and cluster is not None:
            raise InputError(
                "--workers and --cluster: give only one; a cluster has its own workers"
            )
        self.workers, self.cluster = workers, cluster
        self._workers: Cluster | _Processes | None = None
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def processes(self, *, long: bool = True) -> int:
        """How many local processes such work gets."""
        if self.workers or not long:
            return self.workers or 1
        import loky

        return int(loky.cpu_count())

    def stays_here(self, *, long: bool = True) -> bool:
        return not self.cluster and self.processes(long=long) == 1

    def map(self, work: Callable[[J], R], jobs: Iterable[J], *, long: bool = True) -> Iterator[R]:
        """The results, in the order in which they finish. Only a few jobs are held at a time."""
        if self.stays_here(long=long):
            yield from map(work, jobs)
            return
        waiting = iter(jobs)
        if not (first := list(islice(waiting, 1))):
            return
        if self._workers is None:
            started = Cluster(self.cluster) if self.cluster else _Processes(self.processes())
            self._workers = self._cleanup.enter_context(closing(started))
        workers, waiting = self._workers, chain(first, waiting)
        running: set[Future[Any]] = set()
        while True:
            room = max(2 * max(workers.threads(), 1) - len(running), 0)
            running.update(workers.submit(work, job) for job in islice(waiting, room))
            if not running:
                return
            finished, running = wait(running, POLL_SECONDS, FIRST_COMPLETED)
            yield from map(workers.result, finished)


class _Processes:
    """Workers on this machine, which end when this process does, however it ends."""

    def __init__(self, count: int) -> None:
        from multiprocessing import Pipe

        import loky

        from herders.experiments.batches.processes import Context

        self._count, self._started = count, False
        self._their_end, self._our_end = Pipe(duplex=False)
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        self._executor = loky.ProcessPoolExecutor(
            count,
            context=Context(),
            initializer=_follow_parent,
            initargs=(self._their_end,),
            env=threads,
        )
        # Loky replaces a worker that has grown, which loses nothing.
        warnings.filterwarnings("ignore", "A worker was restarted", module="loky")
        # Without psutil or pgrep it cannot look for a worker's children, and ours have none.
        warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")

    def close(self) -> None:
        with self._their_end, self._our_end:
            self._executor.shutdown(kill_workers=True)

    def threads(self) -> int:
        return self._count

    def submit(self, work: Callable[[Any], Any], job: Any) -> Future[Any]:
        with ExitStack() as stack:
            if not self._started:
                # The first job starts the workers. They inherit this, and so leave Ctrl-C to us.
                stack.enter_context(_interrupts_ignored())
                self._started = True
            stack.enter_context(_explaining_loss())
            future: Future[Any] = self._executor.submit(_if_same, installed.code(), work, job)
            return future

    def result(self, future: Future[Any]) -> Any:
        with _explaining_loss():
            return future.result()


def _if_same(code: str, work: Callable[[J], R], job: J) -> R:
    """A worker loads the code anew, and a notebook may be older than an edit to it."""
    if installed.code() != code:
        raise HerdersError(
            "the code of herders has changed since this program loaded it; start the program again"
        )
    return work(job)


@contextmanager
def _explaining_loss() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor as error:
        raise HerdersError(f"lost a worker process ({type(error).__name__}). {RESUME}") from error


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _follow_parent(pipe: Any) -> None:
    """End this worker when the parent's end of `pipe` closes, as it does if the parent is killed.

    The parent's id would not tell: on Windows, `os.getppid` keeps giving that of a dead parent.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            pipe.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
