"""What a calibration assumed, how thin its data were and how it scored, in plain sentences."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from herders.abm.arrays.classes import Array
from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.uncertainty import ends
from herders.analysis.calibration import priors
from herders.analysis.calibration.fitting import DistrictFit
from herders.experiments.reports.wording import in_districts

FEW_YEARS = 10
LEAST_FORECASTS = 3  # of a measure, for its score to be worth telling
_STALE_YEARS = 3
_SMALL_HARVEST = 0.1  # of the spring herd
_MEASURES = {"count": "counts", "calf_weight": "calf weights", "harvest": "slaughter"}


def assumed(scenario: Scenario, fit: DistrictFit) -> list[tuple[str, str, str]]:
    """What is assumed, its value or range, and its key."""

    def span(key: str, scale: float = 1.0) -> str:
        value = getattr(scenario.economy, key.removeprefix("economy."))
        limits = ends(scenario.uncertain.get(key, [value]))
        return " to ".join(dict.fromkeys(f"{scale * end:g}" for end in limits))

    def doubt(key: str) -> Array:
        return np.array(ends(scenario.uncertain[key]))

    series = fit.series
    money, switching = "herders.all.responsiveness", "herders.all.substitution"
    rows = [
        (
            "Herders' response to money",
            f"herds {_percents(-np.expm1(-doubt(money) / 10))} smaller for a yearly charge per "
            "animal of a tenth of a female's meat",
            money,
        ),
        (
            "Choice of animals",
            f"{_percents(1.1 ** doubt(switching) - 1)} more calves slaughtered to each adult, if "
            "calves pay 10% more",
            switching,
        ),
        (
            "Cost of keeping a reindeer",
            f"{span('economy.cost_per_animal')} NOK a year",
            "economy.cost_per_animal",
        ),
        ("Price of meat", f"{span('economy.meat_price')} NOK a kilo", "economy.meat_price"),
        ("Discount rate", f"{span('economy.discount_rate', 100)}% a year", "economy.discount_rate"),
        (
            "Lichen",
            "steady under the usual herd; twice the lichen feeds "
            f"{_percents(2 ** doubt('lichen.effect') - 1)} more animals",
            "lichen",
        ),
        (
            "Predators",
            f"cause {_percents(fit.predator_share)} of the losses that crowding does not"
            + ", narrowed by their counts" * bool(len(series.watched_steps)),
            "predators.rate",
        ),
        (
            "Herders",
            f"{scenario.herder_count}, with herds of unequal size",
            "herders.all.count",
        ),
    ]
    if not series.known("male_harvest"):
        males = f"{_percents(fit.pastures.male_share)} of the first spring's herd"
        rows.append(("Males", males, "pasture.initial_spring"))
    if series.known("calf_weight") < FEW_YEARS:
        elasticity = fit.pastures.steepness * (1 - fit.usual.vital.condition)
        lighter = f"10% more reindeer make calves {_percents(1 - 1.1**-elasticity, 1)} lighter"
        rows.append(("Crowding, for want of weights", lighter, "pasture.steepness"))
    return rows


def _percents(draws: Array, places: int = 0) -> str:
    """From the lowest to the highest."""
    return " to ".join(dict.fromkeys(f"{end:.{places}%}" for end in (draws.min(), draws.max())))


def cautions(fits: Iterable[DistrictFit], final_year: int) -> list[str]:
    """One sentence for each kind of thin data, naming the districts that have it."""
    districts: dict[tuple[str, str], list[str]] = {}
    for fit in fits:
        for caution in _cautions(fit, final_year):
            districts.setdefault(caution, []).append(fit.series.name)
    return [f"{what}{in_districts(names)}, so {so}." for (what, so), names in districts.items()]


def _cautions(fit: DistrictFit, final_year: int) -> Iterable[tuple[str, str]]:
    series = fit.series
    if series.stated_area is None:
        yield (
            "There is no area",
            "an area is assumed that gives Finnmark's density. Numbers of animals hold, but "
            "figures per 10 km² do not",
        )
    if not series.hunted:
        yield (
            "No slaughter is recorded",
            "the herd is taken as unhunted, and figures on meat and money mean nothing",
        )
    elif not series.known("harvest"):
        yield (
            "The harvest is blank in every year",
            f"about {priors.HARVEST_RATE:.0%} of the spring herd is assumed to be slaughtered",
        )
    elif np.nanmean(series.harvest) < _SMALL_HARVEST * np.nanmean(series.count):
        yield (
            f"Less than {_SMALL_HARVEST:.0%} of the herd is recorded as slaughtered",
            "the model's herders slaughter more than the real ones, and meat is overstated",
        )
    if not series.known("calf_weight"):
        yield (
            "There are no calf weights",
            f"calves are assumed to weigh about {priors.CALF_WEIGHT:g} kg, and little is known of "
            "how much crowding harms the animals",
        )
    if series.hunted and not series.known("calf_harvest"):
        yield (
            "Calves are not told apart in the harvest",
            f"they are assumed to be {priors.CALF_SHARE:.0%} of it",
        )
    if series.known("count") < FEW_YEARS:
        yield (
            f"There are fewer than {FEW_YEARS} counts",
            "little is known: the results rest mostly on what is usual elsewhere",
        )
    if final_year - series.last_year >= _STALE_YEARS:
        yield (
            f"The last count above 0 is {_STALE_YEARS} or more years before {final_year}",
            "the scenario starts from an old herd, which may since have changed or gone",
        )
    if series.hunted and fit.harvest_out_of_reach:
        yield (
            "The recorded harvest is more than the model's herd can yield",
            "meat and money are understated. Check for animals bought in, or for low counts",
        )


def miss(log_error: float) -> str:
    """A mean absolute error in logs: the ratio of the larger value to the smaller."""
    ratio = math.exp(log_error)
    return f"{ratio - 1:.1%}" if ratio < 1.5 else f"a factor of {ratio:.1f}"


def track_record(record: Mapping[str, Any] | None) -> str:
    """A district's own held-out years."""
    if record is None:
        return "The series is too short to test the model on this district's own past."
    *earlier, last = map(str, record["cuts"])
    cuts = f"{', '.join(earlier)} and {last}" if earlier else last
    said = [
        f"The model was fitted to the years up to {cuts}, and run up to {record['horizon']} years "
        "ahead without sight of the later years."
    ]
    for measure, name in _MEASURES.items():
        if (score := record["scores"][measure])["forecasts"] >= LEAST_FORECASTS:
            held = round(score["coverage"] * score["forecasts"])
            own, naive = (score[key] for key in ("error", "error_no_change"))
            by = f"{miss(own)} on average, against {miss(naive)}"
            if measure == "harvest":  # which is scored as a share of the last count
                by = f"{own:.1%} of the herd on average, against {naive:.1%}"
            said.append(
                f"It missed the real {name} by {by} for assuming no change, and its 80% range "
                f"held {held} of {score['forecasts']}."
            )
    return " ".join([*said, "So few years are only a rough test.", *hindsight(record["cuts"][0])])


def hindsight(until: int) -> list[str]:
    """A sentence, if a forecast from this year may be of years that shaped the method."""
    if not FIRST_CALENDAR_YEAR <= until < priors.LAST_YEAR_SEEN:
        return []
    return [
        f"The method was chosen on Norwegian districts up to {priors.LAST_YEAR_SEEN}, so for them "
        "those years are not wholly unseen."
    ]
