"""The evidence for each source of each target, given the other sources."""

from typing import Any

import numpy as np
from scipy.special import erfc

from mirlink.core.arrays import Floats, Indices, Singles
from mirlink.methods.direct.regression import stepwise as sw
from mirlink.methods.direct.regression.reliability import MEASURES, Reliability
from mirlink.methods.direct.regression.shortlist import MARGIN
from mirlink.methods.direct.regression.target import Regression
from mirlink.methods.direct.terms.design import Block, Design
from mirlink.methods.direct.terms.features import Feature
from mirlink.methods.direct.terms.forms import Forms

TESTS = ("past", "past_given_now", "past_without_now", "now", "now_without_past")
TIMES = np.array([0, 0, 0, 1, 1])  # of each test's terms: the past, or now
MAIN = [sw.PAST, sw.NOW]


def rate_of(share: Any) -> Any:
    """The nats per sample of a Gaussian dependence that explains this share of a variance."""
    return -0.5 * np.log1p(-np.minimum(share, sw.HIGHEST_SHARE, dtype=float))


def chi_square(share: Any, freedom: Any, kappa: Any = 1.0) -> Any:
    """The likelihood ratio of Granger's test, where the share overstates by the factor κ."""
    return 2 * freedom * rate_of(np.abs(share) / np.maximum(kappa, 1)) / np.minimum(kappa, 1)


class SourceTests:
    """A fitted regression with and without each source. The hopeful tests also see the rows."""

    def __init__(self, fit: Regression) -> None:
        members, self.fit = np.unique(fit.columns.members), fit
        self.sources = members[
            (members >= 0) & (members < fit.design.nodes) & (members != fit.target)
        ]
        fits = fit.matrices, fit.chosen, fit.columns, fit.free_rows
        self.found, effects = sw.compare(*fits, self.sources)
        main = self.found[:, MAIN]
        leading, chosen = main[..., sw.LEADING].astype(np.intp), main[..., sw.PAID] > 0
        merits = np.abs(main[..., sw.SINGLE]) * fit.free_rows - fit.columns.penalties[leading]
        self.hopeful = places, times = np.nonzero((leading >= 0) & (chosen | (merits > -MARGIN)))
        combinations = np.vstack([fit.residuals, effects[places, times]])
        lengths = np.sqrt(np.maximum(np.vecdot(combinations @ fit.gram, combinations), 1e-20))
        self._combinations = combinations * (np.sqrt(fit.rows) / lengths)[:, None]
        sizes = chosen[places, times] * lengths[2:] / lengths[times]
        self.reliability = Reliability(times.copy(), sizes, fit.rows, fit.design.rows)

    def add(self, block: Block) -> None:
        self.reliability.add(block.span, self.fit.combine(block, self._combinations))


class Evidence:
    """Matrices are [target, source]. A first axis of five is the `TESTS`, and one of two the time.

    A source that was in no regression has what its best score against the residual suggests.

    Attributes
    ----------
    single, form, penalty, sign : ndarray
        The leading term's signed share of the error, its form and penalty, and the effect's sign.
    joint, paid : ndarray
        The share and the penalties of the chosen terms together.
    explained : ndarray
        The error of the target's own past alone, over that of the fit without the source.
    tested, measures : ndarray
        Whether the test saw the rows, and its `MEASURES` × time if it did.
    alone, alone_form : ndarray
        The best signed z-score, and its form, with no other source taken into account.
    rows, freedom, gains : ndarray
        For each target. The gains are the shares of its error that the past explains, equal time
        beyond that, and the common means of the past and of now.
    """

    def __init__(self, design: Design) -> None:
        self.forms, self.nodes, shape = design.forms, design.nodes, (design.nodes,) * 2
        self._found = np.zeros((5, 5, *shape), "f4")
        self.single, self.joint, self.paid, self.sign, self.penalty = self._found
        self.form, self.alone_form = np.zeros((5, *shape), "i4"), np.zeros((2, *shape), "i4")
        self.alone, self.explained = np.zeros((2, 2, *shape), "f4")
        self.measures = np.zeros((len(MEASURES), 2, *shape), "f4")
        self.measures[:4], self.tested = 1, np.zeros((2, *shape), bool)
        (self.rows, self.freedom), self.gains = np.ones((2, self.nodes)), np.zeros((4, self.nodes))

    @property
    def shares(self) -> Floats:
        """How much of the target's error a tested source explains: by its past, and now."""
        return np.maximum(np.abs(self.single[MAIN]), self.joint[MAIN]).astype(float) * self.tested

    def inflation(self) -> Floats:
        """κ. The larger of two noisy estimates is too large by about its standard error."""
        bursts, memory, skew, slowness = self.measures[:4]
        measured = np.maximum(bursts, memory) / (1 + self.rows[:, None] ** -0.5)
        return np.maximum(measured, 1) * skew * slowness

    def pvalues(self, caps: Floats) -> Floats:
        """By time: a Bonferroni bound over the forms, weighted by their fixed prior.

        The past counts for the lesser of what it does in the two fits. Equal-time neighbours would
        otherwise pass on their sources, and common effects link their causes.
        """
        statistics = chi_square(self.single, self.freedom[:, None], self.inflation()[TIMES])
        bounds = erfc(np.sqrt(np.minimum(statistics, caps) / 2)) / self.forms.prior[self.form]
        past = np.maximum(bounds[sw.PAST], bounds[sw.PAST_WITHOUT_NOW])
        return np.where(self.tested, np.minimum([past, bounds[sw.NOW]], 1), 1)

    def note_alone(self, scores: Singles) -> None:
        for node in range(self.nodes):
            self.alone_form[:, node], self.alone[:, node] = self._best(scores[:, node], self.forms)

    def note_tests(self, tests: SourceTests, scores: Singles) -> None:
        fit, target, (past, full) = tests.fit, tests.fit.target, tests.fit.errors
        self.rows[target] = fit.rows
        self.freedom[target] = max(fit.free_rows - fit.chosen[1].sum(), 1)
        self.gains[:, target] = 1 - past / fit.own_error, 1 - full / past, *fit.common_shares()
        form, score = self._best(scores, fit.priors)
        self.form[:, target] = form[TIMES]
        self.single[:, target] = np.clip(score * np.abs(score) / fit.rows, -1, 1)[TIMES]
        self.explained[:, target] = (fit.own_error / fit.errors)[:, None]

        places, kinds = np.nonzero(tests.found[..., sw.LEADING] >= 0)
        found, where = tests.found[places, kinds].T, (kinds, target, tests.sources[places])
        self.form[where] = fit.terms[found[sw.LEADING].astype(np.intp) - fit.first, 1]
        self._found[: sw.LEADING, *where] = found[: sw.LEADING]
        self.penalty[:, target] = fit.priors.penalties[self.form[:, target]]
        places, times = tests.hopeful
        where = times, target, tests.sources[places]
        self.explained[where] = fit.own_error / tests.found[:, MAIN][places, times, sw.ERROR]
        self.tested[where] = True
        self.measures[:, *where] = tests.reliability.measures(fit.free_rows)

    def _best(self, scores: Singles, forms: Forms) -> tuple[Indices, Singles]:
        """Of forms × series, each node's best form and its score: in the past, and now."""
        merit = scores[:, : self.nodes] ** 2 - forms.penalties[:, None]
        # The recorded series still hold the shared parts.
        usable = (forms.instant == [[0], [1]]) & (forms.feature != Feature.RECORDED.value)
        best = np.where(usable[..., None], merit, -np.inf).argmax(axis=1)
        return best, scores[best, np.arange(self.nodes)] * usable.any(axis=1)[:, None]
