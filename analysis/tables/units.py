"""The unit that a heading states, and what it means for the column that is read from it."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from herders.analysis.tables.words import is_known, meaning, only_counts, plain, tells_of_slaughter

ANIMALS = ("count", "harvest", "calf_harvest", "male_harvest")

# Column → the kind of unit that it has, and its own unit in words.
_OWN = dict.fromkeys(ANIMALS, ("a number", "animals")) | {
    "calf_weight": ("a weight", "kg"),
    "area_km2": ("an area", "km²"),
    "latitude": ("a distance", "km"),
}
_AREAS = {
    "km2|km 2|sq km|sqkm|square kilomet(er|re)s?|kvadratkilomet(er|re)|neliökilometri\\w*": 1,
    "ha|hectares?|hektar|hehtaari\\w*": 0.01,
    "daa|decares?|dekar": 0.001,
    "acres?|eekkeri\\w*": 0.0040468564224,
    "mi2|miles2|sq mi(les?)?|sqmi|square miles?": 2.589988110336,
    "mil2|kvadratmil": 100,
    "m2|sq m|square met(er|re)s?|kvadratmeter|neliömetri\\w*": 1e-6,
}
_PER = "per|pr|kohti"
_HOLDERS = "owners?|herders?|capita|females?|siida\\w*|\\w*eier|\\w*ägare|simle|vaja|vaadin"
# Kind → its spellings → how many of our own unit that is. The first kind that fits holds.
_UNITS: dict[str, dict[str, float]] = {
    "a sum of money": {"nok|sek|eur|euros?|euroa|usd|kr|kroner|kronor|mkr|tkr|money": 1},
    "a weight": {
        "kgs?|kilos?|kiloa|kilogram(me)?s?|kilogrammaa": 1,
        "gram(me)?s?|grammaa": 0.001,
        "hg|hekto(gram)?": 0.1,
        "lbs?|pounds?": 0.45359237,
        "tonn?(e?s|ia?|e)?": 1000,
    },
    "a density": {f"({_PER}) (10+ )?({'|'.join(_AREAS)}|{_HOLDERS})": 1},
    "a share": {
        "percent(age)?|per cent|pct|pst|\\w*pro[sc]ent\\w*|permille|promille\\w*|"
        f"({_PER}) 10+|share|proportion|fraction|ratio|rate|\\w*(?<!h)andel|\\w*osuus": 1
    },
    "an area": _AREAS,
    "a distance": {"deg(rees?)?|grader|astetta": 111.2},  # of latitude
}
_MULTIPLES = {
    "1 000 000|1000000|millions?|mill|milj|mio|millioner|miljoner|miljoonaa": 1e6,
    "1 ?000s?|000s?|103|10 3|thousands?|ths|thsd|tusen(er|tals?)?|tuhatta|tuhansia|duhát": 1e3,
    "100s?|hundreds?|hundre|hundratal|satoja": 100,
    "10": 10,
}
_SYMBOLS = str.maketrans(
    {"%": " percent ", "‰": " permille ", "/": " per ", "°": " deg ", "×": " ", "^": ""}
    | {"<": " under ", ">": " over "}
    | dict.fromkeys("€$£", " money ")
)
_WEIGHED = re.compile("weight|mass|vekt|vikt|paino")
_BOUND = re.compile(r"\b(over|under|above|below|yli|alle|över) $")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


class Unit(NamedTuple):
    """`factor` turns values into our own unit of that `kind`. `rest` is the heading without it."""

    kind: str | None
    factor: float
    rest: str

    def fits(self, column: str) -> bool:
        return self.kind is None or column not in _OWN or self.kind == _OWN[column][0]


@lru_cache(maxsize=2**15)
def unit_of(heading: str) -> Unit:
    """As in "Area (1000 ha)", "count_thousands" or "Slakt, %"."""
    text = re.sub("(?<=[a-z]{3})(?=[A-Z])", " ", unicodedata.normalize("NFKC", heading[:200]))
    text = " ".join(re.split(r"[\W_]+", text.casefold().translate(_SYMBOLS))).strip()
    text = re.sub(r"\bx(?=1)", "x ", text)
    text = re.sub(r"\bk$", "thousands", text) if heading.endswith(" (k)") else text
    # Elsewhere these letters can be a group or a time.
    if _WEIGHED.search(text) or text == "g" or re.search(r" [(\[]g[)\]]", heading):
        text = re.sub(r"\bgr?\b", "grams", text)
    if tells_of_slaughter(heading) and re.search(r"( [(\[]|, )(1 ?000 )?t\b", heading):
        text = re.sub(r"\bt\b", "tonnes", text)
    kind, factor = None, 1.0
    for name, spellings in _UNITS.items():
        if found := _last(spellings, text):
            (match, factor), kind = found, name
            text = _without(match)
            break
    if found := _last(_MULTIPLES, text):
        match, multiple = found
        before, after = text[: match.start()], text[match.end() :]
        is_set_off = re.search(r"[(\[,×] ?(in? |x ?)?'?[01][\d ,.]*[^\d)\]]|[(\[][^)]*000", heading)
        # "Count above 1000 m" and "Siida 10" have no unit.
        is_number = only_counts(after) and (is_set_off or (multiple > 100 and is_known(before)))
        if not _BOUND.search(before) and (is_number or not match[0][-1].isdigit()):
            kind, factor, text = kind or "a number", factor * multiple, _without(match)
    return Unit(kind, factor, text)


def _last(spellings: dict[str, float], text: str) -> tuple[re.Match[str], float] | None:
    found = [
        (match, factor)
        for names, factor in spellings.items()
        for match in re.finditer(rf"\b((in|i|x) )?({names})\b", text)
    ]
    return max(found, key=lambda one: (one[0].end(), len(one[0][0])), default=None)


def _without(match: re.Match[str]) -> str:
    return " ".join(f"{match.string[: match.start()]} {match.string[match.end() :]}".split())


def column_of(heading: str) -> str | None:
    """The column that an everyday heading names, in any unit that can be converted."""
    unit, name = unit_of(heading), meaning(heading)
    if unit.kind and not name:
        name = meaning(f"{unit.rest} km2" if unit.kind == "an area" else unit.rest)
    return name if name and unit.fits(name) else None


def without_unit(heading: str) -> set[str]:
    """The plain ways to name a column that states a unit, as count for "count (1000 head)"."""
    unit = unit_of(heading)
    return {plain(unit.rest), plain(_BRACKETS.sub("", heading))} if unit.kind else set()


def is_unit(cell: str) -> bool:
    """Whether a cell states a unit and nothing else, as under a heading."""
    return unit_of(cell).kind is not None and only_counts(unit_of(cell).rest)


def factor_for(column: str, heading: str) -> float:
    return unit_of(heading).factor if column in _OWN else 1


def conversion(column: str, heading: str) -> str:
    """The note on a column that was converted."""
    factor = factor_for(column, heading)
    return f"Converted '{heading}' to {_OWN[column][1]}, at {factor:,.10g} for each."


def misfit(column: str, heading: str) -> str | None:
    """Why a heading's unit rules it out for a column, and the fix."""
    if (unit := unit_of(heading)).fits(column):
        return None
    said = f"'{heading}' is {unit.kind}, but {column} must be in {_OWN[column][1]}"
    if unit.kind == "a share" and column in ANIMALS:
        return (
            f"{said}. What is it a share of: the herd before the slaughter, or after it, or "
            "something else? Multiply it by that in a new column"
        )
    return f"{said}; add a column that is"


def unknown_unit(column: str, heading: str) -> str | None:
    """A warning if a heading has words in brackets that may be a unit, but none that is known."""
    if column not in _OWN or unit_of(heading).kind:
        return None
    for aside in _BRACKETS.findall(heading):
        if re.search(r"[^\W\d]{2}", aside) and not is_known(aside) and aside != _OWN[column][1]:
            return (
                f"Read '{heading}' in {_OWN[column][1]}. If '{aside}' is another unit, convert "
                "the column."
            )
    return None
