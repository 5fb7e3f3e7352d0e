"""What follows when a table has no harvest or no area."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from herders.analysis.tables.cells import listing
from herders.analysis.tables.columns import column_flag
from herders.analysis.tables.one_file import Layout
from herders.analysis.tables.stacks import has_numbers
from herders.analysis.tables.units import misfit, unit_of
from herders.analysis.tables.words import (
    hints_at_harvest,
    is_class,
    is_part,
    may_be_area,
    meaning,
    mentions_total,
    rules_out_harvest,
    tells_of_slaughter,
)
from herders.inputs.files.numbers import readings

_USUAL_SHARE = (0.05, 1)  # of the count, for a column of any name to look like a harvest


def check_unhunted(data: pd.DataFrame, layouts: Sequence[Layout]) -> None:
    """Ask before a herd is taken for unhunted while some column may be its harvest."""
    for layout in layouts:
        found = [to for name, to in layout.columns.items() if name.endswith("_harvest")]
        if found := [*found, *_like_harvest(layout, data["count"].median())]:
            unhunted = "say that the herd is unhunted with --column harvest=none"
            problem = f"no column is the harvest{_advice(found)}, or {unhunted}"
            raise layout.account.error(layout.grid.number, problem)


def _advice(headings: list[str]) -> str:
    """What to do about columns that may be the harvest, as far as their headings bear it out."""
    fit = [text for text in headings if not (misfit("harvest", text) or rules_out_harvest(text))]
    told = [text for text in fit if tells_of_slaughter(text) or hints_at_harvest(text)]
    terms = [text for text in told if not is_part(text)]
    wholes = [text for text in terms if not is_class(text)]
    wholes = [text for text in wholes if mentions_total(unit_of(text).rest)] or wholes
    choose = f"choose one with {column_flag('harvest', 'HEADING')}"
    if len(wholes) == 1 or (len(fit) == 1 and not told and not is_class(fit[0])):
        one = (wholes or fit)[0]
        return f", but {one!r} may be; choose it with {column_flag('harvest', one)}"
    if len(terms) > 1:
        add = f"add up separate classes with {column_flag('harvest', '+'.join(wholes or terms))}"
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
    unused = layout.unused
    columns: dict[int, list[float]] = {}
    for _, cells in layout.grid.records:
        for at, cell in cells.items():
            if at in unused and (values := readings(cell)):
                columns.setdefault(at, []).append(max(values.values()))
    for at, column in sorted(columns.items()):
        heading, taken = unused[at], np.array([value for value in column if value > 0])
        if not len(taken):
            continue
        animals = (
            not (taken % 1).any()
            and not rules_out_harvest(heading)
            and not misfit("harvest", heading)
        )
        share = np.median(taken) / count if count > 0 else 0
        sized = _USUAL_SHARE[0] <= share <= _USUAL_SHARE[1] and len(set(taken)) > 2
        steady = (np.diff(column) == 1).all()  # row numbers
        likely = hints_at_harvest(heading) or (sized and not steady)
        if tells_of_slaughter(heading) or (animals and likely):
            yield heading


def note_absent(data: pd.DataFrame, layouts: Sequence[Layout]) -> tuple[list[str], list[str]]:
    """Notes on the absent columns, and a warning if an unused one looks like the area."""
    unhunted = "There is no harvest column, so the herd is taken as unhunted."
    notes = [] if "harvest" in data else [unhunted]
    unused = [(text, one.grid, at) for one in layouts for at, text in one.unused.items()]
    warnings = [
        f"Left out a column: {problem}."
        for text, _, _ in unused
        if (name := meaning(unit_of(text).rest))
        and name not in data
        and (problem := misfit(name, text))
    ]
    if "area_km2" in data:
        return notes, warnings
    said = "There is no area_km2 column, so density is the count."
    for text, grid, at in unused:
        unit = unit_of(text)
        is_area = may_be_area(unit.rest) or (unit.kind and may_be_area(f"{unit.rest} area"))
        if is_area and unit.fits("area_km2") and has_numbers(grid.column(at)):
            it = f"'{text}'" if unit.kind else f"'{text}', and that is in km²"
            return notes, [*warnings, f"{said} If it is {it}, add {column_flag('area_km2', text)}."]
    return [*notes, said], warnings
