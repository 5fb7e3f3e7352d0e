"""Which saved runs may stand in for new ones. Runs made in different ways never share a folder."""

from collections.abc import Mapping
from dataclasses import replace
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.scenario.scenario import Scenario
from herders.experiments.batches import installed
from herders.experiments.batches.plan import LIMITS, Batch, WorldBlock
from herders.experiments.store import parts
from herders.experiments.store.folder import ResultsFolder, versions
from herders.inputs.errors import InputError
from herders.inputs.settings.fingerprint import UNKNOWN

_DECISIVE = ("herders", "numpy", "scipy")  # another release of these may draw other samples


def method(scenario: Scenario) -> dict[str, Any]:
    """How this program makes a batch's runs, for the manifest."""
    return {"sampler": scenario.sampler, "blocks": dict(LIMITS), "code": installed.code()}


def difference(folder: ResultsFolder, ours: Mapping[str, Any]) -> str | None:
    """How the folder's runs were made otherwise than with `ours`, if they were."""
    made_by, here = folder.manifest["versions"], versions()
    theirs = folder.manifest.get("method", {})
    for name in _DECISIVE:
        if made_by[name] != here[name] or not theirs:
            return f"by {name} {made_by[name]}"
    hows = {"sampler": "another sampler", "blocks": "other blocks", "code": "other code"}
    return next((f"with {how}" for key, how in hows.items() if theirs[key] != ours[key]), None)


def obstacle(folder: ResultsFolder, ours: Mapping[str, Any]) -> str | None:
    """Why a folder that holds this very experiment cannot be used for it, if it cannot."""
    for name, code in folder.asked["plugins"].items():
        if code.startswith(UNKNOWN):
            return f"holds runs of '{name}', and whether that would give the same now is {code}"
    if (how := difference(folder, ours)) and not folder.has(parts.PROGRESS):
        return (
            f"was begun {how} and left unfinished, and its runs cannot be mixed with new ones, "
            f"so it can be finished only {how}"
        )
    same_release = folder.manifest["versions"]["herders"] == versions()["herders"]
    if same_release and folder.manifest.get("method", ours)["code"] != ours["code"]:
        return "holds runs made before the model's code was edited"
    return None


def require_repeatable(folder: ResultsFolder, batch: Batch, how: str) -> None:
    """Accept a batch finished in another way if it is whole, and its first and last runs repeat."""
    problem = None
    if parts.count_runs(folder, batch.prefix) != batch.runs:
        problem = "some of its runs are missing"
    else:
        blocks = batch.blocks()
        first = last = next(blocks)
        for last in blocks:  # noqa: B007
            pass
        if not (_repeats(folder, batch, first, 0) and _repeats(folder, batch, last, -1)):
            problem = "its runs come out otherwise now"
    if problem:
        raise InputError(f"{folder.path}: was made {how}, and {problem}; use another --out")


def _repeats(folder: ResultsFolder, batch: Batch, block: WorldBlock, end: int) -> bool:
    from herders.experiments.batches.simulate import simulate

    at = slice(end, end + 1 or None)
    one = replace(block, points=block.points[at], numbers=block.numbers[at])
    tables = simulate(
        replace(one, replicates=block.replicates[at], tables=(), carry_on=False)
    ).tables
    for part in parts.read_parts(folder, "runs", prefix=batch.prefix):
        saved = part[(part.point == one.points[0]) & (part.replicate == block.replicates[end])]
        if len(saved) and tables:
            now = pd.read_parquet(BytesIO(tables["runs"]))
            shared = saved.select_dtypes("number").columns.intersection(now.columns)
            return np.allclose(saved[shared], now[shared], rtol=1e-6, atol=1e-6, equal_nan=True)
        if len(saved):
            return False
    return not tables  # it failed then, and must fail now
