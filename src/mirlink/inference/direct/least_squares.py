"""Least squares on Gram matrices, whose first row and column belong to the constant."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mirlink.inference.direct.own_past import RIDGE, Floats
from mirlink.inference.direct.signals import Signals, Term

PRECISION = 1e-15  # a variance below which standardised single-precision data hold only rounding


def orthonormaliser(gram: Floats) -> Floats:
    """W with W·gram·Wᵀ = I; directions without variance are left out."""
    scale = _scale(gram)
    variances, axes = np.linalg.eigh(gram * scale * scale[:, None])
    real = variances > RIDGE * len(gram)
    return (axes[:, real] / np.sqrt(variances[real])).T * scale


def residual_weights(gram: Floats, regressors: Sequence[int], response: int) -> Floats:
    """The combination of columns that is the response less its fit on the regressors."""
    index = np.array(regressors)
    block = gram[index[:, None], index]
    scale = _scale(block)
    block = block * scale * scale[:, None] + RIDGE * np.eye(len(block))
    weights = np.zeros(len(gram))
    weights[index] = -scale * np.linalg.solve(block, scale * gram[index, response])
    weights[response] = 1.0
    return weights


def residual_of(
    signals: Signals, response: Term, terms: Sequence[Term], rows: NDArray[np.bool_]
) -> Floats:
    """The response less its fit on a constant and the terms; zero outside `rows`."""
    gram = signals.gram([*terms, response], rows)
    weights = residual_weights(gram, range(len(terms) + 1), len(terms) + 1)
    return signals.combine([*terms, response], weights[None], rows)[0]


def _scale(gram: Floats) -> Floats:
    norms = gram.diagonal()
    return (norms > PRECISION * gram[0, 0]) / np.sqrt(np.maximum(norms, 1e-300))
