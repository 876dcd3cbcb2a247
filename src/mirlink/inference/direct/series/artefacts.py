"""Brief moments at which most series lie far out at once, as at a blink or a knock."""

from collections.abc import Callable

import numpy as np

from mirlink.inference.direct.panel import Floats, Mask, delayed, filled, thinned
from mirlink.inference.direct.tuning import TUNING

_OWN_TAIL = 0.99


def shared_artefacts(values: Floats, covariates: Floats) -> Mask:
    """The rows of such moments, and the rows beside them. What covariates explain is none."""
    if len(covariates):
        known = filled(covariates)
        values = values - np.linalg.lstsq(known.T, filled(values).T)[0].T @ known
    artefacts = np.zeros(values.shape[1], dtype=bool)
    far = _mostly_beyond(values, _usual_limit, artefacts)
    if not far.any():
        return artefacts
    # A skewed series lies far out at other times too, and its peaks are its signal.
    clear = far & _mostly_beyond(values, lambda sizes: np.quantile(sizes, _OWN_TAIL), far)
    # Where there are clear artefacts there are lesser ones, which would link the series as well.
    lesser = _mostly_beyond(values, lambda sizes: _usual_limit(sizes) / 2, far)
    for brief in map(_brief_runs, (far, lesser)):
        if (brief & clear).any():
            artefacts |= brief
    return np.convolve(artefacts, np.ones(3), "same") > 0


def _usual_limit(sizes: Floats) -> float:
    """A series that mostly rests, as rain does, has no median size."""
    return float(TUNING.outlier * (np.median(sizes) or sizes.mean()))


def _mostly_beyond(values: Floats, limit: Callable[[Floats], float], ignored: Mask) -> Mask:
    """`limit` gets a series' distances from its median, but for those in the `ignored` rows."""
    beyond = np.zeros(values.shape[1], dtype=int)
    for series in values:
        sample = thinned(series)
        if len(sample := sample[~np.isnan(sample) & ~thinned(ignored)]):
            centre = np.median(sample)
            beyond += np.abs(series - centre) > (limit(np.abs(sample - centre)) or np.inf)
    return (beyond > len(values) / 2) & (beyond > 2)


def _brief_runs(rows: Mask) -> Mask:
    """A long excursion, such as a flood, is part of the signal."""
    labels = np.cumsum(rows != delayed(rows, 1))
    return rows & (np.bincount(labels)[labels] <= TUNING.brief)
