"""Proportional harvest."""

from herders.abm.arrays.classes import ByClass
from herders.abm.parameters.per_class import Shares
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.base import SET_RULE, Strategy
from herders.abm.strategies.views import HerderView
from herders.inputs.settings.schema import setting

FINNMARK_RATES = Shares(calf=0.2, female=0.05, male=0.21)


class Fixed(Strategy, name="fixed"):
    """Slaughters the same share of each class every year."""

    traits = SET_RULE

    rates: Shares = setting(FINNMARK_RATES, "Share slaughtered each autumn")

    def choose(self, herder: HerderView, autumn: Autumn) -> ByClass:
        return self.rates.by_class()

    def male_rates(self) -> dict[str, float]:
        return {"rates.male": self.rates.male}
