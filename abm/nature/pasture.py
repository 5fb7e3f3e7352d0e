"""The pasture, on which the processes of nature act season by season."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from herders.abm.arrays.classes import TINY, ByClass, Quantity
from herders.abm.arrays.draws import Draws
from herders.abm.nature.biology import DensityDependence, VitalRates
from herders.abm.nature.lichen import Lichen
from herders.abm.nature.process import Process
from herders.abm.nature.weather import Icing, Weather
from herders.abm.parameters.tables import Parameters
from herders.inputs.errors import HerdersError, blaming

BUILT_IN = {"lichen": Lichen(), "icing": Icing(), "weather": Weather()}  # in the order of acting
# The season → the lowest and the highest value that a user's process may give.
_BOUNDS = {"summer": (TINY, np.inf), "calving": (0, 1), "winter": (0, 1)}


class Pasture:
    """The land. The built-in processes act first, and then a user's in the order of their names."""

    def __init__(self, tables: Parameters, draws: Draws, icing_years: Collection[int]) -> None:
        self.draws = draws
        self.memories: dict[str, dict[str, Any]] = {}
        self.density_dependence = DensityDependence.of(tables)
        self.adapt(tables)
        self.memories["icing"]["years"] = icing_years

    def adapt(self, tables: Parameters, own: Mapping[str, Process] = {}) -> None:
        """Take up the tables and the user's processes now in force. One that ends is forgotten."""
        self.tables, self.processes = tables, []
        before, self.memories = self.memories, {}
        for name, stated in {**BUILT_IN, **own}.items():
            memory = self.memories[name] = before.get(name, {})
            run = {"name": name, "tables": tables, "memory": memory, "draws": self.draws}
            self.processes.append(process := stated.model_copy(update=run))
            if name not in before:
                self._ask(process, "begin")

    def summer(self) -> DensityDependence:
        """Begin a year: settle its capacity, and so what any density will do to the animals."""
        capacity = self._through("summer", self.tables.pasture.capacity)
        self.density_dependence = DensityDependence.of(self.tables, capacity)
        return self.density_dependence

    def calving(self, density: Quantity) -> Quantity:
        return self._through("calving", self.density_dependence.fertility(density))

    def winter(self, vital: VitalRates) -> ByClass:
        return ByClass(
            *self._through("winter", vital.survival, self.density_dependence, vital.density)
        )

    def regrow(self, spared: Quantity) -> None:
        for process in self.processes:
            self._ask(process, "regrow", spared)

    def observed(self) -> dict[str, Quantity]:
        """The processes' columns in the yearly table."""
        columns: dict[str, Quantity] = {}
        for process in self.processes:
            columns |= self._ask(process, "observed")
        return columns

    @property
    def lichen(self) -> Quantity | None:
        """This summer's stock in kg/ha, if there is any."""
        return self.processes[0].observed().get("lichen")

    @property
    def icing(self) -> Quantity:
        """1 where the latest winter was an icing one."""
        return self.processes[1].observed()["icing"]

    def _through(self, season: str, value: Quantity, *given: Any) -> Quantity:
        for process in self.processes:
            value = self._ask(process, season, value, *given)
        return value

    def _ask(self, process: Process, season: str, *given: Any) -> Any:
        if process.name in BUILT_IN:
            return getattr(process, season)(*given)
        with blaming(f"process '{process.name}'", self.draws.year):
            answer = getattr(process, season)(*given)
            if season in _BOUNDS:
                values = ByClass(*answer).array() if season == "winter" else np.array(answer, float)
                low, high = _BOUNDS[season]
                if not np.all((values >= low) & (values <= high) & np.isfinite(values)):
                    allowed = "above 0" if season == "summer" else "between 0 and 1"
                    raise HerdersError(f"{season}() must return numbers {allowed}")
            return dict(answer) if season == "observed" else answer
