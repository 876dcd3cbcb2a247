"""Rough estimates of what a job needs, for the scheduler. They never affect a result.

Times are CPU seconds on one ordinary core, good to a factor of a few; a request adds a margin,
and a retry asks for more.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# Python with Numba, and on a cluster the Snakemake processes that wrap the job.
_BASE_MB = 900
_MOST_THREADS = 8
_SECONDS_PER_THREAD = 15


class Cost(NamedTuple):
    seconds: float
    mem_mb: int
    threads: int = 1

    @property
    def minutes(self) -> int:
        """A time limit with room for a slow node and for compiling the kernels."""
        return 5 + math.ceil(4 * self.seconds / 60)


def network_cost(nodes: Sequence[int]) -> Cost:
    return Cost(sum(0.01 + 1e-6 * n**2 for n in nodes), _megabytes(48 * max(nodes) ** 2))


def series_cost(system: Mapping[str, Any], nodes: int, steps: int) -> Cost:
    """For one data set; `system` holds all parameters, and `steps` are those recorded."""
    interpreted = system.get("integrator") == "sdeint" or "function" in system
    per_step = 5e-5 + 1e-6 * nodes if interpreted else 2e-8 * nodes
    seconds = (system.get("transient", 0) + steps) * per_step
    return Cost(seconds, _megabytes(3 * 8 * steps * nodes + 48 * nodes**2))


def inference_cost(tests: Sequence[Mapping[str, Any]], nodes: int, samples: Sequence[int]) -> Cost:
    """For all cells of one data set."""
    seconds = sum(_cell_seconds(test, nodes, size) for test in tests for size in samples)
    lagged = any(test["method"] != "paper" for test in tests)
    copies = 40 if lagged else 12
    return Cost(seconds, _megabytes(copies * 8 * max(samples) * nodes + 200 * nodes**2))


def table_cost(nodes: int, samples: Sequence[int], grids: Sequence[int] | None) -> Cost:
    """For ten shared surrogates, with every pair's graphs."""
    pairs = nodes * (nodes - 1) / 2
    finest = [grids[1] if grids else 1.2 * size**0.25 for size in samples]
    seconds = sum(7e-9 * pairs * size * grid for size, grid in zip(samples, finest, strict=True))
    data_bytes = 8 * max(samples) * nodes + 200 * pairs * max(finest)
    return Cost(seconds, _megabytes(data_bytes), threads_for(seconds))


def recording_cost(file_bytes: int) -> Cost:
    """A file's size is all that is known before it is read; text and gzip unpack to more."""
    seconds = 10 + 5e-6 * file_bytes
    return Cost(seconds, 500 + _megabytes(30 * file_bytes), threads_for(seconds))


def threads_for(seconds: float) -> int:
    return max(1, min(_MOST_THREADS, int(seconds / _SECONDS_PER_THREAD)))


def _cell_seconds(test: Mapping[str, Any], nodes: int, samples: int) -> float:
    pairs = nodes * (nodes - 1) / 2
    if test["method"] == "pcmci_plus":
        return test["time_limit"]
    if test["method"] == "partial_correlation":
        return 1e-9 * samples * pairs
    if test["method"] == "direct":
        return 0.1 + 1e-6 * samples * pairs
    if "p_sl" in test:
        # Most pairs are settled by the first surrogates; only the links face them all.
        surrogates = 1 / min(test["p_sl"])
    else:
        surrogates = pairs * (1 + math.log(pairs)) / test["fdr"]
    grids = test["grids"][1] if test["grids"] else samples**0.25
    pair_passes = 4 * pairs + surrogates * min(pairs, 2 * nodes)
    return 5e-10 * samples * grids * pair_passes + 1e-8 * samples * nodes * surrogates


def _megabytes(data_bytes: float) -> int:
    return _BASE_MB + math.ceil(data_bytes / 1e6)
