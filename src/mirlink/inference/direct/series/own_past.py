"""Each series' forecast from its own past, with order and shape chosen by BIC."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from math import comb

import numpy as np

from mirlink.inference.direct.panel import Floats, Indices, Mask, Singles, filled, thinned
from mirlink.inference.direct.series.scale import has_a_middle
from mirlink.inference.direct.tuning import TUNING

Basis = Callable[[Floats], Floats]  # lags × rows -> regressors × rows

_FIT_ROWS = 10_000  # enough for some hundred coefficients; the tests use every row
_ORDER_ROWS, _PROBE_ROWS = 5_000, 2_000
_BLOCK_ROWS = 8192
FEW_LAGS = 4
_KNOTS = (5, 9, 17, 33, 65, 129)
# A smooth flow's own lags would go on to extrapolate its inputs too, and so hide them.
_ENOUGH_ACCURACY = 1e-7


@dataclass(frozen=True)
class OwnModel:
    """`error` is the share of the variance that the forecast leaves."""

    order: int = 0
    curved: bool = False
    error: float = 1.0
    saturated: bool = False


def forecast_from_own_past(series: Floats, *, curves: bool = True) -> tuple[Floats, OwnModel]:
    """An autoregression of a standardised series, or a cubic or spline where that is better.

    The one-step forecast is NaN where a lag that it needs is missing.
    """
    history = _unbroken_history(series)
    if history.max() < 0:
        return series, OwnModel()
    ceiling = int(order_ceiling(_rows_by_order(history, TUNING.own_order)))
    order = _choose_order(_lagged(series, _spread_rows(history, ceiling, _ORDER_ROWS), ceiling))
    # A chaotic map can be uncorrelated with its past, so curves get one lag even at order 0.
    depth = min(max(order, 1), ceiling)
    sample = _lagged(series, _spread_rows(history, depth, _FIT_ROWS), depth)
    best = straight = _Fit(lambda lags: _linear(lags[:order]), sample)
    saturated = bool(straight.errors.var() < _ENOUGH_ACCURACY * 10)
    if curves and depth and _may_curve(sample, straight):
        curved = min([best, *_curved_fits(sample, best.cost)], key=lambda fit: fit.cost)
        # In a long recording any slight bend is significant, but costs more than it gives.
        if curved.errors.var() < (1 - TUNING.curve_gain) * straight.errors.var():
            best = curved

    error = float(best.errors.var())
    if best is straight:
        weights = np.concatenate([[0], best.coefficients[1:]])
        forecast = np.convolve(filled(series), weights)[: len(series)] + best.coefficients[0]
        return np.where(history >= order, forecast, np.nan), OwnModel(
            order, False, error, saturated
        )
    forecast = np.full(len(series), np.nan)
    usable = np.flatnonzero(history >= depth)
    for start in range(0, len(usable), _BLOCK_ROWS):
        rows = usable[start : start + _BLOCK_ROWS]
        forecast[rows] = best.coefficients @ best.basis(_lagged(series, rows, depth)[1:])
    return forecast, OwnModel(depth, True, error, saturated)


def own_products(past: Sequence[Singles], used: Mask) -> Singles:
    """Products of two or three of the latest lags, as many as the `used` rows can afford."""
    lags = max(_cubic_depths(len(past), int(used.sum())), default=1)
    latest = np.array(past[:lags], dtype=float)
    return _cubic_basis(thinned(latest[:, used]))(latest)[1 + lags :].astype(np.float32)


class _Fit:
    """A least-squares fit, and its BIC under Laplace errors, which a few outliers cannot sway."""

    def __init__(self, basis: Basis, sample: Floats) -> None:
        self.basis, design = basis, basis(sample[1:])
        size, rows = design.shape
        gram = design @ design.T + 1e-13 * rows * np.eye(size)
        self.coefficients = np.linalg.solve(gram, design @ sample[0])
        self.errors = sample[0] - self.coefficients @ design
        self.cost = 2 * rows * np.log(
            np.abs(self.errors).mean() + 1e-7
        ) + TUNING.curve_penalty * size * np.log(rows)


def _may_curve(sample: Floats, straight: _Fit) -> bool:
    """Whether, on a few rows, any curve gains half of what it would need on all of them."""
    step = -(-sample.shape[1] // _PROBE_ROWS)
    past, errors = sample[1 : FEW_LAGS + 1, ::step], straight.errors[::step]
    if not has_a_middle(past[0]):
        return False
    if step == 1:
        return True
    for basis in (_cubic_basis(past), _spline_basis(np.sort(past[0]), _KNOTS[3])):
        fit = _Fit(basis, np.vstack([errors, past]))
        size = len(fit.coefficients)
        gain = len(errors) * (1 - fit.errors.var() / (errors.var() + 1e-30)) - size
        penalty = TUNING.curve_penalty * size * np.log(sample.shape[1]) / step
        if 2 * gain > max(penalty, TUNING.curve_gain * len(errors)):
            return True
    return False


def _curved_fits(sample: Floats, linear_cost: float) -> list[_Fit]:
    """Cubics in the latest lags, and ever finer splines in the last value while they gain."""
    past = sample[1:]
    affordable = _affordable(*past.shape)
    fits = [_Fit(_cubic_basis(past[:lags]), sample) for lags in _cubic_depths(*past.shape)]
    ordered, costs = np.sort(past[0]), [linear_cost]
    for count in _KNOTS:
        if count > affordable or (len(costs) > 2 and min(costs[-2:]) > min(costs[:-2])):
            break
        fits.append(_Fit(_spline_basis(ordered, count), sample))
        costs.append(fits[-1].cost)
    return fits


def _affordable(order: int, rows: int) -> int:
    """The most coefficients that a curve may have."""
    return 3 * rows // TUNING.rows_per_coefficient - order


def _cubic_depths(order: int, rows: int) -> list[int]:
    depths = sorted({min(2, order), min(FEW_LAGS, order)})
    return [lags for lags in depths if comb(lags + 3, 3) <= _affordable(order, rows)]


def _linear(past: Floats) -> Floats:
    return np.vstack([np.ones(past.shape[1]), past])


def _cubic_basis(sample: Floats) -> Basis:
    # Lags of a smooth series are nearly collinear: multiply their principal components instead.
    lags = len(sample)
    variances, axes = np.linalg.eigh(sample @ sample.T / sample.shape[1])
    whiten = (axes / np.sqrt(np.maximum(variances, 1e-12))).T
    pairs = list(combinations_with_replacement(range(lags + 1), 2))
    size = sum(lags + 1 - second for _, second in pairs)

    def basis(past: Floats) -> Floats:
        factors = _linear(whiten @ past[:lags])
        design, start = np.empty((size + len(past) - lags, past.shape[1])), 0
        for first, second in pairs:
            stop = start + lags + 1 - second
            np.multiply(factors[first] * factors[second], factors[second:], out=design[start:stop])
            start = stop
        design[size:] = past[lags:]
        return design

    return basis


def _spline_basis(ordered: Floats, count: int) -> Basis:
    knots = np.unique(ordered[np.linspace(0, len(ordered) - 1, count).astype(int)])

    def basis(past: Floats) -> Floats:
        position = np.interp(past[0], knots, np.arange(len(knots)))
        left = np.minimum(position.astype(int), len(knots) - 2)
        columns = np.arange(past.shape[1])
        design = np.zeros((len(knots) + len(past) - 1, past.shape[1]))
        design[left, columns] = left + 1 - position
        design[left + 1, columns] = position - left
        design[len(knots) :] = past[1:]
        return design

    return basis


def _choose_order(sample: Floats) -> int:
    """The linear order of least BIC. One Cholesky factor holds the errors of all orders."""
    size, rows = sample.shape
    means = sample @ np.full(rows, 1 / rows)
    covariance = sample @ sample.T / rows - np.outer(means, means)
    gram = np.roll(covariance, (-1, -1), (0, 1)) + 1e-11 * np.eye(size)
    errors = np.cumsum(np.linalg.cholesky(gram)[-1, ::-1] ** 2)[::-1]
    errors = np.maximum(errors, _ENOUGH_ACCURACY)
    return int(np.argmin(rows * np.log(errors) + np.arange(size) * np.log(rows)))


def _unbroken_history(series: Floats) -> Indices:
    """How many values directly precede each one without a gap; -1 where it is itself missing."""
    index = np.arange(len(series))
    return index - np.maximum.accumulate(np.where(np.isnan(series), index, -1)) - 1


def _rows_by_order(history: Indices, max_order: int) -> Indices:
    return np.cumsum(np.bincount(np.minimum(history[history >= 0], max_order))[::-1])[::-1]


def order_ceiling(rows: Indices) -> Indices:
    """The highest order that leaves enough `rows`, and most of those that one lag leaves."""
    orders = np.arange(rows.shape[-1])
    kept = TUNING.rows_kept * rows[..., :2].min(axis=-1, keepdims=True)
    enough = rows >= np.maximum(TUNING.rows_per_coefficient * (orders - 1), kept)
    return (orders * (enough & (rows >= 0.15 * rows[..., :1]))).max(axis=-1)


def _spread_rows(history: Indices, order: int, most: int) -> Indices:
    rows = np.flatnonzero(history >= order)
    if len(rows) <= most:
        return rows
    # Golden-ratio steps spread over the recording without locking on to any period in it.
    return rows[(_golden_steps(most) * len(rows)).astype(int)]


@cache
def _golden_steps(count: int) -> Floats:
    return np.sort(np.arange(count) * 0.6180339887498949 % 1)


def _lagged(series: Floats, rows: Indices, order: int) -> Floats:
    """The value in each of these rows, and then its lags."""
    oldest, lags = rows - order, np.empty((order + 1, len(rows)))
    for lag, out in enumerate(lags):
        series[order - lag :].take(oldest, out=out, mode="clip")  # the default mode makes a copy
    return lags
