"""Evidence that two nodes move together within one sample, beyond what the past explains."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mirlink.inference.direct.correlations import Correlations
from mirlink.inference.direct.evidence import HOPELESS, Regression, rate_of, score_pvalues
from mirlink.inference.direct.factors import Factors, find_factors, refit_factors
from mirlink.inference.direct.kernels import RESIDUAL, SQUARE
from mirlink.inference.direct.menus import present_menu
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.selection import ENTRY_LEVEL, select_terms
from mirlink.inference.direct.signals import Signals, Term

ForEachNode = Callable[[Callable[[int], None]], None]

RELATED = 3.84  # the χ² from which a node is worth conditioning on


@dataclass(frozen=True)
class PresentEvidence:
    """Symmetric matrices. A straight-line link must hold both `alone` and `given` other nodes.

    Those two and `curved` are p-values; `scores` is each pair's χ² on its own.
    """

    scores: Floats
    alone: Floats
    given: Floats
    curved: Floats
    rates: Floats
    selected: NDArray[np.bool_]
    factors: Factors | None
    explained_by_factors: NDArray[np.bool_]


def weigh_present(
    signals: Signals,
    correlations: Correlations,
    leftovers: Floats,
    for_each_node: ForEachNode,
    known: Factors | None = None,
    *,
    slow_pairs: NDArray[np.bool_] | None = None,
) -> PresentEvidence:
    """Regress each stored residual on a few others, and test each pair from both its ends.

    `leftovers` is the share of each innovation that the residual holds, `known` the hidden drivers
    found before. `slow_pairs`, the pairs of interest, says that the residuals have memory.
    """
    shape, slow = (signals.nodes, signals.nodes), slow_pairs is not None
    wanted = ~np.eye(signals.nodes, dtype=bool) & (True if slow_pairs is None else slow_pairs)
    scores, menu = correlations.scores, present_menu(curves=not slow)
    alone, given, curved = score_pvalues(scores), np.ones(shape), np.ones(shape)
    rates, curved_rates = np.zeros(shape), np.zeros(shape)
    selected = np.zeros(shape, dtype=bool)
    chosen: dict[int, list[Term]] = {}

    def select(target: int) -> None:
        others = np.flatnonzero(scores[target] >= (RELATED if slow else 0))
        others = others[others != target]
        chosen[target] = []
        if not wanted[target].any():
            return
        response = Term(target, RESIDUAL, 0)
        rows = signals.observed(response)
        inflation = float(np.median(correlations.memory[target, others])) if slow else 1.0
        selection = select_terms(
            signals, response, [], menu, rows, others, inflation, leftovers[target]
        )
        chosen[target] = selection.terms
        selected[[term.node for term in selection.terms if term.signal == RESIDUAL], target] = True
        unexplained = selection.scores[:, -1] / inflation
        given[others, target] = np.maximum(score_pvalues(unexplained), ENTRY_LEVEL)
        rates[others, target] = unexplained / (2 * rows.sum())

    def test(target: int) -> None:
        response, terms = Term(target, RESIDUAL, 0), chosen[target]
        straight = [Term(int(node), RESIDUAL, 0) for node in np.flatnonzero(selected[target])]
        columns = list(dict.fromkeys([*terms, *straight]))
        if not (tested := [term for term in columns if wanted[target, term.node]]):
            return
        regression = Regression(signals, response, columns, signals.observed(response))
        for term in tested:
            pair = term.node, target
            memory = correlations.memory[pair] if slow else None
            rest = [t for t in terms if t != term and (t.node != term.node or t.signal != SQUARE)]
            evidence = regression.test([term], rest, memory)
            # Conditioning on a common effect ties its causes, so the pair must also hold alone.
            promising = evidence.pvalue < HOPELESS
            single = regression.test([term], [], memory) if rest and promising else evidence
            if term.signal == SQUARE:
                curved[pair] = max(evidence.pvalue, single.pvalue)
                curved_rates[pair] = min(evidence.rate, single.rate)
            else:
                given[pair], rates[pair] = evidence.pvalue, min(evidence.rate, single.rate)
                if promising:
                    alone[pair] = max(alone[pair], single.pvalue)

    for_each_node(select)
    selected |= selected.T
    for_each_node(test)

    alone, given = np.maximum(alone, alone.T), np.maximum(given, given.T)
    rates = np.minimum(rates, rates.T)
    explained = np.zeros(shape, dtype=bool)
    if known:
        factors: Factors | None = refit_factors(correlations, len(known.weights))
    else:
        factors = find_factors(correlations, selected)
    if factors:
        excess = np.maximum(factors.excess, 0)
        beyond = score_pvalues(excess**2 * correlations.counts / correlations.memory)
        explained = (alone < ENTRY_LEVEL) & (beyond > ENTRY_LEVEL)
        alone = np.maximum(alone, beyond)
        rates = np.minimum(rates, rate_of(excess**2))
    rates += np.maximum(curved_rates, curved_rates.T)
    curved = np.minimum(2 * np.minimum(curved, curved.T), 1)
    return PresentEvidence(scores, alone, given, curved, rates, selected, factors, explained)
