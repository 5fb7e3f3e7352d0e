"""The tables of Mensah, Elofsson and Kjellander (2015), beside both readings of their model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from herders.analysis.hunting.deer.estate import Plan
from herders.analysis.hunting.deer.optimum import best_of
from herders.analysis.hunting.deer.settings import DeerSettings
from herders.analysis.hunting.deer.summary import summarise
from herders.analysis.plots import hunting as plots
from herders.experiments.batches.pool import Pool
from herders.experiments.jobs.deer import RECONSTRUCTED, search
from herders.experiments.jobs.studies.study import Cell, StudyResults, compare
from herders.experiments.progress import Progress
from herders.experiments.reports.page import Block, Chart, Table, Text
from herders.inputs.settings.keys import dotted
from herders.inputs.settings.toml import load_settings

SOURCE = (
    "Mensah, Elofsson and Kjellander (2015, working paper): the best harvest of competing roe and "
    "fallow deer on a Swedish estate."
)
READINGS = ("printed", "reconstructed")
_COMPETITION = {
    "A": ["roe.crowding"],
    "B": ["fallow.crowding"],
    "C": ["competition"],
    "D": ["roe.crowding", "competition"],
    "E": ["fallow.crowding", "competition"],
    "F": ["roe.crowding", "fallow.crowding", "competition"],
}
_DRAWN = ("baseline", "trophy", "no lag")
_NAMES = {
    "tnpv": "present value",
    "tnpv_minus_baseline": "present value less the baseline's",
    "tnpv_change": "change in present value",
}
# Quantity → the tolerance of the reconstructed reading.
_TOLERANCES: dict[str, dict[str, Any]] = {
    "tnpv": {"relative": 0.04},
    "tnpv_minus_baseline": {"relative": 0.06, "absolute": 0.5},
    "tnpv_change": {"relative": 0.06},
    "roe_stock": {"relative": 0.05},
    "roe_density": {"relative": 0.05},
    "roe_harvest": {"relative": 0.10},
}

_PRINTED = (
    "The model as printed does not give the published tables: its present values are about half "
    "as large. Many roe numbers come close, but no case does as a whole, so none counts as "
    "reproduced. It is the physically consistent reading, and the one to use for advice."
)
_NO_INPUTS = (
    "The paper prints neither the estate's harvest shares nor the classes of its herd. By its "
    "tables the estate earns 82% of the best without trophies and 93% with; its text swaps the two."
)
_EXTREMES = (
    "Near-equal optima differ widely in their least and greatest years, and several published "
    "ranges look read off a plot. Published fallow density and stock disagree with each other in "
    "C high, D high, E low, E high, discount 0 and discount 5."
)
_DISCOUNTING = (
    "At other rates than 3% the published values fit a lump in the last year, or a longer horizon. "
    "The text supports neither."
)
_COMPETITION_EFFECT = (
    "The paper has competition matter more with trophies; in both readings it matters less."
)
_KNOWN_FAULTS = {
    ("trophy +10", "tnpv"): "A misprint: the paper's own 6.3% on 527.93 makes 561.2.",
    ("trophy +25", "tnpv_change"): (
        "The best value is convex in the price, so 6.3% for a tenth more needs at least 15.75% "
        "for a quarter more."
    ),
    ("trophy C low", "tnpv_change"): _COMPETITION_EFFECT,
    ("trophy C high", "tnpv_change"): _COMPETITION_EFFECT,
    **{(f"discount {rate}", "tnpv"): _DISCOUNTING for rate in (0, 5, 8)},
}


def cases() -> dict[str, dict[str, Any]]:
    """Each of the paper's cases, as changes to its values."""
    base = dotted(DeerSettings().table())

    def scaled(keys: list[str], factor: float) -> dict[str, Any]:
        return {key: base[key] * factor for key in keys}

    levels = {"low": 0.85, "high": 1.15}
    trophy, prices = {"trophies": True}, ["roe.trophy_price", "fallow.trophy_price"]
    return {
        "baseline": {},
        **{
            f"{c} {level}": scaled(keys, f)
            for c, keys in _COMPETITION.items()
            for level, f in levels.items()
        },
        "trophy": trophy,
        **{f"discount {rate}": {"discount_rate": rate / 100} for rate in (0, 5, 8)},
        **{f"trophy +{rise}": trophy | scaled(prices, 1 + rise / 100) for rise in (10, 25)},
        **{f"trophy C {level}": trophy | scaled(["competition"], f) for level, f in levels.items()},
        "no lag": {"lag": "none"},
        "no lag, trophy": trophy | {"lag": "none"},
        "competition lag": {"lag": "competition"},
        "competition lag, trophy": trophy | {"lag": "competition"},
    }


def study(progress: Progress, workers: int | None = None) -> StudyResults:
    return compared(DeerSettings().starts, Pool(workers), progress)


def compared(starts: int, pool: Pool, progress: Progress) -> StudyResults:
    """Every case in both readings, each from that many starts."""
    settings = {
        (reading, case): load_settings(
            DeerSettings, None, changes | {"reading": reading, "starts": starts}
        )
        for reading in READINGS
        for case, changes in cases().items()
    }
    attempts = search(list(settings.values()), pool, progress)
    plans = dict(zip(settings, map(best_of, attempts), strict=True))
    ours = {key: _quantities(key, settings[key], plans) for key in plans}
    drawn = {key: plan.table() for key, plan in plans.items() if key[1] in _DRAWN}
    keys = ["reading", "case"]
    tables = {
        "cases": pd.DataFrame.from_dict(ours, orient="index", dtype=float)
        .rename_axis(keys)
        .reset_index(),
        "plans": pd.concat(drawn, names=keys).reset_index(level=keys),
    }
    return StudyResults([_labelled(cell) for cell in _cells(ours)], tables)


Key = tuple[str, str]  # reading, case


def _quantities(key: Key, settings: DeerSettings, plans: Mapping[Key, Plan]) -> dict[str, Any]:
    value = plans[key].present_value
    base = plans[key[0], "trophy" if settings.trophies else "baseline"].present_value
    summary = summarise(settings, plans[key].table())
    return {
        "tnpv": value / 1e6,
        "tnpv_minus_baseline": (value - base) / 1e6,
        "tnpv_change": 100 * (value / base - 1),
        **{f"{species}_{name}": v for species, own in summary.items() for name, v in own.items()},
    }


def _cells(ours: Mapping[Key, Mapping[str, Any]]) -> Iterator[Cell]:
    published = pd.read_csv(Path(__file__).with_name("deer.csv"))
    for row in published.itertuples():
        tolerance = _TOLERANCES.get(row.quantity, {})
        name = _NAMES.get(row.quantity, row.quantity.replace("_", " "))
        for reading in READINGS:
            computed = ours.get((reading, row.case), {}).get(row.quantity)
            cell = compare(row.case, name, row.published, computed, unit=row.unit, **tolerance)
            reason = _excuse(reading, row.case, row.quantity)
            yield replace(cell.excused(reason) if reason else cell, variant=reading)

    ranges = published.set_index(["case", "quantity"])["published"]
    for case in ("baseline", "trophy"):
        low, high = ranges[case, "fallow_stock_min"], ranges[case, "fallow_stock_max"]
        name = "mean fallow stock, against the middle of the published range"
        for reading in READINGS:
            mean = ours[reading, case]["fallow_stock"]
            cell = compare(
                case, name, (low + high) / 2, mean, unit="animals", absolute=(high - low) / 2
            )
            yield replace(cell.excused(_PRINTED) if reading == "printed" else cell, variant=reading)
    yield from _misprints(ours)


def _misprints(ours: Mapping[Key, Mapping[str, Any]]) -> Iterator[Cell]:
    for reading in READINGS:
        baseline, trophy = ours[reading, "baseline"], ours[reading, "trophy"]
        rise = 100 * (ours[reading, "A low"]["roe_density"] / baseline["roe_density"] - 1)
        for case, name, printed, computed, unit, table_has in (
            ("baseline", "present value", 215.1, baseline["tnpv"], "MSEK", "215.86"),
            ("trophy", "present value", 527.2, trophy["tnpv"], "MSEK", "527.93"),
            ("A low", "rise in roe density", 8.0, rise, "%", "a rise of 18%"),
        ):
            note = f"A misprint: the paper's own table has {table_has}."
            yield Cell(
                case, f"{name}, in the text", printed, computed, None, unit, "", note, reading
            )


def _excuse(reading: str, case: str, quantity: str) -> str | None:
    if case.startswith("estate"):
        return _NO_INPUTS
    if reading == "printed":
        return _PRINTED
    return _EXTREMES if quantity.endswith(("_min", "_max")) else _KNOWN_FAULTS.get((case, quantity))


def _labelled(cell: Cell) -> Cell:
    if cell.variant == "printed":
        return cell
    return replace(cell, note=f"{RECONSTRUCTED}. {cell.note}".strip())


def blocks(table: Callable[[str], pd.DataFrame]) -> list[Block]:
    def paths(reading: str, title: str) -> Chart:
        plans = table("plans").groupby(["reading", "case"])
        drawn = {case.capitalize(): plans.get_group((reading, case)) for case in _DRAWN}
        caption = "The fallow harvest pulses only because births answer to last year's density."
        heading = f"Deer: the best plans in the {reading} reading"
        return Chart(
            f"deer-{reading}", heading, caption, partial(plots.deer_paths, drawn, title=title)
        )

    ours = table("cases").set_index(["case", "reading"])
    shown = [case for case in cases() if case in _DRAWN or "lag" in case]
    columns = ("tnpv", "fallow_harvest_variation")
    rows = [
        [case, *(f"{ours.loc[(case, r), c]:.2f}" for r in READINGS for c in columns)]
        for case in shown
    ]
    header = ["Case", "Printed, MSEK", "Variation", "Reconstructed, MSEK", "Variation"]
    note = f"Variation is the fallow harvest's sd over its mean in years 15 to 35. {RECONSTRUCTED}."
    return [
        Text(
            f"{RECONSTRUCTED}. It doubles fallow births, lets the oldest classes be shot below "
            "zero, and keeps roe adult for five years. It was chosen for coming nearest to the "
            "tables, so its agreement with them is no independent test. The authors have not "
            "confirmed it.",
            warning=True,
        ),
        paths("printed", "Printed reading"),
        paths("reconstructed", RECONSTRUCTED),
        Table("Deer: the lag variants", header, rows, note, in_terminal=False),
    ]
