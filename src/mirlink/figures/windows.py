"""The picture of links against time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps, dates
from matplotlib.colors import PowerNorm
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from mirlink.figures.links import STRENGTH_LABEL, name_rows, row_axes
from mirlink.figures.style import BLUE, VERMILION, styled

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

MOST_ROWS = 40
_ROW_HEIGHT = 0.17
_COUNT_HEIGHT = 0.7  # inches


@styled()
def draw_timeline(
    *,
    borders: NDArray[Any],
    label: str,
    links: pd.DataFrame,
    strengths: NDArray[np.float64],
    found: NDArray[np.bool_],
    counts: NDArray[np.int_],
    ax: Axes | None = None,
    pyplot: bool = True,
) -> Axes:
    """A row for each of the first links, shaded by its strength and underlined where it is found.

    `strengths` and `found` are links × windows, and `counts` has each window's number of links.
    Window k is drawn from `borders[k]` to `borders[k + 1]`, which are numbers or dates.
    """
    total = len(links)
    links, strengths, found = links.head(MOST_ROWS), strengths[:MOST_ROWS], found[:MOST_ROWS]
    ax = ax or row_axes(len(links) + 5, _ROW_HEIGHT, pyplot=pyplot)
    if borders.dtype.kind == "M":
        borders, locator = dates.date2num(borders), dates.AutoDateLocator()
        ax.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    name_rows(ax, links, links["changing"])
    if len(links):
        mesh = ax.pcolormesh(
            borders,
            np.arange(len(links) + 1) - 0.5,
            np.maximum(strengths, 0),
            cmap=colormaps["Blues"].with_extremes(bad="#E2E2E2"),
            norm=PowerNorm(0.5, 0, np.nanmax(strengths, initial=0) or 1),
            rasterized=True,
        )
        bar = ax.figure.colorbar(mesh, ax=ax, label=STRENGTH_LABEL, aspect=10 + len(links))
        bar.formatter = FuncFormatter(lambda value, _: f"{value:g}")
        ax.hlines(np.arange(1, len(links)) - 0.5, borders[0], borders[-1], "white", linewidth=1)
        rows, columns = np.nonzero(found)
        ax.hlines(rows + 0.3, borders[columns], borders[columns + 1], VERMILION, linewidth=1.3)
        notes = ["underlined where found", "* its strength changes" * any(links["changing"])]
    else:
        notes = []
        ax.text(0.5, 0.5, "No link in any window", transform=ax.transAxes, ha="center")
    if total > len(links):
        notes.insert(0, f"{len(links)} of {total:,} links")
    caption = "; ".join(filter(None, notes))
    ax.set_xlabel(f"{label}\n{caption[:1].upper()}{caption[1:]}")
    ax.set_xlim(borders[0], borders[-1])
    _draw_counts(ax, borders, counts)
    return ax


def _draw_counts(ax: Axes, borders: NDArray[Any], counts: NDArray[np.int_]) -> None:
    share = min(_COUNT_HEIGHT * ax.figure.dpi / ax.bbox.height, 0.3)
    above = ax.inset_axes((0, 1 + share / 5, 1, share), sharex=ax)
    above.stairs(counts, borders, fill=True, color=BLUE, alpha=0.6, linewidth=0)
    above.set(ylabel="Links", ylim=(0, max(counts.max(), 1) * 1.2))
    above.yaxis.set_major_locator(MaxNLocator(3, integer=True))
    above.tick_params(labelbottom=False)
    above.xaxis.offsetText.set_visible(False)
