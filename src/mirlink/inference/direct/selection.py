"""Greedy choice of the few terms that explain a response."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import factorial

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from mirlink.inference.direct import kernels
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.signals import Signals, Term

POOL_STEP = 20  # nodes that one scan may add to the pool of candidates
MAX_SCANS = 4
MAX_TERMS = 60
CROWDING = 2e-4  # per term already in, the share of what is left that the next must also explain
NEGLIGIBLE = 1e-4  # of what the terms already in explain
ROWS_PER_TERM = 8
ENTRY_LEVEL = 0.01  # chance that a node without any effect gets a term
COLLINEAR = 1e-10
PRECISION = 1e-15  # a variance below which standardised single-precision data hold only rounding


@dataclass(frozen=True)
class Menu:
    """The (signal, lag) slots that each node offers, and the share of the test level each gets."""

    slots: NDArray[np.int64]
    shares: Floats

    @classmethod
    def of(cls, weights: dict[tuple[int, int], float]) -> "Menu":
        slots = sorted(weights)
        shares = np.array([weights[slot] for slot in slots])
        return cls(np.array(slots, dtype=np.int64), shares / shares.sum())

    def find(self, terms: Sequence[Term]) -> list[int]:
        slots = self.slots.tolist()
        return [slots.index([term.signal, term.lag]) for term in terms]

    def share_of(self, terms: Sequence[Term]) -> float:
        """The share of one node's set of terms. Over all possible sets, shares sum to below 1."""
        size = len(terms)
        size_share = 0.8 if size == 1 else 0.1 * 0.5 ** (size - 2)
        return size_share * factorial(size) * float(self.shares[self.find(terms)].prod())


def past_menu(max_lag: int) -> Menu:
    """Terms through which a node's past may act. Short lags and straight lines are favoured."""
    weights = {(kernels.FORECAST, 0): 1.0, (kernels.CUBE, 1): 0.1}
    for signal in kernels.DIFFERENCES[: max_lag - 1]:
        weights[signal, 1] = 0.2
    for lag in range(1, max_lag + 1):
        weights[kernels.LEVEL, lag] = 1 / lag
        weights[kernels.INNOVATION, lag] = 0.3 / lag
        weights[kernels.SQUARE, lag] = 0.2 / lag
    return Menu.of(weights)


def present_menu(*, curves: bool) -> Menu:
    """Terms through which a node may act at equal time."""
    weights = {(kernels.RESIDUAL, 0): 0.95}
    if curves:
        weights[kernels.SQUARE, 0] = 0.05
    return Menu.of(weights)


@dataclass(frozen=True)
class Selection:
    """The chosen terms in order of entry, and every term's χ² against what they leave."""

    terms: list[Term]
    scores: Floats


def select_terms(
    signals: Signals,
    response: Term,
    given: Sequence[Term],
    menu: Menu,
    rows: NDArray[np.bool_],
    candidates: NDArray[np.int64],
    inflation: float = 1.0,
    leftover: float = 1.0,
) -> Selection:
    """Forward selection among the terms of `candidates`, beside the `given` ones.

    A cheap scan of all candidates fills a small pool, within which selection is exact.
    `inflation` raises the χ² needed to enter, for a response with memory. `leftover` is the
    response's share of a variance whose rest has been explained before.
    """
    entry = inflation * chdtri(1, ENTRY_LEVEL * menu.shares)
    norms = signals.correlate(rows.astype(np.float64), candidates, menu.slots, squared=True)
    norms = np.maximum(norms, PRECISION * rows.sum())
    pooled = np.full(len(candidates), len(candidates) <= POOL_STEP)
    terms: list[Term] = []
    unaided = float(np.sum(residual_of(signals, response, given, rows) ** 2))
    unaided /= min(max(leftover, 1e-12), 1)
    for scan in range(MAX_SCANS + 1):
        if pooled.any():
            pool = _Pool(signals, response, menu, rows, candidates[pooled], norms[pooled])
            terms = pool.extend(given, terms, entry, unaided)
        terms, residual = _eliminate(signals, response, given, terms, rows, entry[menu.find(terms)])
        variance = max(residual @ residual / max(rows.sum() - len(given) - 1, 1), PRECISION)
        scores = signals.correlate(residual, candidates, menu.slots) ** 2 / (norms * variance)
        promise = np.where(pooled, -np.inf, (scores - entry).max(axis=1))
        promise -= max(
            CROWDING * len(terms) * rows.sum(), NEGLIGIBLE * (unaided / variance - rows.sum())
        )
        # The scan understates terms that overlap the model, so the first pool is filled anyway.
        best = np.argsort(-promise, kind="stable")[:POOL_STEP]
        best = best[promise[best] > (0 if scan else -np.inf)]
        if not len(best):
            break
        pooled[best] = True
    return Selection(terms, scores)


class _Pool:
    """Gram-Schmidt on inner products alone: each entering term costs one pass over the pool."""

    def __init__(
        self,
        signals: Signals,
        response: Term,
        menu: Menu,
        rows: NDArray[np.bool_],
        nodes: NDArray[np.int64],
        norms: Floats,
    ) -> None:
        self.signals, self.response, self.menu = signals, response, menu
        self.rows, self.nodes, self.norms = rows, nodes, norms.ravel()

    def extend(
        self, given: Sequence[Term], terms: list[Term], entry: Floats, unaided: float
    ) -> list[Term]:
        """`terms`, followed by those of the pool whose χ² exceeds their `entry` score.

        `unaided` is the squared error before any other node was used.
        """
        count = int(self.rows.sum())
        start = [*given, *terms]
        whiten = orthonormaliser(self.signals.gram(start, self.rows))
        products = [self._products(self.rows.astype(np.float64))]
        products += [self._products(self.signals.column(term) * self.rows) for term in start]
        loadings = whiten @ np.array(products)
        residual = residual_of(self.signals, self.response, start, self.rows)
        overlap, error = self._products(residual), float(residual @ residual)
        free = self.norms - (loadings**2).sum(axis=0)
        entries = np.tile(entry, len(self.nodes))

        terms = list(terms)
        while len(terms) < min(MAX_TERMS, count // ROWS_PER_TERM) and error > PRECISION * count:
            usable = free > COLLINEAR * self.norms + PRECISION * count
            gains = np.where(usable, overlap**2 / np.where(usable, free, 1), 0)
            margins = gains / error * (count - len(loadings)) - entries
            best = int(np.argmax(margins))
            crowded = margins[best] <= CROWDING * len(terms) * count
            if crowded or gains[best] < NEGLIGIBLE * (unaided - error):
                break
            node, slot = divmod(best, len(entry))
            terms.append(Term(int(self.nodes[node]), *self.menu.slots[slot].tolist()))
            product = self._products(self.signals.column(terms[-1]) * self.rows)
            loading = (product - loadings[:, best] @ loadings) / np.sqrt(free[best])
            overlap = overlap - loading * overlap[best] / np.sqrt(free[best])
            free = free - loading**2
            error -= gains[best]
            loadings = np.vstack([loadings, loading])
        return terms

    def _products(self, vector: Floats) -> Floats:
        return self.signals.correlate(vector, self.nodes, self.menu.slots).ravel()


def _eliminate(
    signals: Signals,
    response: Term,
    given: Sequence[Term],
    terms: list[Term],
    rows: NDArray[np.bool_],
    entry: Floats,
) -> tuple[list[Term], Floats]:
    """Drop the terms that later ones made redundant; return the rest and their residual."""
    everything = [*given, *terms, response]
    gram = signals.gram(everything, rows)
    fixed, count = len(given) + 1, int(rows.sum())
    whiten = orthonormaliser(gram[:fixed, :fixed])
    explained = whiten @ gram[:fixed, fixed:]
    partial = gram[fixed:, fixed:] - explained.T @ explained
    partial += PRECISION * count * np.eye(len(partial))
    kept = list(range(len(terms)))
    while kept:
        inverse = np.linalg.inv(partial[np.ix_([*kept, -1], [*kept, -1])])
        squared = inverse[-1, :-1] ** 2 / (inverse[-1, -1] * np.diag(inverse)[:-1])
        margins = squared * (count - fixed - len(kept) + 1) - entry[kept]
        if margins.min() > 0:
            break
        del kept[int(np.argmin(margins))]
    model = [*range(fixed), *(fixed + k for k in kept)]
    weights = residual_weights(gram, model, len(gram) - 1)
    return [terms[k] for k in kept], signals.combine(everything, weights[None], rows)[0]


def orthonormaliser(gram: Floats) -> Floats:
    """W with W·gram·Wᵀ = I; directions without variance are left out."""
    scale = 1 / np.sqrt(np.maximum(np.diag(gram), 1e-300))
    scale[np.diag(gram) <= PRECISION * gram[0, 0]] = 0
    variances, axes = np.linalg.eigh(gram * scale * scale[:, None])
    real = variances > 1e-13 * len(gram)
    return (axes[:, real] / np.sqrt(variances[real])).T * scale


def residual_weights(gram: Floats, regressors: Sequence[int], response: int) -> Floats:
    """The combination of columns that is the response less its fit on the regressors."""
    whiten = orthonormaliser(gram[np.ix_(regressors, regressors)])
    weights = np.zeros(len(gram))
    weights[regressors] = -(whiten @ gram[regressors, response]) @ whiten
    weights[response] = 1.0
    return weights


def residual_of(
    signals: Signals, response: Term, terms: Sequence[Term], rows: NDArray[np.bool_]
) -> Floats:
    """The response less its fit on a constant and the terms; zero outside `rows`."""
    gram = signals.gram([*terms, response], rows)
    weights = residual_weights(gram, list(range(len(terms) + 1)), len(terms) + 1)
    return signals.combine([*terms, response], weights[None], rows)[0]
