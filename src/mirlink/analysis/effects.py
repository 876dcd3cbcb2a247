"""The signed effects that contrasts and windows compare, for subjects or stretches of time.

One function serves all subjects and pairs. It is fitted to them all, blind to their groups.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import stats

from mirlink.analysis.autoregression import Subject, bent_weights, correlations, fit_subjects
from mirlink.core.arrays import Floats, Indices, Mask
from mirlink.core.links import Links
from mirlink.core.model import Autoregression
from mirlink.core.moments import Moments
from mirlink.model.dynamics import error_shares

Band = tuple[float, float]  # in cycles per sample

HORIZON = 10
_MIXTURE_LAGS, _FREQUENCIES = 16, 128
_LEAST_SIGNAL = 0.2  # the share of a power that must lie above the noise, for that part to serve
_CLEAR = 0.01  # the false discovery rate among the terms that are clearly not 0
_FAVOUR = 4  # how much more of the level they get; this is blind to the groups
_NUDGE, _FOLDS = 1e-4, 5


@dataclass(frozen=True, eq=False)
class Effects:
    """Each link has up to as many terms as `bent` is long; those that it lacks are 0.

    Attributes
    ----------
    values : ndarray
        Subjects × links × terms, standardised; NaN where a subject lacks one of the two series.
    lags, units : ndarray
        Links × terms: the lag, or −1 for none; and what gives back the series' units.
    terms : ndarray
        How many each link has.
    noise : ndarray
        The mean share of white sensor noise in each subject's series; NaN if it is unknown.
    inseparable : ndarray of bool
        The series whose noise cannot be told from their signal.
    spillover, rough_spillover : ndarray or None
        For each subject. The rough one takes all to be equally noisy, and so scatters less.
    """

    links: Links
    values: Floats
    lags: Indices
    bent: Mask
    units: Floats
    terms: Indices
    noise: Floats
    inseparable: Mask
    spillover: Floats | None = None
    rough_spillover: Floats | None = None

    @property
    def largest(self) -> Indices:
        """Each link's term with the largest mean."""
        return np.abs(np.nansum(self.values, axis=0)).argmax(axis=1)

    @cached_property
    def clear(self) -> Mask:
        """Links × terms: those that are clearly not 0 in all subjects together."""
        return are_clear(self.values)

    @cached_property
    def shares(self) -> Floats:
        """Of each link's level. Its clear terms get most, as the likeliest to differ."""
        even = (np.arange(len(self.bent)) < self.terms[:, None]) / self.terms[:, None]
        shares = even + _FAVOUR * self.clear / np.maximum(self.clear.sum(axis=1, keepdims=True), 1)
        return shares / shares.sum(axis=1, keepdims=True)

    def qvalues(self, pvalues: Floats) -> Floats:
        """Benjamini and Hochberg's, for the links that have a p-value. The clear weigh more."""
        weights = 1.0 + _FAVOUR * self.clear[known := np.isfinite(pvalues)].any(axis=1)
        weighted = np.minimum(pvalues[known] * weights.mean() / weights, 1)
        return np.maximum(stats.false_discovery_control(weighted), pvalues[known])

    def overall(self) -> dict[str, Floats]:
        """Each subject's measures of the whole network.

        Sizes of effects would grow with their errors, so each takes its sign from the others.
        """
        common = np.nanmean(self.values, axis=0)
        values = np.where(np.isnan(self.values), common, self.values)
        coupling = np.empty(len(values))
        for fold, means, clear in _in_folds(values):
            coupling[fold] = np.tensordot(values[fold], np.sign(means) * clear, 2)
        spillover = {} if self.spillover is None else {"spillover": self.spillover}
        return {"coupling": coupling} | spillover


def are_clear(values: Floats) -> Mask:
    """Where the mean over the first axis is clearly not 0."""
    counts = np.maximum(np.isfinite(values).sum(axis=0), 2)
    means = np.nansum(values, axis=0) / counts
    errors = np.sqrt(np.nansum((values - means) ** 2, axis=0) / counts / (counts - 1))
    pvalues = 2 * stats.t.sf(np.abs(means) / (errors + 1e-300), counts - 1)
    return stats.false_discovery_control(pvalues, axis=None).reshape(means.shape) <= _CLEAR


def _in_folds(values: Floats) -> Iterator[tuple[Mask, Floats, Mask]]:
    """A few folds of the subjects, each with the others' means and where those are clear.

    A subject with a say in its own weights would gain by its errors, most if its data are poor.
    Each fold draws alike on both groups, or leaving out a poor subject would make more terms clear
    for it alone. Partners, who lie half the list apart, share a fold.
    """
    folds = np.arange(len(values)) % -(-len(values) // 2) % _FOLDS
    for fold in np.unique(folds):
        others = values[folds != fold] if folds.any() else values
        yield folds == fold, others.mean(axis=0), are_clear(others)


def effects_of(subjects: Sequence[Moments], band: Band | None = None) -> Effects:
    """The subjects' moments are of one kind, and on the same nodes."""
    lags = min(len(one.lagged) for one in subjects)
    reach = min(len(one.squared) for one in subjects)
    lagged: Floats = np.stack([one.lagged[:lags] for one in subjects], dtype=float)
    seen = np.isfinite(lagged[:, 0] + lagged[:, 1])
    possible = np.any([one.possible for one in subjects], axis=0) & (seen.sum(axis=0) > 1)
    if subjects[0].kind == "phases":
        return _of_phases(lagged, seen, possible)
    if subjects[0].kind == "mixtures":
        return _of_mixtures(lagged, seen, possible, band)
    squared = [one.squared[(len(one.squared) - reach) // 2 :][:reach] for one in subjects]
    return _of_signals(subjects, lagged, np.array(squared), seen, possible, band)


def total_spillover(weights: Floats, shocks: Floats) -> float:
    """Diebold and Yilmaz's index, for weights of lags × sources × targets."""
    lags, sources, targets = where = np.nonzero(weights)
    terms = np.column_stack([targets, sources, lags + 1])
    process = Autoregression(terms, weights[where], shocks, np.zeros(len(shocks)))
    return float(1 - np.diag(error_shares(process, HORIZON)).mean())


def _of_signals(
    moments: Sequence[Moments],
    lagged: Floats,
    squared: Floats,
    seen: Mask,
    possible: Mask,
    band: Band | None,
) -> Effects:
    # All share the units of each series, and no subject outweighs the others by being louder.
    scales, nodes = np.array([one.scales for one in moments]), len(possible)
    levels = np.exp(np.nanmean(np.log(scales), axis=1, keepdims=True))
    typical = np.nanmedian(scales / levels, axis=0) * np.median(levels)
    gains, variances = scales / typical, np.diagonal(lagged[:, 0], 0, 1, 2)
    powers = np.ma.masked_invalid(gains**2 * variances).mean(axis=1).filled(1)
    sizes = np.sqrt(powers + 1e-300)[:, None, None, None]
    sources, targets = gains[:, None, :, None] / sizes, gains[:, None, None] / sizes
    lagged *= sources * targets
    squared *= sources**2 * targets / sizes
    lagged, squared = _completed(lagged), _completed(squared)
    lagged[:, 0] += np.diag(~seen.any(axis=(0, 1)))

    fit, subjects, separable = fit_subjects(lagged, np.array([one.samples for one in moments]))
    weights = np.reshape([one.weights for one in subjects], (len(lagged), -1, nodes, nodes))
    shocks, lags = np.array([one.shocks for one in subjects]), np.arange(1, fit.order + 1)
    shares = np.array([one.noise for one in subjects]) / np.diagonal(lagged[:, 0], 0, 1, 2)
    if band:
        # The band's mean of the transfer A(f), with the phase of each lag taken off in turn.
        values = np.einsum(
            "kl,slij->skij", _waves(np.subtract.outer(lags, lags), band).real, weights
        )
    else:
        values = np.concatenate([weights, bent_weights(fit, subjects, lagged, squared)], axis=1)
    bent = np.arange(values.shape[1]) >= fit.order
    ends, pairs = np.nonzero(possible), np.nonzero(np.triu(possible | possible.T) & (not band))
    precision = np.linalg.inv(fit.shocks)
    partial = _partial_correlations(precision @ shocks @ precision)
    starts, stops = np.hstack([ends, pairs])
    links = Links(starts, stops, directed := np.arange(len(starts)) < len(ends[0]))
    table = values[:, :, links.sources, links.targets].swapaxes(1, 2) * directed[:, None]
    table[:, ~directed, 0] = partial[:, pairs[0], pairs[1]]
    table[~seen[:, links.sources, links.targets]] = np.nan
    units = typical[links.targets, None] / typical[links.sources, None] ** (1 + bent)
    return Effects(
        links,
        table,
        lags=np.where(directed[:, None], np.append(lags, np.arange(1, bent.sum() + 1)), 0),
        bent=bent,
        units=np.where(directed[:, None], units, 1),
        terms=np.where(directed, len(bent), 1),
        noise=shares[:, separable].mean(axis=1) if separable.any() else shares[:, 0] * np.nan,
        inseparable=~separable,
        spillover=None if band else _spillovers(subjects),
        rough_spillover=None if band else _spillovers([fit.step(own) for own in lagged]),
    )


def _completed(moments: Floats) -> Floats:
    """What a subject lacks is the others' mean, which moves none of its other links."""
    known = np.isfinite(moments)
    return np.where(known, moments, np.nansum(moments, axis=0) / np.maximum(known.sum(axis=0), 1))


def _partial_correlations(scaled: Floats) -> Floats:
    """From ΩΣΩ, whose mean is the precision Ω and whose steps are those of Ω, reversed."""
    steps = correlations(scaled)
    return steps - 2 * steps.mean(axis=0)


def _spillovers(subjects: Sequence[Subject]) -> Floats:
    """To first order about the clear part of the common model, with shocks of the common size."""
    shocks = np.array([one.shocks for one in subjects])
    weights = np.reshape([one.weights for one in subjects], (len(shocks), -1, *shocks.shape[1:]))
    own, sizes = np.eye(shocks.shape[1], dtype=bool), np.sqrt(np.diag(shocks.mean(axis=0)))
    shocks, scale = correlations(shocks), np.outer(sizes, sizes)
    moves = weights - weights.mean(axis=0), shocks - shocks.mean(axis=0)
    indices, steps = np.empty((2, len(shocks)))
    for (fold, usual, linked), (_, together, joined) in zip(
        _in_folds(weights), _in_folds(shocks - own), strict=True
    ):
        lagged = linked.any(axis=0) | own
        indices[fold] = index = total_spillover(usual * lagged, (together * joined + own) * scale)
        for one in np.flatnonzero(fold):
            nudged = total_spillover(
                (usual + _NUDGE * moves[0][one]) * lagged,
                ((together + _NUDGE * moves[1][one]) * joined + own) * scale,
            )
            steps[one] = (nudged - index) / _NUDGE
    return indices.mean() + steps


def _waves(lags: Indices, band: Band) -> np.ndarray:
    """The mean of exp(2πi f lag) over the band."""
    return np.exp(1j * np.pi * sum(band) * lags) * np.sinc((band[1] - band[0]) * lags)


def _of_mixtures(lagged: Floats, seen: Mask, possible: Mask, band: Band | None) -> Effects:
    """Covariances one way in time less those the other way, which is 0 for any mixture.

    In a band this is the imaginary part of coherency. Both are taken relative to the power above
    the spectrum's floor, since white noise lifts the whole spectrum alike.
    """
    lagged, lags = _completed(lagged), np.arange(lagged.shape[1])
    taper = np.where(lags, 2, 1) * np.cos(np.pi * lags / (2 * len(lags))) ** 2
    own = np.diagonal(lagged, 0, 2, 3).swapaxes(1, 2)
    spectra = own * taper @ np.cos(np.pi * np.outer(lags, np.linspace(0, 1, _FREQUENCIES)))
    usual = np.median(spectra, axis=0)
    floors = spectra.mean(axis=2, where=usual <= np.quantile(usual, 0.25, axis=1, keepdims=True))
    waves, whole = taper * _waves(lags, band or (0, 0.5)), own[..., 0]
    power, scale = own @ waves.real, whole
    for total in (whole, power):
        clear = np.median(total - floors, axis=0) > _LEAST_SIGNAL * np.median(total, axis=0)
        scale = np.where(clear, np.maximum(total - floors, _LEAST_SIGNAL**2 * total), scale)
    spreads = np.sqrt(np.maximum(scale, 1e-12))

    sources, targets = np.nonzero(np.triu(possible | possible.T))
    flows = (lagged[:, :, sources, targets] - lagged[:, :, targets, sources]).swapaxes(1, 2) / 2
    values = flows @ waves.imag[:, None] if band else flows[..., 1 : _MIXTURE_LAGS + 1]
    values = values / (spreads[:, sources] * spreads[:, targets])[..., None]
    # The source is the one that leads in all subjects together.
    back = values[..., 0].mean(axis=0) < 0
    values[:, back] *= -1
    values[~seen[:, sources, targets]] = np.nan
    ends = np.where(back, [targets, sources], [sources, targets])
    links = Links(ends[0], ends[1], np.zeros(len(back), bool))
    noise = np.mean(floors / np.maximum(whole, 1e-12), axis=1)
    return _plain(
        links, values, [-1] if band else lags[1 : _MIXTURE_LAGS + 1], noise, scale == whole
    )


def _of_phases(lagged: Floats, seen: Mask, possible: Mask) -> Effects:
    """The pull of the sine of each phase difference on the target's step, in radians."""
    variances, covariances = _completed(lagged)[..., possible].swapaxes(0, 1)
    spread = variances.mean(axis=0) + 1e-12
    common = covariances.mean(axis=0) / spread
    values = np.where(
        seen[:, possible], common + (covariances - common * variances) / spread, np.nan
    )
    sources, targets = np.nonzero(possible)
    links, unknown = (
        Links(sources, targets, np.ones(len(sources), bool)),
        np.full(len(seen), np.nan),
    )
    return _plain(links, values[..., None], [1], unknown, np.ones(seen.shape[:2], bool))


def _plain(
    links: Links, values: Floats, lags: Indices | list[int], noise: Floats, inseparable: Mask
) -> Effects:
    """Effects without units, whose links all have the same terms."""
    _, count, terms = values.shape
    return Effects(
        links,
        values,
        lags=np.tile(lags, (count, 1)),
        bent=np.zeros(terms, bool),
        units=np.ones((count, terms)),
        terms=np.full(count, terms),
        noise=noise,
        inseparable=np.asarray(inseparable.all(axis=0)),
    )
