"""Moments at which the levels of many series jump."""

import numpy as np
from scipy.special import chdtri

from mirlink.core.arrays import Floats, Singles
from mirlink.core.compiling import kernel
from mirlink.core.threads import thread_map
from mirlink.preprocess.panel import Layout, filled

_WINDOWS = (8, 32, 128)  # samples on either side: narrow ones part close jumps, wide ones see small
_LEVEL = 1e-4
_MOST_TRIED = 60


def shared_jumps(values: Floats, layout: Layout, threads: int = 1) -> list[int]:
    """The first row after each jump."""
    widest = int(layout.lengths.max()) // 8
    # In a narrower window, a single step of a drift makes as much of the shift as a jump does.
    if widest < 4 or len(values) < 2:
        return []
    widths = {min(width, widest) for width in _WINDOWS}
    return sorted({row for width in widths for row in _jumps(values, layout, width, threads)})


def _jumps(values: Floats, layout: Layout, width: int, threads: int) -> list[int]:
    shifts = np.zeros(values.shape, np.float32)
    spreads = thread_map(
        lambda k: _measure(values[k], width, shifts[k]), range(len(values)), threads
    )
    # Leaving out the largest keeps one series' own jump from counting as shared.
    score = np.einsum("sr,sr->r", shifts, shifts) - np.maximum(shifts.max(0), -shifts.min(0)) ** 2
    score[(layout.time < width) | (layout.time > layout.lengths[layout.trial] - width)] = 0
    least = chdtri(len(values) - 1, _LEVEL * width / len(score))
    tried: list[int] = []
    while len(tried) < _MOST_TRIED and score[peak := int(score.argmax())] > least:
        tried.append(peak)
        score[max(peak - width, 0) : peak + width] = 0
    peaks, half = np.array(tried, dtype=np.intp), width // 2
    steps = filled(np.diff(values.take(peaks[:, None] + np.arange(-half - 1, half), axis=1)))
    # The share of the shift that each single step makes: about 1 for a jump, much less for a
    # drift, and much more for a pulse.
    made = np.einsum("sp,spr->pr", shifts[:, peaks] / np.array(spreads)[:, None], steps)
    largest = made.max(axis=1) / (shifts[:, peaks] ** 2).sum(axis=0)
    return (peaks - half + made.argmax(axis=1))[(largest > 0.5) & (largest < 1.5)].tolist()


def _measure(series: Floats, width: int, shifts: Singles) -> float:
    """Fill in the shifts, in the robust standard deviations that it returns."""
    _mean_shifts(series, width, shifts)
    sizes = np.sort(np.abs(shifts[:: width // 2]))
    sizes = sizes[np.searchsorted(sizes, 1e-6) :]
    spread = 1.4826 * float(sizes[len(sizes) // 2]) if len(sizes) else 1.0
    shifts /= spread
    return spread


@kernel
def _mean_shifts(series: Floats, width: int, shifts: Singles) -> None:
    """The mean after each row less the mean before it, where most of both windows is known."""
    sums, counts = np.zeros(len(series) + 1), np.zeros(len(series) + 1, np.int32)
    total, count = 0.0, 0
    for row, value in enumerate(series):
        if value == value:
            total, count = total + value, count + 1
        sums[row + 1], counts[row + 1] = total, count
    # Slices that begin at 0 let this run on vector registers.
    middle, last, out = sums[width:], sums[2 * width :], shifts[width:]
    at_middle, at_last = counts[width:], counts[2 * width :]
    for row in range(len(series) - 2 * width + 1):
        before, after = at_middle[row] - counts[row], at_last[row] - at_middle[row]
        shift = (last[row] - middle[row]) / after - (middle[row] - sums[row]) / before
        out[row] = shift if 2 * min(before, after) > width else 0.0
