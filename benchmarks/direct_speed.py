"""The direct method's time and memory, and its speed against PCMCI and PCMCI+.

Usage: python -m benchmarks.direct_speed [--peers PYTHON] [--data FOLDER] [--time-limit SECONDS]
"""

import argparse
import multiprocessing
import subprocess
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import mirlink
from benchmarks.timing import best_time, peak_megabytes, print_table

Series = NDArray[np.float64]

SIZES = [(10_000, 16), (5_000, 200)]
LAG_ORDERS = (1, 4)
SEARCHES = {"PCMCI": "run_pcmci", "PCMCI+": "run_pcmciplus"}
TIME_LIMIT = 30.0
LEAST_RATIO = 12  # a peer gets at least this many times the direct method's seconds


def autoregression(samples: int, nodes: int) -> Series:
    """A stable VAR(1) in which each node has a memory and two random drivers."""
    rng = np.random.default_rng(0)
    drivers = (np.arange(nodes) + rng.integers(1, nodes, (2, nodes))) % nodes
    values = rng.standard_normal((samples, nodes))
    for now, before in zip(values[1:], values, strict=False):
        now += 0.4 * before + 0.25 * (before[drivers[0]] - before[drivers[1]])
    return values


def direct_seconds(values: Series, max_lag: int | None = None) -> float:
    with warnings.catch_warnings(action="ignore", category=mirlink.InferenceWarning):
        mirlink.infer(values[:500, :4])  # compiles
        return best_time(partial(mirlink.infer, values, max_lag=max_lag), repeats=3)


def seconds_and_megabytes(samples: int, nodes: int) -> tuple[float, float]:
    seconds = direct_seconds(autoregression(samples, nodes))
    return seconds, peak_megabytes()


def peer_seconds(peers: Path, values: Series, search: str, max_lag: int, limit: float) -> float:
    """The search's own time, without start-up; `limit` if it had to be stopped."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder, "series.npy"), values)
        command = [str(peers), "-m", "benchmarks.pcmci_peer", str(path), search, str(max_lag)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout
            process.stdout.readline()
            try:
                if process.wait(limit):
                    raise subprocess.CalledProcessError(process.returncode, command)
            except subprocess.TimeoutExpired:
                process.kill()
                return limit
            return float(process.stdout.read().split()[-1])


def has_tigramite(peers: Path | None) -> bool:
    if peers is None or not peers.exists():
        return False
    return not subprocess.run([peers, "-c", "import tigramite"], capture_output=True).returncode


def report_sizes() -> None:
    rows = []
    for samples, nodes in SIZES:
        # A fresh process, so that the peak is this size's own.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            seconds, peak = pool.submit(seconds_and_megabytes, samples, nodes).result()
        rows.append([f"{nodes} × {samples:,}", f"{seconds:.2f}", f"{peak:.0f}"])
    print_table("The direct method's defaults", ["nodes × samples", "seconds", "peak MB"], rows)


def report_peers(peers: Path, data: Path | None, time_limit: float) -> None:
    sets = {"VAR, 16 × 10,000": autoregression(*SIZES[0])}
    if data and (danube := data / "danube31" / "series.csv.gz").exists():
        sets["danube31"] = np.loadtxt(danube, delimiter=",", skiprows=1)
    else:
        print("\ndanube31 skipped: no data folder holds it")

    def row(name: str, max_lag: int) -> list[str]:
        ours = direct_seconds(sets[name], max_lag)
        limit = max(time_limit, LEAST_RATIO * ours)
        cells = [name, str(max_lag), f"{ours:.2f}"]
        for search in SEARCHES.values():
            theirs = peer_seconds(peers, sets[name], search, max_lag, limit)
            bound = "> " if theirs >= limit else ""
            cells.append(f"{bound}{theirs:.1f} ({bound}{theirs / ours:.0f}×)")
        return cells

    print_table(
        "Seconds at equal lag order (and times the direct method's)",
        ["data", "lag order", "direct", *SEARCHES],
        (row(name, max_lag) for name in sets for max_lag in LAG_ORDERS),
    )


def main(peers: Path | None, data: Path | None = None, time_limit: float = TIME_LIMIT) -> None:
    report_sizes()
    if peers and has_tigramite(peers):
        report_peers(peers, data, time_limit)
    else:
        print("\nPCMCI and PCMCI+ skipped: no interpreter with Tigramite was given")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", type=Path, help="a Python interpreter that has Tigramite")
    parser.add_argument("--data", type=Path, help="folder that holds danube31/series.csv.gz")
    parser.add_argument("--time-limit", type=float, default=TIME_LIMIT, help="for each peer run")
    main(**vars(parser.parse_args()))
