"""How close an inferred network is to the true one."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mirlink.evaluation.columns import PAIR_SCORES


@dataclass(frozen=True)
class Score:
    """Counts of unordered pairs: true and false positives, false and true negatives."""

    tp: int
    fp: int
    fn: int
    tn: int

    @property
    def tpr(self) -> float:
        """The share of true links found; 1 where there is none to miss."""
        return self.tp / (self.tp + self.fn) if self.tp + self.fn else 1.0

    @property
    def fpr(self) -> float:
        """The share of unlinked pairs taken for links; 0 where every pair is linked."""
        return self.fp / (self.fp + self.tn) if self.fp + self.tn else 0.0

    @property
    def dist(self) -> float:
        """The distance in the ROC plane from perfect inference, (FPR, TPR) = (0, 1)."""
        return math.hypot(self.fpr, 1 - self.tpr)

    @property
    def f1(self) -> float:
        """The harmonic mean of precision and TPR; 1 where neither network has a link."""
        errors = self.fp + self.fn
        return 2 * self.tp / (2 * self.tp + errors) if errors else 1.0

    @property
    def fdp(self) -> float:
        """The share of found links that are false; 0 where none is found."""
        return self.fp / (self.tp + self.fp) if self.fp else 0.0

    def as_dict(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in PAIR_SCORES}


def score(adjacency: ArrayLike, truth: ArrayLike) -> Score:
    """Compare two nodes × nodes matrices. A link in either direction links the pair."""
    found, real = np.asarray(adjacency, dtype=bool), np.asarray(truth, dtype=bool)
    if real.ndim != 2 or real.shape[0] != real.shape[1] or found.shape != real.shape:
        raise ValueError(
            "adjacency and truth must be square and of one size; "
            f"got {found.shape} and {real.shape}"
        )
    pairs = np.triu_indices(len(real), 1)
    return _count((found | found.T)[pairs], (real | real.T)[pairs])


def score_network(
    truth: ArrayLike, directed: ArrayLike, evidence: ArrayLike | None = None
) -> dict[str, float]:
    """Every column of a row of scores.

    Parameters
    ----------
    truth, directed
        The true and the found links, [source, target]. One without a direction runs both ways.
    evidence
        [source, target]; larger is surer. Without it, `auroc` is NaN.

    Returns
    -------
    dict
        `PAIR_SCORES`, `fdp` and `auroc`, which count unordered pairs, and `f1_directed`.
    """
    pairs = score(directed, truth)
    found, real = np.asarray(directed, dtype=bool), np.asarray(truth, dtype=bool)
    apart = ~np.eye(len(real), dtype=bool)
    return pairs.as_dict() | {
        "f1_directed": _count(found[apart], real[apart]).f1,
        "fdp": pairs.fdp,
        "auroc": math.nan if evidence is None else auroc(evidence, real),
    }


def auroc(evidence: ArrayLike, truth: ArrayLike) -> float:
    """The chance that a linked pair has more evidence than an unlinked one, ties counting half.

    A pair has the evidence of its stronger direction. NaN where all pairs or none are linked.
    """
    evidence, real = np.asarray(evidence, dtype=float), np.asarray(truth, dtype=bool)
    pairs = np.triu_indices(len(real), 1)
    strongest = np.fmax(np.fmax(evidence, evidence.T)[pairs], -np.inf)
    linked = (real | real.T)[pairs]
    if linked.all() or not linked.any():
        return math.nan
    # Not SciPy's rank test, whose import takes longer than most cells.
    others = np.sort(strongest[~linked])
    below = np.searchsorted(others, strongest[linked], "left")
    not_above = np.searchsorted(others, strongest[linked], "right")
    return float(np.mean(below + not_above) / (2 * len(others)))


def _count(found: NDArray[np.bool_], real: NDArray[np.bool_]) -> Score:
    return Score(
        tp=int(np.sum(found & real)),
        fp=int(np.sum(found & ~real)),
        fn=int(np.sum(~found & real)),
        tn=int(np.sum(~found & ~real)),
    )
