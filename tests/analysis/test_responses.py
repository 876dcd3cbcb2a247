import numpy as np
import pytest

from mirlink.analysis.responses import response


def test_the_curve_and_the_lag_of_a_bent_link():
    rng = np.random.default_rng(0)
    source, other, noise = rng.uniform(-1, 1, (3, 4000))
    target = np.roll(source, 3) ** 2 + 5 * np.roll(other, 1) + 0.1 * noise
    series = np.column_stack([source, target, other])
    series[100:120, 0] = np.nan
    found = response(np.split(series, 4), 0, 1, lag=3, max_lag=6, others=[(2, 1)])
    assert found.means == pytest.approx(found.levels**2 - 1 / 3, abs=0.03)
    assert found.rates[3] > 1
    assert np.delete(found.rates, 3) == pytest.approx(0, abs=0.005)


def test_phases_give_the_coupling_function():
    phases = np.random.default_rng(0).normal([0.9, 0.3], 0.05, (3000, 2))
    for row in range(1, len(phases)):
        phases[row] += phases[row - 1] + [0, 0.1 * np.sin(phases[row - 1] @ [1, -1])]
    found = response([phases % (2 * np.pi)], 0, 1, lag=1, max_lag=2, others=[], angles=True)
    assert np.corrcoef(found.means, np.sin(found.levels))[0, 1] > 0.8


def test_too_few_rows_give_no_curve():
    series = np.random.default_rng(0).random((8, 2))
    assert response([series], 0, 1, lag=1, max_lag=2, others=[]) is None


@pytest.mark.parametrize(
    "own", [lambda x: 4 * x * (1 - x), lambda x: 3 * x % 1], ids=["bent", "wrapped"]
)
def test_a_weak_pull_shows_beside_the_targets_own_chaos(own):
    source = np.random.default_rng(0).random(3000)
    target = np.full(3000, 0.3)
    for t in range(1, 3000):
        target[t] = 0.97 * own(target[t - 1]) + 0.03 * source[t - 1]
    found = response([np.column_stack([source, target])], 0, 1, lag=1, max_lag=4, others=[])
    assert found.means == pytest.approx(0.03 * (found.levels - 0.5), abs=0.002)
    assert found.rates[1] > 1
