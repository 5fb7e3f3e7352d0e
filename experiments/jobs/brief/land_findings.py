"""What a brief on lost land found, and its two pages."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from herders.abm.parameters.economy import Economy
from herders.abm.parameters.measures import long_run_years
from herders.analysis.differences import direction, summary
from herders.analysis.plots import comparison as plots
from herders.experiments.batches.results import Simulated
from herders.experiments.jobs.brief.district import PRICES_OF, Account, read_account, told_in_json
from herders.experiments.jobs.brief.page import assumed_table, record, title
from herders.experiments.reports.page import UNCLEAR, Block, Chart, Page, Table, Text
from herders.experiments.reports.units import period, rounded
from herders.experiments.reports.wording import Wording
from herders.inputs.words import number

WINTER_SHARES = (0.25, 0.5, 0.75, 1.0)
WAYS = {"keep": "Keep the herd", "shrink": "Shrink the herd", "feed": "Feed"}
NO_LOSS, CAP_ALONE = "none", "cap alone"
ICING_YEAR = 5
ICED_HERDS_FILE = "iced_herds.json"  # the mean count after that year, at each point

say = Wording("jobs/brief/land.jinja")


@dataclass(frozen=True)
class Cost:
    """What one way to bear the loss costs all herders together, in NOK. Negative is a gain."""

    lump_sum: float
    yearly: float
    p10: float  # of the lump sum
    p90: float
    icing: float  # what an icing winter adds to it, beyond what it would cost with no loss
    icing_is_clear: bool  # or else within noise
    icing_kills: float  # the reindeer that such a winter takes from the next count
    count: float  # the change in the herd, late in the years run
    calf_weight: float


@dataclass(frozen=True)
class LandFacts:
    winter: float
    summer: float
    years: int | None
    costs: Mapping[str, Sequence[Cost]]  # way → at each of the `WINTER_SHARES`
    caps: Sequence[float | None]
    usual_icing_kills: Sequence[float]  # with no loss
    first_year: int
    late_years: Sequence[int]
    last_count: float
    discount_rate: float
    feed_cost: float
    futures: int
    out_of_depth: Sequence[str] = ()
    cap_alone: Sequence[float] = (0.0,) * len(WINTER_SHARES)  # what shrinking costs with no loss

    @property
    def back_before_ice(self) -> bool:
        return self.years is not None and self.years < ICING_YEAR

    @property
    def ways(self) -> list[str]:
        """Feed makes up only for winter land."""
        return [way for way in WAYS if way != "feed" or self.winter]


class LandBrief(Simulated):
    """What lost land costs a district. `by_winter_share` is in NOK for the whole district."""

    KIND = "land_brief"

    @cached_property
    def district(self) -> Account:
        return read_account(self.folder)

    @cached_property
    def facts(self) -> LandFacts:
        asked, settings, years = self.folder.asked, self.settings, self.settings["years"]
        runs = self.runs.set_index(["winter_share", "way", "iced", "replicate"]).sort_index()
        income = runs["total_income"] * settings["pasture"]["area_km2"] / 10
        loss, rate = asked["loss"], settings["economy"]["discount_rate"]

        counts = runs["point"].map(self.folder.read_json(ICED_HERDS_FILE, [float]).__getitem__)

        def kills(share: float, way: str) -> float:
            return float(counts[share, way, False].iloc[0] - counts[share, way, True].iloc[0])

        def cost(share: float, way: str) -> Cost:
            owed, iced = (
                income[share, NO_LOSS, ice] - income[share, way, ice] for ice in (False, True)
            )
            own, usual = runs.loc[share, way, False], runs.loc[share, NO_LOSS, False]
            kept = 1 / (1 + own.get("economy.discount_rate", rate))
            yearly = owed * (1 - kept) / (1 - kept ** loss.get("years", np.inf))
            herd = (own[["count", "calf_weight"]] - usual[["count", "calf_weight"]]).mean()
            low, high = owed.quantile([0.1, 0.9])
            added = summary(iced - owed)
            icing = added["difference"], bool(direction(added)), kills(share, way)
            return Cost(
                owed.mean(), yearly.mean(), low, high, *icing, herd["count"], herd["calf_weight"]
            )

        last = pd.DataFrame(self.district["past"]).dropna(subset="count").iloc[-1]
        first = int(last["year"]) + 1
        return LandFacts(
            loss["winter"],
            loss["summer"],
            loss.get("years"),
            costs={way: [cost(share, way) for share in WINTER_SHARES] for way in WAYS},
            caps=asked["caps"],
            usual_icing_kills=[kills(share, NO_LOSS) for share in WINTER_SHARES],
            first_year=first,
            late_years=range(first, first + years)[-long_run_years(years) :],
            last_count=last["count"],
            discount_rate=rate,
            feed_cost=loss["feed_cost"],
            futures=settings["replicates"],
            out_of_depth=self.district["out_of_depth"],
            cap_alone=[
                (income[share, NO_LOSS, False] - income[share, CAP_ALONE, False]).mean()
                for share in WINTER_SHARES
            ],
        )

    @property
    def by_winter_share(self) -> dict[str, dict[str, dict[str, float]]]:
        """Winter's share → `keep`, `shrink` or `feed` → the `lump_sum` that is owed, and more."""
        return {
            f"{share:g}": {way: asdict(self.facts.costs[way][place]) for way in WAYS}
            for place, share in enumerate(WINTER_SHARES)
        }

    def to_json(self) -> dict[str, Any]:
        return {
            "loss": self.folder.asked["loss"],
            "by_winter_share": self.by_winter_share,
            "caps": dict(zip(self.by_winter_share, self.facts.caps, strict=True)),
            "cap_alone": dict(zip(self.by_winter_share, self.facts.cap_alone, strict=True)),
            "district": told_in_json(self.district, self.settings),
            "resumed": self.resumed,
            "failures": self.failures,
        }

    def page(self) -> Page:
        facts, district = self.facts, self.district
        warned = " ".join([*district["cautions"], *district["data_warnings"]])
        assumed = [row for row in district["assumed"] if row[0].lower() != "lichen"]
        assumed.append(["Lichen", "steady under the usual herd; it matters as winter's share says"])
        assumed.append(["Feed", f"{number(facts.feed_cost)} NOK for one animal's whole winter"])
        old = self.settings["economy"]["meat_price"] == Economy().meat_price
        prices = district["mixed_prices"] or (say.old_prices(PRICES_OF) if old else "")
        bars = {WAYS[way]: [asdict(cost) for cost in facts.costs[way]] for way in facts.ways}
        blocks: list[Block] = [
            *self.failure_blocks(),
            Text(say.not_counted(facts), warning=True),
            *([Text(warned, warning=True)] if warned else []),
            Text(say.winter(facts), "How much winter matters", in_terminal=True),
            Text(say.ways(facts), "Ways to bear the loss", in_terminal=True),
            *land_tables(facts)[:1],
            Chart("land", "", say.caption(facts), partial(plots.land_costs, bars, WINTER_SHARES)),
            *land_tables(facts)[1:],
            Text(record(district), "How well the model did on this district's past"),
            assumed_table(district | {"assumed": assumed, "mixed_prices": prices}),
        ]
        return Page(
            title(district, "What lost land costs"), say.headline(facts), blocks, handout=True
        )


def land_tables(facts: LandFacts) -> list[Table]:
    header = ["Winter's share", *(f"{share:.0%}" for share in WINTER_SHARES)]

    def rows(what: str, shown: Callable[[Cost], str]) -> list[list[str]]:
        return [[f"{WAYS[way]}{what}", *map(shown, facts.costs[way])] for way in facts.ways]

    def in_nok(amount: float) -> str:
        return rounded(amount, places=-3)

    def marked(amount: float, cost: Cost) -> str:
        return in_nok(amount) + ("?" if cost.p10 < 0 < cost.p90 else "")

    payments = rows(": once", lambda cost: marked(cost.lump_sum, cost))
    payments.insert(2, ["… of which the cap alone, with no loss", *map(in_nok, facts.cap_alone)])
    payments += rows(": or each year", lambda cost: marked(cost.yearly, cost))
    herd = rows(": reindeer", lambda cost: rounded(cost.count, signed=True, places=0))
    herd += rows(": calf weight, kg", lambda cost: rounded(cost.calf_weight, signed=True, places=1))
    herd.append(
        ["The cap that shrinks it", *(number(cap) if cap else "none" for cap in facts.caps)]
    )
    ice = [
        [
            "With no land lost: reindeer killed",
            *(rounded(n, places=0) for n in facts.usual_icing_kills),
        ]
    ]
    ice += rows(": reindeer killed", lambda cost: rounded(cost.icing_kills, places=0))
    ice += rows(
        ": added to the payment, NOK",
        lambda cost: in_nok(cost.icing) if cost.icing_is_clear else UNCLEAR,
    )
    winter = period([facts.first_year + ICING_YEAR - 1])
    return [
        Table("The payment that makes herders whole, in NOK", header, payments, say.payment(facts)),
        Table(
            f"The change in the herd, in {period(facts.late_years)}",
            header,
            herd,
            say.herd(facts),
            in_terminal=False,
        ),
        Table(f"An icing winter on top, in {winter}", header, ice, say.icing(facts)),
    ]
