"""The test of one node's terms in a regression, given the other terms."""

from collections.abc import Sequence
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len, rfft
from scipy.special import betainc

from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.selection import PRECISION, Menu, residual_weights
from mirlink.inference.direct.signals import Signals, Term

MIN_ROWS = 12
SEGMENT = 2**15  # longest Fourier transform
SLOW_PENALTY = 3.0
TOLERATED_BIAS = 0.25  # in standard errors


class Evidence(NamedTuple):
    """A p-value, the rate in nats per sample, and the term that carries most of it."""

    pvalue: float
    rate: float
    term: Term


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

    def test(self, tested: Sequence[Term], given: Sequence[Term], menu: Menu) -> Evidence:
        """Evidence for `tested`, with the p-value charged for their choice from the menu."""
        rows, gram = self._rows_for(tested, given)
        conditions = [0, *(self._index[term] for term in dict.fromkeys(given))]
        free = int(rows.sum()) - len(conditions)
        if free - len(tested) < MIN_ROWS // 2:
            return Evidence(1.0, 0.0, tested[0])
        response, block = len(gram) - 1, [self._index[term] for term in tested]
        without = residual_weights(gram, conditions, response)
        within = residual_weights(gram, conditions + block, response)
        weights = np.array([without, without - within])
        residual, effect = self._signals.combine(self._columns, weights, rows)
        error, explained = float(residual @ residual), float(effect @ effect)
        if min(error, explained) <= PRECISION * free:
            return Evidence(1.0, 0.0, tested[0])

        share = min(explained / error, 1 - PRECISION)
        effective = free / variance_inflation(residual, effect, int(rows.sum()))
        pvalue = 1.0
        if effective > len(tested):
            pvalue = betainc((effective - len(tested)) / 2, len(tested) / 2, 1 - share)
        chance = factorial(len(tested)) * np.prod([menu.share(term) for term in tested])
        chance *= 0.8 * 0.2 ** min(len(tested) - 1, 1) * 0.8 ** max(len(tested) - 2, 0)
        strongest = tested[0]
        return Evidence(min(pvalue / chance, 1.0), -0.5 * np.log1p(-share), strongest)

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


def variance_inflation(residual: Floats, effect: Floats, count: int) -> float:
    """By how much the variance of Σ residual·effect exceeds that for independent, like samples."""
    scale = float(residual @ residual) * float(effect @ effect) / count
    product = residual * effect
    bursts = float(product @ product) / scale

    length = next_fast_len(min(len(residual), SEGMENT), real=True)
    shared = concentration = 0.0
    for start in range(0, len(residual), length):
        pair = np.array([residual[start : start + length], effect[start : start + length]])
        spectrum = rfft(pair, length)
        power = spectrum.real**2 + spectrum.imag**2
        filled = max(np.count_nonzero(pair[0]), 1)
        shared += 2 * float(power[0] @ power[1]) / (length * filled)
        concentration += 4 * float(power[1] @ power[1]) / length**2
    memory = shared / scale
    slowness = concentration / float(effect @ effect) ** 2
    return max(1.0, bursts, memory) * (1 + SLOW_PENALTY * slowness)
