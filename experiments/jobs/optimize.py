"""`optimize`: the best path for one owner of all the reindeer."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Any

import pandas as pd

from herders.abm.arrays.classes import CLASSES, HERD
from herders.abm.scenario.loading import Changes, ScenarioLike, load_scenario
from herders.abm.scenario.region import one_pasture
from herders.abm.scenario.scenario import Scenario
from herders.analysis.optimal import owner
from herders.analysis.optimal.ipopt import SolverFailed
from herders.analysis.plots.theory import best_path
from herders.analysis.theory.equilibria import solve
from herders.analysis.theory.prediction import caveat
from herders.experiments.jobs import states
from herders.experiments.reports.page import Block, Chart, Findings, Page, Table, Text
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, claim_whole
from herders.inputs.settings.toml import to_toml

_FIRST_YEARS = 8
_COLUMNS = {
    "density": ("Density", ".1f"),
    "females": ("Females", ".1f"),
    "males": ("Males", ".1f"),
    **{f"{kind}_rate": (f"{kind.title()} rate", ".2f") for kind in CLASSES},
    "profit": ("Profit", "z,.0f"),
    **{f"{sex}_shadow_price": (f"{sex.title()} price", "z,.0f") for sex in CLASSES[1:]},
    "lichen": ("Lichen, kg/ha", ",.0f"),
}


class Optimum(Findings):
    """One owner's best path, in animals and NOK per 10 km²."""

    @cached_property
    def years(self) -> pd.DataFrame:
        """One row a year: stocks, rates, flows, money, and the shadow prices of spring animals."""
        return self.folder.read_table("years")

    @cached_property
    def _summary(self) -> dict[str, Any]:
        return dict(self.folder.read_json("summary.json"))

    @property
    def present_value(self) -> float:
        return owner.present_value(self.years)

    @property
    def replayed_value(self) -> float:
        """What an agent in the simulation earned with these rates."""
        return float(self._summary["replayed_value"])

    @property
    def cooperative(self) -> dict[str, Any] | None:
        """The steady state that theory gives for the last year's values."""
        return self._summary["cooperative"]

    @property
    def steady_state(self) -> dict[str, Any]:
        """The year in which a long enough path is steady: the middle, or with lichen the last."""
        year = owner.middle(self.years)
        prices = {sex: year[f"{sex}_shadow_price"] for sex in CLASSES[1:]}
        return {
            "year": int(year["year"]),
            "density": float(year["density"]),
            "profit": float(year["profit"]),
            "slaughter_rate": {kind: float(year[f"{kind}_rate"]) for kind in CLASSES},
            "transfers": 0.0,
            "weight": {kind: float(year[f"{kind}_weight"]) for kind in CLASSES},
            "herd": {kind: float(year[herd]) for kind, herd in zip(CLASSES, HERD, strict=True)},
            "shadow_price": {sex: None if pd.isna(p) else float(p) for sex, p in prices.items()},
        } | states.lichen_in(year.to_dict())

    def to_json(self) -> dict[str, Any]:
        names = ("present_value", "replayed_value", "steady_state", "cooperative")
        return {name: getattr(self, name) for name in names}

    def page(self) -> Page:
        path, steady, summary = self.years, self.steady_state, self._summary
        optimum, goes_on = summary["cooperative"], "lichen" in path
        levels = {"cooperative": optimum} if optimum else {}
        dates = path.get("calendar_year", path["year"])
        rows = [(f"Year {dates.iloc[steady['year'] - 1]} of the path", steady)]
        replay = (
            "An agent who follows the plan in the simulation earns "
            f"{summary['replayed_value']:,.0f} NOK."
        )
        caption = (
            "She plans as if the last year's conditions went on, so neither herd nor lichen is "
            "used up."
            if goes_on
            else "The herd is sold off at the end, because it is worth nothing after the last year."
        )
        part = "end" if goes_on else "middle"
        title = f"The {part} of the path, beside theory"
        blocks: list[Block] = [
            states.state_table(title, rows + states.theory_rows(levels), replay),
            *(Text(caution, warning=True) for caution in _cautions(part, steady, summary)),
            _first_years(path, dates),
            Chart("best_path", "The best path", caption, partial(best_path, path, levels)),
        ]
        return Page(f"The best path for {summary['name']}", _finding(path, steady), blocks)


def optimize(
    scenario: ScenarioLike = "commons",
    changes: Changes = None,
    *,
    out: Destination = None,
    csv: bool = False,
) -> Optimum:
    """The slaughter rates that earn most market profit over the scenario's years, without chance.

    The plan is replayed through the simulation, and is reported only if it earns its value there.
    """
    loaded = one_pasture(load_scenario(scenario, changes), "optimize")
    with claim_whole(out, "optimize", {"scenario": loaded.table()}) as folder:
        path = owner.best_path(loaded)
        value, replayed = owner.present_value(path), owner.replayed_value(loaded, path)
        if not math.isclose(value, replayed, rel_tol=1e-6, abs_tol=1e-6):
            raise SolverFailed("the solver's plan does not earn its value in the simulation")
        optimum = solve(_at_the_first_rate(loaded)).cooperative
        phases = loaded.timeline().values()
        summary = {
            "name": states.name_of(scenario),
            "replayed_value": replayed,
            "cooperative": optimum and optimum.to_json(),
            "policies": sorted({name for phase in phases for name in phase.policy}),
            "events": len(loaded.events),
            "caveat": caveat(loaded),
        }
        folder.write_text("scenario.toml", to_toml(loaded, "Every value used."))
        folder.write_table("years", path)
        folder.write_json("summary.json", summary)
        return publish(Optimum(folder), csv=csv)


def _at_the_first_rate(scenario: Scenario) -> Scenario:
    """The owner discounts at the first year's rate throughout, so her theory must too."""
    rates = [phase.economy.discount_rate for phase in scenario.timeline().values()]
    if len({*rates}) == 1:
        return scenario
    back = {"year": scenario.years, "set": {"economy.discount_rate": rates[0]}}
    return scenario.changed({"events": [back]})


def _finding(path: pd.DataFrame, steady: states.StateJson) -> str:
    worth = f"{owner.present_value(path):,.0f} NOK per 10 km²"
    keeps = (
        f"she keeps {steady['density']:.1f} animals per 10 km² "
        f"and earns {steady['profit']:z,.0f} NOK a year"
    )
    if "lichen" not in path:
        plan = f"One owner's best {len(path)}-year plan"
        return f"{plan} is worth {worth}. Halfway through it {keeps}."
    return (
        f"One owner's best plan earns {worth} in its first {len(path)} years, discounted. "
        f"It takes the lichen from {path['lichen'].iloc[0]:,.0f} to {steady['lichen']:,.0f} kg/ha, "
        f"and by then {keeps}."
    )


def _cautions(part: str, steady: states.StateJson, summary: Mapping[str, Any]) -> Iterator[str]:
    if policies := summary["policies"]:
        yield (
            f"The owner counts market profit only. Of the policies ({', '.join(policies)}), "
            "she heeds what they do to the predators, but no payment or limit."
        )
    if summary["events"]:
        yield "Unlike the herders in a run, she foresees the scenario's events."
    if summary.get("caveat"):
        yield "She plans for the stated values and the usual weather, as if both were certain."
    if (optimum := summary["cooperative"]) and not any(
        all(
            math.isclose(steady[name], state[name], rel_tol=0.01, abs_tol=0.01)
            for name in ("density", *states.lichen_in(state))
        )
        for state in (optimum, *optimum["others"])
    ):
        slow = " (lichen settles slowly)" if "lichen" in optimum else ""
        yield (
            f"The {part} of this path is not at the steady state. It may need more years{slow}, "
            "come before an event, or slaughter in pulses."
        )


def _first_years(path: pd.DataFrame, dates: pd.Series) -> Table:
    shown = {name: look for name, look in _COLUMNS.items() if name in path}
    rows = [
        [
            str(date),
            *("–" if pd.isna(year[n]) else format(year[n], spec) for n, (_, spec) in shown.items()),
        ]
        for date, (_, year) in zip(dates, path.head(_FIRST_YEARS).iterrows(), strict=False)
    ]
    note = "A shadow price is what one more animal that spring would add, in that year's NOK."
    header = ["Year", *(heading for heading, _ in shown.values())]
    return Table("The first years", header, rows, note)
