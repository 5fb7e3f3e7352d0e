"""Calibrated districts, as read from their folder."""

from pathlib import Path
from typing import Any

import pandas as pd

from herders.abm.scenario.loading import load_scenario
from herders.abm.scenario.scenario import Scenario
from herders.experiments.jobs.calibrate.page import calibration_page
from herders.experiments.jobs.calibrate.usable import find_district
from herders.experiments.reports.page import Findings, Page


class Calibration(Findings):
    """Districts fitted to their series. An error is a mean absolute error in log count."""

    def to_json(self) -> dict[str, Any]:
        found = dict(self.folder.read_json("calibration.json"))
        for district in found["districts"].values():
            district["scenario"] = str(self.folder.path / district["scenario"])
        if "region" in found:
            found["region"]["scenario"] = str(self.folder.path / found["region"]["scenario"])
        return found

    def page(self) -> Page:
        return calibration_page(self.to_json(), lambda: self.counts, lambda: self.forecasts)

    @property
    def districts(self) -> pd.DataFrame:
        """By district: what was fitted, the steady state that follows, and any forecast's error."""
        return self.folder.read_table("districts").set_index("district")

    @property
    def counts(self) -> pd.DataFrame:
        """By district and year: the `count`, its `fitted` value, and any forecasts of it."""
        return self.folder.read_table("counts")

    @property
    def forecasts(self) -> pd.DataFrame:
        """By district, `measure` and year: the scenario's `forecast`, its 80% fan from `low` to
        `high`, and what was `observed`. Folders of release 0.1.0 have only counts, and no fans."""
        if self.folder.has("forecasts.parquet"):
            return self.folder.read_table("forecasts")
        counts = self.counts.dropna(subset="forecast").rename(columns={"count": "observed"})
        return counts.assign(measure="count", low=float("nan"), high=float("nan"), last_count=1.0)

    @property
    def scores(self) -> dict[str, dict[str, Any]] | None:
        """With `until`: measure → `error`, `error_no_change` and the 80% fan's `coverage`."""
        return self.to_json().get("scores")

    def scenario(self, district: str | int | None = None) -> Scenario:
        """A district's scenario. The name can be left out if there is only one.

        For a region, leaving it out gives the whole region's.
        """
        found = self.to_json()
        if district is None and "region" in found:
            return load_scenario(Path(found["region"]["scenario"]))
        districts = found["districts"]
        return load_scenario(Path(districts[find_district(district, districts)]["scenario"]))
