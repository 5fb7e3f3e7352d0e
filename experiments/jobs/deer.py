"""`deer`: the harvest of roe and fallow deer that is worth most to an estate."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from herders.analysis.hunting.deer.estate import Plan
from herders.analysis.hunting.deer.optimum import best_of, local_optimum
from herders.analysis.hunting.deer.settings import HEADING, SWITCHES, DeerSettings
from herders.analysis.hunting.deer.summary import middle_years, summarise
from herders.analysis.optimal.ipopt import SolverFailed, casadi
from herders.analysis.plots import hunting as plots
from herders.experiments.batches.pool import Pool
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.page import Block, Chart, Findings, Page, Table, Text
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, claim_whole
from herders.experiments.store.settings import SETTINGS_FILE, given_settings, saved_settings
from herders.inputs.settings.toml import to_toml

_TASK = "Deer harvest plans"
_YEARS_WORTH_SHARING = 1500  # over all starts: about six seconds of solving
RECONSTRUCTED = "Reconstructed reading: an inference that shoots animals which do not exist"


class Deer(Findings):
    """The best plan found, in animals and SEK."""

    @cached_property
    def settings(self) -> DeerSettings:
        return saved_settings(DeerSettings, self.folder)

    @cached_property
    def classes(self) -> pd.DataFrame:
        """One row a year and class: the stock before the hunt, and the harvest."""
        return self.folder.read_table("classes")

    @cached_property
    def years(self) -> pd.DataFrame:
        """One row a year: its profit, and each species' stock and harvest."""
        wide = self.classes.pivot_table(["stock", "harvest"], "year", "species", aggfunc="sum")
        wide.columns = [f"{species}_{quantity}" for quantity, species in wide.columns]
        return self.folder.read_table("years").join(wide, on="year")

    @cached_property
    def starts(self) -> pd.DataFrame:
        """The present value that each start led to. It is missing where the solver failed."""
        return self.folder.read_table("starts")

    @property
    def present_value(self) -> float:
        return float(self.starts["present_value"].max())

    @cached_property
    def steady_state(self) -> dict[str, dict[str, Any]]:
        """Species → its stock, density and harvest in the middle years."""
        return summarise(self.settings, self.classes)

    def to_json(self) -> dict[str, Any]:
        values = self.starts["present_value"]
        return {
            "present_value": self.present_value,
            "reading": self.settings.reading,
            "warning": label(self.settings) or None,
            "steady_state": self.steady_state,
            "starts": [None if pd.isna(value) else value for value in values],
        }

    def page(self) -> Page:
        settings, classes, warning = self.settings, self.classes, label(self.settings)
        finding = (
            f"{warning or 'Printed reading'}. The best plan found is worth "
            f"{self.present_value / 1e6:,.2f} million SEK over years 0 to {settings.years}, "
            f"{'with' if settings.trophies else 'without'} trophies."
        )
        middle = classes[classes["year"].between(*middle_years(settings))]
        means = middle.groupby(["species", "class"], sort=False).mean().reset_index()
        blocks: list[Block] = [
            *_warnings(settings, self.steady_state),
            _table(settings, self.steady_state),
            Text(_starts(self.starts["present_value"]), in_terminal=True),
            Chart(
                "deer-paths",
                "Stocks and harvests",
                "The last year is left out: in it, every animal that may be shot is.",
                lambda: plots.deer_paths({"Best plan": classes}, title=warning),
            ),
            Chart(
                "deer-classes",
                "Which animals are shot",
                "Means over the middle years. Only max_share keeps males for breeding.",
                lambda: plots.deer_classes(means, title=warning),
            ),
        ]
        return Page("Roe and fallow deer", finding, blocks)


def deer(
    file: str | Path | DeerSettings | None = None,
    changes: Mapping[str, Any] | None = None,
    *,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    progress: Progress = silent,
) -> Deer:
    """The best plan from several starts. `file` and `changes` replace the paper's values."""
    settings = given_settings(DeerSettings, file, changes)
    pool = Pool(workers)
    with claim_whole(out, "deer", settings.table()) as folder:
        (attempts,) = search([settings], pool, progress)
        plan = best_of(attempts)
        values = [found.present_value if isinstance(found, Plan) else None for found in attempts]
        folder.write_text(SETTINGS_FILE, to_toml(settings, HEADING))
        folder.write_table("classes", plan.table())
        folder.write_table("years", pd.DataFrame({"profit": plan.profit}).reset_index(names="year"))
        starts = pd.DataFrame({"present_value": values}).reset_index(names="start")
        folder.write_table("starts", starts)
        return publish(Deer(folder), csv=csv)


def search(
    cases: Sequence[DeerSettings], pool: Pool, progress: Progress
) -> list[list[Plan | SolverFailed]]:
    """What each start of each case comes to."""
    casadi()
    jobs = [(case, start) for case in cases for start in range(case.starts)]
    long = sum(case.years for case, _ in jobs) > _YEARS_WORTH_SHARING
    found: dict[int, Plan | SolverFailed] = {}
    progress(_TASK, 0, len(jobs))
    with pool:
        for number, outcome in pool.map(_numbered_attempt, enumerate(jobs), long=long):
            found[number] = outcome
            progress(_TASK, len(found), len(jobs))
    ordered = (found[number] for number in range(len(jobs)))
    return [[next(ordered) for _ in range(case.starts)] for case in cases]


def _numbered_attempt(job: tuple[int, tuple[DeerSettings, int]]) -> tuple[int, Plan | SolverFailed]:
    number, (settings, start) = job
    return number, local_optimum(settings, start)


def label(settings: DeerSettings) -> str:
    """What must be said wherever results appear that do not follow the printed model."""
    departures = settings.departures
    if len(departures) == len(SWITCHES):
        return RECONSTRUCTED
    partly = "Partly reconstructed reading: an inference"
    if "shoot_next_years_entrants" in departures:
        return f"{partly} that shoots animals which do not exist"
    return partly if departures else ""


def _warnings(settings: DeerSettings, steady_state: Mapping[str, Any]) -> list[Block]:
    if not settings.departures:
        return []
    absent = sum(species["shot_but_absent"] for species in steady_state.values())
    shot = sum(species["harvest"] for species in steady_state.values())
    text = (
        f"This departs from the printed model ({', '.join(settings.departures)}) to come "
        "nearer the published tables. The authors have not confirmed it: use it to replicate "
        "them, never for advice."
    )
    if absent >= 0.5:
        text += f" Of {shot:,.0f} animals shot a year, {absent:,.0f} do not exist."
    return [Text(text, warning=True)]


def _table(settings: DeerSettings, steady_state: Mapping[str, Any]) -> Table:
    spread = "{:,.0f} ({:,.0f} to {:,.0f})".format
    rows = [
        [
            name.title(),
            spread(state["stock"], state["stock_min"], state["stock_max"]),
            f"{state['density']:.1f}",
            spread(state["harvest"], state["harvest_min"], state["harvest_max"]),
            f"{state['harvest_variation']:.2f}"
            + (f", a {state['cycle_years']}-year cycle" if state["cycle_years"] else ""),
        ]
        for name, state in steady_state.items()
    ]
    return Table(
        "Years {} to {}".format(*middle_years(settings)),
        ["Species", "Stock", "Per km²", "Shot a year", "Variation in harvest"],
        rows,
        "Mean (least to most), counted before the hunt. Variation is sd over mean.",
    )


def _starts(values: pd.Series) -> str:
    found = values.dropna()
    text = f"{len(found)} of {len(values)} starts led to an optimum"
    if len(found) > 1:
        text += f", all within {(max(found) - min(found)) / 1e6:,.2f} million SEK of the best"
    return f"{text}. Many plans are worth nearly the same, and this is not proven the very best."
