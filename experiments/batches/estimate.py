"""What a batch will cost, judged from a trial of part of one block."""

import math
import random
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from statistics import median_high
from typing import Any

from herders.abm.scenario.scenario import Scenario
from herders.experiments.batches.plan import Batch, Family, WorldBlock
from herders.experiments.batches.pool import Pool
from herders.inputs.errors import HerdersError

LONG_BATCH = 15_000_000  # herder-years that repay starting other processes

# Seconds of a processor, roughly. They decide only whether a trial is worth making.
_FOR_A_YEAR, _FOR_A_HERDER, _FOR_A_HERD = 1e-3, 1.5e-5, 4e-7
_YEARS_AFTER = 100  # for `total_value`, at the usual discount rate

_TRIAL_HERDER_YEARS = 800_000
_MOST_FAMILIES = 200  # from which the size of the others is judged
_SPANS = ((172_800, 86_400, "days"), (7200, 3600, "hours"), (120, 60, "minutes"), (0, 1, "s"))
_DISK = ((1e12, "T"), (1e9, "G"), (1e6, "M"))


@dataclass(frozen=True)
class Estimate:
    runs: int
    points: int
    seconds: float
    disk_bytes: int
    workers: int

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def times(self, factor: float) -> "Estimate":
        """The cost of a part of the batch, or of several like it."""
        runs, disk = round(self.runs * factor), round(self.disk_bytes * factor)
        return replace(self, runs=runs, seconds=self.seconds * factor, disk_bytes=disk)

    @property
    def cost(self) -> str:
        size, unit = next((n, unit) for least, n, unit in _SPANS if self.seconds >= least)
        step, prefix = next((n, p) for n, p in _DISK if self.disk_bytes >= n or p == "M")
        return (
            f"about {self.seconds / size:,.0f} {unit} with {self.workers} local "
            f"worker{'s' * (self.workers > 1)}, and {max(self.disk_bytes / step, 0.1):,.1f} "
            f"{prefix}B of disk"
        )

    def __str__(self) -> str:
        return f"{self.runs:,} runs at {self.points:,} points: {self.cost}."


def estimate(batch: Batch, pool: Pool) -> Estimate:
    """Nothing is written. A block costs something for each year, and more for each world."""
    from herders.experiments.batches.simulate import simulate

    blocks, work, typical = _extent(batch)
    block = next(replace(batch, families=lambda: [typical]).blocks())
    trial, shortened = _trial(block, typical.shape())
    one = _with_worlds(trial, 1)
    simulate(replace(one, changes={**one.changes, "years": 1}, carry_on=False))  # loads the kernels
    costs = []
    for tried in (one, trial):
        start = time.process_time()
        result = simulate(tried)
        costs.append((time.process_time() - start, sum(map(len, result.tables.values()))))
    if not result.tables:
        raise HerdersError(f"the trial runs failed: {result.failures[0]['error']}")
    (one_time, one_size), (trial_time, trial_size) = costs

    trials = (work / block.herder_years * block.runs - blocks) / max(trial.runs - 1, 1)
    seconds = (blocks * one_time + max(trial_time - one_time, 0) * max(trials, 0)) * shortened
    size = blocks * one_size + max(trial_size - one_size, 0) * batch.runs / trial.runs
    size *= shortened if batch.tables else 1
    workers = min(pool.processes(long=work > LONG_BATCH), round(blocks))
    seconds /= min(workers, Pool().processes())  # more workers than cores gain nothing
    start_up = 3.0  # seconds for imports and the report, assumed
    return Estimate(batch.runs, batch.points, start_up + seconds, round(size), workers)


def rough_seconds(blocks: Sequence[WorldBlock]) -> float:
    """The order of size of what some blocks cost, by arithmetic alone."""
    seconds = 0.0
    for block in blocks:
        years = block.changes.get("years", block.scenario["years"])
        herds = block.herder_years / years
        pastures = len(block.scenario.get("districts", [""]))
        a_year = _FOR_A_YEAR * pastures + _FOR_A_HERDER * herds / block.runs + _FOR_A_HERD * herds
        seconds += a_year * (max(years, _YEARS_AFTER) if block.carry_on else years)
    return seconds


def _extent(batch: Batch) -> tuple[float, float, Family]:
    """The numbers of blocks and of herder-years, and a family of middling size."""
    families, each = list(batch.families()), len(batch.replicates)
    judged = random.Random(0).sample(families, min(len(families), _MOST_FAMILIES))
    blocks, work, sizes = 0, 0, []
    for family in judged:
        shape, points = family.shape(), len(family.points)
        worlds = batch.worlds_per_block(shape)
        blocks += math.ceil(points / max(worlds // each, 1)) * math.ceil(each / worlds)
        sizes.append(shape.herder_count * shape.years)
        work += points * each * sizes[-1]
    share = sum(len(family.points) for family in judged) / batch.points
    typical = judged[sizes.index(median_high(sizes))]
    return blocks * len(families) / len(judged), work / share, typical


def _trial(block: WorldBlock, shape: Scenario) -> tuple[WorldBlock, float]:
    """As much of a block as runs in a moment, and how many times as long its worlds really are."""
    fitting = _TRIAL_HERDER_YEARS // (shape.herder_count * shape.years)
    trial = _with_worlds(block, min(max(fitting, 16), 400))
    years = min(max(_TRIAL_HERDER_YEARS // (shape.herder_count * max(trial.runs, 50)), 2), 200)
    if years >= shape.years:
        return trial, 1.0
    shorter = replace(trial, changes={**trial.changes, "years": years}, carry_on=False)
    return shorter, shape.years / years


def _with_worlds(block: WorldBlock, most: int) -> WorldBlock:
    points = block.points[: max(most // len(block.replicates), 1)]
    return replace(block, points=points, replicates=block.replicates[:most])
