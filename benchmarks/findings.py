"""How often contrasts, windows, resamples, signs and lags are right, on simulations.

Usage: python -m benchmarks.findings [PART ...] --method NAME --sets N --study DIR

Contrasts and the test of change do not depend on the method, so those parts infer no network.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import lfilter

import mirlink
from benchmarks.timing import print_table
from mirlink.systems.networks import RandomLinks
from mirlink.systems.spiking import Spiking
from mirlink.systems.var import Var
from tests.made_up_groups import LINK, changes_in, linked, mixed, spoilt, subject
from tests.small_var import LINKS, VARIED, simulate, switching

SUBJECTS, SUBJECT_SAMPLES, SPREAD = 15, 500, 0.03
SAMPLES, LENGTH = 4000, 500
# Where there is something to find, fewer data sets tell enough.
FEWER = 5
# Groups are drawn from populations of so many subjects for each data set.
POPULATION = 3
COPIES = 5  # of each real recording, spoilt anew, so that no one draw of the gaps decides

Rows = Iterator[tuple[str, str]]


@dataclass
class Bench:
    rng: np.random.Generator
    sets: int
    method: str
    study: Path | None

    @property
    def few(self) -> int:
        return max(self.sets // FEWER, 1)

    def series(self, samples: int, coupling: Any = 0.25, **how: Any) -> Any:
        return simulate(self.rng, samples, coupling, **how)

    def infer(self, series: Any, **options: Any) -> mirlink.Network:
        return mirlink.infer(series, method=self.method, threads=1, **options)

    def population(self, make: Callable[[], Any], sets: int, **options: Any) -> list[Any]:
        return [subject(make(), **options) for _ in range(max(POPULATION * sets, 4 * SUBJECTS))]

    def contrasts(self, first: list[Any], second: list[Any], sets: int, **how: Any) -> list[Any]:
        def draw(networks: list[Any]) -> list[Any]:
            return [networks[k] for k in self.rng.permutation(len(networks))[:SUBJECTS]]

        return [mirlink.contrast(draw(first), draw(second), **how) for _ in range(sets)]


def _share(outcomes: list[Any]) -> str:
    return f"{sum(map(bool, outcomes))} of {len(outcomes)}"


def _named(table: Any) -> set[tuple[str, str]]:
    return set(zip(table["source"], table["target"], strict=True))


def _alarms(results: list[mirlink.Contrast]) -> str:
    """In how many a link, a component and a measure of the whole network differ."""
    found: Any = [
        (one.differs.any(), len(one.components()) > 0, (one.overall()["q_value"] <= one.fdr).any())
        for one in results
    ]
    return f"{', '.join(map(str, np.sum(found, axis=0)))} of {len(results)}"


def _found(results: list[mirlink.Contrast], link: tuple[str, str]) -> str:
    named = [_named(result.edges()) for result in results]
    others = _share([one - {link} for one in named])
    return f"{_share([link in one for one in named])}; others in {others}"


def quality(bench: Bench) -> Rows:
    def population(sets: int, samples: Any = 0, **how: Any) -> list[Any]:
        rng = bench.rng
        return bench.population(
            lambda: linked(rng, samples or rng.integers(500, 1001), **how), sets
        )

    first, sets = population(bench.sets), bench.sets
    faults: list[dict[str, Any]] = [{"gaps": 0.1}, {"noise": 0.5}, {"blinks": 10}, {"loud": 2}]
    for how in faults:
        yield f"Only {how} differs", _alarms(bench.contrasts(first, population(sets, **how), sets))
    short, long = (population(sets, samples, link=0.17, lag=12) for samples in (500, 1450))
    yield "Only the length differs", _alarms(bench.contrasts(short, long, sets))
    clean, noisy = (population(sets, bent=0.2, noise=noise) for noise in (0, 0.5))
    yield "Only the noise differs, at a bent link", _alarms(bench.contrasts(clean, noisy, sets))
    for how in ({"link": 0.35}, {"link": 0.35, "noise": 0.5}, {"link": -0.5}, {"bent": 0.1}):
        results = bench.contrasts(first, population(bench.few, **how), bench.few)
        yield f"The link has {how}", _found(results, LINK)


def mixtures(bench: Bench) -> Rows:
    def population(sets: int, **how: Any) -> list[Any]:
        return bench.population(partial(mixed, bench.rng, **how), sets, mixing=True)

    first, louder = population(bench.sets), population(bench.sets, alpha=2)
    coupled = population(bench.few, link=0.2)
    for band in (None, (0.064, 0.104)):
        results = bench.contrasts(first, louder, bench.sets, band=band)
        yield f"Only alpha power differs, band {band}", _alarms(results)
        results = bench.contrasts(first, coupled, bench.few, band=band)
        yield f"A new link, band {band}", _found(results, ("x1", "x6"))


def halves(bench: Bench) -> Rows:
    """Random halves of the EEG files in --study, of which one half is spoilt."""
    files = sorted(bench.study.iterdir()) if bench.study else []
    recordings = [mirlink.read(path).values for path in files]
    for mixing, band in ((True, None), (True, (0.064, 0.104)), (False, None)) * bool(files):
        first = [subject(values, mixing=mixing) for values in recordings]
        for gaps, noise in ((0, 0), (0.1, 0), (0, 0.5)):
            second = [
                [
                    subject(
                        spoilt(bench.rng, x, gaps=gaps, noise=noise * x.std(0)[:, None]),
                        mixing=mixing,
                    )
                    for _ in range(COPIES)
                ]
                for x in recordings
            ]
            splits = (
                np.array_split(bench.rng.permutation(len(files)), 2) for _ in range(bench.sets)
            )
            results = [
                mirlink.contrast(
                    [first[k] for k in one],
                    [second[k][bench.rng.integers(COPIES)] for k in other],
                    band=band,
                )
                for one, other in splits
            ]
            yield f"Mixing {mixing}, band {band}, gaps {gaps}, noise {noise}", _alarms(results)


def groups(bench: Bench) -> Rows:
    def population(sets: int, times: int = 1, coupling: float = 0.25) -> list[mirlink.Network]:
        make = partial(bench.series, times * SUBJECT_SAMPLES, coupling, spread=SPREAD)
        return bench.population(make, sets)

    first, longer = population(bench.sets), population(bench.sets, 3)
    for paired in (False, True):
        results = bench.contrasts(first, longer, bench.sets, paired=paired)
        yield f"Equal groups, lengths 1 : 3{', paired' * paired}", _alarms(results)
    results = bench.contrasts(first, population(bench.few, coupling=0.4), bench.few)
    yield "One link is 0.4 in place of 0.25", _found(results, VARIED)


def steady(bench: Bench) -> Rows:
    rng, late = bench.rng, np.arange(SAMPLES) >= SAMPLES // 2

    def spells() -> Any:
        """A loudness that all series share doubles or halves for hundreds of samples."""
        logs = lfilter([0.05], [1, -0.995], rng.normal(size=SAMPLES))
        return bench.series(SAMPLES, loudness=np.exp(logs))

    cases: dict[str, Callable[[], Any]] = {
        "A steady network": partial(bench.series, SAMPLES),
        "Loud and quiet spells": spells,
        "The source grows twice as loud": partial(linked, rng, SAMPLES, loud=1 + late),
        "Sensor noise begins": partial(linked, rng, SAMPLES, noise=0.5 * late),
        "Gaps begin": partial(linked, rng, SAMPLES, gaps=0.1 * late),
    }
    for case, make in cases.items():
        results = [changes_in(make(), LENGTH) for _ in range(bench.sets)]
        wholes = _share([one.overall()["changing"].any() for one in results])
        yield case, f"{_share([one.changing.any() for one in results])}; overall {wholes}"


def switches(bench: Bench) -> Rows:
    onsets = bench.rng.integers(SAMPLES // 4, 3 * SAMPLES // 4, size=bench.few)
    changing, placed, others, brief = [], [], [], []
    for onset in onsets:
        result = changes_in(bench.series(SAMPLES, switching(SAMPLES, onset)), LENGTH)
        changes = result.changes().query("direction == 'forward'").set_index(["source", "target"])
        changing.append(VARIED in changes.index)
        others.append(result.changing.sum() - changing[-1])
        placed.append(changing[-1] and abs(changes["start"][VARIED] - onset) <= LENGTH)
        episode = bench.series(SAMPLES, switching(SAMPLES, onset, onset + 2 * LENGTH))
        brief.append(VARIED in _named(changes_in(episode, LENGTH).changes()))
    yield "A link of 0.3 switches on: it changes", _share(changing)
    yield "The same: the change is placed within one window", _share(placed)
    yield "The same: another link changes too", _share(others)
    yield "It is on for two windows only: it changes", _share(brief)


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
    part.__name__: part
    for part in (quality, mixtures, halves, groups, steady, switches, stability, effects, driver)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(PARTS)}; by default, all")
    parser.add_argument("--method", default="direct", choices=("direct", "granger"))
    parser.add_argument("--sets", type=int, default=200)
    parser.add_argument("--study", type=Path, help="A folder of EEG files at 125 Hz, for halves.")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"no part is named {min(unknown)!r}")
    warnings.simplefilter("ignore", mirlink.InferenceWarning)
    for name in given.parts or PARTS:
        bench = Bench(np.random.default_rng(given.seed), given.sets, given.method, given.study)
        print_table(name.capitalize(), ["Case", given.method], PARTS[name](bench))


if __name__ == "__main__":
    main()
