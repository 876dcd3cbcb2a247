"""Infer and score every cell of a batch."""

from typing import Any

from mirlink.experiments.cells import score_batch
from mirlink.experiments.job import run_job
from mirlink.experiments.kernel_cache import share_kernels
from mirlink.experiments.provenance import versions
from mirlink.experiments.storage import save_json


def main(task: dict[str, Any], networks: str, series: str, cells: str, *tables: str) -> None:
    share_kernels("inference")
    rows = list(score_batch(task, networks, series, tables))
    save_json(cells, {"versions": versions(), "rows": rows}, indent=None)


if __name__ == "__main__":
    run_job(main)
