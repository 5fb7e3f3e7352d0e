"""`experiment`: the ready experiments, run by name."""

from herders.abm.scenario.loading import Changes
from herders.experiments.batches.pool import Pool
from herders.experiments.jobs.sweep.experiment_file import ready_sweeps
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.page import Findings
from herders.experiments.store.folder import Destination
from herders.inputs.errors import InputError, suggest
from herders.inputs.settings.toml import read_toml

LYNX_COST, MONITORING, RECOVERY = "lynx-cost", "monitoring", "recovery"


def ready_experiments() -> dict[str, str]:
    """Each ready experiment's name and title."""
    titles = {name: read_toml(path)["title"] for name, path in ready_sweeps().items()}
    return titles | {
        LYNX_COST: "A lynx family group's cost, estimated from field data and true",
        MONITORING: "How much of a rule's gain is lost to poor counts and weights, or late ones",
        RECOVERY: "How deep and how long a cut must be for the lichen, and when it pays back",
    }


def experiment(
    name: str,
    changes: Changes = None,
    *,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> Findings:
    """Run a ready experiment, with any `changes` to its scenario."""
    if name not in (names := ready_experiments()):
        raise InputError(f"{name}: no such experiment; {suggest(name, names)}")
    if name == LYNX_COST:
        from herders.experiments.jobs.lynx_cost import lynx_cost

        return lynx_cost(
            changes, out=out, csv=csv, workers=workers, cluster=cluster, progress=progress
        )
    if name == MONITORING:
        from herders.experiments.jobs.monitoring import monitoring

        return monitoring(changes, out, csv, Pool(workers, cluster), progress)
    if name == RECOVERY:
        from herders.experiments.jobs.recovery import recovery

        return recovery(changes, out=out, csv=csv)
    from herders.experiments.jobs.sweep.work import plan_sweep

    plan = plan_sweep(name, changes=changes)
    return plan.run(out=out, csv=csv, workers=workers, cluster=cluster, progress=progress)


def experiment_file(name: str) -> str:
    """The text of a ready sweep, to edit and pass to `sweep`."""
    if name not in (files := ready_sweeps()):
        if name in ready_experiments():
            raise InputError(f"{name}: is not a sweep, so it has no file; change it with --set")
        raise InputError(f"{name}: no such experiment file; {suggest(name, files)}")
    return files[name].read_text("utf-8")
