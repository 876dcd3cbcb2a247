"""Seeds that follow from the run's seed and a cell's own parameters, and from nothing else."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

# Where a user's file lies must not change what is drawn.
FILE_KEYS = ("file", "path")

_encode = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


def digest(*parts: Any) -> str:
    """A hash of JSON-like values that is the same on every machine."""
    return hashlib.sha256(_encode(parts).encode()).hexdigest()


def derive_seed(*parts: Any) -> int:
    return int(digest(*parts)[:15], 16)


def network_seed(seed: int, draw: Mapping[str, Any]) -> int:
    """Independent of the system, so that sweeping a system parameter keeps the network."""
    return derive_seed(seed, "network", _drawn(draw))


def series_seed(seed: int, data_set: Mapping[str, Any]) -> int:
    """Shared along a sweep: its rows differ by the parameter, not by the luck of the draw."""
    return derive_seed(seed, "series", data_set["system"]["name"], _drawn(data_set["draw"]))


def noise_seed(seed: int, data_set: Mapping[str, Any]) -> int:
    return derive_seed(series_seed(seed, data_set), "noise")


def cell_seed(seed: int, data_set: Mapping[str, Any], samples: int) -> int:
    """For surrogates. Shared by inference options, so that they compare on the same draws."""
    system = _without_files(data_set["system"])
    return derive_seed(
        seed, "cell", system, data_set["observation"], _drawn(data_set["draw"]), samples
    )


def shared_seed(seed: int, replicate: int, samples: int) -> int:
    """For random surrogates that are common to all cells of one size."""
    return derive_seed(seed, "shared", replicate, samples)


def _drawn(draw: Mapping[str, Any]) -> list[Any]:
    return [_without_files(draw["network"] or {}), draw["replicate"], draw["redraw"]]


def _without_files(parameters: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in parameters.items() if key not in FILE_KEYS}
