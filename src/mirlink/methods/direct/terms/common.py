"""The mean of the other series, which stands in for a driver that nobody recorded."""

import numpy as np

from mirlink.core.arrays import Indices, Singles
from mirlink.preprocess.panel import delayed, filled, tapered_sum

FEWEST_TO_SHARE = 5  # among fewer series, their mean would absorb their links

_BIN, _SPANS = 8, (3, 20, 150)  # samples, and bins of the past over which the mean is summed
_SAMPLE = 20_000


class CommonMeans:
    """Signed sums of the innovations of all nodes but one: now, and over spans of the past."""

    def __init__(self, innovations: Singles, spreads: Singles) -> None:
        rows = innovations.shape[1]
        self._factors = (
            _signs(filled(innovations[:, :: 1 + rows // _SAMPLE]) / spreads[:, None]) / spreads
        )
        self._total = np.zeros(rows, np.float32)
        for series, factor in zip(innovations, self._factors, strict=True):
            self._total += factor * filled(series)
        bins = np.array(
            [np.add.reduceat(filled(one), np.arange(0, rows, _BIN)) for one in innovations]
        )
        bins /= spreads[:, None]
        bins *= _signs(bins)[:, None]
        # A span that the recording holds but few times would be a trend, which fits anything slow.
        others, self._past = (
            bins.sum(axis=0) - bins,
            np.zeros((len(bins), len(_SPANS), len(bins.T)), "f4"),
        )
        for place, span in enumerate(_SPANS):
            if 10 * span < len(bins.T):
                self._past[:, place] = delayed(tapered_sum(others, span), 1)

    def fill(self, out: Singles, node: int, rows: Indices, innovations: Singles) -> None:
        """One line for now and one for each span, at these rows, of which these are the node's."""
        out[0] = self._total.take(rows, mode="clip") - self._factors[node] * innovations
        self._past[node].take(rows // _BIN, axis=1, out=out[1:], mode="clip")


def _signs(values: Singles) -> Singles:
    """Nearly signs: weights would single out a few linked series, and absorb their links."""
    covariance = (values @ values.T).astype(float)
    np.fill_diagonal(covariance, 0)
    return np.tanh(4 * np.sqrt(len(values)) * np.linalg.eigh(covariance)[1][:, -1]).astype("f4")
