"""What a brief tells of the district and of what it rests on, saved beside the runs."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from herders.abm.parameters.economy import Economy
from herders.abm.policies.base import called
from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.tables.table import FieldTable, read_field_table
from herders.analysis.tables.typos import is_typo_warning, typos_in_words
from herders.experiments.jobs.calibrate.district import CalibratedDistrict
from herders.experiments.reports.wording import in_districts
from herders.experiments.store.folder import ResultsFolder
from herders.inputs.settings.keys import flatten
from herders.inputs.words import listed

DISTRICT_FILE = "district.json"
PRICES_OF = 2012  # the year of the default meat price and keeping cost
Account = dict[str, Any]


def account(
    table: FieldTable, found: CalibratedDistrict, options: Iterable[Scenario] = ()
) -> Account:
    rows = table.data[table.data.district == found.name]  # none, if it is a region
    typos = typos_in_words(rows) if len(rows) else [*_districts_with_typos(table)]
    return {
        "name": found.name,
        "source": Path(table.source).name,
        "past": json.loads(found.past.to_json(orient="records")),
        "track_record": found.track_record,
        "track_record_text": found.track_record_text,
        "assumed": found.assumed,
        "cautions": [*_cautions(table, found)],
        "data_warnings": [text for text in table.warnings if not is_typo_warning(text)] + typos,
        "notes": found.notes,
        "out_of_depth": found.out_of_depth,
        "mixed_prices": mixed_prices(found.scenario, options),
        "made_up": is_made_up(table),
        "titled": [],
        "other_districts": table.data.district.nunique() - 1,
    }


def _districts_with_typos(table: FieldTable) -> Iterator[str]:
    districts = table.data.groupby("district", sort=False)
    if names := [str(name) for name, rows in districts if typos_in_words(rows)]:
        yield (
            f"Some figures{in_districts(names)} are far from those of the nearest years, and "
            "perhaps mistyped. They were not corrected. The command field-table lists them."
        )


def read_account(folder: ResultsFolder) -> Account:
    shape = {"name": str, "past": [dict], "assumed": [list], "cautions": [str], "titled": [str]}
    return dict(folder.read_json(DISTRICT_FILE, shape))


def told_in_json(district: Account, settings: Mapping[str, Any]) -> Account:
    kept = ("name", "track_record", "assumed", "cautions", "data_warnings", "notes")
    more = {
        "out_of_depth": district.get("out_of_depth", []),
        "area_km2": settings["pasture"]["area_km2"],
    }
    return {key: district[key] for key in kept} | more


def mixed_prices(base: Scenario, options: Iterable[Scenario]) -> str:
    """A sentence, if the brief's sums of money are known to be of different years."""
    usual = Economy()
    old = {"the price of meat": base.economy.meat_price == usual.meat_price}
    old["the cost of keeping a reindeer"] = base.economy.cost_per_animal == usual.cost_per_animal
    newer = [f"{what} is your own" for what, is_old in old.items() if not is_old]
    phases = (phase for own in (base, *options) for phase in own.timeline().values())
    for name, own in (item for phase in phases for item in phase.policy.items()):
        years = type(own).traits.rates_of
        stated = (value for _, value in flatten(own.table()) if isinstance(value, float))
        newer += [
            f"the {called(name, own)} is at its {years[x]} rate" for x in stated if x in years
        ]
    if not (any(old.values()) and newer):
        return ""
    dated = [what for what, is_old in old.items() if is_old]
    return (
        f"Prices of different years are mixed, with no adjustment for inflation: {listed(dated)} "
        f"{'are' if dated[1:] else 'is'} from {PRICES_OF}, while {listed(dict.fromkeys(newer))}."
    )


def _cautions(table: FieldTable, found: CalibratedDistrict) -> Iterator[str]:
    yield from (text.replace(in_districts([found.name]), "") for text in found.cautions)
    counted = table.data[table.data.district == found.name].dropna(subset="count").tail(1)
    for year in counted.year[counted["count"] == 0]:
        yield f"The count for {year} is 0. It was passed over: is there still a herd?"


def is_made_up(table: FieldTable) -> bool:
    """Whether all its counts are the example's."""
    ours, example = (
        {*own.data[["district", "year", "count"]].dropna().itertuples(index=False)}
        for own in (table, read_field_table(EXAMPLE_TABLE))
    )
    return ours <= example
