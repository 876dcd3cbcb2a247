"""A series' forecast from its own past: an autoregression, or a curve that is clearly better.

A sample is (the value, a constant 1, the lags) × rows.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from math import comb

import numpy as np

from mirlink.core.arrays import Floats, Indices
from mirlink.core.compiling import kernel, summing_kernel
from mirlink.preprocess.panel import filled

MOST_LAGS, FEW_LAGS = 30, 4
# A smooth flow's own lags would go on to extrapolate its inputs too, and so hide them.
ENOUGH_ACCURACY = 1e-7
_ROWS_PER_LAG, _ROWS_PER_CURVE_TERM = 30, 10
_ROWS_KEPT = 0.85  # the share that the lags must leave, where gaps and trials cost some
# A curve can absorb the sources, so it pays a multiple of BIC's penalty and must remove this share.
_CURVE_PENALTY, _CURVE_GAIN = 4.0, 0.1
_KNOTS = (5, 9, 17, 33, 65, 129)
_FIT_ROWS, _PROBE_ROWS = 10_000, 1500  # enough for some hundred coefficients, and to see a curve

Basis = Callable[[Floats], Floats]


@dataclass(frozen=True)
class OwnModel:
    """The errors are the shares of the variance that the forecast leaves, and that a line does."""

    order: int = 0
    curved: bool = False
    error: float = 1.0
    linear_error: float = 1.0


def forecast_from_own_past(series: Floats, *, curves: bool = True) -> tuple[Floats, OwnModel]:
    """The one-step forecast of a standardised series, which is NaN where it lacks a lag."""
    unbroken, available = _unbroken(series, MOST_LAGS)
    needed = np.maximum(_ROWS_PER_LAG * np.arange(-1, MOST_LAGS), 0.15 * available[0])
    depth = int(
        np.count_nonzero(available[1:] >= np.maximum(needed[1:], _ROWS_KEPT * available[1]))
    )
    if not available[depth]:
        return np.full_like(series, np.nan), OwnModel()
    # One Cholesky factor holds the errors of all orders, if the value comes after its lags.
    sample = _sample(series, unbroken, depth, _FIT_ROWS // 2)
    rows, gram = sample.shape[1], np.roll(np.dot(sample, sample.T), -1, (0, 1))
    last = np.linalg.cholesky(gram / rows + 1e-11 * np.eye(len(gram)))[-1]
    errors = np.maximum(np.cumsum(last[:0:-1] ** 2)[::-1], ENOUGH_ACCURACY)
    order = int(np.argmin(rows * np.log(errors) + np.arange(depth + 1) * np.log(rows)))

    # A chaotic map can be uncorrelated with its past, so curves get one lag even at order 0.
    depth = min(max(order, 1), depth)
    sample = _sample(series, unbroken, depth, _FIT_ROWS)
    line = _Fit(lambda some: some[: order + 2], sample)
    if curves and depth and (curve := _best_curve(sample, line)):
        forecast, usable = np.full_like(series, np.nan), np.flatnonzero(unbroken >= depth)
        for some in np.array_split(usable, 1 + len(usable) // _FIT_ROWS):
            forecast[some] = curve.coefficients @ curve.basis(_lagged(series, some, depth))[1:]
        return forecast, OwnModel(depth, True, curve.error, line.error)
    constant, *lags = line.coefficients
    forecast = np.convolve(filled(series), [0, *lags])[: len(series)] + constant
    forecast[unbroken < order] = np.nan
    return forecast, OwnModel(order, False, line.error, line.error)


def short_deviance(series: Floats) -> tuple[float, int]:
    """Minus twice the log-likelihood of a short forecast, up to a constant, and its rows.

    The last value's square and cube are among the terms, so that a chaotic map does not gain by
    losing a rhythm that it makes itself.
    """
    return _short_deviance(series, *_unbroken(series, FEW_LAGS))  # type: ignore[no-any-return]


def cubic_terms(order: int, rows: int) -> list[tuple[int, ...]]:
    """The products of two or three of the latest lags, for as many as the rows can afford."""
    affordable = rows // _ROWS_PER_CURVE_TERM - order
    lags = max(n for n in range(min(order, FEW_LAGS) + 1) if not n or comb(n + 3, 3) <= affordable)
    return [term for size in (2, 3) for term in combinations_with_replacement(range(lags), size)]


class _Fit:
    """Least squares, and its BIC under Laplace errors, which a few outliers cannot sway."""

    def __init__(self, basis: Basis, sample: Floats) -> None:
        self.basis, design, rows = basis, basis(sample), sample.shape[1]
        gram = np.dot(design, design.T)  # unlike @, it releases the GIL for a small result too
        # The powers of rare events are so large that a ridge of one size would be lost in rounding.
        ridge = np.diag(1e-13 * np.maximum(gram.diagonal()[1:], rows))
        self.coefficients = np.linalg.solve(gram[1:, 1:] + ridge, gram[0, 1:])
        errors = design[0] - self.coefficients @ design[1:]
        self.error = float(errors @ errors / rows)
        self.cost = 2 * rows * np.log(np.abs(errors).mean() + 1e-7)
        self.cost += _CURVE_PENALTY * (len(gram) - 1) * np.log(rows)


def _best_curve(sample: Floats, line: _Fit) -> _Fit | None:
    if sample.shape[1] > _PROBE_ROWS:
        # Most series are straight, which a few rows show.
        probe = sample[:, :: -(-sample.shape[1] // _PROBE_ROWS)]
        errors = probe[0] - line.coefficients @ line.basis(probe)[1:]
        probe = np.vstack([errors, probe[1 : FEW_LAGS + 2]])
        bases = _cubic(probe, FEW_LAGS), _spline(probe, _KNOTS[3])
        if (
            min(_Fit(basis, probe).error for basis in bases)
            > (1 - 0.75 * _CURVE_GAIN) * errors.var()
        ):
            return None
    best = min([line, *_curves(sample, line.cost)], key=lambda fit: fit.cost)
    return best if best.error < (1 - _CURVE_GAIN) * line.error else None


def _curves(sample: Floats, linear_cost: float) -> Iterator[_Fit]:
    """Cubics in the latest lags, and ever finer splines in the last value while they gain."""
    depth, rows = sample[2:].shape
    for lags in {min(2, depth), min(FEW_LAGS, depth)}:
        yield _Fit(_cubic(sample, lags), sample)
    costs = [linear_cost]
    for count in _KNOTS:
        if count + depth > rows // _ROWS_PER_CURVE_TERM or min(costs[-2:]) > min(costs):
            return
        yield (fit := _Fit(_spline(sample, count), sample))
        costs.append(fit.cost)


def _cubic(sample: Floats, lags: int) -> Basis:
    # Lags of a smooth series are nearly collinear: multiply their principal components instead.
    past = sample[2 : 2 + lags]
    variances, axes = np.linalg.eigh(past @ past.T / past.shape[1])
    whiten, terms = (axes / np.sqrt(np.maximum(variances, 1e-12))).T, cubic_terms(*past.shape)

    def basis(some: Floats) -> Floats:
        design, factors = (
            np.empty((len(some) + len(terms), some.shape[1])),
            whiten @ some[2 : 2 + len(past)],
        )
        design[: len(some)] = some
        products = {(lag,): factor for lag, factor in enumerate(factors)}
        for term, row in zip(terms, design[len(some) :], strict=True):
            products[term] = np.multiply(products[term[:-1]], factors[term[-1]], out=row)  # type: ignore[index]
        return design

    return basis


def _spline(sample: Floats, count: int) -> Basis:
    """Piecewise linear in the last value, between its quantiles."""
    ordered = np.sort(sample[2])
    knots = np.interp(np.linspace(0, len(ordered) - 1, count), np.arange(len(ordered)), ordered)
    knots = knots[np.diff(knots, prepend=-np.inf) > 1e-4]

    def basis(some: Floats) -> Floats:
        position, rows = np.interp(some[2], knots, np.arange(len(knots))), np.arange(some.shape[1])
        left = position.astype(np.intp)
        design = np.zeros((len(knots) + len(some) - 2, len(rows)))
        design[np.minimum(left + 2, len(knots)), rows] = position - left
        design[left + 1, rows] = 1 - (position - left)
        design[0], design[1 + len(knots) :] = some[0], some[3:]
        return design

    return basis


def _sample(series: Floats, unbroken: Indices, depth: int, most: int) -> Floats:
    rows = np.flatnonzero(unbroken >= depth)
    if len(rows) > most:
        rows = rows[(_golden_steps(most) * len(rows)).astype(np.intp)]
    return _lagged(series, rows, depth)


@cache
def _golden_steps(count: int) -> Floats:
    """They spread over a recording without locking on to any period in it."""
    return np.sort(np.arange(count) * 0.6180339887498949 % 1)


@kernel
def _lagged(series: Floats, rows: Indices, depth: int) -> Floats:
    sample = np.ones((depth + 2, len(rows)))
    for lag in range(depth + 1):
        line = sample[lag + (lag > 0)]
        for place, row in enumerate(rows):
            line[place] = series[row - lag]
    return sample


@kernel
def _unbroken(series: Floats, most: int) -> tuple[Indices, Indices]:
    """How many values directly precede each, -1 in a gap; and how many rows have 0, 1, … lags."""
    unbroken, available, start = np.empty(len(series), np.int8), np.zeros(most + 1, np.int64), 0
    for row in range(len(series) + 1):
        if row == len(series) or series[row] != series[row]:
            for lags in range(min(row - start, most + 1)):
                available[lags] += row - start - lags
            start = row + 1
        if row < len(series):
            unbroken[row] = min(row - start, most)
    return unbroken, available  # type: ignore[return-value]


@summing_kernel
def _short_deviance(series: Floats, unbroken: Indices, available: Indices) -> tuple[float, int]:
    """The terms are the lags, 1, the last value's square and cube, and the value."""
    size, piece, depth = FEW_LAGS + 4, 256, 0
    while depth < FEW_LAGS and 2 * available[depth + 1] > available[0]:
        depth += 1
    gram, terms = np.zeros((size, size)), np.zeros((size, piece))
    for start in range(depth, len(series), piece):
        rows, runs = min(piece, len(series) - start), unbroken[start:]
        for lag in range(depth + 1):
            values, line = series[start - lag :], terms[lag - 1]
            for row in range(rows):
                line[row] = values[row] if runs[row] >= depth else 0.0
        for row in range(rows):
            last = terms[0, row]
            terms[FEW_LAGS, row] = runs[row] >= depth
            terms[FEW_LAGS + 1, row], terms[FEW_LAGS + 2, row] = last * last, last * last * last
        for first in range(size):
            for second in range(first + 1):
                total = 0.0
                for row in range(rows):
                    total += terms[first, row] * terms[second, row]
                gram[first, second] += total
    # Eliminating each term from the lower triangle leaves the squared errors in its last place.
    rows = max(available[depth], 1)
    for term in range(size):
        gram[term, term] += 1e-11 * max(gram[term, term], rows)
    for term in range(size - 1):
        for first in range(term + 1, size):
            for second in range(term + 1, first + 1):
                gram[first, second] -= gram[first, term] * gram[second, term] / gram[term, term]
    return rows * np.log(gram[-1, -1]), rows
