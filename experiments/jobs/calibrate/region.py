"""A table's districts as one region: who is in it, its scenario, and its forecasts."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from herders.abm.model import PastureModel
from herders.abm.policies.base import cap_in_animals
from herders.abm.region import RegionModel
from herders.abm.scenario.loading import Changes
from herders.abm.scenario.region import MAX_DISTRICTS, Membership, Region
from herders.abm.scenario.scenario import REGIONAL
from herders.analysis.calibration.districts import district_scenario
from herders.analysis.calibration.fitting import fit_districts
from herders.analysis.calibration.forecasts import HORIZON, forecast
from herders.analysis.calibration.regions import region_scenario, total_forecast
from herders.analysis.calibration.series import LEAST_COUNTS, Series
from herders.analysis.tables.table import FieldTable
from herders.experiments.building import worlds_of
from herders.experiments.jobs.calibrate.known import Calibrated, Known, one_by_one, subject_of
from herders.experiments.jobs.calibrate.under import Under
from herders.experiments.jobs.calibrate.usable import find_district, usable
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.wording import Wording
from herders.inputs.errors import InputError, suggest
from herders.inputs.settings.keys import join_key, split_key
from herders.inputs.settings.toml import to_toml

REGION_WORDS = Wording("jobs/calibrate/region.jinja")

WHOLE_REGION = "(region)"
RUNS = 200  # of a scenario, for its forecast


@dataclass(frozen=True)
class Roll:
    """Who is in a region that starts from the counts of `year`."""

    year: int
    data: pd.DataFrame  # every row of its districts, neighbours and later years too
    series: dict[str, Series]
    memberships: dict[str, Membership]
    left_out: dict[str, Series | None]  # None for a district with no count so far
    no_range: list[str]  # any district of the table, kept or not

    @classmethod
    def of(cls, table: FieldTable, until: int | None) -> "Roll":
        usable(table, None, until)
        data = pd.concat([table.data, table.outside.reindex(columns=table.data.columns)])
        ranges = data.reindex(columns=["district", "range"]).groupby("district")["range"].last()
        kept = [*table.data.district.unique()]
        sharing = ranges[ranges.isin(ranges[kept].dropna())].index
        data = data[data.district.isin([*kept, *sharing])].astype(table.data.dtypes.to_dict())
        past = data[data.year <= (data.year.max() if until is None else until)]
        counted = past[past["count"] > 0]
        by_year = counted[counted.district.isin(kept)].groupby("year").size()
        year = int(by_year[2 * by_year >= by_year.max()].index.max())
        series = {
            str(name): Series.of(str(name), rows)
            for name, rows in past[past.year <= year].groupby("district", sort=False)
            if (rows["count"] > 0).any()
        }
        present = {name: own for name, own in series.items() if own.last_year == year}
        if len(present) > MAX_DISTRICTS:
            raise InputError(REGION_WORDS.too_many(table.source, len(present), MAX_DISTRICTS))
        memberships = {
            n: Membership(range=None if pd.isna(ranges[n]) else ranges[n], neighbour=n not in kept)
            for n in present
        }
        absent = {name: series.get(name) for name in data.district.unique() if name not in present}
        return cls(year, data, present, memberships, absent, [*ranges.index[ranges.isna()]])

    @property
    def members(self) -> dict[str, Series]:
        return {n: own for n, own in self.series.items() if not self.memberships[n].neighbour}

    def to_json(self) -> dict[str, Any]:
        """Shares are of the region's animals, and a range's of all that graze it."""
        counts = pd.Series({name: own.last_count for name, own in self.series.items()})
        whole, ranges = counts[[*self.members]].sum(), dict[str, Any]()
        for name in dict.fromkeys(own.range for own in self.memberships.values() if own.range):
            on_it = [n for n, own in self.memberships.items() if own.range == name]
            others = [n for n in on_it if n not in self.members]
            ranges[name] = {
                "districts": [n for n in on_it if n not in others],
                "neighbours": others,
            }
            ranges[name]["neighbours_share"] = counts[others].sum() / counts[on_it].sum()
        return {
            "year": self.year,
            "count": whole,
            "counts": counts[[*self.members]].to_dict(),
            "ranges": ranges,
            "no_range": self.no_range,
            "few_counts": {
                name: {"counts": own.known("count"), "share": own.last_count / whole}
                for name, own in self.members.items()
                if own.known("count") < LEAST_COUNTS
            },
            "left_out": {
                name: own and {"last_year": own.last_year, "last_count": own.last_count}
                for name, own in self.left_out.items()
            },
            "later_counts": bool((self.data["count"][self.data.year > self.year] > 0).any()),
        }


class CalibratedRegion:
    """`changes` hold for every district, and those under ``districts.NAME`` for that one.

    A `trial` of the past is the fit alone: it is not checked, and has nothing that is set by hand.
    """

    def __init__(
        self,
        table: FieldTable,
        until: int | None,
        under: Under,
        changes: Changes,
        progress: Progress = silent,
        *,
        trial: bool = False,
    ) -> None:
        self.roll = roll = Roll.of(table, until)
        for_all, own, areas = _sorted_out(one_by_one(changes or {}), roll)
        self.known = Known(under, for_all)
        self.knowing = {
            name: Known(under, for_all | own[name]) if name in own else self.known
            for name in roll.series
        }
        found: dict[str, Calibrated] = {}
        for known in dict.fromkeys(self.knowing.values()):
            names = [name for name in roll.series if self.knowing[name] is known]
            each = known.calibrate(roll.series, names, roll.year, table.source)
            for one in _fitted(roll, names, known) if trial else each:
                found[one.fit.series.name] = one
                progress("Calibrating", len(found), len(roll.series))
        self.districts = {name: found[name] for name in roll.series}
        parts = {n: (found[n].scenario, found[n].fit, roll.memberships[n]) for n in roll.series}
        self.scenario: Region = region_scenario(self.known.given.known, parts, areas)
        if not trial:
            self._require_possible()

    def _require_possible(self) -> None:
        """Refuse rules in force that each district could have lived under, but not all together."""
        count = sum(own.last_count for own in self.roll.members.values())
        for name, policy in self.scenario.accustomed.policy.items():
            if (cap := cap_in_animals(policy)) and cap < count:
                raise InputError(REGION_WORDS.broken(name, cap, count, self.roll.year))
        for names in self.scenario.grazers:
            each = (self.scenario.districts[name].in_year(1).lands for name in names)
            if len({max((own.winter_lost for own in lands), default=0) for lands in each}) > 1:
                raise InputError(REGION_WORDS.unlike_losses(names))

    @cached_property
    def text(self) -> str:
        return to_toml(self.scenario, REGION_WORDS.heading(self.roll.year).replace(". ", ".\n"))

    @cached_property
    def model(self) -> RegionModel:
        return RegionModel(worlds_of([self.scenario], range(RUNS)))

    def model_of(self, name: str, start: int) -> PastureModel:
        """A district's part of the region's runs, stepped through a forecast from `start`."""
        while self.model.year < start + HORIZON - self.roll.year:
            self.model.step()
        return self.model.districts[name]

    def forecasts(self, start: int) -> pd.DataFrame:
        """Each member's `forecast` of the years after `start`."""
        later = self.roll.data[self.roll.data.year > start]
        fans = (
            forecast(self.model_of(name, start), own, start, later[later.district == name])
            for name, own in self.roll.members.items()
        )
        return pd.concat(fans, ignore_index=True)

    def totals(self, forecasts: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
        """Those forecasts for the region's total, and for its members' on each shared range."""
        ranges = {name: own["districts"] for name, own in self.roll.to_json()["ranges"].items()}
        ranges = {name: names for name, names in ranges.items() if names[1:]}
        for name, names in ({WHOLE_REGION: [*self.roll.members]} | ranges).items():
            yield name, total_forecast(name, self.model, forecasts[forecasts.district.isin(names)])


def require_whole(region: bool, **for_one_district: Any) -> None:
    for flag, given in for_one_district.items():
        if region and given is not None:
            raise InputError(REGION_WORDS.one_district(flag))


def _fitted(roll: Roll, names: list[str], known: Known) -> Iterator[Calibrated]:
    for fit in fit_districts(roll.series, names, given=known.given).values():
        scenario = district_scenario(fit)
        yield Calibrated(fit, scenario, scenario, [])


def _sorted_out(
    changes: Mapping[str, Any], roll: Roll
) -> tuple[dict[str, Any], dict[str, dict[str, Any]], dict[str, Any]]:
    """The changes for all districts, those for single ones, and the ranges' areas."""
    for_all, own, areas = {}, dict[str, dict[str, Any]](), {}
    ranges, names = (
        [*roll.data.get("range", pd.Series()).dropna().unique()],
        roll.data.district.unique(),
    )
    for key, value in changes.items():
        table, *rest = split_key(key)
        inner = join_key(rest[1:]) if table == "districts" else key
        subject = subject_of(inner) if inner else ""
        if (
            table == "ranges"
            and rest[1:] == ["area_km2"]
            and type(value) in (int, float)
            and value > 0
        ):
            if rest[0] not in ranges:
                raise InputError(f"{key}: unknown range '{rest[0]}'; {suggest(rest[0], ranges)}")
            areas[rest[0]] = value
        elif subject.partition(".")[0] in (*REGIONAL, *Membership.model_fields, "") or (
            subject == "lichen.halving_density"
        ):
            raise InputError(REGION_WORDS.not_a_fact(key))
        elif table == "districts":
            own.setdefault(find_district(rest[0], names, key), {})[inner] = value
        else:
            for_all[key] = value
    return for_all, own, areas
