"""The correlation-decay time: the diameter of a pair's itinerary graph.

A graph is a square matrix of bits, 64 to a word, whose row v holds the cells that v leads to.
"""

from functools import lru_cache
from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from mirlink.information.binning import Binned
from mirlink.information.pairs import Pairs, renumber, share_out

Bits = NDArray[np.uint64]

_BLOCK = 1024
# A list of fixed length is followed without branches. This many links are all that a cell of a
# smooth signal has, and all that a cell of a dense graph needs.
_LISTED = 12
_ONE = np.uint64(1)
# Multiplying eight bytes of 0 or 1 by this gathers them as the bits of the top byte.
_GATHER = np.uint64(0x0102040810204080)


@lru_cache(maxsize=64)
def grid_families(smallest: int, largest: int) -> tuple[tuple[int, ...], ...]:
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
    binned: Binned, pairs: Pairs, family: tuple[int, ...], *, directed: bool, threads: int
) -> NDArray[np.int64]:
    """The longest finite shortest path, at least 1, for each pair and each grid of the family."""
    nodes, positions = renumber(pairs)
    bins = binned.on_grid(family[0] - binned.partition.grids[0], nodes, threads)
    grids = np.array(family, np.int64)
    times = np.empty((len(pairs), len(family)), np.int64)
    share_out(
        lambda part: _decay_times(bins, positions[part], grids, directed, times[part]),
        pairs,
        threads,
    )
    return times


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

    return word(word), emit


# The position of a word's lowest set bit, in one instruction.
_lowest_bit: Any = intrinsic(_count_trailing_zeros)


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
def _first_neighbours(graph: Bits, cells: int) -> NDArray[np.uint16]:
    """Each cell's first few neighbours, padded with the cell itself, then whether it has more."""
    listed = np.empty((cells, _LISTED + 1), np.uint16)
    for cell in range(cells):
        for k in range(_LISTED):
            listed[cell, k] = cell
        found = 0
        for word in range((cells + 63) // 64):
            bits = graph[cell, word]
            while bits and found <= _LISTED:
                listed[cell, found] = 64 * word + np.int64(_lowest_bit(bits))
                found += 1
                bits &= bits - _ONE
        listed[cell, _LISTED] = found > _LISTED
    return listed


@njit(cache=True, nogil=True)
def _diameter(graph: Bits, cells: int) -> int:
    """Search breadth-first towards 64 cells at once: bit k of reach[v] says v can get to cell k.

    A cell drops out once it reaches all 64, so a dense graph is settled after a few links of
    each cell in the second round.
    """
    words = (cells + 63) // 64
    reach, wider = np.empty(cells, np.uint64), np.empty(cells, np.uint64)
    unfinished = np.empty(cells, np.uint32)
    listed = _first_neighbours(graph, cells)
    diameter = 1
    for goals in range(words):
        everything = np.uint64(0)
        for cell in range(cells):
            reach[cell] = graph[cell, goals]
            everything |= reach[cell]
        for bit in range(min(64, cells - 64 * goals)):
            reach[64 * goals + bit] |= (_ONE << np.uint64(bit)) & everything
        waiting = 0
        for cell in range(cells):
            unfinished[waiting] = cell
            has_links = listed[cell, 0] != cell or listed[cell, 1] != cell
            waiting += has_links and reach[cell] != everything
        distance = 1
        while waiting:
            for k in range(waiting):
                cell = unfinished[k]
                reached = reach[cell]
                for n in range(_LISTED):
                    reached |= reach[listed[cell, n]]
                if listed[cell, _LISTED] and reached != everything:
                    for word in range(words):
                        bits, base = graph[cell, word], np.uint64(64 * word)
                        while bits and reached != everything:
                            reached |= reach[base + _lowest_bit(bits)]
                            bits &= bits - _ONE
                wider[k] = reached
            grew, still_waiting = False, 0
            for k in range(waiting):
                cell = unfinished[k]
                grew |= wider[k] != reach[cell]
                reach[cell] = wider[k]
                unfinished[still_waiting] = cell
                still_waiting += wider[k] != everything
            waiting = still_waiting if grew else 0
            distance += grew
        diameter = max(diameter, distance)
    return diameter


@njit("void(u1[:, ::1], i8[:, ::1], i8[::1], b1, i8[:, ::1])", cache=True, nogil=True)
def _decay_times(
    bins: NDArray[np.uint8],
    pairs: Pairs,
    family: NDArray[np.int64],
    directed: bool,
    times: NDArray[np.int64],
) -> None:
    fine = family[0]
    words = (fine * fine + 63) // 64
    side = 64 * words
    # Marking a byte is a plain store, where setting a bit would have to load the word first.
    marks = np.zeros(fine * fine * side // 8, np.uint64)
    graph = np.empty((side, words), np.uint64)
    merged = np.empty((side, words), np.uint64)
    reverse = np.empty((side, words), np.uint64)
    for pair in range(len(pairs)):
        first, second = bins[pairs[pair, 0]], bins[pairs[pair, 1]]
        _mark_steps(first, second, fine, side, directed, marks.view(np.uint8))
        _pack_and_clear(marks, fine * fine, graph)
        if not directed:
            _transpose(graph, reverse)
            for cell in range(side):
                for word in range(words):
                    graph[cell, word] |= reverse[cell, word]
        times[pair, 0] = _diameter(graph, fine * fine)
        for member in range(1, len(family)):
            # This leaves the coarse graph reversed, which has the same diameter.
            coarse = family[member]
            _merge_rows(graph, fine, coarse, merged)
            _transpose(merged, reverse)
            _merge_rows(reverse, fine, coarse, merged)
            times[pair, member] = _diameter(merged, coarse * coarse)
