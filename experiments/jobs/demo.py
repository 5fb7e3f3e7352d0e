"""`demo`: the commons, cooperation, the lichen and a district's brief, told as one story."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from herders.abm.scenario.loading import Changes, lay_over, load_scenario
from herders.abm.scenario.region import one_pasture
from herders.abm.scenario.scenario import Scenario
from herders.analysis.plots import comparison as plots
from herders.analysis.theory.equilibria import solve
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.results import PREMISE
from herders.experiments.jobs import states
from herders.experiments.jobs.brief.findings import Brief
from herders.experiments.jobs.brief.page import outlook_chart
from herders.experiments.jobs.brief.work import EXAMPLE, brief
from herders.experiments.jobs.compare.findings import Comparison
from herders.experiments.jobs.compare.page import colours, ranking_chart, ranking_table
from herders.experiments.jobs.compare.paired import BASE, Paired
from herders.experiments.jobs.compare.variants import laid_over
from herders.experiments.jobs.compare.work import compare, run_variants
from herders.experiments.jobs.scenarios import study_preset
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.page import Block, Chart, Page, Text
from herders.experiments.store.folder import Destination, ResultsFolder

LICHEN_REPLICATES = 50
REFORM_YEAR, CAP_YEARS = 20, 8
COOPERATION, CAP_ALONE = "Eight-year cap and agreement", "Eight-year cap alone"
TAXES = "Corrective taxes"
LICHEN, BRIEF = "lichen", "brief"  # folders within the demo's, which release 0.1.0 did not write


class Demo(Comparison):
    KIND = "demo"

    def page(self) -> Page:
        commons, cooperation = (
            states.as_state(self.means.loc[name]) for name in (BASE, COOPERATION)
        )
        theory = self.theory[BASE]
        rows = [("Commons, simulated", commons), ("Commons, theory", theory["nash"])]
        rows += [
            ("Cooperation, simulated", cooperation),
            ("Optimum, theory", theory["cooperative"]),
        ]
        count = sum(group["count"] for group in self.settings["herders"].values())
        finding = (
            f"Left to themselves, {count:,} self-interested herders keep {commons['density']:.1f} "
            f"reindeer per 10 km², which earn {commons['profit']:,.0f} NOK a year. After a cap of "
            f"only {CAP_YEARS} years, with an agreement that they enforce themselves, the same "
            f"herders keep {cooperation['density']:.1f} and earn {cooperation['profit']:,.0f} NOK. "
            f"After the cap alone, the pasture ends at {self.means.loc[CAP_ALONE, 'density']:.1f}."
        )
        blocks: list[Block] = [
            *self.failure_blocks(),
            Chart(
                "two_fates",
                "One pasture, two fates",
                "The same herders meet the same predators. Lines are means, and the bands hold 50% "
                "and 90% of the replicates. The spike in profit is the meat of the forced cut.",
                partial(_two_fates, self, COOPERATION, "density"),
            ),
            Text(
                "Each herder bears only her own share of the crowding that one more animal causes, "
                "so all keep too many. Under the agreement, herders who are within their quota "
                "fine neighbours who are not. That deters only once enough of them keep it, which "
                "is what the passing cap brings about."
            ),
            *(Text(caveat) for caveat in [theory.get("caveat")] if caveat),
            states.state_table("Outcomes beside theory", [row for row in rows if row[1]]),
            Text(
                f"Each reform starts in year {REFORM_YEAR}. The national schemes are sketches, "
                "applied to this one pasture: 'herders scenarios norway' shows what is assumed.",
                title="The policies in between",
            ),
            replace(ranking_table(self), title=""),
            ranking_chart(self),
            *_lichen(self.folder),
            *_district(self.folder),
            PREMISE,
        ]
        return Page("From the commons to a policy brief", finding, blocks)


def demo(
    changes: Changes = None,
    *,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> Demo:
    """Let the `commons` herders overgraze, then try six reforms from year 20.

    The folder also holds a reform of the `lichen` pasture, and a brief for a made-up district.
    """
    base, pool = one_pasture(load_scenario("commons", changes), "demo"), Pool(workers, cluster)

    def sequels(folder: ResultsFolder) -> None:
        def told(chapter: str) -> Progress:
            return lambda task, done, total: progress(f"{task} ({chapter})", done, total)

        few = {"replicates": min(base.replicates, LICHEN_REPLICATES), "lichen": {}}
        worn, where = load_scenario("lichen", changes).changed(few), folder.path
        compare(
            worn,
            {TAXES: _own_reforms(worn)[TAXES]},
            out=where / LICHEN,
            workers=1,
            progress=told("lichen"),
        )
        brief(EXAMPLE, out=where / BRIEF, workers=workers, progress=told("a district"))

    reforms = laid_over(base, _reforms(base))
    return run_variants(Demo, base, "commons", reforms, out, csv, pool, progress, also=sequels)


def _own_reforms(base: Scenario) -> dict[str, dict[str, Any]]:
    theory = solve(base)
    optimum = theory.cooperative.density if theory.cooperative else base.pasture.capacity
    return study_preset(
        "demo",
        start=REFORM_YEAR,
        end=REFORM_YEAR + CAP_YEARS,
        optimum=round(optimum, 1),
        summer_tax=round(theory.corrective_tax or 0),
        winter_tax=round(theory.corrective_winter_tax or 0),
    )


def _reforms(base: Scenario) -> dict[str, dict[str, Any]]:
    reforms, start = _own_reforms(base), {"from_year": REFORM_YEAR}
    taxes = reforms.pop(TAXES)
    if base.lichen is not None:
        reforms["Corrective tax, paid back"] = taxes
    for country in ("norway", "sweden", "finland"):
        policies = lay_over(base, country).table()["policy"]
        reforms[f"{country.title()}'s payments"] = {
            "policy": {name: policy | start for name, policy in policies.items()}
        }
    return reforms


def _two_fates(paired: Paired, reform: str, stock: str) -> Figure:
    fates = {"Left to themselves": BASE, reform: reform}
    paths = {
        label: paired.paths(paired.point(name), [stock, "profit"]) for label, name in fates.items()
    }
    looks = dict(zip(fates, colours(paired, [*fates.values()]).values(), strict=True))
    theory = paired.theory[BASE]
    levels = {name: theory[name] for name in ("nash", "cooperative") if theory[name]}
    return plots.fates(paths, looks, [stock, "profit"], levels if stock == "density" else {})


def _lichen(folder: ResultsFolder) -> Iterator[Block]:
    if not folder.has(LICHEN):
        return
    paired = Comparison(ResultsFolder(folder.path / LICHEN))
    stock = (
        paired.paths(paired.point(TAXES), ["lichen"])["lichen"].mean(axis=1).iloc[REFORM_YEAR - 1 :]
    )
    story = (
        "Where reindeer also wear down the winter lichen, it takes a second tax, on each animal "
        "kept over winter, to make herders count all the harm that they do."
    )
    if len(stock) > 10:
        story += (
            f" The lichen is slow to follow: from {stock.iloc[0]:,.0f} kg a hectare it reaches "
            f"{stock.iloc[10]:,.0f} in ten years, and {stock.iloc[-1]:,.0f} in {len(stock) - 1}."
        )
    yield Text(story, title="A pasture that remembers", in_terminal=True)
    caption = "Every value of the lichen is assumed. 'herders run lichen' tells more."
    yield Chart("lichen", "", caption, partial(_two_fates, paired, TAXES, "lichen"))


def _district(folder: ResultsFolder) -> Iterator[Block]:
    if not folder.has(BRIEF):
        return
    outlook = Brief(ResultsFolder(folder.path / BRIEF))
    yield Text(
        "Real herders follow habit as well as money, and nobody knows their pasture exactly. "
        "'herders brief example' fits the model to a made-up district's counts, and tries "
        f"{len(outlook.names)} options under that doubt. {outlook.page().finding} The two pages "
        f"are in {BRIEF}/report.html, beside this report.",
        title="From a district's spreadsheet to a brief",
        in_terminal=True,
    )
    options = "; ".join(f"{mark}: {outlook.labels[name]}" for name, mark in outlook.letters.items())
    caption = f"Bands and bars hold eight futures in ten. As is: today's rules; {options}."
    yield replace(outlook_chart(outlook), title="", caption=caption)
