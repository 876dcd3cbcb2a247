"""Whether a link's effect changes over time: a test on the signs of its segments' departures."""

from math import ceil

import numpy as np
from scipy.special import ndtr

from mirlink.core.arrays import Floats, Indices
from mirlink.core.windows import Changes

# With fewer, not even a perfect step is rare enough among the signs to pass at 5%.
FEWEST_SEGMENTS = 8
_FEWEST_FLIPS, _MOST_FLIPS = 499, 99_999
# Of the flips, about this many lie beyond the level.
_IN_THE_TAIL = 25
_STEPS, _SHORTEST_EPISODE = 32, 8
_VALUES_AT_ONCE = 4_000_000


def find_changes(
    values: Floats, usual: Indices | int, *, level: float, seed: int
) -> tuple[Changes, Indices]:
    """Test segments × links × terms, with NaN for what was not seen; and give each link's term.

    In a steady network each segment is as likely to lie above the mean as below, however much it
    scatters. So their signs are flipped at random, which a loud or a noisy stretch cannot fool.
    Each link's statistic is compared with the largest one among the links that rank below it
    (Westfall and Young's step-down), so the chance of naming any steady link is at most `level`.
    A steady link is told by its `usual` term.
    """
    count, links, _ = values.shape
    seen = np.isfinite(values[..., 0])
    changes = Changes(
        np.full(links, np.nan), *np.zeros((2, links), np.intp), *np.full((2, links), np.nan)
    )
    term, observed = np.zeros(links, np.intp), np.zeros(links)
    if not len(tested := np.flatnonzero(seen.sum(axis=0) >= FEWEST_SEGMENTS)):
        return changes, term
    runs = _runs(count, ceil(count / _STEPS))
    contrasts = _inside(runs, count)
    contrasts = (contrasts - contrasts.mean(axis=1, keepdims=True)).astype(np.float32)
    total = min(max(ceil(_IN_THE_TAIL / level) - 1, _FEWEST_FLIPS), _MOST_FLIPS)
    # One set of signs for all links keeps their dependence.
    signs = np.random.default_rng(seed).choice(np.array([-1, 1], np.float32), (total, 1, count))
    flipped = (signs * contrasts).reshape(-1, count)
    at_once = max(_VALUES_AT_ONCE // (len(flipped) * values.shape[2]), 1)

    def scan(some: Indices, weights: Floats) -> Floats:
        """Flips × links × terms: the largest contrast, over its own segments' scatter."""
        departures = np.nan_to_num(values[:, some] - np.nanmean(values[:, some], axis=0))
        departures = departures.reshape(count, -1).astype(np.float32)
        errors = np.sqrt(contrasts**2 @ departures**2) + np.float32(1e-9)
        scores = (weights @ departures).reshape(-1, *errors.shape)
        scores /= errors
        return np.abs(scores, out=scores).max(axis=1).reshape(len(scores), len(some), -1)

    batches = np.array_split(tested, ceil(len(tested) / (at_once * total)))
    for some in batches:
        scores = scan(some, contrasts)[0]
        observed[some], term[some] = scores.max(axis=1), scores.argmax(axis=1)
    rising = tested[np.argsort(observed[tested])]
    below, exceeded = np.zeros((total, 1)), []
    for some in np.array_split(rising, ceil(len(rising) / at_once)):
        below = np.maximum.accumulate(
            np.hstack([below[:, -1:], scan(some, flipped).max(axis=2)]), 1
        )
        exceeded.append(1 + (below[:, 1:] >= observed[some] * (1 - 1e-5)).sum(axis=0))
    changes.qvalues[rising[::-1]] = np.maximum.accumulate(np.hstack(exceeded)[::-1]) / (total + 1)
    term = np.where(changes.qvalues <= level, term, usual)
    for some in batches:
        _place(values[:, some, term[some]], some, changes)
    return changes, term


def changes_borne_out(rough: Floats, values: Floats, *, level: float, seed: int) -> Changes:
    """Of segments × measures: the changes in the `rough` ones that the `values` show too.

    A rough measure can change where its value does not, so a step-down would spend the level twice.
    Each gets its share of it instead (Bonferroni).
    """
    count = values.shape[1]
    each = (
        find_changes(one[:, None, None], 0, level=level / count, seed=seed)[0] for one in rough.T
    )
    changes = Changes._make(map(np.concatenate, zip(*each, strict=True)))
    inside = _inside(np.column_stack([changes.first, changes.last]), len(values)).T
    parts = (inside - inside.mean(axis=0)) * (values - values.mean(axis=0))
    scores = parts.sum(axis=0) / (np.linalg.norm(parts, axis=0) + 1e-300)
    pvalues = ndtr(-scores * np.sign(changes.inside - changes.outside))
    return changes._replace(qvalues=np.minimum(count * np.maximum(changes.qvalues, pvalues), 1))


def _place(values: Floats, links: Indices, changes: Changes) -> None:
    """Note the run that fits each link best by BIC, where an episode has two parameters more."""
    count, seen = len(values), np.isfinite(values)
    runs, totals, means = _runs(count, 1), seen.sum(axis=0), np.nanmean(values, axis=0)
    inside, departures = _inside(runs, count), np.nan_to_num(values - means)
    sums, counts = inside @ departures, inside @ seen
    explained = sums**2 * totals / np.maximum(counts * (totals - counts), 1)
    noise = ((departures**2).sum(axis=0) - explained.max(axis=0)) / (totals - 2)
    best = (explained - 2 * (runs[:, 1:] < count) * np.log(totals) * noise).argmax(axis=0)
    sums, counts = (table[best, np.arange(len(links))] for table in (sums, counts))
    changes.first[links], changes.last[links] = runs[best].T
    changes.inside[links] = means + sums / np.maximum(counts, 1)
    changes.outside[links] = means - sums / np.maximum(totals - counts, 1)


def _runs(count: int, stride: int) -> Indices:
    """Steps, which last to the end, and episodes that come and go, each √2 times the one before."""
    steps = [(start, count) for start in range(stride, count, stride)]
    lengths = (_SHORTEST_EPISODE * np.sqrt(2) ** np.arange(2 * count.bit_length())).astype(int)
    episodes = [
        (start, start + n)
        for n in lengths
        for start in range(1, count - n, 1 if stride == 1 else max(n // 4, stride))
    ]
    return np.array(steps + episodes)


def _inside(runs: Indices, count: int) -> Floats:
    return ((runs[:, :1] <= np.arange(count)) & (np.arange(count) < runs[:, 1:])).astype(float)
