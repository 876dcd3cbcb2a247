"""A small calibration; `make compare` has the full one."""

from typing import get_args

import numpy as np
import pytest
from direct_motifs import noise, quietly, remember

from mirlink.systems.independent import Independent

SETS = 20
MOST = 4  # at a true share of 0.05, more happens once in 400 times


def sets_with_a_link(make):
    return sum(quietly(make(seed), threads=1).adjacency.any() for seed in range(SETS))


@pytest.mark.parametrize("kind", get_args(Independent.model_fields["kind"].annotation))
def test_independent_series_are_rarely_linked(kind):
    system = Independent(kind=kind, nodes=6)

    def varying(seed):
        # A series of sparse events may have none, and a constant series is refused.
        series = system.simulate(system.topology(), 1000 if kind == "sparse_events" else 300, seed)
        return series[:, np.ptp(series, axis=0) > 0]

    assert sets_with_a_link(varying) <= MOST


def test_trends_are_no_link():
    assert sets_with_a_link(lambda seed: (noise(6, 300, seed) + np.arange(300) / 30).T) <= MOST


def test_oscillators_of_one_frequency_are_not_linked():
    def make(seed):
        drift, own, start = noise(18, 600, seed).reshape(3, 6, 600)
        phases = np.cumsum(0.3 + 0.05 * drift, axis=1) + 10 * start[:, :1]
        return (np.sin(phases) + 0.3 * own).T

    assert sets_with_a_link(make) <= MOST


def test_a_slow_driver_of_all_series_is_no_link():
    def make(seed):
        own, driver = np.split(noise(9, 4000, seed), [8])
        return (own + 0.03 * remember(driver, 0.998)).T

    assert sets_with_a_link(make) <= MOST
