"""From the evidence of every kind to one p-value, rate and decision per pair."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mirlink.inference.direct.analysis import Analysis
from mirlink.inference.direct.evidence import score_pvalues
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.past import PastEvidence
from mirlink.inference.direct.present import PresentEvidence
from mirlink.inference.fdr import benjamini_hochberg
from mirlink.information.pairs import pair_matrix

# The kinds of evidence, four at equal time and one from the past, and their shares of the level.
FAST, SLOW, CURVED, DRIFT, PAST = range(5)
PRIOR_SHARES = np.array([0.35, 0.30, 0.02, 0.03, 0.30])
MUTUAL_SHARE = 0.2  # of the past's share
PRIOR_LINKS = 4
KEPT_PRIOR = 0.25
# A link is dropped if every link on another path between its ends is this many times stronger.
DETOUR, DETOUR_IF_SLOW, DETOUR_IF_BORDERLINE, DETOUR_IF_DRIVEN = 50.0, 7.0, 4.0, 1.5
SOLID = 0.1  # of Bonferroni's level; evidence above it is borderline
LEAK = 0.02  # of the information shared with a hidden driver, what removing it may leave behind
DIRECTED = 1e-3
MINOR_DIRECTION = 0.05

REASONS = {
    "lagged": "the source's past predicts the target",
    "mutual": "each one's past predicts the other",
    "instant": "they move together at equal time",
    "drift": "they drift together slowly",
    "detour": "much weaker than another path between them",
    "driver": "explained by a hidden common driver",
    "indirect": "explained by other series",
    "none": "not significant",
}


@dataclass(frozen=True)
class Verdict:
    """One entry per pair, in `np.triu_indices` order."""

    linked: NDArray[np.bool_]
    rates: Floats
    pvalues: Floats
    qvalues: Floats
    columns: dict[str, NDArray[Any]]


def decide(analysis: Analysis, fdr: float) -> Verdict:
    """Combine the evidence, control the false discovery rate, and drop what is second-order."""
    past, fast, slow = analysis.past, analysis.fast, analysis.slow
    nodes = len(past.pvalues)
    pairs = first, second = np.triu_indices(nodes, 1)
    swapped = _backward_is_stronger(past, first, second)
    forward = source, target = np.where(swapped, second, first), np.where(swapped, first, second)
    backward = target, source

    p_fast, p_slow, related = _straight_pvalues(fast, slow, pairs, fdr)
    p_past = _either_way(past.pvalues[forward], past.pvalues[backward])
    drift = analysis.drift_scores[pairs]
    evidence = np.array([p_fast, p_slow, fast.curved[pairs], score_pvalues(drift), p_past])
    shares = _learn_shares(evidence, fdr)
    weighted = evidence / shares[:, None]
    pvalues = np.minimum(weighted.min(axis=0), 1)
    qvalues = benjamini_hochberg(pvalues)
    significant, kind = qvalues <= fdr, weighted.argmin(axis=0)

    rate_instant = np.where(p_slow < p_fast, slow.rates[pairs], fast.rates[pairs])
    drifting = significant & (weighted[DRIFT] < fdr / nodes)
    rate_instant += drifting * drift / (2 * np.maximum(analysis.plain.counts[pairs], 1))
    rate_past = past.rates[forward] + past.rates[backward]
    rates = rate_past + rate_instant
    # Shares of variance, unlike rates, stay comparable where next to nothing is left unexplained.
    strengths = past.strengths[forward] + past.strengths[backward]
    leftovers = np.maximum(past.leftovers[first], past.leftovers[second])
    strengths -= np.expm1(-2 * rate_instant) * leftovers
    solid = weighted * len(pvalues) < SOLID * fdr
    limits = np.where(kind == SLOW, DETOUR_IF_SLOW, DETOUR_IF_BORDERLINE)
    limits[solid[[FAST, CURVED, PAST]].any(axis=0) | drifting] = DETOUR
    leak = np.zeros(len(pvalues))
    if fast.factors:
        shared = -0.5 * np.log(fast.factors.own_shares)
        leak = LEAK * np.minimum(shared[first], shared[second])
        limits[fast.factors.driven[first] & fast.factors.driven[second]] = DETOUR_IF_DRIVEN
    candidate = significant & (rates >= leak)
    detour = candidate & (strongest_paths(strengths * candidate, nodes) > limits * strengths)
    linked = candidate & ~detour

    p_instant = np.minimum(weighted[:PAST].min(axis=0) * shares[:PAST].sum(), 1)
    mostly_instant = (p_instant < DIRECTED) & (rate_instant > rate_past)
    lagged = (past.pvalues[forward] < DIRECTED) & ~mostly_instant
    lagged = significant & (lagged | (kind == PAST))
    mutual = lagged & (past.pvalues[backward] < DIRECTED)
    mutual &= past.rates[backward] > MINOR_DIRECTION * past.rates[forward]
    cases = {
        "detour": detour,
        "mutual": linked & mutual,
        "lagged": linked & lagged,
        "drift": linked & (kind == DRIFT),
        "instant": linked,
        "driver": significant | fast.explained_by_factors[pairs],
        "indirect": related,
        "none": np.ones_like(linked),
    }
    reasons = np.array([REASONS[case] for case in cases], dtype=object)
    columns = {
        "source": np.where(lagged, source, first),
        "target": np.where(lagged, target, second),
    }
    forward = columns["source"], columns["target"]
    columns |= {
        "direction": np.array(["none", "forward", "both"], dtype=object)[lagged * 1 + mutual],
        "lag": np.where(lagged, past.lags[forward], 0),
        "p_forward": past.pvalues[forward],
        "p_backward": past.pvalues.T[forward],
        "p_instant": p_instant,
        "rate_forward": past.rates[forward],
        "rate_backward": past.rates.T[forward],
        "rate_instant": rate_instant,
        "reason": reasons[np.argmax(list(cases.values()), axis=0)],
    }
    return Verdict(linked, rates, pvalues, qvalues, columns)


def _backward_is_stronger(
    past: PastEvidence, first: NDArray[np.intp], second: NDArray[np.intp]
) -> NDArray[np.bool_]:
    """By p-value, and by rate where both directions are beyond doubt."""
    there, back = (np.maximum(p[first, second], 1e-9) for p in (past.pvalues, past.pvalues.T))
    by_rate = past.rates[second, first] > past.rates[first, second]
    return np.where(there == back, by_rate, back < there)


def _either_way(there: Floats, back: Floats) -> Floats:
    """The better direction, or Fisher's combination of both."""
    product = np.maximum(there * back, 1e-300)
    both = product * (1 - np.log(product))
    return np.minimum(2 * np.minimum(there, back) / (1 - MUTUAL_SHARE), both / MUTUAL_SHARE)


def _straight_pvalues(
    fast: PresentEvidence,
    slow: PresentEvidence,
    pairs: tuple[NDArray[np.intp], ...],
    fdr: float,
) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """The fast and slow equal-time p-values, and which pairs are related at all.

    Only related pairs can pass for direct ones, so the conditional test is charged for their
    number alone and not for all pairs.
    """
    alone = np.minimum(slow.alone[pairs], fast.alone[pairs])
    related = benjamini_hochberg(np.minimum(alone / PRIOR_SHARES[FAST], 1)) <= fdr
    discount = max(related.sum(), 1) / max(len(related), 1)
    p_fast, p_slow = (
        np.maximum(e.alone[pairs], e.given[pairs] * np.where(e.selected[pairs], discount, 1))
        for e in (fast, slow)
    )
    return p_fast, np.ones_like(p_slow) if slow is fast else p_slow, related


def _learn_shares(evidence: Floats, fdr: float) -> Floats:
    """Move the level towards the kinds of evidence that found links. With none, nothing moves."""
    weighted = evidence / PRIOR_SHARES[:, None]
    found = benjamini_hochberg(np.minimum(weighted.min(axis=0), 1)) <= fdr
    counts = np.bincount(weighted.argmin(axis=0)[found], minlength=len(evidence))
    learnt = (counts + PRIOR_LINKS * PRIOR_SHARES) / (counts.sum() + PRIOR_LINKS)
    return KEPT_PRIOR * PRIOR_SHARES + (1 - KEPT_PRIOR) * learnt


def strongest_paths(strengths: Floats, nodes: int) -> Floats:
    """For each pair, the weakest link of the best path between them, by Prim's spanning tree."""
    links = pair_matrix(strengths, nodes)
    paths = np.zeros((nodes, nodes))
    np.fill_diagonal(paths, np.inf)
    joined = np.arange(nodes) == 0
    offer, parent = links[0].copy(), np.zeros(nodes, dtype=int)
    for _ in range(nodes - 1):
        node = int(np.argmax(np.where(joined, -1, offer)))
        through = np.minimum(paths[parent[node], joined], offer[node])
        paths[node, joined] = paths[joined, node] = through
        joined[node] = True
        parent[links[node] > offer] = node
        offer = np.maximum(offer, links[node])
    return paths[np.triu_indices(nodes, 1)]
