from typing import get_args

import numpy as np
import pytest
from scipy import stats

from mirlink.systems.independent import Independent

KINDS = get_args(Independent.model_fields["kind"].annotation)


def simulate(kind, samples=4000):
    system = Independent(kind=kind, nodes=4)
    return system.simulate(system.topology(), samples, 0)


def memory(values):
    return np.mean([np.corrcoef(series[1:], series[:-1])[0, 1] for series in values.T])


def test_the_truth_has_no_links():
    assert not Independent().topology().adjacency.any()


@pytest.mark.parametrize("kind", KINDS)
def test_a_longer_run_starts_with_the_shorter_one(kind):
    assert np.array_equal(simulate(kind, 300)[:100], simulate(kind, 100))


@pytest.mark.parametrize("kind", KINDS)
def test_the_steps_of_different_nodes_are_unrelated(kind):
    correlations = stats.spearmanr(np.diff(simulate(kind), axis=0)).statistic
    assert np.abs(correlations - np.eye(4)).max() < 0.15


def test_each_kind_has_the_trait_that_it_stands_for():
    assert abs(memory(simulate("white"))) < 0.03
    assert memory(simulate("ar1")) == pytest.approx(0.99, abs=0.005)
    assert abs(memory(np.diff(simulate("random_walk"), axis=0))) < 0.03
    assert stats.kstest(simulate("student_t").ravel(), stats.t(2).cdf).pvalue > 0.001
    assert abs(memory(simulate("garch"))) < 0.05 < 0.1 < memory(simulate("garch") ** 2)
    counts = simulate("poisson")
    assert counts.var(axis=0) == pytest.approx(counts.mean(axis=0), rel=0.15)
    orbit = simulate("chaotic_map")
    assert orbit[1:] == pytest.approx(3.99 * orbit[:-1] * (1 - orbit[:-1]))
    spectrum = np.abs(np.fft.rfft(simulate("oscillator"), axis=0))
    assert 4000 / spectrum.argmax(axis=0) == pytest.approx(20, abs=11)
    assert simulate("sparse_events").mean() == pytest.approx(0.01, rel=0.3)
    assert (simulate("rain") > 0).mean() == pytest.approx(0.05, rel=0.15)
