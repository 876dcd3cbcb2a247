"""What goes wrong around a run, and must cost no more than itself."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from small_experiments import SMALL, small_config
from snakemake_runs import command, configured, snakemake, wait_for

import mirlink
from mirlink.experiments.planning import launching

# Each job that gets past the first steps signs in, and waits for as long as the file "hold" exists.
WAITING_MAP = """
import itertools, os, pathlib, time
calls = itertools.count()

def step(x, weights):
    if next(calls) == 100:
        for other in pathlib.Path().glob("job-*"):
            state = pathlib.Path("/proc", other.name[4:], "stat")
            if state.exists() and state.read_text().rpartition(")")[2].split()[0] != "Z":
                pathlib.Path("twins").touch()
        pathlib.Path(f"job-{os.getpid()}").touch()
        while pathlib.Path("hold").exists() and len([*pathlib.Path().glob("job-*")]) == 1:
            time.sleep(0.05)
    return 4 * x * (1 - x)
"""


def test_a_diverged_cell_is_a_row_and_no_job_fails(tmp_path):
    config = small_config(
        system={"name": "lorenz", "transient": 500},
        inference={"method": "granger"},
        sweep={"system.h": [0.005, 0.5]},
        figures=["auto"],
    )
    printed = snakemake(tmp_path, *configured(tmp_path, config))
    scores = pd.read_csv(tmp_path / "results" / "mine" / "scores.csv")
    assert scores["status"].tolist() == ["ok", "ok", "diverged", "diverged"]
    assert "2 of 4 diverged" in printed
    assert (tmp_path / "results" / "figures" / "mine.png").is_file()


def test_with_another_directory_files_are_found_where_the_command_was_typed(tmp_path):
    typed, work = tmp_path / "typed", tmp_path / "work"
    typed.mkdir()
    (typed / "own.csv").write_text("source,target\na,b\nb,c\n")
    config = small_config(network={"name": "file", "path": "own.csv"})
    line = command(work, "--dry-run", *configured(tmp_path / "configs", config))
    done = subprocess.run(
        line, cwd=typed, env=os.environ | {"PWD": str(typed)}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_a_conda_job_gets_mirlink_and_nothing_else_that_lies_beside_it(tmp_path, monkeypatch):
    site = tmp_path / "site-packages"
    for package in ("mirlink", "hosts_numpy"):
        (site / package).mkdir(parents=True)
        (site / package / "__init__.py").write_text("FROM_WHEEL = True\n")
    monkeypatch.setattr(mirlink, "__file__", str(site / "mirlink" / "__init__.py"))
    script = tmp_path / "job.py"
    script.write_text(
        "import importlib.util, mirlink\n"
        "print(mirlink.FROM_WHEEL, importlib.util.find_spec('hosts_numpy'))\n"
    )
    line = launching.command(script, [], threads=1, conda_state=tmp_path / ".snakemake")
    environment = {"PATH": f"{Path(sys.executable).parent}:{os.defpath}"}
    assert subprocess.check_output(["bash", "-c", line], env=environment) == b"True None\n"


@pytest.mark.skipif(sys.platform != "linux", reason="looks at /proc")
def test_after_snakemake_alone_is_killed_a_rerun_starts_no_twin(tmp_path):
    (tmp_path / "own.py").write_text(WAITING_MAP)
    system = {"name": "custom_map", "file": "own.py", "function": "step", "transient": 10}
    own = SMALL | {"system": system, "inference": {"method": "granger"}}
    arguments = ["results/own/scores.csv", *configured(tmp_path, {"experiments": {"own": own}})]
    (tmp_path / "hold").touch()
    try:
        with subprocess.Popen(command(tmp_path, *arguments), stderr=subprocess.DEVNULL) as run:
            wait_for(tmp_path, "job-*", run)
            run.kill()
        snakemake(tmp_path, *arguments)
    finally:
        (tmp_path / "hold").unlink()
    assert len(list(tmp_path.glob("job-*"))) == 2
    assert not (tmp_path / "twins").exists()
