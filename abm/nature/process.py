"""The base of every process of nature: what makes one year on the pasture differ from the next."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

from pydantic import BeforeValidator

from herders.abm.arrays.classes import Array, ByClass, Quantity
from herders.abm.nature.biology import DensityDependence
from herders.abm.parameters.tables import Parameters
from herders.inputs.settings.registry import Registry
from herders.inputs.settings.schema import KeyProblem, Settings

if TYPE_CHECKING:  # reading a scenario needs no compiler
    from herders.abm.arrays.draws import Draws


class Process(Settings):
    """A part of nature. Subclass with ``name="..."``, and override the seasons in which it acts.

    Its fields are the keys of ``[nature.NAME]``. In a run it also has `year`, the `tables` now in
    force, and a `memory` that is the run's own, and it must keep its state there.
    """

    if TYPE_CHECKING:  # the pasture puts these on its own copy
        name: ClassVar[str]
        tables: ClassVar[Parameters]
        memory: ClassVar[dict[str, Any]]
        draws: ClassVar[Draws]

    def __init_subclass__(cls, name: str | None = None, **options: Any) -> None:
        super().__init_subclass__(**options)
        if name is not None:
            PROCESSES.add(name, cls)

    @property
    def year(self) -> int:
        """The year of the run, from 1."""
        return self.draws.year

    def uniform(self, purpose: str) -> Array:
        """A draw between 0 and 1 for this year and purpose, by world."""
        return self.draws.uniform(f"process {self.name}: {purpose}")[0]

    def normal(self, purpose: str) -> Array:
        """A standard normal draw for this year and purpose, by world."""
        return self.draws.normal(f"process {self.name}: {purpose}")[0]

    def begin(self) -> None:
        """Fill `memory`, before the first season in which it acts."""

    def summer(self, capacity: Quantity) -> Quantity:
        """This year's capacity, from what it would be without the process."""
        return capacity

    def calving(self, fertility: Quantity) -> Quantity:
        """This year's calves per female, likewise."""
        return fertility

    def winter(self, survival: ByClass, rule: DensityDependence, density: Quantity) -> ByClass:
        """This winter's survival, likewise. `rule` gives the survival at any density."""
        return survival

    def regrow(self, spared: Quantity) -> None:
        """End the year, in whose winter animals grazed at the density `spared`."""

    def observed(self) -> dict[str, Quantity]:
        """Its columns in the yearly table."""
        return {}

    def steady(self) -> Mapping[str, Any] | None:
        """Its steady form, for theory: the changes to scenario keys that it comes to in the end.

        For example ``{"pasture.capacity": {"times": 0.8}}``. With None, theory declines.
        """
        return None


PROCESSES: Registry[Process] = Registry("process", reserved="icing lichen weather")


def _users_own(tables: Any) -> Any:
    for name in tables if isinstance(tables, dict) else ():
        if name in PROCESSES.reserved:
            raise KeyProblem(name, "is built in; its keys are in [lichen] or [weather]")
    return PROCESSES.build_each(tables)


Processes = Annotated[dict[str, Process], BeforeValidator(_users_own)]
