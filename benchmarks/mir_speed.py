"""MIR against the floor, the oracle and other packages, and on two threads against one."""

import json
import os
import subprocess
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mirlink
from benchmarks.floor import count_and_mark
from benchmarks.mi_peers import PEERS
from benchmarks.timing import best_time, print_table
from mirlink.information.grids import grid_range
from mirlink.information.series import Values, extremes
from mirlink.systems.catalogue import NETWORKS, SYSTEMS
from tests import oracle

SAMPLES, NODES = 100_000, 16
PAIRS = NODES * (NODES - 1) // 2


def simulated(name: str) -> Values:
    system = SYSTEMS[name].model_validate({"transient": 100_000})
    return system.simulate(NETWORKS["paper16"].model_validate({}).build(0), SAMPLES, 0)


def peer_seconds(values: Values, grids: tuple[int, int], peers: Path | None) -> dict[str, float]:
    if peers is None or not peers.exists():
        return {}
    with TemporaryDirectory() as folder:
        path = Path(folder) / "series.npy"
        np.save(path, values)
        command = [str(peers), "-m", "benchmarks.mi_peers", str(path), *map(str, grids)]
        environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        output = subprocess.check_output(command, env=environment, text=True)
    return json.loads(output.splitlines()[-1])


def seconds_by_rival(
    values: Values, grids: tuple[int, int], peers: Path | None
) -> dict[str, float]:
    binned = {
        grid: np.array([oracle.bins(series, grid) for series in values.T], np.uint8)
        for grid in range(grids[0], grids[1] + 1)
    }
    return {
        "mirlink": best_time(partial(mirlink.mir, values, grids=grids, threads=1), repeats=15),
        "floor": best_time(lambda: [count_and_mark(binned[n], n) for n in binned], repeats=15),
        "oracle": best_time(partial(oracle.mir, values, grids)),
        **peer_seconds(values, grids, peers),
    }


def main(peers: Path | None) -> None:
    data = {
        "circle maps": simulated("circle_maps"),
        "Lorenz": simulated("lorenz"),
        "white noise": np.random.default_rng(0).normal(size=(SAMPLES, NODES)),
    }
    rivals = ["floor", "oracle", *PEERS]
    rows = []
    for name, values in data.items():
        for grids in (grid_range(values, extremes(values), 1), (16, 17)):
            seconds = seconds_by_rival(values, grids, peers)
            ours = seconds["mirlink"]
            nanoseconds = 1e9 * ours / (PAIRS * SAMPLES * (grids[1] - grids[0] + 1))
            ratios = [
                f"{seconds[rival] / ours:.3g}" if rival in seconds else "not installed"
                for rival in rivals
            ]
            rows.append([name, f"{grids[0]} to {grids[1]}", f"{nanoseconds:.2f}", *ratios])
    print_table(
        "MIR on one thread in ns per pair, sample and grid; the others as multiples of its time",
        ["16 × 100,000", "grids", "mirlink", *rivals],
        rows,
    )

    rows = []
    for name, values in data.items():
        work = [partial(mirlink.mir, values, threads=threads) for threads in (1, 2)]
        one, two = (best_time(run, repeats=15) for run in work)
        rows.append([name, f"{one / two:.2f}", str(np.array_equal(work[0](), work[1]()))])
    print_table("Two threads against one", ["16 × 100,000", "speed-up", "identical"], rows)
