"""The direct method's time, as a multiple of the Gram matrix of ten lags of all series."""

import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_info, threadpool_limits

import mirlink
from benchmarks.direct_peers import MOST_BYTES, PEERS
from benchmarks.timing import print_table, speed_up, times_in_turn
from mirlink.core.threads import thread_map

Series = NDArray[np.float64]

LAGS = 10
WINDOW_SHARE = 0.2  # of the recording
PEER_SECONDS = 20.0
THREAD_ROUNDS = 15  # on a shared host, both cores are seldom undisturbed at once
RECORDINGS = {
    "spikes": "spikes_2/series.csv.gz",
    "EEG": "S001R01.edf",
    "danube31": "danube31/series.csv.gz",
}


def autoregression(samples: int, nodes: int) -> Series:
    """A stable VAR(1) in which each node has a memory and two random drivers."""
    rng = np.random.default_rng(0)
    drivers = (np.arange(nodes) + rng.integers(1, nodes, (2, nodes))) % nodes
    values = rng.standard_normal((samples, nodes))
    for now, before in zip(values[1:], values, strict=False):
        now += 0.4 * before + 0.25 * (before[drivers[0]] - before[drivers[1]])
    return values


def inputs(data: Path | None) -> Iterator[tuple[str, Series]]:
    """Two simulations, and the recordings that lie anywhere under `data`."""
    found = [("VAR", autoregression(10_000, 16)), ("VAR", autoregression(5_000, 200))]
    for name, ending in RECORDINGS.items():
        if path := next(data.rglob(ending), None) if data else None:
            found.append((name, np.asarray(mirlink.read(path).values, dtype=float)))
        else:
            print(f"Skipping {name}: --data names no folder that holds {ending}")
    return ((f"{name}, {values.shape[1]} × {len(values):,}", values) for name, values in found)


def lags_of(values: Series) -> Series:
    return np.hstack([values[LAGS - lag : -lag] for lag in range(1, LAGS + 1)])


def against_gram(name: str, values: Series, peers: Path | None) -> list[str]:
    lagged = lags_of(values)
    works = [partial(np.matmul, lagged.T, lagged), partial(mirlink.infer, values, threads=1)]
    with threadpool_limits(1):
        gram, ours = map(min, times_in_turn(works, rounds=3 if values.size > 500_000 else 9))
    cells = [name, f"{ours:.2f}", f"{ours / gram:.0f}"]
    for peer in PEERS:
        theirs = peer_seconds(values, peer, peers if peer == "VARLiNGAM" else None)
        if theirs is None:
            cells.append(f"> {PEER_SECONDS / gram:,.0f}")
        elif np.isinf(theirs):
            cells.append(f"needs over {MOST_BYTES / 1e9:.0f} GB")
        else:
            cells.append(f"{theirs / gram:,.0f}")
    return cells


def peer_seconds(values: Series, peer: str, python: Path | None) -> float | None:
    """On one thread and without start-up; None if it had to be stopped."""
    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "series.npy"), values)
        command = [str(python or sys.executable), "-m", "benchmarks.direct_peers"]
        command += [str(path), peer, str(LAGS)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=one_thread) as run:
            assert run.stdout
            run.stdout.readline()
            try:
                if run.wait(PEER_SECONDS):
                    raise subprocess.CalledProcessError(run.returncode, command)
            except subprocess.TimeoutExpired:
                run.kill()
                return None
            return float(run.stdout.read().split()[-1])


def on_two_threads(name: str, values: Series) -> list[object]:
    """Bare Gram matrices take turns with the method, and show what the second core is worth."""
    works = [partial(mirlink.infer, values, threads=threads) for threads in (1, 2)]
    copies = [lags_of(values)] * 6
    bare = [partial(thread_map, lambda x: x.T @ x, copies, threads) for threads in (1, 2)]
    with threadpool_limits(1):
        one, two, bare_one, bare_two = times_in_turn([*works, *bare], rounds=THREAD_ROUNDS)
    first, second = (work().edges(all_pairs=True) for work in works)
    speed_ups = speed_up(one, two), speed_up(bare_one, bare_two)
    return [name, *speed_ups, speed_up_of_windows(values), first.equals(second)]


def speed_up_of_windows(values: Series) -> str:
    length = round(WINDOW_SHARE * len(values))
    works = [partial(mirlink.windows, values, length=length, threads=count) for count in (1, 2)]
    return speed_up(*times_in_turn(works, rounds=3))


def blas_kernels() -> str:
    """The unit's time depends on them, and a variable such as OPENBLAS_CORETYPE may choose them."""
    libraries = [one for one in threadpool_info() if one["user_api"] == "blas"]
    return ", ".join(sorted({one.get("architecture") or one["internal_api"] for one in libraries}))


def main(data: Path | None = None, peers: Path | None = None) -> None:
    warnings.simplefilter("ignore", mirlink.InferenceWarning)
    sets = list(inputs(data))
    print_table(
        f"One thread, in Gram matrices of {LAGS} lags. A peer gets {PEER_SECONDS:g} seconds. "
        f"BLAS kernels: {blas_kernels() or 'unknown'}",
        ["data", "direct, seconds", "direct", *PEERS],
        (against_gram(*one, peers) for one in sets),
    )
    print_table(
        "The direct method on two threads",
        ["data", "speed-up", "of bare products", "of windows", "identical"],
        (on_two_threads(name, values) for name, values in sets if values.size < 1_000_000),
    )
