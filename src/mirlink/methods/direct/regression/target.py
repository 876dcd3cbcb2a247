"""One target's regression on its own past, the covariates, the common means and some sources."""

from typing import Any

import numpy as np

from mirlink.core.arrays import Floats, Indices, Singles
from mirlink.core.compiling import kernel
from mirlink.methods.direct.regression.shortlist import SOURCES, Term
from mirlink.methods.direct.regression.stepwise import Columns, select, toggle
from mirlink.methods.direct.terms.design import Block, Design
from mirlink.methods.direct.terms.features import DIFFERENCES, OTHERS, Feature
from mirlink.methods.direct.terms.forms import Forms
from mirlink.preprocess.own_past import cubic_terms
from mirlink.preprocess.panel import skewness

_SMOOTH = 3e-3  # the share of error below which a series' lags need double precision
# In shares of a column's sum of squares: the ridge at each precision, and the floor above it.
_RIDGES, _FLOOR = {np.float32: 5e-7, np.float64: 1e-13}, 200
_PIECE_ROWS = 2048  # so that the columns are still in the cache when they are multiplied
# A column is a·b·c + sign·d·e, of places in a block. This is one without any of them.
_BLANK = (-1,) * 6


class Regression:
    """Two stepwise fits to a target's response: on the past, and with equal-time terms too.

    The columns are the fixed ones, the common means, the `terms` from `first` on, and the response.
    Call `add` with each block, and then `fit`.
    """

    def __init__(
        self, design: Design, target: int, terms: Indices, priors: Forms, refit_curve: bool
    ) -> None:
        self.design, self.target, self.priors = design, target, priors
        # Each row as one item, so that those which repeat are found at once.
        firsts = np.unique(terms.view(f"V{terms.itemsize * terms.shape[1]}"), return_index=True)[1]
        self.terms = terms[np.sort(firsts)]
        self.weights, self.response = design.weights[target], design.responses[target]
        self.rows = max(int(np.count_nonzero(self.weights)), 1)
        fixed = self._fixed(refit_curve)
        common = [(design.place(target, feature),) for feature in OTHERS if design.common]
        known = np.array([(recipe + _BLANK)[:6] for recipe in fixed + common])
        self._recipes = recipes = np.vstack([known, self._term_recipes(), known[0]])
        self._common, self.first = len(fixed), len(known)
        least = min(design.own[series].error for series in {target, *terms[:, 0].tolist()})
        self._precision: Any = np.float64 if least < _SMOOTH else np.float32
        self.gram = np.zeros((len(recipes),) * 2)

    def add(self, block: Block) -> None:
        for start in range(block.span.start, block.span.stop, _PIECE_ROWS):
            rows = slice(start, min(start + _PIECE_ROWS, block.span.stop))
            piece = self._columns(block, rows, self._recipes).astype(self._precision, copy=False)
            self.gram += piece @ piece.T

    def fit(self, caution: float = 1.0) -> None:
        design, size = self.design, len(self.gram)
        ridge = caution * _RIDGES[self._precision] * self.gram.diagonal() + 1e-20
        self.columns = columns = self._described(_FLOOR * ridge)
        spent = sum(removal.parameters[self.target] for removal in design.cleaned.removals)
        self.free_rows = float((self.rows - spent) * design.bandwidths[self.target])
        self.matrices, self.chosen = np.empty((2, size, size)), np.zeros((2, size), bool)
        self.matrices[0] = self.gram = self.gram + np.diag(ridge)
        toggle(self.matrices[0], self.chosen[0], columns.floor, 0, self._common)
        self.own_error = max(self.matrices[0, -1, -1], columns.floor[-1])
        for fit in (0, 1):
            self.matrices[fit], self.chosen[fit] = self.matrices[0], self.chosen[0]
            select(self.matrices[fit], self.chosen[fit], columns, self.free_rows, 1 - fit)
        if self.matrices[:, -1, -1].min() < 0:
            # Rounding has outweighed the ridge, so that the fit explains more than there is.
            return self.fit(4 * caution)
        self.errors = np.maximum(self.matrices[:, -1, -1], columns.floor[-1])
        self.residuals = -self.matrices[:, -1] * self.chosen
        self.residuals[:, -1] = 1
        # By how much the error would grow without each column.
        self._losses = self.residuals**2 / np.abs(self.matrices.diagonal(0, 1, 2)).clip(1e-300)

    def chosen_terms(self, fit: int) -> list[Term]:
        """The most important first."""
        order = np.argsort(-self._losses[fit, self.first : -1])
        chosen = order[: self.chosen[fit, self.first :].sum()]
        return list(map(Term._make, self.terms[chosen].tolist()))

    def common_shares(self) -> Floats:
        """About how much of the error the common means explain: those of the past, and now."""
        losses = self._losses[1, self._common : self.first]
        sums = np.array([losses[1:].sum(), losses[:1].sum()])
        return sums / (sums + self.errors[1])

    def combine(self, block: Block, combinations: Floats | None = None) -> Singles:
        """Sums of the columns in the block's rows: the `residuals`, or those and some more."""
        combinations = self.residuals if combinations is None else combinations
        used = np.flatnonzero(combinations.any(axis=0))
        columns = self._columns(block, block.span, self._recipes[used])
        return combinations[:, used].astype(np.float32) @ columns

    def _columns(self, block: Block, rows: slice, recipes: Indices) -> Singles:
        columns = np.empty((len(recipes), rows.stop - rows.start), np.float32)
        lines = block.lines.ravel()[rows.start - block.span.start :]
        _gather(lines, recipes, self.weights[rows], columns[:-1])
        columns[-1] = self.response[rows]
        return columns

    def _described(self, floor: Floats) -> Columns:
        design, size, free = self.design, len(floor), slice(self.first, -1)
        sources, forms, lags, partners, _ = self.terms.T
        is_link = (sources != self.target) & (sources < design.nodes) | (partners >= 0)
        penalties, all_lags = np.full(size, np.inf), np.ones(size, np.intp)
        penalties[self._common : self.first] = self.priors.penalties[~design.forms.instant].min()
        # Among many nodes, any one is less likely to be a source.
        rarity = 2 * np.log(max(design.nodes / SOURCES, 1))
        penalties[free] = self.priors.penalties[forms] + rarity * is_link
        # The first common mean is that of equal time. A covariate is known in both fits.
        all_lags[self._common], all_lags[free] = 0, np.where(is_link, lags, 1)
        members, monotone, skews = np.full((size, 2), -1), np.zeros(size, bool), np.zeros(size)
        members[free].T[:], monotone[free] = (sources, partners), design.forms.monotone[forms]
        features, levels = design.forms.feature[forms], design.skews[:, 0]
        own = design.skews[sources, features * (features < Feature.PRESENT.value)]
        own[features >= Feature.PRESENT.value] = 0
        skews[free] = np.where(partners < 0, own, levels[sources] * levels[partners])
        coskews = skews * skewness(self.response[self.weights > 0])
        return Columns(penalties, all_lags, members, monotone, coskews, floor)

    def _fixed(self, refit_curve: bool) -> list[tuple[int, ...]]:
        design, own = self.design, self.design.own[self.target]
        # The line after the last series holds ones.
        places = [design.place(series, 0) for series in range(design.series, design.nodes - 1, -1)]
        keys = [(Feature.LEVEL.value, lag + 1) for lag in range(own.order)]
        keys += [(Feature.FORECAST, 1)] * own.curved
        keys += [(feature, 1) for feature in range(Feature.CLOCK_SINE, design.depth)]
        places += [design.place(self.target, *key) for key in keys]
        # The curve was fitted without the sources, and has bent to mimic them. Differences span
        # the same cubic as the lags do, and are far less collinear.
        steps = [design.place(self.target, feature, 1) for feature in (Feature.LEVEL, *DIFFERENCES)]
        cubic = cubic_terms(own.order, self.rows) if own.curved and refit_curve else []
        return [(place,) for place in places] + [tuple(steps[k] for k in term) for term in cubic]

    def _term_recipes(self) -> Indices:
        (sources, forms, lags, partners, partner_lags), place = self.terms.T, self.design.place
        features, recipes = self.design.forms.feature[forms], np.full((len(forms), 6), -1)
        recipes[:, 0] = place(sources, features * (features < self.design.depth), lags)
        recipes[:, 1] = np.where(partners < 0, -1, place(partners, 0, partner_lags))
        for row in np.flatnonzero((features >= self.design.depth) & (partners < 0)):
            sine, cosine = (place(sources[row], part, 1) for part in (Feature.SINE, Feature.COSINE))
            own = [place(self.target, part, 1) for part in (Feature.SINE, Feature.COSINE)]
            if features[row] == Feature.PHASE_SINE:
                recipes[row] = sine, own[1], -1, cosine, own[0], -1
            else:
                recipes[row] = cosine, own[1], -1, sine, own[0], 1
        return recipes


@kernel
def _gather(lines: Singles, recipes: Indices, weights: Singles, out: Singles) -> None:
    for column in range(len(out)):
        line, recipe = out[column], recipes[column]
        for factor in range(3):
            if recipe[factor] >= 0:
                values, before = lines[recipe[factor] :], line if factor else weights
                for row in range(len(line)):
                    line[row] = values[row] * before[row]
        if recipe[3] >= 0:
            values, others, sign = lines[recipe[3] :], lines[recipe[4] :], np.float32(recipe[5])
            for row in range(len(line)):
                line[row] += sign * weights[row] * values[row] * others[row]
