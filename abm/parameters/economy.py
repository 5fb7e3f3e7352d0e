"""The market. Defaults are those of Skonhoft, Johannesen and Olaussen (2017)."""

from herders.abm.arrays.classes import Quantity
from herders.inputs.settings.schema import Settings, setting


class Economy(Settings):
    meat_price: float = setting(53.7, "Price of meat", "NOK per kg", ge=0, le=1e6)
    cost_per_animal: float = setting(97.3, "Cost of keeping an animal", "NOK a year", ge=0, le=1e6)
    cost_curvature: float = setting(
        0.0,
        "Crowding's cost; each costs half this times the density more",
        "NOK a year",
        ge=0,
        le=1e4,
    )
    discount_rate: float = setting(0.03, "Discount rate", "per year", assumed=True, ge=0, le=1)

    @property
    def discount_factor(self) -> Quantity:
        return 1 / (1 + self.discount_rate)

    def unit_cost(self, density: Quantity) -> Quantity:
        """The cost of one animal, so that the pasture's is c·X + c₂·X²/2."""
        return self.cost_per_animal + 0.5 * self.cost_curvature * density

    def feed_cost(self, icing: Quantity) -> Quantity | None:
        """The winter's feed for one animal, if any is bought. `icing` is 1, 0 or its chance."""
        return None


class FeedingEconomy(Economy):
    """The market while a policy has feed bought in. No scenario states one."""

    usual_feed: Quantity
    extra_feed_on_ice: Quantity

    def feed_cost(self, icing: Quantity) -> Quantity:
        return self.usual_feed + icing * self.extra_feed_on_ice
