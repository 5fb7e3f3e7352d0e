"""The base of every strategy."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from herders.abm.arrays.classes import ByClass
from herders.abm.parameters.measures import MAX_HERDERS
from herders.abm.strategies.autumn import Autumn
from herders.abm.strategies.views import GroupView, HerderView
from herders.inputs.settings.registry import Registry
from herders.inputs.settings.schema import Settings, setting


@dataclass(frozen=True)
class StrategyTraits:
    """What the rest of the program may know of a strategy without knowing its name."""

    weighs_money: bool = True  # so prices, payments and fines can change her choices
    has_habits: bool = False  # so only a change from the accustomed terms moves her
    watches_neighbours: bool = False


SET_RULE = StrategyTraits(weighs_money=False)


class Strategy(Settings):
    """A group of herders and their rule. Subclass with ``name="..."`` and write `choose`.

    Fields become the group's keys in a scenario. In a sweep, a decimal field may arrive as an
    array by world, so use NumPy (`np.where`) rather than `if`.
    """

    traits: ClassVar[StrategyTraits] = StrategyTraits(watches_neighbours=True)

    count: int = setting(
        20, "Number of herders; 0 removes the group", slider=(1, 100), ge=0, le=MAX_HERDERS
    )
    strategy: str = setting(..., "The rule by which they choose slaughter rates")
    herd_size: float = setting(
        1.0, "Each one's starting herd, relative to other groups' herders", gt=0, le=1e6
    )
    herd_spread: float = setting(
        0.0, "Inequality of starting herds; the standard deviation of log size", ge=0, le=3
    )

    def __init_subclass__(cls, name: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if name is not None:
            STRATEGIES.add(name, cls)

    @classmethod
    def _suggest(cls, key: str) -> str:
        for name, kind in STRATEGIES.classes.items():
            if key in kind.model_fields:
                return f'it needs strategy = "{name}"'
        return super()._suggest(key)

    def prepare(self, group: GroupView, autumn: Autumn) -> None:
        """Work out, once a year, whatever the group's members would each work out alike."""

    @abstractmethod
    def choose(self, herder: HerderView, autumn: Autumn) -> ByClass:
        """The share of each class that she slaughters: numbers, or arrays by world."""

    def why_herds_grow(self, herders: int) -> str:
        """A sentence on what draws her to a large herd, if anything does, among so many."""
        return ""

    def male_rates(self) -> dict[str, float]:
        """The settings, by key, that must respect the highest male slaughter rate."""
        return {}


class PlannedStrategy(Strategy):
    """A strategy whose arithmetic is done for a whole group at once, on (herder, world) arrays.

    Each member's row still depends only on what she can see. It is far quicker with few worlds.
    """

    @abstractmethod
    def plan(self, group: GroupView, autumn: Autumn) -> ByClass:
        """Every member's rates."""

    def prepare(self, group: GroupView, autumn: Autumn) -> None:
        group.plans[0], group.plans[1], group.plans[2] = self.plan(group, autumn)

    def choose(self, herder: HerderView, autumn: Autumn) -> ByClass:
        return herder.plan


STRATEGIES: Registry[Strategy] = Registry(
    "strategy", reserved="customary fixed imitator quota strategic threshold"
)
