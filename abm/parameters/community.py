"""The ties and promises between herders."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from herders.abm.parameters.measures import MAX_HERDERS
from herders.inputs.settings.schema import KeyProblem, Settings, setting
from herders.inputs.ties import MAX_EDGES, isolated

Edge = Annotated[list[int], Field(min_length=2, max_length=2)]


class Network(Settings):
    kind: Literal["complete", "small_world", "siidas", "edge_list"] = setting(
        "complete", "Who is whose neighbour"
    )
    neighbours: int = setting(
        4, "Small world: neighbours on the ring", assumed=True, ge=2, le=100, multiple_of=2
    )
    rewiring: float = setting(
        0.1, "Small world: share of ties moved at random", assumed=True, ge=0, le=1
    )
    siida_size: int = setting(
        5, "Siidas: members of each herding group", "herders", assumed=True, ge=2, le=100
    )
    siida_ties: int = setting(
        1, "Siidas: ties from each to the next", assumed=True, ge=0, le=MAX_HERDERS
    )
    edges: list[Edge] = setting(
        [], "Edge list: pairs of herders' numbers, or network.file to read", max_length=MAX_EDGES
    )

    @field_validator("kind", mode="before")
    @classmethod
    def _allow_hyphens(cls, kind: Any) -> Any:
        return kind.replace("-", "_") if isinstance(kind, str) else kind


class Agreement(Settings):
    fine: float = setting(
        600.0,
        "Fine on each animal above quota; it is less where only some neighbours enforce it",
        "NOK a year",
        assumed=True,
        ge=0,
        le=1e7,
    )
    initial_keepers: float = setting(1.0, "Share of herders who start at their quota", ge=0, le=1)
    tolerance: float = setting(
        0.1, "Share above quota up to which a herder still enforces", assumed=True, ge=0, le=10
    )
    quota: float | None = setting(
        None,
        "Each herder's quota; by default an equal part of the cooperative herd",
        "spring females",
        ge=0,
        le=1e9,
    )


def check_edges(network: Network, herders: int) -> None:
    """Refuse an edge list that does not fit the number of herders."""
    if network.kind != "edge_list":
        return
    key = ("network", "edges")
    if not network.edges:
        raise KeyProblem(key, "there are no ties; set network.file to a CSV or GraphML file")
    tied = {end for edge in network.edges for end in edge}
    if unknown := tied.difference(range(1, herders + 1)):
        raise KeyProblem(key, f"unknown herder {min(unknown)}; use the numbers 1 to {herders}")
    for one, other in network.edges:
        if one == other:
            raise KeyProblem(key, f"ties herder {one} to herself; remove that tie")
    if alone := isolated(tied, herders):
        raise KeyProblem(key, f"herder {alone} is isolated; give her a neighbour")
