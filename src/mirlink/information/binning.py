"""Binning for a whole range of grids at once.

The grid lines of all sizes together cut [0, 1] into slots. A series is turned into slot numbers
once; its bin on any of the grids then follows from a small table.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numba import njit, types
from numpy.typing import NDArray

from mirlink.information.series import Values, extremes
from mirlink.information.threads import split_for_threads, thread_map

# A value this close to a grid line, as a share of the range, is on it. Otherwise rounding would
# decide the bin of values such as 0.3, and a change of units would change the result.
ON_THE_LINE = 1e-12
_BLOCK = 256  # samples whose rows stay in the cache while each column is read


@dataclass(frozen=True)
class Partition:
    """The slots that the grids of sizes `grids` share."""

    grids: NDArray[np.int64]
    ceilings: NDArray[np.float64]  # the largest scaled value in each slot
    first_slot: NDArray[np.uint16]  # for equal steps along [0, 1], each with at most one line
    bin_starts: NDArray[np.int64]  # [grid, bin]: the bin's first slot
    slot_bins: NDArray[np.uint8]  # [grid, slot]: the slot's bin


@lru_cache(maxsize=64)
def partition(smallest: int, largest: int) -> Partition:
    grids = np.arange(smallest, largest + 1)
    lines = np.unique(np.concatenate([np.arange(1, grid + 1) / grid for grid in grids]))
    bin_starts = np.zeros((len(grids), largest + 1), np.int64)
    slot_bins = np.empty((len(grids), len(lines)), np.uint8)
    for row, grid in enumerate(grids):
        own_lines = np.arange(1, grid + 1) / grid
        bin_starts[row, 1 : grid + 1] = np.searchsorted(lines, own_lines, side="right")
        slot_bins[row] = np.searchsorted(own_lines, lines)
    ceilings = lines + ON_THE_LINE
    # Two lines are more than 1 / largest² apart; a power of two keeps the product exact.
    steps = 1 << (largest**2).bit_length()
    first_slot = np.searchsorted(ceilings, np.arange(steps + 1) / steps).astype(np.uint16)
    return Partition(grids, ceilings, first_slot, bin_starts, slot_bins)


@dataclass(frozen=True)
class Binned:
    """Series as slot numbers."""

    partition: Partition
    slots: NDArray[np.uint16]  # nodes × samples
    largest_steps: NDArray[np.float64]  # per node, as a share of its range

    def on_grid(self, grid: int, nodes: NDArray[np.int64]) -> NDArray[np.uint8]:
        """The bins of `nodes`, nodes × samples, on one of the partition's grids."""
        bins = np.empty((len(nodes), self.slots.shape[1]), np.uint8)
        _look_up(self.slots, nodes, self.partition.slot_bins[grid - self.partition.grids[0]], bins)
        return bins


def bin_series(
    values: Values,
    grids: tuple[int, int],
    threads: int,
    ranges: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None,
) -> Binned:
    """Scale each column by its own extremes (`ranges`, if known) and find each value's slot."""
    low, high = ranges or extremes(values)
    span = np.where(high > low, high - low, 1.0)
    cuts = partition(*grids)
    slots = np.empty(values.shape[::-1], np.uint16)
    steps = thread_map(
        lambda part: _find_slots(
            values, part.start, part.stop, low, span, cuts.first_slot, cuts.ceilings, slots
        ),
        split_for_threads(len(values), threads),
        threads,
    )
    return Binned(cuts, slots, np.max(steps, axis=0))


@njit(
    [
        types.float64[::1](
            types.Array(precision, 2, "A", readonly=True),
            types.int64,
            types.int64,
            types.float64[::1],
            types.float64[::1],
            types.uint16[::1],
            types.float64[::1],
            types.uint16[:, ::1],
        )
        for precision in (types.float32, types.float64)
    ],
    cache=True,
    nogil=True,
    error_model="numpy",
)
def _find_slots(
    values: Values,
    start: int,
    stop: int,
    low: NDArray[np.float64],
    span: NDArray[np.float64],
    first_slot: NDArray[np.uint16],
    ceilings: NDArray[np.float64],
    slots: NDArray[np.uint16],
) -> NDArray[np.float64]:
    """Fill `slots` for samples start..stop, and return each node's largest step among them."""
    steps = float(len(first_slot) - 1)
    largest_steps = np.zeros(values.shape[1])
    for block in range(start, stop, _BLOCK):
        end = min(block + _BLOCK, stop)
        for node in range(values.shape[1]):
            column, out = values[block:end, node], slots[node, block:end]
            bottom, width, largest = low[node], span[node], largest_steps[node]
            previous = (values[max(block - 1, 0), node] - bottom) / width
            for t in range(len(out)):
                scaled = (column[t] - bottom) / width
                slot = first_slot[np.uint32(scaled * steps)]
                out[t] = slot + (scaled > ceilings[slot])
                largest = max(largest, abs(scaled - previous))
                previous = scaled
            largest_steps[node] = largest
    return largest_steps


@njit("void(u2[:, ::1], i8[::1], u1[::1], u1[:, ::1])", cache=True, nogil=True)
def _look_up(
    slots: NDArray[np.uint16],
    nodes: NDArray[np.int64],
    table: NDArray[np.uint8],
    bins: NDArray[np.uint8],
) -> None:
    for row in range(len(nodes)):
        source, out = slots[nodes[row]], bins[row]
        for t in range(len(out)):
            out[t] = table[source[t]]
