"""The trials end to end, each behind a margin of missing samples that no lag can cross.

Time is the last axis, and NaN fills the gaps.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirlink.core.arrays import Floats, Indices
from mirlink.core.compiling import summing_kernel


@dataclass(frozen=True)
class Layout:
    """For each row, its trial and its time in that trial; the time is negative in a margin."""

    lengths: Indices
    margin: int
    trial: Indices
    time: Indices

    @classmethod
    def of(cls, lengths: Sequence[int], margin: int) -> "Layout":
        spans = np.array(lengths) + margin
        trial = np.repeat(np.arange(len(spans)), spans)
        time = np.arange(spans.sum()) - (np.cumsum(spans) - spans + margin)[trial]
        return cls(np.array(lengths), margin, trial, time)

    def spread(self, trials: Sequence[Floats]) -> Floats:
        """Series × rows, from a samples × series array for each trial."""
        values = np.full((trials[0].shape[1], len(self.time)), np.nan)
        for rows, trial in zip(self.spans(), trials, strict=True):
            values[:, rows] = trial.T
        return values

    def spans(self) -> list[slice]:
        stops = np.cumsum(self.lengths + self.margin)
        return [slice(stop - n, stop) for stop, n in zip(stops, self.lengths, strict=True)]


def laid_out(
    trials: Sequence[NDArray[Any]], covariates: Sequence[NDArray[Any]] | None, margin: int
) -> tuple[Floats, Layout]:
    """The nodes and then the covariates × rows, each trial behind a margin."""
    layout = Layout.of([len(trial) for trial in trials], margin)
    if covariates:
        trials = list(map(np.hstack, zip(trials, covariates, strict=True)))
    return layout.spread(trials), layout


def standardise(series: NDArray[Any]) -> Floats:
    """One series with zero mean and unit variance, whatever its units. A constant gives zeros."""
    rescale(series := np.array(series, float))
    return series


@summing_kernel
def rescale(series: Floats) -> tuple[float, float]:
    """Standardise in place, and return the mean and the standard deviation that it had."""
    low, high, count, total, squares = np.inf, -np.inf, 0, 0.0, 0.0
    for value in series:
        low, high = value if value < low else low, value if value > high else high
    # Brought within ±1 first, so that no square overflows.
    unit = max(-low, high) if low < high else np.inf
    for row in range(len(series)):
        series[row] = value = series[row] / unit
        count, total = count + (value == value), total + (value if value == value else 0.0)
    mean = total / max(count, 1)
    for row in range(len(series)):
        series[row] = value = series[row] - mean
        squares += value * value if value == value else 0.0
    spread = np.sqrt(squares / max(count, 1))
    for row in range(len(series)):
        series[row] /= spread + 1e-300
    return (mean * unit, spread * unit) if low < high else (low, 0.0)


def known(series: NDArray[Any]) -> NDArray[Any]:
    """The values of one series, without its gaps."""
    return series[series == series]


def filled(values: NDArray[Any]) -> NDArray[Any]:
    """With zeros in the gaps."""
    np.putmask(values := values.copy(), np.isnan(values), 0)
    return values


def delayed(series: NDArray[Any], lag: int) -> NDArray[Any]:
    moved = np.zeros_like(series)
    moved[..., lag:] = series[..., : max(series.shape[-1] - lag, 0)]
    return moved


def skewness(values: NDArray[Any]) -> float:
    """Of one series without gaps."""
    centred = values - values.sum() / max(len(values), 1)
    return float(
        (centred * centred) @ centred * len(values) ** 0.5 / (centred @ centred + 1e-20) ** 1.5
    )


def tapered_sum(series: NDArray[Any], width: int) -> Floats:
    """The sum of so many latest values, with weights that fall from 1 to 0. It takes no gaps."""
    total = np.cumsum(series, -1, float)
    double = np.cumsum(total, -1)
    return total - (delayed(double, 1) - delayed(double, width + 1)) / width


def ramp(value: float, start: float, end: float) -> float:
    """From 0 to 1, so that a step sets in gradually and no small change of a series switches it."""
    return min(max((value - start) / (end - start), 0.0), 1.0)
