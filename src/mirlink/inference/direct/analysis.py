"""The order in which the evidence is gathered."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mirlink.inference.direct.correlations import Correlations, correlate_residuals
from mirlink.inference.direct.drift import drift_scores
from mirlink.inference.direct.factors import MAX_FACTORS, Factors
from mirlink.inference.direct.kernels import INNOVATION, LEVEL
from mirlink.inference.direct.own_past import Floats, OwnModel
from mirlink.inference.direct.past import PastEvidence
from mirlink.inference.direct.present import PresentEvidence, weigh_present
from mirlink.inference.direct.signals import Signals, Term, moments
from mirlink.inference.direct.slow import weigh_slow
from mirlink.information.threads import thread_map

PASSES = 8  # over the nodes, with or without a hidden driver
NODES_PER_THREAD = 8  # between two reports of progress
HIDDEN_LAGS = 3
COMPANION = 1e-3  # the p-value below which an equal-time neighbour may be a mediator


@dataclass(frozen=True)
class Analysis:
    """All evidence. With a hidden driver, `slow` is just `fast`. `plain` is of the raw series."""

    own_models: list[OwnModel]
    past: PastEvidence
    fast: PresentEvidence
    slow: PresentEvidence
    drift_scores: Floats
    plain: Correlations


class _Passes:
    """Runs a task for every node, and reports progress from the calling thread."""

    def __init__(
        self, nodes: int, threads: int, progress: Callable[[int, int], None] | None
    ) -> None:
        self._nodes, self._threads, self._progress, self._done = nodes, threads, progress, 0

    def __call__(self, task: Callable[[int], None]) -> None:
        step = 1 if self._threads == 1 else NODES_PER_THREAD * self._threads
        for start in range(0, self._nodes, step):
            batch = range(start, min(start + step, self._nodes))
            thread_map(task, batch, self._threads)
            self._done += len(batch)
            if self._progress:
                self._progress(self._done, PASSES * self._nodes)


def analyse(
    trials: Sequence[Floats],
    columns: Sequence[int],
    *,
    max_lag: int,
    max_order: int,
    look_for_drift: bool,
    threads: int,
    progress: Callable[[int, int], None] | None,
) -> Analysis:
    """Weigh the evidence for links among `columns` of the trials."""
    nodes = len(columns)
    for_each_node = _Passes(nodes, threads, progress)
    signals = Signals([len(trial) for trial in trials], nodes, MAX_FACTORS, max_lag)
    own_models = [OwnModel(0, "linear")] * nodes
    noise_shares = np.zeros(nodes)

    def load(node: int) -> None:
        pieces = [trial[:, columns[node]] for trial in trials]
        own_models[node] = signals.load(node, pieces, max_order)
        innovation = signals.column(Term(node, INNOVATION, 0), missing=np.nan)
        noise_shares[node] = min(moments(innovation)[1], 1)
        signals.store_residual(node, signals.column(Term(node, LEVEL, 0), missing=np.nan))

    def weigh(
        hidden: list[Term], factors: Factors | None = None
    ) -> tuple[PastEvidence, PresentEvidence]:
        past = PastEvidence(signals)
        for_each_node(lambda node: past.weigh(node, own_models[node], hidden))
        correlations = correlate_residuals(signals)
        return past, weigh_present(signals, correlations, past.leftovers, for_each_node, factors)

    for_each_node(load)
    plain = correlate_residuals(signals, noise_shares)
    past, fast = weigh([])
    drift = np.zeros((nodes, nodes))
    if fast.factors:
        past, fast = weigh(_hidden_past(signals, fast.factors), fast.factors)
        slow = fast
    else:
        if look_for_drift:
            drift = drift_scores(signals, noise_shares * past.leftovers, plain, fast.scores)
        orders = [model.order for model in own_models]
        slow = weigh_slow(signals, orders, plain, fast, past.leftovers, for_each_node)
    companions = np.maximum(fast.alone, fast.given) < COMPANION
    for_each_node(lambda node: past.confirm(node, np.flatnonzero(companions[node]).tolist()))
    return Analysis(own_models, past, fast, slow, drift, plain)


def _hidden_past(signals: Signals, factors: Factors) -> list[Term]:
    """Store an estimate of each hidden driver as a further series; return their latest lags."""
    nodes = range(signals.nodes)
    spreads = np.array([signals.column(Term(node, INNOVATION, 0)).std() for node in nodes])
    levels = [Term(node, LEVEL, 0) for node in nodes]
    everywhere = np.ones(signals.rows, dtype=bool)
    terms = []
    for spare, weights in enumerate(factors.weights / np.maximum(spreads, 1e-6), signals.nodes):
        estimate = signals.combine(levels, np.array([[0, *weights]]), everywhere)[0]
        signals.load(spare, [estimate], max_order=0)
        terms += [Term(spare, LEVEL, k + 1) for k in range(min(HIDDEN_LAGS, signals.max_lag))]
    return terms
