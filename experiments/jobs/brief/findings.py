"""What a brief found."""

from dataclasses import asdict
from functools import cached_property
from typing import Any

from herders.abm.scenario.loading import load_scenario
from herders.abm.scenario.scenario import Scenario
from herders.analysis.theory.equilibria import solve
from herders.experiments.jobs.brief.district import told_in_json
from herders.experiments.jobs.brief.facts import Facts
from herders.experiments.jobs.brief.outlook import Outlook
from herders.experiments.jobs.brief.page import brief_page, title
from herders.experiments.jobs.brief.reading import read_facts
from herders.experiments.jobs.compare.paired import BASE
from herders.experiments.reports.page import Page


class Brief(Outlook):
    """A comparison on a calibrated district. Its JSON is `compare`'s, per 10 km², and more."""

    KIND = "brief"
    SOLVES_VARIANTS = False

    @property
    def scenario(self) -> Scenario:
        """The calibrated district under today's rules, as it was run."""
        return load_scenario(self.folder.path / "scenario.toml")

    @cached_property
    def theory(self) -> dict[str, Any]:
        """What `equilibrium` gives for the base. No page shows it, so it is solved when asked."""
        return {BASE: solve(self.scenario).to_json()}

    @cached_property
    def facts(self) -> Facts:
        return read_facts(self)

    @property
    def verdicts(self) -> dict[str, str | None]:
        """Option → what it does to the district's value, or None where that cannot be said."""
        return self.facts.verdicts if self.names else {}

    @property
    def break_even(self) -> dict[str, Any] | None:
        """The `value` of a `quantity` past which an `option` pays, if one sorts the futures."""
        if not self.names or self.facts.out_of_depth:
            return None
        option, found = self.facts.settling.option, self.facts.settling.break_even
        return asdict(found) | {"option": option.name} if option and found else None

    def to_json(self) -> dict[str, Any]:
        district = told_in_json(self.district, self.settings) | {"options": self.labels}
        own = {"district": district, "verdicts": self.verdicts, "break_even": self.break_even}
        return super().to_json() | own

    def page(self) -> Page:
        if not self.names:
            return Page(title(self.district), "No option could be run.", self.failure_blocks())
        return brief_page(self, self.facts)
