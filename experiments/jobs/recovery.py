"""The `recovery` experiment: cuts of every depth and length on a worn pasture, beside no cut."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.model import PastureModel
from herders.abm.scenario.loading import Changes, load_scenario
from herders.abm.scenario.region import one_pasture
from herders.abm.scenario.scenario import Scenario
from herders.analysis.plots.theory import recovery_paths
from herders.experiments.building import worlds_of
from herders.experiments.jobs.scenarios import study_preset
from herders.experiments.reports.page import Block, Chart, Findings, Page, Table, Text
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, claim_whole
from herders.inputs.errors import InputError
from herders.inputs.settings.toml import to_toml

DEPTHS = (10, 20, 30, 40, 50, 60, 70, 80)  # per cent of the first summer's animals
LENGTHS = (5, 10, 20, 40)  # years, besides the whole run
FEWEST_YEARS = 3
_CERTAIN = {"stochastic": False, "replicates": 1, "uncertain": False}
ADEQUATE = 1000.0  # kg/ha of winter range, after Kumpula, Colpaert and Nieminen (2000)
_YEARS = ("adequate_in", "paid_back_in", "half_lost_after")
_TITLE = "How deep and how long must a cut be, and when does it pay back?"
_SHOWN_LENGTH = 20


class Recovery(Findings):
    """Cuts by `depth` (per cent; 0 is no cut) and `length` (years), in NOK per 10 km²."""

    @cached_property
    def years(self) -> pd.DataFrame:
        """One row a cut and year: density, lichen, profit, and that year's discount factor."""
        return self.folder.read_table("years")

    @cached_property
    def cuts(self) -> pd.DataFrame:
        """One row a cut. `sale` is its first year's extra profit, and `gain` all later years'.

        A year is missing where the run ends before it.
        """
        depth = self.years["depth"]
        rows = [
            {"depth": cut, "length": length} | _measure(path, self.years[depth == 0])
            for (cut, length), path in self.years[depth > 0].groupby(["depth", "length"])
        ]
        return pd.DataFrame(rows).astype(dict.fromkeys(_YEARS, "Int64"))

    def to_json(self) -> dict[str, Any]:
        return {"cuts": self.cuts.astype(object).where(self.cuts.notna(), None).to_dict("records")}

    def page(self) -> Page:
        years, cuts = self.years, self.cuts
        uncut, run = years[years["depth"] == 0], int(years["year"].max())
        kept = cuts[cuts["length"] == run]
        best = kept.loc[kept["gain"].idxmax()]
        lifted = cuts[(cuts["depth"] == best["depth"]) & (cuts["length"] < run)]
        passing = lifted[lifted["length"] <= _SHOWN_LENGTH].tail(1)
        shown = {"No cut": (0, 0)}
        for cut in (*passing.to_dict("records"), best.to_dict(), kept.iloc[-1].to_dict()):
            span = "kept" if cut["length"] == run else f"for {cut['length']:.0f} years"
            shown[f"{cut['depth']:.0f}%, {span}"] = cut["depth"], cut["length"]
        paths = {
            label: years[(years["depth"] == depth) & (years["length"] == length)]
            for label, (depth, length) in shown.items()
        }
        caption = (
            f"The dotted line is {ADEQUATE:,.0f} kg/ha. Profit starts in year 2, after the sale."
        )
        blocks: list[Block] = [
            Chart(
                "recovery", "Cuts beside no cut", caption, partial(recovery_paths, paths, ADEQUATE)
            ),
            _kept_table(kept, run),
            *([_lifted_table(lifted)] if len(lifted) else []),
            Text(_method(uncut), title="What this rests on", in_terminal=True),
        ]
        finding = [_depth(kept, uncut["lichen"].iloc[0], run), _money(kept, best, run)]
        return Page(_TITLE, " ".join([*finding, *map(_length, passing.to_dict("records"))]), blocks)


def recovery(changes: Changes = None, *, out: Destination = None, csv: bool = False) -> Recovery:
    """Cap the herds of the `lichen` preset from year 1, without chance."""
    base = one_pasture(load_scenario("lichen", changes), "this experiment").changed(_CERTAIN)
    _check(base)
    with claim_whole(out, "recovery", {"scenario": base.table()}) as folder:
        (uncut,) = _simulate([base])
        if not (first := float(uncut["density"].iloc[0])) > 0:
            raise InputError("pasture.initial_density: there are no animals to cut; raise it")
        paths = [uncut.assign(depth=0, length=0)]
        for length in (*(n for n in LENGTHS if n < base.years), base.years):
            span = {"until_year": length + 1} if length < base.years else {}
            cuts = (_cut(first * (1 - depth / 100), span) for depth in DEPTHS)
            cut = _simulate([base.changed(changes) for changes in cuts])
            paths += [p.assign(depth=d, length=length) for d, p in zip(DEPTHS, cut, strict=True)]
        folder.write_text("scenario.toml", to_toml(base, "Every value used, with no cut."))
        folder.write_table("years", pd.concat(paths, ignore_index=True))
        return publish(Recovery(folder), csv=csv)


def _cut(density: float, span: dict[str, int]) -> dict[str, Any]:
    policies = study_preset("recovery", density=density)["policy"]
    return {"policy": {name: own | span for name, own in policies.items()}}


def _check(base: Scenario) -> None:
    if base.lichen is None:
        raise InputError("lichen: this experiment is about the lichen; leave it on")
    (cap,) = _cut(0, {})["policy"]
    if any(cap in phase.policy for phase in base.timeline().values()):
        raise InputError(f"policy.{cap}: this experiment sets the cap itself; leave it out")
    if base.years < FEWEST_YEARS:
        raise InputError(f"years: a cut needs time to show; make it at least {FEWEST_YEARS}")


def _simulate(points: Sequence[Scenario]) -> list[pd.DataFrame]:
    model, weights = PastureModel(worlds_of(points, range(1))), []
    while model.year < points[0].years:
        weights.append(model.history.discount + np.zeros(len(points)))
        model.step()
    columns = model.history.columns() | {"discount": np.array(weights)}
    years = {"year": np.arange(1, len(weights) + 1)}
    kept = ("density", "lichen", "profit", "discount")
    return [
        pd.DataFrame(years | {name: columns[name][:, world] for name in kept})
        for world in range(len(points))
    ]


def _measure(path: pd.DataFrame, uncut: pd.DataFrame) -> dict[str, Any]:
    lichen = path["lichen"].to_numpy()
    lifted = min(path["length"].iloc[0], len(path) - 1)
    regained = (lichen - uncut["lichen"].to_numpy())[lifted:]
    gains = (path["profit"].to_numpy() - uncut["profit"].to_numpy()) * path["discount"].to_numpy()
    # The first autumn sells the animals that are cut. That is no earning, so it pays nothing back.
    so_far = np.cumsum(gains[1:])
    ahead_for_good = np.minimum.accumulate(so_far[::-1])[::-1] > 1e-6
    return {
        "lichen": lichen[lifted],
        "adequate_in": _first(lichen >= ADEQUATE, 1),
        "half_lost_after": _first(regained <= regained[0] / 2, 0) if regained[0] > 1e-6 else None,
        "sale": gains[0],
        "gain": so_far[-1],
        "paid_back_in": _first(ahead_for_good, 2),
    }


def _first(holds: np.ndarray, counting_from: int) -> int | None:
    return int(holds.argmax()) + counting_from if holds.any() else None


def _depth(kept: pd.DataFrame, first: float, run: int) -> str:
    if first >= ADEQUATE:
        return f"The lichen starts at {first:,.0f} kg/ha, which is adequate winter range already."
    aim = f"the lichen from {first:,.0f} to an adequate {ADEQUATE:,.0f} kg/ha"
    if (enough := kept.dropna(subset="adequate_in")).empty:
        return f"No cut of up to {kept['depth'].max()}% brings {aim} within {run} years."
    steps = enough.iloc[sorted({0, (len(enough) - 1) // 2, len(enough) - 1})]
    pairs = zip(steps["depth"], steps["adequate_in"], strict=True)
    times = ", or ".join(f"{depth}% until year {year}" for depth, year in pairs)
    return f"Bringing {aim} takes a cut that is kept up: {times}."


def _money(kept: pd.DataFrame, best: pd.Series, run: int) -> str:
    if pd.isna(best["paid_back_in"]):
        return f"Apart from the sale of the animals, no such cut pays back within {run} years."
    at_once = kept[kept["paid_back_in"].fillna(0) == 2]["depth"]
    others = f", as are {len(at_once) - 1} of the other {len(kept) - 1} depths"
    in_all = kept["sale"] + kept["gain"]
    return (
        f"Counting the first sale of animals, a cut of {kept.loc[in_all.idxmax(), 'depth']}% earns "
        f"most: {in_all.max():,.0f} NOK more per 10 km² over {run} years, discounted. Without that "
        f"sale, {best['depth']:.0f}% earns most, {best['gain']:,.0f} NOK, and is ahead of no cut "
        f"from year {best['paid_back_in']:.0f}"
        f"{others if best['paid_back_in'] == 2 and len(at_once) > 1 else ''}."
    )


def _length(cut: dict[Any, Any]) -> str:
    lifted = f"If a cut of {cut['depth']}% is lifted after {cut['length']} years"
    if pd.isna(cut["half_lost_after"]):
        return f"{lifted}, any lichen that it regained is not yet halved when the run ends."
    return f"{lifted}, half of the lichen regained is gone {cut['half_lost_after']} years later."


def _whole(value: Any) -> str:
    return "–" if pd.isna(value) else f"{value:z,.0f}"


def _kept_table(kept: pd.DataFrame, run: int) -> Table:
    headings = {
        "adequate_in": "Adequate in year",
        "lichen": f"Lichen in year {run}",
        "sale": "First sale",
        "gain": "Later gain",
        "paid_back_in": "Paid back in year",
    }
    rows = [[f"{c['depth']}%", *(_whole(c[n]) for n in headings)] for c in kept.to_dict("records")]
    note = (
        "Lichen is in kg/ha. Money is the extra market profit, discounted, in NOK per 10 km². "
        "A cut has paid back once its later gain, summed so far, stays above zero. "
        "A dash means not within the run."
    )
    if len(worse := kept[kept["lichen"].diff() < 0]):
        note += (
            f" A cut of {worse['depth'].iloc[0]}% leaves less lichen than the one before it. That "
            "can happen where herders turn to sparing calves, which graze the winter."
        )
    return Table("Cuts that are kept up", ["Cut", *headings.values()], rows, note)


def _lifted_table(lifted: pd.DataFrame) -> Table:
    headings = {
        "length": "Years",
        "lichen": "Lichen when lifted",
        "half_lost_after": "Years until half the regrowth is lost",
        "gain": "Later gain",
        "paid_back_in": "Paid back in year",
    }
    rows = [[_whole(cut[name]) for name in headings] for cut in lifted.to_dict("records")]
    title = f"A cut of {lifted['depth'].iloc[0]}% that is lifted"
    return Table(title, [*headings.values()], rows, "The gain bears the cost of any regrown herds.")


def _method(uncut: pd.DataFrame) -> str:
    return (
        f"A cut is a cap on the summer herd, below the first year's {uncut['density'].iloc[0]:.1f} "
        "animals per 10 km². Runs are without chance, at the stated values. Fewer animals are "
        "heavier and calve more from the next summer, so profit need not wait for the lichen. "
        "Profit leaves out what a large herd means as insurance and standing. The lichen's default "
        "values are assumed, and it regrows about twice as fast with them as a rested range did in "
        "Alaska (Walsh and Goward, 2021). The adequate level is from Kumpula, Colpaert and "
        "Nieminen (2000), for Finland."
    )
