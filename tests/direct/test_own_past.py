"""A series' forecast from its own past, against other libraries."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from direct_motifs import noise, remember, with_gaps
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline
from scipy.signal import lfilter
from statsmodels.tsa.ar_model import ar_select_order

from mirlink.preprocess.own_past import OwnModel, forecast_from_own_past, short_deviance
from mirlink.preprocess.panel import standardise

SEEDS = st.integers(0, 999)


def lags(series, count):
    """Rows × lags, from lag 0."""
    return np.transpose([pd.Series(series).shift(lag) for lag in range(count + 1)])


def driven(step, samples, seed):
    values = 0.3 * noise(1, samples, seed)[0]
    for t in range(2, samples):
        values[t] += step(values[t - 1], values[t - 2])
    return values


def monomials(past, degrees):
    each = (combinations_with_replacement(past.T, degree) for degree in degrees)
    return np.transpose([np.prod(factors, axis=0) for some in each for factors in some])


@given(seed=SEEDS, gaps=st.sampled_from([0, 0.05]))
def test_a_linear_forecast_is_that_of_least_squares(seed, gaps):
    series = standardise(with_gaps(remember(noise(1, 600, seed), 0.7), [gaps], seed)[0])
    forecast, model = forecast_from_own_past(series, curves=False)
    past = sm.add_constant(lags(series, model.order)[:, 1:])
    fit = sm.OLS(series, past, missing="drop").fit()
    np.testing.assert_allclose(forecast, past @ fit.params + 0 * series, atol=1e-9)
    assert model.error == pytest.approx(fit.resid.var())


@given(seed=SEEDS)
def test_the_short_deviance_is_that_of_least_squares(seed):
    (series,) = with_gaps(remember(noise(1, 900, seed)), [0.02], seed)
    past = lags(series, 4)[:, 1:]
    fit = sm.OLS(series, sm.add_constant(np.hstack([past, past[:, :1] ** [2, 3]])), "drop").fit()
    assert short_deviance(series) == pytest.approx((fit.nobs * np.log(fit.ssr), fit.nobs))


def test_the_order_is_that_of_least_bic():
    filters = [[1], [1, -0.6], [1, -0.5, 0.1], [1, 0, 0, 0, 0, 0, 0.12], [1, *[0] * 19, 0.5]]
    values = [lfilter([1], poles, one) for poles, one in zip(filters, noise(5), strict=True)]
    models = [forecast_from_own_past(standardise(one), curves=False)[1] for one in values]
    expected = [max(ar_select_order(series, 30, "bic").ar_lags or [0]) for series in values]
    assert [model.order for model in models] == expected
    assert len(set(expected)) > 3


def test_a_cubic_forecast_is_that_of_least_squares():
    def step(last, before):
        return np.tanh(0.6 * before + 1.5 * last * before - 0.3 * last)

    series = standardise(driven(step, 3000, 0))
    forecast, model = forecast_from_own_past(series)
    past = lags(series, model.order)[:, 1:]
    candidates = (np.hstack([monomials(past[:, :k], (2, 3)), past]) for k in (2, 4))
    fits = [sm.OLS(series, sm.add_constant(one), missing="drop").fit() for one in candidates]
    assert model.curved
    assert min(np.abs(forecast[model.order :] - fit.fittedvalues).max() for fit in fits) < 1e-8


@pytest.mark.parametrize("digits", [1, 9])
def test_a_spline_forecast_is_that_of_least_squares_even_where_knots_coincide(digits):
    series = standardise(driven(lambda last, _: 2 * np.cos(3 * last), 3000, 0).round(digits))
    forecast, model = forecast_from_own_past(series)
    assert (model.order, model.curved) == (1, True)

    def distance(count):
        knots = np.unique(np.quantile(series[:-1], np.linspace(0, 1, count)))
        basis = BSpline.design_matrix(series[:-1], np.pad(knots, 1, "edge"), 1).toarray()
        return np.abs(basis @ np.linalg.lstsq(basis, series[1:])[0] - forecast[1:]).max()

    assert min(map(distance, (9, 17, 33, 65))) < 1e-8


@pytest.mark.parametrize("samples", [500, 2500, 12_000])
def test_only_a_bent_series_gets_a_curve(samples):
    steps = [lambda x, _: 2 * np.cos(3 * x), lambda x, _: 1 - 1.4 * abs(x), lambda x, y: x - y / 2]
    models = [forecast_from_own_past(standardise(driven(step, samples, 0)))[1] for step in steps]
    assert [model.curved for model in models] == [True, True, False]


def test_a_series_without_values_has_no_forecast():
    forecast, model = forecast_from_own_past(np.full(100, np.nan))
    assert np.isnan(forecast).all()
    assert model == OwnModel()


@pytest.mark.parametrize("samples", [1500, 5000])
def test_rare_counts_get_a_forecast_though_their_powers_are_large_and_collinear(samples):
    rng = np.random.default_rng(0)
    shape = 100, samples
    counts = (rng.random(shape) < 0.003) * rng.integers(1, 3, shape) ** (np.arange(100) % 2)[
        :, None
    ]
    for series in map(standardise, counts):
        assert np.isfinite(forecast_from_own_past(series)[0][30:]).all()
