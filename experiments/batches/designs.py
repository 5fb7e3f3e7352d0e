"""The points of a study: axes crossed as a grid, or sampled."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from herders.abm.arrays.classes import Array
from herders.abm.money.terminal_value import TerminalValue
from herders.abm.scenario.scenario import Scenario
from herders.analysis.metrics import FOR_EVER, TOTAL_VALUE
from herders.experiments.batches.axes import MAX_POINTS, Axis, changes_at
from herders.experiments.batches.plan import Batch, Family
from herders.inputs.errors import InputError, suggest
from herders.inputs.settings.keys import flatten, nest

MAX_SHAPES = 20_000  # points that need a model of their own
SAMPLERS = ("grid", "lhs", "sobol")


class Design(ABC):
    """Points, grouped into families that can share a model."""

    def __init__(self, scenario: Scenario, axes: Sequence[Axis], size: int) -> None:
        if size > MAX_POINTS:
            raise InputError(f"{size:,} points are past the limit of {MAX_POINTS:,}; use fewer")
        self.scenario, self.axes, self.size = scenario, axes, size
        self.shaping = [axis for axis in axes if not axis.stacks]
        self.stacked = [axis for axis in axes if axis.stacks]

    @abstractmethod
    def families(self) -> Iterator[Family]: ...

    def batch(self, tables: Sequence[str] = (), metrics: Iterable[str] = (TOTAL_VALUE,)) -> Batch:
        """Every point at each replicate. `total_value` comes if among `metrics`, or if cheap."""
        replicates = range(self.scenario.replicates)
        carry_on = bool({*metrics} & {*FOR_EVER}) or self.carrying_on_is_cheap
        return Batch(self.families, self.size, replicates, self.groups, tables, carry_on=carry_on)

    def asked(self, batch: Batch) -> dict[str, Any]:
        """What tells this design's `batch` from another, for the manifest."""
        vary = {axis.key: axis.summary() for axis in self.axes}
        extra = {TOTAL_VALUE: True} if batch.carry_on and not self.carrying_on_is_cheap else {}
        return {"vary": vary, "order": list(vary), **extra}

    def require_metrics(self, metrics: Sequence[str]) -> None:
        """Refuse a metric that no point could have."""
        if "lichen" in metrics and "lichen" not in self.batch().optional:
            raise InputError("--metric lichen: this pasture has none; add --set lichen=true")
        varied = any("economy.discount_rate" in axis.leaves for axis in self.axes)
        for metric in {*metrics} & {*FOR_EVER}:
            if not (varied or self.scenario.economy.discount_rate):
                raise InputError(f"--metric {metric}: needs a discount rate above 0; use profit")

    @property
    def carrying_on_is_cheap(self) -> bool:
        """Whether the years that `total_value` adds are at most a tenth of every run's own."""
        rate, years = self.scenario.economy.discount_rate, self.scenario.years
        changed = {key for axis in self.axes for key in axis.leaves} | {*self.scenario.uncertain}
        if not rate or changed & {"years", "economy.discount_rate"}:
            return False
        return TerminalValue(years, np.array([rate]), 1.0).last_year <= 1.1 * years

    def _require_few_shapes(self, shapes: int) -> None:
        if shapes > MAX_SHAPES:
            keys = ", ".join(axis.key for axis in self.shaping)
            raise InputError(
                f"{shapes:,} combinations of {keys} are past the limit of {MAX_SHAPES:,} for keys "
                "that are not decimal numbers; use fewer"
            )

    def _family(self, values: Sequence[Any], points: Any, numbers: Any) -> Family:
        chosen = list(zip(self.shaping, values, strict=True))
        shaping = iter(values)
        changes = changes_at(self.axes, [a.low if a.stacks else next(shaping) for a in self.axes])
        labels = {axis.key: axis.label(value) for axis, value in chosen}
        keys = [axis.key for axis in self.stacked]
        return Family(self.scenario, changes, labels, points, keys, numbers)

    @property
    def groups(self) -> list[str]:
        """Every group of herders that any point names."""
        names = dict.fromkeys(self.scenario.groups)
        for axis in self.axes:
            for value in axis.values if not axis.numeric else [0]:
                for path, _ in flatten(nest(axis.changes(value))):
                    own = path[2:] if path[0] == "districts" else path
                    names |= dict.fromkeys(own[1:2] if own[:1] == ("herders",) else ())
        return list(names)


class Grid(Design):
    """Every combination. Points are worked out from their numbers, so the grid is never built."""

    def __init__(self, scenario: Scenario, axes: Sequence[Axis]) -> None:
        for axis in axes:
            if not len(axis.values):
                raise InputError(f"--vary {axis.key}: add a count, LOW:HIGH:COUNT, or use --sample")
        super().__init__(scenario, axes, math.prod(len(axis.values) for axis in axes))
        self._require_few_shapes(math.prod(len(axis.values) for axis in self.shaping))
        self._steps = [np.array(axis.values, dtype=float) for axis in self.stacked]

    def families(self) -> Iterator[Family]:
        each = math.prod(map(len, self._steps))
        for index, values in enumerate(product(*(axis.values for axis in self.shaping))):
            points = range(index * each, (index + 1) * each)
            yield self._family(values, points, partial(self._numbers, each))

    def _numbers(self, each: int, points: Sequence[int]) -> Array:
        if not self._steps:
            return np.empty((len(points), 0))
        places = np.unravel_index(np.array(points) % each, [len(steps) for steps in self._steps])
        return np.column_stack([steps[at] for steps, at in zip(self._steps, places, strict=True)])


class Sample(Design):
    """Given points: `drawn` has a row for each, in the terms of `Axis.from_unit`."""

    def __init__(
        self, scenario: Scenario, axes: Sequence[Axis], drawn: Array, first: int = 0
    ) -> None:
        super().__init__(scenario, axes, len(drawn))
        self.drawn, self.first = drawn, first
        shaping = drawn[:, [not axis.stacks for axis in axes]]
        self._shapes: Array = np.empty((1, 0))
        self._points: list[Any] = [range(first, first + self.size)]
        if self.shaping:
            order = np.lexsort(shaping.T[::-1])
            starts = 1 + np.flatnonzero(np.diff(shaping[order], axis=0).any(axis=1))
            self._require_few_shapes(len(starts) + 1)
            self._shapes = shaping[order[[0, *starts]]]
            self._points = np.split(first + order, starts)

    @classmethod
    def of_unit(cls, scenario: Scenario, axes: Sequence[Axis], unit: Array) -> "Sample":
        for column, axis in enumerate(axes):
            unit[:, column] = axis.from_unit(unit[:, column])
        return cls(scenario, axes, unit)

    def families(self) -> Iterator[Family]:
        for shape, points in zip(self._shapes, self._points, strict=True):
            values = [axis.value(drawn) for axis, drawn in zip(self.shaping, shape, strict=True)]
            yield self._family(values, points, self._numbers)

    def _numbers(self, points: Sequence[int]) -> Array:
        rows = self.drawn[np.array(points) - self.first]
        columns = [
            np.array(axis.values, dtype=float)[drawn.astype(int)] if len(axis.values) else drawn
            for axis, drawn in zip(self.axes, rows.T, strict=True)
            if axis.stacks
        ]
        return np.column_stack(columns) if columns else np.empty((len(points), 0))


def design(scenario: Scenario, axes: Sequence[Axis], sample: str, points: int | None) -> Design:
    """A full grid, or a Latin hypercube or Sobol sample drawn with the scenario's seed."""
    if sample not in SAMPLERS:
        raise InputError(f"--sample {sample}: {suggest(sample, SAMPLERS)}")
    if sample == "grid":
        if points is not None:
            raise InputError("--points is for samples; add --sample lhs or --sample sobol")
        return Grid(scenario, axes)
    from scipy.stats import qmc

    points = 256 if points is None else points
    if not 1 <= points <= MAX_POINTS:
        raise InputError(f"--points {points}: must be from 1 to the limit of {MAX_POINTS:,}")
    sampler = qmc.Sobol if sample == "sobol" else qmc.LatinHypercube
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # not a power of two
        unit = sampler(len(axes), rng=scenario.seed).random(points)
    return Sample.of_unit(scenario, axes, unit)
