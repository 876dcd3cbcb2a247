"""Simulate the data sets of a batch."""

from typing import Any

from mirlink.experiments.job import run_job
from mirlink.experiments.kernel_cache import share_kernels
from mirlink.experiments.simulation import simulate_series
from mirlink.experiments.storage import save_arrays


def main(task: dict[str, Any], networks: str, series: str) -> None:
    share_kernels("systems")
    save_arrays(series, simulate_series(task, networks))


if __name__ == "__main__":
    run_job(main)
