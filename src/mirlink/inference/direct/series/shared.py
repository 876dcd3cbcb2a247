"""What the series share as a function of time: trial means, evoked response, trend, jumps, cycles.

Each part is taken out of the series whose forecasts it improves, if there are two or more.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri

from mirlink.inference.direct.panel import Floats, Indices, Layout, Mask, filled
from mirlink.inference.direct.series.cycles import Sinusoids, shared_lines
from mirlink.inference.direct.series.jumps import shared_jumps
from mirlink.inference.direct.series.own_past import ShortForecasts
from mirlink.inference.direct.tuning import TUNING
from mirlink.information.threads import thread_map

_SHOWN = 4


@dataclass(frozen=True)
class _Candidate:
    """`fit` gives a series' part and its number of parameters, from the node and the series."""

    words: str
    fit: Callable[[int, Floats], tuple[Floats, int]]
    searched: bool = False
    leaves_traces: bool = False


@dataclass(frozen=True)
class Removal:
    """A part by its name in `keep` and in words, with an entry for each series.

    `parameters` is 0 where it was not removed, and `traces` is True where some of it may be left.
    """

    name: str
    words: str
    parameters: Indices
    traces: Mask

    @property
    def series(self) -> Mask:
        return self.parameters > 0


def remove_shared(
    values: Floats, layout: Layout, keep: Collection[str], threads: int
) -> tuple[Floats, list[Removal]]:
    """The series without their shared parts, and what was removed."""
    removals, threads = [], layout.useful_threads(threads)
    forecasts = thread_map(ShortForecasts, values, threads)
    deviances = np.array([own.deviance(one) for own, one in zip(forecasts, values, strict=True)])
    for name, find in _PARTS.items():
        if name in keep or not (part := find(values, layout)):
            continue
        cleaned, parameters, after = _subtract(part, values, forecasts, threads)
        removal = _judge(name, part, values, parameters, deviances - after)
        if (taken := removal.series).any():
            cleaned[~taken] = values[~taken]
            values, deviances = cleaned, np.where(taken, after, deviances)
            removals.append(removal)
    return values, removals


def _subtract(
    part: _Candidate, values: Floats, forecasts: list[ShortForecasts], threads: int
) -> tuple[Floats, Floats, Floats]:
    """Every series without the part, the parameters that this took, and the deviances."""
    cleaned = np.empty_like(values)

    def clean(node: int) -> tuple[int, float]:
        fit, parameters = part.fit(node, values[node])
        np.subtract(values[node], fit, out=cleaned[node])
        return parameters, forecasts[node].deviance(cleaned[node]) if parameters > 0 else np.inf

    parameters, deviances = np.transpose(thread_map(clean, range(len(values)), threads))
    return cleaned, parameters, deviances


def _judge(
    name: str, part: _Candidate, values: Floats, parameters: Floats, gains: Floats
) -> Removal:
    """Which series lose the part, from what that gains in deviance."""
    rows = values.shape[1]
    level = TUNING.shared_level / (rows if part.searched else 1)
    # An F test, since with few trials their common response has nearly a parameter per sample.
    counts, spent = np.count_nonzero(~np.isnan(values), axis=1), np.maximum(parameters, 1)
    left = np.maximum(counts - spent, 1)
    ratios = np.expm1(gains / np.maximum(counts, 1)) * left / spent
    clear = ratios > fdtri(spent, left, 1 - level)
    # Once a part is known to be shared, even a faint share of it could link two series.
    taken = (ratios > 1) & (clear.sum() > 1)
    # A part that gains less could not have made a link even if all of it were left.
    traces = part.leaves_traces & (gains > 2 * np.sqrt(rows))
    return Removal(name, part.words, (parameters * taken).astype(np.intp), traces)


def _group_means(groups: Indices, words: str, searched: bool = False) -> _Candidate:
    def fit(node: int, series: Floats) -> tuple[Floats, int]:
        counts = np.bincount(groups, ~np.isnan(series))
        means = np.bincount(groups, filled(series)) / np.where(counts > 1, counts, np.inf)
        return means[groups], int(np.count_nonzero(counts > 1)) - 1

    return _Candidate(words, fit, searched)


def _trial_means(values: Floats, layout: Layout) -> _Candidate | None:
    return _group_means(layout.trial, "Each trial's mean was") if len(layout.lengths) > 1 else None


def _evoked(values: Floats, layout: Layout) -> _Candidate | None:
    if len(layout.lengths) < 2:
        return None
    return _group_means(np.maximum(layout.time, 0), "An evoked response, the mean over trials, was")


def _trend(values: Floats, layout: Layout) -> _Candidate:
    def fit(node: int, series: Floats) -> tuple[Floats, int]:
        present = ~np.isnan(series)
        time = present * (layout.time - layout.time @ present / max(present.sum(), 1))
        return time * (time @ filled(series) / max(float(time @ time), 1)), 1

    return _Candidate("A linear trend was", fit)


def _jumps(values: Floats, layout: Layout) -> _Candidate | None:
    if not (rows := shared_jumps(values, layout)):
        return None
    stretches = np.searchsorted(rows, np.arange(values.shape[1]), side="right")
    samples = [str(row - layout.margin * (layout.trial[row] + 1)) for row in rows]
    words = (
        f"Jumps at samples {_some(samples)} were"
        if len(rows) > 1
        else f"A jump at sample {samples[0]} was"
    )
    return _group_means(stretches, words, searched=True)


def _cycles(values: Floats, layout: Layout) -> _Candidate | None:
    frequencies, shown = shared_lines(values, layout)
    # Seasons and hum reach most series. Many lines that few series share are the beats of their
    # own coupling, and stay.
    widespread = shown.mean(axis=0) > 0.5
    if 2 * len(frequencies) > max(len(values), _SHOWN):
        frequencies, shown = frequencies[widespread], shown[:, widespread]
    if not len(frequencies):
        return None
    waves = Sinusoids(frequencies, layout)

    def fit(node: int, series: Floats) -> tuple[Floats, int]:
        return waves.fit(series, shown[node]), 2 * int(shown[node].sum()) * len(layout.lengths)

    periods = _some([f"{float(f'{1 / frequency:.3g}'):g}" for frequency in frequencies], " samples")
    words = f"Cycles of {periods} were" if len(frequencies) > 1 else f"A cycle of {periods} was"
    return _Candidate(words, fit, searched=True, leaves_traces=bool(widespread.any()))


def _some(items: list[str], unit: str = "") -> str:
    *first, last = items[:_SHOWN]
    more = f" (and {len(items) - _SHOWN} more)" if len(items) > _SHOWN else ""
    return f"{', '.join(first)}{' and ' * bool(first)}{last}{unit}{more}"


_PARTS: dict[str, Callable[[Floats, Layout], _Candidate | None]] = {
    "trial_means": _trial_means,
    "evoked": _evoked,
    "jumps": _jumps,
    "trend": _trend,
    "cycles": _cycles,
}
