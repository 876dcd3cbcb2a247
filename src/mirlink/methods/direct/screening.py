"""Which series can be analysed, and what is doubtful about them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from mirlink.core.arrays import Floats
from mirlink.core.series import UnusableSeriesError
from mirlink.core.threads import thread_map, threads_for
from mirlink.core.wording import listed
from mirlink.preprocess.panel import filled, standardise

DEFAULT_MAX_LAG = 50
MIN_SAMPLES = 20
SAME = 1e-5  # in standard deviations
FAINTEST_EXPECTED = 0.25  # the correlation that a recording should be long enough to show


@dataclass(frozen=True)
class Screening:
    """The columns to analyse, each duplicate's original, and warnings in plain words."""

    columns: list[int]
    originals: dict[int, int]
    warnings: list[str]


def settle_max_lag(max_lag: int | None, trials: Sequence[Floats]) -> int:
    longest = max(len(trial) for trial in trials)
    if max_lag is None:
        return max(1, min(DEFAULT_MAX_LAG, max(longest // 5, DEFAULT_MAX_LAG // 5), longest - 1))
    if max_lag >= longest:
        raise UnusableSeriesError(
            f"max_lag must be below the {longest} samples of the longest trial; got {max_lag}"
        )
    return int(max_lag)


def screen(
    trials: Sequence[Floats], names: Sequence[str], fdr: float, *, mixing: bool, threads: int
) -> Screening:
    """Set aside series with too few values and copies of others."""
    counts, fingerprints = np.zeros(len(names), dtype=int), np.zeros(len(names))
    probe = np.sin(np.arange(sum(len(trial) for trial in trials)) ** 1.5)

    def measure(column: int) -> None:
        values = filled(series := _standard(trials, column))
        counts[column] = np.count_nonzero(series == series) * values.any()
        fingerprints[column] = abs(values @ probe) / len(probe)

    thread_map(measure, range(len(names)), threads_for(len(probe), threads))
    usable = np.flatnonzero(counts >= MIN_SAMPLES)
    if len(usable) < 2:
        raise UnusableSeriesError(
            f"too few samples: the direct method needs at least {MIN_SAMPLES} in each of two "
            f"series, but the second longest has {np.sort(counts)[-2]}"
        )

    # Going by name makes the choice of the original independent of the columns' order.
    columns: list[int] = []
    originals = {}
    for column in sorted(usable.tolist(), key=lambda c: (len(names[c]), names[c])):
        alike = np.flatnonzero(np.abs(fingerprints[columns] - fingerprints[column]) < SAME)
        twins = (columns[k] for k in alike if _are_copies(trials, columns[k], column))
        if (original := next(twins, None)) is None:
            columns.append(column)
        else:
            originals[column] = original
    columns.sort()

    warnings = []
    if short := [names[column] for column in np.flatnonzero(counts < MIN_SAMPLES).tolist()]:
        warnings.append(f"Too few samples (under {MIN_SAMPLES}) to test: {listed(short)}.")
    if originals:
        copies = [f"{names[copy]} (of {names[original]})" for copy, original in originals.items()]
        warnings.append(
            f"Duplicated series: {listed(copies)}. Each is linked to its original only."
        )
    if not mixing and _are_collinear(trials, columns):
        warnings.append(
            "Some series are exact linear combinations of others, such as a total or an average "
            "reference. That alone creates links; leave one of them out, or set mixing=True."
        )
    samples, pairs = int(np.median(counts[usable])), len(usable) * (len(usable) - 1) // 2
    if (faintest := -ndtri(fdr / pairs / 6) / np.sqrt(samples)) > FAINTEST_EXPECTED:
        warnings.append(
            f"Too few samples to find weak links: with {samples} samples of {len(usable)} series, "
            f"correlations below about {np.tanh(faintest):.2f} will often be missed."
        )
    return Screening(columns, originals, warnings)


def _standard(trials: Sequence[Floats], column: int) -> Floats:
    return standardise(np.concatenate([trial[:, column] for trial in trials]))


def _are_copies(trials: Sequence[Floats], first: int, second: int) -> bool:
    one, other = _standard(trials, first), _standard(trials, second)
    return any(np.allclose(one, sign * other, 0, SAME, equal_nan=True) for sign in (1, -1))


def _are_collinear(trials: Sequence[Floats], columns: list[int]) -> bool:
    step = max(1, sum(len(trial) for trial in trials) // (2 * len(columns) + 1000))
    sample = np.concatenate([trial[::step, columns] for trial in trials])
    sample = sample[~np.isnan(sample).any(axis=1)]
    if len(sample) < 2 * len(columns):
        return False
    varying = [standardise(series) for series in sample.T if series.min() < series.max()]
    if len(varying) < 3:
        return False
    return bool(np.linalg.eigvalsh(np.corrcoef(varying))[0] < 1e-12)
