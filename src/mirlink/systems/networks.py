"""The networks that systems run on. Random ones are seeded and always connected."""

from __future__ import annotations

import random
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from mirlink.systems.base import NetworkModel
from mirlink.systems.network_files import read_network
from mirlink.systems.topology import MAX_NODES, Topology

if TYPE_CHECKING:
    import networkx as nx

Nodes = Annotated[int, Field(ge=2, le=MAX_NODES, description="Number of nodes.")]

_PAPER_LINKS = (
    "1-2 1-11 1-16 2-3 2-15 2-16 3-4 3-10 4-5 4-11 5-6 5-7 6-7 7-8 7-12 8-9 8-10 9-10 10-11 10-15 "
    "11-12 12-13 12-14 13-14 14-15 15-16"
)
_DRAWS = 2_000
# With λ isolated nodes expected, about one draw in exp(λ) is connected.
_MOST_ISOLATED_NODES = 4.5


def _first_connected(
    model: NetworkModel, draw: Callable[[random.Random], nx.Graph], seed: int
) -> Topology:
    import networkx as nx

    rng = random.Random(int(seed))
    for _ in range(_DRAWS):
        graph = draw(rng)
        if nx.is_connected(graph):
            return Topology.from_links(len(graph), graph.edges)
    raise ValueError(
        f"{model.describe()} gave no connected network in {_DRAWS:,} draws; give it more links"
    )


class Paper16(NetworkModel):
    """The paper's fixed network of 16 nodes and 26 links."""

    name: Literal["paper16"] = "paper16"

    def build(self, seed: int) -> Topology:
        pairs = (link.split("-") for link in _PAPER_LINKS.split())
        return Topology.from_links(16, ((int(a) - 1, int(b) - 1) for a, b in pairs))


class ScaleFree(NetworkModel):
    """A Barabási-Albert network, grown by preferential attachment."""

    name: Literal["scale_free"] = "scale_free"
    nodes: Nodes = 30
    attachments: int = Field(2, ge=1, description="Links that each new node brings.")

    @model_validator(mode="after")
    def _enough_nodes(self) -> Self:
        if self.attachments >= self.nodes:
            raise ValueError(f"attachments ({self.attachments}) must be below nodes ({self.nodes})")
        return self

    def build(self, seed: int) -> Topology:
        import networkx as nx

        graph = nx.barabasi_albert_graph(self.nodes, self.attachments, int(seed))
        return Topology.from_links(self.nodes, graph.edges)


class ErdosRenyi(NetworkModel):
    """An Erdős-Rényi network, drawn again until it is connected."""

    name: Literal["erdos_renyi"] = "erdos_renyi"
    nodes: Nodes = 30
    probability: float = Field(0.1, gt=0, le=1, description="Chance that a pair is linked.")

    @model_validator(mode="after")
    def _can_be_connected(self) -> Self:
        least = 1 - (_MOST_ISOLATED_NODES / self.nodes) ** (1 / (self.nodes - 1))
        if self.probability < least:
            raise ValueError(
                f"with probability {self.probability}, a network of {self.nodes} nodes is hardly "
                f"ever connected; use {1.05 * least:.2g} or more"
            )
        return self

    def build(self, seed: int) -> Topology:
        import networkx as nx

        return _first_connected(
            self, lambda rng: nx.fast_gnp_random_graph(self.nodes, self.probability, rng), seed
        )


class WattsStrogatz(NetworkModel):
    """A small-world network: a ring with some links rewired, drawn again until it is connected."""

    name: Literal["watts_strogatz"] = "watts_strogatz"
    nodes: Nodes = 30
    neighbours: int = Field(4, ge=2, multiple_of=2, description="Each node's degree in the ring.")
    rewiring: float = Field(0.1, ge=0, le=1, description="Chance that a link is rewired.")

    @model_validator(mode="after")
    def _enough_nodes(self) -> Self:
        if self.neighbours >= self.nodes:
            raise ValueError(f"neighbours ({self.neighbours}) must be below nodes ({self.nodes})")
        return self

    def build(self, seed: int) -> Topology:
        import networkx as nx

        return _first_connected(
            self,
            lambda rng: nx.watts_strogatz_graph(self.nodes, self.neighbours, self.rewiring, rng),
            seed,
        )


class Empty(NetworkModel):
    """Nodes without links: every link found is a false one."""

    name: Literal["empty"] = "empty"
    nodes: Nodes = 10

    def build(self, seed: int) -> Topology:
        return Topology.from_links(self.nodes, ())


class FileNetwork(NetworkModel):
    """Your own network, from an edge list or a matrix."""

    name: Literal["file"] = "file"
    path: str = Field(min_length=1, description="A text or .npy file: an edge list or a matrix.")
    symmetrise: bool = Field(
        False, description="Accept a directed matrix, and keep each pair's stronger weight."
    )

    def files(self) -> list[Path]:
        return [Path(self.path)]

    def check(self) -> None:
        self.build(0)

    def build(self, seed: int) -> Topology:
        return read_network(self.path, symmetrise=self.symmetrise)
