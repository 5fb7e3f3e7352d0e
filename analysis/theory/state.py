"""A steady state, per 10 km² and year."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from herders.abm.arrays.classes import ByClass, Quantity, ratio


class NoAnswer(Exception):
    """Theory has no steady state to offer. The message says why."""


@dataclass(frozen=True)
class State:
    """Animals and NOK per 10 km². Profit is market profit, without transfers.

    `herd_shares` is each group's share of the animals, where theory decides it. `others` are the
    steady states that coexist with this one. `lichen` is in kg/ha, where the pasture has any.
    """

    density: float
    herd: ByClass
    slaughter_rate: ByClass
    slaughtered: ByClass
    died: ByClass
    killed: ByClass
    weight: ByClass
    fertility: float
    survival: ByClass
    revenue: float
    cost: float
    transfers: float
    herd_shares: Mapping[str, float] | None = None
    others: tuple["State", ...] = ()
    lichen: float | None = None
    count: float | None = None  # the spring herd on the whole pasture
    family_groups: Mapping[str, float] = field(default_factory=dict)  # of species that breed

    @property
    def profit(self) -> float:
        return self.revenue - self.cost

    def to_json(self, *, leading: bool = True) -> dict[str, Any]:
        state = {
            "density": self.density,
            "count": self.count,
            "profit": self.profit,
            "slaughter_rate": self.slaughter_rate._asdict(),
            "transfers": self.transfers,
            "weight": self.weight._asdict(),
            "herd": self.herd._asdict(),
            "herd_shares": self.herd_shares and dict(self.herd_shares),
        }
        if self.lichen is not None:
            state["lichen"] = self.lichen
        if self.family_groups:
            state["family_groups"] = dict(self.family_groups)
        others = [other.to_json(leading=False) for other in self.others]
        return state | {"others": others} if leading else state


def spared(herd: ByClass, rates: ByClass) -> Quantity:
    """The animals that go into the winter."""
    return sum(animals * (1 - rate) for animals, rate in zip(herd, rates, strict=True))


def scaled(herd: ByClass, factor: Quantity) -> ByClass:
    return ByClass(*(factor * animals for animals in herd))


def pooled(parts: list[tuple[ByClass, ByClass]]) -> tuple[ByClass, ByClass]:
    """The herd and the slaughter rates of several (herd, rates) taken together."""
    herd = ByClass(*(sum(herd[i] for herd, _ in parts) for i in range(3)))
    taken = (sum(herd[i] * rates[i] for herd, rates in parts) for i in range(3))
    return herd, ByClass(*map(ratio, taken, herd))
