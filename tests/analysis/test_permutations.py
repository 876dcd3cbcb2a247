"""The permutation tests, against SciPy's and against their own promises."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mirlink.analysis.changes import find_changes
from mirlink.analysis.permutations import permutation_pvalues, smallest_pvalue


def scipy_pvalues(first, second, paired):
    def statistic(a, b, axis):
        if paired:
            return np.abs(stats.ttest_rel(a, b, axis=axis).statistic)
        return np.abs(stats.ttest_ind(a, b, axis=axis, equal_var=False).statistic)

    return stats.permutation_test(
        (first, second),
        statistic,
        permutation_type="samples" if paired else "independent",
        alternative="greater",
        n_resamples=np.inf,
    ).pvalue


@settings(max_examples=15)
@given(st.integers(2, 6), st.integers(2, 6), st.booleans(), st.integers(0, 1000))
def test_exact_pvalues_are_scipys(first, second, paired, seed):
    rng = np.random.default_rng(seed)
    a, b = rng.normal(size=(first, 4)), 3 * rng.normal(0.5, size=(first if paired else second, 4))
    ours = permutation_pvalues(a, b, paired=paired, needed=0.05, seed=0)
    np.testing.assert_allclose(ours, scipy_pvalues(a, b, paired))
    assert ours.min() >= smallest_pvalue(len(a), len(b), paired=paired)


@pytest.mark.parametrize(("size", "paired"), [(8, False), (14, True)])
def test_sampled_pvalues_are_near_the_exact_ones(size, paired):
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(size, 6)), rng.normal(0.8, size=(size, 6))
    sampled = permutation_pvalues(a, b, paired=paired, needed=0.05, seed=0)
    exact = permutation_pvalues(a, b, paired=paired, needed=1e-6, seed=0)
    assert not np.array_equal(sampled, exact)
    np.testing.assert_allclose(sampled, exact, rtol=0.3, atol=1e-3)


def test_there_are_enough_permutations_for_the_level():
    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(15, 1)), rng.normal(10, size=(15, 1))
    assert 0 < permutation_pvalues(a, b, paired=False, needed=5e-5, seed=0)[0] < 5e-5


def test_steady_links_rarely_change_though_some_begin_late():
    rng = np.random.default_rng(0)
    alarms = 0
    for _ in range(40):
        strengths = (rng.noncentral_chisquare(2, [1e-9, 5, 50] * 2, size=(24, 6)) - 2) / 200
        strengths[:14, 3:] = np.nan
        alarms += (find_changes(strengths, level=0.05, seed=0).qvalues <= 0.05).any()
    assert alarms <= stats.binom.ppf(0.995, 40, 0.05)


def test_steps_and_episodes_are_placed_and_scarce_links_left_untested():
    strengths = np.random.default_rng(0).normal(0.05, 0.005, size=(32, 4))
    strengths[20:, 0] -= 0.05
    strengths[8:16, 1] += 0.05
    strengths[5:, 3] = np.nan
    changes = find_changes(strengths, level=0.05, seed=0)
    assert list(changes.qvalues <= 0.05) == [True, True, False, False]
    assert np.isnan(changes.qvalues[3])
    assert list(zip(changes.first[:2], changes.last[:2], strict=True)) == [(20, 32), (8, 16)]
    np.testing.assert_allclose((changes.inside - changes.outside)[:2], [-0.05, 0.05], atol=0.005)


@pytest.mark.parametrize("paired", [False, True])
def test_a_link_that_is_the_same_in_all_subjects_does_not_differ(paired):
    same = np.ones((6, 1))
    assert permutation_pvalues(same, same, paired=paired, needed=0.05, seed=0) == pytest.approx([1])
