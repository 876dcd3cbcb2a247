"""The sweep, the selection and the tests of sources against least squares on explicit columns."""

import numpy as np
import pytest
from direct_motifs import delay, designed, noise, remember
from hypothesis import given
from hypothesis import strategies as st

from mirlink.methods.direct.regression import stepwise as sw
from mirlink.methods.direct.regression.shortlist import Term
from mirlink.methods.direct.regression.target import Regression
from mirlink.methods.direct.terms.features import Feature

SIZE, ROWS = 6, 80
seeds, subsets = st.integers(0, 999), st.sets(st.integers(0, SIZE - 1))


def correlated(seed):
    """The regressors and, last, the response."""
    return (np.eye(SIZE + 1) + 0.3 * noise(SIZE + 1, SIZE + 1, seed)) @ noise(SIZE + 1, ROWS, seed)


def residual(values, column, given):
    regressors = values[sorted(given)]
    return values[column] - np.linalg.lstsq(regressors.T, values[column])[0] @ regressors


def error(values, given):
    return np.sum(residual(values, -1, given) ** 2)


def columns_with(penalties):
    """Each source has a term of the past and one at equal time."""
    index = np.arange(len(penalties) + 1)
    members = np.column_stack([np.append(index[:-1] // 2, -1), np.full(len(index), -1)])
    floor = np.full(len(index), 1e-9)
    return sw.Columns(
        np.append(penalties, np.inf), 1 - index % 2, members, index >= 0, 0 * floor, floor
    )


def swept(values, toggles=()):
    matrix, chosen = values @ values.T, np.zeros(len(values), bool)
    for column in toggles:
        sw.toggle(matrix, chosen, np.full(len(values), 1e-9), column, column + 1)
    return matrix, chosen


@given(seed=seeds, toggles=st.lists(st.integers(0, SIZE - 1), max_size=15))
def test_any_adding_and_dropping_gives_the_least_squares_fit(seed, toggles):
    values = correlated(seed)
    matrix, chosen = swept(values, toggles)
    kept = [column for column in range(SIZE) if toggles.count(column) % 2]
    assert np.flatnonzero(chosen).tolist() == kept
    assert matrix[-1, -1] == pytest.approx(error(values, kept))
    fitted = (matrix[-1] * chosen) @ values
    np.testing.assert_allclose(values[-1] - fitted, residual(values, -1, kept), atol=1e-8)


def test_a_column_that_the_others_determine_stays_out():
    values = correlated(0)
    values[2] = values[0] - 3 * values[1]
    assert np.flatnonzero(swept(values, [0, 1, 2])[1]).tolist() == [0, 1]


@given(seed=seeds, penalty=st.floats(1, 20))
def test_selection_ends_where_no_single_step_pays(seed, penalty):
    values = correlated(seed)
    matrix, mask = swept(values)
    sw.select(matrix, mask, columns_with(np.full(SIZE, penalty)), float(ROWS), 0)
    chosen = set(np.flatnonzero(mask).tolist())
    for column in range(SIZE):
        ratio = error(values, chosen - {column}) / error(values, chosen | {column})
        assert ((ROWS - len(chosen | {column})) * np.log(ratio) > penalty) == (column in chosen)


def test_selection_drops_a_proxy_and_obeys_infinite_penalties():
    x, y, blur, barred, forced, own = noise(6, 500)
    values = np.array([x + y + 0.5 * blur, x, y, barred, forced, x + y + 0.3 * (barred + own)])
    matrix, chosen = swept(values, [4])
    sw.select(matrix, chosen, columns_with([10, 10, 10, np.inf, np.inf]), 500.0, 0)
    assert np.flatnonzero(chosen).tolist() == [1, 2, 4]


@given(seed=seeds, chosen=subsets)
def test_each_comparison_equals_new_fits(seed, chosen):
    values, fits = correlated(seed), [{column for column in chosen if column % 2 == 0}, chosen]
    matrices, masks = map(np.array, zip(*(swept(values, fit) for fit in fits), strict=True))
    found, effects = sw.compare(matrices, masks, columns_with(np.ones(SIZE)), 80.0, np.arange(3))
    for source, test in np.ndindex(3, 5):
        column, fit = 2 * source + (test >= sw.NOW), min(test, 1)
        other = {column ^ 1} if test in (sw.PAST_WITHOUT_NOW, sw.NOW_WITHOUT_PAST) else set()
        null = fits[fit] - other - {column}
        share, out = 1 - error(values, null | {column}) / error(values, null), found[source, test]
        effect, left = residual(values, column, null), residual(values, -1, null)
        assert out[sw.ERROR] == pytest.approx(error(values, null))
        assert out[sw.SINGLE] == pytest.approx(np.sign(effect @ left) * share)
        assert out[sw.JOINT] == pytest.approx(share * (column in fits[fit]), abs=1e-9)
        assert (out[sw.LEADING], out[sw.SIGN]) == (column, np.sign(effect @ left))
        if test in (sw.PAST, sw.NOW):
            size = effect @ left / (effect @ effect) if column in fits[fit] else 1
            np.testing.assert_allclose(effects[source, fit] @ values, size * effect, atol=1e-7)


def fitted(design, target, terms, refit_curve=False):
    design.set_response(target, [], 0)
    regression = Regression(design, target, np.array(terms), design.forms, refit_curve)
    for block in design.blocks():
        regression.add(block)
    regression.fit()
    return regression


@pytest.mark.parametrize("samples", [300, 20_000])
def test_a_regression_is_weighted_least_squares_on_lags_and_products(samples):
    x, z, own = noise(3, samples)
    y = remember(own + delay(x, 2) + delay(x, 1) * delay(z, 3))
    design = designed([np.column_stack([x, z, y])], max_lag=5)
    index, (x, z, y) = design.forms.index, np.nan_to_num(design.cleaned.levels)
    terms = [Term(0, index[Feature.LEVEL, 2], 2), Term(0, index[Feature.PRODUCT, 1], 1, 1, 3)]
    regression = fitted(design, 2, terms)
    assert set(regression.chosen_terms(0)) == set(terms)
    own_lags = [delay(y, lag + 1) for lag in range(design.own[2].order)]
    columns = np.array([np.ones(len(y)), *own_lags, delay(x, 2), delay(x, 1) * delay(z, 3)])
    values = np.vstack([columns * design.weights[2], design.responses[2]])
    found = np.hstack([regression.combine(block)[0] for block in design.blocks()])
    np.testing.assert_allclose(found, residual(values, -1, range(len(columns))), atol=1e-3)


def test_a_curve_that_bent_to_mimic_a_source_is_fitted_anew_beside_it():
    kicks, jitter = noise(2, 3000)
    drive, driven = np.tanh(0.3 * remember(kicks, 0.95)), np.zeros(3000)
    for t in range(1, 3000):
        driven[t] = 1 - 1.5 * driven[t - 1] ** 2 + 0.15 * drive[t - 1] + 0.001 * jitter[t]
    design = designed([np.column_stack([drive, driven])], max_lag=5)
    terms = [Term(0, design.forms.index[Feature.LEVEL, 1], 1)]
    bent, anew = (fitted(design, 1, terms, refit).errors[0] for refit in (False, True))
    assert anew < bent / 3
