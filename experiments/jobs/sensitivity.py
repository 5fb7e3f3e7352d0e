"""`sensitivity`: how much of a metric's variance each key explains, as Sobol indices."""

import warnings
from collections.abc import Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from herders.abm.scenario.loading import Changes, ScenarioLike
from herders.analysis.metrics import METRICS, check_metric
from herders.analysis.plots.sweeps import sobol_indices
from herders.experiments.batches.axes import MAX_POINTS, read_axes
from herders.experiments.batches.cautions import load_for_study, own_yardsticks
from herders.experiments.batches.designs import Sample
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.results import Simulated, point_means, premise
from herders.experiments.batches.runner import running
from herders.experiments.jobs import states
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.page import Block, Chart, Page, Table, Text
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination
from herders.inputs.errors import InputError


def _unit_problem(keys: list[str]) -> dict[str, Any]:
    return {"num_vars": len(keys), "names": keys, "bounds": [[0.0, 1.0]] * len(keys)}


class Sensitivity(Simulated):
    """`first` is the share of the variance that a key explains alone, `total` with interactions."""

    @property
    def metric(self) -> str:
        return str(self.folder.read_json("view.json")["metric"])

    @cached_property
    def indices(self) -> dict[str, dict[str, float]]:
        """Key → `first` and `total`, each with its `_low` and `_high` 95% bootstrap bounds.

        Empty if a run failed or a point has no value, as the design then has holes. All zero if
        the metric never varies.
        """
        from SALib.analyze import sobol

        keys = self.folder.asked["order"]
        values = point_means(self.folder, [self.metric])[self.metric].to_numpy()
        if self.failed or np.isnan(values).any():
            return {}
        found = dict.fromkeys(("S1", "S1_conf", "ST", "ST_conf"), np.zeros(len(keys)))
        if np.ptp(values) > 1e-9 * np.abs(values).max():
            with warnings.catch_warnings(action="ignore"):  # a resample with no variance
                found = sobol.analyze(_unit_problem(keys), values, calc_second_order=False, seed=1)
        indices: dict[str, dict[str, float]] = {key: {} for key in keys}
        for name, code in (("first", "S1"), ("total", "ST")):
            for key, mid, half in zip(keys, found[code], found[f"{code}_conf"], strict=True):
                ends = {name: mid, f"{name}_low": mid - half, f"{name}_high": mid + half}
                indices[key] |= {end: float(value) for end, value in ends.items()}
        return indices

    @cached_property
    def warnings(self) -> list[str]:
        """The keys that left the herds as they were."""
        keys = self.folder.asked["order"]
        return [*self.idle_keys(keys), *self.predators_lost(), *own_yardsticks(keys)]

    def to_json(self) -> dict[str, Any]:
        found = {"metric": self.metric, "indices": self.indices, "warnings": self.warnings}
        return found | {"resumed": self.resumed, "failures": self.failures}

    def page(self) -> Page:
        metric, indices = self.metric, self.indices
        label = METRICS[metric].label.lower()
        title = f"Sensitivity of {label} in {self.name}"
        if not indices:
            cause = "runs failed" if self.failed else f"points have no {label}"
            finding = f"Some {cause}, and the indices need them all. Narrow the ranges."
            return Page(title, finding, self.failure_blocks())
        ranked = sorted(indices, key=lambda key: -indices[key]["total"])
        top = indices[ranked[0]]
        finding = (
            f"{ranked[0]} matters most: with its interactions, it explains about "
            f"{min(top['total'], 1):.0%} of the variance in {label}."
        )

        def cell(key: str, kind: str) -> str:
            index, low, high = (indices[key][kind + end] for end in ("", "_low", "_high"))
            return f"{index:z.2f} ({low:z.2f} to {high:z.2f})"

        ranges = self.folder.asked["vary"]
        rows = [[key, str(ranges[key]), cell(key, "first"), cell(key, "total")] for key in ranked]
        note = (
            "With 95% intervals. The indices hold for these ranges only. Estimates can stray "
            "outside 0 to 1; more --samples narrows them."
        )
        draw = partial(sobol_indices, indices, metric)
        table = Table("Sobol indices", ["Key", "Range", "First-order", "Total"], rows, note)
        chart = Chart("indices", "What matters most", "Lines are 95% intervals.", draw)
        nothing = f"None of the keys changes {label} over these ranges."
        blocks: list[Block] = [
            *(Text(text, warning=True) for text in self.warnings),
            table,
            chart,
            premise(self.units),
        ]
        return Page(title, finding if top["total"] else nothing, blocks)


def sensitivity(
    scenario: ScenarioLike,
    vary: Mapping[str, Any],
    metric: str = "profit",
    changes: Changes = None,
    *,
    samples: int = 256,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> Sensitivity:
    """Sobol indices of a metric's mean over the replicates, with each key uniform on its range.

    Saltelli's design runs `samples` × (keys + 2) points, which all meet the same chance.
    """
    base = load_for_study(scenario, changes, vary)
    check_metric(metric)
    axes = read_axes(base, vary)
    if samples < 8 or samples & (samples - 1) or samples * (len(axes) + 2) > MAX_POINTS:
        raise InputError(
            f"--samples {samples}: must be a power of two, such as 256, from 8 up to the limit of "
            f"{MAX_POINTS:,} points in all"
        )
    from SALib.sample import sobol

    problem = _unit_problem([axis.key for axis in axes])
    unit = sobol.sample(problem, samples, calc_second_order=False, seed=base.seed + 1)
    design = Sample.of_unit(base, axes, unit)
    design.require_metrics([metric])
    batch = design.batch(metrics=[metric])
    asked = design.asked(batch) | {"samples": samples}
    pool, name = Pool(workers, cluster), states.name_of(scenario)
    with running("sensitivity", base, asked, name, out, pool, progress) as runner:
        runner.run(batch)
        runner.require_columns([metric])
        runner.folder.write_json("view.json", {"metric": metric})
        runner.finish()
        return publish(Sensitivity(runner.folder, runner.resumed), csv=csv)
