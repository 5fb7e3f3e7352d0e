"""A run that a visitor steps through and changes. Nothing here knows about the browser.

Draws are keyed, so a change is an event added to the scenario, and the model is built again and
replayed to the year that it had reached. The page therefore always shows a run of `scenario`.
"""

import io
import threading
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from herders.abm.parameters.nature import SPECIES
from herders.abm.scenario.scenario import Scenario
from herders.analysis.metrics import Metric
from herders.analysis.plots.live import Frame, LivePanels
from herders.analysis.plots.pasture import Scene
from herders.analysis.plots.paths import Levels
from herders.analysis.theory.statics import BESIDE_A_RUN, has_habits, steady_states
from herders.experiments.app.state import story
from herders.experiments.app.state.districts import addressed, in_year, part, units_of
from herders.experiments.app.state.scene import herders_of, pastures_of, scene_of, unit_of_run
from herders.experiments.batches import cautions
from herders.experiments.building import build_model
from herders.experiments.limits import check_size
from herders.experiments.reports.units import Units
from herders.experiments.store.spreadsheet import write_csv
from herders.inputs.errors import InputError, in_one_line
from herders.inputs.settings.toml import to_toml

EventTable = Mapping[str, Any]


@dataclass(frozen=True)
class View:
    """All that the page shows of one year."""

    year: int
    district: str
    story: str
    status: str
    scene: Scene
    pictures: Mapping[str, bytes]


class LiveRun:
    """`start` is what the visitor set up, and `changes` are her events, in the order made."""

    def __init__(self, start: Scenario, changes: Sequence[EventTable] = (), year: int = 0) -> None:
        self._lock = threading.RLock()  # a run plays in one thread and is changed from another
        self._panels = LivePanels()
        self._view: View | None = None
        self._unit, self._unit_suits = 0, cast(Scenario | None, None)
        self._earlier: list[tuple[Scenario, Sequence[EventTable]]] = []  # for `undo`
        self._adopt(start, changes, year)

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier or self.changes)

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
            self._earlier.clear()  # or Undo would take back these settings too

    def intervene(self, event: EventTable) -> None:
        """Add an event in the coming year. If it is refused, nothing changes."""
        with self._lock:
            if self.year >= self.scenario.years:
                raise InputError("the run is over; press Reset, or make it longer")
            dated = {"year": self.year + 1, **event}
            before, after = (
                (in_year(own, self.year + 1), own.icing_years)
                for own in (self.scenario, self.scenario.changed({"events": [dated]}))
            )
            if before == after:
                raise InputError("that is so already, and would change nothing")
            self._change_to(self.start, (*self.changes, dated))

    def undo(self) -> None:
        """Take back the change, or the removal, that was made last."""
        with self._lock:
            before = self._earlier[-1] if self._earlier else (self.start, self.changes[:-1])
            self._adopt(*before, self.year)
            del self._earlier[-1:]

    def remove(self, event: story.Stated) -> None:
        """Take out one of the events in `turns`, whether she made it or it came with the file."""
        with self._lock:
            start, hers = self.start, [own for own in self.changes if ("", own) != event]
            if event in (loaded := story.events_of(start)):
                start = start.changed({"events": []})
                for district, own in (other for other in loaded if other != event):
                    start = start.changed(addressed({"events": [own]}, district))
            self._change_to(start, hers)

    def _change_to(self, start: Scenario, changes: Sequence[EventTable]) -> None:
        before = self.start, self.changes
        self._adopt(start, changes, self.year)
        self._earlier.append(before)

    def _adopt(self, start: Scenario, changes: Sequence[EventTable], year: int) -> None:
        scenario = check_size(start.changed({"events": [*changes]}) if changes else start)
        model, turns = (
            build_model(scenario, worlds=scenario.replicates),
            story.turns(start, changes),
        )
        years = sorted({0, *(turn.year for turn in cautions.turns(scenario))})
        phases = {year: in_year(scenario, year) for year in years if year <= scenario.years}
        for _ in range(min(year, scenario.years)):
            model.step()
        self.start, self.changes, self.scenario, self.model = start, changes, scenario, model
        self.turns, self.units, self._phases = turns, units_of(scenario), phases
        self._levels: dict[int, Levels] = {}
        self.problem = ""
        self._view = None

    def view(self, district: str = "") -> View:
        """In a region, the text and the charts may be those of one `district`."""
        with self._lock:
            if self._view is None or self._view.district != district:
                self._view = self._draw(district if district in self.scenario.pastures else "")
            return self._view

    def told(self, district: str = "") -> story.Year:
        """The year reached, for the whole scenario or one district."""
        scenario, model = (
            part(self.scenario, district),
            pastures_of(self.model).get(district, self.model),
        )
        no_years = defaultdict[str, Any](lambda: np.empty((0, scenario.replicates)))
        self._levels = self._levels or {
            begins: steady_states(settings, BESIDE_A_RUN if has_theory(settings) else ())
            for begins, settings in self._phases.items()
        }
        now = max(year for year in self._phases if year <= self.year)
        marks = sorted({turn.year for turn in self.turns if turn.year <= scenario.years})
        paths = model.history.columns() if self.year else no_years
        return story.Year(
            scenario, part(self._phases[now], district), model, paths, self._levels[now], marks
        )

    def _draw(self, district: str) -> View:
        told = self.told(district)
        when = told.scenario.years, told.paths, self._levels, told.changes
        frame = Frame(*when, *herders_of(told.model), told.units.year(0), told.units.tens_of_km2)
        if self._unit_suits is not self.start:
            self._unit, self._unit_suits = unit_of_run(self.start, self._unit), self.start
        scene = scene_of(self.model, self._unit)
        self._unit = scene.unit
        charts = self._panels.draw(frame, self._fans(told.paths, told.units))
        return View(self.year, district, told.story, told.status, scene, charts)

    def _fans(self, columns: Container[str], units: Units) -> dict[str, Metric]:
        """The herd first, and then what her rules have set moving."""
        names = [units.herd, *["count", "calf_weight"] * ("cap" in columns)]
        fans = {name: units[name] for name in names}
        for species in (species for species in SPECIES if f"{species}_shot" in columns):
            fans[species] = Metric(species.title(), "family groups", 1, "")
        others = ["profit", *["lichen"] * bool(self.scenario.lichen)]
        return fans | {name: units[name] for name in others}

    def scenario_file(self) -> bytes:
        heading = "Saved from the herders app. Changes made during the run are its events."
        return to_toml(self.scenario, heading).encode()

    def results_file(self) -> bytes:
        """The years so far as CSV, with one row a world, year and district, as in years.parquet."""
        with self._lock:
            if self.year == 0:
                raise InputError("there are no results yet; step the run first")
            members = getattr(self.model, "members", {"": self.model})
            each = {name: own.history.columns() for name, own in members.items()}
            counts = range(self.scenario.replicates), range(1, self.year + 1)
        rows = pd.MultiIndex.from_product(counts, names=["replicate", "year"])
        tables = {
            district: pd.DataFrame({name: own.T.ravel() for name, own in columns.items()}, rows)
            for district, columns in each.items()
        }
        table = tables[""] if "" in tables else pd.concat(tables, names=["district"])
        write_csv(table.reset_index(), text := io.StringIO())
        return text.getvalue().encode("utf-8-sig")


def has_theory(settings: Scenario) -> bool:
    """Whether steady states go beside a run. A region's take too long, and are on their own tab."""
    return "" in settings.pastures and not has_habits(settings)
