"""What the linear baselines share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def chance_rate(terms: Any, freedom: Any) -> Any:
    """The mean rate that `terms` useless regressors gain, where `freedom` degrees are left.

    The share of variance that they leave follows a beta distribution, whose logarithm has a
    difference of digamma functions as its mean.
    """
    from scipy.special import digamma

    return 0.5 * (digamma((freedom + terms) / 2) - digamma(freedom / 2))


def standardised(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each column with mean 0 and variance 1, gaps aside. A constant one becomes 0."""
    from mirlink.preprocess.panel import standardise  # slow to load, for the table of methods

    return np.column_stack([standardise(series) for series in values.T])
