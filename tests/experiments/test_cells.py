import numpy as np
from small_experiments import simulate, small_batches, small_rows, task_of

from mirlink.experiments.cells import score_batch
from mirlink.experiments.storage import save_arrays


def test_a_system_that_comes_to_rest_is_scored_as_finding_nothing(tmp_path):
    rows = small_rows(
        tmp_path,
        system={"name": "logistic_maps", "alpha": 0, "transient": 2000},
        sweep={"system.r": [2, 4]},
        samples=[300],
    )
    resting, chaotic = sorted(rows, key=lambda row: row["system.r"])
    assert (resting["status"], resting["tp"], resting["fp"]) == ("at_rest", 0, 0)
    assert chaotic["status"] == "ok"


def test_nodes_that_move_keep_their_links_beside_nodes_at_rest(tmp_path):
    batches = small_batches(network={"name": "paper16"}, samples=[300])
    (key,) = batches.keys
    networks, series = simulate(batches, key, tmp_path)
    values = np.ones((300, 16))
    values[:, 1] = values[:, 2] = np.random.default_rng(0).random(300)  # x2-x3 is a true link
    save_arrays(series, [("0", values)])
    (row,) = score_batch(task_of(batches, "inference", key), networks, series)
    assert (row["status"], row["tp"], row["fp"]) == ("at_rest", 1, 0)
