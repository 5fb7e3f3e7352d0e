"""Land that is taken from the herds, and feed that is bought in its place."""

from typing import Any

from herders.abm.money.terms import Terms
from herders.abm.nature.land import Land
from herders.abm.parameters.tables import Parameters
from herders.abm.policies.base import Benchmark, Policy, PolicyTraits
from herders.abm.policies.situation import Situation
from herders.inputs.settings.schema import KeyProblem, setting
from herders.inputs.words import percent

_NEEDS_LICHEN = (
    "needs a [lichen] table, as without one winter food does not matter; add lichen = true"
)


class LandLoss(Policy, name="land_loss"):
    """Pasture that is built on, or that the animals avoid."""

    traits = PolicyTraits(
        leaves_out="Extra work, blocked migration routes, calving land and the right to a culture "
        "are not counted, so no figure here is the whole loss."
    )

    summer: float = setting(0.0, "Share of the summer land that is lost", ge=0, lt=1)
    winter: float = setting(0.0, "Share of the winter land that is lost", ge=0, lt=1)

    def require_suitable(self, settings: Parameters) -> None:
        if self.winter and settings.lichen is None:
            raise KeyProblem("winter", _NEEDS_LICHEN)
        if self.summer and settings.lichen and settings.lichen.effect > 1:
            problem = (
                "would raise the capacity, as lichen.effect is over 1; lower that to 1 or less"
            )
            raise KeyProblem("summer", problem)

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        return {"summer": 0.15, "winter": 0.15 if benchmark.settings.lichen else 0.0}

    def land(self) -> Land:
        return Land(self.summer, self.winter)

    def in_words(self) -> str:
        lost = {"summer": self.summer, "winter": self.winter}
        parts = [
            f"{percent(share)} of the {season} land" for season, share in lost.items() if share
        ]
        return f"the loss of {' and '.join(parts) or 'no land'}"


class Feeding(Policy, name="feeding"):
    """Winter feed for the animals spared. It is a real cost, and so part of market profit."""

    share: float = setting(0.0, "Share of the winter's food that is bought in", ge=0, lt=1)
    ice_share: float = setting(
        0.0, "Share that is bought in an icing winter; it softens that winter as much", ge=0, le=1
    )
    cost: float = setting(
        1350.0, "Feed for one animal's whole winter", "NOK", assumed=True, ge=0, le=1e6
    )
    state_share: float = setting(0.0, "Share of the bill that the state pays", ge=0, le=1)

    def require_suitable(self, settings: Parameters) -> None:
        if self.share and settings.lichen is None:
            raise KeyProblem("share", _NEEDS_LICHEN)

    @classmethod
    def first_values(cls, benchmark: Benchmark) -> dict[str, Any]:
        return {"share": 0.2 if benchmark.settings.lichen else 0.0, "ice_share": 0.5}

    def land(self) -> Land:
        return Land(fed=self.share, fed_on_ice=self.ice_share, feed_price=self.cost)

    def terms(self, situation: Situation) -> Terms:
        bill = situation.settings.economy.feed_cost(situation.icing)
        return Terms() if bill is None else Terms(per_spared=self.state_share * bill)

    def in_words(self) -> str:
        words = [f"buying {percent(self.share)} of the winter's food"]
        if self.ice_share and not self.share:
            words = [f"buying {percent(self.ice_share)} of the food in icing winters"]
        elif self.ice_share > self.share:
            words.append(f"{percent(self.ice_share)} in icing winters")
        if self.state_share:
            words.append(f"with {percent(self.state_share)} paid by the state")
        return ", ".join(words)
