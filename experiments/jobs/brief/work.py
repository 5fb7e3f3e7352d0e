"""`brief`: from a district's field table to a page on which policy helps, and how surely."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR, MAX_YEARS
from herders.abm.policies import POLICIES
from herders.abm.scenario.loading import Changes
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.stacking import value_at
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.calibration.series import Series
from herders.analysis.tables.table import FieldSource, FieldTable
from herders.experiments.batches.pool import Pool
from herders.experiments.jobs.brief import menu
from herders.experiments.jobs.brief.district import DISTRICT_FILE, account
from herders.experiments.jobs.brief.findings import Brief
from herders.experiments.jobs.brief.land import Loss, land_brief
from herders.experiments.jobs.brief.land_findings import LandBrief
from herders.experiments.jobs.calibrate.district import calibrate_district
from herders.experiments.jobs.calibrate.usable import find_district
from herders.experiments.jobs.compare.variants import (
    Variant,
    Variants,
    is_written_out,
    laid_over,
    named,
    require_known,
    require_length,
)
from herders.experiments.jobs.compare.work import run_variants
from herders.experiments.jobs.field_source import as_field_table
from herders.experiments.progress import Progress, silent
from herders.experiments.store.folder import Destination, ResultsFolder
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import in_order

EXAMPLE, EXAMPLE_DISTRICT = "example", "Vidde"
RUN = {"years": 20, "replicates": 400}
LAND_RUN = {"replicates": 200}  # as each is run in 32 ways
LEAST_FUTURES = 20
# With another of these, an option's figures could not be set against today's.
_SHARED = ("seed", "first_year", "stochastic", "pasture.area_km2", "economy.discount_rate")


def brief(
    source: FieldSource,
    district: str | int | None = None,
    variants: Variants | None = None,
    changes: Changes = None,
    *,
    under: str | Sequence[str] | None = None,
    lose: str | Mapping[str, float] | None = None,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
    **reading: Any,
) -> Brief | LandBrief:
    """Calibrate a district of a field table, compare `variants` on it, and write a brief.

    `source` may be "example", for a made-up table. `variants` are as in `compare`, or names from
    the standard menu, which is tried if there are none. `changes` state what is known of the
    district, and `under` names the policies that were in force while the data were gathered.

    With `lose`, such as ``{"winter": 0.15, "years": 25}``, the brief is on what lost land costs.
    """
    loss = None if lose is None else Loss.read(lose, variants)
    if isinstance(source, str | Path) and str(source) == EXAMPLE and not Path(source).is_file():
        source, district = EXAMPLE_TABLE, EXAMPLE_DISTRICT if district is None else district
    table, pool = as_field_table(source, None, reading), Pool(workers, cluster)
    _require_harvest(table, district)
    run = in_order(RUN if loss is None else RUN | LAND_RUN, changes or {})
    found = calibrate_district(table, district, under, progress, run)
    base = found.scenario
    if base.replicates < LEAST_FUTURES:
        raise InputError(f"replicates: a brief's ranges need at least {LEAST_FUTURES}; set more")
    require_length(base, range(FIRST_CALENDAR_YEAR, MAX_YEARS + 1))
    asked = {"data": table.digest, "district": found.name}
    if loss is not None:
        about = account(table, found)
        return land_brief(base, loss, about, asked, out, csv, pool, progress)
    options = _options(base, found.past, variants)
    scenarios = laid_over(base, options)
    _check(base, scenarios)
    about = account(table, found, scenarios.values())
    about["titled"] = [name for name in options if not _describes_itself(name)]

    def save(folder: ResultsFolder) -> None:
        folder.write_json(DISTRICT_FILE, about)
        folder.write_text("calibrated.toml", found.scenario_text)

    asked["rank_by"] = "total_value"
    return run_variants(
        Brief, base, found.name, scenarios, out, csv, pool, progress, asked=asked, also=save
    )


def _require_harvest(table: FieldTable, district: str | int | None) -> None:
    data = table.data
    if "harvest" in data:
        name = find_district(district, data.district.unique())
        if Series.of(name, data[data.district == name]).hunted:
            return
    raise InputError(
        f"{table.source}: a brief needs the number slaughtered each year, as counts alone do not "
        "tell what a herd earns; add a column 'harvest', name one with --column harvest=HEADING, "
        "or bring it from another file with --join FILE"
    )


def _options(base: Scenario, past: pd.DataFrame, variants: Variants | None) -> dict[str, Variant]:
    standard = [name for name in menu.offered(base.policy) if name not in menu.ONLY_IF_NAMED]
    options = named(variants or standard)
    scaled = menu.scaled(base, past, [own for own in options.values() if isinstance(own, str)])
    for name, own in options.items():
        if isinstance(own, str):
            require_known(own, scaled)
            options[name] = scaled.get(own, own)
    return options


def _describes_itself(name: str) -> bool:
    """Whether the name is of our making, and says no more than the option's description."""
    ours = (*menu.MENU, *POLICIES.classes, *(f"no_{policy}" for policy in POLICIES.classes))
    return name in ours or is_written_out(name)


def _check(base: Scenario, options: Mapping[str, Scenario]) -> None:
    for (name, variant), key in product(options.items(), _SHARED):
        if value_at(variant, key) != value_at(base, key):
            land = ", or --lose winter=0.15,summer=0.15 for lost land" if "area" in key else ""
            raise InputError(f"variant {name}: all options must share {key}; use --set{land}")
