"""Greedy choice of the few terms that explain a response."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri

from mirlink.inference.direct.least_squares import (
    PRECISION,
    orthonormaliser,
    residual_of,
    residual_weights,
)
from mirlink.inference.direct.menus import Menu
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.signals import Signals, Term

POOL_STEP = 16  # nodes that one scan may add to the pool of candidates
MAX_SCANS = 3
MAX_TERMS = 60
ROWS_PER_TERM = 8
ENTRY_LEVEL = 0.01  # chance that a node without any effect gets a term
STRAYS = 0.5  # at most so many such nodes are expected in one regression
CROWDING = 2e-4  # per term already in, the share of what is left that the next must also explain
NEGLIGIBLE = 1e-4  # of what the terms already in explain
COLLINEAR = 1e-10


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
    count = int(rows.sum())
    level = min(ENTRY_LEVEL, STRAYS / max(len(candidates), 1))
    entry = inflation * chdtri(1, level * menu.shares)
    pool = _Pool(signals, menu, rows, candidates)
    terms: list[Term] = []
    residual = residual_of(signals, response, given, rows)
    unaided = float(residual @ residual) / min(max(leftover, 1e-12), 1)
    for scan in range(MAX_SCANS + 1):
        error = float(residual @ residual)
        variance = max(error / max(count - len(given) - 1, 1), PRECISION)
        overlaps = signals.correlate(residual, candidates, menu.slots)
        scores = overlaps**2 / (pool.norms * variance)
        promise = np.where(pool.members, -np.inf, (scores - entry).max(axis=1))
        # The scan understates terms that overlap the model, so the first pool is filled anyway.
        bar = max(CROWDING * len(terms) * count, NEGLIGIBLE * (unaided - error) / variance)
        best = np.argsort(-promise, kind="stable")[:POOL_STEP]
        best = best[promise[best] > (bar if scan else -np.inf)]
        if scan == MAX_SCANS or not len(best):
            break
        pool.members[best] = True
        if added := pool.choose(given, terms, overlaps, error, entry, unaided):
            terms += added
            terms, residual = _eliminate(
                signals, response, given, terms, rows, entry[menu.find(terms)]
            )
        elif pool.members.all():
            break
    return Selection(terms, scores)


class _Pool:
    """Gram-Schmidt on inner products alone: each entering term costs one pass over the pool."""

    def __init__(
        self, signals: Signals, menu: Menu, rows: NDArray[np.bool_], candidates: NDArray[np.int64]
    ) -> None:
        self._signals, self._menu, self._rows, self._candidates = signals, menu, rows, candidates
        norms = signals.correlate(rows.astype(np.float64), candidates, menu.slots, squared=True)
        self.norms = np.maximum(norms, PRECISION * rows.sum())
        self.members = np.zeros(len(candidates), dtype=bool)
        self._known: dict[Term | None, dict[int, Floats]] = {}

    def choose(
        self,
        given: Sequence[Term],
        chosen: Sequence[Term],
        overlaps: Floats,
        error: float,
        entry: Floats,
        unaided: float,
    ) -> list[Term]:
        """Further terms whose χ² exceeds their `entry` score.

        `overlaps` and `error` are the residual's inner products with all terms and with itself;
        `unaided` is the error before any other node was used.
        """
        count, nodes = int(self._rows.sum()), self._candidates[self.members]
        start = [*given, *chosen]
        whiten = orthonormaliser(self._signals.gram(start, self._rows))
        loadings = whiten @ np.array([self._products(term) for term in (None, *start)])
        norms, overlap = self.norms[self.members].ravel(), overlaps[self.members].ravel()
        free = norms - (loadings**2).sum(axis=0)
        entries = np.tile(entry, len(nodes))

        added = []
        for size in range(len(chosen), min(MAX_TERMS, count // ROWS_PER_TERM)):
            if error <= PRECISION * count:
                break
            usable = free > COLLINEAR * norms + PRECISION * count
            gains = np.where(usable, overlap**2 / np.where(usable, free, 1), 0)
            margins = gains / error * (count - len(loadings)) - entries
            best = int(np.argmax(margins))
            crowded = margins[best] <= CROWDING * size * count
            if crowded or gains[best] < NEGLIGIBLE * (unaided - error):
                break
            node, slot = divmod(best, len(entry))
            added.append(Term(int(nodes[node]), *self._menu.slots[slot].tolist()))
            loading = self._products(added[-1]) - loadings[:, best] @ loadings
            loading /= np.sqrt(free[best])
            overlap = overlap - loading * overlap[best] / np.sqrt(free[best])
            free = free - loading**2
            error -= gains[best]
            loadings = np.vstack([loadings, loading])
        return added

    def _products(self, term: Term | None) -> Floats:
        """Inner products of a term, or of the constant, with every term of the pool."""
        nodes, known = self._candidates[self.members].tolist(), self._known.setdefault(term, {})
        if new := [node for node in nodes if node not in known]:
            vector = np.where(self._rows, self._signals.column(term) if term else 1.0, 0.0)
            products = self._signals.correlate(vector, np.array(new), self._menu.slots)
            known.update(zip(new, products, strict=True))
        return np.concatenate([known[node] for node in nodes])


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
