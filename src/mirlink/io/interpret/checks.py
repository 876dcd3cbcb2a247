"""Flag what may spoil an analysis: gaps, copies and trends."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mirlink.core.arrays import Floats
from mirlink.core.recording import Recording
from mirlink.core.wording import counted, listed
from mirlink.io.interpret.vocabulary import MONTHS
from mirlink.io.table import Reading

_MOST_SAMPLES = 100_000  # enough to judge the shape of a series
_NOT_EEG = re.compile(r"(?i)e[ockm]g(?![a-z])")


def _thinned(series: Floats) -> Floats:
    return series[:: len(series) // _MOST_SAMPLES + 1]


@np.errstate(over="ignore", invalid="ignore")
def with_warnings(recording: Recording) -> Recording:
    """The recording, with warnings about its series added."""
    values, names, reading = recording.values, recording.names, Reading()
    _flag_gaps(values, names, reading)
    _flag_copies(values, names, reading)
    trends = _flag_shapes(values, names, len(recording.trial_starts), reading)
    if _is_folded(recording):
        reading.warn(
            "The columns look like the twelve months or the hours of a day: one series folded "
            "into rows, not several series recorded together. If so, save it as one column."
        )
    if recording.modality == "eeg" and (others := list(filter(_NOT_EEG.search, names))):
        reading.warn(f"Not EEG, to judge by the name: {listed(others)}. --exclude leaves them out.")
    warnings = (*recording.warnings, *trends, *reading.warnings)
    return replace(recording, warnings=warnings, trend_warnings=tuple(trends))


def _is_folded(recording: Recording) -> bool:
    """Whether there is a row for each year or day, and a column for each of its parts."""
    names = recording.names
    if len(set(MONTHS) & {name[:3].lower() for name in names}) >= 5 and 12 <= len(names) < 20:
        return True
    if recording.times is None or len({re.sub(r"\d", "", name) for name in names[:12]}) > 1:
        return False
    days = np.median(np.diff(recording.times) / np.timedelta64(1, "D"))
    return len(names) in ((12, 13) if 365 <= days <= 366 else (24, 48) if days == 1 else ())


def _flag_gaps(values: Floats, names: list[str], reading: Reading) -> None:
    if (missing := (gaps := np.isnan(values)).sum(axis=0)).any():
        worst = np.argsort(-missing, kind="stable")[: np.count_nonzero(missing)]
        shares = listed((f"{names[n]} ({missing[n]:,})" for n in worst), 4)
        complete = len(values) - int(gaps.any(axis=1).sum())
        reading.warn(
            f"Gaps: {counted(int(missing.sum()), 'value')} missing, in {shares}. "
            f"{complete:,} of {len(values):,} samples are complete; the others are kept too."
        )


def _flag_copies(values: Floats, names: list[str], reading: Reading) -> None:
    """Copies, rescaled or not, share a random projection; only those that do are compared."""
    if len(values) < 10:
        return
    weights = np.random.default_rng(0).normal(size=len(_thinned(values)))
    marks = np.array([abs(_standardised(_thinned(series)) @ weights) for series in values.T])
    groups = [[name] for name in names]
    for first, second in pairwise(np.argsort(marks, kind="stable")):
        pair = (_standardised(values[:, node]) for node in (first, second))
        if marks[second] - marks[first] < 1e-3 and abs(np.dot(*pair)) > 1 - 1e-9:
            groups[first], groups[second] = [], groups[first] + groups[second]
    if copies := sorted(" = ".join(sorted(g, key=names.index)) for g in groups if len(g) > 1):
        reading.warn(
            f"Duplicated series, the same but perhaps for scale: {listed(copies)}. A copy is "
            "certain to be linked and can hide other links; leave it out with --exclude."
        )


def _standardised(series: Floats) -> Floats:
    gaps = np.isnan(centred := series.astype(float))
    np.putmask(centred, gaps, 0)
    centred /= np.abs(centred).max() or 1
    centred -= centred.sum() / max(len(gaps) - np.count_nonzero(gaps), 1)
    np.putmask(centred, gaps, 0)
    return centred / (np.linalg.norm(centred) or 1)


def _flag_shapes(values: Floats, names: list[str], trials: int, reading: Reading) -> list[str]:
    """Warn of odd series. The warnings about trends, which not every method needs, are returned."""
    rising, trending, stepped, odd_start, all_discrete = [], [], [], 0, True
    for name, series in zip(names, values.T, strict=True):
        present = (some := _thinned(series).copy())[~np.isnan(some)]
        if len(present) < 20:
            continue
        moves, rest = np.diff(present), present[1:]
        if not rest.min() <= present[0] <= rest.max():
            odd_start += abs(present[0] - np.median(rest)) > 3 * np.ptp(rest)
        steady = (moves != 0).mean() < 0.05
        discrete = (steady or all_discrete) and len(np.unique(present)) <= 10
        all_discrete &= discrete
        if steady and discrete:
            stepped.append(name)
        elif (moves >= 0).all() or (moves <= 0).all():
            rising.append(name)
        elif _trends(present, trials):
            trending.append(name)
    trends = []
    if trending:
        trends.append(
            f"Trends in {listed(trending)}. The direct method allows for them. To the others, "
            "series that drift look related: give those --difference, or --log-returns for prices."
        )
    if rising:
        told = f"Kept as series, though only ever rising or only falling: {listed(rising)}"
        reading.warn(f"{told}. If one is a clock, give --time-column.")
        trends.append("Running totals and phases need --difference, except with the direct method.")
    # Where all series take few values, as spike trains do, that marks none of them out.
    if stepped and not all_discrete:
        told = "Kept as series, though they seldom change and take few values, as event markers do"
        reading.warn(f"{told}: {listed(stepped)}. --exclude leaves them out.")
    if odd_start > len(names) / 2:
        told = "The first sample lies far outside all others"
        reading.warn(f"{told}. If it holds names, give --header; if it is a transient, remove it.")
    return trends


def _trends(series: Floats, trials: int) -> bool:
    """A straight line explains much of it, or it returns to its mean no more than a random walk."""
    level, line = _standardised(series), np.linspace(-1, 1, len(series))
    # n(1 - ρ), the Dickey-Fuller statistic, is below 20 for 99 random walks in 100. Longer lags
    # are tried too, since a smooth signal resembles a walk from one sample to the next.
    lags = {1, 1 + len(level) // 300, 1 + len(level) // 60}
    reversion = max(len(level) * np.square(level[k:] - level[:-k]).sum() / 2 / k for k in lags)
    wanders = trials == 1 and reversion < min(20, len(level) / 5)
    return bool(wanders or (level @ line) ** 2 / (line @ line) > max(0.25, 12 / len(level)))
