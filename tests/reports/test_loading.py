import json
import shutil
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mirlink
from mirlink.reports.recording_result import InputFile, RecordingResult
from mirlink.reports.results import save_results

RELEASED = Path(__file__).parents[1] / "promises" / "saved"
NAMES = ["=a", "007", "NA"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    values = np.random.default_rng(0).standard_normal((400, 3))
    values[1:, 0] += values[:-1, 2]
    places = {name: (float(k), k**2.0) for k, name in enumerate(NAMES)}
    recording = mirlink.Recording(values=values, names=NAMES, sampling_rate=50, positions=places)
    network = mirlink.infer(recording, method="granger", resamples=4)
    source, folder = InputFile(Path("in.csv"), 1, "0"), tmp_path_factory.mktemp("saved")
    result = RecordingResult(
        network=network, recording=recording, source=source, seed=0, versions={}
    )
    save_results(result, folder)
    return network, folder


def test_a_network_comes_back_whole(saved):
    network, folder = saved
    loaded = mirlink.load(str(folder))
    for field in fields(network):
        np.testing.assert_equal(getattr(loaded, field.name), getattr(network, field.name))
    assert {"stability", "lag_seconds"} <= set(loaded.edges())


def test_the_tables_are_those_that_pandas_would_write(saved):
    network, folder = saved
    expected = network.edges(all_pairs=True).replace("=a", "'=a")
    assert (folder / "pairs.csv").read_text() == expected.to_csv(index=False)


def test_a_subjects_network_of_the_released_version_opens():
    network = mirlink.load(RELEASED / "study/results/subjects/networks/subject-water.npz")
    assert network.names == ["rain", "river", "lake", "=mud"]
    frequency = pd.read_csv(RELEASED / "study/results/subjects/frequency.csv", index_col=0)
    assert (network.adjacency == frequency).all(axis=None)
    assert network.settings["surrogate_count"] == 10
    assert np.isnan(network.strengths).all()


@pytest.mark.parametrize(
    ("name", "contents", "message"),
    [
        ("network.npz", "PK cut short", "damaged"),
        ("run.json", "{", "damaged"),
        ("run.json", "[]", "damaged"),
        ("run.json", json.dumps({"input": {}, "format_version": 99}), "upgrade mirlink"),
        ("run.json", json.dumps({"status": "unreadable", "reason": "empty"}), "no network: empty"),
        ("run.json", json.dumps({"config": {}}), "a subject's folder"),
    ],
)
def test_a_folder_that_cannot_be_opened_says_why(saved, tmp_path, name, contents, message):
    shutil.copytree(saved[1], tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_text(contents)
    with pytest.raises(ValueError, match=message):
        mirlink.load(tmp_path)


def test_a_folder_without_results(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"no run\.json"):
        mirlink.load(tmp_path)
