"""The sums of products of many series with the past of many others."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import irfft, next_fast_len, rfft

from mirlink.core.arrays import Singles

_FEW_LAGS = 12  # that cost as much, one by one, as the transforms do


def lagged_products(now: Singles, past: Singles) -> Singles:
    """Lags × `now` × `past`, from lag 0 to the number of rows by which `past` begins earlier."""
    rows = now.shape[1]
    if (lags := past.shape[1] - rows) <= _FEW_LAGS:
        return now @ sliding_window_view(past, rows, axis=1).transpose(1, 2, 0)[::-1]
    # In short pieces, the sum over the pieces is a product of matrices at each frequency.
    size = next_fast_len(4 * lags, real=True)
    step = size - lags
    now, past = (np.pad(values, ((0, 0), (0, -rows % step))) for values in (now, past))
    first = rfft(now.reshape(len(now), -1, step), size).conj().transpose(2, 0, 1)
    second = rfft(sliding_window_view(past, size, axis=1)[:, ::step]).transpose(2, 1, 0)
    return np.asarray(irfft(first.copy() @ second.copy(), size, axis=0)[lags::-1])
