"""Hidden common drivers: a few factors that explain equal-time dependence better than links do."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirlink.inference.direct.correlations import Correlations
from mirlink.inference.direct.own_past import Floats

MAX_FACTORS = 8
ITERATIONS = 60
DRIVEN = 0.05  # the share of a residual's variance from which its node counts as driven
MISFIT = 3.0  # standard errors from which the factors fail to explain a pair
LEAST_OWN_SHARE = 0.01
LINK_COST = 1.5  # against a loading, since a link must also name its ends
LEAST_SAVING = 2  # links


@dataclass(frozen=True)
class Factors:
    """`weights` (factors × nodes) estimate the factors from the standardised residuals.

    `excess` is each pair's correlation beyond them: negative where they explain it and more.
    """

    weights: Floats
    excess: Floats
    own_shares: Floats

    @property
    def driven(self) -> NDArray[np.bool_]:
        return self.own_shares < 1 - DRIVEN


def find_factors(correlations: Correlations, selected: NDArray[np.bool_]) -> Factors | None:
    """The factors, if with the links they leave they take fewer numbers than the links alone.

    A hub that is itself recorded is no factor: its star of links is the shorter description.
    """
    nodes = len(selected)
    effective = correlations.counts / correlations.memory
    selected = selected & (correlations.scores > MISFIT**2)
    best, shortest = None, LINK_COST * (np.triu(selected, 1).sum() - LEAST_SAVING)
    degrees = np.sort(np.count_nonzero(selected, axis=1))[::-1]
    if degrees[0] < 3:
        return None
    start = _principal_loadings(correlations.values)
    typical = np.median(effective, axis=1)
    failures = 0
    for count in range(1, min(MAX_FACTORS, max(nodes // 3, 1)) + 1):
        factors = _fit(correlations.values, start[:, :count])
        links = np.triu(selected & (factors.excess * np.sqrt(effective) > MISFIT), 1).sum()
        loaded = np.count_nonzero(factors.weights**2 * factors.own_shares * typical > 1)
        length = LINK_COST * links + max(loaded, LINK_COST * degrees[:count].sum())
        if length < shortest:
            best, shortest = factors, length
        elif (failures := failures + 1) == 3:
            break
    return best


def refit_factors(correlations: Correlations, count: int) -> Factors:
    """A known number of factors."""
    matrix = correlations.values
    return _fit(matrix, _principal_loadings(matrix)[:, :count])


def _principal_loadings(matrix: Floats) -> Floats:
    variances, axes = np.linalg.eigh(matrix)
    return (axes * np.sqrt(np.abs(variances)))[:, ::-1]


def _fit(matrix: Floats, loadings: Floats) -> Factors:
    """Maximum-likelihood loadings and unshared variances, by subspace iteration."""
    own = np.full(len(matrix), 0.5)
    for _ in range(ITERATIONS):
        root = np.sqrt(own)[:, None]
        basis = np.linalg.qr(matrix @ (loadings / own[:, None]) / root)[0] / root
        variances, rotation = np.linalg.eigh(basis.T @ matrix @ basis)
        loadings = own[:, None] * (basis @ rotation) * np.sqrt(np.maximum(variances - 1, 1e-9))
        own = np.maximum(1 - (loadings**2).sum(axis=1), LEAST_OWN_SHARE)
    excess = (matrix - loadings @ loadings.T) * np.sign(matrix) / np.sqrt(np.outer(own, own))
    return Factors((loadings / own[:, None]).T, np.clip(excess, -1, 1), own)
