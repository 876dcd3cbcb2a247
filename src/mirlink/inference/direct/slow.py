"""Equal-time evidence of slow signals that two nodes share, each behind its own noise.

Such a signal is all but whitened away in the residuals. Restoring their memory brings it back,
but not the effects of the lagged drivers.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import solve_toeplitz

from mirlink.inference.direct import kernels
from mirlink.inference.direct.correlations import Correlations, correlate_residuals
from mirlink.inference.direct.evidence import rate_of, score_pvalues
from mirlink.inference.direct.kernels import LEVEL, RESIDUAL
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.present import RELATED, ForEachNode, PresentEvidence, weigh_present
from mirlink.inference.direct.signals import Signals, Term, moments

DAMPING = 0.995  # per lag, so that even a random walk's restored memory fades


def weigh_slow(
    signals: Signals,
    orders: Sequence[int],
    plain: Correlations,
    fast: PresentEvidence,
    leftovers: Floats,
    for_each_node: ForEachNode,
) -> PresentEvidence:
    """Overwrite the stored residuals with slow ones, and weigh these.

    `plain` are the correlations of the series themselves.
    """
    noise_shares = np.zeros(signals.nodes)

    def restore(node: int) -> None:
        noise_shares[node] = _restore_memory(signals, node, orders[node])

    for_each_node(restore)
    correlations = correlate_residuals(
        signals, noise_shares if plain.in_step else None, plain.in_step
    )
    # Where the white residuals show more, they are also the better judge of what is indirect.
    slower = correlations.scores > 1.001 * fast.scores
    # Taking a common neighbour's past out of two series can leave a slow trace of it in both, so
    # nothing counts that the series themselves do not show.
    wanted = slower & (np.minimum(correlations.scores, plain.scores) > RELATED)
    slow = weigh_present(signals, correlations, leftovers, for_each_node, slow_pairs=wanted)
    return replace(
        slow,
        alone=np.where(wanted, np.maximum(slow.alone, score_pvalues(plain.scores)), 1),
        rates=np.minimum(slow.rates, rate_of(plain.values**2)),
    )


def _restore_memory(signals: Signals, node: int, order: int) -> float:
    """Pass a stored residual through its series' autoregression; return its share of the result."""
    if order == 0:
        return 1.0
    level = signals.column(Term(node, LEVEL, 0))
    covariances = np.array([level[lag:] @ level[: len(level) - lag] for lag in range(order + 1)])
    covariances[0] *= 1 + 1e-9
    feedback = solve_toeplitz(covariances[:-1], covariances[1:])
    residual = signals.column(Term(node, RESIDUAL, 0), missing=np.nan)
    slow = kernels.recolour(residual, feedback * DAMPING ** np.arange(1, order + 1))
    signals.store_residual(node, slow)
    return min(moments(residual)[1] / max(moments(slow)[1], 1e-300), 1.0)
