"""Logarithms, for series whose noise grows with their level (Box and Cox)."""

from collections.abc import Callable

import numpy as np

from mirlink.core.arrays import Floats
from mirlink.preprocess.own_past import short_deviance
from mirlink.preprocess.panel import known, ramp, standardise

# Offsets beyond the series' end, in standard deviations: the largest tried, and one that is a line.
_MILD, _STRAIGHT = 2.0, 30.0
_GAINS = 0.1, 0.3  # of deviance per row, between which the logarithm sets in
_RESOLUTION, _RARE = 1e-4, 0.025  # the least step that counts, and the share of rare events
_SHARPNESS = 20  # of the choice among the offsets
_STRETCHES, _STRETCH = 16, 256  # that stand for a long series


def stabilised(series: Floats, unexplained: Callable[[], Floats]) -> Floats | None:
    """The logarithm of a standardised series' distance from a point beyond one of its ends.

    That is done as far as it makes the series easier to forecast, and `unexplained` too: the
    series without what known causes add to it. None if it does not.
    """
    samples = {sign: _sample(sign * series) for sign in (1, -1)}
    mild = {sign: _gains(sample, np.array([_MILD]))[0] for sign, sample in samples.items()}
    if mild[sign := max(mild, key=mild.__getitem__)] < _GAINS[0] / 4:
        return None
    # An offset far below the least steps from the end, as of counts, would only set zeros apart.
    distances = known(samples[sign])
    weights = distances**2 / (distances + _RESOLUTION) ** 3 + 1e-30
    offsets = np.geomspace(
        _MILD, 0.2 * np.average(distances, weights=weights) + _RESOLUTION / 10, 5
    )
    gains = _gains(samples[sign], offsets)
    gain = min(gains.max(), _gains(_sample(sign * unexplained()), offsets).max())
    if not (share := ramp(gain, *_GAINS)):
        return None
    best = np.average(np.log(offsets), weights=np.exp(_SHARPNESS * (gains - gains.max())))
    offset = np.exp(share * best + (1 - share) * np.log(_STRAIGHT))
    logs = standardise(sign * np.log(sign * series - np.fmin.reduce(sign * series) + offset))
    # No transform changes a series that takes only two values.
    return logs if np.nanmax(np.abs(logs - standardise(series))) > 1e-3 else None


def _sample(series: Floats) -> Floats:
    """Distances from the lowest value. The highest are cut: rare events are no reason for logs."""
    sample = series
    if len(series) > _STRETCHES * _STRETCH:
        starts = np.linspace(0, len(series) - _STRETCH, _STRETCHES).astype(int)
        stretches = series[starts[:, None] + np.arange(_STRETCH)]
        stretches[:, 0] = np.nan
        sample = stretches.ravel()
    ordered = np.sort(known(sample))
    return np.minimum(
        sample, ordered[~int(_RARE * len(ordered))] if len(ordered) else 0
    ) - np.fmin.reduce(series)


def _gains(distances: Floats, offsets: Floats) -> Floats:
    # Errors on two scales compare once they are divided by the geometric mean of the slope.
    plain, rows = short_deviance(distances)
    gains = []
    for offset in offsets:
        logs = np.log1p(distances / offset)
        slope = np.exp(-(some := known(logs)).sum() / max(len(some), 1)) / offset
        gains.append((plain - short_deviance(logs / slope)[0]) / rows)
    return np.array(gains)
