"""Draw the true networks of a batch."""

from typing import Any

from mirlink.experiments.job import run_job
from mirlink.experiments.simulation import build_networks
from mirlink.experiments.storage import save_arrays


def main(task: dict[str, Any], networks: str) -> None:
    save_arrays(networks, build_networks(task))


if __name__ == "__main__":
    run_job(main)
