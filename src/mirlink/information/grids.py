"""The range of grid sizes over which MIR is averaged."""

from math import isqrt
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirlink.information.binning import bin_series
from mirlink.information.histograms import grid_statistics
from mirlink.information.pairs import all_pairs
from mirlink.information.series import Values

# Tied or identical series occupy few cells, so the rule alone would go on to grids whose graphs
# no longer fit in memory. Series that fill the grid reach this cap at 16.8 million samples.
LARGEST_GRID = 64
FEWEST_SAMPLES = 16  # what the rule asks for a full 2 × 2 grid
_GRIDS_PER_PASS = 8


def grid_range(
    values: Values, ranges: tuple[NDArray[np.float64], NDArray[np.float64]], threads: int
) -> tuple[int, int]:
    """N_min and N_max by the rule that samples per cell be at least the occupied cells."""
    samples, nodes = values.shape
    pairs = all_pairs(nodes)
    # Up to the fourth root of the length the rule holds even if every cell is occupied.
    tried = min(isqrt(isqrt(samples)), LARGEST_GRID)
    finest = np.full(len(pairs), tried)
    while tried < LARGEST_GRID and (rising := finest == tried).any():
        window = tried + 1, min(tried + _GRIDS_PER_PASS, LARGEST_GRID)
        binned = bin_series(values, window, threads, ranges)
        _, occupied = grid_statistics(binned, pairs[rising], threads)
        holds = samples >= occupied * binned.partition.grids**2
        finest[rising] += np.logical_and.accumulate(holds, axis=1).sum(axis=1)
        tried = window[1]
    mean = finest.mean()
    smallest, largest = int(mean / 10 + 0.5) + 1, int(mean + 0.5)
    return smallest * (2 if smallest <= 2 else 1), largest * (2 if largest <= 2 else 1)


def check_grids(grids: Any) -> tuple[int, int]:
    try:
        smallest, largest = grids
    except (TypeError, ValueError):
        smallest = largest = None
    if not (
        isinstance(smallest, Integral)
        and isinstance(largest, Integral)
        and 2 <= int(smallest) <= int(largest) <= LARGEST_GRID
    ):
        raise ValueError(
            "grids must be two whole numbers (N_min, N_max) with "
            f"2 <= N_min <= N_max <= {LARGEST_GRID}; got {grids!r}"
        )
    return int(smallest), int(largest)
