"""`compare`: variants of a scenario, run against the same predators and winters."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, TypeVar

from herders.abm.parameters.measures import FIRST_CALENDAR_YEAR
from herders.abm.scenario.loading import Changes, ScenarioLike
from herders.abm.scenario.scenario import Scenario
from herders.analysis.theory.equilibria import solve
from herders.experiments.batches.cautions import load_for_study
from herders.experiments.batches.failures import variant_file
from herders.experiments.batches.plan import Batch, Family
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.runner import running
from herders.experiments.jobs import states
from herders.experiments.jobs.compare.changes import About
from herders.experiments.jobs.compare.findings import Comparison
from herders.experiments.jobs.compare.paired import ABOUT_FILE, BASE
from herders.experiments.jobs.compare.variants import Variants, laid_over, require_length
from herders.experiments.progress import Progress, silent
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination, ResultsFolder
from herders.inputs.errors import InputError, suggest
from herders.inputs.settings.toml import to_toml

RANKABLE = ("total_value", "total_income", "present_value", "present_income", "profit", "income")
_FORESEEN = 200  # years after the first, in which someone may mean a run to end

C = TypeVar("C", bound=Comparison)


def compare(
    scenario: ScenarioLike,
    variants: Variants,
    changes: Changes = None,
    *,
    rank_by: str | None = None,
    out: Destination = None,
    csv: bool = False,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Lay each variant over the scenario (with its `changes`), and report paired differences.

    A variant is a file, a preset, a policy's name, ``"KEY=VALUE,KEY=VALUE"`` or dotted keys. They
    are ranked by `present_value`, or by `total_value` if the scenario has an `[uncertain]` table.
    """
    base, name = load_for_study(scenario, changes), states.name_of(scenario)
    if (first := base.first_year or 0) >= FIRST_CALENDAR_YEAR:
        require_length(base, range(first, first + _FORESEEN))
    if rank_by is not None and rank_by not in RANKABLE:
        raise InputError(f"--rank-by {rank_by}: {suggest(rank_by, RANKABLE)}")
    pool, asked = Pool(workers, cluster), {"rank_by": rank_by} if rank_by else {}
    return run_variants(
        Comparison, base, name, laid_over(base, variants), out, csv, pool, progress, asked=asked
    )


def run_variants(
    kind: type[C],
    base: Scenario,
    name: str,
    variants: Mapping[str, Scenario],
    out: Destination,
    csv: bool,
    pool: Pool,
    progress: Progress,
    *,
    asked: Mapping[str, Any] | None = None,
    also: Callable[[ResultsFolder], None] | None = None,
) -> C:
    """`asked` is what else decides the results, and `also` saves more before the report."""
    scenarios = {BASE: base, **variants}
    families = [
        Family(variant, labels={"variant": label}, points=(point,))
        for point, (label, variant) in enumerate(scenarios.items())
    ]
    groups = list({name: None for variant in scenarios.values() for name in variant.groups})
    batch = Batch(
        lambda: families,
        len(families),
        range(base.replicates),
        groups,
        ["years", "incomes"],
        base=base,
    )
    tables = {label: variant.table() for label, variant in variants.items()}
    asked = {**(asked or {}), "variants": tables, "order": list(tables)}
    with running(kind.KIND, base, asked, name, out, pool, progress, variants.values()) as runner:
        for point, (label, variant) in enumerate(variants.items(), 1):
            runner.folder.write_text(variant_file(point), to_toml(variant, f"Variant: {label}"))
        runner.run(batch)
        about = {label: asdict(About.of(label, base, own)) for label, own in variants.items()}
        runner.folder.write_json(ABOUT_FILE, about)
        if kind.SOLVES_VARIANTS:
            theory = {label: solve(own).to_json() for label, own in scenarios.items()}
        else:  # `gap_closed` needs no more
            optimum = solve(base).cooperative
            theory = {BASE: {"cooperative": optimum and optimum.to_json()}}
        runner.folder.write_json("theory.json", theory)
        if also:
            also(runner.folder)
        runner.finish()
        return publish(kind(runner.folder, runner.resumed), csv=csv)
