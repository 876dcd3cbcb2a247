"""From a checked recording and its links to the parts of a model."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mirlink.core.arrays import Floats, Indices
from mirlink.core.model import Estimate, ModelParts
from mirlink.core.series import UnusableSeriesError, Values
from mirlink.core.threads import single_threaded_blas
from mirlink.core.wording import listed
from mirlink.methods.api import Problem
from mirlink.model.cleaning import Cleaned, clean
from mirlink.model.doubts import doubts
from mirlink.model.estimator import FURTHER_LAGS, estimate, every_lag, residuals
from mirlink.model.links import Links, links_of
from mirlink.model.mixing import unmixable_rates, unmixed
from mirlink.model.selection import Choice, choose_terms, penalty

_LONGEST_LAG = 50
_SAMPLES_PER_LAG = 5
_FEWEST_SAMPLES = 20
_RIDGES = (0.001, 0.1, 10)
_UNMIXED = (
    "The model is one of the unmixed sensors, without sensor noise. Its spectrum and bands hold "
    "only what no mixture can produce; its effects, responses and spillover may hold some."
)
_LAGS_TRIED = 20  # about as many independent chances as a pair has to be linked


def fit_parts(problem: Problem, links: Links, lags: int | None, plain: bool) -> ModelParts:
    """With `lags`, every link has all lags up to that one. Without, they are chosen."""
    nodes, lengths = len(problem.names), [len(trial) for trial in problem.trials]
    longest = lags or problem.options.get("max_lag") or _LONGEST_LAG
    _check_length(problem, lags or 1)
    if lags is None:
        longest = min(longest, max(int(np.median(lengths)) // _SAMPLES_PER_LAG, 1))
    mixing = bool(problem.options.get("mixing")) and not plain
    noise = not (plain or mixing)
    reach = max(longest, int(links.lags.max()) + 1)
    with single_threaded_blas():
        data = clean(problem, reach + FURTHER_LAGS, plain=plain)
        values = data.values
        if (empty := np.isnan(values[:nodes]).all(axis=1)).any():
            raise UnusableSeriesError(
                f"nothing is left of the series {problem.names[int(empty.argmax())]!r} once the "
                "artefacts and the shared parts are removed; leave it out, or use `keep`"
            )
        alone = links_of([], problem) if mixing else links
        choice = _choice(values, data, alone, lags, longest)
        optional = np.full(len(choice.own_past), lags is None)
        own_past = estimate(
            values, choice.own_past, nodes=nodes, noise=noise, optional=optional
        ).process
        unmixing = np.eye(nodes)
        if mixing:
            values, unmixing = unmixed(values, residuals(values, own_past))
            choice = _choice(values, data, links, lags, longest)
        fitted, memory, cautions = _stable(values, choice, problem.names, noise, shrink=not plain)
        errors = residuals(values, fitted.process)

    samples = int(np.count_nonzero(~np.isnan(values[:nodes]).all(axis=0)))
    options = {name: value for name, value in problem.options.items() if value is not None}
    known = ~np.isnan(errors)
    parts = ModelParts(
        names=problem.names,
        covariates=problem.covariate_names,
        means=data.means,
        scales=data.scales,
        estimate=fitted,
        intercepts=np.sum(errors, 1, where=known) / np.maximum(known.sum(axis=1), 1) * plain,
        own_past=own_past,
        unmixing=unmixing,
        links=links.allowed,
        instant=links.instant,
        candidates=np.ones_like(links.allowed)
        if problem.candidates is None
        else problem.candidates,
        hurdles=_hurdles(links, lags, samples, fitted.process.order),
        removed=[removal.name for removal in data.removals],
        cycles=np.array([f for removal in data.removals for f in removal.frequencies], float),
        evoked=data.evoked,
        unmixable=(
            unmixable_rates(values, data.layout, links.allowed, problem.sampling_rate)
            if mixing
            else np.zeros((3, 0, 0))
        ),
        samples=samples,
        memory=memory,
        fingerprint=fingerprint(problem.trials),
        sampling_rate=problem.sampling_rate,
        settings={
            "network": links.origin,
            "lags": lags,
            "plain": plain,
            "method": problem.method.name,
            "options": options,
        },
        notes=(
            *links.notes,
            *data.notes,
            *[_UNMIXED] * mixing,
            *(_noise_notes(fitted, links, problem.names) if noise and not cautions else []),
        ),
        warnings=(),
    )
    return replace(parts, warnings=(*cautions, *doubts(parts, problem, values, errors)))


def fingerprint(trials: Sequence[Values]) -> str:
    digest = hashlib.sha256()
    for trial in trials:
        digest.update(np.nan_to_num(trial.astype(np.float64)).tobytes())
    return digest.hexdigest()


def _check_length(problem: Problem, lags: int) -> None:
    counts = sum(np.count_nonzero(~np.isnan(trial[lags:]), axis=0) for trial in problem.trials)
    if np.min(counts) < _FEWEST_SAMPLES:
        raise UnusableSeriesError(
            f"too little data for the lags: the series {problem.names[np.argmin(counts)]!r} has "
            f"{np.min(counts)} values after the first {lags} of each trial, and a model needs "
            f"{_FEWEST_SAMPLES}. Use fewer lags, or leave it out"
        )


def _choice(values: Floats, data: Cleaned, links: Links, lags: int | None, longest: int) -> Choice:
    if lags is None:
        time = data.layout.time
        return choose_terms(values, time, links.allowed, links.lags, links.instant, longest)
    nodes, series = len(links.allowed), len(values)
    covariates = np.argwhere(np.ones((nodes, series - nodes, lags + 1))) + np.array([0, nodes, 0])
    terms: Indices = np.vstack([every_lag(links.allowed, lags), covariates])
    return Choice(
        terms,
        np.zeros(len(terms), bool),
        terms[(terms[:, 0] == terms[:, 1]) | (terms[:, 1] >= nodes)],
    )


def _stable(
    values: Floats, choice: Choice, names: list[str], noise: bool, *, shrink: bool
) -> tuple[Estimate, float, list[str]]:
    """The estimate, its memory, and a warning if its links had to be shrunk.

    Where the shocks are nearly the same, as at neighbouring electrodes, sparse equations can each
    fit well and yet be unstable together. Series that grow are unstable without any link.
    """
    attempt = partial(estimate, values, nodes=len(names))
    fitted = attempt(choice.terms, noise=noise, optional=choice.optional)
    if (memory := fitted.process.memory()) < np.inf:
        return fitted, memory, []
    terms, alone = map(_with_every_own_lag, (choice.terms, choice.own_past))
    if shrink and attempt(alone, noise=False).process.memory() < np.inf:
        for ridge in _RIDGES:
            fitted = attempt(terms, noise=False, ridge=ridge)
            if (memory := fitted.process.memory()) < np.inf:
                caution = (
                    f"The model is stable only with its links shrunk (a ridge of {ridge:g}) and "
                    "without sensor noise, so effects and their intervals may lie too close to 0."
                )
                return fitted, memory, [caution]
    halves = [np.nanmean(half, axis=1) for half in np.array_split(_known(values), 2, axis=1)]
    drifting = names[int(np.nan_to_num(np.abs(halves[1] - halves[0]))[: len(names)].argmax())]
    raise UnusableSeriesError(
        "the fitted model is unstable: a disturbance would grow without bound. Series that wander "
        f"or grow do that, here most of all {drifting!r}. Fit their differences or log returns"
    )


def _with_every_own_lag(terms: Indices) -> Indices:
    """An autoregression with holes among its lags may be unstable even for a stationary series."""
    own = terms[terms[:, 0] == terms[:, 1]]
    every = [(node, node, lag) for node, _, last in own.tolist() for lag in range(1, last + 1)]
    return np.unique(np.vstack([terms, *every]), axis=0)


def _known(values: Floats) -> Floats:
    return np.nan_to_num(values[:, ~np.isnan(values).all(axis=0)])


def _hurdles(links: Links, lags: int | None, samples: int, order: int) -> Floats:
    """The |z| of Schwarz's criterion, or of the inference's many tests if that is higher."""
    nodes, steps = len(links.allowed), np.arange(order + 1)
    squares = penalty(samples, steps) * ((lags is None) | (steps == 0))
    if links.origin == "inferred":
        squares = np.maximum(squares, 2 * np.log(_LAGS_TRIED * nodes * (nodes - 1)))
    return np.sqrt(squares)


def _noise_notes(fitted: Estimate, links: Links, names: list[str]) -> list[str]:
    if not (vague := ~fitted.separable & links.allowed.any(axis=1)).any():
        return []
    return [
        f"Sensor noise cannot be told from signal in {listed(np.array(names)[vague])}. Effects "
        "from there are those of the series as measured."
    ]
