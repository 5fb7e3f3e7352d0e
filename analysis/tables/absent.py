"""What follows when a table has no harvest or no area."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from herders.analysis.tables import words
from herders.analysis.tables.account import listing
from herders.analysis.tables.columns import flag
from herders.analysis.tables.layout import Layout
from herders.analysis.tables.units import misfit, unit_of
from herders.analysis.tables.years import has_numbers
from herders.inputs.files.numbers import readings

_USUAL_SHARE = (0.05, 1)  # of the count, for a column of any name to look like a harvest


def check_unhunted(data: pd.DataFrame, layouts: Sequence[Layout]) -> None:
    """Ask before a herd is taken for unhunted while some column may be its harvest."""
    for layout in layouts:
        found = [to for name, to in layout.columns.items() if name.endswith("_harvest")]
        if found := [*found, *_like_harvest(layout, data["count"].median())]:
            unhunted = "say that the herd is unhunted with --column harvest=none"
            raise layout.error(f"no column is the harvest{_advice(found)}, or {unhunted}")


def _is_something_else(heading: str) -> bool:
    return bool(misfit("harvest", heading)) or words.rules_out_harvest(heading)


def _advice(headings: list[str]) -> str:
    """What to do about columns that may be the harvest, as far as their headings bear it out."""
    fit = [text for text in headings if not _is_something_else(text)]
    told = [text for text in fit if words.hints_at_harvest(text)]
    terms = [text for text in told if not words.is_part(text)]
    wholes = [text for text in terms if not words.is_class(text)]
    wholes = [text for text in wholes if words.mentions_total(unit_of(text).rest)] or wholes
    choose = f"choose one with {flag('harvest', 'HEADING')}"
    if len(wholes) == 1 or (len(fit) == 1 and not told and not words.is_class(fit[0])):
        one = (wholes or fit)[0]
        return f", but {one!r} may be; choose it with {flag('harvest', one)}"
    if len(terms) > 1:
        add = f"add up separate classes with {flag('harvest', '+'.join(wholes or terms))}"
        return f", but {listing(map(repr, wholes or terms))} may be; {add}, {choose}"
    if fit and not told:
        return f", but {listing(map(repr, fit))} may be; {choose}"
    for problem in filter(None, (misfit("harvest", text) for text in headings if not told)):
        return f": {problem}"
    return (
        f": {listing(map(repr, told or headings))} seems not to be all the animals slaughtered; "
        f"add a column that is, {choose}"
    )


def _like_harvest(layout: Layout, count: float) -> Iterator[str]:
    columns: dict[int, list[float]] = {at: [] for at in layout.unused}
    for _, cells in layout.grid.records:
        for at, cell in cells.items():
            if at in columns and (values := readings(cell)):
                columns[at].append(max(values.values()))
    for heading, column in zip(layout.unused.values(), columns.values(), strict=True):
        if not len(taken := np.array([value for value in column if value > 0])):
            continue
        animals = not (taken % 1).any() and not _is_something_else(heading)
        share = np.median(taken) / count if count > 0 else 0
        sized = _USUAL_SHARE[0] <= share <= _USUAL_SHARE[1] and len(set(taken)) > 2
        steady = (np.diff(column) == 1).all()  # row numbers
        likely = words.hints_at_harvest(heading) or (sized and not steady)
        if words.tells_of_slaughter(heading) or (animals and likely):
            yield heading


def note_absent(data: pd.DataFrame, layouts: Sequence[Layout]) -> tuple[list[str], list[str]]:
    """Notes on the absent columns, and a warning if an unused one looks like the area."""
    unhunted = "There is no harvest column, so the herd is taken as unhunted."
    notes = [] if "harvest" in data else [unhunted]
    unused = [(text, one.grid, at) for one in layouts for at, text in one.unused.items()]
    meant = {text: words.meaning(unit_of(text).rest) for text, _, _ in unused}
    problems = (misfit(name, text) for text, name in meant.items() if name and name not in data)
    warnings = [f"Left out a column: {problem}." for problem in problems if problem]
    if "area_km2" in data:
        return notes, warnings
    said = "There is no area_km2 column, so density is the count."
    for text, grid, at in unused:
        unit = unit_of(text)
        is_area = words.may_be_area(f"{unit.rest} area" if unit.kind else text)
        if is_area and unit.fits("area_km2") and has_numbers(grid.column(at)):
            it = f"'{text}'" if unit.kind else f"'{text}', and that is in km²"
            return notes, [*warnings, f"{said} If it is {it}, add {flag('area_km2', text)}."]
    return [*notes, said], warnings
