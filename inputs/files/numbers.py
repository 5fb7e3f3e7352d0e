"""Numbers as people write them: decimal commas, grouped thousands, and words for "missing"."""

import math
import re
from functools import lru_cache

from herders.inputs.files.workbooks import Stored

DECIMAL_MARKS = {"point": ".", "comma": ","}

_MISSING = re.compile(
    r"[-–—−.:?_*…]*|(n[./ ]?[ad]\.?|not available|no data)( yet)?|nan|null|none|missing|unknown"
    r"|not (counted|recorded|known)|mangler|manglar|ukjent|ikke (oppgitt|telt|talt|tilgjengelig)"
    r"|(uppgift )?saknas|okän[dt]|ingen (data|uppgift)|i\.u\.|(tieto )?puuttuu|ei (tietoa|tiedossa)"
    r"|<na>|\\n|#[\w/ ]+[!?]?",  # the last is a spreadsheet's error, such as #N/A or #DIV/0!
    re.IGNORECASE,
)
_SYMBOLS = r"[*†‡§]+|⁽?[⁰¹²³⁴-⁹ᵃᵇᶜᵈᵉᵖʳ]+[⁾)]?|\[\w{1,6}\]|(?<=\s)\d\)"
_FOOTNOTE = re.compile(rf"(?:{_SYMBOLS})$")
_LETTERED = re.compile(r"(?<=\d)\s?(\((\d|[a-z]{1,5}\.?)\)|[a-fpr]\)?|\s[EPR])$")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_WRITTEN_WITH = {
    decimal: re.compile(
        rf"[+-]?((\d+|(?=\{decimal}\d))(\{decimal}\d*)?([eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{decimal}\d*)?)"
    )
    for decimal, group in (".,", ",.")
}


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_dash(cell: str) -> bool:
    return bool(cell) and not cell.strip("-–—−")


def without_footnote(cell: str, *, letters: bool = True) -> str:
    """The cell without a mark such as *, ¹ or [2], nor with `letters` one such as (p) or e."""
    if len(cell) > 200:
        return cell
    bare = _FOOTNOTE.sub("", cell.lstrip("*")).strip()
    return (_LETTERED.sub("", bare) if letters else bare) or cell


def readings(cell: str) -> dict[str, float]:
    """Decimal mark → the cell's value under it. Text has none, and 1,234 has two that differ."""
    if isinstance(cell, Stored):
        return dict.fromkeys(".,", float(cell)) if math.isfinite(float(cell)) else {}
    return _readings(cell) if len(cell) < 100 else {}


@lru_cache(maxsize=4096)
def _readings(cell: str) -> dict[str, float]:
    text = _SPACED_THOUSANDS.sub("", re.sub("^[−–]", "-", cell.removeprefix("'")))
    values = {
        decimal: float(text.replace(group, "").replace(decimal, "."))
        for decimal, group in (".,", ",.")
        if _WRITTEN_WITH[decimal].fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}
