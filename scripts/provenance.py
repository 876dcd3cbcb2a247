"""Record the run's config, seed and package versions."""

from typing import Any

from mirlink.experiments.job import run_job
from mirlink.experiments.storage import save_json


def main(task: dict[str, Any], record: str) -> None:
    save_json(record, task)


if __name__ == "__main__":
    run_job(main)
