"""What a strategy can see of a herder, and of her group. `abm/herder.py` provides it."""

from typing import Any, Protocol

from herders.abm.arrays.classes import Array, ByClass, Quantity
from herders.abm.money.terms import Terms


class HerdsView(Protocol):
    """One herder by world, or several by (herder, world)."""

    rows: Any
    memory: dict[str, Any]

    @property
    def herd(self) -> ByClass: ...
    @property
    def income(self) -> Array: ...
    @property
    def terms(self) -> Terms: ...
    @property
    def accustomed_terms(self) -> Terms: ...
    @property
    def quota(self) -> Quantity | None: ...
    @property
    def fine(self) -> Quantity: ...
    def uniform(self, purpose: str) -> Array: ...
    def normal(self, purpose: str) -> Array: ...


class HerderView(HerdsView, Protocol):
    """One herder."""

    @property
    def plan(self) -> ByClass: ...


class GroupView(HerdsView, Protocol):
    """The herders of a group."""

    plans: Array

    @property
    def herd_density(self) -> Array: ...
    @property
    def usual_slaughter(self) -> Array: ...
    @property
    def everyone(self) -> HerdsView: ...
    def shared_normal(self, purpose: str) -> Quantity: ...
    def pasture_totals(self) -> tuple[Array, Array]: ...
    def best_neighbour(self, score: Array, values: Array) -> tuple[Array, Array]: ...
