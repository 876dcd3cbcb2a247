"""Count what the paper's test gets wrong on further draws, for reproduction.md.

python docs/tools/further_draws.py lorenz|kuramoto|heterogeneity
"""

import argparse
import warnings
from collections import Counter
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

import mirlink
from mirlink.systems.heterogeneous_circle_maps import HeterogeneousCircleMaps
from mirlink.systems.kuramoto import Kuramoto
from mirlink.systems.lorenz import Lorenz
from mirlink.systems.networks import ErdosRenyi, Paper16

Flags = NDArray[np.bool_]
SEEDS = range(10)
PAPER16 = Paper16().build(0)


def links(series: NDArray[np.float64], surrogates: str, p_sl: float, seed: int) -> Flags:
    with warnings.catch_warnings(action="ignore", category=mirlink.InferenceWarning):
        found = mirlink.infer(series, method="paper", surrogates=surrogates, p_sl=p_sl, seed=seed)
    return np.triu(found.adjacency)


def mistakes(found: Flags, truth: Flags) -> Counter[str]:
    false = found & ~truth
    return Counter(
        true=np.triu(truth).sum(),
        missed=(np.triu(truth) & ~found).sum(),
        false=false.sum(),
        two_steps=(false & (truth @ truth)).sum(),
    )


def summary(counts: Counter[str]) -> str:
    return (
        f"{counts['missed']} of {counts['true']} links are missed. Of the {counts['false']} false "
        f"links, {counts['two_steps']} join nodes two steps apart."
    )


def lorenz() -> Iterator[str]:
    """Each series comes from a simulation of its own, so that every link is false."""
    system, nodes = Lorenz(transient=500_000), range(PAPER16.nodes)
    false = 0
    for seed in SEEDS:
        runs = (system.simulate(PAPER16, 100_000, len(nodes) * seed + node) for node in nodes)
        series = np.column_stack([run[:, node].copy() for node, run in enumerate(runs)])
        false += links(series, "phase", 0.01, seed).sum()
    yield f"{false} of {len(SEEDS) * sum(nodes)} independent pairs are linked at p_sl 0.01."


def kuramoto() -> Iterator[str]:
    counts, widest = Counter[str](), 0.0
    for seed in SEEDS:
        frequencies = Kuramoto().simulate(PAPER16, 50_000, seed)
        found = links(frequencies, "random", 0.1, seed)
        counts += mistakes(found, PAPER16.adjacency)
        gaps = np.abs(np.subtract.outer(*[frequencies.mean(axis=0)] * 2))
        widest = gaps[np.triu(PAPER16.adjacency) & ~found].max(initial=widest)
    yield summary(counts)
    yield f"The mean frequencies at the ends of a missed link differ by at most {widest:.3f}."


def heterogeneity() -> Iterator[str]:
    for g in (0.2, 0.9):
        counts = Counter[str]()
        for seed in SEEDS:
            truth = ErdosRenyi(nodes=16, probability=0.3).build(seed)
            series = HeterogeneousCircleMaps(g=g).simulate(truth, 100_000, seed)
            counts += mistakes(links(series, "random", 0.1, seed), truth.adjacency)
        yield f"At g = {g}, {summary(counts)}"


if __name__ == "__main__":
    counters = {counter.__name__: counter for counter in (lorenz, kuramoto, heterogeneity)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("system", choices=counters)
    print(*counters[parser.parse_args().system](), sep="\n")
