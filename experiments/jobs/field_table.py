"""A simulation's worlds as the field table that their herders would have kept."""

from pathlib import Path

import pandas as pd

from herders.abm.arrays.classes import FLOWS, HERD
from herders.abm.parameters.nature import SPECIES
from herders.experiments.batches.results import Simulated
from herders.experiments.reports.publish import open_results
from herders.experiments.store import parts
from herders.inputs.errors import InputError

DISTRICTS = 40


def field_table(
    results: str | Path | Simulated, *, replicates: int = DISTRICTS, from_year: int = 0
) -> pd.DataFrame:
    """The field table of a run, comparison or sweep, or of its results folder.

    Each of the first `replicates` of each variant or point is a district. A row holds a year's
    slaughter and predators, and the exact count of the spring after. Year 0 is the first spring.
    """
    found = open_results(results) if isinstance(results, str | Path) else results
    if not isinstance(found, Simulated) or not found.folder.has("years.parquet"):
        raise InputError(
            f"{found.folder.path}: holds no simulated years; give the folder of a run or a "
            "comparison, or of a sweep with --per-year"
        )
    if replicates < 1:
        raise InputError(f"--replicates {replicates}: must be at least 1")
    with found.folder.interpreting():
        return _from_years(found, replicates, from_year)


def _from_years(found: Simulated, replicates: int, from_year: int) -> pd.DataFrame:
    first = found.runs.replicate.min()
    years = pd.concat(
        (
            part[part.replicate < first + replicates]
            for part in parts.read_parts(found.folder, "years")
        ),
        ignore_index=True,
    )
    if not 0 <= from_year <= years.year.max():
        raise InputError(f"--from-year {from_year}: must be from 0 to {years.year.max()}")

    district = years.replicate.astype(str)
    saved_area = years.get("area_km2")  # which folders before format 3 lack
    area = years.get("pasture.area_km2", found.settings["pasture"]["area_km2"])
    if variants := found.folder.asked.get("variants"):
        areas = {name: table["pasture"]["area_km2"] for name, table in variants.items()}
        district, area = years.variant + " " + district, years.variant.map(areas).fillna(area)
    elif years.point.nunique() > 1:
        district = "point " + years.point.astype(str) + " replicate " + district
    if "district" in years:  # a region's, which its runs tell apart only if there are several
        district = years.district + (" " + district if district.nunique() > 1 else "")
    return field_rows(
        years.assign(district=district, area_km2=area if saved_area is None else saved_area),
        from_year,
    )


def field_rows(years: pd.DataFrame, from_year: int = 0) -> pd.DataFrame:
    """From rows of a `years` table that also have a `district` and an `area_km2`."""

    def animals(columns: list[str]) -> pd.Series:
        return (years[columns].sum(axis=1) * years.area_km2 / 10).round().astype("Int64")

    lost = [f"{herd}_{flow}" for herd in HERD for flow in FLOWS]
    years = years.assign(left=years[list(HERD)].sum(axis=1) - years[lost].sum(axis=1))
    calves, females, males = (animals([f"{herd}_slaughtered"]) for herd in HERD)
    table = years[["district", "year"]].assign(
        count=animals(["left"]),
        harvest=calves + females + males,
        calf_harvest=calves,
        male_harvest=males,
        calf_weight=years.calf_weight.round(2),
        area_km2=years.area_km2,
        **{name: years[name].round(4) for name in (*SPECIES, "icing")},
    )
    start = table[["district", "area_km2"]].assign(year=0, count=animals(["females", "males"]))
    table = pd.concat([table, start[years.year == 1]]).query("year >= @from_year")
    order = table.assign(district=pd.factorize(table.district)[0]).reset_index(drop=True)
    return table.iloc[order.sort_values(["district", "year"]).index].reset_index(drop=True)
