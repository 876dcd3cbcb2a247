"""What the series share as a function of time: trial means, evoked response, jumps, trend, cycles.

Each series loses a part as far as that improves its forecast from its own past.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.special import fdtri

from mirlink.core.arrays import Floats, Indices, Mask
from mirlink.core.threads import thread_map
from mirlink.core.wording import listed, rounded
from mirlink.preprocess.cycles import Sinusoids, shared_lines
from mirlink.preprocess.jumps import shared_jumps
from mirlink.preprocess.own_past import short_deviance
from mirlink.preprocess.panel import Layout, filled, ramp

_LEVELS = np.array([1e-2, 1e-4])  # the p-values between which a removal sets in
_SHOWN = 4
_UNITS = {"days": 86_400, "hours": 3600, "minutes": 60}


@dataclass(frozen=True)
class _Part:
    """`fit` gives the part of a series, and its number of parameters."""

    words: str
    fit: Callable[[int], tuple[Floats, int]]
    frequencies: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class Removal:
    """A part by its name in `keep` and in words, and the parameters that each series spent on it.

    `frequencies` are those of cycles, per sample.
    """

    name: str
    words: str
    parameters: Floats
    frequencies: Floats

    @property
    def series(self) -> Mask:
        return self.parameters > 0


def remove_shared(
    values: Floats, layout: Layout, keep: Collection[str], threads: int, rate: float | None = None
) -> list[Removal]:
    """Take the shared parts out of the standardised series × rows, in place."""
    removals = []
    deviances = thread_map(short_deviance, values, threads)

    def subtract(part: _Part, node: int) -> float:
        fit, parameters = part.fit(node)
        before, rows = deviances[node]
        if not 0 < parameters < rows:
            return 0
        # An F test, since with few trials their common response has nearly a parameter per sample.
        gain, left = before - short_deviance(values[node] - fit)[0], rows - parameters
        limits = fdtri(parameters, left, 1 - _LEVELS)
        if share := ramp(np.expm1(gain / rows) * left / parameters, *limits):
            values[node] -= share * fit
            deviances[node] = short_deviance(values[node])
        return share * parameters

    finders: dict[str, Callable[[], _Part | None]] = {
        "trial_means": lambda: _by_trial(values, layout, layout.trial, "Each trial's mean was"),
        "evoked": lambda: _by_trial(
            values, layout, layout.time, "An evoked response, the mean over trials, was"
        ),
        "jumps": lambda: _jumps(values, layout, threads),
        "trend": lambda: _trend(values, layout),
        "cycles": lambda: _cycles(values, layout, threads, rate),
    }
    for name, find in finders.items():
        if name not in keep and (part := find()):
            spent = np.array(thread_map(partial(subtract, part), range(len(values)), threads))
            if spent.any():
                removals.append(Removal(name, part.words, spent, part.frequencies))
    return removals


def _group_means(values: Floats, groups: Indices, words: str) -> _Part:
    def fit(node: int) -> tuple[Floats, int]:
        counts = np.bincount(groups, np.isfinite(values[node]))
        means = np.bincount(groups, filled(values[node])) / np.where(counts > 1, counts, np.inf)
        return means[groups], int(np.count_nonzero(counts > 1)) - 1

    return _Part(words, fit)


def _by_trial(values: Floats, layout: Layout, groups: Indices, words: str) -> _Part | None:
    return _group_means(values, groups.clip(0), words) if len(layout.lengths) > 1 else None


def _trend(values: Floats, layout: Layout) -> _Part:
    times = layout.time.astype(float)

    def fit(node: int) -> tuple[Floats, int]:
        present = np.isfinite(values[node]).astype(float)
        time = (times - times @ present / max(present.sum(), 1)) * present
        return time * (time @ filled(values[node]) / max(time @ time, 1)), 1

    return _Part("A linear trend was", fit)


def _jumps(values: Floats, layout: Layout, threads: int) -> _Part | None:
    if not (rows := shared_jumps(values, layout, threads)):
        return None
    stretches = np.searchsorted(rows, np.arange(values.shape[1]), side="right")
    at = listed((row - layout.margin * (layout.trial[row] + 1) for row in rows), _SHOWN)
    words = f"Jumps at samples {at} were" if len(rows) > 1 else f"A jump at sample {at} was"
    return _group_means(values, stretches, words)


def _cycles(values: Floats, layout: Layout, threads: int, rate: float | None) -> _Part | None:
    frequencies, shown = shared_lines(values, layout, threads)
    if not len(frequencies):
        return None
    waves = Sinusoids(frequencies, layout)

    def fit(node: int) -> tuple[Floats, int]:
        parameters = 2 * int(shown[node].sum()) * len(layout.lengths)
        return waves.fit(values[node], shown[node]), parameters

    sizes = listed((_in_words(frequency, rate) for frequency in frequencies), _SHOWN)
    words = f"Cycles of {sizes} were" if len(frequencies) > 1 else f"A cycle of {sizes} was"
    return _Part(words, fit, frequencies)


def _in_words(frequency: float, rate: float | None) -> str:
    if rate is None:
        return f"{rounded(1 / frequency, 3)} samples"
    for unit, seconds in _UNITS.items():
        if float(count := rounded(1 / (frequency * rate * seconds), 3)) > 1:
            return f"{count} {unit}"
    return f"{rounded(frequency * rate, 3)} Hz"
