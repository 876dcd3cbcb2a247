"""Moments at which the levels of many series jump."""

import numpy as np
from scipy.special import chdtri

from mirlink.inference.direct.panel import Floats, Layout, filled
from mirlink.inference.direct.tuning import TUNING

_MOST_TRIED = 60


def shared_jumps(values: Floats, layout: Layout) -> list[int]:
    """The first row after each jump."""
    width = min(TUNING.jump_window, int(layout.lengths.max()) // 8)
    # In a narrower window, a single step of a drift makes as much of the shift as a jump does.
    if width < 4 or len(values) < 2:
        return []
    shifts = np.zeros(values.shape, dtype=np.float32)
    scales = np.ones(len(values))
    for node, series in enumerate(values):
        shifts[node], scales[node] = _shifts(series, width)
    shifts[:, (layout.time < width) | (layout.time > layout.lengths[layout.trial] - width)] = 0
    squares = shifts**2
    # Leaving out the largest keeps one series' own jump from counting as shared.
    score = squares.sum(axis=0) - squares.max(axis=0)
    least = chdtri(len(values) - 1, TUNING.shared_level * width / len(score))
    jumps = []
    for _ in range(_MOST_TRIED):
        if score[peak := int(np.argmax(score))] <= least:
            break
        near = slice(peak - width // 2, peak + width // 2)
        steps = filled(values[:, near] - values[:, near.start - 1 : near.stop - 1])
        # The share of the shift that each single step makes: about 1 for a jump, much less for a
        # drift, and much more for a pulse.
        made = shifts[:, peak] / scales @ steps / squares[:, peak].sum()
        if 0.5 < made.max() < 1.5:
            jumps.append(near.start + int(np.argmax(made)))
        score[max(peak - width, 0) : peak + width] = 0
    return sorted(jumps)


def _shifts(series: Floats, width: int) -> tuple[Floats, float]:
    """The mean after each row less the mean before it, in robust standard deviations."""
    sums, counts = (np.concatenate([[0], np.cumsum(v)]) for v in (filled(series), series == series))
    counts = counts[width:] - counts[:-width]
    means = (sums[width:] - sums[:-width]) / np.where(2 * counts > width, counts, np.nan)
    shifts = np.full(len(series), np.nan)
    shifts[width : len(series) - width + 1] = means[width:] - means[:-width]
    sizes = np.abs(shifts[:: width // 2])
    sizes = np.sort(sizes[sizes > 0])
    scale = 1.4826 * sizes[len(sizes) // 2] if len(sizes) else 1.0
    return filled(shifts) / scale, scale
