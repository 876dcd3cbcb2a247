"""Score the random surrogates that cells of the same size share."""

from typing import Any

from mirlink.experiments.job import run_job
from mirlink.experiments.kernel_cache import share_kernels
from mirlink.experiments.storage import save_arrays


def main(task: dict[str, Any], table: str) -> None:
    share_kernels("inference")
    from mirlink.experiments.surrogate_tables import build_tables

    save_arrays(table, build_tables(task))


if __name__ == "__main__":
    run_job(main)
