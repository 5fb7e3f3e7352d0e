"""`run`: simulate a scenario, and set the outcome beside theory."""

from typing import Any

from herders.abm.scenario.loading import Changes, ScenarioLike
from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.worlds import Worlds
from herders.analysis.theory.equilibria import solve
from herders.analysis.theory.region import RegionEquilibria
from herders.experiments.batches.cautions import load_for_study
from herders.experiments.batches.plan import MAX_RUNS, Batch, Family
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.runner import running
from herders.experiments.jobs import states
from herders.experiments.jobs.run.findings import Run
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import join_key


def run(
    scenario: ScenarioLike = "commons",
    changes: Changes = None,
    *,
    replicate: int | None = None,
    per_herder: bool = False,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> Run:
    """Simulate every replicate of a scenario, or replay one. Replicates count from 0."""
    loaded = load_for_study(scenario, changes)
    if replicate is not None and not 0 <= replicate <= MAX_RUNS:
        raise InputError(f"--replicate {replicate}: must be from 0 to {MAX_RUNS:,}")
    replicates = range(loaded.replicates) if replicate is None else range(replicate, replicate + 1)
    tables = ["years", "herders"] if per_herder else ["years"]
    batch = Batch(lambda: [Family(loaded)], 1, replicates, loaded.groups, tables)
    next(batch.blocks())  # refuses a table past its limit before any folder is made
    asked = {"replicate": replicate, "per_herder": per_herder}
    pool, name = Pool(workers, cluster), states.name_of(scenario)
    with running("run", loaded, asked, name, out, pool, progress) as runner:
        runner.run(batch)
        runner.folder.write_json("theory.json", _theory(_as_drawn(loaded, replicates)))
        runner.finish()
        return publish(Run(runner.folder, runner.resumed), csv=csv)


def _theory(scenario: Scenario) -> dict[str, Any]:
    """A region's states take longer, so those that its report can do without are left out."""
    if isinstance(scenario, Region):
        return RegionEquilibria(scenario).to_json(without=("by_district", "open_access"))
    return solve(scenario).to_json()


def _as_drawn(scenario: Scenario, replicates: range) -> Scenario:
    """A lone replicate has one value at each uncertain key, and theory is solved for those."""
    if len(replicates) > 1:
        return scenario
    worlds = Worlds([scenario], replicates)
    drawn = dict(worlds.drawn)
    for name in filter(None, scenario.pastures):
        own = worlds.district(name).drawn
        drawn |= {f"{join_key(('districts', name))}.{key}": own[key] for key in own}
    return scenario.changed({key: values.item() for key, values in drawn.items()})
