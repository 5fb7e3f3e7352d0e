"""`tune`: search numeric settings for the best value of a metric, by simulation alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import Array
from herders.abm.scenario.loading import Changes, ScenarioLike
from herders.abm.scenario.scenario import Scenario
from herders.analysis.metrics import METRICS, check_metric
from herders.experiments.batches.axes import Axis, read_axes
from herders.experiments.batches.cautions import load_for_study
from herders.experiments.batches.designs import Sample
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.results import point_means
from herders.experiments.batches.runner import Runner, running
from herders.experiments.jobs import states
from herders.experiments.jobs.tune.findings import Tuning
from herders.experiments.jobs.tune.searched import FRESH, Bound, parse_match
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination
from herders.inputs.errors import HerdersError, InputError
from herders.inputs.settings.keys import dotted
from herders.inputs.settings.toml import to_toml

POPULATION = 10  # candidates in a generation, for each key
MAX_GENERATIONS = 1000
MATCH_ROUNDS, MATCH_POINTS = 3, 9


def tune(
    scenario: ScenarioLike,
    vary: Mapping[str, Any],
    changes: Changes = None,
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    subject_to: str | None = None,
    match: str | None = None,
    generations: int = 15,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> Tuning:
    """Search `vary` (key → (low, high)) with SciPy's differential evolution.

    Every candidate meets the same replicates, and the winner is then scored on fresh ones.
    `subject_to` bounds the mean of another metric, as in ``"public_cost<=0"``. With `match`,
    such as ``"public_cost=5000"``, it finds the value of one key at which that mean is reached.
    """
    base = load_for_study(scenario, changes, vary)
    if [maximize, minimize, match].count(None) != 2:
        raise InputError("give either --maximize METRIC, --minimize METRIC or --match METRIC=VALUE")
    if match is not None and (len(vary) != 1 or subject_to):
        raise InputError(
            "--match: finds the value of one key; give one --vary, and no --subject-to"
        )
    goal, target = parse_match(match) if match else (check_metric(maximize or minimize or ""), None)
    bound = Bound.parse(subject_to) if subject_to else None
    axes = read_axes(base, vary)
    for axis in axes:
        if len(axis.values):
            raise InputError(f"--vary {axis.key}: tune searches a range of numbers; write LOW:HIGH")
    if not 1 <= generations <= MAX_GENERATIONS:
        raise InputError(f"--generations {generations}: must be from 1 to {MAX_GENERATIONS}")
    base = _accustomed(base, axes)
    needed = [goal, bound.metric] if bound else [goal]
    Sample(base, axes, np.array([[axis.low for axis in axes]])).require_metrics(needed)
    asked = {
        "vary": {axis.key: axis.summary() for axis in axes},
        "order": [axis.key for axis in axes],
        "goal": goal,
        "maximize": maximize is not None,
        "subject_to": bound and str(bound),
        "generations": generations,
        **({} if target is None else {"target": target}),
    }
    pool, name = Pool(workers, cluster), states.name_of(scenario)
    with running("tune", base, asked, name, out, pool, silent) as runner:
        search = _Search(runner, base, axes, needed, generations, progress)
        if target is None:
            best = search.find(goal, -1 if maximize else 1, bound)
        else:
            best = search.match(goal, target)
        winner = {axis.key: axis.value(x) for axis, x in zip(axes, best, strict=True)}
        search.run(best[None], FRESH, range(base.replicates, 2 * base.replicates))
        runner.folder.write_json("best.json", winner)
        runner.folder.write_text(
            "best.toml", to_toml(base.for_variants().changed(winner), "The best settings.")
        )
        runner.finish()
        progress("Searching", len(search.scores), len(search.scores))
        return publish(Tuning(runner.folder, runner.resumed), csv=csv)


def _accustomed(base: Scenario, axes: Sequence[Axis]) -> Scenario:
    """`base` with its own prices as the accustomed ones, so that herders feel a change in them."""
    prices = [axis for axis in axes if ".economy." in f".{axis.key}"]
    kept: dict[str, Any] = {}
    for ends in ([axis.low for axis in prices], [axis.high for axis in prices]):
        moved = base.changed(
            {axis.key: axis.value(x) for axis, x in zip(prices, ends, strict=True)}
        )
        before, after = dotted(moved.table()), dotted(moved.accustomed_to(base).table())
        kept |= {key: value for key, value in after.items() if value != before.get(key)}
    return base.changed(kept)


class _Search:
    """Each generation is one batch. The optimiser is seeded, so a rerun asks for the same ones."""

    def __init__(
        self,
        runner: Runner,
        base: Scenario,
        axes: Sequence[Axis],
        needed: Sequence[str],
        generations: int,
        progress: Progress,
    ) -> None:
        self.runner, self.base, self.axes, self.needed = runner, base, axes, needed
        self.generations, self.progress = generations, progress
        self.scores: dict[tuple[float, ...], pd.Series] = {}

    def find(self, goal: str, sign: int, bound: Bound | None) -> Array:
        from scipy.optimize import NonlinearConstraint, differential_evolution

        def loss(candidates: Array) -> Array:
            return np.nan_to_num(sign * self.means(candidates, goal), nan=1e100)

        def excess(candidates: Array) -> Array:
            assert bound is not None
            past = np.nan_to_num(bound.excess(self.means(candidates, bound.metric)), nan=1e100)
            return past[None] if candidates.ndim > 1 else past

        found = differential_evolution(
            loss,
            [(axis.low, axis.high) for axis in self.axes],
            constraints=[NonlinearConstraint(excess, -np.inf, 0)] if bound else (),
            integrality=[axis.whole for axis in self.axes],
            popsize=POPULATION,
            maxiter=self.generations,
            tol=1e-6,
            polish=False,
            vectorized=True,
            updating="deferred",
            rng=self.base.seed,
        )
        if bound and excess(found.x)[0] > 0:
            nearest = METRICS[bound.metric].format(self.means(found.x, bound.metric)[0])
            raise HerdersError(
                f"no setting tried meets {bound} (the nearest gives {nearest}); loosen the bound "
                "or widen the ranges"
            )
        return np.asarray(found.x)

    def match(self, metric: str, target: float) -> Array:
        """Narrow a grid around the first crossing of the target, and then interpolate."""
        (axis,) = self.axes
        low, high = axis.low, axis.high
        for _ in range(MATCH_ROUNDS):
            grid = np.linspace(low, high, MATCH_POINTS)
            grid = np.unique(grid.round()) if axis.whole else grid
            miss = self.means(grid[None], metric) - target
            if not len(crossings := np.flatnonzero(miss[:-1] * miss[1:] <= 0)):
                least, most = (
                    METRICS[metric].format(target + end(miss)) for end in (np.nanmin, np.nanmax)
                )
                raise HerdersError(
                    f"no {axis.key} in that range gives {metric}={target:.15g}, as that only "
                    f"goes from {least} to {most} ({METRICS[metric].unit}); widen the range"
                )
            at = slice(crossings[0], crossings[0] + 2)
            (low, high), (before, after) = grid[at], miss[at]
        between = low + (high - low) * before / (before - after) if before else low
        tried = np.array([low, high] if axis.whole else [between, low, high])
        return tried[[np.abs(self.means(tried[None], metric) - target).argmin()]]

    def means(self, candidates: Array, metric: str) -> Array:
        """The metric for each column of `candidates`, running those not tried before."""
        wanted = [tuple(row) for row in np.reshape(candidates.T, (-1, len(self.axes))).tolist()]
        if new := [point for point in dict.fromkeys(wanted) if point not in self.scores]:
            first = len(self.scores)
            prefix = f"search-{first:06d}"
            self.run(np.array(new), prefix, range(self.base.replicates))
            means = point_means(self.runner.folder, dict.fromkeys(self.needed), prefix)
            means = means[means["runs"] == self.base.replicates].reindex(
                range(first, first + len(new))
            )
            self.scores |= {
                point: row for point, (_, row) in zip(new, means.iterrows(), strict=True)
            }
            most = POPULATION * len(self.axes) * (self.generations + 1) + 1
            self.progress("Searching", min(len(self.scores), most), most)
        return np.array([self.scores[point][metric] for point in wanted])

    def run(self, points: Array, prefix: str, replicates: range) -> None:
        batch = Sample(self.base, self.axes, points, first=len(self.scores)).batch(
            metrics=self.needed
        )
        batch = replace(batch, prefix=prefix, replicates=replicates, base=self.base)
        self.runner.run(batch, repeats=self.generations + 1)
