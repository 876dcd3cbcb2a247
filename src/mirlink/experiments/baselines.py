"""Established methods to compare with: partial correlation, and Tigramite's PCMCI+."""

import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirlink.inference.fdr import benjamini_yekutieli


class _OutOfTime(Exception):
    pass


def partial_correlation(values: NDArray[np.float64], *, fdr: float) -> NDArray[np.bool_]:
    """Link the pairs that are correlated at equal times, given all other nodes.

    This is the textbook t-test, which takes the samples to be independent, followed by a
    Benjamini-Yekutieli step.
    """
    from scipy.special import betainc

    samples, nodes = values.shape
    if samples <= nodes:
        raise ValueError(
            f"partial correlation needs more samples than nodes, got {samples} and {nodes}"
        )
    if len(constant := np.flatnonzero(np.ptp(values, axis=0) == 0)):
        raise ValueError(f"partial correlation is undefined for the constant column {constant[0]}")
    # The ridge keeps identical series, as of synchronised nodes, invertible.
    precision = np.linalg.inv(np.corrcoef(values, rowvar=False) + 1e-12 * np.eye(nodes))
    first, second = np.triu_indices(nodes, 1)
    squared = precision[first, second] ** 2 / (precision[first, first] * precision[second, second])
    pvalues = betainc((samples - nodes) / 2, 0.5, np.clip(1 - squared, 0, 1))
    adjacency = np.zeros((nodes, nodes), dtype=bool)
    adjacency[first, second] = benjamini_yekutieli(pvalues) <= fdr
    return adjacency | adjacency.T


def pcmci_plus(
    values: NDArray[np.float64], *, alpha: float, max_lag: int | None, time_limit: float
) -> NDArray[np.bool_] | None:
    """Link the pairs that PCMCI+ with ParCorr joins at any lag; None if it runs out of time.

    `alpha` is its level for each test, `max_lag` is 1 unless given, and `time_limit` is in seconds.
    """
    # Tigramite is optional, and under the GPL.
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    search = PCMCI(DataFrame(np.array(values)), ParCorr())
    test = search.cond_ind_test
    run_test, deadline = test.run_test, time.monotonic() + time_limit

    # The search is a long series of short tests, so it can be ended between any two of them.
    def run_test_in_time(*args: Any, **kwargs: Any) -> Any:
        if time.monotonic() >= deadline:
            raise _OutOfTime
        return run_test(*args, **kwargs)

    test.run_test = run_test_in_time
    lags = 1 if max_lag is None else max_lag
    try:
        graph = search.run_pcmciplus(tau_max=lags, pc_alpha=alpha)["graph"]
    except _OutOfTime:
        return None
    joined = (graph != "").any(axis=2)
    np.fill_diagonal(joined, False)
    return joined | joined.T
