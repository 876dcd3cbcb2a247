"""Evidence that two noisy series drift together over some hundred samples.

Phase-locked oscillators share little else: what one does to the other is spread so thinly over
so many lags that no single term shows it.
"""

import numpy as np
from scipy.fft import rfft

from mirlink.inference.direct.correlations import Correlations
from mirlink.inference.direct.kernels import RESIDUAL
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.signals import Signals, Term

TIME_SCALE = 50  # samples
LEAST_NOISE = 0.1  # the unpredictable share of a series below which the other tests see enough
TAIL = 0.05
NOTABLE = 6.0  # the χ² from which a pair is checked for a mediator


def drift_scores(
    signals: Signals, noise_shares: Floats, plain: Correlations, white_scores: Floats
) -> Floats:
    """Each pair's χ² for agreement of the stored residuals' phases at the lowest frequencies.

    It is 0 where `white_scores`, of equal-time correlation, or a third node accounts for it.
    """
    bins = signals.rows // TIME_SCALE
    frequencies = 2 * np.pi * np.arange(1, bins + 1) / signals.rows
    weights = 1 / (1 + (frequencies * TIME_SCALE) ** 2)
    phases = np.zeros((signals.nodes, bins), dtype=np.complex128)
    for node in np.flatnonzero(noise_shares > LEAST_NOISE).tolist():
        residual = signals.column(Term(node, RESIDUAL, 0), missing=np.nan)
        present = ~np.isnan(residual)
        # One large outlier would set all phases at once.
        residual = np.clip(residual, *np.quantile(residual[present], [TAIL, 1 - TAIL]))
        spectrum = rfft(np.where(present, residual - residual[present].mean(), 0))[1 : bins + 1]
        phases[node] = np.sqrt(weights) * spectrum / (np.abs(spectrum) + 1e-6)
    parts = phases.view(np.float64)

    # Series confined to the same part of the recording have fewer independent phases.
    lengths = plain.counts.diagonal()
    crowding = np.maximum(plain.counts * signals.rows / np.outer(lengths, lengths), 1)
    scores = (parts @ parts.T) ** 2 / (crowding * max(weights @ weights, 1) / 2)
    np.fill_diagonal(scores, 0)
    direct = scores > white_scores
    for first, second in np.argwhere(direct & (scores > NOTABLE)):
        through = np.minimum(scores[first], scores[second]).max()
        direct[first, second] = through <= scores[first, second]
    return np.where(direct, scores, 0)
