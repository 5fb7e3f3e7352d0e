"""The What if page: variants of the scenario, run against the same predators and winters."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass

import solara

from herders.abm.scenario.scenario import Scenario
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.what_if.variants import Layer, VariantCards, laid_over, offer
from herders.experiments.app.widgets import Download, Problem, Tag
from herders.experiments.app.widgets.blocks import draw_charts, show_blocks
from herders.experiments.app.widgets.jobs import job_controls, use_job
from herders.experiments.batches.pool import Pool
from herders.experiments.jobs.compare.work import Comparison, run_variants
from herders.experiments.limits import check_comparison
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Page
from herders.experiments.store.spreadsheet import write_csv
from herders.inputs.errors import InputError

FIRST_VARIANTS = ("policy.head_tax", "policy.herd_cap")


@dataclass(frozen=True)
class Question:
    name: str
    base: Scenario
    variants: Mapping[str, Layer]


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
    scenarios = [question.base]
    for name, layer in question.variants.items():
        try:
            scenarios.append(laid_over(question.base, layer))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    check_comparison(scenarios)
    laid = {
        name: own.accustomed_to(question.base)
        for name, own in zip(question.variants, scenarios[1:], strict=True)
    }
    comparison = run_variants(
        Comparison, question.base, question.name, laid, None, False, Pool(1), progress
    )
    page = comparison.page()
    return Answer(question, comparison, page, draw_charts(page, progress))


@solara.component
def WhatIf(visit: Visit, shown: bool) -> None:
    """The variants and the last answer are kept while another page is shown."""
    first = solara.use_memo(lambda: [offer(t, visit) for t in FIRST_VARIANTS], [visit.name.value])
    variants, offered = (
        solara.use_reactive(solara.use_memo(lambda: first, [])),
        solara.use_ref(first),
    )

    def follow_the_scenario() -> None:
        """Until she changes them, the first variants suit the scenario last opened."""
        if variants.value == offered.current:
            variants.value = offered.current = first

    solara.use_effect(follow_the_scenario, [first])
    last: solara.Reactive[Answer | None] = solara.use_reactive(None)

    def question() -> Question:
        layers = {variant.name: variant.layer for variant in variants.value}
        return Question(visit.name.value, visit.start.value, layers)

    job = use_job(lambda progress: last.set(answer(question(), progress)))

    with Tag("div"):
        if not shown:
            return
        Tag(
            "p",
            "Each variant changes something in the scenario, which is the base. It meets the same "
            "weather, predators and doubt, so the differences are due to the change alone.",
        )
        VariantCards(visit, variants).key("variants")
        job_controls(job, "Compare", bool(variants.value))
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
