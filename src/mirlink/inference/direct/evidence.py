"""The test of one node's terms in a regression, given the other terms."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len, rfft
from scipy.special import betainc, erfc

from mirlink.inference.direct.least_squares import PRECISION, residual_weights
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.signals import Signals, Term

HOPELESS = 0.2  # a plain p-value not worth the pass over the samples that could only raise it
HIGHEST_SHARE = 1 - 1e-12
HIGHEST_RATE = -0.5 * float(np.log1p(-HIGHEST_SHARE))
MIN_ROWS = 12
SEGMENT = 2**14  # longest Fourier transform
SLOW_PENALTY = 3.0  # for the wider tails of a regressor with few frequencies, like a random walk
TOLERATED_BIAS = 0.25  # from filling gaps with the mean, in standard errors


class Evidence(NamedTuple):
    """A p-value, the rate in nats per sample, and the variance of the response explained."""

    pvalue: float
    rate: float
    explained: float


NO_EVIDENCE = Evidence(1.0, 0.0, 0.0)


class Regression:
    """A response and its terms, any of which can be tested given any others."""

    def __init__(
        self, signals: Signals, response: Term, terms: Sequence[Term], rows: NDArray[np.bool_]
    ) -> None:
        self._signals, self._rows = signals, rows
        self._columns = [*dict.fromkeys(terms), response]
        self._index = {term: k + 1 for k, term in enumerate(self._columns)}
        self._gram = signals.gram(self._columns, rows)
        present = {term: np.count_nonzero(signals.observed(term) & rows) for term in terms}
        # A lag reaches back before the start of every recording; that alone is not a gap.
        self._gaps = {
            term: 1 - count / rows.sum()
            for term, count in present.items()
            if rows.sum() - count > signals.max_lag
        }

    def test(
        self, tested: Sequence[Term], given: Sequence[Term], memory: float | None = None
    ) -> Evidence:
        """The F test of `tested`, discounted for bursts and for memory, measured unless given."""
        rows, gram = self._rows_for(tested, given)
        count = int(rows.sum())
        conditions = [0, *(self._index[term] for term in dict.fromkeys(given))]
        free = count - len(conditions) - len(tested)
        if free < MIN_ROWS // 2:
            return NO_EVIDENCE
        response, block = len(gram) - 1, [self._index[term] for term in tested]
        without = residual_weights(gram, conditions, response)
        within = residual_weights(gram, conditions + block, response)
        weights = np.array([without, without - within])
        error, explained = np.einsum("ij,jk,ik->i", weights, gram, weights)
        # The Gram matrix is too coarse for this short cut where the response is all but exact.
        if error > 1e-6 * count and 0 <= explained < error:
            evidence = _evidence(explained / error, 1.0, len(tested), free, explained / count)
            if evidence.pvalue > HOPELESS:
                return evidence
        residual, effect = self._signals.combine(self._columns, weights, rows)
        error, explained = float(residual @ residual), float(effect @ effect)
        if min(error, explained) <= PRECISION * count:
            return NO_EVIDENCE

        inflation = variance_inflation(residual, effect, count, memory)
        return _evidence(explained / error, inflation, len(tested), free, explained / count)

    def leading(self, tested: Sequence[Term], given: Sequence[Term]) -> Term:
        """The one of `tested` that explains most when it is the only one."""
        conditions = [0, *(self._index[term] for term in given)]

        def error(term: Term) -> float:
            weights = residual_weights(self._gram, [*conditions, self._index[term]], -1)
            return float(weights @ self._gram @ weights)

        return tested[0] if len(tested) == 1 else min(tested, key=error)

    def _rows_for(
        self, tested: Sequence[Term], given: Sequence[Term]
    ) -> tuple[NDArray[np.bool_], Floats]:
        """The rows that hold the leading tested term and every condition that could mimic it.

        Where a mediator is missing, its cause stands in for it and looks like a direct link.
        """
        if not self._gaps:
            return self._rows, self._gram
        spread = np.sqrt(np.maximum(np.diag(self._gram), 1e-300))
        correlation = np.abs(self._gram / spread / spread[:, None])
        block = [self._index[term] for term in tested]
        # Roughly, the z-score that leaks through the rows in which a condition is missing.
        bias = {
            term: correlation[self._index[term], block].max()
            * correlation[self._index[term], -1]
            * np.sqrt(self._gram[0, 0])
            * self._gaps[term]
            / max(1 - self._gaps[term], 1e-9)
            for term in given
            if term in self._gaps
        }
        needed = sorted((t for t in bias if bias[t] > TOLERATED_BIAS), key=lambda t: -bias[t])
        rows = self._rows & self._signals.observed(tested[0])
        enough = max(MIN_ROWS + 2 * len(self._columns), rows.sum() // 20)
        for term in needed:
            narrowed = rows & self._signals.observed(term)
            if narrowed.sum() >= enough:
                rows = narrowed
        return rows, self._signals.gram(self._columns, rows)


def rate_of(share: Any) -> Any:
    """The nats per sample of a Gaussian dependence that explains this share of a variance."""
    return -0.5 * np.log1p(-np.minimum(share, HIGHEST_SHARE))


def score_pvalues(scores: Floats) -> Floats:
    """The tail of χ² with one degree of freedom; 40 times faster than the general function."""
    return erfc(np.sqrt(scores / 2))


def _evidence(share: float, inflation: float, terms: int, free: int, explained: float) -> Evidence:
    share = min(share, HIGHEST_SHARE)
    pvalue = betainc(free / 2, terms / 2, 1 - share / inflation)
    return Evidence(float(pvalue), float(rate_of(share)), explained)


def variance_inflation(
    residual: Floats, effect: Floats, count: int, memory: float | None = None
) -> float:
    """By how much the variance of Σ residual·effect exceeds that for independent, like samples."""
    scale = float(residual @ residual) * float(effect @ effect) / count
    product = residual * effect
    # A true effect alone raises both measures, by these factors for Gaussian white noise.
    share = float(product.sum()) ** 2 / (scale * count)
    bursts = float(product @ product) / scale / (1 + 2 * share)
    if memory is not None:
        return max(1.0, bursts, memory)

    length = next_fast_len(min(len(residual), SEGMENT), real=True)
    shared = concentration = 0.0
    for start in range(0, len(residual), length):
        pair = np.array([residual[start : start + length], effect[start : start + length]])
        spectrum = rfft(pair, length)
        power = spectrum.real**2 + spectrum.imag**2
        filled = max(np.count_nonzero(pair[0]), 1)
        shared += 2 * float(power[0] @ power[1]) / (length * filled)
        concentration += 4 * float(power[1] @ power[1]) / length**2
    memory = shared / scale / (1 + share)
    slowness = concentration / float(effect @ effect) ** 2
    return max(1.0, bursts, memory) * (1 + SLOW_PENALTY * slowness)
