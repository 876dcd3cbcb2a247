"""Draw the pictures of how-it-works.md, from simulated series.

python docs/tools/pictures.py
"""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

import mirlink
from mirlink.core.topology import Topology
from mirlink.figures.style import BLUE, GREY, INK, PAGE_WIDTH, VERMILION, new_figure, save, styled
from mirlink.systems.circle_maps import CircleMaps

Floats = NDArray[np.float64]
FIGURES = Path(__file__).resolve().parents[1] / "figures"
GRID, DAYS, YEAR = 8, 3650, 365
PLACES = {"rain": (0, 0.6), "river": (1, 1), "lake": (2, 0.6), "ice cream": (1, 0)}


def maps() -> Floats:
    """Three chaotic maps: A and B are coupled, and C is on its own."""
    topology = Topology.from_links(3, [(0, 1)])
    return CircleMaps(alpha=0.1, transient=1000).simulate(topology, 5000, seed=0)


def waters() -> Floats:
    """Rain feeds the river two days later, and that the lake a day later. All have a season."""
    values = np.random.default_rng(0).standard_normal((DAYS, 4))
    for day in range(2, DAYS):
        values[day] += [0.3, 0.6, 0.6, 0.6] * values[day - 1]
        values[day, 1:3] += 1.5 * values[day - 2, 0], 0.5 * values[day - 1, 1]
    season = np.sin(2 * np.pi * np.arange(DAYS) / YEAR)
    return values / values.std(axis=0) + 2 * season[:, None]


def residuals(target: Floats, *predictors: Floats) -> Floats:
    """What a least-squares fit leaves of the target."""
    design = np.column_stack([np.ones(len(target)), *predictors])
    return target - design @ np.linalg.lstsq(design, target)[0]


def without_season(values: Floats) -> Floats:
    angle = 2 * np.pi * np.arange(DAYS) / YEAR
    return residuals(values, np.sin(angle), np.cos(angle))


def squared(axes: Axes, title: str, x: str = "A", y: str = "B") -> None:
    lines = np.linspace(0, 1, GRID + 1)
    axes.set(title=title, xlabel=x, ylabel=y, xlim=(0, 1), ylim=(0, 1), aspect=1)
    axes.set(xticks=lines, yticks=lines, xticklabels=[], yticklabels=[])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(True)
    axes.grid(color="#BBBBBB")


def information() -> Figure:
    figure, series = new_figure(PAGE_WIDTH, 2.4), maps()
    traces, coupled, apart = figure.subplots(1, 3, width_ratios=[1.3, 1, 1])
    traces.plot(series[:60] - 1.3 * np.arange(3), color=BLUE, linewidth=0.9)
    traces.set_yticks(0.5 - 1.3 * np.arange(3), list("ABC"))
    traces.set(title="Three series", xlabel="time")
    for axes, node, title in (
        (coupled, 1, "Coupled: the stripes lean"),
        (apart, 2, "Not coupled: they do not"),
    ):
        axes.scatter(series[:, 0], series[:, node], 1.5, BLUE, linewidths=0)
        squared(axes, title, y="ABC"[node])
    return figure


def decay() -> Figure:
    figure, pair = new_figure(PAGE_WIDTH, 2.1), maps()[:, :2]
    starts = np.flatnonzero(((GRID * pair[:-4]).astype(int) == (5, 5)).all(axis=1))
    titles = {0: "Moments in one cell", 1: "One step later", 2: "Two steps", 4: "Four steps"}
    for axes, (steps, title) in zip(figure.subplots(1, 4), titles.items(), strict=True):
        axes.scatter(*pair.T, 1, "#CCCCCC", linewidths=0)
        axes.scatter(*pair[starts + steps].T, 6, VERMILION, linewidths=0)
        squared(axes, title)
    return figure


def surrogates() -> Figure:
    figure, series, rng = new_figure(PAGE_WIDTH, 1.9), maps()[:1000], np.random.default_rng(0)
    observed = mirlink.mir(series, grids=(2, GRID))
    chance = [mirlink.mir(rng.random((1000, 2)), grids=(2, GRID))[0, 1] for _ in range(100)]
    axes = figure.subplots()
    axes.hist(chance, 12, color=GREY, label="100 pairs of random series")
    axes.axvline(observed[0, 2], color=INK, linestyle=":", label="A and C")
    axes.axvline(observed[0, 1], color=VERMILION, label="A and B")
    axes.set(xlabel="MIR, in nats per sample", ylabel="count", xlim=0)
    axes.legend(loc="upper center")
    return figure


def shared() -> Figure:
    figure, values = new_figure(PAGE_WIDTH, 2.3), waters()
    stages = {"As recorded": values, "With the yearly cycle taken out": without_season(values)}
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (title, shown) in zip(panels, stages.items(), strict=True):
        axes.plot(shown[: 2 * YEAR] - 9 * np.arange(4), color=BLUE, linewidth=0.6)
        axes.set_yticks(-9 * np.arange(4), list(PLACES))
        axes.set(title=title, xlabel="day")
    return figure


def forecast() -> Figure:
    figure, (rain, river, _, _) = new_figure(PAGE_WIDTH, 2.2), without_season(waters()).T
    today, own_past = river[2:], [river[1:-1], river[:-2]]
    known = {"From its own past": own_past, "With the rain of two days ago": [*own_past, rain[:-2]]}
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (title, predictors) in zip(panels, known.items(), strict=True):
        errors = residuals(today, *predictors)
        actual, expected = today[:40], (today - errors)[:40]
        axes.plot(actual, color=INK, label="river")
        axes.plot(expected, color=BLUE, label="forecast")
        axes.fill_between(range(40), actual, expected, color=VERMILION, alpha=0.25, linewidth=0)
        axes.set(title=f"{title}: typical error {errors.std():.2f}", xlabel="day", yticks=[])
    figure.legend(*axes.get_legend_handles_labels(), loc="outside right center")
    return figure


def shapes() -> Figure:
    figure, rng = new_figure(PAGE_WIDTH, 2.0), np.random.default_rng(0)
    source, other, noise = rng.uniform(-1, 1, (3, 400))
    responses = {
        "Straight": (source, "source, earlier", "target"),
        "Bent": (np.cos(3 * source), "source, earlier", "target"),
        "A product of two sources": (1.5 * source * other, "one source, earlier", "target"),
        "A pull between phases": (np.sin(np.pi * source), "phase difference", "target's speed"),
    }
    for axes, (title, (response, x, y)) in zip(
        figure.subplots(1, 4), responses.items(), strict=True
    ):
        colours = np.where(("product" in title) & (other < 0), VERMILION, BLUE)
        axes.scatter(source, response + 0.25 * noise, 4, list(colours), linewidths=0)
        axes.set(title=title, xlabel=x, ylabel=y, xticks=[], yticks=[])
    return figure


def draw_links(
    axes: Axes, title: str, directed: NDArray[np.bool_], truth: NDArray[np.bool_]
) -> None:
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": GREY}
    labels = [
        axes.text(*xy, name, ha="center", va="center", bbox=box) for name, xy in PLACES.items()
    ]
    for source, target in np.argwhere(np.triu(directed) | (directed & ~directed.T)):
        arrow = {
            "arrowstyle": "-" if directed[target, source] else "-|>",
            "color": BLUE if (truth | truth.T)[source, target] else VERMILION,
            "patchA": labels[source].get_bbox_patch(),
            "patchB": labels[target].get_bbox_patch(),
            "linewidth": 1.5,
        }
        start, end = labels[source].get_position(), labels[target].get_position()
        axes.annotate("", end, start, arrowprops=arrow, zorder=4)
    axes.set(title=title, xlim=(-0.4, 2.4), ylim=(-0.2, 1.2))
    axes.set_axis_off()


def networks() -> Figure:
    figure, truth = new_figure(PAGE_WIDTH, 1.8), np.zeros((4, 4), dtype=bool)
    truth[0, 1] = truth[1, 2] = True
    with warnings.catch_warnings(action="ignore", category=mirlink.InferenceWarning):
        paper = mirlink.infer(waters(), method="paper", surrogates="auto")
        direct = mirlink.infer(waters())
    found = {"The truth": truth, "Pair by pair": paper.directed, "Direct": direct.directed}
    for axes, (title, directed) in zip(figure.subplots(1, 3), found.items(), strict=True):
        draw_links(axes, title, directed, truth)
    return figure


if __name__ == "__main__":
    with styled():
        for draw in (information, decay, surrogates, shared, forecast, shapes, networks):
            save(draw(), FIGURES / f"how.{draw.__name__}.png", dpi=150)
