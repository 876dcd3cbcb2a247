"""The scatter matrix of a set of series."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from mirlink.figures import style
from mirlink.figures.layout import blank_figure

MAX_NODES = 16
MAX_POINTS = 2000
_REACH = 4  # standard deviations from the middle of a cell to its border


@style.styled()
def plot_scatter_matrix(
    values: NDArray[np.float64], names: Sequence[str], *, title: str = ""
) -> Figure:
    """Each series against each other, with histograms on the diagonal and Pearson's r above it.

    The cells share one pair of axes, which draws many times faster than a subplot for each.
    """
    note = f"\nthe first {MAX_NODES} of {len(names)} nodes" if len(names) > MAX_NODES else ""
    values, names = values[:, :MAX_NODES], names[:MAX_NODES]
    nodes, values = len(names), values[~np.isnan(values).any(axis=1)]
    if not len(values):
        return blank_figure(title, "every sample has a gap")
    spread = values.std(axis=0)
    standard = (values - values.mean(axis=0)) / np.where(spread > 0, spread, 1)
    correlation = standard.T @ standard / len(standard)
    offsets = standard[:: -(-len(standard) // MAX_POINTS)] / (2 * _REACH)
    offsets[np.abs(offsets) > 0.5] = np.nan

    figure = style.new_figure(style.PAGE_WIDTH, style.PAGE_WIDTH)
    ax = figure.subplots()
    row, column = np.nonzero(~np.eye(nodes, dtype=bool))
    ax.plot(
        (column + offsets[:, column]).ravel(),
        (row - offsets[:, row]).ravel(),
        ".",
        color=style.BLUE,
        markersize=1.6,
        markeredgewidth=0,
        alpha=0.35,
        rasterized=True,
    )
    for node in range(nodes):
        counts, edges = np.histogram(standard[:, node], 24, (-_REACH, _REACH))
        heights = 0.85 * counts / counts.max()
        foot = node + 0.5
        ax.stairs(
            foot - heights, node + edges / (2 * _REACH), baseline=foot, fill=True, color=style.GREY
        )
    for i, j in zip(*np.triu_indices(nodes, 1), strict=True):
        r = f"{round(correlation[i, j], 2) + 0:.2f}".replace("-", "−")
        ax.text(j - 0.45, i - 0.45, r, va="top", size=6, in_layout=False)

    borders = np.arange(nodes + 1) - 0.5
    ax.hlines(borders, -0.5, nodes - 0.5, color=style.GREY, linewidth=0.5)
    ax.vlines(borders, -0.5, nodes - 0.5, color=style.GREY, linewidth=0.5)
    ax.set_xticks(range(nodes), names)
    ax.set_yticks(range(nodes), names)
    ax.tick_params(length=0, labelsize=9)
    ax.spines[:].set_visible(True)
    label = f"Series (each cell spans its mean ± {_REACH} standard deviations)"
    ax.set(xlim=borders[[0, -1]], ylim=borders[[-1, 0]], xlabel=label, ylabel=label, aspect=1)
    figure.suptitle(title + note)
    return figure
