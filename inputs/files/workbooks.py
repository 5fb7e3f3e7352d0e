"""The cells of one sheet of a workbook: .xlsx, the older .xls, or OpenDocument's .ods."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from typing import Any
from xml.etree import ElementTree

from herders.inputs.errors import HerdersError, InputError, suggest
from herders.inputs.files.text import MEGABYTE

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_UNPACKED_PER_BYTE = 5  # a sheet's XML is about this many times as long as the same table as CSV
_RECALCULATE = "open the workbook in a spreadsheet, recalculate it and save it again"


class Stored(str):
    """A number that a workbook held as a number, so that its point is surely a decimal point."""

    __slots__ = ()


@dataclass
class Tab:
    """One sheet's values, and what they do not show. Rows and columns are numbered from 1."""

    rows: Iterable[Iterable[Any]] = ()
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    formulas: dict[str, str | None] = field(default_factory=dict)  # cell → its saved value
    stale: bool = False  # whether the workbook asks for its formulas to be calculated on opening
    name: str = ""
    others: list[str] = field(default_factory=list)  # the visible sheets beside it
    warnings: list[str] = field(default_factory=list)


# The name of each sheet → whether it is hidden, and a function that reads it.
_Sheets = dict[str, tuple[bool, Callable[[], Tab]]]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(data: bytes, source: str, limit: int, sheet: str | None) -> Tab:
    """A sheet with its cells as text. By default it is the first visible one with a table."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and other things not read
            sheets = _zipped_sheets(data, source, limit) if data[:4] == _ZIP else _xls_sheets(data)
            visible = [name for name, (hidden, _) in sheets.items() if not hidden]
            named = [name for name in sheets if name.lower() == (sheet or "").lower()]
            if sheet is not None and not named:
                raise InputError(f"{source}: no sheet '{sheet}'; {suggest(sheet, sheets)}")
            for name in named or visible or sheets:
                tab = sheets[name][1]()
                tab.rows = cells = _cells(tab.rows, source, limit)
                _check_formulas(tab, source)
                if sum(sum(map(bool, row)) > 1 for row in cells) > 1:
                    break
            tab.name, tab.others = name, [other for other in visible if other != name]
    except (HerdersError, MemoryError):
        raise
    except Exception:  # the readers raise errors of many kinds on a damaged file
        raise InputError(
            f"{source}: not a readable Excel workbook; save it as .xlsx or CSV, with no password"
        ) from None
    if name not in visible:
        tab.warnings.append(f"Read the sheet '{name}', which is hidden in the workbook.")
    return tab


def _cells(rows: Iterable[Iterable[Any]], source: str, limit: int) -> list[list[str]]:
    """A far cell takes few bytes in a workbook, so the blanks before it count towards the limit."""
    cells: list[list[str]] = []
    room = limit
    for row in rows:
        cells.append([as_text(value) for value in row])
        if (room := room - max(len(cells[-1]), 5)) < 0:  # as an empty row takes room too
            raise InputError(
                f"{source}, row {len(cells)}: past the limit of {limit:,} cells; delete the rows "
                "and columns outside the table"
            )
    return cells


def as_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    if isinstance(value, Real) and not isinstance(value, bool):
        return Stored(repr(float(value)).removesuffix(".0"))
    return "" if value is None else str(value).strip()


def _check_formulas(tab: Tab, source: str) -> None:
    """A program other than a spreadsheet saves a formula with no value, or with 0 in its place."""
    zeros = [cell for cell, value in tab.formulas.items() if value == "0"]
    all_zero = len(zeros) == len(tab.formulas)
    for cell, value in tab.formulas.items():
        if value is None or (tab.stale and all_zero):
            row = "".join(filter(str.isdigit, cell))
            problem = f"the formula in {cell} has no saved value"
            raise InputError(f"{source}, row {row}: {problem}; {_RECALCULATE}")
    if zeros and (tab.stale or all_zero):
        cells = ", ".join(zeros[:8]) + (", ..." if len(zeros) > 8 else "")
        tab.warnings.append(
            f"Read 0 for the formula in {cells}, which may never have been calculated. "
            f"If 0 is wrong, {_RECALCULATE}."
        )


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


def _zipped_sheets(data: bytes, source: str, limit: int) -> _Sheets:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
        if sum(part.file_size for part in parts) > _UNPACKED_PER_BYTE * limit:
            raise InputError(
                f"{source}: unpacks to more than the limit of "
                f"{_UNPACKED_PER_BYTE * limit / MEGABYTE:g} MB; save the one sheet as CSV"
            )
        if "content.xml" in archive.namelist():
            return _ods_sheets(archive.read("content.xml"), limit)
        books = (archive.read(part) for part in parts if part.filename.endswith("workbook.xml"))
        settings = ElementTree.fromstring(next(books)).iterfind("{*}calcPr")
        stale = any(_is_set(setting, "fullCalcOnLoad") for setting in settings)

    from openpyxl import load_workbook

    tabs = load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
    return {
        tab.title: (tab.sheet_state != "visible", partial(_xlsx_tab, tab, stale)) for tab in tabs
    }


def _is_set(element: ElementTree.Element, flag: str) -> bool:
    return element.get(flag) in ("1", "true")


def _xlsx_tab(sheet: Any, stale: bool) -> Tab:
    """Reading row by row, openpyxl gives the values alone. The rest comes from the sheet's XML."""
    sheet.reset_dimensions()  # some programs state them wrongly
    tab, number = Tab(sheet.iter_rows(values_only=True), stale=stale), 0
    with sheet._get_source() as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag.endswith("}col") and _is_set(element, "hidden"):
                first, last = (int(element.attrib[end]) for end in ("min", "max"))
                tab.hidden_columns.append(range(first, last + 1))
            elif element.tag.endswith("}row"):
                number = int(float(element.get("r", number + 1)))
                if _is_set(element, "hidden"):
                    tab.hidden_rows.add(number)
                namespace = element.tag.removesuffix("row")
                for at, cell in enumerate(element, 1):
                    if cell.find(f"{namespace}f") is not None and cell.get("t", "n") == "n":
                        place = cell.get("r") or f"{column_letters(at)}{number}"
                        tab.formulas[place] = cell.findtext(f"{namespace}v") or None
                element.clear()
    return tab


def _xls_sheets(data: bytes) -> _Sheets:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def read(sheet: Any) -> Tab:
        return Tab(
            (map(value, row) for row in sheet.get_rows()),
            {at + 1 for at, row in sheet.rowinfo_map.items() if row.hidden},
            [range(at + 1, at + 2) for at, column in sheet.colinfo_map.items() if column.hidden],
        )

    return {sheet.name: (bool(sheet.visibility), partial(read, sheet)) for sheet in book.sheets()}


_TABLE, _OFFICE, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "style")
)


def _ods_sheets(content: bytes, limit: int) -> _Sheets:
    root = ElementTree.fromstring(content)
    hiding = root.iterfind(f".//{_STYLE}table-properties[@{_TABLE}display='false']/..")
    hidden = {style.get(f"{_STYLE}name") for style in hiding}
    return {
        sheet.attrib[f"{_TABLE}name"]: (
            sheet.get(f"{_TABLE}style-name") in hidden,
            partial(_ods_tab, sheet, limit),
        )
        for sheet in root.iterfind(f".//{_OFFICE}spreadsheet/{_TABLE}table")
    }


def _ods_tab(sheet: ElementTree.Element, limit: int) -> Tab:
    tab = Tab()

    def rows() -> Iterator[list[Any]]:
        done = 0
        for numbers, row in _repeated(sheet.iter(f"{_TABLE}table-row"), "rows", limit):
            values: list[Any] = []
            for places, cell in _repeated(row, "columns", limit):
                if (value := _ods_value(cell)) != "":
                    values += [None] * (places.start - 1 - len(values)) + [value] * len(places)
                elif f"{_TABLE}formula" in cell.attrib and not len(cell):
                    tab.formulas[f"{column_letters(places.start)}{numbers.start}"] = None
            if values:  # blank rows are repeated down to the foot of the sheet
                yield from ([] for _ in range(done + 1, numbers.start))
                yield from (values for _ in numbers)
                tab.hidden_rows.update(numbers if is_hidden(row) else ())
                done = numbers[-1]

    def is_hidden(line: ElementTree.Element) -> bool:
        return line.get(f"{_TABLE}visibility", "visible") != "visible"

    columns = _repeated(sheet.iter(f"{_TABLE}table-column"), "columns", limit)
    tab.rows, tab.hidden_columns = rows(), [at for at, column in columns if is_hidden(column)]
    return tab


def _repeated(
    elements: Iterable[ElementTree.Element], what: str, limit: int
) -> Iterator[tuple[range, ElementTree.Element]]:
    """Each row, column or cell with the numbers of all that it stands for, up to past `limit`."""
    start = 1
    for element in elements:
        end = min(start + int(element.get(f"{_TABLE}number-{what}-repeated", 1)), limit + 2)
        yield range(start, end), element
        start = end


def _ods_value(cell: ElementTree.Element) -> float | str:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency"):
        return float(cell.attrib[f"{_OFFICE}value"])
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"][:10]
    for space in cell.iterfind(".//{*}s"):
        space.text = " "
    return "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
