import numpy as np
import pytest
from small_experiments import simulate, small_batches, small_rows, task_of

from mirlink.experiments import baselines, cells
from mirlink.experiments.storage import load_topology
from mirlink.experiments.tables import score_table
from mirlink.experiments.values import Values


def data_sets(batches):
    return [one for key in batches.keys for one in task_of(batches, "series", key)["data_sets"]]


def simulated(folder, name, **changes):
    """The true weights and the series at each value of the swept parameter `name`."""
    batches, found = small_batches(**changes), {}
    for key, data_set in zip(batches.keys, data_sets(batches), strict=True):
        networks, series = simulate(batches, key, folder)
        with np.load(series) as arrays:
            found[data_set["swept"][name]] = load_topology(networks).weights, arrays["0"]
    return found


def table(rows, swept=("system.D",)):
    return list(score_table(rows, swept)[1])


def test_ranges_give_the_values_that_one_would_type():
    assert Values.parse({"linear": [0, 0.2, 21]}).expand() == [k / 100 for k in range(21)]
    assert Values.parse({"linear": [-0.3, 0.6, 4]}).expand() == [-0.3, 0, 0.3, 0.6]
    assert Values.parse({"log": [1e-3, 10, 5]}).expand() == [0.001, 0.01, 0.1, 1, 10]
    assert Values.parse({"log": [2, 5, 9]}).expand(whole=True) == [2, 3, 4, 5]


def test_three_and_three_point_zero_are_one_cell():
    assert small_batches(sweep={"system.K": [3, 3.0]}).count == 1
    assert (
        small_batches(sweep={"system.K": [3]}).keys == small_batches(sweep={"system.K": 3.0}).keys
    )


def test_every_combination_is_a_data_set_but_inference_options_share_them():
    sweep = {
        "system.probe": ["phase", "sine"],
        "network.nodes": {"log": [8, 20, 3]},
        "observation.noise": [0, 0.1],
        "inference.itinerary": ["directed", "undirected"],
    }
    batches = small_batches(sweep=sweep, replicates=2)
    assert batches.count == len(batches.keys) == 2 * 3 * 2 * 2
    assert {one["draw"]["network"]["nodes"] for one in data_sets(batches)} == {8, 13, 20}
    assert [test["itinerary"] for test in batches.tests] == ["directed", "undirected"]


def test_each_swept_name_takes_the_keys_it_knows():
    batches = small_batches(sweep={"network.name": ["paper16", "scale_free"]})
    networks = sorted((one["draw"]["network"] for one in data_sets(batches)), key=len)
    assert networks == [{"name": "paper16"}, {"name": "scale_free", "nodes": 8}]


@pytest.mark.parametrize("batch", [1, 4])
def test_one_more_value_alters_one_batch(batch):
    values = [k / 100 for k in range(40)]
    before = small_batches(sweep={"system.D": values}, batch=batch)
    after = small_batches(sweep={"system.D": [0.125, *reversed(values)]}, batch=batch)
    assert len(set(before.keys) - set(after.keys)) <= (batch > 1)
    new = [task_of(after, "series", key) for key in set(after.keys) - set(before.keys)]
    assert 1 <= sum(len(task["data_sets"]) for task in new) <= batch + (batch > 1)


def test_a_huge_sweep_is_batched_and_complete():
    batches = small_batches(sweep={"system.D": {"linear": [0, 1, 5000]}})
    assert len(batches.keys) < 1000
    assert len({one["swept"]["system.D"] for one in data_sets(batches)}) == 5000


def test_requests_grow_with_the_job():
    small, large = small_batches(), small_batches(samples=[2_000_000], inference={"p_sl": 0.001})
    small, large = (batches.job("inference", batches.keys[0]).cost for batches in (small, large))
    assert large.mem_mb > small.mem_mb
    assert large.minutes > small.minutes
    assert large.threads > small.threads == 1


def test_the_network_stays_along_a_sweep_unless_redrawn(tmp_path):
    sweep = {"network": {"name": "erdos_renyi"}, "sweep": {"system.D": [0.1, 0.2]}}
    kept = simulated(tmp_path, "system.D", **sweep)
    redrawn = simulated(tmp_path, "system.D", **sweep, redraw="system.D")
    assert np.array_equal(kept[0.1][0], kept[0.2][0])
    assert not np.array_equal(redrawn[0.1][0], redrawn[0.2][0])


def test_probes_look_at_the_same_phases(tmp_path):
    found = simulated(tmp_path, "system.probe", sweep={"system.probe": ["phase", "sine"]})
    assert np.array_equal(np.sin(found["phase"][1]), found["sine"][1])


def test_subsampling_and_noise_act_on_the_same_series(tmp_path):
    name = "observation.subsample"
    found = simulated(tmp_path, name, sweep={name: [1, 4]})
    assert found[4][1].shape == (1000, 8)
    assert np.array_equal(found[4][1][:250], found[1][1][::4])
    found = simulated(tmp_path, "observation.noise", sweep={"observation.noise": [0, 0.5]})
    clean, noisy = found[0][1], found[0.5][1]
    assert (noisy - clean).std(axis=0) / clean.std(axis=0) == pytest.approx(0.5, rel=0.2)


def test_a_cell_depends_on_its_own_parameters_alone(tmp_path):
    common = {"observation": {"noise": 0.1}}
    few = small_rows(tmp_path, **common, sweep={"system.D": [0.05, 0.1]})
    many = small_rows(
        tmp_path,
        **common,
        sweep={"system.D": [0.2, 0.1, 0.05]},
        samples=[2000, 1000, 100, 300],
        inference={"p_sl": [0.02, 0.1], "surrogates": "random"},
        replicates=2,
        batch=4,
    )
    assert (len(few), len(many)) == (4, 48)
    assert all(row in many for row in few)


def test_seeds_and_replicates_change_the_draws(tmp_path):
    def counts(rows, replicate):
        return [(row["tp"], row["fp"]) for row in rows if row["replicate"] == replicate]

    common = {"network": {"name": "paper16"}, "replicates": 2}
    first, second = (small_rows(tmp_path, seed=seed, **common) for seed in (1, 2))
    assert counts(first, 0) != counts(first, 1)
    assert counts(first, 0) != counts(second, 0)


def test_the_table_does_not_depend_on_the_order_of_jobs(tmp_path):
    rows = small_rows(tmp_path, sweep={"system.D": [0.1, 0, 0.05]})
    assert table(rows) == table(rows[::-1])
    assert [row[0] for row in table(rows)] == [0, 0, 0.05, 0.05, 0.1, 0.1]


def test_each_level_stops_after_its_own_perfect_run(tmp_path, monkeypatch):
    def perfect_but_once(values, test, levels, seed):
        links = np.zeros((10, 10), dtype=bool)
        return {p: links ^ (p == 0.1 and len(values) == 200) for p in levels}, "random"

    monkeypatch.setattr(cells, "infer_links", perfect_but_once)
    rows = small_rows(
        tmp_path,
        system={"name": "independent"},
        network=None,
        inference={"p_sl": [0.1, 0.01]},
        samples=[100, 200, 300, 400, 500, 600],
        stop_after_perfect=2,
    )
    assert [row["samples"] for row in rows if row["p_sl"] == 0.01] == [100, 200]
    assert [row["samples"] for row in rows if row["p_sl"] == 0.1] == [100, 200, 300, 400]


def test_normal_variates_are_scored_on_both_truths(tmp_path):
    (row,) = small_rows(tmp_path, system={"name": "normal_variates"}, network=None, samples=[300])
    assert (row["tp"] + row["fn"], row["tp_dependent"] + row["fn_dependent"]) == (8, 9)


def test_levels_go_to_their_own_methods_and_a_timeout_is_recorded(tmp_path, monkeypatch):
    monkeypatch.setattr("mirlink.experiments.plan.find_spec", lambda name: True)
    monkeypatch.setattr(baselines, "pcmci_plus", lambda values, **options: None)
    inference = {"method": ["paper", "partial_correlation", "pcmci_plus"], "p_sl": [0.1, 0.2]}
    rows = small_rows(tmp_path, inference=inference, samples=[300])
    assert [(r["method"], r["p_sl"], r["fdr"], r["status"], "dist" in r) for r in rows] == [
        ("paper", 0.2, None, "ok", True),
        ("paper", 0.1, None, "ok", True),
        ("partial_correlation", None, 0.05, "ok", True),
        ("pcmci_plus", None, 0.05, "timeout", False),
    ]


@pytest.mark.parametrize("method", ["paper", "direct"])
def test_a_cell_may_have_more_nodes_than_samples(tmp_path, method):
    system, inference = {"name": "independent", "nodes": 40}, {"method": method}
    (row,) = small_rows(tmp_path, system=system, network=None, inference=inference, samples=[32])
    assert row["fp"] + row["tn"] == 40 * 39 // 2


def test_a_divergence_names_its_cell(tmp_path):
    with pytest.raises(ValueError, match=r"lorenz at system\.h=0\.5, replicate=0: .*diverged"):
        small_rows(tmp_path, system={"name": "lorenz", "transient": 500}, sweep={"system.h": 0.5})
