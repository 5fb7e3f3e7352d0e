"""The `lynx-cost` experiment: what field data would say that lynx cost, beside what they do cost.

Simulated districts keep field tables, and the two published models are fitted to them. Paired
runs, with and without one more family group, give the true cost.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.arrays.classes import HERD
from herders.abm.parameters.measures import long_run_years
from herders.abm.scenario.loading import Changes, load_scenario
from herders.abm.scenario.region import one_pasture
from herders.abm.scenario.scenario import Scenario
from herders.analysis.bayes import costs
from herders.analysis.bayes.design import make_design
from herders.analysis.bayes.panels import POPULATION_DISTRICTS, YEARS
from herders.analysis.bayes.posterior import interval, sample_posterior
from herders.analysis.bayes.sampling import Sampling
from herders.analysis.differences import mean_interval
from herders.analysis.plots import fits as plots
from herders.analysis.tables.table import read_field_table
from herders.analysis.theory.equilibria import solve
from herders.experiments.batches.plan import Batch, Family
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.results import PREMISE, Simulated
from herders.experiments.batches.runner import running
from herders.experiments.jobs.field_table import field_rows
from herders.experiments.jobs.scenarios import study_preset
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.page import Block, Chart, Page, Table, Text
from herders.experiments.reports.publish import publish
from herders.experiments.reports.units import figure, with_interval
from herders.experiments.store import parts
from herders.experiments.store.folder import Destination, ResultsFolder
from herders.inputs.errors import HerdersError, InputError, require

# Districts' areas and lynx levels are uniform between these multiples of the scenario's (assumed).
_SPREAD = (0.5, 1.5)
_LEAST_YEARS = 2 * len(YEARS)  # the herds settle before their records begin
_IN_ANIMALS = {
    "population_model": "Harvest lost, by the population model",
    "harvest_model": "Harvest lost, by the harvest model",
    "harvest_lost": "True harvest lost in the long run",
    "killed": "True animals killed",
}
_WHY = Text(
    "The population model measures what a family group takes from one year's growth, at a given "
    "density. The harvest model compares districts whose herds are the same size. Neither lets the "
    "herd itself shrink. Where herders hold their herds steady, that misses little. Where they "
    "slaughter fixed shares of a crowded herd, lynx thin it, and the animals that are left are "
    "heavier, die less often and cost less to keep.",
    title="Why they can differ",
    in_terminal=True,
)


class LynxCost(Simulated):
    """Costs are a year's, for the whole pasture, of one lynx family group."""

    def to_json(self) -> dict[str, Any]:
        return dict(self.folder.read_json("lynx_cost.json"))

    def page(self) -> Page:
        found = self.to_json()
        pastures = found["pastures"]
        labels = _IN_ANIMALS | {"profit_lost": "True market profit lost, NOK"}
        rows = [
            [label, *(with_interval(pasture[key]) for pasture in pastures.values())]
            for key, label in labels.items()
        ]
        rows.append(["Animals per 10 km²", *(figure(own["density"]) for own in pastures.values())])
        note = (
            f"Means with 95% intervals. Each model is fitted to {POPULATION_DISTRICTS} simulated "
            f"districts over {len(YEARS)} years, which differ in area and in lynx. The true "
            "values are from paired runs. On the well-managed pasture herders hold the "
            "cooperative herd."
        )
        header = ["", *(name.capitalize() for name in pastures)]
        blocks: list[Block] = [
            *(Text(warning, warning=True) for warning in found["warnings"]),
            Table("A year's cost of one more lynx family group", header, rows, note),
            Chart(
                "lynx-cost",
                "Estimated and true",
                "Estimates from the field table are blue, and the truth is black. Lines are 95% "
                "intervals.",
                lambda: plots.lynx_costs(self.costs),
            ),
            _WHY,
            PREMISE,
        ]
        finding = " ".join(_finding(name, pasture) for name, pasture in pastures.items())
        return Page("A lynx family group's cost, estimated and true", finding, blocks)

    @property
    def costs(self) -> pd.DataFrame:
        """One row a pasture and measure, in animals: `mean`, `low` and `high`."""
        return pd.DataFrame(
            {"pasture": name, "measure": key, "label": label, "estimated": key.endswith("_model")}
            | {side: pasture[key][side] for side in ("mean", "low", "high")}
            for name, pasture in self.to_json()["pastures"].items()
            for key, label in _IN_ANIMALS.items()
        )

    @property
    def field_table(self) -> pd.DataFrame:
        """The districts' records, to which the models were fitted, with each one's `pasture`."""
        return self.folder.read_table("field_table")


def lynx_cost(
    changes: Changes = None,
    *,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> LynxCost:
    """Run the experiment on `finnmark`, with any `changes`, and on the same land well managed."""
    base = one_pasture(load_scenario("finnmark", changes), "this experiment")
    pool = Pool(workers, cluster)
    if base.years < _LEAST_YEARS:
        raise InputError(f"years: {base.years} are too few here; give at least {_LEAST_YEARS}")
    if not base.predators.lynx.family_groups * base.predators.pressure:
        raise InputError("there are no lynx; raise predators.lynx.family_groups or the pressure")
    require("numpyro", "fit")
    pastures = {"crowded": base, "well-managed": _well_managed(base)}
    with running("lynx_cost", base, {}, "lynx-cost", out, pool, progress) as runner:
        folder = runner.folder
        runner.run(_paired(pastures), "Simulating paired runs")
        runner.run(_districts(pastures), "Simulating districts")
        if failure := next(parts.read_failures(folder), None):
            raise HerdersError(f"a run failed: {failure['error']}")
        runner.finish()
        table = _records(folder, base)
        paired = parts.read_whole(folder, "years", prefix="paired")
        found, warnings = {}, []
        for name, scenario in pastures.items():
            found[name] = _true_costs(paired[paired.pasture == name], scenario)
            for model in ("population", "harvest"):
                task = f"Fitting the {model} model, {name}"
                progress(task, 0, 1)
                sampling = Sampling(seed=base.seed % 2**32, workers=workers)
                lost, faults = _estimate(model, table[table.pasture == name], sampling)
                progress(task, 1, 1)
                found[name][f"{model}_model"] = lost
                if faults:
                    warnings.append(f"The {model} model did not converge, {name}: {faults}.")
        folder.write_table("field_table", table)
        folder.write_json("lynx_cost.json", {"pastures": found, "warnings": warnings})
        return publish(LynxCost(folder, runner.resumed), csv=csv)


def _well_managed(base: Scenario) -> Scenario:
    """The same land, with herders who hold the herd that a single owner would."""
    optimum = solve(base).cooperative
    if optimum is None or not optimum.density:
        raise InputError("with these values no herd pays, so none is well managed; change fewer")
    rule = study_preset("lynx_cost", from_calves=float(optimum.slaughter_rate.female == 0))
    spring = {"female": float(optimum.herd.female), "male": float(optimum.herd.male)}
    herders = dict.fromkeys(base.herders, rule)
    return base.changed({"herders": herders, "pasture.initial_spring": spring})


def _batch(families: list[Family], replicates: int, prefix: str) -> Batch:
    groups = list(families[0].scenario.herders)
    return Batch(lambda: families, len(families), range(replicates), groups, ["years"], prefix)


def _family(pasture: str, scenario: Scenario, point: int, role: str, changes: Changes) -> Family:
    area = (changes or {}).get("pasture.area_km2", scenario.pasture.area_km2)
    labels = {"pasture": pasture, "role": role, "area_km2": float(area)}
    return Family(scenario, changes or {}, labels, (point,))


def _paired(pastures: Mapping[str, Scenario]) -> Batch:
    families: list[Family] = []
    for name, scenario in pastures.items():
        more = scenario.predators.lynx.family_groups + 1 / scenario.predators.pressure
        for role, changes in {"usual": {}, "more": {"predators.lynx.family_groups": more}}.items():
            families.append(_family(name, scenario, len(families), role, changes))
    return _batch(families, families[0].scenario.replicates, "paired")


def _districts(pastures: Mapping[str, Scenario]) -> Batch:
    """Each district has its own area, level of lynx and luck, the same on both pastures."""
    families: list[Family] = []
    for name, scenario in pastures.items():
        rng = np.random.default_rng(scenario.seed)
        for area, lynx in rng.uniform(*_SPREAD, (POPULATION_DISTRICTS, 2)).tolist():
            changes = {
                "seed": int(rng.integers(10**9)),
                "pasture.area_km2": area * scenario.pasture.area_km2,
                "predators.lynx.family_groups": lynx * scenario.predators.lynx.family_groups,
            }
            point = 2 * len(pastures) + len(families)
            families.append(_family(name, scenario, point, "district", changes))
    return _batch(families, 1, "districts")


def _records(folder: ResultsFolder, base: Scenario) -> pd.DataFrame:
    """The last years of each district, as many as the Swedish study had."""
    years = parts.read_whole(folder, "years", prefix="districts")
    tables = [
        field_rows(
            own.assign(district=(own.point - own.point.min() + 1).astype(str)),
            from_year=base.years - len(YEARS) + 1,
        ).assign(pasture=name)
        for name, own in years.groupby("pasture", sort=False)
    ]
    return pd.concat(tables, ignore_index=True)


def _true_costs(years: pd.DataFrame, scenario: Scenario) -> dict[str, Any]:
    """Long-run differences that one more family group makes, over paired replicates."""
    years = years[years.year > scenario.years - long_run_years(scenario.years)]
    totals = pd.DataFrame(
        {
            "killed": years.killed_by_lynx / years.lynx,
            "harvest": years[[f"{herd}_slaughtered" for herd in HERD]].sum(axis=1),
            "profit": years.profit,
        }
    )
    means = totals.groupby([years.role, years.replicate]).mean() * scenario.pasture.tens_of_km2
    lost = means.loc["usual"] - means.loc["more"]
    samples = {
        "killed": means.loc["usual"].killed,
        "harvest_lost": lost.harvest,
        "profit_lost": lost.profit,
    }
    exact = not scenario.stochastic
    return {"density": float(years.density[years.role == "usual"].mean())} | {
        name: dict(zip(("mean", "low", "high"), mean_interval(values, exact=exact), strict=True))
        for name, values in samples.items()
    }


def _estimate(model: str, records: pd.DataFrame, sampling: Sampling) -> tuple[dict[str, Any], str]:
    """The harvest lost to a family group by one model, and any reasons not to trust the fit."""
    design = make_design(model, read_field_table(records), predators=costs.PREDATORS)
    posterior = sample_posterior(design, sampling)
    lost = interval(costs.harvest_lost(posterior, "lynx")) | {"rhat": posterior.rhat}
    return lost, "; ".join(posterior.faults())


def _finding(name: str, pasture: Mapping[str, Any]) -> str:
    by_growth, by_harvest, true = (
        figure(pasture[key]["mean"])
        for key in ("population_model", "harvest_model", "harvest_lost")
    )
    profit = pasture["profit_lost"]["mean"]
    return (
        f"On the {name} pasture the two models put the harvest lost at {by_growth} and "
        f"{by_harvest} animals a year. The true loss is {true}, and profit "
        f"{'falls' if profit > 0 else 'rises'} by {figure(abs(profit))} NOK."
    )
