"""How much work a visitor may ask for, by any control or by an uploaded file."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from herders.abm.money.terminal_value import MOST_YEARS, TerminalValue
from herders.abm.scenario.scenario import Scenario
from herders.inputs.errors import InputError
from herders.inputs.files.text import decode
from herders.inputs.settings.keys import flatten, nest
from herders.inputs.settings.toml import parse_toml

if TYPE_CHECKING:
    from herders.analysis.tables.table import FieldTable

MAX_UPLOAD = 100_000  # bytes
MAX_SPREADSHEET, _MAX_UNZIPPED = 2_000_000, 20_000_000
MAX_ROWS, MAX_DISTRICTS, MAX_COLUMNS = 10_000, 200, 200
MAX_YEARS = 1_000
MAX_REPLICATES = 1_000
MAX_HERDERS = 500
MAX_GROUPS = 8
MAX_IN_A_REGION = 30
MAX_EVENTS = 50
MAX_DOUBTS = 50
MAX_TIES = 5_000
MAX_WORLD_YEARS = 200_000
MAX_HERDER_YEARS = 10_000_000
MAX_VARIANTS = 6
MAX_COMPARED_HERDER_YEARS = 30_000_000
_MAX_KEY = 200  # characters
_MAX_DOTS = 200  # in one line: a TOML reader's work grows as the square of a key's parts


def _at_most(limit: int, what: str, count: float) -> None:
    if count > limit:
        raise InputError(
            f"the app takes at most {limit:,} {what}, and this is {count:,.12g}; "
            "use fewer, or the command line"
        )


def own_limit(path: Sequence[str]) -> tuple[int, str] | None:
    """The most that the app takes for a key, and of what, where a scenario file takes more."""
    if path[0] == "herders" and tuple(path[2:]) == ("count",):
        return MAX_HERDERS, "herders"
    most = {"years": MAX_YEARS, "replicates": MAX_REPLICATES}.get(path[0])
    return (most, path[0]) if most else None


def check_asked(changes: Mapping[str, Any]) -> Mapping[str, Any]:
    """`changes`, checked before the scenario can refuse them by its own, wider limits."""
    table = nest(changes)
    for path, value in flatten(table):
        if (limit := own_limit(path)) and isinstance(value, int | float) and value < 1e300:
            _at_most(*limit, value)
    sized = {"events": (MAX_EVENTS, "events"), "uncertain": (MAX_DOUBTS, "keys in doubt")}
    for key, limit in sized.items():
        if isinstance(table.get(key), list | dict):
            _at_most(*limit, len(table[key]))
    if isinstance(districts := table.get("districts"), dict):
        check_region(len(districts))
        for own in (own for own in districts.values() if isinstance(own, dict)):
            check_asked(own)
    groups = table.get("herders")
    counts = (
        [g.get("count") for g in groups.values() if isinstance(g, dict)]
        if isinstance(groups, dict)
        else []
    )
    _at_most(MAX_GROUPS, "groups", sum(count != 0 for count in counts))
    return changes


def _ties(scenario: Scenario) -> int:
    """About how many ties the model must visit. It never visits those of a complete graph."""
    network, herders = scenario.network, scenario.herder_count
    each = {"small_world": network.neighbours, "siidas": 2 * network.siida_size}
    return len(network.edges) + herders * min(each.get(network.kind, 0), herders) // 2


def _herder_years(scenario: Scenario) -> int:
    return scenario.years * scenario.replicates * scenario.herder_count


def check_region(districts: int) -> None:
    _at_most(MAX_IN_A_REGION, "districts in a region", districts)


def check_size(scenario: Scenario) -> Scenario:
    """`scenario`, if it can be replayed while a visitor waits."""
    pastures = scenario.pastures.values()
    check_region(len(pastures))
    _at_most(MAX_YEARS, "years", scenario.years)
    _at_most(MAX_REPLICATES, "replicates", scenario.replicates)
    _at_most(MAX_HERDERS, "herders", scenario.herder_count)
    _at_most(MAX_GROUPS, "groups", max(len(own.herders) for own in pastures))
    _at_most(MAX_EVENTS, "events", max(len(own.events) for own in pastures))
    _at_most(MAX_DOUBTS, "keys in doubt", max(len(own.uncertain) for own in pastures))
    _at_most(MAX_WORLD_YEARS, "years × replicates", scenario.years * scenario.replicates)
    _at_most(MAX_HERDER_YEARS, "years × replicates × herders", _herder_years(scenario))
    ties = sum(max(map(_ties, own.timeline().values())) for own in pastures)
    _at_most(MAX_TIES, "ties between herders", ties)
    return scenario


def _years_compared(scenario: Scenario) -> int:
    """A comparison steps on after the last year, to value what is left."""
    last = scenario.in_year(scenario.years)
    if "economy.discount_rate" in last.uncertain:
        return scenario.years + MOST_YEARS
    return TerminalValue(scenario.years, np.array([last.economy.discount_rate]), 1.0).last_year


def check_comparison(scenarios: Sequence[Scenario]) -> None:
    """Refuse a base and variants that are too much together."""
    _at_most(MAX_VARIANTS, "variants", len(scenarios) - 1)
    check_work(scenarios)


def check_work(scenarios: Sequence[Scenario]) -> None:
    work = sum(_years_compared(check_size(s)) * s.replicates * s.herder_count for s in scenarios)
    _at_most(MAX_COMPARED_HERDER_YEARS, "years × replicates × herders in a comparison", work)


def _check_keys(value: Any, name: str) -> None:
    if isinstance(value, dict):
        if any(len(key) > _MAX_KEY for key in value):
            raise InputError(f"{name}: a key is longer than {_MAX_KEY} characters; shorten it")
        value = list(value.values())
    for inner in value if isinstance(value, list) else ():
        _check_keys(inner, name)


def read_upload(name: str, data: bytes) -> tuple[str, dict[str, Any]]:
    """An uploaded file's text and its table, if they are small enough to check."""
    if len(data) > MAX_UPLOAD:
        raise InputError(f"{name}: larger than the app's limit of {MAX_UPLOAD // 1000} kB; trim it")
    text = decode(data, name)
    for number, line in enumerate(text.split("\n"), 1):
        if re.sub(r"\d\.\d(?=[\de+-]*\s*[,\]])", "", line).count(".") > _MAX_DOTS:
            raise InputError(f"{name}, line {number}: too many keys; split the line")
    table = parse_toml(text, name)
    if not table:
        raise InputError(f"{name}: has no settings in it; choose another file")
    _check_keys(table, name)
    check_asked(table)
    return text, table


def check_spreadsheet(name: str, data: bytes) -> None:
    """A workbook is a zip, which may hold far more than its own size."""
    fix = "keep only the sheet and the districts that you need, or use the command line"
    if len(data) > MAX_SPREADSHEET:
        raise InputError(
            f"{name}: larger than the app's limit of {MAX_SPREADSHEET // 10**6} MB; {fix}"
        )
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as workbook:
        if sum(part.file_size for part in workbook.infolist()) > _MAX_UNZIPPED:
            raise InputError(
                f"{name}: unpacks past the app's limit of {_MAX_UNZIPPED // 10**6} MB; {fix}"
            )


def check_table(table: "FieldTable") -> "FieldTable":
    _at_most(MAX_ROWS, "rows", len(table.data))
    _at_most(MAX_DISTRICTS, "districts", table.data["district"].nunique())
    return table
