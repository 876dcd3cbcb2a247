"""One autoregression for all subjects, and each subject's own as a single step away from it.

A model fitted to one subject is biased, by an amount that depends on the length, the gaps and the
noise. The first Newton step from the common model is linear in the subject's covariances instead,
so its mean is 0 wherever the common weights hold, however loud the shocks. White sensor noise adds
to the variances alone. It makes a series seem to remember further back than it does, which shows
how much to take off.

Weights have a row for each lag and source, and a column for each target.
"""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvalsh
from scipy.stats import chi2

from mirlink.core.arrays import Floats, Mask

_FEWEST_LAGS, _MOST_LAGS, _MOST_COLUMNS, _ROWS_PER_COLUMN = 3, 24, 2000, 10
_ROWS_PER_LAG = 4
_LEVEL = 1e-4  # the chance of needless lags; a weight that is less clear could show no difference
_FLOOR = 3e-3  # for the variance of any combination of standardised columns
_VAGUEST_NOISE = 0.15  # the standard error of its share, from all subjects together
_MOST_NOISE = 0.8  # of what would leave a series without signal
_PARSIMONY = 7  # times BIC's cost of a lag, since a needlessly long memory leaves the noise vague
_STEPS, _MARGIN = 3, 3


class Subject(NamedTuple):
    """`shocks` is their covariance, and `noise` has the variance of each sensor's."""

    weights: Floats
    shocks: Floats
    noise: Floats


def gram(lagged: Floats, order: int, noise: Floats | float = 0) -> Floats:
    """The covariances of the series at lags from 0 to `order`, without the noise."""
    nodes = lagged.shape[1]
    both_ways = np.concatenate([lagged[order:0:-1].swapaxes(1, 2), lagged[: order + 1]])
    both_ways[order] -= noise * np.eye(nodes)
    blocks = both_ways[order + np.subtract.outer(*[np.arange(order + 1)] * 2)]
    return blocks.swapaxes(1, 2).reshape((order + 1) * nodes, -1).astype(float)


@dataclass(frozen=True, eq=False)
class Fit:
    """Least squares on lagged covariances, once `noise` is taken off the variances."""

    order: int
    noise: Floats
    inverse: Floats
    weights: Floats
    shocks: Floats

    @classmethod
    def of(cls, lagged: Floats, order: int, noise: Floats | float = 0) -> "Fit":
        nodes, matrix = lagged.shape[1], gram(lagged, order, noise)
        smallest = eigvalsh(matrix, subset_by_index=(0, 0))[0]
        # An eigenvalue below 0 shows how far chance moves them. Unless all lie well above that, the
        # inverse bends with each subject's errors, and the steps are no longer linear in them.
        lift = max(max(_FLOOR, -_MARGIN * smallest) - smallest, 0)
        matrix += lift * np.eye(len(matrix))
        inverse = np.asarray(np.linalg.inv(matrix[nodes:, nodes:]), float)
        weights = inverse @ matrix[nodes:, :nodes]
        shocks = matrix[:nodes, :nodes] - matrix[:nodes, nodes:] @ weights
        return cls(order, np.full(nodes, noise - lift, float), inverse, weights, shocks)

    def step(self, lagged: Floats, further_noise: Floats | float = 0) -> Subject:
        noise, nodes = self.noise + further_noise, len(self.noise)
        errors = np.vstack([np.eye(nodes), -self.weights])
        products = gram(lagged, self.order, noise) @ errors
        return Subject(self.weights + self.inverse @ products[nodes:], errors.T @ products, noise)

    def own(self, weights: Floats) -> Floats:
        """Lags × nodes: the weights of each series' own past."""
        return np.diagonal(weights.reshape(self.order, -1, len(self.noise)), 0, 1, 2)

    @property
    def blocks(self) -> Floats:
        return self.inverse.reshape((self.order, len(self.noise)) * 2)

    def slopes(self) -> Floats:
        """Lags × nodes × sensors: how the own weights move as more noise is taken off."""
        weights = self.weights.reshape(self.order, -1, len(self.noise))
        return np.einsum("kjlm,lmj->kjm", self.blocks, weights)


def common_order(lagged: Floats, samples: Floats) -> int:
    """One more than the last lag at which a weight is clear, or clearly varies between subjects.

    `lagged` is subjects × lags × sources × targets.
    """
    # Neighbours are joined until they are long beside the lags, or they would scatter at the last.
    if (joined := ceil(_ROWS_PER_LAG * _MOST_LAGS / samples.mean())) > 1:
        parts = np.array_split(np.arange(len(samples)), max(len(samples) // joined, 2))
        lagged = np.array([lagged[part].mean(axis=0) for part in parts])
        samples = np.array([samples[part].sum() for part in parts])
    count, lags, nodes, _ = lagged.shape
    columns = min(_MOST_COLUMNS, int(samples.sum()) // _ROWS_PER_COLUMN)
    if (longest := min(lags - 1, _MOST_LAGS, columns // nodes)) <= _FEWEST_LAGS:
        return _FEWEST_LAGS
    fit = Fit.of(lagged.mean(axis=0), longest)
    variances = np.outer(np.diag(fit.inverse), np.diag(fit.shocks))
    scatter = sum(
        rows * (fit.step(own).weights - fit.weights) ** 2 / variances
        for own, rows in zip(lagged, samples, strict=True)
    )
    # Gaps, heavy tails and a loud source widen a pair's weights at all lags alike.
    usual = np.median(np.reshape(scatter, (longest, nodes, nodes)), axis=0)
    width = np.tile(np.maximum(usual, np.median(usual)), (longest, 1)) / chi2.median(count - 1)
    level = _LEVEL / variances.size
    clear = fit.weights**2 / variances * count / np.mean(1 / samples) > width * chi2.isf(level, 1)
    clear |= scatter > width * chi2.isf(level, count - 1)
    last = np.flatnonzero(clear.any(axis=1)).max(initial=0) // nodes + 1
    return int(np.clip(last + 1, _FEWEST_LAGS, longest))


def fit_subjects(lagged: Floats, samples: Floats) -> tuple[Fit, list[Subject], Mask]:
    """The common model, the subjects' own, and the series whose noise can be told from signal."""
    pooled, order = lagged.mean(axis=0, dtype=float), common_order(lagged, samples)
    fit = Fit.of(pooled, order)
    gauges, trusted = _noise_gauges(fit, samples.sum())
    limits = _MOST_NOISE / np.linalg.eigvalsh(np.einsum("kjlj->jkl", fit.blocks))[:, -1]

    def to_noise(fit: Fit, free: Mask) -> Floats:
        """From the gauges' readings to the further noise that brings them to 0."""
        return -np.linalg.pinv(np.einsum("kj,kjm->jm", gauges, fit.slopes()) * np.outer(free, free))

    for _ in range(_STEPS * trusted.any()):
        noise = fit.noise + to_noise(fit, trusted) @ (gauges * fit.own(fit.weights)).sum(axis=0)
        fit = Fit.of(pooled, order, np.clip(noise, 0, limits) * trusted)
    separable = np.count_nonzero(gauges, axis=0) > 0
    reading = to_noise(fit, separable)
    subjects = [
        fit.step(own, reading @ (gauges * fit.own(fit.step(own).weights - fit.weights)).sum(axis=0))
        for own in lagged
    ]
    return fit, subjects, separable


def _noise_gauges(fit: Fit, samples: float) -> tuple[Floats, Mask]:
    """Lags × nodes: the sum of its own weights that best shows each sensor's noise, or zeros.

    It takes the lags beyond the series' memory, which their fit decides. If those say too little,
    a shorter memory still shows how the subjects' noise differs, but its level is not trusted.
    """
    own, slopes = fit.own(fit.weights), np.diagonal(fit.slopes(), 0, 1, 2)
    covariances = np.einsum("kjlj,jj->jkl", fit.blocks, fit.shocks) / samples
    gauges = np.zeros((fit.order - 1, *own.shape))
    costs, information = np.zeros((2, fit.order - 1, own.shape[1]))
    for row, memory in enumerate(range(1, fit.order)):
        precision, tail = np.linalg.inv(covariances[:, memory:, memory:]), own[memory:]
        gauge = np.einsum("jkl,lj->kj", precision, slopes[memory:])
        information[row] = (gauge * slopes[memory:]).sum(axis=0) + 1e-300
        gauges[row, memory:] = gauge / information[row]
        explained = (gauge * tail).sum(axis=0) ** 2 / information[row]
        misfit = np.einsum("kj,jkl,lj->j", tail, precision, tail) - explained
        costs[row] = misfit + memory * _PARSIMONY * np.log(samples)
    telling, nodes = information > _VAGUEST_NOISE**-2, np.arange(own.shape[1])
    best = np.where(telling, costs, np.inf).argmin(axis=0)
    return gauges[best, :, nodes].T * telling.any(axis=0), telling[costs.argmin(axis=0), nodes]


def bent_weights(fit: Fit, subjects: list[Subject], lagged: Floats, squared: Floats) -> Floats:
    """Subjects × lags × sources × targets: the weights of the squared sources, by the same step.

    They explain what the straight terms leave. The squares' covariances are taken to be those of
    normal series, since the noise can be taken off these.
    """
    reach, nodes = squared.shape[1] // 2, len(fit.noise)
    weights = fit.weights.reshape(fit.order, nodes, nodes)
    left = squared[:, reach + 1 :].astype(float)
    for lag in range(1, reach + 1):
        for back in range(1, min(fit.order, lag + reach) + 1):
            left[:, lag - 1] -= squared[:, reach + lag - back] @ weights[back - 1]
    left = left.reshape(len(left), -1, nodes)

    def squares(subject: int) -> Floats:
        signal = gram(lagged[subject], reach - 1, subjects[subject].noise)
        return 2 * signal**2 + _FLOOR * np.eye(len(signal))

    everyone = range(len(subjects))
    inverse = np.linalg.pinv(sum(map(squares, everyone)) / len(subjects), hermitian=True)
    common = inverse @ left.mean(axis=0)
    steps = [common + inverse @ (left[one] - squares(one) @ common) for one in everyone]
    return np.reshape(steps, (len(subjects), reach, nodes, nodes))


def correlations(covariances: Floats) -> Floats:
    """Subjects × nodes × nodes, each by one step from the correlations of their mean."""
    spreads = np.sqrt(np.diag(covariances.mean(axis=0)))
    scaled = covariances / np.outer(spreads, spreads)
    common, variances = scaled.mean(axis=0), np.diagonal(scaled, 0, 1, 2)
    return scaled + common * (1 - (variances[:, :, None] + variances[:, None]) / 2)
