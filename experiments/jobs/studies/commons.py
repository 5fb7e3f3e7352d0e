"""The tables of Skonhoft, Johannesen and Olaussen (2017), from the solver and from the agents."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from herders.abm.arrays.classes import CLASSES, HERD, Array, ratio
from herders.abm.model import PastureModel
from herders.abm.scenario.loading import load_scenario
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.worlds import Worlds
from herders.analysis.plots import herding as plots
from herders.experiments.jobs.studies import reindeer
from herders.experiments.jobs.studies.reindeer import PREDATION
from herders.experiments.jobs.studies.study import Cell, StudyResults, compare
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Block, Chart

SOURCE = (
    "Skonhoft, Johannesen and Olaussen (2017, Ambio): reindeer at fixed slaughter rates on an "
    "overstocked common pasture, where predators can raise the herders' profit."
)
_SHIFTS = reindeer.SHIFTS | {"herders.all.rates": ("Slaughter rates, ±10%", 0.10)}
_STARTS = (15.0, 120.0)
_SETTLED, _DRAWN = 400, 60  # years
_DYING_OUT = 8_000  # years: the southern herd under high predation shrinks by under 0.1% a year

_FINNMARK = (
    "density",
    "herd",
    "fertility",
    "survival",
    "died",
    "killed",
    "slaughtered",
    "weight",
    "income",
    "cost",
    "profit",
)
_SOUTH = ("density", "slaughtered", "weight", "income", "cost", "profit")
# fmt: off
_PUBLISHED: dict[tuple[str, str], tuple[Any, ...]] = {
    ("finnmark", "zero"): (
        84.1, (27.6, 35.0, 21.5), 0.79, (0.67, 0.83, 0.83), (7.3, 5.7, 2.9), (0, 0, 0),
        (5.5, 1.8, 4.5), (13.2, 19.4, 27.6), 12422, 8186, 4236,
    ),
    ("finnmark", "baseline"): (
        70.4, (24.5, 29.0, 16.9), 0.84, (0.78, 0.89, 0.89), (4.3, 3.0, 1.5), (4.1, 1.0, 0.5),
        (4.9, 1.5, 3.6), (15.6, 23.0, 32.6), 12106, 6849, 5257,
    ),
    ("finnmark", "high"): (
        65.7, (23.2, 27.0, 15.5), 0.86, (0.81, 0.90, 0.90), (3.6, 2.4, 1.2), (5.1, 1.2, 0.6),
        (4.6, 1.4, 3.2), (16.4, 24.1, 34.3), 11808, 6398, 5410,
    ),
    ("south", "zero"): (60.3, (12.8, 2.3, 3.4), (17.2, 25.4, 36.1), 21621, 5869, 15753),
    ("south", "baseline"): (35.3, (7.9, 1.3, 1.8), (20.1, 29.7, 42.1), 14847, 3439, 11409),
    ("south", "high"): (0.0,),
}
# fmt: on


def study(progress: Progress, workers: int | None = None) -> StudyResults:
    cells: list[Cell] = []
    for done, ((preset, predation), row) in enumerate(_PUBLISHED.items(), 1):
        scenario = load_scenario(preset, PREDATION[predation])
        state = reindeer.steady(scenario, "fixed")
        ours = {
            "solver": reindeer.as_columns(state),
            "agents": _agents(scenario, state.density > 0),
        }
        published = dict(zip(_FINNMARK if preset == "finnmark" else _SOUTH, row, strict=False))
        cells += reindeer.cells(f"{preset}, {predation} predation", published, ours, _tolerance)
        progress("Commons: tables", done, len(_PUBLISHED))
    cells += (replace(cell, variant="solver") for cell in _claims())
    finnmark = load_scenario("finnmark")
    curves = reindeer.predation_curves(finnmark, _SHIFTS, "fixed", progress, "Commons: curves")
    return StudyResults(cells, {"paths": _paths(), "curves": curves})


def _tolerance(quantity: str) -> dict[str, float]:
    if quantity in ("income", "cost", "profit"):
        return {"relative": 0.002}
    return {"absolute": 0.01 if quantity in ("fertility", "survival") else 0.15}


def _simulate(points: Sequence[Scenario], changes: Mapping[str, Any]) -> dict[str, Array]:
    """A run's columns by (year, point), without chance."""
    model = PastureModel(
        Worlds([point.changed({"stochastic": False, **changes}) for point in points])
    )
    model.run_model()
    return model.history.columns()


def _agents(scenario: Scenario, settles: bool) -> dict[str, float]:
    """The last year of a long run, with the vital rates that its flows show."""
    length = {"years": _SETTLED} if settles else {"years": _DYING_OUT, "herders.all.count": 1}
    year = {name: float(values[-1, 0]) for name, values in _simulate([scenario], length).items()}
    year["fertility"] = ratio(year["calves"], year["females"])
    for kind, herd in zip(CLASSES, HERD, strict=True):
        spared = year[herd] - year[f"{herd}_slaughtered"]
        year[f"{kind}_survival"] = 1 - ratio(year[f"{herd}_died"], spared)
    return year


def _paths() -> pd.DataFrame:
    runs = [(predation, start) for predation in PREDATION for start in _STARTS]
    points = [
        load_scenario("finnmark", PREDATION[p] | {"pasture.initial_density": x}) for p, x in runs
    ]
    columns = _simulate(points, {"years": _DRAWN})
    return pd.concat(
        pd.DataFrame(
            {"predation": predation, "start": start, "year": range(1, _DRAWN + 1)}
            | {name: columns[name][:, world] for name in ("density", "profit")}
        )
        for world, (predation, start) in enumerate(runs)
    )


def _claims() -> Iterator[Cell]:
    """The text's price and cost at which predators stop paying, and its convex cost.

    Fixed rates make the herds independent of money, so each is the root of a linear equation.
    """
    economy = load_scenario("finnmark").economy
    zero, base = (
        reindeer.steady(load_scenario("finnmark", PREDATION[name]), "fixed")
        for name in ("zero", "baseline")
    )
    gain = base.profit - zero.profit
    alone, both = "changed without predators only", "changed in both cases"
    price, cost = "price at which predators stop paying", "cost at which predators stop paying"
    one_sided = "The published value holds only if it changes in the predator-free case alone."
    for case, revenue, animals in (
        (alone, zero.revenue, zero.density),
        (both, zero.revenue - base.revenue, zero.density - base.density),
    ):
        ours = economy.meat_price * (1 + gain / revenue), economy.cost_per_animal - gain / animals
        for cell in (
            compare(case, price, 58, ours[0], unit="NOK per kg", absolute=0.5),
            compare(case, cost, 85.2, ours[1], unit="NOK per animal", absolute=0.05),
        ):
            yield cell if case == alone else cell.excused(one_sided)
    curvature = 2 * (economy.cost_per_animal - 50) / base.density
    cell = compare(
        "convex cost with c = 50", "curvature that equals the linear cost", 2.77, curvature
    )
    yield cell.excused("The published curvature equals the linear cost only if c is 0, not 50.")


def blocks(table: Callable[[str], pd.DataFrame]) -> list[Block]:
    titles = {key: title for key, (title, _) in _SHIFTS.items()}
    return [
        Chart(
            "commons-vital-rates",
            "Commons: what crowding does",
            "Females and males survive alike.",
            lambda: plots.vital_curves(Scenario()),
        ),
        Chart(
            "commons-paths",
            "Commons: paths to the steady state",
            "Twenty agents at Finnmark's rates, from 15 and from 120 animals per 10 km².",
            lambda: plots.approaches(table("paths")),
        ),
        Chart(
            "commons-profit",
            "Commons: profit against predation",
            "At Finnmark's rates predators raise profit at first, as fewer animals are heavier, "
            "die less and cost less. The sizes of the shifts are assumed.",
            lambda: plots.profit_by_predation(table("curves"), titles),
        ),
        Chart(
            "commons-losses",
            "Commons: losses against predation",
            "Winter deaths and kills together, at Finnmark's rates.",
            lambda: plots.losses_by_predation(table("curves").query("shift == 'published'")),
        ),
    ]
