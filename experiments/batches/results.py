"""What every study of simulated runs can tell from its folder."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

import pandas as pd

from herders.analysis.metrics import DIED_OUT, METRICS
from herders.experiments.batches import no_effect
from herders.experiments.batches.failures import replay_command
from herders.experiments.batches.plan import TOTALS
from herders.experiments.batches.regions import as_a_whole
from herders.experiments.reports.page import Block, Findings, Table, Text
from herders.experiments.reports.units import Units
from herders.experiments.store import parts
from herders.experiments.store.folder import ResultsFolder
from herders.inputs.errors import InputError

MOST_FAILURES_LISTED = 20
MOST_WORLDS_DRAWN = 1000
_MOST_ROWS_DRAWN = 200_000

PREMISE = Text(
    "That Finnmark is overstocked is the premise of the papers behind this model, and researchers "
    "and herders dispute it. These results show what follows from the assumptions in scenario.toml."
)


_LEFT_OUT = Text(
    "These results follow from the assumptions in scenario.toml. They count meat and money, and "
    "not herding's worth as a culture and a way of life."
)


def premise(units: Units) -> Text:
    """What a reader must know of any result. A real place need have nothing to do with Finnmark."""
    return _LEFT_OUT if units.tens_of_km2 else PREMISE


def point_means(folder: ResultsFolder, columns: Iterable[str], prefix: str = "") -> pd.DataFrame:
    """Each point's number of `runs`, and its means over those of them that have a value."""
    return parts.read_means(folder, "runs", ["point"], list(columns), prefix)


class Simulated(Findings):
    """Findings that rest on a batch of runs. The tables are read when first asked for."""

    def __init__(self, folder: ResultsFolder, resumed: int = 0) -> None:
        super().__init__(folder)
        parts.require_finished(folder)
        self.resumed = resumed

    @property
    def name(self) -> str:
        return str(self.folder.read_json("source.json")["name"])

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The scenario's values, nested as in its file. A region's are those of the whole."""
        return as_a_whole(self.folder.asked["scenario"])

    @property
    def yearly_table(self) -> str:
        """The table that has one row a world and year."""
        return TOTALS if "districts" in self.settings else "years"

    @cached_property
    def metric_names(self) -> list[str]:
        """The metrics that this folder holds. One saved before a metric existed lacks it."""
        return [name for name in METRICS if name in self._columns]

    @cached_property
    def units(self) -> Units:
        """The reader's: animals and NOK in all for a real place, or else per 10 km²."""
        return Units.of(self.settings, self.metric_names)

    def part_of_whole(self, district: str) -> float:
        """What a district's money per 10 km² must be multiplied by, before `units` show it."""
        area = self.settings["districts"][district]["pasture"]["area_km2"]
        return float(area / 10 / self.units.tens_of_km2) if self.units.tens_of_km2 else 1.0

    @property
    def uncertain(self) -> list[str]:
        """The scenario's uncertain keys. Each is a column of `runs`, with the values drawn."""
        return list(self.settings["uncertain"])

    @cached_property
    def _columns(self) -> list[str]:
        return parts.read_columns(self.folder, "runs")

    @cached_property
    def yearly_columns(self) -> list[str]:
        return parts.read_columns(self.folder, "years")

    def herds_by_point(self, keys: Sequence[str], prefix: str = "") -> pd.DataFrame:
        """For each point: its `keys`, and means that tell its herds."""
        shown = no_effect.herd_columns(self._columns)
        firsts = (
            part.drop_duplicates("point")
            for part in parts.read_parts(self.folder, "runs", ["point", *keys], prefix)
        )
        points = pd.concat(firsts).drop_duplicates("point").set_index("point")
        return points.join(point_means(self.folder, shown, prefix))

    def idle_keys(self, keys: Sequence[str], prefix: str = "") -> list[str]:
        """A sentence for each of the varied `keys` that left the herds as they were."""
        idle = no_effect.idle_keys(self.herds_by_point(keys, prefix), list(keys), self.settings)
        return [no_effect.why_idle(self.settings, key, keys) for key in idle]

    def predators_lost(self) -> list[str]:
        """A sentence, if at any point a species that breeds dies out."""
        if DIED_OUT not in self.metric_names:
            return []
        lost = point_means(self.folder, [DIED_OUT])[DIED_OUT] > 0
        text = (
            f"At {lost.sum():,} of the {len(lost):,} points, predators that breed die out in some "
            "runs. No figure here counts their worth."
        )
        return [text] if lost.any() else []

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row a world: its replicate, each varied key, and each metric."""
        return parts.read_whole(self.folder, "runs")

    @cached_property
    def years(self) -> pd.DataFrame:
        """One row a world and year, and in a region one for each district."""
        return self._optional("years", "per_year")

    @cached_property
    def herders(self) -> pd.DataFrame:
        """One row a world, year and herder."""
        return self._optional("herders", "per_herder")

    def _optional(self, table: str, switch: str) -> pd.DataFrame:
        if not self.folder.has(f"{table}.parquet"):
            raise InputError(f"the {table} table was not kept; use run or sweep with {switch}=True")
        return parts.read_whole(self.folder, table)

    def paths(self, point: int = 0, columns: list[str] | None = None) -> dict[str, pd.DataFrame]:
        """Column → values by year (rows) and replicate, for as many as a figure needs.

        The years are calendar years where the scenario has a `first_year`.
        """
        kept, rows = [], 0
        wanted = columns and ["point", "replicate", "year", *columns]
        for part in parts.read_parts(self.folder, self.yearly_table, wanted, from_point=point):
            if len(own := part[part["point"] == point]):
                kept.append(own)
                rows += len(own)
            if rows >= _MOST_ROWS_DRAWN or (kept and not len(own)):
                break
        years = pd.concat(kept).select_dtypes("number")
        span = int(years["year"].max())
        years = years.head(MOST_WORLDS_DRAWN * span)
        first = self.settings.get("first_year") or 1
        index = pd.RangeIndex(first, first + span, name="year")
        return {
            name: pd.DataFrame(years[name].to_numpy().reshape(-1, span).T, index) for name in years
        }

    @cached_property
    def failed(self) -> int:
        """How many runs failed."""
        return parts.count_failed(self.folder)

    @cached_property
    def failures(self) -> list[dict[str, Any]]:
        """The first failed points, each with its `error` and the `replay` command."""
        listed = islice(parts.read_failures(self.folder), MOST_FAILURES_LISTED)
        return [failure | {"replay": replay_command(self.folder, failure)} for failure in listed]

    def failure(self) -> str | None:
        if not self.failed:
            return None
        lines = [f"  {failure['error']}\n    {failure['replay']}" for failure in self.failures]
        summary = f"{self.failed:,} runs failed, and all others are kept. To replay a failed point:"
        return "\n".join([summary, *lines])

    def failure_blocks(self) -> list[Block]:
        if not self.failed:
            return []
        rows = [[str(len(f["replicates"])), f["error"], f["replay"]] for f in self.failures]
        note = "The folder failures/ lists them all."
        return [
            Text(f"{self.failed:,} runs failed and are left out of these results.", warning=True),
            Table("Failed points", ["Runs", "Error", "Replay with"], rows, note, in_terminal=False),
        ]
