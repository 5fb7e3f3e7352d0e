"""What the page says about a run."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import Any

from herders.abm.arrays.classes import Array
from herders.abm.model import PastureModel
from herders.abm.parameters.measures import long_run_years
from herders.abm.policies import Policy
from herders.abm.scenario.scenario import Scenario
from herders.analysis.metrics import METRICS, measure
from herders.experiments.batches.cautions import unsettled
from herders.experiments.jobs.states import against_optimum
from herders.inputs.settings.keys import split_key
from herders.inputs.settings.schema import Description, describe


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def title(name: str) -> str:
    """A key as a heading."""
    return name.replace("_", " ").capitalize()


def key_title(key: str) -> str:
    """A dotted key in words."""
    return shorten(title(" ".join(part for part in split_key(key) if part != "all")), 60)


def label(setting: Description) -> str:
    """A setting's meaning. Calves, females and males share one, so each also gets its name."""
    part = setting.path[-1]
    plural = {"calf": "calves", "female": "females", "male": "males"}.get(part)
    meaning = setting.meaning or title(part)
    if setting.path[0] in ("lichen", "seed"):
        meaning = f"{title(setting.path[0])}: {meaning[0].lower()}{meaning[1:]}"
    return f"{meaning} ({plural})" if plural and setting.meaning else meaning


def _amounts(state: Mapping[str, Any]) -> str:
    density, profit = (METRICS[name].format(state[name]) for name in ("density", "profit"))
    return f"{density} animals and a market profit of {profit} NOK a year per 10 km²"


def status(
    scenario: Scenario,
    model: PastureModel,
    paths: Mapping[str, Array],
    optimum: Mapping[str, float] | None,
) -> str:
    """Where the pasture stands, as means over the worlds."""
    year, settings = model.history.years, scenario
    if year == 0:
        herders, worlds = settings.herder_count, model.worlds
        who = f"{herders:,} herders share" if herders > 1 else "One herder has"
        by = "by chance and in what is in doubt" if settings.uncertain else "only by chance"
        alike = f", in {worlds:,} worlds that differ {by}" if worlds > 1 else ""
        return f"{who} {settings.pasture.area_km2:,.10g} km²{alike}. Press ▶ to begin."
    now = {name: paths[name][-1].mean() for name in ("density", "profit", "keepers")}
    sentences = [f"There are {_amounts(now)}." if now["density"] else "The herds have died out."]
    if year == settings.years:
        now = {name: values.mean() for name, values in measure(model.history, dict(paths)).items()}
        since = year - long_run_years(year) + 1
        sentences = [f"In the long run, from year {since}, there are {_amounts(now)}."]
        sentences += unsettled(settings)
    if now["density"]:
        if not settings.uncertain:  # or each world has an optimum of its own
            sentences.append(against_optimum(now, optimum))
        if model.enforcement:
            sentences.append(f"{now['keepers']:.0%} of the herders keep the agreement.")
    return " ".join(filter(None, sentences))


def turns(phases: Mapping[int, Scenario], icing: Collection[int], years: int) -> dict[int, str]:
    """Year → what changes in it, for each year in which something does."""
    found = {year: ["icing winter"] for year in icing if year <= years}
    for (_, before), (year, after) in pairwise(phases.items()):
        if differences := list(_differences(before, after)):
            found[year] = differences + found.get(year, [])
    return {year: shorten("; ".join(found[year]), 200) for year in sorted(found)}


def _level(policy: Policy) -> str:
    """A policy's amount, if it has only one."""
    amounts = [setting for setting in describe(policy) if setting.kind is float]
    return f" at {amounts[0].value:,.10g} {amounts[0].unit}".rstrip() if len(amounts) == 1 else ""


def _differences(before: Scenario, after: Scenario) -> Iterator[str]:
    for name in sorted(before.policy.keys() ^ after.policy.keys()):
        how = f"brought in{_level(after.policy[name])}" if name in after.policy else "lifted"
        yield f"{title(name).lower()} {how}"
    if (before.agreement is None) != (after.agreement is None):
        yield f"agreement {'made' if after.agreement else 'ended'}"
    old = {setting.path: setting.value for setting in describe(before)}
    for setting in describe(after):
        if (
            setting.path[0] != "uncertain"
            and setting.path != ("agreement",)
            and old.get(setting.path, setting.value) != setting.value
        ):
            name = " ".join(part for part in setting.path if part != "policy").replace("_", " ")
            value = f"{setting.value:,.10g}" if setting.kind is float and setting.value else None
            yield f"{name} set to {value or setting.value} {setting.unit}".strip()
