"""`reproduce`: published tables and figures beside ours, in one report."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property, partial
from typing import Any

import pandas as pd

from herders.experiments.batches.pool import Pool
from herders.experiments.jobs.studies.study import (
    MISPRINT,
    NOT_REPRODUCED,
    NUMBER,
    OWN_CHECK,
    REPRODUCED,
    STUDIES,
    load_study,
    verdicts,
)
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.page import Block, Findings, Page, Table, Text
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, claim_whole
from herders.inputs.errors import InputError, suggest


class Reproduction(Findings):
    """Published numbers beside ours."""

    @cached_property
    def cells(self) -> pd.DataFrame:
        """One row a published number and variant. `ok` is missing where `note` excuses a cell."""
        cells = self.folder.read_table("cells")
        return cells.assign(verdict=verdicts(cells))

    @property
    def numbers(self) -> pd.DataFrame:
        """Each published number once, with its `verdict`."""
        published = self.cells[self.cells.verdict != OWN_CHECK]
        return published[[*NUMBER, "unit", "verdict"]].drop_duplicates(NUMBER, ignore_index=True)

    @property
    def mismatches(self) -> pd.DataFrame:
        """The cells that should hold and do not."""
        return self.cells[~self.cells["ok"].fillna(True)]

    def table(self, study: str, name: str) -> pd.DataFrame:
        """One of the tables behind a study's figures."""
        return self.folder.read_table(f"{study}_{name}")

    def to_json(self) -> list[dict[str, Any]]:
        plain = self.cells.astype(object).where(self.cells.notna(), None)
        return list(plain.to_dict("records"))

    def failure(self) -> str | None:
        if self.mismatches.empty:
            return None
        first = self.mismatches.iloc[0]
        return (
            f"{len(self.mismatches)} check(s) that should hold did not, the first being "
            f"{first['study']}: {first['case']}: {first['quantity']}"
        )

    def page(self) -> Page:
        cells, numbers = self.cells, self.numbers
        studies = cells.groupby("study", sort=False)
        counts = pd.crosstab(numbers.study, numbers.verdict).reindex(
            index=cells.study.unique(), columns=[REPRODUCED, NOT_REPRODUCED, MISPRINT], fill_value=0
        )
        header = ["Study", "Reproduced", "Not reproduced", "Misprints"]
        note = "Each published number counts once, in however many ways it is computed."
        rows = counts.reset_index().astype(str).to_numpy().tolist()
        blocks: list[Block] = [Table("Summary", header, rows, note)]
        if len(mismatches := self.mismatches):
            blocks += _comparison("Mismatches", mismatches, in_terminal=True)
        for name, own in studies:
            study = load_study(name)
            blocks.append(Text(study.SOURCE, title=f"Study: {name}"))
            blocks += study.blocks(partial(self.table, name))
            blocks += _comparison(f"Every cell of {name}", own, in_terminal=len(studies) == 1)
        return Page("Published results beside ours", _finding(counts, len(mismatches)), blocks)


def reproduce(
    study: str | Sequence[str] | None = None,
    *,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    progress: Progress = silent,
) -> Reproduction:
    """Compute one study, several, or by default all, and set each published cell beside ours."""
    names = list(dict.fromkeys([study] if isinstance(study, str) else study or STUDIES))
    for name in names:
        if name not in STUDIES:
            raise InputError(f"unknown study {name!r}; {suggest(str(name), STUDIES)}")
    Pool(workers)  # refuses a bad count before any work
    with claim_whole(out, "reproduce", {"studies": names}) as folder:
        results = {name: load_study(name).study(progress, workers) for name in names}
        for name, result in results.items():
            for key, table in result.tables.items():
                folder.write_table(f"{name}_{key}", table)
        rows = [{"study": name, **asdict(cell)} for name in names for cell in results[name].cells]
        kinds = {"ok": "boolean", "published": float, "computed": float}
        folder.write_table("cells", pd.DataFrame(rows).astype(kinds))
        return publish(Reproduction(folder), csv=csv)


def _finding(counts: pd.DataFrame, mismatches: int) -> str:
    total, missed = counts.sum(), counts[NOT_REPRODUCED]
    where = ", ".join(f"{count:,} in {study}" for study, count in missed[missed > 0].items())
    parts = [f"{total[REPRODUCED]:,} reproduced"]
    if where:
        parts.append(f"{missed.sum():,} not reproduced ({where})")
    if total[MISPRINT]:
        parts.append(f"{total[MISPRINT]:,} misprinted")
    failed = f" Checks that should hold and fail: {mismatches:,}." if mismatches else ""
    return f"Of {total.sum():,} published numbers: {', '.join(parts)}.{failed}"


def _comparison(title: str, cells: pd.DataFrame, *, in_terminal: bool) -> list[Block]:
    """A row for each published number, with its variants side by side, then the numbered notes."""
    notes = {note: n for n, note in enumerate(dict.fromkeys(filter(None, cells["note"])), 1)}
    variants = list(dict.fromkeys(cells["variant"]))
    rows: dict[tuple[str, ...], list[str]] = {}
    repeats = cells.groupby(["study", "case", "quantity", "variant"]).cumcount()
    for cell, repeat in zip(cells.itertuples(), repeats, strict=True):
        quantity = f"{cell.quantity} ({cell.unit})" if cell.unit else cell.quantity
        start = [cell.case, quantity, _number(cell.published), *[""] * 2 * len(variants)]
        row = rows.setdefault((cell.study, cell.case, cell.quantity, repeat), start)
        verdict = cell.verdict if pd.isna(cell.ok) else "yes" if cell.ok else "NO"
        within = f", to {cell.tolerance}" if cell.tolerance else ""
        mark = f" [{notes[cell.note]}]" if cell.note else ""
        column = 3 + 2 * variants.index(cell.variant)
        row[column : column + 2] = _number(cell.computed), verdict + within + mark
    ours = [
        heading for variant in variants for heading in (variant.capitalize() or "Ours", "Holds")
    ]
    header = ["Case", "Quantity", "Published", *ours]
    return [
        Table(title, header, list(rows.values()), in_terminal=in_terminal),
        *(Text(f"[{n}] {note}", in_terminal=in_terminal) for note, n in notes.items()),
    ]


def _number(value: float) -> str:
    if pd.isna(value):
        return "–"
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{round(value, 9):z.{5 if abs(value) >= 100 else 4}g}"
