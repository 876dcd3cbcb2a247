"""What makes least squares suit skewed, heavy-tailed and unevenly noisy series."""

import numpy as np

from mirlink.inference.direct.panel import (
    Floats,
    Mask,
    delayed,
    filled,
    skewness,
    standardise,
    tapered_sum,
)
from mirlink.inference.direct.tuning import TUNING

_WILD_VALUES = 6
_OFFSETS = (0.002, 0.03, 0.2, 0.6, 0.95)  # of a logarithm, as quantiles of the series
_SAMPLE = 4000  # values, enough for a median or a skewness


def without_wild_values(series: Floats) -> Floats:
    """Pull in a handful of values that lie so far out that they would decide every fit."""
    values = series[~np.isnan(series)]
    if len(values) < 4 * _WILD_VALUES:
        return series
    values.sort()
    low, high = values[_WILD_VALUES], values[-_WILD_VALUES - 1]
    return np.clip(series, 2 * low - high, 2 * high - low) if high > low else series


def is_skewed(series: Floats) -> bool:
    """Binary series do not count, since no transform changes them."""
    values = standardise(series[~np.isnan(series)])
    if not len(values) or abs(skewness(values)) <= TUNING.skewness:
        return False
    return bool(((values > values.min()) & (values < values.max())).any())


def unskewed(series: Floats) -> Floats:
    """The logarithm of the distance from a point beyond the short tail's end.

    The point is the one at which the series moves most smoothly. Where chance cannot tell, as in
    white noise, it is the one that leaves the least skew.
    """
    pairs = np.array([series[:-1], series[1:]])
    pairs = pairs[:, ~np.isnan(pairs).any(axis=0)]
    pairs = pairs[:, :: 1 + pairs.shape[1] // _SAMPLE]
    sign = 1 if skewness(filled(series)) > 0 else -1
    end = np.nanmin(sign * series)
    distances = sign * pairs - end
    if not distances.any():
        return series

    def roughness(offset: float) -> float:
        logs = np.log(distances + offset)
        earlier, later = (logs - logs.mean()) / (logs.std() + 1e-12)
        steps = np.mean((later - earlier) ** 2)
        return float(steps * (1 + abs(skewness(later)) / np.sqrt(len(later))))

    offset = min(np.quantile(distances[distances > 0], _OFFSETS), key=roughness)
    return standardise(sign * np.log(sign * series - end + offset))


def row_weights(recorded: Floats, innovation: Floats) -> Floats:
    """One over each row's expected error, and less for an outlier; 0 where there is none."""
    present = ~np.isnan(innovation)
    size = np.abs(filled(innovation))
    usual = size.sum() / max(present.sum(), 1)
    if usual == 0:
        return present.astype(float)
    excess = np.where(present, size / usual - 1, 0)
    width = TUNING.brief
    recent = delayed(tapered_sum(excess, width), 1) / ((width + 1) / 2)
    slope = np.clip(excess @ recent / (recent @ recent + 1e-12), 0, 1 - 1 / width)
    scale = 1 + slope * recent
    # In spike trains, sparse counts and held readings, the rare changes are the signal.
    if np.count_nonzero(recorded[1:] == recorded[:-1]) < present.sum() / 4:
        typical = np.median((size / scale)[present][:: 1 + len(size) // _SAMPLE])
        scale = np.maximum(scale, size / (TUNING.outlier * typical + 1e-12))
    weights = present / scale
    return weights / np.sqrt(weights @ weights / present.sum())


def shared_artefacts(values: Floats) -> Mask:
    """The rows in which most series lie far out at once, and the rows beside them."""
    far = np.zeros(values.shape[1], dtype=int)
    for series in values:
        sample = series[:: 1 + len(series) // _SAMPLE]
        if len(sample := sample[~np.isnan(sample)]):
            centre = np.median(sample)
            far += np.abs(series - centre) > (
                TUNING.outlier * np.median(np.abs(sample - centre)) or np.inf
            )
    hit = (far > len(values) / 2) & (far > 2)
    # An artefact is brief. A long excursion, such as a flood, is part of the signal.
    labels = np.cumsum(hit != delayed(hit, 1))
    hit &= np.bincount(labels)[labels] <= TUNING.brief
    return np.convolve(hit, np.ones(3), "same") > 0
