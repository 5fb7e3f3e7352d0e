"""The columns of a field table, and finding them under the headings that a file gives them."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from herders.analysis.tables.account import listing
from herders.analysis.tables.units import column_of, misfit, unit_of, without_unit
from herders.analysis.tables.words import meaning, names_range, names_value, plain
from herders.inputs.errors import InputError, suggest
from herders.inputs.files.numbers import readings

KEYS = ("district", "year")
REQUIRED = ("year", "count")
SLAUGHTER = ("harvest", "calf_harvest", "male_harvest", "calf_weight")
MEASURES = ("district", *REQUIRED, *SLAUGHTER, "area_km2")
USUAL_COVARIATES = ("lynx", "wolverine", "bear", "latitude", "nao")
NEVER_NEGATIVE = ("count", *SLAUGHTER, "area_km2", "lynx", "wolverine", "bear")
# Names that tables of results use for something else.
RESERVED = ("row", "intercept", "herd", "density", "sigma", "chain", "draw")

LONGEST_LAG = 100  # years

# Our name → where it stands among the headings. Several places are to be added up.
Positions = dict[str, list[int]]


def several(given: Any) -> list[Any]:
    if isinstance(given, str | Path | Real | pd.DataFrame):
        return [given]
    return [] if given is None else list(given)


def column_name(name: str) -> str:
    """The product's spelling of one of its own columns, and the user's of any other."""
    return plain(name) if plain(name) in (*MEASURES, *USUAL_COVARIATES) else name.strip()


def covariate_names(covariates: Sequence[str] | None) -> list[str] | None:
    """The names as the table spells them, each once. One string is taken as one name."""
    if covariates is None:
        return None
    return list(dict.fromkeys(column_name(name) for name in several(covariates)))


class Wanted:
    """The columns to look for. With `covariates` None, those are the usual ones and any lagged.

    The user's mapping comes first, then a heading that is our own name, then an everyday one.
    Two headings that fit equally well are refused if `choosy`, and otherwise both passed over.
    Text is read from the winter range's column, and from those with the headings in `filtered`.
    """

    def __init__(
        self,
        columns: Mapping[str, str] | None = None,
        covariates: Sequence[str] | None = None,
        lag: Mapping[str, int] | None = None,
        filtered: Sequence[str] = (),
        choosy: bool = True,
    ) -> None:
        self.choosy, self.filtered = choosy, filtered
        chosen = covariate_names(covariates)
        self.lags = _spelled_as(chosen or (), lag)
        _check_lags(self.lags, chosen)
        listed = list(self.lags) if chosen is None else chosen
        mapped = _spelled_as(listed, columns)
        _check_names(mapped, listed)
        self.range = "none" if "range" in listed else mapped.get("range")  # a covariate comes first
        # The measure of a table that has only one, spread over a column for each district or year.
        self.spread = next((name for name, to in mapped.items() if to == "*"), None)
        self.declined = {name for name, to in mapped.items() if to.strip().lower() == "none"}
        self.declined -= {*REQUIRED, *listed}
        names = dict.fromkeys([*MEASURES, *(USUAL_COVARIATES if chosen is None else ()), *listed])
        self.names = [name for name in names if name not in self.declined]
        self.renamed = {name: to for name, to in mapped.items() if name in self.names and to != "*"}
        self.asked = {name: name for name in listed} | self.renamed
        terms = {plain(term): name for name, to in self.asked.items() for term in to.split("+")}
        whole = {plain(to): name for name, to in self.asked.items()}
        self._spellings = terms | {plain(name): name for name in self.names} | whole

    def meaning(self, text: str) -> str | None:
        """The column that a heading would be, or be a part of."""
        if readings(text):
            return None
        name = text and (self._spellings.get(plain(text)) or column_of(text))
        return name if name in self.names else None

    def is_label(self, text: str) -> bool:
        """Whether the cells under a heading are wanted as text."""
        return self._is_range(text) or plain(text) in map(plain, self.filtered)

    def _is_range(self, text: str) -> bool:
        return names_range(text) if self.range is None else plain(text) == plain(self.range)

    def labels(self, headings: Sequence[str], positions: Positions, place: str) -> dict[str, int]:
        """Where the columns of text stand. Our own columns need not be read again as text."""
        ranges = [at for at, text in enumerate(headings) if self._is_range(text)]
        ranges = [at for at in ranges if [at] not in positions.values()][:1]
        labels = {"range": ranges[0]} if ranges else {}
        for heading in self.filtered:
            found = find_heading(heading, headings, place)
            if len(found) == 1 and found not in (ranges, *positions.values()):
                labels[f"--where {heading}"] = found[0]
        return labels

    def locate(self, headings: Sequence[str], place: str) -> Positions:
        """Where the columns stand that are there. `place` names the row of headings in errors.

        A mapping that fits no heading is passed over, as it may be meant for a joined table.
        """
        asked = {name: find_heading(to, headings, place) for name, to in self.asked.items()}
        taken = {at[0] for at in asked.values() if len(at) == 1}
        parts = {at for places in asked.values() for at in places}
        positions = {}
        for name in self.names:
            found = asked.get(name, [])
            try:
                for problem in filter(None, (misfit(name, headings[at]) for at in found)):
                    raise InputError(f"{place}: {problem}")
                fit = [text if unit_of(text).fits(name) else "" for text in headings]
                found = found or [
                    at for at in find_heading(name, fit, place, exact=False) if at not in taken
                ]
                found = found or self._by_meaning(name, fit, parts, place)
            except InputError:
                if self.choosy:
                    raise
            if len(found) > 1 and name == "year":
                raise InputError(f"--column year={self.asked[name]}: years cannot be added up")
            if found:
                positions[name] = found
        return positions

    @staticmethod
    def _by_meaning(name: str, headings: Sequence[str], taken: set[int], place: str) -> list[int]:
        found = [
            at for at, text in enumerate(headings) if at not in taken and column_of(text) == name
        ]
        found = [at for at in found if meaning(headings[at])] or found  # needs no converting
        found = [at for at in found if not names_value(headings[at])] or found
        if len(found) > 1:
            one, other = (headings[at] for at in found[:2])
            fix = "rename one" if one == other else f"choose with {flag(name, one)}"
            raise InputError(f"{place}: both '{one}' and '{other}' could be the {name}; {fix}")
        return found


def flag(name: str, value: str, option: str = "--column") -> str:
    """A flag such as --column count=Nt, fit to type."""
    text = f"{name}={value}"
    is_bare = text.replace("=", "_").replace("+", "_").isidentifier()
    return f"{option} {text}" if is_bare else f'{option} "{text}"'


def find_heading(asked: str, headings: Sequence[str], place: str, exact: bool = True) -> list[int]:
    """The place of a heading, or of each term of a sum. Empty unless all are there."""
    key = plain(asked)
    found = [at for at, text in enumerate(headings) if text and plain(text) == key]
    if "+" in asked and not any("+" in headings[at] for at in found):
        terms = [find_heading(term.strip(), headings, place) for term in asked.split("+")]
        places = [at for term in terms for at in term] if all(terms) else []
        if len(set(places)) < len(places):
            raise InputError(f"{place}: '{asked}' adds a column twice; name each once")
        return places
    if exact:  # the user's own spelling breaks a tie, and she can leave out a unit
        found = [at for at in found if headings[at] == asked] or found
        found = found or [at for at, text in enumerate(headings) if key in without_unit(text)]
    if len(found) > 1:
        raise InputError(f"{place}: two columns are '{asked}'; rename one")
    return found


def _spelled_as(covariates: Sequence[str], by_name: Mapping[str, Any] | None) -> dict[str, Any]:
    spelled = {plain(name): name for name in covariates}
    return {spelled.get(plain(name), column_name(name)): to for name, to in (by_name or {}).items()}


def _check_lags(lags: Mapping[str, int], covariates: Sequence[str] | None) -> None:
    for name, years in lags.items():
        if not isinstance(years, Integral) or not 0 <= int(years) <= LONGEST_LAG:
            raise InputError(f"--lag {name}={years}: give whole years, from 0 to {LONGEST_LAG}")
        if name in MEASURES:
            raise InputError(
                f"--lag {name}: only a covariate can be lagged; for a harvest that follows its "
                "row's count, add --harvest-after-count"
            )
        if covariates is not None and name not in covariates:
            raise InputError(f"--lag {name}: that is not among the --covariates; list it there")


def _check_names(renamed: Mapping[str, str], covariates: Sequence[str]) -> None:
    for name in covariates:
        if name in MEASURES or name in RESERVED:
            raise InputError(
                f"--covariates {name}: that name has another use; give the column a new one, "
                f"as in --column my_{name}={name} --covariates my_{name}"
            )
    known = [*MEASURES, "range", *USUAL_COVARIATES, *covariates]
    for name in renamed:
        if name not in known:
            raise InputError(
                f"--column {name}: no column of that name is used; list it in --covariates, or "
                f"{suggest(name, known)}"
            )


def why_absent(name: str, asked: str | None, headings: Sequence[str]) -> str:
    """That a needed column is not among the headings, and the fix."""
    texts = [" ".join(text.split())[:40] for text in headings if text and not readings(text)]
    if not texts:
        return "no headings found; add a first row that names the columns, such as year,count"
    if asked is None:
        for text in headings:
            if meaning(unit_of(text).rest) == name and (problem := misfit(name, text)):
                return f"no column '{name}': {problem}"
        fix = f"say which it is with --column {name}=HEADING"
        if name == "count" and {*map(column_of, texts)} <= {None, *KEYS}:
            fix += ', or "count=*" if all the numbers are counts'
        return f"no column '{name}' among {listing(texts, 12)}; {fix}"
    known = {*map(plain, headings)}
    alike = (None, name, *(() if name in (*MEASURES, *KEYS) else USUAL_COVARIATES))
    fitting = [text for text in texts if not misfit(name, text) and column_of(text) in alike]
    term = next((term.strip() for term in asked.split("+") if plain(term) not in known), asked)
    return f"no column '{term}'; {suggest(term, fitting)}"
