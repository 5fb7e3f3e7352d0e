"""A run that a visitor steps through and changes. Nothing here knows about the browser.

Draws are keyed, so a change is an event added to the scenario, and the model is built again and
replayed to the year that it had reached. The page therefore always shows a run of `scenario`.
"""

import io
import threading
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.model import PastureModel
from herders.abm.scenario.scenario import Scenario
from herders.analysis.plots.live import Frame, LivePanels
from herders.analysis.plots.pasture import Scene
from herders.analysis.theory.statics import for_good, steady_states
from herders.experiments.app.state import words
from herders.experiments.app.state.scene import kinds_of, scene_of
from herders.experiments.building import build_model
from herders.experiments.limits import check_size
from herders.experiments.store.spreadsheet import write_csv
from herders.inputs.errors import InputError, in_one_line
from herders.inputs.settings.toml import to_toml

EventTable = Mapping[str, Any]


@dataclass(frozen=True)
class View:
    """All that the page shows of one year."""

    year: int
    status: str
    scene: Scene
    pictures: Mapping[str, bytes]


class LiveRun:
    """`start` is what the visitor set up, and `changes` are the events she has added since."""

    def __init__(self, start: Scenario) -> None:
        self._lock = threading.RLock()  # a run plays in one thread and is changed from another
        self._panels = LivePanels()
        self._view: View | None = None
        self._adopt(start, (), 0)

    @property
    def year(self) -> int:
        return self.model.history.years

    @property
    def finished(self) -> bool:
        return self.year >= self.scenario.years or bool(self.problem)

    @property
    def coming(self) -> Scenario:
        """Next year's settings: the same object for as long as nothing changes."""
        return self._phases[max(year for year in self._phases if year <= self.year + 1)]

    def advance(self, years: int = 1) -> None:
        """Step the model. If a year fails, stay in the one before and say why in `problem`."""
        with self._lock:
            for _ in range(years):
                if self.finished:
                    return
                reached, self._view = self.year, None
                try:
                    self.model.step()
                except Exception as error:  # users' strategies and policies may raise anything
                    self._adopt(self.start, self.changes, reached)
                    self.problem = f"The run has stopped: {in_one_line(error)}"

    def revise(self, start: Scenario) -> None:
        """Show the same years under other settings. If they are refused, nothing changes."""
        with self._lock:
            self._adopt(start, self.changes, self.year)

    def intervene(self, *events: EventTable) -> None:
        """Add events in the coming year. If they are refused, nothing changes."""
        with self._lock:
            if self.year >= self.scenario.years:
                raise InputError("the run is over; press Reset, or make it longer")
            dated = [{"year": self.year + 1, **event} for event in events]
            self._adopt(self.start, (*self.changes, *dated), self.year)

    def undo(self) -> None:
        """Take back the changes of the last year that has any."""
        with self._lock:
            last = max((event["year"] for event in self.changes), default=0)
            kept = [event for event in self.changes if event["year"] < last]
            self._adopt(self.start, kept, self.year)

    def _adopt(self, start: Scenario, changes: Sequence[EventTable], year: int) -> None:
        scenario = check_size(start.changed({"events": changes}) if changes else start)
        model = build_model(scenario, worlds=scenario.replicates)
        phases = _phases(model, scenario)
        levels = {
            begins: steady_states(for_good(settings), ("fixed", "nash", "cooperative"))
            for begins, settings in phases.items()
        }
        for _ in range(min(year, scenario.years)):
            model.step()
        self.start, self.changes, self.scenario, self.model = start, changes, scenario, model
        self.turns = words.turns(phases, model.calendar.icing_years, scenario.years)
        self._phases, self._levels = phases, levels
        self.problem = ""
        self._view = None

    def view(self) -> View:
        with self._lock:
            self._view = self._view or self._draw()
            return self._view

    def _draw(self) -> View:
        model, worlds = self.model, self.scenario.replicates
        paths = model.history.columns() if self.year else defaultdict(lambda: np.empty((0, worlds)))
        frame = Frame(
            self.scenario.years,
            paths,
            self._levels,
            list(self.turns),
            None if model.settings.network.kind == "complete" else model.neighbours.graph,
            kinds_of(model),
            model.accounts.income[:, 0],
        )
        now = self._levels[max(year for year in self._levels if year <= self.year)]
        status = words.status(self.scenario, model, paths, now.get("cooperative"))
        charts = self._panels.draw(
            frame, ["density", "profit", *["lichen"] * bool(self.scenario.lichen)]
        )
        return View(self.year, status, scene_of(model), charts)

    def scenario_file(self) -> bytes:
        heading = "Saved from the herders app. Changes made during the run are its events."
        return to_toml(self.scenario, heading).encode()

    def results_file(self) -> bytes:
        """The years so far as CSV, with one row a world and year, as in years.parquet."""
        with self._lock:
            if self.year == 0:
                raise InputError("there are no results yet; step the run first")
            columns = self.model.history.columns()
        years, worlds = columns["density"].shape
        rows = pd.MultiIndex.from_product(
            [range(worlds), range(1, years + 1)], names=["replicate", "year"]
        )
        table = pd.DataFrame({name: values.T.ravel() for name, values in columns.items()}, rows)
        text = io.StringIO()
        write_csv(table.reset_index(), text)
        return text.getvalue().encode("utf-8-sig")


def _phases(model: PastureModel, scenario: Scenario) -> dict[int, Scenario]:
    """The settings at the start, and in each year in which they may differ from the last.

    They are the stated values: the model's own differ by world under doubt.
    """
    settings, years = model.calendar.settings, range(1, scenario.years + 1)
    turns = (year for year in years if settings(year) is not settings(year - 1))
    return {year: scenario.in_year(year) for year in (0, *turns)}
