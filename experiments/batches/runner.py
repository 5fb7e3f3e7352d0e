"""Running batches into a results folder, past whatever is already there."""

import logging
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from herders.abm.repeatable import require_repeatable
from herders.abm.scenario.scenario import Scenario
from herders.experiments import plugins
from herders.experiments.batches import resuming
from herders.experiments.batches.cautions import of_run
from herders.experiments.batches.estimate import LONG_BATCH, estimate, rough_seconds
from herders.experiments.batches.failures import describe_failure
from herders.experiments.batches.plan import Batch, WorldBlock
from herders.experiments.batches.pool import Pool
from herders.experiments.progress import Progress
from herders.experiments.store import parts
from herders.experiments.store.folder import Destination, ResultsFolder, claim
from herders.inputs.errors import HerdersError, InputError
from herders.inputs.settings.toml import to_toml

WORTH_A_TRIAL, WORTH_TELLING = 20, 30  # seconds: by the rough count, and by the trial

log = logging.getLogger("herders")


@dataclass
class Runner:
    """Runs batches into one locked folder. `resumed` counts the runs that it found done."""

    folder: ResultsFolder
    pool: Pool
    progress: Progress
    made_otherwise: str | None = None  # how, if the folder was finished by another release, say
    resumed: int = 0
    _warned: bool = False
    _foretold: bool = False  # the time of all the batches that are to come

    def run(self, batch: Batch, task: str = "Simulating", *, repeats: int = 1) -> None:
        """Run what is missing of `batch`. `repeats` tells how many like it are to come."""
        if self.made_otherwise:
            resuming.require_repeatable(self.folder, batch, self.made_otherwise)
            self.resumed += batch.runs - parts.count_failed(self.folder, batch.prefix)
            return
        with self.folder.scratch() as scratch:
            self._run_missing(batch, task, repeats, None if self.pool.cluster else scratch)
        if not self.folder.has("runs.parquet"):
            first = next(parts.read_failures(self.folder))
            raise HerdersError(f"no run succeeded. {describe_failure(self.folder, first)}")
        if (held := parts.count_runs(self.folder, batch.prefix)) != batch.runs:
            (self.folder.path / parts.PROGRESS).unlink(missing_ok=True)
            raise HerdersError(
                f"{self.folder.path}: holds {held:,} runs where there should be {batch.runs:,}, "
                "so some of its parts belong to another batch; use another --out"
            )

    def _run_missing(self, batch: Batch, task: str, repeats: int, scratch: Path | None) -> None:
        done = 0

        def missing() -> Iterator[WorldBlock]:
            nonlocal done
            for block in batch.blocks():
                if parts.is_saved(self.folder, block.name, block.tables):
                    done, self.resumed = done + block.runs, self.resumed + block.runs
                    self.progress(task, done, batch.runs)
                else:
                    yield block

        self.progress(task, 0, batch.runs)
        blocks = missing()
        head = list(islice(blocks, 32))
        if not head:
            return
        from herders.experiments.batches.simulate import simulate

        self._foretell(batch, head, batch.runs - done, repeats)
        work = sum(block.herder_years for block in head) * repeats
        long = len(head) == 32 or (len(head) > 1 and work > LONG_BATCH)
        names = self.folder.asked["plugins"]
        packed = plugins.pack(names) if names and not self.pool.stays_here(long=long) else b""
        jobs = (replace(block, plugins=packed, scratch=scratch) for block in chain(head, blocks))
        for result in self.pool.map(simulate, jobs, long=long):
            parts.save_part(self.folder, result.name, result.tables, result.failures)
            done += result.runs
            self.progress(task, done, batch.runs)
            if result.split_by and not result.failures and not self._warned:
                self._warned = True
                log.warning("Running slowly, as worlds cannot run together: %s", result.split_by)
            if batch.points == 1 and not result.tables and not self.folder.has("runs.parquet"):
                break

    def _foretell(self, batch: Batch, head: list[WorldBlock], left: int, repeats: int) -> None:
        """Say how long the runs that are `left` will take, if that is long."""
        rough = rough_seconds(head) * left / sum(block.runs for block in head) * repeats
        if self._foretold or rough < WORTH_A_TRIAL:
            return
        self._foretold = repeats > 1
        try:
            expected = estimate(batch, self.pool).times(left / batch.runs * repeats)
        except HerdersError:  # the batch itself will list its failures
            return
        if expected.seconds < WORTH_TELLING:
            return
        words = [f"Simulating {expected.runs:,} runs takes {expected.cost}."]
        if repeats > 1:
            words.append("A search may end sooner.")
        if self.pool.cluster:
            words.append("On the cluster, the time depends on its workers.")
        if expected.disk_bytes > shutil.disk_usage(self.folder.path).free:
            words.append("That is more disk than is free.")
        if not self.folder.temporary:
            words.append("You can stop it with Ctrl-C, and resume with the same command.")
        log.warning(" ".join(words))

    def require_columns(self, names: Iterable[str]) -> None:
        if missing := {*names}.difference(parts.read_columns(self.folder, "runs")):
            raise InputError(
                f"{self.folder.path}: was saved before {min(missing)} existed; use another --out"
            )

    def finish(self) -> None:
        parts.mark_finished(self.folder)
        if self.resumed:
            how = f", made {self.made_otherwise}" if self.made_otherwise else ""
            log.warning(
                "%s already held %s of the runs%s.", self.folder.path, f"{self.resumed:,}", how
            )


@contextmanager
def running(
    kind: str,
    scenario: Scenario,
    asked: Mapping[str, Any],
    name: str,
    out: Destination,
    pool: Pool,
    progress: Progress,
    variants: Iterable[Scenario] = (),
) -> Iterator[Runner]:
    """Claim a folder for a study of `scenario`, and save there what defines the study.

    The scenario's `name` is only for titles, so the same values under another name resume.
    """
    request = {"scenario": scenario.table(), **asked}
    for caution in of_run(scenario):
        log.warning(caution)
    request["plugins"] = plugins.fingerprints(request)
    for own in (scenario, *variants):
        require_repeatable(own)
    method = resuming.method(scenario)
    objection = partial(resuming.obstacle, ours=method)
    with pool, claim(out, kind, request, {"method": method}, objection) as folder:
        made_otherwise = resuming.difference(folder, method)
        if not (made_otherwise and folder.has("scenario.toml")):
            folder.write_text("scenario.toml", to_toml(scenario, "Every value used."))
        files = plugins.plugin_files(request["plugins"])
        folder.write_json("source.json", {"name": name, "plugin_files": files})
        yield Runner(folder, pool, progress, made_otherwise)
