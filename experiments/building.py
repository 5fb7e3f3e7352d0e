"""Models from scenarios. Theory is consulted here, so that no agent can consult it."""

import sys
from collections.abc import Sequence
from traceback import walk_stack
from typing import Any

from herders.abm.model import PastureModel
from herders.abm.region import RegionModel
from herders.abm.repeatable import require_repeatable
from herders.abm.scenario.loading import Changes, ScenarioLike, load_scenario
from herders.abm.scenario.region import Region
from herders.abm.scenario.scenario import MAX_REPLICATES, Scenario
from herders.abm.scenario.worlds import Worlds
from herders.analysis.theory.equilibria import cooperative_females
from herders.analysis.theory.region import RegionEquilibria
from herders.inputs.errors import InputError


def build_model(
    scenario: ScenarioLike = "commons",
    changes: Changes = None,
    *,
    replicate: int = 0,
    worlds: int = 1,
    per_herder: bool = False,
    rng: int | None = None,
    seed: int | None = None,
) -> PastureModel | RegionModel:
    """A Mesa model, ready to step, of `worlds` replicates from `replicate` on.

    With one world it has a DataCollector. `rng` and `seed` replace the scenario's seed: they are
    the names under which versions of `mesa.batch_run` pass one. Without either, each of its
    `iterations` is another replicate.
    """
    loaded = load_scenario(scenario, changes)
    if (chosen := seed if rng is None else rng) is not None:
        loaded = loaded.changed({"seed": int(chosen) % 10**12})
    else:
        replicate += _offset_in_batch_run(worlds)
    if replicate < 0 or worlds < 1:
        raise InputError("replicate must be at least 0, and worlds at least 1")
    require_repeatable(loaded, thorough=False)
    chosen_worlds = worlds_of([loaded], range(replicate, replicate + worlds))
    return model_of(chosen_worlds, collect=worlds == 1, per_herder=per_herder)


def model_of(worlds: Worlds, **options: bool) -> PastureModel | RegionModel:
    kind: Any = RegionModel if isinstance(worlds.points[0], Region) else PastureModel
    return kind(worlds, **options)


def _offset_in_batch_run(worlds: int) -> int:
    """How many replicates further on an iteration of `mesa.batch_run` must be, to be a new run.

    Mesa passes a model neither a seed nor its iteration, so that is read from the caller.
    """
    for frame, _ in walk_stack(sys._getframe()):
        if frame.f_globals.get("__name__") == "mesa.batchrunner" and "iteration" in frame.f_locals:
            listed = "replicate" in frame.f_locals.get("kwargs", ())
            return int(frame.f_locals["iteration"]) * (MAX_REPLICATES if listed else worlds)
    return 0


def worlds_of(
    points: Sequence[Scenario], replicates: Sequence[int], base: Scenario | None = None
) -> Worlds:
    """The worlds, with the cooperative herd worked out if an agreement shares it out."""
    phases = [phase for own in points[0].pastures.values() for phase in own.timeline().values()]
    if not any(phase.agreement and phase.agreement.quota is None for phase in phases):
        return Worlds(points, replicates, base=base)
    if regions := [point for point in points if isinstance(point, Region)]:
        by_district = [RegionEquilibria(region).cooperative_females for region in regions]
        return Worlds(points, replicates, by_district, base)
    solved: dict[str, float] = {}
    females = []
    for point in points:
        land = point.model_dump_json(
            exclude={"herders", "network", "agreement", "events"}, serialize_as_any=True
        )
        if land not in solved:
            solved[land] = cooperative_females(point)
        females.append(solved[land])
    return Worlds(points, replicates, females, base)
