"""Which cells share their random surrogates."""

from collections.abc import Mapping
from typing import Any


def table_for(
    task: Mapping[str, Any], data_set: Mapping[str, Any], test: Mapping[str, Any], nodes: int
) -> dict[str, Any] | None:
    """All that the table for these cells depends on, or None if they draw their own surrogates."""
    if not (task["share_surrogates"] and "p_sl" in test and test["surrogates"] == "random"):
        return None
    return {
        "seed": task["seed"],
        "replicate": data_set["draw"]["replicate"],
        "samples": task["samples"],
        "nodes": nodes,
        "itinerary": test["itinerary"],
        "grids": test["grids"],
    }
