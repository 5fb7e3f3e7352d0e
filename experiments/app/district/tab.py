"""The My district tab: from a spreadsheet to a brief, step by step."""

import json
from collections.abc import Callable
from functools import partial
from typing import Any

import solara

from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.tables.cells import ONE_SERIES
from herders.experiments import limits
from herders.experiments.app.controls.spans import read_number
from herders.experiments.app.district import request
from herders.experiments.app.district.request import Choices, Written
from herders.experiments.app.district.spreadsheet import NO_COLUMN, SUFFIXES, Spreadsheet, last_rows
from herders.experiments.app.state import words
from herders.experiments.app.state.visit import Visit
from herders.experiments.app.widgets import (
    Buttons,
    Choice,
    Download,
    Field,
    Fold,
    Kept,
    Problem,
    Tag,
    Upload,
)
from herders.experiments.app.widgets.blocks import show_blocks
from herders.experiments.app.widgets.jobs import job_controls, use_job
from herders.experiments.jobs.brief.findings import Brief
from herders.experiments.progress import Progress
from herders.inputs.errors import InputError

_REGION = (
    "Districts with the same “Winter range” share its lichen. To take only some of them, use “Rows "
    "to keep”, and any others on their ranges then count as neighbours."
)
_ANSWERS = {
    "decimal": {"": "Work it out", "point": "A point", "comma": "A comma"},
    "dash": {"": "Work it out", "nil": "Nil", "missing": "Missing"},
}


@solara.component
def MyDistrict(visit: Visit, shown: bool) -> None:
    """The file, the choices and the brief are kept while another tab is shown."""
    file: solara.Reactive[Spreadsheet | None] = solara.use_reactive(None)
    written: solara.Reactive[Written | None] = solara.use_reactive(None)
    choices: solara.Reactive[Choices] = solara.use_reactive(request.FIRST_CHOICES)
    sheet = file.value
    saved = solara.use_memo(lambda: sheet.saved() if sheet else "", [sheet])

    def work(progress: Progress) -> None:
        """It reads the file and the choices at the click, which can come before they are drawn."""
        if (own := file.value) and own.table:
            asked = request.keywords(own.districts, choices.value)
            written.value = request.write_brief(own.table, asked, progress)

    def restore(kept: dict[str, str]) -> None:
        choices.value = json.loads(kept["choices"])
        file.value = Spreadsheet.restore(kept["file"]) if kept["file"] else None

    job = use_job(work)
    asked = request.keywords(sheet.districts, choices.value) if sheet and sheet.table else None
    with Tag("div"):
        Kept("district", {"file": saved, "choices": json.dumps(choices.value)}, restore)
        if not shown:
            return
        with Tag("div", classes="steps").key("steps"):
            _File(file, sheet, choices).key("file")
            if sheet:
                _Columns(file, sheet).key(str(id(sheet.data)))
            if sheet and asked:
                _Question(choices, sheet.districts, asked["district"]).key("question")
        if asked or job.pending or job.problem:
            job_controls(job, "Write the brief", bool(asked and asked.get("variants", True)))
        last = written.value
        outdated = not (last and sheet and last.table is sheet.table and last.asked == asked)
        if sheet and sheet.table and asked and asked["district"] and outdated:
            with Tag("div").key("rows"):
                show_blocks([last_rows(sheet.table, asked["district"])], {})
        if last:
            _Brief(visit, last, outdated).key("brief")


@solara.component
def _File(
    file: solara.Reactive[Spreadsheet | None],
    shown: Spreadsheet | None,
    choices: solara.Reactive[Choices],
) -> None:
    def upload(name: str, data: bytes) -> None:
        new = Spreadsheet.upload(name, data)
        if not new.headings and shown and shown.table:
            raise InputError(f"{new.problem}. {shown.name} is still loaded.")
        file.value, choices.value = new, request.for_another_place(choices.value)

    most, kinds = limits.MAX_SPREADSHEET, ",".join(SUFFIXES)
    with Tag("section", classes="variant", aria_label="Your spreadsheet"):
        Tag("h2", "1. Your spreadsheet")
        Tag(
            "p",
            f"Excel or CSV, up to {most // 10**6} MB, with a row for each district and year: the "
            "animals counted and slaughtered, and any calf weights and area that you have.",
            classes="note",
        )
        with Tag("div", classes="buttons"):
            Upload("Load a spreadsheet", upload, most, kinds)
            example = "made-up example.csv"
            Buttons({"Try a made-up one": lambda: upload(example, EXAMPLE_TABLE.read_bytes())})
            if shown:
                Upload(words.JOIN, lambda *own: file.set(shown.with_file(*own)), most, kinds)
            if shown and shown.joined:
                Buttons({"Remove the joined files": lambda: file.set(shown.alone())})
        with Tag("div").key("read"):
            Problem(shown.problem[:600] if shown else "")
            if shown and shown.table:
                account = words.with_labels(" ".join(shown.table.notes))
                Tag("p", f"{shown.name}: {account}"[:1500], role="status")
                for warning in shown.table.warnings[:5]:
                    Problem(warning[:600])


@solara.component
def _Columns(file: solara.Reactive[Spreadsheet | None], shown: Spreadsheet) -> None:
    def correct(method: Callable[..., Spreadsheet], name: str, given: Any) -> None:
        file.value = method(file.value, name, given)

    def add_to_harvest(heading: str) -> None:
        if heading:
            correct(Spreadsheet.with_column, "harvest", f"{shown.columns['harvest']}+{heading}")

    def questions() -> None:
        for name, label in words.QUESTIONS.items():
            tick, choices = name == "harvest_after_count", [*_ANSWERS.get(name, {}).items()]
            look = {"key": name, "label": label, "tick": tick, "choices": choices or None}
            answer = shown.answers.get(name, False if tick else "")
            Field(look | {"roomy": True}, answer, partial(correct, Spreadsheet.with_answer, name))
        Tag("p", "Put a semicolon between several sheets, codes or districts.", classes="note")

    headings = {text: words.shorten(text, 40) for text in shown.headings[: limits.MAX_COLUMNS]}
    with Tag("section", classes="variant", aria_label="Columns"):
        Tag("h2", "2. Check the columns")
        for name, label in words.COLUMNS.items() if headings else ():
            taken = shown.columns.get(name, NO_COLUMN)
            options = {taken: words.shorten(taken, 40), NO_COLUMN: "(none)"} | headings
            options |= {"*": words.EVERY_NUMBER} if name == "count" else {}
            choose = partial(correct, Spreadsheet.with_column, name)
            Choice(label, options, taken, choose, key=name).key(name)
            if name == "harvest" and taken != NO_COLUMN:
                more = {"": "Nothing"} | headings
                Choice(words.AND_ADD, more, "", add_to_harvest, key="plus").key("plus")
        Fold("How to read the file", questions).key("questions")


@solara.component
def _Question(
    choices: solara.Reactive[Choices], districts: list[str], district: str | None
) -> None:
    chosen = choices.value

    def choose(key: str, value: Any) -> None:
        own = choices.value
        moves = key == "which" or (key == "subject" and request.REGION in (value, own[key]))
        choices.value = {**(request.for_another_place(own) if moves else own), key: value}

    def type_in(key: str, least: float, most: float, text: str) -> None:
        if (value := read_number(str(text))) is not None and not least <= value <= most:
            raise InputError(f"must be from {least:.10g} to {most:.10g}")
        choose(key, value)

    def boxes(described: dict[str, Any]) -> None:
        for key, (label, unit, *bounds) in described.items():
            look = {"key": key, "label": label, "unit": unit}
            Field(look, chosen.get(key), partial(type_in, key, *bounds)).key(key)

    def ticks(labels: dict[str, str], *, ticked: bool) -> None:
        for key, label in labels.items():
            look = {"key": key, "label": label, "tick": True}
            Field(look, chosen.get(key, ticked), partial(choose, key)).key(key)

    def listed(key: str, label: str, options: dict[str, str], value: str) -> None:
        Choice(label, options, value, partial(choose, key), key=key).key(key)

    with Tag("div"):
        with Tag("section", classes="variant", aria_label="The place, and what is known of it"):
            Tag("h2", "3. Your question")
            listed("subject", "A brief on", request.SUBJECTS, chosen["subject"])
            if district is None:
                Tag("p", _REGION, classes="note").key("region")
            elif districts != [ONE_SERIES]:
                listed("which", "District", {n: words.shorten(n, 40) for n in districts}, district)
            Tag("h2", words.RULES).key("rules")
            national = {f"under.{name}": text for name, text in request.national_rules().items()}
            ticks(national, ticked=False)
            boxes(request.RULES | request.PRICES)
        with Tag("section", classes="variant", aria_label="What to try"):
            Tag("h2", "4. What to try")
            if chosen["subject"] == request.LAND:
                boxes(request.LOSSES)
            else:
                ticks(request.options(chosen), ticked=True)


@solara.component
def _Brief(visit: Visit, written: Written, outdated: bool) -> None:
    router, found = solara.use_router(), written.found

    def open_district(scenario: Any) -> None:
        visit.adopt(written.name, scenario)
        router.push("/")

    with Tag("section", aria_label="The brief"):
        Tag("h2", written.page.title)
        if outdated:
            Problem("The spreadsheet or the choices have changed since. Write the brief again.")
        Tag("p", written.page.finding, classes="finding", role="status")
        with Tag("div", classes="buttons"):
            Download("Save the brief", "brief.html", lambda: written.page.html().encode())
            if isinstance(found, Brief):
                Buttons({"Open on the other tabs": lambda: open_district(found.scenario)})
        with Tag("div"):
            show_blocks(written.page.blocks, written.pictures)
