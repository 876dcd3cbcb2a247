import pandas as pd
from snakemake_runs import configured, snakemake


def test_compare_runs_its_own_experiments_into_figures_a_table_and_a_page(tmp_path):
    common = {"inference": {"method": "partial_correlation"}, "samples": [500], "batch": 4}
    config = {
        "compare": ["linked", "walks"],
        "experiments": {
            "linked": common | {"system": {"name": "normal_variates"}},
            "walks": common
            | {"system": {"name": "independent", "kind": "random_walk"}, "replicates": 4},
        },
        "run": ["lorenz"],
    }
    snakemake(tmp_path, "compare", *configured(tmp_path, config))

    results = tmp_path / "results"
    table = pd.read_csv(results / "compare.csv", index_col="data")
    assert table.loc["linked", "mean_tpr"] > 0.7
    assert table.loc["walks", ["data_sets", "share_with_false_link"]].tolist() == [4, 1]
    assert sorted(path.name for path in (results / "figures").iterdir()) == [
        f"compare.{kind}.{suffix}" for kind in ("dist", "false_links") for suffix in ("pdf", "png")
    ]
    assert (results / "compare.html").read_text(encoding="utf-8").count("data:image/png") == 2
    assert not (results / "lorenz").exists()
