"""Telling that a key or a variant leaves the herds as they were, and the likely reason."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import CLASSES
from herders.abm.policies import POLICIES
from herders.abm.policies.base import PolicyTraits
from herders.abm.scenario.accustomed import PRICES
from herders.abm.strategies import STRATEGIES
from herders.inputs.settings.keys import KeyPath, flatten, join_key, split_key
from herders.inputs.settings.registry import is_built_in

SAME = "leaves the herds exactly as they were."
_ROUNDING = 1e-12
_RESPONSIVE = " or ".join(
    f'"{name}"'
    for name, kind in sorted(STRATEGIES.classes.items())
    if kind.traits.weighs_money and not kind.traits.watches_neighbours
)
_NETWORK_OF = {
    **dict.fromkeys(("neighbours", "rewiring"), "small_world"),
    **dict.fromkeys(("siida_size", "siida_ties"), "siidas"),
}
Values = Mapping[str, Any]  # a scenario's values, nested as in its file
_VARIES = object()  # stands for a value that is not the same in every year and run


def herd_columns(columns: Iterable[str]) -> list[str]:
    """The columns of a runs table that any change in the herds would show in."""
    saved = set(columns)
    every_year = "animal_years" if "animal_years" in saved else "present_value"  # in format 1
    by_class = [f"{kind}_{measure}" for kind in CLASSES for measure in ("rate", "weight")]
    return [every_year, "density", "gini", *by_class]


def _alike(one: Any, other: Any) -> bool:
    return bool(np.allclose(one, other, rtol=_ROUNDING, atol=_ROUNDING))


def same_herds(runs: pd.DataFrame, others: pd.DataFrame) -> bool:
    """Whether two sets of runs, of the same replicates in the same order, had the same herds."""
    columns = herd_columns(runs.columns)
    return len(runs) == len(others) > 0 and _alike(runs[columns], others[columns])


def likely_reason(base: Values, variant: Values, varied: Sequence[str] = ()) -> str:
    """Why two scenarios may have had the same herds."""
    before, after = dict(flatten(base)), dict(flatten(variant))
    paths = [p for p in before | after if before.get(p) != after.get(p)]
    paths = [p for p in paths if {} not in (before.get(p), after.get(p))]
    paths = [p for p in paths if p[0] not in ("accustomed", "uncertain")] or paths  # these follow
    sides = [(variant if path in after else base, join_key(path)) for path in paths]
    return _likely(sides, varied) if sides else "It changes no value."


def why_idle(values: Values, key: str, varied: Sequence[str]) -> str:
    """What to tell of a key whose every value gave the same herds. `varied` is in order."""
    for later in varied[varied.index(key) + 1 :]:
        if key.startswith(f"{later}."):
            return f"Varying {key} {SAME} {later} comes after it, and overrides it."
    return f"Varying {key} {SAME} {_likely([(values, key)], varied)}"


def _likely(changes: list[tuple[Values, str]], varied: Sequence[str]) -> str:
    known = [cannot_matter(values, key, varied) for values, key in changes]
    known = known if any(known) else [_guess(key) for _, key in changes]
    return " ".join(dict.fromkeys(filter(None, known))) or (
        "It may bear only on the accounts, or on a case that these runs never reach."
    )


def _guess(key: str) -> str | None:
    table, name, own = (*split_key(key), "", "")[:3]
    if table == "policy" and name in POLICIES.classes:
        guesses = POLICIES.classes[name].traits.if_idle
        return guesses.get(own) or guesses.get("")
    return {
        "agreement": "Probably nobody is above her quota, or nobody enforces it.",
        "monitoring": "Probably no rule here reads that measure. A cap in density reads none.",
    }.get(table)


def cannot_matter(values: Values, key: str, varied: Iterable[str] = ()) -> str | None:
    """Why no value of `key` can affect the herds, if that is certain without a run.

    `varied` names keys that do not keep the value that they have in `values`.
    """
    if "districts" in values:  # whose own values may let it matter
        return None
    path = split_key(key)
    given = _Given(values, path, varied)
    if path[0] in ("events", "uncertain") or len(path) < 2 or given.has_users_code:
        return None
    return next((reason for holds, reason in _reasons(path, given) if holds), None)


class _Given:
    """What holds in every year and run of a scenario, whatever the value at one path."""

    def __init__(self, values: Values, path: KeyPath, varied: Iterable[str]) -> None:
        self.values, self._known = values, dict(flatten(values))
        self.events = values.get("events", ())
        loose = [
            *varied,
            *values.get("uncertain", ()),
            *(k for e in self.events for k in e.get("set", ())),
        ]
        self._loose = [other for other in map(split_key, loose) if other != path]
        names = {self("herders", name, "strategy") for name in self.names("herders")}
        strategies = [STRATEGIES.classes.get(name) for name in names]
        self.herders = [kind.traits for kind in strategies if kind]
        policies = self.names("policy").union(path[1:2] if path[0] == "policy" else ())
        kinds = [
            *strategies,
            *map(POLICIES.classes.get, policies),
            *(None for _ in self.names("nature")),
        ]
        self.has_users_code = self("events") is _VARIES or not all(
            kind and is_built_in(kind) for kind in kinds
        )

    def __call__(self, *at: str) -> Any:
        touched = any(at[: len(other)] == other or other[: len(at)] == at for other in self._loose)
        return _VARIES if touched else self._known.get(at)

    def names(self, table: str) -> set[str]:
        """The keys that a table has, or may come to have."""
        more = ("".join(other[1:2]) for other in self._loose if other[0] == table)
        own = self.values.get(table)
        return {*(own if isinstance(own, dict) else ()), *more}


def _reasons(path: KeyPath, given: _Given) -> Iterator[tuple[Any, str]]:
    table, name, agreed = path[0], path[1], given.names("agreement")
    kind, needed = given("network", "kind"), _NETWORK_OF.get(name)
    yield (
        table == "network" and needed and kind not in (needed, _VARIES),
        f'It applies only with network.kind = "{needed}", and this network is "{kind}".',
    )
    yield (
        table == "network"
        and not agreed
        and not any(own.watches_neighbours for own in given.herders),
        "Neighbours matter only to imitators, or under an agreement.",
    )
    timing = given("policy", name, "from_year"), given("years"), given("first_year")
    if table == "policy" and path[2:] not in ((), ("from_year",)) and _VARIES not in timing:
        start, years, first = timing[0] or 0, timing[1], timing[2]
        late = (start - first + 1 if first and start >= first else start) > years
        yield late, "The policy begins after the run has ended."
    policy = POLICIES.classes[name].traits if table == "policy" else PolicyTraits()
    fined = table == "agreement" and name in ("fine", "tolerance")
    priced = table == "economy" and not agreed  # prices decide the quota, and so the first herds
    yield (
        (policy.only_pays or fined or priced)
        and not any(own.weighs_money for own in given.herders),
        "These herders follow a set rule, so prices, payments and fines change none of their "
        f"choices. With strategy = {_RESPONSIVE} they would respond.",
    )
    yield (
        table == "accustomed" and not any(own.has_habits for own in given.herders),
        "Only customary herders are accustomed to anything.",
    )
    usual = not given("accustomed") and given("accustomed", "policy") == {}
    usual &= all(given("accustomed", price) is None for price in PRICES)
    yield (
        priced
        and all(own.has_habits or not own.weighs_money for own in given.herders)
        and usual
        and not (given.events or given.names("policy")),
        "Customary herders respond only to a change from the prices that they are used to, and "
        "those follow the scenario's own. Set accustomed.meat_price or accustomed.cost_per_animal.",
    )
    yield path == ("pasture", "collapse_density"), "It only decides what counts as a collapse."
    yield (
        path == ("weather", "shared"),
        "It is between the districts of a region, and there are none.",
    )
    iced = given("weather", "icing_probability") != 0 or any(e.get("icing") for e in given.events)
    yield (
        path == ("weather", "icing_severity") and not iced,
        "No winter is an icing winter: weather.icing_probability is 0.",
    )
    yield (
        path == ("weather", "persistence") and given("weather", "variation") == 0,
        "Summers do not vary: weather.variation is 0.",
    )
    yield (
        path[-1].endswith(("variation", "persistence")) and given("stochastic") is False,
        "It is a matter of chance, and stochastic is false.",
    )
    hunting = (table == "predators" and name != "pressure") or policy.on_predators
    yield (
        hunting and given("predators", "pressure") == 0,
        "There are no predators: predators.pressure is 0.",
    )
    yield (
        table == "lichen" and name != "effect" and given("lichen", "effect") == 0,
        "The lichen does not bear on the herds: lichen.effect is 0.",
    )


def idle_keys(points: pd.DataFrame, varied: Sequence[str], values: Values) -> Iterator[str]:
    """The `varied` keys, among the columns of `points`, that changed none of its `herd_columns`.

    Points that differ in one key alone show it. A sample has none, and there it must be certain.
    """
    herds = points[herd_columns(points.columns)]
    keys = [key for key in dict.fromkeys(varied) if key in points]
    for key in keys:
        if points[key].nunique() < 2:
            continue
        others = [points[other] for other in keys if other != key]
        fellows = points.groupby(others or np.zeros(len(points)), sort=False)
        if (fellows[key].nunique() > 1).any():
            idle = _alike(herds, fellows[list(herds)].transform("first"))
        else:
            idle = _alike(herds, herds.iloc[0]) or bool(cannot_matter(values, key, varied))
        if idle:
            yield key
