"""`brief`: from a district's field table to a page on which policy helps, and how surely."""

from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR, MAX_YEARS
from herders.abm.policies import POLICIES
from herders.abm.scenario.loading import Changes
from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.stacking import value_at
from herders.analysis.calibration.example import EXAMPLE_TABLE
from herders.analysis.calibration.series import Series
from herders.analysis.tables.table import FieldSource, FieldTable
from herders.experiments.batches.cautions import pasture_pairs
from herders.experiments.batches.pool import Pool
from herders.experiments.jobs.brief import menu
from herders.experiments.jobs.brief.district import DISTRICT_FILE, account
from herders.experiments.jobs.brief.findings import Brief
from herders.experiments.jobs.brief.land import Loss, land_brief
from herders.experiments.jobs.brief.land_findings import LandBrief
from herders.experiments.jobs.brief.region import as_one_place
from herders.experiments.jobs.brief.region_findings import (
    WITHOUT_LICHEN,
    RegionBrief,
    WithoutLichen,
)
from herders.experiments.jobs.calibrate.district import calibrate_district
from herders.experiments.jobs.calibrate.region import require_whole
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
LAND_RUN = {"replicates": 200}  # as each is run in 36 ways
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
    region: bool = False,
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
    With `region`, it is on all the table's districts, whose winter ranges are in a `range` column.
    """
    require_whole(region, district=district, lose=lose)
    loss = None if lose is None else Loss.read(lose, variants, changes)
    if isinstance(source, str | Path) and str(source) == EXAMPLE and not Path(source).is_file():
        source, district = EXAMPLE_TABLE, EXAMPLE_DISTRICT if district is None else district
    table, pool = as_field_table(source, None, reading), Pool(workers, cluster)
    _require_harvest(table, district, region)
    run = in_order(RUN if loss is None else RUN | LAND_RUN, changes or {})
    whole = as_one_place(table, under, progress, run) if region else None
    found = whole or calibrate_district(table, district, under, progress, run)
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
    about |= {"region": whole.region} if whole else {}
    about["titled"] = [name for name in options if not _describes_itself(name)]

    def save(folder: ResultsFolder) -> None:
        folder.write_json(DISTRICT_FILE, about)
        folder.write_text("calibrated.toml", found.scenario_text)
        if whole:
            plain, *others = (
                own.changed({"lichen.effect": 0}) for own in (base, *scenarios.values())
            )
            again = dict(zip(scenarios, others, strict=True))
            where, sharing = folder.path / WITHOUT_LICHEN, Pool(workers, cluster)

            def told(_: str, done: int, total: int) -> None:
                progress("Simulating without the lichen", done, total)

            run_variants(WithoutLichen, plain, found.name, again, where, False, sharing, told)

    asked["rank_by"] = "total_value"
    kind = RegionBrief if whole else Brief
    return run_variants(
        kind, base, found.name, scenarios, out, csv, pool, progress, asked=asked, also=save
    )


def _require_harvest(table: FieldTable, district: str | int | None, region: bool) -> None:
    data = table.data
    if "harvest" in data and region:  # a district with none is named in the brief
        return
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
    if isinstance(base, Region) and options.get("trial") == "trial":
        del options["trial"]  # its threshold is worked out for one district
        if variants:
            raise InputError(
                "trial: is for one district; for a region, give a trial_cap with --try"
            )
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
        if any(
            value_at(a, key) != value_at(b, key) for a, b in pasture_pairs(base, variant).values()
        ):
            land = ", or --lose winter=0.15,summer=0.15 for lost land" if "area" in key else ""
            raise InputError(f"variant {name}: all options must share {key}; use --set{land}")
