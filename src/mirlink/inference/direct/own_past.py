"""Each series' forecast from its own past, with lag order and flexibility chosen from the data."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Basis = Callable[[Floats], Floats]  # lags × rows -> regressors × rows

FIT_ROWS = 10_000  # enough for some hundred coefficients; the tests use every row
BLOCK_ROWS = 8192
ROWS_PER_COEFFICIENT = 10
KNOTS = (5, 9, 17, 33, 65, 129)
CUBIC_LAGS = 4
RIDGE = 1e-13
ENOUGH_ACCURACY = 1e-7  # the unexplained share of variance at which no more lags are added


@dataclass(frozen=True)
class OwnModel:
    """What was chosen for one series."""

    order: int
    shape: str


def forecast_from_own_past(series: Floats, max_order: int) -> tuple[Floats, OwnModel]:
    """The one-step forecast of a standardised series; NaN where a lag it needs is missing."""
    history = _unbroken_history(series)
    ceiling = _order_ceiling(history, max_order)
    order = _choose_order(series, _fit_rows(history, ceiling), ceiling)
    # A chaotic map can be uncorrelated with its past, so curves get one lag even at order 0.
    depth = min(max(order, 1), ceiling)
    rows = _fit_rows(history, depth)
    past, present = _lagged(series, rows, depth), series[rows]

    best = _Fit("linear", lambda lags: _linear(lags[:order]), past, present)
    if depth and ((past[0] > past[0].min()) & (past[0] < past[0].max())).any():
        best = min([best, *_curved_fits(past, present, best.cost)], key=lambda fit: fit.cost)
    if best.shape != "linear":
        order = depth

    forecast = np.full(len(series), np.nan)
    usable = np.flatnonzero(history >= order)
    for start in range(0, len(usable), BLOCK_ROWS):
        block = usable[start : start + BLOCK_ROWS]
        forecast[block] = best.coefficients @ best.basis(_lagged(series, block, order))
    return forecast, OwnModel(order, best.shape)


class _Fit:
    """A least-squares fit, and its BIC under Laplace errors, which a few outliers cannot sway."""

    def __init__(self, shape: str, basis: Basis, past: Floats, present: Floats) -> None:
        self.shape, self.basis = shape, basis
        design = basis(past)
        size, rows = design.shape
        gram = design @ design.T
        gram[np.diag_indices(size)] += RIDGE * rows
        self.coefficients = np.linalg.solve(gram, design @ present)
        error = np.abs(present - self.coefficients @ design).mean()
        self.cost = 2 * rows * np.log(error + 1e-7) + size * np.log(rows)


def _curved_fits(past: Floats, present: Floats, linear_cost: float) -> list[_Fit]:
    """Cubics in the latest lags, and ever finer splines in the last value while they pay."""
    affordable = len(present) // ROWS_PER_COEFFICIENT - len(past)
    fits = []
    for lags in {min(2, len(past)), min(CUBIC_LAGS, len(past))}:
        if (lags + 1) * (lags + 2) * (lags + 3) // 6 <= affordable:
            fits.append(_Fit("cubic", _cubic_basis(past[:lags]), past, present))
    ordered = np.sort(past[0])
    costs = [linear_cost]
    for count in KNOTS:
        if count > affordable or (len(costs) > 2 and min(costs[-2:]) > min(costs[:-2])):
            break
        knots = np.unique(ordered[np.linspace(0, len(ordered) - 1, count).astype(int)])
        fits.append(_Fit("spline", _spline_basis(knots), past, present))
        costs.append(fits[-1].cost)
    return fits


def _linear(past: Floats) -> Floats:
    return np.vstack([np.ones(past.shape[1]), past])


def _cubic_basis(sample: Floats) -> Basis:
    # Lags of a smooth series are nearly collinear: multiply their principal components instead.
    lags = len(sample)
    variances, axes = np.linalg.eigh(sample @ sample.T / sample.shape[1])
    whiten = (axes / np.sqrt(np.maximum(variances, 1e-12))).T
    triples = np.array(list(combinations_with_replacement(range(lags + 1), 3))).T

    def basis(past: Floats) -> Floats:
        factors = _linear(whiten @ past[:lags])
        products = factors[triples[0]] * factors[triples[1]] * factors[triples[2]]
        return np.vstack([products, past[lags:]])

    return basis


def _spline_basis(knots: Floats) -> Basis:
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


def _choose_order(series: Floats, rows: NDArray[np.intp], ceiling: int) -> int:
    """The linear order of least BIC. One Cholesky factor holds the errors of all orders."""
    design = np.vstack([_linear(_lagged(series, rows, ceiling)), series[rows]])
    gram = design @ design.T / len(rows) + 1e-11 * np.eye(len(design))
    errors = np.cumsum(np.linalg.cholesky(gram)[-1, :0:-1] ** 2)[::-1]
    # A smooth flow's own lags would go on to extrapolate its inputs too, and so hide them.
    errors = np.maximum(errors, ENOUGH_ACCURACY)
    return int(np.argmin(len(rows) * np.log(errors) + np.arange(ceiling + 1) * np.log(len(rows))))


def _unbroken_history(series: Floats) -> NDArray[np.intp]:
    """How many values directly precede each one without a gap; -1 where it is itself missing."""
    index = np.arange(len(series))
    return index - np.maximum.accumulate(np.where(np.isnan(series), index, -1)) - 1


def _order_ceiling(history: NDArray[np.intp], max_order: int) -> int:
    """The highest order that gaps and length leave enough rows for."""
    rows = np.cumsum(np.bincount(np.minimum(history[history >= 0], max_order))[::-1])[::-1]
    orders = np.arange(len(rows))
    enough = rows >= np.maximum(ROWS_PER_COEFFICIENT * orders, 0.6 * rows[:2].min())
    enough &= rows >= 0.15 * rows[0]
    return int(orders[enough].max())


def _fit_rows(history: NDArray[np.intp], order: int) -> NDArray[np.intp]:
    rows = np.flatnonzero(history >= order)
    if len(rows) <= FIT_ROWS:
        return rows
    # Golden-ratio steps spread over the recording without locking on to any period in it.
    return rows[np.sort((np.arange(FIT_ROWS) * 0.6180339887498949 % 1 * len(rows)).astype(int))]


def _lagged(series: Floats, rows: NDArray[np.intp], order: int) -> Floats:
    return series[rows - np.arange(1, order + 1)[:, None]]
