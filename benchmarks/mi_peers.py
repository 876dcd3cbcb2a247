"""Other packages' MI matrices. Runs in the peers' environment, where mirlink is not installed.

Usage: python -m benchmarks.mi_peers SERIES.npy N_MIN N_MAX; prints seconds by peer as JSON.
"""

import json
import sys
from collections.abc import Callable
from functools import partial
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from benchmarks.timing import best_time

Series = NDArray[np.float64]  # nodes × samples, standardised


def pyunicorn(series: Series, grids: range) -> None:
    from pyunicorn.timeseries import Surrogates

    for grid in grids:
        Surrogates.test_mutual_information(series, series, n_bins=grid)


def fast_histogram(series: Series, grids: range) -> None:
    from fast_histogram import histogram2d

    limits = [(row.min(), np.nextafter(row.max(), np.inf)) for row in series]
    for grid in grids:
        for i, j in combinations(range(len(series)), 2):
            joint = histogram2d(series[i], series[j], grid, [limits[i], limits[j]]) / len(series[i])
            product = np.outer(joint.sum(axis=1), joint.sum(axis=0))
            seen = joint > 0
            np.sum(joint[seen] * np.log(joint[seen] / product[seen]))


def scikit_learn(series: Series, grids: range) -> None:
    from sklearn.metrics import mutual_info_score

    for grid in grids:
        bins = [np.digitize(row, np.histogram_bin_edges(row, grid)[1:-1]) for row in series]
        for first, second in combinations(bins, 2):
            mutual_info_score(first, second)


PEERS: dict[str, Callable[[Series, range], None]] = {
    "pyunicorn": pyunicorn,
    "fast-histogram": fast_histogram,
    "scikit-learn": scikit_learn,
}


def main(path: str, smallest: str, largest: str) -> None:
    values = np.load(path)
    series = np.ascontiguousarray(((values - values.mean(axis=0)) / values.std(axis=0)).T)
    seconds = {}
    for name, peer in PEERS.items():
        try:
            peer(series[:2], range(2, 3))  # keeps the import out of the time
        except ImportError:
            continue
        seconds[name] = best_time(partial(peer, series, range(int(smallest), int(largest) + 1)))
    print(json.dumps(seconds))


if __name__ == "__main__":
    main(*sys.argv[1:])
