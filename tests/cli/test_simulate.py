import numpy as np
import pytest

import mirlink
from mirlink.systems.catalogue import NETWORKS, SYSTEMS
from mirlink.systems.observation import EFFECTS, Observation, record


@pytest.mark.parametrize("ending", ["csv", "npz", "parquet"])
def test_trials_gaps_and_directed_links_read_back(run, tmp_path, ending):
    path = tmp_path / f"x.{ending}"
    effects = ["trials.length=100", "cycle.amplitude=2", "gaps={every: 150, together: false}"]
    printed = run(
        f"simulate var -o {path.name} -n 300"
        + "".join(f" '--set=observation.{e}'" for e in effects)
    )
    assert "in 3 trials" in printed
    assert "the 16 true links" in printed

    topology = SYSTEMS["var"]().default_network().build(0)
    observation = Observation(
        trials={"length": 100}, cycle={"amplitude": 2}, gaps={"every": 150, "together": False}
    )
    seen = record(SYSTEMS["var"](), topology, observation, 300, seed=0, noise_seed=0, padded=False)
    recording = mirlink.read(path)
    assert (recording.names, list(recording.trial_starts)) == (topology.names, [0, 100, 200])
    np.testing.assert_allclose(recording.values, seen.values)

    again = NETWORKS["file"](path=str(tmp_path / "x_edges.csv"), directed=True).build(0)
    order = np.ix_(*[[again.names.index(name) for name in topology.names]] * 2)
    np.testing.assert_array_equal(again.weights[order], topology.weights)
    np.testing.assert_array_equal(again.lags[order], topology.lags)


def test_trials_are_not_lost_in_a_file_without_names(run, tmp_path):
    assert "mark the trials" in run(
        "simulate gene_regulation -o x.npy -s trial_length=21", status=2
    )
    assert not any(tmp_path.iterdir())


def test_the_list_has_every_effect_as_it_is_set(run):
    printed = run("simulate --list")
    assert all(f"{name}: " in printed for name in EFFECTS)
    assert "observation.noise=0 " in printed
    assert "observation.cycle.period=12 " in printed


def test_a_list_is_no_name_of_a_network(run):
    assert "there is no network" in run("simulate var -o x.csv -s network.name=[1]", 2)
