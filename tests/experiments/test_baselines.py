from importlib.util import find_spec

import numpy as np
import pytest
from scipy import stats

from mirlink.experiments.baselines import partial_correlation, pcmci_plus

needs_tigramite = pytest.mark.skipif(
    not find_spec("tigramite"), reason="Tigramite is not installed"
)
CHAIN = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], dtype=bool)


def chain(delay):
    values = np.random.default_rng(0).standard_normal((1000, 3))
    for node in (1, 2):
        values[:, node] += np.roll(values[:, node - 1], delay)
    return values


def test_partial_correlation_leaves_out_a_chains_shortcut():
    assert (partial_correlation(chain(0), fdr=0.01) == CHAIN).all()


@pytest.mark.parametrize("fdr", [0.01, 0.05, 0.2, 0.6])
def test_partial_correlation_agrees_with_regressing_each_pair_on_the_rest(fdr):
    rng = np.random.default_rng(1)
    values = rng.standard_normal((25, 7)) @ (np.eye(7) + 0.25 * rng.standard_normal((7, 7)))
    pairs, pvalues = np.triu_indices(7, 1), []
    for pair in np.transpose(pairs):
        rest = np.column_stack([np.ones(25), np.delete(values, pair, axis=1)])
        residuals = values[:, pair] - rest @ np.linalg.lstsq(rest, values[:, pair])[0]
        r = np.corrcoef(residuals.T)[0, 1]
        pvalues.append(2 * stats.t.sf(abs(r) * np.sqrt(18 / (1 - r**2)), 18))
    expected = stats.false_discovery_control(pvalues, method="by") <= fdr
    assert (partial_correlation(values, fdr=fdr)[pairs] == expected).all()


def test_partial_correlation_links_identical_series():
    values = np.random.default_rng(0).standard_normal((200, 3))[:, [0, 0, 1, 2]]
    assert np.argwhere(partial_correlation(values, fdr=0.01)).tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("values", "message"), [(np.eye(3), "more samples"), (np.eye(9, 3) * [1, 0, 1], "column 1")]
)
def test_partial_correlation_names_what_it_cannot_use(values, message):
    with pytest.raises(ValueError, match=message):
        partial_correlation(values, fdr=0.05)


@needs_tigramite
def test_pcmci_plus_finds_a_delayed_chain():
    assert (pcmci_plus(chain(1), alpha=0.001, max_lag=2, time_limit=600) == CHAIN).all()


@needs_tigramite
def test_pcmci_plus_gives_up_when_out_of_time():
    assert pcmci_plus(chain(1), alpha=0.01, max_lag=1, time_limit=0) is None
