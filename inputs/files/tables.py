"""The cells of a text table or a workbook, as text. What they mean is for the caller to say."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from herders.inputs.errors import InputError
from herders.inputs.files.aligned import placed_cells
from herders.inputs.files.text import MEGABYTE, decode, detect_encoding, read_bytes
from herders.inputs.files.workbooks import SUFFIXES, Stored, Tab, is_workbook, read_workbook

TABLE_LIMIT = 20 * MEGABYTE
MOST_COLUMNS = 16_384  # as in a spreadsheet

Row = tuple[int, list[str]]

# Commas come last, since they also stand in decimals and in prose.
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_QUOTED = re.compile(r'"[^"]*"')
# Terminal colours, control codes other than white space, and marks of no width.
_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m|[\x01-\x08\x0e-\x1f\x7f-\x9f\ufeff\u200b\u200e\u200f\u2060]"
)
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_R_DATA = "R data file; export the table as CSV, with write.csv(x, 'x.csv', row.names = FALSE)"
_RETYPE = "copy the table into a spreadsheet, and save it as .xlsx or CSV"
_OTHER_FORMATS = {
    (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0"): f"an {_R_DATA}",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ"): f"packed, so unpack it. It may be an {_R_DATA}",
    (b"$FL2", b"$FL3", b"<stata_dta>", b"PAR1", b"ARROW1", b"SQLite format"): (
        "the own format of a statistics program or a database; export the table as CSV"
    ),
    (b"%PDF",): f"a PDF; {_RETYPE}",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"): f"a picture; {_RETYPE}",
}
_MARKUP = re.compile(r"\s*(<(!doctype|\?xml|html|head|meta|body|style|div|table)\b|MIME-V)", re.I)
_ENCODING = "save it as UTF-8, or name its code page, as in --encoding cp865 or mac-roman"
_NO_WORKBOOK = "nor is it a workbook, so save it again from a spreadsheet"
# What the letters of other code pages turn into when they are read as Windows-1252.
_STRAY = "‚ƒˆ‹›Œ¿¾¡¢¤¥¦¨¬¯¸¼˜"
_GARBLED = re.compile(
    rf"\w{{0,20}}([a-zA-Z][{_STRAY}„”†‡‰¹º™Ÿ][a-z]|[{_STRAY}][a-z]|[À-ÿ]{{5}})\w{{0,20}}"
)
_END = "\0"  # no decoded text holds this


@dataclass(frozen=True)
class Sheet:
    """The rows that hold anything, numbered as a spreadsheet shows them, and how they were saved.

    Rows end at their last filled cell, so they can differ in length. The `loose` rows were split
    at every run of spaces, which hides a blank cell.
    """

    rows: list[Row]
    detected: str
    separator: str | None = None  # None in a workbook
    name: str = "table"  # of the file, or of a workbook's sheet
    loose: set[int] = field(default_factory=set)
    tab: Tab = field(default_factory=Tab)  # what a workbook hides
    warnings: list[str] = field(default_factory=list)
    hint: str = ""  # what to try if the headings are not found


def read_rows(
    path: Path,
    limit: int = TABLE_LIMIT,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    aligned: bool = True,
) -> Sheet:
    """Read a table by its content, whatever its name ends in. `sheet` picks a workbook's tab.

    With `aligned`, cells that spaces keep apart may be placed by the column that they stand in.
    """
    data = read_bytes(path, limit)
    if is_workbook(data):
        tab = read_workbook(data, str(path), limit, sheet)
        others = f" (not {', '.join(map(repr, tab.others))})" if tab.others else ""
        program = "OpenDocument" if b"opendocument" in data[:100] else "Excel"
        detected = f"{program} sheet '{tab.name}'{others}"
        return Sheet(
            _filled(tab.rows, path), detected, name=tab.name, tab=tab, warnings=tab.warnings
        )
    if path.suffix.lower() in (".rds", ".rda", ".rdata") and b"\0" in data:
        raise InputError(f"{path}: this is an {_R_DATA}")
    for starts, what in _OTHER_FORMATS.items():
        if data.startswith(starts):
            raise InputError(f"{path}: this is {what}")
    if sheet is not None:
        raise InputError(f"{path}: this is text, which has no sheets; leave out --sheet")

    fix = _NO_WORKBOOK if path.suffix.lower() in SUFFIXES and not encoding else _ENCODING
    text = decode(data, str(path), encoding, fix)
    if _MARKUP.match(text):
        raise InputError(
            f"{path}: this is a web page (HTML) or XML, whatever its name ends in; open it in a "
            "spreadsheet, and save it as .xlsx or CSV"
        )
    if declared := re.match(r'"?sep=(.)"?\1*\n', text, re.IGNORECASE):  # Excel's own hint
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _detect_separator(text)
    saved_as = (encoding or detect_encoding(data)).removesuffix("-sig").upper()
    hint, warnings = "", []
    if saved_as == "CP1252" and encoding is None:
        saved_as = "Windows-1252 (assumed, as it is not UTF-8; --encoding names another)"
        hint = f". If the file's letters look wrong, {_ENCODING}"
        if garbled := _GARBLED.search(text[:200_000]):
            warnings.append(f"Read '{garbled[0]}' in the file. If that looks wrong, {_ENCODING}.")
    detected = f"{saved_as} text separated by {_SEPARATORS.get(separator, 'spaces')}"
    records, loose = _split(text, separator, str(path)), set[int]()
    if separator == " " and aligned and len(lines := text.split("\n")) == len(records):
        placed = placed_cells(lines)
        loose = {at + 1 for at in range(len(lines)) if at not in placed}
        records = [placed.get(at, record) for at, record in enumerate(records)]
    return Sheet(
        _filled(records, path), detected, separator, path.stem, loose, Tab(), warnings, hint
    )


def _detect_separator(text: str) -> str:
    """The separator that splits most of the first lines alike, or else a space."""
    head = _QUOTED.sub("q", text[:200_000]).split("\n")
    lines = [line for line in head if line.strip() and not line.startswith("#")][:200]
    counts = {mark: [n for line in lines if (n := line.count(mark))] for mark in _SEPARATORS}
    most = max(map(len, counts.values()))
    if most == 0 or (most < len(lines) / 2 and all(" " in line.strip() for line in lines)):
        return " "
    best = next(mark for mark in _SEPARATORS if len(counts[mark]) > most / 2)
    if counts[","]:
        (commas, comma_lines), (marks, marked_lines) = (
            Counter(counts[mark]).most_common(1)[0] for mark in (",", best)
        )
        if commas > marks and comma_lines > marked_lines:  # the other mark is only in remarks
            return ","
    return best


def _split(text: str, separator: str, source: str) -> list[list[str]]:
    lines = io.StringIO(f"{text}\n{_END}")
    records: list[list[str]] = []
    try:
        for record in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            if any(_swallows_rows(cell, separator, records) for cell in record if "\n" in cell):
                raise csv.Error
            records.append(record)
    except csv.Error:
        raise InputError(
            f'{source}, row {len(records) + 1}: a quotation mark (") is not closed, or a cell is '
            "far too long; correct that cell"
        ) from None
    return records[:-1]


def _swallows_rows(cell: str, separator: str, before: list[list[str]]) -> bool:
    """Whether a cell of several lines is really an open quotation that ran on into other rows."""
    width = len(before[-1]) if before else 0
    whole_row = width > 2 and any(line.count(separator) >= width - 1 for line in cell.split("\n"))
    return cell.endswith(_END) or whole_row


def _filled(records: Iterable[Iterable[str]], path: Path) -> list[Row]:
    rows = []
    for number, record in enumerate(records, start=1):
        cells = [_tidy(cell) for cell in record]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MOST_COLUMNS:
            raise InputError(
                f"{path}, row {number}: {len(cells):,} columns are past the limit of "
                f"{MOST_COLUMNS:,}; keep those that are needed, or check the file's line ends"
            )
        if cells:
            rows.append((number, cells))
    return rows


def _tidy(cell: str) -> str:
    """The cell without padding or invisible marks, and with one spelling of each letter."""
    if isinstance(cell, Stored):
        return cell
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).translate(_FULL_WIDTH)).strip()
