"""The tables on a sheet: where the headings stand, and the rows under each row of them."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from herders.analysis.tables import years
from herders.analysis.tables.columns import KEYS, Wanted
from herders.analysis.tables.units import is_unit, unit_of
from herders.analysis.tables.words import plain
from herders.analysis.tables.years import has_numbers
from herders.inputs.files.numbers import is_missing, readings
from herders.inputs.files.tables import Row

_TITLE_ROWS = 100  # how far down the headings may stand


@dataclass(frozen=True)
class Stack:
    """One table. `above` are the rows of text over its headings, which stand in row `number`."""

    above: list[Row]
    number: int
    headings: list[str]
    rows: list[Row]

    @property
    def banner(self) -> list[str]:
        """The row just above the headings, as wide as they are."""
        cells = self.above[-1][1] if self.above and self.above[-1][0] == self.number - 1 else []
        return (cells + [""] * len(self.headings))[: len(self.headings)]


Record = tuple[int, dict[int, str]]  # a row's number in the file, and its cells by column


@dataclass(frozen=True)
class Grid:
    """Cells under the headings of row `number`.

    If `scattered`, the values of one district and year can stand in several records.
    """

    number: int
    headings: list[str]
    records: list[Record]
    scattered: bool = False

    def column(self, at: int) -> list[str]:
        return [cells.get(at, "") for _, cells in self.records]


def find_stacks(rows: list[Row], wanted: Wanted) -> list[Stack]:
    """The sheet's tables, from the top. There is at least one."""
    starts = [_first_headings(rows, wanted)]
    first = rows[starts[0]][1]
    across = _is_across(first, wanted)
    for index in range(starts[0] + 1, len(rows)):
        cells = rows[index][1]
        if across:
            is_new = _is_across(cells, wanted)
        else:  # a row of units stands right under the headings
            is_new = index > starts[-1] + 1 and _heads_alike(cells, first, wanted)
        if is_new and any(has_numbers(below) for _, below in rows[index + 1 : index + 5]):
            starts.append(index)
    tops = [0]
    for before, start in pairwise(starts):
        top = start
        while top > before + 1 and not has_numbers(rows[top - 1][1]):
            top -= 1
        tops.append(top)
    return [
        _stack(rows[top:start], rows[start], rows[start + 1 : end], wanted)
        for top, start, end in zip(tops, starts, [*tops[1:], len(rows)], strict=True)
    ]


def _first_headings(rows: list[Row], wanted: Wanted) -> int:
    def likeness(index: int) -> tuple[float, int]:
        cells = rows[index][1]
        names = {*map(wanted.meaning, cells)} - {None}
        known = len(names) + (1.5 if _is_across(cells, wanted) else 0)
        return known, sum(bool(cell) and not readings(cell) for cell in cells)

    best = max(range(min(len(rows), _TITLE_ROWS)), key=likeness)
    for index in range(best):  # a later table may have more of our columns than the first
        cells = rows[index][1]
        if has_numbers(rows[index + 1][1]) and _heads_alike(cells, rows[best][1], wanted):
            return index
    dated = _is_across(rows[best][1], wanted) or "year" in map(wanted.meaning, rows[best][1])
    years_below = best + 1 < len(rows) and _is_across(rows[best + 1][1], wanted)
    return best + 1 if years_below and not dated else best


def _heads_alike(cells: list[str], headings: list[str], wanted: Wanted) -> bool:
    """Whether a row is another row of headings."""
    if has_numbers(cells):
        return False
    names = {*map(wanted.meaning, cells)} - {None}
    shared = {*map(plain, cells)} & {*map(plain, headings)} - {""}
    return len(shared) > 1 or ("year" in names and sum(map(bool, cells)) > 1)


def _is_across(cells: list[str], wanted: Wanted) -> bool:
    """Whether a row heads a column for each year. Beside a `year`, "area 2005" is a covariate."""
    if not years.heads_years(cells):
        return False
    others = [wanted.meaning(cell) for cell in cells if cell and years.year_of(cell) is None]
    return "year" not in others or set(others) <= {*KEYS}


def _stack(above: list[Row], heading: Row, rows: list[Row], wanted: Wanted) -> Stack:
    number, headings = heading
    below = rows[0][1] if rows and not has_numbers(rows[0][1]) else []
    if across := _is_across(headings, wanted):  # a "year" among them names the row, and no column
        headings = ["" if wanted.meaning(text) == "year" else text for text in headings]
        if len({*map(wanted.meaning, below)} - {None, *KEYS}) > 1:  # each year has its measures
            above, (number, headings), rows = [*above, (number, headings)], rows[0], rows[1:]
    elif divided := _divided(headings, below):
        headings, rows = divided, rows[1:]
    if not across and rows and (with_units := _with_units(headings, rows[0][1])):
        headings, rows = with_units, rows[1:]
    if _has_row_names(headings, rows, wanted):
        headings = ["", *headings]

    banner = Stack(above, number, headings, rows).banner
    names = [wanted.meaning(text) for text in headings]
    repeated = {name for name, times in Counter(names).items() if name and times > 1}
    headings = list(headings)
    for at, over in enumerate(banner):
        if not headings[at] and wanted.meaning(over) in (("district",) if across else KEYS):
            headings[at] = over  # merged over both rows
        elif over and names[at] in repeated and {*KEYS} <= {*names}:
            headings[at] = f"{over} {headings[at]}"  # as "Slaughtered" over "number"
    return Stack(above, number, headings, rows)


def _divided(headings: list[str], below: list[str]) -> list[str] | None:
    """The headings in full, if one is merged over several in the row below it."""
    pairs = list(zip_longest(headings, below, fillvalue=""))
    whole, found = [top for top, _ in pairs], False
    for at, ((top, first), (beside, second)) in enumerate(pairwise(pairs)):
        if top and first and second and not beside and not is_missing(first):
            found = True
            for under in range(at, len(pairs)):
                if under > at and (pairs[under][0] or not pairs[under][1]):
                    break
                whole[under] = f"{top} {pairs[under][1]}"
    return whole if found else None


def _with_units(headings: list[str], below: list[str]) -> list[str] | None:
    """The headings in full, if the row below them gives their units."""
    units = [cell if is_unit(cell) else "" for cell in below]
    others = [cell for cell, unit in zip(below, units, strict=True) if not unit]
    named = any(unit and not readings(unit) for unit in units)  # 1000 alone can be a value
    if (
        has_numbers(others)
        or len(below) > len(headings)
        or not (named or (any(units) and not below[0]))
    ):
        return None
    return [
        f"{text} ({unit})" if unit and text and unit_of(text)[:2] != unit_of(unit)[:2] else text
        for text, unit in zip_longest(headings, units, fillvalue="")
    ]


def _has_row_names(headings: list[str], rows: list[Row], wanted: Wanted) -> bool:
    """Whether each row starts with a name that has no heading, as R's write.table saves it."""
    data = [cells for _, cells in rows if has_numbers(cells)]
    longer = [cells for cells in data if len(cells) == len(headings) + 1]
    if len(longer) <= len(data) / 2 or len({cells[0] for cells in data}) < len(data):
        return False
    for at, text in enumerate(headings):
        if wanted.meaning(text) == "year":
            shifted = [cells[at + 1] for cells in longer]
            one_year = len(set(shifted)) == 1 and bool(years.split_year(shifted[0])[0])
            return years.run_like_years(shifted) or one_year
    years_across = sum(any(map(str.isdigit, text)) for text in headings)
    return _is_across(headings, wanted) and not readings(longer[0][len(headings) - years_across])
