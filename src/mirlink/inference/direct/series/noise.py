"""What makes least squares suit heavy-tailed and unevenly noisy series."""

import numpy as np

from mirlink.inference.direct.panel import Floats, delayed, filled, tapered_sums, thinned
from mirlink.inference.direct.tuning import TUNING

_WILD_VALUES = 6


def without_wild_values(series: Floats) -> Floats:
    """Pull in a handful of values that lie so far out that they would decide every fit."""
    values = series[~np.isnan(series)]
    if len(values) < 4 * _WILD_VALUES:
        return series
    values.sort()
    low, high = values[_WILD_VALUES], values[-_WILD_VALUES - 1]
    return np.clip(series, 2 * low - high, 2 * high - low) if high > low else series


def row_weights(recorded: Floats, innovation: Floats) -> Floats:
    """One over each row's expected error, and less for an outlier; 0 where there is none."""
    present = ~np.isnan(innovation)
    size = np.abs(filled(innovation))
    usual = size.sum() / max(present.sum(), 1)
    if usual == 0:
        return present.astype(float)
    excess = np.where(present, size / usual - 1, 0)
    width = TUNING.brief
    recent = delayed(tapered_sums(excess, [width])[0], 1) / ((width + 1) / 2)
    slope = np.clip(excess @ recent / (recent @ recent + 1e-12), 0, 1 - 1 / width)
    scale = 1 + slope * recent
    # In spike trains, sparse counts and held readings, the rare changes are the signal.
    if np.count_nonzero(recorded[1:] == recorded[:-1]) < present.sum() / 4:
        typical = np.median(thinned((size / scale)[present]))
        scale = np.maximum(scale, size / (TUNING.outlier * typical + 1e-12))
    weights = present / scale
    return weights / np.sqrt(weights @ weights / present.sum())
