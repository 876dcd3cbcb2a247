"""Values that would decide every fit: wild ones, knocks that shake most series, and blinks."""

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import ndtri, pdtrc

from mirlink.core.arrays import Floats, Mask
from mirlink.core.compiling import kernel
from mirlink.core.threads import thread_map
from mirlink.preprocess.panel import Layout, known

_WILD_VALUES = 6
_FAR = 4.0  # mean distances from the median, which are 3.2 standard deviations of a normal series
_LONGEST_KNOCK = 12  # samples. A longer excursion, such as a flood, is part of the signal.
# An excursion passes _HEIGHT standard deviations, and lasts for as long as it stays beyond one.
_HEIGHT, _SMOOTHING, _FLANK = 4.5, 5, 3
_TAIL = 0.01  # of the values outside the excursions, which shows how far the signal itself goes
_RESTING = 1e-6  # of a series' range; one that lies within this half the time consists of events
_COINCIDENCE = 1e-3


def without_wild_values(series: Floats) -> Floats:
    """With a handful of values at either end pulled in to one range beyond the rest."""
    values = known(series)
    if len(values) < 4 * _WILD_VALUES:
        return series
    values.sort()
    low, high = values[_WILD_VALUES], values[-1 - _WILD_VALUES]
    return np.clip(series, low - (high - low), high + (high - low)) if high > low else series


def artefact_rows(values: Floats, layout: Layout, threads: int = 1) -> Mask:
    """Brief moments at which most of the standardised series × rows lie far out, with flanks."""

    def grades(series: Floats) -> np.ndarray:
        if not len(sample := known(series)):
            return np.zeros(len(series), np.int8)
        sample.sort()
        middle = (sample[len(sample) // 2] + sample[~(len(sample) // 2)]) / 2
        limit, distances = _FAR * np.abs(sample - middle).mean(), np.abs(series - middle)
        return np.add(distances > limit, distances > limit / 2, dtype=np.int8)

    graded, majority = np.array(thread_map(grades, values, threads)), max(len(values) / 2, 2)
    raised, far = ((graded > grade).sum(axis=0, dtype=float) for grade in (0, 1))
    knocks = _run_peaks(raised > majority, far, _LONGEST_KNOCK) > majority
    return _widened(knocks, 1) & (layout.time >= 0)


def excursions(values: Floats, longest: int, threads: int = 1) -> Mask:
    """Series × rows: blinks and the like, which are more than a spike and over within `longest`.

    Where more series have one than chance explains, the others get a fainter share of it.
    """
    own = np.array(thread_map(lambda series: _excursions(series, longest), values, threads))
    counts = own.sum(axis=0)
    rare = pdtrc(np.arange(len(own)), counts.mean()) < _COINCIDENCE
    own |= np.append(False, rare)[counts] & (counts > 1)
    return own


def _excursions(series: Floats, longest: int) -> Mask:
    found, smooth = np.zeros(len(series), bool), median_filter(known(series), _SMOOTHING)
    # The shortest half of the values gives a centre and a spread that many blinks leave alone.
    ordered, half = np.sort(smooth), len(smooth) // 2
    widths = ordered[half:] - ordered[: len(ordered) - half]
    if half and (width := widths.min()) > _RESTING * (ordered[-1] - ordered[0]):
        distances = np.abs(smooth - ordered[widths.argmin()] - width / 2) * (1.349 / width)
        peaks, height, tail = _run_peaks(distances > 1, distances, longest), 0.0, 1.0
        # Floods and bursts come in all sizes, so the height rises until it is clear of the rest.
        while height < _HEIGHT * tail and peaks.max() > (height := _HEIGHT * tail):
            rest = np.sort(distances[peaks <= height])
            tail = rest[~int(_TAIL * len(rest))] / -ndtri(_TAIL / 2)
        found[series == series] = peaks > height
    return _widened(found, _FLANK)


def _widened(marked: Mask, flank: int) -> Mask:
    return np.convolve(marked, np.ones(2 * flank + 1))[flank:-flank] > 0


@kernel
def _run_peaks(inside: Mask, sizes: Floats, longest: int) -> Floats:
    """For each row that is `inside`, the largest size in its run; 0 if the run is longer."""
    peaks, start, peak = np.zeros(len(sizes)), 0, 0.0
    for row in range(len(sizes) + 1):
        if row < len(sizes) and inside[row]:
            peak = max(peak, sizes[row])
        else:
            for earlier in range(start, row if row - start <= longest else 0):
                peaks[earlier] = peak
            start, peak = row + 1, 0.0
    return peaks
