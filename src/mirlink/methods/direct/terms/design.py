"""All series' features, a block of rows at a time, so that they cost little memory."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mirlink.core.arrays import Singles
from mirlink.core.threads import thread_map
from mirlink.methods.direct.terms import noise
from mirlink.methods.direct.terms.common import FEWEST_TO_SHARE, CommonMeans
from mirlink.methods.direct.terms.features import REACH, Feature, add_powers, fill_features, scale
from mirlink.methods.direct.terms.forms import list_forms
from mirlink.preprocess.cleaning import Cleaned
from mirlink.preprocess.own_past import MOST_LAGS, OwnModel, forecast_from_own_past
from mirlink.preprocess.panel import filled
from mirlink.preprocess.phases import phase_against_clock

_BLOCK_ROWS = 2**13
_KEPT_BYTES = 2**28  # up to which the blocks are kept, and not made anew for each pass
_ROWS_KEPT = 0.25  # the least share that is left when rows go for want of another series


class Block(NamedTuple):
    """`lines` holds the `features`, series × features × rows, and then a line of ones.

    Each line begins `lead` rows before the block's `span` of the recording.
    """

    span: slice
    lead: int
    lines: Singles
    features: Singles

    def at(self, feature: int, lag: int = 0) -> Singles:
        """Series × rows."""
        first = self.lead - lag
        return self.features[:, feature, first : first + self.span.stop - self.span.start]


class Design:
    """The nodes come first, and then the covariates.

    Attributes
    ----------
    own : list of OwnModel
        How each series forecasts itself.
    weights, responses : ndarray
        Series × rows, for weighted least squares. A row that a model cannot use has the weight 0.
    sizes, bandwidths : ndarray
        The mean size of each series' innovations, and the share of the spectrum that they fill.
    spreads, skews : ndarray
        Series × features, before they are standardised.
    """

    def __init__(self, cleaned: Cleaned, max_lag: int, *, common: bool, threads: int) -> None:
        self.cleaned, self.max_lag, self.threads = cleaned, max_lag, threads
        self.nodes, (self.series, self.rows) = cleaned.nodes, cleaned.levels.shape
        self.forms = list_forms(max_lag, mixing=cleaned.mixing, angles=len(cleaned.phases) > 0)
        self.depth = int(Feature.PHASE_SINE if len(cleaned.phases) else Feature.SINE)
        self._lead, count = (
            max(max_lag, MOST_LAGS) + max(REACH.values()),
            -(-self.rows // _BLOCK_ROWS),
        )
        self._starts = range(0, self.rows, -(-self.rows // count))
        self._width = self._lead + self._starts.step + 1  # since a forecast looks one row ahead

        self._innovations, self.weights = np.empty((2, self.series, self.rows), np.float32)
        self.responses = np.empty((self.nodes, self.rows), np.float32)
        self.sizes, self.bandwidths, self._limits = np.empty((3, self.series))
        self.own = thread_map(self._forecast, range(self.series), threads)
        self._errors = np.sqrt([own.error + 1e-12 for own in self.own], dtype="f4")
        self._clocks = [phase_against_clock(phases, cleaned.layout) for phases in cleaned.phases]
        self.common = None
        if common and self.nodes >= FEWEST_TO_SHARE:
            self.common = CommonMeans(self._innovations[: self.nodes], self._errors[: self.nodes])

        self._sums = np.zeros((self.series, Feature.PRESENT, 4))
        keep = 4 * self.rows * self.series * self.depth <= _KEPT_BYTES or count <= 2
        blocks = (self._block(start, measure=True) for start in self._starts)
        self.kept = [block for block in blocks if keep]
        counts, *powers = np.moveaxis(self._sums, -1, 0)
        means, squares, cubes = powers / np.maximum(counts, 1)
        inside = cleaned.layout.time >= 0
        self._gaps = [np.flatnonzero(np.isnan(series) & inside) for series in cleaned.levels]
        self.spreads = np.sqrt(np.maximum(squares - means**2, 0))
        # Below this, a feature is no more than the rounding of single precision.
        factors = 1 / np.where(self.spreads > 1e-6 + 3e-3 * np.abs(means), self.spreads, np.inf)
        self.skews = (cubes - 3 * means * squares + 2 * means**3) * factors**3
        self._scales = np.stack([means, factors], axis=1).astype(np.float32)
        for block in self.kept:
            for features, scales in zip(block.features, self._scales, strict=True):
                scale(features, scales)

    def blocks(self) -> Iterator[Block]:
        return iter(self.kept) if self.kept else map(self._block, self._starts)

    def place(self, series: Any, feature: Any, lag: Any = 0) -> Any:
        """Where a column begins in a block's flattened lines."""
        return (series * self.depth + feature) * self._width + self._lead - lag

    def set_response(self, node: int, needed: list[tuple[int, int]], fit: Singles | int) -> None:
        """The weighted innovations, less the excess of the outliers that the `fit` leaves.

        Rows go that lack a `needed` series at its lag, while enough stay: where a driver or a
        mediator is missing, others look linked.
        """
        weights = self.weights[node]
        fewest = _ROWS_KEPT * (left := np.count_nonzero(weights > 0))
        for series, lag in dict.fromkeys(needed):
            if len(gaps := self._gaps[series]) and series != node:
                lacking = gaps[gaps < self.rows - lag] + lag
                if left - (lost := np.count_nonzero(weights[lacking])) >= fewest:
                    weights[lacking], left = 0, left - lost
        response, used = filled(self._innovations[node]) * weights / self._errors[node], weights > 0
        response -= noise.excess((response - fit) * used, used, self._limits[node])
        self.responses[node] = response - weights * (
            response @ weights / (weights @ weights + 1e-9)
        )

    def _forecast(self, series: int) -> OwnModel:
        levels, innovations = self.cleaned.levels[series], self._innovations[series]
        forecast, own = forecast_from_own_past(levels, curves=not self.cleaned.mixing)
        innovations[:] = levels - forecast
        self.sizes[series] = noise.row_weights(levels, innovations, self.weights[series])
        self.bandwidths[series] = noise.bandwidth(innovations)
        self._limits[series] = noise.least_limit(levels)
        return own

    def _block(self, start: int, measure: bool = False) -> Block:
        span, first = slice(start, min(start + self._starts.step, self.rows)), start - self._lead
        lines = np.empty((self.series * self.depth + 1, self._width), np.float32)
        lines[-1], features = 1, lines[:-1].reshape(self.series, self.depth, self._width)
        rows = first + np.arange(self._width)

        def stretch(values: np.ndarray) -> np.ndarray:
            padded, some = (
                np.full(self._width, np.nan, values.dtype),
                values[max(first, 0) : rows[-1] + 1],
            )
            padded[max(-first, 0) :][: len(some)] = some
            return padded

        for series, out in enumerate(features):
            parts = self.cleaned.levels, self._innovations, self.cleaned.recorded
            levels, innovations, recorded = (stretch(part[series]) for part in parts)
            out[Feature.OTHERS_NOW :] = 0
            fill_features(out, levels, innovations, recorded, self.sizes[series])
            if self.common and series < self.nodes:
                self.common.fill(
                    out[Feature.OTHERS_NOW : Feature.PRESENT], series, rows, innovations
                )
            if series < len(self._clocks):
                angles = stretch(self.cleaned.phases[series]), stretch(self._clocks[series])
                out[Feature.SINE :] = [filled(f(a)) for a in angles for f in (np.sin, np.cos)]
            if measure:
                add_powers(self._sums[series], out, self._lead, span.stop - first)
            else:
                scale(out, self._scales[series])
        return Block(span, self._lead, lines, features)
