"""How often a method links stretches of a real recording that lie far apart in time.

Each data set takes a stretch of each of some series, every one from another part of the recording.
They keep their seasons, bursts and gaps, but cannot act on each other.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import mirlink

MOST_SERIES = 10
LEAST_RECORDED = 0.7  # the share of its samples that a series needs


def stretches(
    values: NDArray[np.float64], length: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    count = min(MOST_SERIES, values.shape[1])
    part = len(values) // count
    if length > part:
        raise ValueError(f"{count} stretches that do not overlap have at most {part} samples each")
    starts = rng.permutation(count) * part + rng.integers(part - length + 1, size=count)
    return values[starts + np.arange(length)[:, None], rng.permutation(values.shape[1])[:count]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("length", type=int, help="of a stretch, in samples")
    parser.add_argument("--missing", nargs="*", default=[], help="values that stand for a gap")
    parser.add_argument("--method", default="direct")
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    values = np.asarray(mirlink.read(given.file, missing=given.missing).values, dtype=float)
    values = values[:, np.isfinite(values).mean(axis=0) > LEAST_RECORDED]
    values = values[np.isfinite(values).argmax(axis=0).max() :]  # from where all have begun
    rng = np.random.default_rng(given.seed)
    sets = (stretches(values, given.length, rng) for _ in range(given.sets))
    linked = sum(mirlink.infer(one, method=given.method).adjacency.any() for one in sets)
    print(f"{given.file.name}: a link in {linked} of {given.sets} data sets")


if __name__ == "__main__":
    main()
