"""MIR in plain NumPy and SciPy, straight from its definition. It shares no code with mirlink."""

from itertools import combinations
from math import floor

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import johnson


def bins(series, grid):
    """A value on a grid line belongs to the lower bin, the minimum to the first."""
    scaled = (series - series.min()) * grid / (series.max() - series.min())
    return np.clip(np.ceil(scaled).astype(int) - 1, 0, grid - 1)


def cells(x, y, grid):
    return bins(x, grid) * grid + bins(y, grid)


def mutual_information(visited, grid):
    joint = np.bincount(visited, minlength=grid * grid).reshape(grid, grid) / len(visited)
    product = np.outer(joint.sum(axis=1), joint.sum(axis=0))
    seen = joint > 0
    return np.sum(joint[seen] * np.log(joint[seen] / product[seen]))


def decay_time(visited, grid, directed):
    links = np.zeros((grid * grid, grid * grid))
    links[visited[:-1], visited[1:]] = 1
    occupied = np.flatnonzero(np.bincount(visited))
    distances = johnson(csr_array(links[np.ix_(occupied, occupied)]), directed=directed)
    return max(1, distances[np.isfinite(distances)].max())


def grid_range(values):
    finest = []
    for x, y in combinations(values.T, 2):
        grid = 2
        while grid <= 64 and len(values) / grid**2 >= len(np.unique(cells(x, y, grid))):
            grid += 1
        finest.append(grid - 1)
    mean = np.mean(finest)
    limits = floor(mean / 10 + 0.5) + 1, floor(mean + 0.5)
    return tuple(2 * limit if limit <= 2 else limit for limit in limits)


def mir(values, grids=None, directed=False):
    smallest, largest = grids or grid_range(values)
    rates = np.zeros((values.shape[1], values.shape[1]))
    for grid in range(smallest, largest + 1):
        binned = [bins(series, grid) for series in values.T]
        for i, j in combinations(range(len(binned)), 2):
            visited = binned[i] * grid + binned[j]
            rates[i, j] += mutual_information(visited, grid) / decay_time(visited, grid, directed)
    return (rates + rates.T) / (largest - smallest + 1)
