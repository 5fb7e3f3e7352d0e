"""The table of Johannesen, Olaussen and Skonhoft (2019), from the solver and the best paths."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from herders.abm.scenario.loading import load_scenario
from herders.abm.scenario.scenario import Scenario
from herders.analysis.optimal import owner
from herders.analysis.plots import herding as plots
from herders.experiments.jobs.studies import reindeer
from herders.experiments.jobs.studies.reindeer import NOK_PER_EURO, PREDATION, SHIFTS
from herders.experiments.jobs.studies.study import Cell, StudyResults
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Block, Chart, Table

SOURCE = (
    "Johannesen, Olaussen and Skonhoft (2019, Environmental and Resource Economics): the same "
    "reindeer under one owner, for whom predators are always a cost."
)
PATH: dict[str, Any] = {"years": 150, "pasture.initial_spring": {"female": 29, "male": 17}}
_DRAWN = 30  # years

_COLUMNS = (
    "density",
    "herd",
    "slaughter rate",
    "slaughtered",
    "weight",
    "died",
    "killed",
    "income",
    "cost",
    "profit",
)
# fmt: off
_PUBLISHED: dict[str, tuple[Any, ...]] = {
    "zero": (
        50.7, (18.5, 20.5, 11.7), (0, 0.38, 0.70), (0, 7.7, 8.2), (18.6, 27.4, 38.9),
        (1.8, 0.6, 0.2), (0, 0, 0), 3079, 533, 2546,
    ),
    "baseline": (
        46.6, (18.2, 19.9, 8.5), (0, 0.25, 0.70), (0, 5.0, 5.9), (19.0, 28.1, 39.9),
        (1.4, 0.6, 0.1), (4.6, 0.6, 0.1), 2188, 491, 1697,
    ),
    "high": (
        46.1, (20.8, 22.7, 2.6), (0.70, 0, 0.70), (14.4, 0, 1.8), (19.1, 28.2, 40.1),
        (0.5, 0.8, 0), (2.0, 1.1, 0), 2041, 485, 1556,
    ),
}
# fmt: on


def study(progress: Progress, workers: int | None = None) -> StudyResults:
    cells: list[Cell] = []
    paths = []
    for done, (predation, row) in enumerate(_PUBLISHED.items(), 1):
        scenario = load_scenario("commons", PREDATION[predation] | PATH)
        path = owner.best_path(scenario)
        ours = {
            "solver": reindeer.as_columns(reindeer.steady(scenario, "cooperative")),
            "path": owner.middle(path).to_dict(),
        }
        published = dict(zip(_COLUMNS, row, strict=True))
        cells += reindeer.cells(f"{predation} predation", published, ours, _tolerance, "euros")
        paths.append(path.assign(predation=predation, start=path["density"].iloc[0]))
        progress("One owner: paths", done, len(_PUBLISHED))
    curves = reindeer.predation_curves(
        Scenario(), SHIFTS, "cooperative", progress, "One owner: curves"
    )
    return StudyResults(cells, {"paths": pd.concat(paths), "curves": curves})


def _tolerance(quantity: str) -> dict[str, float]:
    """Wider than the paper's rounding, because profit hardly changes near the optimum."""
    relative = {"density": 0.02, "cost": 0.02, "income": 0.005, "profit": 0.005}
    if quantity in relative:
        return {"relative": relative[quantity]}
    return {"absolute": 0.02 if quantity == "slaughter rate" else 0.4}


def blocks(table: Callable[[str], pd.DataFrame]) -> list[Block]:
    paths = table("paths")
    values = {
        name: owner.present_value(path) for name, path in paths.groupby("predation", sort=False)
    }
    rows = [[name, f"{nok:,.0f}", f"{nok / NOK_PER_EURO:,.0f}"] for name, nok in values.items()]
    note = "Per 10 km², over 150 years from 29 females and 17 males. These values are ours."
    titles = {key: title for key, (title, _) in SHIFTS.items()}
    return [
        Table(
            "One owner: what the best paths are worth", ["Predation", "NOK", "Euros"], rows, note
        ),
        Chart(
            "optimal-paths",
            "One owner: paths to the steady state",
            f"The first {_DRAWN} years of the best paths from Finnmark's herd.",
            lambda: plots.approaches(paths[paths["year"] <= _DRAWN]),
        ),
        Chart(
            "optimal-profit",
            "One owner: profit against predation",
            "One owner does not overstock, so predators only cost her. The curve bends where she "
            "turns from slaughtering females to calves. The sizes of the shifts are assumed.",
            lambda: plots.profit_by_predation(table("curves"), titles),
        ),
    ]
