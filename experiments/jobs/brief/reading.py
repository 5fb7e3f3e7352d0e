"""The facts of a brief, read from its runs."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import Array
from herders.analysis.break_even import break_even, weight_gained
from herders.analysis.differences import direction
from herders.experiments.batches.no_effect import same_herds
from herders.experiments.jobs.brief.facts import (
    LIKELY,
    Effect,
    Facts,
    Option,
    Settling,
    Story,
    leading,
)
from herders.experiments.jobs.brief.outlook import SPAN, Outlook
from herders.experiments.jobs.compare import cautions
from herders.experiments.jobs.compare.paired import BASE
from herders.inputs.settings.keys import dotted

WEIGHT_GAINED = "calf_weight_per_tenth_fewer"  # kg
_COST = "economy.cost_per_animal"
_WELL_BELOW = 0.9  # of a cap


def read_facts(outlook: Outlook) -> Facts:
    options = [_option(outlook, name) for name in outlook.ranking]
    counts, for_ever = outlook.past["count"].dropna(), outlook.ranked_by == "total_value"
    return Facts(
        options,
        outlook.horizon,
        last_count=counts.iloc[-1],
        usual_count=_late_herd(outlook, BASE),
        usual_value=tuple(outlook.values[BASE].quantile([0.1, 0.9])),
        discount_rate=outlook.settings["economy"]["discount_rate"] if for_ever else None,
        counts=len(counts),
        story=_story(outlook, options),
        settling=_settling(outlook, options),
        out_of_depth=outlook.district.get("out_of_depth", []),
        worth_more_slaughtered=round(outlook.worth_more_slaughtered * len(outlook.scores)),
    )


def _late_herd(outlook: Outlook, name: str) -> float:
    return float(outlook.futures[name]["count"].iloc[-SPAN:].mean(axis=None))


def _option(outlook: Outlook, name: str) -> Option:
    futures = len(outlook.scores)
    same_herders = outlook.herder_count(name) == outlook.herder_count(BASE)
    sizes = outlook.gains_by_size[name] if same_herders else {}
    for_ever = outlook.variants[name].get("total_income", {})  # which format 2 lacks
    return Option(
        name,
        outlook.letters[name],
        outlook.labels[name],
        Effect(**outlook.value(name)),
        wins=round(futures * outlook.ahead(name)),
        losses=round(futures * outlook.ahead(BASE, name)),
        futures=futures,
        ends_herding=name in outlook.emptying,
        count=Effect(**outlook.change(name, "count")),
        calf_weight=Effect(**outlook.change(name, "calf_weight")),
        meat=Effect(**outlook.change(name, "meat")),
        herders=Effect(**outlook.whole_district(name, "present_income")),
        state=Effect(**outlook.whole_district(name, "public_cost")),
        herders_in_all=Effect(**{key: x * outlook.tens_of_km2 for key, x in for_ever.items()}),
        by_size={size: Effect(**outlook.a_year(gain)) for size, gain in sizes.items()},
        misleading=[*cautions.misleading(outlook, name)],
        notes=[*_notes(outlook, name)],
    )


def _notes(outlook: Outlook, name: str) -> Iterator[str]:
    about, futures = outlook.about[name], len(outlook.scores)
    if cautions.does_nothing(outlook, name):
        yield "changes nothing at all."
    elif later := cautions.acts_later(outlook, name):
        yield f"{later}, after the years shown. Only its value counts that."
    elif same_herds(outlook.runs_of[BASE], outlook.runs_of[name]):
        yield "leaves the herds exactly as they were."
    if name in outlook.emptying:
        yield "empties the pasture, so it is last whatever the meat fetches."
    if name in cautions.without_total(outlook):
        yield "fails past the years shown, so all are ranked by what they earn late in those years."
    if about.on_predators:
        yield "is valued without the predators' own worth, or the cost of controlling them."
    for column, means in about.outcomes.items():
        times = outlook.paths(outlook.point(name), [column])[column].iloc[-1].mean() * futures
        if not np.isnan(times):  # or it is not yet decided
            yield f"ends with {means} in {times:,.0f} of the {futures:,} futures."


def _story(outlook: Outlook, options: Sequence[Option]) -> Story:
    name, herders = leading(options).name, outlook.herder_count(leading(options).name)
    others = [own for own in options if own.name != name and not own.ends_herding]

    def income(years: slice) -> Effect:
        return Effect(**{k: x / herders for k, x in outlook.change(name, "income", years).items()})

    def richer(own: Option) -> bool:
        return direction(outlook.summary(outlook.gain(own.name, "present_income", name))) > 0

    sales = None
    if "total_sales" in outlook.metric_names and outlook.ranked_by == "total_value":
        sales = outlook.variants[name]["total_sales"]["difference"] * outlook.tens_of_km2
    richest = max(options, key=lambda own: own.herders.difference)
    cap, herd = outlook.about[name].most_animals, _late_herd(outlook, name)
    held_down = cap and herd < _WELL_BELOW * cap <= _late_herd(outlook, BASE)
    return Story(
        rivals=[own for own in others if outlook.ahead(name, own.name) < LIKELY],
        early_income=income(slice(SPAN)) if len(outlook.horizon) >= 2 * SPAN else None,
        late_income=income(slice(-SPAN, None)),
        sales=sales,
        sold_off=_sold_off(outlook, name),
        richer=richest if richest.herders.sign > 0 and richer(richest) else None,
        below_cap=herd if held_down and not outlook.about[name].acts_later else None,
    )


def _sold_off(outlook: Outlook, name: str) -> float:
    """The present value, as meat, of the animals by which the herd falls behind today's rules.

    It is 0 unless more are slaughtered at first, since animals that starve are not sold.
    """
    columns = ["count", "harvest", "revenue", "discount"]
    own, base = (
        pd.DataFrame(
            {c: path.mean(axis=1) for c, path in outlook.paths(outlook.point(n), columns).items()}
        )
        for n in (name, BASE)
    )
    behind = np.diff(base["count"] - own["count"], prepend=0.0)
    extra = (own["harvest"] - base["harvest"]).to_numpy()
    if not extra[:SPAN].sum() >= behind[:SPAN].sum() / 2 > 0:
        return 0.0
    each = own["revenue"].sum() * outlook.tens_of_km2 / own["harvest"].sum()
    return max(float(base["discount"].to_numpy() @ behind * each), 0.0)


def _settling(outlook: Outlook, options: Sequence[Option]) -> Settling:
    runs, settings = outlook.runs_of[BASE].loc[outlook.scores.index], dotted(outlook.settings)

    def drawn(key: str) -> Array:
        return np.array(runs.get(key, settings[key])) + np.zeros(len(runs))

    capacity, steepness = drawn("pasture.capacity"), drawn("pasture.steepness")
    today = outlook.paths(0, ["density"])["density"].iloc[0].mean()
    gained = weight_gained(capacity, steepness, drawn("biology.max_weight.calf"), today)
    measurable = {WEIGHT_GAINED: gained, _COST: drawn(_COST)}
    knowing, letters = outlook.value_of_knowing * outlook.tens_of_km2, outlook.letters
    largest = {r.key: r for r in sorted(outlook.reversals(), key=lambda r: r.lead) if not r.joint}
    reversals = [
        (r.key, r.end, letters.get(r.rival), letters.get(outlook.winner))
        for r in sorted(largest.values(), key=lambda r: -r.lead)
    ]
    for option in (leading(options), *options):
        gains = outlook.scores[option.name] - outlook.scores[BASE]
        found = [
            own for key, values in measurable.items() if (own := break_even(key, values, gains))
        ]
        if found and not option.ends_herding:
            return Settling(knowing, option, max(found, key=lambda own: own.gap), reversals)
    return Settling(knowing, reversals=reversals)
