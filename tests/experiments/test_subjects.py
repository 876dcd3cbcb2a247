from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from small_experiments import ROOT, checked_plan, small_config

from mirlink.analysis.consensus import Consensus
from mirlink.experiments.config.messages import ConfigError
from mirlink.experiments.stages.subjects import SubjectResult, infer_subject
from mirlink.experiments.stages.tasks import SubjectTask
from mirlink.experiments.storage import save_arrays


@pytest.fixture(autouse=True)
def away_from_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def subjects(folder, recordings, *files, **more):
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)
    config = {"experiments": {"study": {"recordings": recordings, **more}}}
    return checked_plan(config, folders=[folder]).study("study")


@pytest.mark.parametrize(
    ("recordings", "files", "names"),
    [
        ("data/*.csv*", ["data/a.csv", "data/b 1.csv.gz", "data/c.txt"], ["a", "b_1"]),
        ("data/**/eeg.edf", ["data/s1/eeg.edf", "data/s2/x/eeg.edf"], ["s1_eeg", "s2_x_eeg"]),
        (["pre/a.csv", "post/a.csv"], ["pre/a.csv", "post/a.csv"], ["post_a", "pre_a"]),
        ("data/a.*", ["data/a.csv", "data/a.mat"], ["data_a.csv", "data_a.mat"]),
        (["data/a[1].csv", "data/*"], ["data/a[1].csv"], ["a_1_"]),
    ],
)
def test_each_file_is_one_subject_with_its_own_name(tmp_path, recordings, files, names):
    assert list(subjects(tmp_path, recordings, *files).subjects) == names


def test_a_path_that_snakemake_cannot_take_is_refused(tmp_path):
    with pytest.raises(ConfigError, match=r"a\{1\}\.csv.*rename"):
        subjects(tmp_path, "*.csv", "a{1}.csv")


def test_a_job_changes_with_its_own_file_only(tmp_path):
    before = subjects(tmp_path, "data/*", "data/a.csv", "data/b.csv")
    a, b = before.subject_job("a"), before.subject_job("b")
    (tmp_path / "data" / "b.csv").write_text("edited")
    after = subjects(tmp_path, "data/*", "data/0.csv")
    assert after.subject_job("a") == a
    assert after.subject_job("b").sources != b.sources


def test_recordings_take_one_level(tmp_path):
    with pytest.raises(ConfigError, match="recordings take one level"):
        subjects(tmp_path, "a.csv", "a.csv", inference={"p_sl": [0.1, 0.01]})


def test_a_truth_lies_beside_each_file_and_may_carry_its_name(tmp_path):
    files = ["a/x.csv", "a/x_true.txt", "b/y.csv", "b/y_true.txt"]
    study = subjects(tmp_path, {"path": "*/*.csv", "truth": "*_true.txt"}, *files)
    assert [one.beside["truth"] for one in study.subjects.values()] == [
        tmp_path / f for f in files[1::2]
    ]
    with pytest.raises(ConfigError, match=r"recordings\.truth: there is no file .*a/edges\.csv"):
        subjects(tmp_path, {"path": "*/*.csv", "truth": "edges.csv"})


@pytest.mark.parametrize(("method", "options"), [("granger", {}), ("paper", {"grids": [2, 4]})])
def test_a_stored_network_comes_back_whole(tmp_path, method, options):
    task = SubjectTask("one", {}, method, options, seed=0)
    result = infer_subject(task, {"recording": ROOT / "config" / "examples" / "subject_1.csv"})
    save_arrays(tmp_path / "network.npz", result.arrays())
    network, loaded = result.network, SubjectResult.load(tmp_path / "network.npz").network
    pd.testing.assert_frame_equal(loaded.edges(all_pairs=True), network.edges(all_pairs=True))
    assert (loaded.names, loaded.warnings) == (network.names, network.warnings)


def test_a_pair_counts_only_for_the_subjects_that_have_both_nodes():
    def network(names, *pairs):
        adjacency = np.array([[a + b in pairs or b + a in pairs for b in names] for a in names])
        return SimpleNamespace(names=list(names), adjacency=adjacency)

    consensus = Consensus.of(
        [network("abc", "ab", "bc"), network("cba", "ab"), network("ad", "ad")]
    )
    assert consensus.links(0.6).to_numpy().tolist() == [
        ["a", "b", 2, 2, 1.0, True],
        ["a", "d", 1, 1, 1.0, True],
        ["b", "c", 1, 2, 0.5, False],
    ]
    assert np.isnan(consensus.frequency[1, 3])
    assert list(consensus.to_networkx(0.6).edges) == [("a", "b"), ("a", "d")]


def test_data_names_the_folder_of_public_sets_and_compare_does_without_it(tmp_path):
    (tmp_path / "sets [1]" / "a").mkdir(parents=True)
    (tmp_path / "sets [1]" / "a" / "series.csv").touch()
    config = small_config() | {"run": "mine", "compare": ["mine", "public"]}
    config["experiments"]["public"] = {"recordings": "{data}/*/series.csv"}
    assert checked_plan(config).compare == ["mine"]
    plan = checked_plan(config, {"data": "sets [1]"}, folders=[tmp_path])
    assert (plan.compare, list(plan.study("public").subjects)) == (["mine", "public"], ["a_series"])
    for layer, message in [
        ({"run": "public"}, "--config data=FOLDER"),
        ({"data": "absent"}, "data: there is no folder"),
        ({"data": str(tmp_path)}, "no file matches"),
    ]:
        with pytest.raises(ConfigError, match=message):
            checked_plan(config, layer)


@pytest.mark.parametrize(
    ("recordings", "names"),
    [
        ("*/*.csv", ["data_a"]),
        ("**/*.csv", ["data_a", "data_results_b"]),
        ("../*/*/*.csv", ["work_data_a"]),
        ("results/*.csv", ["claims"]),
    ],
)
def test_a_glob_takes_the_runs_own_files_only_if_it_names_their_folder(
    tmp_path, monkeypatch, recordings, names
):
    (work := tmp_path / "work").mkdir()
    monkeypatch.chdir(work)
    files = ["data/a.csv", "data/results/b.csv", "results/claims.csv"]
    assert list(subjects(work, recordings, *files).subjects) == names
