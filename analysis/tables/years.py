"""Years as tables write them: 2011, 2011*, the herding year 2010/11, and dates."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from herders.inputs.files.numbers import readings, without_footnote

_HERDING_YEAR = re.compile(r"(\d{4}) ?[-/–—−] ?(\d{2}|\d{4})")
_IN_HEADING = re.compile(r"(?<![\d.,])(?:1[89]|2[01])\d\d(?: ?[-/–—−] ?(?:\d{4}|\d{2}))?(?!\d)")
_DATE = re.compile(
    r"(?<![\d.,])(?:(?P<first>\d{4})([-/.])\d\d?\2\d\d?|"
    r"(?:\d\d?([-/.])\d\d?\3|\d\d?\.?[ -][^\W\d]{3,12}\.?[ -]|[^\W\d]{3,9}\.? \d\d?, )"
    r"(?P<last>\d{4}))(?:[ T]\d\d?:[\d:.]+Z?)?(?!\d)"
)
_LONGEST_STEP = 5  # years between the columns or rows of one series


@lru_cache(maxsize=4096)
def herding_year(cell: str) -> int | None:
    """The year of the spring in which a herding year such as 2010/11 ends."""
    match = _HERDING_YEAR.fullmatch(without_footnote(cell))
    return spring if match and str(spring := int(match[1]) + 1).endswith(match[2]) else None


def date_year(cell: str) -> int | None:
    """The year of a date such as 2011-03-31, 31.03.2011 or 31 March 2011."""
    match = _DATE.fullmatch(without_footnote(cell))
    return int(match["first"] or match["last"]) if match else None


def year_of(cell: str) -> float | None:
    return date_year(cell) if (number := number_in(cell)) is None else number


@lru_cache(maxsize=4096)
def number_in(cell: str) -> float | None:
    """The number or herding year in a cell. 2,011 is 2011, since years are whole."""
    values = readings(cell) or readings(without_footnote(cell))
    return max(values.values(), key=abs) if values else herding_year(cell)


def has_numbers(cells: Iterable[str]) -> bool:
    return any(number_in(cell) is not None for cell in cells)


def split_year(heading: str) -> tuple[str, str]:
    """A heading such as "Slaughtered 2011" or R's "X2011" as its year, if any, and the rest."""
    found = [date[0] for date in _DATE.finditer(heading)] or _IN_HEADING.findall(heading)
    if len(found) != 1 or year_of(found[0]) is None:
        return "", heading
    if year_of(heading) is not None:
        return (heading, "") if year_of(heading) == year_of(found[0]) else ("", heading)
    rest = without_footnote(heading).replace(found[0], " ").replace("()", "").strip(" _.,-()")
    return found[0], "" if rest in ("X", "y", "Y") else rest


def run_like_years(cells: Sequence[str]) -> bool:
    """Whether most steps from one cell to the next are of a few years at most."""
    years = [year for year in map(year_of, cells) if year is not None]
    steps = [abs(after - before) for before, after in pairwise(years)]
    return any(steps) and sum(step <= _LONGEST_STEP for step in steps) > len(steps) / 2


def heads_years(cells: Sequence[str]) -> bool:
    """Whether a row is the headings of a table with a column for each year."""
    years = []
    for year, rest in map(split_year, cells):
        if year:
            years.append(year)
        elif readings(rest):
            return False
    return run_like_years(years)
