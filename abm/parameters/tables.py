"""The part of a scenario that rules may read."""

from typing import Protocol

from herders.abm.parameters.economy import Economy
from herders.abm.parameters.nature import (
    Biology,
    LichenSettings,
    Monitoring,
    PastureSettings,
    Predators,
    WeatherSettings,
)


class Parameters(Protocol):
    """The plain tables now in force. A scenario has them, beside its herders and events."""

    @property
    def pasture(self) -> PastureSettings: ...
    @property
    def biology(self) -> Biology: ...
    @property
    def economy(self) -> Economy: ...
    @property
    def predators(self) -> Predators: ...
    @property
    def lichen(self) -> LichenSettings | None: ...
    @property
    def weather(self) -> WeatherSettings: ...
    @property
    def monitoring(self) -> Monitoring: ...
