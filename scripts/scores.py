"""Gather an experiment's cells into scores.csv, and record what computed them."""

from typing import Any

from mirlink.experiments.job import run_job
from mirlink.experiments.storage import load_json, save_csv, save_json
from mirlink.experiments.tables import score_table


def main(task: dict[str, Any], scores: str, record: str, *cells: str) -> None:
    batches = [load_json(path) for path in cells]
    rows = [row for batch in batches for row in batch["rows"]]
    save_csv(scores, *score_table(rows, task["swept"]))
    # Batches that were computed before and after an upgrade differ here.
    versions = {str(batch["versions"]): batch["versions"] for batch in batches}
    config = task["config"]
    save_json(record, {"seed": config["seed"], "config": config, "versions": [*versions.values()]})


if __name__ == "__main__":
    run_job(main)
