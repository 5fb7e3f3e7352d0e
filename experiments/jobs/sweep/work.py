"""`sweep`: a scenario at every combination of some values, or at a sample of them."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.scenario.loading import Changes, ScenarioLike
from herders.abm.scenario.scenario import Scenario
from herders.analysis.metrics import check_metric
from herders.analysis.theory.equilibria import solve
from herders.experiments.batches.axes import Axis, changes_at, leaves, read_axes, variants_axis
from herders.experiments.batches.cautions import load_for_study
from herders.experiments.batches.designs import Design, Sample, design
from herders.experiments.batches.estimate import Estimate, estimate
from herders.experiments.batches.plan import Batch
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.runner import running
from herders.experiments.jobs.states import as_metrics
from herders.experiments.jobs.sweep.experiment_file import Experiment, read_experiment
from herders.experiments.jobs.sweep.findings import Sweep
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import join_key, split_key
from herders.inputs.settings.schema import describe

log = logging.getLogger("herders")
_MOST_LEVELS = 120  # along one axis of a figure; more values than this are pooled in bins
_MOST_SOLVED = 240  # points at which theory is worked out


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Any] | None = None,
    changes: Changes = None,
    *,
    sample: str | None = None,
    points: int | None = None,
    metrics: Sequence[str] | None = None,
    per_year: bool = False,
    per_herder: bool = False,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Run a sweep and return its `runs` table, with any failed points in `attrs["failures"]`.

    `scenario` may also be an experiment file or a ready experiment's name. `vary` maps each dotted
    key to a list of values, to a (low, high) pair for a sample, or to text as ``--vary`` takes it.
    """
    kept: dict[str, Any] = {"metrics": metrics, "per_year": per_year, "per_herder": per_herder}
    plan = plan_sweep(scenario, vary, changes, sample=sample, points=points, **kept)
    findings = plan.run(out=out, csv=csv, workers=workers, cluster=cluster, progress=progress)
    if failure := findings.failure():
        log.warning(failure)
    for warning in findings.warnings:
        log.warning(warning)
    findings.runs.attrs["failures"] = findings.failures
    return findings.runs


def plan_sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Any] | None = None,
    changes: Changes = None,
    *,
    sample: str | None = None,
    points: int | None = None,
    metrics: Sequence[str] | None = None,
    per_year: bool = False,
    per_herder: bool = False,
) -> "SweepPlan":
    """Check a sweep without running it. The arguments override an experiment file's values."""
    experiment, base, name = read_experiment(scenario)
    base = load_for_study(base, changes, [*experiment.vary, *(vary or ())])
    axes = _axes(base, experiment, vary or {}, name)
    for key, value in leaves(changes or {}).items():
        if overriding := [axis.key for axis in axes if axis.overrides(key, value)]:
            log.warning("--set %s does nothing, as varying %s overrides it.", key, overriding[0])
    sample, points = sample or experiment.sample, experiment.points if points is None else points
    chosen = design(base, axes, sample, points)
    wanted = {"years": per_year or experiment.per_year, "herders": per_herder}
    shown = [*dict.fromkeys(map(check_metric, metrics or experiment.metrics))]
    batch = chosen.batch([table for table in wanted if wanted[table]], shown)
    next(batch.blocks())  # refuses a table past its limit before any folder is made
    chosen.require_metrics(shown)
    return SweepPlan(name, experiment, base, chosen, sample, batch, shown)


def _axes(
    base: Scenario, experiment: Experiment, vary: Mapping[str, Any], source: str
) -> list[Axis]:
    """The varied keys, and then any variants, none of whose words they may undo."""
    given = {join_key(split_key(key)) for key in vary}
    varied = {key: spec for key, spec in experiment.vary.items() if key not in given} | dict(vary)
    if not experiment.variants:
        return read_axes(base, varied)
    variants = variants_axis(base, experiment.variants)
    axes = read_axes(base.changed(variants.changes(variants.values[0])), varied) if varied else []
    for name, axis in product(variants.values, axes):
        for key, value in variants.changes(name).items():
            if axis.overrides(key, value):
                raise InputError(
                    f"{source}: variant '{name}' sets {key}, which varying {axis.key} would "
                    "override; take it out of the variant, or do not vary it"
                )
    return [*axes, variants]


@dataclass(frozen=True)
class SweepPlan:
    """A checked sweep, ready to be costed or run."""

    name: str
    experiment: Experiment = field(repr=False)
    scenario: Scenario = field(repr=False)
    design: Design = field(repr=False)
    sample: str
    batch: Batch = field(repr=False)
    metrics: Sequence[str]

    def estimate(self, workers: int | None = None) -> Estimate:
        """The number of runs, and the likely time and disk."""
        return estimate(self.batch, Pool(workers))

    def run(
        self,
        *,
        out: Destination = None,
        csv: bool = False,
        workers: int | None = None,
        cluster: str | None = None,
        progress: Progress = silent,
    ) -> Sweep:
        asked = self.design.asked(self.batch) | {
            "sample": self.sample,
            "points": self.design.size,
            "tables": self.batch.tables,
        }
        pool = Pool(workers, cluster)
        with running("sweep", self.scenario, asked, self.name, out, pool, progress) as runner:
            runner.run(self.batch)
            runner.require_columns(self.metrics)
            view = {"title": self.experiment.title, "question": self.experiment.question}
            view |= _view(self.design, self.metrics)
            runner.folder.write_json("view.json", view)
            runner.finish()
            return publish(Sweep(runner.folder, runner.resumed), csv=csv)


def _view(design: Design, metrics: Sequence[str]) -> dict[str, Any]:
    """What redrawing the report needs besides the runs: each axis's levels, and theory."""
    bins = _MOST_LEVELS
    if isinstance(design, Sample):
        bins = int(np.clip((design.size / 4) ** (1 / min(len(design.axes), 2)), 2, 40))
    first = design.scenario
    for axis in design.axes:
        first = _changed(first, axis.changes(_levels(axis, 2)[-1])) or first
    units = {setting.key: setting.unit for setting in describe(first)}
    axes = [
        {
            "key": axis.key,
            "unit": units.get(axis.key, ""),
            "numeric": axis.numeric,
            "levels": [axis.label(value) for value in _levels(axis, bins)],
        }
        for axis in design.axes
    ]
    return {"metrics": list(metrics), "axes": axes, "theory": _theory(design, bins)}


def _changed(scenario: Scenario, changes: dict[str, Any]) -> Scenario | None:
    try:
        return scenario.changed(changes)
    except InputError:
        return None


def _levels(axis: Axis, most: int) -> list[Any]:
    """The axis's own values if they are few, or else the middles of `most` equal bins."""
    if not axis.numeric:
        return list(axis.values)
    if 0 < len(axis.values) <= most:
        return sorted(axis.values)
    middles = axis.low + (np.arange(most) + 0.5) / most * (axis.high - axis.low)
    return np.unique(middles.round().astype(int) if axis.whole else middles).tolist()


def _theory(design: Design, bins: int) -> list[dict[str, Any]]:
    """The predicted state on a coarse grid. With more than two keys, no figure could show it."""
    if len(design.axes) > 2:
        return []
    levels = [_levels(axis, bins) for axis in design.axes]
    while np.prod([len(values) for values in levels]) > _MOST_SOLVED:
        longest = max(range(len(levels)), key=lambda i: len(levels[i]) * design.axes[i].numeric)
        if not design.axes[longest].numeric or len(levels[longest]) <= 3:
            return []
        levels[longest] = [*levels[longest][:-1:2], levels[longest][-1]]
    rows = []
    for values in product(*levels):
        chosen = list(zip(design.axes, values, strict=True))
        point = _changed(design.scenario, changes_at(design.axes, values))
        state = solve(point).predicted if point else None
        labels = {axis.key: axis.label(value) for axis, value in chosen}
        rows.append(labels | (as_metrics(state) if state else {}))
    return rows
