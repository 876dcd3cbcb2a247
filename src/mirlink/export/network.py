"""An inferred network as tables, GraphML and a picture."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mirlink.export.names import spreadsheet_text, xml_text

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from numpy.typing import NDArray

    from mirlink.inference.network import Network

NETWORK_FILES = ("edges.csv", "pairs.csv", "adjacency.csv", "network.graphml", "network.png")


def write_network(network: Network, folder: Path) -> None:
    """Write `NETWORK_FILES` into an existing folder."""
    import numpy as np

    from mirlink.figures.recording_plots import network_figure
    from mirlink.figures.style import save

    write_table(network.edges(), folder / "edges.csv")
    write_table(network.edges(all_pairs=True), folder / "pairs.csv")
    write_matrix(network.adjacency.astype(np.uint8), network.names, folder / "adjacency.csv")
    graph = network.to_networkx()
    write_graphml(graph, folder / "network.graphml")
    save(network_figure(graph), folder / "network.png")


def write_table(table: pd.DataFrame, path: Path) -> None:
    """A CSV file in which no text is a formula."""
    guarded = {
        str(column): table[column].map({text: _cell(text) for text in table[column].unique()})
        for column in table.select_dtypes(exclude=["number", "bool"])
    }
    table.assign(**guarded).to_csv(path, index=False, lineterminator="\n")


def write_matrix(matrix: NDArray[Any], names: list[str], path: Path) -> None:
    """A CSV file with the names along its first row and down its first column."""
    import pandas as pd

    guarded = [spreadsheet_text(name) for name in names]
    pd.DataFrame(matrix, index=guarded, columns=guarded).to_csv(path, lineterminator="\n")


def write_graphml(graph: nx.Graph, path: Path) -> None:
    """GraphML whose node ids are the names. Missing values are left out."""
    import networkx as nx

    ids: dict[str, str] = {}
    taken = set(graph)
    for name in graph:
        ids[name] = xml_text(name)
        while ids[name] != name and ids[name] in taken:
            ids[name] += "'"
        taken.add(ids[name])
    plain = nx.Graph(**graph.graph)
    plain.add_nodes_from(ids.values())
    for first, second, attributes in graph.edges(data=True):
        kept = {
            key: ids.get(value) or xml_text(value) if isinstance(value, str) else value
            for key, value in attributes.items()
            if value is not None and not (isinstance(value, float) and math.isnan(value))
        }
        plain.add_edges_from([(ids[first], ids[second], kept)])
    nx.write_graphml_xml(plain, path, named_key_ids=True)


def _cell(value: Any) -> Any:
    return spreadsheet_text(value) if isinstance(value, str) else value
