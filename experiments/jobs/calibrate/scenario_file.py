"""A calibrated scenario as a file that says where each of the district's values came from."""

from herders.abm.parameters.nature import SPECIES
from herders.analysis.calibration import priors
from herders.analysis.calibration.given import FEWEST_GROUPS
from herders.analysis.calibration.series import Series
from herders.analysis.tables.cells import ONE_SERIES
from herders.experiments.jobs.calibrate.known import Calibrated, Kind, Known, kind_of, subject_of
from herders.inputs.settings.keys import lies_in
from herders.inputs.settings.toml import to_toml

_HEADING = """\
{subject} on the years up to {until}.
Fitted: {fitted}.
A comment that starts with FITTED, FROM THE DATA, ASSUMED, GIVEN or SET marks this herd's values.
All other values are the defaults, among them Finnmark's meat price.
A key that is also under [uncertain], at the end, takes its values from there. To fix it at one
value, delete its line there, or give it with --set."""
_UNCERTAIN = "uncertain"
_STATED = {Kind.FACT: "GIVEN", Kind.FREE: "GIVEN", Kind.BY_HAND: "SET BY HAND after the fit"}


def scenario_text(found: Calibrated, known: Known) -> str:
    scenario, series = found.scenario, found.fit.series
    stated = {subject_of(key): _STATED.get(kind_of(key)) for key in known.changes}
    origins = {key: origin for key, origin in _origins(series).items() if key not in stated}
    heading = _HEADING.format(
        subject="Calibrated"
        if series.name == ONE_SERIES
        else f"District {series.name!r}, calibrated",
        until=series.years[-1],
        fitted=", ".join(key for key, origin in origins.items() if origin.startswith("FITTED")),
    )
    lines, table = [], ""
    for line in to_toml(scenario, heading).splitlines():
        if line.startswith("["):
            table = line[1:].partition("]")[0]
        name = line.partition(" = ")[0].strip('"')
        key = name if table in ("", _UNCERTAIN) else f"{table}.{name}"
        origin = origins.get(key) or (table == _UNCERTAIN and origins.get(key.rpartition(".")[0]))
        if key in priors.RANGES and key not in scenario.uncertain:
            origin = None
        for subject, mark in stated.items():
            if mark and lies_in(key, subject):
                origin = mark
            elif mark and lies_in(subject, key):
                origin = f"{mark} for {subject.removeprefix(f'{key}.')}"
        if origin and " = " in line and not line.startswith("#"):
            setting, _, meaning = line.removesuffix("; default assumed").partition("  # ")
            line = f"{setting}  # {origin}" + (f". {meaning}" if meaning else "")
        lines.append(line)
    return "\n".join(lines) + "\n"


def _origins(series: Series) -> dict[str, str]:
    """Dotted key → how the calibration came by its value."""

    def fitted_to(measure: str, words: str) -> str:
        known = series.known(measure) and (series.hunted or measure != "harvest")
        return f"FITTED to the {words}" if known else f"ASSUMED, for want of {words}"

    split = "a fitted" if len(series.watched_steps) else "an assumed"
    losses = f"FITTED losses, with {split} split between predators and other deaths"
    sexes = "fitted" if series.known("male_harvest") else "assumed"
    origins = dict.fromkeys(priors.RANGES, "ASSUMED") | {
        "first_year": "FROM THE DATA: the year after the last count",
        "pasture.area_km2": (
            "FROM THE DATA" if series.stated_area else "ASSUMED, to give Finnmark's density"
        ),
        "pasture.capacity": "FITTED",
        "pasture.steepness": "FITTED",
        "pasture.initial_spring": f"FROM THE DATA: the last count, with the sexes {sexes}",
        "pasture.collapse_density": "ASSUMED, in proportion to the herd",
        "lichen.halving_density": "ASSUMED, so that the usual herd holds the lichen at rest",
        "biology.max_weight": fitted_to("calf_weight", "calf weights"),
        "biology.max_survival": losses,
        "predators.rate": losses,
        "weather.variation": fitted_to("calf_weight", "calf weights"),
        "weather.persistence": "ASSUMED, as in Norwegian calf weights",
        "weather.calving_variation": fitted_to("harvest", "harvests"),
        "weather.winter_variation": "FITTED to the counts",
        "herders.all.count": f"ASSUMED, at about {priors.ANIMALS_PER_HERDER} animals each",
        "herders.all.herd_spread": "ASSUMED",
        "herders.all.rates": (
            "FROM THE DATA: the rates that hold the usual herd, with unrecorded classes estimated"
            if series.known("harvest")
            else "ASSUMED, for want of harvests"
        ),
        "herders.all.usual_herd": "FITTED to the counts",
        "herders.all.adjustment": "FITTED to the counts",
        "herders.all.variation": "FITTED to the counts",
    }
    for species in SPECIES:
        surveyed = series.family_groups.get(species, 0) >= FEWEST_GROUPS
        origin = "FROM THE DATA: the mean index" if surveyed else "ASSUMED, from the area"
        origins[f"predators.{species}.family_groups"] = origin
        origins[f"predators.{species}.reference_groups"] = "ASSUMED, to be today's number"
    return origins
