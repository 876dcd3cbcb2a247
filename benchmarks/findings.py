"""How often contrasts, windows, resamples, signs and lags are right, on simulations.

Usage: python -m benchmarks.findings [PART ...] --method NAME --sets N --nodes N
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.signal import lfilter

import mirlink
from benchmarks.timing import print_table
from mirlink.systems.networks import RandomLinks
from mirlink.systems.spiking import Spiking
from mirlink.systems.var import Var
from tests.small_var import LINKS, NODES, VARIED, simulate, switching

SUBJECTS, SUBJECT_SAMPLES, SPREAD = 15, 500, 0.03
SAMPLES, LENGTH, STEP = 4000, 500, 250
# Where there is something to find, fewer data sets tell enough.
FEWER = 5
# Groups are drawn from populations of so many subjects for each data set.
POPULATION = 3

Rows = Iterator[tuple[str, str]]


@dataclass
class Bench:
    rng: np.random.Generator
    sets: int
    nodes: int
    method: str

    @property
    def few(self) -> int:
        return max(self.sets // FEWER, 1)

    def series(self, samples: int, coupling: Any = 0.25, **how: Any) -> Any:
        return simulate(self.rng, samples, coupling, nodes=self.nodes, **how)

    def infer(self, series: Any, **options: Any) -> mirlink.Network:
        return mirlink.infer(series, method=self.method, threads=1, **options)

    def windows(
        self, coupling: Any = 0.25, loudness: Any = 1.0, step: int = SAMPLES
    ) -> mirlink.Windows:
        """The test of change does not depend on the step, so by default one window will do."""
        series = self.series(SAMPLES, coupling, loudness=loudness)
        return mirlink.windows(series, length=LENGTH, step=step, method=self.method, threads=1)


def _share(outcomes: list[Any]) -> str:
    return f"{sum(map(bool, outcomes))} of {len(outcomes)}"


def _named(table: Any) -> set[tuple[str, str]]:
    return set(zip(table["source"], table["target"], strict=True))


def groups(bench: Bench) -> Rows:
    def population(sets: int, times: int = 1, coupling: float = 0.25) -> list[mirlink.Network]:
        size, samples = max(POPULATION * sets, SUBJECTS), times * SUBJECT_SAMPLES
        return [bench.infer(bench.series(samples, coupling, spread=SPREAD)) for _ in range(size)]

    def differences(second: list[Any], sets: int, paired: bool = False) -> list[Any]:
        def draw(networks: list[Any]) -> list[Any]:
            return [networks[k] for k in bench.rng.permutation(len(networks))[:SUBJECTS]]

        results = (mirlink.contrast(draw(first), draw(second), paired=paired) for _ in range(sets))
        return [_named(result.edges()) for result in results]

    first = population(bench.sets)
    for times in (1, 2, 3):
        second = population(bench.sets, times)
        for paired in (False, True):
            case = f"Equal groups, lengths 1 : {times}{', paired' * paired}: any difference"
            yield case, _share(differences(second, bench.sets, paired))
    found = differences(population(bench.few, coupling=0.4), bench.few)
    yield "One link is 0.4 in place of 0.25: it is found", _share([VARIED in f for f in found])
    yield "The same: another link is named too", _share([f - {VARIED} for f in found])


def steady(bench: Bench) -> Rows:
    changes = [len(bench.windows().changes()) for _ in range(bench.sets)]
    yield "A steady network: any link changes", _share(changes)


def spells(bench: Bench) -> Rows:
    """A loudness that all series share doubles or halves for hundreds of samples."""
    logs = lfilter([0.05], [1, -0.995], bench.rng.normal(size=(bench.sets, SAMPLES)))
    changes = [len(bench.windows(loudness=np.exp(log)).changes()) for log in logs]
    yield "The same, with loud and quiet spells", _share(changes)


def switches(bench: Bench) -> Rows:
    onsets = bench.rng.integers(SAMPLES // 4, 3 * SAMPLES // 4, size=bench.few)
    changing, placed, appears, others = [], [], [], []
    for onset in onsets:
        result = bench.windows(switching(SAMPLES, onset), step=STEP)
        changes = result.changes().set_index(["source", "target"])
        changing.append(VARIED in changes.index)
        others.append(len(changes) - changing[-1])
        placed.append(changing[-1] and abs(changes["start"][VARIED] - onset) <= LENGTH)
        starts = result.edges().set_index(["source", "target"])["start"].sort_index()
        appears.append(VARIED in starts and abs(np.min(starts[VARIED]) - onset) <= LENGTH)
    yield "A link of 0.3 switches on: it changes", _share(changing)
    yield "The same: the change is placed within one window", _share(placed)
    yield "The same: the first window that has it starts within one window", _share(appears)
    yield "The same: another link changes too", _share(others)
    episodes = [bench.windows(switching(SAMPLES, start, start + 2 * LENGTH)) for start in onsets]
    found = [VARIED in _named(result.changes()) for result in episodes]
    yield "It is on for two windows only: it changes", _share(found)


def stability(bench: Bench) -> Rows:
    true = {(f"x{source + 1}", f"x{target + 1}") for source, target in LINKS}
    shares: dict[bool, list[float]] = {True: [], False: []}
    for _ in range(bench.few):
        for row in bench.infer(bench.series(2000), resamples=20).edges().to_dict("records"):
            ends = row["source"], row["target"]
            shares[ends in true or ends[::-1] in true].append(row["stability"])
    for is_true, values in shares.items():
        case = f"Mean stability of the {'true' if is_true else 'false'} links found"
        yield case, f"{np.mean(values):.2f} ({len(values)} links)" if values else "none found"


def effects(bench: Bench) -> Rows:
    # Inhibitory neurons are chosen inside the simulation; negative weights show their sign.
    cases = (
        (Var.model_validate({}), 2000, {"nodes": 12, "links": 16, "lags": (1, 2, 3)}),
        (Spiking.model_validate({"inhibitory": 0}), 60_000, {"nodes": 15, "links": 25, "lags": 2}),
    )
    for system, samples, sizes in cases:
        network = RandomLinks.model_validate({**sizes, "directed": True, "negative": 0.3})
        signs, lags, links = [], [], 0
        for seed in bench.rng.integers(2**31, size=max(bench.few // 8, 1)).tolist():
            truth = network.build(seed)
            links += int(np.count_nonzero(truth.weights))
            edges = bench.infer(system.simulate(truth, samples, seed)).edges()
            for row in edges.to_dict("records"):
                link = truth.names.index(row["source"]), truth.names.index(row["target"])
                if truth.weights[link] and row["direction"] != "none":
                    signs.append(row["sign"] == np.sign(truth.weights[link]))
                    lags.append(row["lag"] == truth.lags[link])
        yield f"`{system.name}`: true links found in their direction", f"{len(signs)} of {links}"
        yield "The same: the sign is right", _share(signs)
        yield "The same: the lag is right", _share(lags)


def driver(bench: Bench) -> Rows:
    """A series with memory drives three others at lags of 0, 1 and 3; no more is linked."""
    hidden, given = [], []
    for _ in range(bench.sets):
        cause, *noises = lfilter([1], [1, -0.5], bench.rng.normal(size=(4, 2000)))
        series = np.transpose(noises) + np.transpose([np.roll(cause, lag) for lag in (0, 1, 3)])
        hidden.append(bench.infer(series).adjacency.any())
        given.append(bench.infer(series, covariates=cause[:, np.newaxis]).adjacency.any())
    yield "A common driver, not given: any link", _share(hidden)
    yield "The same, given as a covariate", _share(given)


PARTS: dict[str, Callable[[Bench], Rows]] = {
    part.__name__: part for part in (groups, steady, spells, switches, stability, effects, driver)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(PARTS)}; by default, all")
    parser.add_argument("--method", default="direct", choices=("direct", "granger"))
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--nodes", type=int, default=NODES, help="The further ones are unlinked.")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"no part is named {min(unknown)!r}")
    warnings.simplefilter("ignore", mirlink.InferenceWarning)
    for name in given.parts or PARTS:
        bench = Bench(np.random.default_rng(given.seed), given.sets, given.nodes, given.method)
        print_table(name.capitalize(), ["Case", given.method], PARTS[name](bench))


if __name__ == "__main__":
    main()
