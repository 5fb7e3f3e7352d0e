"""What the Pasture page says of a run: what has happened, why, and what was changed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from herders.abm.arrays.classes import Array
from herders.abm.model import PastureModel
from herders.abm.parameters.measures import long_run_years
from herders.abm.policies.base import called
from herders.abm.region import RegionModel
from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import Scenario
from herders.analysis.plots.paths import Levels
from herders.experiments.app.state.districts import addressed, first_count, units_of
from herders.experiments.batches.cautions import unsettled
from herders.experiments.jobs.compare.changes import About, policy_in_words
from herders.experiments.reports.units import Units, rounded
from herders.inputs.words import listed

NOTICEABLE = 0.03  # a change, as a share
_LEAST_LONG_RUN = 5  # years

Stated = tuple[
    str, Mapping[str, Any]
]  # the district that an event is stated in, or "", and its table


class Turn(NamedTuple):
    """A change in a year of the run. One with no `event` is a policy's own start or end."""

    year: int
    words: str
    event: Stated | None = None


def events_of(scenario: Scenario) -> list[Stated]:
    own = scenario.layers().get("districts", {}).items()
    shared = [("", event.table()) for event in scenario.events if event.set or event.icing]
    return shared + [(name, event) for name, layer in own for event in layer.get("events", ())]


def turns(start: Scenario, changes: Sequence[Mapping[str, Any]]) -> list[Turn]:
    found, settings = [], start.changed({"events": []})
    for name, policy in start.policy.items():
        if (year := start.run_year(policy.from_year)) > 1:
            found.append(Turn(year, policy_in_words(name, start)))
        if (end := policy.until_year) is not None:
            found.append(Turn(start.run_year(end), f"an end to the {called(name, policy)}"))
    events = [*events_of(start), *(("", event) for event in changes)]
    for district, event in sorted(events, key=lambda own: start.run_year(own[1]["year"])):
        before, settings = settings, settings.changed(addressed(event.get("set", {}), district))
        words = [About.of("", before, settings).description] if event.get("set") else []
        said = "; ".join([*words, *["an icing winter"] * event.get("icing", False)])
        found.append(Turn(max(start.run_year(event["year"]), 1), said, (district, event)))
    return sorted(found, key=lambda turn: turn.year)


@dataclass(frozen=True)
class Year:
    """The year that a run has reached, with its `settings`. Figures are means over the worlds."""

    scenario: Scenario
    settings: Scenario
    model: PastureModel | RegionModel
    paths: Mapping[str, Array]
    levels: Levels
    changes: Sequence[int]  # the years that have any

    @property
    def units(self) -> Units:
        return units_of(self.scenario)

    @property
    def number(self) -> int:
        return self.model.history.years

    @property
    def story(self) -> str:
        """How herds, lichen and calves have moved since the last change."""
        if self.number == 0:
            return self._opening()
        if not self.paths["density"][-1].any():
            return "The herds have died out."
        since = max((year for year in self.changes if year <= self.number), default=0)
        then, now = self._means(max(since - 1, 1)), self._means(self.number)
        calf = f"a calf's carcass weighs {now['calf_weight']:.1f} kg"
        if self.number == 1:
            return f"In the first autumn, {calf}. {self._why(now, 0)}".strip()
        if abs(gain := now["calf_weight"] - then["calf_weight"]) >= 0.15:
            calf += f", {'up' if gain > 0 else 'down'} from {then['calf_weight']:.1f}"
        growth = now[self.units.herd] / max(then[self.units.herd], 1e-9) - 1
        clauses = [f"the herds have {_moved(growth, 'grown', 'shrunk')}"]
        if "lichen" in now:
            worn = now["lichen"] / then["lichen"] - 1
            clauses.append(f"the lichen has {_moved(worn, 'grown', 'worn down')}")
        start = f"the change in {self.units.when(since)}" if since > 1 else self.units.when(1)
        return f"Since {start}, {listed([*clauses, calf])}. {self._why(now, growth)}".strip()

    @property
    def status(self) -> str:
        """The herd and its profit: this year's, or those of the long run once it has settled."""
        if self.number == 0 or not self.paths["density"][-1].any():
            return ""
        units, now, when = self.units, self._means(self.number), "This year"
        over, span = self.number == self.scenario.years, long_run_years(self.number)
        moving = [*self._still_moving(span)] if over else []
        if over and span >= _LEAST_LONG_RUN and not (moving or any(unsettled(self.scenario))):
            now = self._means(self.number - span + 1, span)
            when = f"In the long run, from {units.when(self.number - span + 1)},"
        profit = f"{units.money(now['profit'])} a year{units.per_area}"
        sentences = [f"{when} there are {units.animals(now)} and a market profit of {profit}."]
        if moving:
            why = f"{listed(moving)} over the last {span} years"
            sentences.append(f"It is too early to call the run settled, as {why}.")
        if optimum := self._optimum:
            best = units.herd_and_profit(optimum)
            sentences.append(f"Acting as one owner (the optimum), they would settle at {best}.")
        if self.settings.agreement:
            sentences.append(f"{now['keepers']:.0%} of the herders keep the agreement.")
        return " ".join(sentences)

    @property
    def _optimum(self) -> Mapping[str, float] | None:
        """None under doubt, where each world has one of its own."""
        return None if self.scenario.uncertain else self.levels.get("cooperative")

    def _opening(self) -> str:
        herders, worlds = self.scenario.herder_count, self.model.worlds
        who = f"{herders:,} herders share" if herders > 1 else "One herder has"
        start = f"{who} {self.scenario.area_km2:,.10g} km²"
        if isinstance(region := self.scenario, Region):
            start = (
                f"{len(region.members)} districts have {region.area_km2:,.10g} km² of summer land"
            )
        if self.units.tens_of_km2:  # whose area and number of herders may be assumed
            start = f"The run starts from {rounded(first_count(self.scenario), 3)} reindeer"
        by = "by chance and in what is in doubt" if self.scenario.uncertain else "only by chance"
        alike = f", in {worlds:,} worlds that differ {by}" if worlds > 1 else ""
        return f"{start}{alike}. Press ▶ to begin."

    def _means(self, year: int, span: int = 1) -> dict[str, float]:
        names = ("density", "count", "profit", "calf_weight", "lichen", "keepers")
        years = slice(year - 1, year - 1 + span)
        return {name: self.paths[name][years].mean() for name in names if name in self.paths}

    def _why(self, now: Mapping[str, float], growth: float) -> str:
        """The herders' own reason, where the herds are too large, or grow unchecked."""
        settings, optimum = self.settings, self.levels.get("cooperative")
        crowded = optimum and now["density"] > 1.15 * optimum["density"]
        if not (crowded or (growth > NOTICEABLE and not (settings.policy or settings.agreement))):
            return ""
        pastures = settings.pastures.values()
        groups = ((own, place.herder_count) for place in pastures for own in place.herders.values())
        reasons = {type(own).why_herds_grow(own, herders) for own, herders in groups}
        why = reasons.pop() if len(reasons) == 1 else ""
        return f"The pasture is still crowded. {why}" if growth < -NOTICEABLE else why

    def _still_moving(self, span: int) -> Iterator[str]:
        """What has moved over the last years, by more than chance would move it."""
        for name, subject in {"density": "the herds", "lichen": "the lichen"}.items():
            if name in self.paths and span >= _LEAST_LONG_RUN:
                first, last = self.paths[name][[-span, -1]]
                change, noise = (last - first).mean(), (last - first).std() / len(last) ** 0.5
                if abs(change) > max(NOTICEABLE * first.mean(), 2 * noise):
                    yield f"{subject} {'grew' if change > 0 else 'shrank'}"


def _moved(change: float, up: str, down: str) -> str:
    if abs(change) < NOTICEABLE:
        return "held steady"
    if change >= 1:
        return f"{up} to {change + 1:.1f} times the size"
    return f"{up if change > 0 else down} by {abs(change):.0%}"
