"""Mutual information and occupied cells on every grid, from one pass over each pair."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from mirlink.information.binning import Binned
from mirlink.information.pairs import Pairs
from mirlink.information.threads import split_for_threads, thread_map

_EVERY_OTHER = np.uint64(0x0000FFFF0000FFFF)


def grid_statistics(
    binned: Binned, pairs: Pairs, threads: int
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """The MI in nats and the number of occupied cells, each pairs × grids."""
    cuts = binned.partition
    information = np.empty((len(pairs), len(cuts.grids)))
    occupied = np.empty(information.shape, np.int64)
    thread_map(
        lambda part: _grid_statistics(
            binned.slots,
            pairs[part],
            len(cuts.ceilings),
            cuts.grids,
            cuts.bin_starts,
            information[part],
            occupied[part],
        ),
        split_for_threads(len(pairs), threads),
        threads,
    )
    return information, occupied


@njit(cache=True, nogil=True)
def _count_below(
    first: NDArray[np.uint16], second: NDArray[np.uint16], side: int, below: NDArray[np.uint32]
) -> None:
    """Set below[i * side + j] to the number of samples with slots under i and under j."""
    below[:] = 0
    counts, width, one = below[side + 1 :], np.uint64(side), np.uint32(1)
    # Memory accesses set the pace, so four samples come in one word, and two places leave in one.
    whole = len(first) // 4 * 4
    rows, columns = first[:whole].view(np.uint64), second[:whole].view(np.uint64)
    for t in range(len(rows)):
        row, column = rows[t], columns[t]
        for shift in (np.uint64(0), np.uint64(16)):
            two = (row >> shift & _EVERY_OTHER) * width + (column >> shift & _EVERY_OTHER)
            counts[np.uint32(two)] += one
            counts[two >> np.uint64(32)] += one
    for t in range(whole, len(first)):
        counts[first[t] * side + second[t]] += one
    for i in range(1, side):
        above, line = below[(i - 1) * side : i * side], below[i * side : (i + 1) * side]
        running = 0
        for j in range(side):
            running += line[j]
            line[j] = running + above[j]


@njit(
    "void(u2[:, ::1], i8[:, ::1], i8, i8[::1], i8[:, ::1], f8[:, ::1], i8[:, ::1])",
    cache=True,
    nogil=True,
    error_model="numpy",
)
def _grid_statistics(
    slots: NDArray[np.uint16],
    pairs: Pairs,
    slot_count: int,
    grids: NDArray[np.int64],
    bin_starts: NDArray[np.int64],
    information: NDArray[np.float64],
    occupied: NDArray[np.int64],
) -> None:
    samples, side = slots.shape[1], slot_count + 1
    below = np.empty(side * side, np.uint32)
    for pair in range(len(pairs)):
        _count_below(slots[pairs[pair, 0]], slots[pairs[pair, 1]], side, below)
        all_rows = below[slot_count * side :]
        for g in range(len(grids)):
            starts, total, cells = bin_starts[g], 0.0, 0
            for i in range(grids[g]):
                lower, upper = below[starts[i] * side :], below[starts[i + 1] * side :]
                in_row = float(upper[slot_count] - lower[slot_count])
                for j in range(grids[g]):
                    left, right = starts[j], starts[j + 1]
                    count = float((upper[right] - lower[right]) - (upper[left] - lower[left]))
                    if count > 0:
                        in_column = float(all_rows[right] - all_rows[left])
                        total += count * np.log(count * samples / (in_row * in_column))
                        cells += 1
            information[pair, g] = max(total / samples, 0.0)
            occupied[pair, g] = cells
