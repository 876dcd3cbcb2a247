"""A known network: what a system runs on, and what an inference is scored against."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import networkx as nx

MAX_NODES = 10_000

Floats = NDArray[np.float64]
# Unsigned, so that compiled loops need not allow for negative indices.
Indices = NDArray[np.uint32]


def numbered_names(nodes: int) -> list[str]:
    return [f"x{number}" for number in range(1, nodes + 1)]


@dataclass(frozen=True, eq=False)
class Topology:
    """An undirected network: symmetric weights with a zero diagonal, and a name per node."""

    weights: Floats
    names: list[str]

    def __post_init__(self) -> None:
        weights = np.array(self.weights, dtype=np.float64)
        if weights.shape != (len(self.names),) * 2:
            raise ValueError(f"weights of shape {weights.shape} do not fit {len(self.names)} names")
        if not np.isfinite(weights).all():
            raise ValueError("weights must be finite")
        if (weights != weights.T).any() or weights.diagonal().any():
            raise ValueError("weights must be symmetric, with a zero diagonal")
        object.__setattr__(self, "weights", weights)
        object.__setattr__(self, "names", [str(name) for name in self.names])

    @classmethod
    def from_links(cls, nodes: int, links: Iterable[tuple[int, int]]) -> Topology:
        """Nodes x1, x2, ... joined by links of weight 1, given as pairs of indices from 0."""
        weights = np.zeros((nodes, nodes))
        for first, second in links:
            weights[first, second] = weights[second, first] = 1
        return cls(weights, numbered_names(nodes))

    @property
    def nodes(self) -> int:
        return len(self.names)

    @property
    def adjacency(self) -> NDArray[np.bool_]:
        return self.weights != 0

    def links(self) -> tuple[Indices, Indices, Floats]:
        """Each link once: its lower node, its higher node and its weight."""
        first, second = np.nonzero(np.triu(self.weights))
        return first.astype(np.uint32), second.astype(np.uint32), self.weights[first, second]

    def to_networkx(self) -> nx.Graph:
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from(self.names)
        graph.add_weighted_edges_from(
            (self.names[first], self.names[second], float(weight))
            for first, second, weight in zip(*self.links(), strict=True)
        )
        return graph
