"""Contrasts between groups, on simulations with a known answer."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter
from small_var import VARIED, simulate

import mirlink


def group(seed, subjects=15, samples=600, coupling=0.25, method="granger", **options):
    rng = np.random.default_rng(seed)
    return [
        mirlink.infer(simulate(rng, samples, coupling, spread=0.02), method=method, **options)
        for _ in range(subjects)
    ]


def with_strengths(model, strengths, **fields):
    return [replace(model, strengths=matrix, **fields) for matrix in strengths]


@pytest.fixture(scope="module")
def controls():
    return group(0)


@pytest.fixture(scope="module")
def patients():
    return group(1, coupling=0.5)


@pytest.mark.parametrize("method", ["granger", "direct"])
@pytest.mark.parametrize("paired", [False, True])
def test_the_link_that_differs_is_found_though_all_subjects_have_it(method, paired):
    first, second = group(0, method=method), group(1, coupling=0.5, method=method)
    assert all(network.directed[3, 4] for network in first + second)
    top = mirlink.contrast(first, second, paired=paired).edges().iloc[0]
    assert (top["source"], top["target"]) == VARIED
    means = [np.mean([network.strengths[3, 4] for network in g]) for g in (first, second)]
    assert top["difference"] == pytest.approx(means[1] - means[0])
    assert top["q_value"] < 0.01


@pytest.mark.parametrize("paired", [False, True])
def test_longer_recordings_alone_are_no_difference(controls, paired):
    """Chance strengths are skewed and narrow with length, which fools a plain permuted t."""
    rng, sets, alarms = np.random.default_rng(0), 100, 0
    for _ in range(sets):
        first, second = (
            with_strengths(controls[0], (rng.chisquare(1, (15, 5, 5)) - 1) / (2 * n), samples=n)
            for n in (500, 1000)
        )
        alarms += len(mirlink.contrast(first, second, paired=paired).edges()) > 0
    assert alarms <= stats.binom.ppf(0.995, sets, 0.05)


def test_pairing_sees_through_large_differences_between_subjects(controls):
    rng = np.random.default_rng(0)
    own = rng.uniform(0.1, 1, (12, 5, 5))
    later = own + rng.normal(0, 0.001, own.shape)
    later[:, 0, 1] += 0.02
    first, second = with_strengths(controls[0], own), with_strengths(controls[0], later)
    assert mirlink.contrast(first, second).edges().empty
    assert mirlink.contrast(first, second, paired=True).edges()["target"][0] == "x2"


def test_nodes_are_matched_by_name(controls, patients):
    mirrored = [
        replace(n, names=n.names[::-1], strengths=n.strengths[::-1, ::-1]) for n in patients
    ]
    expected = mirlink.contrast(controls, patients).edges()
    assert mirlink.contrast(controls, mirrored).edges().equals(expected)


def test_only_possible_links_are_tested():
    undirected = [group(seed, 8, method="partial_correlation") for seed in (0, 1)]
    pairs = mirlink.contrast(*undirected).edges(all_pairs=True)
    assert list(pairs["direction"]) == ["none"] * 10
    chosen = [group(seed, 8, candidates=[("x1", "x2"), VARIED]) for seed in (0, 1)]
    assert len(mirlink.contrast(*chosen).edges(all_pairs=True)) == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"names": ["x1", "x2", "x3", "x4", "Cz"]}, "different nodes.*'Cz' and 'x5'"),
        ({"method": "direct"}, "comes from method 'direct'"),
        ({"strengths": np.full((5, 5), np.nan)}, "network 15 of group 'second' has no strengths"),
        ({"sampling_rate": 250.0}, "from 100 to 250 Hz"),
    ],
)
def test_networks_that_cannot_be_compared_are_refused(controls, patients, change, message):
    first = [replace(network, sampling_rate=100.0) for network in controls]
    with pytest.raises(ValueError, match=message):
        mirlink.contrast(first, [*patients[:-1], replace(patients[-1], **change)])


@pytest.mark.parametrize(
    ("sizes", "options", "message"),
    [
        ((3, 3), {}, "too few subjects for fdr 0.05.*at least 4"),
        ((5, 5), {"paired": True}, "too few subjects.*at least 6"),
        ((0, 15), {}, "too few subjects"),
        ((14, 15), {"paired": True}, "same subjects in both groups"),
        ((15, 15), {"fdr": 5}, "fdr must be"),
        ((15, 15), {"labels": ("a", "a")}, "two different names"),
    ],
)
def test_bad_groups_and_options_are_refused(controls, patients, sizes, options, message):
    with pytest.raises(ValueError, match=message):
        mirlink.contrast(controls[: sizes[0]], patients[: sizes[1]], **options)


def test_one_network_is_no_group(controls):
    with pytest.raises(ValueError, match="list of networks"):
        mirlink.contrast(controls[0], controls[1])


def test_weak_designs_are_warned_of(controls, patients):
    with pytest.warns(mirlink.InferenceWarning, match="at least 4 of the 20 links.*least 6 sub"):
        mirlink.contrast(controls[:5], patients[:5])
    with pytest.warns(mirlink.InferenceWarning, match="cutting the longer ones"):
        mirlink.contrast(controls, [replace(network, samples=9000) for network in patients])


def test_a_late_link_is_as_strong_in_short_recordings_as_in_long_ones():
    """In the short ones, AIC's order often stops before the link's lag."""
    short, long = (
        [network.strengths[0, 3] for network in group(0, subjects, samples)]
        for subjects, samples in ((80, 300), (10, 3000))
    )
    assert np.mean(short) == pytest.approx(np.mean(long), abs=3 * stats.sem(short))


def test_memory_gives_no_partial_correlation_a_strength():
    noise = np.random.default_rng(0).normal(size=(400, 12))
    network = mirlink.infer(lfilter([1], [1, -0.7], noise, axis=0), method="partial_correlation")
    strengths = network.strengths[np.triu_indices(12, 1)]
    assert abs(strengths.mean()) < 2 * stats.sem(strengths)


def with_settings(networks, **settings):
    return [replace(network, settings=network.settings | settings) for network in networks]


def test_grids_may_vary_between_subjects_but_not_follow_the_groups(controls, patients):
    coarse, fine = with_settings(controls, grids=[4, 6]), with_settings(patients, grids=[4, 7])
    with pytest.raises(ValueError, match=r"different grids, \[4, 6] and \[4, 7]"):
        mirlink.contrast(coarse, fine)
    with pytest.warns(mirlink.InferenceWarning, match="subjects were measured on different grids"):
        mirlink.contrast(coarse[:8] + fine[:7], coarse[8:] + fine[7:])


def test_options_that_follow_the_groups_and_the_subjects_doubts_are_passed_on(controls, patients):
    assert not mirlink.contrast(controls, with_settings(patients, fdr=0.01)).warnings
    with pytest.warns(mirlink.InferenceWarning, match="inferred with different max_lag"):
        mirlink.contrast(controls, with_settings(patients, max_lag=3))
    with pytest.warns(mirlink.InferenceWarning, match="In 15 of 30 recordings: A doubt"):
        mirlink.contrast(controls, [replace(one, warnings=("A doubt.",)) for one in patients])


def test_doubts_that_differ_only_in_a_name_are_said_once(controls, patients):
    doubted = [
        replace(one, warnings=(f"A hidden driver seems to move x{number % 3}.",))
        for number, one in enumerate(patients)
    ]
    with pytest.warns(mirlink.InferenceWarning, match="15 of 30 recordings, this or the like"):
        assert len(mirlink.contrast(controls, doubted).warnings) == 1
