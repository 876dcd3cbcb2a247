"""The correlation-decay time: the diameter of a pair's itinerary graph.

A graph is a square matrix of bits, 64 to a word, whose row v holds the cells that v leads to.
The kernels share this file because Numba's cache would miss an edit to one in another.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from mirlink.information.binning import Binned
from mirlink.information.pairs import Pairs, renumber
from mirlink.information.threads import split_for_threads, thread_map

Bits = NDArray[np.uint64]
Family = tuple[int, ...]

_BLOCK = 1024
_BINS_AT_ONCE = 2**25  # bytes
_ONE = np.uint64(1)
# Multiplying eight bytes of 0 or 1 by this gathers them as the bits of the top byte.
_GATHER = np.uint64(0x0102040810204080)


@lru_cache(maxsize=64)
def grid_families(smallest: int, largest: int) -> tuple[Family, ...]:
    """The grids in groups, finest first. The first of a group is a multiple of the others.

    Only that one needs a pass over the samples: merging its cells gives the others' graphs.
    """
    families: list[list[int]] = []
    for grid in range(largest, smallest - 1, -1):
        family = next((family for family in reversed(families) if family[0] % grid == 0), None)
        if family is None:
            families.append([grid])
        else:
            family.append(grid)
    return tuple(map(tuple, families))


def decay_times(
    binned: Binned, pairs: Pairs, families: Sequence[Family], *, directed: bool, threads: int
) -> NDArray[np.int64]:
    """The longest finite shortest path, at least 1: pairs × the families' grids, in their order."""
    nodes, positions = renumber(pairs)
    parts = split_for_threads(len(pairs), threads)

    def bin_for(family: Family) -> NDArray[np.uint8]:
        return binned.on_grid(family[0], nodes)

    def measure(task: tuple[tuple[Family, NDArray[np.uint8]], slice]) -> NDArray[np.int64]:
        (family, bins), part = task
        return _decay_times(bins, positions[part], np.array(family, np.int64), directed)

    # Threads share several families at a time, since each start and join leaves some of them idle.
    at_once = max(1, _BINS_AT_ONCE // (len(nodes) * binned.slots.shape[1]))
    pieces = []
    for start in range(0, len(families), at_once):
        wave = families[start : start + at_once]
        tasks = product(zip(wave, thread_map(bin_for, wave, threads), strict=True), parts)
        pieces += thread_map(measure, tasks, threads)
        del tasks  # frees this wave's bins before the next are made
    return np.hstack(
        [np.vstack(pieces[k : k + len(parts)]) for k in range(0, len(pieces), len(parts))]
    )


def least_decay_times(binned: Binned, pairs: Pairs) -> NDArray[np.float64]:
    """A lower bound (pairs × grids) that needs no graph.

    Each series visits its first and its last bin, and its largest step limits how fast it can
    cross from one to the other.
    """
    grids = binned.partition.grids
    widest_jumps = np.floor(np.outer(binned.largest_steps + 1e-9, grids)) + 1
    crossings = np.maximum(np.ceil((grids - 1) / widest_jumps), 1)
    return np.maximum(crossings[pairs[:, 0]], crossings[pairs[:, 1]])


def _count_trailing_zeros(_context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return types.int64(word), emit


def _count_ones(_context: Any, word: Any) -> Any:
    return types.int64(word), lambda _context, builder, _signature, arguments: builder.ctpop(
        arguments[0]
    )


# The position of a word's lowest set bit and the number of its set bits, in one instruction each.
_lowest_bit: Any = intrinsic(_count_trailing_zeros)
_bit_count: Any = intrinsic(_count_ones)


@njit(cache=True, nogil=True)
def _mark_steps(
    first: NDArray[np.uint8],
    second: NDArray[np.uint8],
    grid: int,
    side: int,
    directed: bool,
    marks: NDArray[np.uint8],
) -> None:
    """Set marks[u * side + v] wherever the pair steps from cell u to cell v.

    An undirected link is marked once, with u <= v, which halves the memory that is touched.
    """
    cells, places = np.empty(_BLOCK + 1, np.uint16), np.empty(_BLOCK, np.uint32)
    following, paired, width = cells[1:], places.view(np.uint64), np.uint32(side)
    for start in range(0, len(first) - 1, _BLOCK):
        rows, columns = first[start : start + _BLOCK + 1], second[start : start + _BLOCK + 1]
        # Separate loops, because all but the last are vectorised.
        for t in range(len(rows)):
            cells[t] = rows[t] * grid + columns[t]
        for t in range(len(rows) - 1):
            u, v = cells[t], following[t]
            places[t] = u * width + v if directed else min(u, v) * width + max(u, v)
        places[len(rows) - 1 :] = places[0]
        # Memory accesses set the pace, so places are loaded two at a time.
        for t in range((len(rows) + 6) // 8):
            for two in (paired[4 * t], paired[4 * t + 1], paired[4 * t + 2], paired[4 * t + 3]):
                marks[np.uint32(two)] = 1
                marks[two >> np.uint64(32)] = 1


@njit(cache=True, nogil=True)
def _pack_and_clear(marks: Bits, cells: int, graph: Bits) -> None:
    words = graph.shape[1]
    graph[cells:] = 0
    for cell in range(cells):
        row = marks[cell * words * 8 : (cell + 1) * words * 8]
        for word in range(words):
            bits = np.uint64(0)
            for byte in range(8):
                bits |= (row[word * 8 + byte] * _GATHER >> np.uint64(56)) << np.uint64(8 * byte)
            graph[cell, word] = bits
        row[:] = 0


@njit(cache=True, nogil=True)
def _transpose(graph: Bits, reverse: Bits) -> None:
    """Reverse every link: each 64 × 64 tile is mirrored by swapping ever smaller quarters."""
    tile = np.empty(64, np.uint64)
    for i in range(graph.shape[1]):
        for j in range(graph.shape[1]):
            any_link = np.uint64(0)
            for k in range(64):
                tile[k] = graph[64 * i + k, j]
                any_link |= tile[k]
            half, mask = 32, np.uint64(0xFFFFFFFF)
            while half and any_link:
                shift = np.uint64(half)
                for n in range(32):
                    top = np.uint64(n + (n & -half))
                    swapped = ((tile[top] >> shift) ^ tile[top + shift]) & mask
                    tile[top] ^= swapped << shift
                    tile[top + shift] ^= swapped
                half >>= 1
                mask ^= mask << np.uint64(half)
            for k in range(64):
                reverse[64 * j + k, i] = tile[k]


@njit(cache=True, nogil=True)
def _merge_rows(graph: Bits, fine: int, coarse: int, merged: Bits) -> None:
    """Join the rows of the fine cells that make up each coarse cell."""
    merged[:] = 0
    ratio = fine // coarse
    for i in range(fine):
        for j in range(fine):
            source, out = graph[i * fine + j], merged[i // ratio * coarse + j // ratio]
            for word in range(len(out)):
                out[word] |= source[word]


@njit(cache=True, nogil=True)
def _search(graph: Bits, source: int, goals: Bits, within: Bits) -> tuple[int, int]:
    """Set within[d + 1] to the cells at most d steps from `source`, breadth-first.

    Returns the last d that adds a cell, and one of those cells. The search ends as soon as all
    goals are reached, which in a dense graph takes a few links of the second round.
    """
    words = len(goals)
    for word in range(words):
        within[0, word] = 0
        within[1, word] = 0
    within[1, source >> 6] = _ONE << np.uint64(source & 63)
    row, farthest, complete = 1, source, False
    while not complete:
        for word in range(words):
            within[row + 1, word] = within[row, word]
        for part in range(words):
            frontier = within[row, part] ^ within[row - 1, part]
            while frontier and not complete:
                cell, missing = np.uint64(64 * part + _lowest_bit(frontier)), np.uint64(0)
                frontier &= frontier - _ONE
                for word in range(words):
                    within[row + 1, word] |= graph[cell, word]
                    missing |= goals[word] & ~within[row + 1, word]
                complete = missing == 0
        grew = False
        for word in range(words):
            added = within[row + 1, word] ^ within[row, word]
            if added:
                farthest, grew = 64 * word + _lowest_bit(added), True
        if not grew:
            break
        row += 1
    return row - 1, farthest


@njit(cache=True, nogil=True)
def _diameter(graph: Bits, grid: int, directed: bool, within: Bits) -> int:
    """The longest search from any cell.

    In an undirected graph, a cell d steps from one whose search took e needs at most e + d. A
    long search from the rim and short ones from the middle therefore rule out most cells, and
    later searches need only reach those still in doubt.
    """
    cells = grid * grid
    words = (cells + 63) // 64
    visited = np.zeros(words, np.uint64)
    hub, most_links = 0, 0
    for cell in range(cells):
        links = 0
        for word in range(words):
            visited[word] |= graph[cell, word]
            links += _bit_count(graph[cell, word])
        if links:
            visited[cell >> 6] |= _ONE << np.uint64(cell & 63)
        if links > most_links:
            hub, most_links = cell, links
    _, rim = _search(graph, hub, visited, within)
    low, high = (grid - 1) // 2, grid // 2
    middle = (low * grid + low, high * grid + high, low * grid + high, high * grid + low)
    first_tries = (rim, hub, *middle)

    in_doubt, diameter = visited.copy(), 1
    for turn in range(-len(first_tries), cells):
        # A stride spreads the searches; a prime above any grid size meets every cell.
        source = first_tries[turn + len(first_tries)] if turn < 0 else turn * 67 % cells
        bit = _ONE << np.uint64(source & 63)
        if (visited if turn < 0 else in_doubt)[source >> 6] & bit:
            steps, _ = _search(graph, source, visited if directed else in_doubt, within)
            diameter = max(diameter, steps)
            radius = 0 if directed else min(diameter - steps, steps)
            for word in range(words):
                in_doubt[word] &= ~within[radius + 1, word]
    return diameter


@njit("i8[:, ::1](u1[:, ::1], i8[:, ::1], i8[::1], b1)", cache=True, nogil=True)
def _decay_times(
    bins: NDArray[np.uint8],
    pairs: Pairs,
    family: NDArray[np.int64],
    directed: bool,
) -> NDArray[np.int64]:
    fine = family[0]
    times = np.empty((len(pairs), len(family)), np.int64)
    words = (fine * fine + 63) // 64
    side = 64 * words
    # Marking a byte is a plain store, where setting a bit would have to load the word first.
    marks = np.zeros(fine * fine * side // 8, np.uint64)
    graph = np.empty((side, words), np.uint64)
    merged = np.empty((side, words), np.uint64)
    reverse = np.empty((side, words), np.uint64)
    within = np.empty((side + 2, words), np.uint64)
    for pair in range(len(pairs)):
        first, second = bins[pairs[pair, 0]], bins[pairs[pair, 1]]
        _mark_steps(first, second, fine, side, directed, marks.view(np.uint8))
        _pack_and_clear(marks, fine * fine, graph)
        if not directed:
            _transpose(graph, reverse)
            for cell in range(side):
                for word in range(words):
                    graph[cell, word] |= reverse[cell, word]
        times[pair, 0] = _diameter(graph, fine, directed, within)
        for member in range(1, len(family)):
            # This leaves the coarse graph reversed, which has the same diameter.
            coarse = family[member]
            _merge_rows(graph, fine, coarse, merged)
            _transpose(merged, reverse)
            _merge_rows(reverse, fine, coarse, merged)
            times[pair, member] = _diameter(merged, coarse, directed, within)
    return times
