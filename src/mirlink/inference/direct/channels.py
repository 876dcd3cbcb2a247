"""Evidence that each node acts on one target: through its past, and at equal time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc

from mirlink.inference.direct.evidence import Evidence, Regression
from mirlink.inference.direct.kernels import FORECAST, INNOVATION, LEVEL, RESIDUAL, SQUARE
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.selection import Menu, Selection, select_terms
from mirlink.inference.direct.signals import Signals, Term


class Channel:
    """One kind of evidence for every ordered pair; matrices are indexed [source, target]."""

    def __init__(self, nodes: int) -> None:
        self.pvalues = np.ones((nodes, nodes))
        self.rates = np.zeros((nodes, nodes))
        self.lags = np.zeros((nodes, nodes), dtype=np.int32)
        self.curved = np.zeros((nodes, nodes), dtype=bool)

    def record(self, target: int, evidence: Evidence) -> None:
        source, signal, lag = evidence.term
        self.pvalues[source, target] = evidence.pvalue
        self.rates[source, target] = evidence.rate
        self.lags[source, target] = 1 if signal == FORECAST else lag
        self.curved[source, target] = signal == SQUARE

    def record_unselected(
        self, target: int, sources: NDArray[np.int64], selection: Selection, menu: Menu, rows: int
    ) -> None:
        """Plain score tests, which are all far from significance, or they had been selected."""
        pvalues = chdtrc(1, selection.scores) / menu.shares
        best, index = pvalues.argmin(axis=1), np.arange(len(sources))
        self.pvalues[sources, target] = np.clip(pvalues[index, best], 0.01, 1)
        self.rates[sources, target] = selection.scores[index, best] / (2 * rows)
        slots = menu.slots[best]
        self.lags[sources, target] = np.where(slots[:, 0] == FORECAST, 1, slots[:, 1])


@dataclass(frozen=True)
class PastModel:
    """A target's regression on the past: its own terms and those selected from other nodes."""

    own: list[Term]
    drivers: list[Term]


def model_past(
    signals: Signals, target: int, order: int, menu: Menu, channel: Channel
) -> tuple[PastModel, Floats]:
    """Select the target's drivers; return them and the residual, NaN in rows not modelled."""
    response = Term(target, INNOVATION, 0)
    rows = signals.observed(response)
    own = [Term(target, FORECAST, 0)]
    own += [Term(target, LEVEL, lag) for lag in range(1, min(order, signals.max_lag) + 1)]
    everyone = np.arange(signals.nodes)
    selection = select_terms(signals, response, own, menu, rows, everyone)
    channel.record_unselected(target, everyone, selection, menu, int(rows.sum()))
    own += [term for term in selection.terms if term.node == target]
    drivers = [term for term in selection.terms if term.node != target]
    spread = max(float(np.sqrt(np.mean(selection.residual[rows] ** 2))), 1e-6)
    return PastModel(own, drivers), np.where(rows, selection.residual / spread, np.nan)


def weigh_present(signals: Signals, target: int, menu: Menu, channel: Channel) -> list[int]:
    """Test the nodes whose residuals go with the target's; return those that were selected."""
    response = Term(target, RESIDUAL, 0)
    rows = signals.observed(response)
    others = np.delete(np.arange(signals.nodes), target)
    selection = select_terms(signals, response, [], menu, rows, others)
    channel.record_unselected(target, others, selection, menu, int(rows.sum()))
    regression = Regression(signals, response, selection.terms, rows)
    for tested, rest in _by_node(selection.terms):
        # Conditioning on a common effect ties its causes, so the pair must also hold alone.
        tests = [regression.test(tested, given, menu) for given in (rest, [])]
        channel.record(target, _weakest(tests))
    return sorted({term.node for term in selection.terms})


def weigh_past(
    signals: Signals,
    target: int,
    model: PastModel,
    companions: Sequence[int],
    menu: Menu,
    channel: Channel,
) -> None:
    """Test each driver given the others, and again given the target's equal-time companions."""
    response = Term(target, INNOVATION, 0)
    present = [Term(node, LEVEL, 0) for node in companions]
    terms = [*model.own, *model.drivers, *present]
    regression = Regression(signals, response, terms, signals.observed(response))
    for tested, rest in _by_node(model.drivers):
        tests = [regression.test(tested, model.own + rest, menu)]
        # A driver may reach the target through a companion within one sample.
        if mediators := [term for term in present if term.node != tested[0].node]:
            tests.append(regression.test(tested, model.own + rest + mediators, menu))
        channel.record(target, _weakest(tests))


def _by_node(terms: Sequence[Term]) -> list[tuple[list[Term], list[Term]]]:
    """For each node, its terms and all the others."""
    return [
        ([t for t in terms if t.node == node], [t for t in terms if t.node != node])
        for node in sorted({term.node for term in terms})
    ]


def _weakest(tests: Sequence[Evidence]) -> Evidence:
    return Evidence(max(t.pvalue for t in tests), min(t.rate for t in tests), tests[0].term)
