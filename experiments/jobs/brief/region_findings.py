"""What a region's brief found: the region's page, and then each district's part."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from herders.analysis.plots import comparison as plots
from herders.experiments.jobs.brief.facts import Effect, Facts
from herders.experiments.jobs.brief.findings import Brief
from herders.experiments.jobs.brief.page import (
    assumed_table,
    cell,
    options_table,
    outlook_chart,
    payers_table,
    say,
)
from herders.experiments.jobs.brief.reading import read_facts
from herders.experiments.jobs.brief.region import words
from herders.experiments.jobs.calibrate.region import REGION_WORDS
from herders.experiments.jobs.compare.findings import Comparison
from herders.experiments.jobs.compare.page import colours
from herders.experiments.jobs.compare.paired import BASE
from herders.experiments.reports.page import Block, Chart, Page, Table, Text
from herders.experiments.reports.units import rounded
from herders.experiments.store.folder import ResultsFolder

WITHOUT_LICHEN = "without_lichen"  # the folder of the same runs with `lichen.effect` at 0


class WithoutLichen(Comparison):
    SOLVES_VARIANTS = False


@dataclass(frozen=True)
class Part:
    """What an option does to one district, or to all, in NOK and reindeer."""

    value: Effect
    through_range: Effect
    income: Effect  # a year
    count: Effect


class RegionBrief(Brief):
    """A brief on a region. Its JSON also has `districts`, `through_range` and `region`."""

    KIND = "region_brief"

    @cached_property
    def facts(self) -> Facts:
        return replace(read_facts(self), place="region")

    @cached_property
    def without_lichen(self) -> Comparison:
        return Comparison(ResultsFolder(self.folder.path / WITHOUT_LICHEN))

    def _through_range(self, name: str, district: str | None = None) -> dict[str, float]:
        """An option's gain, less its gain in the same futures if the lichen did not matter."""
        gains = []
        for paired in (self, self.without_lichen):
            runs = paired.district_runs.loc[district] if district else paired.runs
            own = runs.reset_index().pivot(
                index="replicate", columns="variant", values=self.ranked_by
            )
            gains.append(own[name] - own[BASE])
        return self.summary(gains[0] - gains[1])

    def part(self, name: str, district: str | None = None) -> Part:
        own: dict[str, Any] = self.districts[district] if district else {"variants": self.variants}
        tens, found = own.get("area_km2", 10 * self.tens_of_km2) / 10, own["variants"][name]
        value, through = (
            Effect(**{key: x * tens for key, x in summary.items()})
            for summary in (found[self.ranked_by], self._through_range(name, district))
        )
        income = Effect(**self.a_year(found["present_income"], tens))
        return Part(value, through, income, Effect(**found["count"]))

    def to_json(self) -> dict[str, Any]:
        def through(district: str | None) -> dict[str, Any]:
            return {"through_range": {n: self._through_range(n, district) for n in self.names}}

        districts = {name: own | through(name) for name, own in self.districts.items()}
        own = {"districts": districts, "region": self.district["region"]}
        return super().to_json() | through(None) | own

    def page(self) -> Page:
        about, roll = self.district, self.district["region"]
        title = words.title(about)
        if not self.names:
            return Page(title, "No option could be run.", self.failure_blocks())
        facts, marks = self.facts, [*colours(self, self.ranking).values()]
        lead, whole = facts.lead, self.part(facts.lead.name)
        parts = {name: self.part(lead.name, name) for name in self.districts}
        parts = dict(sorted(parts.items(), key=lambda item: -item[1].value.difference))
        without = self.without_lichen.variants[lead.name][self.ranked_by]
        rest = Effect(**{key: value * self.tens_of_km2 for key, value in without.items()})
        story = [say.herd(facts), say.money(facts), words.through(facts, whole.through_range, rest)]
        later = [REGION_WORDS.later_counts(roll)] if roll["later_counts"] else []
        shown = {name: vars(own) for name, own in parts.items()}
        blocks: list[Block] = [
            *self.failure_blocks(),
            Text(REGION_WORDS.who(roll), warning=True),
            *(Text(text, in_terminal=True) for text in story if not facts.out_of_depth),
            Text(say.measure(facts), in_terminal=True),
            outlook_chart(self),
            options_table(facts, marks),
            Text(say.notes(facts), in_terminal=True),
            payers_table(facts, self.by_size("herd")[BASE].mean().to_dict(), marks),
            Text(words.gainers(facts, parts, self.caps), "District by district", in_terminal=True),
            Chart("districts", "", words.chart(facts), partial(plots.districts, shown)),
            self._districts_table(parts | {"All together": whole}),
            Text(say.warnings(facts, [*later, words.unsuited(roll)]), warning=True),
            Text(
                " ".join(about["cautions"]), "What is thin or odd in the records", in_terminal=True
            ),
            Text(" ".join(about["data_warnings"]), in_terminal=True),
            Text("" if facts.out_of_depth else say.settle(facts), "What would settle it"),
            Text(words.record(about), "How well the model did on this region's past"),
            assumed_table(about),
            Text(say.left_out([*self.leaves_out, words.left_out()]), "What this brief leaves out"),
        ]
        blocks = [block for block in blocks if not isinstance(block, Text) or block.text]
        return Page(title, say.headline(facts), blocks, handout=True)

    @property
    def caps(self) -> bool:
        """Whether the leading option has a cap that is shared out."""
        return any(
            key.endswith(".animals") and key.startswith("policy.")
            for key in self.changes[self.facts.lead.name]
        )

    def _districts_table(self, parts: dict[str, Part]) -> Table:
        roll, rows = self.district["region"], []
        ranges = {name: key for key, own in roll["ranges"].items() for name in own["districts"]}
        for name, own in parts.items():
            ends = (
                rounded(end * 1e-6, signed=True, places=2) for end in (own.value.p10, own.value.p90)
            )
            row = [name + " *" * (name in roll["unsuited"]), ranges.get(name, "")]
            row += [f"{roll['counts'].get(name, roll['count']):,.0f}", cell(own.count)]
            row += [cell(own.value, 1e-6, 2), " to ".join(dict.fromkeys(ends))]
            rows.append([*row, cell(own.through_range, 1e-6, 2), cell(own.income, 1e-6, 3)])
        header = [
            "District",
            "Winter range",
            "Last count",
            "Change in reindeer",
            "Value, million NOK",
        ]
        header += ["In eight futures of ten", "Through the range", "Income, million NOK a year"]
        return Table("", header, rows, words.table(self.facts, roll))
