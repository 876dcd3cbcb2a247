"""The core computations against plain regressions on explicit columns."""

import networkx as nx
import numpy as np
import pytest
from direct_motifs import chain, delay, noise, remember
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mirlink
from mirlink.inference.direct import kernels
from mirlink.inference.direct.correlations import correlate_residuals
from mirlink.inference.direct.evidence import Regression, variance_inflation
from mirlink.inference.direct.kernels import LEVEL
from mirlink.inference.direct.menus import past_menu
from mirlink.inference.direct.signals import Signals, Term
from mirlink.inference.direct.verdict import strongest_paths
from mirlink.inference.fdr import benjamini_hochberg


def loaded(values, max_lag=10):
    signals = Signals([len(values)], values.shape[1], 0, max_lag)
    for node, series in enumerate(values.T):
        signals.load(node, [series], max_order=5)
    return signals


def residual(response, *regressors):
    design = np.column_stack([np.ones(len(response)), *regressors])
    return response - design @ np.linalg.lstsq(design, response)[0]


def test_the_statistic_is_a_regression_f_test_discounted_for_bursts():
    values = chain(shortcut=0.15, samples=600)
    x, y, z = values.T
    given, tested = [Term(2, LEVEL, 1), Term(1, LEVEL, 1)], [Term(0, LEVEL, 1), Term(0, LEVEL, 2)]
    regression = Regression(loaded(values), Term(2, LEVEL, 0), given + tested, np.arange(600) >= 2)
    evidence = regression.test(tested, given, memory=1.0)

    without = residual(z[2:], z[1:-1], y[1:-1])
    within = residual(z[2:], z[1:-1], y[1:-1], x[1:-1], x[:-2])
    effect = without - within
    bursts = np.mean((without * effect) ** 2) / (without.var() * effect.var())
    bursts = max(1, bursts / (1 + 2 * effect.var() / without.var()))
    share = effect.var() / without.var() / bursts
    assert evidence.rate == pytest.approx(0.5 * np.log(without.var() / within.var()), rel=1e-4)
    assert evidence.pvalue == pytest.approx(stats.f.sf(share / (1 - share) * 593 / 2, 2, 593), 1e-3)
    assert evidence.pvalue < 0.1


def test_memory_inflates_the_variance_as_bartlett_says():
    first, second = remember(noise(2, 60_000), 0.8)
    assert variance_inflation(first, second, 60_000) == pytest.approx(1.64 / 0.36, rel=0.1)


def test_rates_match_the_gaussian_values():
    x, own, shared = noise(3, 20_000)
    lagged = mirlink.infer(np.column_stack([x, delay(x, 2) + own])).edges().iloc[0]
    instant = mirlink.infer(np.column_stack([x + shared, own + shared])).edges().iloc[0]
    assert lagged.rate_forward == pytest.approx(0.5 * np.log(2), abs=0.015)
    assert instant.rate_instant == pytest.approx(-0.5 * np.log(0.75), abs=0.015)
    assert lagged.rate == lagged.rate_forward + lagged.rate_backward + lagged.rate_instant


@given(samples=st.integers(30, 2500), max_lag=st.integers(1, 12), seed=st.integers(0, 99))
def test_the_kernel_correlates_with_every_term(samples, max_lag, seed):
    values, vector = noise(2, samples, seed).T.cumsum(axis=0), noise(1, samples, seed + 1)[0]
    values[seed % samples] = np.nan
    signals, slots = loaded(values, max_lag), past_menu(max_lag).slots
    columns = np.array([[signals.column(Term(n, *s)) for s in slots.tolist()] for n in (0, 1)])
    for squared in (False, True):
        sums = signals.correlate(vector, np.arange(2), slots, squared=squared)
        np.testing.assert_allclose(sums, columns ** (1 + squared) @ vector, atol=1e-8)


def test_signals_are_what_they_are_called():
    values = chain(samples=300)
    signals, x = loaded(values), stats.zscore(values[:, 0])
    expected = {LEVEL: x, kernels.SQUARE: x**2 - np.mean(x**2), kernels.CUBE: x**3 - np.mean(x**3)}
    for order, signal in enumerate(kernels.DIFFERENCES, 1):
        expected[signal] = np.concatenate([np.zeros(order), np.diff(x, order)])
    for signal, series in expected.items():
        np.testing.assert_allclose(signals.column(Term(0, signal, 3)), delay(series, 3), atol=1e-5)


def test_correlations_use_each_overlap():
    values = chain(0, 0, samples=20_000)
    values[:9000, 1] = np.nan
    signals = loaded(values)
    for node, series in enumerate(values.T):
        signals.store_residual(node, series)
    found = correlate_residuals(signals)
    assert found.counts[0].tolist() == [20_000, 11_000, 20_000]
    assert found.values[0, 1] == pytest.approx(np.corrcoef(values[9000:].T)[0, 1], abs=0.005)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=30))
def test_qvalues_match_scipy(pvalues):
    found = benjamini_hochberg(np.array(pvalues))
    np.testing.assert_allclose(found, stats.false_discovery_control(pvalues), atol=1e-12)


def test_strongest_paths_follow_the_maximum_spanning_tree():
    strengths, pairs = np.random.default_rng(0).random(36), np.transpose(np.triu_indices(9, 1))
    graph = nx.Graph()
    graph.add_weighted_edges_from(zip(*pairs.T, strengths, strict=True))
    tree = nx.maximum_spanning_tree(graph)
    paths = (nx.utils.pairwise(nx.shortest_path(tree, *pair)) for pair in pairs)
    expected = [min(tree.edges[edge]["weight"] for edge in path) for path in paths]
    assert strongest_paths(strengths, 9).tolist() == expected
