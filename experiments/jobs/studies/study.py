"""What `reproduce` asks of a study, and the cells in which a study sets print beside our result.

A study is a module, listed in `STUDIES`, with the three members of `Study`. Its tables are saved
in the results folder, and `blocks` draws from those alone, so that a report can be redrawn.
"""

import importlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol, cast

import pandas as pd

from herders.experiments.progress import Progress
from herders.experiments.reports.page import Block

STUDIES = ("commons", "optimal", "moose", "deer", "predators")  # modules beside this one

NUMBER = ["study", "case", "quantity", "published"]  # what tells one published number from another
REPRODUCED, NOT_REPRODUCED = "reproduced", "not reproduced"
MISPRINT, OWN_CHECK = "misprint", "own check"
# Cells that explain a miss or test our fitting, and so reproduce no number of a paper.
_OWN_CHECKS = "without predators only|middle of the published range|synthetic|recovered coef"


@dataclass(frozen=True)
class Cell:
    """One published number beside ours. `ok` is None where no match is due, and `note` says why."""

    case: str
    quantity: str
    published: float | None
    computed: float | None
    ok: bool | None
    unit: str = ""
    tolerance: str = ""
    note: str = ""
    variant: str = ""  # where a number is computed in several ways, each has a cell of its own

    def excused(self, reason: str) -> "Cell":
        """The same numbers, as a known misprint or a cell that cannot be reproduced."""
        return replace(self, ok=None, tolerance="", note=reason)


def compare(
    case: str,
    quantity: str,
    published: float,
    computed: float | None,
    *,
    unit: str = "",
    absolute: float = 0.0,
    relative: float = 0.0,
    note: str = "",
) -> Cell:
    """A cell that holds if ours is within the larger of the two tolerances. NaN never holds."""
    ours = None if computed is None or not math.isfinite(computed) else float(computed)
    allowed = max(absolute, relative * abs(published))
    ok = ours is not None and bool(abs(ours - published) <= allowed)
    limits = [f"{size:g}{sign}" for size, sign in ((100 * relative, "%"), (absolute, "")) if size]
    return Cell(case, quantity, float(published), ours, ok, unit, " or ".join(limits), note)


def verdicts(cells: pd.DataFrame) -> pd.Series:
    """The verdict on each cell's published number: reproduced only if it holds in every variant."""
    numbers = cells.assign(ok=cells.ok.fillna(False), misprint=cells.note.str.contains(MISPRINT))
    variants = numbers.groupby(NUMBER, dropna=False)
    own = cells.published.isna() | (cells.case + cells.quantity).str.contains(_OWN_CHECKS)
    verdict = variants.ok.transform("all").map({True: REPRODUCED, False: NOT_REPRODUCED})
    return verdict.mask(variants.misprint.transform("any"), MISPRINT).mask(own, OWN_CHECK)


@dataclass(frozen=True)
class StudyResults:
    """A study's cells, and the tables (by name) behind its figures."""

    cells: Sequence[Cell]
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)


class Study(Protocol):
    SOURCE: str  # the authors, the year and what their model is about, in a sentence

    def study(self, progress: Progress, workers: int | None = None) -> StudyResults:
        """Compute every cell. `workers` is the most processes to use, for work worth sharing."""

    def blocks(self, table: Callable[[str], pd.DataFrame]) -> list[Block]:
        """Figures and remarks, from the results' tables. Chart names start with the study's."""


def load_study(name: str) -> Study:
    return cast(Study, importlib.import_module(f"{__package__}.{name}"))
