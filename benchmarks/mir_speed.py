"""MIR against the floor, the oracle and other packages, and on two threads against one."""

import json
import os
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import mirlink
from benchmarks.floor import count_and_mark
from benchmarks.mi_peers import PEERS
from benchmarks.timing import best_time, best_times, print_table
from mirlink.information.grids import survey
from mirlink.information.series import Values, extremes
from mirlink.information.threads import thread_map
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


def floor_of(values: Values, grids: tuple[int, int]) -> Callable[[int], object]:
    """The bare loop over these grids, as a function of the threads."""
    binned = {
        grid: np.array([oracle.bins(series, grid) for series in values.T], np.uint8)
        for grid in range(grids[0], grids[1] + 1)
    }
    return partial(thread_map, lambda grid: count_and_mark(binned[grid], grid), binned)


def seconds_by_rival(
    values: Values, grids: tuple[int, int], peers: Path | None
) -> dict[str, float]:
    ours, floor = best_times(
        [partial(mirlink.mir, values, grids=grids, threads=1), partial(floor_of(values, grids), 1)],
        rounds=15,
    )
    return {
        "mirlink": ours,
        "floor": floor,
        "oracle": best_time(partial(oracle.mir, values, grids)),
        **peer_seconds(values, grids, peers),
    }


def report_threads(data: dict[str, Values]) -> None:
    """The floor's own speed-up shows what the machine's second core is worth."""
    rows = []
    for name, values in data.items():
        ours = [partial(mirlink.mir, values, threads=threads) for threads in (1, 2)]
        floor = floor_of(values, (4, 17))
        times = best_times([*ours, partial(floor, 1), partial(floor, 2)])
        identical = np.array_equal(ours[0](), ours[1]())
        rows.append([name, f"{times[0] / times[1]:.2f}", f"{times[2] / times[3]:.2f}", identical])
    print_table(
        "Speed-up of two threads over one", ["16 × 100,000", "mirlink", "floor", "identical"], rows
    )


def main(peers: Path | None) -> None:
    data = {
        "circle maps": simulated("circle_maps"),
        "Lorenz": simulated("lorenz"),
        "white noise": np.random.default_rng(0).normal(size=(SAMPLES, NODES)),
    }
    rivals = ["floor", "oracle", *PEERS]
    rows = []
    for name, values in data.items():
        for grids in (survey(values, extremes(values), None, 1).grids, (16, 17)):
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
    report_threads(data)
