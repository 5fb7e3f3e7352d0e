"""`brief --lose`: what lost land costs a district's herders, by how much winter matters.

Winter's share e is the long-run percent of herd that one percent of winter land carries. No count
can tell it. With κ = ln(ceiling / L), the lichen's effect is σ = e / (1 + κ·(1 − e)).
"""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from herders.abm.arrays.classes import Array
from herders.abm.model import PastureModel
from herders.abm.parameters.nature import LichenSettings
from herders.abm.scenario.loading import Changes
from herders.abm.scenario.scenario import Scenario
from herders.abm.scenario.start import starting_herds
from herders.experiments.batches.plan import Batch, Family
from herders.experiments.batches.pool import Pool
from herders.experiments.batches.runner import running
from herders.experiments.building import worlds_of
from herders.experiments.jobs.brief import menu
from herders.experiments.jobs.brief.district import DISTRICT_FILE, Account
from herders.experiments.jobs.brief.land_findings import (
    CAP_ALONE,
    ICED_HERDS_FILE,
    ICING_YEAR,
    NO_LOSS,
    WAYS,
    WINTER_SHARES,
    LandBrief,
)
from herders.experiments.jobs.compare.variants import Variants, parse_try
from herders.experiments.progress import Progress
from herders.experiments.reports.publish import publish
from herders.experiments.store.folder import Destination
from herders.inputs.errors import InputError
from herders.inputs.settings.keys import dotted, nest
from herders.inputs.settings.schema import Settings, check, setting

_CAPS = np.geomspace(0.02, 2, 24)  # of the last count, among which the one to shrink to is sought
_SEARCH_FUTURES, _SEARCH_YEARS = 100, 30  # the latter at most, however long the run


class Loss(Settings):
    winter: float = setting(0.0, "Share of the winter land", ge=0, lt=1)
    summer: float = setting(0.0, "Share of the summer land", ge=0, lt=1)
    years: int | None = setting(None, "How long it is lost; by default for good", ge=1, le=999)

    feed_cost: float = setting(menu.FEED_COST, "One animal's winter", "NOK", ge=0, le=1e6)

    @classmethod
    def read(
        cls, given: str | Mapping[str, float], variants: Variants | None, changes: Changes
    ) -> "Loss":
        if any("lichen.effect" in key for key in dotted(nest(changes or {}))):
            raise InputError(
                "--lose: that brief tries four values of lichen.effect, one in each column; leave "
                "it out of --set, and read the column that fits the district"
            )
        if variants:
            raise InputError(
                "--lose: that brief has its own three options; leave out --with and --try"
            )
        if isinstance(given, str) and ("%" in given or not all("=" in p for p in given.split(","))):
            raise InputError(
                f"--lose {given}: write shares from 0 to 1, as in winter=0.15,years=25"
            )
        loss = check(cls, parse_try(given) if isinstance(given, str) else nest(given), "--lose")
        if not (loss.winter or loss.summer):
            raise InputError("--lose: nothing is lost; give a share, as in winter=0.15,years=25")
        return loss

    @property
    def until(self) -> int | None:
        return self.years and self.years + 1

    def changes(self) -> dict[str, Any]:
        return menu.losing({"winter": self.winter, "summer": self.summer}, self.until)


def lichen_effect(winter_share: float, lichen: LichenSettings) -> float:
    return winter_share / (1 + math.log(lichen.ceiling / lichen.reference) * (1 - winter_share))


def land_brief(
    base: Scenario,
    loss: Loss,
    district: Account,
    asked: Mapping[str, Any],
    out: Destination,
    csv: bool,
    pool: Pool,
    progress: Progress,
) -> LandBrief:
    """Run each way to bear the loss, and no loss, at each winter's share, with and without ice."""
    if (lichen := base.lichen) is None or not base.economy.discount_rate:
        raise InputError(
            "--lose: needs the lichen, and a discount rate above 0; leave those as they are"
        )
    if any(type(policy).land(policy) for policy in base.policy.values()):
        raise InputError(
            "--lose: today's rules cannot have lost land or feeding as well; give the price of "
            "feed as --lose winter=0.15,feed_cost=900, or use compare"
        )
    base = base.changed({"years": min(loss.years or base.years, base.years)})
    pastures = [base.changed({"lichen.effect": lichen_effect(e, lichen)}) for e in WINTER_SHARES]
    progress("Seeking the smaller herd", 0, len(pastures))
    caps: list[float | None] = []
    families: list[Family] = []
    for share, pasture in zip(WINTER_SHARES, pastures, strict=True):
        lost = pasture.changed(loss.changes())
        caps.append(_restoring_cap(pasture, lost, loss))
        progress("Seeking the smaller herd", len(caps), len(pastures))
        held = {} if caps[-1] is None else menu.held_at(caps[-1], base, loss.until)
        fed = lost.changed(menu.fed(loss.winter, loss.feed_cost, loss.until))
        ways = dict(zip((NO_LOSS, *WAYS), (pasture, lost, lost.changed(held), fed), strict=True))
        for way, iced in (*product(ways, (False, True)), (CAP_ALONE, False)):
            scenario = ways.get(way) or pasture.changed(held)
            ice = {"events": [{"year": ICING_YEAR, "icing": True}]} if iced else {}
            labels = {"winter_share": share, "way": way, "iced": iced}
            families.append(Family(scenario.changed(ice), labels=labels, points=(len(families),)))
    batch = Batch(lambda: families, len(families), range(base.replicates), list(base.herders))
    asked = {**asked, "loss": loss.table(), "caps": caps}
    with running(LandBrief.KIND, base, asked, district["name"], out, pool, progress) as runner:
        runner.run(batch)
        runner.folder.write_json(DISTRICT_FILE, district)
        herds = (_mean_years([own.scenario], ICING_YEAR)["count"][-1, 0] for own in families)
        runner.folder.write_json(ICED_HERDS_FILE, [*herds])
        runner.finish()
        return publish(LandBrief(runner.folder, runner.resumed), csv=csv)


def _restoring_cap(pasture: Scenario, lost: Scenario, loss: Loss) -> float | None:
    """The cap under which calves weigh what they would with no loss, on average while it lasts.

    The first summer comes before any slaughter, so it is left out. None if no cap is needed.
    """

    def weights(points: list[Scenario]) -> Array:
        years = max(min(loss.years or _SEARCH_YEARS, _SEARCH_YEARS), 2)
        return _mean_years(points, years)["calf_weight"][1:].mean(axis=0)

    (usual,), (kept,) = weights([pasture]), weights([lost])
    if kept >= usual - 1e-3 or loss.years == 1:
        return None
    caps = _CAPS * starting_herds(pasture).sum()
    held = weights([lost.changed(menu.held_at(float(cap), pasture, None)) for cap in caps])
    lighter = np.minimum.accumulate(held)  # as the cap rises, but for noise
    return float(f"{np.exp(np.interp(-usual, -lighter, np.log(caps))):.3g}")


def _mean_years(points: list[Scenario], years: int) -> dict[str, Array]:
    """The yearly columns by (year, point), as means over the first futures."""
    model = PastureModel(worlds_of(points, range(min(points[0].replicates, _SEARCH_FUTURES))))
    for _ in range(years):
        model.step()
    columns = model.history.columns().items()
    return {name: own.reshape(years, len(points), -1).mean(axis=2) for name, own in columns}
