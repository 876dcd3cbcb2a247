"""The recording as a dictionary of terms: signals of each node, at each lag."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mirlink.inference.direct import kernels
from mirlink.inference.direct.own_past import Floats, OwnModel, forecast_from_own_past

CLIP_DEVIATIONS = 4.0
HANDFUL = 6
GLITCH = 1.0  # times the range of all other values
BLOCK_ROWS, BLOCK_VALUES = 16_384, 2**19


class Term(NamedTuple):
    """One regressor: a signal of a node, `lag` samples earlier."""

    node: int
    signal: int
    lag: int


class Signals:
    """All trials end to end, each behind a margin of missing samples that no lag can cross."""

    def __init__(self, trial_lengths: Sequence[int], nodes: int, spare: int, max_lag: int) -> None:
        """Make room for `nodes` series and `spare` more, for estimates of hidden drivers."""
        self.nodes, self.max_lag = nodes, max_lag
        padded = sum(trial_lengths) + max_lag * len(trial_lengths)
        self.rows = padded - max_lag
        self._layers = np.empty((nodes + spare + 1, 3, kernels.LEAD + padded), dtype=np.float32)
        self._constants = np.zeros((nodes + spare + 1, kernels.SIGNALS + 1))
        # Conditioning on the time within a trial keeps trends from linking their series.
        self.clock = Term(nodes + spare, kernels.LEVEL, 0)
        times = [np.arange(-max_lag, length) for length in trial_lengths]
        self._layers[-1, 0, kernels.LEAD :] = np.concatenate(times) / max(trial_lengths) - 0.5

    def load(self, node: int, pieces: Sequence[Floats], max_order: int) -> OwnModel:
        """Standardise a node's trials, forecast them from their own past and store both."""
        margin = np.full(self.max_lag, np.nan)
        series = np.concatenate([part for piece in pieces for part in (margin, piece)])
        series = standardise(_without_glitches(series))
        self._layers[node] = np.nan
        self._layers[node, 0, kernels.LEAD :] = series
        series = self._layers[node, 0, kernels.LEAD :].astype(np.float64)
        forecast, model = forecast_from_own_past(series, max_order)
        self._layers[node, 1, kernels.LEAD :] = forecast
        self._constants[node, -1] = _clip_limit(series, forecast, model)
        for signal in (kernels.INNOVATION, kernels.SQUARE, kernels.CUBE, kernels.FORECAST):
            values = self.column(Term(node, signal, 0), missing=np.nan)
            self._constants[node, signal] = moments(values)[0]
        return model

    def store_residual(self, node: int, residual: Floats) -> None:
        """Keep the series that the equal-time steps compare, with NaN in the rows not modelled."""
        mean, variance = moments(residual)
        self._layers[node, 2, -self.rows :] = (residual - mean) / max(np.sqrt(variance), 1e-6)

    def residuals(self, start: int, stop: int) -> Floats:
        """Those rows of all stored residuals: nodes × rows."""
        return self._layers[: self.nodes, 2, -self.rows :][:, start:stop].astype(np.float64)

    def column(self, term: Term, *, missing: float = 0.0) -> Floats:
        """A term's value in every row."""
        values = np.empty(self.rows)
        self._fill(term, 0, missing, values)
        return values

    def observed(self, term: Term) -> NDArray[np.bool_]:
        """The rows in which a term has a value."""
        return ~np.isnan(self.column(term, missing=np.nan))

    def blocks(
        self, terms: Sequence[Term], rows: NDArray[np.bool_]
    ) -> Iterator[tuple[slice, Floats]]:
        """Consecutive pieces of the design: a constant, then the terms; zero outside `rows`."""
        step = max(256, min(BLOCK_ROWS, BLOCK_VALUES // (len(terms) + 1)))
        for start in range(0, self.rows, step):
            span = slice(start, min(start + step, self.rows))
            design = np.empty((len(terms) + 1, span.stop - start))
            design[0] = 1.0
            for term, out in zip(terms, design[1:], strict=True):
                self._fill(term, start, 0.0, out)
            design[:, np.flatnonzero(~rows[span])] = 0.0
            yield span, design

    def gram(self, terms: Sequence[Term], rows: NDArray[np.bool_]) -> Floats:
        """Inner products over `rows` among a constant and the terms."""
        total = np.zeros((len(terms) + 1, len(terms) + 1))
        for _, design in self.blocks(terms, rows):
            total += design @ design.T
        return total

    def combine(self, terms: Sequence[Term], weights: Floats, rows: NDArray[np.bool_]) -> Floats:
        """Weighted sums of a constant and the terms, one for each row of `weights`."""
        sums = np.empty((len(weights), self.rows))
        used = np.flatnonzero(weights[:, 1:].any(axis=0))
        weights = weights[:, [0, *(used + 1)]]
        for span, design in self.blocks([terms[k] for k in used.tolist()], rows):
            sums[:, span] = weights @ design
        return sums

    def correlate(
        self,
        vector: Floats,
        nodes: NDArray[np.int64],
        slots: NDArray[np.int64],
        *,
        squared: bool = False,
    ) -> Floats:
        """Inner products of `vector` with the terms, or their squares: nodes × slots."""
        return kernels.correlate(
            self._layers, self._constants, nodes, slots, self.max_lag, vector, squared
        )

    def _fill(self, term: Term, start: int, missing: float, out: Floats) -> None:
        node, signal, lag = term
        first = start + self.max_lag - lag
        kernels.fill_signal(self._layers[node], self._constants[node], signal, first, missing, out)


def standardise(series: Floats) -> Floats:
    """Zero mean and unit variance, without overflow whatever the units."""
    series = series / np.nanmax(np.abs(series))
    mean, variance = moments(series)
    return (series - mean) / np.sqrt(variance)


def moments(series: Floats) -> tuple[float, float]:
    """Mean and variance, ignoring gaps; several times faster than NumPy's nan-functions."""
    values = series[~np.isnan(series)]
    mean = values.sum() / len(values)
    values -= mean
    return float(mean), float(values @ values) / len(values)


def _without_glitches(series: Floats) -> Floats:
    """Pull in a handful of values that lie so far out that they would decide every fit."""
    values = series[~np.isnan(series)]
    if len(values) < 4 * HANDFUL:
        return series
    values.sort()
    low, high = values[HANDFUL], values[-HANDFUL - 1]
    reach = GLITCH * (high - low)
    return np.clip(series, low - reach, high + reach) if reach else series


def _clip_limit(series: Floats, forecast: Floats, model: OwnModel) -> float:
    """Where innovations are cut off, so that a few outliers cannot drown the rest."""
    values = series[~np.isnan(series)]
    # In spike trains, sparse counts and held readings, the rare changes are the signal.
    if np.mean(values[1:] == values[:-1]) > 0.25:
        return np.inf
    errors = np.abs(series - forecast)[~np.isnan(forecast)]
    errors.sort()
    limit = CLIP_DEVIATIONS * 1.4826 * float(errors[len(errors) // 2])
    # A fitted curve errs widely near its jumps. Elsewhere a heavy tail may be another node's
    # doing, and to cut more than a handful of values would bend that relation.
    if model.shape == "linear":
        limit = max(limit, float(errors[-min(HANDFUL + 1, len(errors))]))
    return limit
