"""The My district tab: from a spreadsheet to a brief, in three steps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

import solara

from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.tables.table import FieldTable
from herders.experiments import limits
from herders.experiments.app.controls.spans import read_number
from herders.experiments.app.district.spreadsheet import (
    AND_ADD,
    COLUMNS,
    NO_COLUMN,
    QUESTIONS,
    SUFFIXES,
    Spreadsheet,
    last_rows,
    without_flags,
)
from herders.experiments.app.state import words
from herders.experiments.app.state.visit import Visit, preset_names
from herders.experiments.app.widgets import (
    Buttons,
    Choice,
    Download,
    Field,
    Fold,
    Problem,
    Tag,
    Upload,
)
from herders.experiments.app.widgets.blocks import draw_charts, show_blocks
from herders.experiments.app.widgets.jobs import job_controls, use_job
from herders.experiments.jobs.brief.menu import ONLY_IF_NAMED, offered
from herders.experiments.jobs.brief.work import Brief, brief
from herders.experiments.jobs.calibrate.under import lived_under
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Page
from herders.inputs.errors import InputError

_KNOWN = {
    "economy.meat_price": ("Price of meat, if known", "NOK a kg"),
    "economy.cost_per_animal": ("Cost of a reindeer, if known", "NOK a year"),
}
_ANSWERS = {
    "decimal": {"": "Work it out", "point": "A point", "comma": "A comma"},
    "dash": {"": "Work it out", "nil": "Nil", "missing": "Missing"},
}


@dataclass(frozen=True, eq=False)
class Request:
    """`under` is the preset of the policies in force while the data were gathered, if any.

    `known` has the keys of `_KNOWN` for which she has a value of her own.
    """

    table: FieldTable
    district: str
    policies: tuple[str, ...]
    under: str = ""
    known: Mapping[str, float] = field(default_factory=dict)

    def asks_as(self, other: "Request") -> bool:
        mine, hers = ((r.district, r.policies, r.under, r.known) for r in (self, other))
        return self.table is other.table and mine == hers


@dataclass(frozen=True, eq=False)
class Written:
    request: Request
    brief: Brief
    page: Page
    pictures: dict[str, str]


@cache
def _options(under: str) -> Mapping[str, str]:
    if under not in ("", *preset_names(policies=True)):
        raise InputError("choose the rules in force from the list")
    return offered(lived_under(Scenario(), under or None).policy)


def write_brief(request: Request, progress: Progress) -> Written:
    """In this process, so that one visitor cannot take every core. No name may be a file's."""
    if not {*request.policies} <= {*_options(request.under)}:
        raise InputError("choose the policies from the lists")
    under = [request.under] if request.under else None
    try:
        found = brief(
            request.table,
            request.district,
            list(request.policies),
            request.known,
            under=under,
            workers=1,
            progress=progress,
        )
    except InputError as error:
        raise InputError(without_flags(str(error))) from None
    assert isinstance(found, Brief)
    page = found.page()
    return Written(request, found, page, draw_charts(page, progress))


@solara.component
def MyDistrict(visit: Visit, shown: bool) -> None:
    """The file, the choices and the brief are kept while another tab is shown."""
    file: solara.Reactive[Spreadsheet | None] = solara.use_reactive(None)
    written: solara.Reactive[Written | None] = solara.use_reactive(None)
    district, under = solara.use_reactive(""), solara.use_reactive("")
    unticked = solara.use_reactive(ONLY_IF_NAMED)
    known: solara.Reactive[dict[str, float]] = solara.use_reactive({})

    def request() -> Request | None:
        if not file.value or not file.value.table:
            return None
        names = file.value.districts
        name = district.value if district.value in names else names[0]
        policies = tuple(policy for policy in _options(under.value) if policy not in unticked.value)
        return Request(file.value.table, name, policies, under.value, known.value)

    def work(progress: Progress) -> None:
        if asked := request():
            written.value = write_brief(asked, progress)

    def upload(name: str, data: bytes) -> None:
        file.value = Spreadsheet.upload(name, data)

    def choose_rules(name: str) -> None:
        _options(name)
        under.value = name

    def tick(policy: str, wanted: bool) -> None:
        unticked.value = unticked.value - {policy} if wanted else unticked.value | {policy}

    def know(key: str, text: str) -> None:
        others = {other: value for other, value in known.value.items() if other != key}
        if (value := read_number(str(text))) is not None:
            Scenario().changed({key: value})
            others[key] = value
        known.value = others

    job, asked = use_job(work), request()
    with Tag("div"):
        if not shown:
            return
        with Tag("div", classes="steps"):
            with Tag("section", classes="variant", aria_label="Your spreadsheet"):
                Tag("h2", "1. Your spreadsheet")
                Tag(
                    "p",
                    f"Excel or CSV, up to {limits.MAX_SPREADSHEET // 10**6} MB, with a row for "
                    "each district and year: the animals counted and slaughtered, and if you have "
                    "them the calves' weight and the area.",
                    classes="note",
                )
                with Tag("div", classes="buttons"):
                    kinds = ",".join(SUFFIXES)
                    Upload("Load a spreadsheet", upload, limits.MAX_SPREADSHEET, kinds, file.value)
                    example = "made-up example.csv"
                    Buttons(
                        {"Try a made-up one": lambda: upload(example, EXAMPLE_TABLE.read_bytes())}
                    )
                if file.value:
                    _what_was_read(file.value)
            if file.value:
                _Columns(file, file.value).key(str(id(file.value.data)))
            if file.value and asked:
                with Tag("section", classes="variant", aria_label="The question").key("question"):
                    Tag("h2", "3. District and policies")
                    names = {name: words.shorten(name, 40) for name in file.value.districts}
                    Choice("District", names, asked.district, district.set, key="which")
                    rules = {name: words.title(name) for name in preset_names(policies=True)}
                    Choice(
                        "Rules in force in those years",
                        {"": "None"} | rules,
                        under.value,
                        choose_rules,
                        key="under",
                    )
                    for key, (label, unit) in _KNOWN.items():
                        box = {"key": key, "label": label, "unit": unit}
                        Field(box, known.value.get(key), partial(know, key))
                    for policy, label in _options(under.value).items():
                        look = {"key": policy, "label": label, "tick": True}
                        Field(look, policy in asked.policies, partial(tick, policy)).key(policy)
                    job_controls(job, "Write the brief", bool(asked.policies))
        outdated = not (asked and written.value and asked.asks_as(written.value.request))
        if asked and outdated:
            with Tag("div").key("rows"):
                show_blocks([last_rows(asked.table, asked.district)], {})
        if written.value:
            _Brief(visit, written.value, outdated).key("brief")


def _what_was_read(file: Spreadsheet) -> None:
    with Tag("div").key("read"):
        Problem(file.problem[:600])
        if file.table:
            Tag("p", f"{file.name}: {' '.join(file.table.notes)}"[:1500], role="status")
            for warning in file.table.warnings[:5]:
                Problem(warning[:600])


@solara.component
def _Columns(file: solara.Reactive[Spreadsheet | None], shown: Spreadsheet) -> None:
    def correct(method: Callable[..., Spreadsheet], name: str, given: Any) -> None:
        file.value = method(file.value, name, given)

    def add_to_harvest(heading: str) -> None:
        if heading:
            correct(Spreadsheet.with_column, "harvest", f"{shown.columns['harvest']}+{heading}")

    def questions() -> None:
        for name, label in QUESTIONS.items():
            tick, choices = name == "harvest_after_count", [*_ANSWERS.get(name, {}).items()]
            look = {
                "key": name,
                "label": label,
                "tick": tick,
                "choices": choices or None,
                "roomy": True,
            }
            answer = shown.answers.get(name, False if tick else "")
            Field(look, answer, partial(correct, Spreadsheet.with_answer, name))
        Tag("p", "Put a semicolon between several codes or districts.", classes="note")

    headings = {
        heading: words.shorten(heading, 40) for heading in shown.headings[: limits.MAX_COLUMNS]
    }
    with Tag("section", classes="variant", aria_label="Columns"):
        Tag("h2", "2. Check the columns")
        for name, label in COLUMNS.items() if headings else ():
            taken = shown.columns.get(name, NO_COLUMN)
            options = {taken: words.shorten(taken, 40), NO_COLUMN: "(none)"} | headings
            Choice(
                label, options, taken, partial(correct, Spreadsheet.with_column, name), key=name
            ).key(name)
            if name == "harvest" and taken != NO_COLUMN:
                Choice(AND_ADD, {"": "Nothing"} | headings, "", add_to_harvest, key="plus").key(
                    "plus"
                )
        Fold("How to read the file", questions).key("questions")


@solara.component
def _Brief(visit: Visit, written: Written, outdated: bool) -> None:
    router = solara.use_router()

    def open_district() -> None:
        visit.adopt(written.request.district, written.brief.scenario)
        router.push("/")

    with Tag("section", aria_label="The brief"):
        Tag("h2", written.page.title)
        if outdated:
            Problem("The spreadsheet or the choices have changed since. Write the brief again.")
        Tag("p", written.page.finding, classes="finding", role="status")
        with Tag("div", classes="buttons"):
            Download("Save the brief", "brief.html", lambda: written.brief.html().encode())
            Buttons({"Open on the other tabs": open_district})
        with Tag("div"):
            show_blocks(written.page.blocks, written.pictures)
