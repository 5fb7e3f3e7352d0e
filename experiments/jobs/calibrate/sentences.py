"""A calibration's remarks in words. Each kind has a macro in calibrate.jinja."""

import re
from collections.abc import Iterable, Mapping

from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR
from herders.abm.policies.base import Policy
from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration.priors import LAST_YEAR_SEEN
from herders.analysis.calibration.remarks import Remark
from herders.experiments.jobs.compare.changes import meanings
from herders.experiments.reports.wording import Wording, in_districts
from herders.inputs.settings.keys import lies_in, split_key

WORDS = Wording("jobs/calibrate/calibrate.jinja")
# Keys whose own descriptions would not name them in a sentence.
_NAMES = {
    "agreement": "an agreement on quotas",
    "events": "changes in later years",
    "herders.all.adjustment": "how fast herds return to their usual size",
    "herders.all.rates": "the usual slaughter rates",
    "herders.all.strategy": "how herders choose what to slaughter",
    "herders.all.usual_herd": "the usual herd, as a multiple of the last count",
    "lichen": "whether the pasture has a stock of lichen",
    "lichen.halving_density": "the winter herd that halves the lichen",
    "lichen.initial": "today's stock of lichen",
    "lichen.reference": "the usual stock of lichen",
    "pasture.steepness": "how sharply crowding sets in",
    "predators.eagle.population": "eagles that breed",
    "predators.lynx.population": "lynx that breed",
    "predators.wolverine.population": "wolverine that breed",
    "stochastic": "whether chance plays a part",
    "uncertain": "the doubt about fitted and assumed values",
}


def say(remark: Remark, districts: Iterable[str] = ()) -> str:
    where = in_districts(names) if (names := list(districts)) else ""
    return str(getattr(WORDS, remark["kind"])(remark, where))


def say_each(remarks: Mapping[str, Iterable[Remark]]) -> list[str]:
    """From each district's remarks, one text for all the districts that share a remark."""
    shared: dict[str, tuple[Remark, list[str]]] = {}
    for district, own in remarks.items():
        for remark in own:
            shared.setdefault(repr(remark), (remark, []))[1].append(district)
    return [say(remark, districts) for remark, districts in shared.values()]


def rule_in_words(name: str, policy: Policy) -> str:
    return type(policy).in_words(policy) or f"the {name.replace('_', ' ')}"


def meaning_of(key: str, scenario: Scenario) -> str:
    """What a key, or a table of keys, stands for."""
    *table, last = split_key(key)
    if key in _NAMES:
        return _NAMES[key]
    if last in ("family_groups", "reference_groups") and table[1:]:
        usual = "" if last == "family_groups" else " at which the usual kills hold"
        return f"number of {table[1]} family groups{usual}"
    described = meanings(scenario).items()
    known = {
        name: re.sub(r", in place of \w+_\w+", "", meaning) for name, (meaning, _) in described
    }
    below = (meaning.partition(" (")[0] for name, meaning in known.items() if lies_in(name, key))
    meaning = known.get(key) or next(below, last.replace("_", " "))
    return f"what herders are used to: {meaning}" if lies_in(key, "accustomed") else meaning


def hindsight(until: int) -> list[str]:
    """A sentence, if a forecast from this year may be of years that shaped the method."""
    seen = FIRST_CALENDAR_YEAR <= until < LAST_YEAR_SEEN
    return [say(Remark("hindsight", year=LAST_YEAR_SEEN))] if seen else []
