"""A Dask cluster as an executor whose losses are told in words."""

import logging
import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any

from herders.experiments.batches import installed
from herders.inputs.errors import HerdersError, InputError, require

CONNECT_SECONDS = 10
PATIENCE_SECONDS = 300  # for another worker, once all are lost
RESUME = "Finished work is kept: run the same command again to resume"

log = logging.getLogger("herders")


class Cluster:
    def __init__(self, address: str) -> None:
        distributed = require("distributed", "cluster")
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self.address = address
        self._had_workers = False
        self._empty_since: float | None = None
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError):
            raise InputError(
                f"--cluster {address}: no Dask scheduler answers there; start one with "
                "'dask scheduler', and give its address as tcp://HOST:PORT"
            ) from None
        self._executor = self._client.get_executor(pure=False)

    def close(self) -> None:
        with suppress(Exception):  # a client that has lost its scheduler may fail at this too
            self._client.close(timeout=CONNECT_SECONDS)

    def threads(self) -> int:
        """How many jobs can run at once. With no worker it says so, and in the end gives up."""
        with self._explaining(Exception):
            if self._client.status != "running":
                raise ConnectionError
            threads: int = sum(self._client.nthreads().values())
        if threads:
            self._had_workers, self._empty_since = True, None
        elif self._empty_since is None:
            self._empty_since = time.monotonic()
            limit = f" All are lost, so the batch stops in {PATIENCE_SECONDS} s if none does."
            log.warning(
                "Waiting for a worker to join %s.%s", self.address, limit * self._had_workers
            )
        elif self._had_workers and time.monotonic() > self._empty_since + PATIENCE_SECONDS:
            raise HerdersError(f"the cluster at {self.address} has no workers left. {RESUME}")
        return threads

    def submit(self, work: Callable[[Any], Any], job: Any) -> Future[Any]:
        """Each job checks its worker's code, as workers may join at any time."""
        import cloudpickle

        # Being local, this travels by value, and so runs where herders is absent or different.
        def checked(ours: str, packed: bytes) -> tuple[str | None, Any]:
            from distributed import get_worker

            try:
                from herders.experiments.batches.installed import edition

                theirs = edition()
            except Exception:  # herders is absent there, or older, or broken
                theirs = "an older one, or none that loads"
            if theirs != ours:
                return f"{get_worker().address} needs {ours}, and has {theirs}", None
            work, job = pickle.loads(packed)
            return None, work(job)

        packed = cloudpickle.dumps((work, job))
        with self._explaining(Exception):
            future: Future[Any] = self._executor.submit(checked, installed.edition(), packed)
        return future

    def result(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        with self._explaining(CancelledError, KilledWorker, OSError):
            stranger, result = future.result()
        if stranger:
            raise HerdersError(
                f"the worker at {stranger}; install the same code there, and restart it. {RESUME}"
            )
        return result

    @contextmanager
    def _explaining(self, *errors: type[Exception]) -> Iterator[None]:
        try:
            yield
        except errors as error:
            lost = f"lost the cluster at {self.address} ({type(error).__name__})"
            raise HerdersError(f"{lost}. {RESUME}") from error
