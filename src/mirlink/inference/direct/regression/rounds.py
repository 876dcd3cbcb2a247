"""All targets' regressions, in two rounds: the second mends the shortlists of the first."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mirlink.inference.direct.panel import Floats, Indices, Mask, Singles, skewness
from mirlink.inference.direct.regression.empirical_null import common_shift, less_shift
from mirlink.inference.direct.regression.evidence import Findings, find_evidence
from mirlink.inference.direct.regression.factors import Drivers, SlowMean, find_factors, slow_mean
from mirlink.inference.direct.regression.inflation import bandwidth
from mirlink.inference.direct.regression.shortlist import (
    neighbouring_terms,
    product_terms,
    promising_terms,
)
from mirlink.inference.direct.regression.strengths import SourceNoise
from mirlink.inference.direct.regression.target import Regression, weights_without_gaps
from mirlink.inference.direct.terms.forms import Feature, Forms, Term
from mirlink.inference.direct.terms.prepared import Prepared
from mirlink.inference.direct.tuning import TUNING
from mirlink.information.processes import process_map, shared_zeros

BlockSums = dict[tuple[int, int, int], Floats]


@dataclass(frozen=True)
class Fitted:
    """Matrices are [target, source]. A first axis of two is the time: the past, and now.

    Attributes
    ----------
    statistics : ndarray
        A signed χ² for each form and pair. Only the `tested` ones allow for bursts and memory.
    shares : ndarray
        How much of the target's error a tested source explains.
    strengths : callable
        Works out, on so many threads, the rate less what chance gives.
    marginal : ndarray
        The best term's χ² with no other source taken into account, discounted if its form is rare.
    shifted : bool
        Whether the equal-time tests were measured from a shift that all pairs share.
    block_sums : dict
        For resampling: by test, the sums of residual × effect and of their squares, per block.
    """

    forms: Forms
    rows: Floats
    smooth: Mask
    statistics: Singles
    tested: Mask
    shares: Floats
    strengths: Callable[[int], Floats]
    marginal: Floats
    drivers: Drivers
    shifted: bool
    block_sums: BlockSums


@dataclass(frozen=True)
class _FirstRound:
    """For each of the two fits, every target's chosen terms and its residual.

    The priors of `usual` favour the forms that were chosen, since other links may have them too.
    """

    chosen: list[tuple[list[Term], list[Term]]]
    usual: Forms
    residuals: Singles
    marginal: Floats
    drivers: Drivers


def fit_targets(
    data: Prepared,
    *,
    factors: bool,
    threads: int,
    tick: Callable[[], None],
    blocks: Indices | None = None,
) -> Fitted:
    """`tick` is called twice for each node. `blocks` are the rows at which blocks begin."""
    nodes, forms = data.nodes, data.design.forms
    first = _first_round(data, factors, threads, tick)
    scores, alone, spread = _scan_residuals(data, first.residuals, threads)
    workers = data.layout.useful_workers(threads, nodes)
    residuals = shared_zeros(first.residuals.shape, np.float32, workers)
    weights = shared_zeros(data.weights.shape, np.float32, workers)
    shares, excess = (shared_zeros((2, nodes, nodes), float, workers) for _ in range(2))
    excess[:] = np.nan
    noise = SourceNoise(first.residuals[0], data.design.forms)

    def second_round(target: int) -> BlockSums:
        regression = _refit(data, first, target, scores[:, target], spread[:, target])
        statistics, found = find_evidence(regression)
        residuals[:, target], weights[target] = regression.residuals(), regression.weights
        _store(scores[:, target], alone[:, target], forms, regression, statistics, found)
        shares[found.times, target, found.sources] = found.shares
        block_sums = {}
        for k, (time, source) in enumerate(zip(found.times, found.sources, strict=True)):
            r, v = found.residuals[k], found.effects[k]
            excess[time, target, source] = noise.excess_score(r * weights[target], time, source)
            if blocks is not None:
                sums = np.add.reduceat([r * v, r * r, v * v], blocks, axis=1, dtype=float)
                block_sums[time, target, source] = sums
        return block_sums

    # The largest fits come first, so that the workers finish together.
    order = sorted(range(nodes), key=lambda target: -len(first.chosen[target][1]))
    by_target = process_map(second_round, order, workers, tick)
    statistics = scores[:, :, :nodes]
    now = statistics[forms.instant]
    shift = common_shift(now) if factors and not first.drivers.count else None
    if shift is not None:
        statistics[forms.instant] = less_shift(now, shift)
    if data.ceiling is not None:
        statistics *= _within_ceiling(np.abs(statistics), data.ceiling[forms.lag])
    left = np.maximum(1 - shares, 1e-6)  # of the error, once the source is in the fit
    return Fitted(
        forms=forms,
        rows=data.rows,
        smooth=data.smooth[:nodes],
        statistics=statistics,
        tested=~np.isnan(excess),
        shares=shares,
        strengths=partial(noise.strengths, residuals, weights, excess / left),
        marginal=first.marginal,
        drivers=first.drivers,
        shifted=shift is not None,
        block_sums={test: sums for some in by_target for test, sums in some.items()},
    )


def _first_round(
    data: Prepared, factors: bool, threads: int, tick: Callable[[], None]
) -> _FirstRound:
    design, nodes, forms = data.design, data.nodes, data.design.forms
    slow = slow_mean(design, nodes) if factors else SlowMean([], [])
    innovations = design.feature(Feature.INNOVATION, 0)[:nodes]
    scores = design.scan(innovations * data.weights**2, range(len(forms.lag)), threads)
    workers = data.layout.useful_workers(threads, nodes)
    residuals = shared_zeros((2, nodes, design.rows), np.float32, workers)
    neighbours, marginal = (shared_zeros((nodes, nodes), kind, workers) for kind in (bool, float))
    follows_slow = shared_zeros((nodes,), bool, workers)
    # Long sums mostly see what is slow and common to all series.
    brisk = ~np.isin(forms.feature, (Feature.MEDIUM_SUM, Feature.LONG_SUM))
    surcharges = forms.penalties[brisk] - forms.penalties[~forms.instant].min()

    def fit(target: int) -> tuple[list[Term], list[Term]]:
        marginal[target] = (scores[brisk, target, :nodes].T ** 2 - surcharges).max(axis=1)
        terms = promising_terms(scores[:, target], forms, target, data.own[target].saturated)
        regression = Regression(data, target, terms, data.weights[target], slow.past)
        follows_slow[target] = regression.past.chosen[: regression.first].any()
        residuals[:, target] = regression.residuals()
        linked_now = regression.full.chosen[regression.first : -1] & regression.instant
        neighbours[target, regression.sources[linked_now]] = True
        return regression.chosen_terms(regression.past), regression.chosen_terms(regression.full)

    chosen = process_map(fit, range(nodes), workers, tick)
    hidden = find_factors(residuals[0], data.rows, neighbours) if factors else None
    drivers = Drivers(design, slow, follows_slow, hidden, residuals[0])
    used = [t.form for target, (_, full) in enumerate(chosen) for t in full if t.source != target]
    return _FirstRound(chosen, forms.weighted_by(used), residuals, marginal, drivers)


def _scan_residuals(
    data: Prepared, residuals: Singles, threads: int
) -> tuple[Singles, Singles, Singles]:
    """Each term's score against its own fit; at lag 0 against the past's too; and the squares'."""
    design, forms = data.design, data.design.forms
    scores = design.scan(residuals[0] * data.weights, range(len(forms.lag)), threads, shared=True)
    now = np.flatnonzero(forms.instant).tolist()
    alone, scores[now] = scores[now], design.scan(residuals[1] * data.weights, now, threads)
    squares = residuals[0] ** 2 - (data.weights > 0) / data.rows[:, None].astype(np.float32)
    earlier = [form for lag, form in forms.of(Feature.SQUARE).items() if lag]
    return scores, alone, design.scan(squares, earlier, threads)


def _refit(
    data: Prepared, first: _FirstRound, target: int, scores: Singles, spread: Singles
) -> Regression:
    """The regression on the first round's choice, and on what its residual points to."""
    forms, residual = data.design.forms, first.residuals[0, target]
    past, full = first.chosen[target]
    kept = list(dict.fromkeys([*past, *full]))
    terms = [*kept, *promising_terms(scores, first.usual, target, data.own[target].saturated)]
    terms += neighbouring_terms(kept, forms, target)
    # The square of an event is the event, so its spread would nominate chance coincidences.
    if abs(skewness(residual)) <= TUNING.skewness:
        terms += product_terms(past, spread, forms, target)
    weights, common = weights_without_gaps(data, target, kept), first.drivers.terms_for(target)
    return Regression(data, target, terms, weights, *common, bandwidth(residual), refit_curve=True)


def _store(
    scores: Singles,
    alone: Singles,
    forms: Forms,
    regression: Regression,
    statistics: Floats,
    found: Findings,
) -> None:
    """Turn a target's scores into signed χ². A tested source keeps only its tested terms."""
    now = scores[forms.instant]
    scores[forms.instant] = np.where(np.abs(now) < np.abs(alone), now, alone)
    scores *= np.abs(scores)
    for time in (0, 1):
        scores[np.ix_(forms.instant == time, found.sources[found.times == time])] = 0
    order = np.argsort(np.abs(statistics))  # where products share a form, the strongest stays
    scores[regression.forms[order], regression.sources[order]] = statistics[order]


def _within_ceiling(statistics: Singles, ceiling: Singles) -> Singles:
    """The factor that brings each pair's best form down to its ceiling, and the rest with it."""
    best = statistics.argmax(axis=0)[None]
    highest, allowed = (np.take_along_axis(part, best, 0) for part in (statistics, ceiling))
    return np.minimum(allowed / (highest + 1e-20), 1)
