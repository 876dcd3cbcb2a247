"""The network and series stages."""

from collections.abc import Iterator, Mapping
from typing import Any

from mirlink.experiments.job import describe_cell
from mirlink.experiments.seeds import network_seed, noise_seed, series_seed
from mirlink.experiments.storage import load_topology
from mirlink.systems.catalogue import NETWORKS, SYSTEMS
from mirlink.systems.observation import SPREAD_SAMPLES, observe


def build_networks(task: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The named arrays of a network file."""
    for index, draw in enumerate(task["draws"]):
        if network := draw["network"]:
            model = NETWORKS[network["name"]].model_validate(network)
            topology = model.build(network_seed(task["seed"], draw))
        else:
            system: Any = SYSTEMS[draw["system"]["name"]].model_validate(draw["system"])
            topology = system.topology()
            if hasattr(system, "dependent_topology"):
                yield f"dependent_{index}", system.dependent_topology().adjacency
        yield f"weights_{index}", topology.weights
        yield f"names_{index}", topology.names


def simulate_series(task: Mapping[str, Any], networks: str) -> Iterator[tuple[str, Any]]:
    """The named arrays of a series file: each data set as it is observed, samples × nodes."""
    for index, data_set in enumerate(task["data_sets"]):
        system = SYSTEMS[data_set["system"]["name"]].model_validate(data_set["system"])
        topology = load_topology(networks, task["networks"][index])
        noise = data_set["observation"].get("noise", 0)
        step = data_set["observation"].get("subsample", 1)
        # The noise is scaled to a fixed stretch of the series, so that no cell depends on the
        # largest sample size.
        samples = max(task["samples"], SPREAD_SAMPLES) if noise else task["samples"]
        try:
            values = system.simulate(topology, samples * step, series_seed(task["seed"], data_set))
        except ValueError as error:
            raise ValueError(f"{describe_cell(data_set)}: {error}") from error
        values = observe(values[::step], noise=noise, seed=noise_seed(task["seed"], data_set))
        yield str(index), values[: task["samples"]]
