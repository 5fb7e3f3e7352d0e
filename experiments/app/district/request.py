"""The brief that a visitor asks for. Nothing here knows the browser."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import PurePath
from typing import Any

from herders.abm.scenario.loading import load_scenario, preset_notes
from herders.abm.scenario.scenario import Scenario
from herders.analysis.tables.cells import ONE_SERIES
from herders.analysis.tables.table import FieldTable
from herders.experiments import limits
from herders.experiments.app.state.visit import preset_names
from herders.experiments.app.state.words import for_the_app
from herders.experiments.app.widgets.blocks import draw_charts
from herders.experiments.jobs.brief import menu
from herders.experiments.jobs.brief.work import brief
from herders.experiments.jobs.calibrate.region import Roll
from herders.experiments.jobs.calibrate.under import lived_under
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Findings, Page

Choices = Mapping[str, Any]  # the key of each control that she has set → its value

POLICIES, LAND, REGION = "policies", "land", "region"
SUBJECTS = {POLICIES: "Policies", LAND: "Lost land", REGION: "The whole region"}
# Each box → its label, its unit, and the least and the most that it takes.
RULES = {
    "under.animals": ("Its own cap, if it has one", "reindeer in spring", 1, 1e9),
    "under.since": ("That cap has held since", "the year", 1000, 9999),
}
PRICES = {
    "economy.meat_price": ("Price of meat, if known", "NOK a kg", 0, 1e6),
    "economy.cost_per_animal": ("Cost of a reindeer, if known", "NOK a year", 0, 1e6),
}
LOSSES = {
    "lose.winter": ("Winter land that is lost", "%", 0, 99),
    "lose.summer": ("Summer land that is lost", "%", 0, 99),
    "lose.years": ("For how long, if not for good", "years", 1, 999),
}
FIRST_CHOICES = {"subject": POLICIES, "lose.winter": 15} | dict.fromkeys(menu.ONLY_IF_NAMED, False)


@cache
def national_rules() -> dict[str, str]:
    """The policy presets that only pay, in words. A cap is her own to state."""
    rules = {name: load_scenario(name).policy.values() for name in preset_names(policies=True)}
    paying = (n for n, own in rules.items() if all(type(p).traits.only_pays for p in own))
    return {n: preset_notes(n).splitlines()[0].removeprefix("Policy: ").rstrip(".") for n in paying}


def under(choices: Choices) -> list[str]:
    """The rules that the district lived under, as `brief` takes them. No name may be a file's."""
    rules = [name for name in national_rules() if choices.get(f"under.{name}")]
    if animals := choices.get("under.animals"):
        since = choices.get("under.since")
        rules += menu.own_cap(float(animals), since and int(since))
    return rules


def for_another_place(choices: Choices) -> Choices:
    """Without the cap that was the last place's own."""
    return {key: value for key, value in choices.items() if key not in RULES}


def options(choices: Choices) -> dict[str, str]:
    offered = menu.offered(lived_under(Scenario(), under(choices)).policy)
    if choices.get("subject") == REGION:
        del offered["trial"]  # whose threshold is worked out for one district
    return offered


def keywords(districts: list[str], choices: Choices) -> dict[str, Any]:
    """Her choices as the keywords of `brief`."""
    asked: dict[str, Any] = {
        "district": choices["which"] if choices.get("which") in districts else districts[0],
        "changes": {key: float(choices[key]) for key in PRICES if choices.get(key) is not None},
        "under": under(choices),
    }
    if choices["subject"] == REGION:
        asked |= {"district": None, "region": True}
    if choices["subject"] != LAND:
        return asked | {"variants": [name for name in options(choices) if choices.get(name, True)]}
    lost = {season: choices.get(f"lose.{season}") or 0 for season in ("winter", "summer")}
    years = {"years": int(choices["lose.years"])} if choices.get("lose.years") else {}
    return asked | {"lose": {season: percent / 100 for season, percent in lost.items()} | years}


@dataclass(frozen=True, eq=False)
class Written:
    table: FieldTable
    asked: Mapping[str, Any]
    found: Findings
    page: Page
    pictures: dict[str, str]

    @property
    def name(self) -> str:
        """The district's, or else the file's."""
        name = self.asked["district"]
        return PurePath(self.table.source).stem if name in (ONE_SERIES, None) else name


def write_brief(table: FieldTable, asked: Mapping[str, Any], progress: Progress) -> Written:
    """In this process, so that one visitor cannot take every core."""
    if asked.get("region"):
        limits.check_region(len(Roll.of(table, None).series))
    found = brief(table, **asked, workers=1, progress=progress)
    page = for_the_app(found.page())
    return Written(table, asked, found, page, draw_charts(page, progress))
