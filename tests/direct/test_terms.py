"""The features and the scan against columns written out in full."""

import numpy as np
import pandas as pd
import pytest
from direct_motifs import delay, designed, noise, remember
from hypothesis import given, settings
from hypothesis import strategies as st

from mirlink.methods.direct.statistics.measurement import measure
from mirlink.methods.direct.terms import design as design_module
from mirlink.methods.direct.terms.features import DIFFERENCES, SUM_WIDTHS, Feature
from mirlink.methods.direct.terms.forms import NEAR_LAGS, list_forms
from mirlink.methods.direct.terms.scan import Scan
from mirlink.preprocess.lagged import lagged_products
from mirlink.preprocess.own_past import forecast_from_own_past
from mirlink.preprocess.panel import Layout, tapered_sum

NODES = 3


def gapped(lengths, max_lag, seed=0, **options):
    trials = [remember(noise(NODES, length, seed + k)).T for k, length in enumerate(lengths)]
    trials[0][seed % lengths[0]] = np.nan
    return designed(trials, max_lag, **options)


def column(design, feature, lag=0):
    return np.hstack([block.at(feature, lag) for block in design.blocks()])


def standard(series):
    return ((series - series.mean()) / series.std(ddof=0)).fillna(0).to_numpy()


@given(samples=st.integers(1, 300), width=st.integers(1, 60), seed=st.integers(0, 99))
def test_the_tapered_sum_is_a_convolution(samples, width, seed):
    series = noise(1, samples, seed)[0]
    expected = np.convolve(series, 1 - np.arange(width) / width)[:samples]
    np.testing.assert_allclose(tapered_sum(series, width), expected, atol=1e-9)


@given(lengths=st.lists(st.integers(1, 9), min_size=1, max_size=5), margin=st.integers(1, 4))
def test_each_trial_lies_behind_a_margin(lengths, margin):
    layout = Layout.of(lengths, margin)
    values = layout.spread([np.arange(length, dtype=float)[:, None] for length in lengths])
    times = np.concatenate([np.arange(-margin, length) for length in lengths])
    assert layout.time.tolist() == times.tolist()
    np.testing.assert_array_equal(values[0], np.where(times < 0, np.nan, times))


def test_each_term_is_its_feature_at_its_lag_across_blocks():
    design = gapped([9000, 90], max_lag=50, seed=7)
    level = step = pd.Series(design.cleaned.levels[1])
    innovation = level - forecast_from_own_past(level.to_numpy().copy())[0]
    features = {
        Feature.LEVEL: level,
        Feature.INNOVATION: innovation,
        Feature.FORECAST: (level - innovation).shift(-1),
        Feature.SQUARE: level**2,
        Feature.RECORDED: pd.Series(design.cleaned.recorded[1]),
        Feature.SLOW_SINE: np.sin(1.5 * level),
        Feature.SLOW_COSINE: np.cos(1.5 * level),
        Feature.FAST_SINE: np.sin(3 * level),
        Feature.FAST_COSINE: np.cos(3 * level),
    }
    for feature in DIFFERENCES:
        features[feature] = step = step.diff()
    for feature, width in SUM_WIDTHS.items():
        sums = np.convolve(innovation.fillna(0), 1 - np.arange(width) / width)
        features[feature] = sums[: len(level)] + 0 * level
    assert set(design.forms.feature) == {*features, Feature.PRODUCT}
    for feature, lag in design.forms.keys:
        if feature in features:
            expected = delay(standard(features[feature]), lag)
            np.testing.assert_allclose(column(design, feature, lag)[1], expected, atol=1e-4)


def test_blocks_that_are_made_anew_give_the_same_table(monkeypatch):
    trials = [remember(noise(5, 17_000)).T]
    kept = measure(trials).table
    monkeypatch.setattr(design_module, "_KEPT_BYTES", 0)
    np.testing.assert_array_equal(measure(trials).table.pairs, kept.pairs)


def scanned(design, seed):
    vectors = noise(NODES, design.rows, seed).astype("f4")
    scan = Scan(design, design.forms.keys)
    for block in design.blocks():
        scan.add(block, vectors[:, block.span])
    return scan.scores(), vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


@settings(max_examples=12)
@given(
    lengths=st.lists(st.sampled_from([30, 77, 4100]), min_size=1, max_size=3),
    max_lag=st.integers(1, 14),
    seed=st.integers(0, 99),
)
def test_the_scan_multiplies_by_every_term(lengths, max_lag, seed):
    design = gapped(lengths, max_lag, seed)
    scores, vectors = scanned(design, seed + 9)
    for found, (feature, lag) in zip(scores, design.forms.keys, strict=True):
        if feature != Feature.PRODUCT:
            scored = Feature.INNOVATION if lag > NEAR_LAGS else feature
            np.testing.assert_allclose(found, vectors @ column(design, scored, lag).T, atol=1e-4)


@pytest.mark.parametrize(
    ("feature", "wave"), [(Feature.PHASE_SINE, np.sin), (Feature.PHASE_COSINE, np.cos)]
)
def test_phase_terms_are_waves_of_the_last_difference(feature, wave):
    design = gapped([3000], max_lag=3, angles=True)
    (scores, vectors), phases = scanned(design, 9), design.cleaned.phases
    for target, source in [(0, 1), (1, 0), (2, 0)]:
        term = delay(np.nan_to_num(wave(phases[source] - phases[target])), 1)
        found = scores[design.forms.index[feature, 1], target, source]
        assert found == pytest.approx(vectors[target] @ term / term.std(), rel=0.01)


@given(max_lag=st.integers(1, 80), mixing=st.booleans(), angles=st.booleans())
def test_the_forms_prior_is_a_distribution_within_max_lag(max_lag, mixing, angles):
    forms = list_forms(max_lag, mixing=mixing, angles=angles and not mixing)
    assert forms.prior[~forms.instant].sum() == pytest.approx(1)
    assert forms.prior[forms.instant].sum() == pytest.approx(0 if mixing else 1)
    assert forms.lag.max() == max_lag


@given(seed=st.integers(0, 99), rows=st.integers(1, 400), lags=st.integers(0, 60))
def test_lagged_products_are_correlations(seed, rows, lags):
    now, past = noise(2, rows, seed), noise(3, rows + lags, seed + 1)
    expected = [[np.correlate(then, one)[::-1] for then in past] for one in now]
    found = lagged_products(now.astype("f4"), past.astype("f4"))
    np.testing.assert_allclose(np.moveaxis(found, 0, -1), expected, atol=1e-3)
