"""One number for each world: the measures that runs are compared, ranked and tuned by.

A new metric is one more entry in `METRICS`. Folders saved before it existed open without it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from herders.abm.arrays.classes import CLASSES, Array, ratio
from herders.abm.parameters.measures import DENSITY, long_run_years
from herders.abm.parameters.nature import SPECIES
from herders.inputs.errors import InputError, suggest

if TYPE_CHECKING:
    from herders.abm.history import History

MONEY = "NOK per 10 km² a year"
WEALTH = "NOK per 10 km²"
# The metrics that need the years after the run.
FOR_EVER = TOTAL_VALUE, TOTAL_INCOME, TOTAL_SALES = "total_value", "total_income", "total_sales"
DIED_OUT = "predators_died_out"
_GONE = 0.01  # of a species' highest number in the run


@dataclass(frozen=True)
class Record:
    """`some` of a history's worlds, as a metric reads them. `years` are their columns.

    `afterwards` are the terminal values of profit, income and sales, if they were worked out.
    """

    history: "History"
    years: dict[str, Array]
    afterwards: Array | None = None
    some: slice = field(default_factory=lambda: slice(None))

    def long_run(self, column: str) -> Array:
        span = long_run_years(self.history.years)
        return _total(self.years[column][-span:]) / span

    def discounted(self, column: str) -> Array:
        return _total(self.years["discount"] * self.years[column])


@dataclass(frozen=True)
class Metric:
    """With no `compute`, it is the long-run mean of the yearly column of its name.

    Worlds that lack the column, or for which `compute` gives None, do not have the metric.
    """

    label: str
    unit: str
    decimals: int
    meaning: str
    compute: Callable[[Record], Array | None] | None = None
    rewards_emptying: bool = False  # slaughtering every animal as the run ends raises it
    scale: float = 1.0  # from the saved value to `unit`
    digits: int = 0  # the significant ones to show, if not all

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})"

    def format(self, value: float | None, *, signed: bool = False) -> str:
        if value is None or np.isnan(value):
            return "–"
        value = (
            float(f"{value * self.scale:.{self.digits}g}") if self.digits else value * self.scale
        )
        rounded = round(value, self.decimals) + 0.0
        return f"{rounded:{'+' if signed and rounded else ''},.{self.decimals}f}"


def _total(values: Array) -> Array:
    from herders.abm.arrays.compiled.totals import total

    return total(values)


def _present(label: str, meaning: str, column: str, *, emptying: bool = True) -> Metric:
    return Metric(label, WEALTH, 0, meaning, lambda record: record.discounted(column), emptying)


def _for_ever(label: str, meaning: str, column: str, row: int) -> Metric:
    def compute(record: Record) -> Array | None:
        later = record.afterwards
        return None if later is None else record.discounted(column) + later[row]

    return Metric(label, WEALTH, 0, f"{meaning}; none without discounting", compute)


def _gini(record: Record) -> Array:
    herds = np.sort(np.asarray(record.history.long_run_animals)[:, record.some], axis=0)
    ranks = np.arange(1 - len(herds), len(herds), 2)[:, None] / len(herds)
    return np.maximum(ratio(_total(ranks * herds), _total(herds)), 0.0)


def _collapse(record: Record) -> Array:
    return 1.0 * record.history.collapsed[record.some]


def _income_variation(record: Record) -> Array:
    history = record.history
    return history.income_swings[record.some] / len(history.first_herds) / max(history.years - 1, 1)


def _harvest_variation(record: Record) -> Array:
    harvest = record.years["harvest"]
    swings = _total(np.abs(np.diff(harvest, axis=0, prepend=harvest[:1])))
    return ratio(swings / max(len(harvest) - 1, 1), _total(harvest) / len(harvest))


def _ruined(record: Record) -> Array:
    first, lowest = record.history.first_herds, record.history.lowest_herds
    return _total(1.0 * ((lowest <= first / 4) & (first > 0))[:, record.some]) / len(first)


def _below_goal(record: Record) -> Array:
    below = record.years.get("below_goal", 0 * record.years["density"])
    return _total(np.nan_to_num(below)) / len(below)


def _died_out(record: Record) -> Array:
    years, gone = record.years, np.zeros_like(record.years["density"][-1], bool)
    for species in (name for name in SPECIES if f"{name}_shot" in years):
        breeds = ~np.isnan(years[f"{species}_shot"][-1])
        gone = gone | (breeds & (years[species][-1] < _GONE * years[species].max(axis=0)))
    return 1.0 * gone


METRICS = {
    "density": Metric("Density", DENSITY, 1, "Summer animals, calves included"),
    "count": Metric("Reindeer", "in spring", 0, "The count after the winter, on the whole pasture"),
    "profit": Metric(
        "Market profit", MONEY, 0, "Meat sales less costs, without transfers", rewards_emptying=True
    ),
    "transfers": Metric(
        "Transfers", MONEY, 0, "What the state pays herders, less what they pay it"
    ),
    "income": Metric(
        "Herders' income", MONEY, 0, "Market profit and transfers", rewards_emptying=True
    ),
    "fines": Metric("Fines", MONEY, 0, "What herders pay each other under the agreement"),
    "keepers": Metric("Keepers", "share of herders", 2, "Herders who keep the agreement"),
    **{f"{c}_weight": Metric(f"{c.title()} weight", "kg", 1, "Carcass weight") for c in CLASSES},
    **{
        f"{c}_rate": Metric(f"{c.title()} slaughter", "share", 3, "Share slaughtered")
        for c in CLASSES
    },
    "lichen": Metric("Lichen", "kg per hectare", 0, "The winter pasture's stock, if there is one"),
    TOTAL_VALUE: _for_ever(
        "Total value", "Discounted market profit over the run and ever after", "profit", 0
    ),
    TOTAL_INCOME: _for_ever(
        "Total income", "Discounted income over the run and ever after", "income", 1
    ),
    TOTAL_SALES: _for_ever(
        "Total sales", "Discounted meat sales over the run and ever after", "revenue", 2
    ),
    "present_value": _present("Present value", "Discounted market profit over the run", "profit"),
    "present_income": _present("Present income", "Discounted income over the run", "income"),
    "public_cost": _present(
        "Public cost", "Discounted transfers over the run", "transfers", emptying=False
    ),
    "gini": Metric(
        "Inequality", "Gini of herd sizes", 3, "Of each herder's long-run mean herd", _gini
    ),
    "collapse": Metric(
        "Collapse", "share of runs", 3, "Density ever under pasture.collapse_density", _collapse
    ),
    "income_variation": Metric(
        "Swings in income",
        "NOK per herder",
        0,
        "The mean change, up or down, in a herder's income from one year to the next",
        _income_variation,
    ),
    "harvest_variation": Metric(
        "Swings in slaughter",
        "share of the mean",
        3,
        "The same for the number of animals slaughtered, over its mean",
        _harvest_variation,
    ),
    "ruined": Metric(
        "Ruined",
        "share of herders",
        3,
        "Herders who at some time lose three quarters of their first herd",
        _ruined,
    ),
    "below_goal": Metric(
        "Predators below goal",
        "share of years",
        3,
        "Years with a hunted predator under its goal",
        _below_goal,
    ),
    DIED_OUT: Metric(
        "Predators die out",
        "share of runs",
        3,
        "A species that breeds ends the run under 1% of its highest number",
        _died_out,
    ),
}


def check_metric(name: str) -> str:
    if name not in METRICS:
        raise InputError(f"unknown metric '{name}'; {suggest(name, METRICS)}")
    return name


def measure(
    history: "History",
    years: dict[str, Array],
    afterwards: Array | None = None,
    some: slice = slice(None),
) -> dict[str, Array]:
    """Every metric that the worlds have, and each group's `herd_share`, by world."""
    record, metrics = Record(history, years, afterwards, some), {}
    for name, metric in METRICS.items():
        if metric.compute and (values := metric.compute(record)) is not None:
            metrics[name] = values
        elif not metric.compute and name in years:
            metrics[name] = record.long_run(name)
    for name in history.worlds.points[0].groups:
        own = record.long_run(f"density.{name}" if f"density.{name}" in years else "density")
        metrics[f"herd_share.{name}"] = ratio(own, metrics["density"])
    return metrics
