import re
import subprocess
import sys

from small_experiments import ROOT


def profile(*arguments):
    command = [sys.executable, "-m", "benchmarks.run_profile", *arguments]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_every_method_of_a_study_counts_for_it(tmp_path):
    for name in ("direct/inference-a.log", "granger/inference-a.log", "scores.log"):
        (log := tmp_path / "logs" / "study" / name).parent.mkdir(parents=True, exist_ok=True)
        log.write_text("Done (2.0 s of CPU)")
    assert re.search(r"study\W+0\W+4\W+2", profile(tmp_path).stdout)


def test_a_missing_argument_gives_the_usage():
    assert profile().stderr.startswith("usage:")
