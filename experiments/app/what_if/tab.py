"""The What if page: variants of the scenario, run against the same predators and winters."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass

import solara

from herders.abm.scenario.scenario import Scenario
from herders.analysis.metrics import METRICS
from herders.experiments.app.state.visit import Layer, Visit
from herders.experiments.app.state.words import RANK_BY, for_the_app
from herders.experiments.app.what_if.variants import VariantCards, laid_over, variants_of
from herders.experiments.app.widgets import Choice, Download, Problem, Tag
from herders.experiments.app.widgets.blocks import draw_charts, show_blocks
from herders.experiments.app.widgets.jobs import job_controls, use_job
from herders.experiments.batches.pool import Pool
from herders.experiments.jobs.compare.work import RANKABLE, Comparison, run_variants
from herders.experiments.limits import check_comparison
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Page
from herders.experiments.store.spreadsheet import write_csv
from herders.inputs.errors import InputError


@dataclass(frozen=True)
class Question:
    name: str
    base: Scenario
    variants: Mapping[str, Layer]
    rank_by: str = ""


@dataclass(frozen=True, eq=False)
class Answer:
    question: Question
    comparison: Comparison
    page: Page
    pictures: Mapping[str, str]

    def report(self) -> bytes:
        return self.page.html().encode()

    def tables(self) -> bytes:
        """A zip of the differences, the mean paths, each herder's gain and the scenarios."""
        found, file = self.comparison, io.BytesIO()
        tables = {
            "differences": found.differences,
            "mean_paths": found.mean_paths.reset_index(),
            "herder_gains": found.herder_gains,
        }
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, table in tables.items():
                write_csv(table, text := io.StringIO())
                archive.writestr(f"{name}.csv", text.getvalue().encode("utf-8-sig"))
            for path in sorted(found.folder.path.rglob("*.toml")):
                archive.write(path, path.relative_to(found.folder.path))
        return file.getvalue()


def answer(question: Question, progress: Progress) -> Answer:
    """Run the comparison in this process, so that one visitor cannot take every core."""
    base, laid = question.base, {}
    for name, layer in question.variants.items():
        try:
            laid[name] = laid_over(base, name, layer)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    check_comparison([base, *laid.values()])
    asked = {"rank_by": question.rank_by} if question.rank_by in RANKABLE else {}
    comparison = run_variants(
        Comparison, base, question.name, laid, None, False, Pool(1), progress, asked=asked
    )
    page = for_the_app(comparison.page())
    return Answer(question, comparison, page, draw_charts(page, progress))


@solara.component
def WhatIf(visit: Visit, shown: bool) -> None:
    """The last answer is kept while another page is shown."""
    last: solara.Reactive[Answer | None] = solara.use_reactive(None)
    rank_by = solara.use_reactive("")

    def question() -> Question:
        return Question(visit.origin, visit.start.value, variants_of(visit), rank_by.value)

    job = use_job(lambda progress: last.set(answer(question(), progress)))

    with Tag("div"):
        if not shown:
            return
        said = [
            "Each variant changes something in the scenario, which is the base. It meets the same "
            "weather, predators and doubt, so the differences are due to the change alone."
        ]
        if "" not in visit.start.value.pastures:
            said.append("To change one district alone, change its rules on the Pasture tab.")
        if visit.scenario.value != visit.start.value:
            said.append("Your changes during the run are not in the base, but can be a variant.")
        Tag("p", " ".join(said))
        VariantCards(visit).key("variants")
        measures = {"": "The usual measure"} | {name: METRICS[name].label for name in RANKABLE}
        usual = "That is total value if anything is in doubt, and otherwise present value"
        note = METRICS[rank_by.value].meaning.partition(";")[0] if rank_by.value else usual
        with Tag("div", classes="narrow").key("rank"):
            Choice(RANK_BY, measures, rank_by.value, rank_by.set, key="rank", note=f"{note}.")
        job_controls(job, "Compare", bool(variants_of(visit)))
        if last.value:
            _Results(last.value, last.value.question != question()).key("results")


@solara.component
def _Results(found: Answer, outdated: bool) -> None:
    with Tag("section", aria_label="Results"):
        Tag("h2", found.page.title)
        if outdated:
            Problem("The base or the variants have changed since. Press Compare again.")
        Tag("p", found.page.finding, classes="finding", role="status")
        with Tag("div", classes="buttons"):
            Download("Save report", "report.html", found.report)
            Download("Save tables and scenarios", "comparison.zip", found.tables)
        with Tag("div"):
            show_blocks(found.page.blocks, found.pictures)
