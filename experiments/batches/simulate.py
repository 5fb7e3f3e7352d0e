"""Running one block, wherever that happens. On a cluster, its tables come back as bytes."""

from dataclasses import dataclass, field
from typing import Any

from herders.abm.scenario.region import from_table
from herders.abm.scenario.scenario import Scenario
from herders.experiments import plugins
from herders.experiments.batches.plan import WorldBlock
from herders.experiments.batches.tables import Finished, TableWriter
from herders.experiments.building import model_of, worlds_of
from herders.inputs.errors import InputError, in_one_line


@dataclass
class BlockResult:
    """A block's tables as Parquet bytes or files, and the runs in it that failed."""

    name: str
    runs: int
    tables: dict[str, Any] = field(default_factory=dict)
    failures: list[dict[str, Any]] = field(default_factory=list)
    split_by: str = ""  # the first error that made the block run in pieces


def simulate(block: WorldBlock) -> BlockResult:
    if block.plugins:
        plugins.unpack(block.plugins)
    result = BlockResult(block.name, block.runs)
    base = from_table(block.scenario).for_variants()
    points: dict[int, Scenario] = {}
    for index in range(len(block.points)):
        try:
            points[index] = base.changed(block.changes_at(index))
        except InputError as error:
            _note_failure(result, block, index, block.replicates, str(error))

    with TableWriter(block) as writer:
        if points:
            _run_or_split(block, points, block.replicates, writer, result)
    result.tables = writer.tables
    return result


def _run_or_split(
    block: WorldBlock,
    points: dict[int, Scenario],
    replicates: range,
    writer: TableWriter,
    result: BlockResult,
) -> None:
    """Run the worlds together. If that fails, halve them until each failure stands alone."""
    try:
        finished = _run(block, list(points.values()), replicates)
    except MemoryError:
        raise
    except Exception as error:  # users' strategies and policies may raise anything
        problem = in_one_line(error)
    else:
        writer.add(list(points), finished)
        return
    result.split_by = result.split_by or problem
    if len(points) > 1:
        items = list(points.items())
        for half in (items[: len(items) // 2], items[len(items) // 2 :]):
            _run_or_split(block, dict(half), replicates, writer, result)
    elif len(replicates) > 1:
        for some in (replicates[: len(replicates) // 2], replicates[len(replicates) // 2 :]):
            _run_or_split(block, points, some, writer, result)
    else:
        _note_failure(result, block, next(iter(points)), replicates, problem)


def _run(block: WorldBlock, points: list[Scenario], replicates: range) -> Finished:
    base = from_table(block.base) if block.base else None
    model = model_of(worlds_of(points, replicates, base), per_herder="herders" in block.tables)
    try:
        model.run_model()
        afterwards = model.terminal_values() if block.carry_on else None
        return Finished(model.history, afterwards, getattr(model, "afterwards", {}))
    finally:
        for own in (model, *getattr(model, "districts", {}).values()):
            own.__dict__.clear()  # it and its agents form cycles, which would outlive many blocks


def _note_failure(result: BlockResult, block: WorldBlock, at: int, runs: range, error: str) -> None:
    point = int(block.points[at])
    if result.failures and result.failures[-1]["point"] == point:
        result.failures[-1]["replicates"] += runs
        return
    changes = block.changes_at(at)
    failure = {"point": point, "labels": block.labels, "changes": changes, "error": error}
    result.failures.append(failure | {"replicates": list(runs)})
