"""What a variant changes, for a reader who knows no scenario keys."""

from collections.abc import Iterator, Mapping
from textwrap import shorten
from typing import Any

from herders.abm.arrays.classes import CLASSES
from herders.abm.parameters.nature import SPECIES
from herders.abm.scenario.scenario import Scenario
from herders.analysis.calibration.doubts import in_words
from herders.analysis.calibration.priors import RANGES
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import dotted, split_key
from herders.inputs.settings.schema import check, describe
from herders.inputs.settings.toml import toml_value
from herders.inputs.words import number

Values = Mapping[str, Any]  # a scenario's values, or one table of them

_MOST_CHANGES = 4
_KINDS = dict(zip(CLASSES, ("calves", "females", "males"), strict=True))


def calendar(settings: Values, year: int) -> int:
    """A year of the run, as the reader counts it."""
    first = settings.get("first_year")
    return year + first - 1 if first and year < first else year


def when(settings: Values, year: int) -> str:
    return str(calendar(settings, year)) if settings.get("first_year") else f"year {year}"


def _tax(amount: float, on: str) -> str:
    return f"{'a tax' if amount >= 0 else 'aid'} of {number(abs(amount))} NOK {on}"


def _instrument(name: str, own: Values) -> str:
    match name:
        case "head_tax":
            return _tax(own["per_animal"], "a reindeer") + ", paid back equally" * own["rebate"]
        case "winter_tax":
            tax = _tax(own["per_animal"], "a reindeer kept over winter")
            return tax + ", paid back equally" * own.get("rebate", False)
        case "herd_cap":
            limit = f"{number(own.get('density', 0))} reindeer per 10 km² in summer"
            limit = f"{number(own['animals'])} reindeer" if "animals" in own else limit
            steps = f", reached in {own['phase_years']} years" * (own["phase_years"] > 1)
            return f"a cap of {limit}{steps}" + ", largest herds first" * (
                own["cut"] != "proportional"
            )
        case "calf_premium":
            return f"a premium of {number(own['per_calf'])} NOK a calf slaughtered"
        case "production_premium":
            return f"a premium of {own['share']:.0%} on meat sales"
        case "compensation":
            prices = own["per_animal"].values()
            span = " to ".join(dict.fromkeys(map(number, (min(prices), max(prices)))))
            share = own["share_of_kills"]
            kills = "a predator kill" if share == 1 else f"for {share:.0%} of predator kills"
            return f"compensation of {span} NOK {kills}"
        case "predator_payment":
            return f"{number(own['per_group'])} NOK a year for each lynx or wolverine family"
        case "predator_control":
            levels = [f"{kind} at {own[kind]:.0%}" for kind in SPECIES if own[kind] != 1]
            return f"{' and '.join(levels) or 'predators at 100%'} of the usual numbers"
    return name.replace("_", " ")


def policy(name: str, settings: Values) -> str:
    own = settings["policy"][name]
    start = f", from {when(settings, own['from_year'])}" * (own["from_year"] > 1)
    end = f", until {when(settings, own['until_year'])}" if "until_year" in own else ""
    return _instrument(name, own) + start + end


def meanings(settings: Values) -> dict[str, tuple[str, str]]:
    """Dotted key → its meaning and unit. None is known if a plug-in is needed and not loaded."""
    try:
        described = list(describe(check(Scenario, settings)))
    except InputError:
        return {}
    found = {}
    for own in described:
        whose = [_KINDS.get(part, part) for part in own.path if part in (*_KINDS, *SPECIES)]
        whose += own.path[1:2] if own.path[0] == "herders" and len(settings["herders"]) > 1 else ()
        meaning = own.meaning.partition(";")[0] or own.path[-1].replace("_", " ")
        meaning = meaning[0].lower() + meaning[1:] + f" ({', '.join(whose)})" * bool(whose)
        plainer = own.key in RANGES or own.key == "pasture.capacity"
        found[own.key] = in_words(own.key) if plainer else meaning, own.unit
    return found


def settings_in_words(changes: Values, settings: Values) -> Iterator[tuple[str, str]]:
    """The meaning of each dotted key, and its value with the unit."""
    known = meanings(settings) if changes else {}
    for key, value in changes.items():
        meaning, unit = known.get(key, (key, ""))
        shown = value if key.endswith(("_year", "seed")) else _shown(value)
        yield meaning, f"{shown} {unit}".strip()


def _shown(value: Any) -> str:
    if isinstance(value, dict) and {*value} == {"low", "high"}:
        return f"{number(value['low'])} to {number(value['high'])}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return number(value)
    return shorten(value if isinstance(value, str) else toml_value(value), 40)


def variant_in_words(base: Values, own: Values, changes: Values) -> str:
    """One phrase, with no capital, for the `changes` that take `base` to `own`."""
    phrases = []
    for name in own["policy"] | base["policy"]:
        if name not in own["policy"]:
            phrases.append(f"an end to the {name.replace('_', ' ')}")
        elif own["policy"][name] != base["policy"].get(name):
            now = f", in place of {policy(name, base)}" if name in base["policy"] else ""
            phrases.append(policy(name, own) + now)
    told = {"policy", "events", "uncertain"}
    for table, words in {"agreement": "agreement on quotas", "lichen": "lichen stock"}.items():
        if (table in own) != (table in base):
            told.add(table)
            phrases.append(
                f"{'an' if table == 'agreement' else 'a'} {words}"
                if table in own
                else f"no {words}"
            )
    if years := {event["year"] for event in own["events"] if event not in base["events"]}:
        phrases.append(f"changes in {', '.join(when(own, year) for year in sorted(years))}")
    if "events" in changes and not own["events"]:
        phrases.append("no events")
    pinned = {split_key(key)[1] for key in changes if key.startswith("uncertain.")}
    values = {key: value for key, value in dotted(own).items() if key in pinned}
    values |= {key: value for key, value in changes.items() if split_key(key)[0] not in told}
    values = {key: value for key, value in values.items() if value is not None}
    phrases += [f"{meaning}: {value}" for meaning, value in settings_in_words(values, own)]
    more = f"; and {len(phrases) - _MOST_CHANGES} more" * (len(phrases) > _MOST_CHANGES)
    return "; ".join(phrases[:_MOST_CHANGES]) + more or "no change"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
