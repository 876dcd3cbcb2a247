"""Equal-time correlations of all stored residuals, and how far memory widens their scatter."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.fft import rfft

from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.signals import Signals

SEGMENT, SEGMENT_IF_WIDE, WIDE = 8192, 2048, 250  # rows at a time, and nodes
SMOOTHING = 0.1  # half-width of the spectral window, as a share of all frequencies
COHERENT = 16.0  # the χ², of two degrees of freedom, from which a pair's phase is counted
IN_STEP = 3.5  # standard errors


@dataclass(frozen=True)
class Correlations:
    """Matrices over pairs. `memory` is the variance of a correlation over that for white noise."""

    values: Floats
    counts: Floats
    memory: Floats
    in_step: bool

    @property
    def scores(self) -> Floats:
        """χ² of each pair on its own."""
        return self.values**2 * self.counts / self.memory


def correlate_residuals(
    signals: Signals, noise_shares: Floats | None = None, in_step: bool | None = None
) -> Correlations:
    """Correlate each pair over its overlap.

    The variance of a correlation is the overlap of the two power spectra. Raw periodograms make
    that safe even for unrelated oscillators of one frequency, but then no shared rhythm can ever
    be significant. Unrelated oscillators meet at any phase, though. So where coherent pairs are
    in phase or antiphase far more often than chance allows, smoothed spectra are used instead.
    That needs `noise_shares`, the unpredictable part of each series. `in_step` settles the
    question where it has been answered before.
    """
    shape = (signals.nodes, signals.nodes)
    real, imaginary, energy, counts, raw, smooth = (np.zeros(shape) for _ in range(6))
    segments = -(-signals.rows // (SEGMENT_IF_WIDE if signals.nodes > WIDE else SEGMENT))
    length = -(-signals.rows // segments)
    for start in range(0, signals.rows, length):
        block = signals.residuals(start, start + length)
        missing = np.isnan(block)
        filled = np.maximum(np.count_nonzero(~missing, axis=1, keepdims=True), 1)
        block[missing] = 0
        block -= block.sum(axis=1, keepdims=True) / filled
        block[missing] = 0
        real += block @ block.T
        overlap = _inner(~missing, ~missing)
        counts += overlap
        energy += _inner(block**2, ~missing)
        spectrum = rfft(block.astype(np.float32), length)[:, 1:]
        del block
        power = (spectrum.real**2 + spectrum.imag**2) / filled
        raw += 2 * overlap / length * (power @ power.T)
        if noise_shares is not None:
            if in_step is None:
                crossed = _inner(spectrum.imag, spectrum.real)
                imaginary += 2 * (crossed - crossed.T) / length
            _smooth(power, noise_shares)
            smooth += 2 * overlap / length * (power @ power.T)

    scale = np.maximum(energy * energy.T, 1e-300)
    white = np.maximum(scale / np.maximum(counts, 1), 1e-300)
    if in_step is None:
        in_step = noise_shares is not None and _in_step(real, imaginary, np.maximum(smooth, white))
    memory = np.maximum((smooth if in_step else raw) / white, 1)
    values = real / np.sqrt(scale)
    np.fill_diagonal(values, 1)
    return Correlations(values, counts, memory, in_step)


def _inner(first: NDArray[Any], second: NDArray[Any]) -> Floats:
    """first·secondᵀ in double precision, converting a piece at a time."""
    pieces = (np.s_[:, start : start + 1024] for start in range(0, first.shape[1], 1024))
    total = np.zeros((len(first), len(second)))
    for piece in pieces:
        total += first[piece].astype(np.float64) @ second[piece].astype(np.float64).T
    return total


def _smooth(power: Floats, noise_shares: Floats) -> None:
    """Running means in place, narrower for a predictable series and towards zero frequency."""
    bins = power.shape[1]
    index = np.arange(bins)
    for row, share in enumerate(noise_shares):
        reach = np.minimum(int(SMOOTHING * share * bins), (index + 1) // 2)
        low, high = np.maximum(index - reach, 0), np.minimum(index + reach + 1, bins)
        total = np.concatenate([[0], np.cumsum(power[row])])
        power[row] = (total[high] - total[low]) / (high - low)


def _in_step(real: Floats, imaginary: Floats, variance: Floats) -> bool:
    squared = real**2 + imaginary**2
    coherent = np.triu(squared > COHERENT * variance, 1)
    # cos 2φ has mean 0 and variance 1/2 for a uniform phase φ.
    alignment = 2 * real[coherent] ** 2 / squared[coherent] - 1
    return bool(alignment.sum() > IN_STEP * np.sqrt(len(alignment) / 2))
