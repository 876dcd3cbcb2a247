"""Contrasts between groups, on simulations with a known answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from made_up_groups import LINK, linked, mixed, subject
from scipy import signal, stats

import mirlink
from mirlink.analysis.effects import effects_of

ALPHA = (0.064, 0.104)


def group(seed, subjects=15, make=linked, options=None, **how):
    rng = np.random.default_rng(seed)
    return [subject(make(rng, **how), **options or {}) for _ in range(subjects)]


def named(result):
    return list(zip(result.edges()["source"], result.edges()["target"], strict=True))


@pytest.fixture(scope="module")
def controls():
    return group(0)


@pytest.fixture(scope="module")
def patients():
    return group(1, link=0.25)


@pytest.mark.parametrize("paired", [False, True])
def test_the_link_that_differs_is_found_with_its_size(controls, patients, paired):
    result = mirlink.contrast(controls, patients, paired=paired)
    top = result.edges().iloc[0]
    assert (top["source"], top["target"], top["lag"], top["bent"]) == (*LINK, 1, False)
    assert (top["first"], top["second"]) == pytest.approx((0.5, 0.25), abs=0.05)
    assert top["low"] < top["effect_size"] < top["high"] < 0
    assert result.overall().eval("difference < 0 and q_value < 0.01").all()


@pytest.mark.parametrize(
    "fault", [{"gaps": 0.2}, {"noise": 0.7}, {"loud": 2}, {"blinks": 40}, {"samples": 300}]
)
def test_the_quality_of_the_data_does_not_move_the_effect(fault):
    """Plain least squares is off by 0.15 under this noise, and by more under these blinks."""
    count = 100 if "samples" in fault else 6
    networks = group(2, 6, samples=8000) + group(3, count, **{"samples": 8000} | fault)
    effects = effects_of([network.moments for network in networks])
    link = effects.values[:, 0, 0] * effects.units[0, 0]
    assert (link[:6].mean(), link[6:].mean()) == pytest.approx((0.5, 0.5), abs=0.04)


def test_floods_of_all_sizes_are_signal_and_one_series_pop_costs_only_its_own_values():
    rng = np.random.default_rng(0)
    floods = np.exp(0.4 * signal.lfilter([1], [1, -0.9], rng.normal(size=(10, 5000))).T)
    assert subject(floods).moments.artefacts < 0.05
    popped = rng.normal(size=(1000, 10))
    popped[500:550, 0] += 20
    assert subject(popped).moments.artefacts == pytest.approx(56 / popped.size, rel=0.2)


def test_a_series_that_is_all_trend_costs_only_its_own_links(controls, patients):
    series = linked(np.random.default_rng(0), link=0.25)
    series[:, 3] = np.arange(len(series))
    with pytest.warns(mirlink.InferenceWarning, match="x4"):
        result = mirlink.contrast(controls, [subject(series), *patients[1:]])
    assert named(result)[0] == LINK
    assert np.isnan(result.second[0]).sum() == 9


def test_a_total_that_goes_with_the_gaps_is_no_difference_though_its_link_is(controls):
    result = mirlink.contrast(controls, group(1, link=0.25, gaps=0.1))
    assert named(result)[0] == LINK
    assert result.overall().eval("high < 0 and q_value > 0.05").all()


def test_poor_data_are_shown_and_rarely_differ():
    clean, poor = group(4, 50), group(5, 50, noise=0.5, gaps=0.1, blinks=3)
    results = [mirlink.contrast(clean[k::5], poor[k::5]) for k in range(5)]
    assert sum(result.differs.any() for result in results) <= stats.binom.ppf(0.995, 5, 0.05)
    quality = mirlink.contrast(clean, poor).quality().set_index("measure")
    assert list(quality.index[quality["p_value"] < 0.01]) == ["missing", "artefacts", "noise"]
    assert quality["second"]["missing"] == pytest.approx(0.1, abs=0.01)


@pytest.mark.parametrize("lag", [1, 12])
def test_a_flipped_sign_differs(lag):
    top = (
        mirlink.contrast(group(0, link=0.6, lag=lag), group(1, link=-0.6, lag=lag)).edges().iloc[0]
    )
    assert (top["source"], top["target"], top["lag"]) == (*LINK, lag)
    assert min(top["first"], -top["second"]) > 0.4


def test_a_bent_link_differs(controls):
    top = mirlink.contrast(controls, group(1, bent=0.2)).edges().iloc[0]
    assert (top["source"], top["target"], top["bent"]) == (*LINK, True)
    assert top["difference"] == pytest.approx(0.2, abs=0.04)


def test_a_link_within_one_sample_is_the_partial_correlation():
    def together(rng, share):
        return rng.multivariate_normal(np.zeros(2), [[1, share], [share, 1]], 600)

    top = mirlink.contrast(*(group(k, 10, together, share=0.2 * k) for k in (1, 2))).edges().iloc[0]
    assert (top["direction"], top["lag"]) == ("none", 0)
    assert (top["first"], top["second"]) == pytest.approx((0.2, 0.4), abs=0.04)


def test_the_pull_between_phases_differs():
    def phases(rng, pull):
        path = rng.normal([0.3, 0.7, 1.1], 0.2, (400, 3))
        for now in range(1, len(path)):
            path[now] += path[now - 1] + [0, pull * np.sin(path[now - 1, 0] - path[now - 1, 1]), 0]
        return path % (2 * np.pi)

    groups = (group(k, 10, phases, {"angles": True}, pull=0.1 * k) for k in (1, 2))
    top = mirlink.contrast(*groups).edges().iloc[0]
    assert (top["source"], top["target"]) == LINK
    assert (top["first"], top["second"]) == pytest.approx((0.1, 0.2), abs=0.02)


def test_a_band_sees_only_its_own_frequencies():
    def smoothed(rng, link):
        """The link's gain is 1 + cos(2πf) times `link`, which is 0 at the Nyquist frequency."""
        series = rng.normal(size=(1000, 2))
        series[:, 1] += signal.lfilter(link * np.array([0, 0.5, 1, 0.5]), 1, series[:, 0])
        return series

    groups = [group(k, 10, smoothed, link=0.2 * k) for k in (0, 1)]
    slow, fast = (mirlink.contrast(*groups, band=band) for band in ((0, 0.05), (0.45, 0.5)))
    assert slow.edges()["difference"][0] == pytest.approx(0.4, abs=0.06)
    assert np.abs(fast.differences).max() < 0.1


@pytest.mark.parametrize("band", [None, ALPHA])
def test_of_mixtures_a_new_link_differs_and_power_does_not(band):
    plain, louder, coupled = (
        group(seed, 12, mixed, {"mixing": True}, **how)
        for seed, how in enumerate([{}, {"alpha": 2}, {"link": 0.3}])
    )
    assert mirlink.contrast(plain, louder, band=band, fdr=0.005).edges().empty
    assert {"x1", "x6"} in map(set, named(mirlink.contrast(plain, coupled, band=band)))


def test_in_a_band_mixtures_give_imaginary_coherency_whatever_the_noise():
    rng = np.random.default_rng(0)
    series = mixed(rng, 40_000, link=0.3)
    noisy = series + series.std(axis=0) * rng.normal(size=series.shape)
    effects = effects_of([subject(one, mixing=True).moments for one in (series, noisy)], ALPHA)
    ours = effects.values[:, 4, 0]
    frequencies, spectra = signal.csd(series.T[[0, 0, 5]], series.T[[5, 0, 5]], nperseg=256)
    cross, *powers = spectra[:, (frequencies > ALPHA[0]) & (frequencies < ALPHA[1])].mean(axis=1)
    assert ours[0] == pytest.approx(-cross.imag / np.sqrt(np.prod(powers).real), rel=0.15)
    assert ours[1] == pytest.approx(ours[0], rel=0.05)


def test_a_difference_that_is_due_to_age_goes_when_age_is_given():
    rng = np.random.default_rng(0)
    ages = np.r_[rng.uniform(20, 55, 20), rng.uniform(45, 80, 20)]
    networks = [subject(linked(rng, link=0.01 * age)) for age in ages]
    assert LINK in named(mirlink.contrast(networks[:20], networks[20:]))
    table = pd.DataFrame({"age": ages, "site": [*"abcd"] * 10})
    assert LINK not in named(mirlink.contrast(networks[:20], networks[20:], covariates=table))


def test_a_true_difference_stays_when_age_is_given(controls, patients):
    ages = {"age": np.random.default_rng(0).uniform(20, 80, 30)}
    assert LINK in named(mirlink.contrast(controls, patients, covariates=ages))


def test_a_difference_that_is_spread_thin_shows_as_a_component():
    def star(rng, link):
        series = rng.normal(size=(500, 14))
        series[1:, 1:] += link * series[:-1, :1]
        return series

    result = mirlink.contrast(group(0, 15, star, link=0.2), group(1, 15, star, link=0.26))
    found = result.components().iloc[0]
    assert "x1" in found["nodes"]
    assert found["links"] == (result.edges(all_pairs=True)["component"] == 0).sum()
    assert found["links"] > result.differs.sum()


def test_nodes_are_matched_by_name_and_gains_that_all_series_share_cancel(controls, patients):
    rng = np.random.default_rng(1)
    tables = [pd.DataFrame(linked(rng, link=0.25), columns=controls[0].names) for _ in patients]
    expected = mirlink.contrast(controls, patients, band=ALPHA).edges()
    found = mirlink.contrast(controls, [subject(1e3 * t.iloc[:, ::-1]) for t in tables], band=ALPHA)
    pd.testing.assert_frame_equal(found.edges(), expected, rtol=1e-3)


def test_only_candidates_are_tested():
    groups = [group(seed, 8, options={"candidates": [LINK]}) for seed in (0, 1)]
    pairs = mirlink.contrast(*groups).edges(all_pairs=True)
    assert sorted(pairs["direction"]) == ["forward", "none"]


@pytest.mark.parametrize("paired", [False, True])
def test_a_poor_subject_or_series_costs_only_its_own_rows(controls, patients, paired):
    lacking = subject(linked(np.random.default_rng(0), link=0.25)[:, :3])
    second = [lacking, replace(patients[1], moments=None), *patients[2:]]
    with pytest.warns(mirlink.InferenceWarning) as doubts:
        result = mirlink.contrast(controls, second, paired=paired)
    assert "network 2 of group 'second'" in str(doubts[0].message)
    assert "x4 (1)" in str(doubts[1].message)
    assert named(result)[0] == LINK
    assert (len(result.first), len(result.second)) == (15 - paired, 14)
    assert np.isnan(result.second[0]).sum() == 9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"names": [*"abcd"]}, "network 15 of group 'second' and .* different nodes"),
        ({"sampling_rate": 250.0}, "from 100 to 250 Hz"),
        ({"moments": group(0, 1, options={"mixing": True})[0].moments}, "the same `mixing`"),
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
        ((15, 15), {"band": (8, 13)}, "from 0 to 0.5 cycles per sample"),
        ((15, 15), {"band": "alpha"}, "two rising frequencies"),
        ((15, 15), {"covariates": {"age": range(15)}}, "15 rows for 15 and 15"),
        ((15, 15), {"covariates": {"site": [*"a" * 15, *"b" * 15]}}, "tell the groups apart"),
        ((15, 15), {"covariates": {"age": [*range(29), "89+"]}}, r"numbers, but also '89\+'"),
    ],
)
def test_bad_groups_and_options_are_refused(controls, patients, sizes, options, message):
    with pytest.raises(ValueError, match=message):
        mirlink.contrast(controls[: sizes[0]], patients[: sizes[1]], **options)


def test_one_network_is_no_group(controls):
    with pytest.raises(ValueError, match="list of networks"):
        mirlink.contrast(controls[0], controls[1])


def test_weak_designs_and_options_that_follow_the_groups_are_warned_of(controls, patients):
    with pytest.warns(mirlink.InferenceWarning, match="at least 3 of the 18 links.*least 6 sub"):
        mirlink.contrast(controls[:5], patients[:5])
    with pytest.warns(mirlink.InferenceWarning, match="inferred with different keep"):
        mirlink.contrast(controls, [replace(one, settings={"keep": ["trend"]}) for one in patients])


def test_doubts_that_differ_only_in_a_name_are_said_once(controls, patients):
    doubted = [
        replace(
            one, warnings=(f"A hidden driver seems to move x{k % 3}.",), strengths=np.ones((4, 4))
        )
        for k, one in enumerate(patients)
    ]
    with pytest.warns(mirlink.InferenceWarning, match="15 of 30 recordings, this or the like"):
        assert len(mirlink.contrast(controls, doubted).warnings) == 1
