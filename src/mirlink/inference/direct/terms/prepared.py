"""From the trials to what the regressions work on: cleaned series, own forecasts and weights."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mirlink.inference.direct.panel import Floats, Layout, Mask, Singles, filled, standardise
from mirlink.inference.direct.series.mixing import asymmetry, unmix
from mirlink.inference.direct.series.noise import (
    is_skewed,
    row_weights,
    shared_artefacts,
    unskewed,
    without_wild_values,
)
from mirlink.inference.direct.series.own_past import OwnModel, forecast_from_own_past
from mirlink.inference.direct.series.phases import own_phase, phase_steps
from mirlink.inference.direct.series.shared import Removal, remove_shared
from mirlink.inference.direct.terms.design import Design
from mirlink.inference.direct.terms.forms import list_forms
from mirlink.inference.direct.tuning import TUNING
from mirlink.information.threads import thread_map

_SMOOTH = 3e-3


@dataclass(frozen=True)
class Prepared:
    """The nodes come first in `design`, and then the covariates.

    Attributes
    ----------
    weights : ndarray
        Nodes × rows, for weighted least squares; 0 in the rows that a node's model cannot use.
    smooth : bool
        Whether some series is so predictable that its lags need double precision.
    own_phases : list
        With angles, two more columns of each node's own past.
    spent : ndarray
        The degrees of freedom that each node lost with its shared parts.
    cyclic : ndarray
        Which nodes may hold traces of a cycle that was removed.
    skewed : ndarray
        Which nodes were transformed.
    artefacts, uncovered : int
        How many rows were left out as artefacts, and for want of a covariate.
    ceiling : ndarray or None
        With mixing, the highest statistic that each lag and pair can claim.
    """

    layout: Layout
    design: Design
    weights: Singles
    own: list[OwnModel]
    smooth: bool
    own_phases: list[list[Singles]]
    spent: Floats
    removals: list[Removal]
    cyclic: Mask
    skewed: Mask
    artefacts: int
    uncovered: int
    ceiling: Singles | None

    @cached_property
    def rows(self) -> Floats:
        return np.maximum(np.count_nonzero(self.weights, axis=1), 1.0)

    @property
    def nodes(self) -> int:
        return len(self.weights)


class _Forecast(NamedTuple):
    level: Floats
    forecast: Floats
    model: OwnModel

    @property
    def mean_error(self) -> float:
        errors = self.level - self.forecast
        return float(np.abs(filled(errors)).sum() / max(np.count_nonzero(~np.isnan(errors)), 1))


def prepare_series(
    trials: Sequence[Floats],
    covariates: Sequence[Floats] | None,
    *,
    max_lag: int,
    mixing: bool,
    angles: bool,
    keep: Collection[str],
    threads: int,
) -> Prepared:
    layout = Layout.of([len(trial) for trial in trials], max_lag)
    values = layout.spread(trials)
    nodes, phases = len(values), values if angles else None
    if angles:
        values = np.array([phase_steps(series) for series in values])
        keep = {"cycles", *keep}  # those of phase steps are the beats of the coupling itself
    if covariates is not None:
        values = np.vstack([values, layout.spread(covariates)])

    def tidy(node: int) -> None:
        values[node] = standardise(without_wild_values(values[node]))

    thread_map(tidy, range(len(values)), threads)
    artefacts = np.zeros(len(layout.time), dtype=bool)
    if "artefacts" not in keep:
        artefacts = shared_artefacts(values[:nodes]) & (layout.time >= 0)
        values[:, artefacts] = np.nan
    skewed, recorded = np.zeros(len(values), dtype=bool), values.copy()
    # Mixtures and covariates act on the recorded scale, and a transform would bend it.
    if not mixing and covariates is None and "skew" not in keep:
        skewed = _unskew(values, layout, keep, threads)
    cleaned, removals = remove_shared(values, layout, keep, threads)
    ceiling = None
    if mixing:
        cleaned[:nodes] = unmix(cleaned[:nodes])
        ceiling = asymmetry(cleaned[:nodes], max_lag)

    def forecast(node: int) -> _Forecast:
        level = standardise(cleaned[node])
        return _Forecast(level, *forecast_from_own_past(level, curves=not mixing))

    forecasts = thread_map(forecast, range(len(values)), threads)
    if not mixing:
        _restore_own_rhythms(forecasts, values, cleaned, removals, threads)
    own = [forecast.model for forecast in forecasts]
    smooth = any(model.error < _SMOOTH for model in own)
    forms = list_forms(max_lag, mixing=mixing, angles=angles, smooth=smooth, rescaled=skewed.any())
    design = Design(len(values), layout, forms, phases)
    weights = np.zeros((len(values), design.rows), dtype=np.float32)

    def load(node: int) -> None:
        level, forecast, _ = forecasts[node]
        design.load(node, level, forecast, recorded[node] if skewed[node] else level)
        weights[node] = row_weights(values[node], level - forecast)

    thread_map(load, range(len(values)), threads)
    usable = np.count_nonzero(weights[:nodes].any(axis=0))
    for covariate in values[nodes:]:
        # Where a driver is missing, the series that it drives look linked.
        narrowed = weights * ~np.isnan(covariate)
        if np.count_nonzero(narrowed) * TUNING.brief >= np.count_nonzero(weights):
            weights = narrowed
    return Prepared(
        layout=layout,
        design=design,
        weights=weights[:nodes],
        own=own[:nodes],
        smooth=smooth,
        own_phases=[[]] * nodes if phases is None else [own_phase(p, layout) for p in phases],
        spent=np.sum([np.zeros(len(values)), *(r.parameters for r in removals)], axis=0),
        removals=[removal for removal in removals if removal.series[:nodes].any()],
        cyclic=np.any([0 * skewed, *(r.traces & r.series for r in removals)], axis=0),
        skewed=skewed,
        artefacts=int(artefacts.sum()),
        uncovered=int(usable - np.count_nonzero(weights[:nodes].any(axis=0))),
        ceiling=ceiling,
    )


def _unskew(values: Floats, layout: Layout, keep: Collection[str], threads: int) -> Mask:
    """Transform the skewed series in place, and say which they are."""
    # An evoked response is no reason for a transform, however skewed it is.
    unevoked, _ = remove_shared(values, layout, {"trend", "cycles", "jumps", *keep}, threads)
    skewed = np.array(thread_map(is_skewed, unevoked, threads))
    # Series of one kind keep one scale, or their relation would be bent.
    skewed |= skewed.mean() > 0.5
    if skewed.any():
        values[skewed] = thread_map(unskewed, values[skewed], threads)
    return skewed


def _restore_own_rhythms(
    forecasts: list[_Forecast],
    whole: Floats,
    cleaned: Floats,
    removals: list[Removal],
    threads: int,
) -> None:
    """Undo the removals where a series keeps time by its own dynamics, which they would blur.

    That shows in a curve that forecasts the whole series better. If most series do so, all do.
    """
    left = {
        node: np.sqrt(np.nanmean(cleaned[node] ** 2))
        for node in np.flatnonzero(np.any([r.series for r in removals], axis=0)).tolist()
    }
    # A series that keeps most of its spread would show such a curve after the removals too.
    touched = [node for node in left if forecasts[node].model.curved or left[node] ** 2 < 0.75]

    def compare(node: int) -> tuple[_Forecast, bool]:
        again = _Forecast(whole[node], *forecast_from_own_past(whole[node]))
        error = forecasts[node].mean_error * left[node]
        return again, again.model.curved and again.mean_error < error

    compared = thread_map(compare, touched, threads)
    most = 2 * sum(better for _, better in compared) > len(whole)
    for node, (again, better) in zip(touched, compared, strict=True):
        if better or most:
            forecasts[node] = again
            for removal in removals:
                removal.parameters[node] = 0
