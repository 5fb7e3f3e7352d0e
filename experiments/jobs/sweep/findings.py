"""What a sweep's folder tells, in words, tables and figures."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from herders.analysis.metrics import METRICS
from herders.analysis.plots import sweeps as plots
from herders.analysis.plots.sweeps import level_name
from herders.experiments.batches import no_effect
from herders.experiments.batches.axes import VARIANT
from herders.experiments.batches.cautions import own_yardsticks
from herders.experiments.batches.results import Simulated, premise
from herders.experiments.reports.page import Block, Chart, Page, Table, Text
from herders.experiments.store import parts
from herders.experiments.store.folder import ResultsFolder
from herders.inputs.settings.keys import merge, nest
from herders.inputs.words import listed

_MOST_LINES, _MOST_ROWS, _MOST_ROWS_PRINTED = 6, 150, 30
_SPREAD = "Means, with one standard deviation of the runs either side."
_THEORY = "Theory, where it has an answer, is the steady state without chance, weather or doubt."


class Summary:
    """Means and standard deviations of the runs with a value, by the level of one key or two.

    Its memory does not grow with the runs.
    """

    def __init__(self, folder: ResultsFolder) -> None:
        self.view = folder.read_json("view.json")
        self.axes = {axis["key"]: axis for axis in self.view["axes"]}
        self.metrics: list[str] = self.view["metrics"]
        self.theory = pd.DataFrame(self.view["theory"])
        keys = list(self.axes)
        self._moments: dict[tuple[str, ...], pd.DataFrame] = {}
        for part in parts.read_parts(folder, "runs", [*keys, *self.metrics]):
            values = part[self.metrics]
            powers = [values, (values**2).add_suffix("²"), values.notna().add_suffix("⁰")]
            moments = pd.concat(powers, axis=1).assign(runs=1)
            levels = {key: self._nearest_level(key, part[key]) for key in keys}
            for by in {*((key,) for key in keys), tuple(keys[:2])}:
                sums = moments.groupby([levels[key] for key in by]).sum()
                earlier = self._moments.get(by)
                self._moments[by] = sums if earlier is None else sums.add(earlier, fill_value=0)

    def _nearest_level(self, key: str, column: pd.Series) -> pd.Series:
        if not self.axes[key]["numeric"]:
            return column
        levels = np.array(self.axes[key]["levels"])
        return pd.Series(levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, column)], name=key)

    def table(self, *keys: str) -> pd.DataFrame:
        """Indexed by the levels of `keys`, in order: each metric, its `_sd`, and `runs`."""
        levels = [self.axes[key]["levels"] for key in keys]
        index = (
            pd.MultiIndex.from_product(levels, names=keys)
            if len(keys) > 1
            else pd.Index(levels[0], name=keys[0])
        )
        sums = self._moments[keys].reindex(index)
        table = pd.DataFrame({name: sums[name] / sums[f"{name}⁰"] for name in self.metrics})
        for metric in self.metrics:
            variance = sums[f"{metric}²"] / sums[f"{metric}⁰"] - table[metric] ** 2
            table[f"{metric}_sd"] = np.sqrt(variance.clip(lower=0))
        return table.assign(runs=sums["runs"])

    def gaps(self) -> Iterator[str]:
        """A sentence for each metric that some runs have no value of."""
        sums = next(iter(self._moments.values())).sum()
        for name in self.metrics:
            if lacking := sums["runs"] - sums[f"{name}⁰"]:
                yield (
                    f"{METRICS[name].label} has no value in {lacking:,.0f} of the "
                    f"{sums['runs']:,.0f} runs, which its means leave out."
                )


class Sweep(Simulated):
    """`runs` has a column for each varied key. All points meet the same predators and winters."""

    def to_json(self) -> dict[str, Any]:
        points = self.folder.asked["points"]
        return {
            "runs": points * self.settings["replicates"],
            "resumed": self.resumed,
            "points": points,
            "failed": self.failed,
            "failures": self.failures,
            "warnings": self.warnings,
        }

    @cached_property
    def warnings(self) -> list[str]:
        """The keys and variants that changed nothing, and the metrics that some runs lack."""
        keys = self.folder.asked["order"]
        points = self.herds_by_point(keys)
        varied = [*(key for layer in self._variants.values() for key in layer), *keys]
        idle = [key for key in no_effect.idle_keys(points, varied, self.settings) if key != VARIANT]
        told = [no_effect.why_idle(self.settings, key, varied) for key in idle]
        told += self.predators_lost()
        return [*told, *own_yardsticks(varied), *self._twins(points, keys), *self.summary.gaps()]

    @property
    def _variants(self) -> dict[str, dict[str, Any]]:
        return dict(self.folder.asked["vary"].get(VARIANT, {}))

    def _twins(self, points: pd.DataFrame, keys: list[str]) -> Iterator[str]:
        """Each variant whose herds are those of an earlier one, at every point of a grid."""
        if not self._variants or self.folder.asked["sample"] != "grid":
            return
        own = dict(list(points.groupby(VARIANT, sort=False)))
        others = [key for key in keys if key != VARIANT]
        for place, name in enumerate(own):
            twins = (
                first for first in [*own][:place] if no_effect.same_herds(own[first], own[name])
            )
            if (twin := next(twins, None)) is not None:
                one, other = (merge(self.settings, nest(self._variants[n])) for n in (twin, name))
                why = no_effect.likely_reason(one, other, others)
                yield f"'{name}' leaves the herds exactly as they are under '{twin}'. {why}"

    @cached_property
    def summary(self) -> Summary:
        return Summary(self.folder)

    def page(self) -> Page:
        summary, keys = self.summary, list(self.summary.axes)
        table = summary.table(*keys[:2]).dropna(subset="runs")
        question = [Text(summary.view["question"])] if summary.view["question"] else []
        cautions = [*self.failure_blocks(), *(Text(text, warning=True) for text in self.warnings)]
        blocks = [*cautions, *question, *_charts(summary), _table(summary, table)]
        title = summary.view["title"] or f"Sweep of {self.name}"
        return Page(title, _finding(summary, table), [*blocks, premise(self.units)])


def _place(table: pd.DataFrame, levels: object) -> str:
    values = levels if isinstance(levels, tuple) else (levels,)
    pairs = zip(table.index.names, values, strict=True)
    return " and ".join(f"{key} = {level_name(value)}" for key, value in pairs)


def _finding(summary: Summary, table: pd.DataFrame) -> str:
    sentences = [f"{table['runs'].sum():,.0f} runs."]
    for name in summary.metrics[:2]:
        metric, means = METRICS[name], table[name]
        low, high = metric.format(means.min()), metric.format(means.max())
        if means.isna().all():
            continue
        if low == high:
            sentences.append(f"{metric.heading} is {low} throughout.")
        else:
            sentences.append(
                f"{metric.heading} goes from {low}, at {_place(table, means.idxmin())}, "
                f"to {high}, at {_place(table, means.idxmax())}."
            )
    if others := [key for key in summary.axes if key not in table.index.names]:
        sentences.append(f"These are means over every value of {listed(others)}.")
    return " ".join(sentences)


def _table(summary: Summary, table: pd.DataFrame) -> Table:
    keys, shown = table.index.names, table.iloc[:: -(-len(table) // _MOST_ROWS)].reset_index()
    rows = [
        [
            *(level_name(row[key]) for key in keys),
            *(METRICS[name].format(row[name]) for name in summary.metrics),
            f"{row['runs']:,.0f}",
        ]
        for row in shown.to_dict("records")
    ]
    header = [*keys, *(METRICS[name].heading for name in summary.metrics), "Runs"]
    note = "Where a key has many values, near ones share a row. runs.parquet has every run."
    return Table("Means", header, rows, note, in_terminal=len(rows) <= _MOST_ROWS_PRINTED)


def _unfit_for_lines(axis: plots.Scale) -> tuple[bool, bool, int]:
    return len(axis["levels"]) > _MOST_LINES, axis["numeric"], len(axis["levels"])


def _charts(summary: Summary) -> list[Block]:
    axes, metrics, theory = list(summary.axes.values()), summary.metrics, summary.theory
    charts: list[Block] = []
    if len(axes) == 2:
        few, many = sorted(axes, key=_unfit_for_lines)
        if len(few["levels"]) <= _MOST_LINES:
            draw = partial(plots.lines, many, _series(summary, few["key"], many["key"]), metrics)
            charts.append(Chart("lines", f"Against {many['key']}", f"{_SPREAD} {_THEORY}", draw))
    if len(axes) >= 2:
        table = summary.table(axes[0]["key"], axes[1]["key"])
        caption = "Colours are simulated means. "
        caption += f"Contours are theory. {_THEORY}" if len(axes) == 2 else "Other keys are pooled."
        draw = partial(plots.heat_maps, axes[0], axes[1], table, theory, metrics)
        charts.append(Chart("heat_map", f"{axes[0]['key']} and {axes[1]['key']}", caption, draw))
    if len(axes) != 2:
        for number, axis in enumerate(axes, 1):
            key = axis["key"]
            series = {
                "Simulated": (summary.table(key), theory.set_index(key) if len(theory) else theory)
            }
            caption = f"{_SPREAD} {_THEORY if len(axes) == 1 else 'Other keys are pooled.'}"
            draw = partial(plots.lines, axis, series, metrics)
            charts.append(Chart(f"lines_{number}", f"Against {key}", caption, draw))
    return charts


def _series(summary: Summary, few: str, many: str) -> dict[str, tuple[pd.DataFrame, pd.DataFrame]]:
    table, theory, series = summary.table(*summary.axes), summary.theory, {}
    for level in summary.axes[few]["levels"]:
        own = theory[theory[few] == level].set_index(many) if len(theory) else theory
        name = level if isinstance(level, str) else f"{few} = {level_name(level)}"
        series[name] = (table[table.index.get_level_values(few) == level].droplevel(few), own)
    return series
