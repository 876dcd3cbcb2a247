"""Infer one subject's network."""

from typing import Any

from mirlink.experiments.job import run_job
from mirlink.experiments.kernel_cache import share_kernels
from mirlink.experiments.storage import save_arrays
from mirlink.experiments.study import infer_subject, network_arrays


def main(task: dict[str, Any], recording: str, network: str) -> None:
    share_kernels("inference")
    save_arrays(network, network_arrays(infer_subject(task, recording)))


if __name__ == "__main__":
    run_job(main)
