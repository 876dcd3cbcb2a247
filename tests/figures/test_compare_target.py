"""The scoreboard as a user runs it: a small form of the shipped one, with two recordings."""

import importlib
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml
from browser import open_page
from small_experiments import ROOT, shipped_plan, simulate
from snakemake_runs import configured, jobs, snakemake

from mirlink.experiments.config.layers import read_layer
from mirlink.systems.catalogue import SYSTEMS

pytestmark = pytest.mark.slow

FIGURES = ("calibration", "scoreboard", "details", "recordings", "heatmaps", "dist", "false_links")
TWO_METHODS = {"inference": {"method": ["direct", "granger"]}}
SMALL = {
    "compare_clean": TWO_METHODS,
    "compare_unlinked_season": TWO_METHODS,
    "compare_phases": {},
    "compare_frequencies": {},
    "compare_normal_variates": {"inference": {"method": "paper", "fdr": None}},
    "compare_public": TWO_METHODS,
}


def save_set(folder, seed):
    system = SYSTEMS["var"]()
    network = system.default_network().build(seed)
    folder.mkdir(parents=True)
    series = pd.DataFrame(system.simulate(network, 1000, seed), columns=network.names)
    series.to_csv(folder / "series.csv.gz", index=False)
    links = np.array(network.names)[np.argwhere(network.weights)]
    pd.DataFrame(links, columns=["source", "target"]).to_csv(folder / "edges.csv", index=False)


def compare(folder, *options, status=0, **changes):
    config = {"compare": list(SMALL), "experiments": SMALL | changes, "data": "sets"}
    _, small = configured(folder, config)
    files = ("--configfile", ROOT / "config" / "quick.yaml", small)
    return snakemake(folder, "compare", *options, *files, status=status)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scoreboard")
    # The first is named as one of the public sets, and is grouped with them.
    for seed, name in enumerate(["var10", "mine"]):
        save_set(folder / "sets" / name, seed)
    return folder, compare(folder)


def test_the_table_scores_conditions_unlinked_series_and_recordings(run):
    folder, printed = run
    table = pd.read_csv(folder / "results" / "compare.csv", index_col=["data", "method"])
    clean = table.loc["Clean VAR"]
    assert (clean.loc[["direct", "granger"], "mean_f1_directed"] > 0.9).all()
    assert clean.loc["link every pair", "mean_f1"] == pytest.approx(2 * 16 / (16 + 66))
    assert table.loc["Shared season"].loc["granger", "share_with_false_link"] == 1
    recordings = table[table["part"] == "recording"].xs("direct", level="method")
    assert recordings["group"].to_dict() == {
        "var10": "others' simulations",
        "mine": "other recordings",
    }
    assert (recordings["mean_f1"] > 0.9).all()
    assert (recordings["median_seconds"] > 0).all()
    assert (recordings["mean_f1_likely"] > 0.8).all()
    assert "Mean F1, conditions (1): direct" in printed
    assert not (folder / "results" / "lorenz").exists()


def test_the_page_opens_offline_with_every_figure(run):
    results = run[0] / "results"
    assert {path.name for path in (results / "figures").iterdir()} == {
        f"compare.{kind}.{suffix}" for kind in FIGURES for suffix in ("pdf", "png")
    }
    with open_page(results / "compare.html") as page:
        shown = page.evaluate("[...document.images].filter(i => i.naturalWidth).map(i => i.alt)")
        links = page.evaluate("[...document.links].map(link => link.getAttribute('href'))")
        assert (len(shown), shown[0].split(",")[0]) == (
            7,
            "Stated probability against the share of true links",
        )
        assert [link for link in links if not (results / link).is_file()] == []
        assert not page.errors


def test_the_manual_takes_a_whole_runs_figures_and_refuses_a_part(run, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs" / "tools")
    update = importlib.import_module("update_scoreboard").update
    results, page = run[0] / "results", tmp_path / "scoreboard.md"
    shutil.copy(ROOT / "docs" / page.name, page)
    with pytest.raises(ValueError, match=r"not the whole scoreboard.*Long delays.*chickenpox"):
        update(results, tmp_path)

    shipped = read_layer(ROOT / "config" / "compare.yaml")["experiments"]
    small = {"compare": list(SMALL), "experiments": {name: shipped[name] for name in SMALL}}
    (tmp_path / "compare.yaml").write_text(yaml.safe_dump(small))
    (tmp_path / "public_sets.yaml").write_text("known: [var1*]")
    update(results, tmp_path, tmp_path)
    text = page.read_text(encoding="utf-8")
    scores = pd.read_csv(results / "compare_public" / "scores.csv", index_col=["subject", "method"])
    direct, granger = scores.loc["var10_series", "f1"]
    assert f"| Others' simulations (1) | {direct:.2f} | {granger:.2f} | 0.39 |" in text
    assert "F1 of the paper method on 1,000 samples: " in text
    assert (tmp_path / "figures" / "compare.heatmaps.png").is_file()


def test_a_change_to_one_method_reruns_that_method_alone(run):
    changed = {"inference": TWO_METHODS["inference"] | {"keep": "cycles"}}
    planned = jobs(compare(run[0], "--dry-run", compare_clean=changed))
    assert planned == {"series": 1, "inference": 1, "scores": 1, "compare": 1}


def test_recordings_without_a_truth_are_refused(run):
    untrue = {"recordings": "sets/*/series.csv.gz"}
    printed = compare(run[0], "--dry-run", status=2, compare_public=untrue)
    assert "compare_public has nothing to be scored against" in printed


def test_every_shipped_recipe_gives_series_and_pcmci_plus_reaches_its_longest_delay(tmp_path):
    pytest.importorskip("tigramite")
    amendments = read_layer(ROOT / "config" / "compare_pcmci.yaml")
    once = {name: {"replicates": 1, "samples": [300]} for name in amendments["experiments"]}
    del once["compare_public"]
    plan = shipped_plan(amendments, {"experiments": once})
    for name in once:
        described, batches = plan.describe(name), plan.batches(name)
        steps = max((described["network"] or {}).get("lags", [1]))
        seen = described["observation"]
        assert described["inference"]["tau_max"] >= steps * seen["upsample"] / seen["subsample"]
        with np.load(simulate(batches, next(iter(batches.batches)), tmp_path)[1]) as series:
            assert len(series["0"]) == 300, name
            assert np.isfinite(series["0"]).all(), name
