"""Measurement noise on simulated series."""

import numpy as np

from mirlink.systems.topology import Floats

# The spread is taken from the first samples only, so that from this length on a longer noisy run
# starts with the shorter one.
SPREAD_SAMPLES = 10_000
# Keeps the noise independent of a simulation that was given the same seed.
_STREAM = 1


def observe(values: Floats, *, noise: float, seed: int) -> Floats:
    """Add white Gaussian noise of `noise` times each series' standard deviation."""
    if not 0 <= noise < np.inf:
        raise ValueError(f"noise must be a finite number, 0 or more, not {noise}")
    if noise == 0:
        return values
    noisy = np.random.default_rng([seed, _STREAM]).standard_normal(values.shape)
    noisy *= noise * values[:SPREAD_SAMPLES].std(axis=0)
    noisy += values
    return noisy
