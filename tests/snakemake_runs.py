"""Run the workflow as a user would, in a folder of the test's own."""

import re
import subprocess
import sys
import time

import yaml
from small_experiments import ROOT


def command(folder, *arguments):
    start = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile"]
    return [*map(str, [*start, "--directory", folder, "--cores", 2, *arguments])]


def snakemake(folder, *arguments, status=0, env=None):
    """What the run printed."""
    done = subprocess.run(
        command(folder, *arguments),
        cwd=folder,
        env=env,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    assert done.returncode == status, done.stdout[-4000:]
    return done.stdout


def configured(folder, config):
    """The arguments that select this config."""
    folder.mkdir(exist_ok=True)
    (path := folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    return "--configfile", path


def wait_for(folder, pattern, run):
    """Until a job has made such a file, or the run has ended."""
    deadline = time.monotonic() + 120
    while not any(folder.glob(pattern)) and run.poll() is None and time.monotonic() < deadline:
        time.sleep(0.05)


def jobs(printed):
    """How many jobs of each rule were planned; all rules that draw count as "figures"."""
    if "Nothing to be done" in printed:
        return {}
    table = printed.split("Job stats:")[1].split("total")[0]
    counts = {}
    for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE):
        rule = "figures" if rule.startswith("figures_") else rule.removesuffix("_with_windows")
        counts[rule] = counts.get(rule, 0) + int(count)
    return counts
