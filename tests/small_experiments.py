"""Small experiments, planned and run without Snakemake."""

import json
from pathlib import Path

from mirlink.experiments.cells import score_batch
from mirlink.experiments.layers import read_layer
from mirlink.experiments.plan import Plan
from mirlink.experiments.simulation import build_networks, simulate_series
from mirlink.experiments.storage import save_arrays
from mirlink.experiments.surrogate_tables import build_tables

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = sorted((ROOT / "config" / "examples").glob("*.yaml"))
SMALL = {
    "system": {"name": "kuramoto", "transient": 200},
    "network": {"name": "watts_strogatz", "nodes": 8},
    "inference": {"method": "paper", "p_sl": 0.1, "surrogates": "random"},
    "samples": [300, 1000],
}


def small_config(seed=1, **changes):
    return {"seed": seed, "experiments": {"mine": SMALL | changes}}


def checked_plan(*layers, folders=()):
    plan = Plan(layers, folders)
    plan.check()
    return plan


def shipped_plan(*layers, folders=()):
    """With the shipped configs beneath, as the Snakefile has them."""
    shipped = [read_layer(ROOT / "config" / name) for name in ("compare.yaml", "config.yaml")]
    return checked_plan(*shipped, *layers, folders=folders)


def small_batches(**changes):
    return checked_plan(small_config(**changes)).batches("mine")


def task_of(batches, stage, key):
    return json.loads(batches.job(stage, key).task)


def simulate(batches, key, folder):
    networks, series = folder / f"networks-{key}.npz", folder / f"series-{key}.npz"
    save_arrays(networks, build_networks(task_of(batches, "network", batches.network_key(key))))
    save_arrays(series, simulate_series(task_of(batches, "series", key), networks))
    return networks, series


def small_rows(folder, **changes):
    batches = small_batches(**changes)
    for key in batches.tables:
        save_arrays(folder / f"{key}.npz", build_tables(task_of(batches, "table", key)))
    rows = []
    for key in batches.keys:
        tables = [folder / f"{table}.npz" for table in batches.table_keys(key)]
        task = task_of(batches, "inference", key)
        rows += score_batch(task, *simulate(batches, key, folder), tables)
    return rows
