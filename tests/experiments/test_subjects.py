from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from small_experiments import ROOT, checked_plan

from mirlink.experiments.consensus import Consensus
from mirlink.experiments.messages import ConfigError
from mirlink.experiments.storage import save_arrays
from mirlink.experiments.study import infer_subject, load_network, network_arrays


def subjects(folder, recordings, *files, **more):
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)
    config = {"experiments": {"study": {"recordings": recordings, **more}}}
    return checked_plan(config, folders=[folder]).subjects("study")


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
    assert list(subjects(tmp_path, recordings, *files).files) == names


def test_a_path_that_snakemake_cannot_take_is_refused(tmp_path):
    with pytest.raises(ConfigError, match=r"a\{1\}\.csv.*rename"):
        subjects(tmp_path, "*.csv", "a{1}.csv")


def test_a_job_changes_with_its_own_file_only(tmp_path):
    before = subjects(tmp_path, "data/*", "data/a.csv", "data/b.csv")
    a, b = before.job("a"), before.job("b")
    (tmp_path / "data" / "b.csv").write_text("edited")
    after = subjects(tmp_path, "data/*", "data/0.csv")
    assert after.job("a") == a
    assert after.job("b").sources != b.sources


@pytest.mark.parametrize("inference", [{"method": ["paper", "direct"]}, {"p_sl": [0.1, 0.01]}])
def test_recordings_take_one_test(tmp_path, inference):
    with pytest.raises(ConfigError, match="recordings take one"):
        subjects(tmp_path, "a.csv", "a.csv", inference=inference)


@pytest.mark.parametrize("test", [{"method": "direct"}, {"method": "paper", "grids": [2, 4]}])
def test_a_stored_network_comes_back_whole(tmp_path, test):
    task = {"subject": "one", "seed": 0, "reading": {}, "test": test}
    network = infer_subject(task, ROOT / "config" / "examples" / "subject_1.csv")
    save_arrays(tmp_path / "network.npz", network_arrays(network))
    loaded = load_network(tmp_path / "network.npz")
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
