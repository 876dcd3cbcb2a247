"""Spectral lines that several series share, such as seasons or mains hum."""

import numpy as np
from scipy.fft import next_fast_len, rfft

from mirlink.core.arrays import Floats, Mask, Singles
from mirlink.core.threads import thread_map
from mirlink.preprocess.panel import Layout, filled

_HEIGHT = 12.0  # how many times its background a line must reach, in two series
_BAND = 16  # independent frequencies, whose median power is a line's background
_FEWEST_PERIODS = 3
_MOST_LINES = 24


def shared_lines(values: Floats, layout: Layout, threads: int) -> tuple[Floats, Mask]:
    """Frequencies in cycles per sample, clearest first, and which series show each of them."""
    longest = int(layout.lengths.max())
    if longest < 2 * _BAND or len(values) < 2:
        return np.empty(0), np.empty((len(values), 0), dtype=bool)
    spans = [span for span in layout.spans() if 4 * (span.stop - span.start) > longest]
    size = 2 * next_fast_len(longest * 3 // 4 + 1, real=True)
    tapers = {n: np.hanning(n + 2)[1:-1].astype("f4") for n in {s.stop - s.start for s in spans}}
    power, heights = np.full((2, len(values), size // 2 + 1), 1e-30, np.float32)

    def measure(node: int) -> None:
        # On a steep spectrum the lowest frequencies would pass for lines, so it is levelled first.
        series = filled(values[node].astype(np.float32))
        series[1:] -= max(series[1:] @ series[:-1] / (series @ series + 1e-30), 0) * series[:-1]
        for span in spans:
            power[node] += np.abs(rfft(series[span] * tapers[span.stop - span.start], size)) ** 2
        heights[node] = power[node] / _background(power[node], round(2 * _BAND * size / longest))

    thread_map(measure, range(len(values)), threads)
    # A peak of one series alone cannot make a link.
    highest, shared = np.zeros((2, heights.shape[1]), np.float32)
    for height in heights:
        shared, highest = (
            np.maximum(shared, np.minimum(highest, height)),
            np.maximum(highest, height),
        )
    # Summing over trials evens out the noise, so that lower peaks are telling.
    least = 1 + (_HEIGHT - 1) / np.sqrt(len(spans))
    lobe = int(np.ceil(2 * size / longest))
    peaks: list[int] = []
    shared[: int(np.ceil(_FEWEST_PERIODS * size / longest))] = 0
    while len(peaks) < _MOST_LINES and shared[peak := int(np.argmax(shared))] > least:
        peaks.append(peak)
        shared[max(peak - lobe, 0) : peak + lobe + 1] = 0
    shown = heights[:, peaks] > np.sqrt(least)
    # Seasons and hum reach most series. Many lines that few series share are the beats of their
    # own coupling, so the more lines there are, the more series must show each.
    wide = shown.sum(axis=0) >= min(len(peaks), (len(values) + 1) / 2)
    places = [
        _summit(power, heights[:, peak] * which, peak)
        for peak, which in zip(peaks, shown.T, strict=True)
    ]
    return np.array(places)[wide] / size, shown[:, wide]


class Sinusoids:
    """A cosine and a sine of each frequency, with amplitudes of their own in each trial."""

    def __init__(self, frequencies: Floats, layout: Layout) -> None:
        self._waves = np.empty((2 * len(frequencies), len(layout.time)))
        for place, frequency in enumerate(frequencies):
            turns = frequency * layout.time
            # Single precision is many times as fast, and finer than any estimate of a frequency.
            angles = np.float32(2 * np.pi) * (turns - np.rint(turns)).astype(np.float32)
            self._waves[2 * place : 2 * place + 2] = np.cos(angles), np.sin(angles)
        self._trials = [
            (span, self._waves[:, span] @ self._waves[:, span].T) for span in layout.spans()
        ]

    def fit(self, series: Floats, chosen: Mask) -> Floats:
        """By least squares, with the `chosen` frequencies."""
        fit, used = np.zeros(len(series)), np.repeat(chosen, 2)
        amplitudes, ridge = np.zeros(len(used)), 1e-6 * np.eye(used.sum())
        for span, gram in self._trials:
            if span.stop - span.start > 2 * used.sum() > 0:
                waves = self._waves[:, span]
                unseen = waves[:, np.isnan(series[span])]
                seen = (gram - unseen @ unseen.T)[used][:, used] + ridge
                amplitudes[used] = np.linalg.solve(seen, (waves @ filled(series[span]))[used])
                fit[span] = amplitudes @ waves
        return fit


def _background(power: Singles, width: int) -> Singles:
    """Running medians, as the higher of the two bands that overlap at each frequency."""
    width = min(width, len(power))
    starts = np.minimum(np.arange(0, len(power), width // 2), len(power) - width)
    medians = np.sort(power[starts[:, None] + np.arange(0, width, 2)])[:, width // 4]
    medians[1:] = np.maximum(medians[1:], medians[:-1])
    return np.repeat(medians, width // 2)[: len(power)]


def _summit(power: Singles, heights: Singles, peak: int) -> float:
    """The top of the parabola through the logarithm of the series' joint peak."""
    last = power.shape[1] - 1
    around = last - np.abs(last - np.arange(peak - 2, peak + 3))
    joint = np.log(heights.astype(float) @ (power[:, around] / power[:, peak, None]))
    top = int(np.argmax(joint[1:-1]))
    before, middle, after = joint[top : top + 3]
    bend = min(before - 2 * middle + after, -1e-9)
    return float(peak - 1 + top + np.clip((before - after) / (2 * bend), -1, 1))
