"""Evidence that one node's past acts on another's present."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirlink.inference.direct.evidence import MIN_ROWS, TOLERATED_BIAS, Regression, score_pvalues
from mirlink.inference.direct.kernels import CUBE, FORECAST, INNOVATION, LEVEL, SQUARE
from mirlink.inference.direct.least_squares import residual_of
from mirlink.inference.direct.menus import past_menu
from mirlink.inference.direct.own_past import Floats, OwnModel
from mirlink.inference.direct.selection import ENTRY_LEVEL, select_terms
from mirlink.inference.direct.signals import Signals, Term, moments

# A driver is taken out of the residual if it is beyond doubt, or if it is strong and
# plausible for the best of so many sources.
CERTAIN, PLAUSIBLE, STRONG = 1e-6, 0.02, 0.02
SUPPRESSED = 0.1  # what a source explains alone, over what it explains given the others
PLAIN_SLACK = 0.025  # the plain correlation's p-value may be 1 / this times the test's


@dataclass(frozen=True)
class _Model:
    own: list[Term]
    drivers: dict[int, list[Term]]
    decisive: dict[int, list[Term]]  # of each driver's terms, those that gave its p-value

    def without(self, source: int | None) -> list[Term]:
        others = (terms for node, terms in self.drivers.items() if node != source)
        return [*self.own, *(term for terms in others for term in terms)]


class PastEvidence:
    """Transfer from each source to each target; matrices are indexed [source, target].

    `strengths` is the share of the target's innovation that a source explains, and `leftovers`
    the share that all of them leave.
    """

    def __init__(self, signals: Signals) -> None:
        shape = (signals.nodes, signals.nodes)
        self.pvalues, self.rates = np.ones(shape), np.zeros(shape)
        self.strengths, self.leftovers = np.zeros(shape), np.ones(signals.nodes)
        self.lags = np.zeros(shape, dtype=np.int32)
        self._signals, self._menu = signals, past_menu(signals.max_lag)
        self._models: dict[int, _Model] = {}

    def weigh(self, target: int, own_model: OwnModel, hidden: Sequence[Term]) -> None:
        """Select and test the target's drivers, and store the residual that they leave."""
        signals, response = self._signals, Term(target, INNOVATION, 0)
        rows = signals.observed(response)
        own = [signals.clock, Term(target, FORECAST, 0)]
        own += [Term(target, LEVEL, k + 1) for k in range(min(own_model.order, signals.max_lag))]
        if own_model.shape != "linear":
            own += [Term(target, SQUARE, 1), Term(target, CUBE, 1)]
        own += hidden
        sources = np.delete(np.arange(signals.nodes), target)
        selection = select_terms(signals, response, own, self._menu, rows, sources)

        # Sources left unselected are far from significance: a plain score test will do.
        pvalues = score_pvalues(selection.scores) / self._menu.shares
        best, each = pvalues.argmin(axis=1), np.arange(len(sources))
        self.pvalues[sources, target] = np.clip(pvalues[each, best], 10 * ENTRY_LEVEL, 1)
        self.rates[sources, target] = selection.scores[each, best] / (2 * rows.sum())
        self.lags[sources, target] = np.maximum(self._menu.slots[best, 1], 1)

        model = _Model(own, {}, {})
        for term in selection.terms:
            model.drivers.setdefault(term.node, []).append(term)
        regression = Regression(signals, response, [*own, *selection.terms], rows)
        for source in model.drivers:
            self._test(regression, model, source, target)
        energy = max(float(np.sum(signals.column(response) ** 2)) / rows.sum(), 1e-300)
        residual = self._residual(target, own, selection.terms, rows)
        signals.store_residual(target, residual)
        self.strengths[:, target] /= energy
        self.leftovers[target] = moments(residual)[1] / energy
        self._models[target] = model

    def confirm(self, target: int, companions: Sequence[int]) -> None:
        """Test the drivers again, given equal-time companions.

        A source may reach the target through a companion within one sample. Both tests must
        hold, because a companion may just as well be the target's effect.
        """
        model, response = self._models[target], Term(target, INNOVATION, 0)
        sources = [node for node in model.drivers if self.pvalues[node, target] < 1]
        if not sources or not companions:
            return
        present = [Term(node, LEVEL, 0) for node in companions]
        terms = [*model.without(None), *present]
        regression = Regression(self._signals, response, terms, self._signals.observed(response))
        for source in sources:
            if mediators := [term for term in present if term.node != source]:
                tested, pair = model.decisive[source], (source, target)
                evidence = regression.test(tested, [*model.without(source), *mediators])
                pvalue = min(evidence.pvalue / self._menu.share_of(tested), 1)
                self.pvalues[pair] = max(self.pvalues[pair], pvalue)
                if tested == model.drivers[source] and evidence.rate < self.rates[pair]:
                    self.strengths[pair] *= evidence.rate / self.rates[pair]
                    self.rates[pair] = evidence.rate

    def _test(self, regression: Regression, model: _Model, source: int, target: int) -> None:
        tested, given = model.drivers[source], model.without(source)
        evidence = regression.test(tested, given)
        pvalue = evidence.pvalue / self._menu.share_of(tested)
        # Selection ignores memory and bursts, so its later terms may cost more than they bring.
        model.decisive[source] = tested
        for size in range(1, min(len(tested), 3) if pvalue > CERTAIN else 0):
            first = tested[:size]
            fewer = regression.test(first, given).pvalue / self._menu.share_of(first)
            if fewer < pvalue:
                pvalue, model.decisive[source] = fewer, first
        # Where a source happens to resemble the target, it stands in for the target's remote past.
        # The plain correlation with the innovation cannot be fooled so, but has less power.
        if CERTAIN**2 < pvalue < PLAIN_SLACK:
            pvalue = max(pvalue, PLAIN_SLACK * regression.test(model.decisive[source], []).pvalue)
        if pvalue < 1 and len(model.drivers) > 1:
            # A source that says nothing alone only helps to clean another source of noise.
            alone = regression.test(tested, model.own)
            if alone.explained < SUPPRESSED * evidence.explained:
                pvalue = max(pvalue, alone.pvalue)
        self.pvalues[source, target] = min(pvalue, 1)
        self.rates[source, target] = evidence.rate
        self.strengths[source, target] = evidence.explained
        self.lags[source, target] = max(regression.leading(tested, given).lag, 1)

    def _residual(
        self, target: int, own: list[Term], drivers: list[Term], rows: NDArray[np.bool_]
    ) -> Floats:
        """What the credible drivers leave; NaN where one of them is missing.

        There, two nodes with that driver in common would seem linked at equal time.
        """
        rates = self.rates[:, target]
        limits = np.where(rates > STRONG, PLAUSIBLE / len(rates), CERTAIN)
        credible = self.pvalues[:, target] < limits
        drivers = [term for term in drivers if credible[term.node]]
        enough = max(rows.sum() // 10, 4 * (len(own) + len(drivers)) + MIN_ROWS)
        for term in drivers:
            narrowed = rows & self._signals.observed(term)
            lost = 1 - narrowed.sum() / rows.sum()
            bias = np.expm1(2 * rates[term.node]) * lost * np.sqrt(rows.sum())
            if bias > TOLERATED_BIAS and narrowed.sum() >= enough:
                rows = narrowed
        response = Term(target, INNOVATION, 0)
        return np.where(rows, residual_of(self._signals, response, [*own, *drivers], rows), np.nan)
